//! From a function's operations on slots to its [`Graph`].
//!
//! This starts from what the official analyses keep, and from the instruction that they chose for
//! each built-in. So the graph has the very calls, checks and exceptions of the default build, in
//! the same order. Assignments become a table from slots to values, and are gone afterwards.

use super::{
    Procedures,
    asm::{self, AsmCode},
    code::Instr,
    edition::Feature,
    graph::*,
    report::Hindrance,
};
use crate::{
    asm::{
        AsmReader,
        decode::{Decoder, LoopKind, MicroStep},
        primitive::Primitive,
        value::{Pool, Sort, Value},
    },
    cell::Builder,
    check::{Function, FunctionId, FunctionKind, Inlining},
    collections::{Map, Set},
    fift::literal,
    ir::{Block, Form, Op, OpKind, Point, Routine, Slot},
    number::{Number, fits_tvm},
    source::Span,
    stack::{self, BlockWord, ConstantPush, Instruction, ListingItem},
    tvm::Mnemonic::*,
    writer::Workspace,
};
use std::rc::Rc;

/// The deepest nesting of branches and loops, inlined ones included, that is optimised.
pub(super) const DEEPEST: usize = 200;

/// The ids that `PREPAREDICT` and `JMPDICT` can hold.
const SHORT_IDS: std::ops::Range<i32> = 0..1 << 14;

/// Why a function cannot be lifted, and where.
pub(super) type Lifted<T> = Result<T, (Hindrance, Span)>;

/// The steps of some code, if it is understood.
type KnownSteps = Option<Rc<AsmCode>>;

/// Slots, and what each holds.
type Assignments = Vec<(Slot, Option<Value>)>;

/// What is shared by the functions of a program.
pub(super) struct Lifter<'a> {
    procedures: &'a Procedures<'a>,
    asm: &'a AsmReader<'a>,
    pool: &'a mut Pool,
    asm_steps: Map<(u32, usize, usize), KnownSteps>,
    builtin_steps: Map<Instr, KnownSteps>,
    /// The `if`s for which the default build has no instruction but a `DROP`.
    empty_ifs: Set<Span>,
    may_have_new_words: bool,
}

impl<'a> Lifter<'a> {
    pub(super) fn new(
        procedures: &'a Procedures<'a>,
        asm: &'a AsmReader<'a>,
        pool: &'a mut Pool,
    ) -> Self {
        let (asm_steps, builtin_steps) = Default::default();
        let may_have_new_words = asm::assembler_change(procedures.listing, asm).is_some();
        Self {
            procedures,
            asm,
            pool,
            asm_steps,
            builtin_steps,
            empty_ifs: empty_ifs(procedures),
            may_have_new_words,
        }
    }

    pub(super) fn lift(&mut self, procedure: usize, code: &Routine) -> Lifted<Graph> {
        let mut lifting = Lifting {
            lifter: self,
            code,
            procedure: procedure as u32,
            graph: Graph::default(),
            slots: vec![None; code.slot_count],
            trail: Vec::new(),
            depth: 0,
        };
        let mut body = Region::default();
        lifting.block(&code.body, &mut body)?;
        Ok(Graph { body, ..lifting.graph })
    }

    /// The steps of an `asm` function, as this operation calls it.
    pub(super) fn asm_steps(&mut self, function: FunctionId, op: &Op) -> KnownSteps {
        let FunctionKind::Asm(body) = &self.procedures.program.functions[function].kind else {
            return None;
        };
        let widths = (op.inputs.len(), op.outputs.len());
        let read = || asm::read(self.asm, body, widths, self.procedures, self.pool).map(Rc::new);
        self.asm_steps.entry((function.0, widths.0, widths.1)).or_insert_with(read).clone()
    }

    /// Whether an `asm` function that is not understood may use `c3`, or call a function by its id.
    pub(super) fn may_rely_on_ids(&self, function: FunctionId) -> bool {
        let FunctionKind::Asm(body) = &self.procedures.program.functions[function].kind else {
            return false;
        };
        // Its words tell nothing if another string may have redefined them.
        !self.procedures.edition.has(Feature::AnyAsm)
            || self.may_have_new_words
            || self.asm.may_run_other_code(body)
    }

