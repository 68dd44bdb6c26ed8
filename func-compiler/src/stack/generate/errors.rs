//! Says why generation is stuck, in terms of the source.

use super::{Generator, Stuck, call::CALL_WIDTH, straight::GLOBAL_WIDTH};
use crate::{
    diagnostic::{Diagnostic, codes::generating as codes},
    ir::{self, Op, OpKind, Slot},
    limits,
    source::Span,
};

impl Generator<'_> {
    pub(super) fn explain(&self, stuck: Stuck) -> Diagnostic {
        let too_many = |message: String| {
            Diagnostic::error(codes::TOO_MANY_VALUES, self.span, message)
                .with_help("pack some into a tuple")
        };
        match stuck {
            Stuck::TooDeep => {
                let message = format!("more than {} values are in use here at once", self.depth_limit);
                Diagnostic::error(codes::STACK_TOO_DEEP, self.span, message)
                    .with_note("every live variable is on the stack, and instructions reach only so deep")
                    .with_help("keep some in a tuple or in globals, or split the function")
            }
            Stuck::GlobalTooWide => too_many(format!("a global of more than {GLOBAL_WIDTH} values cannot be read")),
            Stuck::CallTooWide => too_many("this call passes or returns too many values".to_owned()).with_note(format!(
                "a call through a variable, or of a function that contains `try`, handles {CALL_WIDTH} at most"
            )),
            Stuck::TooMuchAsm => {
                let message = format!("calls of `asm` functions expand to more than {} MiB", limits::ASM_EXPANSION >> 20);
                Diagnostic::error(codes::TOO_COMPLEX, self.span, message).with_help("wrap the long one in an ordinary function")
            }
            Stuck::WrongCount { expected, found } => ir::wrong_count(self.span, expected.into(), found.into()),
            Stuck::Missing(slot) => self.explain_missing(slot),
        }
    }

    fn find_op(&self, test: impl Fn(&Op) -> bool) -> Option<Span> {
        let mut found = None;
        self.code.body.visit(&mut |op| found = found.or_else(|| test(op).then_some(op.span)));
        found
    }

    /// Whether a local is live on entry to the function, which means some path never assigns it.
    fn may_be_unassigned(&self, slot: Slot) -> bool {
        let body = &self.code.body;
        let is_parameter =
            self.code.operands(body.ops[0].outputs).iter().any(|parameter| parameter.slot == slot);
        !is_parameter && self.is_present(slot, body.point(1))
    }

    fn explain_missing(&self, slot: Slot) -> Diagnostic {
        if let Some(&(Some(name), declared)) = self.code.local_slots.get(slot.index())
            && self.may_be_unassigned(slot)
        {
            let reads = |op: &Op| {
                !op.disabled && self.code.operands(op.inputs).iter().any(|input| input.slot == slot)
            };
            let message = format!("`{}` may have no value here", self.program.names.text(name));
            return Diagnostic::error(
                codes::UNASSIGNED_VARIABLE,
                self.find_op(reads).unwrap_or(self.span),
                message,
            )
            .with_related(declared, "declared here, on a path that need not run")
            .with_help("declare it before the branch");
        }
        let message =
            format!("FunC {} loses track of a value here, and cannot compile this", self.release);
        let error = Diagnostic::error(codes::OFFICIAL_COMPILER_FAILS, self.span, message);
        let produces =
            |op: &Op| self.code.operands(op.outputs).iter().any(|output| output.slot == slot);
        if let Some(span) =
            self.find_op(|op| op.disabled && !matches!(op.kind, OpKind::Let) && produces(op))
        {
            error
                .with_related(
                    span,
                    "this is dropped as a foldable operand, and needed again once more is known",
                )
                .with_help("write that operand as a literal, or wrap it in `touch(..)`")
        } else if let Some(span) = self.find_op(|op| self.code.is_unreachable(&op.point)) {
            error
                .with_related(
                    span,
                    "taken for unreachable, after a `repeat` whose body always returns",
                )
                .with_help("write that `repeat` as an `if`")
        } else {
            error
                .with_note("the code is valid, but the official analysis stops before it has settled")
                .with_help("hide a constant condition or count with `touch(..)`, or choose a later release")
        }
    }
}
