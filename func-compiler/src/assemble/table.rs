//! What a program knows about each procedure id.
//!
//! Officially that is in dictionaries, which `asm` strings can read and replace. Few do, so a
//! table becomes a dictionary only when one looks.

use super::{budget::Budget, fault::Run, operands::mismatch, value::Value};
use crate::cell::{self, Bits, Slice, dict::Dict};
use std::collections::BTreeMap;

pub(super) const ID_BITS: usize = 19;
/// Ids below this, as the automatic ones nearly always are, index a vector.
const DENSE_IDS: usize = 4096;

/// Something that a dictionary can hold.
pub(super) trait Entry: Clone {
    fn to_slice(&self) -> cell::Result<Slice>;
    fn from_slice(slice: Slice) -> cell::Result<Self>;
}

impl Entry for Slice {
    fn to_slice(&self) -> cell::Result<Slice> {
        Ok(self.clone())
    }

    fn from_slice(slice: Slice) -> cell::Result<Self> {
        Ok(slice)
    }
}

pub(super) enum Table<T> {
    /// The sparse entries go by their keys, so both parts are in the dictionary's order.
    Native {
        dense: Vec<Option<T>>,
        sparse: BTreeMap<usize, T>,
    },
    Exposed(Value),
}

#[inline(always)]
fn key_of(id: i32) -> usize {
    id as usize & ((1 << ID_BITS) - 1)
}

fn key_bits(key: usize) -> Bits {
    Bits::of(key as u64, ID_BITS)
}

fn dictionary(content: &Value, budget: &mut Budget) -> Run<Dict> {
    let dict = match content {
        Value::Null => Dict::new(None, ID_BITS),
        Value::Cell(root) => Dict::new(Some(root.clone()), ID_BITS),
        other => return Err(mismatch("a dictionary", Some(other))),
    };
    budget.make_cells(dict.height())?;
    Ok(dict)
}

fn content_of(dict: Dict) -> Value {
    dict.root.map_or(Value::Null, Value::Cell)
}

impl<T: Entry> Table<T> {
    pub(super) fn new() -> Self {
        Self::Native { dense: Vec::new(), sparse: BTreeMap::new() }
    }

    pub(super) fn get(&self, id: i32, budget: &mut Budget) -> Run<Option<T>> {
        let key = key_of(id);
        match self {
            Self::Native { dense, .. } if key < dense.len() => Ok(dense.as_slice()[key].clone()),
            Self::Native { sparse, .. } => {
                budget.spend(8)?;
                Ok(sparse.get(&key).cloned())
            }
            Self::Exposed(content) => {
                let slice = dictionary(content, budget)?.get(&key_bits(key))?;
                Ok(slice.map(T::from_slice).transpose()?)
            }
        }
    }

    /// Stores an entry, or removes it.
    pub(super) fn set(&mut self, id: i32, entry: Option<T>, budget: &mut Budget) -> Run {
        let key = key_of(id);
        match self {
            Self::Native { dense, .. } if key < DENSE_IDS => {
                if key >= dense.len() {
                    budget.spend(key - dense.len())?;
                    dense.resize(key + 1, None);
                }
                dense.as_mut_slice()[key] = entry;
            }
            Self::Native { sparse, .. } => {
                budget.spend(16)?;
                match entry {
                    Some(entry) => sparse.insert(key, entry),
                    None => sparse.remove(&key),
                };
            }
            Self::Exposed(content) => {
                let mut dict = dictionary(content, budget)?;
                match entry {
                    Some(entry) => drop(dict.set(&key_bits(key), &entry.to_slice()?, true)?),
                    None => drop(dict.remove(&key_bits(key))?),
                }
                *content = content_of(dict);
            }
        }
        Ok(())
    }

    /// Turns the table into a dictionary for good.
    pub(super) fn expose(&mut self, budget: &mut Budget) -> Run<&Value> {
        match self {
            Self::Exposed(content) => Ok(content),
            Self::Native { dense, sparse } => {
                let dense = dense.iter().enumerate().filter_map(|(k, e)| Some((k, e.as_ref()?)));
                let mut entries = Vec::new();
                for (key, entry) in dense.chain(sparse.iter().map(|(key, entry)| (*key, entry))) {
                    entries.push((key_bits(key), entry.to_slice()?));
                }
                budget.make_cells(2 * entries.len())?;
                self.replace(content_of(Dict::from_sorted(&entries, ID_BITS)?));
                self.expose(budget)
            }
        }
    }

    pub(super) fn replace(&mut self, content: Value) {
        *self = Self::Exposed(content);
    }

    pub(super) fn is_null(&self) -> bool {
        matches!(self, Self::Exposed(Value::Null))
    }
}
