//! A deployed contract's storage and code.

use super::{AsyncNode, NodeError};
use crate::{Account, AccountState};
use func_core::{
    Address, Cell,
    tlb::FromCell,
    tycho_types::cell::{CellType, HashBytes},
};

pub(super) async fn storage<T: FromCell>(
    node: &(impl AsyncNode + ?Sized),
    address: &Address,
) -> Result<T, NodeError> {
    match node.account(address).await?.state {
        AccountState::Active { data, .. } => T::from_cell(&data).map_err(NodeError::Layout),
        _ => Err(NodeError::NotActive(*address)),
    }
}

pub(super) async fn verify(
    node: &(impl AsyncNode + ?Sized),
    address: &Address,
    code: Cell,
) -> Result<(), NodeError> {
    check_code(node, &node.account(address).await?, &code).await
}

/// Checks that the account runs `expected`. Either side may be a library cell.
pub(crate) async fn check_code(
    node: &(impl AsyncNode + ?Sized),
    account: &Account,
    expected: &Cell,
) -> Result<(), NodeError> {
    let AccountState::Active { code, .. } = &account.state else {
        return Err(NodeError::NotActive(account.address));
    };
    let runs = |code: &Cell| library_behind(code).unwrap_or(code.repr_hash().0);
    if runs(code) != runs(expected) {
        return Err(NodeError::OtherCode { address: account.address, found: runs(code) });
    }
    match library_behind(code) {
        Some(hash) if library(node, hash).await?.is_none() => Err(NodeError::MissingLibrary(hash)),
        _ => Ok(()),
    }
}

fn library_behind(code: &Cell) -> Option<[u8; 32]> {
    let is_library = code.cell_type() == CellType::LibraryReference;
    code.data().get(1..).filter(|_| is_library)?.try_into().ok()
}

pub(super) async fn library(
    node: &(impl AsyncNode + ?Sized),
    hash: [u8; 32],
) -> Result<Option<Cell>, NodeError> {
    match node.raw_library(hash).await? {
        Some(root) if root.repr_hash().0 != hash => Err(NodeError::BadAnswer(format!(
            "the library {} came with the hash {}",
            HashBytes(hash),
            root.repr_hash()
        ))),
        found => Ok(found),
    }
}
