//! Evaluates a constant the way FunC defines it: by compiling the initialiser.

use crate::{
    Diagnostic, Release, analysis,
    check::{Body, Inlining, Program, Statement},
    diagnostic::{Fallible, codes::generating as codes},
    limits,
    number::Number,
    source::Span,
    stack::{self, ConstantPush, Instruction, ListingItem, Peephole},
    tvm::Mnemonic,
};

/// The code must come out as one push of an integer, whatever the type and the optimisation level.
pub(super) fn evaluate(program: &mut Program, body: &Body, release: Release) -> Fallible<Number> {
    let span = match body.statements.first() {
        Some(Statement::Return { value, .. }) => program.exprs[value.expr].span,
        _ => Span::default(),
    };
    let code = analysis::lower_and_analyse(
        program,
        body,
        span,
        analysis::CONSTANT_ROUNDS,
        release,
        &mut analysis::Budget::default(),
    )?;
    let context = stack::Context {
        program,
        release,
        procedures: &[],
        asm_room: &mut { limits::ASM_EXPANSION },
        comments: None,
    };
    let subject =
        stack::Subject { code: &code, contains_try: false, inlining: Inlining::None, span };
    let mut items = stack::generate(context, &subject)?.items;
    if items.len() > 1 {
        Peephole::default().optimise(&mut items);
    }

    let error = |message: &str| Diagnostic::error(codes::UNFOLDABLE_CONSTANT, span, message);
    Err(
        match items[..] {
            [
                ListingItem {
                    instruction: Instruction::Constant(ConstantPush::Int(Number::NaN)),
                    ..
                },
            ] => error("this constant comes out as NaN")
                .with_help("write out the value that is meant"),
            [
                ListingItem {
                    instruction: Instruction::Constant(ConstantPush::Int(number)), ..
                },
            ] => return Ok(number),
            [
                ListingItem {
                    instruction:
                        Instruction::Constant(ConstantPush::Word(
                            word @ (Mnemonic::TRUE | Mnemonic::FALSE),
                        )),
                    ..
                },
            ] => {
                let value = if word == Mnemonic::TRUE { "-1" } else { "0" };
                error("a constant cannot be `true`, `false` or a comparison").with_fix(
                    "write its value",
                    span,
                    value,
                )
            }
            _ => error("this cannot be computed while compiling")
                .with_note("a constant may use literals, other constants, operators and `muldiv`")
                .with_help("make it an `inline` function instead"),
        }
        .into(),
    )
}
