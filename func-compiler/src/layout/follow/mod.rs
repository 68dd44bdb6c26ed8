//! Runs a program on descriptions of values, and notes all that it does to cells.
//!
//! It starts at each entry point and walks the pruned operations, so it sees the real order of
//! evaluation and knows which calls the compiler removes. In
//!
//! ```text
//! slice ds = get_data().begin_parse();     ;; ds is a cursor at bit 0 of the root cell
//! int seqno = ds~load_uint(32);            ;; a read is noted; ds is now at bit 32
//! set_data(begin_cell().store_uint(seqno + 1, 32).end_cell());     ;; a builder of two links
//! ```
//!
//! no value is known, but each slice's position and each builder's pieces are. Both sides of a
//! branch are walked, and what differs between them is forgotten where they meet. A function is
//! walked again only for arguments, or after a path, that can change what is noted in it.
//!
//! `taint` tells which values depend on stored data, `path` what was tested and read on the way,
//! and `globals` what a global may hold.
//!
//! The same walk follows a message's body, which then takes the storage's place throughout.
//! `assumptions` has the values that a scenario decides, and `dispatch` finds an op's handler.

mod assumptions;
mod builders;
mod calls;
mod control;
mod dispatch;
mod globals;
mod library;
mod optional;
mod path;
mod references;
mod slices;
mod taint;
mod value;

use super::{
    EntryPoint, OpField, Reason,
    history::SelectorId,
    scenario::Scenario,
    trace::{
        CellId, Cursor, Encoding, FailingStore, KnownInt, NameSource, Obstacle, Position, ReadId,
        StoredCell, Trace,
    },
};
use crate::{
    arena::Run,
    asm::Readings,
    check::{FunctionId, Program},
    collections::{Map, Set},
    fift::literal,
    ir::{Block, Op, OpKind, Routine, Slot},
    number::Number,
    source::Span,
    syntax::Name,
};
use globals::GlobalUse;
use path::{Guard, Path};
use taint::{Operands, Taint};
use value::{Known, Slots, Tracked, UntrackedPart, Vicinity};

/// The steps that any program may take, and the further ones for each operand that it has.
const STEPS: usize = 200_000;
const STEPS_PER_OPERAND: usize = 8;
/// How deeply blocks and calls may nest together.
const DEPTH: usize = 1200;
/// How many rounds through the program get steps for its operands. Later ones use what is left.
const ROUNDS: usize = 8;

/// All that following a program found.
pub(super) struct Followed {
    pub(super) trace: Trace,
    pub(super) op: Option<OpField>,
    pub(super) failing_stores: Vec<FailingStore>,
    /// The program can replace its own code.
    pub(super) sets_code: bool,
    /// The whole program was followed within the bounds.
    pub(super) complete: bool,
    /// The work that it took.
    pub(super) steps: usize,
}

/// With `saved_references`, this is the walk that `references` describes.
pub(super) fn follow(
    program: &Program,
    readings: &Readings<'_>,
    routines: &[Option<Routine>],
    scenario: Scenario,
    saved_references: Option<Set<Name>>,
) -> Followed {
    let operands: usize = routines.iter().flatten().map(|code| code.operands.len()).sum();
    let mut follower = Follower {
        program,
        routines,
        trace: Trace {
            scenario,
            cells: vec![StoredCell::default()],
            links: Vec::with_capacity(operands / 16),
            ..Trace::default()
        },
        functions: Vec::new(),
        asm: vec![None; program.functions.len()],
        readings,
        indirect: Vec::new(),
        entry: None,
        globals: vec![GlobalUse::UNUSED; program.globals.len()],
        is_stale: false,
        has_thrown: false,
        dispatch: dispatch::Dispatch::default(),
        maybe_refs: Map::default(),
        saved_references,
        untracked_parts: Vec::new(),
        selectors: Map::default(),
        op_reads: Vec::new(),
        failing_stores: Vec::new(),
        sets_code: false,
        makes_code: false,
        runs_code: None,
        stack: Vec::new(),
        activity: calls::Activity::default(),
        steps_left: STEPS,
        depth: 0,
    };
    // What a global holds may depend on whether there is a tail.
    let mut short_globals = scenario.tail.map(|_| follower.globals.clone());
    let mut granted = STEPS;
    for round in 0.. {
        if round < ROUNDS {
            let steps = STEPS_PER_OPERAND * operands * (1 + usize::from(scenario.tail.is_some()));
            follower.steps_left += steps;
            granted += steps;
        } else {
            follower.spend(program.functions.len() + program.globals.len());
        }
        follower.entry_points();
        if let Some(globals) = &mut short_globals {
            let Trace { reads, saves, evidence, .. } = &mut follower.trace;
            evidence.short_walk = Some((ReadId(reads.len() as u32), saves.len() as u32));
            std::mem::swap(&mut follower.globals, globals);
            follower.entry_points();
            std::mem::swap(&mut follower.globals, globals);
        }
        if !follower.is_stale || follower.steps_left == 0 {
            break;
        }
        follower.restart();
    }
    follower.hidden_code();
    let Follower { trace, op_reads, failing_stores, sets_code, steps_left, .. } = follower;
    let complete = steps_left > 0;
    let is_only_width = |op: &OpField| complete && op_reads.iter().all(|it| it.bits == op.bits);
    let op = op_reads.first().copied().filter(is_only_width);
    let steps = granted - steps_left + operands;
    Followed { trace, op, failing_stores, sets_code, complete, steps }
}

