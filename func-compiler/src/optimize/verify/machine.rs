//! Checks that the finished cells do what an optimised graph says.
//!
//! This is a small TVM whose stack holds the graph's values. It starts at the contract's root cell
//! with a method's id, and so goes through the real dispatcher and dictionary. Stack moves, constants,
//! jumps and returns are *silent*: it just carries them out. Everything else must be the next operation
//! of the graph, with the same operands. At a branch it goes both ways, and where the graph's paths
//! meet, its own must have come to the same place with stacks that agree.

use super::{Verified, canonical, ensure, terms::stored_bits};
use crate::{
    asm::{
        decode::{Decoder, LoopKind, MicroStep, shuffled},
        primitive::Primitive,
        value::Value,
    },
    cell::{Cell, Slice, dict::Dict},
    collections::Map,
    optimize::{Procedures, graph::*},
    tvm::Mnemonic::*,
    writer::methods::{ID_BITS, key_bits, key_of},
};
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum VmEntry {
    Value(Value),
    Code(usize),
    /// The method's id, or a number that the dispatcher has made from it.
    Selector(i32),
}

const JUNK: VmEntry = VmEntry::Value(Value::Junk);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum VmPosition {
    /// A block of steps, and an index into it.
    At(usize, usize),
    /// The function has returned.
    Returned,
    /// The test or the body of a loop has ended. The number is that part's own.
    LoopPartEnd(usize),
    /// What `c1` holds when the function is called.
    CallersAlternative,
    /// What a register holds when no code may use it.
    Nowhere,
}

/// A continuation, with the registers that it restores.
#[derive(Debug, PartialEq, Eq)]
struct Continuation {
    at: VmPosition,
    c0: Option<Rc<Continuation>>,
    c1: Option<Rc<Continuation>>,
}

fn continuation(at: VmPosition) -> Rc<Continuation> {
    Rc::new(Continuation { at, c0: None, c1: None })
}

#[derive(Clone)]
struct Vm {
    stack: Vec<VmEntry>,
    at: VmPosition,
    c0: Rc<Continuation>,
    c1: Rc<Continuation>,
}

impl Vm {
    fn pop(&mut self) -> Verified<VmEntry> {
        self.stack.pop().ok_or("the code reads below its arguments")
    }

    fn pop_code(&mut self) -> Verified<usize> {
        let VmEntry::Code(code) = self.pop()? else { return Err("a continuation is missing") };
        Ok(code)
    }

    fn pop_values(&mut self, count: usize) -> Verified<Vec<Value>> {
        let start =
            self.stack.len().checked_sub(count).ok_or("the code reads below its arguments")?;
        let value = |entry| {
            if let VmEntry::Value(value) = entry {
                Ok(value)
            } else {
                Err("an operand is no value")
            }
        };
        self.stack.drain(start..).map(value).collect()
    }

    fn enter(&mut self, code: usize, is_call: bool) {
        if is_call {
            self.c0 = Rc::new(Continuation { at: self.at, c0: Some(self.c0.clone()), c1: None });
        }
        self.at = VmPosition::At(code, 0);
    }

    fn resume(&mut self, is_alternative: bool) {
        let register = if is_alternative { &mut self.c1 } else { &mut self.c0 };
        let to = std::mem::replace(register, continuation(VmPosition::Nowhere));
        self.at = to.at;
        self.c0 = to.c0.clone().unwrap_or_else(|| continuation(VmPosition::Nowhere));
        self.c1 = to.c1.clone().unwrap_or_else(|| self.c1.clone());
    }

    /// Takes a branch's operands. Gives the condition, and the machines for nonzero and for zero.
    fn fork(mut self, step: &MicroStep) -> Verified<(VmEntry, [Self; 2])> {
        let (arms, is_call) = match *step {
            MicroStep::If(when) | MicroStep::Jump(when) => {
                let code = self.pop_code()?;
                ([when.then_some(code), (!when).then_some(code)], matches!(step, MicroStep::If(_)))
            }
            MicroStep::IfElse => {
                let otherwise = self.pop_code()?;
                ([Some(self.pop_code()?), Some(otherwise)], true)
            }
            _ => return Err("a branch is missing"),
        };
        let condition = self.pop()?;
        let mut ways = [self.clone(), self];
        for (way, arm) in ways.iter_mut().zip(arms) {
            arm.into_iter().for_each(|code| way.enter(code, is_call));
        }
        Ok((condition, ways))
    }
}

