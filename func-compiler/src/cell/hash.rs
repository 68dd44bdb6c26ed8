//! What goes into a cell's hashes.

use super::{Cell, CellError, MAX_DEPTH, Result, node::Exotic};
use sha2::{Digest, Sha256};

pub(crate) type Hash = [u8; 32];

pub(crate) fn sha256(bytes: &[u8]) -> Hash {
    Sha256::digest(bytes).into()
}

/// A cell's hash and depth at one level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Level {
    pub(super) hash: Hash,
    pub(super) depth: u16,
}

impl Level {
    /// Decodes some hashes followed by as many depths.
    pub(super) fn read_all(bytes: &[u8]) -> Vec<Self> {
        let (hashes, depths) = bytes.split_at(bytes.len() / 34 * 32);
        let pairs = hashes.as_chunks().0.iter().zip(depths.as_chunks().0);
        pairs.map(|(&hash, &depth)| Self { hash, depth: u16::from_be_bytes(depth) }).collect()
    }
}

impl Cell {
    /// The hash of an ordinary cell of one level, whose references are hashed already.
    pub(super) fn compute_hash(&self, buffer: &mut Vec<u8>) -> Hash {
        buffer.clear();
        buffer.extend_from_slice(&self.descriptors(0));
        self.bits().write_padded(buffer);
        for child in self.refs() {
            buffer.extend_from_slice(&child.depth().to_be_bytes());
        }
        for child in self.refs() {
            buffer.extend_from_slice(child.hash());
        }
        sha256(buffer)
    }

    /// The levels that have a hash of their own.
    pub(super) fn significant_levels(&self) -> impl Iterator<Item = u8> {
        let mask = self.mask();
        (0..=3).filter(move |&level| level == 0 || mask >> (level - 1) & 1 == 1)
    }

    /// The lower levels and the highest hash of any cell.
    pub(super) fn compute_levels(&self) -> Result<(Box<[Level]>, Hash)> {
        let data = self.bits().to_padded_bytes();
        if self.exotic() == Some(Exotic::Pruned) {
            let highest = sha256(&[&self.descriptors(self.mask()), &data[..]].concat());
            return Ok((Level::read_all(&data[2..]).into(), highest));
        }
        let shift = u8::from(self.exotic() == Some(Exotic::Merkle));
        let mut levels = Vec::<Level>::new();
        let mut hash = Hash::default();
        for level in self.significant_levels() {
            let children: Vec<_> = self.refs().iter().map(|c| c.level(level + shift)).collect();
            let depth = children.iter().map(|child| child.depth.saturating_add(1)).max();
            if depth > Some(MAX_DEPTH) {
                return Err(CellError::TooDeep);
            }
            let mut buffer = self.descriptors(self.mask() & ((1 << level) - 1)).to_vec();
            buffer.extend_from_slice(if level == 0 { &data } else { &hash });
            buffer.extend(children.iter().flat_map(|child| child.depth.to_be_bytes()));
            children.iter().for_each(|child| buffer.extend_from_slice(&child.hash));
            hash = sha256(&buffer);
            levels.push(Level { hash, depth: depth.unwrap_or(0) });
        }
        levels.pop();
        Ok((levels.into(), hash))
    }
}
