//! Errors and warnings as data, and their rendering.
//!
//! A stage builds a [`Diagnostic`] from a [`Code`], a span and a message, and adds what else it knows.
//! Nothing becomes text until a host asks, so the command line, the macros and build scripts can each
//! show it in their own way:
//!
//! ```text
//! error[undefined_name]: `amont` is not defined       severity, code and message
//!  --> a.fc:1:32                                      span
//!   |
//! 1 | int twice(int amount) { return amont * 2; }
//!   |                                ^^^^^
//! help: did you mean `amount`?                        fix: advice, and the exact edit
//! ```

pub(crate) mod codes;
mod render;
mod sink;
pub(crate) mod wording;

pub use codes::Code;
pub use render::RenderOptions;
pub use sink::Audience;
pub(crate) use sink::Errors;

use crate::source::Span;

/// Whether a diagnostic stops the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The program is rejected.
    Error,
    /// The program is accepted, but probably does not do what was meant.
    Warning,
}

/// A related place, and what it has to do with the diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    pub span: Span,
    /// What to say there.
    pub message: String,
}

/// An edit that would mend the program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// The advice, in words.
    pub message: String,
    /// The text to replace; empty for an insertion.
    pub span: Span,
    /// The new text.
    pub replacement: String,
    /// Whether the edit can only be what was meant, so that a tool may make it unasked. A guess at
    /// a misspelt name is not certain.
    pub is_certain: bool,
}

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it stops the build.
    pub severity: Severity,
    /// The stable name of its kind.
    pub code: Code,
    /// One line that says what is wrong.
    pub message: String,
    /// Where. Absent only if no source is to blame, as when an input file is missing.
    pub span: Option<Span>,
    /// What to say under `span`.
    pub label: Option<String>,
    /// Other places that matter, such as a declaration.
    pub related: Vec<Label>,
    /// Background facts.
    pub notes: Vec<String>,
    /// What to do, where no exact edit is known.
    pub help: Option<String>,
    /// The exact edit, where one is known.
    pub fix: Option<Fix>,
}

/// The result of a step that stops at its first error.
pub(crate) type Fallible<T> = Result<T, Box<Diagnostic>>;

// The hidden constructors are for our sibling crates, which report through this type too.
impl Diagnostic {
    #[doc(hidden)]
    pub fn error(code: Code, span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            code,
            message: message.into(),
            span: span.into(),
            label: None,
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
            fix: None,
        }
    }

    #[doc(hidden)]
    pub fn warning(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(code, span, message) }
    }

    #[doc(hidden)]
    pub fn with_label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    #[doc(hidden)]
    pub fn with_related(mut self, span: Span, message: impl Into<String>) -> Self {
        self.related.push(Label { span, message: message.into() });
        self
    }

    #[doc(hidden)]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    #[doc(hidden)]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    #[doc(hidden)]
    pub fn with_fix(
        mut self,
        message: impl Into<String>,
        span: Span,
        replacement: impl Into<String>,
    ) -> Self {
        let (message, replacement) = (message.into(), replacement.into());
        self.fix = Some(Fix { message, span, replacement, is_certain: false });
        self
    }

    /// Like [`Self::with_fix`], for an edit that `funcc --fix` may make.
    pub(crate) fn with_certain_fix(
        self,
        message: impl Into<String>,
        span: Span,
        replacement: impl Into<String>,
    ) -> Self {
        self.with_fix(message, span, replacement).certain_if(true)
    }

    /// Says whether `funcc --fix` may make the fix: only if the text has no other likely reading.
    pub(crate) fn certain_if(mut self, is_certain: bool) -> Self {
        self.fix.iter_mut().for_each(|fix| fix.is_certain = is_certain);
        self
    }

    pub(crate) fn certain_fix(&self) -> Option<&Fix> {
        self.fix.as_ref().filter(|fix| fix.is_certain)
    }

    /// Leaves the fix for a person to decide on.
    pub(crate) fn doubt_fix(&mut self) {
        self.fix.iter_mut().for_each(|fix| fix.is_certain = false);
    }

    /// Whether the severity is [`Severity::Error`].
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
