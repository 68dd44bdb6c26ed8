//! A field of register c7 that few runs read, so that it is made when an instruction first looks at it.

use num_bigint::BigInt;
use std::{cell::LazyCell, fmt, rc::Rc};
use tycho_types::{
    cell::{Cell, CellBuilder, CellContext},
    error::Error as CellError,
};
use tycho_vm::{OwnedCellSlice, RcStackValue, SafeRc, StackValue, StackValueType, Tuple, VmResult};

#[derive(Debug)]
pub(super) struct Later {
    kind: u8,
    value: LazyCell<RcStackValue, Box<dyn FnOnce() -> RcStackValue>>,
}

impl Later {
    pub(super) fn int(make: impl FnOnce() -> BigInt + 'static) -> RcStackValue {
        Self::of(StackValueType::Int, Box::new(|| RcStackValue::new_dyn_value(make())))
    }

    pub(super) fn slice(make: impl FnOnce() -> Cell + 'static) -> RcStackValue {
        let make = || RcStackValue::new_dyn_value(OwnedCellSlice::new_allow_exotic(make()));
        Self::of(StackValueType::Slice, Box::new(make))
    }

    pub(super) fn tuple(make: impl FnOnce() -> SafeRc<Tuple> + 'static) -> RcStackValue {
        Self::of(StackValueType::Tuple, Box::new(|| make().into_dyn_value()))
    }

    fn of(kind: StackValueType, make: Box<dyn FnOnce() -> RcStackValue>) -> RcStackValue {
        RcStackValue::new_dyn_value(Self { kind: kind as u8, value: LazyCell::new(make) })
    }

    /// Asking for another type makes nothing, which matters where making is a request to a node.
    fn value_if(&self, kind: StackValueType) -> Option<&RcStackValue> {
        (self.kind == kind as u8).then(|| &*self.value)
    }
}

impl StackValue for Later {
    fn rc_into_dyn(self: Rc<Self>) -> Rc<dyn StackValue> {
        self
    }

    fn raw_ty(&self) -> u8 {
        self.kind
    }

    fn store_as_stack_value(
        &self,
        builder: &mut CellBuilder,
        context: &dyn CellContext,
    ) -> Result<(), CellError> {
        self.value.store_as_stack_value(builder, context)
    }

    fn fmt_dump(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt_dump(f)
    }

    fn as_int(&self) -> Option<&BigInt> {
        self.value_if(StackValueType::Int)?.as_int()
    }

    fn as_cell_slice(&self) -> Option<&OwnedCellSlice> {
        self.value_if(StackValueType::Slice)?.as_cell_slice()
    }

    fn as_tuple(&self) -> Option<&[RcStackValue]> {
        self.value_if(StackValueType::Tuple)?.as_tuple()
    }

    fn rc_into_int(self: Rc<Self>) -> VmResult<Rc<BigInt>> {
        self.try_as_int()?;
        self.value.clone().into_int().map(SafeRc::into_inner)
    }

    fn rc_into_cell_slice(self: Rc<Self>) -> VmResult<Rc<OwnedCellSlice>> {
        self.try_as_cell_slice()?;
        self.value.clone().into_cell_slice().map(SafeRc::into_inner)
    }

    fn rc_into_tuple(self: Rc<Self>) -> VmResult<Rc<Tuple>> {
        self.try_as_tuple()?;
        self.value.clone().into_tuple().map(SafeRc::into_inner)
    }
}
