//! Rust tokens back into the FunC text that was written.
//!
//! Spacing matters in FunC: `- x` negates, and `-x` is a name. The tokens do not show it, but their
//! lines and columns do.

use crate::tokens::{Range, as_group};
use func_compiler::Placement;
use proc_macro2::{Delimiter, Group, LineColumn, Span, TokenStream, TokenTree};
use quote::ToTokens;
use std::ops;
use syn::{Error, LitStr, MetaNameValue, Result};

pub(super) const FILE_START: LineColumn = LineColumn { line: 1, column: 0 };

/// FunC text, and the token behind each part of it.
#[derive(Default)]
pub(super) struct Restored {
    pub(super) text: String,
    pub(super) placement: Placement,
    tokens: Vec<(ops::Range<usize>, Span)>,
}

impl Restored {
    /// The tokens that cover some bytes. For a place between tokens, that is the one before.
    pub(super) fn range(&self, bytes: &ops::Range<usize>) -> Range {
        let starting_before = |end| self.tokens.partition_point(|(token, _)| token.start < end);
        let last = starting_before(bytes.end).saturating_sub(1);
        let first = self.tokens.partition_point(|(token, _)| token.end <= bytes.start).min(last);
        let span = |index: usize| self.tokens.get(index).map_or_else(Span::call_site, |it| it.1);
        Range { first: span(first), last: span(last) }
    }
}

/// Gives `None` in an editor that reports no positions at all.
pub(super) fn restore(tokens: &TokenStream) -> Result<Option<Restored>> {
    let mut leaves = Vec::new();
    flatten(tokens.clone(), &mut leaves);
    let template = Template::new(Span::call_site());
    if template.is_none() && !leaves.is_empty() && leaves.iter().all(|leaf| leaf.start == leaf.end)
    {
        return Ok(None);
    }
    // Another macro may make up a name or a number, which then stands as a word of its own.
    let is_lost = |leaf: &&Leaf| !leaf.is_placed && leaf.is_punctuation;
    if let Some(lost) = leaves.iter().find(is_lost) {
        let message = "these tokens have no positions, so their spacing, which matters in FunC, is lost\n\
                       help: pass the FunC as a string: `func! { pub mod name = r#\"..\"#; }`";
        return Err(Error::new(lost.span, message));
    }
    let file = tokens.clone().into_iter().next().map(|first| first.span().file());
    Ok(Some(join(&leaves, template.as_ref(), &file.unwrap_or_default())))
}

struct Leaf {
    text: String,
    span: Span,
    file: String,
    start: LineColumn,
    end: LineColumn,
    /// The text fills the span, so the positions can be trusted.
    is_placed: bool,
    is_punctuation: bool,
}

impl Leaf {
    fn new(text: String, span: Span, is_punctuation: bool) -> Self {
        let (start, end) = (span.start(), span.end());
        let last_line = text.rsplit('\n').next().unwrap_or_default().chars().count();
        let is_placed = match text.matches('\n').count() {
            0 => end == LineColumn { column: start.column + last_line, ..start },
            breaks => end == LineColumn { line: start.line + breaks, column: last_line },
        };
        Self { text, span, file: span.file(), start, end, is_placed, is_punctuation }
    }
}

