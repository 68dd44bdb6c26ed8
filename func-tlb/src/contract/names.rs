//! Finds a name of the source that the schema has in another place.
//!
//! ```text
//! the source:   balance   storage::owner   storage::minter
//! the schema:   amount    minter_address   owner_address
//! ```
//!
//! A schema is free to call a field something else, as with `amount`. But here each of the other two
//! fields is more like the schema's name for its neighbour than like the one in its own place.

use func_compiler::{
    Span,
    layout::{Field, FieldType},
};

/// A piece of the schema, and the field that the contract has there.
pub(super) struct Place<'a> {
    pub(super) name: String,
    pub(super) span: Span,
    field: Option<&'a Field>,
    /// The words of the piece's whole path, and of its last part.
    words: [Vec<String>; 2],
    /// The field's variable, which may be empty, and then its aliases. Each has its words, with
    /// its namespace and without.
    variables: Vec<(&'a str, [Vec<String>; 2])>,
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
        let own = field.and_then(|it| it.variable.as_deref()).unwrap_or_default();
        let aliases = field.into_iter().flat_map(|it| &it.aliases).map(String::as_str);
        let variables = std::iter::once(own).chain(aliases).map(|it| (it, forms(it, &[':', '\''])));
        let (words, variables) = (forms(name, &['.']), variables.collect());
        Self { name: name.to_owned(), span, field, words, variables }
    }

    /// How well the schema's name for `other` describes one of the first `count` variables of this
    /// place's field, and which.
    fn likeness(&self, other: &Self, count: usize) -> (Likeness, &'a str) {
        let compare = |ours: &Vec<String>, theirs: &Vec<String>| {
            let has_all = |a: &[String], b: &[String]| b.iter().all(|word| a.contains(word));
            match () {
                _ if ours.is_empty() || theirs.is_empty() => Likeness::None,
                _ if ours.concat() == theirs.concat() => Likeness::Same,
                _ if has_all(ours, theirs) || has_all(theirs, ours) => Likeness::Partial,
                _ => Likeness::None,
            }
        };
        let mut best = (Likeness::None, "");
        for (variable, forms) in self.variables.iter().take(count) {
            for ours in forms {
                best = other
                    .words
                    .iter()
                    .map(|it| (compare(ours, it), *variable))
                    .fold(best, Ord::max);
            }
        }
        best
    }
}

/// A place whose field the schema names at another, that field, its variable, and that other place.
type Misplaced<'p, 'a> = (&'p Place<'a>, &'a Field, &'a str, &'p Place<'a>);

pub(super) fn misplaced<'p, 'a>(places: &'p [Place<'a>]) -> Option<Misplaced<'p, 'a>> {
    // After `owner = next_owner`, an alias would make the wrong order look right.
    misplaced_by(places, 1).or_else(|| misplaced_by(places, usize::MAX))
}

/// Goes by the first `count` variables of each field.
fn misplaced_by<'p, 'a>(places: &'p [Place<'a>], count: usize) -> Option<Misplaced<'p, 'a>> {
    let likeness = |place: &Place<'_>, other: &Place<'_>| place.likeness(other, count).0;
    places.iter().find_map(|place| {
        let field = place.field?;
        // A field may be made of several pieces, and a cell be called after what it holds.
        let is_own = |it: &&Place<'_>| it.field.is_some_and(|it| holds(field, it));
        let own = places.iter().filter(is_own).map(|it| likeness(place, it)).max();
        let own = own.filter(|&own| own < Likeness::Same)?;
        let is_namesake = |other: &&Place<'_>| {
            let (there, others_own) = (likeness(place, other), likeness(other, other));
            let has_moved =
                there == Likeness::Same && own == Likeness::None && others_own == Likeness::None;
            has_moved || (there > own && likeness(other, place) > others_own)
        };
        let namesake = places.iter().find(is_namesake)?;
        Some((place, field, place.likeness(namesake, count).1, namesake))
    })
}

/// Whether `inner` is the field `outer`, or lies in the cell behind it.
fn holds(outer: &Field, inner: &Field) -> bool {
    let fields = match &outer.ty {
        FieldType::Nested(fields) => fields,
        _ => &outer.inside.fields,
    };
    std::ptr::eq(outer, inner) || fields.iter().any(|field| holds(field, inner))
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
