//! What came of a message, which is a cell of the table.

use super::senders::Senders;
use crate::{Address, Cell, Chain, executor::StoredAccount, explore::play::State};
use func_core::{exit_code::OUT_OF_GAS, tlb::layouts::Step};
use std::{collections::BTreeSet, fmt, rc::Rc};

/// Of two outcomes, the greater one says more about what can be done.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Outcome {
    NotRun,
    /// An external message returned without `accept_message`.
    NotAccepted,
    Exit(i32),
    ActionsFailed(i32),
    Done(BTreeSet<Effect>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Effect {
    Destroys,
    Code,
    Field(&'static str),
    /// A change to a storage whose fields are not known.
    Storage,
    /// The sender ends up with more coins than before.
    Gains,
    /// A message goes to someone other than the sender.
    Sends,
}

impl Outcome {
    /// That of a state's last message, once all that followed from it has run.
    pub(super) fn of(state: &Rc<State>, senders: &Senders) -> Self {
        let draft = &state.round.drafts[0];
        let Some(own) = state.played.trace.transactions().first() else {
            return match state.played.rejected.as_ref().and_then(|it| it.exit_code()) {
                None => Self::NotRun,
                Some(0) => Self::NotAccepted,
                Some(code) => Self::Exit(code),
            };
        };
        // It is the rent that does this, whatever the message.
        if state.lost_to_debt().any(|address| address == draft.to) {
            return Self::NotRun;
        }
        // A change counts even if a bounce undoes it, since it may not bounce elsewhere or later.
        let (before, last) = (&state.ancestor(state.depth - 1).chain, state.chain.stored(draft.to));
        let mut effects = changes(before, draft.to, &last);
        let first = state.played.first_receiver.iter().filter(|it| it.state() != last.state());
        effects.extend(first.flat_map(|first| changes(before, draft.to, first)));
        if gains(state, senders) {
            effects.insert(Effect::Gains);
        }
        if own.sent.iter().any(|message| message.to.is_some_and(|to| to != draft.from)) {
            effects.insert(Effect::Sends);
        }
        match (own.exit_code(), own.action_code()) {
            (None, _) => Self::NotRun,
            (Some(code), None) if effects.is_empty() => Self::Exit(code),
            (_, Some(code)) if code != 0 && effects.is_empty() => Self::ActionsFailed(code),
            _ => Self::Done(effects),
        }
    }

    /// Whether it would make an op open, if a stranger had brought it about.
    pub(super) fn is_harmful(&self) -> bool {
        matches!(self, Self::Done(effects) if effects.iter().any(|it| *it != Effect::Sends))
    }

    pub(super) fn has(&self, effect: Effect) -> bool {
        matches!(self, Self::Done(effects) if effects.contains(&effect))
    }

    pub(super) fn has_effects(&self) -> bool {
        matches!(self, Self::Done(effects) if !effects.is_empty())
    }

    pub(super) fn is_done(&self) -> bool {
        matches!(self, Self::Done(_))
    }
}

fn changes(before: &Chain, contract: Address, after: &StoredAccount) -> BTreeSet<Effect> {
    let account = before.stored(contract);
    let (old, new) = match [account.state(), after.state()] {
        [Some(old), Some(new)] => (old, new),
        [Some(_), None] => return [Effect::Destroys].into(),
        [None, _] => return BTreeSet::new(),
    };
    let mut effects = BTreeSet::from_iter((old.code != new.code).then_some(Effect::Code));
    let [old_data, new_data]: [Cell; 2] = [old, new].map(|it| it.data.clone().unwrap_or_default());
    if old_data != new_data {
        let layout = before.names.layouts(old.code.as_ref()).and_then(|it| it.storage.as_ref());
        let changes =
            layout.and_then(|it| it.changes(&old_data, &new_data).ok()).unwrap_or_default();
        // The innermost field says the most, but a dictionary is named as a whole.
        let fields = changes.iter().map(|change| {
            let names = change.path.iter().map_while(|step| match step {
                Step::Field(name) => Some(*name),
                Step::Entry(_) => None,
            });
            names.last().map_or(Effect::Storage, Effect::Field)
        });
        effects.extend(fields.chain(changes.is_empty().then_some(Effect::Storage)));
    }
    effects
}

/// The nanotons that the last message's sender got from all that followed.
pub(super) fn payout(state: &State) -> u128 {
    let received = state.played.trace.transactions_of(state.round.drafts[0].from);
    received.filter(|it| it.parent.is_some()).flat_map(|it| &it.message).map(|it| it.value).sum()
}

fn gains(state: &Rc<State>, senders: &Senders) -> bool {
    let draft = &state.round.drafts[0];
    if !senders.is_stranger(draft.from) {
        // It may be only impersonated, and then its balance does not show what it sent.
        return draft.from != draft.to && payout(state) > draft.value;
    }
    // Getting back a deposit is no gain, so this counts from the start. The credit goes to the message
    // that first brings the strangers above that.
    let coins = |depth| senders.strangers_coins(&state.ancestor(depth).chain);
    coins(state.depth) > coins(0) && coins(state.depth - 1) <= coins(0)
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotRun => f.write_str("not run"),
            Self::NotAccepted => f.write_str("not accepted"),
            Self::Exit(OUT_OF_GAS) => f.write_str("out of gas"),
            Self::Exit(code) => write!(f, "exit {code}"),
            Self::ActionsFailed(code) => write!(f, "action {code}"),
            Self::Done(effects) if effects.is_empty() => f.write_str("ok"),
            Self::Done(effects) => {
                let shown = effects.iter().filter(|it| **it != Effect::Sends || effects.len() == 1);
                let words = shown.map(|effect| match effect {
                    Effect::Destroys => "destroys",
                    Effect::Code => "code",
                    Effect::Field(name) => name,
                    Effect::Storage => "storage",
                    Effect::Gains => "takes coins",
                    Effect::Sends => "sends",
                });
                f.write_str(&Vec::from_iter(words).join(", "))
            }
        }
    }
}
