//! The messages of a contract: those that its schema declares, and its other handlers.

use crate::{Constructor, Format, Schema, Tag};
use func_compiler::{
    Interface,
    layout::{Handler, Reason},
};
use std::collections::{HashMap, HashSet};

/// A body that a contract takes, or that its schema declares.
#[derive(Clone, Debug)]
pub struct Body<'a> {
    /// The name of the constructor, or else of the handler.
    pub name: &'a str,
    /// The bits that it starts with.
    pub tag: Tag,
    /// Whether it is for `recv_external`.
    pub is_external: bool,
    /// Whether that receiver has a handler of its op.
    pub is_handled: bool,
    /// What gives its fields.
    pub source: Source,
}

/// Where a body is declared, by the indices of a type and of its constructor.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    /// In the user's schema.
    Schema(usize, usize),
    /// In the result of [`Schema::of_handlers`].
    Handlers(usize, usize),
    /// Nowhere: the handler's fields are not certain.
    Unknown,
}

/// The messages of `schema`, and then each handler whose op is none of theirs.
///
/// `storage` is the index of a type that is no message, and `inferred` has the contract's handlers.
pub fn bodies<'a>(
    schema: &'a Schema,
    storage: Option<usize>,
    contract: &'a Interface,
    inferred: &Schema,
) -> Vec<Body<'a>> {
    let handlers: Vec<_> =
        contract.handlers.iter().filter_map(|it| Some((tag_of(it)?, it))).collect();
    let handled: HashSet<_> = handlers.iter().map(|(tag, it)| (&tag.0, it.is_external)).collect();
    let (mut bodies, mut declared) = (Vec::new(), HashSet::new());
    for (index, position, constructor) in possible_messages(schema, storage) {
        let (ty, tag) = (&schema.types[index], &constructor.tag);
        let is_named_external = ty.name.starts_with("Ext") && is_named_message(&ty.name);
        let is_handled_by = |is_external| handled.contains(&(&tag.0, is_external));
        // Both receivers may have the op. The type's name then tells which is meant.
        let is_external = is_named_external
            != (!is_handled_by(is_named_external) && is_handled_by(!is_named_external));
        let is_handled = is_handled_by(is_external);
        if ty.parameters().is_empty()
            && (is_handled || tag.op().is_some() || is_named_message(&ty.name))
        {
            let name = constructor.name.as_ref().unwrap_or(&ty.name);
            let source = Source::Schema(index, position);
            bodies.push(Body { name, tag: tag.clone(), is_external, is_handled, source });
            declared.insert((&tag.0, is_external));
        }
    }
    let mut sources = HashMap::new();
    for (index, ty) in inferred.types.iter().enumerate().filter(|(_, ty)| ty.is_declared) {
        for (position, constructor) in ty.constructors.iter().enumerate() {
            sources.insert(constructor.name.as_ref(), Source::Handlers(index, position));
        }
    }
    for (tag, Handler { name, is_external, layout, .. }) in &handlers {
        if !declared.contains(&(&tag.0, *is_external)) {
            let source = sources.get(&Some(name)).filter(|_| layout.is_ok());
            let (source, is_external) = (*source.unwrap_or(&Source::Unknown), *is_external);
            bodies.push(Body { name, tag: tag.clone(), is_external, is_handled: true, source });
        }
    }
    bodies
}

/// The op of a handler, unless other bodies than those that start with it reach the handler too.
pub(super) fn tag_of(handler: &Handler) -> Option<Tag> {
    let takes_other_bodies = matches!(&handler.layout, Err(it) if it.reason == Reason::NoOpMessage);
    let op = handler.op.filter(|_| !takes_other_bodies)?;
    Some(Tag::of(op.value.into(), op.bits.into()))
}

/// Each constructor that could be a message, after the indices of its type and of itself.
pub(super) fn possible_messages(
    schema: &Schema,
    storage: Option<usize>,
) -> Vec<(usize, usize, &Constructor)> {
    let mut parts = HashSet::new();
    for field in schema.types.iter().flat_map(|ty| ty.fields()) {
        field.format.visit(&mut |format| {
            parts.extend(if let Format::Named(index, _) = format { Some(*index) } else { None });
            true
        });
    }
    let types = schema.types.iter().enumerate().filter(|(index, _)| Some(*index) != storage);
    let all = types.flat_map(|(index, ty)| {
        ty.constructors.iter().enumerate().map(move |(position, it)| (index, position, it))
    });
    // A short tag of a type that is a part of others equals an op only by chance.
    all.filter(|(index, _, it)| it.tag.op().is_some() || !parts.contains(index)).collect()
}

/// Whether a type's name suggests the body of a message.
pub(super) fn is_named_message(name: &str) -> bool {
    ["Msg", "Message", "Body", "Op"].iter().any(|ending| name.ends_with(ending))
}