struct Follower<'a> {
    program: &'a Program,
    routines: &'a [Option<Routine>],
    trace: Trace,
    /// By function id.
    functions: Vec<calls::Summary>,
    /// By function id, once it has been read.
    asm: Vec<Option<library::Asm<'a>>>,
    readings: &'a Readings<'a>,
    /// The functions that may be called in a way that is not followed, and are yet to be walked.
    indirect: Vec<FunctionId>,
    /// Where the present walk started, unless that is one of those.
    entry: Option<EntryPoint>,
    globals: Vec<GlobalUse>,
    /// A global's description or an entry of `maybe_refs` has changed since it was used.
    is_stale: bool,
    /// The current operation is certain to throw.
    has_thrown: bool,
    dispatch: dispatch::Dispatch,
    /// For the places where one bit or a `Maybe ^Cell` is loaded, whether any load takes the latter.
    maybe_refs: Map<Cursor, bool>,
    /// In the walk that looks inside references, the variables that are stored as one.
    saved_references: Option<Set<Name>>,
    untracked_parts: Vec<UntrackedPart>,
    selectors: Map<Cursor, SelectorId>,
    /// Each load of an integer from the very start of the message's body.
    op_reads: Vec<OpField>,
    failing_stores: Vec<FailingStore>,
    sets_code: bool,
    /// The program can have a continuation whose code is not known.
    makes_code: bool,
    /// A place that runs a continuation.
    runs_code: Option<Span>,
    /// The operands of the current operation, and the stack on which its instructions run.
    stack: Vec<Tracked>,
    /// What the current function has done so far.
    activity: calls::Activity,
    /// Once this is zero, all walking stops and the trace is not whole.
    steps_left: usize,
    depth: usize,
}

/// One walk through one function.
struct Visit<'a> {
    code: &'a Routine,
    slots: Slots,
    /// What the `return`s so far have in common.
    results: Option<Vec<Tracked>>,
    /// What the ways to those `return`s have in common.
    exit: Option<Path>,
    /// A condition on a selector, under which one of them is taken.
    chosen_exit: Option<Span>,
    /// The way from the entry point to the call, and from there to the current operation.
    before: Path,
    path: Path,
    /// The guard of the call, and that of the current operation.
    outer_guard: Option<Guard>,
    guard: Option<Guard>,
    /// Every run that opened the storage in this function or a caller gets here, unless it throws.
    follows_opening: bool,
    /// If the function was handed a slice or builder that is being followed, the outermost call
    /// that handed it on. Such a function is a helper: it may serve many different fields.
    via: Option<Span>,
    /// An unknown condition may be what keeps a helper's arguments, or the values of a loop's first
    /// trip, from reaching here. A store that would fail is then not reported.
    doubtful: bool,
    /// The number of `return`s walked so far.
    returns: usize,
    in_loop: bool,
}

/// Whether control gets to the end of an operation or block.
type Completes = bool;

impl<'a> Follower<'a> {
    /// Forgets all but what is known of the globals and of `Maybe`s.
    fn restart(&mut self) {
        self.trace.restart();

        self.op_reads.clear();
        self.failing_stores.clear();
        self.is_stale = false;
    }

