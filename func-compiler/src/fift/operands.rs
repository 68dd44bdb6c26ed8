//! Typed access to the Fift stack, paid for on the meter.
//!
//! Pushes return a result even where they cannot fail, so that one can be the last line of a word.

use super::{
    cost,
    error::{FiftResult, expect_in_range},
    machine::Machine,
    program::method_id,
    value::{
        AtomId, BoxId, Bytes, Executable, FiftValue, mismatch, register_from_cell, register_to_cell,
    },
};
use crate::{
    arena::Run,
    cell::{Builder, Cell, CellError, Slice},
    tvm::{EncodeError, Int, Register},
};
use std::rc::Rc;

macro_rules! typed_pops {
    ($($name:ident -> $type:ty, $expected:literal, $pattern:pat => $value:expr;)*) => {$(
        pub(super) fn $name(&mut self) -> FiftResult<$type> {
            match self.stack.pop() {
                Some($pattern) => Ok($value),
                other => Err(mismatch($expected, other.as_ref())),
            }
        }
    )*};
}

impl Machine<'_> {
    typed_pops! {
        pop -> FiftValue, "a value", value => value;
        pop_string -> Bytes, "a string", FiftValue::String(text) => text;
        pop_bytes -> Bytes, "a byte string", FiftValue::Bytes(bytes) => bytes;
        pop_slice -> Slice, "a slice", FiftValue::Slice(slice) => Rc::unwrap_or_clone(slice);
        pop_builder -> Rc<Builder>, "a builder", FiftValue::Builder(builder) => builder;
        pop_tuple -> Run, "a tuple", FiftValue::Tuple(items) => items;
        pop_box -> BoxId, "a box", FiftValue::Box(id) => id;
        pop_atom -> AtomId, "an atom", FiftValue::Atom(atom) => atom;
        pop_token -> Executable, "an execution token", FiftValue::Executable(token) => token;
        pop_collected -> Rc<Vec<Executable>>, "an unfinished `{`", FiftValue::Collected(list) => list;
    }

    pub(super) fn pop_int(&mut self) -> FiftResult<Int> {
        match self.stack.pop() {
            Some(FiftValue::Int(small @ Int::Small(_), _)) => Ok(small),
            Some(FiftValue::Int(big, _)) => self.meter.spend(cost::BIG_INT).map(|()| big),
            other => Err(mismatch("an integer", other.as_ref())),
        }
    }

    pub(super) fn pop_within(&mut self, low: i64, high: i64) -> FiftResult<i64> {
        match self.stack.pop() {
            Some(FiftValue::Int(Int::Small(value), _)) if low <= value && value <= high => {
                Ok(value)
            }
            Some(FiftValue::Int(value, _)) => Err(EncodeError::outside(value, low, high).into()),
            other => Err(mismatch("an integer", other.as_ref())),
        }
    }

    /// An integer from 0 to `high`.
    pub(super) fn pop_size(&mut self, high: usize) -> FiftResult<usize> {
        Ok(self.pop_within(0, high as i64)? as usize)
    }

    /// An integer that is only compared with small ones.
    pub(super) fn pop_clamped(&mut self) -> FiftResult<i64> {
        const BOUND: i64 = 1 << 32;
        Ok(match self.pop_int()? {
            Int::Small(small) => small.clamp(-BOUND, BOUND),
            big => big.sign() * BOUND,
        })
    }

    /// A number of stack items.
    pub(super) fn pop_count(&mut self) -> FiftResult<usize> {
        self.pop_size(255)
    }

    pub(super) fn pop_flag(&mut self) -> FiftResult<bool> {
        Ok(self.pop_int()?.sign() != 0)
    }

    pub(super) fn pop_cell(&mut self) -> FiftResult<Cell> {
        match self.stack.pop() {
            Some(FiftValue::Cell(cell)) => Ok(cell),
            Some(FiftValue::Register(register)) => {
                self.meter.make_cells(1)?;
                Ok(register_to_cell(register)?)
            }
            other => Err(mismatch("a cell", other.as_ref())),
        }
    }

    /// A cell or null, as a dictionary is.
    pub(super) fn pop_optional_cell(&mut self) -> FiftResult<Option<Cell>> {
        match self.stack.values() {
            [.., FiftValue::Null] => self.pop().map(|_| None),
            _ => self.pop_cell().map(Some),
        }
    }

    /// A dictionary as an instruction's operand, which cannot be an exotic cell.
    pub(super) fn pop_ordinary_root(&mut self) -> FiftResult<Option<Cell>> {
        match self.pop_optional_cell()? {
            Some(root) if root.is_exotic() => Err(CellError::Exotic.into()),
            root => Ok(root),
        }
    }

    pub(super) fn pop_register(&mut self, expected: &'static str) -> FiftResult<Register> {
        match self.stack.pop() {
            Some(FiftValue::Register(register)) => Ok(register),
            Some(ref value @ FiftValue::Cell(ref cell)) => {
                register_from_cell(cell).ok_or_else(|| mismatch(expected, Some(value)))
            }
            other => Err(mismatch(expected, other.as_ref())),
        }
    }

    pub(super) fn pop_stack_register(&mut self) -> FiftResult<i16> {
        match self.pop_register("a stack register")? {
            Register::Stack(index) => Ok(index),
            other => Err(mismatch("a stack register", Some(&FiftValue::Register(other)))),
        }
    }

    pub(super) fn pop_control_register(&mut self) -> FiftResult<u8> {
        match self.pop_register("a control register")? {
            Register::Control(index) => Ok(index),
            other => Err(mismatch("a control register", Some(&FiftValue::Register(other)))),
        }
    }

    pub(super) fn pop_id(&mut self) -> FiftResult<i32> {
        method_id(self.pop_int()?)
    }

    /// The integer in a box. It goes by way of the stack, for the error if it is anything else.
    pub(super) fn fetch_int(&mut self, id: BoxId) -> FiftResult<Int> {
        let content = self.fetch(id)?;
        self.stack.push(content);
        self.pop_int()
    }

    /// The builder on top of the stack, to be changed.
    pub(super) fn builder_mut(&mut self) -> FiftResult<&mut Builder> {
        self.stack.builder_mut(&mut self.meter)
    }

    #[inline(always)]
    pub(super) fn push(&mut self, value: FiftValue) -> FiftResult {
        self.stack.push(value);
        Ok(())
    }

    pub(super) fn push_small(&mut self, value: i64) -> FiftResult {
        self.stack.push_new_int(Int::Small(value));
        Ok(())
    }

    pub(super) fn push_size(&mut self, size: usize) -> FiftResult {
        self.push_small(size as i64)
    }

    pub(super) fn push_flag(&mut self, flag: bool) -> FiftResult {
        self.push_small(-i64::from(flag))
    }

    pub(super) fn push_int(&mut self, value: Int) -> FiftResult {
        if let Int::Big(_) = value {
            self.meter.spend(cost::BIG_INT)?;
            expect_in_range(&value)?;
        }
        self.stack.push_new_int(value);
        Ok(())
    }

    pub(super) fn push_string(&mut self, text: &[u8]) -> FiftResult {
        let text = self.copy(text)?;
        self.push(FiftValue::String(text))
    }

    pub(super) fn push_bytes(&mut self, bytes: &[u8]) -> FiftResult {
        let bytes = self.copy(bytes)?;
        self.push(FiftValue::Bytes(bytes))
    }

    fn copy(&mut self, bytes: &[u8]) -> FiftResult<Bytes> {
        self.meter.spend(cost::NEW_STRING)?;
        self.meter.allocate(bytes.len())?;
        Ok(bytes.into())
    }

    pub(super) fn push_slice(&mut self, slice: Slice) -> FiftResult {
        self.meter.spend(cost::NEW_SLICE_OR_BUILDER)?;
        self.push(FiftValue::Slice(Rc::new(slice)))
    }

    pub(super) fn push_builder(&mut self, builder: Builder) -> FiftResult {
        self.meter.spend(cost::NEW_SLICE_OR_BUILDER)?;
        self.meter.allocate(cost::CELL_BYTES)?;
        self.push(FiftValue::Builder(Rc::new(builder)))
    }

    pub(super) fn push_optional_cell(&mut self, cell: Option<Cell>) -> FiftResult {
        self.push(cell.map_or(FiftValue::Null, FiftValue::Cell))
    }

    pub(super) fn make_cell(&mut self, content: Rc<Builder>) -> FiftResult<Cell> {
        self.meter.make_cells(1)?;
        Ok(Rc::unwrap_or_clone(content).into_cell()?)
    }

    pub(super) fn make_slice(&mut self, content: Builder) -> FiftResult<Slice> {
        self.meter.make_slice()?;
        Ok(content.into_slice()?)
    }

    pub(super) fn slice_to_cell(&mut self, slice: &Slice) -> FiftResult<Cell> {
        self.meter.make_cells(1)?;
        Ok(slice.to_cell()?)
    }

    /// Ends an active word: the top `count` values are the operands of `token`.
    pub(super) fn defer(&mut self, count: usize, token: Executable) -> FiftResult {
        self.push_size(count)?;
        self.push(FiftValue::Executable(token))
    }
}
