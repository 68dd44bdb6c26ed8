//! The verdicts, as lines that an editor can jump to, or as JSON.

use super::trial::Verdict;
use crate::{
    Fallible, Share,
    terminal::{plain, print, shown, tell},
};
use func_compiler::mutation::{Kind, Mutation};
use serde::Serialize;

/// A longer line is cut to this many characters around the mutation.
const LONGEST_EXCERPT: usize = 120;

#[derive(Default, Serialize)]
pub(super) struct Report<'a> {
    #[serde(skip)]
    is_json: bool,
    summary: Summary,
    mutants: Vec<Entry<'a>>,
}

#[derive(Default, Serialize)]
struct Summary {
    mutants: usize,
    killed: usize,
    timeout: usize,
    survived: usize,
    uncovered: usize,
    /// These two are not among the mutants.
    same_code: usize,
    invalid: usize,
}

#[derive(Serialize)]
struct Entry<'a> {
    verdict: &'static str,
    file: String,
    line: usize,
    column: usize,
    kind: &'static str,
    description: &'a str,
    /// The bytes of the source's text that are replaced.
    range: [usize; 2],
    original: &'a str,
    replacement: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    test: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    differed: Option<bool>,
}

impl<'a> Report<'a> {
    pub(super) fn new(is_json: bool) -> Self {
        Self { is_json, ..Self::default() }
    }

    /// A line is printed at once, so that a long run can be cut short.
    pub(super) fn add(&mut self, mutation: &'a Mutation, verdict: Verdict<'a>) -> Fallible<()> {
        let summary = &mut self.summary;
        let (count, word, test, differed) = match verdict {
            Verdict::Killed(test) => (&mut summary.killed, "killed", Some(test), None),
            Verdict::TimedOut(test) => (&mut summary.timeout, "timeout", Some(test), None),
            Verdict::Survived { has_differed } => {
                (&mut summary.survived, "survived", None, Some(has_differed))
            }
            Verdict::Uncovered => (&mut summary.uncovered, "uncovered", None, None),
            Verdict::SameCode => {
                summary.same_code += 1;
                return Ok(());
            }
            Verdict::Invalid => {
                summary.invalid += 1;
                return Ok(());
            }
        };
        *count += 1;
        summary.mutants += 1;
        let Mutation { source, line, column, range, replacement, description, .. } = mutation;
        let entry = Entry {
            verdict: word,
            file: shown(&source.path),
            line: *line,
            column: *column,
            kind: match mutation.kind {
                Kind::Removal => "removal",
                Kind::Condition => "condition",
                Kind::Comparison => "comparison",
                Kind::Arithmetic => "arithmetic",
                Kind::Mode => "mode",
            },
            description,
            range: [range.start, range.end],
            original: &source.text[range.clone()],
            replacement,
            test: test.map(|test| test.name.as_str()),
            differed,
        };
        if self.is_json {
            self.mutants.push(entry);
        } else if !matches!(verdict, Verdict::Killed(_)) {
            let place = format!("{}:{line}:{column}", entry.file);
            let hint = if differed == Some(true) { "   (a run differed)" } else { "" };
            print(&plain(&format!(
                "{word:9} {place}   {}   {description}{hint}",
                excerpt(mutation)
            )))?;
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Fallible<Share> {
        let Summary { mutants, killed, timeout, survived, uncovered, same_code, invalid } =
            self.summary;
        if same_code + invalid > 0 {
            tell(&format!(
                "skipped: {same_code} with the same code, {invalid} that do not compile right"
            ));
        }
        if mutants == 0 {
            Err("there is nothing to mutate: no change to these sources gives other code")?;
        }
        if self.is_json {
            print(&serde_json::to_string(&self)?)?;
        } else {
            let noun = if mutants == 1 { "mutant" } else { "mutants" };
            let timeouts =
                if timeout > 0 { format!("{timeout} timed out, ") } else { String::new() };
            print(&format!(
                "{mutants} {noun}: {killed} killed, {timeouts}{survived} survived, {uncovered} uncovered"
            ))?;
        }
        Ok(Share { reached: killed + timeout, total: mutants })
    }
}

fn excerpt(mutation: &Mutation) -> String {
    let text = mutation.source.placement.arrange(&mutation.source.text);
    let line = text.lines().nth(mutation.line - 1).unwrap_or_default().trim_end();
    if line.trim_start().chars().count() <= LONGEST_EXCERPT {
        return line.trim_start().to_owned();
    }
    let start = mutation.column.saturating_sub(LONGEST_EXCERPT / 2);
    let part = String::from_iter(line.chars().skip(start).take(LONGEST_EXCERPT));
    let mark = |is_whole| if is_whole { "" } else { "…" };
    let part = part.trim();
    format!("{}{part}{}", mark(line.trim_start().starts_with(part)), mark(line.ends_with(part)))
}
