//! Entry points, and calls of ordinary functions.

use super::{
    Completes, Follower, Visit,
    control::Meeting,
    dispatch::is_body,
    library::Asm,
    path::{Guard, Path},
    taint::{Operands, Taint},
    value::{Known, Slots, Tracked},
};
use crate::{
    check::{FunctionId, FunctionKind},
    collections::Map,
    ir::{Op, Routine},
    layout::{
        EntryPoint,
        history::{Premise, Reach},
        instruction::CellOp,
        trace::{CellId, Cursor, NameSource, Position},
    },
    source::Span,
};
use std::rc::Rc;

/// The results of a function, and the way from its start to its `return`s.
struct Outcome {
    results: Vec<Tracked>,
    path: Path,
}

/// It is `None` if the function never returns.
type Returned = Option<Rc<Outcome>>;

/// What a function does on some path, by itself or through others.
#[derive(Clone, Copy, Default)]
pub(super) struct Activity {
    pub(super) uses_storage: bool,
    pub(super) gets_data: bool,
    pub(super) loads: bool,
    pub(super) saves: bool,
    pub(super) writes_globals: bool,
    pub(super) may_throw: bool,
    pub(super) quits: bool,
    pub(super) sets_code: bool,
}

impl Activity {
    fn add(&mut self, other: Self) {
        self.uses_storage |= other.uses_storage;
        self.gets_data |= other.gets_data;
        self.loads |= other.loads;
        self.saves |= other.saves;
        self.writes_globals |= other.writes_globals;
        self.may_throw |= other.may_throw;
        self.quits |= other.quits;
        self.sets_code |= other.sets_code;
    }
}

/// The circumstances of a call. The fields are those of a [`Visit`].
#[derive(Default)]
struct CallContext {
    before: Path,
    guard: Option<Guard>,
    follows_opening: bool,
    via: Option<Span>,
    doubtful: bool,
}

/// All about a call that can change what is noted in it.
#[derive(PartialEq, Eq, Hash)]
struct CallKey {
    arguments: Vec<Tracked>,
    /// Whether the guard is a selector.
    guard: Option<bool>,
    /// Whether the premise is upfront.
    premise: Option<bool>,
    follows_opening: bool,
    /// For a function that saves: whether the path has an upgrade and a test, and its reach.
    history: Option<(bool, bool, Reach)>,
    has_found_op: bool,
    has_asked_for_tail: bool,
}

impl CallContext {
    fn key(&self, arguments: Vec<Tracked>, activity: Activity) -> CallKey {
        let Path { premise, test, reach, upgrade, .. } = &self.before;
        CallKey {
            arguments,
            guard: self.guard.map(|guard| guard.taint.is_selector()),
            premise: premise.map(|premise| premise.is_upfront),
            follows_opening: self.follows_opening && activity.may_throw,
            history: activity.saves.then(|| (upgrade.is_some(), test.is_some(), reach.clone())),
            has_found_op: self.before.has_found_op,
            has_asked_for_tail: self.before.has_asked_for_tail,
        }
    }
}

/// What is remembered of one function.
#[derive(Default)]
pub(super) struct Summary {
    /// The outcome of a walk for which nothing was known of the arguments.
    general: Option<Returned>,
    special: Option<Map<CallKey, Returned>>,
    /// A walk found that it uses no storage, assigns no global, and returns no cell that it builds.
    /// What its arguments hold is then of no interest, unless they are being followed themselves.
    is_plain: bool,
    activity: Activity,
    is_running: bool,
    /// A call of it from within itself, which is not followed.
    recursion: Option<Span>,
    /// Such a call is given a builder, or a cell that was built.
    recurs_with_builder: bool,
    was_entered: bool,
}

impl<'a> Follower<'a> {
    pub(super) fn entry_points(&mut self) {
        let program = self.program;
        self.forget_calls();
        self.globals.iter_mut().for_each(|global| global.was_read = false);
        let body = self.trace.scenario.body;
        for &id in program.listed.iter().filter(|&&id| body.is_none_or(|it| it.receiver == id)) {
            if let Some(entry) = EntryPoint::of(id, program) {
                let first_read = self.trace.reads.len();
                let may_return = self.enter(id, Some(entry));
                self.note_run(first_read, may_return);
            }
        }
        while let Some(id) = self.indirect.pop() {
            if !std::mem::replace(&mut self.functions[id.0 as usize].was_entered, true) {
                self.enter(id, None);
            }
        }
    }

