//! Cell layout: which code goes into which cell.
//!
//! Going on in another cell costs about 110 gas, and so does a branch into one. But a branch that is
//! not taken is cheaper with a reference than with its code beside it, and leaves more room:
//!
//! ```text
//!                              taken    not taken
//! PUSHCONT { arm }  IFJMP       44         44        the arm fills the present cell
//! IFJMPREF { arm }             126         26        the arm takes one of its four references
//! ```
//!
//! So a fragment with arms has a few *packings*. A *layout* gives each fragment one, and says where
//! the code spills into a new cell. The packer looks for the layout with the least expected gas.
//!
//! # An example
//!
//! ```text
//! if (x < 0) { throw_arg(x ^ A, 40); }     an arm of 304 bits, taken 1 time in 64 since it throws
//! if (op == 1) { return x ^ B; }           an arm of 280 bits, taken 1 time in 6
//! return x ^ C ^ D;                        560 bits more
//! ```
//!
//! The arms are packed first, so that their sizes are known. Then [`decide`] goes through the
//! fragments, and extends each layout so far by each packing. Only the gas that a packing decides is
//! counted. The first arm costs 44 beside its jump, or 26 + 100 / 64 in a reference:
//!
//! ```text
//! first arm    second arm    gas    room left in the cell
//! reference                   27    957 bits, 3 references
//! beside                      44    645 bits, 4 references
//! ```
//!
//! The dearer layout is kept too, because a later fragment may need its reference. The second arm costs
//! 44 or 26 + 100 / 6, times the chance that it is reached:
//!
//! ```text
//! reference    reference      69    917 bits, 2 references
//! reference    beside         70    629 bits, 3 references
//! beside       beside         87    317 bits, 4 references
//! ```
//!
//! The fourth layout is dropped, since the second has less gas and no less room. The last 560 bits
//! make the third spill, for 110 gas each time that they run. So the first wins, and only now are any
//! of this cell's bits written. `tests/optimiser/passes/pack.txt` has the code and the cells.

use super::{
    Edition,
    code::{Construct, Fragment, FragmentKind, Instr, Odds},
    graph::Provenance,
    origins::OriginLog,
};
use crate::{
    asm::{decode::LoopKind, value::Pool},
    cell::{Builder, Cell, Hash, MAX_BITS, MAX_REFS},
    tvm::{
        Mnemonic::{self, *},
        Tail, Unit, encode,
    },
    writer::{Workspace, Written},
};
use std::rc::Rc;

/// What every instruction costs, besides 1 for each of its fixed bits.
const INSTRUCTION_GAS: u64 = 10;
const LOAD_GAS: u64 = 100;
const IMPLICIT_JUMP_GAS: u64 = 10;
/// What a cell is worth in tight code, in gas on a path that is always taken.
const TIGHT_CELL_GAS: u64 = 200;
/// Chances are counted in parts of this.
const CERTAIN: u64 = 1 << 16;
/// The chances that a jump is taken, by its [`Odds`].
const RARE_CHANCE: u64 = CERTAIN / 64;
const SLIGHT_CHANCE: u64 = CERTAIN / 16;
const FAIR_CHANCE: u64 = CERTAIN / 6;
const GOOD_CHANCE: u64 = CERTAIN / 3;
/// Code is taken to be reached at least this often, however many jumps come before it.
const LEAST_REACH: u64 = CERTAIN / 16;
/// When layouts are ranked, a free reference counts as so many free bits.
const BITS_PER_REF: usize = 64;
/// An arm with fewer bits and no reference fits the `PUSHCONT` of 8 bits. The other one has 16.
const SHORT_ARM_LIMIT: usize = 128;
/// How many layouts are kept from one fragment to the next.
const LAYOUTS_KEPT: usize = 8;

/// An amount of bits and references.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Space {
    pub(super) bits: usize,
    pub(super) refs: usize,
}

impl Space {
    pub(super) const CELL: Self = Self { bits: MAX_BITS, refs: MAX_REFS };

    fn less(self, used: Self) -> Option<Self> {
        Some(Self {
            bits: self.bits.checked_sub(used.bits)?,
            refs: self.refs.checked_sub(used.refs)?,
        })
    }
}

/// One way to write a fragment.
#[derive(Clone, Copy)]
struct Packing {
    /// For each arm, a bit that says whether it is in a reference.
    by_ref: u8,
    space: Space,
    /// Expected, in parts of [`CERTAIN`].
    gas: u64,
}

