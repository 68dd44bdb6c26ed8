//! Adds to each reference what the readers show of its cell, so that a schema can be compared with it.

use super::{CellResolver, MOST_NESTING, Resolved, body::keep_reads_of_handler, names};
use crate::{
    check::Program,
    collections::Set,
    layout::{
        Field, FieldType, Inside, Reason,
        places::Places,
        trace::{Access, CellId, Encoding, Trace, Varying},
    },
    syntax::Name,
};

const MAYBE_REF: Encoding = Encoding::Varying(Varying::MaybeRef);

/// Fills in [`Field::inside`]. Given the variables that are stored as references, `follow_again`
/// makes the walk that opens those, unless it takes too long.
pub(crate) fn look_inside(
    program: &Program,
    fields: &mut [Field],
    first: &Trace,
    follow_again: impl FnOnce(Set<Name>) -> Option<Trace>,
) {
    let is_hidden = first.cells.iter().skip(1).any(|cell| !cell.obstacles.is_empty())
        || first.reads.iter().any(|read| {
            matches!(read.access, Access::Load(MAYBE_REF) | Access::Peek(MAYBE_REF)) && !read.unused
        });
    let places = Places::new(program);
    if !is_hidden || !fields.iter().any(is_reference) {
        return fill(program, first, &places, fields, CellId::ROOT, 0);
    }
    let links = first.links.iter();
    let references = links.filter(|it| matches!(it.piece.form(), Some(Encoding::Ref | MAYBE_REF)));
    match follow_again(references.filter_map(|link| link.name).collect()) {
        Some(second) => fill(program, &second, &places, fields, CellId::ROOT, 0),
        None => give_up(fields),
    }
}

/// Fills in [`Field::inside`] for a body, from the walk that opens its references.
pub(crate) fn look_inside_body(
    program: &Program,
    fields: &mut [Field],
    mut second: Trace,
    places: &Places<'_>,
) {
    keep_reads_of_handler(&mut second);
    fill(program, &second, places, fields, CellId::ROOT, 0);
}

fn is_reference(field: &Field) -> bool {
    matches!(field.ty, FieldType::Ref | FieldType::MaybeRef | FieldType::Nested(_))
}

fn give_up(fields: &mut [Field]) {
    for field in fields.iter_mut().filter(|it| is_reference(it)) {
        match &mut field.ty {
            FieldType::Nested(inner) => give_up(inner),
            _ => field.inside.obstacle = Some(field.span),
        }
    }
}

/// `fields` are the first ones of the cell `parent`.
fn fill(
    program: &Program,
    trace: &Trace,
    places: &Places<'_>,
    fields: &mut [Field],
    parent: CellId,
    depth: usize,
) {
    if depth > MOST_NESTING {
        return give_up(fields);
    }
    for (index, field) in (0..).zip(fields.iter_mut().filter(|it| is_reference(it))) {
        let mut children = trace.cells[parent].children.iter();
        let Some(&(_, cell)) = children.find(|it| it.0 == index) else { continue };
        let names = trace.cells[cell].names.iter().map(|&name| program.names.text(name));
        let variable = field.variable.as_deref();
        field.aliases.extend(names.filter(|&it| Some(it) != variable).map(str::to_owned));
        let inner = match &mut field.ty {
            FieldType::Nested(inner) => inner,
            _ => {
                field.inside = inside(CellResolver::new(program, trace, places, cell, &[]));
                &mut field.inside.fields
            }
        };
        fill(program, trace, places, inner, cell, depth + 1);
    }
}

fn inside(mut resolver: CellResolver<'_>) -> Inside {
    let (trace, places) = (resolver.trace, resolver.places);
    let cell = &trace.cells[resolver.cell];
    let loaded = resolver.loaded_extent;
    if let Some(claim) = resolver.outline.fields().into_iter().find(|it| it.passes(loaded)) {
        resolver.object(loaded, Reason::Opaque, "this may see only a field's tag", claim.span);
    }
    // At this depth references stay closed, which leaves them to `fill`.
    let Resolved { mut fields, end, problems, .. } = resolver.finish(MOST_NESTING, false);
    // A body's cell has a rest only because others may send more, which shows no end.
    let is_open =
        trace.scenario.body.is_some() && fields.pop_if(|it| it.ty == FieldType::Rest).is_some();
    names::make_unique(&mut fields);
    let obstacle = problems.first().map(|problem| places.narrow(problem.span));
    let end = end.filter(|_| obstacle.is_none() && !is_open);
    Inside {
        fields,
        end,
        obstacle,
        key_widths: cell.key_widths.clone(),
        has_signed_keys: cell.has_signed_keys,
    }
}
