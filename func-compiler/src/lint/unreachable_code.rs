//! `unreachable_code`: statements after a `return` or a `throw`.

use super::subject::Subject;
use crate::{
    check::{Builtin, Statement, ThrowWhen},
    diagnostic::{Diagnostic, codes::lints::UNREACHABLE_CODE},
    source::Span,
};

pub(super) fn warnings(subject: &Subject<'_>) -> Vec<Diagnostic> {
    let warning = |block: &&[Statement]| {
        let (_, before_last) = block.split_last()?;
        let exit = before_last.iter().position(|it| always_exits(subject, it))?;
        // FunC demands a `return` after a `throw`, and a `throw` after an `if` is a safeguard.
        let is_formality = |statement: &&Statement| match statement {
            Statement::Return { value, .. } => {
                !matches!(block[exit], Statement::Return { .. })
                    || subject.text(value.expr).ends_with("())")
                    || subject.text(value.expr) == "()"
            }
            _ => matches!(block[exit], Statement::If { .. }) && is_throw(subject, statement),
        };
        let span = place(subject, block[exit + 1..].iter().find(|it| !is_formality(it))?);
        let warning = Diagnostic::warning(UNREACHABLE_CODE, span, "this code never runs")
            .with_related(place(subject, &block[exit]), "control never gets past this");
        Some(warning.with_help("move it up if it should run, or else remove it"))
    };
    subject.blocks.iter().filter_map(warning).collect()
}

fn is_throw(subject: &Subject<'_>, statement: &Statement) -> bool {
    let Statement::Expr(root) = statement else { return false };
    matches!(subject.builtin(root.expr), Some((Builtin::Throw { when: ThrowWhen::Always, .. }, _)))
}

/// Whether every path through the statement ends in a `return` or a `throw`.
pub(super) fn always_exits(subject: &Subject<'_>, statement: &Statement) -> bool {
    let ends_in_exit =
        |block: &[Statement]| block.last().is_some_and(|last| always_exits(subject, last));
    match statement {
        Statement::Return { .. } => true,
        Statement::If { arms, otherwise } => {
            ends_in_exit(otherwise) && arms.iter().all(|arm| ends_in_exit(&arm.body))
        }
        _ => is_throw(subject, statement),
    }
}

fn place(subject: &Subject<'_>, statement: &Statement) -> Span {
    match statement {
        Statement::Expr(root) => subject.expr(root.expr).span,
        Statement::If { arms, .. } => arms[0].keyword,
        Statement::Return { keyword, .. }
        | Statement::Repeat { keyword, .. }
        | Statement::While { keyword, .. }
        | Statement::Until { keyword, .. }
        | Statement::Try { keyword, .. } => *keyword,
    }
}
