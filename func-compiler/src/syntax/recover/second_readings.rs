//! What else a word may mean that looks like several tokens without their spaces.

use super::{Parser, glued::is_strong};
use crate::diagnostic::wording::most_similar;

/// Whether a text has a hyphen as names have, such as `max-fee`, and not only as `x-1` has.
pub(crate) fn is_hyphenated(text: &str) -> bool {
    text.as_bytes().windows(3).any(|around| {
        matches!(around, [left, b'-', right] if left.is_ascii_alphanumeric() && right.is_ascii_alphabetic())
    })
}

impl Parser<'_> {
    /// Every name that the program declares. For an error that nobody sees, none is worth a look.
    fn declared_names(&self) -> impl Iterator<Item = &str> {
        let hindsight = self.hindsight.filter(|it| !it.is_trial && !self.errors.is_full());
        let names = hindsight
            .into_iter()
            .flat_map(|it| self.names.all().filter(|&name| it.is_declared(name)));
        names.map(|name| self.names.text(name))
    }

    /// A declared name that the word, or a stretch of it such as `max-fee` in `a+max-fee`, may be a
    /// slip for.
    pub(super) fn name_resembling(&self, word: &str) -> Option<&str> {
        let is_weak = |c: char| "-?:".contains(c);
        let stretches = word.split(is_strong).filter(|it| it.contains(is_weak) && *it != word);
        std::iter::once(word).chain(stretches).find_map(|stretch| {
            let parts = Vec::from_iter(stretch.split(|c| is_strong(c) || is_weak(c)));
            let operators = Vec::from_iter(stretch.chars().filter(|&c| is_strong(c)));
            // Nobody slips from `x` to `x-1`, nor from `x1` to `x+1`.
            let is_candidate =
                |name: &&str| operators.iter().all(|&c| name.contains(c)) && !parts.contains(name);
            most_similar(stretch, self.declared_names().filter(is_candidate))
        })
    }

    /// Whether more than spaces may be wrong with the word that has these parts.
    pub(super) fn has_second_reading(&self, parts: &[&str]) -> bool {
        // `10^9` may be a power, and `x=-1` a subtraction, unless it declares `x`.
        let is_reversed = |pair: &[&str]| pair[0] == "=" && pair[1].starts_with('-');
        // Where names have hyphens, `total-fee` may be one whose declaration is missing.
        let is_like_a_name = |it: &[&str]| it[1] == "-" && is_hyphenated(&it.concat());
        parts.contains(&"^")
            || (parts.windows(2).any(is_reversed) && !self.token.kind.is_type())
            || (parts.windows(3).any(is_like_a_name) && self.declared_names().any(is_hyphenated))
    }
}
