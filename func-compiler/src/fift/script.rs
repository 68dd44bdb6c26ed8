//! The listing as the sequence of lines that its Fift text has.
//!
//! An `asm` string is part of that text, and a word in it may read on into the generated lines after
//! it. So the interpreter must be able to find and print any line, though it seldom has to.

use crate::{
    cell::MarkLabel,
    check::TextId,
    source::Span,
    stack::{ConstantPush, Instruction, Listing, ListingItem},
};

/// A line of the program, by its indices in the listing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Line {
    /// Before the first line.
    Start,
    /// `PROGRAM{`
    Begin,
    Declaration(usize),
    Global(usize),
    Opener(usize),
    Item {
        procedure: usize,
        index: usize,
    },
    Closer(usize),
    /// `}END>c`
    End,
}

impl Line {
    /// The line after this one. Stack comments are passed over.
    #[inline(always)]
    pub(crate) fn next(self, listing: &Listing) -> Option<Self> {
        let (procedure, mut index) = match self {
            Self::Item { procedure, index } => (procedure, index + 1),
            Self::Opener(procedure) => (procedure, 0),
            _ => return self.next_outside_body(listing),
        };
        let items = listing.procedures.as_slice()[procedure].items.as_slice();
        while index < items.len() {
            if !matches!(items[index].instruction, Instruction::Comment(_)) {
                return Some(Self::Item { procedure, index });
            }
            index += 1;
        }
        Some(Self::Closer(procedure))
    }

    fn next_outside_body(self, listing: &Listing) -> Option<Self> {
        let procedures = listing.procedures.len();
        let opener = |index| if index < procedures { Self::Opener(index) } else { Self::End };
        let global =
            |index| if index < listing.globals.len() { Self::Global(index) } else { opener(0) };
        let declaration =
            |index| if index < procedures { Self::Declaration(index) } else { global(0) };
        match self {
            Self::Start => Some(Self::Begin),
            Self::Begin => Some(declaration(0)),
            Self::Declaration(index) => Some(declaration(index + 1)),
            Self::Global(index) => Some(global(index + 1)),
            Self::Closer(index) => Some(opener(index + 1)),
            _ => None,
        }
    }

    /// The label for the code of this line: the procedure's index and the item's, each plus one.
    #[inline(always)]
    pub(crate) fn label(self) -> MarkLabel {
        MarkLabel(match self {
            Self::Item { procedure, index } => (procedure as u64 + 1) << 32 | (index as u64 + 1),
            Self::Opener(procedure) | Self::Closer(procedure) => (procedure as u64 + 1) << 32,
            _ => 0,
        })
    }

    /// A line that has this label.
    #[inline(always)]
    pub(crate) fn from_label(MarkLabel(label): MarkLabel) -> Self {
        match ((label >> 32) as usize, label as u32 as usize) {
            (0, _) => Self::End,
            (procedure, 0) => Self::Opener(procedure - 1),
            (procedure, index) => Self::Item { procedure: procedure - 1, index: index - 1 },
        }
    }

    /// The procedure whose definition this line is part of.
    pub(crate) fn procedure(self) -> Option<usize> {
        match self {
            Self::Opener(procedure) | Self::Item { procedure, .. } | Self::Closer(procedure) => {
                Some(procedure)
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn item(self, listing: &Listing) -> Option<&ListingItem> {
        match self {
            Self::Item { procedure, index } => {
                Some(&listing.procedures.as_slice()[procedure].items.as_slice()[index])
            }
            _ => None,
        }
    }

    /// The text, if the line comes from an `asm` string.
    pub(crate) fn asm(self, listing: &Listing) -> Option<TextId> {
        match self.item(listing)?.instruction {
            Instruction::Asm(text) | Instruction::Constant(ConstantPush::Asm(text)) => Some(text),
            _ => None,
        }
    }

    /// The line's `asm` text, or else the source that it was generated for.
    pub(crate) fn span(self, listing: &Listing) -> Option<Span> {
        match self {
            Self::Start | Self::Begin | Self::End => None,
            Self::Global(index) => Some(listing.globals[index].span),
            Self::Declaration(index) | Self::Opener(index) | Self::Closer(index) => {
                Some(listing.procedures[index].declared.span)
            }
            Self::Item { .. } => match self.asm(listing) {
                Some(text) => Some(listing.texts.span(text)),
                None => self.item(listing).map(|item| item.span),
            },
        }
    }

    /// Whether two lines of `asm` strings are there for the same call.
    pub(crate) fn is_same_call(self, other: Self, listing: &Listing) -> bool {
        self.item(listing).map(|item| item.span) == other.item(listing).map(|item| item.span)
    }

    /// The text, without indentation.
    pub(crate) fn print(self, listing: &Listing) -> String {
        let procedures = &listing.procedures;
        match self {
            Self::Start => String::new(),
            Self::Begin => "PROGRAM{".to_owned(),
            Self::Declaration(index) => listing.declaration(&procedures[index]).to_string(),
            Self::Global(index) => format!("DECLGLOBVAR {}", listing.globals[index].name),
            Self::Opener(index) => {
                format!("{} {}", procedures[index].declared.name, procedures[index].opener())
            }
            Self::Item { procedure, index } => {
                listing.line(procedures[procedure].items[index].instruction).to_string()
            }
            Self::Closer(_) => "}>".to_owned(),
            Self::End => "}END>c".to_owned(),
        }
    }

    /// The number of spaces before the line. Finding it takes a step for each earlier item.
    pub(crate) fn indentation(self, listing: &Listing) -> usize {
        let level = match self {
            Self::Start | Self::Begin | Self::End => 0,
            Self::Item { procedure, index } => {
                let items = listing.procedures[procedure].items[..=index].iter().enumerate();
                items.fold(2, |level, (position, item)| match item.instruction {
                    Instruction::Block(word) => {
                        level + usize::from(word.opens() && position < index)
                            - usize::from(word.closes())
                    }
                    _ => level,
                })
            }
            _ => 1,
        };
        2 * level
    }
}
