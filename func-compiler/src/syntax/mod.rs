//! Text to tokens to a syntax tree.
//!
//! ```text
//! text      return s~load_uint(8) + 1;
//! tokens    return  s  ~load_uint  (  8  )  +  1  ;
//! tree      Return(Binary(Method(s, ~load_uint, 8), +, 1))
//! ```
//!
//! FunC's tokens are unusual: a word runs to the next blank or one of `; , ( ) [ ] . ~`, so `a+1` and
//! `empty?` are names, and operators and braces are words like any other. The [`lexer`] cuts the text,
//! and [`Names`] gives each distinct word a number and a kind. The [`parser`] knows the grammar and
//! nothing of what names mean. All guessing at what a wrong text meant is in [`recover`].

mod file;
mod lexeme;
mod lexer;
mod look_alike;
mod names;
mod parser;
mod recover;
mod token;
mod tree;

pub(crate) use file::ParsedFile;
pub(crate) use lexer::tokens;
pub(crate) use look_alike::{describe_look_alikes, look_alike, skeleton};
pub(crate) use names::{Name, Names};
pub(crate) use parser::parse;
pub(crate) use recover::{
    Hindsight, is_hyphenated, is_plainly_func, look_alike_error, wrong_language,
};
pub(crate) use token::{Token, TokenKind, is_number, leading_integer, string_content, word_text};
pub(crate) use tree::*;
