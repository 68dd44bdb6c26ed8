//! Matches the bits of an op against each case, where the source compares its number.
//!
//! ```text
//! 32 LDU  ...  s2 PUSH  0x0f8a7ea5 PUSHINT  EQUAL  IFJMP  s2 PUSH  0x178d4519 PUSHINT  EQUAL  IFJMP
//! 32 LDSLICE  ...  s2 XCHG0  x{0f8a7ea5} SDBEGINSQ  IFJMP  x{178d4519} SDBEGINSQ  IFJMP
//! ```
//!
//! A test then takes 31 gas and not 59, since one that fails leaves the bits where the next needs them.
//! The load stays, so a body that is too short fails as before. After a match the op is a constant. Any
//! other use reads the number from the bits, and ends the chain.

use super::use_counts;
use crate::{
    asm::{
        primitive::{Primitive, has_valid_exit_code},
        value::{Pool, Sort, Value},
    },
    cell::Bits,
    optimize::graph::*,
    tvm::Mnemonic::*,
};
use num_traits::ToPrimitive;
use std::collections::VecDeque;

const WIDEST_FIELD: i32 = 32;
/// The gas that is saved on a constant which `EQINT` cannot hold. A smaller one saves gas too, but takes
/// more bits.
const WIDE_TEST_GAIN: i32 = 28;
/// What it costs to match zero, which needs no comparison, and to read the number from the bits.
const ZERO_TEST_LOSS: i32 = 13;
const READING_LOSS: i32 = 52;

/// Says whether anything has changed. Tests of an op that has become a constant are left to be folded.
pub(super) fn match_bits(graph: &mut Graph, pool: &mut Pool) -> bool {
    let (uses, mut wide_tests) = (use_counts(graph), ValueMap::new(graph, 0));
    graph.body.each_region(&mut |region| {
        for operation in region.operations.iter().filter(|it| matches!(it.name(), EQUAL | NEQ)) {
            if operation.inputs.iter().any(|&it| is_wide(it)) {
                let inputs = operation.inputs.iter();
                inputs.for_each(|&it| wide_tests.set(it, wide_tests.get(it).unwrap_or(0) + 1));
            }
        }
    });
    let (Graph { body, sorts, .. }, mut has_changed) = (graph, false);
    body.each_region_mut(&mut |region| {
        // Each change leaves the operations before it where they are.
        for at in (0..region.operations.len()).rev() {
            let load = &region.operations[at];
            let (LDUX, &[_, Value::Small(width @ 1..=WIDEST_FIELD)], &[field, _]) =
                (load.name(), load.inputs.as_slice(), load.outputs.as_slice())
            else {
                continue;
            };
            if wide_tests.get(field) < Some(2) {
                continue;
            }
            let (bits, uses_left) = (fresh(sorts, Sort::Slice), uses.get(field).unwrap_or(0));
            let mut chain = Chain { field, width, uses: &uses, uses_left, gain: 0, sorts, pool };
            let mut changed = region.clone();
            let load = &mut changed.operations[at];
            (load.kind, load.outputs[0]) = (OperationKind::Apply(Primitive::named(LDSLICEX)), bits);
            chain.region(&mut changed, Held::Bits(bits));
            if chain.gain > WIDE_TEST_GAIN {
                (*region, has_changed) = (changed, true);
            }
        }
    });
    has_changed
}

fn is_wide(value: Value) -> bool {
    value.is_constant() && value.within(-128, 127).is_none()
}

/// The form in which the field is at hand.
#[derive(Clone, Copy)]
enum Held {
    Bits(Value),
    Number(Value),
}

/// The work on one field.
struct Chain<'a> {
    field: Value,
    width: i32,
    uses: &'a ValueMap<u32>,
    /// The uses of the field that are still to be changed.
    uses_left: u32,
    gain: i32,
    sorts: &'a mut Vec<Sort>,
    pool: &'a mut Pool,
}

/// A comparison of the field with a constant.
struct Test {
    constant: Value,
    prefix: Value,
    /// The condition holds if they are equal.
    is_equal: bool,
}

