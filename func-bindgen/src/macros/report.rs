//! FunC's errors and warnings as rustc's.

use super::restore::Restored;
use crate::tokens::Range;
use func_compiler::{Diagnostic, Origin, RenderOptions, SourceFile, SourceMap};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::quote;
use std::path::PathBuf;

/// The Rust tokens that a diagnostic can be pinned to.
pub(super) struct Places {
    /// The first path, the string, or the first token.
    pub(super) anchor: Span,
    pub(super) files: Vec<(PathBuf, Span)>,
    /// The source, if it is written as tokens.
    pub(super) restored: Option<Restored>,
    /// The option to blame, by the code of the error.
    pub(super) options: Vec<(&'static str, Range)>,
}

pub(super) fn all(diagnostics: &[Diagnostic], sources: &SourceMap, places: &Places) -> TokenStream {
    let report = |diagnostic: &Diagnostic| {
        let (range, message) = places.describe(diagnostic, sources);
        if diagnostic.is_error() {
            range.error(format!("[{}] {message}", diagnostic.code)).into_compile_error()
        } else {
            warning(diagnostic.code.name(), range, &message)
        }
    };
    diagnostics.iter().map(report).collect()
}

impl Places {
    fn describe(&self, diagnostic: &Diagnostic, sources: &SourceMap) -> (Range, String) {
        let Some(span) = diagnostic.span else {
            let option = self.options.iter().find(|(code, _)| *code == diagnostic.code.name());
            let range = option.map_or(self.anchor.into(), |&(_, range)| range);
            return (range, self.summary(diagnostic, sources));
        };
        match self.tokens(span, sources) {
            Some(range) => (range, self.summary(diagnostic, sources)),
            None => (self.entry(span, sources), self.rendered(diagnostic, sources)),
        }
    }

    /// The very tokens of a span, if it lies in the token form.
    fn tokens(&self, span: func_compiler::Span, sources: &SourceMap) -> Option<Range> {
        let restored = self.restored.as_ref()?;
        let at = sources.locate(span);
        (at.file.origin() == Origin::Text).then(|| restored.range(&at.range))
    }

    /// The path or `#include` in the macro that leads to the file of a span.
    fn entry(&self, mut span: func_compiler::Span, sources: &SourceMap) -> Range {
        while let Some(include) = sources.locate(span).file.included_at() {
            span = include;
        }
        let path = sources.locate(span).file.path();
        let written = self.files.iter().find(|(file, _)| file == path).map(|(_, span)| *span);
        self.tokens(span, sources).unwrap_or(written.unwrap_or(self.anchor).into())
    }

    /// The diagnostic with its own excerpts, for what rustc cannot underline.
    fn rendered(&self, diagnostic: &Diagnostic, sources: &SourceMap) -> String {
        let file_name = |file: &SourceFile| match file.origin() {
            Origin::Text => self.anchor.file(),
            _ => file.path().display().to_string(),
        };
        let options = RenderOptions::new().bare_message(true).file_name(&file_name);
        diagnostic.render_with(sources, options).trim_end().to_owned()
    }

    /// The words of a diagnostic that has no excerpt, or whose excerpt rustc shows.
    fn summary(&self, diagnostic: &Diagnostic, sources: &SourceMap) -> String {
        let place = |span| match self.tokens(span, sources) {
            Some(Range { first, .. }) => {
                format!("{}:{}:{}", first.file(), first.start().line, first.start().column + 1)
            }
            None => {
                let at = sources.locate(span);
                format!("{}:{}:{}", at.file.path().display(), at.line, at.column)
            }
        };
        let mut lines = vec![diagnostic.message.clone()];
        lines.extend(diagnostic.label.iter().map(|label| format!("here: {label}")));
        lines.extend(
            diagnostic.related.iter().map(|it| format!("note: {}: {}", place(it.span), it.message)),
        );
        lines.extend(diagnostic.notes.iter().map(|note| format!("note: {note}")));
        lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
        lines.extend(diagnostic.fix.iter().map(|fix| match fix.replacement.trim() {
            said if fix.message.contains(said) => format!("help: {}", fix.message),
            replacement => format!("help: {}: `{replacement}`", fix.message),
        }));
        lines.join("\n")
    }
}

/// Stable Rust lets a macro warn only by using something deprecated. A field in a struct expression
/// is the one use whose warning underlines a range, from its name to its value.
fn warning(lint: &str, range: Range, message: &str) -> TokenStream {
    let (declared, used) = (Ident::new(lint, Span::call_site()), Ident::new(lint, range.first));
    let mut value = Literal::u8_unsuffixed(0);
    value.set_span(range.last);
    quote! {
        const _: () = {
            #[allow(dead_code)]
            struct FunC { #[deprecated(note = #message)] #declared: ::core::primitive::u8 }
            let _ = FunC { #used: #value };
        };
    }
}
