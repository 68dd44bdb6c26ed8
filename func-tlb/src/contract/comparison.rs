//! One constructor of a schema against the fields that the contract loads.
//!
//! A cell keeps its bits and its references apart, so `a:^Cell b:uint8` and `b:uint8 a:^Cell` are the
//! same layout. Each of the two is therefore compared by itself. The schema may say more than the code
//! (`^Config` for a `load_ref`) or less (`^Cell` for a cell that is opened), but nothing else.
//!
//! What it says of such a cell is compared with what the code reads there, in `references`. A handler
//! must suit some form of each piece that has several, which `forms` tries in turn.
//!
//! Two addresses that have changed places differ in no type, so `names` compares the names too.

mod forms;
mod references;

use super::{
    names::{self, Place},
    pieces::{ADDRESS_BITS, Content, Flattener, Forms, Piece, Reading},
};
use crate::{Schema, codes};
use forms::Reach;
use func_compiler::{
    Diagnostic, Span,
    layout::{Field, FieldType, Layout, NoLayout},
};

/// What the schema is compared with.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Counterpart {
    Storage,
    /// It has no writer to confirm its loads, which may take a field apart or stop inside it.
    Handler,
}

pub(super) struct Comparison<'a> {
    schema: &'a Schema,
    pub(super) name: &'a str,
    counterpart: Counterpart,
    /// Without a certain one, only the first fields are compared.
    pub(super) layout: &'a Result<Layout, NoLayout>,
    /// The pieces of the cells that were compared.
    places: Vec<Place<'a>>,
    /// The first piece that could not be compared.
    pub(super) gap: Option<Gap>,
    /// The fields may be only the first ones of their cell, and a piece that varies ends the comparison.
    is_partial: bool,
    /// The warning for the first reference that the contract opens in a way that was not compared.
    pub(super) hidden: Option<Diagnostic>,
    /// The references whose content the schema describes, and the contract does not show.
    pub(super) unopened: Vec<String>,
    /// How many forms of pieces have been tried.
    forms_tried: usize,
}

pub(super) struct Gap {
    pub(super) name: String,
    pub(super) span: Span,
    /// The piece before it in its cell.
    pub(super) after: Option<String>,
}

/// The two parts of a cell.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Bits,
    References,
}

impl Side {
    fn has_piece(self, piece: &Piece<'_>) -> bool {
        match &piece.content {
            Content::Reference(_) => self == Self::References,
            Content::Varying(forms) if !forms.all.is_empty() => {
                forms.all.iter().flatten().any(|it| self.has_piece(it))
            }
            Content::MaybeReference(_)
            | Content::Dictionary(_)
            | Content::Rest
            | Content::Varying(_) => true,
            Content::Fixed(0, _) => false,
            _ => self == Self::Bits,
        }
    }

    fn has_field(self, field: &Field) -> bool {
        match field.ty {
            FieldType::Ref | FieldType::Nested(_) => self == Self::References,
            FieldType::MaybeRef | FieldType::Rest => true,
            _ => self == Self::Bits,
        }
    }
}

/// Where the schema declares a cell, the fields that are loaded from it, and where the code shows its end.
type LoadedCell<'f, 'a> = (Span, &'f [&'a Field], Option<Span>);

/// Why the comparison of one side of a cell has stopped short.
enum Stop<'a> {
    Differs(Box<Diagnostic>),
    /// A handler's field reaches a piece that has several forms.
    AtForms(&'a Field),
}

impl<'a> Comparison<'a> {
    pub(super) fn new(
        schema: &'a Schema,
        name: &'a str,
        counterpart: Counterpart,
        layout: &'a Result<Layout, NoLayout>,
    ) -> Self {
        let has_tail = |it: &Field| matches!(it.ty, FieldType::Tail { .. });
        let is_partial = counterpart == Counterpart::Handler
            || layout.as_ref().ok().is_none_or(|it| it.fields.iter().any(has_tail));
        Self {
            schema,
            name,
            counterpart,
            layout,
            places: Vec::new(),
            gap: None,
            is_partial,
            hidden: None,
            unopened: Vec::new(),
            forms_tried: 0,
        }
    }

