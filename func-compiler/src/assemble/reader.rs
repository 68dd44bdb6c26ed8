//! The position in the program's text. A generated line is printed only if something reads it.

use super::{
    fault::{Fault, Run},
    machine::Machine,
    script::Line,
    value::Bytes,
};
use crate::stack::Listing;
use std::{borrow::Cow, ops::Range};

pub(super) struct Reader<'a> {
    pub(super) listing: &'a Listing,
    pub(super) line: Line,
    /// The text of `line`, once loaded.
    text: Cow<'a, [u8]>,
    /// Past any text while the line is not loaded.
    position: usize,
    /// The rest of the line has been taken as a whole.
    taken: bool,
    /// The line on which the word being run starts, and its bytes there.
    pub(super) word: (Line, Range<usize>),
}

const NOT_LOADED: usize = usize::MAX;

impl<'a> Reader<'a> {
    pub(super) fn new(listing: &'a Listing) -> Self {
        let (line, text) = (Line::Start, Cow::Borrowed(&[][..]));
        Self { listing, line, text, position: NOT_LOADED, taken: false, word: (line, 0..0) }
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

    /// The length of the next token on this line, or 0. It becomes the word that errors point at.
    pub(super) fn start_token(&mut self) -> usize {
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
}

impl Machine<'_> {
    /// Makes the present line readable.
    pub(super) fn load_line(&mut self) -> Run {
        let Reader { listing, line, .. } = self.reader;
        self.reader.text = match line.asm(listing) {
            Some(text) => {
                let text = listing.texts.text(text).as_bytes();
                Cow::Borrowed(if let [text @ .., b'\r'] = text { text } else { text })
            }
            None => Cow::Owned(line.print(listing).into_bytes()),
        };
        self.reader.position = 0;
        self.reader.taken = false;
        self.budget.metered = true;
        self.budget.spend(1 + self.reader.text.len() / 2)
    }

    /// Goes on to the next line in the middle of a word, unless the text has ended.
    fn read_on(&mut self) -> Run<bool> {
        let Some(line) = self.reader.line.next(self.reader.listing) else { return Ok(false) };
        self.reader.line = line;
        self.load_line().map(|()| true)
    }

    /// The next run of characters that are not blank, on this line or a later one.
    pub(super) fn read_name(&mut self) -> Run<Bytes> {
        self.reader.skip_blanks();
        while self.reader.rest().is_empty() {
            if !self.read_on()? {
                return Err(Fault::Unbalanced("it reads past the end of the program").into());
            }
            self.reader.skip_blanks();
        }
        let rest = self.reader.rest();
        let length = rest.iter().position(|byte| matches!(byte, b' ' | b'\t' | b'\r'));
        let name = self.reader.take(length.unwrap_or(rest.len()));
        self.reader.skip_blanks();
        self.budget.spend(8).map(|()| name)
    }

    /// The text up to `delimiter`, which must be on this line and is skipped.
    pub(super) fn read_until(&mut self, delimiter: u8) -> Run<Bytes> {
        let rest = self.reader.rest();
        let mut length = 0;
        while length < rest.len() && rest[length] != delimiter {
            length += 1;
        }
        if length == rest.len() {
            let delimiter = char::from(delimiter).escape_debug().to_string().replace("\\\"", "\"");
            return Err(Fault::literal(format!("its closing `{delimiter}` is not on this line")));
        }
        let text = self.reader.take(length);
        self.reader.take(1);
        Ok(text)
    }

    /// The rest of the line, or if that was just taken, the whole next line.
    pub(super) fn read_line(&mut self) -> Run<Bytes> {
        let mut text = Vec::new();
        if self.reader.taken && self.read_on()? {
            if let Line::Item { index, .. } = self.reader.line {
                self.budget.spend(index)?;
            }
            text = vec![b' '; self.reader.line.indentation(self.reader.listing)];
        }
        text.extend_from_slice(self.reader.rest());
        self.reader.advance(self.reader.rest().len());
        self.reader.taken = true;
        Ok(text.into())
    }
}
