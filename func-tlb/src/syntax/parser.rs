//! Tokens to declarations, by the grammar in the module above.

use super::{
    Declaration, Expr, Kind, Name, Operator, Parsed, Part,
    lexer::{Token, is_word_character, tokens},
};
use crate::{Fallible, MAX_ERRORS, Tag, codes};
use func_compiler::{CELL_BITS, Diagnostic, Span, shown};

/// How deeply terms may nest. Every later step recurses over them.
const MAX_DEPTH: usize = 24;
const COMPARISONS: [&str; 5] = ["=", "<", "<=", ">", ">="];

/// Adds the declarations of a text whose span is `file`. One with an error is left out, unless it only
/// lacks its `;`.
pub(crate) fn parse<'a>(text: &'a str, file: Span, parsed: &mut Parsed<'a>) {
    let mut parser = Parser { text, file, tokens: tokens(text), position: 0, depth: 0 };
    while !parser.peek(0).is_empty() && parsed.errors.len() < MAX_ERRORS {
        let start = parser.position;
        match parser.declaration(&mut parsed.errors) {
            Ok(declaration) => parsed.declarations.push(declaration),
            Err(error) => {
                parsed.errors.push(*error);
                while !parser.eat(";") && !parser.take().text.is_empty() {}
                while parser.eat(";") {}
                let word = |token: &Token| &text[token.range.clone()];
                let pairs = parser.tokens[start..parser.position].windows(2);
                let results = pairs.filter(|it| word(&it[0]) == "=").map(|it| word(&it[1]));
                parsed.broken_types.extend(results);
            }
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    file: Span,
    tokens: Vec<Token>,
    position: usize,
    depth: usize,
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| is_word_character(c) && !c.is_ascii_digit())
}

fn starts_term(text: &str) -> bool {
    text.starts_with(is_word_character)
        || matches!(text, "(" | "[" | "^" | "~" | "#" | "##" | "#<" | "#<=")
}

