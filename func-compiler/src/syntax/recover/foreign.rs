//! Habits from other languages: their operators, literals, statements and declarations.

use super::{Parsed, Parser};
use crate::{
    diagnostic::{Diagnostic, codes::reading::*, wording::shown},
    source::Span,
    syntax::{NodeId, NodeKind, Token, TokenKind, Word},
};

const BLOCK_KEYWORDS: &[&str] = &["if", "ifnot", "while", "repeat", "do", "try"];

pub(super) fn is_foreign_operator(word: &str) -> bool {
    matches!(word, "&&" | "||" | "!" | "++" | "--" | "**" | "===" | "!==" | "<>" | "=>")
}

pub(super) fn foreign(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(FOREIGN_SYNTAX, span, message)
}

impl Parser<'_> {
    /// Reports the path of `#include <file>`, and takes it for a string.
    pub(in crate::syntax) fn angled_path(&mut self) -> Option<Token> {
        let rest = &self.lexer.text[self.offset(self.token.span.end)..];
        let path = rest.trim_start_matches([' ', '\t']);
        let length = path.strip_prefix('<')?.find(['>', '\n', ';'])? + 2;
        let path = path.get(..length).filter(|path| path.ends_with('>'))?;
        let start = self.token.span.end + rest.find('<')? as u32;
        let span = Span { start, end: start + length as u32 };
        let end = if self.lexer.text[self.offset(span.end)..].starts_with(';') { "" } else { ";" };
        let error = foreign(span, "an included path is written in double quotes");
        let quoted = format!("\"{}\"{end}", &path[1..length - 1]);
        self.errors.report(error.with_certain_fix("use quotes, and end with `;`", span, quoted));
        self.recovery.pieces.clear();
        self.lexer.position = self.offset(span.end);
        Some(Token { kind: TokenKind::String, span, ..self.token })
    }

    /// Reports an undeclared word if it is an operator or a literal of another language.
    pub(in crate::syntax) fn review_foreign_word(&mut self, token: Token) -> Token {
        let (word, mut span) = (self.source(token.span), token.span);
        let absent = foreign(span, format!("FunC has no `{}` operator", shown(word)));
        let bitwise =
            "it works bit by bit, always evaluates both sides, and binds tighter than `==`";
        let starts_with_digit = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
        let error = match word {
            "&&" | "and" => {
                absent.with_help(format!("use `&`, as in `(a == 1) & (b != 0)`; {bitwise}"))
            }
            "||" | "or" => {
                absent.with_help(format!("use `|`, as in `(a == 1) | (b != 0)`; {bitwise}"))
            }
            "!" | "not" => absent
                .with_help("write `x == 0` or `ifnot`; `~ x` negates only the values -1 and 0"),
            "++" => absent.with_help("write `x += 1`"),
            "--" => absent.with_help("write `x -= 1`"),
            "**" => absent.with_help("multiply, or write `1 << n` for a power of two"),
            "===" | "!==" | "<>" => {
                let native = if word == "===" { "==" } else { "!=" };
                self.errors.report(absent.with_certain_fix(
                    format!("use `{native}`"),
                    span,
                    native,
                ));
                return Token {
                    kind: TokenKind::Comparison,
                    name: self.names.intern(native),
                    span,
                };
            }
            "=>" => absent.with_help("the comparison is written `>=`"),
            "." => Diagnostic::error(UNEXPECTED_TOKEN, span, "expected a method's name after `.`")
                .with_note("no space may stand between `.` and the name"),
            _ if word.starts_with('\'') => {
                span = self.skip_foreign_string(span);
                foreign(span, "strings are written in straight double quotes")
                    .with_help("write `\"text\"`, or `\"a\"u` for the code of a character")
            }
            _ if word.strip_prefix('.').is_some_and(starts_with_digit) => match self.token.kind {
                TokenKind::Number => foreign(span, "FunC has only whole numbers")
                    .with_help("use a smaller unit: 1 TON is 1000000000"),
                _ => foreign(span, "FunC has no numbered fields")
                    .with_help("unpack with `var (a, b) = x;`, or read a tuple with `t.at(i)`"),
            },
            _ if starts_with_digit(word) && !word.contains(['-', ':', '?']) => {
                let error = foreign(span, format!("`{}` is not a number", shown(word)))
                    .with_note("a number is decimal digits, or `0x` and hexadecimal digits");
                let plain = word.replace('_', "").replace("0X", "0x");
                let binary =
                    plain.strip_prefix("0b").and_then(|it| u128::from_str_radix(it, 2).ok());
                match binary {
                    Some(value) => {
                        error.with_certain_fix("use hexadecimal", span, format!("{value:#x}"))
                    }
                    None if crate::syntax::is_number(plain.as_bytes()) => {
                        error.with_certain_fix(format!("write `{}`", shown(&plain)), span, plain)
                    }
                    None => error,
                }
            }
            _ => return token,
        };
        self.errors.report(error);
        Token { kind: TokenKind::Invalid, span, ..token }
    }

    /// Extends the span of a word that starts with a single quote to the closing one.
    fn skip_foreign_string(&mut self, word: Span) -> Span {
        let start = self.offset(word.start);
        let characters = self.lexer.text[start..].char_indices().skip(1).take(200);
        let closer = characters.take_while(|&(_, c)| c != '\n').find(|&(_, c)| c == '\'');
        let Some((at, closer)) = closer else { return word };
        self.recovery.pieces.clear();
        self.lexer.position = start + at + closer.len_utf8();
        word.part(0..at + closer.len_utf8())
    }

    pub(in crate::syntax) fn review_statement_start(&mut self) -> Parsed<()> {
        if !self.is_undeclared(self.token) {
            return Ok(());
        }
        let (word, next) = (self.source(self.token.span), self.peek());
        let is_annotated = |this: &mut Self| {
            this.upcoming().nth(1).is_some_and(|after| after.kind != TokenKind::Assign)
        };
        let help = match word {
            _ if matches!(next, TokenKind::Assign | TokenKind::CompoundAssign) => return Ok(()),
            "for" | "foreach" | "loop" => "use `repeat (n)`, `while (c)` or `do { } until (c)`",
            "break" | "continue" | "goto" => "make it part of the loop's condition, or `return`",
            "assert" if self.throw_follows() => "write `throw_unless(code, condition);`",
            "switch" | "match" => "use `if` and `elseif`",
            "let" if next == TokenKind::Name && is_annotated(self) => {
                "write `int x = 1;` or `var x = 1;`"
            }
            _ => {
                self.mend_block_keyword(BLOCK_KEYWORDS);
                if !matches!(next, TokenKind::MethodName | TokenKind::Semicolon) {
                    self.mend_keyword(&["return"]);
                }
                return Ok(());
            }
        };
        self.fail(foreign(self.token.span, format!("FunC has no `{word}`")).with_help(help))
    }

    /// Handles a function that does not start with a type.
    #[cold]
    pub(in crate::syntax) fn odd_result_type(&mut self) -> Parsed<NodeId> {
        let (span, word) = (self.token.span, self.source(self.token.span));
        let error = match (self.token.kind, word) {
            (TokenKind::Name, "fn" | "fun" | "func" | "function" | "def" | "pub" | "get") => {
                foreign(span, format!("FunC has no `{word}`"))
                    .with_help("a function starts with its result type: `int name(int x) { … }`")
            }
            (TokenKind::Name, "struct" | "class" | "enum" | "contract" | "typedef" | "use") => {
                foreign(span, format!("FunC has no `{word}`"))
                    .with_note("a program consists of functions, globals and constants")
            }
            (TokenKind::Name, "#define" | "let" | "static") => {
                foreign(span, format!("FunC has no `{word}`"))
                    .with_help("write `const name = 1;` or `global int name;`")
            }
            (TokenKind::Name | TokenKind::MethodName, _) => {
                if self.peek() != TokenKind::OpenParen {
                    return self.ty();
                }
                let message = format!("the function `{}` has no result type", shown(word));
                let advice = "write `()` for none, or `_` to infer it";
                let error = Diagnostic::error(UNEXPECTED_TOKEN, span, message);
                self.errors.report(error.with_fix(advice, span.before(), "_ "));
                return Ok(self.node(NodeKind::UnknownType, self.previous.span.end));
            }
            (kind, _) if kind.is_specifier() => {
                let message = format!("`{word}` goes after the function's parameters");
                Diagnostic::error(SPECIFIER_ORDER, span, message)
                    .with_help(format!("write `int name(int x) {word} {{ … }}`"))
            }
            (TokenKind::Semicolon, _) => {
                // At the start of a line, it may have been meant to switch that line off.
                let is_comment = self.indent(span).is_some() && {
                    let end = self.offset(span.end);
                    !self.lexer.text[end..self.lexer.line_end(end)].trim().is_empty()
                };
                self.expected("a declaration")
                    .with_fix("remove the `;`", span, "")
                    .certain_if(!is_comment)
            }
            (TokenKind::CloseBrace, _) => {
                Diagnostic::error(UNEXPECTED_TOKEN, span, "this `}` closes nothing")
            }
            _ => self
                .expected("a function, `global`, `const`, `#include` or `#pragma`")
                .with_note("statements belong inside a function"),
        };
        self.fail(error)
    }

    /// Handles a type and a name at top level that no parameters follow.
    #[cold]
    pub(in crate::syntax) fn not_a_function(&mut self, first: Token, name: Word) -> Parsed<()> {
        let mut error = self.expected("`(` and the function's parameters");
        if self.at(TokenKind::Assign) || self.at(TokenKind::Semicolon) {
            let keyword = if self.at(TokenKind::Assign) { "const " } else { "global " };
            let message = "a variable outside a function needs `global` or `const`";
            error = Diagnostic::error(UNEXPECTED_TOKEN, name.span, message).with_fix(
                format!("add `{}`", keyword.trim()),
                first.span.before(),
                keyword,
            );
        }
        if !self.is_glued(name) {
            self.recovery.declaring = Some(name);
        }
        self.fail(error)
    }
}
