//! A schema's storage type against the fields that the contract loads.
//!
//! A cell keeps its bits and its references apart, so `a:^Cell b:uint8` and `b:uint8 a:^Cell` are the
//! same layout. Each of the two is therefore compared by itself. The schema may say more than the code
//! (`^Config` for a `load_ref`) or less (`^Cell` for a cell that is opened), but nothing else.
//!
//! What it says of such a cell is compared with what the code reads there, in `references`.
//!
//! Two addresses that have changed places differ in no type, so `names` compares the names too.

mod references;

use super::{
    names::{self, Place},
    pieces::{Content, Flattener, Piece, Reading},
};
use crate::{Constructor, Schema, codes};
use func_compiler::{
    Diagnostic, Interface, Span,
    layout::{Field, FieldType, NoLayout},
};

/// The outcome of [`check_storage`].
#[derive(Debug)]
pub enum StorageCheck {
    /// The schema has what the contract loads and stores.
    Agrees,
    /// It has, but also describes what these references hold, which could not be compared: the
    /// entries of a dictionary, or a cell that the contract never opens.
    AgreesOutside(Vec<String>),
    /// They agree as far as they could be compared. The warning says how far that is.
    InPart(Diagnostic),
    /// The error shows the first difference.
    Differs(Diagnostic),
}

impl StorageCheck {
    /// The warning or the error.
    pub fn diagnostic(&self) -> Option<Diagnostic> {
        match self {
            Self::Agrees | Self::AgreesOutside(_) => None,
            Self::InPart(diagnostic) | Self::Differs(diagnostic) => Some(diagnostic.clone()),
        }
    }
}

/// Compares the type with the index `storage` with what the contract loads.
pub fn check_storage(schema: &Schema, storage: usize, contract: &Interface) -> StorageCheck {
    let ty = &schema.types[storage];
    let (mut first_warning, mut unopened) = (None, Vec::new());
    for constructor in &ty.constructors {
        let obstacle = contract.storage.as_ref().err();
        let mut comparison = Comparison {
            schema,
            name: &ty.name,
            obstacle,
            is_partial: obstacle.is_some(),
            places: Vec::new(),
            gap: None,
            hidden: None,
            unopened: Vec::new(),
        };
        let (fields, end) = match &contract.storage {
            Ok(layout) => (&layout.fields, layout.end),
            Err(no_layout) => (&no_layout.known, None),
        };
        let pieces = Flattener::of_constructor(schema, constructor);
        let difference = comparison.cell(&pieces, constructor.span, fields, end);
        if let Some(error) = difference.or_else(|| comparison.misplaced_name()) {
            return StorageCheck::Differs(error);
        }
        let warning = comparison.warning(constructor, &pieces);
        first_warning = first_warning.or(warning).or(comparison.hidden);
        unopened.append(&mut comparison.unopened);
    }
    match first_warning {
        Some(warning) => StorageCheck::InPart(warning),
        None if unopened.is_empty() => StorageCheck::Agrees,
        None => StorageCheck::AgreesOutside(unopened),
    }
}

/// The warning for a type that is not taken for the storage only because of its case.
pub fn misspelt_storage(schema: &Schema, name: &str) -> Option<Diagnostic> {
    let ty = schema.types.iter().find(|ty| ty.is_declared && ty.name.eq_ignore_ascii_case(name))?;
    let message = format!(
        "`{}` was not checked against the contract, since it is not called `{name}`",
        ty.name
    );
    let help = format!("rename it, or give the option `storage` the value `{}`", ty.name);
    let span = ty.constructors.first()?.span;
    Some(Diagnostic::warning(codes::STORAGE_UNCHECKED, span, message).with_help(help))
}

struct Comparison<'a> {
    schema: &'a Schema,
    name: &'a str,
    obstacle: Option<&'a NoLayout>,
    /// The fields are only the first ones of their cell, and a piece that varies ends the comparison.
    is_partial: bool,
    /// The pieces of the cells that were compared.
    places: Vec<Place<'a>>,
    /// The first piece that could not be compared.
    gap: Option<Gap>,
    /// The warning for the first reference that the contract opens in a way that was not compared.
    hidden: Option<Diagnostic>,
    /// The names for [`StorageCheck::AgreesOutside`].
    unopened: Vec<String>,
}

struct Gap {
    name: String,
    span: Span,
    /// The piece before it in its cell.
    after: Option<String>,
}

/// The two parts of a cell.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Bits,
    References,
}

