//! Null, boxes, tuples, atoms and hash maps.

use super::{
    integers::{and, not, xor},
    prelude::*,
};
use crate::{
    arena::Run,
    fift::{heap::MapEntry, value::mismatch},
    tvm::EncodeError,
};
use std::rc::Rc;

pub(in crate::fift) static WORDS: &[Predefined] = &[
    word("null", |m| m.push(FiftValue::Null)),
    word("null?", |m| test(m, |value| matches!(value, FiftValue::Null))),
    word("integer?", |m| test(m, |value| matches!(value, FiftValue::Int(..)))),
    word("string?", |m| test(m, |value| matches!(value, FiftValue::String(_)))),
    word("tuple?", |m| test(m, |value| matches!(value, FiftValue::Tuple(_)))),
    word("box?", |m| test(m, |value| matches!(value, FiftValue::Box(_)))),
    word("atom?", |m| test(m, |value| matches!(value, FiftValue::Atom(_)))),
    word("eq?", |m| {
        let (second, first) = (m.pop()?, m.pop()?);
        m.push_flag(is_same_object(&first, &second))
    }),
    word("eqv?", |m| {
        let (second, first) = (m.pop()?, m.pop()?);
        m.meter.spend(comparison_steps(&first))?;
        m.push_flag(!matches!(first, FiftValue::Bytes(_)) && is_equal(&first, &second))
    }),
    // Boxes.
    word("hole", |m| new_box(m, FiftValue::Null)),
    word("box", |m| m.pop().and_then(|content| new_box(m, content))),
    word("@", fetch),
    word("!", |m| m.pop_box().and_then(|id| store(m, id))),
    word("0!", |m| m.pop_box().and_then(|id| m.push_small(0).and_then(|()| store(m, id)))),
    word("null!", |m| m.pop_box().map(|id| m.store(id, FiftValue::Null))),
    word("1+!", |m| m.pop_box().and_then(|id| update(m, id, |x| x.plus(&Int::Small(1))))),
    word("1-!", |m| m.pop_box().and_then(|id| update(m, id, |x| x.minus(&Int::Small(1))))),
    word("+!", |m| {
        let (id, amount) = (m.pop_box()?, m.pop_int()?);
        update(m, id, |x| x.plus(&amount))
    }),
    word("-!", |m| {
        let (id, amount) = (m.pop_box()?, m.pop_int()?);
        update(m, id, |x| x.minus(&amount))
    }),
    word("~!", change_bits),
    word("2!", |m| m.pop_box().and_then(|id| pack(m, 2).and_then(|()| store(m, id)))),
    word("2@", |m| fetch(m).and_then(|()| unpack(m, 2))),
    // Tuples.
    word("|", |m| pack(m, 0)),
    word("nil", |m| pack(m, 0)),
    word("single", |m| pack(m, 1)),
    word("pair", |m| pack(m, 2)),
    word("cons", |m| pack(m, 2)),
    word("triple", |m| pack(m, 3)),
    word("tuple", |m| m.pop_count().and_then(|count| pack(m, count))),
    word("unsingle", |m| unpack(m, 1)),
    word("unpair", |m| unpack(m, 2)),
    word("uncons", |m| unpack(m, 2)),
    word("untriple", |m| unpack(m, 3)),
    word("untuple", |m| m.pop_count().and_then(|count| unpack(m, count))),
    word("explode", |m| {
        let items = m.pop_tuple()?;
        if items.len() > 255 {
            return Err(EncodeError::outside(items.len(), 0, 255).into());
        }
        m.push_values(items)?;
        m.push_size(items.len())
    }),
    word(",", |m| {
        let (item, items) = (m.pop()?, m.pop_tuple()?);
        m.heap.append(items, item, &mut m.meter).and_then(|items| m.push(FiftValue::Tuple(items)))
    }),
    word("tpop", |m| {
        let items = m.pop_tuple()?;
        require(!items.is_empty(), "its tuple is empty")?;
        m.push(FiftValue::Tuple(Run { end: items.end - 1, ..items }))?;
        m.push_values(Run { start: items.end - 1, ..items })
    }),
    word("count", |m| m.pop_tuple().and_then(|items| m.push_size(items.len()))),
    word("[]", |m| m.pop_size(i32::MAX as usize).and_then(|index| follow(m, &[index]))),
    word("[]=", |m| {
        let (index, item, items) = (m.pop_size(i32::MAX as usize)?, m.pop()?, m.pop_tuple()?);
        let items = m.heap.copy_tuple(items, &mut m.meter)?;
        *m.heap.values_mut(items).get_mut(index).ok_or_else(too_short)? = item;
        m.push(FiftValue::Tuple(items))
    }),
    word("first", |m| follow(m, &[0])),
    word("car", |m| follow(m, &[0])),
    word("second", |m| follow(m, &[1])),
    word("cdr", |m| follow(m, &[1])),
    word("third", |m| follow(m, &[2])),
    word("cadr", |m| follow(m, &[1, 0])),
    word("cddr", |m| follow(m, &[1, 1])),
    word("caddr", |m| follow(m, &[1, 1, 0])),
    word("nil?", |m| has_length(m, Int::Small(0))),
    word("single?", |m| has_length(m, Int::Small(1))),
    word("pair?", |m| has_length(m, Int::Small(2))),
    word("triple?", |m| has_length(m, Int::Small(3))),
    word("tuple-len?", |m| m.pop_int().and_then(|length| has_length(m, length))),
    word("list", |m| {
        let count = m.pop_size(1_000_000_000)?;
        m.push(FiftValue::Null)?;
        (0..count).try_for_each(|_| m.meter.spend(cost::LIST_ITEM).and_then(|()| pack(m, 2)))
    }),
    word("allot", |m| {
        let count = m.pop_size(i32::MAX as usize)?;
        m.meter.spend(count)?;
        let boxes = (0..count).map(|_| m.new_box(FiftValue::Null).map(FiftValue::Box));
        let boxes = boxes.collect::<FiftResult<Vec<_>>>()?;
        let items = m.heap.store_values(boxes.into_iter());
        m.push(FiftValue::Tuple(items))
    }),
    // Atoms.
    word("atom", named_atom),
    word("anon", |m| {
        m.heap.atom(None, &mut m.meter).and_then(|atom| m.push(FiftValue::Atom(atom)))
    }),
    word("(atom)", |m| {
        let (create, name) = (m.pop_flag()?, super::strings::scan(m)?);
        let found = create || m.heap.find_atom(&name).is_some();
        if found {
            m.push(FiftValue::String(name))?;
            named_atom(m)?;
        }
        m.push_flag(found)
    }),
    word("atom>$", |m| {
        let atom = m.pop_atom()?;
        match m.heap.atom_name(atom).filter(|name| !name.is_empty()) {
            Some(name) => m.push(FiftValue::String(name)),
            None => m.push_string(format!("atom#{}", atom.0).as_bytes()),
        }
    }),
    // Hash maps.
    word("hmapnew", |m| m.push(FiftValue::Null)).since(V0_4_3),
    word("hmapempty?", |m| pop_map(m).and_then(|map| m.push_flag(map.is_none()))).since(V0_4_3),
    word("hmap@", |m| look_up(m).and_then(|place| m.push(place.value))).since(V0_4_3),
    word("hmap@?", |m| match look_up(m)?.value {
        FiftValue::Null => m.push_flag(false),
        value => m.push(value).and_then(|()| m.push_flag(true)),
    })
    .since(V0_4_3),
    word("hmap!+", |m| {
        let (place, value) = (look_up(m)?, m.pop()?);
        place.set(m, value).map(drop)
    })
    .since(V0_4_3),
    word("hmap!", |m| {
        let (place, value) = (look_up(m)?, m.pop()?);
        let value = if place.is_vacant() { FiftValue::Null } else { value };
        place.set(m, value).map(drop)
    })
    .since(V0_4_3),
    word("hmap-", |m| remove(m).map(drop)).since(V0_4_3),
    word("hmap-?", |m| remove(m).and_then(|old| m.push_flag(!matches!(old, FiftValue::Null))))
        .since(V0_4_3),
    word("hmap@-", |m| remove(m).and_then(|old| m.push(old))).since(V0_4_3),
];

