//! `RIST255_*`: the group Ristretto255. A point is the integer whose bytes are its encoding.

use super::{
    Opcode,
    operands::{from_bytes, in_range, out_of_range, pop_uint256, reduce, require},
};
use crate::{Behaviour, rules::Rules};
use curve25519_dalek::{RistrettoPoint, Scalar, ristretto::CompressedRistretto, traits::Identity};
use num_bigint::BigInt;
use tycho_vm::{Stack, VmResult, VmState};

const FROM_HASH: u8 = 0x20;
const VALIDATE: u8 = 0x21;
const ADD: u8 = 0x22;
const SUBTRACT: u8 = 0x23;
const MULTIPLY: u8 = 0x24;
const MULTIPLY_BASE: u8 = 0x25;

/// The instructions that fail with exit code 5 on an invalid point.
pub(super) fn loud(vm: &mut VmState<'_>, opcode: Opcode, rules: &Rules<'_>) -> VmResult<i32> {
    let succeeded = compute(vm, opcode.second_byte(), rules.behaviour)?;
    if succeeded { Ok(0) } else { Err(out_of_range("no valid Ristretto point")) }
}

/// `RIST255_Q*`, which push whether they succeeded.
pub(super) fn quiet(vm: &mut VmState<'_>, opcode: Opcode, rules: &Rules<'_>) -> VmResult<i32> {
    let succeeded = compute(vm, opcode.third_byte(), rules.behaviour)?;
    vm.stack.make_mut().push_bool(succeeded)?;
    Ok(0)
}

/// Pushes the operation's result, if its points are valid, and gives whether they are.
fn compute(vm: &mut VmState<'_>, operation: u8, behaviour: Behaviour) -> VmResult<bool> {
    let stack = vm.stack.make_mut();
    let result = match operation {
        FROM_HASH => {
            require(stack, 2)?;
            let (low, high) = (pop_uint256(stack)?, pop_uint256(stack)?);
            vm.gas.try_consume(600)?;
            let halves = [in_range(high)?, in_range(low)?];
            Some(RistrettoPoint::from_uniform_bytes(&std::array::from_fn(|i| {
                halves[i / 32][i % 32]
            })))
        }
        VALIDATE => {
            let point = pop_point(stack, behaviour)?;
            vm.gas.try_consume(200)?;
            return Ok(point.is_some());
        }
        ADD | SUBTRACT => {
            require(stack, 2)?;
            let (y, x) = (pop_point(stack, behaviour)?, pop_point(stack, behaviour)?);
            vm.gas.try_consume(600)?;
            x.zip(y).map(|(x, y)| if operation == ADD { x + y } else { x - y })
        }
        MULTIPLY => {
            require(stack, 2)?;
            let (factor, point) = (pop_scalar(stack)?, pop_point(stack, behaviour)?);
            vm.gas.try_consume(2000)?;
            let zero = RistrettoPoint::identity();
            match factor {
                _ if behaviour.ristretto_multiplies_zero => point.zip(factor).map(|(x, n)| x * n),
                // Older versions do not look at the point if the factor is 0, and else refuse the point 0.
                Some(factor) if factor == Scalar::ZERO => Some(zero),
                _ => point.filter(|point| *point != zero).zip(factor).map(|(x, n)| x * n),
            }
        }
        MULTIPLY_BASE => {
            let factor = pop_scalar(stack)?;
            vm.gas.try_consume(750)?;
            factor.as_ref().map(RistrettoPoint::mul_base)
        }
        _ => return stack.push_int(order()).map(|()| true),
    };
    if let Some(point) = result {
        stack.push_int(from_bytes(point.compress().as_bytes()))?;
    }
    Ok(result.is_some())
}

/// The number of points in the group.
fn order() -> BigInt {
    (BigInt::from(1) << 252) + 27_742_317_777_372_353_535_851_937_790_883_648_493_u128
}

fn pop_point(stack: &mut Stack, behaviour: Behaviour) -> VmResult<Option<RistrettoPoint>> {
    let Some(mut bytes) = pop_uint256(stack)? else { return Ok(None) };
    if !behaviour.ristretto_checks_top_bit {
        bytes[31] &= 0x7f;
    }
    Ok(CompressedRistretto(bytes).decompress())
}

/// Gives nothing for NaN.
fn pop_scalar(stack: &mut Stack) -> VmResult<Option<Scalar>> {
    Ok(stack.pop_int_or_nan()?.map(|int| Scalar::from_bytes_mod_order(reduce(&int, &order()))))
}
