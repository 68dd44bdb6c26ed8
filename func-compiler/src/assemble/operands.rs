//! Typed access to the Fift stack. Pushes return a result so that they can end a word.

use super::{
    budget::CELL_BYTES,
    fault::{self, Fault, Run},
    int::Int,
    machine::Machine,
    value::{Atom, BoxId, Bytes, Register, Token, Value},
};
use crate::{
    arena::Run as Range,
    cell::{Builder, Cell, CellError, Slice},
};
use std::rc::Rc;

/// The steps for reading or making an integer that is not small.
const BIG_STEPS: usize = 40;

#[cold]
pub(super) fn mismatch(expected: &'static str, found: Option<&Value>) -> Box<Fault> {
    Box::new(Fault::Operand { expected, found: found.map(Value::describe) })
}

macro_rules! typed_pops {
    ($($name:ident -> $type:ty, $expected:literal, $pattern:pat => $value:expr;)*) => {$(
        pub(super) fn $name(&mut self) -> Run<$type> {
            match self.stack.pop() {
                Some($pattern) => Ok($value),
                other => Err(mismatch($expected, other.as_ref())),
            }
        }
    )*};
}

impl Machine<'_> {
    typed_pops! {
        pop -> Value, "a value", value => value;
        pop_string -> Bytes, "a string", Value::String(text) => text;
        pop_bytes -> Bytes, "a byte string", Value::Bytes(bytes) => bytes;
        pop_slice -> Slice, "a slice", Value::Slice(slice) => Rc::unwrap_or_clone(slice);
        pop_builder -> Rc<Builder>, "a builder", Value::Builder(builder) => builder;
        pop_tuple -> Range, "a tuple", Value::Tuple(items) => items;
        pop_box -> BoxId, "a box", Value::Box(id) => id;
        pop_atom -> Atom, "an atom", Value::Atom(atom) => atom;
        pop_token -> Token, "an execution token", Value::Token(token) => token;
        pop_collected -> Rc<Vec<Token>>, "an unfinished `{`", Value::Collected(list) => list;
    }

    pub(super) fn pop_int(&mut self) -> Run<Int> {
        match self.stack.pop() {
            Some(Value::Int(small @ Int::Small(_), _)) => Ok(small),
            Some(Value::Int(big, _)) => self.budget.spend(BIG_STEPS).map(|()| big),
            other => Err(mismatch("an integer", other.as_ref())),
        }
    }

    pub(super) fn pop_within(&mut self, low: i64, high: i64) -> Run<i64> {
        match self.stack.pop() {
            Some(Value::Int(Int::Small(value), _)) if low <= value && value <= high => Ok(value),
            Some(Value::Int(value, _)) => Err(fault::outside(&value, low, high)),
            other => Err(mismatch("an integer", other.as_ref())),
        }
    }

    /// An integer from 0 to `high`.
    pub(super) fn pop_size(&mut self, high: usize) -> Run<usize> {
        Ok(self.pop_within(0, high as i64)? as usize)
    }

    /// An integer that is only compared with small ones.
    pub(super) fn pop_clamped(&mut self) -> Run<i64> {
        const BOUND: i64 = 1 << 32;
        Ok(match self.pop_int()? {
            Int::Small(small) => small.clamp(-BOUND, BOUND),
            big => big.sign() * BOUND,
        })
    }

    /// A number of stack items.
    pub(super) fn pop_count(&mut self) -> Run<usize> {
        self.pop_size(255)
    }

    pub(super) fn pop_flag(&mut self) -> Run<bool> {
        Ok(self.pop_int()?.sign() != 0)
    }

    pub(super) fn pop_cell(&mut self) -> Run<Cell> {
        match self.stack.pop() {
            Some(Value::Cell(cell)) => Ok(cell),
            Some(Value::Register(register)) => {
                self.budget.make_cells(1)?;
                Ok(register.to_cell()?)
            }
            other => Err(mismatch("a cell", other.as_ref())),
        }
    }

    /// A cell or null, as a dictionary is.
    pub(super) fn pop_optional_cell(&mut self) -> Run<Option<Cell>> {
        match self.stack.pop_if(|value| matches!(value, Value::Null)) {
            Some(_) => Ok(None),
            None => self.pop_cell().map(Some),
        }
    }

    /// A dictionary as an instruction's operand, which cannot be an exotic cell.
    pub(super) fn pop_ordinary_root(&mut self) -> Run<Option<Cell>> {
        match self.pop_optional_cell()? {
            Some(root) if root.is_exotic() => Err(CellError::Exotic.into()),
            root => Ok(root),
        }
    }

    pub(super) fn pop_register(&mut self, expected: &'static str) -> Run<Register> {
        match self.stack.pop() {
            Some(Value::Register(register)) => Ok(register),
            Some(ref value @ Value::Cell(ref cell)) => {
                Register::from_cell(cell).ok_or_else(|| mismatch(expected, Some(value)))
            }
            other => Err(mismatch(expected, other.as_ref())),
        }
    }

    pub(super) fn pop_stack_register(&mut self) -> Run<i64> {
        match self.pop_register("a stack register")? {
            Register::Stack(index) => Ok(index as i64),
            other => Err(mismatch("a stack register", Some(&Value::Register(other)))),
        }
    }

    pub(super) fn pop_control_register(&mut self) -> Run<u64> {
        match self.pop_register("a control register")? {
            Register::Control(index) => valid_control_register(index),
            other => Err(mismatch("a control register", Some(&Value::Register(other)))),
        }
    }

    /// The builder on top of the stack.
    pub(super) fn builder(&self) -> Run<&Builder> {
        match self.stack.as_slice() {
            [.., Value::Builder(builder)] => Ok(builder),
            stack => Err(mismatch("a builder", stack.last())),
        }
    }

    /// The builder on top of the stack, which is copied only if something else holds it too.
    pub(super) fn builder_mut(&mut self) -> Run<&mut Builder> {
        match self.stack.as_mut_slice() {
            [.., Value::Builder(builder)] => {
                if self.budget.metered && Rc::strong_count(builder) > 1 {
                    self.budget.spend(4)?;
                    self.budget.allocate(CELL_BYTES)?;
                }
                Ok(Rc::make_mut(builder))
            }
            stack => Err(mismatch("a builder", stack.last())),
        }
    }

    /// The position of the lowest of the top `count` values.
    pub(super) fn index_below(&self, count: usize) -> Run<usize> {
        self.stack.len().checked_sub(count).ok_or_else(|| mismatch("more values", None))
    }

    #[inline(always)]
    pub(super) fn push(&mut self, value: Value) -> Run {
        self.stack.push(value);
        Ok(())
    }

    pub(super) fn push_small(&mut self, value: i64) -> Run {
        self.serial = self.serial.wrapping_add(1);
        self.push(Value::Int(Int::Small(value), self.serial))
    }

    pub(super) fn push_size(&mut self, size: usize) -> Run {
        self.push_small(size as i64)
    }

    pub(super) fn push_flag(&mut self, flag: bool) -> Run {
        self.push_small(-i64::from(flag))
    }

    pub(super) fn push_int(&mut self, value: Int) -> Run {
        if let Int::Small(small) = value {
            return self.push_small(small);
        }
        self.budget.spend(BIG_STEPS)?;
        if !value.is_in_range() {
            return Err(Fault::failed("its result is outside -2^256 to 2^256 - 1"));
        }
        self.serial = self.serial.wrapping_add(1);
        self.push(Value::Int(value, self.serial))
    }

    pub(super) fn push_string(&mut self, text: &[u8]) -> Run {
        let text = self.copy(text)?;
        self.push(Value::String(text))
    }

    pub(super) fn push_bytes(&mut self, bytes: &[u8]) -> Run {
        let bytes = self.copy(bytes)?;
        self.push(Value::Bytes(bytes))
    }

    fn copy(&mut self, bytes: &[u8]) -> Run<Bytes> {
        self.budget.spend(4)?;
        self.budget.allocate(bytes.len())?;
        Ok(bytes.into())
    }

    pub(super) fn push_slice(&mut self, slice: Slice) -> Run {
        self.budget.spend(2)?;
        self.push(Value::Slice(Rc::new(slice)))
    }

    pub(super) fn push_builder(&mut self, builder: Builder) -> Run {
        self.budget.spend(2)?;
        self.budget.allocate(CELL_BYTES)?;
        self.push(Value::Builder(Rc::new(builder)))
    }

    pub(super) fn push_optional_cell(&mut self, cell: Option<Cell>) -> Run {
        self.push(cell.map_or(Value::Null, Value::Cell))
    }

    pub(super) fn make_cell(&mut self, content: Rc<Builder>) -> Run<Cell> {
        self.budget.make_cells(1)?;
        Ok(Rc::unwrap_or_clone(content).into_cell()?)
    }

    pub(super) fn make_slice(&mut self, content: Builder) -> Run<Slice> {
        self.budget.make_slice()?;
        Ok(content.into_slice()?)
    }

    pub(super) fn slice_to_cell(&mut self, slice: &Slice) -> Run<Cell> {
        self.budget.make_cells(1)?;
        Ok(slice.to_cell()?)
    }
}

pub(super) fn valid_control_register(index: u8) -> Run<u64> {
    match index {
        0..=5 | 7 => Ok(index as u64),
        _ => Err(Fault::range(format_args!("c{index}"), "c0 to c5, or c7")),
    }
}
