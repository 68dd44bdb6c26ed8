//! Byte strings: conversions, hashes, addresses and files.

use super::{
    prelude::*,
    strings::{TOO_SHORT, pair, scan},
};
use crate::{
    cell::{Bits, sha256},
    checksum::{CRC_16, CRC_32C},
    fift::{literal, value::Bytes},
};
use base64::{
    Engine,
    engine::general_purpose::{STANDARD, URL_SAFE},
};

pub(in crate::fift) static WORDS: &[Predefined] = &[
    word("B+", |m| pair(m, Machine::pop_bytes).and_then(|(a, b)| m.push_bytes(&[a, b].concat()))),
    word("Blen", |m| m.pop_bytes().and_then(|bytes| m.push_size(bytes.len()))),
    word("B=", |m| pair(m, Machine::pop_bytes).and_then(|(a, b)| m.push_flag(a == b))),
    word("Bcmp", |m| pair(m, Machine::pop_bytes).and_then(|(a, b)| m.push_small(a.cmp(&b) as i64))),
    word("B|", |m| {
        let (length, bytes) = (m.pop_size(i32::MAX as usize)?, m.pop_bytes()?);
        let (head, tail) =
            bytes.split_at_checked(length).ok_or_else(|| FiftError::failed(TOO_SHORT))?;
        m.push_bytes(head)?;
        m.push_bytes(tail)
    }),
    word("$>B", |m| m.pop_string().and_then(|text| m.push(FiftValue::Bytes(text)))),
    word("B>$", |m| m.pop_bytes().and_then(|bytes| m.push(FiftValue::String(bytes)))),
    word("B>x", |m| to_hex(m, |bytes| hex::encode(bytes))),
    word("B>X", |m| to_hex(m, |bytes| hex::encode_upper(bytes))),
    word("x>B", |m| {
        let text = scan(m)?;
        let bytes = literal::hex_bytes(&text);
        require(bytes.len() * 2 == text.len(), "it needs an even number of hexadecimal digits")?;
        m.push_bytes(&bytes)
    }),
    word("x>B?", |m| {
        let bytes = literal::hex_bytes(&scan(m)?);
        m.push_bytes(&bytes)?;
        m.push_size(bytes.len() * 2)
    }),
    word("u>B", |m| from_int(m, 0)),
    word("i>B", |m| from_int(m, SIGNED)),
    word("Lu>B", |m| from_int(m, LITTLE_ENDIAN)),
    word("Li>B", |m| from_int(m, SIGNED | LITTLE_ENDIAN)),
    word("B>u@", |m| to_int(m, 0)),
    word("B>i@", |m| to_int(m, SIGNED)),
    word("B>Lu@", |m| to_int(m, LITTLE_ENDIAN)),
    word("B>Li@", |m| to_int(m, SIGNED | LITTLE_ENDIAN)),
    word("B>u@+", |m| to_int(m, KEEP_REST)),
    word("B>i@+", |m| to_int(m, KEEP_REST | SIGNED)),
    word("B>Lu@+", |m| to_int(m, KEEP_REST | LITTLE_ENDIAN)),
    word("B>Li@+", |m| to_int(m, KEEP_REST | SIGNED | LITTLE_ENDIAN)),
    word("B>base64", |m| scan_bytes(m).and_then(|b| m.push_string(STANDARD.encode(b).as_bytes()))),
    word("B>base64url", |m| {
        scan_bytes(m).and_then(|b| m.push_string(URL_SAFE.encode(b).as_bytes()))
    }),
    word("base64>B", |m| from_base64(m, false)),
    word("base64url>B", |m| from_base64(m, true)),
    word("Bhash", hash_as_int),
    word("Bhashu", hash_as_int),
    word("BhashB", |m| hash(m).and_then(|hash| m.push_bytes(&hash))),
    word("crc16", |m| scan_bytes(m).and_then(|b| m.push_small(CRC_16.checksum(&b).into()))),
    word("crc32", |m| scan_bytes(m).and_then(|b| m.push_small(crc32fast::hash(&b).into()))),
    word("crc32c", |m| scan_bytes(m).and_then(|b| m.push_small(CRC_32C.checksum(&b).into()))),
    word("$>smca", |m| {
        m.meter.spend(cost::ADDRESS)?;
        let Some((workchain, account, mode)) = parse_address(&scan(m)?) else {
            return m.push_flag(false);
        };
        m.push_small(workchain.into())?;
        m.push_int(Int::from_unsigned_bytes(&account))?;
        m.push_small(mode.into())?;
        m.push_flag(true)
    }),
    word("smca>$", print_address),
    word("file>B", read_file),
];

const SIGNED: u8 = 1;
const LITTLE_ENDIAN: u8 = 2;
const KEEP_REST: u8 = 4;

/// Pops a byte string that will be looked at byte by byte.
fn scan_bytes(m: &mut Machine<'_>) -> FiftResult<Bytes> {
    let bytes = m.pop_bytes()?;
    m.meter.spend(cost::convert_bytes(bytes.len())).map(|()| bytes)
}

fn to_hex(m: &mut Machine<'_>, encode: fn(&[u8]) -> String) -> FiftResult {
    let bytes = scan_bytes(m)?;
    m.push_string(encode(&bytes).as_bytes())
}

