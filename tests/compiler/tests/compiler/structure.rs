//! The compiler's modules keep their order, and its types their one meaning each.

use crate::assert_none;
use func_compiler_tests::{entries, read, repository, stem};
use std::path::{Path, PathBuf};

/// A module may use those of earlier rows. Within a row, it may use those to its left.
const ORDER: &[&[&str]] = &[
    &["arena", "collections", "checksum", "entry", "limits", "number", "release"],
    &["source", "placement", "diagnostic", "cell"],
    &["tvm"],
    &["syntax"],
    &["check"],
    &["frontend"],
    &["ir"],
    &["analysis"],
    &["stack"],
    &["writer"],
    &["fift"],
    &["assemble"],
    &["asm"],
    &["layout", "interface", "lint"],
    &["code_map"],
    &["optimize"],
    &["contract"],
];

/// These know the compiler's options and call each other. Nothing else may use them.
const TOP: &[&str] = &["compiler", "recipe", "pipeline", "mutation", "lib"];

pub(crate) fn rust_files(path: &Path) -> Vec<PathBuf> {
    match path.is_dir() {
        true => entries(path).iter().flat_map(|entry| rust_files(entry)).collect(),
        false => vec![path.to_owned()],
    }
}

/// The words and marks of a file, without its comments, strings and unit tests.
pub(crate) fn words(file: &Path) -> Vec<String> {
    if file.iter().rev().take(2).any(|part| part == "tests" || part == "tests.rs") {
        return Vec::new();
    }
    let text = read(file);
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut words = Vec::new();
    flatten(code.parse().unwrap(), &mut words);
    words
}

fn flatten(tokens: proc_macro2::TokenStream, words: &mut Vec<String>) {
    for token in tokens {
        match token {
            proc_macro2::TokenTree::Group(group) => {
                words.push("{".into());
                flatten(group.stream(), words);
                words.push("}".into());
            }
            other => words.push(other.to_string()),
        }
    }
}

/// The first name of each path that starts at the crate's root, in a file `depth` modules deep.
pub(crate) fn roots_used(words: &[String], depth: usize) -> Vec<&str> {
    let to_root = ["super", ":", ":"].repeat(depth);
    let mut used = Vec::new();
    for start in 0..words.len() {
        let starts = |prefix: &[&str]| words[start..].iter().take(prefix.len()).eq(prefix);
        let rest = match () {
            _ if starts(&["crate", ":", ":"]) => &words[start + 3..],
            _ if starts(&to_root) => &words[start + to_root.len()..],
            _ => continue,
        };
        let mut nesting = 0;
        for (index, word) in rest.iter().enumerate() {
            let is_first = index == 0 || (nesting == 1 && ["{", ","].contains(&&*rest[index - 1]));
            match word.as_str() {
                "{" => nesting += 1,
                "}" => nesting -= 1,
                name if is_first => used.push(name),
                _ => {}
            }
            if nesting == 0 {
                break;
            }
        }
    }
    used
}

#[test]
fn paths_are_followed_to_the_root() {
    let mut words = Vec::new();
    let code = "use crate::{a::{b, c}, d}; use super::e; fn f() { super::super::g::h(crate::I) }";
    flatten(code.parse().unwrap(), &mut words);
    assert_eq!(roots_used(&words, 2), ["a", "d", "g", "I"]);
}

#[test]
fn no_module_uses_a_later_one() {
    let source = repository("func-compiler/src");
    let rank = |module: &str| ORDER.iter().copied().flatten().position(|it| *it == module);
    let mut faults = Vec::new();
    for entry in entries(&source).iter().filter(|entry| !TOP.contains(&stem(entry).as_str())) {
        let module = stem(entry);
        let own = rank(&module).unwrap_or_else(|| panic!("give `{module}` a place in ORDER"));
        for file in rust_files(entry) {
            let path = file.strip_prefix(&source).unwrap();
            let depth = path.iter().filter(|part| *part != "mod.rs").count();
            // A name that lib.rs re-exports has no rank: it would hide where it comes from.
            for used in roots_used(&words(&file), depth) {
                if rank(used).is_none_or(|rank| rank > own) {
                    faults.push(format!("{} uses `crate::{used}`", path.display()));
                }
            }
        }
    }
    assert_none(&faults);
}
