//! `unchecked_accept`: `recv_external` agrees to pay before it knows who is asking.
//!
//! The receiver's operations are read in order, with those of each function at its first call.
//! Anything that could turn a message away counts as a check, so a warning is certain.

use super::subject::Subject;
use crate::{
    check::{Builtin, FunctionId, FunctionKind},
    diagnostic::{Diagnostic, codes::lints::UNCHECKED_ACCEPT},
    ir::{BuiltinCall, Form, Op, OpKind},
    layout::EntryPoint,
    source::Span,
    tvm::{Effect, Mnemonic},
};

#[derive(Clone, Copy)]
enum Step {
    /// It may end the run.
    Check,
    /// Code that we cannot see, which may do any of these.
    Unseen,
    CheckSignature,
    Accept,
}

pub(super) fn warnings(subject: &Subject<'_>) -> Vec<Diagnostic> {
    let functions = subject.bodies.iter().map(|&(_, id, _)| id);
    let receivers =
        functions.filter(|&id| EntryPoint::of(id, subject.program) == Some(EntryPoint::External));
    receivers.filter_map(|id| warning(&steps(subject, id))).collect()
}

/// A step, its place, and whether every message that gets so far takes it.
type Taken = (Step, Span, bool);

fn warning(steps: &[Taken]) -> Option<Diagnostic> {
    let first = steps.iter().position(|(step, ..)| !matches!(step, Step::Check))?;
    let (Step::Accept, span, true) = steps[first] else { return None };
    let signature = steps[first..].iter().find(|it| matches!(it, (Step::CheckSignature, _, true)));
    let warning = |when| {
        Diagnostic::warning(
            UNCHECKED_ACCEPT,
            span,
            format!("the external message is accepted before {when}"),
        )
        .with_label("from here on the contract pays, even if it throws")
        .with_note("anyone can send such a message again and again, until the balance is gone")
        .with_help("check the signature and the sequence number first, and accept after that")
    };
    match signature {
        Some(&(_, check, _)) => {
            Some(warning("its signature is checked").with_related(check, "this comes too late"))
        }
        None => (first == 0).then(|| warning("any check")),
    }
}

fn steps(subject: &Subject<'_>, receiver: FunctionId) -> Vec<Taken> {
    let mut is_read = vec![false; subject.routines.len()];
    let mut body = |id: FunctionId| {
        let is_new = !std::mem::replace(&mut is_read[id.0 as usize], true);
        let routine = subject.routines[id.0 as usize].as_ref().filter(|_| is_new);
        routine.map_or(&[][..], |it| &it.body.ops[..])
    };
    let mut steps = Vec::new();
    // Chains of calls can be long, so this keeps its own stack.
    let mut open: Vec<(&[Op], bool)> = vec![(body(receiver), true)];
    while let Some((ops, is_certain)) = open.pop() {
        let Some((op, rest)) = ops.split_first() else { continue };
        open.push((rest, is_certain));
        let mut take = |step| steps.push((step, op.span, is_certain));
        match &op.kind {
            _ if op.disabled => {}
            OpKind::Builtin(BuiltinCall { form: Form::Nothing, .. }) => {}
            OpKind::Builtin(BuiltinCall { builtin: Builtin::Throw { .. }, .. }) => {
                take(Step::Check)
            }
            OpKind::Return if !is_certain => take(Step::Check),
            OpKind::Builtin(BuiltinCall { builtin: Builtin::RunMethod(_), .. })
            | OpKind::CallIndirect { .. } => take(Step::Unseen),
            OpKind::Call { function, .. } => match subject.program.functions[*function].kind {
                FunctionKind::Asm(_) => {
                    subject.instructions(*function).iter().filter_map(of_instruction).for_each(take)
                }
                _ => open.push((body(*function), is_certain)),
            },
            kind => {
                let starts_with_first =
                    matches!(kind, OpKind::Try(_) | OpKind::While(_) | OpKind::Until(_));
                let blocks = kind.blocks().iter().enumerate().rev();
                open.extend(blocks.map(|(index, it)| {
                    (&it.ops[..], is_certain && starts_with_first && index == 0)
                }));
            }
        }
    }
    steps
}

fn of_instruction(name: &Mnemonic) -> Option<Step> {
    Some(match name.meaning().effect? {
        Effect::Accepts => Step::Accept,
        Effect::ChecksSignature => Step::CheckSignature,
        Effect::Throws | Effect::Checks => Step::Check,
        Effect::RunsCode => Step::Unseen,
        _ => return None,
    })
}
