//! What the words of an `asm` string tell without being run.

use crate::{
    check::{AsmBody, Texts},
    fift::{literal, predefined},
    tvm::Mnemonic,
};
use num_bigint::BigInt;

/// The words, besides instructions and registers, that make nothing but values and code.
const CODE_WORDS: &str = "<b b> u, i, s, ref, sr, $, B, <s s>c $>s B>boc s() c() @addop <{ }> }>c \
    }>s }>CONT }>ELSE<{ }>DO<{ }>CATCH<{ }>IF }>IFNOT }>IFJMP }>IFNOTJMP IF:<{ IFNOT:<{ IFJMP:<{ \
    IFNOTJMP:<{ CONT:<{ REPEAT:<{ UNTIL:<{ AGAIN:<{ WHILE:<{ TRY:<{ REPEATBRK:<{ UNTILBRK:<{ \
    AGAINBRK:<{ WHILEBRK:<{ + - * / << >> 1<< 1<<1- negate";

/// The words of an `asm` body, without its comments.
pub(crate) fn of_body<'a>(body: &'a AsmBody, texts: &'a Texts) -> impl Iterator<Item = &'a str> {
    body.lines.iter().flat_map(|&line| of_line(texts.text(line)))
}

/// The words of a line, up to its comment.
pub(crate) fn of_line(line: &str) -> impl Iterator<Item = &str> {
    line.split_ascii_whitespace().take_while(|&word| word != "//")
}

/// Whether a word is sure to leave the assembler as it is.
pub(crate) fn only_makes_code(word: &str) -> bool {
    let is_literal = |open, close: char| {
        let inner = word.strip_prefix(open).and_then(|rest| rest.strip_suffix(close));
        inner.is_some_and(|inner| !inner.contains(close))
    };
    match predefined::find(word.as_bytes()) {
        _ if is_numeral(word) => true,
        Some((_, known)) if known.is_instruction() || known.is_register() => true,
        Some(_) => CODE_WORDS.split_ascii_whitespace().any(|it| it == word),
        None => {
            ["x{", "b{", "B{"].into_iter().any(|open| is_literal(open, '}'))
                || is_literal("\"", '"')
        }
    }
}

pub(crate) fn is_numeral(name: &str) -> bool {
    literal::number(name.as_bytes()).is_some()
}

pub(super) fn integer(word: &str) -> Option<BigInt> {
    let (value, None) = literal::number(word.as_bytes())? else { return None };
    Some(value.big().into_owned()).filter(crate::number::fits_tvm)
}

/// The value of a function that is written as a constant, which is to say as `N PUSHINT`.
pub(crate) fn pushed_integer(body: &AsmBody, texts: &Texts) -> Option<BigInt> {
    let mut words = of_body(body, texts);
    match (words.next()?, words.next()?, words.next()) {
        (literal, "PUSHINT" | "INT", None) => integer(literal),
        _ => None,
    }
}

/// Whether a word may call a function of the program, or write bits that do.
fn may_run_code(word: &str) -> bool {
    ["CALL", "JMP", "PREPARE", "INLINE", "EXECUTE", "@addop"].iter().any(|it| word.starts_with(it))
}

/// Whether a word that [only makes code](only_makes_code) may name a register that holds code, run a
/// continuation that it finds, or write raw bits.
pub(super) fn may_reach_code(word: &str) -> bool {
    const PARTS: [&str; 9] =
        ["CALL", "JMPX", "EXEC", "BLESS", "CTR", "CONT", "SWITCH", "GETJMP", "REF"];
    let is_data =
        ["LD", "PLD", "ST", "DICT"].iter().any(|it| word.starts_with(it)) && word.contains("REF");
    may_run_code(word)
        || matches!(word, "c0" | "c1" | "c2" | "c3" | "c()")
        || word.ends_with(',')
        || (!is_data && PARTS.iter().any(|it| word.contains(it)))
}

/// Whether a word may assign a global, itself or through a call.
pub(crate) fn may_assign_global(word: &str) -> bool {
    word.starts_with("SETGLOB") || word == "c7" || may_run_code(word)
}

/// For each word of a line, the instruction that it stands for, or else `NOP`. Any branch counts as
/// `IF`, and any call as `EXECUTE`.
pub(crate) fn instructions(line: &str) -> impl Iterator<Item = Mnemonic> {
    let mut previous = "";
    of_line(line).map(move |word| match (std::mem::replace(&mut previous, word), word) {
        ("c4", "POP" | "POPCTR") => Mnemonic::POPROOT,
        ("c5", "POP" | "POPCTR") => Mnemonic::POPCTR,
        (_, "POPCTR") => Mnemonic::NOP,
        (_, "LDOPTREF") => Mnemonic::LDDICT,
        _ if word.starts_with("IF") => Mnemonic::IF,
        _ if may_run_code(word) => Mnemonic::EXECUTE,
        _ => Mnemonic::named(word).unwrap_or(Mnemonic::NOP),
    })
}
