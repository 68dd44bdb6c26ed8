//! The bits that say which instruction comes next.

use tycho_types::cell::CellSliceRange;
use tycho_vm::OwnedCellSlice;

/// The first 24 bits of an instruction, which always tell which one it is. Zeros fill shorter code.
#[derive(Clone, Copy)]
pub(crate) struct Opcode(pub(crate) u32);

impl Opcode {
    #[inline]
    pub(crate) fn at(code: &OwnedCellSlice) -> Self {
        Self::in_bytes(code.cell().data(), code.range())
    }

    /// Reads a cell's bytes directly, since a `CellSlice` is slow in an unoptimised build.
    #[inline(always)]
    pub(crate) fn in_bytes(data: &[u8], range: CellSliceRange) -> Self {
        let (offset, bits) = (range.offset_bits() as usize, range.size_bits());
        let (first, last) = (offset / 8, data.len());
        let window = if first + 3 < last {
            (data[first] as u32) << 24
                | (data[first + 1] as u32) << 16
                | (data[first + 2] as u32) << 8
                | data[first + 3] as u32
        } else {
            u32::from_be_bytes(match data[first..] {
                [a, b, c] => [a, b, c, 0],
                [a, b] => [a, b, 0, 0],
                [a] => [a, 0, 0, 0],
                _ => [0; 4],
            })
        };
        let opcode = window << (offset % 8) >> 8;
        Self(if bits < 24 { opcode & !(0xff_ffff >> bits) } else { opcode })
    }

    /// The second byte, in which most families of instructions differ.
    pub(super) fn second_byte(self) -> u8 {
        (self.0 >> 8) as u8
    }

    pub(super) fn third_byte(self) -> u8 {
        self.0 as u8
    }

    /// Whether it is a quiet form of arithmetic, and the bytes after that prefix.
    pub(super) fn without_quiet_prefix(self) -> (bool, [u8; 3]) {
        match self.0.to_be_bytes() {
            [_, 0xb7, first, second] => (true, [first, second, 0]),
            [_, first, second, third] => (false, [first, second, third]),
        }
    }

    /// Whether it is one of the `THROW` family, conditional or not.
    pub(crate) fn is_throw(self) -> bool {
        matches!(self.0, 0xf20000..0xf2f600)
    }

    pub(crate) fn is_runvm(self) -> bool {
        matches!(self.0, 0xdb4000..=0xdb50ff)
    }
}
