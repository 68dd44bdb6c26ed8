//! Tokens to a syntax tree, by recursive descent.
//!
//! Terms and conventions:
//!
//! - `token` is the next token to deal with, and `previous` the one before. [`Parser::at`] tests the
//!   token, [`Parser::eat`] moves past it if it fits, and [`Parser::expect`] fails if it does not.
//! - A method named after a construct starts at its first token, and ends just past its last.
//! - An *item* is something at the top level of a file. A *primary* is an expression with no operator:
//!   a name, a literal, a type, or a list in brackets.
//! - An error is reported where it is found, and `Err(Reported)` then abandons the construct. The loops
//!   over statements and items skip the rest of it and go on.
//! - `int x` is a type applied to a name, just as `f(x)` is a name applied to a list. The checker
//!   tells declarations from calls.

mod expressions;
mod functions;
mod items;
mod statements;
mod types;

use super::{Hindsight, Name, Names, Node, NodeId, NodeKind, Token, TokenKind, Word, lexer::Lexer};
use super::{Stmt, Tree, recover::Recovery};
use crate::{
    arena::Run,
    diagnostic::{Diagnostic, Errors, codes::reading::*, wording::shown},
    limits::{NESTING, TOKENS},
    release::Release,
    source::{SourceFile, Span},
};

/// Parses one file. With `hindsight`, words that nothing declares are examined as mistakes.
/// `tokens_read` counts across the files of a program.
pub(crate) fn parse(
    file: &SourceFile,
    release: Release,
    names: &mut Names,
    hindsight: Option<&Hindsight>,
    errors: &mut Errors,
    tokens_read: &mut usize,
) -> Tree {
    let span = Span { start: file.start, end: file.start };
    let start = Token { kind: TokenKind::Semicolon, name: Name::NONE, span };
    let mut parser = Parser {
        lexer: Lexer::new(&file.text, file.start, release),
        token: start,
        previous: start,
        names,
        errors,
        hindsight,
        tree: Tree::for_text(file.text.len()),
        tokens_read: *tokens_read,
        depth: 0,
        open_lists: Vec::new(),
        open_statements: Vec::new(),
        type_variables: Run::default(),
        recovery: Recovery::default(),
    };
    parser.advance();
    parser.items();
    *tokens_read = parser.tokens_read;
    Tree { is_cut_short: parser.recovery.lost_the_end, ..parser.tree }
}

/// An error has been reported, and the construct is abandoned.
#[derive(Debug)]
pub(super) struct Reported;

pub(super) type Parsed<T> = Result<T, Reported>;

pub(super) struct Parser<'a> {
    pub(super) lexer: Lexer<'a>,
    pub(super) token: Token,
    pub(super) previous: Token,
    pub(super) names: &'a mut Names,
    pub(super) errors: &'a mut Errors,
    pub(super) hindsight: Option<&'a Hindsight>,
    pub(super) tree: Tree,
    tokens_read: usize,
    pub(super) depth: usize,
    /// The elements of the lists being read, innermost last.
    open_lists: Vec<NodeId>,
    /// The statements of the blocks being read, innermost last.
    open_statements: Vec<Stmt>,
    /// Those of the current function, in [`Tree::tokens`].
    type_variables: Run,
    pub(super) recovery: Recovery,
}

impl<'a> Parser<'a> {
    /// Moves on to the next token, and returns the one left behind.
    pub(super) fn advance(&mut self) -> Token {
        self.previous = self.token;
        self.token = match self.hindsight {
            None => self.lexer.next(self.names),
            Some(_) => self.next_with_hindsight(),
        };
        if self.token.kind as u8 > TokenKind::Invalid as u8 {
            self.lexical_error();
        }
        if !self.at(TokenKind::End) {
            self.tokens_read += 1;
            if self.tokens_read > TOKENS {
                self.too_many_tokens();
            }
        }
        self.previous
    }

    #[cold]
    fn too_many_tokens(&mut self) {
        let message = format!("the sources have more than {TOKENS} tokens");
        self.errors.give_up(Diagnostic::error(SOURCE_TOO_LARGE, self.token.span, message));
        self.drop_the_rest();
        self.token = self.lexer.next(self.names);
    }

    #[inline(always)]
    pub(super) fn at(&self, kind: TokenKind) -> bool {
        self.token.kind as u8 == kind as u8
    }

    #[inline(always)]
    fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    #[inline(always)]
    fn expect(&mut self, kind: TokenKind, expected: &str) -> Parsed<Token> {
        if self.at(kind) { Ok(self.advance()) } else { self.unexpected(expected) }
    }

    #[inline(always)]
    fn word(&mut self) -> Word {
        let Token { name, span, .. } = self.advance();
        Word { name, span }
    }

    fn name(&mut self, expected: &str) -> Parsed<Word> {
        if self.token.kind.is_name() { Ok(self.word()) } else { self.unexpected(expected) }
    }