/// A machine, and the values that the graph hands on there.
type Arrival = (Vm, Vec<Value>);

/// The contract's code, as the verifier runs it.
pub(in crate::optimize) struct Emulation<'a> {
    procedures: &'a Procedures<'a>,
    decoder: Decoder<'a>,
    root: usize,
    loop_parts: usize,
}

/// What belongs to the graph being checked.
struct Expectation<'a> {
    loop_stacks: &'a Map<OperationId, Vec<Value>>,
    /// Values that are sure to equal an earlier one, which stands for them.
    aliases: ValueMap<Option<Value>>,
    /// The paths that have left the innermost scope.
    left: Vec<Arrival>,
}

impl Expectation<'_> {
    fn resolve(&self, values: &[Value]) -> Vec<Value> {
        values.iter().map(|&value| self.aliases.get(value).flatten().unwrap_or(value)).collect()
    }
}

impl<'a> Emulation<'a> {
    pub(in crate::optimize) fn new(
        root: &Cell,
        procedures: &'a Procedures<'a>,
        mut decoder: Decoder<'a>,
    ) -> Verified<Self> {
        let root =
            Slice::new(root.clone()).ok().and_then(|code| decoder.block(code)).ok_or(UNREADABLE)?;
        Ok(Self { procedures, decoder, root, loop_parts: 0 })
    }

    fn start(&self, block: usize, stack: Vec<VmEntry>) -> Vm {
        let (c0, c1) =
            (continuation(VmPosition::Returned), continuation(VmPosition::CallersAlternative));
        Vm { stack, at: VmPosition::At(block, 0), c0, c1 }
    }

    /// Checks a function's own cell, or without one, what the contract does for its id. Nothing reads
    /// the stack after a final function.
    pub(in crate::optimize) fn check(
        &mut self,
        graph: &Graph,
        loop_stacks: &Map<OperationId, Vec<Value>>,
        cell: Option<&Cell>,
        id: i32,
        is_final: bool,
    ) -> Verified {
        let mut stack: Vec<_> = graph.parameter_values().into_iter().map(VmEntry::Value).collect();
        let block = match cell {
            Some(cell) => Slice::new(cell.clone())
                .ok()
                .and_then(|code| self.decoder.block(code))
                .ok_or(UNREADABLE)?,
            None => {
                stack.push(VmEntry::Selector(id));
                self.root
            }
        };
        let mut expected =
            Expectation { loop_stacks, aliases: ValueMap::new(graph, None), left: Vec::new() };
        let yields = self.region(&graph.body, self.start(block, stack), &mut expected)?;
        ensure(yields.is_none(), "the function does not end")?;
        for (mut vm, results) in expected.left {
            self.settle(&mut vm)?;
            ensure(vm.at == VmPosition::Returned, "the code goes on where the function returns")?;
            ensure(vm.c1.at == VmPosition::CallersAlternative, "the code does not restore c1")?;
            ensure(
                (is_final && results.is_empty())
                    || vm.stack.into_iter().eq(results.into_iter().map(VmEntry::Value)),
                "the code returns other values",
            )?;
        }
        Ok(())
    }

