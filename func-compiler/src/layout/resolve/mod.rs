//! Compares all reads and writes of the storage, and gives its layout or the reason against one.
//!
//! The readers speak first, since they decide what the bits mean. Each writer is then laid over
//! their [outline](outline::Outline), which it may extend but not contradict. For example:
//!
//! ```text
//! a reader:    skip_bits(64)                load_msg_addr
//! another:     load_uint(32)
//! a writer:    store_uint(32)  store_int(32)  store_slice     store_ref
//! the layout:  uint32          int32          MsgAddress      ^Cell
//! ```
//!
//! The same is done for each cell that a reader opens by a reference. Where that fails for any
//! reason but a contradiction, the field stays `^Cell`, which is true whatever the cell holds.

mod body;
mod ending;
mod forms;
mod inside;
mod names;
mod outline;
mod readers;
mod swaps;
mod tail;
mod unread;
mod writers;

use super::{
    Field, FieldType, Inside, Layout, Mismatch, MismatchKind, NoLayout, Reason,
    history::SaveId,
    places::Places,
    trace::{CellId, Encoding, Position, Trace, Varying},
};
use crate::{check::Program, collections::Map, diagnostic::wording, source::Span, syntax::Name};
pub(super) use body::body;
pub(super) use inside::{look_inside, look_inside_body};
pub(super) use names::identifier;
use names::{FieldKey, NameCandidates};
use outline::{Assertion, Claim, End, Outline};
pub(super) use tail::least_size;
use writers::Written;

/// How many references deep a layout goes. Deeper cells are left open.
const MOST_NESTING: usize = 16;
/// How many disagreements are described for one cell.
const MOST_DISAGREEMENTS: usize = 32;

/// A reason against a cell's layout.
struct Problem {
    /// The fields before this position are not affected.
    at: Position,
    reason: Reason,
    message: String,
    span: Span,
    related: Option<(Span, String)>,
    /// Set if a writer is certain to contradict a reader.
    mismatch: Option<MismatchKind>,
}

/// What is known of one cell so far.
struct CellResolver<'a> {
    program: &'a Program,
    trace: &'a Trace,
    cell: CellId,
    outline: Outline,
    names: NameCandidates,
    problems: Vec<Problem>,
    /// The places where all that is left is used as one value.
    rests: Vec<(Position, Span)>,
    /// A writer of unknown content. One for the present code goes before one for the next.
    unfollowed: Option<Written>,
    /// Such content may be a cell that the program builds itself, with whatever fields.
    has_unseen_builder: bool,
    /// How far each writer gets, if that is known.
    written_extents: Vec<(Written, Option<Position>)>,
    /// The constants that writers save in fields of fixed width.
    constants: Vec<Claim>,
    /// How far the readers alone get.
    read_extent: Position,
    /// How far readers show the fields' types, those that the compiler removes included.
    loaded_extent: Position,
    /// Otherwise a writer that contradicts one reader may be meant for another.
    readers_agree: bool,
    /// Where the cell ends if it lacks its optional tail.
    short_end: Option<Position>,
    /// A reader or a writer shows that it does end there.
    is_short_end_shown: bool,
    /// What the writers put behind each reference, by [`Position::refs`].
    contents: Map<u16, Vec<Written>>,
    places: &'a Places<'a>,
}

/// The outcome for one cell.
struct Resolved {
    /// The fields before the first problem.
    fields: Vec<Field>,
    end: Option<Span>,
    has_end_parse: bool,
    problems: Vec<Problem>,
    /// The index of the field that says whether there is a tail.
    flag: Option<usize>,
}

