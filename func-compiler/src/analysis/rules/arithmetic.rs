//! The rules of the arithmetic built-ins. In each, the first case that applies wins.

use super::{
    FIRST, Form, Operands, Outcome, Refusal, Rules, Ruling, SECOND, THIRD, fold, transfer,
};
use crate::{
    analysis::facts::{Belief, FINITE, Facts, NONZERO, ZERO},
    check::{Builtin, Rounding},
    ir::Fault,
    number::Number,
    release::Behaviour,
};

const NEGATE: Form = Form::General(Builtin::Negate);

fn add_constant(constant: i16) -> Form {
    if constant == 0 { Form::Nothing } else { Form::Immediate(Builtin::Add, constant) }
}

/// A constant shift count, which must be 0 to 256.
fn shift_count(count: &Belief) -> Result<Option<i16>, Refusal> {
    count.number.map(|_| count.within(0, 256).ok_or(Refusal::ShiftOutOfRange)).transpose()
}

impl Rules<'_> {
    fn ring(&mut self, operation: Builtin, x: Number, y: Number) -> Ruling {
        fold::ring(self.numbers, operation, x, y).map(|number| self.folded(number))
    }

    fn exponent(&self, value: &Belief) -> Option<i16> {
        fold::exponent(self.numbers, value.number)
    }

    pub(super) fn add(&mut self, x: &Belief, y: &Belief) -> Ruling {
        if let (Some(x), Some(y)) = (x.number, y.number) {
            return self.ring(Builtin::Add, x, y);
        }
        let (form, absorbed) = match (x.within(-128, 127), y.within(-128, 127)) {
            (_, Some(y)) => (add_constant(y), SECOND),
            (Some(x), _) => (add_constant(x), FIRST),
            _ => (Form::General(Builtin::Add), 0),
        };
        Ok(Outcome::new(form, absorbed, transfer::sum(x.facts, y.facts)))
    }

    pub(super) fn subtract(&mut self, x: &Belief, y: &Belief) -> Ruling {
        if let (Some(x), Some(y)) = (x.number, y.number) {
            return self.ring(Builtin::Subtract, x, y);
        }
        let (form, absorbed) = match y.within(-127, 128) {
            Some(y) => (add_constant(-y), SECOND),
            None if x.has(ZERO) => (NEGATE, FIRST),
            None => (Form::General(Builtin::Subtract), 0),
        };
        Ok(Outcome::new(form, absorbed, transfer::sum(x.facts, transfer::negation(y.facts))))
    }

    pub(super) fn negate(&mut self, x: &Belief) -> Ruling {
        match x.number {
            Some(x) => self.ring(Builtin::Subtract, Number::Small(0), x),
            None => Ok(Outcome::new(NEGATE, 0, transfer::negation(x.facts))),
        }
    }

    pub(super) fn multiply(&mut self, x: &Belief, y: &Belief) -> Ruling {
        let (constant, other, absorbed) = match (x.number, y.number) {
            (Some(x), Some(y)) => return self.ring(Builtin::Multiply, x, y),
            (Some(_), None) => (x, y, FIRST),
            (None, _) => (y, x, SECOND),
        };
        let facts = transfer::product(x.facts, y.facts);
        let form = match (constant.within(-128, 127), self.exponent(constant)) {
            (Some(0), _) if other.has(FINITE) => {
                let zero = self.folded(Number::Small(0));
                return Ok(if self.release.has(Behaviour::ZeroProductKeepsOperand) {
                    Outcome { absorbed, ..zero }.with_wrong_code(Fault::ZeroProductLeavesOperand)
                } else {
                    zero
                });
            }
            (Some(1), _) => Form::Nothing,
            (Some(-1), _) => NEGATE,
            (_, Some(exponent)) => Form::Immediate(Builtin::ShiftLeft, exponent),
            (Some(factor), _) => Form::Immediate(Builtin::Multiply, factor),
            (None, None) => return Ok(Outcome::general(Builtin::Multiply, facts)),
        };
        Ok(Outcome::new(form, absorbed, facts))
    }

    /// An outcome with the facts of a quotient.
    fn quotient(&self, form: Form, absorbed: Operands, dividend: Facts, divisor: Facts) -> Outcome {
        let facts = transfer::quotient(dividend, divisor);
        if self.release.has(Behaviour::MinusOneQuotientFacts) && transfer::is_minus_one(divisor) {
            let believed = transfer::negation(divisor);
            return Outcome::new(form, absorbed, believed)
                .with_wrong_facts(Fault::QuotientByMinusOne, believed.without(facts));
        }
        Outcome::new(form, absorbed, facts)
    }

    pub(super) fn divide(&mut self, x: &Belief, y: &Belief, rounding: Rounding) -> Ruling {
        if y.is(0) {
            return Err(Refusal::DivisionByZero);
        }
        if let (Some(x), Some(y)) = (x.number, y.number) {
            return fold::divide(self.numbers, x, y, rounding).map(|number| self.folded(number));
        }
        let (form, absorbed) = match self.exponent(y) {
            Some(exponent) => (Form::Immediate(Builtin::ShiftRight(rounding), exponent), SECOND),
            None if y.is(1) && x.has(FINITE) => (Form::Nothing, SECOND),
            None if y.is(-1) => (NEGATE, SECOND),
            None => (Form::General(Builtin::Divide(rounding)), 0),
        };
        Ok(self.quotient(form, absorbed, x.facts, y.facts))
    }

    pub(super) fn remainder(&mut self, x: &Belief, y: &Belief, rounding: Rounding) -> Ruling {
        if y.is(0) {
            return Err(Refusal::DivisionByZero);
        }
        if let (Some(x), Some(y)) = (x.number, y.number) {
            return fold::remainder(self.numbers, x, y, rounding).map(|number| self.folded(number));
        }
        if (y.is(1) || y.is(-1)) && x.has(FINITE) {
            return Ok(self.folded(Number::Small(0)));
        }
        let (facts, wrong) = transfer::remainder(x.facts, y.facts, rounding);
        let outcome =
            super::with_immediate(Builtin::Remainder(rounding), self.exponent(y), SECOND, facts);
        Ok(outcome.with_wrong_facts(Fault::RemainderSign, wrong))
    }

    pub(super) fn shift_left(&mut self, x: &Belief, y: &Belief) -> Ruling {
        let (form, absorbed) = match (x.number, shift_count(y)?) {
            (Some(x), Some(count)) => {
                return fold::shift_left(self.numbers, x, count).map(|number| self.folded(number));
            }
            (_, Some(0)) => (Form::Nothing, SECOND),
            (_, Some(count)) => (Form::Immediate(Builtin::ShiftLeft, count), SECOND),
            (Some(Number::Small(1)), _) => (Form::PowerOfTwo, FIRST),
            (Some(Number::Small(-1)), _) => (Form::NegatedPowerOfTwo, FIRST),
            _ => (Form::General(Builtin::ShiftLeft), 0),
        };
        let facts = |always_even| transfer::shift(x.facts, y.facts, always_even, transfer::product);
        let believed = facts(self.release.has(Behaviour::EvenLeftShift));
        Ok(Outcome::new(form, absorbed, believed)
            .with_wrong_facts(Fault::EvenLeftShift, believed.without(facts(false))))
    }

    pub(super) fn shift_right(&mut self, x: &Belief, y: &Belief, rounding: Rounding) -> Ruling {
        let facts = transfer::shift(x.facts, y.facts, false, transfer::quotient);
        Ok(match (x.number, shift_count(y)?) {
            (Some(x), Some(count)) => {
                let number = fold::shift_right(self.numbers, x, count, rounding);
                self.folded(number)
            }
            (_, Some(0)) => Outcome::new(Form::Nothing, SECOND, facts),
            (_, count) => {
                super::with_immediate(Builtin::ShiftRight(rounding), count, SECOND, facts)
            }
        })
    }

    pub(super) fn bitwise(&mut self, operation: Builtin, x: &Belief, y: &Belief) -> Outcome {
        if let (Some(x), Some(y)) = (x.number, y.number) {
            let number = fold::bitwise(self.numbers, operation, x, y);
            let outcome = self.folded(number);
            let spoilt = number == Number::NaN && x != Number::NaN && y != Number::NaN;
            return if spoilt { outcome.with_wrong_result(Fault::BitwiseNan) } else { outcome };
        }
        let facts = match operation {
            Builtin::And => transfer::and(x.facts, y.facts),
            Builtin::Or => transfer::or(x.facts, y.facts),
            _ => transfer::xor(x.facts, y.facts),
        };
        Outcome::general(operation, facts)
    }

    pub(super) fn not(&mut self, x: &Belief) -> Outcome {
        match x.number.map(|x| fold::complement(self.numbers, x)) {
            Some(number) => self.folded(number),
            None => Outcome::general(Builtin::Not, transfer::complement(x.facts)),
        }
    }

    pub(super) fn muldiv(
        &mut self,
        x: &Belief,
        y: &Belief,
        z: &Belief,
        rounding: Rounding,
    ) -> Ruling {
        if let (Some(x), Some(y), Some(divisor)) = (x.number, y.number, z.number) {
            if z.is(0) {
                return Err(Refusal::DivisionByZero);
            }
            return fold::muldiv(self.numbers, [x, y, divisor], rounding)
                .map(|number| self.folded(number));
        }
        if x.has(ZERO) || y.has(ZERO) {
            let zero = self.folded(Number::Small(0));
            return Ok(if z.has(NONZERO) {
                zero
            } else {
                zero.with_wrong_result(Fault::ZeroFactorHidesDivisor)
            });
        }
        if z.is(0) {
            return Err(Refusal::DivisionByZero);
        }
        if z.is(1) {
            return self
                .multiply(x, y)
                .map(|outcome| Outcome { absorbed: outcome.absorbed | THIRD, ..outcome });
        }
        if y.is(1) || x.is(1) {
            let (dividend, position, one) =
                if y.is(1) { (x, FIRST, SECOND) } else { (y, SECOND, FIRST) };
            let outcome = self.divide(dividend, z, rounding)?;
            let moved =
                |from: Operands, to: Operands| if outcome.absorbed & from != 0 { to } else { 0 };
            return Ok(Outcome {
                absorbed: one | moved(FIRST, position) | moved(SECOND, THIRD),
                ..outcome
            });
        }
        let (form, absorbed) = match (self.exponent(x), self.exponent(y), self.exponent(z)) {
            (_, _, Some(exponent)) => (Form::Immediate(Builtin::MulDiv(rounding), exponent), THIRD),
            (_, Some(exponent), _) => (Form::ShiftDivide(rounding, exponent), SECOND),
            (Some(exponent), _, _) => (Form::ShiftDivide(rounding, exponent), FIRST),
            _ => (Form::General(Builtin::MulDiv(rounding)), 0),
        };
        Ok(self.quotient(form, absorbed, transfer::product(x.facts, y.facts), z.facts))
    }
}
