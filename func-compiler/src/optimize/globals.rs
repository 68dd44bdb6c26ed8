//! Keeps the globals on the stack, in a receiver and in all that it calls.
//!
//! `SETGLOB` costs 26 gas and 1 for each global, and a contract that loads its storage into globals
//! pays that for every field. Here a global is a value like any other. A function gets a *variant* that
//! takes the globals which it reads, and gives back those that it writes and some caller reads:
//!
//! ```text
//! () add(int x) { total += x; }       function(%0, %1):  %2 = ADD %1, %0;  leave %2
//! ```
//!
//! Nothing is written back, since nothing reads c7 after a transaction. Other code could, if it calls the
//! receiver after `set_c3`. So such a receiver has a [guard](super::link) that refuses those calls. The
//! get-methods, which are the usual hooks of an upgrade, go on using the functions as they were.

use super::{Procedures, graph::*, plan::Plan, rewrite};
use crate::{
    asm::{
        primitive::Primitive,
        value::{Pool, Sort, Value},
    },
    tvm::Mnemonic::*,
};

/// With fewer assignments, the guard costs more than they do.
const FEWEST_WRITES: usize = 4;
/// Each sweep tells one more level of callees which of their results are not needed.
const MOST_SWEEPS: usize = 8;
/// The most values that a call with a stack of its own passes or gets.
const WIDEST_ISOLATED: usize = 14;

/// A set of globals, with a bit for each number.
type Globals = u32;
/// What each global holds, by its number.
type State = [Value; Globals::BITS as usize];

fn numbers(set: Globals) -> impl Iterator<Item = usize> {
    (0..Globals::BITS as usize).filter(move |number| set >> number & 1 == 1)
}

/// The globals that a function's variant takes after its arguments, and gives after its results.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Passed {
    takes: Globals,
    gives: Globals,
}

/// Changes the plan for this receiver, if that is possible and worth it.
pub(super) fn keep_on_stack(
    receiver: usize,
    plan: &mut Plan,
    procedures: &Procedures<'_>,
    pool: &Pool,
) {
    let Some((functions, mut passed)) = survey(receiver, plan, procedures) else { return };
    let has_variant = Vec::from_iter(passed.iter().map(|it| it.takes != 0));
    let all = passed[receiver].takes;
    passed[receiver] = Passed::default();
    let mut graphs = Vec::new();
    for _ in 0..MOST_SWEEPS {
        graphs.clear();
        let mut wanted = vec![Passed::default(); passed.len()];
        for &function in functions.iter().filter(|&&it| has_variant[it]) {
            let Some(graph) = plan.graph(function) else { return };
            let mut graph = with_globals(graph, passed[function], &passed, all);
            rewrite::remove_dead(&mut graph, pool);
            note_uses(&graph, function, &passed, &mut wanted);
            graphs.push((function, graph));
        }
        if std::mem::replace(&mut passed, wanted) == passed {
            break;
        }
    }
    let is_too_wide = |(function, graph): &(usize, Graph)| {
        procedures.has_try(*function) && graph.parameters.max(graph.results) > WIDEST_ISOLATED
    };
    if !graphs.iter().any(|it| it.0 != receiver && is_too_wide(it)) {
        plan.add_variants(graphs, receiver);
    }
}

