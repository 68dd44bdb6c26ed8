//! Notes on where the parts of a cell came from, from which the source map is made.
//!
//! Code is moved about after it is written: blocks are embedded, functions inlined, bodies put after
//! dictionary labels, and `asm` strings can cut and join it as they like. All of that is done by
//! copying a slice or a builder into a builder. So the notes, called *marks*, belong to the builder,
//! and a copy is itself noted, with a pointer to the marks of its source:
//!
//! ```text
//! INC DEC                  Written 0..8, Written 8..16
//! PUSHCONT { INC DEC }     Written 0..24, Copied 8..24 from the above at 0
//! ```
//!
//! Marks are no part of a cell's hash. A builder has none unless a source map was asked for.

use crate::limits;
use std::rc::Rc;

/// What the writer was told that it is writing. Only the writer's caller knows what it means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MarkLabel(pub(crate) u64);

/// A stretch of a cell's bits, and one of its references. The ends are exclusive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub(crate) start: u16,
    pub(crate) end: u16,
    pub(crate) first_ref: u8,
    pub(crate) end_ref: u8,
}

#[derive(Clone, Debug)]
pub(crate) struct Mark {
    pub(crate) extent: Extent,
    pub(crate) kind: MarkKind,
}

#[derive(Clone, Debug)]
pub(crate) enum MarkKind {
    /// A unit of code. If some of it is a copy, the next mark says so.
    Written(MarkLabel),
    /// Like `Written`, for a call that is replaced by the function's body or a reference to it.
    InlinedCall(MarkLabel),
    /// A function starts here. The extent is empty.
    FunctionStart(MarkLabel),
    /// A copy of what another builder has from this bit and this reference on.
    Copied { source: Rc<Marks>, start: u16, first_ref: u8 },
}

/// The marks of one builder, in the order of their starts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Marks {
    list: Vec<Mark>,
    /// The bits and the references up to here have marks.
    end: (u16, u8),
    /// The length of the longest chain of copies.
    depth: usize,
}

impl Marks {
    #[inline(always)]
    pub(crate) fn list(&self) -> &[Mark] {
        self.list.as_slice()
    }

    #[inline(always)]
    pub(crate) fn end(&self) -> (u16, u8) {
        self.end
    }

    pub(crate) fn push(&mut self, extent: Extent, kind: MarkKind) {
        if let MarkKind::Copied { source, .. } = &kind {
            // Reading and dropping marks recurse, so the chain of copies must not be endless.
            if source.depth >= limits::CODE_MAP_NESTING {
                return;
            }
            self.depth = self.depth.max(source.depth + 1);
        }
        // A copy lies within the unit that it is part of, and may end before it.
        if extent.end >= self.end.0 && extent.end_ref >= self.end.1 {
            self.end = (extent.end, extent.end_ref);
        }
        self.list.push(Mark { extent, kind });
    }

    /// Turns the last [`MarkKind::Written`] into a [`MarkKind::InlinedCall`].
    pub(crate) fn make_last_unit_a_call(&mut self) {
        for Mark { kind, .. } in self.list.iter_mut().rev() {
            if let MarkKind::Written(label) = *kind {
                *kind = MarkKind::InlinedCall(label);
                return;
            }
        }
    }
}
