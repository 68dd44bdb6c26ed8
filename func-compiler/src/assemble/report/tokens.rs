//! A rough reading of an `asm` line as words between blanks, for finding the one to point at.

use crate::{fift::Line, source::Span, stack::Listing};
use std::ops::Range;

/// A piece of an `asm` line, with where it is in the source.
pub(super) struct AsmPiece<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
    /// The rest of the line, on each side.
    pub(super) before: &'a str,
    pub(super) after: &'a str,
}

impl<'a> AsmPiece<'a> {
    /// The bytes `range` of the line, or all of it if those are not whole characters.
    pub(super) fn of(listing: &'a Listing, line: Line, range: Range<usize>) -> Option<Self> {
        let id = line.asm(listing)?;
        let (text, span) = (listing.texts.text(id), listing.texts.span(id));
        let range = if text.get(range.clone()).is_some() { range } else { 0..text.len() };
        // Decoding the file may have changed the length.
        let is_verbatim = (span.end - span.start) as usize == text.len();
        let span = if is_verbatim { span.part(range.clone()) } else { span };
        let (before, after) = (&text[..range.start], &text[range.end..]);
        Some(Self { text: &text[range], span, before, after })
    }

    pub(super) fn whole(listing: &'a Listing, line: Line) -> Option<Self> {
        let text = listing.texts.text(line.asm(listing)?);
        let start = text.len() - text.trim_start().len();
        Self::of(listing, line, start..text.trim_end().len().max(start))
    }
}

/// What it costs to look through a line that has failed, which a program may do at every call.
pub(super) const STEPS_PER_BYTE: usize = 64;

/// The words up to a `//` comment, each with its bytes in the line.
pub(super) fn of(line: &str) -> impl Iterator<Item = (&str, Range<usize>)> {
    let placed = line.split([' ', '\t', '\r']).scan(0, |start, word| {
        let range = *start..*start + word.len();
        *start = range.end + 1;
        Some((word, range))
    });
    placed.filter(|(word, _)| !word.is_empty()).take_while(|(word, _)| *word != "//")
}

/// The first word that closes what the line has not opened, or else the last that stays open.
pub(super) fn unmatched(
    line: &str,
    opens: fn(&str) -> bool,
    closes: fn(&str) -> bool,
) -> Option<Range<usize>> {
    let mut open = Vec::new();
    for (word, range) in of(line) {
        if closes(word) && open.pop().is_none() {
            return Some(range);
        }
        open.extend(opens(word).then_some(range));
    }
    open.pop()
}

/// Whether later lines may rely on a word that this one defines.
pub(super) fn may_define_words(line: &[u8]) -> bool {
    const DEFINERS: &str =
        "constant variable create recursive namespace @Def @def reg DECL NEWPROC";
    of(&String::from_utf8_lossy(line)).any(|(word, _)| {
        matches!(word, ":" | "::" | ":_" | "::_" | "=:" | "2=:")
            || DEFINERS.split(' ').any(|definer| word.contains(definer))
    })
}
