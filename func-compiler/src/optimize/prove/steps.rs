//! Carries out one build's steps on symbolic values, as far as that build can go alone.

use super::{
    Doubt, Proven, Prover,
    control::{Continuation, ContinuationId, Loop, LoopId, Place, VALUE_REGISTERS},
    ledger::{Expense, FREE_STACK},
    machine::{Entry, Machine, NO_BASE, OWN_CODE},
};
use crate::{
    asm::{
        decode::{FIRST_LOAD_GAS, LATER_LOAD_GAS, LoopKind, MeteredStep, MicroStep, shuffled},
        primitive::{Primitive, has_valid_exit_code},
        value::{Sort, Value},
    },
    cell::{Cell, dict::Dict},
    optimize::verify::TermKind,
    tvm::Mnemonic::*,
    writer::methods::{ID_BITS, key_bits, key_of},
};

const NEW_CELL_GAS: u32 = 500;

/// How many entries a call passes to a stack of its own, and how many it gets back unless that is all.
type Counts = (usize, Option<usize>);

/// Why a machine waits for the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// It is about to branch on this value.
    Fork(Value),
    /// It is about to start a loop.
    Loop,
    Again(LoopId),
    Returned,
    Thrown,
    /// It has found a method in the dictionary, and was asked to stop there.
    Method,
}

