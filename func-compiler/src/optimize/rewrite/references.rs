//! Moves constant bits ahead of references, so that they join the constant bits before those.
//!
//! A cell keeps its bits and its references apart, so the order between the two does not matter. And
//! `store_dict` of a cell that is known to exist is a 1 bit and a reference:
//!
//! ```text
//! .store_uint(0, 2).store_dict(code).store_dict(data).store_uint(0, 1)
//!     ->  .store_uint(0, 2).store_uint(1, 1).store_uint(1, 1).store_uint(0, 1).store_ref(code).store_ref(data)
//! ```
//!
//! [`fields`](super::fields) then merges the constants. Each of these stores can fail only because the
//! builder is full, so it does not matter which one does.

use super::{fields::constant_store, use_counts};
use crate::{
    asm::{
        primitive::Primitive,
        value::{Pool, Sort, Value},
    },
    optimize::graph::*,
    tvm::Mnemonic::*,
};

pub(super) fn postpone(graph: &mut Graph, pool: &Pool) {
    let uses = use_counts(graph);
    let Graph { body, sorts, .. } = graph;
    body.each_region_mut(&mut |region| {
        // Where the references start that end the list, if a constant store comes right before them.
        let mut references: Option<usize> = None;
        for mut operation in std::mem::take(&mut region.operations) {
            let list = &mut region.operations;
            let follows = |builder: Value| {
                uses.get(builder) == Some(1)
                    && list.last().is_some_and(|it| it.outputs == [builder])
            };
            let bits = constant_store(&operation, pool);
            match (references, operation.name(), operation.inputs.as_slice(), bits) {
                (Some(at), _, _, Some((builder, _))) if follows(builder) && at < list.len() => {
                    // The last reference gives what this store gave, and this store what that gave.
                    let last = list.len() - 1;
                    std::mem::swap(&mut list[last].outputs, &mut operation.outputs);
                    insert_before(list, at, operation, builder);
                    references = Some(at + 1);
                }
                (Some(at), name @ (STREF | STDICT), &[cell, builder], None)
                    if follows(builder) && pool.sort(cell, sorts).is(Sort::Cell) =>
                {
                    let source = operation.source;
                    list.push(Operation {
                        kind: OperationKind::Apply(Primitive::named(STREF)),
                        ..operation
                    });
                    if name == STDICT {
                        let inputs = vec![Value::Small(1), Value::Junk, Value::Small(1)];
                        let flag = Operation::new(
                            OperationKind::Apply(Primitive::named(STUX)),
                            inputs,
                            source,
                        );
                        let outputs = vec![fresh(sorts, Sort::Builder)];
                        insert_before(list, at, Operation { outputs, ..flag }, Value::Junk);
                        references = Some(at + 1);
                    }
                }
                (.., bits) => {
                    list.push(operation);
                    references = bits.map(|_| list.len());
                }
            }
        }
    });
}

/// Puts a store, whose operands have `builder` for now, before the reference at `at`.
fn insert_before(list: &mut Vec<Operation>, at: usize, mut store: Operation, builder: Value) {
    let before = std::mem::replace(&mut list[at].inputs[1], store.outputs[0]);
    store.inputs.iter_mut().filter(|input| **input == builder).for_each(|input| *input = before);
    list.insert(at, store);
}
