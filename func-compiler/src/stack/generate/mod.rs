//! Code generation: one forward walk over a function's operations, with no search.
//!
//! The walk keeps a [`Model`] of the stack, which says what slot each entry holds. For each operation:
//!
//! 1. *Sweep*: drop the entries that nothing needs any more.
//! 2. *Gather* the inputs on top. An input is moved there if this is its last use, or else copied.
//! 3. Emit the instruction, and replace the inputs by the outputs in the model.
//!
//! For `int f(int a, int b, int c) { return c - a; }` the model starts as `a b c`. The sweep drops `b`
//! with `NIP`, gathering turns `a c` into `c a` with `SWAP`, and `SUB` follows.
//!
//! Where two paths meet, after a branch or at the end of a loop's body, the stack of one is made to
//! *conform* to the order of entries that the other has.

mod branch;
mod builtin;
mod call;
mod errors;
mod loops;
mod model;
mod moves;
mod straight;
#[cfg(test)]
mod tests;
mod try_catch;

pub(crate) use builtin::instruction_of;

use super::{BlockWord, Instruction, ListingItem};
use crate::{
    check::{Inlining, Program},
    diagnostic::Fallible,
    ir::{Block, Fault, Hazard, Op, OpKind, Point, Routine, Slot},
    limits,
    release::{Behaviour, Release},
    source::Span,
    tvm::Mnemonic,
};
use model::{Model, SlotSet};
use std::fmt::Write;

/// What the generator needs to know beyond one function.
pub(crate) struct Context<'a> {
    pub(crate) program: &'a Program,
    pub(crate) release: Release,
    /// By function id, the index of its procedure in the listing.
    pub(crate) procedures: &'a [u32],
    /// How much more `asm` text may be expanded.
    pub(crate) asm_room: &'a mut usize,
    /// Where stack comments go, if they are wanted.
    pub(crate) comments: Option<&'a mut Vec<String>>,
}

/// The function to generate.
pub(crate) struct Subject<'a> {
    pub(crate) code: &'a Routine,
    pub(crate) contains_try: bool,
    pub(crate) inlining: Inlining,
    pub(crate) span: Span,
}

/// A function's instructions before the peephole pass.
pub(crate) struct Generated {
    pub(crate) items: Vec<ListingItem>,
    pub(crate) hazards: Vec<Hazard>,
}

pub(crate) fn generate(context: Context<'_>, subject: &Subject<'_>) -> Fallible<Generated> {
    let Context { program, release, procedures, asm_room, comments } = context;
    let code = subject.code;
    let mut generator = Generator {
        program,
        release,
        procedures,
        asm_room,
        comments,
        code,
        depth_limit: if release.has(Behaviour::NoDepthLimit) {
            limits::OLD_STACK_DEPTH
        } else {
            256
        },
        unchecked: release.has(Behaviour::UncheckedInvariants),
        items: Vec::with_capacity(code.operands.len() / 2 + 4),
        hazards: Vec::new(),
        span: subject.span,
        needed: SlotSet::new(code.slot_count),
        marked: SlotSet::new(code.slot_count),
        wanted: Vec::new(),
        uses_alt_return: false,
        repeats: Vec::new(),
        endless: None,
        lost_return: None,
    };
    match generator.function(subject) {
        Ok(()) => Ok(Generated { items: generator.items, hazards: generator.hazards }),
        Err(stuck) => Err(generator.explain(stuck).into()),
    }
}

/// Why generation cannot go on.
#[derive(Clone, Copy, Debug)]
enum Stuck {
    TooDeep,
    /// A slot is wanted that is not on the stack.
    Missing(Slot),
    GlobalTooWide,
    CallTooWide,
    TooMuchAsm,
    /// An operation has `found` inputs or outputs where it must have `expected`.
    WrongCount {
        expected: u16,
        found: u16,
    },
}

type Step<T = ()> = Result<T, Stuck>;

/// How a `return` leaves the function from within a block.
#[derive(Clone, Copy, Default)]
struct Mode {
    /// Falling off the end would resume the enclosing code, so it takes `RETALT`.
    alt: bool,
    /// The block is pasted into a caller, so it must not jump away.
    inline: bool,
}

impl Mode {
    const LOOP: Self = Self { alt: true, inline: false };

