//! The comment `;; allow(lint, ..)`. After code it covers its own line, and alone the next one.

use super::Lint;
use crate::{
    collections::Map,
    source::{SourceFile, SourceMap, Span},
};
use std::ops::Range;

/// The lines on which one lint is allowed.
pub(super) struct Comments<'a> {
    sources: &'a SourceMap,
    lint: Lint,
    /// By the start of each file looked at so far, its allowed lines in order.
    files: Map<u32, Vec<Range<usize>>>,
}

impl<'a> Comments<'a> {
    pub(super) fn new(sources: &'a SourceMap, lint: Lint) -> Self {
        Self { sources, lint, files: Map::default() }
    }

    /// Whether the line on which `span` starts is allowed.
    pub(super) fn allow(&mut self, span: Span) -> bool {
        let file = self.sources.file(span);
        let lines = self
            .files
            .entry(file.start)
            .or_insert_with(|| allowed_lines(file, self.lint.code().name()));
        let offset = (span.start - file.start) as usize;
        lines
            .get(lines.partition_point(|line| line.end <= offset))
            .is_some_and(|line| line.contains(&offset))
    }
}

fn allowed_lines(file: &SourceFile, lint: &str) -> Vec<Range<usize>> {
    let mut lines = Vec::new();
    if !file.text().contains("allow(") {
        return lines;
    }
    let (mut start, mut allowed_above) = (0, false);
    for line in file.text().split_inclusive('\n') {
        let allows =
            line.split(";;").skip(1).any(|comment| names(comment).any(|name| name == lint));
        if allows || allowed_above {
            lines.push(start..start + line.len());
        }
        allowed_above = (allows || allowed_above) && line.trim_start().starts_with(";;");
        start += line.len();
    }
    lines
}

/// The lints that a comment allows. A reason may follow the list.
fn names(comment: &str) -> impl Iterator<Item = &str> {
    let list = comment.trim_start().strip_prefix("allow(").and_then(|rest| rest.split_once(')'));
    list.into_iter().flat_map(|(list, _)| list.split(',').map(str::trim))
}
