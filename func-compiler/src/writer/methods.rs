//! From functions to a contract: their bodies, the method dictionary and the dispatcher.
//!
//! A contract's code is a *dispatcher*, four instructions that look up an id in the *method
//! dictionary* and jump to the body that they find. A body shares the dictionary's leaf cell with
//! the *label*, the end of its key. The label is known only once all functions are, so a body is
//! written after a *placeholder* of zeros that keeps room for it.

use super::{error::Written, output::Workspace};
use crate::{
    cell::{self, Bits, Builder, Cell, Slice, dict::Dict},
    tvm::{Immediate, Int, Unit, encode, opcode, row},
};
use std::ops::Range;

/// The length of a key, which is an id in two's complement.
pub(crate) const ID_BITS: usize = 19;
pub(crate) const METHOD_IDS: Range<i64> = -(1 << (ID_BITS - 1))..1 << (ID_BITS - 1);
pub(crate) const PLACEHOLDER_BITS: usize = 32;
/// No label in the method dictionary is longer.
pub(crate) const LONGEST_LABEL: usize = 26;
/// The exit code for an id that is not in the dictionary.
pub(crate) const UNKNOWN_METHOD: i64 = 11;

/// The key of an id, as a number. The dictionary is in the order of these.
#[inline(always)]
pub(crate) fn key_of(id: i32) -> usize {
    id as usize & ((1 << ID_BITS) - 1)
}

pub(crate) fn key_bits(key: usize) -> Bits {
    Bits::of(key as u64, ID_BITS)
}

/// The builder that a function starts in.
pub(crate) fn start_function(workspace: &mut Workspace) -> cell::Result<Builder> {
    let mut code = Builder::from_bits(Bits::of(0, PLACEHOLDER_BITS))?;
    workspace.writer(&mut code).mark_function_start();
    Ok(code)
}

/// A body with no bits, whose one reference is the given body. It is called rather than copied.
pub(crate) fn wrap(body: &Slice) -> cell::Result<Slice> {
    let mut wrapper = Builder::new();
    wrapper.store_ref(body.to_cell()?)?;
    wrapper.into_slice()
}

/// The root of the dictionary with these entries, which are in the order of their keys.
pub(crate) fn dictionary(entries: &[(Bits, Slice)]) -> cell::Result<Option<Cell>> {
    Ok(Dict::from_sorted(entries, ID_BITS)?.root)
}

/// `SETCP0`, the dictionary's `19 DICTPUSHCONST`, `DICTIGETJMPZ` and `11 THROWARG`.
pub(crate) fn dispatcher(workspace: &mut Workspace, methods: Option<Cell>) -> Written<Builder> {
    let mut code = Builder::new();
    let mut writer = workspace.writer(&mut code);
    let release = writer.release();
    writer.write(&Unit::of(const { opcode("SETCP0") }))?;
    if let Some(root) = methods {
        let operands = [Immediate::Cell(root), Immediate::int(ID_BITS as i64)];
        writer.write(&encode(const { row("DICTPUSHCONST") }, &operands, release)?)?;
    } else {
        writer.write(&Unit::of(const { opcode("PUSHNULL") }))?;
        writer.write(&encode::push_int(&Int::Small(ID_BITS as i64))?)?;
    }
    writer.write(&Unit::of(const { opcode("DICTIGETJMPZ") }))?;
    writer.write(&encode(
        const { row("THROWARG") },
        &[Immediate::int(UNKNOWN_METHOD)],
        release,
    )?)?;
    Ok(code)
}
