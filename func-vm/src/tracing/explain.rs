//! TVM's own exceptions, in words.
//!
//! TVM says only "cell underflow". The instruction and its operands tell the rest: the opcode `D33F`
//! reads 64 bits, and if the slice on the stack had 32, it "read 64 bits where 32 were left".

use crate::next_opcode;
use func_core::{BigInt, CellBuilder, CellSlice, text::counted};
use tycho_vm::{OwnedCellSlice, RcStackValue, StackValueType, VmError, VmException, VmState};

const SDBEGINSX: u32 = 0xd726;
const SDBEGINS: u32 = 0xd728;
const LAST_SDBEGINS: u32 = 0xd72b;

/// An instruction as it was about to run.
#[derive(Default)]
pub(super) struct Attempt {
    /// The first 16 bits of the instruction.
    pub(super) opcode: u32,
    /// The 8 bits after those.
    third_byte: u32,
    /// The code from this instruction on, if the instruction holds a prefix to look for.
    code: Option<OwnedCellSlice>,
    /// The top of the stack, top first. An instruction that fails has already dropped them.
    operands: Vec<RcStackValue>,
    gas_is_on_credit: bool,
}

/// What it means that the dispatcher did not find this id.
pub(super) fn missing_method(id: &BigInt) -> String {
    match i8::try_from(id) {
        Ok(0) => "the contract has no `recv_internal`".to_owned(),
        Ok(-1) => "the contract has no `recv_external`".to_owned(),
        Ok(-2) => "the contract has no `run_ticktock`".to_owned(),
        _ => format!("no method has the id {id}"),
    }
}

impl Attempt {
    pub(super) fn observe(&mut self, vm: &VmState<'_>) {
        const MOST_OPERANDS: usize = 4;
        let bits = next_opcode(vm);
        (self.opcode, self.third_byte) = (bits >> 8, bits & 0xff);
        self.code = matches!(self.opcode, SDBEGINS..=LAST_SDBEGINS).then(|| vm.code.clone());
        self.operands.clear();
        self.operands.extend(vm.stack.items.iter().rev().take(MOST_OPERANDS).cloned());
        self.gas_is_on_credit = vm.gas.credit() > 0;
    }

    /// Whether it is one of the `THROWARG` family.
    pub(super) fn throws_an_argument(&self) -> bool {
        matches!(self.opcode, 0xf2c0..=0xf2ef if self.opcode & 8 != 0)
            || matches!(self.opcode, 0xf2f1 | 0xf2f3 | 0xf2f5)
    }

    pub(super) fn explain_lack_of_gas(&self) -> String {
        match self.gas_is_on_credit {
            true => "the gas ran out before `accept_message`".to_owned(),
            false => "the gas ran out here".to_owned(),
        }
    }

    /// Why TVM refused the instruction.
    pub(super) fn explain(&self, error: &VmError) -> String {
        let exception = error.as_exception();
        let detail = match (error, exception) {
            (&VmError::InvalidType { expected, actual }, _) => self.wrong_type(expected, actual),
            (VmError::IntegerOutOfRange { min, max, actual }, _) => {
                self.misfit().or_else(|| self.missing_entry()).or_else(|| {
                    let actual = actual.parse::<BigInt>().ok()?;
                    Some(format!("{actual} is not between {min} and {max}"))
                })
            }
            (_, VmException::IntOverflow) => Some(self.overflow().to_owned()),
            (_, VmException::CellUnderflow) => self.wrong_prefix().or_else(|| self.short_slice()),
            (_, VmException::CellOverflow) => self.full_builder(),
            (_, VmException::StackUnderflow) => Some(
                "the stack has too few values; check the arguments, and the types of `asm` functions"
                    .to_owned(),
            ),
            _ => None,
        };
        detail.unwrap_or_else(|| exception.to_string())
    }

    fn wrong_type(&self, expected: u8, actual: u8) -> Option<String> {
        const TYPES: [&str; 7] =
            ["null", "an integer", "a cell", "a slice", "a builder", "a continuation", "a tuple"];
        if (expected, actual) == (StackValueType::Tuple as u8, StackValueType::Tuple as u8) {
            return Some(format!("a tuple of {} has the wrong length", self.tuple_length()?));
        }
        let [expected, actual] = [expected, actual].map(|ty| TYPES.get(usize::from(ty)));
        Some(format!("this value is {}, where {} is needed", actual?, expected?))
    }

