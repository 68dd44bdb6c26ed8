//! Dictionaries.

use super::{cells::expect_fits, prelude::*};
use crate::cell::{
    Bits, Builder, MAX_BITS, Slice,
    dict::{Dict, Entries, Order},
};
use std::{cmp::Ordering, iter::Peekable, rc::Rc};

pub(in crate::fift) static WORDS: &[Predefined] = &[
    word("dictnew", |m| m.push(FiftValue::Null)),
    word("idict!", |m| set(m, Key::Signed, Machine::pop_slice, true)),
    word("udict!", |m| set(m, Key::Unsigned, Machine::pop_slice, true)),
    word("sdict!", |m| set(m, Key::Slice, Machine::pop_slice, true)),
    word("pfxdict!", |m| set(m, Key::Prefix, Machine::pop_slice, true)),
    word("idict!+", |m| set(m, Key::Signed, Machine::pop_slice, false)),
    word("udict!+", |m| set(m, Key::Unsigned, Machine::pop_slice, false)),
    word("sdict!+", |m| set(m, Key::Slice, Machine::pop_slice, false)),
    word("pfxdict!+", |m| set(m, Key::Prefix, Machine::pop_slice, false)),
    word("b>idict!", |m| set(m, Key::Signed, pop_built, true)),
    word("b>udict!", |m| set(m, Key::Unsigned, pop_built, true)),
    word("b>sdict!", |m| set(m, Key::Slice, pop_built, true)),
    word("b>idict!+", |m| set(m, Key::Signed, pop_built, false)),
    word("b>udict!+", |m| set(m, Key::Unsigned, pop_built, false)),
    word("b>sdict!+", |m| set(m, Key::Slice, pop_built, false)),
    word("idict@", |m| get(m, Key::Signed)),
    word("udict@", |m| get(m, Key::Unsigned)),
    word("sdict@", |m| get(m, Key::Slice)),
    word("pfxdict@", |m| get(m, Key::Prefix)),
    word("idict-", |m| remove(m, Key::Signed).and_then(|old| m.push_flag(old.is_some()))),
    word("udict-", |m| remove(m, Key::Unsigned).and_then(|old| m.push_flag(old.is_some()))),
    word("sdict-", |m| remove(m, Key::Slice).and_then(|old| m.push_flag(old.is_some()))),
    word("idict@-", |m| remove(m, Key::Signed).and_then(|old| push_found(m, old))),
    word("udict@-", |m| remove(m, Key::Unsigned).and_then(|old| push_found(m, old))),
    word("sdict@-", |m| remove(m, Key::Slice).and_then(|old| push_found(m, old))),
    word("dict,", |m| {
        pop_stored(m).and_then(|stored| Ok(m.builder_mut()?.store_slice(&stored)?))
    }),
    word("dict>s", |m| pop_stored(m).and_then(|stored| m.push_slice(stored))),
    word("dict@", |m| load(m).map(drop)),
    word("dict@+", |m| load(m).and_then(|rest| m.push_slice(rest))),
    word("dictforeach", |m| for_each(m, false, false)),
    word("idictforeach", |m| for_each(m, true, false)),
    word("dictforeachrev", |m| for_each(m, false, true)),
    word("idictforeachrev", |m| for_each(m, true, true)),
    word("dictmap", |m| start_walk(m, Purpose::Map(None))),
    word("dictmapext", |m| start_walk(m, Purpose::Map(Some(Key::Unsigned)))),
    word("idictmapext", |m| start_walk(m, Purpose::Map(Some(Key::Signed)))),
    word("dictmerge", |m| start_walk(m, Purpose::Merge)),
    word("dictdiff", |m| start_walk(m, Purpose::Compare)),
];

/// How a key is given.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Key {
    Signed,
    Unsigned,
    /// The front of a slice.
    Slice,
    /// A whole slice.
    Prefix,
}

