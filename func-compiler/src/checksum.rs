//! The checksums that TON uses.

use crc::{Crc, NoTable};

/// For method ids and addresses.
pub(crate) static CRC_16: Crc<u16> = Crc::<u16>::new(&crc::CRC_16_XMODEM);
/// For the string suffix `c`.
pub(crate) static CRC_32: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&crc::CRC_32_ISO_HDLC);
/// For bags of cells.
pub(crate) static CRC_32C: Crc<u32> = Crc::<u32>::new(&crc::CRC_32_ISCSI);
