//! Which constants reach the arguments of calls, also through the parameters of helper functions.
//!
//! ```func
//! () pay(cell message, int mode) impure { send_raw_message(message, mode); }
//! () recv_internal(cell message, slice body) impure { pay(message, mode::rest() + 128); }
//! ```
//!
//! One pass over each function notes two [`Argument`]s here: `pay` hands on its second parameter,
//! and is itself given 192. Asked what reaches the mode of `send_raw_message`, [`Constants::reaching`]
//! follows the first to the second.
//!
//! A value is forgotten as soon as the code tests it, since the test may keep it from the call.

use super::subject::Subject;
use crate::{
    asm::words,
    check::{Builtin, Function, FunctionId, FunctionKind},
    collections::Set,
    diagnostic::{Code, Diagnostic},
    ir::{Block, BuiltinCall, Form, Op, OpKind, Routine},
    number::Number,
    source::Span,
};

/// What is known of an integer.
#[derive(Clone, Copy)]
enum Known {
    /// One of two constants, as from `c ? a : b`. Mostly they are the same.
    Constant([i64; 2]),
    /// The unchanged parameter with this index, counted in stack entries.
    Parameter(usize),
}

/// An input of a call about which something is known.
struct Argument {
    caller: FunctionId,
    index: usize,
    known: Known,
    call: Span,
    is_in_try: bool,
}

/// A constant that reaches one of the parameters that were asked about.
pub(super) struct Arrival {
    pub(super) value: i64,
    /// The call that is given the constant.
    call: Span,
    pub(super) caller: FunctionId,
    /// The call that it ends up in, if that is another one.
    destination: Option<Span>,
    /// Some call on its way is in a try block.
    pub(super) is_in_try: bool,
}

impl Arrival {
    pub(super) fn warning(&self, code: Code, message: String) -> Diagnostic {
        let warning = Diagnostic::warning(code, self.call, message);
        match self.destination {
            Some(call) => warning.with_related(call, "it is handed on to this call"),
            None => warning,
        }
    }
}

pub(super) struct Constants {
    /// By the id of the function that is called. Of the built-ins, only those that throw have any.
    arguments: Vec<Vec<Argument>>,
    /// The callers and callees of all direct calls, and whether each is in a try block.
    calls: Vec<(FunctionId, FunctionId, bool)>,
    /// By function id, the constant that it always returns.
    results: Vec<Option<Known>>,
}

impl Constants {
    pub(super) fn new(subject: &Subject<'_>) -> Self {
        let program = subject.program;
        let pushed = |(index, function): (usize, &Function)| match &function.kind {
            FunctionKind::Asm(body) if body.pushes_one_value && subject.is_mentioned[index] => {
                Some(Known::Constant(
                    [words::pushed_integer(body, &program.texts)?.try_into().ok()?; 2],
                ))
            }
            _ => None,
        };
        let mut constants = Self {
            arguments: program.functions.iter().map(|_| Vec::new()).collect(),
            calls: Vec::new(),
            results: program.functions.iter().enumerate().map(pushed).collect(),
        };
        for &(_, function, _) in &subject.bodies {
            if let Some(routine) = &subject.routines[function.0 as usize] {
                Walk::new(subject, function, routine, &mut constants).block(&routine.body);
            }
        }
        constants
    }

    /// The constants that reach the input of `function` with this index.
    pub(super) fn reaching(&self, function: FunctionId, index: usize) -> Vec<Arrival> {
        let (mut arrivals, mut seen) = (Vec::new(), Set::default());
        let mut pending = vec![(function, index, None, false)];
        while let Some((callee, index, destination, is_in_try)) = pending.pop() {
            for argument in self.arguments[callee.0 as usize].iter().filter(|it| it.index == index)
            {
                let Argument { caller, call, .. } = *argument;
                let is_in_try = is_in_try || argument.is_in_try;
                match argument.known {
                    Known::Constant(values) => {
                        let distinct = &values[..1 + usize::from(values[0] != values[1])];
                        let arrival =
                            |&value: &i64| Arrival { value, call, caller, destination, is_in_try };
                        arrivals.extend(distinct.iter().map(arrival));
                    }
                    Known::Parameter(index) if seen.insert((caller.0, index)) => {
                        pending.push((caller, index, destination.or(Some(call)), is_in_try));
                    }
                    Known::Parameter(_) => {}
                }
            }
        }
        arrivals
    }

