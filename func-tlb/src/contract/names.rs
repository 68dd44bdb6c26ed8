//! Finds a name of the source that the schema has in another place.
//!
//! ```text
//! the source:   balance   storage::owner   storage::minter
//! the schema:   amount    minter_address   owner_address
//! ```
//!
//! A schema is free to call a field something else, as with `amount`. But here each of the other two
//! fields is more like the schema's name for its neighbour than like the one in its own place.

use func_compiler::{Span, layout::Field};

/// A piece of the schema, and the field that the contract has there.
pub(super) struct Place<'a> {
    pub(super) name: String,
    pub(super) span: Span,
    field: Option<&'a Field>,
    /// The words of the piece's whole path, and of its last part.
    words: [Vec<String>; 2],
    /// The words of the field's variable, with its namespace and without. It may have none.
    field_words: [Vec<String>; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    None,
    /// One name has all the words of the other, as `owner_address` has those of `owner`.
    Partial,
    Same,
}

impl<'a> Place<'a> {
    pub(super) fn new(name: &str, span: Span, field: Option<&'a Field>) -> Self {
        let forms = |name: &str, separators: &[char]| {
            [words(name), words(name.rsplit(separators).next().unwrap_or(name))]
        };
        let variable = field.and_then(|it| it.variable.as_deref()).unwrap_or_default();
        let (words, field_words) = (forms(name, &['.']), forms(variable, &[':', '\'']));
        Self { name: name.to_owned(), span, field, words, field_words }
    }

    /// How well this place's field is described by the schema's name for `other`.
    fn likeness(&self, other: &Self) -> Likeness {
        let compare = |ours: &Vec<String>, theirs: &Vec<String>| {
            let has_all = |a: &[String], b: &[String]| b.iter().all(|word| a.contains(word));
            match () {
                _ if ours.is_empty() || theirs.is_empty() => Likeness::None,
                _ if ours.concat() == theirs.concat() => Likeness::Same,
                _ if has_all(ours, theirs) || has_all(theirs, ours) => Likeness::Partial,
                _ => Likeness::None,
            }
        };
        let pairs =
            self.field_words.iter().flat_map(|ours| other.words.iter().map(move |it| (ours, it)));
        pairs.map(|(ours, theirs)| compare(ours, theirs)).max().unwrap_or(Likeness::None)
    }
}

/// The first place whose field the schema names at another, with that field and that other place.
pub(super) fn misplaced<'p, 'a>(
    places: &'p [Place<'a>],
) -> Option<(&'p Place<'a>, &'a Field, &'p Place<'a>)> {
    places.iter().find_map(|place| {
        let field = place.field?;
        // A field may be made of several pieces.
        let is_own = |it: &&Place<'_>| it.field.is_some_and(|it| std::ptr::eq(it, field));
        let own = places.iter().filter(is_own).map(|it| place.likeness(it)).max();
        let own = own.filter(|&own| own < Likeness::Same)?;
        let is_namesake = |other: &&Place<'_>| {
            let (there, others_own) = (place.likeness(other), other.likeness(other));
            let has_moved =
                there == Likeness::Same && own == Likeness::None && others_own == Likeness::None;
            has_moved || (there > own && other.likeness(place) > others_own)
        };
        Some((place, field, places.iter().find(is_namesake)?))
    })
}

/// The words of a name in snake or camel case, in lower case.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for c in name.chars() {
        if c.is_uppercase() && previous.is_lowercase() {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c.to_ascii_lowercase() } else { ' ' });
        previous = c;
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}