    /// Checks that an id leads to this code in the dictionary, or else throws 11, with the stack intact.
    pub(in crate::optimize) fn check_lookup(&mut self, id: i32, code: Option<&Slice>) -> Verified {
        let mut vm = self.start(self.root, vec![VmEntry::Selector(id)]);
        let found = self.run_silently(&mut vm)?;
        if let (Some(found), Some(code)) = (&found, code) {
            let is_untouched = vm.stack.is_empty()
                && vm.c0.at == VmPosition::Returned
                && vm.c1.at == VmPosition::CallersAlternative;
            return ensure(is_untouched && found.same_content(code), "an id leads to other code");
        }
        let throws =
            matches!(self.peek(&vm), Some(MicroStep::Apply(it)) if it.name() == THROWARGANY);
        let is_refused =
            throws && vm.stack == [VmEntry::Selector(id), VmEntry::Value(Value::Small(11))];
        ensure(
            found.is_none() && code.is_none() && is_refused,
            "an id is not looked up as it should be",
        )
    }

    fn peek(&self, vm: &Vm) -> Option<&MicroStep> {
        let VmPosition::At(block, index) = vm.at else { return None };
        self.decoder.blocks[block].get(index)
    }

    /// Carries out silent steps. Stops early with the code that the dictionary has for a method.
    fn run_silently(&self, vm: &mut Vm) -> Verified<Option<Slice>> {
        while let VmPosition::At(block, index) = vm.at {
            let Some(step) = self.peek(vm) else {
                vm.resume(false);
                continue;
            };
            vm.at = VmPosition::At(block, index + 1);
            match (step, vm.stack.as_slice()) {
                (MicroStep::Exchange(..) | MicroStep::Copy(_) | MicroStep::Pop(_), _) => {
                    shuffled(step, &mut vm.stack).ok_or("the code reaches below its arguments")?
                }
                (&MicroStep::Constant(value), _) => vm.stack.push(VmEntry::Value(value)),
                (&MicroStep::Code(code), _) => vm.stack.push(VmEntry::Code(code)),
                (MicroStep::Execute, _) => {
                    let code = vm.pop_code()?;
                    vm.enter(code, true);
                }
                (MicroStep::ReturnAlt, _) => vm.resume(true),
                (MicroStep::SameAltSave, _) => {
                    let c1 = vm.c0.c1.clone().or_else(|| Some(vm.c1.clone()));
                    vm.c0 = Rc::new(Continuation { at: vm.c0.at, c0: vm.c0.c0.clone(), c1 });
                    vm.c1 = vm.c0.clone();
                }
                (
                    MicroStep::Apply(add),
                    &[.., VmEntry::Selector(id), VmEntry::Value(Value::Small(1))],
                ) if add.name() == ADD => {
                    vm.stack.truncate(vm.stack.len() - 2);
                    vm.stack.push(VmEntry::Selector(id + 1));
                }
                (MicroStep::Jump(_), &[.., VmEntry::Selector(id), _]) => {
                    let [nonzero, zero] = vm.clone().fork(step)?.1;
                    *vm = if id == 0 { zero } else { nonzero };
                }
                (MicroStep::Dispatch(methods), &[.., VmEntry::Selector(id)]) => {
                    let methods = Dict::new(Some(methods.clone()), ID_BITS);
                    if let Some(code) =
                        methods.get(&key_bits(key_of(id))).map_err(|_| UNREADABLE)?
                    {
                        vm.stack.pop();
                        return Ok(Some(code));
                    }
                }
                _ => {
                    vm.at = VmPosition::At(block, index);
                    break;
                }
            }
        }
        Ok(None)
    }

    /// Carries out silent steps until there is another kind.
    fn settle(&mut self, vm: &mut Vm) -> Verified {
        while let Some(method) = self.run_silently(vm)? {
            vm.enter(self.decoder.block(method).ok_or(UNREADABLE)?, false);
        }
        Ok(())
    }

    /// Passes over the next step that is not silent, and gives it.
    fn next(&mut self, vm: &mut Vm) -> Verified<MicroStep> {
        self.settle(vm)?;
        let (Some(step), VmPosition::At(block, index)) = (self.peek(vm), vm.at) else {
            return Err("the code ends too early");
        };
        vm.at = VmPosition::At(block, index + 1);
        Ok(step.clone())
    }

