//! A schema's tags against the contract's op codes.

use crate::{
    Constructor, Schema, Tag, Type, codes,
    syntax::{Declaration, on_one_line},
};
use func_compiler::{Constant, ConstantValue, Diagnostic, Interface, SourceMap};

/// The width of an op code, by convention.
const OP_BITS: usize = 32;

/// A constant that could be a tag.
#[derive(Clone, Copy)]
struct Op<'a> {
    constant: &'a Constant,
    value: u128,
}

fn ops(contract: &Interface) -> impl Iterator<Item = Op<'_>> {
    contract.constants.iter().filter_map(|constant| match &constant.value {
        ConstantValue::Int(bytes) if bytes.len() <= 16 && bytes.first() < Some(&0x80) => {
            let value = bytes.iter().fold(0, |value, &byte| value << 8 | u128::from(byte));
            Some(Op { constant, value })
        }
        _ => None,
    })
}

/// A name without its style, so that `op::burn_all`, `OP_BURN_ALL` and `burnAll` are the same.
fn essence(name: &str) -> String {
    let name = name.to_ascii_lowercase();
    let mut words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
    let first = words.next().filter(|it| !matches!(*it, "op" | "ops" | "opcode" | "opcodes"));
    first.into_iter().chain(words).collect()
}

fn namesakes<'a>(name: &str, contract: &'a Interface) -> Vec<Op<'a>> {
    let name = essence(name);
    ops(contract).filter(|op| !name.is_empty() && essence(&op.constant.name) == name).collect()
}

/// The tag for a value: `len` bits, or more if it needs them.
fn tag_for(value: u128, len: usize) -> Tag {
    let needed = (u128::BITS - value.leading_zeros()) as usize;
    Tag::of(value, if needed > len { needed.next_multiple_of(OP_BITS) } else { len })
}

/// The error for a named constructor without a tag.
///
/// TL-B would take the CRC-32 of the declaration. Half of all contracts use that with its top bit
/// cleared, and some use neither, so any choice would lose somebody's message.
pub(crate) fn omitted_tag(
    declaration: &Declaration<'_>,
    sources: &SourceMap,
    contract: Option<&Interface>,
) -> Diagnostic {
    let name = declaration.name;
    let error =
        Diagnostic::error(codes::OMITTED_TAG, name.span, format!("`{}` has no tag", name.text))
            .with_note("tools disagree on the tag that is meant, so it must be written");
    let text = on_one_line(sources.text(declaration.span)).replace(['(', ')'], "");
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let checksum =
        crc::Crc::<u32, crc::NoTable>::new(&crc::CRC_32_ISO_HDLC).checksum(text.as_bytes());
    let guesses = [checksum & !(1 << 31), checksum | 1 << 31].map(u128::from);

    let op = contract.and_then(|contract| {
        let by_name = namesakes(name.text, contract).first().copied();
        by_name.or_else(|| ops(contract).find(|op| guesses.contains(&op.value)))
    });
    let Some(op) = op else {
        let [query, response] = guesses.map(|guess| Tag::of(guess, OP_BITS));
        return error.with_help(format!(
            "write the op code that the contract uses, or `$_` for no tag; by its checksum, a query \
             would have `{query}` and a response `{response}`"
        ));
    };
    let len = contract.and_then(|it| it.op).map_or(OP_BITS, |op| op.bits.into());
    let (tag, advice) =
        (tag_for(op.value, len), format!("use the value of `{}`", op.constant.name));
    let error = error.with_related(op.constant.span(), "the contract has this constant");
    error.with_fix(advice, name.span.after(), tag.to_string())
}

/// Warns of each tag that the contract seems not to use as written.
pub fn check_tags(
    schema: &Schema,
    storage: Option<usize>,
    contract: &Interface,
) -> Vec<Diagnostic> {
    let types = schema.types.iter().enumerate().filter(|(index, _)| Some(*index) != storage);
    let constructors = types.flat_map(|(_, ty)| ty.constructors.iter().map(move |it| (ty, it)));
    constructors.filter_map(|(ty, constructor)| check_tag(ty, constructor, contract)).collect()
}

fn check_tag(ty: &Type, constructor: &Constructor, contract: &Interface) -> Option<Diagnostic> {
    let (tag, len) = (&constructor.tag, constructor.tag.0.len());
    // A tag that is no whole number of digits tells a few cases apart, and is no op code.
    let value = tag.value().filter(|_| len > 0 && len % 4 == 0)?;
    let name = constructor.name.as_deref().unwrap_or("_");
    let namesakes = namesakes(name, contract);
    let fix = |warning: Diagnostic, tag: Tag| {
        warning.with_fix(format!("write `{tag}`"), constructor.span, format!("{name}{tag}"))
    };
    let op = contract.op.filter(|op| {
        let bits = usize::from(op.bits);
        let has_full_tags = ty.constructors.iter().any(|it| it.tag.0.len() == bits);
        len < bits && (has_full_tags || !namesakes.is_empty() || is_internal_message(&ty.name))
    });
    if let Some(other) = namesakes.first().filter(|_| namesakes.iter().all(|it| it.value != value))
    {
        let Op { constant, value } = *other;
        let message =
            format!("`{name}` has the tag `{tag}`, but `{}` is {value:#x}", constant.name);
        let warning = Diagnostic::warning(codes::TAG_MISMATCH, constructor.span, message)
            .with_related(constant.span(), "the contract's constant");
        return Some(fix(warning, tag_for(value, op.map_or(len, |op| op.bits.into()))));
    }
    let op = op?;
    let message = format!("the tag `{tag}` has {len} bits, but the contract reads {}", op.bits);
    let warning = Diagnostic::warning(codes::SHORT_TAG, constructor.span, message)
        .with_related(op.span, "the op code is read here")
        .with_note("each digit of a tag is 4 bits, a leading zero too");
    Some(fix(warning, Tag::of(value, op.bits.into())))
}

/// Whether a type's name suggests the body of an internal message.
fn is_internal_message(name: &str) -> bool {
    let endings = ["Msg", "Message", "Body", "Op"];
    !name.starts_with("Ext") && endings.iter().any(|ending| name.ends_with(ending))
}
