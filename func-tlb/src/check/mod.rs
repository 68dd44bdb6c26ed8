//! Declarations to a [`Schema`].
//!
//! ```text
//! nothing$0 {X:Type} = Maybe X;                              (1)
//! nil$0 {X:Type} = List X;
//! cons$1 {X:Type} head:X tail:^(List X) = List X;            (2)
//! _ n:(## 4) sizes:(List (uint n)) = Sizes;                  (3)
//! ```
//!
//! 1. `standard` drops what only repeats a built-in type, as line 1 does.
//! 2. The rest is grouped by type. Each type's first declaration shows the kinds of its parameters:
//!    `List` takes one type. So a type can be used before it is declared.
//! 3. `constructor`, `formats` and `nats` resolve each declaration. In line 3, `n` becomes "field 0,
//!    at most 15", so the items will be `u16`s.
//! 4. `choice` and `whole` check what needs all the types: that no cell has two readings, and that
//!    Rust can spell each type.

mod choice;
mod constructor;
mod formats;
mod nats;
mod standard;
mod whole;

use crate::{
    Schema, Type, codes, contract,
    syntax::{Declaration, Expr, Kind, Part},
};
use func_compiler::{Diagnostic, Interface, SourceMap};
use std::collections::HashMap;

/// Some checks compare all pairs of constructors or types.
const MAX_DECLARATIONS: usize = 2000;

/// What a declaration may refer to.
struct Context<'a> {
    sources: &'a SourceMap,
    indices: HashMap<&'a str, usize>,
    /// For each declared type and each of its parameters, whether that is a type and not a nat.
    kinds: Vec<Vec<bool>>,
    /// The types made for `[ .. ]`. Their indices follow those of the declared ones.
    records: Vec<Type>,
}

pub(crate) fn check(
    declarations: &[Declaration<'_>],
    sources: &SourceMap,
    contract: Option<&Interface>,
) -> Result<Schema, Vec<Diagnostic>> {
    if let Some(surplus) = declarations.get(MAX_DECLARATIONS) {
        let message = format!("more than {MAX_DECLARATIONS} declarations are not supported");
        return Err(vec![Diagnostic::error(codes::UNSUPPORTED, surplus.head, message)]);
    }
    let mut groups = by_type(declarations);
    standard::drop_pasted(&mut groups);
    let mut context = Context {
        sources,
        indices: groups.iter().enumerate().map(|(index, it)| (it[0].result.text, index)).collect(),
        kinds: groups.iter().map(|group| kinds(group[0])).collect(),
        records: Vec::new(),
    };

    let (mut schema, mut errors) = (Schema::default(), Vec::new());
    for group in &groups {
        let mut constructors = Vec::new();
        for (index, declaration) in group.iter().enumerate() {
            errors.extend(disagreement(declaration, &group[..index]));
            match constructor::check(declaration, &mut context) {
                Ok(constructor) => constructors.push(constructor),
                Err(error) => errors.push(*error),
            }
            // An anonymous constructor is the only one whose omitted tag has an agreed meaning.
            if declaration.tag.is_none() && declaration.name.text != "_" {
                errors.push(contract::omitted_tag(declaration, sources, contract));
            }
        }
        let name = group[0].result.text.to_owned();
        schema.types.push(Type { name, is_declared: true, constructors });
    }
    schema.types.append(&mut context.records);
    if errors.is_empty() {
        choice::tell_apart(&mut schema, &mut errors);
        whole::check(&schema, &mut errors);
    }
    errors.sort_by_key(|error| error.span);
    if errors.is_empty() { Ok(schema) } else { Err(errors) }
}

fn by_type<'a, 'b>(declarations: &'b [Declaration<'a>]) -> Vec<Vec<&'b Declaration<'a>>> {
    let (mut groups, mut indices) = (Vec::new(), HashMap::new());
    for declaration in declarations {
        let index = *indices.entry(declaration.result.text).or_insert(groups.len());
        groups.resize(groups.len().max(index + 1), Vec::new());
        groups[index].push(declaration);
    }
    groups
}

/// For each parameter, whether it is a type.
fn kinds(declaration: &Declaration<'_>) -> Vec<bool> {
    let is_type = |argument: &Expr<'_>| {
        declaration.parts.iter().any(|part| match (part, &argument.kind) {
            (Part::Implicit { name, is_type }, Kind::Name(text)) => *is_type && name.text == *text,
            _ => false,
        })
    };
    declaration.arguments.iter().map(is_type).collect()
}

/// How a declaration clashes with the earlier ones of its type.
fn disagreement(this: &Declaration<'_>, earlier: &[&Declaration<'_>]) -> Option<Diagnostic> {
    let (name, ty) = (this.name.text, this.result.text);
    if let Some(twin) = earlier.iter().find(|it| it.name.text == name && name != "_") {
        let message = format!("`{ty}` has two constructors called `{name}`");
        let error = Diagnostic::error(codes::NAME, this.name.span, message);
        return Some(error.with_related(twin.name.span, "the first one"));
    }
    let first = earlier.first().filter(|first| kinds(first) != kinds(this))?;
    let message = format!("the constructors of `{ty}` disagree on its parameters");
    let error = Diagnostic::error(codes::TYPE, this.result.span, message);
    Some(error.with_related(first.result.span, "it has others here"))
}
