//! What following a program observed: each read of the storage, and each builder.

use super::{
    Reason,
    history::{Premise, Save, SelectorField},
    scenario::{Evidence, Scenario},
    sizes::Sizes,
};
use crate::{arena::id, cell, source::Span, syntax::Name};
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

id!(
    /// The root cell of the storage or of a body, or a cell that a reader reaches from it by references.
    CellId => StoredCell
);
id!(ReadId => Read);
id!(
    /// A builder at one moment: its last piece, which leads back to those before.
    BuilderId => Link
);

impl CellId {
    pub(super) const ROOT: Self = Self(0);
}

/// The most bits and references that a cell holds.
pub(crate) const CELL_BITS: u32 = cell::MAX_BITS as u32;
pub(crate) const CELL_REFS: u32 = cell::MAX_REFS as u32;

/// A kind of field whose width depends on its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Varying {
    Coins,
    VarUint32,
    Address,
    MaybeRef,
    /// A bit, and a field if that is set. Only a body has these.
    Maybe(Optional),
}

/// What a [`Varying::Maybe`] can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Optional {
    Integer { bits: u16, signed: bool },
    Bits(u16),
    Coins,
    Address,
}

impl Optional {
    pub(super) fn form(self) -> Encoding {
        match self {
            Self::Integer { bits, signed } => Encoding::Integer { bits, signed },
            Self::Bits(bits) => Encoding::Bits(bits),
            Self::Coins => Encoding::Varying(Varying::Coins),
            Self::Address => Encoding::Varying(Varying::Address),
        }
    }
}

impl Varying {
    /// The bits of the shortest value. They are all zeros.
    pub(super) fn least_bits(self) -> u16 {
        match self {
            Self::Coins => 4,
            Self::VarUint32 => 5,
            Self::Address => 2,
            Self::MaybeRef | Self::Maybe(_) => 1,
        }
    }
}

/// An integer that is known at compile time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum KnownInt {
    Small(i32),
    /// Of a larger one, only the sign, the number of bits besides it and the lowest 32 are kept.
    Large {
        negative: bool,
        bits: u16,
        low: u32,
    },
}

impl KnownInt {
    pub(crate) fn of(value: &BigInt) -> Self {
        let negative = value.is_negative();
        let bits = || if negative { (value + 1u8).bits() } else { value.bits() } as u16;
        let low = || value.iter_u32_digits().next().unwrap_or(0);
        value
            .to_i32()
            .map_or_else(|| Self::Large { negative, bits: bits(), low: low() }, Self::Small)
    }

    /// The value, if all of it is kept.
    pub(super) fn exact(self) -> Option<i64> {
        match self {
            Self::Small(small) => Some(small.into()),
            Self::Large { negative: false, bits: 32, low } => Some(low.into()),
            Self::Large { .. } => None,
        }
    }

    pub(crate) fn is_negative(self) -> bool {
        matches!(self, Self::Small(..0) | Self::Large { negative: true, .. })
    }

    /// The width of the narrowest integer field that holds it, if any does.
    pub(crate) fn width(self, signed: bool) -> Option<u16> {
        let bits = match self {
            Self::Small(0) => return Some(0),
            Self::Small(small) => 32 - small.max(!small).leading_zeros() as u16,
            Self::Large { bits, .. } => bits,
        };
        (signed || !self.is_negative()).then_some(bits + u16::from(signed))
    }
}

/// A place in a cell. Its bits and its references are read independently of each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Position {
    /// How many fields of variable width come before.
    pub(super) segment: u16,
    /// The bits since the last of those.
    pub(super) offset: u16,
    /// How many references come before, counting those that may be absent.
    pub(super) refs: u16,
}

impl Position {
    /// The place among the bits alone.
    pub(super) fn bits(self) -> (u16, u16) {
        (self.segment, self.offset)
    }

    /// Whether any bit or reference before this place lies beyond `limit`.
    pub(super) fn passes(self, limit: Self) -> bool {
        self.bits() > limit.bits() || self.refs > limit.refs
    }

    /// The last place that passes neither.
    pub(super) fn earlier(self, other: Self) -> Self {
        Self { refs: self.refs.min(other.refs), ..self.min(other) }
    }

    /// The first place that neither passes.
    pub(super) fn later(self, other: Self) -> Self {
        Self { refs: self.refs.max(other.refs), ..self.max(other) }
    }

    /// The place just past a field that starts here.
    pub(super) fn after(self, form: Encoding) -> Self {
        match form {
            Encoding::Integer { bits, .. } | Encoding::Bits(bits) => {
                Self { offset: self.offset.saturating_add(bits), ..self }
            }
            Encoding::Ref => Self { refs: self.refs.saturating_add(1), ..self },
            Encoding::Varying(variable) => Self {
                segment: self.segment.saturating_add(1),
                offset: 0,
                refs: self.refs.saturating_add((variable == Varying::MaybeRef).into()),
            },
        }
    }
}