impl Chain<'_> {
    fn uses_in(&self, operation: &Operation) -> u32 {
        let mut count = operation.inputs.iter().filter(|&&it| it == self.field).count() as u32;
        for region in &operation.regions {
            region.each_use(&mut |it| count += u32::from(it == self.field));
        }
        count
    }

    /// Whether no path goes on to use the field after a branch that has so many uses, unless one arm
    /// alone leads there. Otherwise the field would have to be in the same form after both.
    fn may_split(&self, branch: &Operation, uses: u32) -> bool {
        branch.kind == OperationKind::If
            && (branch.guarded_arm().is_some() || uses == self.uses_left)
    }

    /// The test that an operation makes, if the next one does nothing with it but branch or throw.
    fn test(&mut self, comparison: &Operation, next: &Operation) -> Option<Test> {
        let (name @ (EQUAL | NEQ), &[x, y], &[flag]) =
            (comparison.name(), comparison.inputs.as_slice(), comparison.outputs.as_slice())
        else {
            return None;
        };
        let constant = if x == self.field { y } else { (y == self.field).then_some(x)? };
        let number = self.pool.number(constant)?.to_u64().filter(|it| it >> self.width == 0)?;
        let throws = next.primitive().and_then(Primitive::conditional_throw).is_some()
            && has_valid_exit_code(&next.inputs)
            && self.uses_in(next) == 0;
        let is_alone = self.uses.get(flag) == Some(1) && next.inputs.last() == Some(&flag);
        (is_alone && (throws || self.may_split(next, self.uses_in(next) + 1))).then_some(())?;
        let prefix = self.pool.bits(Bits::of(number, self.width as usize))?;
        Some(Test { constant, prefix, is_equal: name == EQUAL })
    }

    fn region(&mut self, region: &mut Region, mut held: Held) {
        let mut rest = VecDeque::from(std::mem::take(&mut region.operations));
        while let Some(mut operation) = rest.pop_front() {
            if let Held::Bits(bits) = held
                && let Some(test) = rest.front().and_then(|next| self.test(&operation, next))
                && let Some(mut branch) = rest.pop_front()
            {
                let unmatched = fresh(self.sorts, Sort::Slice);
                operation.kind = OperationKind::Apply(Primitive::named(SDBEGINSXQ));
                operation.inputs = vec![bits, test.prefix];
                operation.outputs.insert(0, unmatched);
                held = self.split(&mut branch, &test, unmatched);
                region.operations.extend([operation, branch]);
                continue;
            }
            let uses = self.uses_in(&operation);
            let is_inside =
                !operation.inputs.contains(&self.field) && self.may_split(&operation, uses);
            if uses > 0 && !is_inside {
                held = self.as_number(held, operation.source, region);
            }
            self.replace(&mut operation.inputs, held);
            for inner in operation.regions.iter_mut().filter(|_| uses > 0) {
                self.region(inner, held);
            }
            region.operations.push(operation);
        }
        if region.values.contains(&self.field) {
            held = self.as_number(held, region.source, region);
            self.replace(&mut region.values, held);
        }
    }

    /// Makes a branch or a throw test for a match. Gives what is held after it.
    fn split(&mut self, branch: &mut Operation, test: &Test, unmatched: Value) -> Held {
        self.uses_left -= 1;
        self.gain += match test.constant {
            Value::Small(0) => -ZERO_TEST_LOSS,
            constant => WIDE_TEST_GAIN * i32::from(is_wide(constant)),
        };
        branch.source.is_negated ^= !test.is_equal;
        let held = [Held::Number(test.constant), Held::Bits(unmatched)];
        if let Some((when, throw)) = branch.primitive().and_then(Primitive::conditional_throw) {
            let throws_on_match = when == test.is_equal;
            branch.kind = OperationKind::Apply(throw.throwing_when(throws_on_match));
            return held[usize::from(throws_on_match)];
        }
        branch.regions.rotate_left(usize::from(!test.is_equal));
        branch.regions.iter_mut().zip(held).for_each(|(arm, held)| self.region(arm, held));
        held[usize::from(branch.guarded_arm() == Some(0))]
    }

    fn as_number(&mut self, held: Held, source: Provenance, region: &mut Region) -> Held {
        let Held::Bits(bits) = held else { return held };
        self.gain -= READING_LOSS;
        let outputs = [Sort::Natural, Sort::Slice].map(|sort| fresh(self.sorts, sort));
        let kind = OperationKind::Apply(Primitive::named(LDUX));
        let load = Operation::new(kind, vec![bits, Value::Small(self.width)], source);
        region.operations.push(Operation { outputs: outputs.into(), ..load });
        Held::Number(outputs[0])
    }

    fn replace(&mut self, values: &mut [Value], held: Held) {
        let Held::Number(number) = held else { return };
        for value in values.iter_mut().filter(|it| **it == self.field) {
            (*value, self.uses_left) = (number, self.uses_left - 1);
        }
    }
}
