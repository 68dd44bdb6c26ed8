//! A rough reading of an `asm` line as words between blanks, for finding the one to point at.

use std::ops::Range;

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
