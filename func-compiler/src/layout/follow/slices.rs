//! The instructions that take cells apart.

use super::{
    Follower, Visit,
    assumptions::load_from_header,
    taint::{NARROW_BITS, Selector, Taint},
    value::{Known, Tracked},
};
use crate::{
    ir::Op,
    layout::{
        OpField, Reason,
        history::{SelectorField, SelectorId},
        instruction::{CellOp, Datum, Yields},
        sizes::Sizes,
        trace::{
            Access, CELL_BITS, CellId, Cursor, Encoding, Obstacle, Position, Read, ReadId,
            StoredCell, Varying,
        },
    },
    source::Span,
};

impl Follower<'_> {
    pub(super) fn parsing(
        &mut self,
        instruction: CellOp,
        op: &Op,
        visit: &mut Visit<'_>,
    ) -> Option<()> {
        match instruction {
            CellOp::GetData if self.follows_body() => self.stack.push(Tracked::UNKNOWN),
            CellOp::GetData => {
                (self.activity.uses_storage, self.activity.gets_data) = (true, true);
                let root = Tracked::of(Known::Cell(CellId::ROOT, None));
                self.stack.push(Tracked { taint: Taint::Stored, ..root });
            }
            CellOp::PushBits(bits) => {
                self.stack.push(Tracked::of(Known::Shaped(Encoding::Bits(bits))))
            }
            CellOp::MyAddress => {
                self.stack.push(Tracked::of(Known::Shaped(Encoding::Varying(Varying::Address))));
            }
            CellOp::BeginParse => {
                let cell = self.stack.pop()?;
                if let (Known::Cell(CellId::ROOT, _), false) = (cell.kind, op.disabled) {
                    self.open_root(op.span, visit);
                }
                let kind = match self.referenced(cell).map_or(cell.kind, |it| Known::Cell(it, None))
                {
                    Known::Cell(cell, _) => Known::Cursor(Cursor { cell, at: Position::default() }),
                    Known::Untracked(_) | Known::Header(_) => cell.kind,
                    Known::Built(builder) => {
                        self.lose_copies(builder, op.span);
                        self.built_size(builder).map_or(Known::Unknown, Known::Sized)
                    }
                    _ => Known::Unknown,
                };
                self.stack.push(Tracked { kind, name: None, taint: cell.taint });
            }
            CellOp::EndParse => {
                let slice = self.stack.pop()?;
                self.read(slice, Access::End, op, visit);
            }
            CellOp::Measure(measure) => {
                let slice = self.stack.pop()?;
                if !op.disabled {
                    if self.assumed_size(slice, measure, op.span, visit) {
                        return Some(());
                    }
                    self.read(slice, Access::Measure, op, visit);
                }
                let result = Tracked::unknown(slice.taint.narrowed());
                self.stack.extend((0..measure.results()).map(|_| result));
            }
            CellOp::Load(datum, leaves) => self.load(datum, leaves, op, visit)?,
            _ => return None,
        }
        Some(())
    }

    fn open_root(&mut self, span: Span, visit: &mut Visit<'_>) {
        let openings = &mut self.trace.openings;
        if openings.len() < 2 && !openings.contains(&span) {
            openings.push(span);
        }
        // A helper may be given other constants by each caller.
        visit.follows_opening = visit.via.is_none();
    }

    /// The taint of a value that the field at `cursor` decides.
    pub(super) fn selector(&mut self, cursor: Cursor, is_narrow: bool) -> Taint {
        let fields = &mut self.trace.selectors;
        let field = *self.selectors.entry(cursor).or_insert_with(|| {
            fields.push(SelectorField { cursor, test: None });
            SelectorId(fields.len() as u32 - 1)
        });
        Taint::Selector(Selector { field, is_narrow, is_exact: true })
    }

    fn load(&mut self, datum: Datum, leaves: Yields, op: &Op, visit: &mut Visit<'_>) -> Option<()> {
        let form = match datum {
            Datum::Integer { signed } => width(self.stack.pop()?, 256 + u32::from(signed))
                .map(|bits| Encoding::Integer { bits, signed }),
            Datum::Bits => width(self.stack.pop()?, CELL_BITS).map(Encoding::Bits),
            Datum::Varying(variable) => Some(Encoding::Varying(variable)),
            Datum::Ref | Datum::Builder => Some(Encoding::Ref),
        };
        let slice = self.stack.pop()?;
        let mut value = match form {
            Some(form @ (Encoding::Bits(_) | Encoding::Varying(Varying::Address))) => {
                Known::Shaped(form)
            }
            _ => Known::Unknown,
        };
        let (mut rest, mut taint) = (Known::Unknown, slice.taint);
        match (slice.kind, form) {
            (_, Some(Encoding::Integer { bits: 0, .. } | Encoding::Bits(0))) => rest = slice.kind,
            (Known::Body, Some(Encoding::Integer { bits, .. })) if !op.disabled => {
                self.op_reads.push(OpField { bits, span: op.span });
            }
            (Known::Cursor(cursor), None) if !op.disabled => {
                let message = "the width of this field is not a constant that a field can have";
                self.obstruct(Obstacle { cursor, reason: Reason::Opaque, message, span: op.span });
            }
            (Known::Header(offset), Some(form)) => (value, rest) = load_from_header(offset, form),
            (Known::Cursor(cursor), Some(form)) if self.overruns(cursor, form, op, visit) => {}
            (Known::Cursor(cursor), Some(form)) if self.is_flag_of_maybe(cursor, form) => {
                let whole = Encoding::Varying(Varying::MaybeRef);
                self.read(slice, Access::Peek(whole), op, visit);
                taint = self.selector(cursor, true);
                // The reference, if there is one, is still to come.
                let at = Position { refs: cursor.at.refs, ..cursor.at.after(whole) };
                visit.path.reach.advance(Cursor { at: cursor.at.after(whole), ..cursor });
                self.activity.loads = true;
                rest = Known::Cursor(Cursor { at, ..cursor });
            }
            (Known::Cursor(cursor), Some(form)) => {
                let access =
                    if leaves == Yields::Value { Access::Peek(form) } else { Access::Load(form) };
                let read = self.read(slice, access, op, visit)?;
                self.trace.reads[read].unused = leaves == Yields::Rest;
                value = match form {
                    Encoding::Ref => Known::Cell(self.child(cursor), Some(read)),
                    _ => Known::Loaded(read),
                };
                let is_narrow = matches!(
                    form,
                    Encoding::Integer { bits: ..=NARROW_BITS, .. } | Encoding::Bits(..=NARROW_BITS)
                );
                match self.assumed_field(cursor, form, visit) {
                    Some(assumed) => (value, taint) = (assumed, Taint::None),
                    None => taint = self.selector(cursor, is_narrow),
                }
                let after = Cursor { at: cursor.at.after(form), ..cursor };
                if form == Encoding::Varying(Varying::MaybeRef) && self.saved_references.is_some() {
                    // To test whether the cell is there says nothing about its form.
                    (value, taint) = (Known::Cell(self.child(cursor), Some(read)), Taint::None);
                }
                visit.path.reach.advance(after);
                self.activity.loads = true;
                rest = Known::Cursor(after);
            }
            (Known::Untracked(index), _) if !op.disabled => {
                self.obstruct(self.untracked_parts[index as usize].obstacle)
            }
            _ => {}
        }
        if leaves != Yields::Rest {
            self.stack.push(Tracked { kind: value, name: None, taint });
        }
        if leaves != Yields::Value {
            self.stack.push(Tracked { kind: rest, name: None, taint: slice.taint });
        }
        Some(())
    }

    /// Whether a load takes only the first bit of what another takes as a `Maybe ^Cell`.
    fn is_flag_of_maybe(&mut self, cursor: Cursor, form: Encoding) -> bool {
        match form {
            Encoding::Integer { bits: 1, .. } | Encoding::Bits(1) => {
                *self.maybe_refs.entry(cursor).or_insert(false)
            }
            Encoding::Varying(Varying::MaybeRef) => {
                self.is_stale |= self.maybe_refs.insert(cursor, true) == Some(false);
                false
            }
            _ => false,
        }
    }

    /// The cell behind the next reference.
    fn child(&mut self, cursor: Cursor) -> CellId {
        let cells = &mut self.trace.cells;
        let children = &cells[cursor.cell].children;
        if let Some(&(_, child)) = children.iter().find(|&&(index, _)| index == cursor.at.refs) {
            return child;
        }
        let (child, siblings) = (CellId(cells.len() as u32), children.len());
        cells[cursor.cell].children.push((cursor.at.refs, child));
        cells.push(StoredCell::default());
        self.spend(siblings);
        child
    }

    /// Notes an access, if the slice is one of the storage.
    fn read(
        &mut self,
        slice: Tracked,
        access: Access,
        op: &Op,
        visit: &mut Visit<'_>,
    ) -> Option<ReadId> {
        match slice.kind {
            Known::Cursor(cursor) => {
                let read = self.note(cursor, access, op.span);
                self.trace.reads[read].guard = visit.guard.map(|guard| guard.span);
                self.trace.reads[read].premise = visit.premise();
                self.trace.reads[read].dropped = op.disabled;
                self.trace.reads[read].follows_tail_test = visit.has_asked_for_tail();
                self.hold_back(read, visit);
                Some(read)
            }
            Known::Untracked(index) if !op.disabled => {
                self.obstruct(self.untracked_parts[index as usize].obstacle);
                None
            }
            _ => None,
        }
    }

    fn note(&mut self, cursor: Cursor, access: Access, span: Span) -> ReadId {
        let id = ReadId(self.trace.reads.len() as u32);
        self.trace.reads.push(Read {
            cursor,
            access,
            span,
            guard: None,
            premise: None,
            unused: false,
            dropped: false,
            is_outside_handler: false,
            is_part_of_maybe: false,
            follows_tail_test: false,
            names: Vec::new(),
        });
        self.trace.cells[cursor.cell].reads.push(id);
        self.activity.uses_storage = true;
        id
    }

    /// Notes that a cell or slice is used as one value, without being parsed.
    pub(super) fn use_whole(&mut self, value: Tracked, span: Span) {
        let Some(cursor) = self.cursor_behind(value) else { return };
        let is_reference = cursor.cell != CellId::ROOT
            && cursor.at == Position::default()
            && !matches!(value.kind, Known::Cursor(_));
        if is_reference {
            self.trace.cells[cursor.cell].handed_on = true;
        } else {
            self.note(cursor, Access::Rest, span);
        }
    }

    /// The sizes that a slice is known to have on some paths.
    pub(super) fn sizes(&self, value: Tracked) -> Option<Sizes> {
        match value.kind {
            Known::Sized(sizes) => Some(sizes),
            _ => self.form_of_slice(value).map(Sizes::of),
        }
    }

    /// What a slice holds, if that is exactly one field.
    pub(super) fn form_of_slice(&self, value: Tracked) -> Option<Encoding> {
        let form = match value.kind {
            Known::Shaped(form) => form,
            Known::Loaded(read) => match self.trace.reads[read].access {
                Access::Load(form) | Access::Peek(form) => form,
                _ => return None,
            },
            _ => return None,
        };
        matches!(form, Encoding::Bits(_) | Encoding::Varying(Varying::Address)).then_some(form)
    }
}

/// The value, if it is a constant from 0 to `most`.
pub(super) fn width(value: Tracked, most: u32) -> Option<u16> {
    u16::try_from(value.small()?).ok().filter(|&bits| u32::from(bits) <= most)
}