impl Prover<'_> {
    /// `side` is 0 for the default build, and 1 for the optimised.
    pub(super) fn run(&mut self, machine: &mut Machine, side: usize) -> Proven<Stop> {
        loop {
            self.fuel = self.fuel.checked_sub(1).ok_or(Doubt::TooLong)?;
            let at = machine.at;
            let stop = match at {
                Place::At(block, index) => {
                    let step = self.step_at(block, index);
                    machine.at = Place::At(block, index + 1);
                    self.step(machine, side, &step)?
                }
                Place::BodyEnd(own) if self.controls.get_loop(own).kind != LoopKind::Until => {
                    machine.at = Place::Again(own);
                    None
                }
                Place::BodyEnd(_) | Place::TestEnd(_) => Some(Stop::Fork(machine.peek(0)?)),
                Place::Again(own) => Some(Stop::Again(own)),
                Place::Returned => Some(Stop::Returned),
                Place::Thrown => Some(Stop::Thrown),
                _ => return Err(Doubt::Differs("the code jumps out of the contract")),
            };
            let Some(stop) = stop else { continue };
            if stop != Stop::Method {
                machine.at = at;
            }
            let Stop::Fork(condition) = stop else { return Ok(stop) };
            let mut history = machine.history;
            self.symbols.terms.check_number(condition, &mut history);
            machine.risk(history);
            match self.symbols.truth(condition, &[]) {
                Some(truth) => self.branch(machine, truth)?,
                None => return Ok(stop),
            }
        }
    }

    /// The arm of `IFRET` is a block without steps.
    fn step_at(&self, block: usize, index: usize) -> MicroStep {
        self.blocks[block].get(index).cloned().unwrap_or(MicroStep::Metered(MeteredStep::Return(0)))
    }

    fn pop_code(&mut self, m: &mut Machine) -> Proven<ContinuationId> {
        match m.pop()? {
            Entry::Code(code) => Ok(code),
            Entry::Value(Value::Method(id)) if self.method_blocks.contains_key(&id) => {
                Ok(self.controls.plain(Place::At(self.method_blocks[&id], 0)))
            }
            _ => Err(Doubt::Unreadable),
        }
    }

    fn pop_continuation(&mut self, m: &mut Machine) -> Proven<Continuation> {
        self.pop_code(m).map(|code| self.controls.get(code))
    }

    /// Passes over the step that a machine waits at, and gives it.
    fn take_step(&self, machine: &mut Machine) -> Proven<MicroStep> {
        let Place::At(block, index) = machine.at else { return Err(Doubt::Unreadable) };
        machine.at = Place::At(block, index + 1);
        Ok(self.step_at(block, index))
    }

    /// Carries out a step, unless it is one to stop at.
    fn step(&mut self, m: &mut Machine, side: usize, step: &MicroStep) -> Proven<Option<Stop>> {
        match *step {
            MicroStep::Exchange(..) | MicroStep::Copy(_) | MicroStep::Pop(_) => {
                shuffled(step, &mut m.stack).ok_or(Doubt::Differs("the stack is too low"))?
            }
            MicroStep::Constant(value) => m.push_values([value]),
            MicroStep::Apply(primitive) => return self.apply(m, side, primitive),
            MicroStep::Code(block) => {
                m.stack.push(Entry::Code(self.controls.plain(Place::At(block, 0))))
            }
            MicroStep::Execute => self.call(m, side, None)?,
            MicroStep::CallById(None) => {
                m.push_values([m.c3]);
                self.call(m, side, None)?
            }
            MicroStep::If(_) | MicroStep::Jump(_) => return Ok(Some(Stop::Fork(m.peek(1)?))),
            MicroStep::IfElse => return Ok(Some(Stop::Fork(m.peek(2)?))),
            MicroStep::Loop(_) | MicroStep::Metered(MeteredStep::RepeatRest) => {
                return Ok(Some(Stop::Loop));
            }
            MicroStep::ReturnAlt => self.resume(m, 1)?,
            MicroStep::SameAltSave => {
                let mut c0 = self.controls.get(m.controls[0]);
                c0.controls[1].get_or_insert(m.controls[1]);
                let c0 = self.controls.name(c0);
                m.controls[..2].fill(c0);
            }
            MicroStep::Dispatch(ref methods) => return self.dispatch(m, side, methods),
            MicroStep::Metered(ref step) => self.metered(m, side, step)?,
            MicroStep::CallById(Some(_)) | MicroStep::Function(_) => return Err(Doubt::Unreadable),
        }
        Ok(None)
    }

    fn metered(&mut self, m: &mut Machine, side: usize, step: &MeteredStep) -> Proven {
        match *step {
            MeteredStep::Gas(gas) => m.spend(gas, gas),
            MeteredStep::Return(gas) => {
                m.spend(gas, gas);
                self.resume(m, 0)?
            }
            MeteredStep::Load(ref cell) if cell.bits().len() > 0 => {
                m.expenses.push(Expense::Load(self.book.number(cell)))
            }
            MeteredStep::Load(ref cell) | MeteredStep::LoadData(ref cell) => {
                m.expenses.push(Expense::LoadData(self.book.number(cell)))
            }
            MeteredStep::PushRegister(1) => m.stack.push(Entry::Code(m.controls[1])),
            MeteredStep::PushRegister(_) => {
                let site = m.save([&m.globals[..], &[m.history]].concat(), &mut self.controls);
                m.stack.push(Entry::Globals(site));
            }
            MeteredStep::SaveRegister(register) => {
                let mut code = self.pop_continuation(m)?;
                let slot = VALUE_REGISTERS.iter().position(|&it| it == register);
                let earlier = match (register, slot, m.pop()?) {
                    (1, _, Entry::Code(c1)) => code.controls[1].replace(c1),
                    (7, Some(slot), Entry::Globals(site)) => code.values[slot].replace(site),
                    (3..=5, Some(slot), Entry::Value(value)) => {
                        code.values[slot].replace(m.save(vec![value], &mut self.controls))
                    }
                    _ => return Err(Doubt::Unreadable),
                };
                once(earlier)?;
                m.stack.push(Entry::Code(self.controls.name(code)));
            }
            MeteredStep::SaveHandler => {
                let mut c0 = self.controls.get(m.controls[0]);
                once(c0.controls[2].replace(m.controls[2]))?;
                m.controls[0] = self.controls.name(c0);
            }
            MeteredStep::Capture => {
                let [Value::Small(count @ 0..), Value::Small(-1)] = m.pop_values(2)?[..] else {
                    return Err(Doubt::Unreadable);
                };
                let mut code = self.pop_continuation(m)?;
                let mut captured = m.pop_values(count as usize)?;
                let beyond = captured.len().saturating_sub(FREE_STACK) as u32;
                m.spend(beyond, beyond);
                captured.push(NO_BASE);
                once(code.stack.replace(m.save(captured, &mut self.controls)))?;
                m.stack.push(Entry::Code(self.controls.name(code)));
            }
            MeteredStep::CountedCall => {
                let [Value::Small(takes @ 0..), Value::Small(gives @ -1..)] = m.pop_values(2)?[..]
                else {
                    return Err(Doubt::Unreadable);
                };
                self.call(m, side, Some((takes as usize, gives.try_into().ok())))?
            }
            MeteredStep::Try => {
                let mut handler = self.pop_continuation(m)?;
                let body = self.pop_code(m)?;
                let after =
                    Continuation { controls: m.controls.map(Some), ..Continuation::at(m.at) };
                let after = self.controls.name(after);
                // What a handler does not restore, it finds as the code that threw has left it.
                if handler.values[usize::from(!self.claim.may_set_c3)..].contains(&None) {
                    return Err(Doubt::Unreadable);
                }
                handler.controls[1].get_or_insert(self.controls.plain(Place::Nowhere));
                once(
                    handler.controls[0]
                        .replace(after)
                        .or(handler.controls[2].replace(m.controls[2])),
                )?;
                m.controls =
                    [after, self.controls.plain(Place::Nowhere), self.controls.name(handler)];
                self.jump(m, body)?
            }
            MeteredStep::RepeatRest | MeteredStep::Unknown => return Err(Doubt::Unreadable),
        }
        Ok(())
    }

    fn apply(
        &mut self,
        m: &mut Machine,
        side: usize,
        primitive: Primitive,
    ) -> Proven<Option<Stop>> {
        let global =
            (primitive.immediate as usize).checked_sub(1).filter(|&it| it < m.globals.len());
        match (primitive.name(), primitive.immediate, global) {
            (CONDSEL, ..) => return Ok(Some(Stop::Fork(m.peek(2)?))),
            _ if primitive.conditional_throw().is_some()
                && has_valid_exit_code(&[m.peek(1)?, m.peek(0)?]) =>
            {
                return Ok(Some(Stop::Fork(m.peek(0)?)));
            }
            (CALLXARGS, counts, _) => {
                self.call(m, side, Some((counts as usize / 16, Some(counts as usize % 16))))?
            }
            (GASCONSUMED, ..) if side == 1 && self.gas_before_guard.is_some() => {
                let most = |expense: &Expense| {
                    if let Expense::Gas(_, most) = *expense { most } else { FIRST_LOAD_GAS }
                };
                let spent: u32 =
                    m.expenses.iter().map(most).chain(self.gas_before_guard.take()).sum();
                m.push_values([Value::Small(spent as i32)])
            }
            (PUSHCTR, 3, _) => m.push_values([m.c3]),
            (PUSHCTR | PUSHROOT, ..) => m.push_values([self
                .symbols
                .terms
                .plain(TermKind::Applied(primitive), &[m.history])]),
            (GETGLOB, _, Some(global)) => m.push_values([m.globals[global]]),
            // It pays for each entry of the tuple of globals, unless it adds a null at the end.
            (SETGLOB, number, Some(global)) => {
                let value = m.pop_values(1)?[0];
                let is_known = self.symbols.terms.sort(value) != Sort::Any;
                m.spend(
                    if is_known { number as u32 + 1 } else { 0 },
                    self.claim.global_count as u32 + 1,
                );
                m.globals[global] = value;
            }
            // It is `ENDC` and `STREF`, except that it pays for the cell only once that fits.
            (STBREF, ..) => {
                let mut operands = m.pop_values(2)?;
                operands[0] = self.evaluate(m, Primitive::named(ENDC), &operands[..1])[0];
                let builder = self.evaluate(m, Primitive::named(STREF), &operands);
                m.push_values(builder);
                m.spend(NEW_CELL_GAS, NEW_CELL_GAS);
            }
            _ => self.compute(m, primitive)?,
        }
        Ok(None)
    }

    /// Gives a primitive's results, and adds it to the history if it may throw or has an effect.
    fn evaluate(
        &mut self,
        m: &mut Machine,
        primitive: Primitive,
        operands: &[Value],
    ) -> Vec<Value> {
        let mut history = m.history;
        let results = self.symbols.apply(primitive, operands, &mut history);
        m.risk(history);
        results
    }

    fn compute(&mut self, m: &mut Machine, primitive: Primitive) -> Proven {
        let operands = m.pop_values(primitive.arity().0)?;
        let results = self.evaluate(m, primitive, &operands);
        m.push_values(results);
        // These prices do not cancel out, since one build may do without the instruction.
        match (primitive.name(), primitive.immediate) {
            (ENDC | HASHSU, _) => m.spend(NEW_CELL_GAS, NEW_CELL_GAS),
            (CTOS, _) if self.symbols.is(operands[0], Sort::BuiltCell) => {
                m.spend(LATER_LOAD_GAS, FIRST_LOAD_GAS)
            }
            (POPCTR, 3) => m.c3 = operands[0],
            _ if primitive.always_throws() => m.at = Place::Thrown,
            _ => {}
        }
        Ok(())
    }

    /// Takes one way at the fork that a machine waits at.
    pub(super) fn branch(&mut self, m: &mut Machine, truth: bool) -> Proven {
        if let Place::TestEnd(id) | Place::BodyEnd(id) = m.at {
            let own = self.controls.get_loop(id);
            m.pop()?;
            match (own.kind, truth) {
                (LoopKind::While, true) => self.start_part(m, own.body, Place::BodyEnd(id))?,
                (LoopKind::Until, false) => m.at = Place::Again(id),
                _ => self.jump(m, own.after)?,
            }
            return Ok(());
        }
        let (arm, is_call) = match self.take_step(m)? {
            MicroStep::If(when) => (Some(self.pop_code(m)?).filter(|_| when == truth), true),
            MicroStep::Jump(when) => (Some(self.pop_code(m)?).filter(|_| when == truth), false),
            MicroStep::IfElse => {
                (Some([self.pop_code(m)?, self.pop_code(m)?][usize::from(truth)]), true)
            }
            MicroStep::Apply(primitive) => {
                let mut operands = m.pop_values(primitive.arity().0)?;
                let Some((when, throw)) = primitive.conditional_throw() else {
                    m.push_values([operands[if truth { 1 } else { 2 }]]);
                    return Ok(());
                };
                if when == truth {
                    operands.pop();
                    m.push_values(operands);
                    self.compute(m, throw)?;
                }
                return Ok(());
            }
            _ => return Err(Doubt::Unreadable),
        };
        m.pop()?;
        let Some(arm) = arm else { return Ok(()) };
        if is_call {
            m.controls[0] = m.rest(&mut self.controls);
        }
        self.jump(m, arm)
    }

    /// Takes the operands of the loop that a machine waits at. Gives it, and the count if it has one.
    pub(super) fn open_loop(&mut self, m: &mut Machine) -> Proven<(LoopId, Option<Value>)> {
        let own = match self.take_step(m)? {
            MicroStep::Loop(kind) => {
                let body = self.pop_code(m)?;
                let test = (kind == LoopKind::While).then(|| self.pop_code(m)).transpose()?;
                Loop { kind, test, body, after: m.rest(&mut self.controls) }
            }
            _ => {
                let body = self.controls.plain(m.at);
                Loop { kind: LoopKind::Forever, test: None, body, after: m.controls[0] }
            }
        };
        let count = m.pop_values(usize::from(own.kind == LoopKind::Repeat))?.pop();
        if let Some(count) = count {
            m.risk(self.symbols.terms.plain(TermKind::Trip, &[m.history, count]));
        }
        let id = self.controls.name_loop(own);
        (m.at, m.controls[0]) = (Place::Again(id), self.controls.plain(Place::Nowhere));
        Ok((id, count))
    }

    pub(super) fn start_trip(&mut self, m: &mut Machine, id: LoopId) -> Proven {
        match self.controls.get_loop(id) {
            Loop { test: Some(test), .. } => self.start_part(m, test, Place::TestEnd(id)),
            Loop { body, .. } => self.start_part(m, body, Place::BodyEnd(id)),
        }
    }

    fn start_part(&mut self, m: &mut Machine, code: ContinuationId, end: Place) -> Proven {
        m.controls[0] = self.controls.plain(end);
        self.jump(m, code)
    }

    /// Returns through c0 or c1.
    fn resume(&mut self, m: &mut Machine, register: usize) -> Proven {
        let nowhere = self.controls.plain(Place::Nowhere);
        let to = std::mem::replace(&mut m.controls[register], nowhere);
        m.controls[0] = nowhere;
        self.jump(m, to)
    }

    pub(super) fn jump(&mut self, m: &mut Machine, to: ContinuationId) -> Proven {
        let to = self.controls.get(to);
        if let Some(site) = to.stack {
            let mut below = m.saved_at(site)?;
            let passed = m.pop_values(to.takes.unwrap_or(m.stack.len()))?;
            m.stack.clear();
            m.base = below.pop().ok_or(Doubt::Unreadable)?;
            m.push_values(below.into_iter().chain(passed));
            let beyond = m.stack.len().saturating_sub(FREE_STACK) as u32;
            m.expenses.push(if m.base == NO_BASE {
                Expense::Gas(0, beyond)
            } else {
                Expense::Stack(m.stack.len())
            });
        }
        for (register, saved) in m.controls.iter_mut().zip(to.controls) {
            *register = saved.unwrap_or(*register);
        }
        for (register, site) in VALUE_REGISTERS.into_iter().zip(to.values) {
            let Some(mut values) = site.map(|site| m.saved_at(site)).transpose()? else { continue };
            let content = values.pop().ok_or(Doubt::Unreadable)?;
            match register {
                3 => m.c3 = content,
                _ => {
                    m.history = self
                        .symbols
                        .terms
                        .plain(TermKind::Restored(register), &[m.history, content])
                }
            }
            if register == 7 {
                m.globals = values;
            }
        }
        m.at = to.at;
        Ok(())
    }

    /// Calls what is on top. With counts of its arguments and results, it gets a stack of its own.
    fn call(&mut self, m: &mut Machine, side: usize, counts: Option<Counts>) -> Proven {
        let code = match m.stack.last() {
            Some(Entry::Value(OWN_CODE)) if !self.is_recursive(m.peek(1)?) => {
                m.pop()?;
                self.controls.plain(Place::At(self.builds[side].root, 0))
            }
            Some(&Entry::Value(code)) if !matches!(code, Value::Method(0..)) => {
                m.pop()?;
                return self.call_unseen(m, code, counts);
            }
            _ => self.pop_code(m)?,
        };
        let mut back = Continuation::returning_to(m.at, m.controls[0]);
        if let Some((takes, gives)) = counts {
            let (arguments, mut below) = (m.pop_values(takes)?, m.pop_values(m.stack.len())?);
            below.push(std::mem::replace(&mut m.base, NO_BASE));
            (back.stack, back.takes) = (Some(m.save(below, &mut self.controls)), gives);
            m.spend(0, takes.saturating_sub(FREE_STACK) as u32);
            m.push_values(arguments);
        }
        m.controls[0] = self.controls.name(back);
        self.jump(m, code)
    }

    fn is_recursive(&self, id: Value) -> bool {
        matches!(id, Value::Small(id) if self.claim.methods.get(&id).is_some_and(|it| it.is_recursive))
    }

    /// A call that is not followed. Both builds must make it, with the same arguments and globals.
    fn call_unseen(&mut self, m: &mut Machine, code: Value, counts: Option<Counts>) -> Proven {
        let is_foreign = self.symbols.is_blessed(code);
        if !is_foreign {
            self.rely_on_callees()?;
        } else if code != m.c3 {
            // Only the new code of an upgrade is trusted to return as a function does.
            return Err(Doubt::Unreadable);
        } else if matches!(m.peek(0), Ok(Value::Small(-1 | 0)))
            && !self.symbols.is_blessed_cell(code)
        {
            // Without the price of a load, this call might come cheaply enough to pass a guard.
            return Err(Doubt::Differs("new code takes a call for a transaction"));
        }
        let method = match m.peek(0) {
            Ok(Value::Small(id)) if code == m.c3 => self.claim.methods.get(&id),
            _ => None,
        };
        let by_id = || method?.signature.map(|(takes, gives)| (takes + 1, Some(gives)));
        let Some((takes, Some(gives))) = counts.or_else(by_id) else {
            return Err(Doubt::Unreadable);
        };
        let parts = [&m.pop_values(takes)?[..], &m.globals, &[code, m.c3, m.history]].concat();
        let call = self.symbols.terms.plain(TermKind::Unseen(gives, counts.is_some()), &parts);
        match counts {
            Some(_) => m.expenses.push(Expense::Stack(m.stack.len())),
            None if is_foreign => {}
            None => m.expenses.push(Expense::SharedStack(m.stack.len())),
        }
        m.risk(call);
        let mut result = |index| self.symbols.terms.plain(TermKind::Result(index), &[call]);
        m.push_values((0..gives).map(&mut result));
        m.globals.iter_mut().zip(gives..).for_each(|(global, index)| *global = result(index));
        if !is_foreign && method.is_some_and(|it| it.may_set_c3) {
            m.c3 = result(usize::MAX);
        }
        Ok(())
    }

    fn dispatch(&mut self, m: &mut Machine, side: usize, methods: &Cell) -> Proven<Option<Stop>> {
        let Value::Small(id) = m.peek(0)? else { return Err(Doubt::Unreadable) };
        if self.builds[side].dictionary.as_ref().is_none_or(|it| it.hash() != methods.hash()) {
            return Err(Doubt::Differs("the dictionary is not the root's first reference"));
        }
        let (methods, key) = (Dict::new(Some(methods.clone()), ID_BITS), key_bits(key_of(id)));
        let cells = methods.cells_read(&key).map_err(|_| Doubt::Unreadable)?;
        m.expenses.extend(cells.iter().map(|cell| Expense::Load(self.book.number(cell))));
        let Some(&(_, block)) = self.builds[side].methods.get(&id) else { return Ok(None) };
        m.pop()?;
        m.at = Place::At(block, 0);
        Ok(self.stops_at_method.then_some(Stop::Method))
    }
}

/// Saving a register twice fails or does nothing, by the version of TVM.
fn once<T>(earlier: Option<T>) -> Proven {
    earlier.map_or(Ok(()), |_| Err(Doubt::Unreadable))
}