/// A fragment with its arms laid out.
struct PreparedFragment<'c> {
    fragment: &'c Fragment,
    /// The whole code, unless it has arms.
    units: Vec<Unit>,
    arms: Vec<Rc<Builder>>,
    packings: Vec<Packing>,
}

/// A layout of the fragments so far.
#[derive(Clone, Copy)]
struct PartialLayout {
    room: Space,
    gas: u64,
    /// Its last decision, plus one.
    decision: usize,
}

/// Anything other than writing a fragment's first packing in the present cell.
#[derive(Clone, Copy)]
struct Decision {
    previous: usize,
    fragment: usize,
    spills: bool,
    by_ref: u8,
}

pub(super) struct Packer<'a> {
    pub(super) pool: &'a Pool,
    pub(super) edition: Edition,
    /// The present code is to take few cells, even if a likely path then loads more.
    pub(super) is_tight: bool,
    /// The cell of each procedure that has one, and last the method dictionary.
    pub(super) cells: Vec<Option<Cell>>,
    pub(super) workspace: Workspace,
    /// Where the source of each instruction is noted, if a source map is wanted.
    pub(super) origins: Option<OriginLog>,
    /// The hash of each loop's body, and the loop's place in the source.
    pub(super) loops: Vec<(Hash, Provenance)>,
}

fn space_of(units: &[Unit]) -> Space {
    units.iter().fold(Space::default(), |before, unit| {
        let (bits, refs) = unit.tail().map_or((0, 0), Tail::size);
        Space { bits: before.bits + unit.head().1 + bits, refs: before.refs + refs }
    })
}

/// The chance that an arm runs, once its construct is reached.
fn chance(construct: Construct, arm: usize) -> u64 {
    match construct {
        Construct::Jump { odds: Odds::Rare, .. } => RARE_CHANCE,
        Construct::Jump { odds: Odds::Slight, .. } => SLIGHT_CHANCE,
        Construct::Jump { odds: Odds::Good, .. } => GOOD_CHANCE,
        Construct::Jump { .. } => FAIR_CHANCE,
        Construct::If(_, first) | Construct::IfElse(first) => first.of_being(arm == 0).of(CERTAIN),
        Construct::Execute | Construct::Push | Construct::Loop(_) => CERTAIN,
    }
}