    /// By function id, whether it may run within a try block of another function.
    pub(super) fn run_in_try(&self) -> Vec<bool> {
        let mut callees = vec![Vec::new(); self.results.len()];
        self.calls.iter().for_each(|&(caller, callee, _)| callees[caller.0 as usize].push(callee));
        let mut pending = Vec::from_iter(self.calls.iter().filter(|it| it.2).map(|it| it.1));
        let mut is_reached = vec![false; self.results.len()];
        while let Some(function) = pending.pop() {
            is_reached[function.0 as usize] = true;
            pending.append(&mut callees[function.0 as usize]);
        }
        is_reached
    }
}

/// What a slot was last assigned.
#[derive(Clone, Copy, Default)]
struct Assignment {
    known: Option<Known>,
    /// The block that did it: how deep it lies, and its number.
    depth: usize,
    block: usize,
}

/// The pass over one function. A value holds only while the block that assigned it is open, so no
/// state has to be copied or merged.
struct Walk<'a> {
    subject: &'a Subject<'a>,
    function: FunctionId,
    routine: &'a Routine,
    found: &'a mut Constants,
    slots: Vec<Assignment>,
    /// By slot, how many operations assign it.
    writers: Vec<u32>,
    /// The numbers of the open blocks, outermost first.
    open: Vec<usize>,
    blocks_seen: usize,
    /// How many blocks are open around the innermost loop.
    loop_depth: usize,
    is_in_try: bool,
    has_returned: bool,
}

impl<'a> Walk<'a> {
    fn new(
        subject: &'a Subject<'a>,
        function: FunctionId,
        routine: &'a Routine,
        found: &'a mut Constants,
    ) -> Self {
        let mut writers = vec![0; routine.slot_count];
        routine.body.visit(&mut |op| {
            for output in routine.operands(op.outputs) {
                writers[output.slot.index()] += 1;
            }
        });
        let slots = vec![Assignment::default(); routine.slot_count];
        Self {
            subject,
            function,
            routine,
            found,
            slots,
            writers,
            open: Vec::new(),
            blocks_seen: 0,
            loop_depth: 0,
            is_in_try: false,
            has_returned: false,
        }
    }

    fn get(&self, slot: usize) -> Option<Known> {
        let Assignment { known, depth, block } = self.slots[slot];
        let known = known?;
        // The last round of a loop may have changed what was assigned before it.
        let is_current = depth >= self.loop_depth || self.writers[slot] == 1;
        (is_current && self.open.get(depth) == Some(&block)).then_some(known)
    }

    fn set(&mut self, slot: usize, known: Option<Known>) {
        let depth = self.open.len() - 1;
        self.slots[slot] = Assignment { known, depth, block: self.open[depth] };
    }

    fn input(&self, op: &Op, index: usize) -> Option<Known> {
        self.get(self.routine.operands(op.inputs).get(index)?.slot.index())
    }

    fn forget_inputs(&mut self, op: &Op) {
        for input in self.routine.operands(op.inputs) {
            self.slots[input.slot.index()].known = None;
        }
    }

    /// Returns the slot that the block assigns last, if it gives that constants.
    fn block(&mut self, block: &Block) -> Option<(usize, [i64; 2])> {
        self.blocks_seen += 1;
        self.open.push(self.blocks_seen);
        for op in &block.ops {
            self.op(op);
        }
        let last = block.ops.iter().rfind(|op| !matches!(op.kind, OpKind::Nop));
        let result = last.and_then(|op| match self.routine.operands(op.outputs) {
            [only] => match self.get(only.slot.index())? {
                Known::Constant(values) => Some((only.slot.index(), values)),
                Known::Parameter(_) => None,
            },
            _ => None,
        });
        self.open.pop();
        result
    }

