//! The edges of dictionaries, which tycho-types reads and writes only in private.
//!
//! A dictionary is a binary tree. Each of its cells is an *edge*: a *label*, which is the bits that
//! all keys below it share, and then a *node*, which is a value or a fork. The label is written in the
//! shortest of three forms. With at most 8 key bits left, `101` is `0 1110 101`: its length in unary,
//! and its bits. `1010101` is `10 0111 1010101`, and `1111111` is `11 1 0111`.

use tycho_types::{
    cell::{Cell, CellBuilder, CellSlice, LoadMode},
    error::Error as CellError,
};
use tycho_vm::{GasConsumer, OwnedCellSlice, VmResult};

pub(super) struct Edge {
    pub(super) label: Vec<bool>,
    pub(super) node: OwnedCellSlice,
}

impl Edge {
    /// Opens a cell, for gas, under which keys have at most `key_bits` more bits.
    pub(super) fn load(cell: Cell, key_bits: usize, gas: &GasConsumer<'_>) -> VmResult<Self> {
        let mut node = gas.load_cell_as_slice(cell, LoadMode::Full)?;
        let mut rest = node.apply();
        let label = read_label(&mut rest, key_bits)?;
        node.set_range(rest.range());
        Ok(Self { label, node })
    }

    /// How many bits at the start of `key` agree with the label.
    pub(super) fn shared_bits(&self, key: &[bool]) -> usize {
        self.label.iter().zip(key).take_while(|(a, b)| a == b).count()
    }

    /// Builds, for gas, a cell with this node under another label.
    pub(super) fn relabel(
        &self,
        label: &[bool],
        key_bits: usize,
        gas: &GasConsumer<'_>,
    ) -> VmResult<Cell> {
        let mut edge = begin_edge(label, key_bits)?;
        edge.store_slice(self.node.apply())?;
        Ok(edge.build_ext(gas)?)
    }
}

pub(super) fn bits_of(mut slice: CellSlice<'_>) -> Vec<bool> {
    std::iter::from_fn(|| slice.load_bit().ok()).collect()
}

/// The width of a number from 0 to `key_bits`.
fn length_width(key_bits: usize) -> u16 {
    (usize::BITS - key_bits.leading_zeros()) as u16
}

fn read_label(edge: &mut CellSlice<'_>, key_bits: usize) -> Result<Vec<bool>, CellError> {
    let width = length_width(key_bits);
    let (length, repeated) = if !edge.load_bit()? {
        let length = edge.count_leading(true)?;
        edge.skip_first(length + 1, 0)?;
        (length.into(), None)
    } else {
        let repeated = if edge.load_bit()? { Some(edge.load_bit()?) } else { None };
        (edge.load_uint(width)? as usize, repeated)
    };
    if length > key_bits {
        return Err(CellError::CellUnderflow);
    }
    (0..length).map(|_| repeated.map_or_else(|| edge.load_bit(), Ok)).collect()
}

/// A builder that holds a label, for the node to follow.
pub(super) fn begin_edge(label: &[bool], key_bits: usize) -> Result<CellBuilder, CellError> {
    let (length, width) = (label.len() as u16, length_width(key_bits));
    let mut edge = CellBuilder::new();
    if length > 1 && width < 2 * length - 1 && label.iter().all(|&bit| bit == label[0]) {
        edge.store_small_uint(0b110 | u8::from(label[0]), 3)?;
        edge.store_uint(length.into(), width)?;
        return Ok(edge);
    }
    if width < length {
        edge.store_small_uint(0b10, 2)?;
        edge.store_uint(length.into(), width)?;
    } else {
        edge.store_bit_zero()?;
        edge.store_ones(length)?;
        edge.store_bit_zero()?;
    }
    label.iter().try_for_each(|&bit| edge.store_bit(bit))?;
    Ok(edge)
}
