//! Stores the fields of a slice where the slice would be stored, if it was built only for that.
//!
//! That is how a contract sends a message to an address that it has computed:
//!
//! ```text
//! slice to = begin_cell().store_uint(1024, 11).store_uint(cell_hash(init), 256).end_cell().begin_parse();
//! ... message.store_slice(to)      ->      message.store_uint(1024, 11).store_uint(cell_hash(init), 256)
//! ```
//!
//! The stores move, so each field must be sure to fit: a constant, a hash, or a number that was loaded
//! from no more bits. They can then fail only as `store_slice` would, because the message is full.

use super::{fields::constant_store, use_counts};
use crate::{
    asm::value::{Pool, Sort, Value},
    cell::MAX_BITS,
    collections::{Map, Set},
    optimize::graph::*,
    tvm::Mnemonic::*,
};

const HASH_BITS: i32 = 256;

pub(super) fn splice(graph: &mut Graph, pool: &Pool) {
    let (uses, widths) = (use_counts(graph), ValueMap::new(graph, None));
    let mut pass = Splices { pool, sorts: &mut graph.sorts, uses, widths, moved: Set::default() };
    pass.region(&mut graph.body, &mut Map::default());
    let is_moved = |it: &Operation| it.outputs.first().is_some_and(|it| pass.moved.contains(it));
    graph.body.each_region_mut(&mut |region| region.operations.retain(|it| !is_moved(it)));
}

/// The stores that make a builder or a slice from nothing.
#[derive(Default)]
struct Fields {
    stores: Vec<Operation>,
    bits: usize,
}

struct Splices<'a> {
    pool: &'a Pool,
    sorts: &'a mut Vec<Sort>,
    uses: ValueMap<u32>,
    /// The bits that hold a number, if it is known not to be negative.
    widths: ValueMap<Option<i32>>,
    /// The builders and slices that are no longer made where they were.
    moved: Set<Value>,
}

/// FunC's types can be cast away, so a slice may be found where a builder belongs.
fn take_builder(open: &mut Map<Value, Fields>, builder: Value) -> Option<Fields> {
    open.remove(&builder)
        .filter(|fields| fields.stores.last().is_some_and(|it| it.outputs == [builder]))
}

impl Splices<'_> {
    /// The builder and the number of bits, if the operation stores a field that is sure to fit them.
    fn safe_store(&self, operation: &Operation) -> Option<(Value, usize)> {
        match (operation.name(), operation.inputs.as_slice()) {
            (STUX, &[number @ Value::Computed(_), builder, width]) => {
                let least = self.widths.get(number).flatten()?;
                Some((builder, width.within(least, HASH_BITS)? as usize))
            }
            _ => constant_store(operation, self.pool).map(|(builder, bits)| (builder, bits.len())),
        }
    }

    /// The stores, made to do the work of a `STSLICE`. They count as its code.
    fn onto(&mut self, mut stores: Vec<Operation>, whole: &Operation) -> Vec<Operation> {
        let (mut old, mut new, last) = (Value::EmptyBuilder, whole.inputs[1], stores.len() - 1);
        for (index, store) in stores.iter_mut().enumerate() {
            store.inputs.iter_mut().filter(|it| **it == old).for_each(|it| *it = new);
            new = if index == last { whole.outputs[0] } else { fresh(self.sorts, Sort::Builder) };
            (old, store.source) = (std::mem::replace(&mut store.outputs[0], new), whole.source);
            self.moved.insert(old);
        }
        stores
    }

    /// `open` has the builders and slices that can still be taken apart. Each has only one use.
    fn region(&mut self, region: &mut Region, open: &mut Map<Value, Fields>) {
        for mut operation in std::mem::take(&mut region.operations) {
            let mut grown = None;
            match (operation.name(), operation.inputs.as_slice(), self.safe_store(&operation)) {
                (HASHCU | HASHBU, ..) => self.widths.set(operation.outputs[0], Some(HASH_BITS)),
                (LDUX, &[_, width], _) => {
                    self.widths.set(operation.outputs[0], width.within(1, HASH_BITS))
                }
                (BTOS, &[builder], _) => grown = take_builder(open, builder),
                (.., Some((builder, bits))) => {
                    let start = (builder == Value::EmptyBuilder).then(Fields::default);
                    grown = start
                        .or(take_builder(open, builder))
                        .filter(|it| it.bits + bits <= MAX_BITS);
                    if let Some(fields) = &mut grown {
                        fields.stores.push(operation.clone());
                        fields.bits += bits;
                    }
                }
                (STSLICE, [slice, _], _)
                    if open.contains_key(slice)
                        && self.pool.sort(*slice, self.sorts) == Sort::Slice =>
                {
                    let stores = open.remove(slice).unwrap_or_default().stores;
                    self.moved.insert(*slice);
                    region.operations.extend(self.onto(stores, &operation));
                    continue;
                }
                _ => {}
            }
            let output = operation.outputs.first().filter(|&&it| self.uses.get(it) == Some(1));
            open.extend(output.copied().zip(grown));
            // A store that moved into a loop would run on each trip.
            let is_loop = matches!(operation.kind, OperationKind::Loop { .. });
            for inner in &mut operation.regions {
                match is_loop {
                    true => self.region(inner, &mut Map::default()),
                    false => self.region(inner, open),
                }
            }
            region.operations.push(operation);
        }
    }
}
