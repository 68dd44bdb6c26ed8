//! The rule of each built-in function and operator.
//!
//! A rule looks at what is believed about the operands. It chooses the instruction, says which operands
//! that instruction *absorbs* so that they need not be on the stack, and gives the result's facts:
//!
//! | Call | Instruction | Absorbed | Facts of the result |
//! |---|---|---|---|
//! | `x + y` | `ADD` | none | even, if both are odd; and so on |
//! | `x + 5` | `5 ADDCONST` | the 5 | not negative, if `x` is not; and so on |
//! | `2 + 5` | `7 PUSHINT` | both | those of the constant 7 |

mod arithmetic;
mod comparison;
mod fold;
#[cfg(test)]
mod tests;
mod transfer;

use super::facts::{self, Belief, Facts, sets};
use crate::{
    check::{Builtin, Field, ThrowWhen},
    ir::{Fault, Form},
    number::{Number, Numbers},
    release::{Behaviour, Release},
};

/// Why a rule rejects the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Refusal {
    Overflow,
    /// The result fits, but the official compiler thinks not.
    FalseOverflow,
    DivisionByZero,
    ShiftOutOfRange,
}

/// A set of operands, by position.
type Operands = u8;
const FIRST: Operands = 1;
const SECOND: Operands = 2;
const THIRD: Operands = 4;
const ALL: Operands = Operands::MAX;

/// What a rule makes of a call.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    pub(super) form: Form,
    /// The operands that are not put on the stack.
    pub(super) absorbed: Operands,
    /// What is known of the last result.
    pub(super) result: Belief,
    pub(super) flaw: Option<Flaw>,
}

/// What a fault spoils in an [`Outcome`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Flaw {
    pub(super) fault: Fault,
    /// The facts of the result that need not hold.
    pub(super) facts: Facts,
    /// The instruction itself is wrong.
    pub(super) code: bool,
}

type Ruling = Result<Outcome, Refusal>;

impl Outcome {
    fn new(form: Form, absorbed: Operands, facts: Facts) -> Self {
        Self { form, absorbed, result: Belief::of(facts), flaw: None }
    }

    fn general(builtin: Builtin, facts: Facts) -> Self {
        Self::new(Form::General(builtin), 0, facts)
    }

    fn with_wrong_facts(self, fault: Fault, facts: Facts) -> Self {
        let flaw = (facts != facts::NONE).then_some(Flaw { fault, facts, code: false });
        Self { flaw, ..self }
    }

    fn with_wrong_code(self, fault: Fault) -> Self {
        Self { flaw: Some(Flaw { fault, facts: facts::NONE, code: true }), ..self }
    }

    fn with_wrong_result(self, fault: Fault) -> Self {
        Self { flaw: Some(Flaw { fault, facts: self.result.facts, code: true }), ..self }
    }
}

/// The number of operands that a rule expects, or `None` if it takes whatever it gets.
pub(super) fn arity(builtin: Builtin) -> Option<usize> {
    use Builtin::*;
    Some(match builtin {
        Touch | Dump | StrDump => return None,
        True | False | Null | EmptyTuple => 0,
        Negate | Not | IsNull => 1,
        MulDiv(_) | MulDivMod | Store { .. } => 3,
        Throw { argument, when } => {
            1 + usize::from(argument) + usize::from(when != ThrowWhen::Always)
        }
        RunMethod(arguments) => 1 + usize::from(arguments),
        _ => 2,
    })
}

/// The most operands that a rule looks at.
pub(super) const MAX_ARITY: usize = 4;

pub(super) struct Rules<'a> {
    pub(super) numbers: &'a mut Numbers,
    pub(super) release: Release,
}

