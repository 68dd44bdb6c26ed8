//! The numbers that the names of procedures and globals stand for.
//!
//! A name is a Fift word, which an `asm` string may redefine. So its number is looked up rather than
//! assumed, and remembered until some word changes.

use crate::{fift::Meanings, stack::Listing};

pub(super) struct NameCache<'a> {
    listing: &'a Listing,
    procedures: Vec<Known>,
    globals: Vec<Known>,
}

#[derive(Clone, Copy, Default)]
struct Known {
    /// [`Meanings::epoch`] when the name was looked up, or 0 if it has not been.
    epoch: u32,
    number: Option<i64>,
}

impl<'a> NameCache<'a> {
    pub(super) fn new(listing: &'a Listing) -> Self {
        Self {
            listing,
            procedures: vec![Known::default(); listing.procedures.len()],
            globals: vec![Known::default(); listing.globals.len()],
        }
    }

    /// The id of a procedure of the listing, unless its name does more than push a number.
    pub(super) fn procedure(&mut self, index: usize, meanings: &Meanings<'_>) -> Option<i64> {
        let name = &self.listing.procedures.as_slice()[index].declared.name;
        self.procedures.as_mut_slice()[index].get(name, meanings)
    }

    /// Likewise the number of a global.
    pub(super) fn global(&mut self, index: usize, meanings: &Meanings<'_>) -> Option<i64> {
        let name = &self.listing.globals.as_slice()[index].name;
        self.globals.as_mut_slice()[index].get(name, meanings)
    }
}

impl Known {
    #[inline(always)]
    fn get(&mut self, name: &str, meanings: &Meanings<'_>) -> Option<i64> {
        if self.epoch != meanings.epoch() {
            *self = Self { epoch: meanings.epoch(), number: meanings.constant(name) };
        }
        self.number
    }
}
