//! From an instruction and its operands to its bits.
//!
//! [`encode`] serves every instruction whose operands are [`Immediate`]s and which is one [`Unit`].
//! The others have a function each. Where several encodings would do, the choice is the official
//! assembler's, which is not always the shortest.

use super::{
    error::{EncodeError, Encoded},
    immediate::{Immediate, Register, control_register, stack_register_within},
    int::Int,
    opcodes::{
        opcode,
        row::{Adjust, Encoding, Opcode, OperandField, Row, Rule, Transfer},
        unnamed::*,
    },
    unit::{Tail, Unit},
};
use crate::{
    cell::{Bits, Builder, MAX_BITS, Slice},
    release::{Behaviour, Release},
};
use std::rc::Rc;

/// Encodes an instruction. The operands are in the order in which Fift text has them.
pub(crate) fn encode(row: &Row, operands: &[Immediate], release: Release) -> Encoded<Unit> {
    match (&row.encoding, operands) {
        (Encoding::Plain, []) => Ok(Unit::of(row.opcode)),
        (Encoding::Fields(fields), _) if fields.len() == operands.len() => {
            let (mut unit, mut index) = (Unit::EMPTY, fields.len());
            while index > 0 {
                index -= 1;
                prepend_field(&mut unit, &fields[index], &operands[index], release)?;
            }
            unit.prepend_opcode(row.opcode);
            Ok(unit)
        }
        (Encoding::Small(adjust, on_stack), [Immediate::Int(operand)]) => {
            small(row.opcode, *adjust, *on_stack, operand)
        }
        (Encoding::Rule(rule), _) => by_rule(rule, row.opcode, operands),
        _ => Err(EncodeError::wrong_operands()),
    }
}

/// Checks one operand, and puts it in front of the later ones, which `unit` holds.
///
/// Fields are encoded last first because Fift pops them so, and reports the first bad one it meets.
pub(crate) fn prepend_field(
    unit: &mut Unit,
    field: &OperandField,
    operand: &Immediate,
    release: Release,
) -> Encoded<()> {
    let (value, width) = match (field, operand) {
        (&OperandField::Int { width, low, high, bias }, _) => {
            (operand.within(low as i64, high as i64)? + bias as i64, width as usize)
        }
        (&OperandField::Stack(bias), &Immediate::Register(Register::Stack(index))) => {
            let bias = bias as i64;
            (stack_register_within(index as i64, -bias, 15 - bias)? + bias, 4)
        }
        (OperandField::Control, &Immediate::Register(Register::Control(index))) => {
            (control_register(index)?, 4)
        }
        (OperandField::Power, _) => {
            let highest = 255 + i64::from(release.has(Behaviour::Pushpow2Of256));
            (operand.within(1, highest)? - 1, 8)
        }
        (OperandField::Multiple32, Immediate::Int(size)) => match size {
            Int::Small(size @ 32..=256) if size % 32 == 0 => (size / 32 - 1, 3),
            _ => return Err(EncodeError::range(size, "a multiple of 32, from 32 to 256")),
        },
        (OperandField::Ref, Immediate::Cell(cell)) => {
            unit.prepend_ref(cell.clone());
            return Ok(());
        }
        _ => return Err(EncodeError::wrong_operands()),
    };
    unit.prepend(value, width);
    Ok(())
}

/// An instruction that an `asm` string has defined, whose opcode is a slice of any length.
pub(crate) fn custom(opcode: &Slice, fields: &Unit) -> Encoded<Unit> {
    let (mut content, (bits, width)) = (opcode.to_builder()?, fields.head());
    content.store(bits, width)?;
    if let Some(Tail::Refs(cells)) = fields.tail() {
        cells.iter().try_for_each(|cell| content.store_ref(cell.clone()))?;
    }
    Ok(Unit::from_builder(Rc::new(content)))
}

fn small(opcode: Opcode, adjust: Adjust, on_stack: Opcode, operand: &Int) -> Encoded<Unit> {
    let operand = match adjust {
        Adjust::Keep => operand,
        Adjust::Negate => &operand.negated(),
        Adjust::Increment => &operand.plus(&Int::Small(1)),
        Adjust::Decrement => &operand.minus(&Int::Small(1)),
    };
    match *operand {
        Int::Small(byte @ -128..=127) => Ok(Unit::with_field(opcode, byte, 8)),
        _ if operand.is_in_range() => {
            let on_stack = Bits::of(on_stack.value.into(), on_stack.len.into());
            push_int_before(operand, &Builder::from_bits(on_stack)?)
        }
        _ => Err(EncodeError::Invalid("its operand overflows").into()),
    }
}

