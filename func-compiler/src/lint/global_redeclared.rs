//! Declarations that make no local, because a global has the name.

use crate::{
    check::{ExprKind, Program},
    collections::Set,
    diagnostic::{Diagnostic, codes::lints::GLOBAL_REDECLARED, wording::shown},
    ir::{Fault, Hazard},
};

pub(super) fn warnings(program: &Program, hazards: &[Hazard]) -> Vec<Diagnostic> {
    // In a `catch` pattern the global is not even assigned, which `miscompilation` says.
    let caught = hazards.iter().filter(|hazard| hazard.fault == Fault::CatchIntoGlobal);
    let caught: Set<_> = caught.map(|hazard| hazard.span.end).collect();
    let mut warnings = Vec::new();
    for &expr in &program.redeclared_globals {
        let expr = program.exprs[expr];
        let ExprKind::Global(id) = expr.kind else { continue };
        if caught.contains(&expr.span.end) {
            continue;
        }
        let global = &program.globals[id];
        let name = shown(program.names.text(global.name));
        let message = format!("this declares no local: it means the global `{name}`");
        warnings.push(
            Diagnostic::warning(GLOBAL_REDECLARED, expr.span, message)
                .with_related(global.span, "the global is declared here")
                .with_help("rename it for a local, or drop the type to assign to the global"),
        );
    }
    warnings
}
