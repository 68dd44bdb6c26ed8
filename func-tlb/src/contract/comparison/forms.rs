//! A handler against a piece that has several forms, such as a `Maybe` or an `Either`.
//!
//! The handler's fields are certain, so it takes every body for one of those forms, or throws. Each
//! is put in the piece's place, and one must suit all the fields:
//!
//! ```text
//! the schema:    tip:(Maybe Coins) amount:Coins
//! its forms:     0 amount    or    1 tip amount
//! load_uint(1), load_coins, load_coins              suits the second
//! load_coins, load_coins                            suits neither, since it misses the bit
//! ```

use super::{Comparison, LoadedCell, Side, covered, width};
use crate::contract::pieces::{Content, Piece, Reading};
use func_compiler::{
    Diagnostic,
    layout::{Field, FieldType},
};

/// The forms of successive pieces multiply. After so many, the comparison ends at the next such piece.
const MOST_FORMS: usize = 256;

impl<'a> Comparison<'a> {
    /// Whether the comparison can go on into a piece that `field` has reached.
    pub(super) fn can_try_forms(&self, piece: &Piece<'_>, field: &Field) -> bool {
        let Content::Varying(forms) = &piece.content else { return false };
        !forms.all.is_empty()
            && self.forms_tried < MOST_FORMS
            && !forms.all.iter().any(|form| is_loaded_with_its_bit(form, &field.ty))
    }

    /// The difference, unless the cell suits some form of the piece with this index.
    pub(super) fn in_any_form(
        &mut self,
        pieces: &[Piece<'a>],
        index: usize,
        field: &Field,
        cell: LoadedCell<'_, 'a>,
    ) -> Option<(usize, Diagnostic)> {
        let Content::Varying(forms) = &pieces[index].content else { return None };
        let (known_places, mut furthest) = (self.places.len(), None);
        for form in &forms.all {
            self.forms_tried += 1;
            let in_form = [&pieces[..index], form, &pieces[index + 1..]].concat();
            let (at, error) = self.first_difference(&in_form, cell)?;
            self.places.truncate(known_places);
            // One that shows past the tag says more than that the piece is wrong.
            let is_past_tag =
                in_form.get(index..at).is_some_and(|it| !it.is_empty()) && at < in_form.len();
            if is_past_tag && furthest.as_ref().is_none_or(|(known, _)| *known <= at) {
                furthest = Some((at, error));
            }
        }
        Some((index, furthest.map_or_else(|| self.should_be(&pieces[index], field), |it| it.1)))
    }
}

/// Whether one load takes a form's first bit along with what that announces.
fn is_loaded_with_its_bit(form: &[Piece<'_>], field: &FieldType) -> bool {
    let [Piece { content: Content::Fixed(1, Reading::Flags), .. }, rest @ ..] = form else {
        return false;
    };
    match field {
        FieldType::MaybeRef => rest.iter().any(|it| matches!(it.content, Content::Reference(_))),
        FieldType::Maybe(inner) => {
            let bits: Vec<_> = rest.iter().filter(|it| Side::Bits.has_piece(it)).collect();
            !bits.is_empty() && covered(inner, &bits).is_some()
        }
        _ => false,
    }
}

/// How far a load goes.
pub(super) enum Reach {
    /// It takes the bits of so many pieces.
    Covers(usize),
    /// It passes so many, and goes into one whose size varies.
    Enters(usize),
}

/// How far a handler's load of fixed width goes, if it takes only flags and tags or just skips.
///
/// A handler may take several of those as one number, as it does the `00110` of a usual `StateInit`.
pub(super) fn reach(field: &FieldType, pieces: &[&Piece<'_>]) -> Option<Reach> {
    let (mut left, is_skip) = (u128::from(width(field)?), matches!(field, FieldType::Bits(_)));
    for (index, piece) in pieces.iter().enumerate() {
        left = left.checked_sub(match piece.content {
            Content::Varying(_) => return Some(Reach::Enters(index)),
            Content::Rest if is_skip => return Some(Reach::Enters(index)),
            Content::MaybeReference(_) | Content::Dictionary(_) => 1,
            Content::Fixed(bits, reading) if is_skip || reading == Reading::Flags => bits,
            Content::Address { .. } if left <= 3 => return Some(Reach::Enters(index)),
            _ => return None,
        })?;
        if left == 0 {
            return Some(Reach::Covers(index + 1));
        }
    }
    None
}
