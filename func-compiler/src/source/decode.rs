//! Bytes to text, for every file that a user writes.

use std::{borrow::Cow, io, ops::Range};

const UTF8_MARK: &[u8] = "\u{feff}".as_bytes();

/// The text of a file: UTF-8, or what its byte-order mark says. Faulty bytes become U+FFFD.
pub fn decode_text(bytes: &[u8]) -> io::Result<Cow<'_, str>> {
    Ok(match utf16(bytes)? {
        Some(text) => text.into(),
        None => String::from_utf8_lossy(bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes)),
    })
}

/// The text of a file that is marked as UTF-16.
fn utf16(bytes: &[u8]) -> io::Result<Option<String>> {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        // Such a file passes for UTF-8, and would get errors about characters that no editor shows.
        [1..=0x7f, 0, ..] | [0, 1..=0x7f, ..] => {
            let reason = "it seems to be UTF-16 without a byte-order mark; save it as UTF-8";
            return Err(io::Error::new(io::ErrorKind::InvalidData, reason));
        }
        _ => return Ok(None),
    };
    let (pairs, odd_byte) = bytes[2..].as_chunks();
    let mut text = String::from_utf16_lossy(&Vec::from_iter(pairs.iter().copied().map(unit)));
    if !odd_byte.is_empty() {
        text.push(char::REPLACEMENT_CHARACTER);
    }
    Ok(Some(text))
}

#[derive(Default)]
pub(crate) struct Decoded {
    pub(crate) text: String,
    /// The parts of `text` that stand for bytes which could not be decoded.
    pub(crate) undecodable: Vec<Range<u32>>,
}

/// [`decode_text`] with FunC's own rule: names are bytes, so those that are not UTF-8 must keep names
/// apart. Each becomes the Latin-1 character of that number.
pub(crate) fn decode(mut bytes: Vec<u8>) -> io::Result<Decoded> {
    let mut decoded = Decoded::default();
    if let Some(text) = utf16(&bytes)? {
        text.chars().for_each(|character| match character {
            char::REPLACEMENT_CHARACTER => decoded.push_undecodable(character),
            _ => decoded.text.push(character),
        });
        return Ok(decoded);
    }
    if bytes.starts_with(UTF8_MARK) {
        bytes.drain(..UTF8_MARK.len());
    }
    match String::from_utf8(bytes) {
        Ok(text) => decoded.text = text,
        Err(faulty) => {
            for chunk in faulty.as_bytes().utf8_chunks() {
                decoded.text.push_str(chunk.valid());
                chunk.invalid().iter().for_each(|&byte| decoded.push_undecodable(byte.into()));
            }
        }
    }
    Ok(decoded)
}

impl Decoded {
    fn push_undecodable(&mut self, character: char) {
        let start = self.text.len() as u32;
        self.text.push(character);
        let end = self.text.len() as u32;
        match self.undecodable.last_mut() {
            Some(last) if last.end == start => last.end = end,
            _ => self.undecodable.push(start..end),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_form_gives_the_same_text() {
        let text = ";; привет\n";
        let marked = format!("\u{feff}{text}");
        let little = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.into(), marked.into_bytes(), little, big] {
            let bytes: Vec<u8> = bytes;
            assert_eq!(decode_text(&bytes).unwrap(), text);
            let decoded = decode(bytes).unwrap();
            assert_eq!(decoded.text, text);
            assert!(decoded.undecodable.is_empty());
        }
    }

    #[test]
    fn legacy_bytes_are_marked() {
        let decoded = decode(b"a\xe9\xe8 b\xff".into()).unwrap();
        assert_eq!(decoded.text, "aéè bÿ");
        assert_eq!(decoded.undecodable, [1..5, 7..9]);
        let lone_surrogate = decode(b"\xff\xfea\0\0\xd8b\0\0\xd8".into()).unwrap();
        assert_eq!(lone_surrogate.undecodable, [1..4, 5..8]);
        assert_eq!(decode_text(b"\xff\xfea\0b").unwrap(), "a\u{fffd}");
    }
}
