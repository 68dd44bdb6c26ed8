//! `confusable_name`: a look-alike letter makes a name another one than it seems.
//!
//! Such a name works if it is always spelt the same. It does harm in a get-method, which others
//! call by name, and beside a second name that reads the same.

use super::subject::Subject;
use crate::{
    collections::Map,
    diagnostic::{Diagnostic, codes::lints::CONFUSABLE_NAME},
    source::Span,
    syntax::{Name, describe_look_alikes, skeleton},
};

/// The first declaration of each name, by how it reads.
type Readings = Map<String, (Name, Span)>;

pub(super) fn warnings(subject: &Subject<'_>) -> Vec<Diagnostic> {
    let program = subject.program;
    let text = |name| program.names.text(name);
    if program.names.are_ascii() {
        return Vec::new();
    }
    let warning = |name: Name, span: Span, what: &str| {
        let message =
            format!("`{}` {what}: {}", subject.shown(name), describe_look_alikes(text(name)));
        Diagnostic::warning(CONFUSABLE_NAME, span, message)
    };
    let mut warnings = Vec::new();
    let mut declare = |new: (Name, Span), scope: &mut Readings, outer: &Readings| {
        let reading = skeleton(text(new.0));
        let old =
            outer.get(&reading).copied().unwrap_or_else(|| *scope.entry(reading).or_insert(new));
        if old.0 != new.0 {
            let (odd, plain) =
                if skeleton(text(new.0)) == text(new.0) { (old, new) } else { (new, old) };
            let warning = warning(odd.0, odd.1, "is not the name that it looks like").with_related(
                plain.1,
                "this is a different name, so what is done to one does not reach the other",
            );
            warnings.push(
                warning.with_help("spell both the same, or give one a name that looks different"),
            );
        }
    };
    let functions = program.functions.iter().filter_map(|it| Some((it.name, it.first_seen?)));
    let globals = program.globals.iter().map(|it| (it.name, it.span));
    let constants = program.constants.iter().map(|it| (it.name, it.span));
    let (mut top, none) = (Readings::default(), Readings::default());
    functions.chain(globals).chain(constants).for_each(|it| declare(it, &mut top, &none));
    for (.., body) in &subject.bodies {
        let mut scope = Readings::default();
        body.locals
            .iter()
            .filter_map(|it| Some((it.name?, it.span)))
            .for_each(|it| declare(it, &mut scope, &top));
    }
    for &(_, id, _) in &subject.bodies {
        let function = &program.functions[id];
        let (written, meant) = (text(function.name), skeleton(text(function.name)));
        if let Some(header) = function.header.filter(|_| written != meant && meant.is_ascii())
            && function.method_id.is_some()
            && subject.sources.text(header.whole).trim_end().ends_with("method_id")
        {
            let warning = warning(
                function.name,
                header.name,
                "cannot be called by the name that it looks like",
            )
            .with_note(format!(
                "a method's id comes from its name, so calling `{meant}` fails with exit code 11"
            ));
            warnings.push(warning.with_fix(
                format!("write `{meant}`, here and in any call"),
                header.name,
                meant,
            ));
        }
    }
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup_by_key(|warning| warning.span);
    warnings
}
