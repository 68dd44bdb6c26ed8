//! The kinds of diagnostics about schemas.

use func_compiler::Code;

pub(crate) const SYNTAX: Code = Code::foreign("tlb_syntax", "The text is not TL-B.");
pub(crate) const NAME: Code = Code::foreign("tlb_name", "A name is undefined, or defined twice.");
pub(crate) const TYPE: Code =
    Code::foreign("tlb_type", "A type or a number stands where it cannot.");
pub(crate) const UNSUPPORTED: Code =
    Code::foreign("tlb_unsupported", "The schema uses a part of TL-B that has no Rust form here.");
pub(crate) const SKIPPED: Code =
    Code::foreign("tlb_skipped", "A declaration has no Rust form here, and is left out.");
pub(crate) const AMBIGUOUS: Code =
    Code::foreign("tlb_ambiguous", "Some cell could be read in two ways.");
pub(crate) const OMITTED_TAG: Code = Code::foreign(
    "omitted_tag",
    "A constructor has no tag, and tools disagree on what that means.",
);
pub(crate) const STORAGE_MISMATCH: Code =
    Code::foreign("storage_mismatch", "The storage type is not what the contract loads.");
pub(crate) const STORAGE_UNCHECKED: Code = Code::foreign(
    "storage_unchecked",
    "Only a part of the storage type could be compared with the contract.",
);
pub(crate) const MESSAGE_MISMATCH: Code =
    Code::foreign("message_mismatch", "A message is not what the handler of its op reads.");
pub(crate) const SHORT_TAG: Code =
    Code::foreign("short_tag", "A message's tag has fewer bits than an op code.");
pub(crate) const TAG_MISMATCH: Code =
    Code::foreign("tag_mismatch", "A tag differs from the contract's constant of the same name.");

/// The diagnostics that `allow` and `deny` can name.
pub const LINTS: [Code; 6] =
    [STORAGE_MISMATCH, STORAGE_UNCHECKED, MESSAGE_MISMATCH, SHORT_TAG, TAG_MISMATCH, SKIPPED];