    fn overflow(&self) -> &'static str {
        // The other members of the family shift by their last operand.
        let divides = matches!(self.opcode, 0xa900..=0xa90f | 0xa980..=0xa98f | 0xa9d0..=0xa9df);
        let is_zero = |depth| self.int(depth) == Some(&BigInt::ZERO);
        if divides && is_zero(0) || matches!(self.opcode, 0xa9c0..=0xa9cf) && is_zero(1) {
            "division by zero"
        } else if matches!(self.opcode, 0xb400..=0xb601) {
            "the integer does not fit in so many bits"
        } else {
            "the result does not fit in a 257-bit integer"
        }
    }

    /// For an instruction that stores an integer: its place in the stack, its bits and its signedness.
    fn stored_int(&self) -> Option<(usize, u64, bool)> {
        let is_signed = self.opcode & 1 == 0;
        let depth = usize::from(self.opcode & 2 == 0);
        Some(match self.opcode {
            0xca00..=0xcbff => (1, self.second_byte() + 1, self.opcode < 0xcb00),
            0xcf00..=0xcf03 => (depth + 1, self.count(0)?, is_signed),
            0xcf08..=0xcf0b => (depth, u64::from(self.third_byte) + 1, is_signed),
            _ => return None,
        })
    }

    fn misfit(&self) -> Option<String> {
        if self.opcode == 0xfa02 {
            return Some(format!(
                "{} is no amount of coins, which is 0 to 2^120 - 1",
                self.int(0)?
            ));
        }
        let (depth, bits, is_signed) = self.stored_int().filter(|&(_, bits, _)| bits <= 256)?;
        let noun = if is_signed { "signed bit" } else { "unsigned bit" };
        Some(format!("{} does not fit in {}", self.int(depth)?, counted(bits, noun)))
    }

    fn missing_entry(&self) -> Option<String> {
        let index = match self.opcode {
            0x6f10..=0x6f1f | 0x6f50..=0x6f5f => (self.opcode & 15).into(),
            0x6f81 | 0x6f85 => self.int(0)?.clone(),
            _ => return None,
        };
        Some(format!("a tuple of {} has no index {index}", self.tuple_length()?))
    }

    fn wrong_prefix(&self) -> Option<String> {
        let slice = |depth: usize| Some(self.operands.get(depth)?.as_cell_slice()?.apply());
        let (found, wanted) = match &self.code {
            // After 14 bits come 7 for a length, and then the prefix, padded with a one and zeros.
            Some(code) => {
                let mut code = code.apply();
                code.skip_first(14, 0).ok()?;
                let length = 8 * u16::from(code.load_small_uint(7).ok()?) + 3;
                let padding = code.get_prefix(length, 0).count_trailing(false).ok()? + 1;
                (slice(0)?, code.get_prefix(length.checked_sub(padding)?, 0))
            }
            None if self.opcode == SDBEGINSX => (slice(1)?, slice(0)?),
            None => return None,
        };
        let found = found.get_prefix(wanted.size_bits(), 0);
        let verb = if found.size_bits() < wanted.size_bits() { "is only" } else { "begins with" };
        let (wanted, found) = (wanted.display_data(), found.display_data());
        Some(format!("the slice should begin with x{{{wanted:X}}}, but {verb} x{{{found:X}}}"))
    }

    fn short_slice(&self) -> Option<String> {
        if self.opcode >> 8 == 0xd0 {
            return Some("this cell is exotic, and cannot be opened".to_owned());
        }
        let slice = self.operands.iter().find_map(|it| it.as_cell_slice())?.apply();
        let left = Size::of_slice(&slice);
        let wanted = match self.opcode {
            0xd100..=0xd1ff => {
                return Some(format!("the slice should end here, but has {left} more"));
            }
            0xfa40..=0xfa47 => {
                return Some(format!("there is no valid address in the {left} left"));
            }
            0xd200..=0xd3ff | 0xd600..=0xd6ff => Size(self.second_byte() + 1, 0),
            0xd708..=0xd70b | 0xd71c..=0xd71d => Size(u64::from(self.third_byte) + 1, 0),
            0xd700..=0xd703 | 0xd718..=0xd719 | 0xd720..=0xd723 => Size(self.count(0)?, 0),
            0xd400..=0xd5ff => Size(0, 1),
            0xd74c..=0xd74f => Size(0, u64::from(self.opcode & 3) + 1),
            // An amount starts with its length in bytes, and a dictionary with whether it has a root.
            0xfa00 => Size(4 + 8 * slice.get_uint(0, 4).unwrap_or(0), 0),
            0xf401..=0xf405 => Size(1, slice.get_uint(0, 1).unwrap_or(0)),
            // In a dictionary instruction, a short slice may be the key or any node.
            0xf406..=0xf4ff => {
                return Some("the dictionary does not suit this key or length".into());
            }
            0xd700..=0xd7ff | 0xf900..=0xfaff => {
                return Some(format!("read more than the {left} left"));
            }
            // A jump to a missing library fails in the same way, whatever lies on the stack.
            _ => return None,
        };
        let (wanted, left) = wanted.excess_over(left)?;
        Some(format!("read {wanted} where {left} {} left", if left == 1 { "was" } else { "were" }))
    }

    fn full_builder(&self) -> Option<String> {
        let builder = |depth: usize| self.operands.get(depth)?.as_cell_builder();
        let slice = |depth: usize| Some(self.operands.get(depth)?.as_cell_slice()?.apply());
        let (target, wanted) = match self.opcode {
            0xcc00..=0xccff | 0xcf10..=0xcf11 => (builder(0)?, Size(0, 1)),
            0xcd00..=0xcdff | 0xcf14..=0xcf15 => (builder(1)?, Size(0, 1)),
            0xce00..=0xceff | 0xcf12 => (builder(0)?, Size::of_slice(&slice(1)?)),
            0xcf16 => (builder(1)?, Size::of_slice(&slice(0)?)),
            0xcf13 => (builder(0)?, Size::of_builder(builder(1)?)),
            0xcf17 => (builder(1)?, Size::of_builder(builder(0)?)),
            0xf400 => (builder(0)?, Size(1, (!self.operands.get(1)?.is_null()).into())),
            0xfa02 => (builder(1)?, Size(4 + self.int(0)?.bits().next_multiple_of(8), 0)),
            0xc900..=0xc9ff => return Some("the cell is too deep".to_owned()),
            _ => match self.stored_int() {
                Some((_, bits, _)) => ((0..3).find_map(builder)?, Size(bits, 0)),
                None => {
                    return Some("a cell holds no more than 1,023 bits and 4 references".into());
                }
            },
        };
        let room = Size(target.spare_capacity_bits().into(), target.spare_capacity_refs().into());
        let (wanted, room) = wanted.excess_over(room)?;
        Some(format!("stored {wanted} where the cell had room for {room}"))
    }

    fn second_byte(&self) -> u64 {
        (self.opcode & 0xff).into()
    }

    fn int(&self, depth: usize) -> Option<&BigInt> {
        self.operands.get(depth)?.as_int()
    }

    fn count(&self, depth: usize) -> Option<u64> {
        self.int(depth)?.try_into().ok()
    }

    fn tuple_length(&self) -> Option<String> {
        Some(counted(self.operands.iter().find_map(|it| it.as_tuple())?.len() as u64, "value"))
    }
}

/// A number of bits, and one of references.
#[derive(Clone, Copy)]
struct Size(u64, u64);

impl Size {
    fn of_slice(slice: &CellSlice<'_>) -> Self {
        Self(slice.size_bits().into(), slice.size_refs().into())
    }

    fn of_builder(builder: &CellBuilder) -> Self {
        Self(builder.size_bits().into(), builder.size_refs().into())
    }

    /// The bits or else the references of which this has more than `limit`, and the limit's number.
    fn excess_over(self, limit: Self) -> Option<(String, u64)> {
        if self.0 > limit.0 {
            return Some((counted(self.0, "bit"), limit.0));
        }
        (self.1 > limit.1).then(|| (counted(self.1, "reference"), limit.1))
    }
}

impl std::fmt::Display for Size {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self(bits, 0) => f.write_str(&counted(bits, "bit")),
            Self(0, references) => f.write_str(&counted(references, "reference")),
            Self(bits, references) => write!(f, "{} and {}", Self(bits, 0), Self(0, references)),
        }
    }
}
