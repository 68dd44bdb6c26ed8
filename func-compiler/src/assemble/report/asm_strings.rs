//! Failures that an `asm` string is to blame for.

use super::{
    hints,
    tokens::{self, AsmPiece},
};
use crate::{
    cell::{CellError, MAX_DEPTH},
    diagnostic::{Code, Diagnostic, Errors, codes::assembling::*, wording::shown},
    fift::{FiftError, Footprint, Interpreter, Line, Resource, literal, predefined},
    limits,
    source::Span,
    stack::Listing,
    tvm::{Encoding, Rule},
};
use std::{io, ops::Range};

/// An `asm` line that changed the [`Footprint`]. That is legal, but explains a later failure.
#[derive(Clone, Copy)]
pub(super) struct Suspect {
    pub(super) line: Line,
    pub(super) before: Footprint,
    /// After the last line of the same call.
    pub(super) after: Footprint,
    /// The type of the value that it left on top.
    pub(super) top: Option<&'static str>,
    /// It read generated lines as its own text.
    pub(super) read_on: bool,
}

fn error(
    code: Code,
    listing: &Listing,
    line: Line,
    span: Option<Span>,
    text: String,
) -> Diagnostic {
    let error = Diagnostic::error(code, span, text);
    match line.item(listing) {
        Some(call) => error.with_related(call.span, "assembled for this call"),
        None => error,
    }
}

fn text_of(listing: &Listing, line: Line) -> &str {
    line.asm(listing).map_or("", |text| listing.texts.text(text))
}

/// A fault of the word that the interpreter is at.
pub(super) fn at_word(fift: &Interpreter<'_>, fault: &FiftError, advises: bool) -> Diagnostic {
    let (line, range) = fift.word();
    let text = text_of(fift.listing(), line);
    // A word such as `times` runs others. Point at the one that failed, if the line has it only once.
    let failed = fift.running().map(|word| word.name).filter(|_| !fault.is_limit());
    let mut places = tokens::of(text).filter(|(word, _)| Some(*word) == failed);
    match (places.next(), places.next()) {
        (Some((_, place)), None) if place.end < range.start => at(fift, place, fault, advises),
        _ => at(fift, range, fault, advises),
    }
}

/// Looks on from a fault for misspelt words, as far as the line has only instructions and blocks.
pub(super) fn report_later_unknown_words(
    fift: &Interpreter<'_>,
    fault: &FiftError,
    advises: bool,
    errors: &mut Errors,
) {
    let (line, failed) = fift.word();
    let text = text_of(fift.listing(), line);
    if !matches!(
        fault,
        FiftError::UnknownWord(_) | FiftError::Operand { .. } | FiftError::Range { .. }
    ) || text.len() * tokens::STEPS_PER_BYTE > limits::FIFT_STEPS
        || tokens::may_define_words(text.as_bytes())
    {
        return;
    }
    for (name, range) in tokens::of(text).filter(|(_, range)| range.end >= failed.end) {
        let is_code = match fift.is_simple_word(name) {
            Some(is_simple) => is_simple || name.starts_with("}>") || name.ends_with("<{"),
            None if literal::number(name.as_bytes()).is_some() => true,
            // Anything else may be the prose of a comment in another language's style.
            None if name.starts_with(char::is_uppercase) && !fift.starts_with_prefix_word(name) => {
                if range.start > failed.end {
                    let fault = FiftError::unknown_word(name.as_bytes());
                    errors.report(at(fift, range, &fault, advises));
                }
                true
            }
            None => false,
        };
        if !is_code || errors.is_full() {
            return;
        }
    }
}

/// A fault at these bytes of the line that the interpreter is at.
fn at(fift: &Interpreter<'_>, range: Range<usize>, fault: &FiftError, advises: bool) -> Diagnostic {
    let (listing, line) = (fift.listing(), fift.word().0);
    let word = if range.is_empty() {
        AsmPiece::whole(listing, line)
    } else {
        AsmPiece::of(listing, line, range)
    };
    let (code, message) = explain(fift, fault, word.as_ref().map_or("", |word| word.text));
    let error = error(code, listing, line, word.as_ref().map(|word| word.span), message);
    match word {
        Some(word) if advises => hints::add(error, fift, fault, &word),
        _ => error,
    }
}

