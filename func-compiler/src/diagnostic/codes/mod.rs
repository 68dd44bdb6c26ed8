//! Every kind of diagnostic. The doc comment of a code is its entry in the manual.

use std::fmt;

/// Declares codes, and `ALL`, the list of them.
macro_rules! codes {
    ($($(#[doc = $doc:literal])+ $constant:ident = $name:literal;)*) => {
        $(
            $(#[doc = $doc])+
            pub(crate) const $constant: super::Code =
                super::Code { name: $name, explanation: concat!($($doc, "\n"),+) };
        )*
        pub(super) const ALL: &[super::Code] = &[$($constant),*];
    };
}

pub(crate) mod assembling;
pub(crate) mod generating;
pub(crate) mod lints;
pub(crate) mod reading;

/// The stable name of a kind of diagnostic, such as `undefined_name`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Code {
    name: &'static str,
    explanation: &'static str,
}

impl Code {
    /// Every code: errors in the order of the compiler's stages, then lints.
    pub fn all() -> impl Iterator<Item = Self> {
        [reading::ALL, generating::ALL, assembling::ALL, lints::ALL].into_iter().flatten().copied()
    }

    /// A code of a sibling crate. It is not among [`Self::all`].
    #[doc(hidden)]
    pub const fn foreign(name: &'static str, explanation: &'static str) -> Self {
        Self { name, explanation }
    }

    /// The name.
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// A paragraph of Markdown on when the diagnostic is given.
    pub fn explanation(self) -> String {
        self.explanation.lines().map(str::trim).collect::<Vec<_>>().join("\n")
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
