//! What else a word may mean that looks like several tokens without their spaces.

use super::{Parser, glued::is_strong};
use crate::{
    diagnostic::wording::{Letters, most_similar},
    syntax::Name,
};

/// Whether a text has a hyphen as names have, such as `max-fee`, and not only as `x-1` has.
pub(crate) fn is_hyphenated(text: &str) -> bool {
    text.as_bytes().windows(3).any(|around| {
        matches!(around, [left, b'-', right] if left.is_ascii_alphanumeric() && right.is_ascii_alphabetic())
    })
}

/// Every name that the program declares.
#[derive(Debug, Default)]
pub(super) struct DeclaredNames {
    all: Vec<(Name, Letters)>,
    /// Those with a character that is usually an operator.
    with_operators: Vec<(Name, Letters)>,
    any_is_hyphenated: bool,
}

impl Parser<'_> {
    /// For an error that nobody sees, no name is worth a look.
    fn declared_names(&self) -> Option<&DeclaredNames> {
        let hindsight = self.hindsight.filter(|it| !it.is_trial && !self.errors.is_full())?;
        Some(hindsight.declared_names.get_or_init(|| {
            let mut declared = DeclaredNames::default();
            for name in self.names.all().filter(|&name| hindsight.is_declared(name)) {
                let text = self.names.text(name);
                let entry = (name, Letters::of(text));
                declared.all.push(entry);
                declared.with_operators.extend(text.contains(is_strong).then_some(entry));
                declared.any_is_hyphenated |= is_hyphenated(text);
            }
            declared
        }))
    }

    /// A declared name that the word, or a stretch of it such as `max-fee` in `a+max-fee`, may be a
    /// slip for.
    pub(super) fn name_resembling(&self, word: &str) -> Option<&str> {
        let declared = self.declared_names()?;
        let is_weak = |c: char| "-?:".contains(c);
        let stretches = word.split(is_strong).filter(|it| it.contains(is_weak) && *it != word);
        std::iter::once(word).chain(stretches).find_map(|stretch| {
            let parts = Vec::from_iter(stretch.split(|c| is_strong(c) || is_weak(c)));
            let operators = Vec::from_iter(stretch.chars().filter(|&c| is_strong(c)));
            // Nobody slips from `x` to `x-1`, nor from `x1` to `x+1`.
            let is_candidate =
                |name: &&str| operators.iter().all(|&c| name.contains(c)) && !parts.contains(name);
            let names = if operators.is_empty() { &declared.all } else { &declared.with_operators };
            let is_near = Letters::near(stretch);
            let near = names.iter().filter(|it| is_near(it.1)).map(|it| self.names.text(it.0));
            most_similar(stretch, near.filter(is_candidate))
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
            || (parts.windows(3).any(is_like_a_name)
                && self.declared_names().is_some_and(|it| it.any_is_hyphenated))
    }
}