    /// Adds a node that runs from `start` to the last token read.
    #[inline(always)]
    pub(super) fn node(&mut self, kind: NodeKind, start: u32) -> NodeId {
        let id = NodeId(self.tree.nodes.len() as u32);
        self.tree.nodes.push(Node { kind, span: Span { start, end: self.previous.span.end } });
        id
    }

    /// Reads `( … )` or `[ … ]`. Parentheses around one element give that element.
    fn list(&mut self, element: fn(&mut Self) -> Parsed<NodeId>) -> Parsed<NodeId> {
        self.nest()?;
        let opener = self.advance();
        let is_bracket = matches!(opener.kind, TokenKind::OpenBracket);
        let closer = if is_bracket { TokenKind::CloseBracket } else { TokenKind::CloseParen };
        let mark = self.open_lists.len();
        while !self.at(closer) {
            let outer = std::mem::replace(&mut self.recovery.in_brackets, is_bracket);
            let node = element(self);
            self.recovery.in_brackets = outer;
            let node = node?;
            if !is_bracket && self.at(closer) && self.open_lists.len() == mark {
                self.advance();
                self.depth -= 1;
                return Ok(node);
            }
            self.open_lists.push(node);
            self.separator(opener, closer)?;
        }
        self.advance();
        self.depth -= 1;
        // Only after a trailing comma.
        if !is_bracket && self.open_lists.len() == mark + 1 {
            return self.open_lists.pop().ok_or(Reported);
        }
        let elements = Run::store(&mut self.tree.lists, &self.open_lists[mark..]);
        self.open_lists.truncate(mark);
        let kind = if is_bracket { NodeKind::Bracket } else { NodeKind::Tensor };
        Ok(self.node(kind(elements), opener.span.start))
    }

    /// Reads the comma after an element, unless the list ends there.
    fn separator(&mut self, opener: Token, closer: TokenKind) -> Parsed<()> {
        if self.eat(TokenKind::Comma) {
            if self.at(closer) {
                let comma = self.previous.span;
                let error = Diagnostic::error(TRAILING_COMMA, comma, "a list cannot end with `,`");
                // The gap in `(a, b, )` may be where an element was.
                let is_habit = comma.end == self.token.span.start || self.on_new_line();
                self.errors
                    .report(error.with_fix("remove the comma", comma, "").certain_if(is_habit));
            }
        } else if !self.at(closer) {
            let closer = if closer == TokenKind::CloseBracket { "]" } else { ")" };
            let error = self.expected(&format!("`,` or `{closer}`"));
            return self.fail(error.with_related(opener.span, "the list starts here"));
        }
        Ok(())
    }

    /// Enters one level of nesting. After an error, whoever recovers restores the depth.
    #[inline(always)]
    fn nest(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > NESTING { self.too_deep() } else { Ok(()) }
    }

    #[cold]
    fn too_deep(&mut self) -> Parsed<()> {
        let message = format!("the code nests more than {NESTING} levels deep");
        let error = Diagnostic::error(NESTING_TOO_DEEP, self.token.span, message);
        self.errors.report(error.with_help("move the inner part into a function or a variable"));
        self.drop_the_rest();
        self.advance();
        Err(Reported)
    }

    pub(super) fn source(&self, span: Span) -> &'a str {
        &self.lexer.text[self.offset(span.start)..self.offset(span.end)]
    }

    pub(super) fn offset(&self, position: u32) -> usize {
        (position - self.lexer.base) as usize
    }

    /// The usual error for a token that does not fit.
    pub(super) fn expected(&self, expected: &str) -> Diagnostic {
        let text = shown(self.source(self.token.span));
        let (span, found) = match self.token.kind {
            TokenKind::End => (self.previous.span.after(), "the end of the file".to_owned()),
            kind if kind.is_string() => (self.token.span, "a string".to_owned()),
            kind if kind.is_keyword() => (self.token.span, format!("the keyword `{text}`")),
            _ => (self.token.span, format!("`{text}`")),
        };
        Diagnostic::error(UNEXPECTED_TOKEN, span, format!("expected {expected}, found {found}"))
    }

    #[cold]
    pub(super) fn unexpected<T>(&mut self, expected: &str) -> Parsed<T> {
        self.fail(self.expected(expected))
    }

    /// Reports an error at the current token, unless that token has been reported already.
    #[cold]
    pub(super) fn fail<T>(&mut self, error: Diagnostic) -> Parsed<T> {
        if self.at(TokenKind::Invalid) || (self.at(TokenKind::End) && self.recovery.lost_the_end) {
            self.errors.count_silently();
        } else {
            // If a word's first part does not fit here, spaces were not what it lacked.
            let start = error.span.map(|span| span.start);
            self.errors.kept().pop_if(|last| {
                last.code == MISSING_SPACE && last.span.map(|span| span.start) == start
            });
            self.errors.report(error);
        }
        if self.errors.is_hopeless() {
            self.drop_the_rest();
        }
        Err(Reported)
    }
}