impl Packer<'_> {
    /// The first cell of some code, which takes no more than `room`.
    pub(super) fn pack(&mut self, code: &[Fragment], room: Space) -> Written<Builder> {
        let prepared =
            code.iter().map(|fragment| self.prepare(fragment)).collect::<Written<Vec<_>>>()?;
        let mut decisions =
            decide(&prepared, room, if self.is_tight { TIGHT_CELL_GAS * CERTAIN } else { 0 })
                .into_iter()
                .peekable();
        let (mut full, mut current) = (Vec::new(), Builder::new());
        for (index, fragment) in prepared.into_iter().enumerate() {
            let decision = decisions.next_if(|decision| decision.fragment == index);
            if decision.is_some_and(|decision| decision.spills) {
                full.push(std::mem::replace(&mut current, Builder::new()));
            }
            let by_ref = decision.map_or(fragment.packings[0].by_ref, |decision| decision.by_ref);
            self.write(fragment, by_ref, &mut current)?;
        }
        self.workspace.count_cells(full.len())?;
        while let Some(mut earlier) = full.pop() {
            earlier.store_ref(current.into_cell()?)?;
            current = earlier;
        }
        #[cfg(test)]
        let current = super::tests::with_fault_in_cell(current);
        Ok(current)
    }

    fn prepare<'c>(&mut self, fragment: &'c Fragment) -> Written<PreparedFragment<'c>> {
        let single = |units: Vec<Unit>| {
            let packings = vec![Packing { by_ref: 0, space: space_of(&units), gas: 0 }];
            PreparedFragment { fragment, units, arms: Vec::new(), packings }
        };
        let (construct, code) = match &fragment.kind {
            FragmentKind::Plain(instr) => {
                let instrs = match instr.shortened(self.pool).filter(|_| self.is_tight) {
                    Some(pair) => pair.map(Some),
                    None => [Some(*instr), instr.sequel()],
                };
                let units = instrs
                    .into_iter()
                    .flatten()
                    .map(|it| it.unit(self.edition, self.pool, &self.cells));
                return Ok(single(units.collect::<Result<_, _>>()?));
            }
            FragmentKind::Nested(construct, code) => (*construct, code),
        };
        if let Some(name) = conditional_return(construct, &code[0]) {
            return Ok(single(vec![Unit::of(name.opcode())]));
        }
        let pinned = if let Construct::Jump { odds: Odds::Pinned(room), .. } = construct {
            Some(room)
        } else {
            None
        };
        let mut arms = Vec::new();
        for arm in code {
            arms.push(Rc::new(self.pack(arm, pinned.unwrap_or(Space::CELL))?));
        }
        if let (Construct::Loop(_), Some(body)) = (construct, arms.last()) {
            self.loops.push((*Builder::clone(body).into_cell()?.hash(), fragment.source));
        }
        let mut packings = Vec::new();
        for by_ref in 0..if pinned.is_some() { 1 } else { 1 << arms.len() } {
            let (mut space, mut gas) = (Space::default(), 0);
            let (closer, pushed) = closer(construct, by_ref);
            for (index, arm) in arms.iter().enumerate() {
                let is_short = arm.bit_len() < SHORT_ARM_LIMIT && arm.ref_len() == 0;
                let (opener, content) = match (by_ref >> index & 1 == 1, pushed >> index & 1 == 1) {
                    (false, _) => (
                        if is_short { 8 } else { 16 },
                        Space { bits: arm.bit_len(), refs: arm.ref_len() },
                    ),
                    (true, is_pushed) => (8 * usize::from(is_pushed), Space { bits: 0, refs: 1 }),
                };
                gas += if opener > 0 { (INSTRUCTION_GAS + opener as u64) * CERTAIN } else { 0 };
                gas += u64::from(by_ref >> index & 1) * LOAD_GAS * chance(construct, index);
                (space.bits, space.refs) =
                    (space.bits + opener + content.bits, space.refs + content.refs);
            }
            space.bits += closer.head().1;
            // `PUSHCONT` holds three references at most, and a cell must keep one to go on in.
            if space.bits <= MAX_BITS && space.refs < MAX_REFS {
                packings.push(Packing {
                    by_ref,
                    space,
                    gas: gas + (INSTRUCTION_GAS + closer.head().1 as u64) * CERTAIN,
                });
            }
        }
        if packings.is_empty() {
            return Err(crate::cell::CellError::Overflow.into());
        }
        Ok(PreparedFragment { fragment, units: Vec::new(), arms, packings })
    }

    fn write(&mut self, prepared: PreparedFragment<'_>, by_ref: u8, to: &mut Builder) -> Written {
        let PreparedFragment { fragment, mut units, arms, .. } = prepared;
        let mut cells = Vec::new();
        if let (FragmentKind::Nested(construct, _), true) = (&fragment.kind, units.is_empty()) {
            let (closer, pushed) = closer(*construct, by_ref);
            self.workspace.count_cells(by_ref.count_ones() as usize)?;
            for (index, arm) in arms.into_iter().enumerate() {
                if by_ref >> index & 1 == 0 {
                    units.push(encode::push_continuation(arm));
                    continue;
                }
                cells.push(Rc::unwrap_or_clone(arm).into_cell()?);
                if pushed >> index & 1 == 1 {
                    units.push(Unit::with_refs(PUSHREFCONT.opcode(), std::mem::take(&mut cells)));
                }
            }
            let closer = if cells.is_empty() { closer } else { closer.with_cells(cells) };
            units.extend(Some(closer).filter(|_| *construct != Construct::Push));
        }
        if let Some(origins) = &mut self.origins {
            origins.note(fragment, &mut self.workspace, to);
        }
        for (index, unit) in units.iter().enumerate() {
            if let (Some(origins), Some(check)) = (&mut self.origins, fragment.check)
                && index + 1 == units.len()
            {
                origins.note_check(check, &mut self.workspace);
            }
            self.workspace.writer(to).write(unit)?;
        }
        Ok(())
    }
}

/// The one instruction for a jump to code that only returns.
fn conditional_return(construct: Construct, arm: &[Fragment]) -> Option<Mnemonic> {
    let Construct::Jump { when, bit: None, .. } = construct else { return None };
    match arm {
        [] => Some(if when { IFRET } else { IFNOTRET }),
        [only] if only.is(Instr::word(RETALT)) => Some(if when { IFRETALT } else { IFNOTRETALT }),
        _ => None,
    }
}

