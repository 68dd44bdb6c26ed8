//! Pushes a wide constant once, if it is used several times or in a loop.
//!
//! ```text
//! repeat { %1 = SDEQ "an address", %0 }      ->      %2 = constant "an address"
//!                                                    repeat { %1 = SDEQ %2, %0 }
//! ```
//!
//! Its bits cost no gas, but they fill cells, and each cell costs a load. A copy from the stack takes
//! one byte. The constant is pushed as late as it can be, in the innermost region that has all its uses
//! and is in no loop.

use crate::{
    asm::value::{Pool, PoolEntry, Value},
    collections::Map,
    optimize::graph::*,
    tvm::Mnemonic::*,
};

/// A constant of more bits is wide.
const NARROW: u64 = 96;

pub(super) fn share(graph: &mut Graph, pool: &Pool) {
    let Graph { body, sorts, .. } = graph;
    share_in(
        body,
        &mut |constant| {
            let sort = pool.sort(constant, sorts);
            fresh(sorts, sort)
        },
        pool,
    );
}

fn is_wide(value: Value, pool: &Pool) -> bool {
    match pool.entry(value) {
        Some(PoolEntry::Int(number)) => {
            number.bits() > NARROW
                && number.magnitude().count_ones() > 1
                && number.magnitude().count_ones() < number.bits()
        }
        Some(PoolEntry::Slice(slice)) => slice.bit_len() as u64 > NARROW,
        Some(PoolEntry::Cell(_)) | None => false,
    }
}

/// Calls `visit` for each operand of an operation and of those within it, but for a prefix, which goes
/// into its instruction.
fn each_operand(operation: &mut Operation, visit: &mut impl FnMut(&mut Value)) {
    let count = if matches!(operation.name(), SDBEGINSX | SDBEGINSXQ) { 1 } else { usize::MAX };
    operation.inputs.iter_mut().take(count).for_each(&mut *visit);
    for inner in operation.regions.iter_mut().flat_map(|it| &mut it.operations) {
        each_operand(inner, visit);
    }
}

fn share_in(region: &mut Region, new_value: &mut impl FnMut(Value) -> Value, pool: &Pool) {
    // For each constant, how many of the operations that always run here use it. A loop counts twice.
    let mut users: Map<Value, usize> = Map::default();
    for operation in region.operations.iter_mut().filter(|it| it.guarded_arm().is_none()) {
        let mut used = Vec::new();
        each_operand(operation, &mut |value| {
            used.extend(Some(*value).filter(|&it| is_wide(it, pool)))
        });
        if !operation.regions.is_empty() {
            used.sort();
            used.dedup();
        }
        let weight = if let OperationKind::Loop { .. } = operation.kind { 2 } else { 1 };
        used.into_iter().for_each(|constant| *users.entry(constant).or_default() += weight);
    }
    let mut shared: Map<Value, Value> = Map::default();
    for mut operation in std::mem::take(&mut region.operations) {
        let (source, may_push) = (operation.source, operation.guarded_arm().is_none());
        each_operand(&mut operation, &mut |value| {
            if may_push && users.get(value).is_some_and(|&it| it > 1) && !shared.contains_key(value)
            {
                let (push, output) = (
                    Operation::new(OperationKind::Constant, vec![*value], source),
                    new_value(*value),
                );
                region.operations.push(Operation { outputs: vec![output], ..push });
                shared.insert(*value, output);
            }
            *value = shared.get(value).copied().unwrap_or(*value);
        });
        operation.regions.iter_mut().for_each(|inner| share_in(inner, new_value, pool));
        region.operations.push(operation);
    }
}