impl Rules<'_> {
    /// Operands beyond the built-in's arity are ignored.
    pub(super) fn apply(&mut self, builtin: Builtin, operands: &[Belief; MAX_ARITY]) -> Ruling {
        match self.select(builtin, operands) {
            Err(_) if self.release.has(Behaviour::NanFolding) => {
                Ok(self.folded(Number::NaN).with_wrong_result(Fault::FoldedToNan))
            }
            ruling => ruling,
        }
    }

    fn select(&mut self, builtin: Builtin, operands: &[Belief; MAX_ARITY]) -> Ruling {
        use Builtin::*;
        let [x, y, z, _] = operands;
        Ok(match builtin {
            Add => self.add(x, y)?,
            Subtract => self.subtract(x, y)?,
            Negate => self.negate(x)?,
            Multiply => self.multiply(x, y)?,
            Divide(rounding) => self.divide(x, y, rounding)?,
            Remainder(rounding) => self.remainder(x, y, rounding)?,
            ShiftLeft => self.shift_left(x, y)?,
            ShiftRight(rounding) => self.shift_right(x, y, rounding)?,
            And | Or | Xor | Not if self.release.has(Behaviour::OpaqueBitwise) => {
                Outcome::general(builtin, facts::NONE)
            }
            And | Or | Xor => self.bitwise(builtin, x, y),
            Not => self.not(x),
            MulDiv(rounding) => self.muldiv(x, y, z, rounding)?,
            Compare(comparison) => self.compare(comparison, x, y),
            Order => self.order(x, y),
            True | False => self.flag(builtin == True),
            IsNull if x.has(facts::NOTNULL) => self.folded(Number::Small(0)),
            IsNull => Outcome::general(builtin, sets::FLAG),
            Throw { argument, when } => throw(argument, when, operands),
            Load(field) | Preload(field) => {
                with_immediate(builtin, y.within(1, 256), SECOND, loaded(field, y))
            }
            Store { .. } => with_immediate(builtin, z.within(1, 256), THIRD, facts::NONE),
            At | TypedAt => with_immediate(builtin, y.within(0, 15), SECOND, facts::NONE),
            // The method number stays on the stack even when it is also in the instruction.
            RunMethod(_) => with_immediate(builtin, x.within(0, 16383), 0, facts::NONE)
                .with_wrong_code(Fault::RunMethod),
            DivMod | MulDivMod | Null | EmptyTuple | Touch | Dump | StrDump => {
                Outcome::general(builtin, facts::NONE)
            }
        })
    }

    fn folded(&self, number: Number) -> Outcome {
        Outcome {
            form: Form::Push(number),
            absorbed: ALL,
            result: Belief::constant(number, self.numbers),
            flaw: None,
        }
    }

    fn flag(&self, truth: bool) -> Outcome {
        Outcome { form: Form::Flag(truth), ..self.folded(Number::Small(-i32::from(truth))) }
    }
}

fn with_immediate(
    builtin: Builtin,
    immediate: Option<i16>,
    operand: Operands,
    facts: Facts,
) -> Outcome {
    match immediate {
        Some(immediate) => Outcome::new(Form::Immediate(builtin, immediate), operand, facts),
        None => Outcome::general(builtin, facts),
    }
}

fn loaded(field: Field, length: &Belief) -> Facts {
    match (field, length.small()) {
        (Field::Bits, _) => facts::NONE,
        (_, Some(0)) => sets::IS_ZERO,
        (Field::Signed, Some(1)) => sets::FLAG,
        (Field::Unsigned, Some(1)) => sets::ONE_BIT,
        (Field::Signed, _) => sets::SIGNED,
        (Field::Unsigned, _) => sets::UNSIGNED,
    }
}

fn throw(argument: bool, mut when: ThrowWhen, operands: &[Belief]) -> Outcome {
    let code = usize::from(argument);
    let mut absorbed = 0;
    if when != ThrowWhen::Always
        && let Some(truth) = operands[code + 1].facts.sign().truth()
    {
        absorbed = SECOND << code;
        if truth != (when == ThrowWhen::If) {
            let outcome = Outcome::new(Form::Nothing, absorbed | FIRST << code, facts::NONE);
            // The argument is brought to the top and believed consumed, but nothing removes it.
            return if argument {
                outcome.with_wrong_code(Fault::ThrowLeavesArgument)
            } else {
                outcome
            };
        }
        when = ThrowWhen::Always;
    }
    let builtin = Builtin::Throw { argument, when };
    let outcome =
        with_immediate(builtin, operands[code].within(0, 2047), FIRST << code, facts::NONE);
    Outcome { absorbed: outcome.absorbed | absorbed, ..outcome }
}
