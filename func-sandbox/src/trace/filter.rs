//! Describing a transaction that a trace should have, or should not.

use crate::{Address, Cell, Message, Trace, Transaction, cell_of};
use func_core::{Bounced, tlb::ToCell};
use std::{
    mem::discriminant,
    ops::{Bound, Range, RangeBounds, RangeFrom, RangeInclusive, RangeTo, RangeToInclusive},
};

/// Starts a filter for [`assert_has`](crate::Trace::assert_has) and
/// [`assert_none`](crate::Trace::assert_none).
///
/// ```
/// use func_sandbox::{Chain, ton, tx};
///
/// let mut chain = Chain::new();
/// let [alice, bob] = chain.users(["alice", "bob"]);
/// chain
///     .send(alice, bob, ton("1"), "thanks")
///     .assert_has(tx().from(alice).to(bob).value(ton("0.5")..).body("thanks"))
///     .assert_none(tx().bounced());
/// ```
pub fn tx() -> TransactionFilter {
    TransactionFilter { conditions: Vec::new() }
}

/// Conditions that one transaction must meet together. [`tx`] starts one.
///
/// # Panics
///
/// A method panics if no transaction could meet its condition along with the others, as with a second
/// receiver or an empty range. `assert_none` could then never fail.
#[derive(Clone, Debug)]
#[must_use = "a filter does nothing until `assert_has` or `assert_none`"]
pub struct TransactionFilter {
    pub(super) conditions: Vec<Condition>,
}

#[derive(Clone, Debug)]
pub(super) enum Condition {
    From(Address),
    To(Address),
    Op(u32),
    Value(RangeInclusive<u128>),
    Body(Cell),
    ExitCode(i32),
    Deploys,
    Bounced,
}

/// Nanotons for [`TransactionFilter::value`]: an exact `u128`, or any range of them.
pub trait Nanotons {
    /// The least and the most.
    fn bounds(self) -> (Bound<u128>, Bound<u128>);
}

impl Nanotons for u128 {
    fn bounds(self) -> (Bound<u128>, Bound<u128>) {
        (Bound::Included(self), Bound::Included(self))
    }
}

macro_rules! ranges {
    ($($range:ident)*) => {$(
        impl Nanotons for $range<u128> {
            fn bounds(self) -> (Bound<u128>, Bound<u128>) {
                (self.start_bound().cloned(), self.end_bound().cloned())
            }
        }
    )*};
}

ranges!(Range RangeInclusive RangeFrom RangeTo RangeToInclusive);

impl TransactionFilter {
    /// Its message comes from this account.
    #[track_caller]
    pub fn from(self, sender: Address) -> Self {
        self.with(Condition::From(sender))
    }

    /// It is a transaction of this account.
    #[track_caller]
    pub fn to(self, receiver: Address) -> Self {
        self.with(Condition::To(receiver))
    }

    /// Its message's body starts with this op. That has 32 bits, unless the receiver has a handler of a narrower
    /// one. With [`bounced`](Self::bounced), the op of the message that came back counts too.
    #[track_caller]
    pub fn op(self, op: u32) -> Self {
        self.with(Condition::Op(op))
    }

    /// Its message is internal, and carries so many nanotons: `ton("1")`, or a range such as `ton("0.9")..`.
    #[track_caller]
    pub fn value(self, nanotons: impl Nanotons) -> Self {
        let inclusive = |bound, open, inwards| match bound {
            Bound::Included(end) => Some(end),
            Bound::Excluded(end) => u128::checked_add_signed(end, inwards),
            Bound::Unbounded => Some(open),
        };
        let (least, most) = nanotons.bounds();
        match inclusive(least, 0, 1).zip(inclusive(most, u128::MAX, -1)) {
            Some((least, most)) if least <= most => self.with(Condition::Value(least..=most)),
            _ => panic!("no value is in the filter's range"),
        }
    }

    /// Its message has exactly this body. With [`bounced`](Self::bounced), a bounce that quotes the start of
    /// this body counts too. The usual bounce quotes only 256 bits, so later fields are then not compared.
    #[track_caller]
    pub fn body(self, body: impl ToCell) -> Self {
        self.with(Condition::Body(cell_of(body, "filter's body")))
    }

