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
        mut reasons: Vec<Diagnostic>,
        tags: &OmittedTags<'_>,
    ) {
        reasons.sort_by_key(|reason| reason.span);
        for group in &mut *groups {
            let known = self.0.len();
            group.retain(|&declaration| {
                let (start, end) = (declaration.name.span, declaration.span.after());
                let next = reasons.get(reasons.partition_point(|it| it.span < Some(start)));
                let reason = next.filter(|it| it.span <= Some(end));
                self.0.extend(reason.map(|reason| (declaration, reason.clone())));
                reason.is_none()
            });

            // Their cells must not pass for those of another constructor. An unknown tag can be any.
            let tag_of = |it: &Declaration<'_>| tags.tag_of(it).unwrap_or_default();
            let ordinary = self.0[known..].iter().filter(|(it, _)| !it.is_exotic);
            let lost: Vec<_> = ordinary.map(|&(it, _)| (it, tag_of(it))).collect();
            group.retain(|&sibling| {
                let tag = tag_of(sibling);
                let Some((skipped, _)) = lost.iter().find(|(_, other)| other.overlaps(&tag)) else {
                    return true;
                };
                let message = format!("its tag does not tell it from `{}`", skipped.name.text);
                let reason = Diagnostic::error(codes::UNSUPPORTED, sibling.head, message);
                self.0.push((sibling, reason.with_related(skipped.head, "this one is skipped")));
                false
            });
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
        self.0.sort_by_key(|(it, _)| it.head);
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
