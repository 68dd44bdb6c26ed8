//! Interned names.

/// A name, as an index into [`Names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(u32);

/// The distinct names of one compilation.
#[derive(Debug, Default)]
pub(crate) struct Names {}

impl Names {
    /// The name as it is written in the Fift text.
    pub(crate) fn text(&self, _name: Name) -> &str {
        todo!()
    }
}
