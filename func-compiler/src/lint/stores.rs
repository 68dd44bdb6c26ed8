//! Stores that throw, and stores that the loader will misread. Both rest on [`crate::layout`].

use super::{
    ranges::{BIT, FLAG, Ranges},
    subject::{Subject, exchanged},
};
use crate::{
    check::{Builtin, ExprId, FunctionKind},
    diagnostic::{Diagnostic, codes::lints},
    layout::{
        CELL_BITS, CELL_REFS, FailingStore, Failure, Findings, KnownInt, Mismatch, MismatchKind,
    },
    source::{Origin, Span},
};

/// `impossible_store`
pub(super) fn impossible(
    subject: &Subject<'_>,
    findings: &Findings,
    ranges: &Ranges<'_>,
) -> Vec<Diagnostic> {
    let mut warnings: Vec<_> =
        findings.failing_stores.iter().map(|store| failing(subject, store)).collect();
    for &store in &ranges.stores {
        let signed = store.builtin() == Some(Builtin::Store { signed: true });
        let Some(bits @ 1..=256) = ranges.constant(store, 2).filter(|&bits| !signed || bits == 1)
        else {
            continue;
        };
        // Constants are among the failing stores.
        if ranges.constant(store, 1).is_some() {
            continue;
        }
        let message = match (signed, ranges.of(store, 1)) {
            (false, FLAG) => "this flag is -1 when true, which no unsigned field holds",
            (true, BIT) => "this value is 0 or 1, and a signed bit holds only 0 and -1",
            _ => continue,
        };
        let span = store.op.span;
        if subject.sources.file(span).origin() != Origin::Bundled {
            let warning =
                Diagnostic::warning(lints::IMPOSSIBLE_STORE, subject.places.narrow(span), message)
                    .with_label("this fails with exit code 5 unless the value is 0");
            warnings.push(with_other_store(warning, subject, span, bits as u16, !signed));
        }
    }
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup_by_key(|warning| warning.span);
    warnings
}

fn failing(subject: &Subject<'_>, store: &FailingStore) -> Diagnostic {
    let own = subject.places.narrow(store.span);
    let warning = |message: String, exit_code: u8| {
        let span = store.via.map_or(own, |via| subject.places.narrow(via));
        let warning = Diagnostic::warning(lints::IMPOSSIBLE_STORE, span, message)
            .with_label(format!("this fails with exit code {exit_code}"));
        if span == own { warning } else { warning.with_related(own, "the store is here") }
    };
    let shown = |value| match value {
        KnownInt::Small(small) => small.to_string(),
        KnownInt::Large { .. } => "this constant".to_owned(),
    };
    match store.failure {
        Failure::Range { value, bits, signed } => {
            let kind = if signed { "signed" } else { "unsigned" };
            let warning =
                warning(format!("{} does not fit a {bits}-bit {kind} field", shown(value)), 5);
            match (value.width(signed), value.width(!signed)) {
                (_, Some(other)) if other <= bits && store.via.is_none() => {
                    with_other_store(warning, subject, store.span, bits, !signed)
                }
                (Some(needed), _) => {
                    warning.with_help(format!("correct the value, or give the field {needed} bits"))
                }
                (None, _) => {
                    warning.with_help("correct the value, or use `store_int` with enough bits")
                }
            }
        }
        Failure::Coins(value) => warning(format!("{} is no amount of coins", shown(value)), 5)
            .with_help("store a value from 0 to 2^120 - 1"),
        Failure::Width { bits, signed } => {
            warning(format!("no integer field is {bits} bits wide"), 5).with_help(format!(
                "the value comes first, and then a width of at most {}",
                256 + u16::from(signed)
            ))
        }
        Failure::Overflow(size) => {
            let message = match size.bits > CELL_BITS {
                true => {
                    format!("this makes at least {} bits, and a cell holds {CELL_BITS}", size.bits)
                }
                false => {
                    format!("this makes {} references, and a cell holds {CELL_REFS}", size.refs)
                }
            };
            warning(message, 8).with_help(
                "move some fields into a cell of their own, and add that with `store_ref`",
            )
        }
    }
}

/// The name, the value and the width in a call of `store_int` or `store_uint`.
fn integer_store(subject: &Subject<'_>, span: Span) -> Option<(Span, ExprId, ExprId)> {
    let call = subject.places.call(span)?;
    let &[_, value, bits] = call.arguments.of(&subject.program.lists) else { return None };
    let name = subject.sources.text(call.callee_span);
    let is_builtin = matches!(
        subject.program.functions[call.function].kind,
        FunctionKind::Builtin(Builtin::Store { .. })
    );
    is_builtin.then_some((call.callee_span.part(name.find("store")?..name.len()), value, bits))
}

/// Adds the advice to store an integer with this width and sign.
fn with_other_store(
    warning: Diagnostic,
    subject: &Subject<'_>,
    span: Span,
    bits: u16,
    signed: bool,
) -> Diagnostic {
    let function = if signed { "store_int" } else { "store_uint" };
    let advice = format!("store it with `{function}` and a width of {bits}");
    let Some((name, _, width)) = integer_store(subject, span) else {
        return warning.with_help(advice);
    };
    let width = subject.expr(width).span;
    let between = subject.sources.text(Span { start: name.end, end: width.start });
    if between.trim_end().ends_with(',') {
        warning.with_fix(advice, name.to(width), format!("{function}{between}{bits}"))
    } else {
        warning.with_help(advice)
    }
}

/// `storage_layout`
pub(super) fn mismatches(subject: &Subject<'_>, findings: &Findings) -> Vec<Diagnostic> {
    let warning = |Mismatch { kind, message, span, reader }: &Mismatch| {
        let own = subject.places.narrow(*span);
        let warning = Diagnostic::warning(lints::STORAGE_LAYOUT, own, message.clone())
            .with_related(subject.places.narrow(reader.0), reader.1.clone());
        let misread = "after this is saved, the loader gets wrong values or fails with exit code 9";
        match *kind {
            MismatchKind::Integer { bits, signed, differs_in_width } => {
                let note = if differs_in_width {
                    misread
                } else {
                    "a value that only one of the two types holds fails to save, or comes back as another number"
                };
                with_other_store(warning.with_note(note), subject, *span, bits, signed)
            }
            MismatchKind::OtherField => warning
                .with_note(misread)
                .with_help("save the fields that are loaded, in the same order"),
            MismatchKind::TooShort => warning
                .with_note("after this is saved, loading the missing field fails with exit code 9")
                .with_help("save every field that is loaded"),
            MismatchKind::TooLong => warning
                .with_note("after this is saved, `end_parse` fails with exit code 9")
                .with_help("load every field that is saved"),
            MismatchKind::Order { other } => {
                let warning =
                    warning.with_note("each save moves the values into each other's place");
                let other = subject.places.narrow(other);
                let is_link = |span| subject.sources.text(span).starts_with('.');
                let is_neighbour = own.end <= other.start
                    && subject.sources.file(own).start == subject.sources.file(other).start
                    && subject
                        .sources
                        .text(Span { start: own.end, end: other.start })
                        .trim()
                        .is_empty();
                if is_neighbour && is_link(own) && is_link(other) {
                    let (span, replacement) = exchanged(own, other, subject.sources);
                    warning.with_fix("exchange the two stores", span, replacement)
                } else {
                    warning.with_help("save the fields in the order in which they are loaded")
                }
            }
        }
    };
    let mut warnings: Vec<_> = findings.mismatches.iter().map(warning).collect();
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup_by_key(|warning| warning.span);
    warnings
}
