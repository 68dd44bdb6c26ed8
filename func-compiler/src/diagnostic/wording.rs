//! Small helpers for the text of messages.

const LONGEST_QUOTE: usize = 80;
/// The most edits between a word and one that it may be a slip for.
const MOST_SLIPS: usize = 3;

/// The advice for `msg.sender`, `sender()` and the like.
pub(crate) const READ_THE_SENDER: &str = "read the sender from the message: `slice cs = in_msg_full.begin_parse(); cs~load_uint(4); slice sender = cs~load_msg_addr();`";

/// The user's text, cut to a readable length and with control characters escaped.
pub fn shown(text: &str) -> String {
    let mut shown = String::new();
    for (index, character) in text.chars().enumerate() {
        if index == LONGEST_QUOTE {
            shown.push('…');
            break;
        } else if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// `1 argument`, `2 arguments`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first of the candidates nearest to `word`, if it is near enough to be what was meant.
pub fn most_similar<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    if word.len() > LONGEST_QUOTE {
        return None;
    }
    let plain = Vec::from_iter(folded(word));
    let mut allowed = word.len() / 3;
    let mut best = None;
    for candidate in candidates {
        if candidate == word || candidate.len().abs_diff(word.len()) > allowed + 3 {
            continue;
        }
        if folded(candidate).eq(plain.iter().copied()) && !plain.is_empty() {
            return Some(candidate);
        }
        if allowed > 0
            && let Some(distance) =
                distance(word.as_bytes(), candidate.as_bytes(), allowed.min(MOST_SLIPS))
        {
            (best, allowed) = (Some(candidate), distance - 1);
        }
    }
    best
}

/// A name without what differs between styles of naming.
fn folded(text: &str) -> impl Iterator<Item = u8> {
    text.bytes().filter(|byte| !matches!(byte, b'_' | b'?')).map(|byte| byte.to_ascii_lowercase())
}

/// The characters of a name, as a set. It rules most candidates for [`most_similar`] out quickly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Letters(u128);

impl Letters {
    pub(crate) fn of(text: &str) -> Self {
        Self(folded(text).fold(0, |set, byte| set | 1 << (byte % 128)))
    }

    /// A test that the letters of every candidate pass which is near enough to `word`.
    pub(crate) fn near(word: &str) -> impl Fn(Self) -> bool + use<> {
        let (letters, slips) = (Self::of(word).0, MOST_SLIPS.min(word.len() / 3));
        move |candidate| (letters & !candidate.0).count_ones() as usize <= slips
    }
}

/// How many insertions, deletions, substitutions and swaps turn `a` into `b`, if at most `limit`.
fn distance(a: &[u8], b: &[u8], limit: usize) -> Option<usize> {
    let common = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let (a, b) = (&a[common..], &b[common..]);
    if a.len().abs_diff(b.len()) > limit {
        return None;
    }
    if a.is_empty() || b.is_empty() {
        return Some(a.len() + b.len());
    }
    let limit = limit.checked_sub(1)?;
    let swapped = a.len() > 1 && b.len() > 1 && a[0] == b[1] && a[1] == b[0];
    let edits = [(1, 1), (1, 0), (0, 1)].into_iter().chain(swapped.then_some((2, 2)));
    edits.filter_map(|(i, j)| distance(&a[i..], &b[j..], limit)).min().map(|rest| rest + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_nearest_word() {
        let words = ["amount", "account", "load_uint", "x"];
        assert_eq!(most_similar("amuont", words), Some("amount"));
        assert_eq!(most_similar("acount", words), Some("amount"));
        assert_eq!(most_similar("loadUint", words), Some("load_uint"));
        assert_eq!(most_similar("y", words), None);
        assert_eq!(most_similar("balance", words), None);
    }

    #[test]
    fn quotes_stay_short_and_printable() {
        assert_eq!(shown("a\u{1b}b"), "a\\u{1b}b");
        assert_eq!(shown(&"é".repeat(500)).chars().count(), LONGEST_QUOTE + 1);
    }
}
