//! From an instruction's operands to its bits.

use super::{
    fault::{Fault, Run, require, within},
    int::Int,
    machine::Machine,
    opcodes::{Adjust, Field, Form, Opcode, Rule, Transfer},
    operands::valid_control_register,
    program::Flags,
    value::{Register, Value},
};
use crate::{
    cell::{Builder, Cell, Slice},
    release::Behaviour,
};

const PUSH_C3: u64 = 0xED43;
const CALLREF: u64 = 0xDB3C;

/// Operands that have been encoded, to follow an opcode.
pub(super) struct Encoded {
    value: u64,
    bits: usize,
    /// Last first.
    refs: Vec<Cell>,
}

impl Encoded {
    pub(super) fn append_to(mut self, builder: &mut Builder) -> Run {
        builder.store(self.value, self.bits)?;
        while let Some(cell) = self.refs.pop() {
            builder.store_ref(cell)?;
        }
        Ok(())
    }
}

impl Machine<'_> {
    /// Pops an instruction's operands, and appends it to the builder beneath them.
    pub(super) fn assemble_instruction(&mut self, opcode: Opcode, form: Form) -> Run {
        let (code, bits) = (opcode.value as u64, opcode.len as usize);
        self.budget.spend(3)?;
        match form {
            Form::Plain => self.emit(code, bits),
            Form::Fields(fields) => {
                let operands = self.pop_fields(fields)?;
                if operands.refs.is_empty() {
                    return self.emit(code << operands.bits | operands.value, bits + operands.bits);
                }
                operands.refs.iter().try_for_each(|_| self.budget.add_code_cell())?;
                let builder = self.make_room(bits + operands.bits, operands.refs.len())?;
                builder.store(code, bits)?;
                operands.append_to(builder)
            }
            Form::Small(adjust, alternative) => {
                let operand = self.pop_int()?;
                let operand = match adjust {
                    Adjust::Keep => operand,
                    Adjust::Negate => operand.negated(),
                    Adjust::Increment => operand.plus(&Int::Small(1)),
                    Adjust::Decrement => operand.minus(&Int::Small(1)),
                };
                if let Int::Small(small @ -128..=127) = operand {
                    return self.emit(code << 8 | small as u8 as u64, bits + 8);
                }
                require(operand.is_in_range(), "its operand overflows")?;
                Ok(self.emit_int_before(&operand, 8, 0)?.store(alternative as u64, 8)?)
            }
            Form::Rule(rule) => self.apply_rule(rule, code, bits),
        }
    }

    pub(super) fn pop_fields(&mut self, mut fields: &[Field]) -> Run<Encoded> {
        let mut operands = Encoded { value: 0, bits: 0, refs: Vec::new() };
        while let [earlier @ .., field] = fields {
            fields = earlier;
            let (value, width) = match *field {
                Field::Int { width, low, high, bias } => {
                    (self.pop_within(low as i64, high as i64)? + bias as i64, width)
                }
                Field::Stack(bias) => {
                    let (index, bias) = (self.pop_stack_register()?, bias as i64);
                    (stack_register_within(index, -bias, 15 - bias)? + bias, 4)
                }
                Field::Control => (self.pop_control_register()? as i64, 4),
                Field::Power => {
                    let highest = 255 + i64::from(self.release.has(Behaviour::Pushpow2Of256));
                    (self.pop_within(1, highest)? - 1, 8)
                }
                Field::Multiple32 => match self.pop_int()? {
                    Int::Small(size @ 32..=256) if size % 32 == 0 => (size / 32 - 1, 3),
                    size => return Err(Fault::range(size, "a multiple of 32, from 32 to 256")),
                },
                Field::Ref => {
                    operands.refs.push(self.pop_cell()?);
                    continue;
                }
            };
            operands.value |= (value as u64 & ((1 << width) - 1)) << operands.bits;
            operands.bits += width as usize;
        }
        Ok(operands)
    }

    /// Emits an instruction whose opcode is a slice, as those that `asm` strings define.
    pub(super) fn emit_custom(&mut self, opcode: &Slice, fields: &[Field]) -> Run {
        let mut unit = opcode.to_builder()?;
        self.pop_fields(fields)?.append_to(&mut unit)?;
        self.emit_builder(&unit)
    }

    fn apply_rule(&mut self, rule: Rule, code: u64, bits: usize) -> Run {
        match rule {
            Rule::Exchange => {
                let (second, first) = (self.pop_stack_register()?, self.pop_stack_register()?);
                self.emit_exchange(first.min(second), first.max(second))
            }
            Rule::Push | Rule::Pop => {
                let is_pop = matches!(rule, Rule::Pop);
                match self.pop_register("a register")? {
                    Register::Stack(index) => self.emit_push_or_pop(index as i64, is_pop),
                    Register::Control(index) => {
                        let index = valid_control_register(index)?;
                        self.emit((0xED4 + is_pop as u64) << 4 | index, 16)
                    }
                }
            }
            Rule::Roll | Rule::RollBack => match self.pop_within(0, 16)? as u64 {
                0 => Ok(()),
                count if matches!(rule, Rule::Roll) => self.emit(code << 8 | (count - 1), 16),
                count => self.emit(code << 8 | (count - 1) << 4, 16),
            },
            Rule::PushInt => self.pop_int().and_then(|value| self.emit_int(&value)),
            Rule::PushIntShort => self.pop_int().and_then(|value| self.emit_short_int(&value)),
            Rule::PushSlice => self.pop_slice().and_then(|slice| self.emit_push_slice(&slice)),
            Rule::PushContinuation => self.pop_builder().and_then(|c| self.emit_continuation(c)),
            Rule::StoreSlice => self.pop_slice().and_then(|slice| self.emit_store_slice(&slice)),
            Rule::Begins(from_stack) => {
                let prefix = self.pop_slice()?;
                self.emit_begins(code, from_stack.into(), &prefix)
            }
            Rule::BeginsImmediate => {
                let prefix = self.pop_slice()?;
                write_begins(self.builder_mut()?, code, &prefix)
            }
            Rule::Throw(long) => match self.pop_size(2047)? as u64 {
                exception @ ..64 => self.emit(code << 6 | exception, 16),
                exception => self.emit(u64::from(long.value) << 11 | exception, 24),
            },
            Rule::CallWithArguments => {
                let (results, arguments) = (self.pop_within(-1, 15)?, self.pop_size(15)? as u64);
                match results {
                    -1 => self.emit(0xDB0 << 4 | arguments, 16),
                    _ => self.emit(code << 8 | arguments << 4 | results as u64, 16),
                }
            }
            Rule::ThroughC3(transfer) => self.emit_through_c3(transfer),
            Rule::ById(transfer) => self.pop_id().and_then(|id| self.emit_by_id(id, transfer)),
            Rule::Inline => self.pop_slice().and_then(|body| self.emit_inline(&body)),
            Rule::InlineById => {
                let id = self.pop_id()?;
                match self.body(id)? {
                    Some(body) => {
                        self.mark(id, Flags::INLINED)?;
                        self.emit_inline(&body)
                    }
                    None => self.emit_by_id(id, Transfer::Call),
                }
            }
            Rule::PushDictionary | Rule::PrefixSwitch => {
                let key_len = self.pop_int()?;
                match (self.pop_ordinary_root()?, key_len) {
                    (Some(root), Int::Small(key_len @ 0..=1023)) => {
                        self.emit_with_ref(code << 10 | key_len as u64, bits + 10, root)
                    }
                    (Some(_), key_len) => Err(Fault::range(key_len, "0 to 1023")),
                    (None, key_len) if matches!(rule, Rule::PushDictionary) => {
                        self.emit(0x6D, 8)?;
                        self.emit_int(&key_len)
                    }
                    // The official word leaves its operands where they were.
                    (None, key_len) => self.push(Value::Null).and_then(|()| self.push_int(key_len)),
                }
            }
            Rule::DebugString => self.emit_debug_string(None),
            Rule::DebugStringTagged(Some(tag)) => self.emit_debug_string(Some(tag)),
            Rule::DebugStringTagged(None) => {
                let tag = self.pop_size(255)?;
                self.emit_debug_string(Some(tag as u8))
            }
            Rule::DumpTop => {
                // The official word checks one operand, and encodes the one beneath it.
                self.pop_within(1, 15)?;
                let count = self.pop_size(15)?;
                self.emit(code << 4 | count as u64, 16)
            }
        }
    }

    pub(super) fn emit_exchange(&mut self, low: i64, high: i64) -> Run {
        if low == high {
            return self.emit(0, 0);
        }
        let low = stack_register_within(low, 0, 255)? as u64;
        let high = stack_register_within(high, 0, 255)? as u64;
        let with_top = |index| if index < 16 { (index, 8) } else { (0x1100 | index, 16) };
        let (code, bits) = match (low, high) {
            (0, _) => with_top(high),
            (_, 16..) => {
                let ((outer, outer_bits), (inner, _)) = (with_top(low), with_top(high));
                ((outer << 16 | inner) << outer_bits | outer, 2 * outer_bits + 16)
            }
            (1, _) => (0x10 | high, 8),
            _ => (0x1000 | low << 4 | high, 16),
        };
        self.emit(code, bits)
    }

    pub(super) fn emit_push_or_pop(&mut self, index: i64, is_pop: bool) -> Run {
        match stack_register_within(index, 0, 255)? as u64 {
            index @ ..16 => self.emit((2 + is_pop as u64) << 4 | index, 8),
            index => self.emit((0x56 + is_pop as u64) << 8 | index, 16),
        }
    }

    pub(super) fn emit_int(&mut self, value: &Int) -> Run {
        match *value {
            Int::Small(small @ -5..=10) => self.emit(0x70 | (small as u64 & 15), 8),
            _ => self.emit_int_before(value, 0, 0).map(|_| ()),
        }
    }

    /// Emits the push of an integer outside -5 to 10, as one unit with what the caller appends.
    pub(super) fn emit_int_before(
        &mut self,
        value: &Int,
        bits: usize,
        refs: usize,
    ) -> Run<&mut Builder> {
        let (code, code_bits, width) = match value.signed_width() {
            ..=8 => (0x80, 8, 8),
            9..=16 => (0x81, 8, 16),
            width => {
                let length = width.saturating_sub(19).div_ceil(8);
                (0x82 << 5 | length as u64, 13, 8 * length + 19)
            }
        };
        let builder = self.make_room(code_bits + width + bits, refs)?;
        builder.store(code, code_bits)?;
        value.write(builder.reserve(width)?, width);
        Ok(builder)
    }

    /// Pushes an integer through a power of two, where it is near one or a multiple of a large one.
    fn emit_short_int(&mut self, value: &Int) -> Run {
        let with_exponent = |opcode: u64, exponent| -> Run<u64> {
            Ok(opcode << 8 | (within(exponent as i64, 1, 256)? - 1) as u64)
        };
        match value.odd_part().filter(|_| value.signed_width() > 8) {
            None => self.emit_int(value),
            Some((Int::Small(1), exponent)) => self.emit(with_exponent(0x83, exponent)?, 16),
            Some((Int::Small(-1), exponent)) => self.emit(with_exponent(0x85, exponent)?, 16),
            Some((odd, exponent @ 20..)) => {
                self.emit_int(&odd)?;
                self.emit(with_exponent(0xAA, exponent)?, 16)
            }
            Some(_) => match value.plus(&Int::Small(1)).odd_part() {
                Some((Int::Small(1), exponent)) => self.emit(with_exponent(0x84, exponent)?, 16),
                _ => self.emit_int(value),
            },
        }
    }

    pub(super) fn emit_push_slice(&mut self, slice: &Slice) -> Run {
        let (bits, refs) = (slice.bit_len(), slice.ref_len());
        // The margin is the same whatever the encoding, and no spill is tried.
        let margin = if self.release.has(Behaviour::PushsliceMargin17) { 17 } else { 26 };
        if !self.has_room(bits + margin, refs)? {
            let cell = self.slice_to_cell(slice)?;
            return self.emit_with_ref(0x89, 8, cell);
        }
        let (head, head_bits, length_bits, spare) = match (bits, refs as u64) {
            (..=123, 0) => (0x8B, 8, 4, 4),
            (..=248, refs @ 1..) => (0x8C << 2 | (refs - 1), 10, 5, 1),
            (_, refs) => (0x8D << 3 | refs, 11, 7, 6),
        };
        let builder = self.builder_mut()?;
        builder.store(head, head_bits)?;
        write_padded(builder, slice, length_bits, spare)
    }

    fn emit_store_slice(&mut self, slice: &Slice) -> Run {
        if slice.bit_len() > 57 || !self.has_room(slice.bit_len() + 22, slice.ref_len())? {
            self.emit_push_slice(slice)?;
            return self.emit(0xCF16, 16);
        }
        let builder = self.builder_mut()?;
        builder.store(0b1_1001_1111 << 2 | slice.ref_len() as u64, 11)?;
        write_padded(builder, slice, 3, 2)
    }

    fn emit_begins(&mut self, immediate: u64, from_stack: u64, prefix: &Slice) -> Run {
        require(prefix.ref_len() == 0, "its slice must have no references")?;
        let bits = prefix.bit_len();
        let size = 24 + (bits + 5) / 8 * 8;
        let spills = self.release.has(Behaviour::SdbeginsSpills);
        if spills && bits > 26 {
            // The old test forgets the instruction's own bits.
            if self.builder()?.fits(bits, 0) {
                return write_begins(self.builder_mut()?, immediate, prefix);
            }
        } else if spills || self.builder()?.fits(size, 0) {
            return write_begins(self.make_room(size, 0)?, immediate, prefix);
        }
        self.emit_push_slice(prefix)?;
        self.emit(from_stack, 16)
    }

    fn emit_through_c3(&mut self, transfer: Transfer) -> Run {
        self.emit(PUSH_C3, 16)?;
        match transfer {
            Transfer::Call => self.emit(0xD8, 8),
            Transfer::Jump => self.emit(0xD9, 8),
            Transfer::Prepare => Ok(()),
        }
    }

    fn emit_by_id(&mut self, id: i32, transfer: Transfer) -> Run {
        self.mark(id, Flags::CALLED)?;
        match (id, transfer) {
            (0..256, Transfer::Call) => self.emit(0xF000 | id as u64, 16),
            (0..16384, Transfer::Call) => self.emit(0xF1_0000 | id as u64, 24),
            (0..16384, Transfer::Jump) => self.emit(0xF1_4000 | id as u64, 24),
            (0..16384, Transfer::Prepare) => self.emit(0xF1_8000 | id as u64, 24),
            // Every release fails on `Prepare` here. This is how later assemblers encode it.
            _ => {
                self.emit_int(&Int::Small(id.into()))?;
                self.emit_through_c3(transfer)
            }
        }
    }

    fn emit_inline(&mut self, body: &Slice) -> Run {
        match body.refs() {
            _ if body.bit_len() > 0 => self.emit_slice(body),
            [code, ..] => self.emit_with_ref(CALLREF, 16, code.clone()),
            [] => Ok(()),
        }
    }

    fn emit_debug_string(&mut self, tag: Option<u8>) -> Run {
        let text = self.pop_string()?;
        let bytes = [tag.as_slice(), &text].concat();
        if !(1..=16).contains(&bytes.len()) {
            let allowed = if tag.is_some() { "at most 15 bytes" } else { "1 to 16 bytes" };
            return Err(Fault::range(format_args!("a string of {} bytes", text.len()), allowed));
        }
        let builder = self.make_room(16 + 8 * bytes.len(), 0)?;
        builder.store(0xFEF0 | (bytes.len() as u64 - 1), 16)?;
        Ok(builder.store_bytes(&bytes)?)
    }
}

#[inline(always)]
pub(super) fn stack_register_within(index: i64, low: i64, high: i64) -> Run<i64> {
    if low <= index && index <= high {
        return Ok(index);
    }
    let name = |index: i64| if index < 0 { format!("s({index})") } else { format!("s{index}") };
    Err(Fault::range(name(index), format!("{} to {}", name(low), name(high))))
}

/// Writes a count of bytes, and then the slice padded to that many bytes and `spare` bits.
fn write_padded(builder: &mut Builder, slice: &Slice, length_bits: usize, spare: usize) -> Run {
    let length = (slice.bit_len() + 8 - spare) / 8;
    builder.store(within(length as i64, 0, (1 << length_bits) - 1)? as u64, length_bits)?;
    builder.store_slice(slice)?;
    Ok(builder.store_padding(8 * length + spare - slice.bit_len())?)
}

fn write_begins(builder: &mut Builder, opcode: u64, prefix: &Slice) -> Run {
    builder.store(opcode, 14)?;
    write_padded(builder, prefix, 7, 3)
}
