//! Failures of generated lines: code that is beyond what TVM can hold.

use super::asm_strings::explain;
use crate::{
    cell::{CellError, MAX_DEPTH},
    diagnostic::{Diagnostic, codes::assembling::*},
    fift::{FiftError, Interpreter, Line},
    source::Span,
    stack::{Instruction, Listing},
    tvm::Mnemonic,
};

/// Whether a line has the name of a function or global in it.
pub(super) fn mentions_name(listing: &Listing, line: Line) -> bool {
    line.item(listing).is_none_or(|item| {
        matches!(item.instruction, Instruction::Procedure(..) | Instruction::Global(..))
    })
}

/// Whether the generated line would have failed this way whatever `asm` strings came before it.
pub(super) fn is_own_fault(fift: &Interpreter<'_>, fault: &FiftError) -> bool {
    let (listing, line) = (fift.listing(), fift.word().0);
    match fault {
        FiftError::SliceTooLong | FiftError::TooManyCells | FiftError::Cell(CellError::TooDeep) => {
            true
        }
        FiftError::Range { .. } => !mentions_name(listing, line),
        FiftError::Cell(CellError::Overflow) => {
            fift.running().is_none_or(|word| word.is_instruction())
        }
        _ => false,
    }
}

/// The name of the longest function, for what is wrong with the code as a whole.
fn longest_procedure(listing: &Listing) -> Option<Span> {
    listing.procedures.iter().max_by_key(|it| it.items.len()).map(|it| it.declared.span)
}

pub(super) fn at_line(fift: &Interpreter<'_>, fault: &FiftError) -> Diagnostic {
    let (listing, line) = (fift.listing(), fift.word().0);
    let span = line.span(listing).or_else(|| longest_procedure(listing));
    let function = line.procedure().map(|index| listing.procedures[index].declared.span);
    match (fault, line.item(listing).map(|item| item.instruction)) {
        (FiftError::SliceTooLong, _) => {
            Diagnostic::error(SLICE_TOO_LONG, span, "this slice has more than 1023 bits")
                .with_note("a slice is one cell, which holds 127 bytes of text")
                .with_help("split it, and store the parts in a chain of cells")
        }
        (_, Some(Instruction::Number(size, Mnemonic::TUPLE | Mnemonic::UNTUPLE))) => {
            let message = format!("this tuple has {size} values, and `[…]` can handle only 15");
            Diagnostic::error(TUPLE_TOO_LARGE, span, message)
                .with_help("nest smaller tuples, or build a `tuple` with `tpush`")
        }
        (FiftError::Cell(CellError::TooDeep), _) => {
            let message = format!("the code of this function is more than {MAX_DEPTH} cells deep");
            Diagnostic::error(CODE_TOO_DEEP, function.or(span), message)
                .with_note("each cell of code leads to the next, and inlined functions count too")
                .with_help("split it into functions that are neither `inline` nor `inline_ref`")
        }
        (FiftError::TooManyCells, _) => {
            Diagnostic::error(CODE_TOO_LARGE, function.or(span), explain(fift, fault, "").1)
                .with_label("the limit is reached in this function")
                .with_help("each call of an `inline` function copies it: try `inline_ref`")
        }
        _ => {
            let (code, problem) = explain(fift, fault, &line.print(listing));
            Diagnostic::error(code, span, format!("this cannot be assembled: {problem}"))
        }
    }
}
