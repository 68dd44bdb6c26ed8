//! Characters that look like ASCII but are not. Chats, PDFs and keyboard layouts bring them in.

/// Cyrillic and Greek letters, and the Latin letter that each one is drawn like.
const LETTERS: (&str, &str) = (
    "аеорсухіјѕԁһӏԛԝкАВЕКМНОРСТХУІЈЅοντιρυκαΑΒΕΖΗΙΚΜΝΟΡΤΥΧıɡ",
    "aeopcyxijsdhlqwkABEKMHOPCTXYIJSovtipukaABEZHIKMNOPTYXig",
);

/// The printable ASCII characters, in the order of their full-width forms.
const PRINTABLE: &str = r##"!"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\]^_`abcdefghijklmnopqrstuvwxyz{|}~"##;

/// The ASCII text that a character imitates, if it is such a character.
pub(crate) fn look_alike(character: char) -> Option<&'static str> {
    Some(match character {
        '\0'..='\x7f' => return None,
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{fe63}' => "-",
        '“' | '”' | '„' | '″' | '«' | '»' => "\"",
        '‘' | '’' | '′' => "'",
        '×' | '∗' | '⋅' | '·' => "*",
        '÷' | '∕' | '⁄' => "/",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "!=",
        '≪' => "<<",
        '≫' => ">>",
        '→' | '⟶' => "->",
        '∼' | '˜' | '⁓' | '〜' => "~",
        'ˆ' => "^",
        '∣' | '│' | 'ǀ' => "|",
        '∶' | '꞉' => ":",
        // The Greek question mark.
        '\u{37e}' => ";",
        '‚' | '、' => ",",
        '。' | '․' => ".",
        '【' => "[",
        '】' => "]",
        '\u{ff01}'..='\u{ff5e}' => &PRINTABLE[character as usize - 0xff01..][..1],
        _ => &LETTERS.1[LETTERS.0.chars().position(|letter| letter == character)?..][..1],
    })
}

/// The text with each look-alike replaced. Two names with one skeleton read the same.
pub(crate) fn skeleton(text: &str) -> String {
    let mut skeleton = String::new();
    for character in text.chars() {
        match look_alike(character) {
            Some(ascii) => skeleton.push_str(ascii),
            None => skeleton.push(character),
        }
    }
    skeleton
}

/// Names each look-alike of a text once, as in ``U+0441 `с` looks like `c` ``.
pub(crate) fn describe_look_alikes(text: &str) -> String {
    let mut parts = Vec::new();
    for character in text.chars() {
        let Some(ascii) = look_alike(character) else { continue };
        let part = format!("U+{:04X} `{character}` looks like `{ascii}`", u32::from(character));
        if !parts.contains(&part) {
            parts.push(part);
        }
    }
    parts.join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_line_up() {
        assert_eq!(LETTERS.0.chars().count(), LETTERS.1.len());
        assert!(!LETTERS.0.chars().any(|letter| letter.is_ascii()));
        assert_eq!(PRINTABLE, String::from_iter('!'..='~'));
        assert_eq!(skeleton("сΟunt（ｘ）≠ −1 жɡ"), "cOunt(x)!= -1 жg");
    }
}
