//! Puts the functions together: their cells, the method dictionary, and the root cell.
//!
//! A transaction starts in the root cell, with the method's id on top of the stack. The default build
//! looks every id up in the dictionary, at 100 gas for each of its levels. Here the two receivers come
//! first, and the dictionary serves the rest:
//!
//! ```text
//! DUP IFJMP:<{
//!   DUP INC IFJMP:<{  19 DICTPUSHCONST  DICTIGETJMPZ  11 THROWARG  }>
//!   (recv_external)
//! }>
//! (recv_internal)
//! ```
//!
//! The dictionary is still the root's first reference, where tools look for the get-methods.

use super::{
    Compiled, Placement, Subject,
    code::{Construct, Instr, Odds, Piece},
    graph::Provenance,
    pack::{Packer, Space},
    plan::Plan,
};
use crate::{
    cell::{Cell, MAX_BITS, MAX_REFS, Slice},
    code_map::Origins,
    writer::{
        Written,
        methods::{self, LONGEST_LABEL, key_bits, key_of},
    },
};

/// What a dictionary leaf has left beside its label.
const LEAF: Space = Space { bits: MAX_BITS - LONGEST_LABEL, refs: MAX_REFS };
/// What the test of an id takes, with the `PUSHCONT` of its arm.
const TEST_BITS: usize = 32;
/// What the lookup takes, with the test before it.
const LOOKUP: Space = Space { bits: TEST_BITS + 8 + 64, refs: 1 };

/// Gives the root. The packer is left with the cell of each function that has one.
pub(super) fn link(
    subject: &Subject<'_>,
    plan: &Plan,
    units: &[Compiled],
    packer: &mut Packer<'_>,
) -> Written<Cell> {
    let mut entries: Vec<(usize, Slice)> = Vec::new();
    let mut receivers = [None, None];
    for unit in units {
        let (id, code) = (subject.ids[unit.function], &unit.schedule.code);
        let starting = (!unit.is_forwarder).then_some(unit.function);
        if unit.placement != Placement::Root {
            packer.find_starts(starting, code);
        }
        match unit.placement {
            Placement::Cell => {
                packer.cells[unit.function] = Some(packer.pack(code, Space::CELL)?.into_cell()?)
            }
            Placement::Dictionary => {
                entries.push((key_of(id), packer.pack(code, LEAF)?.into_slice()?))
            }
            Placement::Root => receivers[usize::from(id != 0)] = Some((starting, code.clone())),
        }
    }
    for function in plan.kept_entries() {
        entries.extend(
            subject.entries[function].clone().map(|code| (key_of(subject.ids[function]), code)),
        );
    }
    entries.sort_by_key(|entry| entry.0);
    let entries: Vec<_> = entries.into_iter().map(|(key, code)| (key_bits(key), code)).collect();
    let dictionary = methods::dictionary(&entries)?;
    let [Some(internal), external] = receivers else {
        if packer.origins.is_some() {
            packer.workspace.set_label(Origins::DISPATCHER);
        }
        return Ok(methods::dispatcher(&mut packer.workspace, dictionary)?.into_cell()?);
    };

    let plain = |instr| Piece::plain(instr, Provenance::default());
    let unless_zero = |arm, room| {
        let jump = Construct::Jump { when: true, bit: None, odds: Odds::Pinned(room) };
        Piece::nested(jump, vec![arm], Provenance::default())
    };
    let mut others = Vec::from_iter(dictionary.is_some().then(|| plain(Instr::Dispatch)));
    others.push(plain(Instr::with("THROWARG", methods::UNKNOWN_METHOD as i32)));
    packer.cells.push(dictionary);
    let mut room = LOOKUP;
    if let Some((function, external)) = external {
        // The external receiver gets whatever the internal one leaves of the root cell.
        let used = packer.pack(&internal.1, Space::CELL)?;
        room.bits = (MAX_BITS - TEST_BITS).saturating_sub(used.bit_len()).max(LOOKUP.bits);
        room.refs = (MAX_REFS - 1).saturating_sub(used.ref_len()).max(LOOKUP.refs + 1);
        others =
            vec![plain(Instr::word("DUP")), plain(Instr::word("INC")), unless_zero(others, LOOKUP)];
        others.extend(external);
        packer.find_starts(function, &others[3..]);
    }
    let mut root = vec![plain(Instr::word("DUP")), unless_zero(others, room)];
    root.extend(internal.1);
    packer.find_starts(internal.0, &root[2..]);
    Ok(packer.pack(&root, Space::CELL)?.into_cell()?)
}