/// The functions that a receiver may call directly, callees first and itself last, and the globals that
/// each may touch. Gives nothing if they could run code of the contract's that looks for globals in c7.
fn survey(
    receiver: usize,
    plan: &Plan,
    procedures: &Procedures<'_>,
) -> Option<(Vec<usize>, Vec<Passed>)> {
    let (mut is_reached, mut is_called) =
        (vec![false; plan.functions.len()], plan.functions[receiver].is_called_by_id);
    is_reached[receiver] = true;
    for &function in plan.order.iter().rev() {
        plan.each_call(function, |callee| {
            is_reached[callee] |= is_reached[function];
            is_called |= callee == receiver;
        });
    }
    let functions = Vec::from_iter(plan.order.iter().copied().filter(|&it| is_reached[it]));
    let all =
        (1..=procedures.listing.globals.len().min(31)).fold(0, |all, number| all | 1 << number);
    let (mut passed, mut writes, mut is_direct) =
        (vec![Passed::default(); is_reached.len()], 0, !is_called);
    for &function in &functions {
        let mut own = Passed::default();
        is_direct &= !plan.functions[function].is_always_by_id;
        let Some(graph) = plan.graph(function) else {
            is_direct &= plan
                .reached_from([function])
                .into_iter()
                .all(|it| !plan.functions[it].names_globals);
            continue;
        };
        graph.body.each_region(&mut |region| {
            for operation in &region.operations {
                let Passed { takes, gives } = touched(operation, &passed, all);
                own.takes |= takes;
                own.gives |= gives;
                writes += usize::from(operation.name() == SETGLOB);
                is_direct &= operation.name() != CALLXARGS;
            }
        });
        passed[function] = Passed { takes: own.takes | own.gives, ..own };
    }
    (is_direct && writes >= FEWEST_WRITES).then_some((functions, passed))
}

/// What an operation itself reads and writes.
fn touched(operation: &Operation, passed: &[Passed], all: Globals) -> Passed {
    match operation.kind {
        OperationKind::Apply(it) if it.name() == GETGLOB => {
            Passed { takes: 1 << it.immediate, gives: 0 }
        }
        OperationKind::Apply(it) if it.name() == SETGLOB => {
            Passed { takes: 0, gives: 1 << it.immediate }
        }
        OperationKind::Call(callee) => passed[callee],
        OperationKind::LateCall(_) => Passed { takes: all, gives: all },
        _ => Passed::default(),
    }
}

/// Notes which of its globals a variant reads, and which of its callees'.
fn note_uses(graph: &Graph, function: usize, passed: &[Passed], wanted: &mut [Passed]) {
    let uses = rewrite::use_counts(graph);
    let used = |set: Globals, values: &[Value]| {
        let own = &values[values.len() - set.count_ones() as usize..];
        numbers(set)
            .zip(own)
            .filter(|it| uses.get(*it.1) != Some(0))
            .fold(0, |set, it| set | 1 << it.0)
    };
    wanted[function].takes = used(passed[function].takes, &graph.parameter_values());
    graph.body.each_region(&mut |region| {
        for operation in &region.operations {
            if let OperationKind::Call(callee) = operation.kind {
                wanted[callee].gives |= used(passed[callee].gives, &operation.outputs);
            }
        }
    });
}

/// The variant of a function. A global that it does not take is null, as at the start of a transaction.
fn with_globals(source: &Graph, own: Passed, passed: &[Passed], all: Globals) -> Graph {
    let parameters = source.parameters + own.takes.count_ones() as usize;
    let mut values = ValueMap::new(source, Value::Junk);
    values.bind(&source.parameter_values(), &source.parameter_values());
    let mut state: State = [Value::Null; Globals::BITS as usize];
    numbers(own.takes)
        .zip(source.parameters as u32..)
        .for_each(|(number, at)| state[number] = Value::Computed(at));
    let mut variant =
        Variant { passed, all, gives: own.gives, values, sorts: vec![Sort::Any; parameters] };
    let body = variant.region(&source.body, &mut state);
    let results = source.results + own.gives.count_ones() as usize;
    Graph { parameters, results, body, sorts: variant.sorts }
}

struct Variant<'a> {
    passed: &'a [Passed],
    all: Globals,
    gives: Globals,
    /// What stands for each value of the original.
    values: ValueMap<Value>,
    sorts: Vec<Sort>,
}

