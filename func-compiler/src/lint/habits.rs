//! Expressions that mean something else in FunC than in the language that their author had in mind.

use super::subject::Subject;
use crate::{
    asm::{decode::MicroStep, value::Value},
    check::{Builtin, Comparison, ExprId, ExprKind, Statement},
    checksum,
    collections::Set,
    diagnostic::{Diagnostic, codes::lints},
    source::Span,
};
use base64::Engine;
use num_bigint::BigInt;

/// `assignment_as_condition`: `if (a = 5)`. Assigning the result of a call there is an idiom.
pub(super) fn assignments_as_conditions(subject: &Subject<'_>) -> Vec<Diagnostic> {
    let mut conditions = Vec::new();
    for statement in subject.blocks.iter().copied().flatten() {
        match statement {
            Statement::If { arms, .. } => {
                conditions.extend(arms.iter().map(|arm| arm.condition.expr))
            }
            Statement::While { condition, .. } | Statement::Until { condition, .. } => {
                conditions.push(condition.expr)
            }
            _ => {}
        }
    }
    conditions.extend(subject.sites.checks.iter().filter_map(|&id| subject.call(id)?.1.last()));
    for &id in &subject.sites.choices {
        if let ExprKind::Conditional { condition, .. } = subject.expr(id).kind {
            conditions.push(condition);
        }
    }
    let mut warnings = Vec::new();
    while let Some(id) = conditions.pop() {
        if let Some((Builtin::And | Builtin::Or | Builtin::Not, operands)) = subject.builtin(id) {
            conditions.extend(operands);
        } else if let ExprKind::Assign { target, value } = subject.expr(id).kind {
            warnings.extend(assignment(subject, id, target, value));
        }
    }
    warnings
}

fn assignment(
    subject: &Subject<'_>,
    id: ExprId,
    target: ExprId,
    value: ExprId,
) -> Option<Diagnostic> {
    let span = subject.expr(id).span;
    let (_, body) = subject.function_at(span)?;
    let name = subject.variable(target, body)?;
    let (left, right) = (subject.expr(target), subject.expr(value));
    let is_declaration =
        matches!(left.kind, ExprKind::Local(it) if body.locals[it].span.end == left.span.end);
    if is_declaration || !(subject.is_constant(value) || subject.variable(value, body).is_some()) {
        return None;
    }
    let between = Span { start: left.span.end, end: right.span.start };
    let sign = subject.sources.text(between).find('=')?;
    let message =
        format!("this condition assigns to `{}`, and compares nothing", subject.shown(name));
    let warning = Diagnostic::warning(lints::ASSIGNMENT_AS_CONDITION, span, message)
        .with_label("this is true whenever the right side is not 0");
    Some(warning.with_fix("to compare, write `==`", between.part(sign..sign + 1), "=="))
}

/// `xor_as_power`: `10 ^ 9`.
pub(super) fn xors_as_powers(subject: &Subject<'_>) -> Vec<Diagnostic> {
    // In `a * 10 ^ 9`, the left operand is the product.
    let touching = |mut id: ExprId, side: usize| {
        while let Some((
            Builtin::Multiply | Builtin::Divide(_) | Builtin::Add | Builtin::Subtract,
            operands @ [_, _],
        )) = subject.builtin(id)
        {
            id = operands[side];
        }
        id
    };
    let warning = |&id: &ExprId| {
        let (call, &[left, right]) = subject.call(id)? else { return None };
        let (base, exponent) = (touching(left, 1), touching(right, 0));
        let (first, last) = (subject.expr(base).span, subject.expr(exponent).span);
        let is_adjacent = first.end <= call.callee_span.start
            && call.callee_span.end <= last.start
            && subject.sources.text(Span { start: first.end, end: last.start }).trim() == "^";
        let power = match (subject.text(base), subject.text(exponent).parse::<u32>()) {
            _ if !is_adjacent => return None,
            ("10", Ok(exponent @ 2..=76)) => Some(BigInt::from(10).pow(exponent)),
            ("2", Ok(exponent @ 3..=255)) => Some(BigInt::from(2).pow(exponent)),
            ("2", Ok(256)) | ("10", Err(_)) if !subject.text(exponent).starts_with("0x") => None,
            _ => return None,
        };
        let warning = Diagnostic::warning(
            lints::XOR_AS_POWER,
            first.to(last),
            "`^` is exclusive or, not a power",
        )
        .with_note("FunC has no operator for powers: `10 ^ 9` is 3");
        Some(match power {
            Some(power) => {
                warning.with_fix(format!("write `{power}`"), first.to(last), power.to_string())
            }
            None => warning
                .with_help("multiply in a `repeat` loop, or shift with `<<` for a power of 2"),
        })
    };
    subject.sites.xors.iter().filter_map(warning).collect()
}

/// `null_comparison`: `a == null()`.
pub(super) fn null_comparisons(subject: &Subject<'_>) -> Vec<Diagnostic> {
    let is_null = |id: ExprId| {
        subject.call(id).is_some_and(|(call, arguments)| {
            arguments.is_empty()
                && matches!(subject.steps(call.function), Some([MicroStep::Constant(Value::Null)]))
        })
    };
    let warning = |&id: &ExprId| {
        let (builtin, &[left, right]) = subject.builtin(id)? else { return None };
        let other = [(left, right), (right, left)].into_iter().find(|&(_, null)| is_null(null))?.0;
        let test = format!("null?({})", subject.text(other));
        let test = if builtin == Builtin::Compare(Comparison::Equal) {
            test
        } else {
            format!("(~ {test})")
        };
        let span = subject.expr(id).span;
        let warning =
            Diagnostic::warning(lints::NULL_COMPARISON, span, "comparing with null always throws")
                .with_label("this fails with exit code 7, whatever the other side is")
                .with_note("`==` and `!=` take only integers");
        Some(warning.with_certain_fix("test it with `null?`", span, test))
    };
    subject.sites.equalities.iter().filter_map(warning).collect()
}

/// `address_as_text`: `"EQ.."` for `"EQ.."a`.
pub(super) fn addresses_as_text(subject: &Subject<'_>) -> Vec<Diagnostic> {
    let mut seen = Set::default();
    let warning = |&id: &ExprId| {
        let ExprKind::Slice(text) = subject.expr(id).kind else { return None };
        // For a named constant, this is the literal in its declaration.
        let span = subject.program.texts.span(text);
        let content = subject.sources.text(span).strip_prefix('"')?.strip_suffix('"')?;
        if !is_address(content) || !seen.insert(span) {
            return None;
        }
        let warning = Diagnostic::warning(
            lints::ADDRESS_AS_TEXT,
            span,
            "this is the text of an address, not an address",
        )
        .with_label(format!("a slice of {} characters", content.len()))
        .with_note("it equals no address, and parsing it as one or sending to it fails");
        Some(warning.with_fix("end the string with `\"a`", span.after(), "a"))
    };
    subject.sites.slices.iter().filter_map(warning).collect()
}

/// Whether the text is a raw address, or a friendly one with the right checksum.
fn is_address(text: &str) -> bool {
    if let Some(("0" | "-1", hash)) = text.split_once(':') {
        return hash.len() == 64 && hash.bytes().all(|byte| byte.is_ascii_hexdigit());
    }
    let decode = || {
        base64::engine::general_purpose::STANDARD.decode(text.replace('-', "+").replace('_', "/"))
    };
    text.len() == 48
        && decode().is_ok_and(|bytes| {
            bytes.len() == 36
                && bytes[0] & 0x3f == 0x11
                && checksum::CRC_16.checksum(&bytes[..34]).to_be_bytes() == bytes[34..]
        })
}
