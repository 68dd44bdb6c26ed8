//! TON's dictionaries: binary trees in which a run of key bits without a branch is one *label*.
//!
//! Each cell is a node that starts with its label. If the key is then complete, the value follows.
//! Otherwise two references follow, for the next bit being 0 and 1. With keys of 4 bits:
//!
//! ```text
//! { 1000: a, 1011: b }       label 10 ─┬─ (0) label 0, a
//!                                      └─ (1) label 1, b
//! ```
//!
//! tycho's dictionaries do not serve here. They take the key's width as a constant, walk shared cells
//! without a limit, and accept labels that would be written back differently.

use super::{
    Error, Nat, Result,
    formats::Format,
    integers::{AtMost, width_of},
    reader::{Mode, Reader, open},
    writer::Writer,
};
use crate::{Cell, CellBuilder, CellSlice};
use std::{collections::BTreeMap, fmt::Debug};
use tycho_types::cell::{CellFamily, MAX_BIT_LEN};

/// `Hashmap N X`, which is never empty: the bits of a key, its format, and that of a value.
pub struct Hashmap<K, V>(pub Nat, pub K, pub V);

/// `HashmapE N X`: a bit that says whether there are entries, and a reference to them.
pub struct HashmapE<K, V>(pub Hashmap<K, V>);

impl<X, Y, K, V> Format<BTreeMap<X, Y>> for HashmapE<K, V>
where
    Hashmap<K, V>: Format<BTreeMap<X, Y>>,
{
    fn read(&self, reader: &mut Reader<'_>) -> Result<BTreeMap<X, Y>> {
        if reader.bit()? { reader.in_reference(|it| self.0.read(it)) } else { Ok(BTreeMap::new()) }
    }

    fn write(&self, map: &BTreeMap<X, Y>, writer: &mut Writer<'_>) -> Result<()> {
        writer.bit(!map.is_empty())?;
        if map.is_empty() { Ok(()) } else { writer.in_reference(&mut |it| self.0.write(map, it)) }
    }
}

impl<X: Ord + Debug, Y, K: Format<X>, V: Format<Y>> Format<BTreeMap<X, Y>> for Hashmap<K, V> {
    fn read(&self, reader: &mut Reader<'_>) -> Result<BTreeMap<X, Y>> {
        let mut map = BTreeMap::new();
        read_tree(reader, key_len(self.0)?, &mut |key, reader| {
            self.read_entry(key, reader, &mut map)
        })?;
        Ok(map)
    }

    fn write(&self, map: &BTreeMap<X, Y>, writer: &mut Writer<'_>) -> Result<()> {
        let key_len = key_len(self.0)?;
        let mut entries = Vec::with_capacity(map.len());
        for entry in map {
            entries.push(entry);
        }
        write_tree(writer, key_len, entries.len(), &|part, index, writer| {
            let (key, value) = entries[index];
            let written = match part {
                Part::Key => self.1.write(key, writer),
                Part::Value => self.2.write(value, writer),
            };
            written.map_err(|error| error.in_item(key))
        })
    }
}

impl<K, V> Hashmap<K, V> {
    fn read_entry<X: Ord + Debug, Y>(
        &self,
        key: &CellBuilder,
        reader: &mut Reader<'_>,
        map: &mut BTreeMap<X, Y>,
    ) -> Result<()>
    where
        K: Format<X>,
        V: Format<Y>,
    {
        reader.charge_for::<(X, Y)>()?;
        let key = self.1.read(&mut Reader::new(key.as_data_slice(), usize::MAX))?;
        let value = self.2.read(reader).map_err(|error| error.in_item(&key))?;
        map.insert(key, value);
        Ok(())
    }

    /// The entries of each of two dictionaries, but for those in cells that both have at the same key.
    #[cfg(feature = "layouts")]
    pub(super) fn read_unshared<'a, X: Ord + Debug, Y>(
        &self,
        roots: [Option<&'a Cell>; 2],
        reader: &mut Reader<'a>,
    ) -> Result<[BTreeMap<X, Y>; 2]>
    where
        K: Format<X>,
        V: Format<Y>,
    {
        let (key_len, mut maps) = (key_len(self.0)?, [BTreeMap::new(), BTreeMap::new()]);
        let root = |cell: Option<&'a Cell>| cell.map(|it| open(it.as_ref())).transpose();
        // The nodes of both trees, by the key bits above them, with the lowest last. A key sorts before its
        // continuations, so when its turn comes, each tree that has a node there has brought it.
        let order = |key: &CellBuilder| (*key.raw_data(), key.size_bits());
        let mut waiting = vec![(CellBuilder::new(), [root(roots[0])?, root(roots[1])?])];
        while let Some((key, nodes)) = waiting.pop() {
            if matches!(nodes, [Some(a), Some(b)] if a.cell().repr_hash() == b.cell().repr_hash()) {
                continue;
            }
            for (side, node) in nodes.into_iter().enumerate() {
                let (Some(node), mut children) = (node, Vec::new()) else { continue };
                let entry: &mut ReadEntry<'_> =
                    &mut |key, it| self.read_entry(key, it, &mut maps[side]);
                reader
                    .whole(node, |it| read_node(it, key.clone(), key_len, entry, &mut children))?;
                for (key, child) in children {
                    let place =
                        waiting.binary_search_by(|(other, _)| order(&key).cmp(&order(other)));
                    let place = place.unwrap_or_else(|place| {
                        waiting.insert(place, (key, [None; 2]));
                        place
                    });
                    waiting[place].1[side] = Some(child);
                }
            }
        }
        Ok(maps)
    }
}

