//! Where FunC that a macro has put together stands in its Rust file.
//!
//! A macro pads its text, so that lines and columns are those of the file. That fails for an escape in
//! a string, and for what `macro_rules` substitutes. This literal on line 7 has text on lines 7 and 8:
//!
//! ```text
//! "int f() {\n return 1; }"
//! ```
//!
//! Its placement has two pieces. The second says that the text from 8:1 on is written at 7:13.

use std::{borrow::Cow, ops::Range};

/// A line and a column in characters, both from 1.
type Point = (usize, usize);

/// Characters that follow each other on one line, both in the text and in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Piece {
    in_text: Point,
    in_file: Point,
    length: usize,
}

/// The places of a text in a file. By default they are the text's own.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Placement(Vec<Piece>);

impl Placement {
    /// Takes stretches of the text in their order, each with the line and column at which it is written.
    pub fn new(text: &str, stretches: impl IntoIterator<Item = (Range<usize>, Point)>) -> Self {
        let (mut pieces, mut offset, mut in_text) = (Vec::<Piece>::new(), 0, (1, 1));
        for (bytes, in_file) in stretches {
            in_text = text[offset..bytes.start].chars().fold(in_text, Self::after);
            offset = bytes.start;
            let length = text[bytes].chars().take_while(|&it| it != '\n').count();
            let ends = |it: &Piece| [it.in_text, it.in_file].map(|at| (at.0, at.1 + it.length));
            match pieces.last_mut() {
                Some(last) if ends(last) == [in_text, in_file] => last.length += length,
                _ => pieces.push(Piece { in_text, in_file, length }),
            }
        }
        Self(pieces)
    }

    /// The line and column that follow a character.
    pub fn after((line, column): Point, character: char) -> Point {
        if character == '\n' { (line + 1, 1) } else { (line, column + 1) }
    }

    /// Where a line and column of the text are in the file. What the file does not have is placed at the
    /// end of the piece before it.
    pub fn in_file(&self, point: Point) -> Point {
        let before = self.0.partition_point(|piece| piece.in_text <= point).saturating_sub(1);
        let Some(&Piece { in_text, in_file, length }) = self.0.get(before) else { return point };
        let offset = if point.0 == in_text.0 { point.1.saturating_sub(in_text.1) } else { length };
        (in_file.0, in_file.1 + offset.min(length))
    }

    /// The text with each piece moved to its place, from which excerpts can be taken.
    pub fn arrange<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let Some(height) = self.0.iter().map(|piece| piece.in_file.0).max() else {
            return text.into();
        };
        let own = Vec::from_iter(text.split('\n').map(|line| Vec::from_iter(line.chars())));
        let mut lines = vec![Vec::new(); height];
        for &Piece { in_text, in_file, length } in &self.0 {
            let (line, start) = (&mut lines[in_file.0 - 1], in_file.1 - 1);
            line.resize(line.len().max(start + length), ' ');
            line[start..][..length].copy_from_slice(&own[in_text.0 - 1][in_text.1 - 1..][..length]);
        }
        lines.into_iter().flat_map(|line| line.into_iter().chain(['\n'])).collect()
    }

    /// The form that a recipe has.
    pub(crate) fn numbers(&self) -> String {
        String::from_iter(self.0.iter().map(|Piece { in_text, in_file, length }| {
            format!("{} {} {} {} {length},", in_text.0, in_text.1, in_file.0, in_file.1)
        }))
    }

    #[cfg(feature = "mutation")]
    pub(crate) fn from_numbers(numbers: &str) -> Option<Self> {
        let piece = |numbers: &str| {
            let mut numbers = numbers.split(' ');
            let mut next = || numbers.next()?.parse().ok();
            Some(Piece {
                in_text: (next()?, next()?),
                in_file: (next()?, next()?),
                length: next()?,
            })
        };
        numbers.split_terminator(',').map(piece).collect::<Option<_>>().map(Self)
    }
}
