//! Hashes that are quick even unoptimised, where the standard hasher is very slow.

use std::hash::{Hash, Hasher};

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

/// The hash of any key. All its bits are well mixed.
pub(crate) fn hash_of<K: Hash + ?Sized>(key: &K) -> u32 {
    let mut hasher = WordHasher(0);
    key.hash(&mut hasher);
    (hasher.0 >> 32) as u32
}

struct WordHasher(u64);

impl Hasher for WordHasher {
    /// A product mixes only upwards, so the high half is first folded into the low one.
    #[inline(always)]
    fn write_u64(&mut self, word: u64) {
        let mixed = self.0 ^ word;
        self.0 = ((mixed ^ mixed >> 32) as u128 * 0x9e37_79b9_7f4a_7c15) as u64;
    }

    fn write(&mut self, bytes: &[u8]) {
        self.write_u64(hash_bytes(HASH_SEED, bytes) as u64);
    }

    fn write_u32(&mut self, word: u32) {
        self.write_u64(word as u64);
    }

    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