    /// The mode of a nested block.
    fn nested(self, alt: bool) -> Self {
        Self { alt: self.alt || alt, inline: false }
    }
}

/// An operation, and what follows it in its block.
#[derive(Clone, Copy)]
struct Site<'a> {
    op: &'a Op,
    block: &'a Block,
    /// The index of the successor.
    next: usize,
    mode: Mode,
}

impl Site<'_> {
    fn successor(&self) -> &Point {
        self.block.point(self.next)
    }
}

/// Whether the walk of a block goes on after an operation.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Continues,
    Stops,
}

struct Generator<'a> {
    program: &'a Program,
    release: Release,
    procedures: &'a [u32],
    asm_room: &'a mut usize,
    comments: Option<&'a mut Vec<String>>,
    code: &'a Routine,
    /// The first stack position that may not be looked at.
    depth_limit: usize,
    unchecked: bool,
    items: Vec<ListingItem>,
    hazards: Vec<Hazard>,
    /// The source of the instructions now being emitted.
    span: Span,
    /// The slots needed at the current point.
    needed: SlotSet,
    /// Scratch space for one procedure at a time.
    marked: SlotSet,
    /// The operands that [`Self::gather`] will bring to the top next.
    wanted: Vec<moves::Wanted>,
    /// The function needs the prologue that points c1 at its exit.
    uses_alt_return: bool,
    /// The `repeat` loops whose bodies set tags, which are wrong if the body never runs.
    repeats: Vec<Span>,
    /// An `AGAINEND` loop whose block is still open, and the number of items when its body ended.
    endless: Option<(Span, usize)>,
    /// An `if` in an inlined try block whose `return` only ends that block.
    lost_return: Option<Span>,
}