fn key_len(bits: Nat) -> Result<u16> {
    let len = u16::try_from(bits).ok().filter(|&len| len <= MAX_BIT_LEN);
    len.ok_or_else(|| Error::new(format!("a dictionary cannot have keys of {bits} bits")))
}

/// The three ways to write a label.
#[derive(PartialEq)]
enum Label {
    /// `0`, the length in unary, and the bits.
    Short,
    /// `10`, the length, and the bits.
    Long,
    /// `11`, one bit, and how often it is repeated.
    Same(bool),
}

impl Label {
    /// The way that TON takes: the shortest, and of equal ones the first. `room` is the number of
    /// key bits that were left before the label, which is the `len` bits of `key` from `start`.
    fn of(key: &[u8], start: u16, len: u16, room: u16) -> Self {
        let len_bits = width_of(room.into()) as u16;
        if len > 1 && len_bits + 1 < 2 * len {
            let (first, mut same) = (bit_at(key, start), 1);
            while same < len && bit_at(key, start + same) == first {
                same += 1;
            }
            if same == len {
                return Self::Same(first);
            }
        }
        if len_bits < len { Self::Long } else { Self::Short }
    }
}

fn bit_at(key: &[u8], position: u16) -> bool {
    key[position as usize / 8] & (0x80 >> (position % 8)) != 0
}

/// Appends a label's bits to `key`.
fn read_label(reader: &mut Reader<'_>, key: &mut CellBuilder, room: u16) -> Result<()> {
    let (label, len): (_, u16) = if !reader.bit()? {
        let len = reader.slice.count_leading(true)?;
        reader.slice.skip_first(reader.need(Nat::from(len) + 1)?, 0)?;
        (Label::Short, len)
    } else if !reader.bit()? {
        (Label::Long, AtMost(room.into()).read(reader)?)
    } else {
        (Label::Same(reader.bit()?), AtMost(room.into()).read(reader)?)
    };
    if len > room {
        return Err(Error::new("it is longer than the key"));
    }
    match label {
        Label::Same(false) => key.store_zeros(len)?,
        Label::Same(true) => key.store_ones(len)?,
        _ => key.store_slice_data(reader.slice.load_prefix(reader.need(len.into())?, 0)?)?,
    }
    let is_accepted = reader.mode != Mode::Exact
        || label == Label::of(key.raw_data(), key.size_bits() - len, len, room);
    if is_accepted { Ok(()) } else { Err(Error::new("it could be shorter")) }
}

type ReadEntry<'a> = dyn FnMut(&CellBuilder, &mut Reader<'_>) -> Result<()> + 'a;

/// Calls `entry` with each key, and with the reader at its value. A tree can be 1,023 nodes deep, so
/// this keeps its own stack.
fn read_tree(reader: &mut Reader<'_>, key_len: u16, entry: &mut ReadEntry<'_>) -> Result<()> {
    let mut waiting = Vec::new();
    // The root lies in the current cell, where other fields may follow it.
    read_node(reader, CellBuilder::new(), key_len, entry, &mut waiting)?;
    while let Some((key, slice)) = waiting.pop() {
        reader.whole(slice, |reader| read_node(reader, key, key_len, entry, &mut waiting))?;
    }
    Ok(())
}

/// Reads an entry, or adds the node's children to `waiting`.
fn read_node<'a>(
    reader: &mut Reader<'a>,
    mut key: CellBuilder,
    key_len: u16,
    entry: &mut ReadEntry<'_>,
    waiting: &mut Vec<(CellBuilder, CellSlice<'a>)>,
) -> Result<()> {
    reader.charge(1)?;
    let room = key_len - key.size_bits();
    read_label(reader, &mut key, room).map_err(|error| {
        let message = error.message();
        Error::new(format!("a label in a dictionary with {key_len}-bit keys is wrong: {message}"))
    })?;
    if key.size_bits() == key_len {
        return entry(&key, reader);
    }
    let (left, right) = (open(reader.reference()?)?, open(reader.reference()?)?);
    let mut right_key = key.clone();
    right_key.store_bit_one()?;
    waiting.push((right_key, right));
    key.store_bit_zero()?;
    waiting.push((key, left));
    Ok(())
}

/// A half of an entry.
enum Part {
    Key,
    Value,
}

/// Writes a part of the entry with an index.
type WriteEntry<'a> = dyn Fn(Part, usize, &mut Writer<'_>) -> Result<()> + 'a;

/// A key's bits, padded with zeros, and the index of its entry.
struct Key {
    bytes: Box<[u8]>,
    index: usize,
}

