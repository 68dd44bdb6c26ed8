//! `unset_global`: a global is used where nothing can have assigned it yet.
//!
//! Globals are null at the start of every transaction and every get-method. Each function is
//! summed up once, as the globals that it may assign and those that it uses before it could have.
//! A use that is left over at an entry point is certain to meet null.

use super::subject::Subject;
use crate::{
    asm::decode::MicroStep,
    check::{Atom, Builtin, FunctionId, FunctionKind, GlobalId, Shape},
    diagnostic::{Diagnostic, codes::lints::UNSET_GLOBAL},
    ir::{Block, Op, OpKind, Routine},
    layout::EntryPoint,
    number::Number,
    source::Span,
    tvm::Mnemonic::{self, *},
};
use std::rc::Rc;

/// A set of globals, by id. No more than 31 can be used.
type Globals = u64;
const ALL: Globals = Globals::MAX;

/// How deeply blocks and calls are followed together.
const DEPTH: usize = 1200;
/// How many operations after a read its use is looked for.
const LOOKAHEAD: usize = 48;

#[derive(Clone, Copy)]
struct EarlyUse {
    global: GlobalId,
    span: Span,
    /// The value is returned, which is harm only at an entry point.
    is_returned: bool,
    /// It happens only under some condition, which a caller may rule out.
    is_conditional: bool,
}

#[derive(Default)]
struct Usage {
    assigns: Globals,
    early_uses: Vec<EarlyUse>,
    /// The number of `return`s seen so far.
    returns: usize,
}

struct Surveyor<'a> {
    subject: &'a Subject<'a>,
    /// By function id.
    usages: Vec<Option<Rc<Usage>>>,
    /// The globals that the program tests for null, and so expects to be unset.
    tested: Globals,
    depth: usize,
}

/// The state of the walk through one function.
#[derive(Clone, Copy)]
struct Progress {
    assigned: Globals,
    is_conditional: bool,
}

fn bit(global: GlobalId) -> Globals {
    1 << global.0.min(63)
}

pub(super) fn warnings<'a>(subject: &'a Subject<'a>) -> Vec<Diagnostic> {
    let program = subject.program;
    if program.globals.is_empty() || subject.has_hidden_code() {
        return Vec::new();
    }
    let mut surveyor =
        Surveyor { subject, usages: vec![None; program.functions.len()], tested: 0, depth: 0 };
    // A method that other code calls, or that has an id chosen for that, may rely on its caller.
    let starts_afresh = |&id: &FunctionId| match EntryPoint::of(id, program) {
        Some(EntryPoint::Method) => {
            !subject.is_mentioned[id.0 as usize]
                && matches!(program.functions[id].method_id, Some(Number::Small(0x10000..)))
        }
        entry => entry.is_some(),
    };
    let entries: Vec<_> = program
        .listed
        .iter()
        .copied()
        .filter(starts_afresh)
        .map(|id| (id, surveyor.usage(id)))
        .collect();
    let assigned = entries.iter().fold(0, |all, (_, usage)| all | usage.assigns);
    let mut warnings = Vec::new();
    for (id, usage) in &entries {
        let mut skipped = surveyor.tested;
        for early in &usage.early_uses {
            let global = &program.globals[early.global];
            // An empty dictionary or list is null by right.
            let may_be_null =
                !matches!(program.types.shape(global.ty), Shape::Atom(Atom::Int | Atom::Slice));
            if skipped & bit(early.global) != 0 || (early.is_returned && may_be_null) {
                continue;
            }
            skipped |= bit(early.global);
            let (name, entry) = (subject.shown(global.name), &program.functions[*id]);
            let message = format!(
                "`{name}` is null here: `{}` has not assigned it",
                subject.shown(entry.name)
            );
            let label = if early.is_returned {
                "this returns null"
            } else {
                "using it fails with exit code 7"
            };
            let help = match assigned & bit(early.global) {
                0 => "assign it first",
                _ => "call the function that loads it first",
            };
            let warning = Diagnostic::warning(UNSET_GLOBAL, early.span, message).with_label(label);
            warnings.push(
                warning
                    .with_note("globals are null at the start of every transaction and get-method")
                    .with_help(help),
            );
        }
    }
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup_by_key(|warning| warning.span);
    warnings
}

impl<'a> Surveyor<'a> {
    fn usage(&mut self, id: FunctionId) -> Rc<Usage> {
        let index = id.0 as usize;
        if let Some(usage) = &self.usages[index] {
            return usage.clone();
        }
        // This is what a recursive call sees.
        self.usages[index] = Some(Rc::new(Usage { assigns: ALL, ..Usage::default() }));
        let mut usage = Usage::default();
        if let Some(routine) = &self.subject.routines[index] {
            self.block(
                routine,
                &routine.body,
                Progress { assigned: 0, is_conditional: false },
                &mut usage,
            );
        }
        self.usages[index].insert(Rc::new(usage)).clone()
    }

