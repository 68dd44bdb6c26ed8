//! `HASHEXT` with Keccak-256 and Keccak-512, the two of its five hashes that tycho-vm lacks.

use super::{
    Opcode, label,
    operands::{from_bytes, pop_small},
};
use sha3::{Digest, Keccak256, Keccak512};
use tycho_types::error::Error as CellError;
use tycho_vm::{RcStackValue, Stack, StackValueType, VmError, VmResult, VmState};

const KECCAK_256: u8 = 3;
const KECCAK_512: u8 = 4;
/// As the opcode's hash id, this means that the real one is on top of the stack.
const FROM_STACK: u8 = 255;

fn hash_id(opcode: Opcode, stack: &Stack) -> Option<u8> {
    match opcode.third_byte() {
        FROM_STACK => stack.items.last()?.as_int()?.try_into().ok(),
        id => Some(id),
    }
}

pub(super) fn is_asked_for(opcode: Opcode, stack: &Stack) -> bool {
    matches!(hash_id(opcode, stack), Some(KECCAK_256 | KECCAK_512))
}

/// Hashes n slices or builders, joined. `HASHEXTR` reverses them; `HASHEXTA` appends to a builder.
pub(super) fn hash(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    let (is_reversed, appends) = (opcode.second_byte() & 1 != 0, opcode.second_byte() & 2 != 0);
    let stack = vm.stack.make_mut();
    let is_short = hash_id(opcode, stack) == Some(KECCAK_256);
    if opcode.third_byte() == FROM_STACK {
        stack.pop()?;
    }
    let available = stack.depth().saturating_sub(1 + usize::from(appends));
    let count = pop_small(stack, 0..=available as u32)? as usize;
    let mut parts = stack.items.split_off(stack.depth() - count);
    if is_reversed {
        parts.reverse();
    }

    let bytes_per_gas = if is_short { 11 } else { 6 };
    let mut bits = Vec::new();
    for part in &parts {
        let paid = bits.len() / 8 / bytes_per_gas;
        bits.extend(bits_of(part)?);
        vm.gas.try_consume((1 + bits.len() / 8 / bytes_per_gas - paid) as u64)?;
    }
    if bits.len() % 8 != 0 {
        return Err(CellError::CellUnderflow.into());
    }
    let to_byte = |bits: &[bool]| bits.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
    let bytes: Vec<u8> = bits.chunks(8).map(to_byte).collect();
    let digest = match is_short {
        true => Keccak256::digest(bytes).to_vec(),
        false => Keccak512::digest(bytes).to_vec(),
    };

    if appends {
        let mut builder = stack.pop_builder()?;
        builder.make_mut().store_raw(&digest, digest.len() as u16 * 8)?;
        stack.push_raw(builder)?;
    } else if is_short {
        stack.push_int(from_bytes(&digest))?;
    } else {
        let halves = digest.chunks(32).map(|half| RcStackValue::new_dyn_value(from_bytes(half)));
        stack.push(halves.collect::<Vec<_>>())?;
    }
    Ok(0)
}

fn bits_of(part: &RcStackValue) -> VmResult<Vec<bool>> {
    match (part.as_cell_slice(), part.as_cell_builder()) {
        (Some(slice), _) => Ok(label::bits_of(slice.apply())),
        (_, Some(builder)) => Ok(label::bits_of(builder.as_data_slice())),
        _ => {
            let (expected, actual) = (StackValueType::Slice as u8, part.raw_ty());
            Err(VmError::InvalidType { expected, actual }.into())
        }
    }
}
