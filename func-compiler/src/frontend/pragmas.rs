//! Pragmas. Their state belongs to the whole program, not to a file.

use super::reading::Reader;
use crate::{
    arena::Run,
    diagnostic::{
        Diagnostic,
        codes::reading::*,
        wording::{most_similar, shown},
    },
    release::{Behaviour, Release},
    source::Span,
    syntax::{ParsedFile, Token, TokenKind, leading_integer, word_text},
};

const PRAGMAS: [&str; 5] =
    ["version", "not-version", "test-version-set", "allow-post-modification", "compute-asm-ltr"];

/// What the version pragmas have said so far.
pub(super) struct VersionPragmas {
    pub(super) allowed_releases: Vec<Release>,
    /// The text that stands in for the release's number.
    test_version: Option<String>,
    /// The version pragmas that rule the chosen release out.
    failed: Vec<Span>,
}

impl Default for VersionPragmas {
    fn default() -> Self {
        Self { allowed_releases: Release::ALL.to_vec(), test_version: None, failed: Vec::new() }
    }
}

fn component(text: &str, release: Release) -> Option<i32> {
    let number = leading_integer(text)?;
    (release.has(Behaviour::LaxVersionNumbers) || number.to_string() == text).then_some(number)
}

/// The operand of a version pragma.
struct Condition<'a> {
    comparator: &'a str,
    components: Vec<&'a str>,
}

impl<'a> Condition<'a> {
    fn parse(source: &'a ParsedFile, tokens: &[Token]) -> Option<Self> {
        let (first, rest) = tokens.split_first().filter(|(_, rest)| rest.len() <= 2)?;
        if !first.kind.is_name() && first.kind != TokenKind::Number {
            return None;
        }
        let first = word_text(source.text(first.span));
        let comparators = ["==", ">=", "<=", "^=", "=", ">", "<", "^"];
        let comparator = comparators.into_iter().find(|it| first.starts_with(it)).unwrap_or("");
        let mut components = vec![&first[comparator.len()..]];
        for token in rest {
            components.push(word_text(source.text(token.span)).strip_prefix('.')?);
        }
        Some(Self { comparator, components })
    }

    /// Whether the condition holds, unless that release finds a number malformed.
    fn holds(&self, release: Release, test_version: Option<&str>) -> Option<bool> {
        let mut written = [0; 3];
        for (number, text) in written.iter_mut().zip(&self.components) {
            *number = component(text, release)?;
        }
        let mut actual = release.number();
        if let Some(text) = test_version {
            // With fewer than three parts, the last one is repeated.
            let (mut parts, mut part) = (text.split('.'), "");
            for number in &mut actual {
                part = parts.next().unwrap_or(part);
                *number = component(part, release)?;
            }
        }
        let last = self.components.len() - 1;
        Some(match self.comparator {
            ">" => actual > written,
            ">=" => actual >= written,
            "<" => actual < written,
            "<=" => actual <= written,
            "^" | "^=" => actual[..last] == written[..last] && actual[last] >= written[last],
            _ => actual == written,
        })
    }
}

impl Reader<'_, '_> {
    pub(super) fn pragma(&mut self, source: &ParsedFile, span: Span, name: Span, operand: Run) {
        let operand = operand.of(&source.tree.tokens);
        let word = word_text(source.text(name));
        let error = match (word, operand) {
            ("version" | "not-version", _) => {
                return self.version_pragma(source, span, operand, word == "version");
            }
            ("allow-post-modification", []) => {
                return self.checker.modes.allow_post_modification = true;
            }
            ("compute-asm-ltr", []) => return self.checker.modes.compute_asm_ltr = true,
            ("test-version-set", [text]) if text.kind.is_string() => match source.string(*text) {
                Ok((text, _)) => return self.versions.test_version = Some(text.into_owned()),
                Err(error) => *error,
            },
            ("test-version-set", _) => {
                Diagnostic::error(INVALID_VERSION, span, "`test-version-set` takes one string")
            }
            (_, [surplus, ..]) if PRAGMAS.contains(&word) => {
                let message = format!("`{word}` takes no operand; expected `;`");
                Diagnostic::error(UNEXPECTED_TOKEN, surplus.span, message)
            }
            _ => {
                let message = format!("unknown pragma `{}`", shown(word));
                let error = Diagnostic::error(UNKNOWN_PRAGMA, name, message);
                match most_similar(word, PRAGMAS) {
                    Some(meant) => error.with_fix(format!("did you mean `{meant}`?"), name, meant),
                    None => error.with_note(format!("the pragmas are {}", PRAGMAS.join(", "))),
                }
            }
        };
        self.checker.errors.report(error);
    }

    fn version_pragma(&mut self, source: &ParsedFile, span: Span, operand: &[Token], wanted: bool) {
        let condition = Condition::parse(source, operand);
        let VersionPragmas { test_version, allowed_releases, failed, .. } = &mut self.versions;
        let allows = |release| {
            condition.as_ref()?.holds(release, test_version.as_deref()).map(|holds| holds == wanted)
        };
        // A pragma that no release can read says nothing about which one was meant.
        if Release::ALL.iter().any(|&release| allows(release).is_some()) {
            allowed_releases.retain(|&release| allows(release) == Some(true));
        }
        match allows(self.request.release) {
            Some(true) => {}
            Some(false) => failed.push(span),
            None => {
                let place = operand.first().map_or(span, |first| first.span.to(span));
                self.checker.errors.report(
                    Diagnostic::error(INVALID_VERSION, place, "this is not a version condition")
                        .with_note("the comparators are `=`, `>`, `>=`, `<`, `<=` and `^`")
                        .with_help("write it like `>=0.4.0`, with no space after the comparator"),
                );
            }
        }
    }

    pub(super) fn report_version_mismatches(&mut self) {
        if self.request.ignore_version_pragma {
            return;
        }
        for &span in &self.versions.failed {
            let allowed: Vec<_> =
                self.versions.allowed_releases.iter().map(|it| it.name()).collect();
            let note = match allowed.as_slice() {
                [] => "no known release satisfies all the version pragmas".to_owned(),
                [only] => format!("the version pragmas allow only {only}"),
                _ => format!("the version pragmas allow {}", allowed.join(", ")),
            };
            let advice =
                if allowed.is_empty() { "change the pragma" } else { "choose such a version" };
            let message = format!("this pragma rules out FunC {}", self.request.release);
            self.checker.errors.report(
                Diagnostic::error(VERSION_MISMATCH, span, message)
                    .with_note(note)
                    .with_help(format!("{advice}, or set the option `ignore_version_pragma`")),
            );
        }
    }
}