fn test(m: &mut Machine<'_>, holds: fn(&FiftValue) -> bool) -> FiftResult {
    let value = m.pop()?;
    m.push_flag(holds(&value))
}

fn is_same_object(first: &FiftValue, second: &FiftValue) -> bool {
    use FiftValue::*;
    match (first, second) {
        (Null, Null) => true,
        (Int(a, a_serial), Int(b, b_serial)) => a_serial == b_serial && a == b,
        (String(a), String(b)) | (Bytes(a), Bytes(b)) => Rc::ptr_eq(a, b),
        (Cell(a), Cell(b)) => a.is_same_object(b),
        (Register(a), Register(b)) => a == b,
        (Slice(a), Slice(b)) => Rc::ptr_eq(a, b),
        (Builder(a), Builder(b)) => Rc::ptr_eq(a, b),
        (Collected(a), Collected(b)) => Rc::ptr_eq(a, b),
        (Tuple(a), Tuple(b)) => a == b,
        (Box(a), Box(b)) => a == b,
        (Atom(a), Atom(b)) => a == b,
        (Map(a), Map(b)) | (Words(a), Words(b)) => a == b,
        (Executable(a), Executable(b)) => a == b,
        _ => false,
    }
}

/// Equality of null, and of the values that can be keys.
fn is_equal(first: &FiftValue, second: &FiftValue) -> bool {
    match (first, second) {
        (FiftValue::Null, FiftValue::Null) => true,
        (FiftValue::Int(a, _), FiftValue::Int(b, _)) => a == b,
        (FiftValue::String(a), FiftValue::String(b))
        | (FiftValue::Bytes(a), FiftValue::Bytes(b)) => a == b,
        (FiftValue::Atom(a), FiftValue::Atom(b)) => a == b,
        _ => false,
    }
}

