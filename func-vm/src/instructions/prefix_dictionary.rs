//! `PFXDICT*`: dictionaries whose keys differ in length, with no key a prefix of another.
//!
//! They are trees of [`Edge`]s, in which a node starts with a bit: 0 for a value, 1 for a fork. With
//! the keys `10` and `110`, the root is a fork with the label `1`. Its left edge has an empty label,
//! and its right one the label `0`. Looking `11011` up finds the second key, and leaves `11` over.

use super::{
    Opcode,
    label::{Edge, begin_edge, bits_of},
    operands::{pop_small, require, take_reference},
};
use tycho_types::{
    cell::{Cell, CellSlice},
    error::Error as CellError,
};
use tycho_vm::{
    GasConsumer, OrdCont, OwnedCellSlice, RcCont, SafeRc, Stack, VmError, VmResult, VmState,
};

struct Dictionary<'a, 'l> {
    root: Option<Cell>,
    key_bits: usize,
    gas: &'a GasConsumer<'l>,
}

/// A fork on the way down to a key.
struct Fork {
    label: Vec<bool>,
    /// The most key bits that there can be from the start of the label on.
    key_bits: usize,
    children: [Cell; 2],
    /// The child that the key leads to.
    branch: bool,
}

/// How far a key leads: through some forks, to an edge that has no child for it.
struct Path {
    forks: Vec<Fork>,
    edge: Edge,
    /// The number of key bits above the edge.
    depth: usize,
    /// The edge's value, if it has one and its whole label agrees with the key.
    value: Option<OwnedCellSlice>,
}

impl<'a, 'l> Dictionary<'a, 'l> {
    fn pop(stack: &mut Stack, gas: &'a GasConsumer<'l>) -> VmResult<Self> {
        let key_bits = pop_small(stack, 0..=1023)? as usize;
        Ok(Self { root: stack.pop_cell_opt()?.map(SafeRc::unwrap_or_clone), key_bits, gas })
    }

    /// Gives nothing if the dictionary is empty.
    fn follow(&self, key: &[bool]) -> VmResult<Option<Path>> {
        let Some(mut cell) = self.root.clone() else { return Ok(None) };
        let (mut forks, mut depth) = (Vec::new(), 0);
        loop {
            let key_bits = self.key_bits - depth;
            let edge = Edge::load(cell, key_bits, self.gas)?;
            let length = edge.label.len();
            if edge.shared_bits(&key[depth..]) < length {
                return Ok(Some(Path { forks, edge, depth, value: None }));
            }
            let mut node = edge.node.apply();
            if !node.load_bit().map_err(|_| VmError::DictError)? {
                let value = Some((node.range(), edge.node.cell().clone()).into());
                return Ok(Some(Path { forks, edge, depth, value }));
            }
            if length == key_bits || (node.size_bits(), node.size_refs()) != (0, 2) {
                return Err(VmError::DictError.into());
            }
            let Some(&branch) = key.get(depth + length) else {
                return Ok(Some(Path { forks, edge, depth, value: None }));
            };
            let children = [node.get_reference_cloned(0)?, node.get_reference_cloned(1)?];
            cell = children[usize::from(branch)].clone();
            forks.push(Fork { label: edge.label, key_bits, children, branch });
            depth += length + 1;
        }
    }

    fn leaf(&self, label: &[bool], key_bits: usize, value: CellSlice<'_>) -> VmResult<Cell> {
        let mut edge = begin_edge(label, key_bits)?;
        edge.store_bit_zero()?;
        edge.store_slice(value)?;
        Ok(edge.build_ext(self.gas)?)
    }

    /// Puts `child` on the key's branch of the last fork, and builds each fork anew. Gives the root.
    fn rebuild(&self, forks: Vec<Fork>, child: Cell) -> VmResult<Cell> {
        forks.into_iter().rev().try_fold(child, |child, mut fork| {
            fork.children[usize::from(fork.branch)] = child;
            let mut edge = begin_edge(&fork.label, fork.key_bits)?;
            edge.store_bit_one()?;
            fork.children.into_iter().try_for_each(|child| edge.store_reference(child))?;
            Ok(edge.build_ext(self.gas)?)
        })
    }

    /// Gives the new root, or nothing if the key cannot be set.
    fn set(&self, key: &[bool], value: CellSlice<'_>, mode: Mode) -> VmResult<Option<Cell>> {
        if key.len() > self.key_bits {
            return Ok(None);
        }
        let Some(Path { mut forks, edge, depth, value: old }) = self.follow(key)? else {
            let leaf = (mode != Mode::Replace).then(|| self.leaf(key, self.key_bits, value));
            return leaf.transpose();
        };
        let (key, key_bits) = (&key[depth..], self.key_bits - depth);
        let shared = edge.shared_bits(key);
        let leaf = if old.is_some() && shared == key.len() && mode != Mode::Add {
            self.leaf(key, key_bits, value)?
        } else if shared < key.len().min(edge.label.len()) && mode != Mode::Replace {
            // The key leaves the label midway, so a new fork splits the edge there.
            let below = key_bits - shared - 1;
            let leaf = self.leaf(&key[shared + 1..], below, value)?;
            let other = edge.relabel(&edge.label[shared + 1..], below, self.gas)?;
            let (label, children) = (key[..shared].to_vec(), [other.clone(), other]);
            forks.push(Fork { label, key_bits, children, branch: key[shared] });
            leaf
        } else {
            return Ok(None);
        };
        self.rebuild(forks, leaf).map(Some)
    }

