//! Faults that an `asm` string is to blame for.

use super::{Suspect, hints};
use crate::{
    asm::{
        builtin::{self, Action},
        fault::{Fault, Resource},
        machine::Machine,
        script::Line,
    },
    cell::{CellError, MAX_DEPTH},
    diagnostic::{Code, Diagnostic, codes::assembling::*, wording::shown},
    limits,
    source::Span,
    stack::Listing,
};
use std::ops::Range;

/// A piece of an `asm` line, with where it is in the source.
pub(super) struct Excerpt<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
    /// The rest of the line.
    pub(super) after: &'a str,
}

impl<'a> Excerpt<'a> {
    /// The bytes `range` of the line, or all of it if those are not whole characters.
    pub(super) fn of(listing: &'a Listing, line: Line, range: Range<usize>) -> Option<Self> {
        let id = line.asm(listing)?;
        let (text, span) = (listing.texts.text(id), listing.texts.span(id));
        let range = if text.get(range.clone()).is_some() { range } else { 0..text.len() };
        // Decoding the file may have changed the length.
        let is_verbatim = (span.end - span.start) as usize == text.len();
        let span = if is_verbatim { span.part(range.clone()) } else { span };
        Some(Self { text: &text[range.clone()], span, after: &text[range.end..] })
    }

