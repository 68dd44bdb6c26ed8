//! What a read or a save knows of the path that led to it. `follow::path` gathers these facts, and
//! `resolve::forms` judges them.

use super::trace::{CellId, Content, Cursor, Position};
use crate::{arena::id, source::Span};
use std::rc::Rc;

id!(SaveId => Save);
id!(SelectorId => SelectorField);

/// How far one path has read each cell, by the cells' ids.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Reach(Option<Rc<Vec<Position>>>);

impl Reach {
    /// Further cells count as unread, which keeps each copy small.
    const MOST_CELLS: u32 = 64;

    pub(super) fn of(&self, cell: CellId) -> Position {
        self.0.as_ref().and_then(|all| all.get(cell.0 as usize).copied()).unwrap_or_default()
    }

    pub(super) fn advance(&mut self, Cursor { cell, at }: Cursor) {
        if cell.0 < Self::MOST_CELLS && at.passes(self.of(cell)) {
            let (all, index) = (Rc::make_mut(self.0.get_or_insert_default()), cell.0 as usize);
            all.resize(all.len().max(index + 1), Position::default());
            all[index] = all[index].later(at);
        }
    }

    /// Adds what `other` has read.
    pub(super) fn raise(&mut self, other: &Self) {
        match (&self.0, &other.0) {
            (_, None) => {}
            (None, _) => self.clone_from(other),
            (_, Some(all)) => (0..)
                .zip(all.iter())
                .for_each(|(id, &at)| self.advance(Cursor { cell: CellId(id), at })),
        }
    }

    /// Keeps only what `other` has read too.
    pub(super) fn lower(&mut self, other: &Self) {
        if self != other
            && let Some(all) = &mut self.0
        {
            (0..)
                .zip(Rc::make_mut(all))
                .for_each(|(id, at)| *at = at.earlier(other.of(CellId(id))));
        }
    }
}

/// A check that throws for some values of a stored field. What is read after it need be there only
/// for the other values.
#[derive(Clone, Copy, Debug)]
pub(super) struct Premise {
    pub(super) span: Span,
    /// Every run that opens the storage at the same place comes to this same check.
    pub(super) is_upfront: bool,
}

impl Premise {
    /// The one that fewer runs share, or else the first.
    pub(super) fn stronger(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        match (first, second) {
            (Some(a), Some(b)) if a.is_upfront && !b.is_upfront => second,
            _ => first.or(second),
        }
    }
}

/// A stored field whose value could choose between forms of the storage.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SelectorField {
    pub(super) cursor: Cursor,
    /// A place that branches on it.
    pub(super) test: Option<Span>,
}

/// A `set_data`, on the paths that have the same history.
#[derive(Clone, Debug)]
pub(crate) struct Save {
    pub(super) content: Content,
    pub(super) span: Span,
    /// A place where the way here may depend on the storage's form.
    pub(super) test: Option<Span>,
    pub(super) reach: Reach,
    /// A call that may replace the code in the same run.
    pub(super) upgrade: Option<Span>,
    /// The walk started in a method or a function value, so the run may have done more.
    pub(super) has_unseen_caller: bool,
}
