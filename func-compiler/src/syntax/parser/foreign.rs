//! Habits from other languages, and misspelt keywords.

use super::{Parsed, Parser};
use crate::{
    diagnostic::{
        Diagnostic,
        codes::reading::*,
        wording::{most_similar, shown},
    },
    source::Span,
    syntax::{NodeId, NodeKind, Token, TokenKind, Word},
};

const TYPES: &[&str] = &["int", "cell", "slice", "builder", "cont", "tuple", "var"];
const BLOCK_KEYWORDS: &[&str] = &["if", "ifnot", "while", "repeat", "do", "try"];

pub(super) fn is_foreign_operator(word: &str) -> bool {
    matches!(word, "&&" | "||" | "!" | "++" | "--" | "**" | "===" | "!==" | "<>" | "=>")
}

/// FunC's type for one of another language, and why.
fn native_type(word: &str) -> Option<(&'static str, &'static str)> {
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

fn foreign(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(FOREIGN_SYNTAX, span, message)
}

impl Parser<'_> {
    /// Reports and skips a comment that starts with `//`, `/*` or `#`.
    pub(super) fn skip_foreign_comment(&mut self, token: Token) -> bool {
        let (word, start) = (self.source(token.span), self.offset(token.span.start));
        let text = self.lexer.text;
        if word.starts_with("/*") {
            let end = text[start + 2..].find("*/").map(|length| start + length + 4);
            let error = foreign(token.span.part(0..2), "FunC has no `/* */` comments");
            self.errors.report(error.with_help("write `{- comment -}`, or `;;` for one line"));
            match end {
                Some(end) => self.lexer.position = end,
                None => self.drop_the_rest(),
            }
        } else if word.starts_with("//") || word == "#" {
            let span = token.span.part(0..word.len().min(2));
            let last = self.recovery.foreign_comment_end;
            // One error does for a run of such lines.
            if !last.is_some_and(|end| end <= start && text[end..start].trim().is_empty()) {
                let error = foreign(span, format!("FunC has no `{}` comments", self.source(span)));
                self.errors.report(error.with_fix("a comment starts with `;;`", span, ";;"));
            }
            self.lexer.position = self.lexer.line_end(start);
            self.recovery.foreign_comment_end = Some(self.lexer.position);
        } else {
            return false;
        }
        true
    }

    /// Reports the path of `#include <file>`, and takes it for a string.
    pub(super) fn angled_path(&mut self) -> Option<Token> {
        let rest = &self.lexer.text[self.offset(self.token.span.end)..];
        let path = rest.trim_start_matches([' ', '\t']);
        let length = path.strip_prefix('<')?.find(['>', '\n', ';'])? + 2;
        let path = path.get(..length).filter(|path| path.ends_with('>'))?;
        let start = self.token.span.end + rest.find('<')? as u32;
        let span = Span { start, end: start + length as u32 };
        let end = if self.lexer.text[self.offset(span.end)..].starts_with(';') { "" } else { ";" };
        let error = foreign(span, "an included path is written in double quotes");
        let quoted = format!("\"{}\"{end}", &path[1..length - 1]);
        self.errors.report(error.with_fix("use quotes, and end with `;`", span, quoted));
        self.recovery.pieces.clear();
        self.lexer.position = self.offset(span.end);
        Some(Token { kind: TokenKind::String, span, ..self.token })
    }

    /// Reports and skips a comment that starts with only one `;`.
    pub(super) fn skip_short_comment(&mut self, semicolon: Token) -> bool {
        use TokenKind::*;
        let (before, span) = (self.token, semicolon.span);
        let stands_alone = matches!(before.kind, Semicolon | OpenBrace | CloseBrace)
            && (before.span.end < span.start || before.span.start == before.span.end);
        if !stands_alone {
            return false;
        }
        let next = self.upcoming().next();
        let is_prose = next.is_some_and(|word| {
            self.is_undeclared(word) && !self.source(span.to(word.span)).contains('\n')
        });
        if is_prose {
            let error = foreign(span, "one `;` does not start a comment");
            self.errors.report(error.with_fix("a comment starts with `;;`", span, ";;"));
            self.lexer.position = self.lexer.line_end(self.lexer.position);
        }
        is_prose
    }

    /// Reports an undeclared word if it is an operator or a literal of another language.
    pub(super) fn review_foreign_word(&mut self, token: Token) -> Token {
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
            "===" => absent.with_fix("use `==`", span, "=="),
            "!==" | "<>" => absent.with_fix("use `!=`", span, "!="),
            "=>" => absent.with_help("the comparison is written `>=`"),
            "." => Diagnostic::error(UNEXPECTED_TOKEN, span, "expected a method's name after `.`")
                .with_note("no space may stand between `.` and the name"),
            _ if word.starts_with(['\'', '“', '‘']) => {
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
                    Some(value) => error.with_fix("use hexadecimal", span, format!("{value:#x}")),
                    None if crate::syntax::is_number(plain.as_bytes()) => {
                        error.with_fix(format!("write `{}`", shown(&plain)), span, plain)
                    }
                    None => error,
                }
            }
            _ => return token,
        };
        self.errors.report(error);
        Token { kind: TokenKind::Invalid, span, ..token }
    }

    /// Extends the span of a word that starts with a foreign quote to the closing one.
    fn skip_foreign_string(&mut self, word: Span) -> Span {
        let start = self.offset(word.start);
        let characters = self.lexer.text[start..].char_indices().skip(1).take(200);
        let closer = characters.take_while(|&(_, c)| c != '\n').find(|(_, c)| "'”’".contains(*c));
        let Some((at, closer)) = closer else { return word };
        self.recovery.pieces.clear();
        self.lexer.position = start + at + closer.len_utf8();
        word.part(0..at + closer.len_utf8())
    }

    /// Whether the current name stands where the type of a declaration would.
    pub(super) fn at_unknown_type(&mut self) -> bool {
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

    pub(super) fn report_unknown_type(&mut self, token: Token) {
        let (word, span) = (self.source(token.span), token.span);
        let error =
            Diagnostic::error(UNKNOWN_TYPE, span, format!("unknown type `{}`", shown(word)));
        self.errors.report(match (native_type(word), most_similar(word, TYPES.iter().copied())) {
            (Some(("var", reason)), _) => {
                foreign(span, format!("FunC has no `{word}`")).with_fix(reason, span, "var")
            }
            (Some((native, reason)), _) => error.with_fix(reason, span, native),
            (None, Some(similar)) => {
                error.with_fix(format!("did you mean `{similar}`?"), span, similar)
            }
            (None, None) => error
                .with_note("the types are `int`, `cell`, `slice`, `builder`, `cont` and `tuple`")
                .with_help("a type variable needs `forall X ->` before the function"),
        });
    }

    pub(super) fn type_after_name<T>(&mut self, name: Token) -> Parsed<T> {
        let error = foreign(name.span.to(self.token.span), "the type goes before the name");
        let name = shown(self.source(name.span).trim_end_matches(':'));
        let ty = if self.token.kind.is_type() { self.source(self.token.span) } else { "int" };
        self.fail(error.with_help(format!("write `{ty} {name}`")))
    }

    /// Turns the current name into the one of `keywords` that it resembles, and says so.
    pub(super) fn mend_keyword(&mut self, keywords: &[&'static str]) {
        if !self.is_undeclared(self.token) {
            return;
        }
        let span = self.token.span;
        let word = self.source(span);
        let alias = match word {
            "elif" | "elsif" => "elseif",
            "unless" => "ifnot",
            "except" => "catch",
            "fi" => "if",
            "import" | "#import" | "include" => "#include",
            "constant" => "const",
            _ => "",
        };
        let keywords = keywords.iter().copied();
        let meant = keywords.clone().find(|&it| it == alias).or(most_similar(word, keywords));
        let Some(keyword) = meant else { return };
        let message = format!("`{}` is not a keyword", shown(word));
        let error = Diagnostic::error(MISSPELT_KEYWORD, span, message);
        self.errors.report(error.with_fix(format!("did you mean `{keyword}`?"), span, keyword));
        self.token.kind = TokenKind::of_word(keyword.as_bytes());
    }

    /// Like [`Self::mend_keyword`], if a block follows.
    pub(super) fn mend_block_keyword(&mut self, keywords: &[&'static str]) {
        if self.is_undeclared(self.token) && self.block_follows() {
            self.mend_keyword(keywords);
        }
    }

    fn block_follows(&mut self) -> bool {
        use TokenKind::*;
        let is_end =
            |kind| matches!(kind, OpenBrace | CloseBrace | Semicolon | If | While | Repeat);
        self.upcoming().map(|token| token.kind).find(|&kind| is_end(kind)) == Some(OpenBrace)
    }

    pub(super) fn mend_item_keyword(&mut self) {
        if self.is_undeclared(self.token) && self.peek() != TokenKind::OpenParen {
            self.mend_keyword(&["global", "const", "forall", "#include", "#pragma"]);
        }
    }

    pub(super) fn review_statement_start(&mut self) -> Parsed<()> {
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
    pub(super) fn odd_result_type(&mut self) -> Parsed<NodeId> {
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
                self.expected("a declaration").with_fix("remove the `;`", span, "")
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
    pub(super) fn not_a_function(&mut self, first: Token, name: Word) -> Parsed<()> {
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
