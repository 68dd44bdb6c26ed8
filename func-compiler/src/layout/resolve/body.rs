//! The layout of one handler's body. It has no writers, and starts with its op.

use super::CellResolver;
use crate::{
    check::Program,
    layout::{
        Field, FieldType, Layout, NoLayout,
        places::Places,
        scenario::OpSite,
        trace::{Access, CellId, Position, Read, ReadId, Trace},
    },
};

/// The fields after the op. It takes the reads that are no part of them out of `trace`.
pub(crate) fn body(
    program: &Program,
    trace: &mut Trace,
    places: &Places<'_>,
    op: OpSite,
) -> Result<Layout, NoLayout> {
    keep_reads_of_fields(trace, op);
    let mut resolved =
        CellResolver::new(program, trace, places, CellId::ROOT, &[]).finish(0, false);
    let is_bits = |field: &Field| !matches!(field.ty, FieldType::Ref | FieldType::Nested(_));
    if let Some(index) = resolved.fields.iter().position(is_bits) {
        resolved.fields.remove(index);
    }
    name_inner_rests(&mut resolved.fields);
    resolved.conclude(places).map_err(NoLayout::of_body)
}

pub(super) fn keep_reads_of_handler(Trace { cells, reads, .. }: &mut Trace) {
    for cell in cells {
        cell.reads.retain(|&id| !reads[id].is_outside_handler && !reads[id].is_part_of_maybe);
    }
}

fn keep_reads_of_fields(trace: &mut Trace, op: OpSite) {
    keep_reads_of_handler(trace);
    let Trace { cells, reads, .. } = trace;
    let root = &mut cells[CellId::ROOT].reads;
    let places = |wanted: fn(&Read) -> Option<Position>| {
        root.iter().filter_map(|&id| wanted(&reads[id])).collect::<Vec<_>>()
    };
    let loaded = places(|read| read.end().filter(|_| matches!(read.access, Access::Load(_))));
    let loaded = loaded.into_iter().fold(Position::default(), Position::later);
    let is_passed_on =
        places(|read| (read.access == Access::Rest).then_some(read.cursor.at)).contains(&loaded);
    root.retain(|&id: &ReadId| {
        let Read { cursor, access, .. } = reads[id];
        let (Access::Load(form) | Access::Peek(form)) = access else { return true };
        let end = cursor.at.after(form);
        if end.refs == cursor.at.refs && end.bits() <= (0, op.bits) {
            return OpSite::of(cursor.at, form) == Some(op);
        }
        // A look at a payload that is then passed on whole does not take it apart.
        !(is_passed_on && end.passes(loaded))
    });
}

/// Leaves the name `rest` to that of the root cell.
fn name_inner_rests(fields: &mut [Field]) {
    for Field { name, ty, .. } in fields {
        match ty {
            FieldType::Tail { fields, .. } => name_inner_rests(fields),
            FieldType::Nested(inner) => {
                name_inner_rests(inner);
                if let Some(rest) = inner.last_mut().filter(|field| field.ty == FieldType::Rest) {
                    rest.name = format!("{}_rest", if name.is_empty() { "cell" } else { name });
                }
            }
            _ => {}
        }
    }
}
