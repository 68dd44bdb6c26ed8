//! Whether a test came to a mutation, judged by the instructions that it ran.
//!
//! ```text
//! if (is_late) {
//!     int fine = 5 + 1;       no instruction: the compiler folds it into the next line
//!     balance -= fine;        6 SUBCONST
//! }
//! ```
//!
//! The statement itself may have no instruction. But whoever runs a later one of its block has passed
//! it, so any instruction from the statement to the end of its block counts. If there is none at all,
//! the statement around the block is asked instead, and at last the whole contract. An error can
//! thus only be towards running a test too many.

use super::{Mutation, Subject};
use crate::{
    cell::{Cell, boc},
    code_map::CodeMap,
};
use std::{iter, ops::Range};

/// Where an instruction starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The hash of its cell.
    pub cell: [u8; 32],
    /// Its offset in bits.
    pub offset: u16,
}

/// The index of a file, and an offset in its text.
type Place = (usize, usize);

/// The places that have instructions, in order. A place has an entry for each of its instructions.
pub(super) struct Landmarks(Vec<(Place, Position)>);

impl Landmarks {
    pub(super) fn new(code: &[u8], map: &CodeMap) -> Self {
        let root = boc::read(code).and_then(|file| file.root()).expect("the compiler wrote it");
        let mut cells: Vec<Option<Cell>> = vec![None; map.cells.len()];
        let mut pending = vec![(0, root)];
        while let Some((index, cell)) = pending.pop() {
            if cells[index].is_none() {
                let children = map.cells[index].references.iter().zip(cell.refs());
                pending.extend(children.filter_map(|(it, child)| Some((it.cell?, child.clone()))));
                cells[index] = Some(cell);
            }
        }
        let instructions = |index: usize| {
            let cell = cells[index].as_ref().map(|cell| *cell.hash());
            let all = map.cells[index].instructions.iter();
            all.filter_map(move |it| Some((it, Position { cell: cell?, offset: it.start })))
        };
        let mut landmarks = Vec::new();
        let mut add = |site: usize, position| {
            let place = &map.sites[site].place;
            landmarks.push(((place.file, place.range.start), position));
        };
        for (index, cell) in map.cells.iter().enumerate() {
            for (it, position) in instructions(index) {
                calls(map, it.inlined).chain([it.site]).for_each(|site| add(site, position));
            }
            // Inlined code that spills into the next cell has its call only in the reference.
            for spill in cell.references.iter().filter(|it| it.holder.is_none()) {
                for (_, position) in spill.cell.into_iter().flat_map(instructions) {
                    calls(map, spill.inlined).for_each(|site| add(site, position));
                }
            }
        }
        landmarks.sort_unstable();
        Self(landmarks)
    }

    /// The indices of those within a stretch of a file.
    fn within(&self, file: usize, stretch: &Range<usize>) -> Range<usize> {
        let index = |offset| self.0.partition_point(|&(place, _)| place < (file, offset));
        index(stretch.start)..index(stretch.end)
    }
}

/// The sites of an inlined call and of those around it.
pub(super) fn calls(map: &CodeMap, innermost: Option<usize>) -> impl Iterator<Item = usize> {
    iter::successors(innermost, |&call| map.inlined_calls[call].outer)
        .map(|call| map.inlined_calls[call].site)
}

/// What one test reached of one contract.
pub struct Reach<'a> {
    subject: &'a Subject,
    /// How many runs started the contract.
    starts: usize,
    /// How many reached each landmark. It is empty if none started the contract.
    landmarks: Vec<usize>,
}

impl<'a> Reach<'a> {
    pub(super) fn new(subject: &'a Subject, runs_at: impl Fn(&Position) -> usize) -> Self {
        let starts = runs_at(&Position { cell: subject.traced().hash().0, offset: 0 });
        let landmarks = subject.landmarks.0.iter().take_while(|_| starts > 0);
        Self { subject, starts, landmarks: landmarks.map(|(_, it)| runs_at(it)).collect() }
    }

    /// Whether the test ran the contract at all.
    pub fn has_any(&self) -> bool {
        self.starts > 0
    }

    /// About how many of the test's runs came to the mutation. It is 0 only if none did.
    pub fn visits(&self, mutation: &Mutation) -> usize {
        let file = self.subject.index_of(&mutation.source).filter(|_| self.has_any());
        let Some(file) = file else { return 0 };
        let mut around =
            mutation.surroundings.iter().map(|it| self.subject.landmarks.within(file, it));
        let busiest = around.find_map(|nearest| self.landmarks[nearest].iter().max());
        *busiest.unwrap_or(&self.starts)
    }
}
