//! Common mistakes get the diagnostic that `tests/mistakes*.jsonl` describe.

use crate::assert_none;
use func_compiler::{Compilation, Diagnostic, Release};
use func_compiler_tests::{compile, files, json_lines, rendered, repository, stem};
use serde_json::Value;

fn fits(mistake: &Value, diagnostic: &Diagnostic, compilation: &Compilation) -> bool {
    let text = diagnostic.render(&compilation.sources);
    let line = diagnostic.span.map(|span| compilation.sources.locate(span).line as u64);
    let mut mentions = mistake["mentions"].as_array().into_iter().flatten();
    diagnostic.is_error() == (mistake["severity"] == "error")
        && mistake["line"].as_u64().is_none_or(|expected| line == Some(expected))
        && mistake["code"].as_str().is_none_or(|code| code == diagnostic.code.name())
        && mentions.all(|words| text.contains(words.as_str().unwrap()))
}

#[test]
fn every_mistake_is_explained() {
    let mistakes = files(&repository("tests"), "jsonl");
    let mistakes: Vec<_> = mistakes
        .iter()
        .filter(|it| stem(it).starts_with("mistakes"))
        .flat_map(|it| json_lines(it))
        .collect();
    assert!(!mistakes.is_empty());
    let fault = |mistake: &Value| {
        let compilation = compile(mistake["source"].as_str().unwrap(), Release::LATEST);
        let is_explained = match compilation.diagnostics.first() {
            Some(first) => mistake["severity"] != "none" && fits(mistake, first, &compilation),
            None => mistake["severity"] == "none",
        };
        let is_right = compilation.contract.is_none() == (mistake["severity"] == "error");
        (!is_explained || !is_right).then(|| format!("{mistake}\n{}", rendered(&compilation)))
    };
    assert_none(&mistakes.iter().filter_map(fault).collect::<Vec<_>>());
}
