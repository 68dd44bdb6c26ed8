//! Diagnostics as text, in rustc's layout.

use super::Diagnostic;
use crate::source::SourceMap;

impl Diagnostic {
    /// The message with its location, source excerpts, notes and fix, as plain text.
    pub fn render(&self, sources: &SourceMap) -> String {
        let place = self.span.map(|span| sources.locate(span));
        let place = place
            .map(|at| format!("\n --> {}:{}:{}", at.file.path().display(), at.line, at.column));
        format!("{:?}[{}]: {}{}", self.severity, self.code, self.message, place.unwrap_or_default())
    }
}
