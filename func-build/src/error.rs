//! Why a contract was not built.

use std::fmt;

/// Why a contract was not built. It displays as the rendered errors, with their excerpts.
#[derive(Clone)]
pub struct Error(pub(crate) String);

impl Error {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self(format!("error: {message}"))
    }

    pub(crate) fn joined(errors: impl IntoIterator<Item = Self>) -> Self {
        let texts: Vec<_> = errors.into_iter().map(|error| error.0).collect();
        Self(texts.join("\n\n"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The same text as `Display`, since this is what `unwrap` and `?` in `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
