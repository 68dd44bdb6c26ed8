//! The output equals the recorded answers of the official compiler.

use crate::assert_none;
use base64::{Engine, prelude::BASE64_STANDARD};
use func_compiler::{Contract, Release};
use func_compiler_tests::{Case, cases, compile, diff, digest, read, rendered, repository, topics};
use std::collections::HashMap;

/// The line without its indentation and its `// ` comment.
fn code(line: &str) -> &str {
    let starts_word = |at: &usize| line[..*at].chars().next_back().is_none_or(char::is_whitespace);
    let comment = line.match_indices("// ").map(|(at, _)| at).find(starts_word);
    line[..comment.unwrap_or(line.len())].trim()
}

/// The Fift text as it is recorded: without comments, indentation or empty lines.
fn bare_fift(contract: &Contract) -> String {
    let fift = contract.fift();
    fift.split('\n').map(code).filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

fn summary(contract: &Contract) -> String {
    format!("{} {}", contract.hash(), digest(&BASE64_STANDARD.encode(contract.boc())))
}

/// What the official compiler made of a case.
struct Recorded<'a> {
    answer: &'a str,
    /// The Fift text, as a JSON string.
    fift: Option<&'a str>,
}

fn releases(topic: &str, case: &Case) -> Vec<Release> {
    match case.release {
        Some(release) => vec![release],
        None if topic.starts_with("versions") => Release::ALL.to_vec(),
        None => vec![Release::LATEST],
    }
}

fn fault(case: &Case, release: Release, official: &Recorded<'_>) -> Option<String> {
    let compilation = compile(case.source.as_str(), release);
    if let (Some(contract), Some(fift)) = (&compilation.contract, official.fift) {
        let (official, ours) = (serde_json::from_str::<String>(fift).unwrap(), bare_fift(contract));
        if official != ours {
            let lines = diff(&(official + "\n"), &(ours + "\n"));
            return Some(format!("the Fift text differs (- official, + ours)\n{lines}"));
        }
    }
    let (official, ours) =
        (official.answer, compilation.contract.as_ref().map_or("rejected".into(), summary));
    (official != "either" && ours != official).then(|| {
        format!("\n  official: {official}\n  ours:     {ours}\n{}", rendered(&compilation))
    })
}

#[test]
fn a_failing_case_shows_the_lines_that_differ() {
    let case = Case {
        name: "next".into(),
        source: "int main(int x) { return x + 1; }".into(),
        release: None,
    };
    let ours = compile(case.source.as_str(), Release::LATEST).contract.unwrap();
    let fift = serde_json::to_string(&bare_fift(&ours).replace("\nINC", "\nDEC")).unwrap();
    let official = Recorded { answer: &summary(&ours), fift: Some(&fift) };
    let fault = fault(&case, Release::LATEST, &official).unwrap();
    assert!(fault.contains(" main PROC:<{\n-DEC\n+INC\n }>\n"), "{fault}");
}

#[test]
fn every_case_gets_the_official_answer() {
    let (mut faults, mut compared) = (Vec::new(), 0);
    for topic in topics() {
        let file = repository(&format!("tests/cases/{topic}.tsv"));
        let recorded = if file.exists() { read(&file) } else { String::new() };
        let rows = recorded.lines().map(|line| line.split('\t').collect::<Vec<_>>());
        let answers: HashMap<_, _> = rows
            .map(|row| ((row[1], row[2]), Recorded { answer: row[3], fift: row.get(4).copied() }))
            .collect();
        for case in cases(&topic) {
            let source = digest(&case.source);
            for release in releases(&topic, &case) {
                let fault = match answers.get(&(release.name(), source.as_str())) {
                    Some(official) => fault(&case, release, official),
                    None => Some(format!("no answer; run `scripts/record.mjs {topic}`")),
                };
                faults.extend(fault.map(|it| format!("{topic}/{} ({release}): {it}", case.name)));
                compared += 1;
            }
        }
    }
    assert_none(&faults);
    assert!(compared > 2500, "only {compared} cases were found");
}

/// The recorded hash of that program comes from the official library, so it vouches for ours.
#[test]
fn one_case_uses_all_of_the_standard_library() {
    let program = read(&repository("tests/cases/programs/stdlib-calls.fc"));
    let library = read(&repository("func-compiler/stdlib.fc"));
    let mut unused = Vec::new();
    let declarations =
        library.lines().filter(|it| !it.is_empty() && !it.starts_with([';', ' ', '}']));
    for declaration in declarations {
        let is_used = if let Some(constant) = declaration.strip_prefix("const int ") {
            let name = constant.split(' ').next();
            program.lines().any(|line| Some(line.trim_matches([' ', ','])) == name)
        } else {
            let words = declaration.split(' ');
            let name = words.filter_map(|word| word.split_once('(')).find(|it| !it.0.is_empty());
            let name = name.expect("a function").0;
            let before = if name.starts_with('~') { "= a" } else { "return " };
            program.contains(&format!("{before}{name}("))
        };
        unused.extend((!is_used).then(|| declaration.to_owned()));
    }
    assert_none(&unused);
}