pub(super) fn storage<'a>(
    program: &'a Program,
    trace: &'a Trace,
    places: &'a Places<'a>,
) -> (Result<Layout, NoLayout>, Vec<Mismatch>) {
    let saves = (0..).zip(&trace.saves);
    let saves =
        saves.map(|(id, it)| Written { content: it.content, span: it.span, save: SaveId(id) });
    let mut resolver =
        CellResolver::new(program, trace, places, CellId::ROOT, &Vec::from_iter(saves));
    if let Some(Written { span, save, .. }) = resolver.unfollowed {
        // Data that comes with new code says nothing about this code's.
        let message = match (trace.saves[save].upgrade, resolver.outline.end) {
            (Some(_), Some(_)) => None,
            (_, Some(_)) => Some("what is saved here is not known"),
            (_, None) => Some(
                "what is saved here is not known, and nothing else shows where the storage ends",
            ),
        };
        if let Some(message) = message {
            resolver.object(resolver.outline.extent(), Reason::Opaque, message, span);
        }
    }
    let resolved = resolver.finish(0, false);
    let problems = &resolved.problems;

    // A layout that branches explains any disagreement.
    let is_explained = problems.iter().any(|problem| problem.reason == Reason::Branches);
    let mismatch = |problem: &Problem| {
        let (kind, span) = (problem.mismatch?, problem.span);
        Some(Mismatch {
            kind,
            message: problem.message.clone(),
            span,
            reader: problem.related.clone()?,
        })
    };
    let mismatches = problems.iter().filter(|_| !is_explained).filter_map(mismatch).collect();
    let is_used = |layout: &Layout| layout.fields.iter().any(|field| field.ty != FieldType::Rest);
    let storage = resolved.conclude(places);
    (
        storage.and_then(|it| if is_used(&it) { Ok(it) } else { Err(NoLayout::default()) }),
        mismatches,
    )
}

impl Resolved {
    /// Names the fields of a root cell, and gives them or the best reason against them.
    fn conclude(self, places: &Places<'_>) -> Result<Layout, NoLayout> {
        let Self { mut fields, end, has_end_parse, problems, flag } = self;
        names::make_unique(&mut fields);
        tail::name_flag(&mut fields, flag);
        let rank = |it: &Problem| (it.reason != Reason::Branches, it.mismatch.is_none());
        match problems.into_iter().min_by_key(rank) {
            Some(Problem { reason, message, span, related, .. }) => Err(NoLayout {
                reason,
                message,
                span: Some(places.narrow(span)),
                related: related.map(|(span, what)| (places.narrow(span), what)),
                known: fields,
            }),
            None => Ok(Layout { fields, end, has_end_parse }),
        }
    }
}

impl<'a> CellResolver<'a> {
    fn new(
        program: &'a Program,
        trace: &'a Trace,
        places: &'a Places<'a>,
        cell: CellId,
        contents: &[Written],
    ) -> Self {
        let mut resolver = Self {
            program,
            trace,
            places,
            cell,
            outline: Outline::default(),
            names: NameCandidates::default(),
            problems: Vec::new(),
            rests: Vec::new(),
            unfollowed: None,
            has_unseen_builder: false,
            written_extents: Vec::new(),
            constants: Vec::new(),
            read_extent: Position::default(),
            loaded_extent: Position::default(),
            readers_agree: true,
            is_short_end_shown: false,
            short_end: tail::short_end(trace).filter(|_| cell == CellId::ROOT),
            contents: Map::default(),
        };
        for obstacle in &trace.cells[cell].obstacles {
            resolver.object(obstacle.cursor.at, obstacle.reason, obstacle.message, obstacle.span);
        }
        let reads = trace.cells[cell].reads.iter().map(|&id| &trace.reads[id]);
        let (dropped, reads): (Vec<_>, Vec<_>) = reads.partition(|read| read.dropped);
        reads.iter().chain(&dropped).for_each(|read| resolver.names.add_read(read));
        resolver.readers(&reads);
        resolver.read_extent = resolver.outline.extent();
        resolver.readers_agree = resolver.problems.is_empty();
        let (for_next_code, contents): (Vec<_>, Vec<_>) =
            contents.iter().partition(|it| trace.saves[it.save].upgrade.is_some());
        resolver.writers(&contents);
        resolver.dropped_reads(&dropped);
        resolver.writers_for_next_code(&for_next_code);
        resolver.other_ends(&reads, &dropped);
        resolver.unread_fields(&dropped);
        if resolver.problems.is_empty() && trace.scenario.body.is_some() {
            resolver.swapped_loads(&reads);
        }
        // A disagreement is the better reason, and may be a mistake to warn of.
        if resolver.problems.is_empty() && trace.scenario.body.is_none() {
            resolver.shorter_forms(&[reads, dropped].concat());
            resolver.untyped_constants();
        }
        resolver
    }