    /// Gives the path that yields, if one does.
    fn region(
        &mut self,
        region: &Region,
        mut vm: Vm,
        expected: &mut Expectation<'_>,
    ) -> Verified<Option<Arrival>> {
        for operation in &region.operations {
            let Some(next) = self.operation(operation, vm, expected)? else { return Ok(None) };
            vm = next;
        }
        let arrival = (vm, expected.resolve(&region.values));
        match region.ending {
            RegionEnd::Yield => return Ok(Some(arrival)),
            RegionEnd::Leave => expected.left.push(arrival),
            RegionEnd::Never => return Err("the code goes on where it should not"),
        }
        Ok(None)
    }

    fn operation(
        &mut self,
        operation: &Operation,
        mut vm: Vm,
        expected: &mut Expectation<'_>,
    ) -> Verified<Option<Vm>> {
        let inputs = expected.resolve(&operation.inputs);
        match operation.kind {
            OperationKind::Apply(primitive) => {
                let MicroStep::Apply(found) = self.next(&mut vm)? else {
                    return Err("an instruction is missing");
                };
                let operands = vm.pop_values(found.arity().0)?;
                ensure(
                    self.is_same((primitive, &inputs), (found, &operands)),
                    "an instruction or its operands differ",
                )?;
                if primitive.always_throws() {
                    return Ok(None);
                }
            }
            OperationKind::Call(callee) => {
                let counts = self
                    .procedures
                    .has_try(callee)
                    .then_some((inputs.len(), operation.outputs.len()));
                let is_callee = match self.next(&mut vm)? {
                    MicroStep::Function(found) => found == callee,
                    MicroStep::CallById(found) => {
                        found == counts
                            && vm.pop()?
                                == VmEntry::Value(Value::Small(self.procedures.ids[callee]))
                    }
                    _ => false,
                };
                ensure(
                    is_callee && vm.pop_values(inputs.len())? == inputs,
                    "a call or its arguments differ",
                )?;
            }
            OperationKind::If => {
                let step = self.next(&mut vm)?;
                let (condition, ways) = vm.fork(&step)?;
                ensure(condition == VmEntry::Value(inputs[0]), "a branch tests another value")?;
                let mut arrivals = Vec::new();
                for (arm, way) in operation.regions.iter().zip(ways) {
                    arrivals.extend(self.region(arm, way, expected)?);
                }
                return self.join(arrivals, &operation.outputs, expected);
            }
            OperationKind::Scope => {
                let outer = std::mem::take(&mut expected.left);
                ensure(
                    self.region(&operation.regions[0], vm, expected)?.is_none(),
                    "a scope does not end",
                )?;
                let arrivals = std::mem::replace(&mut expected.left, outer);
                return self.join(arrivals, &operation.outputs, expected);
            }
            OperationKind::Loop { kind, .. } => {
                return self.repetition(operation, kind, vm, expected);
            }
            _ => return Err("an operation is not of this edition"),
        }
        vm.stack.extend(operation.outputs.iter().copied().map(VmEntry::Value));
        Ok(Some(vm))
    }

    fn is_same(&self, want: (Primitive, &[Value]), got: (Primitive, &[Value])) -> bool {
        let stored = |(primitive, operands)| stored_bits(primitive, operands, self.decoder.pool);
        want == got
            || canonical(want.0, want.1) == canonical(got.0, got.1)
            || stored(want).is_some_and(|bits| Some(bits) == stored(got))
    }