/// A fault of a generated line, which an earlier `asm` string must have caused.
pub(super) fn after_effect(fift: &Interpreter<'_>, line: Line, fault: &FiftError) -> Diagnostic {
    let listing = fift.listing();
    let (code, problem) = explain(fift, fault, &fift.word().0.print(listing));
    let span = AsmPiece::whole(listing, line).map(|text| text.span);
    let message = format!("the code after this `asm` string cannot be assembled: {problem}");
    error(code, listing, line, span, message)
}

pub(super) fn left_behind(listing: &Listing, suspect: &Suspect) -> Diagnostic {
    let Suspect { line, before, after, top, read_on } = *suspect;
    let text = text_of(listing, line);
    let block = || tokens::unmatched(text, |it| it.ends_with("<{"), |it| it.starts_with("}>"));
    let last = tokens::of(text).last().map(|(_, range)| range);
    let lower_case =
        tokens::of(text).find_map(|(it, range)| Some((hints::in_capitals(it)?, range)));
    let (problem, place, help) = if after.braces != before.braces {
        let place = tokens::unmatched(text, |it| it == "{", |it| it == "}");
        ("leaves a `{` open".into(), place, "close it with `}`, with blanks around both".into())
    } else if read_on {
        let help = "give this word what it reads".into();
        ("reads the code after it as its own text".into(), last, help)
    } else if after.blocks > before.blocks {
        ("leaves a block open".into(), block(), "close it with `}>`, with blanks around it".into())
    } else if after.blocks < before.blocks {
        ("closes a block that it did not open".into(), block(), "remove the extra `}>`".into())
    } else if after.context != before.context {
        ("hides the assembler's words".into(), None, "end it with `Asm`".into())
    } else {
        let (problem, place, help) = if after.stack > before.stack {
            let problem = format!("leaves {} that no instruction takes", top.unwrap_or("a value"));
            // What lies on top comes from the last word, unless it is the code itself.
            let is_last = !after.builder_on_top || last.clone().is_some_and(|it| &text[it] == "}>");
            (problem, last.filter(|_| is_last), how_to_take(top))
        } else {
            let help = "Fift's words work while compiling, on a stack that holds that code";
            ("takes away the code that is being assembled".to_owned(), None, help)
        };
        match lower_case.filter(|_| place.is_none()) {
            Some((meant, place)) => (problem, Some(place), hints::capitals(meant)),
            None => (problem, place, help.to_owned()),
        }
    };
    let place =
        place.map_or_else(|| AsmPiece::whole(listing, line), |it| AsmPiece::of(listing, line, it));
    let message = format!("this `asm` string {problem}");
    error(UNBALANCED_ASM, listing, line, place.map(|it| it.span), message).with_help(help)
}

fn how_to_take(value: Option<&str>) -> &'static str {
    match value {
        Some("an integer") => "to push a number at run time, write `PUSHINT` after it",
        Some("a slice") => "write `PUSHSLICE` after a slice to push it, or `@addop` to emit it",
        Some("a cell") => "to push a cell at run time, write `PUSHREF` after it",
        Some("a builder") => "to push a block at run time, write `PUSHCONT` after it",
        _ => "an operand needs an instruction after it, as in `s2 PUSH`",
    }
}

