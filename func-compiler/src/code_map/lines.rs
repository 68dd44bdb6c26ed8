//! Lines and columns for many spans. [`SourceMap::locate`] reads the file anew for each.

use super::model::SourcePlace;
use crate::source::{SourceFile, SourceMap, Span};

pub(super) struct LineIndex<'a> {
    files: &'a [SourceFile],
    /// Made for a file when it is first needed.
    layouts: Vec<Option<FileLayout>>,
    /// The file of the last span, which is usually that of the next.
    recent: usize,
}

/// Offsets within one file, ascending.
struct FileLayout {
    line_starts: Vec<u32>,
    /// The bytes that continue a character, and so take no column.
    continuations: Vec<u32>,
}

impl<'a> LineIndex<'a> {
    pub(super) fn new(sources: &'a SourceMap) -> Self {
        let files = sources.files();
        Self { files, layouts: files.iter().map(|_| None).collect(), recent: 0 }
    }

    /// The place of `span`, with the line and column of `focus`, which lies in it.
    pub(super) fn place(&mut self, span: Span, focus: u32) -> SourcePlace {
        let is_later =
            self.recent + 1 < self.files.len() && self.files[self.recent + 1].start <= span.start;
        if is_later || span.start < self.files[self.recent].start {
            self.recent = self.files.partition_point(|file| file.start <= span.start) - 1;
        }
        let file = &self.files[self.recent];
        let layout = match &mut self.layouts.as_mut_slice()[self.recent] {
            Some(layout) => layout,
            none => none.insert(FileLayout::of(file.text())),
        };
        let (starts, skipped) = (layout.line_starts.as_slice(), layout.continuations.as_slice());
        let focus = focus - file.start;
        let line = count_below(starts, focus + 1);
        let line_start = starts[line - 1];
        let skipped = count_below(skipped, focus) - count_below(skipped, line_start);
        SourcePlace {
            file: self.recent,
            line,
            column: (focus - line_start) as usize - skipped + 1,
            range: (span.start - file.start) as usize..(span.end - file.start) as usize,
            span,
        }
    }
}

// These are `while` loops because iterators are several times slower in unoptimised builds.

impl FileLayout {
    fn of(text: &str) -> Self {
        let (mut line_starts, mut continuations) = (vec![0], Vec::new());
        let mut rest = text.as_bytes();
        while let [byte, tail @ ..] = rest {
            match *byte {
                b'\n' => line_starts.push((text.len() - tail.len()) as u32),
                0x80..0xC0 => continuations.push((text.len() - rest.len()) as u32),
                _ => {}
            }
            rest = tail;
        }
        Self { line_starts, continuations }
    }
}

fn count_below(ascending: &[u32], limit: u32) -> usize {
    let (mut low, mut high) = (0, ascending.len());
    while low < high {
        let middle = (low + high) >> 1;
        if ascending[middle] < limit { low = middle + 1 } else { high = middle }
    }
    low
}
