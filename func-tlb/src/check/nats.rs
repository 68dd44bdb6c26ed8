//! Expressions that stand for numbers.

use super::constructor::{Meaning, Scope, output, unsupported};
use crate::{
    Fallible, Nat, Term, codes,
    syntax::{Expr, Kind, Operator},
};
use func_compiler::{Diagnostic, Span};

/// A sum or a product becomes one Rust expression, over which rustc recurses.
const MAX_OPERANDS: usize = 64;

pub(super) fn unbound(name: &str, span: Span) -> Box<Diagnostic> {
    let error = unsupported(span, &format!("nothing gives the implicit field `{name}` a value"));
    error.with_help("make it a parameter of the type, or a field without braces").into()
}

impl<'a> Scope<'a, '_> {
    pub(super) fn nat(&self, expr: &Expr<'a>) -> Fallible<Nat> {
        let error = |code, message: String| Diagnostic::error(code, expr.span, message);
        match &expr.kind {
            Kind::Number(number) => Ok(Nat::number(*number)),
            Kind::Name(name) => match self.meaning(name) {
                Some(Meaning::Nat(nat)) => Ok(nat.clone()),
                Some(Meaning::Broken) => Ok(Nat::number(1)),
                Some(Meaning::Unbound) => Err(unbound(name, expr.span)),
                Some(_) => Err(error(codes::TYPE, format!("`{name}` cannot be computed with"))
                    .with_note("only a `Bool` and an unsigned integer of up to 128 bits can")
                    .into()),
                None => {
                    let message =
                        format!("expected a number, but no earlier field is called `{name}`");
                    Err(error(codes::NAME, message).into())
                }
            },
            Kind::Operation(operator @ (Operator::Sum | Operator::Product), operands) => {
                self.arithmetic(*operator, operands, expr.span)
            }
            Kind::Operation(Operator::Bit, operands) => {
                let (value, position) = (self.nat(&operands[0])?, self.nat(&operands[1])?);
                let Some(position @ ..128) = position.constant() else {
                    let message = "only a bit with a constant position below 128 is supported";
                    return Err(unsupported(operands[1].span, message).into());
                };
                Ok(match value.constant() {
                    Some(value) => Nat::number(value >> position & 1),
                    None => Nat { term: Term::Bit(Box::new(value.term), position as u8), max: 1 },
                })
            }
            Kind::Operation(Operator::Output, _) => Err(output(expr.span)),
            _ => Err(error(codes::TYPE, "expected a number, found a type".into()).into()),
        }
    }

    /// The sum or the product of one or more operands.
    pub(super) fn arithmetic(
        &self,
        operator: Operator,
        operands: &[Expr<'a>],
        span: Span,
    ) -> Fallible<Nat> {
        let mut nats = operands.iter().map(|it| self.nat(it)).collect::<Fallible<Vec<_>>>()?;
        let is_sum = operator == Operator::Sum;
        let combine = if is_sum { u128::checked_add } else { u128::checked_mul };
        let max = nats[1..].iter().try_fold(nats[0].max, |max, nat| combine(max, nat.max));
        let Some(max) = max.filter(|_| nats.len() <= MAX_OPERANDS) else {
            let message =
                format!("arithmetic past 2^128 or {MAX_OPERANDS} operands is not supported");
            return Err(unsupported(span, &message).into());
        };
        if nats.iter().all(|nat| nat.constant().is_some()) {
            return Ok(Nat::number(max));
        }
        if nats.len() == 1 {
            return Ok(nats.remove(0));
        }
        let terms = nats.into_iter().map(|nat| nat.term).collect();
        Ok(Nat { term: if is_sum { Term::Sum(terms) } else { Term::Product(terms) }, max })
    }
}
