//! Entry points that the network does not call, or calls with other arguments.

use super::subject::Subject;
use crate::{
    check::{Atom, Body, FunctionId, Shape},
    diagnostic::{Diagnostic, codes::lints, wording},
    entry::{RECV_EXTERNAL, RECV_INTERNAL, RUN_TICKTOCK},
    layout::EntryPoint,
    syntax,
};

const NAMES: [&str; 3] = [RECV_INTERNAL, RECV_EXTERNAL, RUN_TICKTOCK];

/// What a receiver is given. It may leave out parameters from the front.
const ARGUMENTS: [(Atom, &str); 4] = [
    (Atom::Int, "the contract's balance, an `int`"),
    (Atom::Int, "the message's value, an `int`"),
    (Atom::Cell, "the whole message, a `cell`"),
    (Atom::Slice, "the message's body, a `slice`"),
];

/// `misspelt_entry_point`
pub(super) fn misspellings(subject: &Subject<'_>) -> Vec<Diagnostic> {
    let program = subject.program;
    let warning = |&(_, id, _): &(u32, FunctionId, &Body)| {
        let function = &program.functions[id];
        let name = program.names.text(function.name);
        let may_be_one =
            (10..24).contains(&name.len()) && (name.starts_with(['r', 'R']) || !name.is_ascii());
        if !may_be_one
            || subject.is_mentioned[id.0 as usize]
            || EntryPoint::of(id, program).is_some()
        {
            return None;
        }
        let plain = syntax::skeleton(name)
            .to_lowercase()
            .replace("receive", "recv")
            .replace("recieve", "recv");
        let meant = NAMES
            .into_iter()
            .find(|&it| it == plain)
            .or_else(|| wording::most_similar(&plain, NAMES))?;
        // A name such as `recv_external2` is a way to switch the function off.
        let is_switched_off = plain.len() > meant.len() && plain.starts_with(meant);
        let is_defined = |&(_, other, _): &(u32, FunctionId, &Body)| {
            program.names.text(program.functions[other].name) == meant
        };
        // A program without `recv_internal` has a `main`, or else gets an error.
        if is_switched_off || meant == RECV_INTERNAL || subject.bodies.iter().any(is_defined) {
            return None;
        }
        let span = function.header?.name;
        let message =
            format!("`{}` is never called, and there is no `{meant}`", wording::shown(name));
        let mut warning = Diagnostic::warning(lints::MISSPELT_ENTRY_POINT, span, message)
            .with_note("what the network sends to the missing entry point fails with exit code 11");
        warning.label = Some(syntax::describe_look_alikes(name)).filter(|it| !it.is_empty());
        Some(warning.with_fix(format!("call it `{meant}`"), span, meant))
    };
    subject.bodies.iter().filter_map(warning).collect()
}

/// `entry_point_signature`
pub(super) fn signatures(subject: &Subject<'_>) -> Vec<Diagnostic> {
    subject.bodies.iter().filter_map(|&(_, id, body)| signature(subject, id, body)).collect()
}

fn signature(subject: &Subject<'_>, id: FunctionId, body: &Body) -> Option<Diagnostic> {
    let program = subject.program;
    // `main` is often a function for tests to call with any arguments.
    let name = program.names.text(program.functions[id].name);
    let parameters = &body.locals[..body.parameter_count];
    if !matches!(name, RECV_INTERNAL | RECV_EXTERNAL)
        || parameters.iter().any(|it| program.types.leaves(it.ty) != 1)
    {
        return None;
    }
    let routine = subject.routines[id.0 as usize].as_ref()?;
    let is_used = |index: usize| {
        let mut is_used = false;
        routine.body.visit(&mut |op| {
            is_used |= !op.disabled
                && routine.operands(op.inputs).iter().any(|it| it.slot.index() == index);
        });
        is_used
    };
    let help = format!(
        "declare `{name}(int balance, int value, cell message, slice body)`, or leave out parameters from the front"
    );
    let Some(first) = ARGUMENTS.len().checked_sub(parameters.len()) else {
        let message = format!("`{name}` is given only 4 arguments");
        let warning =
            Diagnostic::warning(lints::ENTRY_POINT_SIGNATURE, parameters[0].span, message);
        return Some(warning.with_label("using this fails with exit code 2").with_help(help));
    };
    parameters.iter().zip(first..).enumerate().find_map(|(index, (parameter, position))| {
        let (given, what) = ARGUMENTS[position];
        let Shape::Atom(declared) = program.types.shape(parameter.ty) else { return None };
        let text = program.names.text(parameter.name?);
        let label = match position {
            _ if declared != given => "using it as declared fails with exit code 7",
            0 if text.ends_with("msg_value") => "this is not the message's value",
            1 if matches!(text, "balance" | "my_balance" | "smc_balance") => {
                "this is not the balance"
            }
            _ => return None,
        };
        let message = format!("`{}` is given {what}", wording::shown(text));
        let warning = Diagnostic::warning(lints::ENTRY_POINT_SIGNATURE, parameter.span, message);
        is_used(index).then(|| warning.with_label(label).with_help(help.clone()))
    })
}