    /// Its code ran, and ended with this exit code.
    #[track_caller]
    pub fn exit_code(self, code: impl Into<i64>) -> Self {
        let code = code.into();
        let Ok(code) = i32::try_from(code) else { panic!("no exit code is as large as {code}") };
        self.with(Condition::ExitCode(code))
    }

    /// It [deploys](Transaction::deploys) a contract.
    #[track_caller]
    pub fn deploys(self) -> Self {
        self.with(Condition::Deploys)
    }

    /// Its message is one that came back.
    #[track_caller]
    pub fn bounced(self) -> Self {
        self.with(Condition::Bounced)
    }

    /// The conditions that a transaction of a trace does not meet.
    pub(super) fn unmet(
        &self,
        trace: &Trace,
        transaction: &Transaction,
    ) -> impl Iterator<Item = &Condition> {
        let wants_bounce = self.conditions.iter().any(|it| matches!(it, Condition::Bounced));
        self.conditions.iter().filter(move |it| !it.holds(trace, transaction, wants_bounce))
    }

    #[track_caller]
    fn with(mut self, new: Condition) -> Self {
        if let Some(reason) =
            self.conditions.iter().find_map(|old| conflict(old, &new).or(conflict(&new, old)))
        {
            panic!("{reason}");
        }
        self.conditions.push(new);
        self
    }
}

fn conflict(first: &Condition, second: &Condition) -> Option<&'static str> {
    match (first, second) {
        _ if discriminant(first) == discriminant(second) => Some(
            "the filter has the same kind of condition twice, but it describes one transaction",
        ),
        (Condition::Op(op), Condition::Body(body))
            if !(4..=32)
                .any(|bits| body.as_slice_allow_exotic().get_uint(0, bits) == Ok((*op).into())) =>
        {
            Some("the filter's body does not start with its op")
        }
        (Condition::Deploys, Condition::Bounced) => Some("a bounced message never deploys"),
        _ => None,
    }
}

impl Condition {
    fn holds(&self, trace: &Trace, transaction: &Transaction, wants_bounce: bool) -> bool {
        let message = transaction.message.as_ref();
        let quote = || message.filter(|_| wants_bounce).and_then(quote_of);
        match self {
            Self::From(sender) => message.is_some_and(|it| it.from == Some(*sender)),
            Self::To(receiver) => transaction.address == *receiver,
            Self::Op(op) => {
                message.and_then(|it| trace.names.op_in(it, transaction.code.as_ref())) == Some(*op)
                    || message.filter(|_| wants_bounce).and_then(|it| trace.quoted_op(it))
                        == Some(*op)
            }
            Self::Value(range) => {
                message.is_some_and(|it| it.is_internal() && range.contains(&it.value))
            }
            Self::Body(body) => {
                message.is_some_and(|it| it.body() == *body)
                    || quote().is_some_and(|it| quotes(&it, body))
            }
            Self::ExitCode(code) => transaction.exit_code() == Some(*code),
            Self::Deploys => transaction.deploys(),
            Self::Bounced => message.is_some_and(|it| it.bounced),
        }
    }
}

impl Trace {
    /// The op of the message that came back, as wide as the contract that refused it reads it.
    pub(super) fn quoted_op(&self, message: &Message) -> Option<u32> {
        let refuser = message.from.and_then(|address| self.code_at(address));
        self.names.op_of_body(quote_of(message)?.body.as_slice().ok()?, false, refuser)
    }
}

/// What a bounce has kept of the message that failed.
pub(super) fn quote_of(message: &Message) -> Option<Bounced> {
    message.bounced.then(|| Bounced::read(&message.body()).ok().flatten()).flatten()
}

/// Whether a bounce has all that its format keeps of this body.
fn quotes(bounced: &Bounced, body: &Cell) -> bool {
    const USUAL_BITS: u16 = 256;
    let kept =
        if bounced.details.is_some() { body.bit_len() } else { body.bit_len().min(USUAL_BITS) };
    let start = body.as_slice_allow_exotic().get_prefix(kept, 0);
    bounced.body == *body || bounced.body.as_slice_allow_exotic().contents_eq(&start) == Ok(true)
}
