//! What a failed reading of a program teaches the next one.
//!
//! `a+1`, `//` and `for` are all valid names, and a name may be used above its definition. So
//! only once the whole program has been read is it known that such a word is a mistake. A program
//! with errors is therefore read again, and that reading gives the messages.

use super::second_readings::DeclaredNames;
use crate::{collections::Set, syntax::Name};
use std::cell::OnceCell;

#[derive(Debug, Default)]
pub(crate) struct Hindsight {
    /// By name: whether anything, anywhere, is called that.
    declared: Vec<bool>,
    /// The same names, made ready for comparing once that is needed.
    pub(super) declared_names: OnceCell<DeclaredNames>,
    /// The ends of lines whose statement ran on into the next one.
    run_on_lines: Set<u32>,
    lessons: usize,
    /// The reading only tries out a fix, so its own fixes are never made, and need no weighing.
    pub(crate) is_trial: bool,
}

impl Hindsight {
    pub(crate) fn is_declared(&self, name: Name) -> bool {
        self.declared.get(name.index()) == Some(&true)
    }

    pub(crate) fn declare(&mut self, name: Name) {
        self.declared_names.take();
        if self.declared.len() <= name.index() {
            self.declared.resize(name.index() + 1, false);
        }
        self.lessons += usize::from(!std::mem::replace(&mut self.declared[name.index()], true));
    }

    pub(crate) fn lacks_semicolon(&self, offset: u32) -> bool {
        self.run_on_lines.contains(&offset)
    }

    pub(crate) fn expect_semicolon(&mut self, offset: u32) {
        self.lessons += usize::from(self.run_on_lines.insert(offset));
    }

    /// Grows whenever something new is learnt.
    pub(crate) fn lessons(&self) -> usize {
        self.lessons
    }
}
