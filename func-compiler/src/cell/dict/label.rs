//! The label that starts each dictionary cell: the bits that all keys below it share.

use crate::cell::{Bits, Builder, CellError, Result, Slice};

/// The width of a label's length, where keys have `left` bits left.
fn length_width(left: usize) -> usize {
    (usize::BITS - left.leading_zeros()) as usize
}

/// A builder that starts with the shortest encoding of `label`.
pub(super) fn write(label: &Bits, left: usize) -> Result<Builder> {
    let (length, width) = (label.len(), length_width(left));
    let mut builder = Builder::new();
    // A string equals itself shifted by one only if all its bits are the same.
    if length >= 2 && width < 2 * length - 1 && label.common_prefix(1, label) == length - 1 {
        builder.store(0b110 | label.get(0, 1), 3)?;
        builder.store(length as u64, width)?;
        return Ok(builder);
    }
    if width < length {
        builder.store(0b10 << width | length as u64, width + 2)?;
    } else {
        builder.store(((1 << length) - 1) << 1, length + 2)?;
    }
    builder.reserve(length)?.extend(label, 0, length);
    Ok(builder)
}

/// Reads a label in any of the three encodings.
pub(super) fn read(slice: &mut Slice, left: usize) -> Result<Bits> {
    let label = decode(slice, left).ok().filter(|label| label.len() <= left);
    label.ok_or(CellError::MalformedDictionary)
}

fn decode(slice: &mut Slice, left: usize) -> Result<Bits> {
    let mut length = 0;
    if slice.load(1)? == 0 {
        while slice.load(1)? == 1 {
            length += 1;
        }
    } else if slice.load(1)? == 0 {
        length = slice.load(length_width(left))? as usize;
    } else {
        let bit = slice.load(1)? == 1;
        let mut label = Bits::EMPTY;
        label.push_repeated(bit, slice.load(length_width(left))? as usize);
        return Ok(label);
    }
    Ok(slice.load_slice(length, 0)?.bits())
}
