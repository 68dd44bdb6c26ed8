//! Storage for the values that hold other values. It lives as long as one assembly, and only grows.

use super::{
    cost::{self, VALUE_BYTES},
    error::FiftResult,
    meter::Meter,
    value::{AtomId, BoxId, Bytes, Executable, FiftValue},
};
use crate::{arena::Run, collections::Map};

pub(super) struct Heap {
    /// The items of tuples, and the literals of execution tokens.
    values: Vec<FiftValue>,
    /// The steps of execution tokens that are sequences.
    steps: Vec<Executable>,
    boxes: Vec<FiftValue>,
    map_entries: Vec<MapEntry>,
    /// The names of the atoms that follow the tags. Anonymous atoms have none.
    atom_names: Vec<Option<Bytes>>,
    atoms: Map<Bytes, AtomId>,
}

/// A hash map is a chain of changes, newest first.
pub(super) struct MapEntry {
    pub(super) key: FiftValue,
    /// Null for a removal.
    pub(super) value: FiftValue,
    pub(super) older: Option<u32>,
    /// The number of keys in the map that starts here.
    pub(super) size: usize,
}

impl Heap {
    pub(super) fn new() -> Self {
        let mut boxes = vec![FiftValue::Null; BoxId::PREDEFINED];
        boxes[BoxId::AT_END.0 as usize] = FiftValue::Executable(Executable::NoBlock);
        boxes[BoxId::WAS_SPLIT.0 as usize] = FiftValue::small(0);
        boxes[BoxId::MODE.0 as usize] = FiftValue::small(1);
        Self {
            values: Vec::new(),
            steps: Vec::new(),
            boxes,
            map_entries: Vec::new(),
            atom_names: Vec::new(),
            atoms: Map::default(),
        }
    }

    #[inline(always)]
    pub(super) fn values(&self, items: Run) -> &[FiftValue] {
        items.of(&self.values)
    }

    pub(super) fn values_mut(&mut self, items: Run) -> &mut [FiftValue] {
        &mut self.values[items.range()]
    }

    /// The caller pays for the memory.
    pub(super) fn store_values(&mut self, values: impl Iterator<Item = FiftValue>) -> Run {
        let start = self.values.len() as u32;
        self.values.extend(values);
        Run { start, end: self.values.len() as u32 }
    }

    pub(super) fn copy_tuple(&mut self, items: Run, meter: &mut Meter) -> FiftResult<Run> {
        meter.spend(cost::move_values(items.len()))?;
        meter.allocate(items.len() * size_of::<FiftValue>())?;
        let start = self.values.len() as u32;
        self.values.extend_from_within(items.range());
        Ok(Run { start, end: start + items.len() as u32 })
    }

    /// A tuple with one more item.
    pub(super) fn append(
        &mut self,
        mut items: Run,
        item: FiftValue,
        meter: &mut Meter,
    ) -> FiftResult<Run> {
        // Growing the newest tuple in place keeps a series of appends linear.
        if items.end as usize != self.values.len() {
            items = self.copy_tuple(items, meter)?;
        }
        meter.allocate(VALUE_BYTES)?;
        self.values.push(item);
        Ok(Run { end: items.end + 1, ..items })
    }

    /// A token that runs these in turn.
    pub(super) fn sequence(
        &mut self,
        steps: &[Executable],
        meter: &mut Meter,
    ) -> FiftResult<Executable> {
        meter.allocate(size_of_val(steps))?;
        Ok(Executable::Sequence(Run::store(&mut self.steps, steps)))
    }

    #[inline(always)]
    pub(super) fn step(&self, index: u32) -> Executable {
        self.steps.as_slice()[index as usize]
    }

    pub(super) fn new_box(&mut self, content: FiftValue, meter: &mut Meter) -> FiftResult<BoxId> {
        meter.allocate(VALUE_BYTES)?;
        self.boxes.push(content);
        Ok(BoxId(self.boxes.len() as u32 - 1))
    }

    /// What is stored in a box. Words use `Machine::fetch`, since a few boxes stand for other state.
    #[inline(always)]
    pub(super) fn content(&self, id: BoxId) -> &FiftValue {
        &self.boxes.as_slice()[id.0 as usize]
    }

    #[inline(always)]
    pub(super) fn content_mut(&mut self, id: BoxId) -> &mut FiftValue {
        &mut self.boxes.as_mut_slice()[id.0 as usize]
    }

    pub(super) fn map_entry(&self, index: u32) -> &MapEntry {
        &self.map_entries[index as usize]
    }

    pub(super) fn add_map_entry(&mut self, entry: MapEntry, meter: &mut Meter) -> FiftResult<u32> {
        meter.allocate(2 * VALUE_BYTES)?;
        self.map_entries.push(entry);
        Ok(self.map_entries.len() as u32 - 1)
    }

    pub(super) fn find_atom(&self, name: &[u8]) -> Option<AtomId> {
        let tag = AtomId::TAGS.iter().position(|(_, tag)| tag.as_bytes() == name);
        tag.map(|index| AtomId(index as u32)).or_else(|| self.atoms.get(name).copied())
    }

    pub(super) fn atom_name(&self, atom: AtomId) -> Option<Bytes> {
        match AtomId::TAGS.get(atom.0 as usize) {
            Some((_, tag)) => Some(tag.as_bytes().into()),
            None => self.atom_names[atom.0 as usize - AtomId::TAGS.len()].clone(),
        }
    }

    /// The atom of a name, or a new anonymous one.
    pub(super) fn atom(&mut self, name: Option<Bytes>, meter: &mut Meter) -> FiftResult<AtomId> {
        meter.spend(cost::find_atom(name.as_ref().map_or(0, |name| name.len())))?;
        if let Some(atom) = name.as_ref().and_then(|name| self.find_atom(name)) {
            return Ok(atom);
        }
        meter.allocate(VALUE_BYTES)?;
        let atom = AtomId((AtomId::TAGS.len() + self.atom_names.len()) as u32);
        self.atoms.extend(name.clone().map(|name| (name, atom)));
        self.atom_names.push(name);
        Ok(atom)
    }
}
