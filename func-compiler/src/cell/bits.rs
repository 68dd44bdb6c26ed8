//! Bit strings as long as a cell's, handled a machine word at a time.

/// A bit string, most significant bit first. All bits past its end are zero.
///
/// It has room for a word more than a cell. Staying within that is up to the caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bits {
    words: [u64; 17],
    len: usize,
}

impl Bits {
    pub(crate) const EMPTY: Self = Self { words: [0; 17], len: 0 };

    /// The low `count` bits of `value`, for a `count` up to 64.
    pub(crate) fn of(value: u64, count: usize) -> Self {
        let mut bits = Self::EMPTY;
        bits.push(value, count);
        bits
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Appends the low `count` bits of `value`, for a `count` up to 64.
    #[inline(always)]
    pub(crate) fn push(&mut self, value: u64, count: usize) {
        if count == 0 {
            return;
        }
        let aligned = value << (64 - count);
        let (word, offset) = (self.len >> 6, self.len & 63);
        self.words[word] |= aligned >> offset;
        if offset + count > 64 {
            self.words[word + 1] = aligned << (64 - offset);
        }
        self.len += count;
    }

    pub(crate) fn push_repeated(&mut self, bit: bool, mut count: usize) {
        let word = if bit { u64::MAX } else { 0 };
        while count > 64 {
            self.push(word, 64);
            count -= 64;
        }
        self.push(word, count);
    }

    pub(crate) fn push_bytes(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        for word in words {
            self.push(u64::from_be_bytes(*word), 64);
        }
        for &byte in rest {
            self.push(byte.into(), 8);
        }
    }

    /// Appends the bits of `other` from `start` up to `end`.
    pub(crate) fn extend(&mut self, other: &Self, mut start: usize, end: usize) {
        while start < end {
            let count = if end - start > 64 { 64 } else { end - start };
            self.push(other.get(start, count), count);
            start += count;
        }
    }

    /// The number in `count` bits from `start`, for a `count` up to 64.
    #[inline(always)]
    pub(crate) fn get(&self, start: usize, count: usize) -> u64 {
        if count == 0 {
            return 0;
        }
        let (word, offset) = (start >> 6, start & 63);
        let mut aligned = self.words[word] << offset;
        if offset + count > 64 {
            aligned |= self.words[word + 1] >> (64 - offset);
        }
        aligned >> (64 - count)
    }

    pub(crate) fn bit(&self, index: usize) -> bool {
        self.get(index, 1) == 1
    }

    pub(crate) fn is_all_zeros(&self) -> bool {
        self.words == Self::EMPTY.words
    }

    pub(crate) fn range(&self, start: usize, end: usize) -> Self {
        let mut bits = Self::EMPTY;
        bits.extend(self, start, end);
        bits
    }

    /// How many bits from `start` on equal those that `other` starts with.
    pub(crate) fn common_prefix(&self, start: usize, other: &Self) -> usize {
        let limit = other.len.min(self.len - start);
        let mut done = 0;
        while done < limit {
            let count = (limit - done).min(64);
            let difference = self.get(start + done, count) ^ other.get(done, count);
            if difference != 0 {
                return done + difference.leading_zeros() as usize - (64 - count);
            }
            done += count;
        }
        limit
    }

    /// Without the trailing zeros and the 1 bit before them.
    pub(crate) fn without_padding(&self) -> Self {
        match self.words.iter().rposition(|&word| word != 0) {
            Some(last) => {
                self.range(0, last * 64 + 63 - self.words[last].trailing_zeros() as usize)
            }
            None => Self::EMPTY,
        }
    }

    /// Appends the bits to `out`. A last partial byte is completed with a 1 bit and zeros.
    pub(crate) fn write_padded(&self, out: &mut Vec<u8>) {
        let (start, size) = (out.len(), self.len.div_ceil(8));
        let mut word = 0;
        while word * 8 < size {
            out.extend_from_slice(&self.words[word].to_be_bytes());
            word += 1;
        }
        out.truncate(start + size);
        if self.len & 7 != 0 {
            out[start + size - 1] |= 0x80 >> (self.len & 7);
        }
    }

    pub(crate) fn to_padded_bytes(self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write_padded(&mut bytes);
        bytes
    }
}
