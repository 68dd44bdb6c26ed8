//! Reads TL-B, the language in which TON describes cells, and checks it against a FunC contract.
//!
//! This is a library behind `func-macros` and `func-build`. Use those: its own API may change in any
//! release.
//!
//! ```
//! use func_compiler::{Origin, SourceMap};
//!
//! let text = "ping#00000001 id:uint64 = Message;  pong#00000002 = Message;";
//! let mut sources = SourceMap::default();
//! let file = sources.add_foreign("ops.tlb".into(), text.into(), Origin::Text);
//!
//! let schema = func_tlb::read(&sources, &[file], None, None).expect("the schema is valid");
//! assert_eq!(schema.types[0].constructors[1].tag.to_string(), "#00000002");
//! ```
//!
//! # Terms
//!
//! A schema is a list of *declarations*. In `ping#00000001 id:uint64 = Message;`, `ping` is a
//! *constructor* of the *type* `Message`. Its cells start with the bits of its *tag*, and go on with
//! its *fields*. A field's *format* is what stands after the colon. A type may have *parameters*, as
//! `Maybe X` has, and a *nat* is a natural number that the schema computes with, such as a width.
//!
//! | Module | Job |
//! |---|---|
//! | `syntax` | text to declarations, with no regard to meaning |
//! | `check` | declarations to a [`Schema`], in which every name is resolved and every cell has one reading |
//! | `contract` | a schema against a contract's storage, handlers and op codes; inferred layouts as a schema |

mod check;
mod codes;
mod contract;
mod schema;
mod syntax;
mod tag;

pub use codes::LINTS;
pub use contract::{
    Body, Source, StorageCheck, TagRule, bodies, check_messages, check_storage, check_tags,
    misspelt_storage,
};
pub use schema::*;
pub use tag::Tag;

use func_compiler::{Diagnostic, Interface, SourceMap, Span};

/// The result of a step that stops at its first error.
type Fallible<T> = Result<T, Box<Diagnostic>>;

/// After so many errors, the text is probably no schema at all.
const MAX_ERRORS: usize = 100;

/// Reads `files`, each a whole text of `sources`, as one schema.
///
/// A tag that is left out comes from the constants of `contract`, or else by `rule`.
pub fn read(
    sources: &SourceMap,
    files: &[Span],
    contract: Option<&Interface>,
    rule: Option<TagRule>,
) -> Result<Schema, Vec<Diagnostic>> {
    let mut parsed = syntax::Parsed::default();
    for &file in files {
        syntax::parse(sources.text(file), file, &mut parsed);
    }
    if parsed.errors.len() >= MAX_ERRORS {
        return Err(parsed.errors);
    }
    match check::check(&parsed, &contract::OmittedTags { sources, contract, rule }) {
        Ok(schema) if parsed.errors.is_empty() => Ok(schema),
        checked => {
            parsed.errors.extend(checked.err().into_iter().flatten());
            parsed.errors.truncate(MAX_ERRORS);
            Err(parsed.errors)
        }
    }
}
