//! Finding libraries, of which a transaction may ask for only a few.

use rustc_hash::FxHashSet;
use std::cell::RefCell;
use tycho_types::{
    cell::{Cell, DynCell, HashBytes},
    error::Error as CellError,
};
use tycho_vm::LibraryProvider;

/// The libraries of one run. Past the limit, each new one counts as missing.
pub(crate) struct Rationed<'a> {
    all: &'a dyn LibraryProvider,
    limit: Option<u32>,
    /// Those that were asked for within the limit, whether or not they were found.
    asked: RefCell<FxHashSet<HashBytes>>,
}

impl<'a> Rationed<'a> {
    pub(crate) fn new(all: &'a dyn LibraryProvider, limit: Option<u32>) -> Self {
        Self { all, limit, asked: RefCell::default() }
    }

    /// The limit, if that is why the run did not get this library.
    pub(crate) fn limit_that_hid(&self, hash: &HashBytes) -> Option<u32> {
        self.limit.filter(|_| !self.asked.borrow().contains(hash))
    }

    fn allows(&self, hash: &HashBytes) -> bool {
        let Some(limit) = self.limit else { return true };
        let mut asked = self.asked.borrow_mut();
        if asked.len() < limit as usize {
            asked.insert(*hash);
        }
        asked.contains(hash)
    }
}

impl LibraryProvider for Rationed<'_> {
    fn find(&self, hash: &HashBytes) -> Result<Option<Cell>, CellError> {
        if self.allows(hash) { self.all.find(hash) } else { Ok(None) }
    }

    fn find_ref<'a>(&'a self, hash: &HashBytes) -> Result<Option<&'a DynCell>, CellError> {
        if self.allows(hash) { self.all.find_ref(hash) } else { Ok(None) }
    }
}

/// TON opens a library at the root of the code for free, where tycho-vm would charge for a jump.
pub(crate) fn resolve_library(code: Cell, libraries: &dyn LibraryProvider) -> Cell {
    if !code.descriptor().is_library() {
        return code;
    }
    let hash = HashBytes::from_slice(&code.data()[1..33]);
    libraries.find(&hash).ok().flatten().filter(|root| !root.is_exotic()).unwrap_or(code)
}
