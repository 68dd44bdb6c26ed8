//! `miscompilation`: says what a known fault does to this code, and how to avoid it.

use crate::{
    collections::Set,
    diagnostic::{Diagnostic, codes::lints::MISCOMPILATION},
    ir::{Fault, Hazard},
    release::Release,
};

struct Account {
    /// What will happen.
    message: &'static str,
    /// What to say at the hazard's other place.
    other: &'static str,
    help: &'static str,
}

pub(super) fn warnings(hazards: impl Iterator<Item = Hazard>, release: Release) -> Vec<Diagnostic> {
    let mut seen = Set::default();
    let first_at_each_place =
        hazards.filter(|hazard| seen.insert((hazard.span, hazard.fault as u8)));
    first_at_each_place.map(|hazard| warning(hazard, release)).collect()
}

fn warning(hazard: Hazard, release: Release) -> Diagnostic {
    let Account { message, other, help } = account(hazard.fault);
    let warning = Diagnostic::warning(MISCOMPILATION, hazard.span, message)
        .with_note(format!("this is a fault of FunC {release}, reproduced so that the code hash is the official one"))
        .with_help(help);
    match hazard.other {
        Some(span) => warning.with_related(span, other),
        None => warning,
    }
}

fn account(fault: Fault) -> Account {
    const RELIES: &str = "this is compiled on that belief";
    let (message, other, help) = match fault {
        Fault::AssignmentValueOverwritten => (
            "the value of this assignment is its right side read again, after the variables have changed",
            "",
            "make the assignment a statement of its own, and then use the variables",
        ),
        Fault::TupleAssignmentValue => (
            "the value of this assignment is the unpacked elements, not a tuple",
            "",
            "make the assignment a statement of its own, and then use the tuple",
        ),
        Fault::CalleeChangesArgument => (
            "this argument is passed as it is after the function to call has been computed",
            "this changes it",
            "compute the argument and the function in statements of their own",
        ),
        Fault::ArgumentOrderMisread => (
            "these arguments are evaluated neither as written nor in the order of the `asm` list",
            "",
            "add `#pragma compute-asm-ltr;`, or compute the arguments in statements of their own",
        ),
        Fault::CatchIntoGlobal => (
            "this global is not assigned: the caught value is thrown away",
            "",
            "catch into a new variable, and assign that to the global",
        ),
        Fault::CatchIntoAssignment => (
            "the caught value goes to the right side of this assignment, and may be lost",
            "",
            "catch into a new variable, and assign inside the block",
        ),
        Fault::ModifiedAfterUse => (
            "this yields the value that the variable has after the rest of the expression",
            "changed here",
            "copy the variable to a new one first",
        ),
        Fault::RemainderSign => (
            "this remainder is believed to have a sign or range that it need not have",
            RELIES,
            "wrap the remainder in `touch(..)`, which hides what is believed of it",
        ),
        Fault::QuotientByMinusOne => {
            ("this quotient is believed to be 1", RELIES, "negate instead of dividing by -1")
        }
        Fault::EvenLeftShift => (
            "this shift is believed to be even, although the count may be 0",
            RELIES,
            "wrap the shift in `touch(..)`, which hides what is believed of it",
        ),
        Fault::ConstantSurvivesJoin => (
            "after this, a value is believed to be the first path's constant, whichever path runs",
            RELIES,
            "the other path adds a constant to something known to be zero; write just the constant there",
        ),
        Fault::WhileConditionForgetsEntry => (
            "the condition of this loop is compiled as if the body had already run",
            RELIES,
            "wrap what the body assigns to the condition's variables in `touch(..)`",
        ),
        Fault::ZeroFactorHidesDivisor => (
            "a factor is known to be 0, so this gives 0 and does not throw when the divisor is 0",
            "the result is used here",
            "wrap the zero factor in `touch(..)` to keep the division",
        ),
        Fault::FoldDropsDivision => (
            "this division is removed, so it does not throw when the divisor is 0",
            "this is decided without computing it",
            "wrap the division in `touch(..)` to keep it",
        ),
        Fault::BitwiseNan => (
            "this operation on constants gives NaN instead of its result",
            "the result is used here",
            "exchange the two operands",
        ),
        Fault::FoldedToNan => (
            "this should throw, but gives NaN, which counts as true",
            "the result is used here",
            "correct the operands, or wrap the last one in `touch(..)` to throw at run time",
        ),
        Fault::HexComparison => (
            "this comparison comes out wrong, because of a negative hexadecimal literal",
            "the result is used here",
            "write the literal in decimal, or with a space after its minus sign",
        ),
        Fault::ZeroProductLeavesOperand => (
            "this product leaves its other operand on the stack, so later code reads the wrong values",
            "",
            "write `0` instead",
        ),
        Fault::ThrowLeavesArgument => (
            "this cannot throw, and leaves its argument on the stack, so later code reads the wrong values",
            "",
            "remove it, or write `if (condition) { throw_arg(..); }`",
        ),
        Fault::RunMethod => (
            "the code for `run_method` is always wrong: the method is not called with these arguments",
            "",
            "call the function by its name",
        ),
        Fault::LoopDropsVariable => (
            "a value that a later trip round this loop needs is dropped",
            "",
            "choose release 0.4.3 or later",
        ),
        Fault::IndirectCallDropped => (
            "this call through a variable is removed, whatever the function does",
            "",
            "call the function by its name, or choose release 0.4.6",
        ),
        Fault::RepeatReusesLiteral => (
            "this literal is copied from a variable that holds it only if a loop has run",
            "if this runs zero times, the variable's old value is used instead",
            "wrap the literal inside the loop in `touch(..)`",
        ),
        Fault::ReturnInInlineTry => (
            "a `return` in here only ends the try block, and the function goes on with a wrong stack",
            "this `try` is at the top level of an `inline` function",
            "make the function `inline_ref`, or not inline",
        ),
        Fault::ValueIgnoresOrder => (
            "as a value, this function takes its arguments or gives its results in another order",
            "",
            "wrap it in an ordinary function, and use that as the value",
        ),
        Fault::CodeInsideEndlessLoop => (
            "instructions meant to follow this loop land inside it, and spoil the stack on every trip",
            "",
            "write `do { .. } until (false);` instead",
        ),
        Fault::LayoutLosesVariable => (
            "a value is lost from the stack here, so later code reads the wrong values",
            "",
            "choose release 0.4.4 or later, or give `repeat` a count such as `n + 0` and a body that does not end in `return`",
        ),
    };
    Account { message, other, help }
}
