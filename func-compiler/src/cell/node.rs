//! Finished cells, ordinary and exotic.

use super::{Bits, Builder, CellError, Hash, MAX_DEPTH, Marks, Result, hash::Level};
use std::{cell::OnceCell, rc::Rc};

/// An immutable cell. Cloning shares it.
#[derive(Clone, Debug)]
pub(crate) struct Cell(Rc<Node>);

#[derive(Debug)]
struct Node {
    content: Builder,
    exotic: Option<Exotic>,
    mask: u8,
    depth: u16,
    /// Computed when first asked for: many cells are only steps towards others.
    hash: OnceCell<Hash>,
    /// The levels below the highest, which only cells over a pruned branch have.
    lower: OnceCell<Box<[Level]>>,
}

/// The kinds of exotic cell, by their first byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exotic {
    Pruned,
    Library,
    /// A proof has one reference and an update has two.
    Merkle,
}

/// The bits of a stored hash and depth.
const LEVEL_BITS: usize = 256 + 16;

impl Cell {
    pub(crate) fn new(content: Builder, exotic: bool) -> Result<Self> {
        let (mut mask, mut depth) = (0, 0);
        for child in content.refs() {
            let child = &*child.0;
            mask |= child.mask;
            if child.depth >= depth {
                depth = child.depth + 1;
            }
        }
        if depth > MAX_DEPTH {
            return Err(CellError::TooDeep);
        }
        let exotic = if exotic { Some(classify(&content)?) } else { None };
        match exotic {
            Some(Exotic::Pruned) => mask = content.bits().get(8, 8) as u8,
            Some(Exotic::Merkle) => mask >>= 1,
            _ => {}
        }
        let (hash, lower) = (OnceCell::new(), OnceCell::new());
        let cell = Self(Rc::new(Node { content, exotic, mask, depth, hash, lower }));
        if mask != 0 || exotic.is_some() {
            let (lower, highest) = cell.compute_levels()?;
            cell.0.lower.get_or_init(|| lower);
            cell.0.hash.get_or_init(|| highest);
        }
        Ok(cell)
    }

    /// The cell that stands for the library with this hash.
    pub(crate) fn library(hash: &[u8]) -> Result<Self> {
        let mut content = Builder::new();
        content.store(2, 8)?;
        content.store_bytes(hash)?;
        Self::new(content, true)
    }

    #[inline(always)]
    pub(crate) fn bits(&self) -> &Bits {
        self.0.content.bits()
    }

    #[inline(always)]
    pub(crate) fn refs(&self) -> &[Self] {
        self.0.content.refs()
    }

    #[inline(always)]
    pub(crate) fn depth(&self) -> u16 {
        self.0.depth
    }

    #[inline(always)]
    pub(crate) fn is_exotic(&self) -> bool {
        self.0.exotic.is_some()
    }

    pub(super) fn exotic(&self) -> Option<Exotic> {
        self.0.exotic
    }

    /// The levels above 0 that have hashes of their own. Only a pruned cell brings any.
    pub(crate) fn mask(&self) -> u8 {
        self.0.mask
    }

    #[inline(always)]
    pub(crate) fn marks(&self) -> &Option<Rc<Marks>> {
        self.0.content.marks()
    }

    /// If this cell has clones, a number that they share with no other cell that is alive.
    pub(crate) fn shared_address(&self) -> Option<usize> {
        (Rc::strong_count(&self.0) > 1).then_some(Rc::as_ptr(&self.0).addr())
    }

    pub(crate) fn is_same_object(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    /// The two bytes that start the cell in a hash or a file, with `mask` as its level mask.
    pub(super) fn descriptors(&self, mask: u8) -> [u8; 2] {
        let bits = self.bits().len();
        let first = self.refs().len() as u8 + 8 * self.is_exotic() as u8 + 32 * mask;
        [first, (bits / 8 + bits.div_ceil(8)) as u8]
    }

    /// The hash at the highest level.
    pub(crate) fn hash(&self) -> &Hash {
        match self.0.hash.get() {
            Some(hash) => hash,
            None => {
                let mut buffer = Vec::with_capacity(320);
                self.hash_descendants(&mut buffer);
                self.0.hash.get_or_init(|| self.compute_hash(&mut buffer))
            }
        }
    }

    /// Hashes everything below this cell from the leaves up, without recursion.
    fn hash_descendants(&self, buffer: &mut Vec<u8>) {
        let mut pending: Vec<_> = self.refs().iter().map(|child| (child, false)).collect();
        while let Some((cell, children_done)) = pending.pop() {
            if children_done {
                cell.0.hash.get_or_init(|| cell.compute_hash(buffer));
            } else if cell.0.hash.get().is_none() {
                pending.push((cell, true));
                for child in cell.refs() {
                    pending.push((child, false));
                }
            }
        }
    }

    /// The hash and depth at a level from 0 to 4.
    pub(super) fn level(&self, level: u8) -> Level {
        let index = (self.mask() & ((1 << level) - 1)).count_ones() as usize;
        match self.0.lower.get().and_then(|lower| lower.get(index)) {
            Some(level) => *level,
            None => Level { hash: *self.hash(), depth: self.depth() },
        }
    }
}

fn classify(content: &Builder) -> Result<Exotic> {
    let (bits, refs) = (content.bits(), content.refs());
    let mask = bits.get(8, 8);
    let (kind, size) = match (bits.get(0, 8), refs.len()) {
        (1, 0) if (1..=7).contains(&mask) => {
            (Exotic::Pruned, 16 + mask.count_ones() as usize * LEVEL_BITS)
        }
        (2, 0) => (Exotic::Library, 8 + 256),
        (3, 1) | (4, 2) => (Exotic::Merkle, 8 + refs.len() * LEVEL_BITS),
        _ => return Err(CellError::MalformedExotic),
    };
    let describes_refs = || {
        let stored = Level::read_all(&bits.to_padded_bytes()[1..]);
        stored.into_iter().eq(refs.iter().map(|child| child.level(0)))
    };
    if bits.len() != size || (kind == Exotic::Merkle && !describes_refs()) {
        return Err(CellError::MalformedExotic);
    }
    Ok(kind)
}