    /// The steps of the instruction that the default build has for a built-in.
    fn builtin_steps(&mut self, form: Form) -> KnownSteps {
        let straight = |steps| Some(Rc::new(AsmCode::straight(steps)));
        let instruction = match stack::instruction_of(form) {
            None => return straight(Vec::new()),
            Some(Instruction::Constant(ConstantPush::Int(number))) => {
                return straight(vec![MicroStep::Constant(self.number(number))]);
            }
            Some(Instruction::ShiftMinusOne) => {
                let (minus_one, shift) = (Value::Small(-1), Primitive::named(LSHIFT));
                let swap = MicroStep::Exchange(0, 1);
                return straight(vec![
                    MicroStep::Constant(minus_one),
                    swap,
                    MicroStep::Apply(shift),
                ]);
            }
            Some(instruction) => Instr::of(instruction)?,
        };
        let steps = self.builtin_steps.entry(instruction).or_insert_with(|| {
            let (mut workspace, mut code) =
                (Workspace::new(self.procedures.release), Builder::new());
            let unit = instruction.unit(self.procedures.edition, self.pool, &[]).ok()?;
            workspace.writer(&mut code).write(&unit).ok()?;
            let mut decoder = Decoder::new(self.pool, self.procedures.edition.vocabulary());
            let block = decoder.block(code.into_slice().ok()?)?;
            straight(decoder.blocks.swap_remove(block))
        });
        steps.clone()
    }

    fn number(&mut self, number: Number) -> Value {
        match number {
            Number::Small(small) => Value::Small(small),
            _ => self
                .procedures
                .listing
                .numbers
                .value(number)
                // Before FunC 0.4.2 a literal can be 2^256, and `256 PUSHPOW2` assembles to `PUSHNAN`.
                .filter(fits_tvm)
                .map_or(Value::NaN, |it| self.pool.int(it)),
        }
    }
}

/// The assembler turns an `if` whose arms have no bits into `DROP`, which accepts a null condition.
fn empty_ifs(procedures: &Procedures<'_>) -> Set<Span> {
    let (mut empty_ifs, mut is_empty_inline) = (Set::default(), Vec::new());
    for procedure in &procedures.listing.procedures {
        let has_bits = |item: &&ListingItem| match item.instruction {
            Instruction::Comment(_) | Instruction::Block(BlockWord::Else) => false,
            Instruction::Procedure(callee, _) => {
                is_empty_inline.get(callee as usize) != Some(&true)
            }
            _ => true,
        };
        let items: Vec<_> = procedure.items.iter().filter(has_bits).collect();
        for pair in items.windows(2) {
            if let Instruction::Block(BlockWord::If | BlockWord::IfNot) = pair[0].instruction
                && pair[1].instruction == Instruction::Block(BlockWord::End)
            {
                empty_ifs.insert(pair[0].span);
            }
        }
        is_empty_inline.push(items.is_empty() && procedure.inlining != Inlining::None);
    }
    empty_ifs
}

/// One function on its way.
struct Lifting<'a, 'l> {
    lifter: &'a mut Lifter<'l>,
    code: &'a Routine,
    procedure: u32,
    graph: Graph,
    /// What each slot holds. One that only removed code assigns has nothing.
    slots: Vec<Option<Value>>,
    /// The slots that were assigned, with their earlier values, so that an arm can be undone.
    trail: Assignments,
    depth: usize,
}

impl Lifting<'_, '_> {
    fn source(&self, op: &Op) -> Provenance {
        Provenance { procedure: self.procedure, span: op.span, ..Provenance::default() }
    }

    fn assign(&mut self, slot: Slot, value: Option<Value>) {
        self.trail.push((slot, std::mem::replace(&mut self.slots[slot.index()], value)));
    }

    fn assign_outputs(&mut self, op: &Op, values: &[Value]) {
        for (output, &value) in self.code.operands(op.outputs).iter().zip(values) {
            self.assign(output.slot, Some(value));
        }
    }

    fn inputs(&self, op: &Op) -> Lifted<Vec<Value>> {
        let values = self.code.operands(op.inputs).iter().map(|it| self.slots[it.slot.index()]);
        values.collect::<Option<_>>().ok_or((Hindrance::Unusual, op.span))
    }

    /// The values of slots where paths meet. One that has none there is not read later.
    fn values_of(&self, slots: &[Slot]) -> Vec<Value> {
        slots.iter().map(|slot| self.slots[slot.index()].unwrap_or(Value::Null)).collect()
    }

    fn fresh_values(&mut self, count: usize) -> Vec<Value> {
        (0..count).map(|_| fresh(&mut self.graph.sorts, Sort::Any)).collect()
    }

