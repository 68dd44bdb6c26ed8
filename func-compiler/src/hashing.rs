//! Hashes and hash maps that are quick even unoptimised, where the standard hasher is very slow.

use std::{
    collections::HashMap,
    hash::{BuildHasherDefault, Hasher},
};

pub(crate) const HASH_SEED: u32 = 0x811c_9dc5;

/// FNV-1a.
#[inline(always)]
pub(crate) const fn hash_bytes(mut hash: u32, mut bytes: &[u8]) -> u32 {
    while let [byte, rest @ ..] = bytes {
        hash = ((hash ^ *byte as u32) as u64 * 0x0100_0193) as u32;
        bytes = rest;
    }
    hash
}

/// A map with byte strings as keys.
pub(crate) type FastMap<K, V> = HashMap<K, V, BuildHasherDefault<ByteHasher>>;

#[derive(Default)]
pub(crate) struct ByteHasher(u32);

impl Hasher for ByteHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = hash_bytes(self.0, bytes);
    }

    fn write_usize(&mut self, length: usize) {
        self.0 ^= length as u32;
    }

    fn finish(&self) -> u64 {
        // The table uses both the lowest and the highest bits.
        (self.0 as u64) << 32 | (self.0 ^ self.0 >> 16) as u64
    }
}