fn by_rule(rule: &Rule, opcode: Opcode, operands: &[Immediate]) -> Encoded<Unit> {
    use self::Register::Stack;
    use Immediate::{Cell, Int, Register};
    Ok(match (rule, operands) {
        (Rule::Exchange, &[Register(Stack(first)), Register(Stack(second))]) => {
            return exchange(first.min(second).into(), first.max(second).into());
        }
        (Rule::Push, [Register(register)]) => return push(*register),
        (Rule::Pop, [Register(register)]) => return pop(*register),
        (Rule::PushInt, [Int(value)]) => return push_int(value),
        // Both are forms of `BLKSWAP`, whose two fields are stored less one.
        (Rule::Roll | Rule::RollBack, [count]) => match count.within(0, 16)? {
            0 => Unit::EMPTY,
            count if matches!(rule, Rule::Roll) => Unit::with_field(opcode, count - 1, 8),
            count => Unit::with_field(opcode, count - 1, 4).then(0, 4),
        },
        (Rule::Throw(long), [code]) => match code.within(0, 2047)? {
            code @ ..64 => Unit::with_field(opcode, code, 6),
            code => Unit::with_field(*long, code, 11),
        },
        (Rule::CallWithArguments, [arguments, results]) => {
            match (results.within(-1, 15)?, arguments.within(0, 15)?) {
                (-1, arguments) => Unit::with_field(CALLXARGS_ALL_RESULTS, arguments, 4),
                (results, arguments) => Unit::with_field(opcode, arguments, 4).then(results, 4),
            }
        }
        (Rule::PushDictionary | Rule::PrefixSwitch, [Cell(root), key_len]) => {
            let head = Unit::with_field(opcode, key_len.within(0, MAX_BITS as _)?, 10);
            head.with_tail(Tail::Refs(vec![root.clone()]))
        }
        // The official word checks one operand, and encodes the one before it.
        (Rule::DumpTop, [count, ignored]) => {
            ignored.within(1, 15)?;
            Unit::with_field(opcode, count.within(0, 15)?, 4)
        }
        _ => return Err(EncodeError::wrong_operands()),
    })
}

/// `XCHG` of two stack positions, the smaller first.
pub(crate) fn exchange(low: i64, high: i64) -> Encoded<Unit> {
    let with_top = |index| match index {
        ..16 => Unit::with_field(const { opcode("XCHG0") }, index, 4),
        _ => Unit::with_field(XCHG0_LONG, index, 8),
    };
    Ok(match (low, high) {
        _ if low == high => Unit::EMPTY,
        (0, 0..=255) => with_top(high),
        (1, 0..=15) => Unit::with_field(XCHG1, high, 4),
        (2.., 0..=15) => Unit::with_field(const { opcode("XCHG") }, low, 4).then(high, 4),
        // No one instruction does this, so it takes three exchanges with the top.
        _ => {
            let outer = with_top(stack_register_within(low, 0, 255)?);
            let inner = with_top(stack_register_within(high, 0, 255)?);
            outer.clone().then_unit(&inner).then_unit(&outer)
        }
    })
}

/// `PUSH`
#[inline(always)]
pub(crate) fn push(register: Register) -> Encoded<Unit> {
    with_register(register, const { &[opcode("PUSH"), PUSH_LONG, opcode("PUSHCTR")] })
}

/// `POP`
#[inline(always)]
pub(crate) fn pop(register: Register) -> Encoded<Unit> {
    with_register(register, const { &[opcode("POP"), POP_LONG, opcode("POPCTR")] })
}

fn with_register(register: Register, &[short, long, control]: &[Opcode; 3]) -> Encoded<Unit> {
    Ok(match register {
        Register::Stack(index @ 0..16) => Unit::with_field(short, index as i64, 4),
        Register::Stack(index) => {
            Unit::with_field(long, stack_register_within(index as i64, 0, 255)?, 8)
        }
        Register::Control(index) => Unit::with_field(control, control_register(index)?, 4),
    })
}

/// `PUSHINT`
pub(crate) fn push_int(value: &Int) -> Encoded<Unit> {
    Ok(match *value {
        Int::Small(tiny @ -5..=10) => Unit::with_field(const { opcode("PUSHINT") }, tiny, 4),
        Int::Small(byte @ -128..=127) => Unit::with_field(PUSHINT_8, byte, 8),
        Int::Small(short @ -32768..=32767) => Unit::with_field(PUSHINT_16, short, 16),
        _ => return push_int_before(value, &Builder::new()),
    })
}

/// `PUSHINT` of an integer that does not fit a byte, and then `next`, as one unit.
pub(crate) fn push_int_before(value: &Int, next: &Builder) -> Encoded<Unit> {
    let (head, width) = match value.signed_width() {
        ..=16 => (Unit::of(PUSHINT_16), 16),
        width => {
            let length = width.saturating_sub(19).div_ceil(8);
            (Unit::with_field(PUSHINT_LONG, length as i64, 5), 8 * length + 19)
        }
    };
    let mut tail = Builder::new();
    value.write(tail.reserve(width)?, width);
    tail.store_builder(next)?;
    Ok(head.with_tail(Tail::Builder(Rc::new(tail))))
}

