//! The state of one build's run, and how control passes in it.

use super::{
    Doubt, Proven,
    control::{Continuation, ContinuationId, Controls, Place, Site},
    ledger::Expense,
};
use crate::asm::value::Value;
use std::collections::BTreeMap;

/// What c3 holds until the contract replaces it: the root of the build's own code.
pub(super) const OWN_CODE: Value = Value::Method(i32::MIN);

/// The base of a stack that an exception has cleared, or that a call has made.
pub(super) const NO_BASE: Value = Value::Null;

const UNDERFLOW: Doubt = Doubt::Differs("the code reaches below its arguments");

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Entry {
    Value(Value),
    Code(ContinuationId),
    /// What c7 held at this site.
    Globals(Site),
}

#[derive(Clone)]
pub(super) struct Machine {
    pub(super) at: Place,
    /// c0, c1 and c2.
    pub(super) controls: [ContinuationId; 3],
    pub(super) c3: Value,
    pub(super) stack: Vec<Entry>,
    /// Stands for the entries of the contract's caller, which lie below the stack, or is [`NO_BASE`].
    pub(super) base: Value,
    /// The globals from the first on, for a guarded receiver. Otherwise they are part of the history.
    pub(super) globals: Vec<Value>,
    /// The values that continuations hold.
    pub(super) saved: BTreeMap<Site, Vec<Value>>,
    pub(super) history: Value,
    /// What has not been entered in the ledger yet.
    pub(super) expenses: Vec<Expense>,
}

/// All of a machine but its values.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shape {
    at: Place,
    controls: [ContinuationId; 3],
    has_own_code: bool,
    stack: Vec<Entry>,
}

impl Machine {
    pub(super) fn shape(&self) -> Shape {
        let blank = |&entry: &Entry| match entry {
            Entry::Value(_) => Entry::Value(Value::Junk),
            other => other,
        };
        let Self { at, controls, .. } = *self;
        let stack = self.stack.iter().map(blank).collect();
        Shape { at, controls, has_own_code: self.c3 == OWN_CODE, stack }
    }

    /// Makes the [`Self::values`] of two machines of one shape line up. What only one has saved, no
    /// continuation of theirs holds.
    pub(super) fn align(&mut self, other: &mut Self) {
        self.saved
            .retain(|site, own| other.saved.get(site).is_some_and(|it| it.len() == own.len()));
        other.saved.retain(|site, _| self.saved.contains_key(site));
    }

    pub(super) fn values(&mut self) -> impl Iterator<Item = &mut Value> {
        let stack = self.stack.iter_mut().filter_map(|entry| match entry {
            Entry::Value(value) => Some(value),
            _ => None,
        });
        let saved = self.saved.values_mut().flatten();
        stack.chain(&mut self.globals).chain(saved).chain([&mut self.c3, &mut self.base])
    }

    pub(super) fn spend(&mut self, least: u32, most: u32) {
        match self.expenses.last_mut() {
            Some(Expense::Gas(low, high)) => (*low, *high) = (*low + least, *high + most),
            _ => self.expenses.push(Expense::Gas(least, most)),
        }
    }

    /// Goes on with this history. If it is a new one, the step that has made it might have thrown.
    pub(super) fn risk(&mut self, history: Value) {
        if std::mem::replace(&mut self.history, history) != history {
            self.expenses.push(Expense::Risk(history, self.controls[2]));
        }
    }

    pub(super) fn push_values(&mut self, values: impl IntoIterator<Item = Value>) {
        self.stack.extend(values.into_iter().map(Entry::Value));
    }

    pub(super) fn pop(&mut self) -> Proven<Entry> {
        self.stack.pop().ok_or(UNDERFLOW)
    }

    pub(super) fn pop_values(&mut self, count: usize) -> Proven<Vec<Value>> {
        let start = self.stack.len().checked_sub(count).ok_or(UNDERFLOW)?;
        let value = |entry| match entry {
            Entry::Value(value) => Ok(value),
            _ => Err(Doubt::Unreadable),
        };
        self.stack.drain(start..).map(value).collect()
    }

    /// The value below so many entries.
    pub(super) fn peek(&self, depth: usize) -> Proven<Value> {
        match self.stack.iter().rev().nth(depth).ok_or(UNDERFLOW)? {
            Entry::Value(value) => Ok(*value),
            _ => Err(Doubt::Unreadable),
        }
    }

    /// The rest of the present code. It also names the step before that.
    pub(super) fn rest(&self, controls: &mut Controls) -> ContinuationId {
        controls.name(Continuation::returning_to(self.at, self.controls[0]))
    }

    /// Keeps values for a continuation that the present step makes.
    pub(super) fn save(&mut self, values: Vec<Value>, controls: &mut Controls) -> Site {
        let site = self.rest(controls);
        self.saved.insert(site, values);
        site
    }

    pub(super) fn saved_at(&self, site: Site) -> Proven<Vec<Value>> {
        self.saved.get(&site).cloned().ok_or(Doubt::Unreadable)
    }
}
