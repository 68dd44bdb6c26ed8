//! How a reader chooses among a type's constructors without going back.
//!
//! Most differ in their tags, and some in a parameter: `= List 0` and `= List (n + 1)`. The others
//! must differ in how their first fields start, as in `_ it:Transfer = Msg; _ it:Burn = Msg;`.

use crate::{Constructor, Format, Item, Parameter, Schema, Standard, Tag, codes};
use func_compiler::{CELL_BITS, Diagnostic};

/// How many constructors are looked into for the starts of one.
const MAX_VISITS: usize = 128;
/// The tags of the built-in `OutAction`, beside which wallets have actions of their own.
const ACTION_TAGS: [u128; 4] = [0x0ec3_c86d, 0xad4d_e08e, 0x36e6_b809, 0x26fa_1dd4];

/// Fills in [`Constructor::starts`].
pub(super) fn tell_apart(schema: &mut Schema, errors: &mut Vec<Diagnostic>) {
    for index in 0..schema.types.len() {
        let ty = &schema.types[index];
        let all = &ty.constructors;
        let starts_of = |this: &Constructor| {
            let is_alike = |other: &Constructor| {
                !std::ptr::eq(this, other) && this.tag.overlaps(&other.tag) && may_meet(this, other)
            };
            let mut visits = if all.iter().any(is_alike) { MAX_VISITS } else { 0 };
            starts(this, schema, &mut visits)
        };
        let starts: Vec<_> = all.iter().map(starts_of).collect();
        let clash = |later: usize| {
            let overlap = |a: &[Tag]| a.iter().any(|a| starts[later].iter().any(|b| a.overlaps(b)));
            let earlier =
                (0..later).find(|&it| may_meet(&all[it], &all[later]) && overlap(&starts[it]));
            earlier.map(|earlier| (&all[earlier], &all[later]))
        };
        if let Some((earlier, later)) = (0..all.len()).find_map(clash) {
            let message = format!("two constructors of `{}` can start with the same bits", ty.name);
            let error = Diagnostic::error(codes::AMBIGUOUS, later.span, message)
                .with_related(earlier.span, "a reader could take it for this one");
            errors.push(error.with_help("give them tags of which neither starts the other"));
        }
        for (constructor, starts) in schema.types[index].constructors.iter_mut().zip(starts) {
            constructor.starts = starts;
        }
    }
}

/// Whether some arguments suit both constructors.
fn may_meet(a: &Constructor, b: &Constructor) -> bool {
    a.parameters.iter().zip(&b.parameters).all(|pair| match pair {
        (&Parameter::Nat { factor: f, offset: x }, &Parameter::Nat { factor: g, offset: y }) => {
            // A constant cannot grow to meet a larger offset.
            let is_stuck = f == 0 && x < y || g == 0 && y < x;
            !is_stuck && x.abs_diff(y).is_multiple_of(greatest_common_divisor(f, g))
        }
        _ => true,
    })
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// Strings of bits such that every value of the constructor starts with one of them.
fn starts(constructor: &Constructor, schema: &Schema, visits: &mut usize) -> Vec<Tag> {
    let mut with_bits = constructor.items.iter().filter_map(|item| match item {
        Item::Field(index) => Some(&constructor.fields[*index].format),
        _ => None,
    });
    let first = with_bits.find(|it| !matches!(it, Format::Ref(_) | Format::Unit));
    let endings = match first.filter(|_| *visits > 0) {
        Some(Format::InternalAddress) => vec![Tag(vec![true])],
        Some(Format::ExternalAddress) => vec![Tag(vec![false])],
        Some(Format::Standard(Standard::Block("OutAction"), _)) => {
            ACTION_TAGS.map(|tag| Tag::of(tag, 32)).into()
        }
        Some(&Format::Named(index, _)) if schema.types[index].constructors.len() <= *visits => {
            let inner = &schema.types[index].constructors;
            *visits -= inner.len();
            inner.iter().flat_map(|inner| starts(inner, schema, visits)).collect()
        }
        _ => vec![Tag::default()],
    };
    let tag = &constructor.tag.0;
    let join = |ending: Tag| Tag(tag.iter().copied().chain(ending.0).take(CELL_BITS).collect());
    endings.into_iter().map(join).collect()
}
