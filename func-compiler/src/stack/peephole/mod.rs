//! The peephole pass: rewrites runs of stack moves and constants into combined instructions.

use super::Item;

/// Runs the pass on functions' items, one function at a time.
#[derive(Default)]
pub(crate) struct Peephole {}

impl Peephole {
    pub(crate) fn optimise(&mut self, _items: &mut Vec<Item>) {
        todo!()
    }
}
