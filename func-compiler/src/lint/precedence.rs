//! Bitwise operators that group differently than in C and Rust.

use crate::{
    check::{Builtin, Call, Expr, ExprKind, FunctionKind, Program},
    diagnostic::{Diagnostic, codes::lints::PRECEDENCE, wording::shown},
    source::SourceMap,
};

pub(super) fn warnings(program: &Program, sources: &SourceMap) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for outer in program.exprs.as_slice() {
        let ExprKind::Call(call) = &outer.kind else { continue };
        let Some(outer_rank) = rank(program, call) else { continue };
        for &operand in call.arguments.of(&program.lists) {
            let inner = &program.exprs[operand];
            // Parentheses, or those of `_+_(a, b)`, would lie between the two spans' edges.
            if let ExprKind::Call(inner_call) = &inner.kind
                && (inner.span.start == outer.span.start || inner.span.end == outer.span.end)
                && rank(program, inner_call).is_some_and(|it| it <= AND && it < outer_rank)
                && is_infix(inner, inner_call, sources)
                && (is_infix(outer, call, sources) || sources.text(call.callee_span) == "-")
            {
                warnings.push(warning(inner, inner_call, call, sources));
            }
        }
    }
    warnings
}

const AND: u8 = 3;

/// How tightly an operator binds in C and Rust. Those that matter here are all above comparisons
/// in FunC, so those are left out.
fn rank(program: &Program, call: &Call) -> Option<u8> {
    use Builtin::*;
    match program.functions[call.function].kind {
        FunctionKind::Builtin(Or) => Some(1),
        FunctionKind::Builtin(Xor) => Some(2),
        FunctionKind::Builtin(And) => Some(AND),
        FunctionKind::Builtin(
            ShiftLeft | ShiftRight(_) | Add | Subtract | Negate | Multiply | Divide(_)
            | Remainder(_) | DivMod,
        ) => Some(AND + 1),
        _ => None,
    }
}

/// Whether the call is written `a op b`, rather than by name, as a method or as `a op= b`.
fn is_infix(expr: &Expr, call: &Call, sources: &SourceMap) -> bool {
    let operator = sources.text(call.callee_span);
    call.callee_span.start > expr.span.start
        && !operator.contains(|c: char| c == '=' || c == '_' || c.is_alphabetic())
}

fn warning(inner: &Expr, first: &Call, second: &Call, sources: &SourceMap) -> Diagnostic {
    let (bitwise, other) = (sources.text(first.callee_span), sources.text(second.callee_span));
    let message = format!("`{bitwise}` is applied before `{other}` here, unlike in C and Rust");
    let text = sources.text(inner.span);
    let warning = Diagnostic::warning(PRECEDENCE, inner.span, message)
        .with_label("this is computed first")
        .with_note("in FunC, `&` binds like `*`, and `|` and `^` bind like `+`");
    if shown(text) == text {
        warning.with_fix("if that is meant, add parentheses", inner.span, format!("({text})"))
    } else {
        warning.with_help("add parentheses to say what is meant")
    }
}