/// `key dictionary key-length --`
fn pop_place(m: &mut Machine<'_>, kind: Key) -> FiftResult<(Dict, Bits)> {
    let (key_len, root) = (m.pop_size(MAX_BITS)?, m.pop_optional_cell()?);
    let (dict, key) = match kind {
        Key::Prefix => (Dict::with_prefix_keys(root, key_len), m.pop_slice()?.bits()),
        Key::Slice => (Dict::new(root, key_len), m.pop_slice()?.load_slice(key_len, 0)?.bits()),
        Key::Signed | Key::Unsigned => {
            let key = m.pop_int()?;
            expect_fits(&key, key_len, kind == Key::Signed)?;
            (Dict::new(root, key_len), key.to_bits(key_len))
        }
    };
    m.meter.make_cells(dict.height() + 1)?;
    Ok((dict, key))
}

fn pop_built(m: &mut Machine<'_>) -> FiftResult<Slice> {
    let content = m.pop_builder()?;
    m.make_slice(Rc::unwrap_or_clone(content))
}

fn set<'a>(
    m: &mut Machine<'a>,
    kind: Key,
    pop: fn(&mut Machine<'a>) -> FiftResult<Slice>,
    replace: bool,
) -> FiftResult {
    let (mut dict, key) = pop_place(m, kind)?;
    let stored = dict.set(&key, &pop(m)?, replace)?;
    m.push_optional_cell(dict.root)?;
    m.push_flag(stored)
}

fn get(m: &mut Machine<'_>, kind: Key) -> FiftResult {
    let (dict, key) = pop_place(m, kind)?;
    push_found(m, dict.get(&key)?)
}

/// Leaves the new dictionary, and gives the old value.
fn remove(m: &mut Machine<'_>, kind: Key) -> FiftResult<Option<Slice>> {
    let (mut dict, key) = pop_place(m, kind)?;
    let old = dict.remove(&key)?;
    m.push_optional_cell(dict.root).map(|()| old)
}

fn push_found(m: &mut Machine<'_>, value: Option<Slice>) -> FiftResult {
    let found = value.is_some();
    value.map(|value| m.push_slice(value)).transpose()?;
    m.push_flag(found)
}

/// Pops a dictionary, and gives it as a bit and a reference.
fn pop_stored(m: &mut Machine<'_>) -> FiftResult<Slice> {
    let (root, mut stored) = (m.pop_optional_cell()?, Builder::new());
    stored.store(root.is_some().into(), 1)?;
    root.map(|root| stored.store_ref(root)).transpose()?;
    m.make_slice(stored)
}

/// Replaces a slice by the dictionary at its front, and gives the rest.
fn load(m: &mut Machine<'_>) -> FiftResult<Slice> {
    let mut slice = m.pop_slice()?;
    let root = if slice.load(1)? == 1 { Some(slice.load_ref()?) } else { None };
    m.push_optional_cell(root).map(|()| slice)
}

fn push_key(m: &mut Machine<'_>, key: &Bits, signed: bool) -> FiftResult {
    m.meter.spend(cost::int_from_bits(key.len()))?;
    m.push_int(Int::from_bits(key, signed))
}

fn for_each(m: &mut Machine<'_>, signed: bool, descending: bool) -> FiftResult {
    fn next(
        m: &mut Machine<'_>,
        mut entries: Entries,
        signed: bool,
        visit: Executable,
    ) -> FiftResult {
        let Some((key, value)) = entries.next().transpose()? else { return m.push_flag(true) };
        m.meter.make_cells(2)?;
        push_key(m, &key, signed)?;
        m.push_slice(value)?;
        m.call_then(visit, move |m| match m.pop_flag()? {
            true => next(m, entries, signed, visit),
            false => m.push_flag(false),
        })
    }
    let (visit, key_len) = (m.pop_token()?, m.pop_size(256 + usize::from(signed))?);
    let dict = pop_for_walk(m, key_len)?;
    next(m, dict.entries(Order { signed, descending }), signed, visit)
}

fn pop_for_walk(m: &mut Machine<'_>, key_len: usize) -> FiftResult<Dict> {
    // With keys of no bits a dictionary can have one entry, but the official walks do not see it.
    let dict = Dict::new(m.pop_optional_cell()?.filter(|_| key_len > 0), key_len);
    m.meter.make_cells(dict.height()).map(|()| dict)
}

