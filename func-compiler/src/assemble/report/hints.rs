//! Guesses at what an `asm` string was meant to say.

use super::tokens::{self, AsmPiece};
use crate::{
    diagnostic::{Diagnostic, wording::most_similar},
    fift::{FiftError, Interpreter, Resource, literal, predefined},
    tvm::{Encoding, OperandField, Rule},
};

/// How many of the program's own names are compared with a misspelt word.
const MOST_CANDIDATES: usize = 2000;

/// Adds advice to the error for a fault at `word`.
pub(super) fn add(
    error: Diagnostic,
    fift: &Interpreter<'_>,
    fault: &FiftError,
    word: &AsmPiece<'_>,
) -> Diagnostic {
    match fault {
        FiftError::UnknownWord(name) => for_unknown_word(error, fift, name, word),
        FiftError::Operand { expected: "a builder", found: None } => {
            match tokens::of(word.before).find_map(|(name, _)| in_capitals(name)) {
                Some(meant) => error.with_help(capitals(meant)),
                None if word.before.contains("}>") => error.with_help("look for an extra `}>`"),
                None => error,
            }
        }
        FiftError::Operand { expected, found } => match conversion(expected, *found, word) {
            Some(help) => error.with_help(help),
            None => for_operands(error, word, matches!(found, None | Some("a builder"))),
        },
        FiftError::Unbalanced(_) if word.text.starts_with("/*") => {
            error.with_help("end the comment with `*/`, with blanks around it")
        }
        FiftError::Range { .. } => match from_stack(word.text) {
            Some(other) => error.with_help(format!("`{other}` takes the value from the stack")),
            None => error,
        },
        FiftError::Unsupported => error
            .with_note("the code must depend on the sources alone")
            .with_help("compute the value beforehand, or read it from a file with `file>B`"),
        FiftError::File(..) => error.with_note(
            "the file is looked for beside this source, and then from the working directory",
        ),
        FiftError::Exhausted(Resource::Steps | Resource::Depth) => {
            error.with_help("look for a loop or a recursion that does not end")
        }
        _ => error,
    }
}

fn suggest(error: Diagnostic, word: &AsmPiece<'_>, meant: &str) -> Diagnostic {
    error.with_fix(format!("did you mean `{meant}`?"), word.span, meant)
}

fn for_unknown_word(
    error: Diagnostic,
    fift: &Interpreter<'_>,
    name: &str,
    word: &AsmPiece<'_>,
) -> Diagnostic {
    if let Some((_, known)) = predefined::find(name.as_bytes()) {
        return match known.first.filter(|&first| first > fift.release()) {
            Some(first) => {
                error.with_help(format!("it came with FunC {first}: choose that or later"))
            }
            None => error.with_note("the word exists, but not in the word lists searched here"),
        };
    }
    let number_after =
        |prefix| name.strip_prefix(prefix).and_then(|rest: &str| rest.parse::<u8>().ok());
    let bare = name.trim_end_matches([',', ';']);
    if name != word.text {
        error
    } else if let Some(index @ 16..) = number_after('s') {
        error.with_fix(
            "registers above `s15` are written with `s()`",
            word.span,
            format!("{index} s()"),
        )
    } else if number_after('c').is_some() {
        error.with_note("the control registers are `c0` to `c5`, and `c7`")
    } else if name.starts_with(";;") || name.starts_with("{-") || name.starts_with("//") {
        error.with_help("in an `asm` string a comment starts with `//` and a blank")
    } else if bare != name && (bare.is_empty() || is_known(bare)) {
        error.with_fix("only blanks separate the words", word.span, bare)
    } else if name.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-') {
        error.with_note("an integer lies from -2^256 to 2^256 - 1")
    } else if let Some(meant) = in_capitals(name).or_else(|| similar_word(fift, name)) {
        suggest(error, word, meant)
    } else if let Some(spaced) = with_blanks(name) {
        error.with_fix("words need blanks between them", word.span, spaced)
    } else {
        error
    }
}

fn is_known(name: &str) -> bool {
    predefined::find(name.as_bytes()).is_some() || literal::number(name.as_bytes()).is_some()
}

fn similar_word<'a>(fift: &'a Interpreter<'_>, name: &str) -> Option<&'a str> {
    let defined = fift.defined_names().filter_map(|name| str::from_utf8(name).ok());
    let mut defined: Vec<_> = defined.take(MOST_CANDIDATES).collect();
    defined.sort();
    let predefined = predefined::all().filter(|word| !word.is_reserved());
    most_similar(name, defined.into_iter().chain(predefined.map(|word| word.name)))
}

/// The name as several words, if it is two run together or has the brackets of a block on it.
fn with_blanks(name: &str) -> Option<String> {
    let spaced = name.replace("<{", "<{ ").replace("}>", " }>");
    if spaced.split_ascii_whitespace().all(is_known) {
        return Some(spaced.split_ascii_whitespace().collect::<Vec<_>>().join(" "));
    }
    let mut halves = (1..name.len().min(40)).filter_map(|at| name.split_at_checked(at));
    let (first, second) = halves.find(|(first, second)| is_known(first) && is_known(second))?;
    Some(format!("{first} {second}"))
}