/// Writes `count` entries. This is not generic, so that users do not compile it for each type of map.
fn write_tree(
    writer: &mut Writer<'_>,
    key_len: u16,
    count: usize,
    entry: &WriteEntry<'_>,
) -> Result<()> {
    if count == 0 {
        return Err(Error::new("a `Hashmap` cannot be empty, as a `HashmapE` can"));
    }
    let mut keys = Vec::with_capacity(count);
    for index in 0..count {
        let mut bits = CellBuilder::new();
        entry(Part::Key, index, &mut Writer::new(&mut bits, Cell::empty_context()))?;
        keys.push(Key { bytes: bits.raw_data()[..key_len.div_ceil(8).into()].into(), index });
    }
    // Rust orders negative numbers first, and their bits come last.
    keys.sort_by(|a, b| a.bytes.cmp(&b.bytes));
    Tree { key_len, entry }.write_node(writer, &keys, 0)
}

struct Tree<'a> {
    key_len: u16,
    entry: &'a WriteEntry<'a>,
}

impl Tree<'_> {
    /// Writes the node for sorted keys whose first `done` bits are equal, and are written already.
    fn write_node(&self, writer: &mut Writer<'_>, keys: &[Key], done: u16) -> Result<()> {
        let (first, room) = (&keys[0], self.key_len - done);
        let [_, .., last] = keys else {
            write_label(writer, &first.bytes, done, room, room)?;
            return (self.entry)(Part::Value, first.index, writer);
        };
        let branch = first_difference(&first.bytes, &last.bytes, done);
        write_label(writer, &first.bytes, done, branch - done, room)?;
        let (zeros, ones) = keys.split_at(keys.partition_point(|it| !bit_at(&it.bytes, branch)));
        writer.in_reference(&mut |writer| self.write_node(writer, zeros, branch + 1))?;
        writer.in_reference(&mut |writer| self.write_node(writer, ones, branch + 1))
    }
}

/// The position of the first bit in which two different keys differ. It is not before `start`.
fn first_difference(first: &[u8], second: &[u8], start: u16) -> u16 {
    let mut index = start as usize / 8;
    while first[index] == second[index] {
        index += 1;
    }
    index as u16 * 8 + (first[index] ^ second[index]).leading_zeros() as u16
}

/// Writes the `len` bits of `key` from `start` as a label. See [`Label::of`].
fn write_label(writer: &mut Writer<'_>, key: &[u8], start: u16, len: u16, room: u16) -> Result<()> {
    match Label::of(key, start, len, room) {
        Label::Short => {
            writer.bit(false)?;
            for _ in 0..len {
                writer.bit(true)?;
            }
            writer.bit(false)?;
        }
        Label::Long => {
            writer.raw(&[0b1000_0000], 2)?;
            AtMost(room.into()).write(&len, writer)?;
        }
        Label::Same(bit) => {
            writer.raw(&[0b1100_0000], 2)?;
            writer.bit(bit)?;
            return AtMost(room.into()).write(&len, writer);
        }
    }
    if len == 0 {
        return Ok(());
    }
    writer.need(len.into(), 0)?;
    let (index, skipped) = (start as usize / 8, start % 8);
    let in_first_byte = len.min(8 - skipped);
    writer.builder.store_raw(&[key[index] << skipped], in_first_byte)?;
    Ok(writer.builder.store_raw(&key[index + 1..], len - in_first_byte)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        BigInt,
        tlb::{
            MAX_STEPS,
            integers::{Int, Uint},
            reader::read_cell,
            writer::write_cell,
        },
    };
    use tycho_types::dict::{SetMode, dict_insert};

    /// Runs of equal bits, and keys that share their start, give labels of all three kinds.
    fn keys(bits: u16, random: &mut fastrand::Rng) -> Vec<BigInt> {
        let mut key = BigInt::from(random.i8(-1..=0));
        let next = |_| {
            let limit = random.u16(..bits);
            key ^= BigInt::from(random.i64(..) >> random.u8(..64)) << random.u16(..=limit);
            let unsigned = &key & ((BigInt::from(1) << bits) - 1);
            if key.bit(u64::from(bits) - 1) {
                unsigned - (BigInt::from(1) << bits)
            } else {
                unsigned
            }
        };
        (0..1 + bits % 13).map(next).collect()
    }

    #[test]
    fn trees_are_those_that_insertion_builds() {
        let mut random = fastrand::Rng::with_seed(1);
        for bits in (1..=257).chain(1..=70) {
            let format = Hashmap(bits.into(), Int(bits.into()), Uint(8));
            let map: BTreeMap<_, _> = keys(bits, &mut random).into_iter().zip(0u8..).collect();
            let mut expected = None;
            for (key, value) in &map {
                let key = write_cell(key, &format.1).unwrap();
                let (mut key, context) = (key.as_slice().unwrap(), Cell::empty_context());
                dict_insert(&mut expected, &mut key, bits, value, SetMode::Set, context).unwrap();
            }
            let cell = write_cell(&map, &format).unwrap();
            assert_eq!(Some(&cell), expected.as_ref(), "{map:?} with {bits} bits");
            assert_eq!(read_cell(&cell, MAX_STEPS, &format), Ok(map));
        }
    }
}