    /// Takes steps from the budget, and says whether any are left.
    #[inline(always)]
    fn spend(&mut self, steps: usize) -> bool {
        self.steps_left = self.steps_left.saturating_sub(steps);
        self.steps_left > 0
    }

    fn block(&mut self, block: &'a Block, visit: &mut Visit<'a>) -> Completes {
        if self.depth >= DEPTH {
            self.steps_left = 0;
        }
        self.depth += 1;
        let mut ops = block.ops.as_slice();
        let mut completes = self.spend(1);
        while completes && let [op, rest @ ..] = ops {
            completes = self.spend(1 + op.inputs.len() + op.outputs.len()) && self.op(op, visit);
            if self.has_thrown {
                (self.has_thrown, completes) = (false, false);
            }
            ops = rest;
        }
        self.depth -= 1;
        completes
    }

    fn op(&mut self, op: &'a Op, visit: &mut Visit<'a>) -> Completes {
        match &op.kind {
            OpKind::Nop => {}
            // The caller has left the arguments on the stack.
            OpKind::Params => self.assign(op.outputs, visit, false),
            OpKind::Int(number) => visit.fill(op.outputs, self.number(*number)),
            OpKind::Slice(hex) => {
                let bits = literal::hex_slice(self.program.texts.text(*hex).as_bytes())
                    .map(|it| it.bit_len() as u16);
                let kind = bits.map_or(Known::Unknown, |bits| Known::Shaped(Encoding::Bits(bits)));
                visit.fill(op.outputs, Tracked::of(kind));
            }
            OpKind::ReadGlobal(id) => visit.fill(op.outputs, self.read_global(*id)),
            OpKind::WriteGlobal(id) => {
                for operand in visit.code.operands(op.inputs) {
                    self.write_global(*id, visit.slots.get(operand.slot), op.span, visit);
                }
            }
            OpKind::FunctionValue(function) => {
                self.indirect.push(*function);
                visit.fill(op.outputs, Tracked::UNKNOWN);
            }
            OpKind::Let => {
                self.take_inputs(op, visit);
                self.assign(op.outputs, visit, true);
            }
            OpKind::Builtin(call) => return self.builtin(call, op, visit),
            OpKind::Call { function, .. } => return self.call(*function, op, visit),
            OpKind::CallIndirect { .. } => {
                let taint = self.opaque(op, visit);
                if !op.disabled {
                    self.runs_code.get_or_insert(op.span);
                    self.check(taint, op.span, visit);
                }
            }
            OpKind::Tuple | OpKind::Untuple => {
                // A tuple keeps its items apart, so a selector in it stays one.
                self.take_inputs(op, visit);
                let taint = self.stack.iter().fold(Taint::None, |all, item| all.or(item.taint));
                self.opaque(op, visit);
                visit.fill(op.outputs, Tracked::unknown(taint.inexact()));
            }
            OpKind::Return => {
                self.leave(op, visit);
                return false;
            }
            _ => return self.control(op, visit),
        }
        true
    }

    fn number(&self, number: Number) -> Tracked {
        Tracked::of(match number {
            Number::Small(small) => Known::Int(KnownInt::Small(small)),
            Number::Large(index) => Known::Int(KnownInt::of(self.program.numbers.large(index))),
            Number::NaN => Known::Unknown,
        })
    }

    /// Makes the stack hold the inputs of `op`.
    #[inline(always)]
    fn take_inputs(&mut self, op: &Op, visit: &Visit<'_>) {
        self.stack.clear();
        let mut index = op.inputs.start;
        while index < op.inputs.end {
            self.stack.push(visit.slots.get(visit.slot(index)));
            index += 1;
        }
    }

    /// Assigns the values on the stack to `targets`, which lend them their names.
    fn assign(&mut self, targets: Run, visit: &mut Visit<'_>, receives: bool) {
        let mut index = 0;
        while index < targets.len() {
            let slot = visit.slot(targets.start + index as u32);
            let mut value = *self.stack.get(index).unwrap_or(&Tracked::UNKNOWN);
            index += 1;
            if let Some(name) = name_of(visit.code, slot) {
                let source = match visit.via {
                    _ if self.follows_body() => NameSource::Local(self.dispatch.calls),
                    Some(_) => NameSource::Helper,
                    None => NameSource::Receiver,
                };
                let is_helper = source == NameSource::Helper;
                if receives {
                    self.name(value, source, name);
                }
                // A helper's names mean less than its caller's.
                let is_loaded = matches!(value.kind, Known::Loaded(_) | Known::Cell(..));
                if !is_helper || (value.name.is_none() && !is_loaded) {
                    value.name = Some(name);
                }
            }
            visit.slots.set(slot, value);
        }
    }

