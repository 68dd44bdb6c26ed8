//! Error recovery: all guessing at what a wrong text meant, and where to go on after it.
//!
//! The parser calls in here only once a program is known to be wrong, so nothing in this folder
//! can change the code of an accepted one. Most guesses need [`Hindsight`], because FunC allows
//! almost any word as a name:
//!
//! ```func
//! int total = price*count;
//! ```
//!
//! The first reading takes `price*count` for a function that may be defined further down, and fails
//! when it never is. The second reading knows that `price` and `count` are declared and the whole
//! word is not. So [`glued`] reports the missing spaces, and hands the parser the three *pieces*.
//! The statement is then read as it was meant, and causes no further errors.

mod braces;
mod comments;
mod expressions;
mod foreign;
mod glued;
mod habits;
mod hindsight;
mod keywords;
mod languages;
mod look;
mod pasted;
mod provisos;
mod second_readings;
mod semicolons;
mod skip;
mod types;
mod unclosed;

pub(crate) use hindsight::Hindsight;
pub(crate) use languages::{is_plainly_func, wrong_language};
pub(crate) use pasted::look_alike_error;
pub(crate) use second_readings::is_hyphenated;

use super::{
    Token, TokenKind, Word,
    parser::{Parsed, Parser, Reported},
};
use crate::source::Span;

/// How many tokens are scanned to guess what was meant, which keeps recovery linear.
const LOOKAHEAD: usize = 400;

/// What the parser remembers only for the sake of recovery.
#[derive(Default)]
pub(super) struct Recovery {
    /// The remaining parts of a word that was split, last first.
    pub(super) pieces: Vec<Token>,
    /// The name that the current item declares, once it is known.
    pub(super) declaring: Option<Word>,
    /// The first token of the last item that was read whole.
    pub(super) last_item: Option<Span>,
    /// The first token of the current function.
    function: Span,
    /// The first token of the current statement.
    pub(super) statement: Option<Span>,
    /// Where the current statement lacks its `;`.
    missing_semicolon: Option<Span>,
    /// Where the statement before it does.
    pub(super) unended: Option<Span>,
    /// The innermost open list is in square brackets.
    pub(super) in_brackets: bool,
    /// A `}` is missing, and the next item has begun.
    pub(super) left_function: bool,
    /// The first block of the function whose braces are indented differently.
    pub(super) misaligned: Option<(Span, Span)>,
    /// The `until` or `catch` that must follow the innermost such block, and that block's depth.
    pub(super) awaited: Option<(TokenKind, usize)>,
    /// The token at which a block was last found unclosed.
    pub(super) last_unclosed: Option<Span>,
    /// An error took the rest of the file with it.
    pub(super) lost_the_end: bool,
    /// Where the last comment of another language ended.
    pub(super) foreign_comment_end: Option<usize>,
}

impl Recovery {
    pub(super) fn enter_function(&mut self, first: Span) {
        (self.function, self.left_function, self.misaligned) = (first, false, None);
        (self.missing_semicolon, self.unended) = (None, None);
    }
}