fn flatten(tokens: TokenStream, leaves: &mut Vec<Leaf>) {
    let tokens = Vec::from_iter(tokens);
    let mut rest = &tokens[..];
    while let [token, after @ ..] = rest {
        rest = after;
        match token {
            TokenTree::Group(group) => flatten_group(group, leaves),
            TokenTree::Punct(punct) => {
                let mut leaf = Leaf::new(punct.to_string(), punct.span(), true);
                if punct.as_char() == '\''
                    && let [name, after @ ..] = rest
                {
                    // A lifetime is two tokens that share one span.
                    leaf.text += &name.to_string();
                    (leaf.end, leaf.is_placed, rest) = (name.span().end(), true, after);
                } else if punct.as_char() == '#'
                    && !leaf.is_placed
                    && let Some((comment, after)) = doc_comment(rest, punct.span())
                {
                    (leaf.text, leaf.is_placed, rest) = (comment, true, after);
                }
                leaves.push(leaf);
            }
            TokenTree::Ident(ident) => {
                let mut text = ident.to_string();
                // Rust normalises the Unicode of a name, and FunC does not.
                if !text.is_ascii() {
                    let is_name = |written: &String| {
                        !written.contains(|c: char| {
                            c.is_ascii_punctuation() && c != '_' || c.is_whitespace()
                        })
                    };
                    text = ident.span().source_text().filter(is_name).unwrap_or(text);
                }
                leaves.push(Leaf::new(text, ident.span(), false));
            }
            TokenTree::Literal(literal) => {
                leaves.push(Leaf::new(literal.to_string(), literal.span(), false))
            }
        }
    }
}

fn flatten_group(group: &Group, leaves: &mut Vec<Leaf>) {
    let (open, close) = match group.delimiter() {
        Delimiter::Parenthesis => ("(", ")"),
        Delimiter::Bracket => ("[", "]"),
        Delimiter::Brace => ("{", "}"),
        Delimiter::None => return flatten_fragment(group, leaves),
    };
    leaves.push(Leaf::new(open.to_owned(), group.span_open(), true));
    flatten(group.stream(), leaves);
    leaves.push(Leaf::new(close.to_owned(), group.span_close(), true));
}

/// A fragment such as `$e:expr` keeps its grouping, as in Rust: `$e * 2` is `(1 + 2) * 2`.
fn flatten_fragment(group: &Group, leaves: &mut Vec<Leaf>) {
    let tokens = Vec::from_iter(group.stream());
    let is_operator = |token: &TokenTree| matches!(token, TokenTree::Punct(it) if "+-*/%&|^<>".contains(it.as_char()));
    let is_statement = |token: &TokenTree| {
        as_group(token, Delimiter::Brace).is_some() || matches!(&*token.to_string(), ";" | "return")
    };
    let needs_parentheses =
        tokens.iter().skip(1).any(is_operator) && !tokens.iter().any(is_statement);
    let first = leaves.len();
    flatten(group.stream(), leaves);
    if let (true, [first, .., last]) = (needs_parentheses, &mut leaves[first..]) {
        first.text.insert(0, '(');
        last.text.push(')');
    }
}

/// Rust turns `/// text` into `#[doc = " text"]`. Given what follows the `#`, this gives the FunC
/// comment in its place, and the tokens after it.
fn doc_comment(tokens: &[TokenTree], span: Span) -> Option<(String, &[TokenTree])> {
    let is_inner = tokens.first()?.to_string() == "!";
    let (attribute, rest) = tokens[usize::from(is_inner)..].split_first()?;
    let doc: MetaNameValue = syn::parse2(as_group(attribute, Delimiter::Bracket)?.stream()).ok()?;
    let value = doc.path.is_ident("doc").then(|| doc.value.into_token_stream())?;
    let text = syn::parse2::<LitStr>(value).ok()?.value();
    // Code may follow a block comment on its line, so that can only become a blank.
    let ends_its_line = span.source_text().is_some_and(|written| written.starts_with("//"));
    Some((if ends_its_line { format!(";;{text}") } else { " ".to_owned() }, rest))
}

