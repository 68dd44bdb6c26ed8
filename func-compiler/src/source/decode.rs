//! Bytes to text, for every file that a user writes.

use encoding_rs::{Encoding, UTF_8};
use std::{borrow::Cow, io, ops::Range};

/// The text of a file: UTF-8, or what its byte-order mark says. Faulty bytes become U+FFFD.
pub fn decode_text(bytes: &[u8]) -> io::Result<Cow<'_, str>> {
    refuse_unmarked_utf16(bytes)?;
    Ok(UTF_8.decode(bytes).0)
}

/// Such a file passes for UTF-8, and would get errors about characters that no editor shows.
fn refuse_unmarked_utf16(bytes: &[u8]) -> io::Result<()> {
    if let [1..=0x7f, 0, ..] | [0, 1..=0x7f, ..] = bytes {
        let reason = "it seems to be UTF-16 without a byte-order mark; save it as UTF-8";
        return Err(io::Error::new(io::ErrorKind::InvalidData, reason));
    }
    Ok(())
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
    refuse_unmarked_utf16(&bytes)?;
    let mut decoded = Decoded::default();
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or((UTF_8, 0));
    if encoding != UTF_8 {
        decode_text(&bytes)?.chars().for_each(|character| match character {
            char::REPLACEMENT_CHARACTER => decoded.push_undecodable(character),
            _ => decoded.text.push(character),
        });
        return Ok(decoded);
    }
    bytes.drain(..mark);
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
    }
}
