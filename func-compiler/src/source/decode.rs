//! Bytes to text, however an editor saved them.

use std::ops::Range;

pub(crate) struct Decoded {
    pub(crate) text: String,
    /// The parts of `text` that stand for bytes which could not be decoded.
    pub(crate) undecodable: Vec<Range<u32>>,
}

/// Decodes UTF-8 or UTF-16, and drops a byte-order mark.
///
/// Any other byte becomes the Latin-1 character of that number, so different names stay different.
pub(crate) fn decode(mut bytes: Vec<u8>) -> Decoded {
    match bytes.as_slice() {
        [0xEF, 0xBB, 0xBF, ..] => drop(bytes.drain(..3)),
        [0xFF, 0xFE, rest @ ..] => return utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => return utf16(rest, u16::from_be_bytes),
        // Without a mark, UTF-16 shows in the first character: a program starts with ASCII.
        [1..=0x7F, 0, ..] if bytes.len().is_multiple_of(2) => {
            return utf16(&bytes, u16::from_le_bytes);
        }
        [0, 1..=0x7F, ..] if bytes.len().is_multiple_of(2) => {
            return utf16(&bytes, u16::from_be_bytes);
        }
        _ => {}
    }
    match String::from_utf8(bytes) {
        Ok(text) => Decoded { text, undecodable: Vec::new() },
        Err(error) => {
            let mut decoded = Decoded { text: String::new(), undecodable: Vec::new() };
            for chunk in error.as_bytes().utf8_chunks() {
                decoded.text.push_str(chunk.valid());
                chunk.invalid().iter().for_each(|&byte| decoded.push_guess(byte.into()));
            }
            decoded
        }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    let mut decoded = Decoded { text: String::new(), undecodable: Vec::new() };
    let (units, odd_byte) = bytes.as_chunks();
    for character in char::decode_utf16(units.iter().copied().map(unit)) {
        match character {
            Ok(character) => decoded.text.push(character),
            Err(_) => decoded.push_guess(char::REPLACEMENT_CHARACTER),
        }
    }
    // A line end appended by a tool that took the file for ASCII.
    decoded.text.extend(odd_byte.iter().map(|&byte| char::from(byte)));
    decoded
}

impl Decoded {
    fn push_guess(&mut self, character: char) {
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
        for prefix in ["", "\u{feff}"] {
            let marked = format!("{prefix}{text}");
            let little = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [marked.into_bytes(), little, big] {
                let decoded = decode(bytes);
                assert_eq!(decoded.text, text);
                assert!(decoded.undecodable.is_empty());
            }
        }
    }

    #[test]
    fn legacy_bytes_are_marked() {
        let decoded = decode(b"a\xe9\xe8 b\xff".to_vec());
        assert_eq!(decoded.text, "aéè bÿ");
        assert_eq!(decoded.undecodable, [1..5, 7..9]);
    }
}