impl Generator<'_> {
    fn function(&mut self, subject: &Subject<'_>) -> Step {
        let body = &self.code.body;
        let parameters =
            body.ops.first().map_or(&[][..], |params| self.code.operands(params.outputs));
        let mut model = Model::new(parameters.iter().map(|parameter| parameter.slot));
        // Only an old release's endless loop can keep a body from being marked no-return.
        let inline = subject.inlining == Inlining::Inline && body.is_no_return();
        self.block(body, &mut model, Mode { alt: false, inline })?;
        self.close_endless_loop();
        self.span = subject.span;

        let mut prologue = Vec::new();
        let isolated = subject.contains_try
            && subject.inlining != Inlining::None
            && !self.release.has(Behaviour::PlainCalls);
        let closing = match parameters.len() {
            count @ ..16 if isolated => {
                Some(Instruction::Numbers(count as i16, -1, Mnemonic::CALLXARGS))
            }
            count @ ..255 if isolated => Some(Instruction::CallWithManyArguments(count as u8)),
            _ if isolated => return Err(Stuck::CallTooWide),
            _ => (inline && self.uses_alt_return).then_some(Instruction::Plain(Mnemonic::EXECUTE)),
        };
        if let Some(closing) = closing {
            prologue.push(Instruction::Block(BlockWord::Continuation));
            self.emit(Instruction::Block(BlockWord::End));
            self.emit(closing);
        }
        if self.uses_alt_return {
            if !self.release.has(Behaviour::NoC2Save) {
                prologue.push(Instruction::Control(2, Mnemonic::SAVE));
            }
            prologue.push(Instruction::Plain(Mnemonic::SAMEALTSAVE));
        }
        if !prologue.is_empty() {
            self.items.splice(
                0..0,
                prologue
                    .into_iter()
                    .map(|instruction| ListingItem { instruction, span: subject.span }),
            );
        }
        Ok(())
    }

    #[inline(always)]
    fn emit(&mut self, instruction: Instruction) {
        self.items.push(ListingItem { instruction, span: self.span });
    }

    fn word(&mut self, word: BlockWord, site: Site<'_>) {
        self.span = site.op.span;
        if word.closes() {
            self.close_endless_loop();
        }
        self.emit(Instruction::Block(word));
    }

    /// `AGAINEND` repeats the whole rest of its block, with whatever was appended to the body.
    fn close_endless_loop(&mut self) {
        if let Some((span, end)) = self.endless.take()
            && self.items[end..]
                .iter()
                .any(|item| !matches!(item.instruction, Instruction::Comment(_)))
        {
            self.hazards.push(Hazard::new(Fault::CodeInsideEndlessLoop, span));
        }
    }

    /// Makes `needed` the set at a point that stores one.
    fn load(&mut self, point: &Point) {
        self.needed.clear();
        for live in self.code.live(point).unwrap_or_default() {
            self.needed.set(live.slot(), live.is_needed());
        }
    }

    /// Whether a slot is in a stored live set at all, needed or not.
    fn is_present(&self, slot: Slot, point: &Point) -> bool {
        self.code.live(point).unwrap_or_default().iter().any(|live| live.slot() == slot)
    }

    fn block(&mut self, block: &Block, model: &mut Model, mode: Mode) -> Step {
        self.rest_of_block(block, 0, model, mode)
    }

    fn rest_of_block(
        &mut self,
        block: &Block,
        mut next: usize,
        model: &mut Model,
        mode: Mode,
    ) -> Step {
        let ops = block.ops.as_slice();
        self.load(block.point(next));
        while next < ops.len() {
            let op = &ops[next];
            next += 1;
            self.span = op.span;
            self.opening_sweep(model)?;
            if op.kind.is_straight() {
                self.advance(op, block.point(next));
                self.straight(op, model)?;
            } else if self.control(Site { op, block, next, mode }, model)? == Flow::Stops {
                return Ok(());
            } else {
                self.load(block.point(next));
            }
        }
        self.opening_sweep(model)
    }

    #[inline(always)]
    fn opening_sweep(&mut self, model: &mut Model) -> Step {
        self.comment(model);
        self.sweep(model)?;
        self.comment(model);
        Ok(())
    }

    /// Moves `needed` across a straight-line operation, to its successor.
    fn advance(&mut self, op: &Op, successor: &Point) {
        if self.code.live(successor).is_some() {
            return self.load(successor);
        }
        let operands = self.code.operands.as_slice();
        let (mut input, mut output) = (op.inputs.start as usize, op.outputs.start as usize);
        while input < op.inputs.end as usize {
            self.needed.set(operands[input].slot, operands[input].needed_after);
            input += 1;
        }
        while output < op.outputs.end as usize {
            self.needed.set(operands[output].slot, operands[output].needed_after);
            output += 1;
        }
    }

    fn control(&mut self, site: Site<'_>, model: &mut Model) -> Step<Flow> {
        match &site.op.kind {
            OpKind::Return => {
                let returned: Vec<_> =
                    self.code.operands(site.op.inputs).iter().map(|input| input.slot).collect();
                self.conform(model, &returned)?;
                if site.mode.alt && self.uses_alt_return {
                    self.emit(Instruction::Plain(Mnemonic::RETALT));
                }
                self.comment(model);
                return Ok(Flow::Stops);
            }
            OpKind::If(control) => return self.branch(site, &control.blocks, model),
            OpKind::Forever(control) => return self.forever(site, &control.blocks[0], model),
            OpKind::Repeat(control) => self.repeat(site, control, model)?,
            OpKind::Until(control) => self.until(site, &control.blocks[0], model)?,
            OpKind::While(control) => self.while_loop(site, &control.blocks, model)?,
            OpKind::Try(control) => self.try_catch(site, &control.blocks, model)?,
            _ => {}
        }
        Ok(Flow::Continues)
    }

    /// Adds a stack comment, if they are wanted and the model has changed since the last.
    #[inline(always)]
    fn comment(&mut self, model: &mut Model) {
        if self.comments.is_some() && model.changed && !model.silent {
            self.write_comment(model);
        }
    }

    fn write_comment(&mut self, model: &mut Model) {
        model.changed = false;
        let mut text = String::new();
        for entry in model.entries() {
            // Writing to a string cannot fail.
            let _ = match self.code.local_slots.get(entry.slot.index()) {
                Some(&(Some(name), _)) => write!(text, " {}", self.program.names.text(name)),
                _ => write!(text, " _{}", entry.slot.0),
            };
            if let Some(value) = entry.tag.and_then(|tag| self.program.numbers.value(tag)) {
                let _ = write!(text, "={value}");
            }
        }
        if let Some(comments) = &mut self.comments {
            comments.push(text);
            let index = comments.len() as u32 - 1;
            self.emit(Instruction::Comment(index));
        }
    }
}
