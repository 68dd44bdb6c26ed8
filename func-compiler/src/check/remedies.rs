//! What to do about a value of the wrong type.

use super::{Atom, Expr, ExprId, ExprKind, Shape, TypeId, checker::Checker};
use crate::diagnostic::{
    Diagnostic,
    wording::{counted, shown},
};

/// From this many values on, a tensor is hard to compare by eye.
pub(super) const LONG_TENSOR: usize = 4;

impl Checker<'_> {
    /// Adds the likely remedy for a value of the wrong type.
    pub(super) fn with_advice(
        &self,
        error: Diagnostic,
        expr: ExprId,
        found: TypeId,
        expected: TypeId,
    ) -> Diagnostic {
        let types = &self.program.types;
        let Expr { kind, span, .. } = self.program.exprs[expr];
        let (found_shape, expected_shape) = (types.shape(found), types.shape(expected));
        if let (ExprKind::Function(id), None) = (kind, types.signature(expected)) {
            let name = self.shown(self.program.functions[id].name);
            let advice = format!("`{name}` is a function; call it");
            return match types.signature(found).map(|(argument, _)| types.shape(argument)) {
                Some(Shape::Tensor([])) => error.with_fix(advice, span.after(), "()"),
                _ => error.with_help(advice),
            };
        }
        if let (ExprKind::Call(call), Shape::Tensor(&[first, _])) = (kind, found_shape)
            && self.sources.text(call.callee_span).starts_with('.')
            && let Some(&receiver) = call.arguments.of(&self.program.lists).first()
            && self.display(first) == self.display(self.program.exprs[receiver].ty)
        {
            let advice =
                "with `~`, the method updates its receiver and gives only the second value";
            return error.with_fix(advice, call.callee_span.part(0..1), "~");
        }
        if self.display(found) == "exception argument" {
            return error.with_help("the exception's code is the second name: `catch (_, code)`");
        }
        let conversion = match (found_shape, expected_shape) {
            (Shape::Atom(Atom::Cell), Shape::Atom(Atom::Slice)) => ".begin_parse()",
            (Shape::Atom(Atom::Builder), Shape::Atom(Atom::Cell)) => ".end_cell()",
            (Shape::Atom(Atom::Builder), Shape::Atom(Atom::Slice)) => ".end_cell().begin_parse()",
            (Shape::Tensor(found), Shape::Tensor(expected)) => {
                return self.with_first_difference(error, kind, found, expected);
            }
            _ => return error,
        };
        if self.sources.text_after(span).starts_with('~') {
            let name = shown(self.sources.text(span));
            let help =
                format!("keep `{name}{conversion}` in a variable, and call the method on that");
            return error.with_help(help);
        }
        error.with_fix(format!("convert it with `{conversion}`"), span.after(), conversion)
    }

    /// Says where two tensors part ways, and shows the function that the wrong one comes from.
    fn with_first_difference(
        &self,
        mut error: Diagnostic,
        value: ExprKind,
        found: &[TypeId],
        expected: &[TypeId],
    ) -> Diagnostic {
        if found.len() != expected.len() {
            let label =
                format!("expected {}, found {}", counted(expected.len(), "value"), found.len());
            error = error.with_label(label);
        }
        if found.len().max(expected.len()) < LONG_TENSOR {
            return error;
        }
        if let Some(at) = self.first_difference(found, expected) {
            let (expected, found) = (self.display(expected[at]), self.display(found[at]));
            let place = format!("the first difference is at value {}", at + 1);
            error = error.with_note(format!("{place}: expected `{expected}`, found `{found}`"));
        }
        let ExprKind::Call(call) = value else { return error };
        let function = &self.program.functions[call.function];
        match function.header.map(|header| header.name).or(function.first_seen) {
            Some(place) if place != call.callee_span => error.with_related(place, "declared here"),
            _ => error,
        }
    }

    /// The first index at which both lists have a known type, and not the same one.
    pub(super) fn first_difference(&self, left: &[TypeId], right: &[TypeId]) -> Option<usize> {
        left.iter().zip(right).position(|(&left, &right)| {
            let (left, right) = (self.display(left), self.display(right));
            left != right && !left.contains('_') && !right.contains('_')
        })
    }
}
