//! What a program knows about each procedure id.
//!
//! Officially that is in dictionaries, which `asm` strings can read and replace. Few do, so a
//! table becomes a dictionary only when one looks.

use super::{
    cost,
    error::FiftResult,
    meter::Meter,
    value::{FiftValue, mismatch},
};
use crate::{
    cell::{self, Cell, Slice, dict::Dict},
    collections::Map,
    writer::methods::{self, ID_BITS, key_bits, key_of},
};

/// Ids below this, as the automatic ones nearly always are, index a vector.
const DENSE_IDS: usize = 4096;

/// Something that a dictionary can hold.
pub(super) trait TableEntry: Clone {
    fn to_slice(&self) -> cell::Result<Slice>;
    fn from_slice(slice: Slice) -> cell::Result<Self>;
}

impl TableEntry for Slice {
    fn to_slice(&self) -> cell::Result<Slice> {
        Ok(self.clone())
    }

    fn from_slice(slice: Slice) -> cell::Result<Self> {
        Ok(slice)
    }
}

pub(super) struct Table<T>(Storage<T>);

enum Storage<T> {
    /// Both parts go by the keys of the dictionary.
    Native { dense: Vec<Option<T>>, sparse: Map<usize, Option<T>> },
    /// A dictionary, unless the program has stored something else.
    Exposed(FiftValue),
}

fn dictionary(content: &FiftValue, meter: &mut Meter) -> FiftResult<Dict> {
    let dict = match content {
        FiftValue::Null => Dict::new(None, ID_BITS),
        FiftValue::Cell(root) => Dict::new(Some(root.clone()), ID_BITS),
        other => return Err(mismatch("a dictionary", Some(other))),
    };
    meter.make_cells(dict.height())?;
    Ok(dict)
}

fn content_of(root: Option<Cell>) -> FiftValue {
    root.map_or(FiftValue::Null, FiftValue::Cell)
}

impl<T: TableEntry> Table<T> {
    pub(super) fn new() -> Self {
        Self(Storage::Native { dense: Vec::new(), sparse: Map::default() })
    }

    pub(super) fn from_value(content: FiftValue) -> Self {
        Self(Storage::Exposed(content))
    }

    pub(super) fn get(&self, id: i32, meter: &mut Meter) -> FiftResult<Option<T>> {
        let key = key_of(id);
        match &self.0 {
            Storage::Native { dense, .. } if key < dense.len() => Ok(dense.as_slice()[key].clone()),
            Storage::Native { sparse, .. } => {
                meter.spend(cost::FIND_SPARSE_ID)?;
                Ok(sparse.get(&key).and_then(Option::clone))
            }
            Storage::Exposed(content) => {
                let slice = dictionary(content, meter)?.get(&key_bits(key))?;
                Ok(slice.map(T::from_slice).transpose()?)
            }
        }
    }

    /// Stores an entry, or removes it.
    pub(super) fn set(&mut self, id: i32, entry: Option<T>, meter: &mut Meter) -> FiftResult {
        let key = key_of(id);
        match &mut self.0 {
            Storage::Native { dense, .. } if key < DENSE_IDS => {
                if key >= dense.len() {
                    meter.spend(key - dense.len())?;
                    dense.resize(key + 1, None);
                }
                dense.as_mut_slice()[key] = entry;
            }
            Storage::Native { sparse, .. } => {
                meter.spend(cost::STORE_SPARSE_ID)?;
                sparse.insert(key, entry);
            }
            Storage::Exposed(content) => {
                let mut dict = dictionary(content, meter)?;
                match entry {
                    Some(entry) => drop(dict.set(&key_bits(key), &entry.to_slice()?, true)?),
                    None => drop(dict.remove(&key_bits(key))?),
                }
                *content = content_of(dict.root);
            }
        }
        Ok(())
    }

    /// Turns the table into a dictionary for good.
    pub(super) fn expose(&mut self, meter: &mut Meter) -> FiftResult<FiftValue> {
        match &mut self.0 {
            Storage::Exposed(content) => Ok(content.clone()),
            Storage::Native { dense, sparse } => {
                let mut all = Vec::from_iter(dense.iter().enumerate());
                all.extend(sparse.iter().map(|(key, entry)| (*key, entry)));
                all.sort_by_key(|&(key, _)| key);
                let mut entries = Vec::new();
                for (key, entry) in all {
                    if let Some(entry) = entry {
                        entries.push((key_bits(key), entry.to_slice()?));
                    }
                }
                meter.make_cells(2 * entries.len())?;
                self.replace(content_of(methods::dictionary(&entries)?));
                self.expose(meter)
            }
        }
    }

    pub(super) fn replace(&mut self, content: FiftValue) {
        *self = Self::from_value(content);
    }

    pub(super) fn is_null(&self) -> bool {
        matches!(self.0, Storage::Exposed(FiftValue::Null))
    }
}
