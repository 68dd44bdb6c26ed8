//! Text to tokens to a syntax tree.

mod file;
mod hindsight;
mod lexer;
mod names;
mod parser;
mod token;
mod tree;

pub(crate) use file::ParsedFile;
pub(crate) use hindsight::Hindsight;
pub(crate) use names::{Name, Names};
pub(crate) use parser::parse;
pub(crate) use token::{Token, TokenKind, is_number, leading_integer, string_content, word_text};
pub(crate) use tree::*;
