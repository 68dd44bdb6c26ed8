//! Which kinds of integer a slot can hold, judged by everything that is ever assigned to it.
//!
//! The search goes backwards from the slot through assignments, globals, parameters and results,
//! and ignores the order of statements. So it may find a kind that never occurs at one particular
//! place, but it misses none. For `paused` in
//!
//! ```func
//! int paused = s~load_uint(1);
//! if (reset) { paused = 0; }
//! ```
//!
//! it finds 0 and 1. The compiler's own facts cannot serve here: some are wrong, and none crosses a call.

use super::subject::Subject;
use crate::{
    asm::{
        decode::MicroStep::{Apply, Constant, Pop},
        value::Value,
    },
    check::{Builtin, Comparison, Field, FunctionId, FunctionKind, Rounding, ThrowWhen},
    ir::{Block, BuiltinCall, Form, Op, OpKind, Routine, Slot},
    layout::EntryPoint,
    number::Number,
    tvm::Mnemonic::*,
};

/// A set of kinds of integer.
pub(super) type Kinds = u8;
const ZERO: Kinds = 1;
const ONE: Kinds = 2;
const MINUS_ONE: Kinds = 4;
const ABOVE_ONE: Kinds = 8;
const ANY: Kinds = Kinds::MAX;
pub(super) const BIT: Kinds = ZERO | ONE;
pub(super) const NATURAL: Kinds = BIT | ABOVE_ONE;
pub(super) const FLAG: Kinds = ZERO | MINUS_ONE;

/// How many assignments one question may look at.
const FUEL: usize = 100;

/// An operation in its function.
#[derive(Clone, Copy)]
pub(super) struct Located<'a> {
    pub(super) function: FunctionId,
    pub(super) routine: &'a Routine,
    pub(super) op: &'a Op,
}

impl Located<'_> {
    pub(super) fn input(&self, index: usize) -> Option<Slot> {
        Some(self.routine.operands(self.op.inputs).get(index)?.slot)
    }

    pub(super) fn builtin(&self) -> Option<Builtin> {
        match self.op.kind {
            OpKind::Builtin(call) => Some(call.builtin),
            _ => None,
        }
    }
}

/// One of the operations that assign a slot, and the index of the next one.
struct Definition<'a> {
    op: &'a Op,
    output: u32,
    next: u32,
}

const NONE: u32 = u32::MAX;

pub(super) struct Ranges<'a> {
    subject: &'a Subject<'a>,
    /// By function id and slot, the index of a definition.
    first: Vec<Vec<u32>>,
    definitions: Vec<Definition<'a>>,
    /// By function id, its `return`s and its calls; by global id, its assignments.
    returns: Vec<Vec<Located<'a>>>,
    calls: Vec<Vec<Located<'a>>>,
    writes: Vec<Vec<Located<'a>>>,
    /// Some function is used as a value, so not all calls are seen.
    has_function_values: bool,
    /// The operations whose last input is a condition.
    pub(super) tests: Vec<Located<'a>>,
    /// `==` and `!=`
    pub(super) equalities: Vec<Located<'a>>,
    /// `store_int` and `store_uint`
    pub(super) stores: Vec<Located<'a>>,
}

/// The state of one question.
struct Search {
    fuel: usize,
    /// The slots whose ranges are being worked out.
    open: Vec<(FunctionId, Slot)>,
}

impl<'a> Ranges<'a> {
    pub(super) fn new(subject: &'a Subject<'a>) -> Self {
        let functions = subject.program.functions.len();
        let mut ranges = Self {
            subject,
            first: vec![Vec::new(); functions],
            definitions: Vec::with_capacity(
                subject.routines.iter().flatten().map(|it| it.operands.len() / 2).sum(),
            ),
            returns: vec![Vec::new(); functions],
            calls: vec![Vec::new(); functions],
            writes: vec![Vec::new(); subject.program.globals.len()],
            has_function_values: false,
            tests: Vec::new(),
            equalities: Vec::new(),
            stores: Vec::new(),
        };
        for &(_, id, _) in &subject.bodies {
            let Some(routine) = &subject.routines[id.0 as usize] else { continue };
            let mut first = vec![NONE; routine.slot_count];
            ranges.index(id, routine, &routine.body, &mut first);
            ranges.first[id.0 as usize] = first;
        }
        ranges
    }

