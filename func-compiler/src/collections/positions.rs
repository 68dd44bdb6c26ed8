//! The hash table behind a [`Map`](super::Map). It knows only the hash and position of each entry.

#[derive(Clone, Copy)]
struct Bucket {
    hash: u32,
    /// One more than the position, or 0 in an empty bucket.
    rank: u32,
}

const EMPTY: Bucket = Bucket { hash: 0, rank: 0 };
const FEWEST_BUCKETS: usize = 16;

/// An entry lies in the first empty bucket from its hash on. At most half of the buckets are in use.
#[derive(Clone, Default)]
pub(super) struct Positions {
    /// None, or a power of two.
    buckets: Box<[Bucket]>,
}

impl Positions {
    /// The position with this hash that passes the test.
    pub(super) fn find(&self, hash: u32, is_wanted: &dyn Fn(usize) -> bool) -> Option<usize> {
        let buckets = &*self.buckets;
        if buckets.is_empty() {
            return None;
        }
        let mut at = hash as usize;
        loop {
            let bucket = buckets[at & (buckets.len() - 1)];
            if bucket.rank == 0 {
                return None;
            }
            if bucket.hash == hash && is_wanted(bucket.rank as usize - 1) {
                return Some(bucket.rank as usize - 1);
            }
            at = at.wrapping_add(1);
        }
    }

    /// Adds the next position. Those before it have all been added.
    pub(super) fn add(&mut self, hash: u32, position: usize) {
        if 2 * position >= self.buckets.len() {
            let larger = vec![EMPTY; FEWEST_BUCKETS.max(4 * position)].into();
            let old = std::mem::replace(&mut self.buckets, larger);
            let mut rest = &*old;
            while let [bucket, others @ ..] = rest {
                if bucket.rank != 0 {
                    self.place(*bucket);
                }
                rest = others;
            }
        }
        self.place(Bucket { hash, rank: position as u32 + 1 });
    }

    fn place(&mut self, bucket: Bucket) {
        let mask = self.buckets.len() - 1;
        let mut at = bucket.hash as usize & mask;
        while self.buckets[at].rank != 0 {
            at = (at + 1) & mask;
        }
        self.buckets[at] = bucket;
    }
}