    fn add(&mut self, mut operation: Operation, results: usize, to: &mut Region) -> Vec<Value> {
        let outputs = self.fresh_values(results);
        operation.outputs.clone_from(&outputs);
        to.operations.push(operation);
        outputs
    }

    fn apply(
        &mut self,
        primitive: Primitive,
        inputs: Vec<Value>,
        op: &Op,
        to: &mut Region,
    ) -> Vec<Value> {
        let operation = Operation::new(OperationKind::Apply(primitive), inputs, self.source(op));
        self.add(operation, primitive.arity().1, to)
    }

    fn block(&mut self, block: &Block, to: &mut Region) -> Lifted<()> {
        for (index, op) in block.ops.iter().enumerate() {
            match op.kind.is_straight() {
                true => self.straight(op, block.point(index + 1), to)?,
                false => self.control(op, to)?,
            }
            if to.ending != RegionEnd::Yield {
                break;
            }
        }
        Ok(())
    }

    /// Whether the default build needs any output of an operation.
    fn is_needed(&self, op: &Op, successor: &Point) -> bool {
        self.code.operands(op.outputs).iter().any(|output| match self.code.live(successor) {
            Some(live) => live.iter().any(|it| it.slot() == output.slot && it.is_needed()),
            None => output.needed_after,
        })
    }

    fn straight(&mut self, op: &Op, successor: &Point, to: &mut Region) -> Lifted<()> {
        let (procedures, unusual) = (self.lifter.procedures, (Hindrance::Unusual, op.span));
        let (takes, gives) = (op.inputs.len(), op.outputs.len());
        let counted = |name, count: usize| match count {
            ..16 => Ok(Primitive::named(name).with(count as i32)),
            _ => Err(unusual),
        };
        let results = match op.kind {
            OpKind::Int(number) => vec![self.lifter.number(number)],
            OpKind::Slice(hex) => {
                let content = literal::hex_slice(procedures.listing.texts.text(hex).as_bytes());
                Vec::from_iter(content.ok().and_then(|it| self.lifter.pool.bits(*it.bits())))
            }
            OpKind::Let => {
                let sources = self.code.operands(op.inputs).iter();
                let values: Vec<_> = sources.map(|it| self.slots[it.slot.index()]).collect();
                for (target, value) in self.code.operands(op.outputs).iter().zip(values) {
                    self.assign(target.slot, value);
                }
                return Ok(());
            }
            _ if op.disabled => Vec::new(),
            OpKind::ReadGlobal(_) | OpKind::FunctionValue(_) if !self.is_needed(op, successor) => {
                Vec::new()
            }
            OpKind::ReadGlobal(global) => {
                let read = Primitive::named(GETGLOB).with(global.0 as i32 + 1);
                match (self.apply(read, Vec::new(), op, to), gives) {
                    (whole, 1) => whole,
                    (whole, _) => self.apply(counted(UNTUPLE, gives)?, whole, op, to),
                }
            }
            OpKind::WriteGlobal(_) if takes == 0 => Vec::new(),
            OpKind::WriteGlobal(global) => {
                let whole = match (self.inputs(op)?, takes) {
                    (whole, 1) => whole,
                    (parts, _) => self.apply(counted(TUPLE, takes)?, parts, op, to),
                };
                self.apply(Primitive::named(SETGLOB).with(global.0 as i32 + 1), whole, op, to)
            }
            OpKind::FunctionValue(function) => match procedures.procedure_of(function) {
                Some(callee) if SHORT_IDS.contains(&procedures.ids[callee]) => {
                    vec![Value::Method(procedures.ids[callee])]
                }
                _ => return Err(unusual),
            },
            OpKind::Builtin(ref call) => {
                let steps = self.lifter.builtin_steps(call.form).ok_or(unusual)?;
                self.run(&steps, &procedures.program.functions[call.function], op, to)
                    .ok_or(unusual)?
            }
            OpKind::Call { function, .. } => match procedures.procedure_of(function) {
                // Such a call is one `PREPAREDICT` and one `CALLXARGS`, which hold only so much.
                Some(callee)
                    if procedures.has_try(callee)
                        && (takes > 14
                            || gives > 15
                            || !SHORT_IDS.contains(&procedures.ids[callee])) =>
                {
                    return Err(unusual);
                }
                Some(callee) => {
                    let call = OperationKind::Call(callee);
                    self.add(Operation::new(call, self.inputs(op)?, self.source(op)), gives, to)
                }
                None => {
                    let steps = self.lifter.asm_steps(function, op).ok_or(unusual)?;
                    self.run(&steps, &procedures.program.functions[function], op, to)
                        .ok_or(unusual)?
                }
            },
            OpKind::CallIndirect { .. } if (1..=16).contains(&takes) && gives < 16 => {
                let call = Primitive::named(CALLXARGS).with((16 * (takes - 1) + gives) as i32);
                self.apply(call, self.inputs(op)?, op, to)
            }
            OpKind::Tuple => self.apply(counted(TUPLE, takes)?, self.inputs(op)?, op, to),
            OpKind::Untuple => self.apply(counted(UNTUPLE, gives)?, self.inputs(op)?, op, to),
            _ => return Err(unusual),
        };
        for (index, output) in self.code.operands(op.outputs).iter().enumerate() {
            self.assign(output.slot, results.get(index).copied());
        }
        Ok(())
    }