impl Side {
    fn has_piece(self, piece: &Piece<'_>) -> bool {
        match piece.content {
            Content::Reference(_) => self == Self::References,
            Content::MaybeReference(_) | Content::Dictionary(_) => true,
            Content::Rest | Content::Varying => true,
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

/// A difference, and the index of the piece at which it shows.
type Difference = (usize, Diagnostic);

impl<'a> Comparison<'a> {
    /// `owner` is where the schema declares the cell. `end` is where the code shows that it ends.
    fn cell(
        &mut self,
        pieces: &[Piece<'a>],
        owner: Span,
        fields: &'a [Field],
        end: Option<Span>,
    ) -> Option<Diagnostic> {
        let mut partners = vec![None; pieces.len()];
        let differences = [Side::Bits, Side::References]
            .map(|side| self.side(side, pieces, &mut partners, (owner, fields, end)));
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
        differences.into_iter().flatten().min_by_key(|(index, _)| *index).map(|(_, error)| error)
    }

    /// Notes in `partners` the field that each piece is a part of.
    fn side(
        &mut self,
        side: Side,
        all: &[Piece<'a>],
        partners: &mut [Option<&'a Field>],
        (owner, fields, end): (Span, &'a [Field], Option<Span>),
    ) -> Option<Difference> {
        let (indices, pieces): (Vec<_>, Vec<_>) =
            all.iter().enumerate().filter(|(_, piece)| side.has_piece(piece)).unzip();
        let mut next = 0;
        for field in fields.iter().filter(|field| side.has_field(field)) {
            let content = pieces.get(next).map(|piece| &piece.content);
            if field.ty == FieldType::Rest
                || matches!(content, Some(Content::Rest))
                || matches!(content, Some(Content::Varying)) && self.is_partial
            {
                return None;
            }
            let label = format!("the contract has `{field}` here");
            let Some(piece) = pieces.get(next) else {
                let error = self.error(owner, &format!("it lacks the field `{field}`"));
                return Some((all.len(), error.with_related(field.span, label)));
            };
            if let (FieldType::Nested(inner), Content::Reference(inside)) =
                (&field.ty, &piece.content)
            {
                let pieces = Flattener::of_cell(self.schema, piece, inside);
                if let Some(error) = self.cell(&pieces, piece.span, inner, Some(field.span)) {
                    return Some((indices[next], error));
                }
            }
            let Some(count) = covered(&field.ty, &pieces[next..]) else {
                let error =
                    self.error(piece.span, &format!("`{}` should be `{}`", piece.name, field.ty));
                return Some((indices[next], error.with_related(field.span, label)));
            };
            if side == Side::References
                && let Some(error) = self.reference(piece, field)
            {
                return Some((indices[next], error));
            }
            indices[next..next + count].iter().for_each(|&index| partners[index] = Some(field));
            next += count;
        }
        let surplus = pieces.get(next).filter(|piece| !matches!(piece.content, Content::Rest))?;
        let error = self.error(surplus.span, &format!("the contract has no `{}`", surplus.name));
        Some((indices[next], error.with_related(end?, "the cell ends here, without it")))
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

    /// Says how far the comparison got, unless that is to the end of both sides.
    fn warning(&self, constructor: &Constructor, pieces: &[Piece<'_>]) -> Option<Diagnostic> {
        let (span, last) = match &self.gap {
            Some(gap) => (gap.span, gap.after.as_ref()),
            None => {
                self.obstacle?;
                let last = pieces.iter().rfind(|piece| !matches!(piece.content, Content::Rest));
                (last.map_or(constructor.span, |it| it.span), last.map(|it| &it.name))
            }
        };
        let extent = match (last, &self.gap) {
            (Some(last), _) => format!("was checked against the contract only up to `{last}`"),
            (None, Some(gap)) => {
                format!("was not checked against the contract from `{}` on", gap.name)
            }
            (None, None) => "was not checked against the contract".into(),
        };
        let message = format!("`{}` {extent}", self.name);
        let warning = Diagnostic::warning(codes::STORAGE_UNCHECKED, span, message)
            .with_help("compare the other fields yourself, and then allow `storage_unchecked`");
        Some(match self.obstacle {
            Some(NoLayout { span: Some(span), message, .. }) => {
                warning.with_related(*span, message.clone())
            }
            Some(obstacle) => warning.with_note(obstacle.message.clone()),
            None => warning.with_note("the contract does not load what follows field by field"),
        })
    }

    fn error(&self, span: Span, difference: &str) -> Diagnostic {
        let message = format!("`{}` differs from the contract's storage: {difference}", self.name);
        Diagnostic::error(codes::STORAGE_MISMATCH, span, message)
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
