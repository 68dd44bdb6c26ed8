//! A schema's messages against the handlers with the same ops.
//!
//! A handler seldom reads all that others send, so the schema may go on where it stops. Only an
//! `end_parse` forbids that.

use super::{
    bodies::{possible_messages, tag_of},
    comparison::{Comparison, Counterpart},
    pieces::Flattener,
};
use crate::Schema;
use func_compiler::{Diagnostic, Interface, layout::Handler};
use std::collections::HashMap;

/// The first difference of each message. `storage` is the index of a type that is no message.
pub fn check_messages(
    schema: &Schema,
    storage: Option<usize>,
    contract: &Interface,
) -> Vec<Diagnostic> {
    let mut handlers: HashMap<Vec<bool>, Vec<&Handler>> = HashMap::new();
    for handler in &contract.handlers {
        if let Some(tag) = tag_of(handler) {
            handlers.entry(tag.0).or_default().push(handler);
        }
    }
    let mut errors = Vec::new();
    for (index, _, constructor) in possible_messages(schema, storage) {
        let Some(handlers) = handlers.get(&constructor.tag.0) else { continue };
        let name = constructor.name.as_ref().unwrap_or(&schema.types[index].name);
        let pieces = Flattener::of_constructor(schema, constructor);
        let difference = |handler: &&Handler| {
            Comparison::new(schema, name, Counterpart::Handler, &handler.layout)
                .difference(&pieces[1..], constructor.span)
        };
        // Both receivers may have the op, and the message need suit only one.
        let differences: Option<Vec<_>> = handlers.iter().map(difference).collect();
        errors.extend(differences.into_iter().flatten().next());
    }
    errors
}