    fn index(
        &mut self,
        function: FunctionId,
        routine: &'a Routine,
        block: &'a Block,
        first: &mut [u32],
    ) {
        for op in &block.ops {
            for (output, operand) in routine.operands(op.outputs).iter().enumerate() {
                let next = std::mem::replace(
                    &mut first[operand.slot.index()],
                    self.definitions.len() as u32,
                );
                self.definitions.push(Definition { op, output: output as u32, next });
            }
            let located = Located { function, routine, op };
            match &op.kind {
                OpKind::Int(_) | OpKind::Let => {}
                OpKind::Return => self.returns[function.0 as usize].push(located),
                OpKind::Call { function, .. } => {
                    if matches!(
                        self.subject.program.functions[*function].kind,
                        FunctionKind::Ordinary(_)
                    ) {
                        self.calls[function.0 as usize].push(located);
                    }
                }
                OpKind::WriteGlobal(global) => self.writes[global.0 as usize].push(located),
                OpKind::FunctionValue(_) => self.has_function_values = true,
                OpKind::Builtin(BuiltinCall { builtin, .. }) => match builtin {
                    Builtin::Throw { when, .. } if *when != ThrowWhen::Always => {
                        self.tests.push(located)
                    }
                    Builtin::Compare(Comparison::Equal | Comparison::NotEqual) => {
                        self.equalities.push(located)
                    }
                    Builtin::Store { .. } if !op.disabled => self.stores.push(located),
                    _ => {}
                },
                kind => {
                    if matches!(kind, OpKind::If(_) | OpKind::While(_) | OpKind::Until(_)) {
                        self.tests.push(located);
                    }
                    kind.blocks()
                        .iter()
                        .for_each(|inner| self.index(function, routine, inner, first));
                }
            }
        }
    }

