//! `unchecked_accept`: `recv_external` agrees to pay before it knows who is asking.
//!
//! The receiver's operations are read in order, with those of each function at its first call.
//! Anything that could turn a message away counts as a check, so a warning is certain.

use super::subject::Subject;
use crate::{
    check::{Builtin, FunctionId, FunctionKind},
    collections::Map,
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
    /// The result of that may be looked at.
    UseVerdict,
    /// A call of a function that has been read already, and so may repeat one of its checks.
    Repeat,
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
    let is_decisive = |(step, ..): &Taken| matches!(step, Step::Accept | Step::Unseen);
    let first = steps.iter().position(is_decisive)?;
    let (Step::Accept, span, true) = steps[first] else { return None };
    let computed = steps[..first].iter().position(|it| matches!(it.0, Step::CheckSignature));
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
    if let Some(index) = computed {
        // A signature turns nobody away until a check has followed a use of the result.
        let mut used =
            steps[index..first].iter().skip_while(|it| !matches!(it.0, Step::UseVerdict));
        let is_tested = used.any(|it| matches!(it.0, Step::Check | Step::Repeat));
        let label = "the result of this is not tested until then";
        return (!is_tested)
            .then(|| warning("its signature is checked").with_related(steps[index].1, label));
    }
    match signature {
        Some(&(_, check, _)) => {
            Some(warning("its signature is checked").with_related(check, "this comes too late"))
        }
        None => steps[..first]
            .iter()
            .all(|it| matches!(it.0, Step::Repeat))
            .then(|| warning("any check")),
    }
}

fn steps(subject: &Subject<'_>, receiver: FunctionId) -> Vec<Taken> {
    let mut is_read = vec![false; subject.routines.len()];
    let mut body = |id: FunctionId| {
        let is_new = !std::mem::replace(&mut is_read[id.0 as usize], true);
        let routine = subject.routines[id.0 as usize].as_ref().filter(|_| is_new);
        (id, routine.map_or(&[][..], |it| &it.body.ops[..]))
    };
    let mut steps = Vec::new();
    // Chains of calls can be long, so this keeps its own stack.
    let mut open: Vec<((FunctionId, &[Op]), bool)> = vec![(body(receiver), true)];
    let mut values = Values::default();
    while let Some(((owner, ops), is_certain)) = open.pop() {
        let Some((op, rest)) = ops.split_first() else { continue };
        open.push(((owner, rest), is_certain));
        let mut take = |step| steps.push((step, op.span, is_certain));
        values.pass(subject, owner, op).into_iter().for_each(&mut take);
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
                    for step in subject.instructions(*function).iter().filter_map(of_instruction) {
                        take(step);
                        if matches!(step, Step::CheckSignature)
                            && !ends_with_verdict(subject, *function)
                        {
                            take(Step::UseVerdict);
                        }
                    }
                }
                _ => match body(*function) {
                    (_, []) => take(Step::Repeat),
                    unread => open.push((unread, is_certain)),
                },
            },
            kind => {
                let starts_with_first =
                    matches!(kind, OpKind::Try(_) | OpKind::While(_) | OpKind::Until(_));
                let blocks = kind.blocks().iter().enumerate().rev();
                open.extend(blocks.map(|(index, it)| {
                    ((owner, &it.ops[..]), is_certain && starts_with_first && index == 0)
                }));
            }
        }
    }
    steps
}

#[derive(Clone, Copy, PartialEq)]
enum Value {
    /// Whether a signature is right.
    Verdict,
    /// A slice from which nothing has been loaded.
    Unread,
}

/// The slots that hold such values.
#[derive(Default)]
struct Values {
    slots: Map<(FunctionId, usize), Value>,
    has_verdict: bool,
    /// A loop has begun, whose condition and later trips are not followed.
    has_looped: bool,
}

impl Values {
    /// Follows the values through an operation of `owner`, and gives the step that it takes with them.
    fn pass(&mut self, subject: &Subject<'_>, owner: FunctionId, op: &Op) -> Option<Step> {
        let routine = subject.routines[owner.0 as usize].as_ref().filter(|_| !op.disabled)?;
        let slots = |run| routine.operands(run).iter().map(|it| (owner, it.slot.index()));
        let inputs = Vec::from_iter(slots(op.inputs).map(|slot| self.slots.get(&slot).copied()));
        let (instructions, is_verdict) = match op.kind {
            OpKind::Call { function, .. } => {
                (subject.instructions(function), ends_with_verdict(subject, function))
            }
            _ => (&[][..], false),
        };
        for (index, slot) in slots(op.outputs).enumerate() {
            let value = match op.kind {
                OpKind::Let => inputs.get(index).copied().flatten(),
                _ if is_verdict => Some(Value::Verdict),
                _ => (instructions == [Mnemonic::CTOS]).then_some(Value::Unread),
            };
            match value {
                Some(value) => self.slots.insert(slot, value),
                None => self.slots.remove(&slot),
            };
        }
        self.has_verdict |= is_verdict;
        self.has_looped |=
            !op.kind.blocks().is_empty() && !matches!(op.kind, OpKind::If(_) | OpKind::Try(_));
        // After loads, `end_parse` only confirms a layout. Without any, it asks for an empty cell.
        if instructions == [Mnemonic::ENDS] && inputs == [Some(Value::Unread)] {
            return Some(Step::Check);
        }
        let may_use = inputs.contains(&Some(Value::Verdict)) && !matches!(op.kind, OpKind::Let);
        match self.has_verdict && self.has_looped {
            true => Some(Step::Unseen),
            false => may_use.then_some(Step::UseVerdict),
        }
    }
}

/// Whether an `asm` function leaves it to its caller to test a signature.
fn ends_with_verdict(subject: &Subject<'_>, function: FunctionId) -> bool {
    matches!(
        subject.instructions(function).last().and_then(of_instruction),
        Some(Step::CheckSignature)
    )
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
