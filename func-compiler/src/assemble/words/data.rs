//! Null, boxes, tuples, atoms and hash maps.

use super::{
    integers::{and, not, xor},
    *,
};
use crate::{
    arena::Run as Range,
    assemble::{
        fault::within,
        heap::{MapEntry, VALUE_BYTES},
        operands::mismatch,
    },
};
use std::rc::Rc;

pub(in crate::assemble) static WORDS: &[Builtin] = &[
    word("null", |m| m.push(Value::Null)),
    word("null?", |m| test(m, |value| matches!(value, Value::Null))),
    word("integer?", |m| test(m, |value| matches!(value, Value::Int(..)))),
    word("string?", |m| test(m, |value| matches!(value, Value::String(_)))),
    word("tuple?", |m| test(m, |value| matches!(value, Value::Tuple(_)))),
    word("box?", |m| test(m, |value| matches!(value, Value::Box(_)))),
    word("atom?", |m| test(m, |value| matches!(value, Value::Atom(_)))),
    word("eq?", |m| {
        let (second, first) = (m.pop()?, m.pop()?);
        m.push_flag(is_same_object(&first, &second))
    }),
    word("eqv?", |m| {
        let (second, first) = (m.pop()?, m.pop()?);
        m.budget.spend(comparison_steps(&first))?;
        m.push_flag(!matches!(first, Value::Bytes(_)) && is_equal(&first, &second))
    }),
    // Boxes.
    word("hole", |m| new_box(m, Value::Null)),
    word("box", |m| m.pop().and_then(|content| new_box(m, content))),
    word("@", fetch),
    word("!", |m| m.pop_box().and_then(|id| store(m, id))),
    word("0!", |m| m.pop_box().and_then(|id| m.push_small(0).and_then(|()| store(m, id)))),
    word("null!", |m| m.pop_box().map(|id| m.store(id, Value::Null))),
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
        within(items.len() as i64, 0, 255)?;
        m.push_values(items)?;
        m.push_size(items.len())
    }),
    word(",", |m| {
        let (item, mut items) = (m.pop()?, m.pop_tuple()?);
        // Growing the newest tuple in place keeps a run of appends linear.
        if items.end as usize != m.heap.values.len() {
            items = copy_tuple(m, items)?;
        }
        m.budget.allocate(VALUE_BYTES)?;
        m.heap.values.push(item);
        m.push(Value::Tuple(Range { end: items.end + 1, ..items }))
    }),
    word("tpop", |m| {
        let items = m.pop_tuple()?;
        require(!items.is_empty(), "its tuple is empty")?;
        m.push(Value::Tuple(Range { end: items.end - 1, ..items }))?;
        m.push_values(Range { start: items.end - 1, ..items })
    }),
    word("count", |m| m.pop_tuple().and_then(|items| m.push_size(items.len()))),
    word("[]", |m| m.pop_size(i32::MAX as usize).and_then(|index| follow(m, &[index]))),
    word("[]=", |m| {
        let (index, item, items) = (m.pop_size(i32::MAX as usize)?, m.pop()?, m.pop_tuple()?);
        let items = copy_tuple(m, items)?;
        m.heap.values[position(items, index)?] = item;
        m.push(Value::Tuple(items))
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
        m.push(Value::Null)?;
        (0..count).try_for_each(|_| m.budget.spend(4).and_then(|()| pack(m, 2)))
    }),
    word("allot", |m| {
        let (count, start) = (m.pop_size(i32::MAX as usize)?, m.heap.values.len() as u32);
        m.budget.spend(count)?;
        for _ in 0..count {
            let id = m.new_box(Value::Null)?;
            m.heap.values.push(Value::Box(id));
        }
        m.push(Value::Tuple(Range { start, end: start + count as u32 }))
    }),
    // Atoms.
    word("atom", named_atom),
    word("anon", |m| m.atom(None).and_then(|atom| m.push(Value::Atom(atom)))),
    word("(atom)", |m| {
        let (create, name) = (m.pop_flag()?, super::strings::scan(m)?);
        let found = create || m.heap.find_atom(&name).is_some();
        if found {
            m.push(Value::String(name))?;
            named_atom(m)?;
        }
        m.push_flag(found)
    }),
    word("atom>$", |m| {
        let atom = m.pop_atom()?;
        match m.heap.atom_name(atom).filter(|name| !name.is_empty()) {
            Some(name) => m.push(Value::String(name)),
            None => m.push_string(format!("atom#{}", atom.0).as_bytes()),
        }
    }),
    // Hash maps.
    word("hmapnew", |m| m.push(Value::Null)).since(V0_4_3),
    word("hmapempty?", |m| pop_map(m).and_then(|map| m.push_flag(map.is_none()))).since(V0_4_3),
    word("hmap@", |m| look_up(m).and_then(|place| m.push(place.value))).since(V0_4_3),
    word("hmap@?", |m| match look_up(m)?.value {
        Value::Null => m.push_flag(false),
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
        let value = if place.is_vacant() { Value::Null } else { value };
        place.set(m, value).map(drop)
    })
    .since(V0_4_3),
    word("hmap-", |m| remove(m).map(drop)).since(V0_4_3),
    word("hmap-?", |m| remove(m).and_then(|old| m.push_flag(!matches!(old, Value::Null))))
        .since(V0_4_3),
    word("hmap@-", |m| remove(m).and_then(|old| m.push(old))).since(V0_4_3),
];

fn test(m: &mut Machine<'_>, holds: fn(&Value) -> bool) -> Run {
    let value = m.pop()?;
    m.push_flag(holds(&value))
}