/// How a field is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Encoding {
    Integer { bits: u16, signed: bool },
    Bits(u16),
    Varying(Varying),
    Ref,
}

/// A slice of the storage: all that follows a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Cursor {
    pub(super) cell: CellId,
    pub(super) at: Position,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Load(Encoding),
    /// A load that does not move on.
    Peek(Encoding),
    /// `end_parse`
    End,
    /// Asks how much is left.
    Measure,
    /// Uses all that is left as one value.
    Rest,
}

/// One thing that is done to a [`Cursor`].
#[derive(Clone, Debug)]
pub(crate) struct Read {
    pub(super) cursor: Cursor,
    pub(super) access: Access,
    pub(super) span: Span,
    /// The condition on stored data under which it happens.
    pub(super) guard: Option<Span>,
    pub(super) premise: Option<Premise>,
    /// Nobody uses the value, so the load only skips.
    pub(super) unused: bool,
    /// The compiler removes the call.
    pub(super) dropped: bool,
    /// It reads a body on a path that never tests for the op.
    pub(super) is_outside_handler: bool,
    /// The read of the bit before it stands for both.
    pub(super) is_part_of_maybe: bool,
    /// Its path has looked at the marker of the scenario's tail.
    pub(super) follows_tail_test: bool,
    /// The names that the value is given.
    pub(super) names: Vec<(NameSource, Name)>,
}

impl Read {
    /// The place just past the field, if this loads one.
    pub(super) fn end(&self) -> Option<Position> {
        let (Access::Load(form) | Access::Peek(form)) = self.access else { return None };
        Some(self.cursor.at.after(form))
    }
}

/// Where a field's name may come from, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum NameSource {
    /// The variable that first receives the value, in the loader or its caller.
    Receiver,
    /// The variable that a writer stores there.
    Saver,
    /// A variable of a function that is handed the slice, and so may load many different fields.
    Helper,
    /// A get-method that returns just this value.
    Getter,
    /// For a body: a variable of a function that is so many calls away from the receiver.
    Local(u16),
    /// A variable that is assigned the value from another. It never names the field.
    Alias,
}

/// Something that keeps a cell's layout from being certain.
#[derive(Clone, Copy, Debug)]
pub(super) struct Obstacle {
    pub(super) cursor: Cursor,
    pub(super) reason: Reason,
    pub(super) message: &'static str,
    pub(super) span: Span,
}

#[derive(Debug, Default)]
pub(crate) struct StoredCell {
    pub(super) reads: Vec<ReadId>,
    pub(super) obstacles: Vec<Obstacle>,
    /// The cells behind its references, by [`Position::refs`].
    pub(super) children: Vec<(u16, CellId)>,
    /// It is used as a cell, and not just opened on the spot.
    pub(super) handed_on: bool,
    /// The variables that hold it, or the slice at its start.
    pub(super) names: Vec<Name>,
    /// The widths of keys with which it is used as a dictionary, each once.
    pub(super) key_widths: Vec<(u16, Span)>,
    pub(super) has_signed_keys: bool,
}

/// What `set_data` or `store_ref` is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Built(BuilderId),
    /// A cell of the storage, as it was loaded.
    Stored(CellId),
    /// A cell from elsewhere, such as a message.
    Foreign,
    /// One of several cells, of which the program has built at least one.
    Mixed,
}

/// One step in filling a builder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Piece {
    /// `begin_cell`
    Start,
    /// Stands for all the steps so far, which are not known.
    Lost(Reason),
    Field(Encoding),
    Number {
        bits: u16,
        signed: bool,
        value: KnownInt,
    },
    Ref(Content),
    /// The rest of a slice of the storage.
    Rest(Cursor),
    /// Likewise, but by way of a global, which may be thought of as the last field.
    KeptRest(Cursor),
    /// A slice of unknown size. On some paths it may be the rest of a slice of the storage.
    AnySlice(Option<Cursor>),
    /// A slice from elsewhere, of which something is known.
    SizedSlice(Sizes),
}

impl Piece {
    /// The field that the piece fills, if it fills just one.
    pub(super) fn form(self) -> Option<Encoding> {
        match self {
            Self::Field(form) => Some(form),
            Self::Number { bits, signed, .. } => Some(Encoding::Integer { bits, signed }),
            Self::Ref(_) => Some(Encoding::Ref),
            _ => None,
        }
    }

    /// The place in the storage from which the piece may be a copy of all that is left.
    pub(super) fn rest(self) -> Option<Cursor> {
        match self {
            Self::Rest(cursor) | Self::KeptRest(cursor) => Some(cursor),
            Self::AnySlice(cursor) => cursor,
            _ => None,
        }
    }