/// The code and message for a fault. `written` is the text that was being run.
pub(super) fn explain(fift: &Interpreter<'_>, fault: &FiftError, written: &str) -> (Code, String) {
    let written = shown(written);
    let word = fift.running().map_or(&*written, |word| word.name);
    let failed = |reason: &str| (ASM_FAILED, format!("`{word}` fails: {reason}"));
    match fault {
        FiftError::UnknownWord(name) => match predefined::find(name.as_bytes()) {
            Some((_, word)) if !word.is_in(fift.release()) => {
                (ASM_WORD_NOT_IN_RELEASE, format!("FunC {} has no word `{name}`", fift.release()))
            }
            _ => (UNKNOWN_ASM_WORD, format!("unknown instruction or Fift word `{}`", shown(name))),
        },
        FiftError::Unsupported => {
            (UNSUPPORTED_ASM_WORD, format!("the Fift word `{word}` cannot be used in `asm`"))
        }
        FiftError::Literal(rule) => {
            (INVALID_ASM_LITERAL, format!("`{written}` is invalid: {rule}"))
        }
        FiftError::SliceTooLong => {
            (SLICE_TOO_LONG, "this slice has more than 1023 bits".to_owned())
        }
        FiftError::Operand { expected, found } => {
            (WRONG_OPERANDS, wrong_operands(fift, word, expected, *found))
        }
        FiftError::Range { value, allowed } => {
            let value = shown(value);
            (
                OPERAND_OUT_OF_RANGE,
                format!("{value} is out of range for `{word}`: expected {allowed}"),
            )
        }
        FiftError::Unbalanced(problem) => {
            (UNBALANCED_ASM, format!("`{word}` is unmatched: {problem}"))
        }
        FiftError::Cell(CellError::Overflow) => (
            CELL_OVERFLOW,
            format!("`{word}` overflows a cell, which holds 1023 bits and 4 references"),
        ),
        FiftError::Cell(CellError::TooDeep) => {
            (CODE_TOO_DEEP, format!("`{word}` makes a cell more than {MAX_DEPTH} cells deep"))
        }
        FiftError::Cell(CellError::Underflow) => failed("its slice is too short"),
        FiftError::Cell(CellError::Exotic) => failed("an exotic cell cannot be read"),
        FiftError::Cell(CellError::MalformedExotic) => failed("that is no valid exotic cell"),
        FiftError::Cell(CellError::MalformedDictionary) => failed("that is no valid dictionary"),
        FiftError::Cell(CellError::MalformedBoc(problem)) => {
            failed(&format!("that is no valid bag of cells, since {problem}"))
        }
        FiftError::Aborted(message) => (ASM_FAILED, format!("the Fift code aborts: {message}")),
        FiftError::Failed(reason) => failed(reason),
        FiftError::File(name, error) if error.kind() == io::ErrorKind::NotFound => {
            (UNREADABLE_ASM_FILE, format!("cannot find the file `{}`", shown(name)))
        }
        FiftError::File(name, error) => {
            (UNREADABLE_ASM_FILE, format!("cannot read `{}`: {error}", shown(name)))
        }
        FiftError::IdOutOfRange(id) => {
            (METHOD_ID_OUT_OF_RANGE, format!("{id} is no method id: expected -262144 to 262143"))
        }
        FiftError::IdTaken(id) => (DUPLICATE_METHOD_ID, format!("the id {id} has a body already")),
        FiftError::IdMismatch => failed("that name stands for another id"),
        FiftError::NoEntryPoint => (NO_ENTRY_POINT, "no procedure has the id 0".to_owned()),
        FiftError::TooManyCells => {
            (CODE_TOO_LARGE, format!("the code takes more than {} cells", limits::CODE_CELLS))
        }
        FiftError::Exhausted(resource) => (ASM_LIMIT, exhausted(*resource)),
    }
}

fn wrong_operands(
    fift: &Interpreter<'_>,
    word: &str,
    expected: &str,
    found: Option<&str>,
) -> String {
    let encoding = fift.running().and_then(|word| word.row()).map(|row| row.encoding);
    let takes_block = matches!(encoding, Some(Encoding::Rule(Rule::PushContinuation)));
    match (encoding.map(hints::operands), expected, found) {
        (Some(_), "a builder", None) => {
            format!("`{word}` has no code to go into: an earlier word has taken that away")
        }
        (Some(None), "a builder", Some(found)) => {
            format!("`{word}` takes no operand, but {found} comes before it")
        }
        (Some(Some(operands)), "a builder", Some(found)) if takes_block => {
            format!("`{word}` needs {operands} and nothing else, but finds {found}")
        }
        (Some(Some(operands)), "a builder", Some(found)) => {
            format!("`{word}` takes only {operands}, but {found} comes before that")
        }
        // The builder on top is the code itself.
        (Some(Some(operands)), _, None | Some("a builder")) => {
            format!("`{word}` needs {operands} before it")
        }
        (_, _, None) => format!("`{word}` needs {expected} on the Fift stack"),
        (_, _, Some(found)) => format!("`{word}` needs {expected}, but finds {found}"),
    }
}

fn exhausted(resource: Resource) -> String {
    let limit = match resource {
        Resource::Steps => format!("takes more than {} steps", limits::FIFT_STEPS),
        Resource::Depth => format!("piles up more than {} values or calls", limits::FIFT_DEPTH),
        Resource::Memory => format!("uses more than {} MiB of memory", limits::FIFT_MEMORY >> 20),
    };
    format!("the Fift in the `asm` strings {limit}")
}