    fn object(&mut self, at: Position, reason: Reason, message: &str, span: Span) {
        let message = message.to_owned();
        self.problems.push(Problem { at, reason, message, span, related: None, mismatch: None });
    }

    /// An objection that two places show together.
    fn object_with(
        &mut self,
        at: Position,
        reason: Reason,
        message: &str,
        span: Span,
        (other, what): (Span, &str),
    ) {
        let (message, related) = (message.to_owned(), Some((other, what.to_owned())));
        self.problems.push(Problem { at, reason, message, span, related, mismatch: None });
    }

    /// Notes that the cell may have several forms.
    fn branch(&mut self, at: Position, message: &str, span: Span, related: (Span, &str)) {
        self.object_with(at, Reason::Branches, message, span, related);
    }

    /// Notes that `new` contradicts `old`. It is `certain` if nothing about `new` was assumed.
    fn disagree(&mut self, new: Assertion, old: Assertion, certain: bool) {
        let parts = |side| match side {
            Assertion::Claim(Claim { at, span, by_writer, .. })
            | Assertion::End(End { at, span, by_writer }) => (at, span, by_writer),
        };
        let ((new_at, span, by_writer), (old_at, old_span, old_by_writer)) =
            (parts(new), parts(old));
        let kind = match (new, old) {
            (Assertion::End(_), _) => MismatchKind::TooShort,
            (_, Assertion::End(_)) => MismatchKind::TooLong,
            (Assertion::Claim(new), Assertion::Claim(old)) => match (new.form, old.form) {
                (Encoding::Integer { bits: saved, .. }, Encoding::Integer { bits, signed })
                    if new_at.bits() == old_at.bits() =>
                {
                    MismatchKind::Integer { bits, signed, differs_in_width: saved != bits }
                }
                _ => MismatchKind::OtherField,
            },
        };
        let (first, second) = (self.describe_access(new, true), self.describe_access(old, false));
        self.problems.push(Problem {
            at: new_at.earlier(old_at),
            reason: Reason::Disagrees,
            message: format!("{first} here, but {second} elsewhere"),
            span,
            related: Some((old_span, format!("{second} here"))),
            mismatch: (certain && self.readers_agree && by_writer && !old_by_writer)
                .then_some(kind),
        });
    }

    /// Whether more disagreements would add nothing, but cost time.
    fn has_enough_problems(&self) -> bool {
        self.problems.len() > self.trace.cells[self.cell].obstacles.len() + MOST_DISAGREEMENTS
    }

    /// An assertion in words.
    fn describe_access(&self, side: Assertion, is_latest: bool) -> String {
        match side {
            Assertion::End(End { by_writer: true, .. }) => "the saved data ends".into(),
            Assertion::End(_) => "the data must end".into(),
            Assertion::Claim(claim) => {
                let verb = if claim.by_writer { "saved" } else { "loaded" };
                let ty = field_type(claim.form);
                match self.names.of_side(&claim, is_latest) {
                    Some(name) => format!("`{}` is {verb} as `{ty}`", self.shown(name)),
                    None => format!("`{ty}` is {verb}"),
                }
            }
        }
    }

    fn shown(&self, name: Name) -> String {
        wording::shown(self.program.names.text(name))
    }