impl Variant<'_> {
    /// Gives each of these globals a new value, which the operation puts out.
    fn put_out(&mut self, set: Globals, operation: &mut Operation, state: &mut State) {
        for number in numbers(set) {
            state[number] = fresh(&mut self.sorts, Sort::Any);
            operation.outputs.push(state[number]);
        }
    }

    fn region(&mut self, source: &Region, state: &mut State) -> Region {
        let mut region =
            Region { ending: source.ending, source: source.source, ..Region::default() };
        source.operations.iter().for_each(|it| self.operation(it, state, &mut region.operations));
        region.values = self.values.translate(&source.values);
        if source.ending == RegionEnd::Leave {
            region.values.extend(numbers(self.gives).map(|it| state[it]));
        }
        region
    }

    fn operation(&mut self, source: &Operation, state: &mut State, to: &mut Vec<Operation>) {
        let mut copy = Operation::new(
            source.kind.clone(),
            self.values.translate(&source.inputs),
            source.source,
        );
        copy.outputs = source.outputs.iter().map(|_| fresh(&mut self.sorts, Sort::Any)).collect();
        self.values.bind(&source.outputs, &copy.outputs);
        let access = |name, number: usize, inputs| {
            Operation::new(
                OperationKind::Apply(Primitive::named(name).with(number as i32)),
                inputs,
                source.source,
            )
        };
        match source.kind {
            OperationKind::Apply(it) if it.name() == GETGLOB => {
                return self.values.set(source.outputs[0], state[it.immediate as usize]);
            }
            OperationKind::Apply(it) if it.name() == SETGLOB => {
                return state[it.immediate as usize] = copy.inputs[0];
            }
            OperationKind::Call(callee) => {
                copy.inputs.extend(numbers(self.passed[callee].takes).map(|it| state[it]));
                self.put_out(self.passed[callee].gives, &mut copy, state);
            }
            // The new code finds the globals in c7, and leaves them there.
            OperationKind::LateCall(_) => {
                to.extend(numbers(self.all).map(|it| access(SETGLOB, it, vec![state[it]])));
                to.push(copy);
                for number in numbers(self.all) {
                    let mut read = access(GETGLOB, number, Vec::new());
                    self.put_out(1 << number, &mut read, state);
                    to.push(read);
                }
                return;
            }
            OperationKind::If | OperationKind::Try => self.branch(source, &mut copy, state),
            OperationKind::Loop { .. } => self.repetition(source, &mut copy, state),
            _ => {}
        }
        to.push(copy);
    }

    fn written_in(&self, operation: &Operation) -> Globals {
        let mut written = 0;
        for region in &operation.regions {
            region.each_region(&mut |inner| {
                inner
                    .operations
                    .iter()
                    .for_each(|it| written |= touched(it, self.passed, self.all).gives)
            });
        }
        written
    }

    /// An exception restores c7, so a handler too starts from the state before.
    fn branch(&mut self, source: &Operation, copy: &mut Operation, state: &mut State) {
        let written = self.written_in(source);
        for arm in &source.regions {
            let mut own = *state;
            let mut arm = self.region(arm, &mut own);
            if arm.ending == RegionEnd::Yield {
                arm.values.extend(numbers(written).map(|it| own[it]));
            }
            copy.regions.push(arm);
        }
        self.put_out(written, copy, state);
    }

    fn repetition(&mut self, source: &Operation, copy: &mut Operation, state: &mut State) {
        let (written, carried) = (self.written_in(source), copy.outputs.len());
        copy.inputs.splice(carried..carried, numbers(written).map(|it| state[it]));
        if let OperationKind::Loop { names, .. } = &mut copy.kind {
            names.extend(numbers(written).map(|it| u32::MAX - it as u32));
        }
        self.put_out(written, copy, state);
        let Some((body, test)) = source.regions.split_last() else { return };
        copy.regions.extend(test.iter().map(|test| self.region(test, state)));
        let mut next = *state;
        let mut body = self.region(body, &mut next);
        if body.ending == RegionEnd::Yield {
            body.values.splice(carried..carried, numbers(written).map(|it| next[it]));
        }
        copy.regions.push(body);
    }
}
