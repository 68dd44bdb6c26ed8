//! `DICTIGETJMPZ`, by which FunC code finds a function by its id: at the start, and for most calls.
//!
//! tycho-vm's is right, but reads each [label](super::label) bit by bit. An id has 19 bits, so here
//! a whole label is read from one integer. Anything unusual, such as an absent id, is left to tycho-vm.

use super::{Opcode, pass_opcode};
use crate::rules::Rules;
use tycho_types::cell::{Cell, CellContext, CellSliceRange, LoadMode};
use tycho_vm::{OrdCont, OwnedCellSlice, RcStackValue, SafeRc, VmResult, VmState};

/// The longest label then has 62 bits.
const MOST_KEY_BITS: u32 = 30;

/// The way to a key: one bit for each fork, the first one highest.
struct Way {
    root: Cell,
    turns: u32,
    forks: u32,
    /// The length of the last label as it is written. The value follows it.
    label_bits: u16,
}

/// `id dictionary key_bits --`, and then the jump.
pub(super) fn jump(vm: &mut VmState<'_>, _: Opcode, _: &Rules<'_>) -> VmResult<i32> {
    let Some(Way { root, turns, mut forks, label_bits }) = find(&vm.stack.items) else {
        return vm.step();
    };
    pass_opcode(vm, 16)?;
    vm.stack.make_mut().pop_many(3)?;
    let mut edge = root;
    loop {
        vm.gas.load_dyn_cell(&*edge, LoadMode::UseGas)?;
        if forks == 0 {
            break;
        }
        forks -= 1;
        edge = edge.reference_cloned((turns >> forks & 1) as u8).expect("the way leads there");
    }
    let mut value = CellSliceRange::full(&*edge);
    value.skip_first(label_bits, 0)?;
    vm.jump(SafeRc::from(OrdCont::simple(OwnedCellSlice::from((value, edge)), vm.cp.id())))
}

/// Looks the id up, free of charge.
fn find(stack: &[RcStackValue]) -> Option<Way> {
    let [.., id, dictionary, key_bits] = stack else { return None };
    let (root, id) = (dictionary.as_cell()?, i32::try_from(id.as_int()?).ok()?);
    let mut left @ 1..=MOST_KEY_BITS = u32::try_from(key_bits.as_int()?).ok()? else { return None };
    if !matches!(id >> (left - 1), -1 | 0) {
        return None;
    }
    // The bits that are still to be matched are the highest.
    let mut key = (id as u64) << (64 - left);
    let (mut edge, mut turns, mut forks) = (&**root, 0, 0);
    loop {
        if edge.is_exotic() {
            return None;
        }
        let (length, label, label_bits) = read_label(edge.data(), left);
        if length > left
            || label_bits > edge.bit_len().into()
            || (label ^ key).leading_zeros() < length
        {
            return None;
        }
        if length == left {
            return Some(Way { root: root.clone(), turns, forks, label_bits: label_bits as u16 });
        }
        let turn = (key << length >> 63) as u8;
        let children = (edge.reference(0)?, edge.reference(1)?);
        edge = if turn == 0 { children.0 } else { children.1 };
        (key, left) = (key << length << 1, left - length - 1);
        (turns, forks) = (turns << 1 | u32::from(turn), forks + 1);
    }
}

/// A label's length, its bits as the highest of a number, and how many bits it is written in.
fn read_label(data: &[u8], key_bits: u32) -> (u32, u64, u32) {
    let (mut start, mut index) = (0u64, 0);
    while index < 8 && index < data.len() {
        start |= (data[index] as u64) << (56 - 8 * index);
        index += 1;
    }
    let width = u32::BITS - key_bits.leading_zeros();
    let length_after = |tag_bits: u32| (start << tag_bits >> 1 >> (63 - width)) as u32;
    match start >> 61 {
        0b000..=0b011 => {
            let length = (start << 1).leading_ones();
            (length, start.unbounded_shl(2 + length), 2 + 2 * length)
        }
        0b100 | 0b101 => (length_after(2), start << (2 + width), 2 + width + length_after(2)),
        0b110 => (length_after(3), 0, 3 + width),
        _ => (length_after(3), u64::MAX, 3 + width),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_bigint::BigInt;
    use tycho_types::{
        cell::{CellBuilder, CellFamily},
        dict::{SetMode, dict_insert},
    };
    use tycho_vm::{GasParams, tuple};

    /// A dictionary with these keys, or now and then a tree that is none.
    fn dictionary(random: &mut fastrand::Rng, keys: &[i64], key_bits: u16) -> Cell {
        let mut root = None;
        for &key in keys {
            let mut written = CellBuilder::new();
            written.store_uint(key as u64 & ((1 << key_bits) - 1), key_bits).unwrap();
            let (key, value) = (&mut written.as_data_slice(), random.u16(..));
            dict_insert(&mut root, key, key_bits, &value, SetMode::Set, Cell::empty_context())
                .unwrap();
        }
        let mut root = root.unwrap();
        for _ in 0..random.u8(..8).saturating_sub(4) {
            let mut edge =
                CellBuilder::from_raw_data(&random.u64(..).to_be_bytes(), random.u16(..20))
                    .unwrap();
            (0..random.u8(..4)).for_each(|_| edge.store_reference(root.clone()).unwrap());
            root = edge.build().unwrap();
        }
        root
    }

    #[test]
    fn a_jump_is_the_same_as_tychos() {
        let (mut random, mut found) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..5000 {
            let key_bits = if random.bool() { random.u16(1..5) } else { random.u16(1..34) };
            let keys = [(); 5].map(|()| random.i64(..) >> random.u16(63 - key_bits..64));
            let (root, limit) = (dictionary(&mut random, &keys, key_bits), random.u64(..1000));
            let id = keys[0] + i64::from(random.u8(..10) == 0);
            let stack = tuple![int 7, int BigInt::from(id), cell root, int key_bits];
            found += usize::from(find(&stack).is_some());

            let outcome = |step: fn(&mut VmState<'_>) -> VmResult<i32>| {
                let vm = VmState::builder().with_code(CellBuilder::build_from(0xf4bc_u16).unwrap());
                let gas = GasParams { limit, ..GasParams::getter() };
                let mut vm = vm.with_stack(stack.clone()).with_gas(gas).build();
                let result = step(&mut vm).map_err(|error| error.to_string());
                (
                    result,
                    vm.gas.consumed(),
                    vm.steps,
                    vm.stack.depth(),
                    vm.code.range(),
                    vm.code.cell().clone(),
                )
            };
            assert_eq!(
                outcome(|vm| jump(vm, Opcode(0xf4bc00), &Rules::new(None))),
                outcome(|vm| vm.step())
            );
        }
        assert!((1500..4000).contains(&found), "{found}");
    }
}
