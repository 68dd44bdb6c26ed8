//! A schema's tags against the contract's op codes, and against the convention that those have 32 bits.

use super::bodies::{is_named_message, possible_messages};
use crate::{Constructor, Field, Schema, Tag, Type, codes};
use func_compiler::{Constant, ConstantValue, Diagnostic, Interface, layout::Handler};
use std::collections::HashSet;

/// The width of an op code, by convention.
pub(super) const OP_BITS: usize = 32;

/// A constant that could be a tag.
#[derive(Clone, Copy)]
pub(super) struct Op<'a> {
    pub(super) constant: &'a Constant,
    pub(super) value: u128,
}

pub(super) fn ops(contract: &Interface) -> impl Iterator<Item = Op<'_>> {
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

pub(super) fn namesakes<'a>(name: &str, contract: &'a Interface) -> Vec<Op<'a>> {
    let name = essence(name);
    ops(contract).filter(|op| !name.is_empty() && essence(&op.constant.name) == name).collect()
}

/// The tag for a value: `len` bits, or more if it needs them.
pub(super) fn tag_for(value: u128, len: usize) -> Tag {
    let needed = (u128::BITS - value.leading_zeros()) as usize;
    Tag::of(value, if needed > len { needed.next_multiple_of(OP_BITS) } else { len })
}

/// Warns of each tag that seems not to be meant as written, or not to be what the contract uses.
pub fn check_tags(
    schema: &Schema,
    storage: Option<usize>,
    contract: Option<&Interface>,
) -> Vec<Diagnostic> {
    let types = schema.types.iter().enumerate().filter(|(index, _)| Some(*index) != storage);
    let has_op_codes = types.clone().any(|(_, ty)| with_tag_of(OP_BITS, ty).is_some());
    let mut warnings = Vec::new();
    let whole_cells: HashSet<_> =
        possible_messages(schema, storage).into_iter().map(|it| it.0).collect();
    for (index, ty) in types {
        let op_bits = contract.and_then(|it| it.op).map(|op| usize::from(op.bits));
        let neighbours = Neighbours {
            conventional: with_tag_of(OP_BITS, ty),
            fit_the_contract: op_bits.is_some_and(|bits| with_tag_of(bits, ty).is_some()),
            has_op_codes,
            is_whole_cell: whole_cells.contains(&index),
        };
        // The contract's own width is right, whatever the convention.
        let check = |it: &Constructor| {
            contract.and_then(|contract| against_contract(ty, it, &neighbours, contract)).or_else(
                || against_convention(it, &neighbours).filter(|_| op_bits != Some(it.tag.0.len())),
            )
        };
        warnings.extend(ty.constructors.iter().filter_map(check));
    }
    warnings
}

/// What the other tags say about those of one type.
struct Neighbours<'a> {
    /// A constructor of the type whose tag has 32 bits.
    conventional: Option<&'a Constructor>,
    /// Some tag of the type is as wide as the op code that the contract reads.
    fit_the_contract: bool,
    /// Some tag in the schema has 32 bits.
    has_op_codes: bool,
    /// The type is no part of another, or has an op.
    is_whole_cell: bool,
}

fn with_tag_of(bits: usize, ty: &Type) -> Option<&Constructor> {
    ty.constructors.iter().find(|it| it.tag.0.len() == bits)
}

/// The value of a tag that could be an op code. A few binary digits only tell some cases apart.
fn op_code(tag: &Tag) -> Option<u128> {
    tag.value().filter(|_| matches!(tag.0.len(), 4 | 8..))
}

fn name_of(constructor: &Constructor) -> &str {
    constructor.name.as_deref().unwrap_or("_")
}

fn with_tag_fix(warning: Diagnostic, constructor: &Constructor, tag: &Tag) -> Diagnostic {
    let head = format!("{}{tag}", name_of(constructor));
    warning.with_fix(format!("write `{tag}`"), constructor.span, head)
}

/// `whose_width` says who expects so many `bits`.
fn short_tag(constructor: &Constructor, value: u128, whose_width: &str, bits: usize) -> Diagnostic {
    let (tag, len) = (&constructor.tag, constructor.tag.0.len());
    let message = format!("the tag `{tag}` has {len} bits, but {whose_width} {bits}");
    let warning = Diagnostic::warning(codes::SHORT_TAG, constructor.span, message)
        .with_note("each digit of a tag is 4 bits, a leading zero too");
    with_tag_fix(warning, constructor, &Tag::of(value, bits))
}

fn against_contract(
    ty: &Type,
    constructor: &Constructor,
    neighbours: &Neighbours<'_>,
    contract: &Interface,
) -> Option<Diagnostic> {
    let (tag, len) = (&constructor.tag, constructor.tag.0.len());
    let (value, name) = (op_code(tag)?, name_of(constructor));
    let namesakes = namesakes(name, contract);
    let is_its_handler =
        |it: &Handler| !it.is_external && it.op.is_some_and(|op| u128::from(op.value) == value);
    let op = contract.op.filter(|op| {
        len < usize::from(op.bits)
            && (neighbours.fit_the_contract
                || !namesakes.is_empty()
                || neighbours.is_whole_cell && contract.handlers.iter().any(is_its_handler)
                || is_internal_message(&ty.name))
    });
    if let Some(other) = namesakes.first().filter(|_| namesakes.iter().all(|it| it.value != value))
    {
        let Op { constant, value } = *other;
        let message =
            format!("`{name}` has the tag `{tag}`, but `{}` is {value:#x}", constant.name);
        let warning = Diagnostic::warning(codes::TAG_MISMATCH, constructor.span, message)
            .with_related(constant.span(), "the contract's constant");
        let meant = tag_for(value, op.map_or(len, |op| op.bits.into()));
        return Some(with_tag_fix(warning, constructor, &meant));
    }
    let op = op?;
    let warning = short_tag(constructor, value, "the contract reads", op.bits.into());
    Some(warning.with_related(op.span, "the op code is read here"))
}

/// A short tag that the schema itself shows to be an op code.
fn against_convention(
    constructor: &Constructor,
    neighbours: &Neighbours<'_>,
) -> Option<Diagnostic> {
    let len = constructor.tag.0.len();
    let value = op_code(&constructor.tag).filter(|_| len < OP_BITS)?;
    let warning = || short_tag(constructor, value, "an op code has", OP_BITS);
    let is_query_id =
        |field: &&Field| field.name.as_deref().is_some_and(|it| essence(it) == "queryid");
    if let Some(other) = neighbours.conventional {
        Some(warning().with_related(other.span, "this tag of the same type has 32 bits"))
    } else if let Some(field) = constructor.fields.first().filter(is_query_id) {
        Some(warning().with_related(field.span, "this field follows an op code"))
    } else {
        // Other types have short tags by design, but not of seven digits.
        (neighbours.has_op_codes && len >= OP_BITS - 4).then(warning)
    }
}

/// Whether a type's name suggests the body of an internal message.
fn is_internal_message(name: &str) -> bool {
    !name.starts_with("Ext") && is_named_message(name)
}
