//! How far the text is inside `{ }`, where words are collected instead of being run.

use super::error::{FiftError, FiftResult};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Braces {
    depth: usize,
    /// Between `[` and `]`, where words run although a brace is open.
    suspended: bool,
}

impl Braces {
    #[inline(always)]
    pub(crate) fn are_open(self) -> bool {
        self.depth > 0
    }

    #[inline(always)]
    pub(super) fn are_collecting(self) -> bool {
        self.depth > 0 && !self.suspended
    }

    /// `{`
    pub(super) fn open(&mut self) -> FiftResult {
        balanced(!self.suspended, "it cannot stand between `[` and `]`").map(|()| self.depth += 1)
    }

    /// `}`
    pub(super) fn close(&mut self) -> FiftResult {
        balanced(self.are_collecting(), "no `{` is open").map(|()| self.depth -= 1)
    }

    /// `[`
    pub(super) fn suspend(&mut self) -> FiftResult {
        balanced(self.are_collecting(), "it must stand between `{` and `}`")?;
        self.suspended = true;
        Ok(())
    }

    /// `]`
    pub(super) fn resume(&mut self) -> FiftResult {
        balanced(self.suspended, "no `[` is open").map(|()| self.suspended = false)
    }
}

fn balanced(condition: bool, problem: &'static str) -> FiftResult {
    if condition { Ok(()) } else { Err(FiftError::Unbalanced(problem).into()) }
}
