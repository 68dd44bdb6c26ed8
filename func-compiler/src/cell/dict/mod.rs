//! Dictionaries: binary tries of cells, with bit strings as keys and slices as values.
//!
//! Each cell starts with a *label*, the next bits that all keys below it share. In a *leaf* the key
//! ends there, and the value follows. A *fork* has two references instead, for a next bit of 0 and
//! of 1. The keys 0010 and 0011 thus give a fork labelled 001 over two leaves with empty labels.

mod label;

use super::{Bits, Builder, Cell, CellError, Result, Slice};

/// A dictionary. Changing it makes new cells along one path, and shares the rest.
#[derive(Clone, Debug)]
pub(crate) struct Dict {
    /// Absent when the dictionary is empty.
    pub(crate) root: Option<Cell>,
    key_len: usize,
    /// Keys have up to `key_len` bits and none starts another. A bit after each label tells a
    /// fork from a leaf.
    prefix_keys: bool,
}

/// A cell of the trie, taken apart.
struct Node {
    label: Bits,
    /// How many key bits were left before the label.
    left: usize,
    /// A leaf's value, or a fork's two references.
    rest: Slice,
    is_fork: bool,
}

impl Node {
    fn branch(&self, bit: bool) -> &Cell {
        &self.rest.refs()[usize::from(bit)]
    }

    fn left_below(&self) -> usize {
        self.left - self.label.len() - 1
    }
}

/// The forks that a search went through, each with the branch taken.
type Path = Vec<(Node, bool)>;

impl Dict {
    pub(crate) fn new(root: Option<Cell>, key_len: usize) -> Self {
        Self { root, key_len, prefix_keys: false }
    }

    pub(crate) fn with_prefix_keys(root: Option<Cell>, key_len: usize) -> Self {
        Self { root, key_len, prefix_keys: true }
    }