fn pop_width(m: &mut Machine<'_>, least: i64, most: i64) -> FiftResult<usize> {
    let width = m.pop_within(least, most)? as usize;
    if width.is_multiple_of(8) {
        Ok(width)
    } else {
        Err(FiftError::range(width, "a multiple of 8"))
    }
}

pub(super) fn int_to_bytes(value: &Int, width: usize, signed: bool) -> FiftResult<Vec<u8>> {
    super::cells::expect_fits(value, width, signed)?;
    Ok(value.to_bits(width).to_padded_bytes())
}

fn from_int(m: &mut Machine<'_>, mode: u8) -> FiftResult {
    let signed = mode & SIGNED != 0;
    let (width, value) = (pop_width(m, 8, if signed { 264 } else { 256 })?, m.pop_int()?);
    let mut bytes = int_to_bytes(&value, width, signed)?;
    if mode & LITTLE_ENDIAN != 0 {
        bytes.reverse();
    }
    m.meter.spend(cost::INT_TO_BYTES)?;
    m.push_bytes(&bytes)
}

fn to_int(m: &mut Machine<'_>, mode: u8) -> FiftResult {
    let (width, bytes) = (pop_width(m, 0, 256)?, m.pop_bytes()?);
    let (head, rest) =
        bytes.split_at_checked(width / 8).ok_or_else(|| FiftError::failed(TOO_SHORT))?;
    let (mut head, mut bits) = (head.to_vec(), Bits::EMPTY);
    if mode & LITTLE_ENDIAN != 0 {
        head.reverse();
    }
    bits.push_bytes(&head);
    if mode & KEEP_REST != 0 {
        m.push_bytes(rest)?;
    }
    m.meter.spend(cost::INT_FROM_BYTES + cost::int_from_bits(width))?;
    m.push_int(Int::from_bits(&bits, mode & SIGNED != 0))
}

fn decode_base64(text: &[u8], either_alphabet: bool) -> Option<Vec<u8>> {
    use base64::{alphabet, engine::GeneralPurpose, engine::GeneralPurposeConfig};
    static DECODER: GeneralPurpose = GeneralPurpose::new(
        &alphabet::STANDARD,
        GeneralPurposeConfig::new().with_decode_allow_trailing_bits(true),
    );
    if !either_alphabet {
        return DECODER.decode(text).ok();
    }
    let standard = text.iter().map(|&byte| match byte {
        b'-' => b'+',
        b'_' => b'/',
        other => other,
    });
    DECODER.decode(standard.collect::<Vec<_>>()).ok()
}

fn from_base64(m: &mut Machine<'_>, either_alphabet: bool) -> FiftResult {
    let bytes = decode_base64(&scan(m)?, either_alphabet);
    m.meter.spend(cost::DECODE_BASE64)?;
    m.push_bytes(&bytes.ok_or_else(|| FiftError::failed("its string is not padded base64"))?)
}

fn hash(m: &mut Machine<'_>) -> FiftResult<[u8; 32]> {
    m.meter.make_cells(1)?;
    Ok(sha256(&scan_bytes(m)?))
}

fn hash_as_int(m: &mut Machine<'_>) -> FiftResult {
    let hash = hash(m)?;
    m.push_int(Int::from_unsigned_bytes(&hash))
}

/// The low bits of a packed address's first byte. The two bits above them come from its mode.
const ADDRESS_TAG: u8 = 0x11;
const MODE_SHIFT: u8 = 6;

/// The workchain, the account and the mode.
fn parse_address(text: &[u8]) -> Option<(i32, Vec<u8>, u8)> {
    if let Some(colon) = text.iter().position(|&byte| byte == b':') {
        let workchain =
            str::from_utf8(&text[..colon]).ok().filter(|text| !text.starts_with('+'))?;
        let account = literal::hex_bytes(&text[colon + 1..]);
        let is_complete = account.len() == 32 && text.len() == colon + 65;
        return is_complete.then_some((workchain.parse().ok()?, account, 0));
    }
    let bytes: [u8; 36] = decode_base64(text, true)?.try_into().ok()?;
    let [tag, workchain, account @ .., high, low] = bytes;
    let is_valid = tag % (1 << MODE_SHIFT) == ADDRESS_TAG
        && CRC_16.checksum(&bytes[..34]) == u16::from_be_bytes([high, low]);
    is_valid.then(|| ((workchain as i8).into(), account.to_vec(), tag >> MODE_SHIFT))
}

fn print_address(m: &mut Machine<'_>) -> FiftResult {
    m.meter.spend(cost::ADDRESS)?;
    let (mode, account, workchain) = (m.pop_size(7)?, m.pop_int()?, m.pop_within(-128, 127)?);
    let mut bytes = vec![ADDRESS_TAG | (mode as u8 & 3) << MODE_SHIFT, workchain as u8];
    bytes.extend(int_to_bytes(&account, 256, false)?);
    bytes.extend(CRC_16.checksum(&bytes).to_be_bytes());
    m.push_string(if mode & 4 == 0 { &STANDARD } else { &URL_SAFE }.encode(bytes).as_bytes())
}

fn read_file(m: &mut Machine<'_>) -> FiftResult {
    m.meter.spend(cost::READ_FILE)?;
    let name = String::from_utf8_lossy(&scan(m)?).into_owned();
    let content = m.reader.read_file(name.as_ref());
    m.push_bytes(&content.map_err(|error| FiftError::File(name, error))?)
}
