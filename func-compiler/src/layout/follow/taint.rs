//! How a value depends on stored data, and so what a branch on it may say about the layout.
//!
//! ```text
//! throw_if(100, is_ready);             ;; a selector: it may tell a short form from a long one
//! throw_unless(73, amount <= balance); ;; only stored: it says more about the message
//! ```

use super::value::{Known, Tracked};
use crate::layout::{history::SelectorId, trace::Encoding};

/// The widest field that is taken for a flag or a state, whatever it is compared with.
pub(super) const NARROW_BITS: u16 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Taint {
    None,
    Stored,
    Selector(Selector),
}

/// A value that a stored field decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Selector {
    /// If there are several fields, the first that was loaded.
    pub(super) field: SelectorId,
    /// It has few values, so it still selects when it is compared with something unknown.
    pub(super) is_narrow: bool,
    /// Nothing but stored fields and constants went into it.
    pub(super) is_exact: bool,
}

impl Taint {
    #[inline(always)]
    pub(super) fn is_stored(self) -> bool {
        !matches!(self, Self::None)
    }

    #[inline(always)]
    pub(super) fn is_selector(self) -> bool {
        matches!(self, Self::Selector(_))
    }

    /// Whether this says more than `other`, leaving aside which field selects.
    pub(super) fn exceeds(self, other: Self) -> bool {
        (self.is_stored(), self.is_selector()) > (other.is_stored(), other.is_selector())
    }

    /// The taint of a value that has either.
    #[inline(always)]
    pub(super) fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Selector(a), Self::Selector(b)) => Self::Selector(Selector {
                field: a.field.min(b.field),
                is_narrow: a.is_narrow || b.is_narrow,
                is_exact: a.is_exact && b.is_exact,
            }),
            (Self::None, _) | (_, Self::Selector(_)) => other,
            _ => self,
        }
    }

    pub(super) fn inexact(self) -> Self {
        match self {
            Self::Selector(it) => Self::Selector(Selector { is_exact: false, ..it }),
            _ => self,
        }
    }

    /// The taint of a truth value that is computed from this.
    pub(super) fn narrowed(self) -> Self {
        match self {
            Self::Selector(it) => Self::Selector(Selector { is_narrow: true, ..it }),
            _ => self,
        }
    }
}

/// Gathers the operands of a computation.
#[derive(Clone, Copy)]
pub(super) struct Operands {
    taint: Taint,
    /// One is neither a constant nor a selector.
    has_unknown: bool,
    has_some_int: bool,
}

impl Operands {
    pub(super) const NONE: Self =
        Self { taint: Taint::None, has_unknown: false, has_some_int: false };

    #[inline(always)]
    pub(super) fn add(&mut self, value: Tracked) {
        self.taint = self.taint.or(value.taint);
        match value.kind {
            Known::Int(_) | Known::Literal | Known::Shaped(Encoding::Bits(_)) => {}
            Known::SomeInt => self.has_some_int = true,
            _ => self.has_unknown |= !value.taint.is_selector(),
        }
    }

    /// The taint of the results.
    #[inline(always)]
    pub(super) fn result(self) -> Taint {
        match self.taint {
            Taint::Selector(it) if self.has_unknown && !it.is_narrow => Taint::Stored,
            Taint::Selector(_) if self.has_unknown || self.has_some_int => self.taint.inexact(),
            taint => taint,
        }
    }
}