/// The text is said to be in `file`.
fn join(leaves: &[Leaf], template: Option<&Template>, file: &str) -> Restored {
    let mut restored = Restored::default();
    let around = |leaf: &Leaf| template.filter(|_| leaf.is_placed)?.around(leaf);
    let is_inside = |leaf: &Leaf| template.is_some_and(|template| template.contains(leaf));
    let mut previous: Option<&Leaf> = None;
    // A `;;` comment among substituted tokens must not swallow what comes after them.
    let mut in_foreign_comment = false;
    let mut is_spliced = false;
    for leaf in leaves {
        // Starting where the Rust file does gives its positions to the compiler's messages.
        let first_gap = || blanks(FILE_START, leaf.start);
        let gap = previous.map_or_else(first_gap, |previous| {
            let is_next = previous.is_placed
                && leaf.is_placed
                && previous.file == leaf.file
                && previous.end <= leaf.start
                && is_inside(previous) == is_inside(leaf);
            is_spliced |= !is_next;
            if is_next {
                blanks(previous.end, leaf.start)
            } else if in_foreign_comment {
                "\n".to_owned()
            } else {
                let (after, before) = (around(previous), around(leaf));
                substitution_gap(after.map(|it| it.1), before.map(|it| it.0)).to_owned()
            }
        });
        in_foreign_comment &= !gap.contains('\n');
        restored.text += &gap;
        let start = restored.text.len();
        restored.text += &leaf.text;
        restored.tokens.push((start..restored.text.len(), leaf.span));
        in_foreign_comment |=
            (restored.text.ends_with(";;") || leaf.text.starts_with(";;")) && !is_inside(leaf);
        previous = Some(leaf);
    }
    if is_spliced {
        let tokens = leaves.iter().zip(&restored.tokens);
        let written = tokens.filter(|(leaf, _)| leaf.is_placed && leaf.file == file);
        let stretches = written.map(|(leaf, (bytes, _))| {
            // The parentheses that keep a fragment together are not written anywhere.
            let start = leaf.text.find(|it| it != '(').unwrap_or(leaf.text.len() - 1);
            let end = leaf.text.trim_end_matches(')').len().max(start + 1);
            (
                bytes.start + start..bytes.start + end,
                (leaf.start.line.max(1), leaf.start.column + 1),
            )
        });
        restored.placement = Placement::new(&restored.text, stretches);
    }
    restored
}

/// The white space that leads from one place to a later one.
pub(super) fn blanks(from: LineColumn, to: LineColumn) -> String {
    match to.line.saturating_sub(from.line) {
        0 => " ".repeat(to.column.saturating_sub(from.column)),
        lines => "\n".repeat(lines) + &" ".repeat(to.column),
    }
}

/// What separates two tokens that `macro_rules` brought together from different places, given the
/// macro's text after the first and before the second, for those that are part of it.
fn substitution_gap(after: Option<&str>, before: Option<&str>) -> &'static str {
    let ends_line = after.is_some_and(|after| {
        let rest = after.trim_start_matches([' ', '\t', '$', '(']);
        rest.starts_with('\n') || rest.starts_with("//")
    });
    let starts_line =
        before.is_some_and(|before| before.trim_end_matches([' ', '\t']).ends_with('\n'));
    match (after, before) {
        _ if ends_line || starts_line => "\n",
        (None, None) => "\n",
        (Some(after), None) if after.starts_with('$') => "",
        (None, Some(before))
            if before.ends_with(|c: char| c.is_alphanumeric() || "_*+?".contains(c)) =>
        {
            ""
        }
        _ => " ",
    }
}

/// The invocation as it was written: in a `macro_rules`, with its `$names` still in place.
struct Template {
    text: String,
    file: String,
    start: LineColumn,
    end: LineColumn,
    line_starts: Vec<usize>,
}

impl Template {
    fn new(call: Span) -> Option<Self> {
        let text = call.source_text()?;
        let line_starts =
            [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Some(Self { text, file: call.file(), start: call.start(), end: call.end(), line_starts })
    }

    fn contains(&self, leaf: &Leaf) -> bool {
        self.start <= leaf.start && leaf.end <= self.end && leaf.file == self.file
    }

    /// The text before and after a token of the invocation.
    fn around(&self, leaf: &Leaf) -> Option<(&str, &str)> {
        let offset = |place: LineColumn| {
            let line = place.line - self.start.line;
            let column = place.column - if line == 0 { self.start.column } else { 0 };
            let start = *self.line_starts.get(line)?;
            Some(start + self.text[start..].char_indices().nth(column)?.0)
        };
        self.contains(leaf)
            .then(|| Some((&self.text[..offset(leaf.start)?], &self.text[offset(leaf.end)?..])))?
    }
}
