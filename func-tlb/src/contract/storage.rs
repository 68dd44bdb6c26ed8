//! A schema's storage type against the fields that the contract loads.
//!
//! A cell keeps its bits and its references apart, so `a:^Cell b:uint8` and `b:uint8 a:^Cell` are the
//! same layout. Each of the two is therefore compared by itself. The schema may say more than the code
//! (`^Config` for a `load_ref`) or less (`^Cell` for a cell that is opened), but nothing else.

use super::pieces::{Content, Flattener, Piece, Reading};
use crate::{Schema, codes};
use func_compiler::{
    Diagnostic, Interface, Span,
    layout::{Field, FieldType},
};

/// Where the type with the index `storage` first differs from what the contract loads.
pub fn check_storage(schema: &Schema, storage: usize, contract: &Interface) -> Option<Diagnostic> {
    let (fields, end) = match &contract.storage {
        Ok(layout) => (&layout.fields, layout.end),
        Err(no_layout) => (&no_layout.known, None),
    };
    let ty = &schema.types[storage];
    let comparison = Comparison { schema, name: &ty.name, is_certain: contract.storage.is_ok() };
    ty.constructors.iter().find_map(|constructor| {
        let pieces = Flattener::of_constructor(schema, constructor);
        comparison.cell(&pieces, constructor.span, fields, end)
    })
}

struct Comparison<'a> {
    schema: &'a Schema,
    name: &'a str,
    /// If not, the fields are only the first ones, and a piece that varies ends the comparison.
    is_certain: bool,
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
            Content::MaybeReference | Content::Rest | Content::Varying => true,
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
        &self,
        pieces: &[Piece<'a>],
        owner: Span,
        fields: &[Field],
        end: Option<Span>,
    ) -> Option<Diagnostic> {
        let sides = [Side::Bits, Side::References].into_iter();
        let differences = sides.filter_map(|side| self.side(side, pieces, owner, fields, end));
        differences.min_by_key(|(index, _)| *index).map(|(_, error)| error)
    }

    fn side(
        &self,
        side: Side,
        all: &[Piece<'a>],
        owner: Span,
        fields: &[Field],
        end: Option<Span>,
    ) -> Option<Difference> {
        let (indices, pieces): (Vec<_>, Vec<_>) =
            all.iter().enumerate().filter(|(_, piece)| side.has_piece(piece)).unzip();
        let mut next = 0;
        for field in fields.iter().filter(|field| side.has_field(field)) {
            let content = pieces.get(next).map(|piece| &piece.content);
            if field.ty == FieldType::Rest
                || matches!(content, Some(Content::Rest))
                || matches!(content, Some(Content::Varying)) && !self.is_certain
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
            next += count;
        }
        let surplus = pieces.get(next).filter(|piece| !matches!(piece.content, Content::Rest))?;
        let error = self.error(surplus.span, &format!("the contract has no `{}`", surplus.name));
        Some((indices[next], error.with_related(end?, "the cell ends here, without it")))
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
        (&FieldType::Uint(bits), &Fixed(width, Unsigned | Raw))
        | (&FieldType::Int(bits), &Fixed(width, Signed | Raw)) => width == bits.into(),
        (FieldType::Coins, Content::VarUint(16))
        | (FieldType::VarUint32, Content::VarUint(32))
        | (FieldType::Address, Content::Address { .. })
        | (FieldType::Ref | FieldType::Nested(_), Content::Reference(_))
        | (FieldType::MaybeRef, Content::MaybeReference) => true,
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
