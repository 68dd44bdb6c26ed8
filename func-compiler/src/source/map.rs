//! The texts of one compilation, laid end to end so that a span is two offsets.

use std::{
    ops::Range,
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

/// A stretch of source text. [`SourceMap::locate`] says where it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    #[inline(always)]
    #[doc(hidden)]
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    /// The empty span just before this one.
    pub(crate) fn before(self) -> Self {
        Self { start: self.start, end: self.start }
    }

    /// The empty span just after this one.
    #[doc(hidden)]
    pub fn after(self) -> Self {
        Self { start: self.end, end: self.end }
    }

    /// The bytes `range` of this span.
    #[doc(hidden)]
    pub fn part(self, range: Range<usize>) -> Self {
        Self { start: self.start + range.start as u32, end: self.start + range.end as u32 }
    }
}

/// Where a source text came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// A file that the [`Loader`](super::Loader) supplied.
    File,
    /// Text given to [`Compiler::text`](crate::Compiler::text).
    Text,
    /// The bundled standard library.
    Bundled,
}

/// One source text.
#[derive(Clone, Debug)]
pub struct SourceFile {
    pub(crate) path: PathBuf,
    pub(crate) text: Arc<String>,
    /// The offset of the text's first byte among all texts.
    pub(crate) start: u32,
    /// The `#include` that first reached the file.
    pub(crate) included_at: Option<Span>,
    pub(crate) origin: Origin,
    /// The parts of `text` that stand for bytes which were not UTF-8, in order.
    pub(crate) undecodable: Vec<Range<u32>>,
    /// Where each line starts, once that has been asked.
    line_starts: OnceLock<Arc<[u32]>>,
}

impl SourceFile {
    /// If lines end in a CR alone, says so: the file may be one long comment, far from any error.
    pub(crate) fn line_end_warning(&self) -> Option<String> {
        let text = self.text.trim_end();
        (!text.contains('\n') && text.contains('\r')).then(|| {
            let path = self.path.display();
            format!("`{path}` is one line, as a CR alone does not end one; save it with LF or CRLF")
        })
    }

    /// Replaces part of the text. Only the last file may change, since later ones would move.
    pub(crate) fn replace(&mut self, range: Range<usize>, text: &str) {
        // The file may have been saved since the range was found.
        if self.text.get(range.clone()).is_none() {
            return;
        }
        let (start, end) = (range.start as u32, range.end as u32);
        Arc::make_mut(&mut self.text).replace_range(range, text);
        self.line_starts.take();
        self.undecodable.retain(|part| part.end <= start || part.start >= end);
        for part in self.undecodable.iter_mut().filter(|part| part.start >= end) {
            let moved = |offset| offset - end + start + text.len() as u32;
            *part = moved(part.start)..moved(part.end);
        }
    }

    /// The line that holds the byte at `offset`, from 1, and where it starts.
    pub(crate) fn line_at(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            let after_breaks = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(after_breaks).collect()
        });
        let line = starts.partition_point(|&start| start as usize <= offset);
        (line, starts[line - 1] as usize)
    }

    /// Whether part of a span stands for bytes that were not UTF-8.
    pub(crate) fn is_undecodable(&self, span: Span) -> bool {
        !self.undecodable.is_empty() && {
            let (start, end) = (span.start - self.start, span.end - self.start);
            let next = self.undecodable.partition_point(|range| range.end <= start);
            self.undecodable.get(next).is_some_and(|range| range.start < end)
        }
    }

    /// The path by which the file was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where the text came from. Only for [`Origin::File`] does the path name a real file.
    pub fn origin(&self) -> Origin {
        self.origin
    }

    /// The decoded text. Text given in memory is unchanged.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text with U+FFFD for bytes that are not UTF-8, where [`Self::text`] has the Latin-1
    /// characters of those bytes.
    pub fn lossy_text(&self) -> String {
        let (mut lossy, mut done) = (String::new(), 0);
        for range in &self.undecodable {
            let (start, end) = (range.start as usize, range.end as usize);
            // A faulty UTF-16 unit has no byte of its own, and any invalid one can stand for it.
            let bytes = self.text[start..end].chars().map(|it| u8::try_from(it).unwrap_or(0xff));
            lossy += &self.text[done..start];
            lossy += &String::from_utf8_lossy(&bytes.collect::<Vec<_>>());
            done = end;
        }
        lossy + &self.text[done..]
    }

    /// The `#include` that first reached this file, unless the user named it.
    pub fn included_at(&self) -> Option<Span> {
        self.included_at
    }
}

/// Where a span lies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Location<'a> {
    /// The file.
    pub file: &'a SourceFile,
    /// The bytes within [`SourceFile::text`].
    pub range: Range<usize>,
    /// The line of the first byte, from 1.
    pub line: usize,
    /// The column of the first byte, in characters, from 1.
    pub column: usize,
}

/// Every source text of a compilation, in the order in which reading started.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    files: Vec<SourceFile>,
}

impl SourceMap {
    /// Adds text held in memory.
    pub(crate) fn add(
        &mut self,
        path: PathBuf,
        text: String,
        included_at: Option<Span>,
    ) -> &mut SourceFile {
        let (index, start) = (self.files.len(), self.size() as u32);
        self.files.push(SourceFile {
            path,
            text: Arc::new(text),
            start,
            included_at,
            origin: Origin::Text,
            undecodable: Vec::new(),
            line_starts: OnceLock::new(),
        });
        &mut self.files[index]
    }

    /// Adds a text in another language, such as a TL-B schema, and gives the span of all of it.
    #[doc(hidden)]
    pub fn add_foreign(&mut self, path: PathBuf, text: String, origin: Origin) -> Span {
        let file = self.add(path, text, None);
        file.origin = origin;
        Span { start: file.start, end: file.start + file.text.len() as u32 }
    }

    /// The offset at which the next text would start.
    pub(crate) fn size(&self) -> usize {
        // The gap keeps the end of one file apart from the start of the next.
        self.files.last().map_or(0, |last| last.start as usize + last.text.len() + 1)
    }

    /// The files.
    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// The bundled standard library, if it was read.
    pub(crate) fn bundled_stdlib(&self) -> Option<&SourceFile> {
        self.files.iter().find(|file| file.origin == Origin::Bundled)
    }

    /// The file that holds a span of this compilation.
    pub(crate) fn file(&self, span: Span) -> &SourceFile {
        &self.files[self.files.partition_point(|file| file.start <= span.start) - 1]
    }

    /// The text of a span of this compilation.
    pub fn text(&self, span: Span) -> &str {
        let file = self.file(span);
        &file.text[(span.start - file.start) as usize..(span.end - file.start) as usize]
    }

    /// What follows a span in its file, from the next word on.
    pub(crate) fn text_after(&self, span: Span) -> &str {
        let file = self.file(span);
        file.text[(span.end - file.start) as usize..].trim_start()
    }

    /// The file, line and column of a span of this compilation.
    pub fn locate(&self, span: Span) -> Location<'_> {
        let file = self.file(span);
        let range = (span.start - file.start) as usize..(span.end - file.start) as usize;
        let (line, line_start) = file.line_at(range.start);
        let column = file.text[line_start..range.start].chars().count() + 1;
        Location { file, range, line, column }
    }
}
