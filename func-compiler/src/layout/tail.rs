//! Looks for an optional tail in a cell that a plain walk found no layout for.
//!
//! ```text
//! int index = ds~load_uint(64);
//! if (ds.slice_bits() > 0) {          ;; the marker: a size test at bit 64
//!   owner = ds~load_msg_addr();       ;; the tail
//! }
//! ```
//!
//! The plain walk only suggests markers. One counts if the program, walked with the tail and without
//! it, has no other branch in its layout.

use super::{
    Analysis, Field, FieldType, Layout, resolve,
    scenario::{Scenario, TailMarker},
    trace::{Access, CellId, Encoding, Position, Read, Trace},
};

/// How many stored flags are tried as the marker.
const MOST_FLAGS: usize = 4;

fn root_reads(trace: &Trace) -> impl Iterator<Item = &Read> {
    trace.cells[CellId::ROOT].reads.iter().map(|&id| &trace.reads[id])
}

fn is_one_bit(read: &Read) -> bool {
    let (Access::Load(form) | Access::Peek(form)) = read.access else { return false };
    matches!(form, Encoding::Integer { bits: 1, .. })
}

/// The last size test that comes before some field. A body may have earlier ones that no load
/// depends on, and any other is an obstacle to the tail.
pub(super) fn size_marker(trace: &Trace) -> Option<TailMarker> {
    let extent = root_reads(trace).filter_map(Read::end).reduce(Position::later)?;
    let tests = root_reads(trace).filter(|read| read.access == Access::Measure);
    tests.map(|read| read.cursor.at).filter(|&at| extent.passes(at)).max().map(TailMarker::Size)
}

/// Has `change` work on the fields of a root cell as one list, with those of any tail at its end.
pub(super) fn with_tail_in_line(fields: &mut [Field], change: impl FnOnce(&mut [Field])) {
    let [head @ .., Field { ty: FieldType::Tail { fields: tail, .. }, .. }] = fields else {
        return change(fields);
    };
    let mut all = [&*head, tail].concat();
    change(&mut all);
    *tail = all.split_off(head.len());
    head.swap_with_slice(&mut all);
}

impl Analysis<'_> {
    pub(super) fn storage_with_tail(&mut self, plain: &Trace) -> Option<Layout> {
        let tested = plain.selectors.iter().filter(|field| field.test.is_some());
        let flags = tested.filter_map(|field| {
            root_reads(plain).find(|read| read.cursor == field.cursor && is_one_bit(read))
        });
        let flags = flags.take(MOST_FLAGS).map(|read| TailMarker::Flag(read.cursor.at));
        size_marker(plain).into_iter().chain(flags).find_map(|marker| {
            let mut trace = self.trace(Scenario { body: None, tail: Some(marker) })?;
            // An assumed flag is a constant, so only the plain walk saw the variables that get it.
            let is_flag = |read: &Read| {
                read.cursor.cell == CellId::ROOT
                    && marker == TailMarker::Flag(read.cursor.at)
                    && is_one_bit(read)
            };
            if let Some(read) = trace.reads.iter_mut().find(|read| is_flag(read)) {
                let loads = root_reads(plain).filter(|read| is_flag(read));
                read.names = loads.flat_map(|read| read.names.iter().copied()).collect();
            }
            resolve::storage(self.program, &trace, &self.places).0.ok()
        })
    }
}