    /// Runs the steps of a built-in or an `asm` function on its arguments, and gives the results.
    fn run(
        &mut self,
        steps: &AsmCode,
        callee: &Function,
        op: &Op,
        to: &mut Region,
    ) -> Option<Vec<Value>> {
        let procedures = self.lifter.procedures;
        let order = |order: crate::arena::Run, count| match order.of(&procedures.program.orders) {
            [] => Vec::from_iter(0..count),
            listed => listed.iter().map(|&index| usize::from(index)).collect(),
        };
        let (inputs, mut stack) = (self.code.operands(op.inputs), Vec::new());
        for index in order(callee.argument_order, inputs.len()) {
            if !inputs.get(index)?.absorbed {
                stack.push(self.slots[inputs[index].slot.index()]?);
            }
        }
        let asm = match &callee.kind {
            FunctionKind::Asm(body) => body.lines.first().copied(),
            _ => None,
        };
        let source = Provenance { asm, ..self.source(op) };
        let stack = steps.lift(stack, source, &mut self.graph.sorts, to)?;
        if to.ending == RegionEnd::Never {
            return Some(Vec::new());
        }
        let places = order(callee.result_order, op.outputs.len());
        let mut results = vec![Value::Null; op.outputs.len()];
        for (&place, &value) in places.iter().zip(&stack) {
            *results.get_mut(place)? = value;
        }
        (stack.len() == results.len() && places.len() == results.len()).then_some(results)
    }

    fn control(&mut self, op: &Op, to: &mut Region) -> Lifted<()> {
        self.depth += 1;
        match &op.kind {
            _ if self.depth > DEEPEST => return Err((Hindrance::TooLarge, op.span)),
            OpKind::Nop => {}
            OpKind::Params => {
                self.graph.parameters = op.outputs.len();
                let parameters = self.fresh_values(op.outputs.len());
                self.assign_outputs(op, &parameters);
            }
            OpKind::Return => {
                self.graph.results = op.inputs.len();
                (to.ending, to.values, to.source) =
                    (RegionEnd::Leave, self.inputs(op)?, self.source(op));
            }
            OpKind::Try(_) if !self.lifter.procedures.edition.has(Feature::Try) => {
                return Err((Hindrance::Try, op.span));
            }
            OpKind::If(control) | OpKind::Try(control)
                if control.blocks.iter().all(Block::is_empty) => {}
            OpKind::If(control) if self.lifter.empty_ifs.contains(&op.span) => {
                self.block(&control.blocks[0], to)?
            }
            OpKind::If(control) | OpKind::Try(control) => self.branch(op, &control.blocks, to)?,
            OpKind::Repeat(_) => self.repetition(op, LoopKind::Repeat, to)?,
            OpKind::Until(_) => self.repetition(op, LoopKind::Until, to)?,
            OpKind::While(_) => self.repetition(op, LoopKind::While, to)?,
            OpKind::Forever(_) => self.repetition(op, LoopKind::Forever, to)?,
            _ => return Err((Hindrance::Unusual, op.span)),
        }
        self.depth -= 1;
        Ok(())
    }