    pub(super) fn forget_calls(&mut self) {
        self.functions = (0..self.program.functions.len()).map(|_| Summary::default()).collect();
    }

    /// Walks a function that the network calls, or else one that is called in an unknown way.
    fn enter(&mut self, id: FunctionId, entry: Option<EntryPoint>) -> Completes {
        self.entry = entry;
        let function = &self.program.functions[id];
        let span = function.header.map(|header| header.name).unwrap_or_default();
        if let FunctionKind::Asm(_) = function.kind {
            match self.asm(id) {
                Asm::Unknown(effects) => self.note_effects(effects, span),
                Asm::Known(ops)
                    if ops.contains(&CellOp::GetData) || ops.contains(&CellOp::SetData) =>
                {
                    self.lose_root(span)
                }
                Asm::Known(_) => {}
            }
        }
        let Some(code) = self.code(id) else { return true };
        let count = code.body.ops.first().map_or(0, |parameters| parameters.outputs.len());
        self.stack.clear();
        self.stack.resize(count, Tracked::UNKNOWN);
        let (follows_body, is_internal) =
            (self.follows_body(), entry == Some(EntryPoint::Internal));
        match &mut self.stack[..] {
            [others @ .., body] if follows_body && entry.is_some() => {
                let start = Cursor { cell: CellId::ROOT, at: Position::default() };
                (body.kind, body.taint) = (Known::Cursor(start), Taint::Stored);
                if let Some(message) = others.last_mut().filter(|_| is_internal) {
                    message.kind = Known::Header(0);
                }
            }
            [.., body] if is_internal => body.kind = Known::Body,
            _ => {}
        }
        let mut context = CallContext::default();
        if entry.is_none() {
            // Any condition may decide whether it is called.
            context.guard = Some(Guard { span, taint: Taint::None });
            context.before.test = Some(span);
        }
        let Some(outcome) = self.walk(id, code, &context) else { return false };
        if entry.is_none() {
            // Its callers know nothing of what it found.
            if outcome.path.test.is_some() || outcome.results.iter().any(|it| it.taint.is_stored())
            {
                self.lose_root(span);
            }
            return true;
        }
        self.note_success(&outcome.path);
        for &result in &outcome.results {
            self.use_whole(result, span);
        }
        if let (Some(EntryPoint::Method), [result]) = (entry, &*outcome.results) {
            self.name(*result, NameSource::Getter, function.name);
        }
        true
    }

