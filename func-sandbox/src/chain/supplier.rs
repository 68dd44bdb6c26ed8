//! The libraries and earlier blocks that one run asks for, on a fork or under a node.

use super::{ForkError, fork::Origin, journal::SealedBlock};
use crate::Cell;
use func_vm::{EarlierBlocks, OnDemand};
use std::{
    fmt,
    sync::{Arc, OnceLock},
};
use tycho_types::cell::HashBytes;

/// It serves one transaction or get-method, so that a failure spoils only that one.
pub(super) struct Supplier {
    origin: Option<Arc<Origin>>,
    newest: Option<Arc<SealedBlock>>,
    lent: Lent,
    failure: OnceLock<ForkError>,
}

/// The libraries that the VM has borrowed. A list can grow without moving them.
#[derive(Default)]
struct Lent(OnceLock<Box<(Cell, Lent)>>);

impl Supplier {
    /// `newest` is the chain's own last block, if its blocks count among the earlier ones.
    pub(super) fn new(origin: Option<Arc<Origin>>, newest: Option<Arc<SealedBlock>>) -> Self {
        Self { origin, newest, lent: Lent::default(), failure: OnceLock::new() }
    }

    fn unless_failed<T>(&self, result: Result<T, ForkError>) -> Option<T> {
        result.map_err(|error| self.failure.set(error)).ok()
    }
}

impl OnDemand for Supplier {
    fn library(&self, hash: &HashBytes) -> Option<&Cell> {
        // Code that catches the exception could otherwise wait for a dead server again and again.
        let origin = self.origin.as_ref().filter(|_| self.failure.get().is_none())?;
        let root = self.unless_failed(origin.library(hash.0))??;
        let mut list = &self.lent;
        loop {
            let add = || Box::new((root.clone(), Lent::default()));
            let (lent, rest) = &**list.0.get_or_init(add);
            if *lent == root {
                return Some(lent);
            }
            list = rest;
        }
    }

    fn earlier_blocks(&self) -> Option<Arc<EarlierBlocks>> {
        let base = match &self.origin {
            Some(origin) => self.unless_failed(origin.earlier_blocks())?,
            None => EarlierBlocks::made_up(),
        };
        Some(self.newest.as_ref().map(|it| it.with_those_before(&base).into()).unwrap_or(base))
    }

    fn failure(&self) -> Option<String> {
        self.failure.get().map(ForkError::to_string)
    }
}

impl fmt::Debug for Supplier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Supplier").finish_non_exhaustive()
    }
}