    /// Notes the name, if the value was loaded from the storage and has had none.
    fn name(&mut self, value: Tracked, naming: NameSource, name: Name) {
        if let (Known::Loaded(read) | Known::MaybeLoaded(read) | Known::Cell(_, Some(read)), None) =
            (value.kind, value.name)
        {
            self.trace.reads[read].names.push((naming, name));
        }
        if naming == NameSource::Receiver {
            self.alias(value, name);
        }
    }

    /// An operation of unknown effect. Whatever it is given may be parsed in any way. Gives the taint
    /// of its results.
    fn opaque(&mut self, op: &Op, visit: &mut Visit<'_>) -> Taint {
        let mut operands = Operands::NONE;
        let mut index = op.inputs.start;
        while index < op.inputs.end {
            let value = visit.slots.get(visit.slot(index));
            index += 1;
            operands.add(value);
            if value.kind.opens_storage() && !op.disabled {
                self.lose(value, op.span);
            }
        }
        let taint = operands.result();
        visit.fill(op.outputs, Tracked::unknown(taint));
        taint
    }

    /// Where parsing through the value would start.
    fn cursor_behind(&self, value: Tracked) -> Option<Cursor> {
        match value.kind {
            Known::Cell(cell, _) => Some(Cursor { cell, at: Position::default() }),
            Known::Cursor(cursor) => Some(cursor),
            Known::Untracked(index) => Some(self.untracked_parts[index as usize].obstacle.cursor),
            _ => None,
        }
    }

    /// How well [`Self::cursor_behind`] describes the value.
    fn vicinity(&self, value: Tracked) -> Vicinity {
        match value.kind {
            Known::Cell(..) | Known::Cursor(_) => Vicinity::AtCursor,
            Known::Untracked(index) => self.untracked_parts[index as usize].vicinity,
            _ => Vicinity::AtCursorOrOutside,
        }
    }

    /// Notes that a value goes where it cannot be followed.
    fn lose(&mut self, value: Tracked, span: Span) {
        if let Some(cursor) = self.cursor_behind(value) {
            let message = "the storage is handed to code that cannot be followed";
            self.obstruct(Obstacle { cursor, reason: Reason::Opaque, message, span });
        }
    }

    /// Notes that code of unknown effect reads or writes the storage by itself.
    fn lose_root(&mut self, span: Span) {
        if !self.follows_body() {
            self.lose_everything(span);
        }
    }

    /// Notes code that may do anything, even to values that it is not given.
    fn lose_everything(&mut self, span: Span) {
        let message = "the storage may be used by code that cannot be followed";
        let cursor = Cursor { cell: CellId::ROOT, at: Position::default() };
        self.obstruct(Obstacle { cursor, reason: Reason::Opaque, message, span });
    }

    fn obstruct(&mut self, obstacle: Obstacle) {
        self.trace.cells[obstacle.cursor.cell].obstacles.push(obstacle);
    }

    /// Gives the index for a [`Known::Untracked`].
    fn add_untracked(&mut self, part: UntrackedPart) -> u32 {
        self.untracked_parts.push(part);
        self.untracked_parts.len() as u32 - 1
    }
}

impl Visit<'_> {
    /// The slot of the operand with this index.
    #[inline(always)]
    fn slot(&self, index: u32) -> Slot {
        self.code.operands.as_slice()[index as usize].slot
    }

    /// Gives all of `outputs` the same value.
    #[inline(always)]
    fn fill(&mut self, outputs: Run, value: Tracked) {
        let mut index = outputs.start;
        while index < outputs.end {
            self.slots.set(self.slot(index), value);
            index += 1;
        }
    }
}

/// The variable that a slot is, unless it is only a part of a tensor variable.
#[inline(always)]
fn name_of(code: &Routine, slot: Slot) -> Option<Name> {
    let (locals, index) = (code.local_slots.as_slice(), slot.index());
    let own = locals.get(index)?;
    let is_part = locals.get(index + 1) == Some(own) || (index > 0 && locals[index - 1] == *own);
    own.0.filter(|_| !is_part)
}
