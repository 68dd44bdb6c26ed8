//! Checks that follow one type into another.

use super::constructor::unsupported;
use crate::{Argument, Constructor, Field, Format, Item, Parameter, Schema, Standard, codes};
use func_compiler::Diagnostic;

pub(super) fn check(schema: &Schema, errors: &mut Vec<Diagnostic>) {
    let takes_rest = schema.settle(&|ty, known| {
        ty.constructors.iter().any(|it| {
            fields_of(it, &it.items).last().is_some_and(|last| takes_rest(&last.format, known))
        })
    });
    for (index, ty) in schema.types.iter().enumerate() {
        for constructor in &ty.constructors {
            check_rest(constructor, &constructor.items, &takes_rest, errors);
        }
        errors.extend(ty.fields().filter_map(|field| growing_argument(schema, index, field)));
    }
}

/// Most parameters that are not stored are idle, and so are gone by now.
pub(super) fn check_parameters_are_stored(schema: &Schema, errors: &mut Vec<Diagnostic>) {
    for (ty, stored) in schema.types.iter().zip(stored_parameters(schema)) {
        for (parameter, is_stored) in ty.parameters().iter().zip(stored) {
            if let (Parameter::Type(name), false) = (parameter, is_stored) {
                let message =
                    format!("no `{}` ever holds a value of its parameter `{name}`", ty.name);
                let error = unsupported(ty.constructors[0].span, &message);
                errors.push(error.with_help("remove the parameter"));
            }
        }
    }
}

/// The fields among `items`, without those behind a `^[ .. ]`.
fn fields_of<'a>(constructor: &'a Constructor, items: &[Item]) -> Vec<&'a Field> {
    let field = |item: &Item| match item {
        Item::Field(index) => Some(&constructor.fields[*index]),
        _ => None,
    };
    items.iter().filter_map(field).collect()
}

/// Whether a format can end in a bare `Cell`. `known` says that of each type.
fn takes_rest(format: &Format, known: &[bool]) -> bool {
    match format {
        Format::Standard(Standard::Block(_), arguments) => {
            matches!(&arguments[..], [Argument::Type(body)] if takes_rest(body, known))
        }
        Format::Rest | Format::Standard(..) => true,
        Format::Named(index, _) => known[*index],
        Format::Either(left, right) => takes_rest(left, known) || takes_rest(right, known),
        Format::Maybe(inner) | Format::If(_, _, inner) | Format::Repeat(_, inner) => {
            takes_rest(inner, known)
        }
        _ => false,
    }
}

/// Reports what follows a bare `Cell`. Where an argument brings one in, writing reports it instead.
fn check_rest(
    constructor: &Constructor,
    items: &[Item],
    known: &[bool],
    errors: &mut Vec<Diagnostic>,
) {
    let mut greedy: Option<&Field> = None;
    for item in items {
        let (span, field) = match item {
            Item::Constraint(_) => continue,
            Item::Field(index) => {
                (constructor.fields[*index].span, Some(&constructor.fields[*index]))
            }
            Item::Reference(inner, span) => {
                check_rest(constructor, inner, known, errors);
                (*span, None)
            }
        };
        if let Some(greedy) = greedy {
            let message = "this field can take all the rest of its cell, but it is not the last";
            let error = Diagnostic::error(codes::AMBIGUOUS, greedy.span, message)
                .with_related(span, "nothing would be left for this");
            let help =
                "a bare `Cell`, `Text` or `OutList` is the rest; a reference is `^Cell` and so on";
            errors.push(error.with_help(help));
        }
        greedy = field.filter(|field| takes_rest(&field.format, known));
    }
}

/// Reports a recursion such as `Tree (Maybe X)` inside `Tree X`, which needs endless Rust types.
fn growing_argument(schema: &Schema, owner: usize, field: &Field) -> Option<Diagnostic> {
    let is_parameter = |format: &Format| matches!(format, Format::Parameter(_));
    let grows = |it: &Argument| matches!(it, Argument::Type(format) if !is_parameter(format) && format.mentions(&is_parameter));
    let is_endless = field.format.mentions(&|format| {
        matches!(format, Format::Named(index, arguments)
            if arguments.iter().any(grows) && schema.contained_in(*index, |_| true)[owner])
    });
    let message = "a type that contains itself with a larger argument is not supported";
    is_endless.then(|| unsupported(field.span, message))
}

/// For each parameter of each type, whether a value can hold one of it. Rust demands that.
fn stored_parameters(schema: &Schema) -> Vec<Vec<bool>> {
    fn mark(format: &Format, stored: &[Vec<bool>], marks: &mut [bool]) {
        format.visit(&mut |format| {
            match format {
                Format::Parameter(index) => marks[*index] = true,
                Format::Named(index, arguments) => {
                    for (argument, is_stored) in arguments.iter().zip(&stored[*index]) {
                        if let (Argument::Type(format), true) = (argument, is_stored) {
                            mark(format, stored, marks);
                        }
                    }
                }
                _ => return true,
            }
            false
        });
    }
    let mut stored: Vec<_> =
        schema.types.iter().map(|it| vec![false; it.parameters().len()]).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (index, ty) in
            schema.types.iter().enumerate().filter(|it| !it.1.parameters().is_empty())
        {
            let mut marks = stored[index].clone();
            ty.fields().for_each(|field| mark(&field.format, &stored, &mut marks));
            has_changed |= marks != stored[index];
            stored[index] = marks;
        }
    }
    stored
}
