//! A schema's storage type against the fields that the contract loads.

use super::{
    comparison::{Comparison, Counterpart},
    pieces::{Content, Flattener, Piece},
};
use crate::{Constructor, Schema, codes};
use func_compiler::{Diagnostic, Interface, layout::NoLayout};

/// The outcome of [`check_storage`].
#[derive(Debug)]
pub enum StorageCheck {
    /// The schema has what the contract loads and stores.
    Agrees,
    /// It has, but also describes what these references hold, which could not be compared: the
    /// entries of a dictionary, or a cell that the contract never opens.
    AgreesOutside(Vec<String>),
    /// They agree as far as they could be compared. The warning says how far that is.
    InPart(Diagnostic),
    /// The error shows the first difference.
    Differs(Diagnostic),
}

impl StorageCheck {
    /// The warning or the error.
    pub fn diagnostic(&self) -> Option<Diagnostic> {
        match self {
            Self::Agrees | Self::AgreesOutside(_) => None,
            Self::InPart(diagnostic) | Self::Differs(diagnostic) => Some(diagnostic.clone()),
        }
    }
}

/// Compares the type with the index `storage` with what the contract loads.
pub fn check_storage(schema: &Schema, storage: usize, contract: &Interface) -> StorageCheck {
    let ty = &schema.types[storage];
    let (mut first_warning, mut unopened) = (None, Vec::new());
    for constructor in &ty.constructors {
        let mut comparison =
            Comparison::new(schema, &ty.name, Counterpart::Storage, &contract.storage);
        let pieces = Flattener::of_constructor(schema, constructor);
        if let Some(error) = comparison.difference(&pieces, constructor.span) {
            return StorageCheck::Differs(error);
        }
        let warning = comparison.warning(constructor, &pieces);
        first_warning = first_warning.or(warning).or(comparison.hidden);
        unopened.append(&mut comparison.unopened);
    }
    match first_warning {
        Some(warning) => StorageCheck::InPart(warning),
        None if unopened.is_empty() => StorageCheck::Agrees,
        None => StorageCheck::AgreesOutside(unopened),
    }
}

/// The warning for a type that is not taken for the storage only because of its case.
pub fn misspelt_storage(schema: &Schema, name: &str) -> Option<Diagnostic> {
    let ty = schema.types.iter().find(|ty| ty.is_declared && ty.name.eq_ignore_ascii_case(name))?;
    let message = format!(
        "`{}` was not checked against the contract, since it is not called `{name}`",
        ty.name
    );
    let help = format!("rename it, or give the option `storage` the value `{}`", ty.name);
    let span = ty.constructors.first()?.span;
    Some(Diagnostic::warning(codes::STORAGE_UNCHECKED, span, message).with_help(help))
}

impl Comparison<'_> {
    /// Says how far the comparison got, unless that is to the end of both sides.
    fn warning(&self, constructor: &Constructor, pieces: &[Piece<'_>]) -> Option<Diagnostic> {
        let (span, last) = match &self.gap {
            Some(gap) => (gap.span, gap.after.as_ref()),
            None => {
                self.layout.as_ref().err()?;
                let last = pieces.iter().rfind(|piece| !matches!(piece.content, Content::Rest));
                (last.map_or(constructor.span, |it| it.span), last.map(|it| &it.name))
            }
        };
        let extent = match (last, &self.gap) {
            (Some(last), _) => format!("was checked against the contract only up to `{last}`"),
            (None, Some(gap)) => {
                format!("was not checked against the contract from `{}` on", gap.name)
            }
            (None, None) => "was not checked against the contract".into(),
        };
        let message = format!("`{}` {extent}", self.name);
        let warning = Diagnostic::warning(codes::STORAGE_UNCHECKED, span, message)
            .with_help("compare the other fields yourself, and then allow `storage_unchecked`");
        Some(match self.layout.as_ref().err() {
            Some(NoLayout { span: Some(span), message, .. }) => {
                warning.with_related(*span, message.clone())
            }
            Some(obstacle) => warning.with_note(obstacle.message.clone()),
            None => warning.with_note("the contract does not load what follows field by field"),
        })
    }
}
