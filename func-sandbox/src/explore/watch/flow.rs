//! Which integers on the stack depend on which inputs.
//!
//! TVM moves an integer around without copying it, so its address in memory names it, through stack
//! operations, calls, tuples and globals. Only arithmetic makes new ones, and there the slopes are
//! worked out as derivatives are.

use super::{instruction::Arithmetic, sight::Slopes};
use func_core::BigInt;
use func_vm::tycho_vm::{RcStackValue, SafeRc, VmState};
use rustc_hash::FxHashMap;
use std::{cell::RefCell, sync::Arc};

/// A long loop stops being followed after this many integers.
const MOST_INTEGERS: usize = 4_000;
const MOST_INPUTS_OF_ONE: usize = 6;

thread_local! {
    /// Keeps each marked integer alive, so that no other gets its address and none is changed in place.
    /// A watcher cannot hold them itself, since it must be `Send`.
    static MARKED: RefCell<Vec<RcStackValue>> = const { RefCell::new(Vec::new()) };
}

/// An integer that was read from a cell has an entry even if no input moves it. A constant has none.
#[derive(Default)]
pub(super) struct Flow(FxHashMap<usize, Slopes>);

impl Flow {
    pub(super) fn clear(&mut self) {
        self.0.clear();
        MARKED.with_borrow_mut(Vec::clear);
    }

    pub(super) fn of(&self, value: &RcStackValue) -> Option<&Slopes> {
        self.0.get(&value.as_ptr().addr())
    }

    pub(super) fn mark(&mut self, value: &RcStackValue, slopes: Slopes) {
        if self.0.len() < MOST_INTEGERS {
            self.0.insert(value.as_ptr().addr(), slopes);
            MARKED.with_borrow_mut(|marked| marked.push(value.clone()));
        }
    }

    /// Marks the integer at a depth of the stack.
    pub(super) fn mark_result(&mut self, vm: &mut VmState<'_>, depth: usize, slopes: Slopes) {
        let items = &mut vm.stack.make_mut().items;
        let Some(index) = items.len().checked_sub(depth + 1) else { return };
        let Some(number) = items[index].as_int() else { return };
        // TVM shares one allocation among all its zeros, and among some other small numbers.
        if number.bits() <= 1 {
            items[index] = SafeRc::new_dyn_value(number.clone());
        }
        self.mark(&items[index], slopes);
    }

    /// The slopes of the result, unless all operands are constants.
    pub(super) fn through(&self, rule: Arithmetic, operands: &[RcStackValue]) -> Option<Slopes> {
        let mut result = None;
        for (index, operand) in operands.iter().enumerate() {
            let Some(slopes) = self.of(operand) else { continue };
            let result = result.get_or_insert_default();
            if slopes.is_empty() {
                continue;
            }
            let size = |index: usize| operands[index].as_int().map_or(f64::NAN, approximately);
            let factor = match (rule, index) {
                (Arithmetic::Scale(factor) | Arithmetic::Sum(factor, _), 0) => factor,
                (Arithmetic::Scale(factor) | Arithmetic::Sum(_, factor), _) => factor,
                (Arithmetic::Product, _) => size(1 - index),
                (Arithmetic::Quotient, 0) => 1.0 / size(1),
                (Arithmetic::Quotient, _) => -size(0) / size(1).powi(2),
                (Arithmetic::ScaledQuotient, 0 | 1) => size(1 - index) / size(2),
                (Arithmetic::ScaledQuotient, _) => -size(0) * size(1) / size(2).powi(2),
            };
            add(result, slopes, factor);
        }
        result
    }
}

/// Adds `factor` times some slopes.
pub(super) fn add(sum: &mut Slopes, slopes: &Slopes, factor: f64) {
    for (input, slope) in slopes {
        match sum.iter().position(|(known, _)| Arc::ptr_eq(known, input)) {
            Some(index) => sum[index].1 += slope * factor,
            None if sum.len() < MOST_INPUTS_OF_ONE => sum.push((input.clone(), slope * factor)),
            None => {}
        }
    }
    sum.retain(|(_, slope)| slope.is_normal());
}

/// Not a number, if it has more than 127 bits.
pub(in crate::explore) fn approximately(number: &BigInt) -> f64 {
    i128::try_from(number).map_or(f64::NAN, |number| number as f64)
}
