//! Decides which fixes stay certain, now that all errors and types are known.

use super::reading::Reading;
use crate::{
    diagnostic::{Label, codes::reading::*},
    source::{SourceMap, Span},
    syntax::{Proviso, is_hyphenated},
};

pub(super) fn review_fixes(reading: &mut Reading, sources: &SourceMap) {
    let Reading { program, diagnostics, findings, .. } = reading;
    let has_no_value = |statement: Span| {
        findings.statement_types.get(&statement).is_some_and(|&ty| program.types.leaves(ty) == 0)
    };
    let mut provisos = std::mem::take(&mut findings.provisos);
    provisos.retain(|proviso| !proviso.statement.is_some_and(has_no_value));
    let unmended =
        diagnostics.iter().filter(|it| it.certain_fix().is_none() && it.code != MISSING_SEMICOLON);
    let unmended =
        SpanIndex::new(unmended.filter_map(|it| Some(statement_around(it.span?, sources))));
    let proviso_places = SpanIndex::new(provisos.iter().map(|proviso| proviso.place));
    let lacks_only_spaces = diagnostics.iter().all(|error| error.code == MISSING_SPACE);
    for error in diagnostics {
        let Some(place) = error.certain_fix().map(|fix| fix.span) else { continue };
        // If `f(a -1)` is short of an argument as a subtraction, it lacked a comma.
        let is_in_wrong_code =
            error.code != MISSING_SEMICOLON && unmended.touching(place).next().is_some();
        // Any other error may hide the declaration of `max-fee`.
        let may_be_a_name =
            !lacks_only_spaces && error.code == MISSING_SPACE && is_hyphenated(sources.text(place));
        let proviso = proviso_places.touching(place).filter(|&at| covers(&provisos[at], place));
        let proviso = proviso.min().map(|at| &provisos[at]);
        if is_in_wrong_code || may_be_a_name || proviso.is_some() {
            error.doubt_fix();
        }
        let statement = proviso.and_then(|it| it.statement);
        if let Some(statement) = statement.filter(|it| findings.statement_types.contains_key(it))
            && error.code == MISSING_SEMICOLON
        {
            let message = "with a `;` this value goes unused: is something else missing?";
            error.related.push(Label { span: statement, message: message.into() });
        }
    }
}

fn covers(&Proviso { place, .. }: &Proviso, fix: Span) -> bool {
    place == fix || (place.start < fix.end && fix.start < place.end)
}

/// The span, with the text on both sides up to the next `;` or brace.
fn statement_around(span: Span, sources: &SourceMap) -> Span {
    const ENDS: [char; 3] = [';', '{', '}'];
    let file = sources.file(span);
    let before = &file.text[..(span.start - file.start) as usize];
    let after = &file.text[(span.end - file.start) as usize..];
    Span {
        start: file.start + before.rfind(ENDS).map_or(0, |at| at as u32 + 1),
        end: span.end + after.find(ENDS).unwrap_or(after.len()) as u32,
    }
}

/// Finds the spans that touch another, without looking at all of them.
struct SpanIndex {
    /// In order, each with its position as it was given.
    spans: Vec<(Span, usize)>,
    /// For each of those, the furthest that it or an earlier one reaches.
    reaches: Vec<u32>,
}

impl SpanIndex {
    fn new(spans: impl Iterator<Item = Span>) -> Self {
        let mut spans = Vec::from_iter(spans.zip(0..));
        spans.sort();
        let reaches = spans.iter().scan(0, |reach, (span, _)| {
            *reach = span.end.max(*reach);
            Some(*reach)
        });
        Self { reaches: reaches.collect(), spans }
    }

    /// The positions of the spans that overlap `span` or border on it.
    fn touching(&self, span: Span) -> impl Iterator<Item = usize> {
        let first = self.reaches.partition_point(|&reach| reach < span.start);
        let near = self.spans[first..].iter().take_while(move |(it, _)| it.start <= span.end);
        near.filter(move |(it, _)| it.end >= span.start).map(|&(_, position)| position)
    }
}
