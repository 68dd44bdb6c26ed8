//! Code for the operations that have no blocks. `needed` is already that of the successor.

use super::{
    Generator, Step, Stuck,
    model::{Entry, Model},
    moves::Wanted,
};
use crate::{
    arena::Run,
    ir::{Fault, Hazard, Op, OpKind, Slot},
    number::Number,
    stack::{ConstantPush, Instruction},
    tvm::Mnemonic,
};

/// The most slots that a global can be unpacked into.
pub(super) const GLOBAL_WIDTH: usize = 15;

fn pack(count: usize) -> Instruction {
    match count {
        1 => Instruction::Plain(Mnemonic::SINGLE),
        2 => Instruction::Plain(Mnemonic::PAIR),
        3 => Instruction::Plain(Mnemonic::TRIPLE),
        _ => Instruction::Number(count.min(i16::MAX as usize) as i16, Mnemonic::TUPLE),
    }
}

fn unpack(count: usize) -> Instruction {
    match count {
        1 => Instruction::Plain(Mnemonic::UNSINGLE),
        2 => Instruction::Plain(Mnemonic::UNPAIR),
        3 => Instruction::Plain(Mnemonic::UNTRIPLE),
        _ => Instruction::Number(count as i16, Mnemonic::UNTUPLE),
    }
}

pub(super) fn expect_count(expected: usize, found: usize) -> Step {
    let count = |count: usize| count.try_into().unwrap_or(u16::MAX);
    if expected == found {
        Ok(())
    } else {
        Err(Stuck::WrongCount { expected: count(expected), found: count(found) })
    }
}

