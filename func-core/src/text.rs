//! Numbers and users' text, as reports print them.

/// The number with its digits in groups of three: `12,345`.
pub fn with_commas(number: impl Into<u128>) -> String {
    match number.into() {
        number @ 0..1000 => number.to_string(),
        number => format!("{},{:03}", with_commas(number / 1000), number % 1000),
    }
}

/// The text on one line, without anything that would steer a terminal.
pub fn printable(text: &str) -> String {
    escaped(text, |_| false)
}

/// As [`printable`], and also without the characters that are separators in some file format.
pub fn escaped(text: &str, is_separator: impl Fn(char) -> bool) -> String {
    let mut result = String::with_capacity(text.len());
    for character in text.chars() {
        let changes_layout = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || changes_layout || is_separator(character) {
            result.extend(character.escape_unicode());
        } else {
            result.push(character);
        }
    }
    result
}

/// A line of source, cut short if it would fill the screen.
pub fn excerpt(line: &str) -> String {
    const MOST_CHARACTERS: usize = 160;
    let line = printable(&line.replace('\t', "    "));
    match line.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}

/// `1 bit`, or `2 bits`.
pub fn counted(count: impl Into<u128>, noun: &str) -> String {
    let count = count.into();
    format!("{} {noun}{}", with_commas(count), if count == 1 { "" } else { "s" })
}
