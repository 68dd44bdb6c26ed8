//! Whether new code suits the data that `set_code` leaves it with.
//!
//! Data that the new layout cannot read is one fault. The other is data that it reads wrongly, which
//! only the names show. Say that the storage is `a = 1, b = 2`, and the new code loads `b` first:
//!
//! | The data afterwards | By the old layout | By the new layout | |
//! |---|---|---|---|
//! | `1, 2` | `a = 1, b = 2` | `a = 2, b = 1` | two values have stayed: a fault |
//! | `2, 1` | `a = 2, b = 1` | `a = 1, b = 2` | two have moved: a migration |
//! | `5, 2` | `a = 5, b = 2` | `a = 2, b = 5` | `b` has stayed while `a` was set: a fault |

use super::{Trace, Transaction};
use crate::Cell;
use func_core::tlb::layouts::{Data, Layout, Record, StorageUse};
use std::{mem::discriminant, ptr};

/// The innermost fields of a storage in order, by their paths.
struct Leaves(Vec<(String, Data)>);

/// What the data shows of the fields that both layouts have.
enum Verdict {
    Unreadable(String),
    Misread(String),
    /// Values have moved to their new places.
    Migrated,
    /// Nothing speaks against the new layout.
    Plausible,
}

/// One change of code.
struct Upgrade<'a> {
    trace: &'a Trace,
    new: &'a Layout,
    /// Whether the new code fails on data that goes on after its last field.
    is_strict: bool,
    /// The old layout, the data before, and its values.
    old: Option<(&'a Layout, &'a Cell, Leaves)>,
}

impl Trace {
    /// Why the code that a transaction sets does not suit the account's data, if that is known.
    pub(super) fn upgrade_fault(&self, transaction: &Transaction) -> Option<String> {
        let (code, data) = (transaction.code_that_was_set()?, transaction.data_after.as_ref()?);
        let layouts =
            self.names.layouts(Some(code)).filter(|it| it.storage_use != StorageUse::Several)?;
        let old_layout =
            self.names.layouts(transaction.code.as_ref()).and_then(|it| it.storage.as_ref());
        let old = match old_layout.zip(transaction.data_before.as_ref()) {
            // If even the old layout fails on its own data, layouts tell nothing about this account.
            Some((layout, data)) => {
                Some((layout, data, Leaves::of(layout.read_shallow(data).ok()?)))
            }
            None => None,
        };
        let is_strict = layouts.storage_use == StorageUse::Whole;
        let upgrade = Upgrade { trace: self, new: layouts.storage.as_ref()?, is_strict, old };

        // The new code may migrate the data itself, on a message that is part of the same trace.
        let later = self.transactions_of(transaction.address).filter(|it| {
            it.logical_time() > transaction.logical_time()
                && it.code.as_ref() == Some(code)
                && it.new_code().is_none()
        });
        let mut later = later.filter_map(|it| it.data_after.as_ref()).map(|it| upgrade.verdict(it));
        match upgrade.verdict(data) {
            Verdict::Unreadable(error)
                if !later.any(|it| matches!(it, Verdict::Migrated | Verdict::Plausible)) =>
            {
                Some(format!("the new code cannot read the storage: {error}"))
            }
            Verdict::Misread(how) if !later.any(|it| matches!(it, Verdict::Migrated)) => {
                Some(format!("the new code misreads the storage: {how}"))
            }
            _ => None,
        }
    }
}

impl Transaction {
    /// It may be the code that ran, since an upgrade can bring only new data.
    fn code_that_was_set(&self) -> Option<&Cell> {
        self.new_code().or_else(|| self.code_after.as_ref().filter(|_| self.sets_code))
    }
}

