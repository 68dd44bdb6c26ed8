//! The position in the program's text, and the words' ways of reading from it.
//!
//! A generated line is printed only if something reads it.

use super::{
    cost,
    error::{FiftError, FiftResult},
    meter::Meter,
    script::Line,
    value::Bytes,
};
use crate::{
    source::{Loader, SourceMap},
    stack::Listing,
};
use std::{borrow::Cow, io, ops::Range, path::Path};

/// Whether Fift reads a name as one piece.
pub(crate) fn is_one_token(name: &str) -> bool {
    let mut rest = name.as_bytes();
    while let [byte, tail @ ..] = rest {
        if matches!(byte, b' ' | b'\t' | b'\r' | b'\n') {
            return false;
        }
        rest = tail;
    }
    !name.is_empty()
}

pub(super) struct Reader<'a> {
    listing: &'a Listing,
    sources: &'a SourceMap,
    loader: &'a dyn Loader,
    line: Line,
    /// The text of `line`, once loaded.
    text: Cow<'a, [u8]>,
    /// Past any text while the line is not loaded.
    position: usize,
    /// The rest of the line has been taken as a whole.
    taken: bool,
    /// The line on which the word being run starts, and its bytes there.
    word: (Line, Range<usize>),
}

const NOT_LOADED: usize = usize::MAX;

impl<'a> Reader<'a> {
    pub(super) fn new(
        listing: &'a Listing,
        sources: &'a SourceMap,
        loader: &'a dyn Loader,
    ) -> Self {
        let (line, text, word) = (Line::Start, Cow::Borrowed(&[][..]), (Line::Start, 0..0));
        Self { listing, sources, loader, line, text, position: NOT_LOADED, taken: false, word }
    }

    #[inline(always)]
    pub(super) fn listing(&self) -> &'a Listing {
        self.listing
    }

    pub(super) fn sources(&self) -> &'a SourceMap {
        self.sources
    }

    #[inline(always)]
    pub(super) fn line(&self) -> Line {
        self.line
    }

    pub(super) fn word(&self) -> (Line, Range<usize>) {
        self.word.clone()
    }

    /// Moves to a line without loading it. It reads as empty.
    #[inline(always)]
    pub(super) fn go_to(&mut self, line: Line) {
        self.line = line;
        self.word = (line, 0..0);
        self.position = NOT_LOADED;
        self.taken = false;
    }

    /// What is left of the line.
    #[inline(always)]
    pub(super) fn rest(&self) -> &[u8] {
        if self.position == NOT_LOADED { &[] } else { self.text.split_at(self.position).1 }
    }

    pub(super) fn whole_line(&self) -> &[u8] {
        if self.position == NOT_LOADED { &[] } else { &self.text }
    }

    pub(super) fn advance(&mut self, count: usize) {
        if count > 0 {
            self.position += count;
        }
    }

    pub(super) fn skip_blanks(&mut self) {
        let (mut rest, mut count) = (self.rest(), 0);
        while let [b' ' | b'\t' | b'\r', tail @ ..] = rest {
            (rest, count) = (tail, count + 1);
        }
        self.advance(count);
    }

    /// The length of the next word on this line, or 0. Errors point at it from now on.
    #[inline]
    pub(super) fn start_word(&mut self) -> usize {
        self.skip_blanks();
        let (rest, mut length) = (self.rest(), 0);
        while length < rest.len() && !matches!(rest[length], b' ' | b'\t') {
            length += 1;
        }
        if length > 0 {
            self.word = (self.line, self.position..self.position + length);
        }
        length
    }

    /// Takes `length` bytes, which errors then point at along with the word that read them.
    fn take(&mut self, length: usize) -> Bytes {
        let text = self.rest()[..length].into();
        self.advance(length);
        if length > 0 && self.word.0 == self.line {
            self.word.1.end = self.position;
        }
        text
    }

    /// Makes the present line readable.
    pub(super) fn load_line(&mut self, meter: &mut Meter) -> FiftResult {
        let (listing, line) = (self.listing, self.line);
        self.text = match line.asm(listing) {
            Some(text) => {
                let text = listing.texts.text(text).as_bytes();
                Cow::Borrowed(if let [text @ .., b'\r'] = text { text } else { text })
            }
            None => Cow::Owned(line.print(listing).into_bytes()),
        };
        self.position = 0;
        self.taken = false;
        meter.start();
        meter.spend(cost::load_line(self.text.len()))
    }

    /// Goes on to the next line in the middle of a word, unless the text has ended.
    fn read_on(&mut self, meter: &mut Meter) -> FiftResult<bool> {
        let Some(line) = self.line.next(self.listing) else { return Ok(false) };
        self.line = line;
        self.load_line(meter).map(|()| true)
    }

    /// The next run of characters that are not blank, on this line or a later one.
    pub(super) fn read_name(&mut self, meter: &mut Meter) -> FiftResult<Bytes> {
        self.skip_blanks();
        while self.rest().is_empty() {
            if !self.read_on(meter)? {
                return Err(FiftError::Unbalanced("it reads past the end of the program").into());
            }
            self.skip_blanks();
        }
        let rest = self.rest();
        let length = rest.iter().position(|byte| matches!(byte, b' ' | b'\t' | b'\r'));
        let name = self.take(length.unwrap_or(rest.len()));
        self.skip_blanks();
        meter.spend(cost::READ_NAME).map(|()| name)
    }

    /// The text up to `delimiter`, which must be on this line and is skipped.
    pub(super) fn read_until(&mut self, delimiter: u8) -> FiftResult<Bytes> {
        let rest = self.rest();
        let mut length = 0;
        while length < rest.len() && rest[length] != delimiter {
            length += 1;
        }
        if length == rest.len() {
            let delimiter = char::from(delimiter).escape_debug().to_string().replace("\\\"", "\"");
            return Err(FiftError::literal(format!(
                "its closing `{delimiter}` is not on this line"
            )));
        }
        let text = self.take(length);
        self.take(1);
        Ok(text)
    }

    /// The rest of the line, or if that was just taken, the whole next line.
    pub(super) fn read_line(&mut self, meter: &mut Meter) -> FiftResult<Bytes> {
        let mut text = Vec::new();
        if self.taken && self.read_on(meter)? {
            if let Line::Item { index, .. } = self.line {
                meter.spend(index)?;
            }
            text = vec![b' '; self.line.indentation(self.listing)];
        }
        text.extend_from_slice(self.rest());
        self.advance(self.rest().len());
        self.taken = true;
        Ok(text.into())
    }

    /// Reads a file that the present word names. It looks beside the FunC source first, since a
    /// macro's working directory is not the user's choice.
    pub(super) fn read_file(&self, name: &Path) -> io::Result<Vec<u8>> {
        let text = self.word.0.asm(self.listing);
        let source = text.map(|text| self.sources.file(self.listing.texts.span(text)));
        let beside = source.and_then(|source| source.path().parent()).map(|it| it.join(name));
        match beside.filter(|path| path != name).map(|path| self.loader.read(&path)) {
            Some(Err(error)) if error.kind() == io::ErrorKind::NotFound => self.loader.read(name),
            Some(content) => content,
            None => self.loader.read(name),
        }
    }
}
