//! The Fift stack.

use super::{
    cost,
    error::FiftResult,
    meter::Meter,
    value::{FiftValue, mismatch},
};
use crate::{cell::Builder, tvm::Int};
use std::{rc::Rc, vec::Drain};

pub(super) struct FiftStack {
    /// The top is last.
    values: Vec<FiftValue>,
    /// The serial number of the newest integer.
    serial: u32,
}

impl FiftStack {
    pub(super) fn new() -> Self {
        Self { values: Vec::with_capacity(16), serial: 0 }
    }

    #[inline(always)]
    pub(super) fn values(&self) -> &[FiftValue] {
        self.values.as_slice()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, value: FiftValue) {
        self.values.push(value);
    }

    /// Pushes an integer that `eq?` tells from all earlier ones.
    #[inline(always)]
    pub(super) fn push_new_int(&mut self, value: Int) {
        self.serial = self.serial.wrapping_add(1);
        self.values.push(FiftValue::Int(value, self.serial));
    }

    pub(super) fn extend(&mut self, values: &[FiftValue]) {
        self.values.extend_from_slice(values);
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<FiftValue> {
        self.values.pop()
    }

    pub(super) fn clear(&mut self) {
        self.values.clear();
    }

    /// The position of the lowest of the top `count` values.
    fn index_below(&self, count: usize) -> FiftResult<usize> {
        match self.values.len().checked_sub(count) {
            Some(index) => Ok(index),
            None => Err(mismatch("more values", None)),
        }
    }

    /// Fails unless there are `count` values.
    pub(super) fn expect(&self, count: usize) -> FiftResult {
        self.index_below(count).map(drop)
    }

    /// The top `count` values, the top last.
    pub(super) fn top(&mut self, count: usize) -> FiftResult<&mut [FiftValue]> {
        let first = self.index_below(count)?;
        Ok(&mut self.values[first..])
    }

    /// Removes the top `count` values, and gives them the lowest first.
    pub(super) fn take(&mut self, count: usize) -> FiftResult<Drain<'_, FiftValue>> {
        let first = self.index_below(count)?;
        Ok(self.values.drain(first..))
    }

    /// Pushes copies of the lowest `count` of the top `distance` values.
    pub(super) fn copy(&mut self, distance: usize, count: usize) -> FiftResult {
        let first = self.index_below(distance)?;
        for index in first..first + count {
            self.values.push(self.values.as_slice()[index].clone());
        }
        Ok(())
    }

    /// Swaps the values at two depths, where 0 is the top.
    pub(super) fn exchange(&mut self, first: usize, second: usize) -> FiftResult {
        let (first, second) = (self.index_below(first + 1)?, self.index_below(second + 1)?);
        self.values.swap(first, second);
        Ok(())
    }

    /// The builder on top.
    pub(super) fn builder(&self) -> FiftResult<&Builder> {
        match self.values.as_slice() {
            [.., FiftValue::Builder(builder)] => Ok(builder),
            values => Err(mismatch("a builder", values.last())),
        }
    }

    /// The builder on top, if that is one and nothing else holds it.
    pub(super) fn unshared_builder(&mut self) -> Option<&mut Builder> {
        match self.values.as_mut_slice() {
            [.., FiftValue::Builder(builder)] => Rc::get_mut(builder),
            _ => None,
        }
    }

    /// The builder on top, which is copied only if something else holds it too.
    #[inline]
    pub(super) fn builder_mut(&mut self, meter: &mut Meter) -> FiftResult<&mut Builder> {
        match self.values.as_mut_slice() {
            [.., FiftValue::Builder(builder)] => {
                if meter.is_running() && Rc::strong_count(builder) > 1 {
                    meter.spend(cost::COPY_BUILDER)?;
                    meter.allocate(cost::CELL_BYTES)?;
                }
                Ok(Rc::make_mut(builder))
            }
            values => Err(mismatch("a builder", values.last())),
        }
    }
}