    fn code(&self, id: FunctionId) -> Option<&'a Routine> {
        self.routines.get(id.0 as usize)?.as_ref()
    }

    /// Walks a function, whose arguments are on the stack.
    fn walk(&mut self, id: FunctionId, code: &'a Routine, context: &CallContext) -> Returned {
        if !self.spend(code.slot_count / 8 + 1 + context.before.cost()) {
            return None;
        }
        let CallContext { guard, follows_opening, via, doubtful, .. } = *context;
        let mut visit = Visit {
            code,
            slots: Slots::new(code.slot_count),
            results: None,
            exit: None,
            chosen_exit: None,
            before: context.before.clone(),
            path: Path::default(),
            outer_guard: guard,
            guard,
            follows_opening,
            via,
            doubtful,
            returns: 0,
            in_loop: false,
        };
        let callers_activity = std::mem::take(&mut self.activity);
        self.functions[id.0 as usize].is_running = true;
        self.dispatch.calls += 1;
        self.block(&code.body, &mut visit);
        self.dispatch.calls -= 1;
        let memory = &mut self.functions[id.0 as usize];
        memory.is_running = false;
        memory.activity.add(std::mem::replace(&mut self.activity, callers_activity));
        let Summary { activity, recursion, recurs_with_builder, .. } = *memory;
        let results = visit.results.unwrap_or_default();
        if via.is_none() {
            memory.is_plain =
                !activity.uses_storage && !activity.writes_globals && !results.iter().any(is_built);
        }
        if let Some(span) = recursion {
            // The inner call was taken to give nothing of the storage, and to save nothing new.
            results.iter().for_each(|&result| self.lose(result, span));
            let tells_of_storage =
                activity.gets_data && results.iter().any(|it| it.taint.is_stored());
            if tells_of_storage || (activity.saves && recurs_with_builder) {
                self.lose_root(span);
            }
        }
        let mut path = visit.exit?;
        // A function that returns early for some values may throw for all others.
        if let Some(span) = visit.chosen_exit.filter(|_| activity.may_throw) {
            path.premise =
                Premise::stronger(path.premise, Some(Premise { span, is_upfront: false }));
        }
        Some(Rc::new(Outcome { results, path }))
    }

    /// A `return`.
    pub(super) fn leave(&mut self, op: &Op, visit: &mut Visit<'_>) {
        visit.returns += 1;
        self.spend(visit.path.cost());
        match &mut visit.exit {
            Some(exit) => exit.join(&visit.path),
            none => *none = Some(visit.path.clone()),
        }
        // Which `return` is taken tells the caller about the condition.
        let own_guard = visit.guard.filter(|_| visit.guard != visit.outer_guard);
        let choice = own_guard.map_or(Taint::None, |guard| guard.taint.narrowed().inexact());
        if choice.is_selector() {
            visit.chosen_exit = own_guard.map(|guard| guard.span);
        }
        let inputs = visit.code.operands(op.inputs);
        let results = visit.results.get_or_insert_with(|| vec![Tracked::UNSET; inputs.len()]);
        for (result, input) in results.iter_mut().zip(inputs) {
            let value = visit.slots.get(input.slot);
            if matches!(value.kind, Known::Cell(cell, _) if cell != CellId::ROOT) {
                self.use_whole(value, op.span);
            }
            *result = self.join(*result, value, Meeting::of_returns(op.span));
            result.taint = result.taint.or(choice);
        }
    }

    pub(super) fn call(&mut self, id: FunctionId, op: &Op, visit: &mut Visit<'a>) -> Completes {
        if let FunctionKind::Asm(_) = &self.program.functions[id].kind {
            self.call_asm(id, op, visit);
            return true;
        }
        self.take_inputs(op, visit);
        let memory = &mut self.functions[id.0 as usize];
        let is_running = memory.is_running;
        if is_running && !op.disabled {
            memory.recursion.get_or_insert(op.span);
            memory.recurs_with_builder |= self.stack.iter().any(is_built);
        }
        let Some(code) = self.code(id).filter(|_| !op.disabled && !is_running) else {
            self.opaque(op, visit);
            return true;
        };
        let mut arguments = Operands::NONE;
        self.stack.iter().for_each(|&value| arguments.add(value));
        let is_helper = self.stack.iter().any(is_followed);
        let is_given_body = self.follows_body() && self.stack.iter().any(is_body);
        if self.follows_body() {
            self.name_arguments(code);
        }
        let outcome = match is_helper {
            true => self.special_outcome(id, code, op.span, visit),
            false => self.outcome(id, code, op.span, visit),
        };
        let Summary { activity, is_plain, .. } = self.functions[id.0 as usize];
        self.activity.add(activity);
        if activity.sets_code {
            self.upgrade(op.span, visit);
        }
        if is_given_body
            && !outcome.iter().flat_map(|it| &it.results).any(|it| it.kind.opens_storage())
        {
            self.note_handler(id);
        }
        let Some(outcome) = outcome else { return false };
        visit.path.extend(&outcome.path);
        if outcome.path.has_found_op {
            self.adopt_reads(visit);
        }
        self.spend(visit.path.cost());
        // A plain function is walked without its arguments, so any of them may decide anything.
        let given = if is_plain && !is_helper { arguments.result() } else { Taint::None };
        if activity.may_throw {
            self.check(given, op.span, visit);
        }
        if activity.quits {
            self.quit(given, op.span, visit);
        }
        for (index, output) in visit.code.operands(op.outputs).iter().enumerate() {
            let result = outcome.results.get(index).unwrap_or(&Tracked::UNKNOWN);
            // The caller's name for a field of a body is better than the callee's.
            let name = result.name.filter(|_| !self.follows_body());
            visit.slots.set(
                output.slot,
                Tracked { kind: result.kind, name, taint: result.taint.or(given) },
            );
        }
        true
    }

    /// The outcome of a call whose arguments are on the stack, and none of which is being followed.
    fn outcome(
        &mut self,
        id: FunctionId,
        code: &'a Routine,
        span: Span,
        visit: &Visit<'_>,
    ) -> Returned {
        let count = self.stack.len();
        if !self.functions[id.0 as usize].is_plain {
            let mut is_general = visit.guard.is_none();
            for value in &mut self.stack {
                *value = match value.kind {
                    Known::Shaped(_) | Known::Sized(_) | Known::Loaded(_) | Known::Built(_) => {
                        Tracked { name: None, ..*value }
                    }
                    Known::Int(_) | Known::SomeInt => {
                        Tracked { kind: Known::SomeInt, name: None, ..*value }
                    }
                    _ => Tracked::unknown(value.taint),
                };
                is_general &= matches!(value.kind, Known::Unknown | Known::SomeInt)
                    && !value.taint.is_stored();
            }
            let outcome = self.special_outcome(id, code, span, visit);
            let memory = &mut self.functions[id.0 as usize];
            // The first call of a plain function must end as the later ones do.
            if !memory.is_plain || outcome.as_ref().is_none_or(|it| it.path.premise.is_none()) {
                memory.general = (memory.is_plain && is_general).then(|| outcome.clone());
                return outcome;
            }
        }
        if let Some(outcome) = &self.functions[id.0 as usize].general {
            return outcome.clone();
        }
        self.stack.clear();
        self.stack.resize(count, Tracked::UNKNOWN);
        let outcome = self.walk(id, code, &CallContext::default());
        self.functions[id.0 as usize].general.insert(outcome).clone()
    }

    /// The outcome for the very arguments on the stack, from memory if possible.
    fn special_outcome(
        &mut self,
        id: FunctionId,
        code: &'a Routine,
        span: Span,
        visit: &Visit<'_>,
    ) -> Returned {
        // A function that only passes cells along is no helper in the sense of `Visit::via`.
        let is_handed =
            |value: &Tracked| is_followed(value) && !matches!(value.kind, Known::Cell(..));
        let via = self.stack.iter().any(is_handed).then(|| visit.via.unwrap_or(span));
        let context = CallContext {
            before: visit.whole_path(),
            guard: visit.guard,
            follows_opening: visit.follows_opening,
            via,
            doubtful: via.is_some() && visit.doubtful,
        };
        let (reads, links) = (self.trace.reads.len(), self.trace.links.len());
        if self.stack.iter().any(|value| matches!(value.kind, Known::Builder(_))) {
            // Each builder is new, so the same call will not come again.
            let outcome = self.walk(id, code, &context);
            // A helper for a single field is known by its call, like a library function.
            if let [only] = &mut self.trace.links[links..] {
                only.span = span;
            }
            return outcome;
        }
        let memory = &self.functions[id.0 as usize];
        let key = context.key(self.stack.clone(), memory.activity);
        if let Some(outcome) = memory.special.as_ref().and_then(|known| known.get(&key)) {
            return outcome.clone();
        }
        if via.is_none() {
            // Constants would hide some of the code, and with it some of what the function does.
            let constants = self.stack.iter_mut().filter(|it| matches!(it.kind, Known::Int(_)));
            constants.for_each(|value| value.kind = Known::SomeInt);
        }
        let outcome = self.walk(id, code, &context);
        if let ([only], Some(_)) = (&mut self.trace.reads[reads..], via) {
            only.span = span;
        }
        // The walk may have shown that more of the context matters.
        let memory = &mut self.functions[id.0 as usize];
        let key = context.key(key.arguments, memory.activity);
        memory.special.get_or_insert_default().insert(key, outcome.clone());
        outcome
    }
}

fn is_followed(value: &Tracked) -> bool {
    matches!(
        value.kind,
        Known::Builder(_) | Known::Body | Known::Op(_) | Known::Header(_) | Known::Even
    ) || value.kind.opens_storage()
}

fn is_built(value: &Tracked) -> bool {
    matches!(value.kind, Known::Builder(_) | Known::Built(_))
}
