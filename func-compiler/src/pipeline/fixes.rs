//! Tries each error's fix before it is offered.
//!
//! A stage proposes a fix from the little that it sees. For `ds~load_uint(8)` on a cell, the checker
//! might propose `ds.begin_parse()~load_uint(8)`, which is rejected in turn. So the program is compiled
//! again with each fix. The fix stays only if its error is gone, and no new one is on its line.

use super::Session;
use crate::{
    diagnostic::{Code, Diagnostic, Fix, codes},
    frontend::Edit,
    limits::{FIX_TRIAL_BYTES, FIX_TRIALS},
    source::{SourceMap, Span},
};
use std::{ops::RangeInclusive, path::Path};

/// A program with one of these takes long to compile, too long to do it again for every fix.
const SLOW: &[Code] = &[
    codes::generating::TOO_COMPLEX,
    codes::reading::TYPE_TOO_LARGE,
    codes::assembling::ASM_LIMIT,
    codes::assembling::CODE_TOO_LARGE,
];

/// The characters of the operators that `precedence` is about.
const OPERATORS: [char; 10] = ['&', '|', '^', '+', '-', '*', '/', '%', '<', '>'];

#[derive(Clone, Copy, PartialEq)]
enum Trial {
    Fails,
    /// It compiles, but its operators may group otherwise than their author thinks.
    MayMisgroup,
    Works,
}

impl Session<'_> {
    /// Withdraws the fixes that fail. `errors_with` compiles the program with one edit.
    pub(super) fn try_fixes(
        &mut self,
        errors_with: impl Fn(&Edit<'_>) -> (Vec<Diagnostic>, SourceMap),
    ) {
        let is_slow = self.diagnostics.iter().any(|error| SLOW.contains(&error.code));
        let affordable = FIX_TRIAL_BYTES / self.sources.size().max(1);
        let mut trials = if is_slow { 0 } else { affordable.min(FIX_TRIALS) };
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        for index in 0..self.diagnostics.len() {
            let error = &self.diagnostics[index];
            let Some(fix) = error.fix.as_ref().filter(|_| error.is_error()) else { continue };
            let trial = (trials > 0).then(|| self.trial(index, fix, &errors_with));
            let works = trial.map(|it| it != Trial::Fails);
            trials = trials.saturating_sub(1);
            let error = &mut self.diagnostics[index];
            if trial == Some(Trial::MayMisgroup) {
                error.doubt_fix();
            }
            // What is certain is still good advice when it uncovers a second mistake. A guess that
            // fails was a wrong guess.
            if let Some(fix) = error.fix.take_if(|_| works != Some(true))
                && (fix.is_certain || works.is_none())
            {
                error.help.get_or_insert(fix.message);
            }
        }
    }

    /// Leaves to a person the fixes that would lose a comment, or start one by accident.
    pub(super) fn doubt_fixes_at_comments(&mut self) {
        for diagnostic in &mut self.diagnostics {
            if diagnostic.certain_fix().is_some_and(|fix| upsets_a_comment(fix, &self.sources)) {
                diagnostic.doubt_fix();
            }
        }
    }

    fn trial(
        &self,
        index: usize,
        fix: &Fix,
        errors_with: impl Fn(&Edit<'_>) -> (Vec<Diagnostic>, SourceMap),
    ) -> Trial {
        let place = self.sources.locate(fix.span);
        let edit = Edit { file: place.file.start, range: place.range, text: &fix.replacement };
        let (after, sources) = errors_with(&edit);

        // The lines of the fix and of its error. Where the edit adds or removes some, later ones move.
        let line_breaks = |text: &str| text.matches('\n').count();
        let (old, new) = (line_breaks(self.sources.text(fix.span)), line_breaks(edit.text));
        let path = place.file.path();
        let mut lines_before = vec![(path, place.line..=place.line + old)];
        let mut lines_after = vec![(path, place.line..=place.line + new)];
        if let Some(error) = self.diagnostics[index].span.map(|span| self.sources.locate(span)) {
            let is_moved = error.file.path() == path && error.line > place.line + old;
            let moved = if is_moved { error.line + new - old } else { error.line };
            lines_before.push((error.file.path(), error.line..=error.line));
            lines_after.push((error.file.path(), moved..=moved));
        }

        let others = self.diagnostics.iter().enumerate().filter(|&(at, _)| at != index);
        let mut known: Vec<_> = others
            .map(|(_, it)| it)
            .filter(|it| it.is_error() && is_on(it, &lines_before, &self.sources))
            .collect();
        let is_there = |it: &&Diagnostic| is_on(it, &lines_after, &sources);
        let (grouping, others): (Vec<_>, Vec<_>) =
            after.iter().partition(|it| it.code == codes::lints::PRECEDENCE);
        let errors = Vec::from_iter(others.into_iter().filter(|it| it.is_error()));
        let works = errors.iter().copied().filter(is_there).all(|error| {
            let same =
                known.iter().position(|it| it.code == error.code && it.message == error.message);
            same.map(|at| known.swap_remove(at)).is_some()
        });
        // While other errors keep the lint from running, the line's operators have to tell.
        let may_misgroup = grouping.iter().any(is_there)
            || (!errors.is_empty()
                && place.file.text().lines().nth(place.line - 1).is_some_and(mixes_bitwise));
        let has_operator = edit.text.split_whitespace().any(|it| it.starts_with(OPERATORS));
        match works {
            false => Trial::Fails,
            true if has_operator && may_misgroup => Trial::MayMisgroup,
            true => Trial::Works,
        }
    }
}

/// Whether a line has a bitwise operator and a different one in the same parentheses.
fn mixes_bitwise(line: &str) -> bool {
    let (mut outer, mut last) = (Vec::new(), None);
    line.chars().any(|next| {
        match next {
            '(' => outer.push(last.take()),
            ')' => last = outer.pop().flatten(),
            ',' | ';' => last = None,
            _ if OPERATORS.contains(&next) => {
                let is_bitwise = |it| "&|^".contains(it);
                let previous = last.replace(next).filter(|&it| it != next);
                return previous.is_some_and(|it| is_bitwise(it) || is_bitwise(next));
            }
            _ => {}
        }
        false
    })
}

fn upsets_a_comment(fix: &Fix, sources: &SourceMap) -> bool {
    let has_comment = |text: &str| text.contains(";;") || text.contains("{-");
    let place = sources.locate(fix.span);
    let (text, old) = (place.file.text(), sources.text(fix.span));
    let before = text[..place.range.start].chars().next_back();
    let after = text[place.range.end..].chars().next();
    let new = String::from_iter(before.into_iter().chain(fix.replacement.chars()).chain(after));
    has_comment(old) || (has_comment(&new) && !matches!(old, "//" | "#"))
}

/// Whether a diagnostic starts on one of these lines.
fn is_on(
    diagnostic: &Diagnostic,
    lines: &[(&Path, RangeInclusive<usize>)],
    sources: &SourceMap,
) -> bool {
    let is_there = |span: Span| {
        let place = sources.locate(span);
        lines.iter().any(|(path, lines)| place.file.path() == *path && lines.contains(&place.line))
    };
    diagnostic.span.is_some_and(is_there)
}
