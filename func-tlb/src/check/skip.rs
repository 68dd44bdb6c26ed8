//! Declarations that have no Rust form. A schema loses only those, unless it uses their types.

use super::Group;
use crate::{Skipped, codes, contract::OmittedTags, syntax::Declaration};
use func_compiler::{Diagnostic, Span};

/// Each skipped declaration, with the error that says why.
#[derive(Default)]
pub(super) struct Skips<'a>(Vec<(&'a Declaration<'a>, Diagnostic)>);

impl<'a> Skips<'a> {
    /// Removes from `groups` the declarations in which the `reasons` lie.
    pub(super) fn set_aside(
        &mut self,
        groups: &mut Vec<Group<'a, 'a>>,
        reasons: Vec<Diagnostic>,
        tags: &OmittedTags<'_>,
    ) {
        for reason in reasons {
            let is_there = |it: &&Declaration<'_>| {
                (Some(it.name.span)..=Some(it.span.after())).contains(&reason.span)
            };
            let position =
                |(at, group): (_, &Group<'_, '_>)| Some((at, group.iter().position(is_there)?));
            // An earlier reason may have removed it already.
            let Some((at, index)) = groups.iter().enumerate().find_map(position) else { continue };
            let skipped = groups[at].remove(index);
            self.0.push((skipped, reason));

            // Its cells must not pass for those of another constructor. An unknown tag can be any.
            let tag_of = |it: &Declaration<'_>| tags.tag_of(it).unwrap_or_default();
            let tag = tag_of(skipped);
            let is_alike =
                |it: &mut &Declaration<'_>| !skipped.is_exotic && tag_of(it).overlaps(&tag);
            for sibling in groups[at].extract_if(.., is_alike) {
                let message = format!("its tag does not tell it from `{}`", skipped.name.text);
                let reason = Diagnostic::error(codes::UNSUPPORTED, sibling.head, message);
                self.0.push((sibling, reason.with_related(skipped.head, "this one is skipped")));
            }
        }
        groups.retain(|group| !group.is_empty());
    }

    /// The error for a use of the type `name`, if some of its declarations are skipped.
    pub(super) fn refuse(&self, name: &str, span: Span) -> Option<Diagnostic> {
        let (skipped, reason) = self.0.iter().find(|(it, _)| it.result.text == name)?;
        let message = format!("`{name}` cannot be used, since it has no Rust form");
        let error = Diagnostic::error(codes::UNSUPPORTED, span, message)
            .with_related(reason.span.unwrap_or(skipped.head), reason.message.clone());
        Some(error.with_help("keep such data as a `Cell` or a `^Cell`"))
    }

    pub(super) fn into_warnings(mut self) -> Vec<Skipped> {
        func_compiler::sort_by_key(&mut self.0, |(it, _)| it.head);
        let warn = |(declaration, mut warning): (&Declaration<'_>, Diagnostic)| {
            let type_name = declaration.result.text.to_owned();
            let name = Some(declaration.name.text).filter(|&it| it != "_").unwrap_or(&type_name);
            warning.message = format!("`{name}` is skipped: {}", warning.message);
            (warning.code, warning.severity) = (codes::SKIPPED, func_compiler::Severity::Warning);
            Skipped { type_name, warning }
        };
        self.0.into_iter().map(warn).collect()
    }
}
