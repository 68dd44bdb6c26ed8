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
//!    `List` takes one type. So a type can be used before it is declared. `idle` finds the parameters
//!    on which no cell depends.
//! 3. `constructor`, `formats` and `nats` resolve each declaration. In line 3, `n` becomes "field 0,
//!    at most 15", so the items will be `u16`s.
//! 4. `choice` and `whole` check what needs all the types: that no cell has two readings, and that
//!    Rust can spell each type.
//! 5. `skip` sets aside each declaration in which these steps met something unsupported, and they run
//!    again on the rest.
//!
//! An error ends only the checking of its field, so that one run reports them all.

mod choice;
mod constructor;
mod formats;
mod idle;
mod nats;
mod skip;
mod standard;
mod whole;

use crate::{
    MAX_ERRORS, Schema, Type, codes,
    contract::OmittedTags,
    syntax::{Declaration, Expr, Kind, Parsed},
};
use func_compiler::{Diagnostic, SourceMap};
use idle::IdleParameters;
use skip::Skips;
use std::collections::HashMap;

/// Some checks compare all pairs of constructors or types.
const MAX_DECLARATIONS: usize = 2000;

/// The declarations of one type.
type Group<'a, 'b> = Vec<&'b Declaration<'a>>;

/// What a declaration may refer to, and what is wrong with it.
struct Context<'a> {
    sources: &'a SourceMap,
    indices: HashMap<&'a str, usize>,
    /// For each declared type and each of its parameters, whether that is a type and not a nat.
    kinds: Vec<Vec<bool>>,
    idle: &'a IdleParameters<'a>,
    skips: &'a Skips<'a>,
    /// Types with a syntax error. Their uses are not blamed too.
    broken_types: &'a [&'a str],
    /// The types made for `[ .. ]`. Their indices follow those of the declared ones.
    records: Vec<Type>,
    /// The errors in the current declaration.
    errors: Vec<Diagnostic>,
    /// Whether it has a field whose type is broken or skipped.
    has_gap: bool,
    /// The errors for its uses of skipped types. Unlike other unsupported things, they skip nothing.
    uses_of_skipped: Vec<Diagnostic>,
}

/// What one round of checking finds.
#[derive(Default)]
struct Round {
    schema: Schema,
    errors: Vec<Diagnostic>,
    /// The errors that cost only their declaration.
    unsupported: Vec<Diagnostic>,
}

pub(crate) fn check(
    parsed: &Parsed<'_>,
    tags: &OmittedTags<'_>,
) -> Result<Schema, Vec<Diagnostic>> {
    if let Some(surplus) = parsed.declarations.get(MAX_DECLARATIONS) {
        let message = format!("more than {MAX_DECLARATIONS} declarations are not supported");
        return Err(vec![Diagnostic::error(codes::UNSUPPORTED, surplus.head, message)]);
    }
    let mut groups = by_type(&parsed.declarations);
    standard::drop_pasted(&mut groups);
    let (idle, mut skips) = (IdleParameters::find(&groups), Skips::default());
    loop {
        let context = Context {
            sources: tags.sources,
            indices: groups.iter().enumerate().map(|(at, it)| (it[0].result.text, at)).collect(),
            kinds: groups.iter().map(|group| kinds(group[0])).collect(),
            idle: &idle,
            skips: &skips,
            broken_types: &parsed.broken_types,
            records: Vec::new(),
            errors: Vec::new(),
            has_gap: false,
            uses_of_skipped: Vec::new(),
        };
        let Round { mut schema, mut errors, unsupported } = check_groups(&groups, context, tags);
        if unsupported.is_empty() {
            schema.skipped = skips.into_warnings();
            errors.sort_by_key(|error| error.span);
            return if errors.is_empty() { Ok(schema) } else { Err(errors) };
        }
        skips.set_aside(&mut groups, unsupported, tags);
    }
}

/// A declaration with an error is left out of the schema, so that it causes no more of them.
fn check_groups<'a>(
    groups: &[Group<'a, '_>],
    mut context: Context<'a>,
    tags: &OmittedTags<'_>,
) -> Round {
    let (mut round, mut is_whole) = (Round::default(), true);
    let is_unsupported = |error: &mut Diagnostic| error.code == codes::UNSUPPORTED;
    for group in groups {
        let mut constructors = Vec::new();
        for (index, declaration) in group.iter().enumerate() {
            let records = context.records.len();
            context.errors.extend(disagreement(declaration, &group[..index]));
            let tag = tags.tag_of(declaration).map_err(|error| context.errors.push(*error));
            let constructor =
                constructor::check(declaration, tag.unwrap_or_default(), &mut context);
            let mut errors = std::mem::take(&mut context.errors);
            let mut uses = std::mem::take(&mut context.uses_of_skipped);
            if !std::mem::take(&mut context.has_gap) && errors.is_empty() {
                constructors.push(constructor);
                continue;
            }
            is_whole = false;
            context.records.truncate(records);
            if let Some(reason) = errors.extract_if(.., is_unsupported).next() {
                round.unsupported.push(reason);
                continue;
            }
            round.errors.append(&mut errors);
            round.errors.append(&mut uses);
            if round.errors.len() >= MAX_ERRORS {
                return Round { unsupported: Vec::new(), ..round };
            }
        }
        let name = group[0].result.text.to_owned();
        round.schema.types.push(Type { name, is_declared: true, constructors });
    }
    round.schema.types.append(&mut context.records);
    let mut errors = Vec::new();
    choice::tell_apart(&mut round.schema, &mut errors);
    whole::check(&round.schema, &mut errors);
    if is_whole {
        whole::check_parameters_are_stored(&round.schema, &mut errors);
    }
    round.unsupported.extend(errors.extract_if(.., is_unsupported));
    round.errors.append(&mut errors);
    round
}

fn by_type<'a, 'b>(declarations: &'b [Declaration<'a>]) -> Vec<Group<'a, 'b>> {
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
    let is_type = |argument: &Expr<'_>| matches!(argument.kind, Kind::Name(name) if declaration.is_implicit_type(name) == Some(true));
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