    /// The cell `is_copied` if one that leads to it is used whole.
    fn finish(mut self, depth: usize, is_copied: bool) -> Resolved {
        let is_copied = is_copied || self.trace.cells[self.cell].handed_on;
        let mut limit = self.problems.iter().map(|problem| problem.at).reduce(Position::earlier);
        if self.has_enough_problems() {
            // Some readers and writers were not compared.
            limit = Some(Position::default());
        }
        let first_copied = self.rests.iter().map(|(at, _)| at.refs).min();
        let (mut fields, claims) = (Vec::new(), self.outline.fields());
        for claim in &claims {
            let mut inside = Inside::default();
            let ty = match claim.form {
                _ if limit.is_some_and(|limit| claim.passes(limit)) => break,
                Encoding::Ref => {
                    let is_copied = is_copied || first_copied.is_some_and(|it| it <= claim.at.refs);
                    match self.nested(claim.at, depth, is_copied) {
                        Ok(inner) => FieldType::Nested(inner),
                        Err(first) => {
                            inside.fields = first;
                            names::make_unique(&mut inside.fields);
                            FieldType::Ref
                        }
                    }
                }
                form => field_type(form),
            };
            let span = if claim.by_writer { self.places.narrow(claim.span) } else { claim.span };
            let is_unread = self.trace.scenario.body.is_some() && claim.passes(self.read_extent);
            fields.push(Field {
                inside,
                is_unread,
                ..self.field(FieldKey::of(claim.at, claim.form), ty, span)
            });
        }
        let extent = self.outline.extent();
        let mut end = self.outline.end.map(|end| end.span);
        if let Some(span) = self.rest().filter(|_| limit.is_none()) {
            let span = self.places.narrow(span);
            fields.push(self.field(FieldKey::Rest(extent), FieldType::Rest, span));
            end = Some(span);
        }
        let flag = self.short_end.and_then(|at| self.split_off_tail(at, &claims, &mut fields));
        let has_end_parse = self.outline.end.is_some_and(|end| !end.by_writer);
        Resolved { fields, end, has_end_parse, problems: self.problems, flag }
    }

    fn field(&self, key: FieldKey, ty: FieldType, span: Span) -> Field {
        let (name, variable) = self.names.choose(key, &self.program.names).unzip();
        let aliases = self.names.aliases(key).map(|it| self.program.names.text(it).to_owned());
        let (aliases, inside) = (aliases.collect(), Default::default());
        Field {
            name: name.unwrap_or_default(),
            variable,
            ty,
            span,
            aliases,
            inside,
            is_unread: false,
        }
    }

    /// The fields behind a reference, if they are certain and are all that it can hold. The error
    /// has those with which its readers start.
    fn nested(
        &mut self,
        at: Position,
        depth: usize,
        is_copied: bool,
    ) -> Result<Vec<Field>, Vec<Field>> {
        let children = &self.trace.cells[self.cell].children;
        let child = children.iter().find(|&&(index, _)| index == at.refs && depth < MOST_NESTING);
        let Some(&(_, cell)) = child.filter(|it| !self.trace.cells[it.1].reads.is_empty()) else {
            return Err(Vec::new());
        };
        let contents = self.contents.get_mut(&at.refs).map(std::mem::take).unwrap_or_default();
        let resolver = CellResolver::new(self.program, self.trace, self.places, cell, &contents);
        let is_whole = resolver.is_whole(is_copied);
        let Resolved { mut fields, problems, .. } = resolver.finish(depth + 1, is_copied);
        if problems.is_empty() && is_whole {
            return Ok(fields);
        }
        if problems.iter().all(|problem| problem.reason == Reason::Disagrees) {
            self.problems.extend(problems);
        }
        fields.retain(|field| field.ty != FieldType::Rest);
        Err(fields)
    }
}

fn field_type(form: Encoding) -> FieldType {
    match form {
        Encoding::Integer { bits, signed: false } => FieldType::Uint(bits),
        Encoding::Integer { bits, signed: true } => FieldType::Int(bits),
        Encoding::Bits(bits) => FieldType::Bits(bits),
        Encoding::Varying(Varying::Coins) => FieldType::Coins,
        Encoding::Varying(Varying::VarUint32) => FieldType::VarUint32,
        Encoding::Varying(Varying::Address) => FieldType::Address,
        Encoding::Varying(Varying::MaybeRef) => FieldType::MaybeRef,
        Encoding::Varying(Varying::Maybe(inner)) => {
            FieldType::Maybe(field_type(inner.form()).into())
        }
        Encoding::Ref => FieldType::Ref,
    }
}
