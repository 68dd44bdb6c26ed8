//! Why a contract was not built.

use func_compiler::{Diagnostic, SourceMap};
use std::fmt;

/// Why a contract was not built. It displays as the rendered errors, with their excerpts.
///
/// ```no_run
/// let error = func_build::Build::new().file("broken.fc").try_compile("broken").unwrap_err();
/// for diagnostic in error.diagnostics() {
///     let line = diagnostic.span.map(|span| error.sources().locate(span).line);
///     println!("{}: {} (line {line:?})", diagnostic.code, diagnostic.message);
/// }
/// ```
#[derive(Clone)]
pub struct Error {
    text: String,
    diagnostics: Vec<Diagnostic>,
    sources: SourceMap,
}

impl Error {
    /// The errors and warnings about the FunC and the schema.
    ///
    /// There are none if the trouble lies elsewhere: in an option, a signature, or an output file.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The texts that the diagnostics point into.
    pub fn sources(&self) -> &SourceMap {
        &self.sources
    }

    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self::plain(format!("error: {message}"))
    }

    pub(crate) fn joined(errors: impl IntoIterator<Item = Self>) -> Self {
        let texts: Vec<_> = errors.into_iter().map(|error| error.text).collect();
        Self::plain(texts.join("\n\n"))
    }

    pub(crate) fn of_sources(diagnostics: Vec<Diagnostic>, sources: SourceMap) -> Self {
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        let texts: Vec<_> = errors.map(|it| it.render(&sources).trim_end().to_owned()).collect();
        Self { text: texts.join("\n\n"), diagnostics, sources }
    }

    fn plain(text: String) -> Self {
        Self { text, diagnostics: Vec::new(), sources: SourceMap::default() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The same text as `Display`, since this is what `unwrap` and `?` in `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
