//! Tokens, and how a word is classified.

use super::Name;
use crate::source::Span;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Name,
    /// A name of two or more bytes that starts with `.` or `~`.
    MethodName,
    Number,
    String,
    LongString,

    Semicolon,
    Comma,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Question,
    Colon,
    Underscore,
    Arrow,

    Minus,
    Tilde,
    /// An operator that binds like `*`.
    Product,
    /// An operator that binds like `+`, other than `-`.
    Sum,
    Shift,
    Comparison,
    Assign,
    CompoundAssign,

    Return,
    Repeat,
    Do,
    While,
    Until,
    Try,
    Catch,
    If,
    IfNot,
    Else,
    ElseIf,
    ElseIfNot,

    Int,
    Cell,
    Slice,
    Builder,
    Cont,
    Tuple,
    Type,
    Var,
    Forall,

    Global,
    Const,
    Asm,
    Impure,
    Inline,
    InlineRef,
    MethodId,
    Pragma,
    Include,
    /// A keyword that no rule accepts.
    Reserved,

    End,
    /// Text that has been reported as an error.
    Invalid,
    /// The lexer's errors. The parser reports them and sees [`Self::Invalid`] or [`Self::End`].
    UnclosedQuote,
    UnclosedComment,
    DeepComment,
}

impl TokenKind {
    /// The kind of a complete word that is not a number.
    pub(super) fn of_word(word: &[u8]) -> Self {
        match word {
            b";" => Self::Semicolon,
            b"," => Self::Comma,
            b"(" => Self::OpenParen,
            b")" => Self::CloseParen,
            b"[" => Self::OpenBracket,
            b"]" => Self::CloseBracket,
            b"{" => Self::OpenBrace,
            b"}" => Self::CloseBrace,
            b"?" => Self::Question,
            b":" => Self::Colon,
            b"_" => Self::Underscore,
            b"->" => Self::Arrow,
            b"-" => Self::Minus,
            b"~" => Self::Tilde,
            b"*" | b"/" | b"%" | b"/%" | b"~/" | b"^/" | b"~%" | b"^%" | b"&" => Self::Product,
            b"+" | b"|" | b"^" => Self::Sum,
            b"<<" | b">>" | b"~>>" | b"^>>" => Self::Shift,
            b"==" | b"!=" | b"<" | b">" | b"<=" | b">=" | b"<=>" => Self::Comparison,
            b"=" => Self::Assign,
            b"+=" | b"-=" | b"*=" | b"/=" | b"~/=" | b"^/=" | b"%=" | b"~%=" | b"^%=" | b"<<="
            | b">>=" | b"~>>=" | b"^>>=" | b"&=" | b"|=" | b"^=" => Self::CompoundAssign,
            b"return" => Self::Return,
            b"repeat" => Self::Repeat,
            b"do" => Self::Do,
            b"while" => Self::While,
            b"until" => Self::Until,
            b"try" => Self::Try,
            b"catch" => Self::Catch,
            b"if" => Self::If,
            b"ifnot" => Self::IfNot,
            b"else" => Self::Else,
            b"elseif" => Self::ElseIf,
            b"elseifnot" => Self::ElseIfNot,
            b"int" => Self::Int,
            b"cell" => Self::Cell,
            b"slice" => Self::Slice,
            b"builder" => Self::Builder,
            b"cont" => Self::Cont,
            b"tuple" => Self::Tuple,
            b"type" => Self::Type,
            b"var" => Self::Var,
            b"forall" => Self::Forall,
            b"global" => Self::Global,
            b"const" => Self::Const,
            b"asm" => Self::Asm,
            b"impure" => Self::Impure,
            b"inline" => Self::Inline,
            b"inline_ref" => Self::InlineRef,
            b"method_id" => Self::MethodId,
            b"#pragma" => Self::Pragma,
            b"#include" => Self::Include,
            b"then" | b"extern" | b"auto_apply" | b"operator" | b"infix" | b"infixl"
            | b"infixr" => Self::Reserved,
            [b'.' | b'~', _, ..] => Self::MethodName,
            _ => Self::Name,
        }
    }

    #[inline(always)]
    pub(crate) fn is_name(self) -> bool {
        matches!(self, Self::Name | Self::MethodName)
    }

    #[inline(always)]
    pub(crate) fn is_string(self) -> bool {
        matches!(self, Self::String | Self::LongString)
    }

    /// Whether this is `var` or the keyword of an atomic type.
    #[inline(always)]
    pub(crate) fn is_type(self) -> bool {
        Self::Int as u8 <= self as u8 && self as u8 <= Self::Var as u8
    }

    /// Whether this is a keyword made of letters.
    pub(crate) fn is_keyword(self) -> bool {
        Self::Return as u8 <= self as u8 && self as u8 <= Self::Reserved as u8
    }

    pub(crate) fn is_operator(self) -> bool {
        Self::Minus as u8 <= self as u8 && self as u8 <= Self::CompoundAssign as u8
    }

    pub(crate) fn is_specifier(self) -> bool {
        matches!(self, Self::Impure | Self::Inline | Self::InlineRef | Self::MethodId)
    }

    /// Whether an expression can end with this token.
    pub(crate) fn ends_operand(self) -> bool {
        matches!(self, Self::Name | Self::Number | Self::CloseParen | Self::CloseBracket)
            || self.is_string()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    /// The interned text of a name or an operator.
    pub(crate) name: Name,
    pub(crate) span: Span,
}

/// Whether a word has the form of an integer literal.
pub(crate) fn is_number(word: &[u8]) -> bool {
    let magnitude = if let [b'-', rest @ ..] = word { rest } else { word };
    let (mut digits, is_hex) = match magnitude {
        [] => return false,
        [b'0', b'x', rest @ ..] if !rest.is_empty() => (rest, true),
        _ => (magnitude, false),
    };
    loop {
        digits = match digits {
            [b'0'..=b'9', rest @ ..] => rest,
            [b'a'..=b'f' | b'A'..=b'F', rest @ ..] if is_hex => rest,
            _ => return digits.is_empty(),
        }
    }
}

/// The word that a token's source text stands for: itself, or what is between its backticks.
pub(crate) fn word_text(source: &str) -> &str {
    match source.as_bytes() {
        [b'`', ..] => source[1..].split('`').next().unwrap_or_default(),
        _ => source,
    }
}

/// The bytes between the quotes of a string token's source text, and its suffix.
pub(crate) fn string_content(kind: TokenKind, source: &str) -> (Range<usize>, Option<u8>) {
    let quotes = if matches!(kind, TokenKind::LongString) { 3 } else { 1 };
    match source.as_bytes() {
        // `<file>` has been reported, and is read on as a path.
        [.., b'"' | b'>'] | [] => (quotes..source.len() - quotes, None),
        [.., suffix] => (quotes..source.len() - quotes - 1, Some(*suffix)),
    }
}

/// The optional sign and the digits at the start of a text, if they fit 32 bits.
pub(crate) fn leading_integer(text: &str) -> Option<i32> {
    let sign = usize::from(text.starts_with(['+', '-']));
    let digits = text.bytes().skip(sign).take_while(u8::is_ascii_digit).count();
    text[..sign + digits].parse().ok()
}
