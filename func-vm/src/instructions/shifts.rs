//! Shifts and logic at the edges: NaN, counts out of range, and a zero that is shifted far.
//!
//! Each case is turned into one that tycho-vm gets right, by changing the operands before its step.
//! `5 1024 QLSHIFT` is NaN from version 13 on, where tycho-vm would refuse the count. So it is given
//! `NaN 0 QLSHIFT`. An operand that is no integer stays, and fails as it should.
//!
//! Older versions shift NaN as if it were a number without any words. TVM's words have 52 bits.

use super::{
    Opcode,
    operands::{is_int, is_nan},
};
use crate::{Behaviour, rules::Rules};
use num_bigint::BigInt;
use tycho_vm::{RcStackValue, Stack, VmResult, VmState};

const POW2: u8 = 0xae;
const WORD_BITS: u32 = 52;
/// An integer has this many words, and a shift that needs more overflows even if all are zero.
const MOST_WORDS: u32 = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Left,
    Right,
}

/// What an opcode says about a shift.
struct Shift {
    direction: Direction,
    is_quiet: bool,
    /// The count, unless that is on top of the stack.
    constant_count: Option<u32>,
    most_count: u32,
    /// How many operands lie below the count. The shifted one is the deepest.
    operands: usize,
    /// For each operand that is a part of what is shifted, after the first: the value that has no effect.
    neutral_parts: &'static [i32],
    gives_quotient: bool,
    gives_remainder: bool,
    rounds_down: bool,
    keeps_nan: bool,
}

impl Shift {
    fn of(opcode: Opcode, behaviour: Behaviour) -> Option<Self> {
        let (is_quiet, [first, second, third]) = opcode.without_quiet_prefix();
        if first != 0xa9 {
            let has_constant = first < 0xac;
            return Some(Self {
                direction: if first & 1 == 0 { Direction::Left } else { Direction::Right },
                is_quiet,
                constant_count: has_constant.then_some(u32::from(second) + 1),
                most_count: 1023,
                operands: usize::from(first != POW2),
                neutral_parts: &[],
                gives_quotient: true,
                gives_remainder: false,
                rounds_down: true,
                keeps_nan: if has_constant {
                    behaviour.constant_shifts_keep_nan
                } else {
                    behaviour.shifts_keep_nan
                },
            });
        }
        // The second byte is a kind in three bits, whether the count is constant, the results and the rounding.
        let (kind, has_constant, results) = (second >> 5, second & 16 != 0, second >> 2 & 3);
        let (direction, operands, keeps_nan) = match kind {
            _ if has_constant && is_quiet => return None,
            1 => (Direction::Right, 1, behaviour.rounding_shifts_keep_nan),
            5 => (Direction::Right, 2, behaviour.wide_shifts_keep_nan),
            6 => (Direction::Left, 2, behaviour.wide_shifts_keep_nan),
            _ => return None,
        };
        let operands = operands + usize::from(results == 0);
        Some(Self {
            direction,
            is_quiet,
            constant_count: has_constant.then_some(u32::from(third) + 1),
            most_count: 256,
            operands,
            neutral_parts: match (kind, results) {
                (1, 0) => &[0],
                (5, 0) => &[1, 0],
                (5, _) => &[1],
                _ => &[],
            },
            gives_quotient: results != 2,
            gives_remainder: results != 1,
            rounds_down: second & 3 == 0,
            keeps_nan,
        })
    }

    fn divides(&self) -> bool {
        self.direction == Direction::Left && self.operands > 1
    }

    /// The number that an older version's shift treats NaN as, unless it stays NaN.
    fn stand_in_for_nan(&self, count: u32) -> Option<i32> {
        /// A right shift by more bits than this fills NaN with its sign.
        const SPARE_BITS: u32 = 64 - WORD_BITS;
        match self.direction {
            Direction::Left => (1..=MOST_WORDS).contains(&(count / WORD_BITS)).then_some(0),
            Direction::Right if count == 0 || !self.gives_quotient => None,
            // The NaN in the remainder is an overflow in any case.
            Direction::Right if self.gives_remainder && !self.is_quiet => None,
            Direction::Right => Some(if self.rounds_down && count > SPARE_BITS { -1 } else { 0 }),
        }
    }
}

/// Replaces a value if it is an integer or NaN.
fn replace_int(value: &mut RcStackValue, with: Option<i32>) {
    if is_int(value) {
        *value =
            with.map_or_else(Stack::make_nan, |int| RcStackValue::new_dyn_value(BigInt::from(int)));
    }
}

/// Any shift, or `POW2`.
pub(super) fn shift(vm: &mut VmState<'_>, opcode: Opcode, rules: &Rules<'_>) -> VmResult<i32> {
    let Some(shift) = Shift::of(opcode, rules.behaviour) else { return vm.step() };
    let stack = &mut vm.stack.make_mut().items;
    let taken = shift.operands + usize::from(shift.constant_count.is_none());
    let Some(start) = stack.len().checked_sub(taken) else { return vm.step() };
    let (operands, given_count) = stack[start..].split_at_mut(shift.operands);

    if let [count] = given_count
        && shift.divides()
        && !shift.keeps_nan
    {
        // Older versions look only at the low 32 bits of this count, and at none of a very large one.
        replace_int(
            count,
            Some(count.as_int().and_then(|it| i64::try_from(it).ok()).unwrap_or(0) as i32),
        );
    }
    // NaN is out of range in the same way as a negative count.
    given_count.iter_mut().filter(|it| is_nan(it)).for_each(|count| replace_int(count, Some(-1)));
    let count = shift.constant_count.or_else(|| given_count[0].as_int()?.try_into().ok());
    let Some(count) = count.filter(|&count| count <= shift.most_count) else {
        if shift.is_quiet && shift.keeps_nan {
            // This count makes `QPOW2` overflow, and is in range for the others.
            replace_int(&mut given_count[0], Some(256));
            operands.iter_mut().for_each(|operand| replace_int(operand, None));
        }
        return vm.step();
    };

    let shifted = &mut operands[..shift.operands.min(1 + shift.neutral_parts.len())];
    let stand_in =
        shift.stand_in_for_nan(count).filter(|_| !shift.keeps_nan && shifted.iter().any(is_nan));
    if let Some(stand_in) = stand_in {
        let parts = [&stand_in].into_iter().chain(shift.neutral_parts);
        shifted.iter_mut().zip(parts).for_each(|(operand, &int)| replace_int(operand, Some(int)));
    } else if shift.direction == Direction::Left
        && !shift.divides()
        && count / WORD_BITS >= MOST_WORDS
    {
        shifted.iter_mut().for_each(|operand| replace_int(operand, None));
    }
    let status = vm.step()?;
    if stand_in.is_some() && shift.direction == Direction::Right && shift.gives_remainder {
        vm.stack.make_mut().items.last_mut().into_iter().for_each(|it| replace_int(it, None));
    }
    Ok(status)
}

/// Whether `AND` or `OR` has NaN for an operand.
pub(super) fn combines_nan(stack: &Stack) -> bool {
    matches!(&stack.items[..], [.., x, y] if is_nan(x) || is_nan(y))
}

/// Those two on such operands. tycho-vm lets 0 or -1 win over NaN, as versions before 13 do.
pub(super) fn combine_nan(vm: &mut VmState<'_>, _: Opcode, _: &Rules<'_>) -> VmResult<i32> {
    vm.stack
        .make_mut()
        .items
        .iter_mut()
        .rev()
        .take(2)
        .for_each(|operand| replace_int(operand, None));
    vm.step()
}