impl Upgrade<'_> {
    fn verdict(&self, data: &Cell) -> Verdict {
        let by_new = match self.new.read_start(data) {
            Ok((_, rest)) if self.is_strict && !rest.is_empty() => {
                return Verdict::Unreadable("it calls `end_parse` where data is left".to_owned());
            }
            Ok((record, _)) => Leaves::of(record),
            Err(error) => return Verdict::Unreadable(error.to_string()),
        };
        let Some((old, data_before, before)) = &self.old else { return Verdict::Plausible };
        // The very same cell means that nothing was saved. An equal one may be a migration of equal values.
        let is_untouched = ptr::addr_eq(data.as_ref(), data_before.as_ref());
        let by_old = old.read_start(data).ok();
        // In data that has grown, a zero is in its old place by chance too often.
        let has_grown = !is_untouched && by_old.as_ref().is_some_and(|(_, rest)| !rest.is_empty());
        let by_old = by_old.map(|(record, _)| Leaves::of(record));

        let (mut stayed, mut moved) = (Vec::new(), 0);
        for (name, value) in &before.0 {
            let Some(new) = by_new.like(name, value) else { continue };
            let has_stayed = by_old
                .as_ref()
                .and_then(|it| it.like(name, value))
                .is_some_and(|it| is_same(it, value) && !(has_grown && is_blank(value)));
            match (has_stayed, is_same(new, value)) {
                (true, false) => stayed.push((name, value, new)),
                (false, true) => moved += 1,
                _ => {}
            }
        }
        if let Some((name, value, new)) = stayed.first().filter(|_| stayed.len() > moved) {
            let (value, new) = (self.trace.show(value), self.trace.show(new));
            return Verdict::Misread(format!("`{name}` is {value}, and it would load {new}"));
        }
        match before.exchanged_in(&by_new).filter(|_| is_untouched) {
            Some((first, second)) => {
                Verdict::Misread(format!("it loads `{second}` before `{first}`"))
            }
            None if moved > stayed.len() => Verdict::Migrated,
            None => Verdict::Plausible,
        }
    }
}

impl Leaves {
    fn of(record: Record) -> Self {
        let mut leaves = Self(Vec::new());
        leaves.add(String::new(), Data::Record(record));
        leaves
    }

    fn add(&mut self, path: String, data: Data) {
        match data {
            Data::Optional(Some(inner)) if matches!(*inner, Data::Record(_)) => {
                self.add(path, *inner)
            }
            Data::Record(record) => {
                for (name, value) in record.fields {
                    let name = without_namespace(name);
                    // What a layout leaves unnamed is not the same thing in another.
                    if !name.ends_with("rest") && !name.starts_with("field_") {
                        self.add(
                            if path.is_empty() {
                                name.to_owned()
                            } else {
                                format!("{path}.{name}")
                            },
                            value,
                        );
                    }
                }
            }
            leaf => self.0.push((path, leaf)),
        }
    }

    /// The value with this name, if it is of the same sort as `other`.
    fn like(&self, name: &str, other: &Data) -> Option<&Data> {
        self.position(name, other).map(|index| &self.0[index].1)
    }

    fn position(&self, name: &str, other: &Data) -> Option<usize> {
        self.0
            .iter()
            .position(|(own, value)| own == name && discriminant(value) == discriminant(other))
    }

    /// Two fields of one sort that `other` has in the opposite order. A reference and a number can change
    /// places in the code without moving in the cell.
    fn exchanged_in(&self, other: &Self) -> Option<(&str, &str)> {
        let shared = self
            .0
            .iter()
            .filter_map(|(name, value)| Some((name, value, other.position(name, value)?)));
        let shared: Vec<_> = shared.collect();
        shared.iter().enumerate().find_map(|(index, (first, value, place))| {
            let is_now_before = |it: &&(_, &Data, usize)| {
                it.2 < *place && discriminant(it.1) == discriminant(value)
            };
            shared[index..]
                .iter()
                .find(is_now_before)
                .map(|second| (first.as_str(), second.0.as_str()))
        })
    }
}

/// A field keeps its meaning when it moves from a variable `owner` into a global `storage::owner`.
fn without_namespace(name: &str) -> &str {
    let name = name.rsplit("::").next().unwrap_or(name);
    ["storage_", "ctx_", "db_"].iter().find_map(|it| name.strip_prefix(it)).unwrap_or(name)
}

fn is_blank(value: &Data) -> bool {
    match value {
        Data::Integer(number) => number.bits() == 0,
        Data::Address(address) => address.is_none(),
        Data::Optional(inner) => inner.is_none(),
        Data::Unopened(dictionary) => dictionary.root.is_none(),
        Data::Bool(is_set) => !is_set,
        _ => false,
    }
}

/// Two layouts may describe the values of one dictionary in different detail.
fn is_same(first: &Data, second: &Data) -> bool {
    match (first, second) {
        (Data::Unopened(first), Data::Unopened(second)) => {
            first.root == second.root && (first.root.is_none() || first.key_bits == second.key_bits)
        }
        (Data::Optional(Some(first)), Data::Optional(Some(second))) => is_same(first, second),
        _ => first == second,
    }
}
