//! FunC's names as Rust's. These rules are a promise to users: changing one breaks their code.

use proc_macro2::{Ident, Span};
use std::collections::{HashMap, HashSet};

/// Keywords of any edition that a raw identifier can spell.
const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn",
    "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let",
    "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return",
    "static", "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use",
    "virtual", "where", "while", "yield",
];

/// The ASCII letters and digits of a name, in snake_case. It is empty if there are none.
pub(crate) fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    for word in name.split(|c: char| !c.is_ascii_alphanumeric()).map(str::as_bytes) {
        for (index, &byte) in word.iter().enumerate() {
            // A capital starts a word, except within a run of them: `getNFTData` is get, NFT, Data.
            let starts_word = index == 0
                || byte.is_ascii_uppercase()
                    && (follows_lowercase(&word[..index])
                        || word.get(index + 1).is_some_and(u8::is_ascii_lowercase));
            if starts_word && (!snake.is_empty() || byte.is_ascii_digit()) {
                snake.push('_');
            }
            snake.push(byte.to_ascii_lowercase().into());
        }
    }
    if matches!(&*snake, "crate" | "self" | "super") { snake + "_" } else { snake }
}

/// Digits go with the letters before them.
fn follows_lowercase(before: &[u8]) -> bool {
    before.iter().rfind(|byte| !byte.is_ascii_digit()).is_some_and(u8::is_ascii_lowercase)
}

pub(crate) fn pascal_case(snake: &str) -> String {
    let words = snake.split('_').filter(|word| !word.is_empty());
    let pascal: String = words.map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect();
    if pascal.starts_with(|c: char| c.is_ascii_digit()) { format!("_{pascal}") } else { pascal }
}

pub(crate) fn ident(name: &str) -> Ident {
    if KEYWORDS.contains(&name) {
        Ident::new_raw(name, Span::call_site())
    } else {
        Ident::new(name, Span::call_site())
    }
}

/// One of several items that share a namespace.
pub(crate) struct Claim<'a> {
    /// The name in the source.
    pub(crate) written: &'a str,
    /// That name in Rust's style; empty if nothing is left of it.
    pub(crate) wanted: String,
    /// What sets the item apart, if it loses its name or has none.
    pub(crate) suffix: String,
}

/// Gives distinct names. Of the items that want one name, it goes to the one that is spelled just
/// so, else to the first. The others add their suffix, and those with no name add it to `unnamed`.
pub(crate) fn resolve(claims: &[Claim<'_>], unnamed: &str) -> Vec<String> {
    let mut owners = HashMap::new();
    for exact in [true, false] {
        for (index, claim) in claims.iter().enumerate() {
            if !claim.wanted.is_empty() && (claim.written == claim.wanted) == exact {
                owners.entry(claim.wanted.as_str()).or_insert(index);
            }
        }
    }
    let mut taken: HashSet<String> = owners.keys().map(|&name| name.to_owned()).collect();
    let name = |(index, claim): (usize, &Claim<'_>)| {
        if owners.get(claim.wanted.as_str()) == Some(&index) {
            return claim.wanted.clone();
        }
        let stem =
            if claim.wanted.is_empty() { unnamed } else { claim.wanted.trim_end_matches('_') };
        let mut name = format!("{stem}_{}", claim.suffix);
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        name
    };
    claims.iter().enumerate().map(name).collect()
}

/// Names parameters or fields, whose suffix is their position.
pub(crate) fn by_position<'a>(
    written: impl Iterator<Item = Option<&'a str>>,
    unnamed: &str,
) -> Vec<Ident> {
    let claim = |(index, written): (usize, Option<&'a str>)| {
        let written = written.unwrap_or_default();
        Claim { written, wanted: snake_case(written), suffix: index.to_string() }
    };
    let claims: Vec<_> = written.enumerate().map(claim).collect();
    resolve(&claims, unnamed).iter().map(|name| ident(name)).collect()
}

/// The Rust name of each get-method, without any `r#`. The suffix in a clash is the method's id.
pub fn of_methods(methods: &[func_compiler::GetMethod]) -> Vec<String> {
    let claims = methods.iter().map(|method| Claim {
        written: &method.name,
        wanted: snake_case(&method.name),
        suffix: method.id.to_string().replace('-', "minus_"),
    });
    resolve(&claims.collect::<Vec<_>>(), "method")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_become_snake_case() {
        for (written, snake) in [
            ("processed?", "processed"),
            ("cl::typeOf", "cl_type_of"),
            ("%getA", "get_a"),
            ("getNFTData", "get_nft_data"),
            ("sha256Hash", "sha256_hash"),
            ("getV2R1", "get_v2r1"),
            ("OP_V4R2", "op_v4r2"),
            ("__get__x'", "get_x"),
            ("2dup", "_2dup"),
            ("Self", "self_"),
            ("имя", ""),
        ] {
            assert_eq!(snake_case(written), snake);
        }
        assert_eq!(pascal_case("get_a_1"), "GetA1");
        assert_eq!(pascal_case("_2dup"), "_2dup");
    }

    #[test]
    fn clashes_leave_the_exact_or_first_name_alone() {
        let written = ["a?", "a", "bB", "b::b", "a_0", "?", "mod", "self", "Self"];
        let names = by_position(written.into_iter().map(Some), "arg");
        let names: Vec<_> = names.iter().map(Ident::to_string).collect();
        assert_eq!(
            names,
            ["a_0_", "a", "b_b", "b_b_3", "a_0", "arg_5", "r#mod", "self_", "self_8"]
        );
    }
}
