//! Writing a bag of cells.

use super::{Bag, HAS_CHECKSUM, HAS_INDEX, MAGIC};
use crate::checksum::CRC_32C;

/// The optional parts of the file.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extras {
    pub(crate) index: bool,
    pub(crate) checksum: bool,
}

impl Bag<'_> {
    pub(crate) fn write(&self, extras: Extras) -> Vec<u8> {
        let order = self.file_order();
        let mut index_of = vec![0; order.len()];
        for (index, &position) in order.iter().enumerate() {
            index_of[position as usize] = index;
        }
        let ref_width = width(order.len());
        let mut data = Vec::with_capacity(order.len() * 64);
        let mut ends = Vec::new();
        for &position in &order {
            let entry = &self.entries[position as usize];
            data.extend_from_slice(&entry.cell.descriptors(entry.cell.mask()));
            entry.cell.bits().write_padded(&mut data);
            for &child in entry.refs() {
                put(&mut data, index_of[child as usize], ref_width);
            }
            if extras.index {
                ends.push(data.len());
            }
        }

        let offset_width = width(data.len());
        let flags = u8::from(extras.index) * HAS_INDEX + u8::from(extras.checksum) * HAS_CHECKSUM;
        let mut file = MAGIC.to_be_bytes().to_vec();
        file.extend_from_slice(&[flags + ref_width as u8, offset_width as u8]);
        let (roots, absent, root_index) = (1, 0, 0);
        for count in [order.len(), roots, absent] {
            put(&mut file, count, ref_width);
        }
        put(&mut file, data.len(), offset_width);
        put(&mut file, root_index, ref_width);
        for end in ends {
            put(&mut file, end, offset_width);
        }
        file.extend_from_slice(&data);
        if extras.checksum {
            file.extend_from_slice(&CRC_32C.checksum(&file).to_le_bytes());
        }
        file
    }
}

/// The least number of bytes that hold `value`.
fn width(value: usize) -> usize {
    (usize::BITS - value.leading_zeros()).div_ceil(8) as usize
}

fn put(out: &mut Vec<u8>, value: usize, mut width: usize) {
    while width > 0 {
        width -= 1;
        out.push((value >> (8 * width)) as u8);
    }
}
