//! What a program offers to its callers: get-methods and constants.

use crate::{check::Program, source::SourceMap};

/// The get-methods and constants of a contract.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Interface {}

impl Interface {
    /// Describes an accepted program.
    pub(crate) fn of(_program: &Program, _sources: &SourceMap) -> Self {
        Self {}
    }
}
