//! Reading operands as TVM does, with the errors that it gives.

use num_bigint::{BigInt, Sign};
use std::ops::RangeInclusive;
use tycho_types::{
    cell::{Cell, CellSlice},
    error::Error as CellError,
};
use tycho_vm::{RcStackValue, Stack, StackValueType, VmError, VmResult, VmState};

/// Whether the value is a number or NaN.
pub(super) fn is_int(value: &RcStackValue) -> bool {
    value.raw_ty() == StackValueType::Int as u8
}

pub(super) fn is_nan(value: &RcStackValue) -> bool {
    value.as_int().is_none() && is_int(value)
}

/// TVM checks that all operands are there before it looks at any.
pub(super) fn require(stack: &Stack, count: usize) -> VmResult<()> {
    if stack.depth() < count { Err(VmError::StackUnderflow(count).into()) } else { Ok(()) }
}

/// Exit code 5, for an integer that is `actual`.
pub(super) fn out_of_range(actual: impl ToString) -> Box<VmError> {
    VmError::IntegerOutOfRange { min: 0, max: isize::MAX, actual: actual.to_string() }.into()
}

/// Pops an integer in a range. NaN is out of range, where tycho-vm's own method gives an overflow.
pub(super) fn pop_small(stack: &mut Stack, range: RangeInclusive<u32>) -> VmResult<u32> {
    let int = stack.pop_int_or_nan()?;
    let small = int.as_deref().and_then(|int| int.try_into().ok());
    small.filter(|small| range.contains(small)).ok_or_else(|| {
        let (min, max) = (*range.start() as isize, *range.end() as isize);
        let actual = int.map_or("NaN".to_owned(), |int| int.to_string());
        VmError::IntegerOutOfRange { min, max, actual }.into()
    })
}

/// Takes the reference that is part of the instruction.
pub(super) fn take_reference(vm: &mut VmState<'_>) -> VmResult<Cell> {
    let cell = vm.code.apply().get_reference_cloned(0).map_err(|_| VmError::InvalidOpcode)?;
    vm.code.range_mut().skip_first(0, 1)?;
    Ok(cell)
}

/// Pops an integer, and gives its 32 big-endian bytes unless it is negative or NaN.
pub(super) fn pop_uint256(stack: &mut Stack) -> VmResult<Option<[u8; 32]>> {
    let int = stack.pop_int_or_nan()?;
    Ok(int.filter(|int| int.sign() != Sign::Minus).and_then(|int| to_bytes(&int)))
}

/// The error for what [`pop_uint256`] could not convert. It comes after all type checks.
pub(super) fn in_range(bytes: Option<[u8; 32]>) -> VmResult<[u8; 32]> {
    bytes.ok_or_else(|| out_of_range("a negative number or NaN"))
}

/// The magnitude as 32 big-endian bytes, if it fits.
fn to_bytes(int: &BigInt) -> Option<[u8; 32]> {
    let digits = int.magnitude().to_bytes_be();
    let mut bytes = [0; 32];
    bytes[32usize.checked_sub(digits.len())?..].copy_from_slice(&digits);
    Some(bytes)
}

pub(super) fn from_bytes(big_endian: &[u8]) -> BigInt {
    BigInt::from_bytes_be(Sign::Plus, big_endian)
}

/// The integer modulo the `order` of a group, as 32 little-endian bytes.
pub(super) fn reduce(int: &BigInt, order: &BigInt) -> [u8; 32] {
    let mut bytes = to_bytes(&((int % order + order) % order)).unwrap_or_default();
    bytes.reverse();
    bytes
}

/// The first `N` bytes of a slice. Any more are ignored.
pub(super) fn first_bytes<const N: usize>(slice: CellSlice<'_>) -> VmResult<[u8; N]> {
    let mut bytes = [0; N];
    slice.get_raw(0, &mut bytes, N as u16 * 8)?;
    Ok(bytes)
}

/// All the data of a slice, which must be whole bytes.
pub(super) fn all_bytes(slice: CellSlice<'_>) -> VmResult<Vec<u8>> {
    if !slice.size_bits().is_multiple_of(8) {
        return Err(CellError::CellUnderflow.into());
    }
    Ok(slice.get_raw(0, &mut [0; 128], slice.size_bits())?.to_vec())
}
