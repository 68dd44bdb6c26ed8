//! Finding the comments that describe a definition. The lexer keeps none, so this reads the text.

use crate::source::{SourceMap, Span};
use std::{fmt, sync::Arc};

/// How far from a definition its comment may reach, in bytes. The bound keeps the work linear.
const REACH_BEFORE: usize = 8192;
const REACH_AFTER: usize = 1024;

const TYPE_WORDS: &[&str] = &["int", "cell", "slice", "builder", "cont", "tuple", "var"];

/// A point in a source text.
#[derive(Clone)]
pub(super) struct Place {
    text: Arc<String>,
    offset: usize,
}

impl Place {
    pub(super) fn start(span: Span, sources: &SourceMap) -> Self {
        let file = sources.file(span);
        Self { text: file.text.clone(), offset: (span.start - file.start) as usize }
    }

    pub(super) fn end(span: Span, sources: &SourceMap) -> Self {
        let start = Self::start(span, sources);
        Self { offset: start.offset + (span.end - span.start) as usize, ..start }
    }

    fn before(&self) -> &str {
        let mut starts = self.offset.saturating_sub(REACH_BEFORE)..=self.offset;
        starts.find_map(|start| self.text.get(start..self.offset)).unwrap_or_default()
    }

    fn rest_of_line(&self) -> &str {
        let ends = self.offset..=self.text.len().min(self.offset + REACH_AFTER);
        let after = ends.rev().find_map(|end| self.text.get(self.offset..end));
        after.and_then(|after| after.lines().next()).unwrap_or_default()
    }

    pub(super) fn comment_above(&self) -> String {
        comment_ending(self.before())
    }

    /// For the place of a constant's name.
    pub(super) fn comment_of_constant(&self) -> String {
        let before = ["int", "slice", "const"].iter().fold(self.before(), |before, word| {
            before.trim_end_matches([' ', '\t']).strip_suffix(word).unwrap_or(before)
        });
        let above = comment_ending(before);
        if !above.is_empty() {
            return above;
        }
        // Text in quotes is at the odd positions, and a comment marker means nothing there.
        let line = self.rest_of_line();
        let in_code = |&(at, _): &(usize, &str)| line[..at].matches('"').count().is_multiple_of(2);
        let marker = line.match_indices(";;").find(in_code);
        marker.map_or("", |(at, _)| line[at..].trim_start_matches(';').trim()).to_owned()
    }

    /// The comment that follows an expression on its line, if it is a single word.
    pub(super) fn word_after(&self) -> Option<String> {
        let rest = self.rest_of_line().trim_start_matches([' ', '\t', ',']);
        let comment = match rest.strip_prefix("{-") {
            Some(block) => block.split_once("-}")?.0,
            None => rest.strip_prefix(";;")?.trim_start_matches(';'),
        };
        declared_name(comment)
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Place({})", self.offset)
    }
}

/// The comment on the last full lines of `before`, if only blanks follow them.
fn comment_ending(before: &str) -> String {
    let Some(above) = before.trim_end_matches([' ', '\t']).strip_suffix('\n') else {
        return String::new();
    };
    let uncommented = |line| str::trim_start(line).strip_prefix(";;");
    let mut lines: Vec<_> = above.rsplit('\n').map_while(uncommented).collect();
    lines.reverse();
    lines.iter_mut().for_each(|line| *line = line.trim_start_matches(';'));
    if lines.is_empty() {
        lines.extend(block_ending(above).into_iter().flat_map(str::lines));
    }
    // Rules such as `;; ------` only separate.
    let is_rule = |line: &str| line.trim().chars().all(|c| "-=*#~_;/ ".contains(c));
    let lines = lines.into_iter().map(|line| if is_rule(line) { "" } else { line.trim() });
    lines.collect::<Vec<_>>().join("\n").trim().to_owned()
}

/// The inside of the block comment that ends `text`, if it starts a line.
fn block_ending(text: &str) -> Option<&str> {
    let inside = text.trim_end_matches([' ', '\t', '\r']).strip_suffix("-}")?;
    let mut depth = 1;
    let start = inside.as_bytes().windows(2).rposition(|pair| {
        depth += i32::from(pair == b"-}") - i32::from(pair == b"{-");
        depth == 0
    })?;
    let lead = inside[..start].trim_end_matches([' ', '\t']);
    (lead.is_empty() || lead.ends_with('\n')).then(|| &inside[start + 2..])
}

/// The names in a line such as `returns (int a, b)` or just `a, b`, if there are `count` of them.
pub(super) fn listed_names(comment: &str, count: usize) -> Option<Vec<String>> {
    comment.lines().find_map(|line| {
        let lowercase = line.to_ascii_lowercase();
        let lead = ["->", "=>", "returns", "return"]
            .iter()
            .find_map(|lead| Some(lowercase.rfind(lead)? + lead.len()));
        [lead.map(|at| &line[at..]), Some(line)].into_iter().flatten().find_map(|list| {
            let list = list.trim_start_matches([' ', ':']).trim_end_matches([' ', '.']);
            let list = list
                .strip_prefix('(')
                .and_then(|list| list.split_once(')'))
                .map_or(list, |it| it.0);
            let names: Vec<_> = list.split(',').map(declared_name).collect::<Option<_>>()?;
            (names.len() == count).then_some(names)
        })
    })
}

/// The name in `name`, `int name` or `name: int`.
fn declared_name(text: &str) -> Option<String> {
    let name = match text.split_whitespace().collect::<Vec<_>>()[..] {
        [name] => name,
        [ty, name] if TYPE_WORDS.contains(&ty) => name,
        [name, _] => name.strip_suffix(':')?,
        _ => return None,
    };
    let plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_?:'".contains(c));
    (plain && !TYPE_WORDS.contains(&name)).then(|| name.to_owned())
}
