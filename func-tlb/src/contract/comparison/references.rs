//! What a schema says of a cell that the contract's layout has only as `^Cell` or `Maybe ^Cell`.
//!
//! | The contract | The outcome |
//! |---|---|
//! | Reads the cell's fields, or uses it as a dictionary | The fields or the keys' width are compared |
//! | May read it in a way that is not followed | `storage_unchecked` |
//! | Never opens it | Only the rustdoc says so, as it does for a dictionary's values |

use super::Comparison;
use crate::{
    codes,
    contract::pieces::{Content, Flattener, Piece},
};
use func_compiler::{
    Diagnostic,
    layout::{Field, FieldType},
};

impl<'a> Comparison<'a> {
    /// The first difference behind a piece that stands for `field`.
    pub(super) fn reference(&mut self, piece: &Piece<'a>, field: &'a Field) -> Option<Diagnostic> {
        let (FieldType::Ref | FieldType::MaybeRef) = field.ty else { return None };
        let seen = &field.inside;
        let pieces = match &piece.content {
            Content::Dictionary(bits) => return self.dictionary(piece, *bits, field),
            Content::Reference(inside) | Content::MaybeReference(inside) => {
                Flattener::of_cell(self.schema, piece, inside)
            }
            _ => return None,
        };
        if let [Piece { content: Content::Rest, .. }] = pieces[..] {
            return None;
        }
        if seen.fields.is_empty() && seen.end.is_none() && seen.obstacle.is_none() {
            self.unopened.push(piece.name.clone());
            return None;
        }
        let outer = (self.gap.take(), std::mem::replace(&mut self.is_partial, true));
        let difference = self.cell(&pieces, piece.span, &Vec::from_iter(&seen.fields), seen.end);
        let gap = self.gap.take();
        (self.gap, self.is_partial) = outer;
        if gap.is_some() || seen.obstacle.is_some() {
            self.hide(piece, field, gap.and_then(|gap| gap.after));
        }
        difference
    }

    fn dictionary(
        &mut self,
        piece: &Piece<'a>,
        bits: Option<u128>,
        field: &Field,
    ) -> Option<Diagnostic> {
        self.unopened.push(piece.name.clone());
        if !field.inside.fields.is_empty() {
            self.hide(piece, field, None);
        }
        let bits = bits?;
        let &(used, call) = field.inside.key_widths.iter().find(|it| u128::from(it.0) != bits)?;
        let difference =
            format!("the keys of `{}` should have {used} bits, not {bits}", piece.name);
        let label = format!("the contract uses keys of {used} bits here");
        Some(self.error(piece.span, &difference).with_related(call, label))
    }

    /// Notes that the cell was compared only up to the piece `last`, or not at all.
    fn hide(&mut self, piece: &Piece<'a>, field: &Field, last: Option<String>) {
        let extent = match last {
            Some(last) => format!("only up to `{last}`"),
            None if field.inside.fields.is_empty() => "not at all".into(),
            None => "only in part".into(),
        };
        let message = format!(
            "`{}` was checked against the contract, but the content of `{}` {extent}",
            self.name, piece.name
        );
        let (span, label) = match field.inside.obstacle {
            Some(span) => (span, "what is read from the cell cannot be followed here"),
            None => (
                field.span,
                "the contract opens this cell, but does not load the same fields one by one",
            ),
        };
        let warning = Diagnostic::warning(codes::STORAGE_UNCHECKED, piece.span, message)
            .with_related(span, label)
            .with_help("compare its fields yourself, and then allow `storage_unchecked`");
        self.hidden.get_or_insert(warning);
    }
}
