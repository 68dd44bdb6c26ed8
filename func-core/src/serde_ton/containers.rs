//! Containers, which keep serde's usual form and give TON's to their contents.

use super::{DeserializeTon, SerializeTon, Ton};
use crate::List;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::collections::BTreeMap;

impl<T: SerializeTon> SerializeTon for &T {
    fn serialize_ton<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        T::serialize_ton(self, serializer)
    }
}

/// For each container: its parameters, how to write one, and what to read and make of that.
macro_rules! containers {
    ($(
        <$($parameter:ident $(: $bound:ident)?),+> $container:ty {
            |$this:ident, $serializer:ident| $write:expr,
            |$read:ident: $wrapped:ty| $unwrap:expr $(,)?
        }
    )*) => {$(
        impl<$($parameter: SerializeTon),+> SerializeTon for $container {
            fn serialize_ton<S: Serializer>(&self, $serializer: S) -> Result<S::Ok, S::Error> {
                let $this = self;
                $write
            }
        }

        impl<$($parameter: DeserializeTon $(+ $bound)?),+> DeserializeTon for $container {
            fn deserialize_ton<'de, De: Deserializer<'de>>(from: De) -> Result<Self, De::Error> {
                <$wrapped>::deserialize(from).map(|$read| $unwrap)
            }
        }
    )*};
}

containers! {
    <T> Box<T> {
        |boxed, serializer| T::serialize_ton(boxed, serializer),
        |read: Ton<T>| Self::new(read.0),
    }
    <T> Option<T> {
        |option, serializer| option.as_ref().map(Ton).serialize(serializer),
        |read: Option<Ton<T>>| read.map(|item| item.0),
    }
    <T> Vec<T> {
        |items, serializer| serializer.collect_seq(items.iter().map(Ton)),
        |read: Vec<Ton<T>>| read.into_iter().map(|item| item.0).collect(),
    }
    <T> List<T> {
        |list, serializer| list.0.serialize_ton(serializer),
        |read: Ton<Vec<T>>| Self(read.0),
    }
    <K: Ord, V> BTreeMap<K, V> {
        |map, serializer| serializer.collect_map(map.iter().map(|(k, v)| (Ton(k), Ton(v)))),
        |read: BTreeMap<Ton<K>, Ton<V>>| read.into_iter().map(|(k, v)| (k.0, v.0)).collect(),
    }
}

/// Covers the tuple of the types in brackets, and then each longer one.
macro_rules! tuples {
    ([$($ty:ident $index:tt)+] $($next:ident $next_index:tt $($rest:tt)*)?) => {
        containers! {
            <$($ty),+> ($($ty,)+) {
                |tuple, serializer| ($(Ton(&tuple.$index),)+).serialize(serializer),
                |read: ($(Ton<$ty>,)+)| ($((read.$index).0,)+),
            }
        }
        tuples!(@next [$($ty $index)+] $($next $next_index $($rest)*)?);
    };
    (@next [$($done:tt)+] $ty:ident $index:tt $($rest:tt)*) => {
        tuples!([$($done)+ $ty $index] $($rest)*);
    };
    (@next $done:tt) => {};
}

tuples!([A 0] B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);

impl<T: Serialize> Serialize for List<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Vec::deserialize(from).map(Self)
    }
}