/// The instruction that ends a construct, and a bit for each arm that is pushed before it.
fn closer(construct: Construct, by_ref: u8) -> (Unit, u8) {
    let pick =
        |when: bool, names: [Mnemonic; 4]| names[2 * usize::from(by_ref) + usize::from(!when)];
    let name = match construct {
        Construct::If(when, _) => pick(when, [IF, IFNOT, IFREF, IFNOTREF]),
        Construct::Jump { when, bit: None, .. } => {
            pick(when, [IFJMP, IFNOTJMP, IFJMPREF, IFNOTJMPREF])
        }
        Construct::Jump { when, bit: Some(bit), .. } => {
            let test = pick(when, [IFBITJMP, IFNBITJMP, IFBITJMPREF, IFNBITJMPREF]).opcode();
            return (
                Unit::raw((u64::from(test.value) << 5 | u64::from(bit), usize::from(test.len) + 5)),
                !by_ref,
            );
        }
        Construct::IfElse(_) => [IFELSE, IFREFELSE, IFELSEREF, IFREFELSEREF][usize::from(by_ref)],
        Construct::Execute => [EXECUTE, CALLREF][usize::from(by_ref)],
        Construct::Push => return (Unit::EMPTY, u8::MAX),
        Construct::Loop(LoopKind::Repeat) => REPEAT,
        Construct::Loop(LoopKind::Until) => UNTIL,
        Construct::Loop(LoopKind::While) => WHILE,
        Construct::Loop(LoopKind::Forever) => AGAIN,
    };
    (
        Unit::of(name.opcode()),
        if matches!(construct, Construct::Loop(_)) { u8::MAX } else { !by_ref },
    )
}

/// The decisions of the cheapest layout, in order. Each new cell counts as `cell_price` more.
fn decide(fragments: &[PreparedFragment<'_>], room: Space, cell_price: u64) -> Vec<Decision> {
    let mut layouts = vec![PartialLayout { room, gas: 0, decision: 0 }];
    let (mut decisions, mut next) = (Vec::new(), Vec::new());
    // The chance that the present fragment is reached.
    let mut reach = CERTAIN;
    for (index, fragment) in fragments.iter().enumerate() {
        for layout in layouts.drain(..) {
            for (number, packing) in fragment.packings.iter().enumerate() {
                let stays = layout.room.less(packing.space);
                let must_consider_spill = stays.is_none_or(|room| room.refs == 0);
                let spilled = Space::CELL
                    .less(packing.space)
                    .filter(|_| must_consider_spill && layout.room.refs > 0);
                for (room, spills) in [(stays, false), (spilled, true)] {
                    let Some(room) = room else { continue };
                    let gas =
                        packing.gas + u64::from(spills) * (LOAD_GAS + IMPLICIT_JUMP_GAS) * CERTAIN;
                    let mut decision = layout.decision;
                    if spills || number > 0 {
                        decisions.push(Decision {
                            previous: decision,
                            fragment: index,
                            spills,
                            by_ref: packing.by_ref,
                        });
                        decision = decisions.len();
                    }
                    let cells = u64::from(packing.by_ref.count_ones()) + u64::from(spills);
                    let gas = layout.gas + gas * reach / CERTAIN + cells * cell_price;
                    next.push(PartialLayout { room, gas, decision });
                }
            }
        }
        // Room is worth the part of a spill that it puts off.
        let worth = |it: &PartialLayout| {
            (it.room.bits + BITS_PER_REF * it.room.refs) as u64 * (reach * LOAD_GAS + cell_price)
                / MAX_BITS as u64
        };
        next.sort_by_key(|it| it.gas as i64 - worth(it) as i64);
        for layout in next.drain(..) {
            let is_beaten = layouts
                .iter()
                .any(|it| it.gas <= layout.gas && it.room.less(layout.room).is_some());
            // Only a layout with a spare reference is sure to get to the end.
            let is_only_one_with_spare_ref =
                layout.room.refs > 0 && layouts.iter().all(|it| it.room.refs == 0);
            if !is_beaten && (layouts.len() < LAYOUTS_KEPT || is_only_one_with_spare_ref) {
                layouts.push(layout);
            }
        }
        #[cfg(test)]
        if !fragment.arms.is_empty() {
            super::tests::note_layouts(layouts.iter().map(|it| (it.room, it.gas / CERTAIN)));
        }
        if let FragmentKind::Nested(jump @ Construct::Jump { .. }, _) = fragment.fragment.kind {
            reach = (reach - reach * chance(jump, 0) / CERTAIN).max(LEAST_REACH);
        }
    }
    let mut chosen = Vec::new();
    let mut number =
        layouts.iter().min_by_key(|layout| layout.gas).map_or(0, |layout| layout.decision);
    while number > 0 {
        chosen.push(decisions[number - 1]);
        number = decisions[number - 1].previous;
    }
    chosen.reverse();
    chosen
}
