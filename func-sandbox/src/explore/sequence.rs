//! What is sent: messages, in rounds that each run until nothing is in flight.

use super::body::Splice;
use crate::{Address, Cell, Chain, ton};

/// The longest wait before a round.
const LONGEST_WAIT: u32 = 10 * 365 * 86_400;

/// A message that is made up.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    /// The sender. For an external message, it is whom the body should favour.
    pub(super) from: Address,
    pub(super) to: Address,
    pub(super) is_external: bool,
    pub(super) value: u128,
    pub(super) bounce: bool,
    pub(super) body: Cell,
}

impl Draft {
    pub(super) const USUAL_VALUE: u128 = ton("1");

    pub(super) fn internal(from: Address, to: Address, body: Cell) -> Self {
        Self { from, to, is_external: false, value: Self::USUAL_VALUE, bounce: true, body }
    }

    pub(super) fn external(from: Address, to: Address, body: Cell) -> Self {
        Self { is_external: true, value: 0, ..Self::internal(from, to, body) }
    }

    pub(super) fn op(&self) -> Option<u32> {
        self.body.as_slice().ok()?.load_u32().ok()
    }
}

impl std::hash::Hash for Draft {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let Self { from, to, is_external, value, bounce, body } = self;
        (from, to, is_external, value, bounce, body.repr_hash()).hash(state);
    }
}

/// Messages that are in flight together.
#[derive(Clone, Debug, Default, Hash)]
pub(super) struct Round {
    /// The seconds that pass before it.
    pub(super) wait: u32,
    pub(super) drafts: Vec<Draft>,
    /// The seed of the order of delivery. Without one, the chain's own order holds.
    pub(super) order: Option<u64>,
    /// The seconds that pass after each delivery.
    pub(super) lag: u32,
    /// After this many deliveries, the first message from a contract that can bounce is made to.
    pub(super) bounce_after: Option<usize>,
    /// The seed of `random()` from this round on. Without one, the chain's own holds.
    pub(super) luck: Option<u64>,
}

impl From<Draft> for Round {
    fn from(draft: Draft) -> Self {
        Self { drafts: vec![draft], ..Self::default() }
    }
}

/// Which message of a sequence is meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    pub(super) round: usize,
    pub(super) draft: usize,
}

/// A change to one message of a sequence.
#[derive(Clone, Debug)]
pub(super) struct Change {
    pub(super) slot: Slot,
    pub(super) edit: Edit,
}

#[derive(Clone, Debug)]
pub(super) enum Edit {
    Body(Box<Splice>),
    Value(u128),
    Sender(Address),
    /// Clears the bounce flag.
    NoBounce,
    /// Sets the random seed of its round.
    Luck(u64),
    /// Adds seconds to the wait before its round.
    Delay(i64),
}

impl Change {
    pub(super) fn body(slot: Slot, splice: Splice) -> Self {
        Self { slot, edit: Edit::Body(Box::new(splice)) }
    }

    /// Changes the round of its slot. Gives nothing if that cannot be done.
    pub(super) fn apply(&self, round: &mut Round) -> Option<()> {
        let draft = round.drafts.get_mut(self.slot.draft)?;
        match &self.edit {
            Edit::Body(splice) => draft.body = splice.apply(&draft.body)?,
            Edit::Value(_) if draft.is_external => return None,
            Edit::Value(value) => draft.value = Chain::USER_BALANCE.min(*value),
            Edit::NoBounce => draft.bounce = false,
            Edit::Luck(seed) => round.luck = Some(*seed),
            Edit::Sender(sender) => draft.from = *sender,
            Edit::Delay(seconds) => {
                let wait = u32::try_from(seconds.checked_add(round.wait.into())?).ok();
                round.wait = wait.filter(|&wait| wait <= LONGEST_WAIT)?;
            }
        }
        Some(())
    }
}
