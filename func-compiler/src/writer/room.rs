//! Whether code fits the current builder, by the official assembler's tests.
//!
//! The tests ask for more room than some encodings need. That shows in the hash, so it is kept.

use crate::cell::{Builder, MAX_BITS, MAX_REFS};

/// The bits that are allowed for any one instruction that pushes or refers to a block.
pub(crate) const BLOCK_OPCODE_BITS: usize = 16;

/// Whether code of this size can be appended. The last reference is kept for a spill.
#[inline(always)]
pub(crate) fn has_room(code: &Builder, bits: usize, refs: usize) -> bool {
    code.bit_len() + bits <= MAX_BITS && code.ref_len() + refs < MAX_REFS
}

/// Whether a block is a whole number of bytes, as `PUSHCONT` needs.
pub(crate) fn is_aligned(content: &Builder) -> bool {
    content.bit_len() & 7 == 0
}

/// Whether a block can be embedded with `PUSHCONT`.
pub(crate) fn is_embeddable(code: &Builder, content: &Builder) -> bool {
    is_aligned(content) && has_room(code, content.bit_len() + BLOCK_OPCODE_BITS, content.ref_len())
}

/// Whether both arms of a conditional can be embedded.
pub(crate) fn both_fit(code: &Builder, first: &Builder, second: &Builder) -> bool {
    let (bits, refs) = (first.bit_len() + second.bit_len(), first.ref_len() + second.ref_len());
    is_aligned(first) && is_aligned(second) && has_room(code, bits + 2 * BLOCK_OPCODE_BITS, refs)
}

/// Whether one arm of a conditional can be embedded, with the other as a reference.
pub(crate) fn fits_beside_ref(code: &Builder, arm: &Builder) -> bool {
    is_aligned(arm) && has_room(code, arm.bit_len() + 2 * BLOCK_OPCODE_BITS, arm.ref_len() + 1)
}
