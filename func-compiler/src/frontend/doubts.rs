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
    let unmended = Vec::from_iter(unmended.filter_map(|it| it.span));
    let lacks_only_spaces = diagnostics.iter().all(|error| error.code == MISSING_SPACE);
    for error in diagnostics {
        let Some(place) = error.certain_fix().map(|fix| fix.span) else { continue };
        // If `f(a -1)` is short of an argument as a subtraction, it lacked a comma.
        let is_in_wrong_code = error.code != MISSING_SEMICOLON
            && unmended.iter().any(|&other| share_a_statement(other, place, sources));
        // Any other error may hide the declaration of `max-fee`.
        let may_be_a_name =
            !lacks_only_spaces && error.code == MISSING_SPACE && is_hyphenated(sources.text(place));
        let proviso = provisos.iter().find(|proviso| covers(proviso, place));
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

fn share_a_statement(a: Span, b: Span, sources: &SourceMap) -> bool {
    let between = Span { start: a.end.min(b.end), end: a.start.max(b.start) };
    between.end <= between.start
        || (sources.file(a).start == sources.file(b).start
            && !sources.text(between).contains([';', '{', '}']))
}
