//! `stdlib_nearby`: the bundled standard library is used, although the project has its own.

use crate::{
    diagnostic::{Diagnostic, Severity, codes::lints::STDLIB_NEARBY},
    frontend::NearbyFile,
    source::{SourceFile, SourceMap},
};

pub(crate) fn stdlib_nearby(
    own: &NearbyFile,
    bundled: &SourceFile,
    sources: &SourceMap,
) -> Diagnostic {
    let message =
        format!("the bundled standard library is used, but `{}` lies nearby", own.shown());
    // The option `stdlib` has no place in the source.
    let diagnostic = Diagnostic::error(STDLIB_NEARBY, bundled.included_at, message)
        .with_note("a library's functions shift the ids of yours, so the two can give different code hashes and addresses")
        .with_help(own.in_place_of_bundled(bundled, sources));
    Diagnostic { severity: Severity::Warning, ..diagnostic }
}
