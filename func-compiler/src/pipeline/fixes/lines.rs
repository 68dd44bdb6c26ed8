//! The lines of a program before and after some fixes, and the diagnostics on them.

use super::Proposal;
use crate::{
    collections::Map,
    diagnostic::Diagnostic,
    source::{Location, SourceMap},
};
use std::ffi::OsStr;

/// A file's path, and a line of it.
type Line<'a> = (&'a OsStr, usize);

fn line_of<'a>(place: &Location<'a>) -> Line<'a> {
    (place.file.path().as_os_str(), place.line)
}

/// Diagnostics, by the line on which each starts.
pub(super) struct ByLine<'a>(Map<Line<'a>, Vec<&'a Diagnostic>>);

impl<'a> ByLine<'a> {
    pub(super) fn new(
        diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
        sources: &'a SourceMap,
    ) -> Self {
        let mut lines = Map::<_, Vec<_>>::default();
        for diagnostic in diagnostics {
            if let Some(span) = diagnostic.span {
                lines.entry(line_of(&sources.locate(span))).or_default().push(diagnostic);
            }
        }
        Self(lines)
    }

    pub(super) fn on(&self, lines: &[Line<'a>]) -> Vec<&'a Diagnostic> {
        lines.iter().filter_map(|line| self.0.get(line)).flatten().copied().collect()
    }
}

/// The lines of a fix and of its error, each once.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Lines<'a> {
    pub(super) before: Vec<Line<'a>>,
    pub(super) after: Vec<Line<'a>>,
}

/// Where lines go, given that a fix may add or remove some. It has an entry for each fix, in order.
pub(super) struct Moves<'a>(Vec<Move<'a>>);

/// The first and the last line of one fix.
struct Move<'a> {
    path: &'a OsStr,
    /// The offset of the file among all texts.
    file: u32,
    before: (usize, usize),
    after: (usize, usize),
}

impl<'a> Moves<'a> {
    pub(super) fn of(
        proposals: &[Proposal<'_>],
        places: &[Location<'a>],
        sources: &SourceMap,
    ) -> Self {
        let line_breaks = |text: &str| text.matches('\n').count();
        let mut moves = Vec::<Move<'_>>::new();
        for (Proposal { fix, .. }, place) in proposals.iter().zip(places) {
            let ((path, first), file) = (line_of(place), place.file.start);
            let moved = moved_by(moves.last(), place);
            let before = (first, first + line_breaks(sources.text(fix.span)));
            let after = (moved, moved + line_breaks(&fix.replacement));
            moves.push(Move { path, file, before, after });
        }
        Self(moves)
    }

    /// The lines of the fix at this position, whose error is at `error`.
    pub(super) fn lines_of(&self, position: usize, error: Option<&Location<'a>>) -> Lines<'a> {
        let Move { path, before, after, .. } = self.0[position];
        let each = |(first, last)| Vec::from_iter((first..=last).map(|line| (path, line)));
        let mut lines = Lines { before: each(before), after: each(after) };
        if let Some(error) = error {
            let end = (error.file.start, error.line);
            let above = &self.0[..self.0.partition_point(|it| (it.file, it.before.1) < end)];
            let (path, line) = line_of(error);
            let moved = moved_by(above.last(), error);
            for (lines, line) in [(&mut lines.before, line), (&mut lines.after, moved)] {
                if !lines.contains(&(path, line)) {
                    lines.push((path, line));
                }
            }
        }
        lines
    }
}

/// The new line of a place, given the last fix before it.
fn moved_by(last: Option<&Move<'_>>, place: &Location<'_>) -> usize {
    let last = last.filter(|it| it.file == place.file.start);
    last.map_or(place.line, |it| place.line + it.after.1 - it.before.1)
}
