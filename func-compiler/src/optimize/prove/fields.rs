//! What the proof knows of fields whose size is fixed.
//!
//! - A builder that starts empty and gets only fields that fit cannot fail. Storing its slice is storing
//!   those fields.
//! - If a slice is the first `n` bits of another, then `n LDU` reads the same number from both. It begins
//!   with `n` given bits just if that number equals theirs, and a failed `SDBEGINSQ` leaves it as it was.

use super::symbols::Symbols;
use crate::{
    asm::{
        primitive::Primitive,
        value::{Sort, Value, number_of},
    },
    cell::MAX_BITS,
    optimize::verify::{TermKind, stored_bits},
    tvm::Mnemonic::*,
};
use num_bigint::BigInt;

/// The most bits that `STUX` stores, and those of a hash.
const WIDEST: u64 = 256;

/// A number, and the bits that it is stored in.
type Field = (Value, u64);

/// What a branch on the flag of `SDBEGINSQ` tells: a value and what it equals, for either outcome.
#[derive(Clone, Copy)]
pub(super) struct Match {
    /// The truth of the tested value on which the bits match.
    pub(super) when: bool,
    pub(super) matched: [Value; 2],
    pub(super) unmatched: [Value; 2],
}

impl Symbols<'_> {
    /// The results of a primitive, if one of this module's rules has them.
    pub(super) fn apply_to_fields(
        &mut self,
        primitive: Primitive,
        operands: &[Value],
        history: &mut Value,
    ) -> Option<Vec<Value>> {
        match (primitive.name(), operands) {
            (STSLICE, &[slice, mut builder]) if !slice.is_constant() => {
                let cell = self.operand_of(CTOS, slice)?;
                let fields =
                    self.fields(self.operand_of(ENDC, cell)?).filter(|it| !it.is_empty())?;
                for (number, width) in fields {
                    let operands = [number, builder, Value::Small(width as i32)];
                    builder = self.apply(Primitive::named(STUX), &operands, history)[0];
                }
                return Some(vec![builder]);
            }
            (SDBEGINSXQ, &[slice, prefix]) => return self.begins(slice, prefix),
            (LDUX, &[slice, Value::Small(width)]) => {
                let number = self.number_in(slice, width as usize)?;
                return Some(vec![number, self.surely(primitive, operands)[1]]);
            }
            (ENDC | BTOS | HASHBU, &[builder]) => _ = self.fields(builder)?,
            _ => {
                let (builder, width) = self.safe_store(primitive, operands)?;
                let before: u64 = self.fields(builder)?.iter().map(|field| field.1).sum();
                (before + width <= MAX_BITS as u64).then_some(())?;
            }
        }
        Some(self.surely(primitive, operands))
    }

    /// The results of a primitive that is known not to throw.
    fn surely(&mut self, primitive: Primitive, operands: &[Value]) -> Vec<Value> {
        self.terms.apply(primitive, operands, &mut { Value::Junk })
    }

    /// The builder and the number of bits, if this stores a field that is sure to fit them.
    fn safe_store(&self, primitive: Primitive, operands: &[Value]) -> Option<(Value, u64)> {
        if let (STUX, &[number @ Value::Computed(_), builder, width, ..]) =
            (primitive.name(), operands)
        {
            let least = match self.origin(number).map(|it| (it.0.name(), it.1))? {
                (HASHCU, _) => WIDEST as i32,
                (LDUX, &[_, Value::Small(loaded @ 1..), ..]) => loaded,
                _ => return None,
            };
            return Some((builder, width.within(least, WIDEST as i32)? as u64));
        }
        stored_bits(primitive, operands, self.terms.pool).map(|it| (it.0, it.1))
    }

    /// All that a builder holds, if that is known and it has no references.
    fn fields(&mut self, mut builder: Value) -> Option<Vec<Field>> {
        let mut fields = Vec::new();
        while builder != Value::EmptyBuilder {
            if let (TermKind::Appended(bits), &[before]) = self.terms.parts(builder)? {
                let (bits, count) = (bits.clone(), bits.bits() - 1);
                for start in (0..count).step_by(WIDEST as usize) {
                    let width = WIDEST.min(count - start);
                    let number = (&bits >> start) & ((BigInt::from(1) << width) - 1);
                    fields.push((self.terms.pool.int(number), width));
                }
                builder = before;
                continue;
            }
            let (store, operands) = self.origin(builder).filter(|it| it.0.name() == STUX)?;
            let (before, width) = self.safe_store(store, operands)?;
            fields.push((operands[0], width));
            builder = before;
        }
        fields.reverse();
        Some(fields)
    }

    /// The number that a slice spells, if it was loaded as just so many bits.
    fn number_in(&mut self, slice: Value, width: usize) -> Option<Value> {
        let (load, &[whole, size @ Value::Small(1..=256)]) = self.origin(slice)? else {
            return None;
        };
        (load.name() == LDSLICEX && size == Value::Small(width as i32)).then_some(())?;
        Some(self.surely(Primitive::named(LDUX), &[whole, size])[0])
    }

    fn begins(&mut self, slice: Value, prefix: Value) -> Option<Vec<Value>> {
        let prefix = self.terms.pool.plain_slice(prefix)?;
        let number = self.number_in(slice, prefix.len())?;
        let constant = self.terms.pool.int(number_of(&prefix, false));
        let flag = self.surely(Primitive::named(EQUAL), &[number, constant])[0];
        let rest = self.terms.make(TermKind::Unprefixed, vec![slice, constant], Sort::Slice);
        let (tested, when) = self.fact(flag, true);
        self.matches
            .insert(tested, Match { when, matched: [number, constant], unmatched: [rest, slice] });
        Some(vec![rest, flag])
    }
}
