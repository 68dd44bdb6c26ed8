//! Looking up positions, by following references from the root of the code.

use super::model::{CodeMap, CodeSite, MappedCell, MappedInstruction, MappedReference};

/// A cell at one place in the tree of code.
///
/// Walk the map and the code side by side: where you take a cell's reference, take the same
/// [`reference`](Self::reference) here. Cells can be shared so often that a small contract has
/// countless occurrences, so bound any walk that visits them all.
#[derive(Clone, Debug)]
pub struct Occurrence<'a> {
    map: &'a CodeMap,
    cell: Option<&'a MappedCell>,
    /// The references that lead here, from the root on.
    path: Vec<&'a MappedReference>,
}

impl CodeMap {
    /// The contract's code cell.
    pub fn root(&self) -> Occurrence<'_> {
        Occurrence { map: self, cell: self.cells.first(), path: Vec::new() }
    }

    /// The sites of an inlined call and of those around it, as far as the edge of its cell.
    fn chain(&self, innermost: Option<usize>) -> impl Iterator<Item = &CodeSite> {
        let calls = std::iter::successors(innermost, |&call| self.inlined_calls[call].outer);
        calls.map(|call| &self.sites[self.inlined_calls[call].site])
    }
}

impl<'a> Occurrence<'a> {
    /// The cell that this one's reference number `index`, from 0, leads to.
    pub fn reference(&self, index: usize) -> Self {
        let reference = self.cell.and_then(|cell| cell.references.get(index));
        let cell = reference.and_then(|reference| Some(&self.map.cells[reference.cell?]));
        let path = self.path.iter().copied().chain(reference).collect();
        Self { map: self.map, cell, path }
    }

    /// What the map lists for this cell. There is nothing if neither it nor any cell below it has
    /// code with a site of its own.
    pub fn cell(&self) -> Option<&'a MappedCell> {
        self.cell
    }

    /// The instructions in this cell that have sites, in ascending order.
    pub fn instructions(&self) -> &'a [MappedInstruction] {
        self.cell.map_or(&[], |cell| &cell.instructions)
    }

    /// The instruction that has the bit at this offset.
    pub fn instruction_at(&self, offset: u16) -> Option<&'a MappedInstruction> {
        let instructions = self.instructions();
        let index = instructions.partition_point(|instruction| instruction.end <= offset);
        instructions.get(index).filter(|instruction| instruction.start <= offset)
    }

    /// The source of the instruction at this offset, and then the inlined calls that put it here,
    /// innermost first. The list is empty in the dispatcher.
    ///
    /// Code that an `asm` string brought as a finished cell has the source of that string's call.
    pub fn frames_at(&self, offset: u16) -> Vec<&'a CodeSite> {
        let map = self.map;
        let (site, inlined, path) = match self.instruction_at(offset) {
            Some(instruction) => (Some(instruction.site), instruction.inlined, &self.path[..]),
            None => match self.path.iter().rposition(|reference| reference.holder.is_some()) {
                Some(last) => (self.path[last].holder, None, &self.path[..=last]),
                None => return Vec::new(),
            },
        };
        let outer = path.iter().rev().flat_map(|reference| map.chain(reference.inlined));
        site.map(|site| &map.sites[site])
            .into_iter()
            .chain(map.chain(inlined))
            .chain(outer)
            .collect()
    }
}