    fn whole(listing: &'a Listing, line: Line) -> Option<Self> {
        let text = listing.texts.text(line.asm(listing)?);
        let start = text.len() - text.trim_start().len();
        Self::of(listing, line, start..text.trim_end().len().max(start))
    }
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

/// A fault of the word that the interpreter is at.
pub(super) fn at_word(machine: &Machine<'_>, fault: &Fault) -> Diagnostic {
    let (listing, (line, range)) = (machine.reader.listing, machine.reader.word.clone());
    let word = if range.is_empty() {
        Excerpt::whole(listing, line)
    } else {
        Excerpt::of(listing, line, range)
    };
    let (code, message) = explain(machine, fault, word.as_ref().map_or("", |word| word.text));
    let error = error(code, listing, line, word.as_ref().map(|word| word.span), message);
    match word {
        Some(word) => hints::add(error, machine, fault, &word),
        None => error,
    }
}

/// A fault of a generated line, which an earlier `asm` string must have caused.
pub(super) fn after_effect(machine: &Machine<'_>, line: Line, fault: &Fault) -> Diagnostic {
    let listing = machine.reader.listing;
    let (code, problem) = explain(machine, fault, &machine.reader.word.0.print(listing));
    let span = Excerpt::whole(listing, line).map(|text| text.span);
    let message = format!("the code after this `asm` string cannot be assembled: {problem}");
    error(code, listing, line, span, message)
}

pub(super) fn left_behind(listing: &Listing, suspect: &Suspect) -> Diagnostic {
    let Suspect { line, before, after, top, read_on } = *suspect;
    let (problem, help) = if after.braces != before.braces {
        ("leaves a `{` open".to_owned(), "close it with `}`, with blanks around both")
    } else if read_on {
        ("reads the code after it as its own text".to_owned(), "give its last word what it reads")
    } else if after.blocks > before.blocks {
        ("leaves a block open".to_owned(), "close it with `}>`, with blanks around it")
    } else if after.blocks < before.blocks {
        ("closes a block that it did not open".to_owned(), "remove the extra `}>`")
    } else if after.context != before.context {
        ("hides the assembler's words".to_owned(), "end it with `Asm`")
    } else if after.stack > before.stack {
        let help = match top {
            Some("an integer") => "to push a number at run time, write `PUSHINT` after it",
            Some("a slice") => "write `PUSHSLICE` after a slice to push it, or `@addop` to emit it",
            Some("a cell") => "to push a cell at run time, write `PUSHREF` after it",
            Some("a builder") => "to push a block at run time, write `PUSHCONT` after it",
            _ => "an operand needs an instruction after it, as in `s2 PUSH`",
        };
        (format!("leaves {} that no instruction takes", top.unwrap_or("a value")), help)
    } else {
        let help = "Fift's words work while compiling, on a stack that holds that code";
        ("takes away the code that is being assembled".to_owned(), help)
    };
    let text = Excerpt::whole(listing, line);
    let message = format!("this `asm` string {problem}");
    let error = error(UNBALANCED_ASM, listing, line, text.as_ref().map(|text| text.span), message);
    let instruction = text.and_then(|text| text.text.split(' ').find_map(hints::in_capitals));
    match instruction {
        Some(name) => {
            error.with_help(format!("instructions are in capitals: did you mean `{name}`?"))
        }
        None => error.with_help(help),
    }
}

/// The code and message for a fault. `written` is the text that was being run.
pub(super) fn explain(machine: &Machine<'_>, fault: &Fault, written: &str) -> (Code, String) {
    let written = shown(written);
    let word = machine.running.map_or(&*written, |word| word.name);
    let failed = |reason: &str| (ASM_FAILED, format!("`{word}` fails: {reason}"));
    match fault {
        Fault::UnknownWord(name) => match builtin::find(name.as_bytes()) {
            Some((_, word)) if !word.is_in(machine.release) => {
                (ASM_WORD_NOT_IN_RELEASE, format!("FunC {} has no word `{name}`", machine.release))
            }
            _ => (UNKNOWN_ASM_WORD, format!("unknown instruction or Fift word `{}`", shown(name))),
        },
        Fault::Unsupported => {
            (UNSUPPORTED_ASM_WORD, format!("the Fift word `{word}` cannot be used in `asm`"))
        }
        Fault::Literal(rule) => (INVALID_ASM_LITERAL, format!("`{written}` is invalid: {rule}")),
        Fault::SliceTooLong => (SLICE_TOO_LONG, "this slice has more than 1023 bits".to_owned()),
        Fault::Operand { expected, found } => {
            (WRONG_OPERANDS, wrong_operands(machine, word, expected, *found))
        }
        Fault::Range { value, allowed } => {
            let value = shown(value);
            (
                OPERAND_OUT_OF_RANGE,
                format!("{value} is out of range for `{word}`: expected {allowed}"),
            )
        }
        Fault::Unbalanced(problem) => (UNBALANCED_ASM, format!("`{word}` is unmatched: {problem}")),
        Fault::Cell(CellError::Overflow) => (
            CELL_OVERFLOW,
            format!("`{word}` overflows a cell, which holds 1023 bits and 4 references"),
        ),
        Fault::Cell(CellError::TooDeep) => {
            (CODE_TOO_DEEP, format!("`{word}` makes a cell more than {MAX_DEPTH} cells deep"))
        }
        Fault::Cell(CellError::Underflow) => failed("its slice is too short"),
        Fault::Cell(CellError::Exotic) => failed("an exotic cell cannot be read"),
        Fault::Cell(CellError::MalformedExotic) => failed("that is no valid exotic cell"),
        Fault::Cell(CellError::MalformedDictionary) => failed("that is no valid dictionary"),
        Fault::Cell(CellError::MalformedBoc(problem)) => {
            failed(&format!("that is no valid bag of cells, since {problem}"))
        }
        Fault::Aborted(message) => {
            (ASM_FAILED, format!("the Fift code aborts: {}", shown(message)))
        }
        Fault::Failed(reason) => failed(reason),
        Fault::File(name, error) => {
            (UNREADABLE_ASM_FILE, format!("cannot read `{}`: {error}", shown(name)))
        }
        Fault::IdOutOfRange(id) => {
            (METHOD_ID_OUT_OF_RANGE, format!("{id} is no method id: expected -262144 to 262143"))
        }
        Fault::IdTaken(id) => (DUPLICATE_METHOD_ID, format!("the id {id} has a body already")),
        Fault::IdMismatch => failed("that name stands for another id"),
        Fault::NoEntryPoint => (NO_ENTRY_POINT, "no procedure has the id 0".to_owned()),
        Fault::Exhausted(resource) => (ASM_LIMIT, exhausted(*resource)),
    }
}

fn wrong_operands(
    machine: &Machine<'_>,
    word: &str,
    expected: &str,
    found: Option<&str>,
) -> String {
    let form = machine.running.and_then(|word| match word.action {
        Action::Instruction(_, form) => Some(form),
        _ => None,
    });
    match (form.map(hints::operands), expected, found) {
        (Some(None), "a builder", Some(found)) => {
            format!("`{word}` takes no operand, but {found} comes before it")
        }
        (Some(Some(operands)), "a builder", Some(found)) => {
            format!("`{word}` takes only {operands}, but finds {found}")
        }
        // The builder on top is the code itself.
        (Some(Some(operands)), _, None | Some("a builder")) => {
            format!("`{word}` needs {operands} before it")
        }
        (_, _, None) => format!("`{word}` needs {expected}, but the Fift stack is empty"),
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