    /// Lifts a block to a region of its own, and undoes its assignments. Gives those, last one each.
    fn lift_and_undo(&mut self, block: &Block, op: &Op) -> Lifted<(Region, Assignments)> {
        let (mut region, start) =
            (Region { source: self.source(op), ..Region::default() }, self.trail.len());
        if matches!(&op.kind, OpKind::Try(control) if std::ptr::eq(block, &control.blocks[1])) {
            let caught = Operation::new(OperationKind::Caught, Vec::new(), region.source);
            let exception = self.add(caught, 2, &mut region);
            self.assign_outputs(op, &exception);
        }
        self.block(block, &mut region)?;
        let mut assigned: Vec<_> =
            self.trail[start..].iter().map(|&(slot, _)| (slot, self.slots[slot.index()])).collect();
        assigned.sort();
        assigned.dedup();
        for (slot, earlier) in self.trail.drain(start..).rev() {
            self.slots[slot.index()] = earlier;
        }
        Ok((region, assigned))
    }

    /// What slots hold at the end of a block that [`Self::lift_and_undo`] has undone.
    fn values_after(&self, slots: &[Slot], assigned: &[(Slot, Option<Value>)]) -> Vec<Value> {
        let value = |slot: &Slot| match assigned.binary_search_by_key(slot, |it| it.0) {
            Ok(index) => assigned[index].1,
            Err(_) => self.slots[slot.index()],
        };
        slots.iter().map(|slot| value(slot).unwrap_or(Value::Null)).collect()
    }

    /// An `if` or a `try`. Either way, both blocks start from the values that the slots have now.
    fn branch(&mut self, op: &Op, blocks: &[Block; 2], to: &mut Region) -> Lifted<()> {
        let kind = if let OpKind::If(_) = op.kind { OperationKind::If } else { OperationKind::Try };
        let mut operation = Operation::new(kind, self.inputs(op)?, self.source(op));
        let arms = [self.lift_and_undo(&blocks[0], op)?, self.lift_and_undo(&blocks[1], op)?];
        // The slots that are live where an arm ends are the only ones that later code reads.
        let mut slots = Vec::new();
        for ((region, assigned), block) in arms.iter().zip(blocks) {
            let live = self.code.live(&block.end);
            let is_live =
                |slot: &Slot| live.is_none_or(|live| live.iter().any(|it| it.slot() == *slot));
            if region.ending == RegionEnd::Yield {
                slots.extend(assigned.iter().map(|it| it.0).filter(is_live));
            }
        }
        slots.sort();
        slots.dedup();
        for (mut region, assigned) in arms {
            if region.ending == RegionEnd::Yield {
                region.values = self.values_after(&slots, &assigned);
            }
            operation.regions.push(region);
        }
        if operation.regions.iter().all(|region| region.ending != RegionEnd::Yield) {
            to.ending = RegionEnd::Never;
        }
        for (&slot, value) in slots.iter().zip(self.add(operation, slots.len(), to)) {
            self.assign(slot, Some(value));
        }
        Ok(())
    }

    fn repetition(&mut self, op: &Op, kind: LoopKind, to: &mut Region) -> Lifted<()> {
        let (blocks, mut slots) = (op.kind.blocks(), Vec::new());
        for block in blocks {
            block.visit(&mut |inner| {
                slots.extend(self.code.operands(inner.outputs).iter().map(|it| it.slot))
            });
        }
        slots.retain(|slot| {
            slot.index() < self.code.local_slots.len() || self.slots[slot.index()].is_some()
        });
        slots.sort();
        slots.dedup();
        let mut inputs = self.values_of(&slots);
        if kind == LoopKind::Repeat {
            inputs.extend(self.inputs(op)?);
        }
        let names = slots.iter().map(|slot| slot.0).collect();
        let mut operation =
            Operation::new(OperationKind::Loop { kind, names }, inputs, self.source(op));
        operation.outputs = self.fresh_values(slots.len());
        for (&slot, &value) in slots.iter().zip(&operation.outputs) {
            self.assign(slot, Some(value));
        }
        let mut yielded = slots;
        if kind == LoopKind::Until {
            yielded.push(self.code.operands(op.inputs)[0].slot);
        } else if kind == LoopKind::While {
            let mut test = Region { source: self.source(op), ..Region::default() };
            self.block(&blocks[0], &mut test)?;
            if test.ending != RegionEnd::Yield {
                return Err((Hindrance::Unusual, op.span));
            }
            test.values = self.inputs(op)?;
            operation.regions.push(test);
        }
        let (mut body, assigned) = self.lift_and_undo(&blocks[blocks.len() - 1], op)?;
        if body.ending == RegionEnd::Yield {
            body.values = self.values_after(&yielded, &assigned);
        }
        operation.regions.push(body);
        to.operations.push(operation);
        if kind == LoopKind::Forever {
            to.ending = RegionEnd::Never;
        }
        Ok(())
    }
}