    /// The first difference. With an optional tail, the schema may have either form.
    pub(super) fn difference(&mut self, pieces: &[Piece<'a>], owner: Span) -> Option<Diagnostic> {
        let (fields, end) = match self.layout {
            Ok(layout) => (&layout.fields, layout.end),
            Err(no_layout) => (&no_layout.known, None),
        };
        let mut compare = |fields: Vec<&'a Field>, end| {
            *self = Self::new(self.schema, self.name, self.counterpart, self.layout);
            self.cell(pieces, owner, &fields, end).or_else(|| self.misplaced_name())
        };
        let error = compare(Field::with_tail(fields).collect(), end)?;
        match fields.split_last() {
            Some((Field { ty: FieldType::Tail { .. }, span, .. }, head)) => {
                compare(head.iter().collect(), Some(*span)).map(|_| error)
            }
            _ => Some(error),
        }
    }

    fn cell(
        &mut self,
        pieces: &[Piece<'a>],
        owner: Span,
        fields: &[&'a Field],
        end: Option<Span>,
    ) -> Option<Diagnostic> {
        self.first_difference(pieces, (owner, fields, end)).map(|(_, error)| error)
    }

    /// A difference, and the index of the piece at which it shows.
    fn first_difference(
        &mut self,
        pieces: &[Piece<'a>],
        cell: LoadedCell<'_, 'a>,
    ) -> Option<(usize, Diagnostic)> {
        let known_places = self.places.len();
        let mut partners = vec![None; pieces.len()];
        let stops =
            [Side::Bits, Side::References].map(|side| self.side(side, pieces, &mut partners, cell));
        let difference = match stops.into_iter().flatten().min_by_key(|(index, _)| *index) {
            Some((index, Stop::AtForms(field))) => {
                self.places.truncate(known_places);
                return self.in_any_form(pieces, index, field, cell);
            }
            Some((index, Stop::Differs(error))) => Some((index, *error)),
            None => None,
        };
        let is_unchecked = |&index: &usize| {
            partners[index].is_none()
                && !matches!(pieces[index].content, Content::Rest | Content::Fixed(0, _))
        };
        if let Some(index) = (0..pieces.len()).find(is_unchecked) {
            let Piece { name, span, .. } = pieces[index].clone();
            let after = pieces[..index].last().map(|piece| piece.name.clone());
            self.gap.get_or_insert(Gap { name, span, after });
        }
        let places = pieces.iter().zip(partners);
        self.places.extend(places.map(|(piece, field)| Place::new(&piece.name, piece.span, field)));
        difference
    }

    /// Notes in `partners` the field that each piece is a part of.
    fn side(
        &mut self,
        side: Side,
        all: &[Piece<'a>],
        partners: &mut [Option<&'a Field>],
        (owner, fields, end): LoadedCell<'_, 'a>,
    ) -> Option<(usize, Stop<'a>)> {
        let differs = |index, error| Some((index, Stop::Differs(Box::new(error))));
        let (indices, pieces): (Vec<_>, Vec<_>) =
            all.iter().enumerate().filter(|(_, piece)| side.has_piece(piece)).unzip();
        let mut next = 0;
        let is_handler = self.counterpart == Counterpart::Handler;
        for &field in fields.iter().filter(|field| side.has_field(field)) {
            let is_open = match pieces.get(next).map(|piece| &piece.content) {
                Some(Content::Varying(Forms { optional: Some(_), .. }))
                    if matches!(field.ty, FieldType::Maybe(_)) =>
                {
                    false
                }
                Some(Content::Varying(_)) => self.is_partial,
                Some(Content::Rest) => true,
                // The handler has loaded its bit alone.
                Some(Content::MaybeReference(_) | Content::Dictionary(_))
                    if side == Side::References =>
                {
                    partners[indices[next]].is_some_and(|it| it.ty != FieldType::MaybeRef)
                }
                _ => false,
            };
            let is_misplaced =
                is_handler && is_open && is_inline_for(field, &pieces[next..], fields, partners);
            if field.ty == FieldType::Rest {
                return None;
            }
            if is_open && !is_misplaced {
                let has_forms = is_handler && self.can_try_forms(pieces[next], field);
                return has_forms.then(|| (indices[next], Stop::AtForms(field)));
            }
            let label = format!("the contract has `{field}` here");
            let Some(piece) = pieces.get(next) else {
                if field.is_unread {
                    return None;
                }
                let unread = all.iter().zip(&*partners).find(|(_, partner)| partner.is_none());
                let error = match unread.filter(|_| is_handler && side == Side::References) {
                    Some((piece, _)) => self.error(
                        piece.span,
                        &format!("it has `{}`, and not the reference `{field}`", piece.name),
                    ),
                    None => self.error(owner, &format!("it lacks the field `{field}`")),
                };
                return differs(all.len(), error.with_related(field.span, label));
            };
            if let (FieldType::Nested(inner), Content::Reference(inside)) =
                (&field.ty, &piece.content)
            {
                let pieces = Flattener::of_cell(self.schema, piece, inside);
                if let Some(error) =
                    self.cell(&pieces, piece.span, &Vec::from_iter(inner), Some(field.span))
                {
                    return differs(indices[next], error);
                }
            }
            let reach = match covered(&field.ty, &pieces[next..]) {
                Some(count) => Some(Reach::Covers(count)),
                None => forms::reach(&field.ty, &pieces[next..]).filter(|_| is_handler),
            };
            let count = match reach {
                Some(Reach::Covers(count)) => count,
                Some(Reach::Enters(passed)) => {
                    let has_forms = self.can_try_forms(pieces[next + passed], field);
                    return has_forms.then(|| (indices[next + passed], Stop::AtForms(field)));
                }
                None if is_handler && takes_apart(&field.ty, &pieces[next..]) => return None,
                None => return differs(indices[next], self.should_be(piece, field)),
            };
            if side == Side::References
                && let Some(error) = self.reference(piece, field)
            {
                return differs(indices[next], error);
            }
            indices[next..next + count].iter().for_each(|&index| partners[index] = Some(field));
            next += count;
        }
        // In some form, a piece may have nothing on this side.
        let is_surplus = |piece: &&&Piece<'_>| match &piece.content {
            Content::Varying(forms) if is_handler => {
                !forms.all.is_empty()
                    && forms.all.iter().all(|form| {
                        form.iter().any(|it| {
                            side.has_piece(it)
                                && !matches!(it.content, Content::Varying(_) | Content::Rest)
                        })
                    })
            }
            other => !matches!(other, Content::Rest),
        };
        let surplus = pieces.get(next).filter(is_surplus)?;
        let error = self.error(surplus.span, &format!("the contract has no `{}`", surplus.name));
        differs(indices[next], error.with_related(end?, "the cell ends here, without it"))
    }

    fn should_be(&self, piece: &Piece<'_>, field: &Field) -> Diagnostic {
        let error = self.error(piece.span, &format!("`{}` should be `{}`", piece.name, field.ty));
        error.with_related(field.span, format!("the contract has `{field}` here"))
    }

    fn misplaced_name(&self) -> Option<Diagnostic> {
        let (place, field, variable, namesake) = names::misplaced(&self.places)?;
        let difference = format!(
            "`{}` stands where the contract has `{}`, and `{}` stands elsewhere",
            place.name, variable, namesake.name
        );
        let error = self.error(place.span, &difference);
        Some(error.with_related(field.span, format!("the contract has `{field}` here")).with_help(
            "declare the fields in the contract's order, or rename them if the order is right",
        ))
    }

    fn error(&self, span: Span, difference: &str) -> Diagnostic {
        let (code, other) = match self.counterpart {
            Counterpart::Storage => (codes::STORAGE_MISMATCH, "the contract's storage"),
            Counterpart::Handler => (codes::MESSAGE_MISMATCH, "what its handler reads"),
        };
        Diagnostic::error(code, span, format!("`{}` differs from {other}: {difference}", self.name))
    }
}

fn width(field: &FieldType) -> Option<u16> {
    match *field {
        FieldType::Uint(bits) | FieldType::Int(bits) | FieldType::Bits(bits) => Some(bits),
        _ => None,
    }
}

/// Whether a load may be the first step in reading an address or an amount by hand, or skips one.
fn takes_apart(field: &FieldType, pieces: &[&Piece<'_>]) -> bool {
    let is_address = |piece: &&Piece<'_>| matches!(piece.content, Content::Address { .. });
    match (field, &pieces[0].content) {
        (FieldType::Bits(ADDRESS_BITS..), _) if pieces.iter().any(is_address) => true,
        // Its tag, then its anycast bit, then its workchain.
        (_, Content::Address { .. }) => matches!(width(field), Some(1..=3 | 11)),
        (_, Content::VarUint(16)) => width(field) == Some(4),
        _ => false,
    }
}

/// Whether the first piece, which could hold anything, has in line what a handler loads as the
/// reference `field`. That is so only if the handler reads none of its bits.
fn is_inline_for(
    field: &Field,
    pieces: &[&Piece<'_>],
    fields: &[&Field],
    partners: &[Option<&Field>],
) -> bool {
    let is_placed = |it: &Field| partners.iter().flatten().any(|other| std::ptr::eq(*other, it));
    let mut bits = fields.iter().filter(|it| it.ty != FieldType::Rest && Side::Bits.has_field(it));
    let has_reference = pieces.iter().any(|it| matches!(it.content, Content::Reference(_)));
    let has_its_name = pieces[0].name.eq_ignore_ascii_case(&field.name);
    matches!(field.ty, FieldType::Ref | FieldType::Nested(_))
        && bits.all(|it| is_placed(it))
        && match pieces[0].content {
            Content::Varying(_) => has_its_name || !has_reference,
            Content::Rest => has_its_name,
            _ => false,
        }
}

/// How many of the pieces, of which there is at least one, make up one loaded field.
fn covered(field: &FieldType, pieces: &[&Piece<'_>]) -> Option<usize> {
    use {
        Content::Fixed,
        Reading::{Flags, Raw, Signed, Unsigned},
    };
    let fits = match (field, &pieces[0].content) {
        (&FieldType::Bits(bits), _) => {
            return adding_up(bits, pieces.iter().map(|it| it.content.width()));
        }
        (&(FieldType::Uint(bits) | FieldType::Int(bits)), Fixed(_, Flags)) => {
            let flags = pieces.iter().take_while(|it| matches!(it.content, Fixed(_, Flags)));
            return adding_up(bits, flags.map(|it| it.content.width()));
        }
        // A single bit is a flag, whether it is taken as 1 or as -1.
        (FieldType::Uint(1) | FieldType::Int(1), Fixed(1, _)) => true,
        (&FieldType::Uint(bits), &Fixed(width, Unsigned | Raw))
        | (&FieldType::Int(bits), &Fixed(width, Signed | Raw)) => width == bits.into(),
        (FieldType::Maybe(inner), Content::Varying(Forms { optional: Some(piece), .. })) => {
            covered(inner, &[piece]).is_some()
        }
        (FieldType::Coins, Content::VarUint(16))
        | (FieldType::VarUint32, Content::VarUint(32))
        | (FieldType::Address, Content::Address { .. })
        | (FieldType::Ref | FieldType::Nested(_), Content::Reference(_))
        | (FieldType::MaybeRef, Content::MaybeReference(_) | Content::Dictionary(_)) => true,
        _ => false,
    };
    fits.then_some(1)
}

/// How many of the first widths add up to `bits`.
fn adding_up(bits: u16, widths: impl Iterator<Item = Option<u128>>) -> Option<usize> {
    let mut left = u128::from(bits);
    for (index, width) in widths.enumerate() {
        left = left.checked_sub(width?)?;
        if left == 0 {
            return Some(index + 1);
        }
    }
    None
}