    fn block(
        &mut self,
        routine: &'a Routine,
        block: &'a Block,
        mut path: Progress,
        usage: &mut Usage,
    ) -> Progress {
        self.depth += 1;
        for (index, op) in block.ops.iter().enumerate() {
            match &op.kind {
                _ if op.disabled => continue,
                OpKind::WriteGlobal(global) => path.assigned |= bit(*global),
                OpKind::Return => usage.returns += 1,
                OpKind::CallIndirect { .. } => path.assigned = ALL,
                OpKind::ReadGlobal(global) => {
                    if let Some(is_returned) =
                        self.harm(routine, *global, &block.ops[index..], path)
                    {
                        usage.early_uses.push(EarlyUse {
                            global: *global,
                            span: op.span,
                            is_returned,
                            is_conditional: path.is_conditional,
                        });
                    }
                }
                OpKind::Call { function, .. }
                    if self.subject.routines[function.0 as usize].is_some() =>
                {
                    if self.depth > DEPTH {
                        path.assigned = ALL;
                    } else {
                        let callee = self.usage(*function);
                        let mut known = path.assigned;
                        for early in callee
                            .early_uses
                            .iter()
                            .filter(|it| !it.is_conditional && !it.is_returned)
                        {
                            if known & bit(early.global) == 0 && usage.early_uses.len() < 256 {
                                usage.early_uses.push(EarlyUse {
                                    is_conditional: path.is_conditional,
                                    ..*early
                                });
                            }
                            known |= bit(early.global);
                        }
                        path.assigned |= callee.assigns;
                    }
                }
                kind if kind.blocks().is_empty() => continue,
                kind => path = self.control(routine, kind, path, usage),
            }
            usage.assigns |= path.assigned;
        }
        self.depth -= 1;
        path
    }

    fn control(
        &mut self,
        routine: &'a Routine,
        kind: &'a OpKind,
        before: Progress,
        usage: &mut Usage,
    ) -> Progress {
        let (first_use, mut after) = (usage.early_uses.len(), before);
        let returns = usage.returns;
        let is_choice = matches!(kind, OpKind::If(_));
        for block in kind.blocks() {
            let assigned = if is_choice { before.assigned } else { after.assigned };
            let end =
                self.block(routine, block, Progress { assigned, is_conditional: true }, usage);
            if !(is_choice && block.is_no_return()) {
                after.assigned |= end.assigned;
            }
            // A `return` inside may keep the rest from running.
            after.is_conditional |= usage.returns != returns;
        }
        // A later trip round a loop sees what an earlier one assigned, and a `try` expects failure.
        let excused = match kind {
            OpKind::If(_) => 0,
            OpKind::Try(_) => ALL,
            _ => after.assigned,
        };
        let mut inside = usage.early_uses.split_off(first_use);
        inside.retain(|early| excused & bit(early.global) == 0);
        usage.early_uses.append(&mut inside);
        after
    }

    /// If the first operation reads a global that is unset, and null would do harm, says whether
    /// that is by being returned.
    fn harm(
        &mut self,
        routine: &Routine,
        global: GlobalId,
        ops: &[Op],
        path: Progress,
    ) -> Option<bool> {
        let [output] = routine.operands(ops[0].outputs) else { return None };
        if path.assigned & bit(global) != 0 {
            return None;
        }
        // The use is the first operation that takes the value, or a copy of it.
        let mut slot = output.slot;
        let mut is_use = |op: &Op| {
            let outputs = routine.operands(op.outputs);
            let input = routine.operands(op.inputs).iter().position(|it| it.slot == slot);
            match (&op.kind, input) {
                (OpKind::Let, Some(index)) if index < outputs.len() => {
                    slot = outputs[index].slot;
                    false
                }
                _ => input.is_some(),
            }
        };
        let index = ops.iter().take(LOOKAHEAD).position(&mut is_use)?;
        let (first_use, between) = (&ops[index], &ops[..index]);
        // A variable that holds the copy may have been tested or assigned on the way.
        let assigns = |op: &Op| routine.operands(op.outputs).iter().any(|it| it.slot == slot);
        if slot != output.slot
            && (between.iter().any(|op| !op.kind.is_straight())
                || between.iter().filter(|op| assigns(op)).count() > 1)
        {
            return None;
        }
        if first_use.disabled {
            return None;
        }
        let program = self.subject.program;
        let is_harmful = match &first_use.kind {
            OpKind::Return => return Some(true),
            OpKind::If(_) | OpKind::Repeat(_) => true,
            OpKind::Builtin(call) if call.builtin == Builtin::IsNull => {
                self.tested |= bit(global);
                false
            }
            OpKind::Builtin(call) => !matches!(
                call.builtin,
                Builtin::Touch
                    | Builtin::Dump
                    | Builtin::StrDump
                    | Builtin::Throw { argument: true, .. }
                    | Builtin::RunMethod(_)
            ),
            OpKind::Call { function, .. }
                if matches!(program.functions[*function].kind, FunctionKind::Asm(_)) =>
            {
                match self.subject.instructions(*function) {
                    [ISNULL, ..] => {
                        self.tested |= bit(global);
                        false
                    }
                    // `STSLICER` is an exchange and `STSLICE`.
                    [NOP, STSLICE] => matches!(
                        self.subject.steps(*function),
                        Some([MicroStep::Exchange(0, 1), _])
                    ),
                    instructions => REFUSE_NULL.contains(instructions.first()?),
                }
            }
            _ => false,
        };
        is_harmful.then_some(false)
    }
}

/// Common instructions that take no null in any place.
const REFUSE_NULL: &[Mnemonic] =
    &[CTOS, STREF, STGRAMS, SDEQ, HASHCU, HASHSU, REWRITESTDADDR, CHKSIGNU, MIN, MAX, SETCODE];
