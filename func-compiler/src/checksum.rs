//! The checksums that TON uses, other than the common CRC-32, which is `crc32fast`, and the hash of names.

use crc::Crc;

/// For method ids and addresses.
pub(crate) static CRC_16: Crc<u16> = Crc::<u16>::new(&crc::CRC_16_XMODEM);
/// For bags of cells.
pub(crate) static CRC_32C: Crc<u32> = Crc::<u32>::new(&crc::CRC_32_ISCSI);

pub(crate) const HASH_SEED: u32 = 0x811c_9dc5;

/// FNV-1a. The tables of instructions and Fift words are filled while this crate is compiled, where
/// no library's hasher can run.
#[inline(always)]
pub(crate) const fn hash_bytes(mut hash: u32, mut bytes: &[u8]) -> u32 {
    while let [byte, rest @ ..] = bytes {
        hash = ((hash ^ *byte as u32) as u64 * 0x0100_0193) as u32;
        bytes = rest;
    }
    hash
}
