//! A schema's messages against the handlers with the same ops.
//!
//! A handler seldom reads all that others send, so the schema may go on where it stops. Only an
//! `end_parse` forbids that.

use super::{
    comparison::{Comparison, Counterpart},
    pieces::Flattener,
};
use crate::{Constructor, Format, Schema, Tag};
use func_compiler::{
    Diagnostic, Interface,
    layout::{Handler, Reason},
};
use std::collections::{HashMap, HashSet};

/// The first difference of each message. `storage` is the index of a type that is no message.
pub fn check_messages(
    schema: &Schema,
    storage: Option<usize>,
    contract: &Interface,
) -> Vec<Diagnostic> {
    let mut handlers: HashMap<Vec<bool>, Vec<&Handler>> = HashMap::new();
    for handler in &contract.handlers {
        let takes_other_bodies =
            matches!(&handler.layout, Err(it) if it.reason == Reason::NoOpMessage);
        if let Some(op) = handler.op.filter(|_| !takes_other_bodies) {
            handlers.entry(Tag::of(op.value.into(), op.bits.into()).0).or_default().push(handler);
        }
    }
    let mut parts = HashSet::new();
    for field in schema.types.iter().flat_map(|ty| ty.fields()) {
        field.format.visit(&mut |format| {
            parts.extend(if let Format::Named(index, _) = format { Some(*index) } else { None });
            true
        });
    }
    let mut errors = Vec::new();
    for (index, ty) in schema.types.iter().enumerate().filter(|(index, _)| Some(*index) != storage)
    {
        // A short tag of a type that is a part of others equals an op only by chance.
        let is_message = |it: &&Constructor| it.tag.op().is_some() || !parts.contains(&index);
        for constructor in ty.constructors.iter().filter(is_message) {
            let Some(handlers) = handlers.get(&constructor.tag.0) else { continue };
            let name = constructor.name.as_ref().unwrap_or(&ty.name);
            let pieces = Flattener::of_constructor(schema, constructor);
            let difference = |handler: &&Handler| {
                Comparison::new(schema, name, Counterpart::Handler, &handler.layout)
                    .difference(&pieces[1..], constructor.span)
            };
            // Both receivers may have the op, and the message need suit only one.
            let differences: Option<Vec<_>> = handlers.iter().map(difference).collect();
            errors.extend(differences.into_iter().flatten().next());
        }
    }
    errors
}
