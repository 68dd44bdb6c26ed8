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
//! The dictionary is still the root's first reference, where tools look for the get-methods. The two
//! receivers may change places. If the first keeps the [globals](super::globals) on its stack, a *guard*
//! makes it exit with 11 when other code calls it.

use super::{
    Procedures,
    build::{Destination, Piece},
    code::{Construct, Fragment, Instr, Odds},
    graph::Provenance,
    pack::{Packer, Space},
    plan::Plan,
    prove::CALLED_GAS,
};
use crate::{
    cell::{Cell, MAX_BITS, MAX_REFS, Slice},
    code_map::Origins,
    tvm::Mnemonic::*,
    writer::{
        Written,
        methods::{self, LONGEST_LABEL, key_bits, key_of},
    },
};

/// What a dictionary leaf has left beside its label.
const LEAF: Space = Space { bits: MAX_BITS - LONGEST_LABEL, refs: MAX_REFS };
/// What the test of an id takes, with the `PUSHCONT` of its arm.
const TEST_BITS: usize = 32;
/// What the short form of `PUSHCONT` holds.
const SHORT_ARM: Space = Space { bits: 120, refs: 0 };
/// What the lookup takes, with the test before it.
const LOOKUP: Space = Space { bits: TEST_BITS + 8 + 64, refs: 1 };

/// `GASCONSUMED`, a shift, and `THROWIF`. A transaction gets here with about 100 gas spent, and an upgrade
/// with at least [`CALLED_GAS`], since the old code has loaded a cell.
const GUARD: [Instr; 3] = [
    Instr::word(GASCONSUMED),
    Instr::with(RSHIFT_IMM, CALLED_GAS.ilog2() as i32),
    Instr::with(THROWIF, methods::UNKNOWN_METHOD as i32),
];

/// What the root does with an id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Entry {
    /// It tests for the receivers, for the one with this id first, and looks up any other id.
    Receivers { first: i32 },
    /// It looks the id up. That saves the default build's `SETCP0`, on every call by id too.
    Lookup,
    /// Just what the default build's does.
    Standard,
}

impl Entry {
    pub(super) fn first_receiver(self) -> Option<i32> {
        if let Self::Receivers { first } = self { Some(first) } else { None }
    }
}

/// Gives the root. The packer is left with the cell of each function that has one.
pub(super) fn link(
    procedures: &Procedures<'_>,
    plan: &Plan,
    pieces: &[Piece],
    entry: Entry,
    packer: &mut Packer<'_>,
) -> Written<Cell> {
    let mut entries: Vec<(usize, Slice)> = Vec::new();
    let (mut receivers, first_receiver) = ([None, None], entry.first_receiver().unwrap_or(0));
    for &function in plan
        .order
        .iter()
        .filter(|&&it| plan.graph(it).is_none() && !plan.functions[it].is_always_by_id)
    {
        packer.cells[function] = procedures.default_cell(function);
    }
    for piece in pieces {
        let (id, code) =
            (procedures.ids[plan.functions[piece.function].procedure], &piece.schedule.code);
        packer.is_tight = piece.is_tight;
        match piece.destination {
            Destination::Cell => {
                packer.cells[piece.function] = Some(packer.pack(code, Space::CELL)?.into_cell()?)
            }
            Destination::Dictionary => {
                entries.push((key_of(id), packer.pack(code, LEAF)?.into_slice()?))
            }
            Destination::Root => {
                receivers[usize::from(id != first_receiver)] = Some((code.clone(), piece.is_tight))
            }
        }
    }
    for function in plan.kept_entries() {
        let key = key_of(procedures.ids[function]);
        entries.extend(procedures.entries[function].clone().map(|code| (key, code)));
    }
    entries.sort_by_key(|entry| entry.0);
    let entries: Vec<_> = entries.into_iter().map(|(key, code)| (key_bits(key), code)).collect();
    let dictionary = methods::dictionary(&entries)?;
    if entry == Entry::Standard {
        if packer.origins.is_some() {
            packer.workspace.set_label(Origins::DISPATCHER);
        }
        return Ok(methods::dispatcher(&mut packer.workspace, dictionary)?.into_cell()?);
    }

    let plain = |instr| Fragment::plain(instr, Provenance::default());
    let branch = |when, arm, room| {
        let jump = Construct::Jump { when, bit: None, odds: Odds::Pinned(room) };
        Fragment::nested(jump, vec![arm], Provenance::default())
    };
    // Pushes zero for this id, and for no other.
    let test = |id: i32| {
        Vec::from_iter([DUP, INC][..=usize::from(id != 0)].iter().map(|&it| plain(Instr::word(it))))
    };
    let mut others = Vec::from_iter(dictionary.is_some().then(|| plain(Instr::Dispatch)));
    others.push(plain(Instr::with(THROWARG, methods::UNKNOWN_METHOD as i32)));
    packer.cells.push(dictionary);
    let [Some((mut first, is_tight)), second] = receivers else {
        return Ok(packer.pack(&others, Space::CELL)?.into_cell()?);
    };
    if plan.guarded.is_some() {
        first.splice(..0, GUARD.map(plain));
    }
    packer.is_tight = is_tight;
    let (mut room, used) = (LOOKUP, packer.pack(&first, Space::CELL)?);
    if let Some((second, _)) = second {
        // The second receiver gets whatever the first one leaves of the root cell.
        let taken = TEST_BITS + used.bit_len() + 8 * usize::from(first_receiver != 0);
        room.bits = MAX_BITS.saturating_sub(taken).max(LOOKUP.bits);
        room.refs = (MAX_REFS - 1).saturating_sub(used.ref_len()).max(LOOKUP.refs + 1);
        others = [test(-1 - first_receiver), vec![branch(true, others, LOOKUP)], second].concat();
    }
    // A short receiver is the cheaper arm, and has no reference to come before the dictionary.
    let is_short = used.bit_len() <= SHORT_ARM.bits && used.ref_len() == 0;
    let (arm, rest) = if is_short { (first, others) } else { (others, first) };
    let jump = branch(!is_short, arm, if is_short { SHORT_ARM } else { room });
    let root = [test(first_receiver), vec![jump], rest].concat();
    Ok(packer.pack(&root, Space::CELL)?.into_cell()?)
}
