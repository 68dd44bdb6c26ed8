//! Names for fields, from the variables that hold their values.

use super::outline::Claim;
use crate::{
    collections::{Map, Set},
    layout::{
        Field, FieldType,
        trace::{Access, Encoding, NameSource, Position, Read, Varying},
    },
    syntax::{Name, Names},
};

/// Identifies a field within its cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum FieldKey {
    /// Where its bits start and end.
    Bits((u16, u16), (u16, u16)),
    Ref(u16),
    Rest(Position),
}

impl FieldKey {
    pub(super) fn of(at: Position, form: Encoding) -> Self {
        match form {
            Encoding::Ref | Encoding::Varying(Varying::MaybeRef) => Self::Ref(at.refs),
            _ => Self::Bits(at.bits(), at.after(form).bits()),
        }
    }
}

/// A name that the source gives a field.
struct NameCandidate {
    name: Name,
    /// The best of the ways in which it is given.
    naming: NameSource,
    votes: usize,
}

/// The most names that are weighed for one field.
const MOST_CANDIDATES: usize = 16;

#[derive(Default)]
pub(super) struct NameCandidates {
    by_field: Map<FieldKey, Vec<NameCandidate>>,
    /// The names of [`NameSource::Alias`], which get no votes.
    aliases: Map<FieldKey, Vec<Name>>,
    last_saved: Option<Name>,
}

impl NameCandidates {
    pub(super) fn add_read(&mut self, read: &Read) {
        let key = match read.access {
            Access::Load(form) | Access::Peek(form) => FieldKey::of(read.cursor.at, form),
            _ => FieldKey::Rest(read.cursor.at),
        };
        read.names.iter().for_each(|&(naming, name)| self.add(key, naming, name));
    }

    pub(super) fn add_saved(&mut self, key: FieldKey, name: Option<Name>) {
        self.last_saved = name;
        name.into_iter().for_each(|name| self.add(key, NameSource::Saver, name));
    }

    fn add(&mut self, key: FieldKey, naming: NameSource, name: Name) {
        if naming == NameSource::Alias {
            let aliases = self.aliases.entry(key).or_default();
            if aliases.len() < MOST_CANDIDATES && !aliases.contains(&name) {
                aliases.push(name);
            }
            return;
        }
        let candidates = self.by_field.entry(key).or_default();
        if let Some(known) = candidates.iter_mut().find(|it| it.name == name) {
            (known.naming, known.votes) = (known.naming.min(naming), known.votes + 1);
        } else if candidates.len() < MOST_CANDIDATES {
            candidates.push(NameCandidate { name, naming, votes: 1 });
        }
    }

    fn best(&self, key: FieldKey) -> Option<&NameCandidate> {
        self.by_field.get(&key)?.iter().min_by_key(|it| (it.naming, std::cmp::Reverse(it.votes)))
    }

    /// The variables that hold a field, besides the one that names it and those of helpers.
    pub(super) fn aliases(&self, key: FieldKey) -> impl Iterator<Item = Name> {
        let best = self.best(key).map(|it| it.name);
        let candidates = self.by_field.get(&key).into_iter().flatten();
        let others = candidates.filter(|it| it.naming != NameSource::Helper).map(|it| it.name);
        let assigned = self.aliases.get(&key).into_iter().flatten().copied();
        others.chain(assigned).filter(move |&name| Some(name) != best)
    }

    /// The usual name of the variable that receives a field.
    pub(super) fn loaded_as(&self, key: FieldKey) -> Option<Name> {
        self.best(key).filter(|it| it.naming == NameSource::Receiver).map(|it| it.name)
    }

    /// Whether any variable that receives the field has this name.
    pub(super) fn is_loaded_as(&self, key: FieldKey, name: Name) -> bool {
        let mut candidates = self.by_field.get(&key).into_iter().flatten();
        candidates.any(|it| it.name == name && it.naming == NameSource::Receiver)
    }

    /// The name that a claim has for its field. The latest writer's claim has a name of its own.
    pub(super) fn of_side(&self, claim: &Claim, is_latest: bool) -> Option<Name> {
        let key = FieldKey::of(claim.at, claim.form);
        match (claim.by_writer, is_latest) {
            (true, true) => self.last_saved,
            (true, false) => self.best(key).map(|it| it.name),
            (false, _) => self.loaded_as(key),
        }
    }

    /// A field's name, which may be empty or taken, and the FunC name that it comes from.
    pub(super) fn choose(&self, key: FieldKey, names: &Names) -> Option<(String, String)> {
        let NameCandidate { name, naming, .. } = *self.best(key)?;
        let variable = names.text(name);
        let stem = variable.strip_prefix("get_").filter(|_| naming == NameSource::Getter);
        Some((identifier(stem.unwrap_or(variable)), variable.to_owned()))
    }
}

/// The ASCII letters and digits of a name, in snake case.
pub(crate) fn identifier(name: &str) -> String {
    let mut snake = String::new();
    let mut previous = '_';
    for c in name.chars() {
        let is_after_gap = !previous.is_ascii_alphanumeric();
        let starts_word = is_after_gap || (c.is_ascii_uppercase() && previous.is_ascii_lowercase());
        if c.is_ascii_alphanumeric() {
            snake.extend((starts_word && !snake.is_empty()).then_some('_'));
            snake.push(c.to_ascii_lowercase());
        }
        previous = c;
    }
    if snake.starts_with(|c: char| c.is_ascii_digit()) { format!("field_{snake}") } else { snake }
}

/// Gives each field a name of its own. One with none, or with that of an earlier one, gets its
/// number among the fields added to it.
pub(super) fn make_unique(fields: &mut [Field]) {
    let mut leaves = Vec::new();
    let mut groups = Vec::new();
    collect(fields, &mut leaves, &mut groups);
    // A nested cell's name is seldom seen, so the fields in it choose first.
    leaves.extend(groups);
    let mut owners = Map::default();
    for (index, (name, _)) in leaves.iter().enumerate().filter(|(_, (name, _))| !name.is_empty()) {
        owners.entry(name.to_string()).or_insert(index);
    }
    let mut taken: Set<_> = owners.keys().cloned().collect();
    for (index, (name, stem)) in leaves.into_iter().enumerate() {
        if owners.get(name) != Some(&index) {
            *name = format!("{}_{index}", if name.is_empty() { stem } else { name.as_str() });
            while !taken.insert(name.clone()) {
                name.push('_');
            }
        }
    }
}

/// A field's name, and the stem of the name to give it if it has none.
type NameSlot<'a> = (&'a mut String, &'static str);

fn collect<'a>(
    fields: &'a mut [Field],
    leaves: &mut Vec<NameSlot<'a>>,
    groups: &mut Vec<NameSlot<'a>>,
) {
    for Field { name, ty, .. } in fields {
        match ty {
            FieldType::Tail { fields, .. } => {
                leaves.push((name, "tail"));
                collect(fields, leaves, groups);
            }
            FieldType::Nested(inner) => {
                groups.push((name, "cell"));
                collect(inner, leaves, groups);
            }
            FieldType::Rest if name.is_empty() => {
                name.push_str("rest");
                leaves.push((name, "rest"));
            }
            _ => leaves.push((name, "field")),
        }
    }
}
