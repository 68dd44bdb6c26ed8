//! `SUBDICTGET` and its family: the entries of a dictionary whose keys start with a prefix.

use super::{
    Opcode,
    label::{Edge, bits_of},
    operands::{pop_small, require},
    ranges::fits,
};
use tycho_types::{cell::Cell, error::Error as CellError};
use tycho_vm::{GasConsumer, SafeRc, Stack, VmError, VmResult, VmState};

/// `prefix length dictionary key_bits -- dictionary`. The `RP` forms remove the prefix from the keys.
pub(super) fn get(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    let [is_unsigned, is_int, removes] = [1, 2, 4].map(|flag| opcode.second_byte() & flag != 0);
    let stack = vm.stack.make_mut();
    require(stack, 4)?;
    let key_bits = pop_small(stack, 0..=1023)?;
    let root = stack.pop_cell_opt()?.map(SafeRc::unwrap_or_clone);
    let longest = if is_int { 257 - u32::from(is_unsigned) } else { 1023 };
    let length = pop_small(stack, 0..=longest.min(key_bits))? as usize;
    let prefix = match is_int {
        true => pop_int_prefix(stack, length, is_unsigned)?,
        false => bits_of(stack.pop_cs()?.apply()).get(..length).map(<[bool]>::to_vec),
    };
    let prefix = prefix.ok_or(CellError::CellUnderflow)?;
    stack.push_opt(match root {
        Some(root) if length > 0 => cut(root, key_bits as usize, &prefix, removes, &vm.gas)?,
        whole => whole,
    })?;
    Ok(0)
}

/// Gives nothing if the integer does not fit.
fn pop_int_prefix(
    stack: &mut Stack,
    bits: usize,
    is_unsigned: bool,
) -> VmResult<Option<Vec<bool>>> {
    let int = stack.pop_int()?;
    let bits = bits as u64;
    Ok(fits(&int, bits, is_unsigned).then(|| (0..bits).rev().map(|index| int.bit(index)).collect()))
}

fn cut(
    root: Cell,
    key_bits: usize,
    prefix: &[bool],
    removes_prefix: bool,
    gas: &GasConsumer<'_>,
) -> VmResult<Option<Cell>> {
    let (mut cell, mut depth) = (root.clone(), 0);
    loop {
        let edge = Edge::load(cell, key_bits - depth, gas)?;
        let is_fork = depth + edge.label.len() < key_bits;
        let node = edge.node.apply();
        if is_fork && (node.size_bits(), node.size_refs()) != (0, 2) {
            return Err(VmError::DictError.into());
        }
        let wanted = &prefix[depth..];
        if edge.shared_bits(wanted) < wanted.len().min(edge.label.len()) {
            return Ok(None);
        }
        if let Some(&branch) = wanted.get(edge.label.len()) {
            cell = node.get_reference_cloned(branch.into())?;
            depth += edge.label.len() + 1;
            continue;
        }
        return Ok(Some(if removes_prefix {
            edge.relabel(&edge.label[wanted.len()..], key_bits - prefix.len(), gas)?
        } else if depth > 0 {
            edge.relabel(&[&prefix[..depth], &edge.label].concat(), key_bits, gas)?
        } else {
            root
        }));
    }
}