impl Generator<'_> {
    pub(super) fn straight(&mut self, op: &Op, model: &mut Model) -> Step {
        match op.kind {
            // These three ignore `disabled` and look at what is needed now. So they are generated
            // if a later round has found a use for them, as in the official compiler.
            OpKind::Int(number) if self.needs_any(op.outputs) => {
                return self.integer(number, op, model);
            }
            OpKind::Slice(hex) if self.needs_any(op.outputs) => {
                self.emit(Instruction::Constant(ConstantPush::Slice(hex)))
            }
            OpKind::Let => return self.assign(op, model),
            _ if op.disabled => return Ok(()),
            OpKind::ReadGlobal(global) if self.needs_any(op.outputs) => {
                self.emit(Instruction::Global(global.0, Mnemonic::GETGLOB));
                match op.outputs.len() {
                    1 => {}
                    width @ ..=GLOBAL_WIDTH => self.emit(unpack(width)),
                    _ => return Err(Stuck::GlobalTooWide),
                }
            }
            OpKind::WriteGlobal(global) if !op.inputs.is_empty() => {
                if self.take_inputs(op, model)? > 1 {
                    self.emit(pack(op.inputs.len()));
                }
                self.emit(Instruction::Global(global.0, Mnemonic::SETGLOB));
            }
            OpKind::FunctionValue(function) if self.needs_any(op.outputs) => {
                self.function_value(function)?
            }
            OpKind::Builtin(ref call) => return self.call_builtin(call, op, model),
            OpKind::Call { function, .. } => return self.call(function, op, model),
            OpKind::CallIndirect { .. } => {
                let operands = self.take_inputs(op, model)?;
                self.counted_call(operands.saturating_sub(1), op.outputs.len())?;
            }
            OpKind::Tuple => {
                self.take_inputs(op, model)?;
                self.emit(pack(op.inputs.len()));
            }
            OpKind::Untuple => {
                expect_count(1, op.inputs.len())?;
                self.take_inputs(op, model)?;
                self.emit(unpack(op.outputs.len()));
            }
            _ => return Ok(()),
        }
        self.add_outputs(op, model);
        Ok(())
    }

    fn needs_any(&self, outputs: Run) -> bool {
        let (operands, mut index) = (self.code.operands.as_slice(), outputs.start as usize);
        while index < outputs.end as usize && !self.needed.contains(operands[index].slot) {
            index += 1;
        }
        index < outputs.end as usize
    }

    /// Adds an input to those to be gathered, unless a built-in has absorbed it.
    #[inline(always)]
    pub(super) fn want(&mut self, operand: usize) {
        let input = &self.code.operands.as_slice()[operand];
        if !input.absorbed {
            self.wanted.push(Wanted { slot: input.slot, moved: input.last_use });
        }
    }

    /// Gathers the inputs in order for an instruction that consumes them. Returns their number.
    pub(super) fn take_inputs(&mut self, op: &Op, model: &mut Model) -> Step<usize> {
        let mut input = op.inputs.start as usize;
        while input < op.inputs.end as usize {
            self.want(input);
            input += 1;
        }
        self.take_wanted(model)
    }

    pub(super) fn take_wanted(&mut self, model: &mut Model) -> Step<usize> {
        let count = self.gather(model)?;
        model.remove(count);
        Ok(count)
    }

    pub(super) fn add_outputs(&self, op: &Op, model: &mut Model) {
        let mut output = op.outputs.start as usize;
        while output < op.outputs.end as usize {
            model.add(Entry::of(self.code.operands.as_slice()[output].slot));
            output += 1;
        }
    }

    /// An equal literal that is on the stack is copied, however deep it lies and however short it is.
    fn integer(&mut self, number: Number, op: &Op, model: &mut Model) -> Step {
        let slot = self.code.operands.as_slice()[op.outputs.start as usize].slot;
        let mut position = 0;
        while position < model.height()
            && !matches!(model.at(position).tag, Some(tag) if tag == number)
        {
            position += 1;
        }
        if position == model.height() {
            self.emit(Instruction::Constant(ConstantPush::Int(number)));
            model.add(Entry { tag: Some(number), ..Entry::of(slot) });
            return Ok(());
        }
        let equal = *model.at(position);
        if let Some(repeat) = equal.unless_skipped {
            let repeat = self.repeats[repeat.get() as usize - 1];
            self.hazards.push(Hazard::new(Fault::RepeatReusesLiteral, op.span).with_other(repeat));
        }
        let copy = self.duplicate(model, equal.slot)?;
        model.at_mut(copy).slot = slot;
        model.changed = true;
        Ok(())
    }

    /// Makes sure that a slot has a second entry, and returns the position of the upper one.
    fn duplicate(&mut self, model: &mut Model, slot: Slot) -> Step<usize> {
        let position = self.find(model, slot)?;
        if model.may_have_twins && model.find(slot, position + 1).is_some() {
            return Ok(position);
        }
        // The official search for a second entry looks at the whole stack.
        if model.height() > self.depth_limit {
            return Err(Stuck::TooDeep);
        }
        self.push(model, position)?;
        Ok(0)
    }

    /// An assignment renames entries, and emits only the pushes that keep a source alive.
    fn assign(&mut self, op: &Op, model: &mut Model) -> Step {
        let (sources, targets) = (self.code.operands(op.inputs), self.code.operands(op.outputs));
        // A source's entry goes to the last target that wants it, and copies to the others.
        self.marked.clear();
        let mut pair = targets.len();
        while pair > 0 {
            pair -= 1;
            let source = &sources[pair];
            if self.needed.contains(targets[pair].slot) {
                self.wanted.push(Wanted {
                    slot: source.slot,
                    moved: source.last_use && !self.marked.contains(source.slot),
                });
                self.marked.set(source.slot, true);
            }
        }
        // In `(a, b) = (b, a)`, an entry renamed too early would be taken for the next source. So
        // entries first get numbers that no slot has, and their real slots at the end.
        let waiting = self.code.slot_count;
        self.marked.clear();
        while pair < targets.len() {
            if self.needed.contains(targets[pair].slot)
                && let Some(Wanted { slot, moved }) = self.wanted.pop()
            {
                let found =
                    if moved { self.find(model, slot) } else { self.duplicate(model, slot) };
                match found {
                    // Without their assertions, the older releases rename a cell above the top.
                    Err(Stuck::Missing(_)) if moved && self.unchecked => self.note_lost_variable(),
                    found => model.at_mut(found?).slot = Slot((waiting + pair) as u32),
                }
                model.changed = true;
                self.marked.set(targets[pair].slot, true);
            }
            pair += 1;
        }
        let mut position = 0;
        while position < model.height() {
            let entry = model.at_mut(position);
            if entry.slot.index() >= waiting && entry.slot.index() - waiting < targets.len() {
                entry.slot = targets[entry.slot.index() - waiting].slot;
            } else if self.marked.contains(entry.slot) {
                *entry = Entry::of(Entry::NO_SLOT);
            }
            position += 1;
        }
        Ok(())
    }
}
