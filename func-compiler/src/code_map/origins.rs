//! The source of code that does not come from a line of the listing.
//!
//! The optimiser inlines before it writes anything, so no mark shows a copy. Each of its labels names
//! a [`CodeOrigin`] instead, which has the whole chain of inlined calls.

use crate::{cell::MarkLabel, check::TextId, source::Span};

/// No label of a line has this bit.
const ORIGIN_BIT: u64 = 1 << 63;

#[derive(Clone, Copy, Debug)]
pub(crate) struct CodeOrigin {
    /// The procedure of the listing whose text `span` is in.
    pub(crate) procedure: usize,
    pub(crate) span: Span,
    pub(crate) asm: Option<TextId>,
    /// The innermost inlined call that brought it here, for [`Origins::inlined_call`].
    pub(crate) inlined: Option<usize>,
    /// It calls a function at run time.
    pub(crate) is_call: bool,
    /// It branches or throws on the opposite of the source's condition.
    pub(crate) is_negated: bool,
    /// For a throw that was merged with its `if`: the label of that, and the truth on which it throws.
    pub(crate) guard: Option<(MarkLabel, bool)>,
}

#[derive(Default)]
pub(crate) struct Origins {
    labelled: Vec<CodeOrigin>,
    inlined_calls: Vec<CodeOrigin>,
}

impl Origins {
    /// The label of code that has no source.
    pub(crate) const DISPATCHER: MarkLabel = MarkLabel(0);

    pub(crate) fn new(inlined_calls: Vec<CodeOrigin>) -> Self {
        Self { labelled: Vec::new(), inlined_calls }
    }

    pub(crate) fn label(&mut self, origin: CodeOrigin) -> MarkLabel {
        self.labelled.push(origin);
        MarkLabel(ORIGIN_BIT | (self.labelled.len() as u64 - 1))
    }

    pub(crate) fn inlined_call(&self, index: usize) -> CodeOrigin {
        self.inlined_calls[index]
    }

    #[inline(always)]
    pub(super) fn get(&self, MarkLabel(label): MarkLabel) -> Option<CodeOrigin> {
        if label & ORIGIN_BIT == 0 {
            None
        } else {
            Some(self.labelled[(label ^ ORIGIN_BIT) as usize])
        }
    }
}