    /// An entry is one of the outputs if, on each path, it is the value that the path hands to it.
    fn join(
        &mut self,
        mut arrivals: Vec<Arrival>,
        outputs: &[Value],
        expected: &mut Expectation<'_>,
    ) -> Verified<Option<Vm>> {
        if arrivals.len() > 1 {
            arrivals.iter_mut().try_for_each(|(vm, _)| self.settle(vm))?;
        }
        let Some((first, _)) = arrivals.first() else { return Ok(None) };
        for (vm, values) in &arrivals {
            let agrees = (vm.at, &vm.c0, &vm.c1, vm.stack.len())
                == (first.at, &first.c0, &first.c1, first.stack.len());
            ensure(agrees && values.len() == outputs.len(), "paths that should meet do not")?;
        }
        let mut by_origin = Map::default();
        for (index, &output) in outputs.iter().enumerate() {
            let origin: Vec<_> = arrivals.iter().map(|(_, values)| values[index]).collect();
            let common = origin.iter().all(|&value| value == origin[0]).then_some(origin[0]);
            expected.aliases.set(
                output,
                Some(common.unwrap_or_else(|| *by_origin.entry(origin).or_insert(output))),
            );
        }
        let mut joined = first.clone();
        for (at, entry) in joined.stack.iter_mut().enumerate() {
            if arrivals.iter().any(|(vm, _)| vm.stack[at] != *entry) {
                let value = |(vm, _): &Arrival| {
                    if let VmEntry::Value(value) = vm.stack[at] { value } else { Value::Junk }
                };
                *entry = by_origin
                    .get(&arrivals.iter().map(value).collect::<Vec<_>>())
                    .map_or(JUNK, |&it| VmEntry::Value(it));
            }
        }
        Ok(Some(joined))
    }

    fn repetition(
        &mut self,
        operation: &Operation,
        kind: LoopKind,
        mut vm: Vm,
        expected: &mut Expectation<'_>,
    ) -> Verified<Option<Vm>> {
        ensure(
            matches!(self.next(&mut vm)?, MicroStep::Loop(found) if found == kind),
            "a loop is missing",
        )?;
        let body = vm.pop_code()?;
        let test = if kind == LoopKind::While { Some(vm.pop_code()?) } else { None };
        let start = expected.loop_stacks.get(&operation.id).ok_or("a loop has no stack")?;
        let start = expected.resolve(start);
        // The values after the carried ones, which are a count or a condition, lie on top.
        let check_stack = |vm: &Vm, handed: &[Value]| {
            let (next, on_top) =
                handed.split_at_checked(operation.outputs.len()).ok_or("a loop loses a value")?;
            let own = |entry: &Value| {
                operation.outputs.iter().position(|it| it == entry).map_or(*entry, |at| next[at])
            };
            let wanted = start.iter().map(own).chain(on_top.iter().copied());
            let suits = wanted
                .zip(&vm.stack)
                .all(|(wanted, &entry)| wanted == Value::Junk || entry == VmEntry::Value(wanted));
            ensure(
                suits && vm.stack.len() == start.len() + on_top.len(),
                "a loop's stack changes from trip to trip",
            )
        };
        check_stack(&vm, &expected.resolve(&operation.inputs))?;
        vm.stack = start.iter().copied().map(VmEntry::Value).collect();
        if let Some(test) = test {
            let (mut tested, condition) = self
                .loop_part(&operation.regions[0], test, &vm, expected)?
                .ok_or("a loop has no test")?;
            ensure(tested.pop_values(1)? == condition, "a loop tests another value")?;
            vm.stack = tested.stack;
        }
        if let Some((end, next)) =
            self.loop_part(&operation.regions[operation.regions.len() - 1], body, &vm, expected)?
        {
            check_stack(&end, &next)?;
        }
        Ok((kind != LoopKind::Forever).then_some(vm))
    }

    /// Runs the test or the body of a loop to its end.
    fn loop_part(
        &mut self,
        region: &Region,
        code: usize,
        from: &Vm,
        expected: &mut Expectation<'_>,
    ) -> Verified<Option<Arrival>> {
        self.loop_parts += 1;
        let end = VmPosition::LoopPartEnd(self.loop_parts);
        let vm = Vm { at: VmPosition::At(code, 0), c0: continuation(end), ..from.clone() };
        let Some((mut vm, values)) = self.region(region, vm, expected)? else { return Ok(None) };
        self.settle(&mut vm)?;
        ensure(vm.at == end && vm.c1 == from.c1, "a part of a loop does not end as it should")?;
        Ok(Some((vm, values)))
    }
}

const UNREADABLE: &str = "the code cannot be read back";
