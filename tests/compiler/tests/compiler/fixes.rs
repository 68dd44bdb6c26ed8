//! The rule for fixes: making one removes its error, and brings no new one on its line.

use crate::assert_none;
use func_compiler::{Compilation, Diagnostic, Origin, Release, limits};
use func_compiler_tests::{cases, compile, files, json_lines, rendered, repository, topics};

/// The errors that start on these lines of the program's own file.
fn errors_on(compilation: &Compilation, lines: &[usize]) -> Vec<String> {
    let is_there = |error: &&Diagnostic| {
        let place = error.span.map(|span| compilation.sources.locate(span));
        error.is_error()
            && place.is_some_and(|it| it.file.origin() == Origin::File && lines.contains(&it.line))
    };
    compilation.diagnostics.iter().filter(is_there).map(|it| it.message.clone()).collect()
}

/// Makes each error's fix in the text of a one-file program, and compiles that from scratch.
pub(crate) fn broken_fixes(before: &Compilation, release: Release) -> Vec<String> {
    let broken = |error: &Diagnostic| {
        let fix = error.fix.as_ref().filter(|_| error.is_error())?;
        let (place, at) = (before.sources.locate(fix.span), before.sources.locate(error.span?));
        let mut text = place.file.text().to_owned();
        // Text that was decoded by a guess cannot be written back as it was.
        if place.file.origin() != Origin::File || place.file.lossy_text() != text {
            return None;
        }
        text.replace_range(place.range, &fix.replacement);
        let lines = [place.line, at.line];
        let mut others = errors_on(before, &lines);
        others.remove(others.iter().position(|it| *it == error.message)?);
        let after = compile(text.as_str(), release);
        let is_old = |error: &String| {
            others.iter().position(|it| it == error).map(|at| others.remove(at)).is_some()
        };
        let report =
            || format!("{}\nafter the fix:\n{}", error.render(&before.sources), rendered(&after));
        (!errors_on(&after, &lines).iter().all(is_old)).then(report)
    };
    before.diagnostics.iter().filter_map(broken).collect()
}

#[test]
fn every_fix_in_the_cases_and_mistakes_works() {
    let cases = topics().into_iter().flat_map(|topic| cases(&topic)).map(|case| case.source);
    let mistakes = files(&repository("tests"), "jsonl").into_iter().flat_map(|it| json_lines(&it));
    let mistakes = mistakes.map(|mistake| mistake["source"].as_str().unwrap().to_owned());
    let (mut faults, mut fixes) = (Vec::new(), 0);
    for source in cases.chain(mistakes) {
        let compilation = compile(source, Release::LATEST);
        fixes +=
            compilation.diagnostics.iter().filter(|it| it.is_error() && it.fix.is_some()).count();
        faults.extend(broken_fixes(&compilation, Release::LATEST));
    }
    assert_none(&faults);
    assert!(fixes > 50, "only {fixes} fixes were offered");
}

#[test]
fn a_guess_that_would_be_rejected_is_not_offered() {
    let offered = |ty| {
        let source = format!("int main({ty} amount) {{\n  return amuont;\n}}");
        rendered(&compile(source, Release::LATEST)).contains("`amount`")
    };
    assert_eq!((offered("int"), offered("slice")), (true, false));
}

#[test]
fn a_certain_fix_that_uncovers_another_mistake_remains_as_advice() {
    let compilation = compile("slice main(slice s) {\n  return;\n}", Release::LATEST);
    let error = &compilation.diagnostics[0];
    assert_eq!((&error.fix, error.help.as_deref()), (&None, Some("to return nothing, write `()`")));
}

#[test]
fn fixes_past_the_limit_are_given_in_words() {
    let source =
        format!("int main(int x) {{\n{} return x; }}", "x = x+1;\n".repeat(limits::FIX_TRIALS + 5));
    let errors = compile(source, Release::LATEST).diagnostics;
    let (tried, untried) = errors.split_at(limits::FIX_TRIALS);
    assert!(tried.iter().all(|error| error.fix.is_some()));
    let advice: Vec<_> = untried.iter().map(|it| (it.fix.is_some(), it.help.as_deref())).collect();
    assert_eq!(advice, [(false, Some("write `x + 1`")); 5]);
}