/// `PUSHINTX`, which uses a power of two where the value is near one or is a multiple of a large
/// one. The second case takes a push and then a shift.
pub(crate) fn push_int_short(value: &Int) -> Encoded<(Unit, Option<Unit>)> {
    let with_exponent = |opcode, exponent: usize| -> Encoded<Unit> {
        Ok(Unit::with_field(opcode, Immediate::int(exponent as i64).within(1, 256)? - 1, 8))
    };
    let only = match value.odd_part().filter(|_| value.signed_width() > 8) {
        None => push_int(value),
        Some((Int::Small(1), exponent)) => with_exponent(const { opcode("PUSHPOW2") }, exponent),
        Some((Int::Small(-1), exponent)) => {
            with_exponent(const { opcode("PUSHNEGPOW2") }, exponent)
        }
        Some((odd, exponent @ 20..)) => {
            let shift = with_exponent(const { opcode("LSHIFT#") }, exponent)?;
            return Ok((push_int(&odd)?, Some(shift)));
        }
        Some(_) => match value.plus(&Int::Small(1)).odd_part() {
            Some((Int::Small(1), exponent)) => {
                with_exponent(const { opcode("PUSHPOW2DEC") }, exponent)
            }
            _ => push_int(value),
        },
    };
    Ok((only?, None))
}

/// `PUSHSLICE`, with the slice in the code itself.
pub(crate) fn push_slice(slice: &Slice) -> Encoded<Unit> {
    match (slice.bit_len(), slice.ref_len() as i64) {
        (..=123, 0) => with_slice(Unit::of(const { opcode("PUSHSLICE") }), slice, 4, 4),
        (..=248, refs @ 1..) => {
            with_slice(Unit::with_field(PUSHSLICE_REFS, refs - 1, 2), slice, 5, 1)
        }
        (_, refs) => with_slice(Unit::with_field(PUSHSLICE_LONG, refs, 3), slice, 7, 6),
    }
}

/// `STSLICECONST`, for a slice of up to 57 bits and 3 references.
pub(crate) fn store_slice(slice: &Slice) -> Encoded<Unit> {
    let head = Unit::with_field(const { opcode("STSLICECONST") }, slice.ref_len() as i64, 2);
    with_slice(head, slice, 3, 2)
}

/// `SDBEGINS:imm` or `SDBEGINSQ:imm`, as the opcode says.
pub(crate) fn begins(opcode: Opcode, prefix: &Slice) -> Encoded<Unit> {
    with_slice(Unit::of(opcode), prefix, 7, 3)
}

/// Adds a count of bytes, and then the slice, padded to that many bytes and `spare` more bits.
fn with_slice(head: Unit, slice: &Slice, count_width: usize, spare: usize) -> Encoded<Unit> {
    let bytes = (slice.bit_len() + 8 - spare) / 8;
    let count = Immediate::int(bytes as i64).within(0, (1 << count_width) - 1)?;
    let padding = 8 * bytes + spare - slice.bit_len();
    Ok(head.then(count, count_width).with_tail(Tail::Slice(slice.clone(), padding)))
}

/// `PUSHCONT`, for code of up to 127 whole bytes and 3 references.
pub(crate) fn push_continuation(code: Rc<Builder>) -> Unit {
    let head = match (code.bit_len() as i64 / 8, code.ref_len() as i64) {
        (bytes @ ..=15, 0) => Unit::with_field(const { opcode("PUSHCONT") }, bytes, 4),
        (bytes, refs) => Unit::with_field(PUSHCONT_LONG, refs, 2).then(bytes, 7),
    };
    head.with_tail(Tail::Builder(code))
}

/// `CALLDICT`, `JMPDICT` or `PREPAREDICT`, if the id is one that they can hold.
pub(crate) fn by_id(id: i32, transfer: Transfer) -> Option<Unit> {
    let (opcode, width) = match (id, transfer) {
        (0..256, Transfer::Call) => (const { opcode("CALLDICT") }, 8),
        (0..16384, Transfer::Call) => (CALLDICT_LONG, 14),
        (0..16384, Transfer::Jump) => (const { opcode("JMPDICT") }, 14),
        (0..16384, Transfer::Prepare) => (const { opcode("PREPAREDICT") }, 14),
        _ => return None,
    };
    Some(Unit::with_field(opcode, id as i64, width))
}

/// `DEBUGSTR`, or with a `tag` byte before the text, `DEBUGSTRI`.
pub(crate) fn debug_string(tag: Option<u8>, text: &[u8]) -> Encoded<Unit> {
    let bytes = [tag.as_slice(), text].concat();
    if !(1..=16).contains(&bytes.len()) {
        let allowed = if tag.is_some() { "at most 15 bytes" } else { "1 to 16 bytes" };
        return Err(EncodeError::range(format_args!("a string of {} bytes", text.len()), allowed));
    }
    let mut tail = Builder::new();
    tail.store_bytes(&bytes)?;
    let head = Unit::with_field(const { opcode("DEBUGSTR") }, bytes.len() as i64 - 1, 4);
    Ok(head.with_tail(Tail::Builder(Rc::new(tail))))
}
