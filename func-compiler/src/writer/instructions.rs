//! The instructions that take several units, or whose encoding depends on the room that is left.

use super::{error::Written, output::Writer, room::has_room};
use crate::{
    cell::Slice,
    release::Behaviour,
    tvm::{Int, Opcode, Transfer, Unit, encode, opcode},
};

impl Writer<'_> {
    /// `PUSHINTX`
    pub(crate) fn push_int_short(&mut self, value: &Int) -> Written {
        let (push, shift) = encode::push_int_short(value)?;
        self.emit(&push)?;
        shift.map_or(Ok(()), |shift| self.emit(&shift))
    }

    /// `PUSHSLICE`. A slice that does not fit goes into a reference, even if a spill would do.
    pub(crate) fn push_slice(&mut self, slice: &Slice) -> Written {
        // The bits that are allowed for the opcode and the padding, whatever they really take.
        let margin = if self.release().has(Behaviour::PushsliceMargin17) { 17 } else { 26 };
        if has_room(self.current(), slice.bit_len() + margin, slice.ref_len()) {
            return self.write(&encode::push_slice(slice)?);
        }
        let cell = self.make_cell(slice.to_builder()?)?;
        self.emit(&Unit::with_refs(const { opcode("PUSHREFSLICE") }, vec![cell]))
    }

    /// `STSLICECONST`
    pub(crate) fn store_slice(&mut self, slice: &Slice) -> Written {
        const LONGEST: usize = 57;
        const MARGIN: usize = 22;
        let bits = slice.bit_len();
        if bits <= LONGEST && has_room(self.current(), bits + MARGIN, slice.ref_len()) {
            return self.write(&encode::store_slice(slice)?);
        }
        self.push_slice(slice)?;
        self.emit(&Unit::of(const { opcode("STSLICER") }))
    }

    /// `SDBEGINS` or `SDBEGINSQ`, for a prefix without references. `immediate` holds the prefix
    /// itself, and `on_stack` is used after a push if that does not fit.
    pub(crate) fn begins(
        &mut self,
        immediate: Opcode,
        on_stack: Opcode,
        prefix: &Slice,
    ) -> Written {
        const LONGEST_TO_SPILL_FOR: usize = 26;
        let bits = prefix.bit_len();
        let size = 24 + (bits + 5) / 8 * 8;
        let is_old = self.release().has(Behaviour::SdbeginsSpills);
        if is_old && bits > LONGEST_TO_SPILL_FOR {
            // The old test leaves out the instruction's own bits, so the write can overflow.
            if self.current().fits(bits, 0) {
                return self.write(&encode::begins(immediate, prefix)?);
            }
        } else if is_old || self.current().fits(size, 0) {
            return self.emit(&encode::begins(immediate, prefix)?);
        }
        self.push_slice(prefix)?;
        self.emit(&Unit::of(on_stack))
    }

    /// `CALLVAR`, `JMPVAR` or `PREPAREVAR`
    pub(crate) fn through_c3(&mut self, transfer: Transfer) -> Written {
        self.emit(&Unit::of(const { opcode("PREPAREVAR") }))?;
        match transfer {
            Transfer::Call => self.emit(&Unit::of(const { opcode("EXECUTE") })),
            Transfer::Jump => self.emit(&Unit::of(const { opcode("JMPX") })),
            Transfer::Prepare => Ok(()),
        }
    }

    /// `CALLDICT`, `JMPDICT` or `PREPAREDICT`
    pub(crate) fn by_id(&mut self, id: i32, transfer: Transfer) -> Written {
        if let Some(unit) = encode::by_id(id, transfer) {
            return self.emit(&unit);
        }
        // Every release fails on `Prepare` here. This is how later assemblers encode it.
        self.emit(&encode::push_int(&Int::Small(id.into()))?)?;
        self.through_c3(transfer)
    }

    /// `INLINE`: copies a function's body, or calls it with `CALLREF` if the body is only a
    /// reference, as [`methods::wrap`](super::methods::wrap) makes it.
    pub(crate) fn inline(&mut self, body: Slice) -> Written {
        if body.bit_len() > 0 {
            return self.emit(&Unit::from_slice(body));
        }
        match body.refs() {
            [code, ..] => {
                self.emit(&Unit::with_refs(const { opcode("CALLREF") }, vec![code.clone()]))
            }
            [] => Ok(()),
        }
    }

    /// `INLINECALLDICT` of a function whose body is finished.
    pub(crate) fn inline_call(&mut self, body: Slice) -> Written {
        if !body.is_empty() {
            self.inline(body)?;
            self.mark_inlined_call();
        }
        Ok(())
    }
}
