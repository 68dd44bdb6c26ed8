//! Finds writers that save two fields in each other's place, and ways through a handler that load them so.
//! Where both have the same type, only the names of the variables show that.

use super::{CellResolver, Problem, names::FieldKey};
use crate::{
    collections::Map,
    layout::{
        MismatchKind, Reason,
        trace::{Access, Cursor, Link, Position, Read},
    },
    source::Span,
    syntax::Name,
};

/// How many of a writer's variables, or of its later pieces, are looked at.
const MOST_SUSPECTS: usize = 32;

/// A variable that a writer saves in a field.
pub(super) struct SavedVariable {
    pub(super) key: FieldKey,
    pub(super) name: Name,
    pub(super) span: Span,
}

impl CellResolver<'_> {
    /// Finds a variable that is saved in the place of another, which is in turn saved elsewhere.
    pub(super) fn swap(&self, placed: &[SavedVariable]) -> Option<Problem> {
        let is_misplaced = |it: &&SavedVariable| {
            !self.names.is_loaded_as(it.key, it.name) && self.names.loaded_as(it.key).is_some()
        };
        let misplaced: Vec<_> = placed.iter().filter(is_misplaced).take(MOST_SUSPECTS).collect();
        misplaced.iter().find_map(|saved| {
            let loaded = self.names.loaded_as(saved.key)?;
            let other = misplaced.iter().find(|it| it.name == loaded)?;
            misplaced.iter().find(|it| self.names.loaded_as(it.key) == Some(saved.name))?;
            self.misplaced(
                saved.key,
                Some(saved.name),
                saved.span,
                MismatchKind::Order { other: other.span },
            )
        })
    }

    /// Objects if one way through a handler has a variable's field where another way has a different one.
    pub(super) fn swapped_loads(&mut self, reads: &[&Read]) {
        let named = reads.iter().filter_map(|read| {
            let Access::Load(form) = read.access else { return None };
            let &(_, name) = read.names.iter().min_by_key(|(source, _)| source)?;
            Some((FieldKey::of(read.cursor.at, form), form, name, *read))
        });
        let named: Vec<_> = named.collect();
        // The first two fields of each name, and the first two names of each field.
        let (mut fields, mut names) = (Map::default(), Map::default());
        for &(key, form, name, read) in &named {
            add_distinct(fields.entry((name, form)).or_default(), key, read);
            add_distinct(names.entry(key).or_default(), name, read);
        }
        let swap = named.iter().find_map(|&(key, form, name, read)| {
            let &(other, _) = names[&key].iter().find(|it| it.0 != name)?;
            let &(_, elsewhere) = fields[&(name, form)].iter().find(|it| it.0 != key)?;
            Some((name, other, read, elsewhere))
        });
        if let Some((name, other, read, elsewhere)) = swap {
            let (name, other) = (self.shown(name), self.shown(other));
            let message = format!("`{name}` is loaded here, from the place of `{other}`");
            let at = read.cursor.at.earlier(elsewhere.cursor.at);
            let what = format!("`{name}` is loaded from another place here");
            self.object_with(at, Reason::Disagrees, &message, read.span, (elsewhere.span, &what));
        }
    }

    /// Finds that `link` saves the last field, which is loaded as all that is left, at the place `at`
    /// of a field that one of the `later` links saves.
    pub(super) fn misplaced_rest(
        &self,
        link: &Link,
        later: &[Link],
        at: Position,
    ) -> Option<Problem> {
        let rest = link.piece.rest()?;
        if rest.cell != self.cell || !rest.at.passes(at) {
            return None;
        }
        let here = Cursor { cell: self.cell, at };
        later.iter().enumerate().take(MOST_SUSPECTS).find_map(|(index, other)| {
            let key = FieldKey::of(at, other.piece.form().or_else(|| self.outline.slice_at(at))?);
            let belongs_here = match other.source {
                Some(read) => self.trace.reads[read].cursor == here,
                None => self.names.is_loaded_as(key, other.name?),
            };
            // Exchanging the two mends the writer only if that puts the rest last.
            let kind = match index + 1 == later.len() {
                true => MismatchKind::Order { other: other.span },
                false => MismatchKind::OtherField,
            };
            belongs_here.then(|| self.misplaced(key, link.name, link.span, kind))?
        })
    }

    /// The store at `span` fills the field `key`, whose own value is saved elsewhere.
    fn misplaced(
        &self,
        key: FieldKey,
        saved: Option<Name>,
        span: Span,
        kind: MismatchKind,
    ) -> Option<Problem> {
        let claim =
            self.outline.fields().into_iter().find(|it| FieldKey::of(it.at, it.form) == key)?;
        let quoted = |name| format!("`{}`", self.shown(name));
        let saved = saved.map_or("the rest of the storage".into(), quoted);
        let loaded = self.names.loaded_as(key).map_or("another field".into(), quoted);
        Some(Problem {
            at: claim.at,
            reason: Reason::Disagrees,
            message: format!("{saved} is saved here, in the place from which {loaded} is loaded"),
            span,
            related: Some((claim.span, format!("{loaded} is loaded here"))),
            mismatch: Some(kind),
        })
    }
}

fn add_distinct<'a, T: PartialEq>(known: &mut Vec<(T, &'a Read)>, item: T, read: &'a Read) {
    if known.len() < 2 && known.iter().all(|it| it.0 != item) {
        known.push((item, read));
    }
}
