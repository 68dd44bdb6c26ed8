//! The tag of a constructor that has none written.
//!
//! TL-B takes the CRC-32 of the declaration. Half of all contracts use that with its top bit cleared
//! or set, and some use neither, so any fixed choice would lose somebody's message. The contract's own
//! constant settles it, or else the user does.

use super::tags::{OP_BITS, namesakes, ops, tag_for};
use crate::{
    Fallible, Tag, codes,
    syntax::{Declaration, on_one_line},
};
use func_compiler::{Diagnostic, Interface, SourceMap};
use std::str::FromStr;

const TOP_BIT: u32 = 1 << 31;

/// How an omitted tag follows from the CRC-32 of its declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TagRule {
    /// `crc32`: as it is.
    Plain,
    /// `crc32_query`: with the top bit cleared.
    Query,
    /// `crc32_response`: with the top bit set.
    Response,
}

impl FromStr for TagRule {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "crc32" => Ok(Self::Plain),
            "crc32_query" => Ok(Self::Query),
            "crc32_response" => Ok(Self::Response),
            _ => {
                Err("the rules for omitted tags are `crc32`, `crc32_query`, which clears the top \
                      bit, and `crc32_response`, which sets it")
            }
        }
    }
}

impl TagRule {
    fn apply(self, checksum: u32) -> u128 {
        u128::from(match self {
            Self::Plain => checksum,
            Self::Query => checksum & !TOP_BIT,
            Self::Response => checksum | TOP_BIT,
        })
    }
}

/// What can tell an omitted tag.
pub(crate) struct OmittedTags<'a> {
    pub(crate) sources: &'a SourceMap,
    pub(crate) contract: Option<&'a Interface>,
    pub(crate) rule: Option<TagRule>,
}

impl OmittedTags<'_> {
    /// A declaration's tag, whether it is written or not.
    pub(crate) fn tag_of(&self, declaration: &Declaration<'_>) -> Fallible<Tag> {
        let name = declaration.name;
        // An anonymous constructor is the only one whose omitted tag has an agreed meaning.
        if declaration.tag.is_some() || name.text == "_" {
            return Ok(declaration.tag.clone().unwrap_or_default());
        }
        let text = checksummed_text(self.sources.text(declaration.span));
        let crc = crc::Crc::<u32, crc::NoTable>::new(&crc::CRC_32_ISO_HDLC);
        let checksum = crc.checksum(text.as_bytes());
        let choices = [TagRule::Query, TagRule::Response].map(|rule| rule.apply(checksum));
        let error = || {
            Diagnostic::error(codes::OMITTED_TAG, name.span, format!("`{}` has no tag", name.text))
        };

        // A constant of the same name is the one that is meant, whatever its value.
        let mut constants = self.contract.map_or(Vec::new(), |it| namesakes(name.text, it));
        if constants.is_empty() {
            let all = self.contract.into_iter().flat_map(ops);
            constants.extend(all.filter(|op| choices.contains(&op.value)));
        }
        let is_used = |value: &u128| constants.iter().any(|op| op.value == *value);
        let by_rule = self.rule.map(|rule| rule.apply(checksum));
        let value = match (choices.each_ref().map(is_used), constants.first()) {
            ([true, false], _) => Some(choices[0]),
            ([false, true], _) => Some(choices[1]),
            ([true, true], _) => by_rule,
            (_, None) if text.contains(['{', '[', '?', '+', '*', '~']) && by_rule.is_some() => {
                let note = "tools compute different checksums of a declaration with braces, brackets \
                            or operators, so `omitted_tags` does not apply";
                let help = "write the op code that the contract uses, or `$_` for no tag";
                return Err(error().with_note(note).with_help(help).into());
            }
            (_, None) => by_rule,
            (_, Some(op)) => {
                let len = self.contract.and_then(|it| it.op).map_or(OP_BITS, |op| op.bits.into());
                let advice = format!("use the value of `{}`", op.constant.name);
                return Err(error()
                    .with_related(op.constant.span(), "this constant is not its checksum")
                    .with_fix(advice, name.span.after(), tag_for(op.value, len).to_string())
                    .into());
            }
        };
        value.map(|value| Tag::of(value, OP_BITS)).ok_or_else(|| {
            let [query, response] = choices.map(|choice| Tag::of(choice, OP_BITS));
            let help = format!(
                "write the op code that the contract uses, or `$_` for no tag; by its checksum, a \
                 query would have `{query}` and a response `{response}`. To take every such tag from \
                 its checksum, set the option `omitted_tags` to \"crc32\", \"crc32_query\" or \
                 \"crc32_response\""
            );
            error().with_note("tools disagree on the tag that is meant").with_help(help).into()
        })
    }
}

/// A declaration as the standards give it to CRC-32: on one line, and without parentheses.
fn checksummed_text(declaration: &str) -> String {
    let text = on_one_line(declaration).replace(['(', ')'], " ").replace('=', " = ");
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    text.replace(" :", ":").replace(": ", ":").replace("^ ", "^")
}