    /// Builds each cell once. The keys must be distinct and in ascending order.
    pub(crate) fn from_sorted(entries: &[(Bits, Slice)], key_len: usize) -> Result<Self> {
        enum Task<'a> {
            /// Entries that agree on so many bits.
            Build(&'a [(Bits, Slice)], usize),
            Join(Bits, usize),
        }
        let mut dict = Self::new(None, key_len);
        let mut built = Vec::new();
        let mut tasks = vec![Task::Build(entries, 0)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Build([], _) => {}
                Task::Build([(key, value)], done) => {
                    built.push(dict.cell(
                        &key.range(done, key_len),
                        key_len - done,
                        false,
                        value,
                    )?);
                }
                Task::Build(entries @ [(first, _), .., (last, _)], done) => {
                    let shared = first.common_prefix(0, last);
                    let split = entries.partition_point(|(key, _)| !key.bit(shared));
                    tasks.push(Task::Join(first.range(done, shared), key_len - done));
                    tasks.push(Task::Build(&entries[split..], shared + 1));
                    tasks.push(Task::Build(&entries[..split], shared + 1));
                }
                Task::Join(label, left) => {
                    if let (Some(one), Some(zero)) = (built.pop(), built.pop()) {
                        built.push(dict.fork(&label, left, false, zero, one)?);
                    }
                }
            }
        }
        dict.root = built.pop();
        Ok(dict)
    }

    /// The most cells that one search or change can pass through.
    pub(crate) fn height(&self) -> usize {
        self.root.as_ref().map_or(0, |root| self.key_len.min(root.depth().into())) + 1
    }

    pub(crate) fn get(&self, key: &Bits) -> Result<Option<Slice>> {
        let (_, end) = self.search(key)?;
        Ok(end.filter(|(node, done)| holds(node, key, *done)).map(|(node, _)| node.rest))
    }

    /// The cells that a search for the key reads, from the root on.
    pub(crate) fn cells_read(&self, key: &Bits) -> Result<Vec<Cell>> {
        let (path, _) = self.search(key)?;
        let below = path.iter().map(|(fork, bit)| fork.branch(*bit));
        Ok(self.root.iter().chain(below).cloned().collect())
    }

    /// Stores a value, unless the key is taken and `replace` is false. Says whether it did.
    pub(crate) fn set(&mut self, key: &Bits, value: &Slice, replace: bool) -> Result<bool> {
        if key.len() > self.key_len {
            return Ok(false);
        }
        let (path, end) = self.search(key)?;
        let cell = match end {
            None => self.cell(key, self.key_len, false, value)?,
            Some((node, done)) if holds(&node, key, done) => {
                if !replace {
                    return Ok(false);
                }
                self.cell(&node.label, node.left, false, value)?
            }
            Some((Node { label, left, rest, is_fork }, done)) => {
                let shared = key.common_prefix(done, &label);
                if shared == label.len() || done + shared == key.len() {
                    return Ok(false);
                }
                let below = left - shared - 1;
                let old =
                    self.cell(&label.range(shared + 1, label.len()), below, is_fork, &rest)?;
                let new =
                    self.cell(&key.range(done + shared + 1, key.len()), below, false, value)?;
                self.fork(&label.range(0, shared), left, key.bit(done + shared), new, old)?
            }
        };
        self.rebuild(path, cell)?;
        Ok(true)
    }

    /// Removes a key, and gives its value.
    pub(crate) fn remove(&mut self, key: &Bits) -> Result<Option<Slice>> {
        let (mut path, end) = self.search(key)?;
        let Some((leaf, _)) = end.filter(|(node, done)| holds(node, key, *done)) else {
            return Ok(None);
        };
        if let Some((fork, bit)) = path.pop() {
            let sibling = self.node(fork.branch(!bit), fork.left_below())?;
            let mut label = fork.label;
            label.push((!bit).into(), 1);
            label.extend(&sibling.label, 0, sibling.label.len());
            let merged = self.cell(&label, fork.left, sibling.is_fork, &sibling.rest)?;
            self.rebuild(path, merged)?;
        } else {
            self.root = None;
        }
        Ok(Some(leaf.rest))
    }

    /// The entries in the order of their keys. Shared cells can make them countless.
    pub(crate) fn entries(&self, order: Order) -> Entries {
        let pending = self.root.iter().map(|root| (Bits::EMPTY, root.clone())).collect();
        Entries { dict: self.clone(), order, pending }
    }

    fn node(&self, cell: &Cell, left: usize) -> Result<Node> {
        let mut rest = Slice::new(cell.clone())?;
        let label = label::read(&mut rest, left)?;
        let is_fork = if self.prefix_keys { rest.load(1)? == 1 } else { label.len() < left };
        if is_fork && (label.len() == left || rest.bit_len() != 0 || rest.ref_len() != 2) {
            return Err(CellError::MalformedDictionary);
        }
        Ok(Node { label, left, rest, is_fork })
    }

    /// Follows `key` as far as it leads: to a node, and the number of key bits above that node.
    fn search(&self, key: &Bits) -> Result<(Path, Option<(Node, usize)>)> {
        let mut path = Path::new();
        let Some(root) = &self.root else { return Ok((path, None)) };
        let (mut node, mut done) = (self.node(root, self.key_len)?, 0);
        loop {
            let end = done + node.label.len();
            let passes =
                end < key.len() && key.common_prefix(done, &node.label) == node.label.len();
            if !(node.is_fork && passes) {
                return Ok((path, Some((node, done))));
            }
            let next = self.node(node.branch(key.bit(end)), node.left_below())?;
            path.push((node, key.bit(end)));
            (node, done) = (next, end + 1);
        }
    }

    fn rebuild(&mut self, path: Path, mut cell: Cell) -> Result {
        for (fork, bit) in path.iter().rev() {
            cell = self.fork(&fork.label, fork.left, *bit, cell, fork.branch(!bit).clone())?;
        }
        self.root = Some(cell);
        Ok(())
    }

    fn head(&self, label: &Bits, left: usize, is_fork: bool) -> Result<Builder> {
        let mut builder = label::write(label, left)?;
        if self.prefix_keys {
            builder.store(is_fork.into(), 1)?;
        }
        Ok(builder)
    }

    fn cell(&self, label: &Bits, left: usize, is_fork: bool, rest: &Slice) -> Result<Cell> {
        let mut builder = self.head(label, left, is_fork)?;
        builder.store_slice(rest)?;
        builder.into_cell()
    }

    /// A fork with `taken` as its branch for `bit`.
    fn fork(&self, label: &Bits, left: usize, bit: bool, taken: Cell, other: Cell) -> Result<Cell> {
        let mut builder = self.head(label, left, true)?;
        let (zero, one) = if bit { (other, taken) } else { (taken, other) };
        builder.store_ref(zero)?;
        builder.store_ref(one)?;
        builder.into_cell()
    }
}

/// Whether `node` is the leaf of `key`, given that the first `done` bits lead to it.
fn holds(node: &Node, key: &Bits, done: usize) -> bool {
    !node.is_fork && key.range(done, key.len()) == node.label
}

/// The order in which entries are listed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Order {
    /// Keys are in two's complement.
    pub(crate) signed: bool,
    pub(crate) descending: bool,
}

/// See [`Dict::entries`].
pub(crate) struct Entries {
    dict: Dict,
    order: Order,
    /// Subtrees, each with the key bits above it.
    pending: Vec<(Bits, Cell)>,
}

impl Iterator for Entries {
    type Item = Result<(Bits, Slice)>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (mut key, cell) = self.pending.pop()?;
            let node = match self.dict.node(&cell, self.dict.key_len - key.len()) {
                Ok(node) => node,
                Err(error) => return Some(Err(error)),
            };
            key.extend(&node.label, 0, node.label.len());
            if !node.is_fork {
                return Some(Ok((key, node.rest)));
            }
            let first = self.order.descending != (self.order.signed && key.len() == 0);
            for bit in [!first, first] {
                let mut key = key;
                key.push(bit.into(), 1);
                self.pending.push((key, node.branch(bit).clone()));
            }
        }
    }
}
