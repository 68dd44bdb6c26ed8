//! A bound on the work of the analyses.

use crate::{
    diagnostic::{Diagnostic, Fallible, codes::generating as codes},
    limits,
    source::Span,
};

/// The steps that the analyses of one compilation may still take.
#[derive(Debug)]
pub(crate) struct Budget {
    left: isize,
}

impl Default for Budget {
    fn default() -> Self {
        Self { left: limits::ANALYSIS_STEPS as isize }
    }
}

impl Budget {
    /// Adds the allowance for a function with this many operands.
    pub(super) fn allow_for(&mut self, operands: usize) {
        self.left = self.left.max(0) + (operands * limits::ANALYSIS_STEPS_PER_OPERAND) as isize;
    }

    #[inline(always)]
    pub(super) fn spend(&mut self, steps: usize) {
        self.left -= steps as isize;
    }

    /// Fails at `span` once the steps are used up.
    pub(super) fn check(&self, span: Span) -> Fallible<()> {
        if self.left >= 0 {
            return Ok(());
        }
        Err(Diagnostic::error(codes::TOO_COMPLEX, span, "this code takes too long to analyse")
            .with_note(
                "the work grows with the depth of nested loops, and the variables they share",
            )
            .with_help("move the inner loops into functions of their own")
            .into())
    }
}
