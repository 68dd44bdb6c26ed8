//! The instructions that put cells together.

use super::{
    Follower, Visit,
    slices::width,
    value::{Known, Tracked, Vicinity},
};
use crate::{
    ir::Op,
    layout::{
        Reason,
        instruction::{CellOp, Datum},
        sizes::Sizes,
        trace::{
            BuilderId, CELL_BITS, CELL_REFS, CellId, Content, Encoding, FailingStore, Failure,
            Link, Piece, Size, Varying,
        },
    },
    source::Span,
};

/// A builder with more pieces than this cannot be a cell's, unless they are empty.
const MOST_LINKS: u16 = 1100;
/// The bits that an amount of `Coins` can have.
const COINS_BITS: u16 = 120;

impl Follower<'_> {
    pub(super) fn building(
        &mut self,
        instruction: CellOp,
        op: &Op,
        visit: &mut Visit<'_>,
    ) -> Option<()> {
        let kind = match instruction {
            CellOp::BeginCell => Known::Builder(self.begin(Piece::Start, Size::default(), op.span)),
            CellOp::EndCell => {
                let builder = self.stack.pop()?;
                Known::Built(self.builder(builder.kind, op.span))
            }
            CellOp::SetData => {
                let cell = self.stack.pop()?;
                if self.follows_body() {
                    self.use_whole(cell, op.span);
                } else if !op.disabled {
                    // Comparing it with the readers will take a step for each piece.
                    if let Known::Built(builder) = cell.kind {
                        self.spend(self.trace.links[builder].depth.into());
                    }
                    let content = self.content(cell);
                    if content != Content::Stored(CellId::ROOT) {
                        self.use_whole(cell, op.span);
                    }
                    self.save(content, op.span, visit);
                }
                return Some(());
            }
            CellOp::Store { datum, builder_on_top } => {
                let bits = match datum {
                    Datum::Integer { .. } => self.stack.pop()?,
                    _ => Tracked::UNKNOWN,
                };
                let (top, below) = (self.stack.pop()?, self.stack.pop()?);
                let (builder, value) = if builder_on_top { (top, below) } else { (below, top) };
                let before = self.builder(builder.kind, op.span);
                let after = self.store(before, datum, value, bits, op.span);
                let overflows = |id: BuilderId| {
                    let least = self.trace.links[id].least;
                    (least.bits > CELL_BITS || least.refs > CELL_REFS)
                        .then_some(Failure::Overflow(least))
                };
                let failure = misfit(datum, value, bits)
                    .or_else(|| overflows(after).filter(|_| overflows(before).is_none()));
                if let Some(failure) = failure.filter(|_| !op.disabled && !visit.doubtful) {
                    self.failing_stores.push(FailingStore {
                        failure,
                        span: op.span,
                        via: visit.via,
                    });
                }
                Known::Builder(after)
            }
            _ => return None,
        };
        self.stack.push(Tracked::of(kind));
        Some(())
    }

    fn store(
        &mut self,
        builder: BuilderId,
        datum: Datum,
        value: Tracked,
        bits: Tracked,
        span: Span,
    ) -> BuilderId {
        let piece = match datum {
            Datum::Integer { signed } => match (width(bits, 256 + u32::from(signed)), value.kind) {
                (None, _) => return self.lost(Reason::Opaque, builder, span),
                (Some(0), _) => return builder,
                (Some(bits), Known::Int(value)) => Piece::Number { bits, signed, value },
                (Some(bits), _) => Piece::Field(Encoding::Integer { bits, signed }),
            },
            Datum::Varying(variable) => Piece::Field(Encoding::Varying(variable)),
            Datum::Ref => Piece::Ref(self.content(value)),
            Datum::Bits => match (value.kind, self.form_of_slice(value)) {
                (Known::Cursor(cursor), _) => Piece::Rest(cursor),
                (Known::Untracked(index), _) => {
                    let part = self.untracked_parts[index as usize];
                    match part.vicinity {
                        Vicinity::AtCursor => Piece::KeptRest(part.obstacle.cursor),
                        Vicinity::AtCursorOrOutside => Piece::AnySlice(Some(part.obstacle.cursor)),
                        Vicinity::Anywhere => {
                            self.use_whole(value, span);
                            return self.lost(Reason::Branches, builder, part.obstacle.span);
                        }
                    }
                }
                (_, Some(Encoding::Bits(0))) => return builder,
                (_, Some(form)) => Piece::Field(form),
                (Known::Sized(sizes), _) => Piece::SizedSlice(sizes),
                (_, None) => Piece::AnySlice(None),
            },
            Datum::Builder => {
                let other = self.builder(value.kind, span);
                let links = self.trace.links_of(other);
                self.spend(links.len());
                return links.into_iter().fold(builder, |builder, link| match link.piece {
                    Piece::Start => builder,
                    Piece::Lost(_) => {
                        let least = self.trace.links[builder].least.plus(link.least);
                        self.begin(link.piece, least, link.span)
                    }
                    _ => self.append(builder, link),
                });
            }
        };
        self.use_whole(value, span);
        let source = match value.kind {
            Known::Loaded(read) | Known::Cell(_, Some(read)) => Some(read),
            _ => None,
        };
        let link = Link { piece, span, name: value.name, source, ..self.trace.links[builder] };
        let stored = self.append(builder, link);
        // A cell that was just built is not null, so its reference is certain to be there.
        if let (Datum::Varying(Varying::MaybeRef), Known::Built(_) | Known::Cell(..)) =
            (datum, value.kind)
        {
            self.trace.links[stored].least.refs += 1;
        }
        stored
    }

    fn content(&mut self, cell: Tracked) -> Content {
        match cell.kind {
            Known::Built(builder) => Content::Built(builder),
            Known::Cell(cell, _) => Content::Stored(cell),
            _ => Content::Foreign,
        }
    }

    /// The builder behind a value, or else one of unknown content.
    fn builder(&mut self, kind: Known, span: Span) -> BuilderId {
        match kind {
            Known::Builder(builder) | Known::Built(builder) => builder,
            _ => self.begin(Piece::Lost(Reason::Opaque), Size::default(), span),
        }
    }

    fn begin(&mut self, piece: Piece, least: Size, span: Span) -> BuilderId {
        self.add(Link { previous: None, piece, span, name: None, source: None, depth: 0, least })
    }

    /// A builder of unknown content that holds at least as much as `builder`.
    fn lost(&mut self, reason: Reason, builder: BuilderId, span: Span) -> BuilderId {
        self.begin(Piece::Lost(reason), self.trace.links[builder].least, span)
    }

    /// Adds the piece of `link` to a builder.
    fn append(&mut self, builder: BuilderId, link: Link) -> BuilderId {
        let Link { depth, least, .. } = self.trace.links[builder];
        if depth >= MOST_LINKS {
            return self.lost(Reason::Opaque, builder, link.span);
        }
        let least = least.plus(link.piece.least());
        self.add(Link { previous: Some(builder), depth: depth + 1, least, ..link })
    }

    fn add(&mut self, link: Link) -> BuilderId {
        self.trace.links.push(link);
        BuilderId(self.trace.links.len() as u32 - 1)
    }

    /// A built cell is parsed. If it holds a copy of the storage, that is parsed unseen.
    pub(super) fn lose_copies(&mut self, builder: BuilderId, span: Span) {
        let links = self.trace.links_of(builder);
        self.spend(links.len());
        for link in links {
            if let Some(cursor) = link.piece.rest() {
                self.lose(Tracked::of(Known::Cursor(cursor)), span);
            }
        }
    }

    /// The size of a builder that has only fields of fixed width.
    pub(super) fn built_size(&self, builder: BuilderId) -> Option<Sizes> {
        let is_fixed = |link: &Link| {
            link.piece == Piece::Start
                || matches!(link.piece.form(), Some(Encoding::Integer { .. } | Encoding::Bits(_)))
        };
        let bits = self.trace.links[builder].least.bits.try_into().ok()?;
        self.trace.links_of(builder).iter().all(is_fixed).then(|| Sizes::of(Encoding::Bits(bits)))
    }

    /// A builder that stands for either of two. It is the first one, if that already does.
    pub(super) fn join_builders(&mut self, a: Known, b: Known, span: Span) -> BuilderId {
        let (a, b) = (self.builder(a, span), self.builder(b, span));
        if let Some(joined) = self.join_alike(a, b) {
            return joined;
        }
        let (first, second) = (self.trace.links[a], self.trace.links[b]);
        let least = Size {
            bits: first.least.bits.min(second.least.bits),
            refs: first.least.refs.min(second.least.refs),
        };
        if matches!(first.piece, Piece::Lost(_)) && first.least == least {
            return a;
        }
        self.begin(Piece::Lost(Reason::Branches), least, span)
    }

    /// Joins two builders that hold the same fields, with whatever values.
    fn join_alike(&mut self, first: BuilderId, second: BuilderId) -> Option<BuilderId> {
        let (mut a, mut b) = (first, second);
        let mut joined = Vec::new();
        let mut is_first = true;
        while a != b && self.spend(1) {
            let (ours, theirs) = (self.trace.links[a], self.trace.links[b]);
            if (ours.piece, theirs.piece) == (Piece::Start, Piece::Start) {
                break;
            }
            let piece = ours.piece.join(theirs.piece).filter(|_| ours.depth == theirs.depth)?;
            (a, b) = (ours.previous?, theirs.previous?);
            is_first &= piece == ours.piece && ours.least.refs <= theirs.least.refs;
            joined.push(Link { piece, source: None, ..ours });
        }
        if is_first {
            return Some(first);
        }
        Some(joined.into_iter().rev().fold(a, |builder, link| self.append(builder, link)))
    }
}

/// Why a store must fail whatever the builder holds, if it must.
fn misfit(datum: Datum, value: Tracked, bits: Tracked) -> Option<Failure> {
    match (datum, value.kind, bits.small()) {
        (Datum::Integer { signed }, _, Some(bits))
            if !(0..=256 + i32::from(signed)).contains(&bits) =>
        {
            Some(Failure::Width { bits, signed })
        }
        (Datum::Integer { signed }, Known::Int(value), Some(bits)) => {
            let bits = bits as u16;
            value.width(signed).is_none_or(|it| it > bits).then_some(Failure::Range {
                value,
                bits,
                signed,
            })
        }
        (Datum::Varying(Varying::Coins), Known::Int(value), _) => {
            value.width(false).is_none_or(|it| it > COINS_BITS).then_some(Failure::Coins(value))
        }
        _ => None,
    }
}