    /// Gives whether the key was there.
    fn delete(&mut self, key: &[bool]) -> VmResult<bool> {
        let path = if key.len() > self.key_bits { None } else { self.follow(key)? };
        let Some(Path { mut forks, edge, depth, value: Some(_) }) = path else { return Ok(false) };
        if depth + edge.label.len() < key.len() {
            return Ok(false);
        }
        let Some(Fork { label, key_bits, children, branch }) = forks.pop() else {
            self.root = None;
            return Ok(true);
        };
        // The leaf's sibling takes the place of their fork.
        let sibling = children[usize::from(!branch)].clone();
        let sibling = Edge::load(sibling, key_bits - label.len() - 1, self.gas)?;
        let label = [&label[..], &[!branch], &sibling.label].concat();
        self.root = Some(self.rebuild(forks, sibling.relabel(&label, key_bits, self.gas)?)?);
        Ok(true)
    }

    /// Finds the key that `input` starts with. Gives that key, its value, and the rest of the input.
    fn split(&self, input: &OwnedCellSlice) -> VmResult<Option<[OwnedCellSlice; 3]>> {
        let path = self.follow(&bits_of(input.apply()))?;
        let Some(Path { edge, depth, value: Some(value), .. }) = path else { return Ok(None) };
        let mut rest = input.apply();
        let key = rest.load_prefix((depth + edge.label.len()) as u16, 0)?;
        let [key, rest] = [key, rest].map(|part| (part.range(), input.cell().clone()).into());
        Ok(Some([key, value, rest]))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Set,
    Replace,
    Add,
}

/// `PFXDICTSET`, `PFXDICTREPLACE` and `PFXDICTADD`: `value key dictionary key_bits -- dictionary ok`.
pub(super) fn set(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    let mode = [Mode::Set, Mode::Replace, Mode::Add][usize::from(opcode.second_byte() & 3)];
    let stack = vm.stack.make_mut();
    require(stack, 4)?;
    let dictionary = Dictionary::pop(stack, &vm.gas)?;
    let (key, value) = (stack.pop_cs()?, stack.pop_cs()?);
    let changed = dictionary.set(&bits_of(key.apply()), value.apply(), mode)?;
    let succeeded = changed.is_some();
    stack.push_opt(changed.or(dictionary.root))?;
    stack.push_bool(succeeded)?;
    Ok(0)
}

/// `PFXDICTDEL`: `key dictionary key_bits -- dictionary ok`.
pub(super) fn delete(vm: &mut VmState<'_>, _: Opcode) -> VmResult<i32> {
    let stack = vm.stack.make_mut();
    require(stack, 3)?;
    let mut dictionary = Dictionary::pop(stack, &vm.gas)?;
    let succeeded = dictionary.delete(&bits_of(stack.pop_cs()?.apply()))?;
    stack.push_opt(dictionary.root)?;
    stack.push_bool(succeeded)?;
    Ok(0)
}

const GET_QUIETLY: u8 = 0xa8;
const GET_AND_JUMP: u8 = 0xaa;
const GET_AND_CALL: u8 = 0xab;

/// `PFXDICTGETQ`, `PFXDICTGET`, `PFXDICTGETJMP` and `PFXDICTGETEXEC`, on `input dictionary key_bits`.
pub(super) fn get(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    let stack = vm.stack.make_mut();
    require(stack, 3)?;
    let Dictionary { root, key_bits, .. } = Dictionary::pop(stack, &vm.gas)?;
    look_up(vm, root, key_bits, opcode.second_byte())
}

/// `PFXDICTSWITCH`: a `PFXDICTGETJMP` whose dictionary and key length are part of the code.
pub(super) fn switch(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    let root = take_reference(vm)?;
    look_up(vm, Some(root), opcode.0 as usize & 1023, GET_AND_JUMP)
}

fn look_up(vm: &mut VmState<'_>, root: Option<Cell>, key_bits: usize, how: u8) -> VmResult<i32> {
    let stack = vm.stack.make_mut();
    let input = stack.pop_cs()?;
    let found = Dictionary { root, key_bits, gas: &vm.gas }.split(&input)?;
    let succeeded = found.is_some();
    match (found, how) {
        (Some([key, code, rest]), GET_AND_JUMP | GET_AND_CALL) => {
            stack.push(key)?;
            stack.push(rest)?;
            let code = RcCont::from(OrdCont::simple(code, vm.cp.id()));
            return if how == GET_AND_JUMP { vm.jump(code) } else { vm.call(code) };
        }
        (Some(parts), _) => parts.into_iter().try_for_each(|part| stack.push(part))?,
        (None, GET_QUIETLY | GET_AND_JUMP) => stack.push_raw(input)?,
        (None, _) => return Err(CellError::CellUnderflow.into()),
    }
    if how == GET_QUIETLY {
        stack.push_bool(succeeded)?;
    }
    Ok(0)
}
