//! The checksums that TON uses, other than the common CRC-32, which is `crc32fast`.

use crc::Crc;

/// For method ids and addresses.
pub(crate) static CRC_16: Crc<u16> = Crc::<u16>::new(&crc::CRC_16_XMODEM);
/// For bags of cells.
pub(crate) static CRC_32C: Crc<u32> = Crc::<u32>::new(&crc::CRC_32_ISCSI);
