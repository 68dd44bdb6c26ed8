//! Which functions have effects, directly or through others, and which calls were removed.

use super::subject::Subject;
use crate::{
    asm::words,
    check::{Builtin, FunctionId, FunctionKind},
    ir::{Block, BuiltinCall, Fault, Form, Hazard, OpKind},
    source::Span,
    tvm::{self, Mnemonic},
};
use std::collections::VecDeque;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    Throws,
    Sends,
    WritesStorage,
    WritesGlobal,
    /// Accepting a message, reserving funds, setting code and the like.
    ChangesTransaction,
}

/// Why a function counts as having an effect.
#[derive(Clone, Copy)]
pub(super) struct Cause {
    pub(super) effect: Effect,
    /// The place in the function that has the effect, or calls what does.
    pub(super) span: Span,
}

#[derive(Clone, Copy)]
enum Action {
    Direct(Effect),
    Calls(FunctionId),
}

struct Event {
    function: FunctionId,
    action: Action,
    span: Span,
    /// It is in a try block, which keeps exceptions from escaping.
    guarded: bool,
}

#[derive(Clone, Copy)]
pub(super) struct DroppedCall {
    pub(super) callee: FunctionId,
    pub(super) span: Span,
    pub(super) has_results: bool,
}

/// What the functions of a program do, in the code that pruning left.
#[derive(Default)]
pub(super) struct Calls {
    events: Vec<Event>,
    /// The direct calls that were removed.
    pub(super) dropped: Vec<DroppedCall>,
    /// The indirect calls that were removed, and whether each has results.
    dropped_indirect: Vec<(Span, bool)>,
    used_as_values: Vec<FunctionId>,
}

impl Calls {
    pub(super) fn observe(&mut self, function: FunctionId, body: &Block) {
        self.block(function, body, false);
    }

    fn block(&mut self, function: FunctionId, block: &Block, guarded: bool) {
        for op in &block.ops {
            let action =
                match &op.kind {
                    OpKind::Let | OpKind::Int(_) => continue,
                    OpKind::WriteGlobal(_) if !op.inputs.is_empty() => {
                        Action::Direct(Effect::WritesGlobal)
                    }
                    OpKind::Builtin(BuiltinCall {
                        builtin: Builtin::Throw { .. }, form, ..
                    }) if *form != Form::Nothing => Action::Direct(Effect::Throws),
                    OpKind::Call { function: callee, .. } => {
                        if op.disabled {
                            let has_results = !op.outputs.is_empty();
                            self.dropped.push(DroppedCall {
                                callee: *callee,
                                span: op.span,
                                has_results,
                            });
                        }
                        Action::Calls(*callee)
                    }
                    OpKind::CallIndirect { .. } if op.disabled => {
                        self.dropped_indirect.push((op.span, !op.outputs.is_empty()));
                        continue;
                    }
                    OpKind::FunctionValue(value) => {
                        self.used_as_values.push(*value);
                        continue;
                    }
                    kind => {
                        for (index, inner) in kind.blocks().iter().enumerate() {
                            self.block(
                                function,
                                inner,
                                guarded || (index == 0 && matches!(kind, OpKind::Try(_))),
                            );
                        }
                        continue;
                    }
                };
            self.events.push(Event { function, action, span: op.span, guarded });
        }
    }

    /// By function id, an effect that the function has. An unused `asm` function is not read.
    pub(super) fn causes(&self, subject: &Subject<'_>) -> Vec<Option<Cause>> {
        let program = subject.program;
        let mut callers = vec![Vec::new(); program.functions.len()];
        let mut pending = VecDeque::new();
        for (index, function) in program.functions.iter().enumerate() {
            if let (FunctionKind::Asm(body), true) = (&function.kind, subject.is_mentioned[index]) {
                for &line in &body.lines {
                    let causes = asm_effects(program.texts.text(line))
                        .map(|effect| Cause { effect, span: program.texts.span(line) });
                    pending.extend(causes.map(|cause| (FunctionId(index as u32), cause, false)));
                }
            }
        }
        for event in &self.events {
            match event.action {
                Action::Direct(effect) => pending.push_back((
                    event.function,
                    Cause { effect, span: event.span },
                    event.guarded,
                )),
                Action::Calls(callee) => callers[callee.0 as usize].push(event),
            }
        }

        // An exception stops at a try block and the other effects do not, so they spread apart.
        let mut found: Vec<[Option<Cause>; 2]> = vec![[None; 2]; program.functions.len()];
        while let Some((function, cause, guarded)) = pending.pop_front() {
            let throws = cause.effect == Effect::Throws;
            let known = &mut found[function.0 as usize][usize::from(throws)];
            if known.is_none() && !(throws && guarded) {
                *known = Some(cause);
                let calls = callers[function.0 as usize].iter();
                pending.extend(
                    calls.map(|call| {
                        (call.function, Cause { span: call.span, ..cause }, call.guarded)
                    }),
                );
            }
        }
        found.into_iter().map(|[lasting, throws]| lasting.or(throws)).collect()
    }

    /// The removed indirect calls that can have been made only for an effect, or may have one.
    pub(super) fn dropped_indirect_calls(
        &self,
        subject: &Subject<'_>,
    ) -> impl Iterator<Item = Hazard> {
        let program = subject.program;
        let any_has_effect = !self.dropped_indirect.is_empty() && {
            let causes = self.causes(subject);
            let throws = |id: FunctionId| {
                matches!(program.functions[id].kind, FunctionKind::Builtin(Builtin::Throw { .. }))
            };
            self.used_as_values.iter().any(|&id| causes[id.0 as usize].is_some() || throws(id))
        };
        let suspect = self
            .dropped_indirect
            .iter()
            .filter(move |&&(_, has_results)| any_has_effect || !has_results);
        suspect.map(|&(span, _)| Hazard::new(Fault::IndirectCallDropped, span))
    }
}

/// The effects of the instructions on a line of an `asm` body.
pub(super) fn asm_effects(line: &str) -> impl Iterator<Item = Effect> {
    words::instructions(line).filter_map(|name| {
        Some(match name.meaning().effect {
            Some(tvm::Effect::WritesStorage) => Effect::WritesStorage,
            Some(tvm::Effect::WritesGlobal) => Effect::WritesGlobal,
            Some(tvm::Effect::Sends) => Effect::Sends,
            Some(tvm::Effect::Accepts | tvm::Effect::ChangesTransaction) => {
                Effect::ChangesTransaction
            }
            // Throwing is all that `ENDS` is for.
            effect if effect == Some(tvm::Effect::Throws) || name == Mnemonic::ENDS => {
                Effect::Throws
            }
            _ => return None,
        })
    })
}
