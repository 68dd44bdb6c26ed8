//! The values that a layout reads and writes.

use super::Kind;
use crate::{Address, BigInt, Cell, Either, Slice, tlb::Nat};
use std::{collections::BTreeMap, fmt, sync::Arc};

/// A value of any [`Kind`], which says which variant it takes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Data {
    /// What takes no room.
    Unit,
    /// One bit.
    Bool(bool),
    /// Any integer.
    Integer(BigInt),
    /// A standard address, or `addr_none`.
    Address(Option<Address>),
    /// The bits of an external address, or `addr_none`.
    ExternalAddress(Option<Slice>),
    /// Some bits, or the rest of a cell.
    Slice(Slice),
    /// A reference that is not opened.
    Cell(Cell),
    /// A snake of UTF-8.
    Text(String),
    /// A snake of bytes.
    Bytes(Vec<u8>),
    /// A value that may be left out.
    Optional(Option<Box<Data>>),
    /// One of two values.
    Either(Either<Box<Data>, Box<Data>>),
    /// Repeated values, or actions.
    List(Vec<Data>),
    /// The entries of a dictionary.
    Dictionary(BTreeMap<Key, Data>),
    /// A dictionary that a shallow reading has passed over. It cannot be written.
    Unopened(Unopened),
    /// A value of a named type.
    Record(Record),
}

/// The fields of one constructor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// The name of the constructor.
    pub name: &'static str,
    /// Its index among those of its type.
    pub variant: usize,
    /// Each field with its name, in order. Those in a `^[ .. ]` are among them.
    pub fields: Vec<(&'static str, Data)>,
}

/// The key of a dictionary's entry.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    /// A key of any width but that of an address.
    Integer(BigInt),
    /// A key of 267 bits.
    Address(Address),
}

/// A dictionary's root, and how its entries lie.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unopened {
    /// The root, unless it is empty.
    pub root: Option<Cell>,
    /// The width of a key.
    pub key_bits: u128,
    pub(super) key: Arc<Kind>,
    pub(super) value: Arc<Kind>,
}

impl Data {
    /// Calls `visitor` with this value, and then with each one inside it.
    pub fn visit(&self, visitor: &mut dyn FnMut(&Self)) {
        visitor(self);
        match self {
            Self::Optional(Some(inner))
            | Self::Either(Either::Left(inner) | Either::Right(inner)) => inner.visit(visitor),
            Self::List(items) => items.iter().for_each(|item| item.visit(visitor)),
            Self::Dictionary(entries) => entries.iter().for_each(|(key, value)| {
                visitor(&key.clone().into());
                value.visit(visitor);
            }),
            Self::Record(record) => record.fields.iter().for_each(|(_, it)| it.visit(visitor)),
            _ => {}
        }
    }

    /// What a term that mentions this field takes it for.
    pub(super) fn as_nat(&self) -> Nat {
        match self {
            Self::Bool(bit) => (*bit).into(),
            Self::Integer(number) => number.try_into().unwrap_or(0),
            _ => 0,
        }
    }
}

impl Record {
    /// The field with this name.
    pub fn get(&self, name: &str) -> Option<&Data> {
        self.fields.iter().find(|(own, _)| *own == name).map(|(_, value)| value)
    }

    /// Each address at any depth, keys included, with the name of the field that holds it.
    pub fn addresses(&self) -> Vec<(&'static str, Address)> {
        let mut found = Vec::new();
        for (name, value) in &self.fields {
            value.visit(&mut |data| {
                if let Data::Address(Some(address)) = data {
                    found.push((*name, *address));
                }
            });
        }
        found
    }
}

impl Key {
    pub(super) fn of(data: Data) -> Self {
        match data {
            Data::Integer(number) => Self::Integer(number),
            Data::Address(Some(address)) => Self::Address(address),
            _ => unreachable!("a key is an integer or an address"),
        }
    }
}

impl From<Key> for Data {
    fn from(key: Key) -> Self {
        match key {
            Key::Integer(number) => Self::Integer(number),
            Key::Address(address) => Self::Address(Some(address)),
        }
    }
}

/// Only the value, as an error's path shows the keys of generated types.
impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(f),
            Self::Address(address) => address.fmt(f),
        }
    }
}
