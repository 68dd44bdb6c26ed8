//! Bounds on the work of lowering and the analyses.

use crate::{
    diagnostic::{Diagnostic, Fallible, codes::generating as codes},
    limits,
    source::Span,
};

/// What is left to one compilation.
#[derive(Debug)]
pub(crate) struct Budget {
    /// The steps that the analyses may still take.
    left: isize,
    /// The operands that lowering may still make.
    pub(super) operands: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Self { left: limits::ANALYSIS_STEPS as isize, operands: limits::OPERANDS }
    }
}

impl Budget {
    /// Counts a function's operands, and adds the allowance of steps for them.
    pub(super) fn allow_for(&mut self, operands: usize) {
        self.operands = self.operands.saturating_sub(operands);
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
