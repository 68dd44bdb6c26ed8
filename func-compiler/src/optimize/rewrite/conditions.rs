//! Lets branches and throws test a value directly, and turns a branch that only throws into a throw.
//!
//! ```text
//! if (x == 0) { A } else { B }      ->  if (x) { B } else { A }
//! throw_if(35, ~ (a < b));          ->  throw_unless(35, a < b);
//! if (x) { throw(40); }             ->  throw_if(40, x);
//! ```
//!
//! `~` is a negation only for 0 and -1, and `x > 0` is a test for zero only if `x` is not negative.
//! A comparison throws for null and NaN just as a branch does, so
//! unless `x` is known to be a number, the comparison must come right before the branch.

use super::use_counts;
use crate::{
    asm::{
        primitive::has_valid_exit_code,
        value::{Pool, Sort, Value},
    },
    optimize::graph::*,
    tvm::Mnemonic::*,
};

/// A value, and whether a condition is true when that value is *not* zero.
type Polarity = (Value, bool);

pub(super) fn simplify(graph: &mut Graph, pool: &Pool) {
    let uses = use_counts(graph);
    let mut same_as: ValueMap<Option<Polarity>> = ValueMap::new(graph, None);
    let Graph { body, sorts, .. } = graph;
    body.each_region(&mut |region| {
        for operation in &region.operations {
            if let Some((test, sort)) = tested(operation)
                && pool.sort(test.0, sorts).is(sort)
            {
                same_as.set(operation.outputs[0], Some(test));
            }
        }
    });
    body.each_region_mut(&mut |region| {
        for mut operation in std::mem::take(&mut region.operations) {
            let throw = operation.primitive().and_then(|it| it.conditional_throw());
            let throw = throw.filter(|_| has_valid_exit_code(&operation.inputs));
            if operation.kind == OperationKind::If || throw.is_some() {
                let last = operation.inputs.len() - 1;
                let (mut condition, mut is_same) = (operation.inputs[last], true);
                loop {
                    let previous = region
                        .operations
                        .last()
                        .filter(|it| it.outputs == [condition] && uses.get(condition) == Some(1));
                    let adjacent = previous
                        .filter(|_| condition == operation.inputs[last])
                        .and_then(tested)
                        .filter(|it| it.1 == Sort::Int)
                        .map(|it| it.0);
                    let Some((value, same)) = adjacent.or(same_as.get(condition).flatten()) else {
                        break;
                    };
                    if adjacent.is_some() {
                        region.operations.pop();
                    }
                    (condition, is_same) = (value, is_same == same);
                }
                operation.inputs[last] = condition;
                operation.source.is_negated ^= !is_same;
                match throw {
                    _ if is_same => {}
                    Some((when, throw)) => {
                        operation.kind = OperationKind::Apply(throw.throwing_when(!when))
                    }
                    None => operation.regions.swap(0, 1),
                }
            }
            region.operations.push(as_conditional_throw(&operation).unwrap_or(operation));
        }
    });
}

/// What the operation says of a value, provided that the value is of the given sort.
fn tested(operation: &Operation) -> Option<(Polarity, Sort)> {
    use Value::Small;
    match (operation.name(), operation.inputs.as_slice()) {
        (NOT, &[value]) => Some(((value, false), Sort::Flag)),
        (name @ (EQUAL | NEQ), &[value, Small(0)] | &[Small(0), value]) => {
            Some(((value, name == NEQ), Sort::Int))
        }
        (GREATER, &[value, Small(0)]) => Some(((value, true), Sort::Natural)),
        (LESS, &[value, Small(1)]) => Some(((value, false), Sort::Natural)),
        _ => None,
    }
}

fn as_conditional_throw(branch: &Operation) -> Option<Operation> {
    let (OperationKind::If, [then, otherwise]) = (&branch.kind, branch.regions.as_slice()) else {
        return None;
    };
    let (when, arm) = if otherwise.is_blank() {
        (true, then)
    } else {
        then.is_blank().then_some((false, otherwise))?
    };
    let [throw] = arm.operations.as_slice() else { return None };
    let primitive = throw.primitive().filter(|it| it.always_throws())?;
    // A larger exit code would have to be pushed on the path that does not throw.
    throw.inputs.last()?.within(0, 2047)?;
    let inputs = [throw.inputs.as_slice(), &branch.inputs].concat();
    let kind = OperationKind::Apply(primitive.throwing_when(when));
    let merged = MergedThrow { source: throw.source, when: when != branch.source.is_negated };
    Some(Operation { merged_throw: Some(merged), ..Operation::new(kind, inputs, branch.source) })
}
