//! Names that stand where a type belongs: `uint32 x`, `slcie s`, `x: int`.

use super::{Parsed, Parser, foreign::foreign};
use crate::{
    diagnostic::{
        Diagnostic,
        codes::reading::*,
        wording::{most_similar, shown},
    },
    syntax::{Token, TokenKind},
};

const TYPES: &[&str] = &["int", "cell", "slice", "builder", "cont", "tuple", "var"];

/// FunC's type for one of another language, and why.
pub(super) fn native_type(word: &str) -> Option<(&'static str, &'static str)> {
    let lower = word.to_ascii_lowercase();
    Some(match lower.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "void" | "unit" => ("()", "the type of no value is `()`"),
        "bool" | "boolean" => ("int", "truth values are integers: -1 is true and 0 is false"),
        "int" | "uint" | "u" | "i" | "long" | "short" | "unsigned" | "integer" | "number"
        | "usize" | "size_t" | "byte" | "char" | "coins" | "float" | "double" | "bigint" => {
            ("int", "the only number type is the 257-bit `int`")
        }
        "string" | "str" | "address" | "addr" | "bytes" | "bits" => {
            ("slice", "strings and addresses are slices")
        }
        "dict" | "map" | "mapping" => ("cell", "a dictionary is a `cell`"),
        "array" | "list" | "vec" => ("tuple", "a sequence is a `tuple`"),
        "auto" | "let" | "val" | "any" => ("var", "an inferred type is written `var`"),
        _ => return None,
    })
}

impl Parser<'_> {
    /// Whether the current name stands where the type of a declaration would.
    pub(in crate::syntax) fn at_unknown_type(&mut self) -> bool {
        let word = self.source(self.token.span);
        self.is_undeclared(self.token)
            && !self.previous.kind.is_type()
            && match self.peek() {
                TokenKind::Name => {
                    let is_assigned = self.assignment_follows();
                    let starts_statement = !self.previous.kind.is_operator();
                    (is_assigned && starts_statement)
                        || native_type(word).is_some()
                        || most_similar(word, TYPES.iter().copied()).is_some()
                }
                TokenKind::OpenParen => self.assignment_follows(),
                _ => false,
            }
    }

    /// Whether all that lies before the next `=` could be part of a pattern.
    fn assignment_follows(&mut self) -> bool {
        use TokenKind::*;
        let is_pattern = |kind: TokenKind| {
            kind.is_type()
                || matches!(
                    kind,
                    Name | Underscore | Comma | OpenParen | CloseParen | OpenBracket | CloseBracket
                )
        };
        let end = self.upcoming().find(|token| !is_pattern(token.kind));
        end.is_some_and(|end| {
            end.kind == Assign && !self.source(self.token.span.to(end.span)).contains('\n')
        })
    }

    /// The same in an expression, where `x = val y` may rather lack an operator.
    pub(in crate::syntax) fn report_unknown_variable_type(&mut self, token: Token) {
        self.report_unknown_type(token);
        if self.previous.kind.is_operator() || !self.assignment_follows() {
            self.doubt(token.span);
        }
    }

    pub(in crate::syntax) fn report_unknown_type(&mut self, token: Token) {
        let (word, span) = (self.source(token.span), token.span);
        let error =
            Diagnostic::error(UNKNOWN_TYPE, span, format!("unknown type `{}`", shown(word)));
        self.errors.report(match (native_type(word), most_similar(word, TYPES.iter().copied())) {
            (Some(("var", reason)), _) => {
                foreign(span, format!("FunC has no `{word}`")).with_certain_fix(reason, span, "var")
            }
            (Some((native, reason)), _) => {
                error.with_note(reason).with_fix(format!("write `{native}`"), span, native)
            }
            (None, Some(similar)) => {
                error.with_fix(format!("did you mean `{similar}`?"), span, similar)
            }
            (None, None) => error
                .with_note("the types are `int`, `cell`, `slice`, `builder`, `cont` and `tuple`")
                .with_help("a type variable needs `forall X ->` before the function"),
        });
    }

    pub(in crate::syntax) fn type_after_name<T>(&mut self, name: Token) -> Parsed<T> {
        let error = foreign(name.span.to(self.token.span), "the type goes before the name");
        let name = shown(self.source(name.span).trim_end_matches(':'));
        let ty = if self.token.kind.is_type() { self.source(self.token.span) } else { "int" };
        self.fail(error.with_help(format!("write `{ty} {name}`")))
    }
}
