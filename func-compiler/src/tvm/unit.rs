//! Encoded instructions.

use super::{error::Encoded, opcodes::row::Opcode};
use crate::cell::{self, Builder, Cell, Slice};
use std::rc::Rc;

/// Bits and references that must stay together in one cell: usually one instruction.
///
/// Nearly all units are a few bits, the *head*, and need no allocation. Some go on in a *tail*.
#[derive(Clone, Debug)]
pub(crate) struct Unit {
    head: u64,
    head_len: usize,
    tail: Option<Box<Tail>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Tail {
    /// Cells that are operands of the instruction.
    Refs(Vec<Cell>),
    /// A long number, a string, or the code of a continuation.
    Builder(Rc<Builder>),
    /// A slice, and then so many bits of padding: a 1 bit and zeros.
    Slice(Slice, usize),
}

impl Unit {
    pub(crate) const EMPTY: Self = Self { head: 0, head_len: 0, tail: None };

    /// An instruction without operands.
    #[inline(always)]
    pub(crate) const fn of(opcode: Opcode) -> Self {
        Self { head: opcode.value as u64, head_len: opcode.len as usize, tail: None }
    }

    /// An opcode, and then the low `width` bits of `value`.
    #[inline(always)]
    pub(super) const fn with_field(opcode: Opcode, value: i64, width: usize) -> Self {
        let head = (opcode.value as u64) << width | value as u64 & ((1 << width) - 1);
        Self { head, head_len: opcode.len as usize + width, tail: None }
    }

    /// The low bits of a number, and how many they are.
    pub(crate) const fn raw((head, head_len): (u64, usize)) -> Self {
        Self { head, head_len, tail: None }
    }

    /// Several units that must stay together.
    pub(crate) fn joined(units: &[Self]) -> Encoded<Self> {
        let mut code = Builder::new();
        for unit in units {
            code.store(unit.head, unit.head_len)?;
            unit.tail().map_or(Ok(()), |tail| tail.store(&mut code))?;
        }
        Ok(Self::from_builder(Rc::new(code)))
    }

    /// This unit, which has no tail, and a reference to each cell.
    pub(crate) fn with_cells(self, cells: Vec<Cell>) -> Self {
        self.with_tail(Tail::Refs(cells))
    }

    /// An opcode, and a reference to each cell.
    pub(crate) fn with_refs(opcode: Opcode, cells: Vec<Cell>) -> Self {
        Self::of(opcode).with_tail(Tail::Refs(cells))
    }

    /// Code that is encoded already.
    pub(crate) fn from_slice(code: Slice) -> Self {
        Self::EMPTY.with_tail(Tail::Slice(code, 0))
    }

    /// Code that is encoded already.
    pub(crate) fn from_builder(code: Rc<Builder>) -> Self {
        Self::EMPTY.with_tail(Tail::Builder(code))
    }

    pub(super) fn with_tail(self, tail: Tail) -> Self {
        Self { tail: Some(Box::new(tail)), ..self }
    }

    /// Adds the low `width` bits of `value` to the end of the head, which holds 64 bits.
    #[inline(always)]
    pub(super) fn then(mut self, value: i64, width: usize) -> Self {
        self.head = self.head << width | value as u64 & ((1 << width) - 1);
        self.head_len += width;
        self
    }

    /// Adds the head of another unit, which has no tail.
    pub(super) fn then_unit(self, next: &Self) -> Self {
        self.then(next.head as i64, next.head_len)
    }

    /// Puts the low `width` bits of `value` before the head.
    #[inline(always)]
    pub(super) fn prepend(&mut self, value: i64, width: usize) {
        self.head |= (value as u64 & ((1 << width) - 1)) << self.head_len;
        self.head_len += width;
    }

    /// Puts an opcode before the fields that have been encoded.
    #[inline(always)]
    pub(crate) fn prepend_opcode(&mut self, opcode: Opcode) {
        self.prepend(opcode.value as i64, opcode.len as usize);
    }

    /// Puts a reference before the others, in a unit that has no other kind of tail.
    pub(super) fn prepend_ref(&mut self, cell: Cell) {
        match self.tail.as_deref_mut() {
            Some(Tail::Refs(cells)) => cells.insert(0, cell),
            _ => self.tail = Some(Box::new(Tail::Refs(vec![cell]))),
        }
    }

    /// The head as a number, and its length in bits.
    #[inline(always)]
    pub(crate) fn head(&self) -> (u64, usize) {
        (self.head, self.head_len)
    }

    #[inline(always)]
    pub(crate) fn tail(&self) -> Option<&Tail> {
        match &self.tail {
            Some(tail) => Some(tail),
            None => None,
        }
    }
}

impl Tail {
    pub(crate) fn store(&self, code: &mut Builder) -> cell::Result {
        match self {
            Self::Refs(cells) => cells.iter().try_for_each(|cell| code.store_ref(cell.clone())),
            Self::Builder(content) => code.store_builder(content),
            Self::Slice(slice, 0) => code.store_slice(slice),
            Self::Slice(slice, padding) => {
                code.store_slice(slice).and_then(|()| code.store_padding(*padding))
            }
        }
    }

    /// The number of bits and of references.
    pub(crate) fn size(&self) -> (usize, usize) {
        match self {
            Self::Refs(cells) => (0, cells.len()),
            Self::Builder(content) => (content.bit_len(), content.ref_len()),
            Self::Slice(slice, padding) => (slice.bit_len() + padding, slice.ref_len()),
        }
    }
}
