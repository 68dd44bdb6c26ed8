//! The message for a function that can reach its end without a `return`.

use super::{Builtin, Expr, ExprKind, FunctionKind, Statement, ThrowWhen, checker::Checker};
use crate::{
    diagnostic::{Diagnostic, codes::reading::*},
    source::Span,
    syntax::Word,
};

impl Checker<'_> {
    #[cold]
    pub(super) fn report_missing_return(&mut self, name: Word, brace: Span, body: &[Statement]) {
        let Some((result, written)) = self.frame.result else { return };
        let (name, result) = (self.shown(name.name), self.display(result));
        let message = format!("`{name}` can reach its end without a `return`");
        let error = Diagnostic::error(MISSING_RETURN, brace, message)
            .with_related(written, format!("it must return `{result}`"));
        let error = match self.false_exit(body) {
            Some((span, what)) => {
                error.with_related(span, format!("{what} does not count as leaving"))
            }
            None => error,
        };
        self.errors.report(error.with_help("end the function with a `return` statement"));
    }

    /// A last statement that looks as if it left the function.
    fn false_exit(&self, block: &[Statement]) -> Option<(Span, &'static str)> {
        match block.last()? {
            Statement::Expr(root) => {
                let Expr { kind: ExprKind::Call(call), span, .. } = self.program.exprs[root.expr]
                else {
                    return None;
                };
                let kind = &self.program.functions[call.function].kind;
                matches!(
                    kind,
                    FunctionKind::Builtin(Builtin::Throw { when: ThrowWhen::Always, .. })
                )
                .then_some((span, "`throw`"))
            }
            Statement::While { keyword, body, .. } | Statement::Repeat { keyword, body, .. } => {
                let returns = body.iter().any(|it| matches!(it, Statement::Return { .. }));
                returns.then_some((*keyword, "a `return` inside a loop"))
            }
            Statement::If { arms, otherwise } => {
                let mut blocks = arms.iter().map(|arm| &arm.body).chain([otherwise]);
                blocks.find_map(|block| self.false_exit(block))
            }
            Statement::Try { attempt, handler, .. } => {
                self.false_exit(attempt).or_else(|| self.false_exit(handler))
            }
            _ => None,
        }
    }
}