#[derive(Clone, Copy)]
enum Purpose {
    /// Holds the form in which the visitor gets each key, if it gets the keys.
    Map(Option<Key>),
    Merge,
    Compare,
}

/// A pass over one dictionary, or over two side by side.
struct Walk {
    purpose: Purpose,
    visit: Executable,
    key_len: usize,
    sides: [Peekable<Entries>; 2],
    result: Vec<(Bits, Slice)>,
}

fn start_walk(m: &mut Machine<'_>, purpose: Purpose) -> FiftResult {
    let longest_key = match purpose {
        Purpose::Map(Some(Key::Signed)) => 257,
        Purpose::Map(Some(_)) | Purpose::Compare => 256,
        Purpose::Map(None) | Purpose::Merge => MAX_BITS,
    };
    let (visit, key_len) = (m.pop_token()?, m.pop_size(longest_key)?);
    let second = match purpose {
        Purpose::Map(_) => Dict::new(None, key_len),
        Purpose::Merge | Purpose::Compare => pop_for_walk(m, key_len)?,
    };
    let signed = matches!(purpose, Purpose::Map(Some(Key::Signed)));
    let order = Order { signed, descending: false };
    let sides = [pop_for_walk(m, key_len)?, second].map(|dict| dict.entries(order).peekable());
    Box::new(Walk { purpose, visit, key_len, sides, result: Vec::new() }).resume(m)
}

impl Walk {
    /// The next key, with its value on each side.
    fn next(&mut self) -> FiftResult<Option<(Bits, [Option<Slice>; 2])>> {
        let [first, second] = &mut self.sides;
        let order = match (first.peek(), second.peek()) {
            (Some(Ok((first, _))), Some(Ok((second, _)))) => first.cmp(second),
            (None, _) | (_, Some(Err(_))) => Ordering::Greater,
            _ => Ordering::Less,
        };
        let first = first.next_if(|_| order.is_le()).transpose()?;
        let second = second.next_if(|_| order.is_ge()).transpose()?;
        let key = first.as_ref().or(second.as_ref()).map(|(key, _)| *key);
        Ok(key.map(|key| (key, [first, second].map(|side| side.map(|(_, value)| value)))))
    }

    fn resume(mut self: Box<Self>, m: &mut Machine<'_>) -> FiftResult {
        while let Some((key, values)) = self.next()? {
            m.meter.make_cells(4)?;
            match (self.purpose, &values) {
                (Purpose::Merge, [Some(only), None] | [None, Some(only)]) => {
                    self.result.push((key, only.clone()));
                    continue;
                }
                (Purpose::Compare, [Some(first), Some(second)]) if first.same_content(second) => {
                    continue;
                }
                (Purpose::Compare, _) => {
                    push_key(m, &key, false)?;
                    let values = values.map(|value| value.map(Rc::new));
                    m.stack.extend(
                        &values.map(|value| value.map_or(FiftValue::Null, FiftValue::Slice)),
                    );
                    return m.call_then(self.visit, |m| match m.pop_flag()? {
                        true => self.resume(m),
                        false => m.push_flag(false),
                    });
                }
                _ => m.push_builder(Builder::new())?,
            }
            if let Purpose::Map(Some(kind)) = self.purpose {
                push_key(m, &key, kind == Key::Signed)?;
            }
            values.into_iter().flatten().try_for_each(|value| m.push_slice(value))?;
            return m.call_then(self.visit, move |m| {
                if m.pop_flag()? {
                    self.result.push((key, pop_built(m)?));
                }
                self.resume(m)
            });
        }
        if let Purpose::Compare = self.purpose {
            return m.push_flag(true);
        }
        // A signed walk has put the negative keys first.
        let negative = self.result.iter().take_while(|(key, _)| key.bit(0)).count();
        self.result.rotate_left(negative);
        m.push_optional_cell(Dict::from_sorted(&self.result, self.key_len)?.root)
    }
}