impl<'a> Parser<'a> {
    /// The text of a token ahead. It is empty at the end.
    fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.position + ahead).map_or("", |token| &self.text[token.range.clone()])
    }

    fn span(&self) -> Span {
        self.file.part(self.tokens[self.position].range.clone())
    }

    /// The token that was taken last.
    fn previous(&self) -> &Token {
        &self.tokens[self.position.saturating_sub(1)]
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.file.part(self.previous().range.clone()))
    }

    fn take(&mut self) -> Name<'a> {
        let token = Name { text: self.peek(0), span: self.span() };
        self.position += usize::from(!token.text.is_empty());
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0) == text;
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Fallible<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn name(&mut self, what: &str) -> Fallible<Name<'a>> {
        if is_name(self.peek(0)) { Ok(self.take()) } else { Err(self.expected(what)) }
    }

    fn expected(&self, what: &str) -> Box<Diagnostic> {
        let (span, found) = match self.peek(0) {
            "" => (self.file.part(self.previous().range.clone()).after(), "the end".to_owned()),
            "/*" => (self.span(), "a comment that is never closed".to_owned()),
            text => (self.span(), format!("`{}`", shown(text))),
        };
        let error =
            Diagnostic::error(codes::SYNTAX, span, format!("expected {what}, found {found}"));
        Box::new(match (self.peek(0), self.peek(1)) {
            (";", ";") | ("{", "-") => error.with_help("TL-B's comments are `//` and `/* */`"),
            (",", _) => error.with_help("only spaces stand between fields"),
            _ => error,
        })
    }

    fn declaration(&mut self, errors: &mut Vec<Diagnostic>) -> Fallible<Declaration<'a>> {
        self.depth = 0;
        let mut comment = self.tokens[self.position].above.clone();
        let is_exotic = self.eat("!");
        let name = self.name("the name of a constructor")?;
        let tag = self.tag()?;
        let head = self.since(name.span);
        comment += &self.previous().after;
        let parts = self.parts("=")?;
        let result = self.name("the name of a type")?;
        let mut arguments = Vec::new();
        let runs_on = self.runs_on();
        while starts_term(self.peek(0)) && !self.at_declaration(runs_on, &parts) {
            arguments.push(self.term()?);
        }
        let span = self.since(name.span);
        if !self.eat(";") {
            let error = self.expected("`;`");
            let is_over = matches!(self.peek(0), "" | "!") || is_name(self.peek(0));
            // Before a field, it is the constructor's name that has been taken for the type's.
            if !is_over || self.peek(1) == ":" {
                return Err(error);
            }
            errors.push(error.with_fix("end it here", span.after(), ";"));
        }
        comment += &self.previous().after;
        Ok(Declaration { name, is_exotic, tag, head, parts, result, arguments, span, comment })
    }

    /// Whether the `=` of another declaration comes before the next `;`.
    fn runs_on(&self) -> bool {
        (0..).map(|ahead| self.peek(ahead)).find(|it| matches!(*it, "" | ";" | "=")) == Some("=")
    }

    /// Whether the next declaration begins here, among the arguments of one that has these `parts`.
    fn at_declaration(&self, runs_on: bool, parts: &[Part<'_>]) -> bool {
        let word = self.peek(0);
        let is_argument = |part: &Part<'_>| match part {
            Part::Implicit { name, .. } => name.text == word,
            Part::Field { name, .. } => {
                name.is_some_and(|it| it.text == word) && !self.on_new_line()
            }
            Part::Constraint { .. } => false,
        };
        let has_tag = self.peek(1).starts_with(['#', '$']) && Tag::parse(self.peek(1)).is_some();
        word == "_" || is_name(word) && (has_tag || runs_on && !parts.iter().any(is_argument))
    }

    fn on_new_line(&self) -> bool {
        self.text[self.previous().range.end..self.tokens[self.position].range.start].contains('\n')
    }

    fn tag(&mut self) -> Fallible<Option<Tag>> {
        let text = self.peek(0);
        let is_attached = self.previous().range.end == self.tokens[self.position].range.start;
        // After a space, a lone `#` is an unnamed field.
        if !text.starts_with(['#', '$']) || starts_term(text) && !is_attached {
            return Ok(None);
        }
        let span = self.take().span;
        let message = match Tag::parse(text) {
            Some(tag) if tag.0.len() <= CELL_BITS => return Ok(Some(tag)),
            Some(_) => "this tag is longer than a cell".to_owned(),
            None => format!("`{}` is not a tag", shown(text)),
        };
        let error = Diagnostic::error(codes::SYNTAX, span, message);
        Err(Box::new(match text.strip_prefix("#0x") {
            Some(digits) => error.with_fix("leave out the `0x`", span, format!("#{digits}")),
            None => error.with_help("write hexadecimal `#0f`, binary `$101`, or `$_` for no bits"),
        }))
    }

    /// Reads up to and including `end`.
    fn parts(&mut self, end: &str) -> Fallible<Vec<Part<'a>>> {
        let mut parts = Vec::new();
        while !self.eat(end) {
            parts.push(match self.peek(0) {
                "{" if self.peek(1) != "-" => self.in_braces()?,
                text if starts_term(text) => self.field()?,
                _ => return Err(self.expected(&format!("a field or `{end}`"))),
            });
        }
        Ok(parts)
    }

    fn field(&mut self) -> Fallible<Part<'a>> {
        let (start, above) = (self.span(), self.tokens[self.position].above.clone());
        let mut name = None;
        if self.peek(1) == ":" {
            name = Some(self.name("the name of a field")?).filter(|name| name.text != "_");
            self.take();
        }
        let format = self.conditional()?;
        let comment = above + &self.previous().after;
        Ok(Part::Field { name, format, span: self.since(start), comment })
    }

    fn in_braces(&mut self) -> Fallible<Part<'a>> {
        self.take();
        let part = if self.peek(1) == ":" {
            let name = self.name("the name of an implicit field")?;
            self.take();
            let is_type = self.eat("Type");
            if !is_type && !self.eat("#") {
                return Err(self.expected("`#` or `Type`, as an implicit field is one of those"));
            }
            Part::Implicit { name, is_type }
        } else {
            let left = self.expr()?;
            let operator = COMPARISONS.into_iter().find(|operator| self.eat(operator));
            let operator = operator.ok_or_else(|| self.expected("a comparison"))?;
            Part::Constraint { left, operator, right: self.expr()? }
        };
        self.expect("}").map(|()| part)
    }

    fn expr(&mut self) -> Fallible<Expr<'a>> {
        self.chain(Operator::Sum, |it| it.eat("+"), Self::product)
    }

    fn product(&mut self) -> Fallible<Expr<'a>> {
        self.chain(Operator::Product, |it| it.eat("*"), Self::application)
    }

    fn application(&mut self) -> Fallible<Expr<'a>> {
        self.chain(Operator::Apply, |it| starts_term(it.peek(0)), Self::conditional)
    }

    /// Reads operands for as long as `goes_on` finds that another follows.
    fn chain(
        &mut self,
        operator: Operator,
        goes_on: fn(&mut Self) -> bool,
        operand: fn(&mut Self) -> Fallible<Expr<'a>>,
    ) -> Fallible<Expr<'a>> {
        let start = self.span();
        let mut operands = vec![operand(self)?];
        while goes_on(self) {
            operands.push(operand(self)?);
        }
        Ok(match operands.len() {
            1 => operands.remove(0),
            _ => Expr { kind: Kind::Operation(operator, operands), span: self.since(start) },
        })
    }

    fn conditional(&mut self) -> Fallible<Expr<'a>> {
        let start = self.span();
        let mut expr = self.term()?;
        for (symbol, operator) in [(".", Operator::Bit), ("?", Operator::Conditional)] {
            if self.eat(symbol) {
                let kind = Kind::Operation(operator, vec![expr, self.term()?]);
                expr = Expr { kind, span: self.since(start) };
            }
        }
        Ok(expr)
    }

    fn term(&mut self) -> Fallible<Expr<'a>> {
        if !starts_term(self.peek(0)) {
            return Err(self.expected("a type or a number"));
        }
        let Name { text, span } = self.take();
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let message = format!("types nested more than {MAX_DEPTH} deep are not supported");
            return Err(Diagnostic::error(codes::UNSUPPORTED, span, message).into());
        }
        let kind = match text {
            "(" => {
                let inner = self.expr()?;
                self.expect(")")?;
                inner.kind
            }
            "[" => Kind::Record(self.parts("]")?),
            "^" => Kind::Operation(Operator::Reference, vec![self.term()?]),
            "~" => Kind::Operation(Operator::Output, vec![self.term()?]),
            _ if text.starts_with(|c: char| c.is_ascii_digit()) => {
                let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |it| (it, 16));
                Kind::Number(u128::from_str_radix(digits, radix).map_err(|_| {
                    let message = format!("`{}` is not a number below 2^128", shown(text));
                    Diagnostic::error(codes::SYNTAX, span, message)
                })?)
            }
            _ => Kind::Name(text),
        };
        self.depth -= 1;
        Ok(Expr { kind, span: self.since(span) })
    }
}
