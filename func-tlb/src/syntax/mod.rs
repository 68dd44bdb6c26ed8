//! Text to declarations.
//!
//! TL-B writes types and numbers in one grammar, so both are an [`Expr`] here, and only the checker
//! tells them apart. From the loosest binding to the tightest:
//!
//! ```text
//! declaration = "!"? name tag? part* "=" Name term* ";"
//! part        = "{" name ":" expr "}" | "{" expr comparison expr "}" | (name ":")? conditional
//! expr        = product ("+" product)*
//! product     = application ("*" application)*
//! application = conditional+
//! conditional = term ("." term)? ("?" term)?
//! term        = name | number | "(" expr ")" | "[" part* "]" | "^" term | "~" term
//! ```
//!
//! So in `a$1 x:(Maybe ^Cell) = A;`, the field `x` is the application of `Maybe` to a reference.
//! Without the parentheses there would be two fields, `x:Maybe` and an unnamed `^Cell`.

mod lexer;
mod parser;

pub(crate) use parser::parse;

use crate::Tag;
use func_compiler::{Diagnostic, Span};

/// The declarations of some texts.
#[derive(Default)]
pub(crate) struct Parsed<'a> {
    pub(crate) declarations: Vec<Declaration<'a>>,
    pub(crate) errors: Vec<Diagnostic>,
    /// The types that the declarations with errors seem to declare.
    pub(crate) broken_types: Vec<&'a str>,
}

pub(crate) struct Declaration<'a> {
    pub(crate) name: Name<'a>,
    /// Whether it starts with the `!` of an exotic cell.
    pub(crate) is_exotic: bool,
    /// The tag, unless it is left out.
    pub(crate) tag: Option<Tag>,
    /// The name and the tag.
    pub(crate) head: Span,
    pub(crate) parts: Vec<Part<'a>>,
    pub(crate) result: Name<'a>,
    pub(crate) arguments: Vec<Expr<'a>>,
    /// All but the `;`.
    pub(crate) span: Span,
    pub(crate) comment: String,
}

#[derive(Clone, Copy)]
pub(crate) struct Name<'a> {
    pub(crate) text: &'a str,
    pub(crate) span: Span,
}

pub(crate) enum Part<'a> {
    /// `name:X`, or `X` alone.
    Field { name: Option<Name<'a>>, format: Expr<'a>, span: Span, comment: String },
    /// `{name:#}` or `{name:Type}`
    Implicit { name: Name<'a>, is_type: bool },
    /// `{a <= b}`
    Constraint { left: Expr<'a>, operator: &'static str, right: Expr<'a> },
}

pub(crate) struct Expr<'a> {
    pub(crate) kind: Kind<'a>,
    pub(crate) span: Span,
}

pub(crate) enum Kind<'a> {
    /// A word, or one of `#`, `##`, `#<` and `#<=`.
    Name(&'a str),
    Number(u128),
    /// An operator and its operands: one for `^` and `~`, two for `.` and `?`, and more for the rest.
    Operation(Operator, Vec<Expr<'a>>),
    /// `[ .. ]`
    Record(Vec<Part<'a>>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Apply,
    Sum,
    Product,
    Bit,
    Conditional,
    Reference,
    Output,
}

impl Declaration<'_> {
    /// Whether `{name:Type}` is among its parts, or else `{name:#}`. It gives `None` for neither.
    pub(crate) fn is_implicit_type(&self, wanted: &str) -> Option<bool> {
        self.parts.iter().find_map(|part| match part {
            Part::Implicit { name, is_type } if name.text == wanted => Some(*is_type),
            _ => None,
        })
    }
}

impl<'a> Expr<'a> {
    /// The name in `n` or `~n`.
    pub(crate) fn variable(&self) -> Option<&'a str> {
        match &self.kind {
            Kind::Name(name) => Some(name),
            Kind::Operation(Operator::Output, operands) => operands[0].variable(),
            _ => None,
        }
    }
}

/// A stretch of a schema on one line, without its comments.
pub(crate) fn on_one_line(text: &str) -> String {
    let (mut line, mut end) = (String::new(), 0);
    for token in lexer::tokens(text).iter().filter(|token| !token.range.is_empty()) {
        if token.range.start > end {
            line.push(' ');
        }
        line += &text[token.range.clone()];
        end = token.range.end;
    }
    line
}