fn comparison_steps(value: &FiftValue) -> usize {
    match value {
        FiftValue::String(bytes) | FiftValue::Bytes(bytes) => {
            cost::CALL + cost::compare_bytes(bytes.len())
        }
        _ => cost::CALL,
    }
}

fn new_box(m: &mut Machine<'_>, content: FiftValue) -> FiftResult {
    let id = m.new_box(content)?;
    m.push(FiftValue::Box(id))
}

pub(super) fn fetch(m: &mut Machine<'_>) -> FiftResult {
    let content = m.pop_box().and_then(|id| m.fetch(id))?;
    m.push(content)
}

fn store(m: &mut Machine<'_>, id: BoxId) -> FiftResult {
    m.pop().map(|content| m.store(id, content))
}

fn update(m: &mut Machine<'_>, id: BoxId, change: impl FnOnce(&Int) -> Int) -> FiftResult {
    m.meter.spend(cost::UPDATE_BOX)?;
    m.fetch_int(id).and_then(|old| m.push_int(change(&old)))?;
    store(m, id)
}

/// `box toggled cleared --`
pub(super) fn change_bits(m: &mut Machine<'_>) -> FiftResult {
    let (cleared, toggled, id) = (m.pop_int()?, m.pop_int()?, m.pop_box()?);
    update(m, id, |old| xor(&and(old, &not(&cleared)), &toggled))
}

fn pack(m: &mut Machine<'_>, count: usize) -> FiftResult {
    let items = m.take_values(count)?;
    m.push(FiftValue::Tuple(items))
}

fn unpack(m: &mut Machine<'_>, count: usize) -> FiftResult {
    let items = m.pop_tuple()?;
    require(items.len() == count, "its tuple has another length")?;
    m.push_values(items)
}

fn too_short() -> Box<FiftError> {
    FiftError::failed("its tuple is too short")
}

/// Replaces a tuple by an item, once for each index.
fn follow(m: &mut Machine<'_>, indices: &[usize]) -> FiftResult {
    indices.iter().try_for_each(|&index| {
        let items = m.pop_tuple()?;
        m.push(m.heap.values(items).get(index).ok_or_else(too_short)?.clone())
    })
}

fn has_length(m: &mut Machine<'_>, length: Int) -> FiftResult {
    let value = m.pop()?;
    m.push_flag(
        matches!(value, FiftValue::Tuple(items) if Int::Small(items.len() as i64) == length),
    )
}

fn named_atom(m: &mut Machine<'_>) -> FiftResult {
    let atom = m.pop_string().and_then(|name| m.heap.atom(Some(name), &mut m.meter))?;
    m.push(FiftValue::Atom(atom))
}

/// A key in a hash map, and the value that it has there, or null.
struct MapSlot {
    map: Option<u32>,
    key: FiftValue,
    value: FiftValue,
}

fn pop_map(m: &mut Machine<'_>) -> FiftResult<Option<u32>> {
    match m.pop()? {
        FiftValue::Null => Ok(None),
        FiftValue::Map(newest) => Ok(Some(newest)),
        other => Err(mismatch("a hash map", Some(&other))),
    }
}

/// `key map --`
fn look_up(m: &mut Machine<'_>) -> FiftResult<MapSlot> {
    let (map, key) = (pop_map(m)?, m.pop()?);
    if !matches!(
        key,
        FiftValue::Int(..) | FiftValue::String(_) | FiftValue::Bytes(_) | FiftValue::Atom(_)
    ) {
        return Err(mismatch("an integer, a string, a byte string or an atom", Some(&key)));
    }
    let mut next = map;
    while let Some(entry) = next.map(|index| m.heap.map_entry(index)) {
        m.meter.spend(comparison_steps(&key))?;
        if is_equal(&entry.key, &key) {
            return Ok(MapSlot { map, key, value: entry.value.clone() });
        }
        next = entry.older;
    }
    Ok(MapSlot { map, key, value: FiftValue::Null })
}

fn remove(m: &mut Machine<'_>) -> FiftResult<FiftValue> {
    look_up(m)?.set(m, FiftValue::Null)
}

impl MapSlot {
    fn is_vacant(&self) -> bool {
        matches!(self.value, FiftValue::Null)
    }

    /// Pushes the map with a new value here, and gives the old value.
    fn set(self, m: &mut Machine<'_>, value: FiftValue) -> FiftResult<FiftValue> {
        let size = self.map.map_or(0, |newest| m.heap.map_entry(newest).size)
            + usize::from(!matches!(value, FiftValue::Null))
            - usize::from(!self.is_vacant());
        let entry = MapEntry { key: self.key, value, older: self.map, size };
        let newest = m.heap.add_map_entry(entry, &mut m.meter)?;
        let map = if size == 0 { FiftValue::Null } else { FiftValue::Map(newest) };
        m.push(map).map(|()| self.value)
    }
}