    fn definitions(
        &self,
        function: FunctionId,
        slot: Slot,
    ) -> impl Iterator<Item = &Definition<'a>> {
        let first = self.definitions.get(self.first[function.0 as usize][slot.index()] as usize);
        std::iter::successors(first, |it| self.definitions.get(it.next as usize))
    }

    /// The operation that computes an input, if only one can have. Copies are looked through.
    pub(super) fn origin(&self, mut at: Located<'a>, mut input: usize) -> Option<Located<'a>> {
        for _ in 0..4 {
            let only = self
                .definitions(at.function, at.input(input)?)
                .next()
                .filter(|it| it.next == NONE)?;
            (at, input) = (Located { op: only.op, ..at }, only.output as usize);
            if !matches!(only.op.kind, OpKind::Let) {
                return Some(at);
            }
        }
        None
    }

    /// The value of an input that is a small constant.
    pub(super) fn constant(&self, at: Located<'a>, input: usize) -> Option<i32> {
        match self.origin(at, input)?.op.kind {
            OpKind::Int(Number::Small(small))
            | OpKind::Builtin(BuiltinCall { form: Form::Push(Number::Small(small)), .. }) => {
                Some(small)
            }
            OpKind::Builtin(BuiltinCall { builtin: Builtin::True, .. }) => Some(-1),
            OpKind::Builtin(BuiltinCall { builtin: Builtin::False, .. }) => Some(0),
            _ => None,
        }
    }

    /// The range of an operation's input.
    pub(super) fn of(&self, at: Located<'a>, input: usize) -> Kinds {
        self.input(at, input, &mut Search { fuel: FUEL, open: Vec::with_capacity(16) })
    }

    fn input(&self, at: Located<'a>, input: usize, search: &mut Search) -> Kinds {
        let Some(slot) = at.input(input).filter(|_| search.fuel > 0) else { return ANY };
        search.fuel -= 1;
        // A value that comes round in a circle adds nothing new.
        if search.open.contains(&(at.function, slot)) {
            return 0;
        }
        search.open.push((at.function, slot));
        let range = union(self.definitions(at.function, slot), |it| {
            search.fuel = search.fuel.saturating_sub(1);
            if search.fuel == 0 {
                ANY
            } else {
                self.output(Located { op: it.op, ..at }, it.output as usize, search)
            }
        });
        search.open.pop();
        range
    }

    fn output(&self, at: Located<'a>, output: usize, search: &mut Search) -> Kinds {
        let mut from = |places: &[Located<'a>]| match places {
            [] => ANY,
            _ => union(places.iter(), |&it| self.input(it, output, search)),
        };
        let program = self.subject.program;
        match at.op.kind {
            OpKind::Int(number) => of_number(number),
            OpKind::Let => from(&[at]),
            OpKind::Params | OpKind::ReadGlobal(_) if self.subject.has_hidden_code() => ANY,
            OpKind::Params if self.has_function_values => ANY,
            OpKind::Params if EntryPoint::of(at.function, program).is_none() => {
                from(&self.calls[at.function.0 as usize])
            }
            OpKind::ReadGlobal(global) => from(&self.writes[global.0 as usize]),
            OpKind::Call { function, .. } => match program.functions[function].kind {
                FunctionKind::Asm(_) => self.of_asm(function, output, at.op.outputs.len()),
                _ => from(&self.returns[function.0 as usize]),
            },
            OpKind::Builtin(call) if output + 1 == at.op.outputs.len() => {
                self.of_builtin(at, call, search)
            }
            _ => ANY,
        }
    }

    fn of_builtin(&self, at: Located<'a>, call: BuiltinCall, search: &mut Search) -> Kinds {
        let mut operand = |index| self.input(at, index, search);
        match (call.builtin, call.form) {
            (Builtin::True, _) => MINUS_ONE,
            (Builtin::False, _) => ZERO,
            (Builtin::Compare(_) | Builtin::IsNull, _) => FLAG,
            (_, Form::Push(number)) => of_number(number),
            (Builtin::Load(field) | Builtin::Preload(field), _) => {
                of_load(field, self.constant(at, 1))
            }
            (Builtin::And, _) if [0, 1].iter().any(|&it| self.constant(at, it) == Some(1)) => BIT,
            (Builtin::And, _) if self.constant(at, 1).is_some_and(|mask| mask > 1) => NATURAL,
            (Builtin::Remainder(Rounding::Floor), _) if self.constant(at, 1) == Some(2) => BIT,
            (Builtin::And | Builtin::Or, _) => match operand(0) {
                ANY => ANY,
                left => Some(left | operand(1))
                    .filter(|&it| it & !FLAG == 0 || it & !BIT == 0)
                    .unwrap_or(ANY),
            },
            (Builtin::Not, _) if operand(0) & !FLAG == 0 => FLAG,
            _ => ANY,
        }
    }

    fn of_asm(&self, id: FunctionId, output: usize, outputs: usize) -> Kinds {
        let program = self.subject.program;
        let order = program.functions[id].result_order.of(&program.orders);
        let place = order.iter().position(|&it| usize::from(it) == output).unwrap_or(output);
        match self.subject.steps(id).unwrap_or_default() {
            // A preload drops the rest of the slice.
            [Constant(Value::Small(bits)), load] | [Constant(Value::Small(bits)), load, Pop(0)]
                if place == 0 =>
            {
                match load.name() {
                    LDUX => of_load(Field::Unsigned, Some(*bits)),
                    LDIX => of_load(Field::Signed, Some(*bits)),
                    _ => ANY,
                }
            }
            [Apply(only)] => match only.name() {
                SDEQ | SEMPTY | SDEMPTY | SREMPTY | ISNULL | CHKSIGNU | CHKSIGNS => FLAG,
                SBITS | SREFS | LDGRAMS if place == 0 => NATURAL,
                _ if only.is_padded_search() && place + 1 == outputs => FLAG,
                _ => ANY,
            },
            _ => ANY,
        }
    }
}

/// It stops as soon as nothing is known.
fn union<T>(mut items: impl Iterator<Item = T>, mut range: impl FnMut(T) -> Kinds) -> Kinds {
    items.try_fold(0, |all, item| Some(all | range(item)).filter(|&it| it != ANY)).unwrap_or(ANY)
}

fn of_number(number: Number) -> Kinds {
    match number {
        Number::Small(0) => ZERO,
        Number::Small(1) => ONE,
        Number::Small(-1) => MINUS_ONE,
        Number::Small(2..) => ABOVE_ONE,
        _ => ANY,
    }
}

fn of_load(field: Field, bits: Option<i32>) -> Kinds {
    match (field, bits) {
        (Field::Unsigned, Some(1)) => BIT,
        (Field::Unsigned, _) => NATURAL,
        (Field::Signed, Some(1)) => FLAG,
        _ => ANY,
    }
}