    fn op(&mut self, op: &Op) {
        let outputs = self.routine.operands(op.outputs);
        let result = match &op.kind {
            OpKind::Int(number) => self.number(*number),
            OpKind::Let if outputs.len() == 1 => self.input(op, 0),
            OpKind::Let | OpKind::Params => {
                let value = |index| match op.kind {
                    OpKind::Let => self.input(op, index),
                    _ => Some(Known::Parameter(index)),
                };
                let values = Vec::from_iter((0..outputs.len()).map(value));
                return outputs
                    .iter()
                    .zip(values)
                    .for_each(|(it, known)| self.set(it.slot.index(), known));
            }
            OpKind::Builtin(call) => self.builtin(op, call),
            OpKind::Call { function, .. } => {
                self.note_call(op, *function);
                self.found.results[function.0 as usize]
            }
            OpKind::Return => return self.note_return(op),
            OpKind::If(control) => return self.branches(op, &control.blocks),
            kind => {
                let outer = (self.loop_depth, self.is_in_try);
                let is_try = matches!(kind, OpKind::Try(_));
                for (index, block) in kind.blocks().iter().enumerate() {
                    self.forget_inputs(op);
                    self.loop_depth = if is_try { outer.0 } else { self.open.len() };
                    self.is_in_try = outer.1 || (is_try && index == 0);
                    outputs.iter().for_each(|it| self.slots[it.slot.index()].known = None);
                    self.block(block);
                }
                (self.loop_depth, self.is_in_try) = outer;
                None
            }
        };
        for output in outputs {
            self.set(output.slot.index(), result.filter(|_| outputs.len() == 1));
        }
    }

    fn branches(&mut self, op: &Op, blocks: &[Block; 2]) {
        self.forget_inputs(op);
        if let [Some((slot, [a, _])), Some((other, [_, b]))] =
            blocks.each_ref().map(|it| self.block(it))
            && slot == other
        {
            self.set(slot, Some(Known::Constant([a, b])));
        }
    }

    fn number(&self, number: Number) -> Option<Known> {
        let value = match number {
            Number::Small(small) => small.into(),
            large => self.subject.program.numbers.value(large)?.try_into().ok()?,
        };
        Some(Known::Constant([value; 2]))
    }

    fn builtin(&mut self, op: &Op, call: &BuiltinCall) -> Option<Known> {
        match (call.builtin, call.form) {
            (_, Form::Push(number)) => return self.number(number),
            (Builtin::True, _) => return self.number(Number::Small(-1)),
            (Builtin::False, _) => return self.number(Number::Small(0)),
            (Builtin::Throw { .. }, Form::Nothing) => return None,
            (Builtin::Throw { .. }, _) => {
                self.note_call(op, call.function);
                return None;
            }
            (Builtin::Compare(_) | Builtin::Order | Builtin::And | Builtin::IsNull, _) => {
                self.forget_inputs(op);
                return None;
            }
            (Builtin::Add | Builtin::Subtract | Builtin::Or, _) => {}
            _ => return None,
        }
        let operation = |a, b| call.builtin.fold(Some(a), Some(b));
        match (self.input(op, 0)?, self.input(op, 1)?) {
            // Two choices may depend on each other, so that not every pair occurs.
            (Known::Constant([a, b]), Known::Constant([c, d])) if a == b || c == d => {
                Some(Known::Constant([operation(a, c)?, operation(b, d)?]))
            }
            _ => None,
        }
    }

    fn note_call(&mut self, op: &Op, callee: FunctionId) {
        if op.disabled {
            return;
        }
        let (caller, is_in_try) = (self.function, self.is_in_try);
        if let FunctionKind::Ordinary(_) = self.subject.program.functions[callee].kind {
            self.found.calls.push((caller, callee, is_in_try));
        }
        for index in 0..op.inputs.len() {
            if let Some(known) = self.input(op, index) {
                let argument = Argument { caller, index, known, call: op.span, is_in_try };
                self.found.arguments[callee.0 as usize].push(argument);
            }
        }
    }

    fn note_return(&mut self, op: &Op) {
        let is_only = !std::mem::replace(&mut self.has_returned, true) && self.open.len() == 1;
        self.found.results[self.function.0 as usize] = self
            .input(op, 0)
            .filter(|known| is_only && matches!(known, Known::Constant([a, b]) if a == b));
    }
}
