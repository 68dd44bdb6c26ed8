//! Merges neighbouring stores of constants, and neighbouring loads whose values are unused.
//!
//! ```text
//! .store_uint(0x18, 6).store_coins(0)      ->  .store_uint(0x180, 10)
//! s~load_uint(32); s~load_int(8);          ->  s~load_bits(40);
//! ```
//!
//! The pair and the merged operation fail for the same builders and slices, with the same exit code.
//! Nothing that can throw may lie between the two. A constant that does not fit its field is left
//! alone, to throw at run time.

use super::{is_harmless, use_counts};
use crate::{
    asm::{
        primitive::Primitive,
        value::{Pool, Sort, Value, number_of},
    },
    cell::Bits,
    optimize::graph::*,
    tvm::{Int, Mnemonic::*},
};
use num_traits::Signed;

/// The most bits that one instruction stores as a number, or loads with its size in it.
const WIDEST: usize = 256;

pub(super) fn merge(graph: &mut Graph, pool: &mut Pool) {
    let uses = use_counts(graph);
    let Graph { body, sorts, .. } = graph;
    body.each_region_mut(&mut |region| {
        // The place of the last operation that can throw.
        let mut last: Option<usize> = None;
        for mut operation in std::mem::take(&mut region.operations) {
            let previous = last.map(|index| &region.operations[index]);
            let feeds = |value: Value| {
                previous
                    .filter(|it| it.outputs.last() == Some(&value) && uses.get(value) == Some(1))
            };
            let mut is_merged = false;
            if let Some((builder, bits)) = constant_store(&operation, pool) {
                let earlier = feeds(builder).and_then(|it| constant_store(it, pool));
                let earlier = earlier.filter(|(_, first)| first.len() + bits.len() <= WIDEST);
                is_merged = earlier.is_some();
                let (builder, mut all) = earlier.unwrap_or((builder, Bits::EMPTY));
                all.extend(&bits, 0, bits.len());
                operation.kind = OperationKind::Apply(Primitive::named(STUX));
                operation.inputs =
                    vec![pool.int(number_of(&all, false)), builder, Value::Small(all.len() as i32)];
            } else if let Some(size) = skipped_bits(&operation, &uses)
                && let Some(earlier) = feeds(operation.inputs[0])
                && let Some(first) =
                    skipped_bits(earlier, &uses).filter(|first| first + size <= WIDEST as i32)
            {
                is_merged = true;
                operation.kind = OperationKind::Apply(Primitive::named(LDSLICEX));
                operation.inputs = vec![earlier.inputs[0], Value::Small(first + size)];
                if let Value::Computed(unused) = operation.outputs[0] {
                    sorts[unused as usize] = Sort::Slice;
                }
            }
            match last {
                Some(index) if is_merged => region.operations[index] = operation,
                _ => {
                    if !is_harmless(&operation, pool, sorts) {
                        last = Some(region.operations.len());
                    }
                    region.operations.push(operation);
                }
            }
        }
    });
}

/// The builder and the bits, if the operation appends 1 to [`WIDEST`] bits that are known.
pub(super) fn constant_store(operation: &Operation, pool: &Pool) -> Option<(Value, Bits)> {
    let (builder, bits) = match (operation.name(), operation.inputs.as_slice()) {
        (name @ (STUX | STIX), &[number, builder, width]) => {
            let (number, width) = (Int::from(pool.number(number)?), width.within(1, 256)? as usize);
            (builder, number.fits(width, name == STIX).then(|| number.to_bits(width))?)
        }
        (STGRAMS, &[builder, amount]) => {
            let amount = pool.number(amount).filter(|it| !it.is_negative() && it.bits() <= 120)?;
            let bytes = amount.bits().div_ceil(8);
            let mut bits = Bits::of(bytes, 4);
            Int::from(amount).write(&mut bits, 8 * bytes as usize);
            (builder, bits)
        }
        (STSLICE, &[slice, builder]) => (builder, pool.plain_slice(slice)?),
        (STDICT, &[Value::Null, builder]) => (builder, Bits::of(0, 1)),
        _ => return None,
    };
    (1..=WIDEST).contains(&bits.len()).then_some((builder, bits))
}

/// The size, if the operation loads a field of a known size that nothing uses.
fn skipped_bits(operation: &Operation, uses: &ValueMap<u32>) -> Option<i32> {
    let is_load = matches!(operation.name(), LDUX | LDIX | LDSLICEX);
    (is_load && uses.get(operation.outputs[0]) == Some(0))
        .then(|| operation.inputs[1].within(1, 256))?
}