/// The instruction that a word in small letters may have been meant as.
pub(super) fn in_capitals(name: &str) -> Option<&'static str> {
    let (_, word) = predefined::find(name.to_ascii_uppercase().as_bytes())?;
    (word.is_instruction() && word.name != name).then_some(word.name)
}

pub(super) fn capitals(instruction: &str) -> String {
    format!("instructions are in capitals: did you mean `{instruction}`?")
}

/// The relative of an instruction that takes its operand at run time.
fn from_stack(name: &str) -> Option<&'static str> {
    let mut candidates = vec![format!("{name}X"), format!("{name}VAR")];
    candidates.extend(name.strip_prefix("THROW").map(|rest| format!("THROWANY{rest}")));
    candidates.extend(name.contains('#').then(|| name.replace('#', "")));
    let mut words = candidates.iter().filter_map(|name| predefined::find(name.as_bytes()));
    words
        .find(|(_, word)| word.row().is_some_and(|row| matches!(row.encoding, Encoding::Plain)))
        .map(|(_, word)| word.name)
}

/// How to turn the operand that was found into the one that was expected.
fn conversion(expected: &str, found: Option<&str>, word: &AsmPiece<'_>) -> Option<&'static str> {
    let ends_block = word.before.trim_end().ends_with("}>");
    Some(match (expected, found?) {
        ("a cell", "a builder") if ends_block => "end the block with `}>c` to make it a cell",
        ("a slice", "a builder") if ends_block => "end the block with `}>s` to make it a slice",
        ("a cell", "a slice") => "`s>c` turns a slice into a cell",
        ("a cell", "a byte string") => "`B>boc` reads a cell from a bag of cells",
        ("a slice", "a cell") => "`<s` turns a cell into a slice",
        ("a slice", "a string") => "`$>s` turns a string into a slice",
        ("a register" | "a stack register", "an integer") => "write `s1` for register 1, and so on",
        _ => return None,
    })
}

fn for_operands(error: Diagnostic, word: &AsmPiece<'_>, is_missing: bool) -> Diagnostic {
    let name = word.text;
    if let Some(meant) = in_capitals(name) {
        return suggest(error, word, meant).with_note(format!("`{name}` is Fift's own word"));
    }
    let Some((_, known)) = predefined::find(name.as_bytes()) else { return error };
    let Some(row) = known.row() else { return error };
    let is_operand = |text: &&str| {
        let is_register = predefined::find(text.as_bytes()).is_some_and(|(_, it)| it.is_register());
        literal::number(text.as_bytes()).is_some() || is_register
    };
    let following = word.after.split([' ', ',']).filter(|text| !text.is_empty());
    let following: Vec<_> = following.take(3).take_while(is_operand).collect();
    match from_stack(name).filter(|_| is_missing) {
        _ if matches!(row.encoding, Encoding::Plain) => {
            error.with_help("an operand needs an instruction that takes it, as in `5 PUSHINT`")
        }
        _ if !following.is_empty() => {
            error.with_help(format!("operands come first: `{} {name}`", following.join(" ")))
        }
        Some(other) => error.with_help(format!(
            "the operand is part of the string; `{other}` takes the value from the stack instead"
        )),
        None => error,
    }
}

/// What an instruction wants before it, if anything.
pub(super) fn operands(encoding: Encoding) -> Option<String> {
    let text = match encoding {
        Encoding::Plain | Encoding::Rule(Rule::ThroughC3(_)) => return None,
        Encoding::Fields(fields) => {
            return Some(fields.iter().map(field).collect::<Vec<_>>().join(" and "));
        }
        Encoding::Small(..) | Encoding::Rule(Rule::PushInt | Rule::PushIntShort) => "an integer",
        Encoding::Rule(rule) => match rule {
            Rule::Exchange => "two stack registers",
            Rule::Push | Rule::Pop => "a register such as `s2` or `c4`",
            Rule::Roll | Rule::RollBack => "an integer from 0 to 16",
            Rule::PushContinuation => "a block `<{ … }>`",
            Rule::Throw(_) => "an integer from 0 to 2047",
            Rule::CallWithArguments | Rule::DumpTop => "two integers",
            Rule::ById(_) | Rule::InlineById => "a function's name or id",
            Rule::PushDictionary | Rule::PrefixSwitch => "a dictionary and its key length",
            Rule::DebugStringTagged(None) => "a string and an integer",
            Rule::DebugString | Rule::DebugStringTagged(_) => "a string",
            _ => "a slice",
        },
    };
    Some(text.to_owned())
}

fn field(field: &OperandField) -> String {
    match field {
        OperandField::Int { low, high, .. } => return format!("an integer from {low} to {high}"),
        OperandField::Stack(_) => "a stack register",
        OperandField::Control => "a control register",
        OperandField::Power => "an integer from 1 to 255",
        OperandField::Multiple32 => "a multiple of 32",
        OperandField::Ref => "a cell",
    }
    .to_owned()
}