    /// The least room that the piece takes.
    pub(super) fn least(self) -> Size {
        match self.form() {
            Some(Encoding::Integer { bits, .. } | Encoding::Bits(bits)) => {
                Size { bits: bits.into(), refs: 0 }
            }
            Some(Encoding::Varying(variable)) => {
                Size { bits: variable.least_bits().into(), refs: 0 }
            }
            Some(Encoding::Ref) => Size { bits: 0, refs: 1 },
            None => Size::default(),
        }
    }

    /// A piece that stands for either of two, if they fill the same field.
    pub(super) fn join(self, other: Self) -> Option<Self> {
        match (self, other) {
            _ if self == other => Some(self),
            (Self::SizedSlice(a), Self::SizedSlice(b)) => {
                Sizes::either(Some(a), Some(b)).map(Self::SizedSlice)
            }
            (sized @ Self::SizedSlice(_), Self::AnySlice(None))
            | (Self::AnySlice(None), sized @ Self::SizedSlice(_)) => Some(sized),
            // Differing contents leave the reference open.
            (Self::Ref(Content::Built(_) | Content::Mixed), Self::Ref(_))
            | (Self::Ref(_), Self::Ref(Content::Built(_) | Content::Mixed)) => {
                Some(Self::Ref(Content::Mixed))
            }
            (Self::Ref(_), Self::Ref(_)) => Some(Self::Ref(Content::Foreign)),
            _ => self.form().filter(|_| self.form() == other.form()).map(Self::Field),
        }
    }
}

/// A number of bits and of references.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Size {
    pub(crate) bits: u32,
    pub(crate) refs: u32,
}

impl Size {
    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            bits: self.bits.saturating_add(other.bits),
            refs: self.refs.saturating_add(other.refs),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub(super) previous: Option<BuilderId>,
    pub(super) piece: Piece,
    pub(super) span: Span,
    /// The variable that is stored.
    pub(super) name: Option<Name>,
    /// The load of the storage that gave the value.
    pub(super) source: Option<ReadId>,
    /// The number of links before this one.
    pub(super) depth: u16,
    /// The least that the builder holds by now.
    pub(super) least: Size,
}

#[derive(Debug, Default)]
pub(super) struct Trace {
    pub(super) scenario: Scenario,
    pub(super) evidence: Evidence,
    pub(super) cells: Vec<StoredCell>,
    pub(super) reads: Vec<Read>,
    pub(super) links: Vec<Link>,
    pub(super) saves: Vec<Save>,
    pub(super) selectors: Vec<SelectorField>,
    /// The places that open the root cell. No more than two are kept.
    pub(super) openings: Vec<Span>,
    /// A global is given a cell that was built, so a [`Content::Foreign`] may be that cell.
    pub(super) has_built_global: bool,
    /// A `try` that catches the failure of a load.
    pub(super) caught_load: Option<Span>,
    /// A throw or `asm` code may end a run early, and yet with success.
    pub(super) may_quit: bool,
    /// A place that replaces the code.
    pub(super) upgrade: Option<Span>,
    /// A place that may do so along with any save, since it is not known which runs get there.
    pub(super) unseen_upgrade: Option<Span>,
}

impl Trace {
    /// Forgets all that was observed, but keeps the ids of cells and selectors valid.
    pub(super) fn restart(&mut self) {
        for cell in &mut self.cells {
            *cell =
                StoredCell { children: std::mem::take(&mut cell.children), ..Default::default() };
        }
        let (cells, selectors) =
            (std::mem::take(&mut self.cells), std::mem::take(&mut self.selectors));
        *self = Self { scenario: self.scenario, cells, selectors, ..Self::default() };
    }

    /// The links of a builder, from the first.
    pub(super) fn links_of(&self, builder: BuilderId) -> Vec<Link> {
        let ids = std::iter::successors(Some(builder), |&id| self.links[id].previous);
        let mut links: Vec<_> = ids.map(|id| self.links[id]).collect();
        links.reverse();
        links
    }
}

/// A store that throws whenever it runs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FailingStore {
    pub(crate) failure: Failure,
    /// The call that stores.
    pub(crate) span: Span,
    /// If that is in a function that was handed the builder, the call that handed it over.
    pub(crate) via: Option<Span>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Failure {
    /// A constant does not fit an integer field.
    Range { value: KnownInt, bits: u16, signed: bool },
    /// A constant does not fit `Coins`.
    Coins(KnownInt),
    /// No integer field has this width.
    Width { bits: i32, signed: bool },
    /// The cell would hold at least this much.
    Overflow(Size),
}
