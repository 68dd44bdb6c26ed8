//! Reading Rust tokens. The grammar is small, and `syn` would cost every user seconds of build time.
//!
//! A [`Cursor`] moves through one level of tokens. For `version = "0.4.4", stdlib`, a parser calls
//! `ident()`, `expect("=")` and `string(..)`, and [`Cursor::list`] deals with the comma. Whatever does not
//! fit becomes an [`Error`] at the token in question.

mod string;

pub(crate) use string::StringLiteral;

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use std::{fmt, rc::Rc};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// The tokens from `first` to `last`. Stable Rust cannot join two spans into one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    pub(crate) first: Span,
    pub(crate) last: Span,
}

impl From<Span> for Range {
    fn from(span: Span) -> Self {
        Self { first: span, last: span }
    }
}

/// A message about some tokens. As tokens, it is a `compile_error!` that underlines them.
#[derive(Clone, Debug)]
pub struct Error {
    range: Range,
    message: String,
}

impl Error {
    pub(crate) fn new(range: impl Into<Range>, message: impl Into<String>) -> Self {
        Self { range: range.into(), message: message.into() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl ToTokens for Error {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let message = &self.message;
        tokens.extend(quote_spanned!(self.range.first=> ::core::compile_error!));
        tokens.extend(quote_spanned!(self.range.last=> { #message }));
    }
}

/// A position in a list of tokens. The invisible groups that `macro_rules` makes are opened.
#[derive(Clone)]
pub(crate) struct Cursor {
    tokens: Rc<[TokenTree]>,
    position: usize,
    /// What to blame when the tokens run out.
    end: Span,
}

impl Cursor {
    pub(crate) fn new(stream: TokenStream) -> Self {
        fn flatten(stream: TokenStream, tokens: &mut Vec<TokenTree>) {
            for token in stream {
                match token {
                    TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                        flatten(group.stream(), tokens);
                    }
                    token => tokens.push(token),
                }
            }
        }
        let mut tokens = Vec::new();
        flatten(stream, &mut tokens);
        let end = tokens.last().map_or_else(Span::call_site, TokenTree::span);
        Self { tokens: tokens.into(), position: 0, end }
    }

    pub(crate) fn inside(group: &Group) -> Self {
        Self { end: group.span_close(), ..Self::new(group.stream()) }
    }

    pub(crate) fn rest(&self) -> &[TokenTree] {
        &self.tokens[self.position..]
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rest().is_empty()
    }

    pub(crate) fn span(&self) -> Span {
        self.rest().first().map_or(self.end, TokenTree::span)
    }

    /// From `first` to the token that was taken last.
    pub(crate) fn since(&self, first: Span) -> Range {
        Range { first, last: self.tokens[..self.position].last().map_or(first, TokenTree::span) }
    }

    pub(crate) fn expected(&self, what: &str) -> Error {
        Error::new(self.span(), format!("expected {what}"))
    }

    pub(crate) fn take(&mut self, count: usize) -> &[TokenTree] {
        self.position += count;
        &self.tokens[self.position - count..self.position]
    }

    /// Whether a word or an operator comes next.
    pub(crate) fn at(&self, text: &str) -> bool {
        starts_with(self.rest(), text).is_some()
    }

    /// Takes a word or an operator, if it comes next.
    pub(crate) fn eat(&mut self, text: &str) -> bool {
        starts_with(self.rest(), text).map(|count| self.take(count)).is_some()
    }

    pub(crate) fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub(crate) fn ident(&mut self) -> Option<Ident> {
        let Some(TokenTree::Ident(ident)) = self.rest().first().cloned() else { return None };
        self.position += 1;
        Some(ident)
    }

    pub(crate) fn group(&mut self, delimiter: Delimiter) -> Option<Group> {
        let group = as_group(self.rest().first()?, delimiter)?.clone();
        self.position += 1;
        Some(group)
    }

    pub(crate) fn string(&mut self, what: &str) -> Result<StringLiteral> {
        let string = self.rest().first().and_then(StringLiteral::new);
        let string =
            string.ok_or_else(|| self.expected(&format!("{what}, as a string literal")))?;
        self.position += 1;
        Ok(string)
    }

    /// Takes a path such as `::a::b`, without generic arguments.
    pub(crate) fn path(&mut self) -> Result<Vec<TokenTree>> {
        let start = self.position;
        self.eat("::");
        loop {
            self.ident().ok_or_else(|| self.expected("a path"))?;
            if !self.eat("::") {
                return Ok(self.tokens[start..self.position].to_vec());
            }
        }
    }

    /// Takes `#[..]` attributes, doc comments included, and gives their brackets.
    pub(crate) fn attributes(&mut self) -> Vec<Group> {
        let mut attributes = Vec::new();
        while let Some(group) = attribute(self.rest()) {
            attributes.push(group.clone());
            self.position += 2;
        }
        attributes
    }

    /// Takes `pub` or `pub(..)`, if it comes next.
    pub(crate) fn visibility(&mut self) -> TokenStream {
        let scoped = self.rest().get(1).and_then(|it| as_group(it, Delimiter::Parenthesis));
        let count = if self.at("pub") { 1 + usize::from(scoped.is_some()) } else { 0 };
        self.take(count).iter().cloned().collect()
    }

    /// Reads all that is left as a list with commas.
    pub(crate) fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.is_empty() {
            items.push(item(self)?);
            if !self.is_empty() {
                self.expect(",")?;
            }
        }
        Ok(items)
    }
}

/// How many tokens `text` takes up, if they start with it.
pub(crate) fn starts_with(tokens: &[TokenTree], text: &str) -> Option<usize> {
    if let TokenTree::Ident(ident) = tokens.first()? {
        return (ident == text).then_some(1);
    }
    let matches = |(index, (token, char)): (usize, (&TokenTree, char))| {
        matches!(token, TokenTree::Punct(punct) if punct.as_char() == char
            && (punct.spacing() == Spacing::Joint || index + 1 == text.len()))
    };
    tokens
        .get(..text.len())?
        .iter()
        .zip(text.chars())
        .enumerate()
        .all(matches)
        .then_some(text.len())
}

pub(crate) fn as_group(token: &TokenTree, delimiter: Delimiter) -> Option<&Group> {
    match token {
        TokenTree::Group(group) if group.delimiter() == delimiter => Some(group),
        _ => None,
    }
}

/// The brackets of the attribute that the tokens start with.
pub(crate) fn attribute(tokens: &[TokenTree]) -> Option<&Group> {
    starts_with(tokens, "#")?;
    as_group(tokens.get(1)?, Delimiter::Bracket)
}

/// An identifier without its `r#`.
pub(crate) fn unraw(ident: &Ident) -> String {
    ident.to_string().trim_start_matches("r#").to_owned()
}