fn is_same_object(first: &Value, second: &Value) -> bool {
    use Value::*;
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
        (Token(a), Token(b)) => a.is_same(*b),
        _ => false,
    }
}

/// Equality of null, and of the values that can be keys.
fn is_equal(first: &Value, second: &Value) -> bool {
    match (first, second) {
        (Value::Null, Value::Null) => true,
        (Value::Int(a, _), Value::Int(b, _)) => a == b,
        (Value::String(a), Value::String(b)) | (Value::Bytes(a), Value::Bytes(b)) => a == b,
        (Value::Atom(a), Value::Atom(b)) => a == b,
        _ => false,
    }
}

fn comparison_steps(value: &Value) -> usize {
    match value {
        Value::String(bytes) | Value::Bytes(bytes) => 1 + bytes.len() / 256,
        _ => 1,
    }
}

fn new_box(m: &mut Machine<'_>, content: Value) -> Run {
    let id = m.new_box(content)?;
    m.push(Value::Box(id))
}

pub(super) fn fetch(m: &mut Machine<'_>) -> Run {
    let content = m.pop_box().and_then(|id| m.fetch(id))?;
    m.push(content)
}

fn store(m: &mut Machine<'_>, id: BoxId) -> Run {
    m.pop().map(|content| m.store(id, content))
}

fn update(m: &mut Machine<'_>, id: BoxId, change: impl FnOnce(&Int) -> Int) -> Run {
    m.budget.spend(4)?;
    m.fetch_int(id).and_then(|old| m.push_int(change(&old)))?;
    store(m, id)
}

/// `box toggled cleared --`
pub(super) fn change_bits(m: &mut Machine<'_>) -> Run {
    let (cleared, toggled, id) = (m.pop_int()?, m.pop_int()?, m.pop_box()?);
    update(m, id, |old| xor(&and(old, &not(&cleared)), &toggled))
}

fn pack(m: &mut Machine<'_>, count: usize) -> Run {
    let items = m.take_values(count)?;
    m.push(Value::Tuple(items))
}

fn unpack(m: &mut Machine<'_>, count: usize) -> Run {
    let items = m.pop_tuple()?;
    require(items.len() == count, "its tuple has another length")?;
    m.push_values(items)
}

fn copy_tuple(m: &mut Machine<'_>, items: Range) -> Run<Range> {
    m.budget.spend(items.len() / 4)?;
    m.budget.allocate(items.len() * size_of::<Value>())?;
    let start = m.heap.values.len() as u32;
    m.heap.values.extend_from_within(items.range());
    Ok(Range { start, end: start + items.len() as u32 })
}

/// Where an item of a tuple is in the heap.
fn position(items: Range, index: usize) -> Run<usize> {
    require(index < items.len(), "its tuple is too short")?;
    Ok(items.start as usize + index)
}

/// Replaces a tuple by an item, once for each index.
fn follow(m: &mut Machine<'_>, indices: &[usize]) -> Run {
    indices.iter().try_for_each(|&index| {
        let position = position(m.pop_tuple()?, index)?;
        m.push(m.heap.values[position].clone())
    })
}

fn has_length(m: &mut Machine<'_>, length: Int) -> Run {
    let value = m.pop()?;
    m.push_flag(matches!(value, Value::Tuple(items) if Int::Small(items.len() as i64) == length))
}

fn named_atom(m: &mut Machine<'_>) -> Run {
    let atom = m.pop_string().and_then(|name| m.atom(Some(name)))?;
    m.push(Value::Atom(atom))
}

/// A key in a hash map, and the value that it has there, or null.
struct Place {
    map: Option<u32>,
    key: Value,
    value: Value,
}

fn pop_map(m: &mut Machine<'_>) -> Run<Option<u32>> {
    match m.pop()? {
        Value::Null => Ok(None),
        Value::Map(newest) => Ok(Some(newest)),
        other => Err(mismatch("a hash map", Some(&other))),
    }
}

/// `key map --`
fn look_up(m: &mut Machine<'_>) -> Run<Place> {
    let (map, key) = (pop_map(m)?, m.pop()?);
    if !matches!(key, Value::Int(..) | Value::String(_) | Value::Bytes(_) | Value::Atom(_)) {
        return Err(mismatch("an integer, a string, a byte string or an atom", Some(&key)));
    }
    let mut next = map;
    while let Some(entry) = next.map(|index| &m.heap.map_entries[index as usize]) {
        m.budget.spend(comparison_steps(&key))?;
        if is_equal(&entry.key, &key) {
            return Ok(Place { map, key, value: entry.value.clone() });
        }
        next = entry.older;
    }
    Ok(Place { map, key, value: Value::Null })
}

fn remove(m: &mut Machine<'_>) -> Run<Value> {
    look_up(m)?.set(m, Value::Null)
}

impl Place {
    fn is_vacant(&self) -> bool {
        matches!(self.value, Value::Null)
    }

    /// Pushes the map with a new value here, and gives the old value.
    fn set(self, m: &mut Machine<'_>, value: Value) -> Run<Value> {
        m.budget.allocate(2 * VALUE_BYTES)?;
        let entries = &mut m.heap.map_entries;
        let size = self.map.map_or(0, |newest| entries[newest as usize].size)
            + usize::from(!matches!(value, Value::Null))
            - usize::from(!self.is_vacant());
        let map = if size == 0 { Value::Null } else { Value::Map(entries.len() as u32) };
        entries.push(MapEntry { key: self.key, value, older: self.map, size });
        m.push(map).map(|()| self.value)
    }
}
