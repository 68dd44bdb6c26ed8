//! Tries each error's fix before it is offered.
//!
//! A stage proposes a fix from the little that it sees. For `ds~load_uint(8)` on a cell, the checker
//! might propose `ds.begin_parse()~load_uint(8)`, which is rejected in turn. So the program is compiled
//! again with each fix. The fix stays only if its error is gone, and no new one is on its line.
//!
//! `funcc --fix` may have thousands to make, and makes them together. So for it they are tried
//! together too, and again without those that failed, until all of them work.

mod lines;

use super::Session;
use crate::{
    collections::{Map, Set},
    diagnostic::{Audience, Code, Diagnostic, Fix, codes},
    frontend::Edit,
    limits::{FIX_TRIAL_BYTES, FIX_TRIALS},
    source::{SourceFile, SourceMap},
};
use lines::{ByLine, Moves};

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

/// Compiles the program with some edits.
type ErrorsWith<'a> = &'a dyn Fn(&[Edit<'_>]) -> (Vec<Diagnostic>, SourceMap);

/// An error that has a fix.
#[derive(Clone, Copy)]
struct Proposal<'a> {
    /// The error's position among the diagnostics.
    index: usize,
    fix: &'a Fix,
}

impl Session<'_> {
    /// Withdraws the fixes that fail.
    pub(super) fn try_fixes(&mut self, errors_with: ErrorsWith<'_>) {
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        let trials = self.trials(errors_with);
        let errors = self.diagnostics.iter_mut().enumerate().filter(|(_, it)| it.is_error());
        for (index, error) in errors {
            let trial = trials.get(&index).copied();
            let works = trial.map(|it| it != Trial::Fails);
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

    /// The outcome for each fix that could be tried, by the position of its error.
    fn trials(&self, errors_with: ErrorsWith<'_>) -> Map<usize, Trial> {
        let audience = self.options.audience;
        let is_slow = self.diagnostics.iter().any(|error| SLOW.contains(&error.code));
        if is_slow || audience == Audience::Nobody {
            return Map::default();
        }
        let affordable = FIX_TRIALS.min(FIX_TRIAL_BYTES / self.sources.size().max(1));
        let errors = self.diagnostics.iter().enumerate().filter(|(_, it)| it.is_error());
        let mut proposals = Vec::from_iter(
            errors.filter_map(|(index, it)| Some(Proposal { index, fix: it.fix.as_ref()? })),
        );
        if audience == Audience::Fixer {
            proposals.retain(|it| it.fix.is_certain && !upsets_a_comment(it.fix, &self.sources));
            let mut together = apart(proposals.clone());
            for _ in 0..affordable {
                if together.len() < 2 {
                    break;
                }
                let trials = self.trial(&together, errors_with);
                let count = together.len();
                together.retain(|it| trials.get(&it.index) == Some(&Trial::Works));
                if together.len() == count {
                    return trials;
                }
            }
        }
        proposals.iter().take(affordable).flat_map(|&it| self.trial(&[it], errors_with)).collect()
    }

    /// Leaves to a person the fixes that would lose a comment, or start one by accident.
    pub(super) fn doubt_fixes_at_comments(&mut self) {
        for diagnostic in &mut self.diagnostics {
            if diagnostic.certain_fix().is_some_and(|fix| upsets_a_comment(fix, &self.sources)) {
                diagnostic.doubt_fix();
            }
        }
    }

    /// Compiles the program with these fixes, which are in order and apart, and judges each.
    fn trial(&self, proposals: &[Proposal<'_>], errors_with: ErrorsWith<'_>) -> Map<usize, Trial> {
        let places = Vec::from_iter(proposals.iter().map(|it| self.sources.locate(it.fix.span)));
        let edits = Vec::from_iter(proposals.iter().zip(&places).map(|(it, place)| Edit {
            file: place.file.start,
            range: place.range.clone(),
            text: &it.fix.replacement,
        }));
        let (after, sources) = errors_with(&edits);
        // Once a fix changes which files are read, the edits of later files miss their places.
        let paths = |sources| SourceMap::files(sources).iter().map(SourceFile::path);
        if proposals.len() > 1 && !paths(&sources).eq(paths(&self.sources)) {
            return Map::default();
        }

        let tried = Set::from_iter(proposals.iter().map(|it| it.index));
        let others = self.diagnostics.iter().enumerate().filter(|(at, _)| !tried.contains(at));
        let known = ByLine::new(others.map(|it| it.1).filter(|it| it.is_error()), &self.sources);
        let (grouping, others): (Vec<_>, Vec<_>) =
            after.iter().partition(|it| it.code == codes::lints::PRECEDENCE);
        // While other errors keep the lint from running, the line's operators have to tell. Those
        // of the other fixes count too, so that a fix is judged as strictly in company as alone.
        let has_other_errors = proposals.len() > 1 || others.iter().any(|it| it.is_error());
        let errors = ByLine::new(others.into_iter().filter(|it| it.is_error()), &sources);
        let grouping = ByLine::new(grouping, &sources);
        let moves = Moves::of(proposals, &places, &self.sources);

        // Many fixes may share a long line, which is looked at only once.
        let mut verdicts = Map::default();
        let mut trials = Map::default();
        for (position, (&Proposal { index, fix }, place)) in
            proposals.iter().zip(&places).enumerate()
        {
            let error = self.diagnostics[index].span.map(|span| self.sources.locate(span));
            let lines = moves.lines_of(position, error.as_ref());
            let &mut (works, may_misgroup) = verdicts.entry(lines).or_insert_with_key(|lines| {
                let mut known = known.on(&lines.before);
                let works = errors.on(&lines.after).iter().all(|error| {
                    let is_same =
                        |it: &&Diagnostic| it.code == error.code && it.message == error.message;
                    known.iter().position(is_same).map(|at| known.remove(at)).is_some()
                });
                let (_, line_start) = place.file.line_at(place.range.start);
                let line = place.file.text()[line_start..].lines().next();
                let may_misgroup = !grouping.on(&lines.after).is_empty()
                    || (has_other_errors && line.is_some_and(mixes_bitwise));
                (works, may_misgroup)
            });
            let has_operator =
                fix.replacement.split_whitespace().any(|it| it.starts_with(OPERATORS));
            let trial = match works {
                false => Trial::Fails,
                true if has_operator && may_misgroup => Trial::MayMisgroup,
                true => Trial::Works,
            };
            trials.insert(index, trial);
        }
        trials
    }
}

/// Puts fixes in order, and leaves out each that touches the one before.
fn apart(mut proposals: Vec<Proposal<'_>>) -> Vec<Proposal<'_>> {
    proposals.sort_by_key(|it| it.fix.span);
    proposals.dedup_by(|later, earlier| later.fix.span.start <= earlier.fix.span.end);
    proposals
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
