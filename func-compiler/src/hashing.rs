//! Hash maps that are quick even unoptimised, where the standard hasher is very slow.

use std::{
    collections::HashMap,
    hash::{BuildHasherDefault, Hasher},
};

/// A map with byte strings as keys.
pub(crate) type FastMap<K, V> = HashMap<K, V, BuildHasherDefault<ByteHasher>>;

#[derive(Default)]
pub(crate) struct ByteHasher(u64);

impl Hasher for ByteHasher {
    fn write(&mut self, mut bytes: &[u8]) {
        let mut state = self.0;
        while let [byte, rest @ ..] = bytes {
            state = ((state ^ *byte as u64) * 0x0100_0193) & 0xFFFF_FFFF;
            bytes = rest;
        }
        self.0 = state;
    }

    fn write_usize(&mut self, length: usize) {
        self.0 = (self.0 ^ length as u64) & 0xFFFF_FFFF;
    }

    fn finish(&self) -> u64 {
        // The table uses both the lowest and the highest bits.
        self.0 << 32 | (self.0 ^ self.0 >> 16)
    }
}
