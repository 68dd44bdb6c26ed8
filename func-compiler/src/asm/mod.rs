//! Instructions to cells.

use crate::{
    diagnostic::Diagnostic,
    release::Release,
    source::{Loader, SourceMap},
    stack::Listing,
};

/// The code of a contract.
pub(crate) struct Assembled {
    pub(crate) hash: [u8; 32],
    /// Without a checksum, as func-js returns it.
    pub(crate) boc: Vec<u8>,
}

/// Assembles a program. `loader` serves `file>B`.
pub(crate) fn assemble(
    _listing: &Listing,
    _release: Release,
    _sources: &SourceMap,
    _loader: &dyn Loader,
) -> Result<Assembled, Vec<Diagnostic>> {
    todo!()
}
