//! The state between `PROGRAM{` and `}END`: the declared procedures, their bodies and their flags.
//!
//! An `asm` string can start a program of its own, so programs nest.

use super::{
    cost,
    error::{FiftError, FiftResult},
    meter::Meter,
    table::{Table, TableEntry},
    value::{BoxId, Bytes, FiftValue},
};
use crate::{
    cell::{self, Bits, Builder, MAX_BITS, Slice},
    tvm::Int,
    writer::methods::{LONGEST_LABEL, METHOD_IDS},
};
use std::mem;

/// Checks that a number can be the id of a procedure.
#[inline(always)]
pub(crate) fn method_id(id: Int) -> FiftResult<i32> {
    match id {
        Int::Small(id) if METHOD_IDS.contains(&id) => Ok(id as i32),
        id => Err(FiftError::IdOutOfRange(id).into()),
    }
}

/// What has happened to an id, as a set. The numbers are the official ones, which Fift can read.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Flags(pub(super) u16);

impl Flags {
    pub(super) const DECLARED: Self = Self(1);
    const DEFINED: Self = Self(2);
    pub(super) const INLINED: Self = Self(4);
    pub(super) const CALLED: Self = Self(8);
    pub(super) const METHOD: Self = Self(16);

    pub(super) fn is_unused(self) -> bool {
        self.0 & (Self::DEFINED.0 | Self::CALLED.0 | Self::METHOD.0) == Self::DEFINED.0
    }
}

impl TableEntry for Flags {
    fn to_slice(&self) -> cell::Result<Slice> {
        Builder::from_bits(Bits::of(self.0.into(), 16))?.into_slice()
    }

    fn from_slice(mut slice: Slice) -> cell::Result<Self> {
        Ok(Self(slice.load(16)? as u16))
    }
}

/// What `PROGRAM{` changes outside this state, and `}END` puts back.
pub(super) struct Surroundings {
    pub(super) global_count: FiftValue,
    pub(super) context: BoxId,
    pub(super) current: BoxId,
}

pub(super) struct ProgramState {
    bodies: Table<Slice>,
    flags: Table<Flags>,
    declarations: Vec<(Bytes, i32)>,
    procedure_count: i32,
    /// What each open `PROGRAM{` has put aside, innermost last.
    enclosing: Vec<(ProgramState, Surroundings)>,
}

impl ProgramState {
    /// The state outside all programs.
    pub(super) fn none() -> Self {
        Self {
            bodies: Table::from_value(FiftValue::Null),
            flags: Table::from_value(FiftValue::Null),
            declarations: Vec::new(),
            procedure_count: 0,
            enclosing: Vec::new(),
        }
    }

    pub(super) fn begin(&mut self, surroundings: Surroundings) {
        let enclosing = mem::take(&mut self.enclosing);
        let fresh = Self { bodies: Table::new(), flags: Table::new(), enclosing, ..Self::none() };
        let outer = mem::replace(self, fresh);
        self.enclosing.push((outer, surroundings));
    }

    pub(super) fn end(&mut self) -> FiftResult<Surroundings> {
        let (outer, surroundings) =
            self.enclosing.pop().ok_or(FiftError::Unbalanced("no program is open"))?;
        *self = Self { enclosing: mem::take(&mut self.enclosing), ..outer };
        Ok(surroundings)
    }

    pub(super) fn nesting(&self) -> usize {
        self.enclosing.len()
    }

    /// The number for the next procedure that has no id of its own.
    pub(super) fn next_id(&mut self) -> FiftResult<i32> {
        self.procedure_count += 1;
        method_id(Int::Small(self.procedure_count.into()))
    }

    pub(super) fn list_declaration(
        &mut self,
        name: Bytes,
        id: i32,
        meter: &mut Meter,
    ) -> FiftResult {
        self.declarations.push((name, id));
        meter.allocate(cost::VALUE_BYTES)
    }

    /// Takes the latest declaration off the list.
    pub(super) fn pop_declaration(&mut self) -> Option<(Bytes, i32)> {
        self.declarations.pop()
    }

    /// The table behind the box `@procdict`.
    pub(super) fn body_table(&mut self) -> &mut Table<Slice> {
        &mut self.bodies
    }

    /// The table behind the box `@procinfo`.
    pub(super) fn flag_table(&mut self) -> &mut Table<Flags> {
        &mut self.flags
    }

    pub(super) fn body(&self, id: i32, meter: &mut Meter) -> FiftResult<Option<Slice>> {
        self.bodies.get(id, meter)
    }

    pub(super) fn define(&mut self, id: i32, body: Slice, meter: &mut Meter) -> FiftResult {
        if body.bit_len() + LONGEST_LABEL > MAX_BITS {
            // Whether it fits beside its label depends on what the dictionary holds just now.
            self.bodies.expose(meter)?;
        }
        self.bodies.set(id, Some(body), meter)?;
        self.mark(id, Flags::DEFINED, meter)
    }

    pub(super) fn remove_body(&mut self, id: i32, meter: &mut Meter) -> FiftResult {
        self.bodies.set(id, None, meter)
    }

    /// The body for `INLINECALLDICT`, if it is finished. If not, the id counts as called.
    pub(super) fn body_to_inline(
        &mut self,
        id: i32,
        meter: &mut Meter,
    ) -> FiftResult<Option<Slice>> {
        let body = self.body(id, meter)?;
        self.mark(id, if body.is_some() { Flags::INLINED } else { Flags::CALLED }, meter)?;
        Ok(body)
    }

    pub(super) fn flags(&self, id: i32, meter: &mut Meter) -> FiftResult<Flags> {
        Ok(self.flags.get(id, meter)?.unwrap_or_default())
    }

    pub(super) fn set_flags(&mut self, id: i32, flags: Flags, meter: &mut Meter) -> FiftResult {
        self.flags.set(id, Some(flags), meter)
    }

    /// Adds flags to an id, if inside a program.
    pub(super) fn mark(&mut self, id: i32, added: Flags, meter: &mut Meter) -> FiftResult {
        if self.flags.is_null() {
            return Ok(());
        }
        let flags = self.flags(id, meter)?;
        if flags.0 & added.0 == added.0 {
            Ok(())
        } else {
            self.set_flags(id, Flags(flags.0 | added.0), meter)
        }
    }
}
