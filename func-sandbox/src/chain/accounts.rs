//! Reading accounts, and setting them without a transaction.

use super::{Chain, ForkError};
use crate::{Address, Cell, ContractCode, cell_of, executor::StoredAccount, ton};
use func_core::{
    CellBuilder,
    tlb::{self, FromCell, ToCell},
};
use sha2::{Digest, Sha256};
use std::fmt;
use tycho_types::{
    models::{
        Account, AccountState, AccountStatus, CurrencyCollection, OptionalAccount, StateInit,
        StorageInfo,
    },
    num::Tokens,
};

/// Why [`Chain::storage`] has no answer.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub enum StorageError {
    /// The account is not deployed, or is frozen.
    NotActive(Address),
    /// The storage is not of the type that was asked for.
    Layout(tlb::Error),
    /// A fork could not load the account.
    Fork(Box<ForkError>),
}

impl fmt::Display for StorageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotActive(address) => {
                write!(f, "{} has no storage; it is not deployed, or is frozen", address.friendly())
            }
            Self::Layout(error) => write!(f, "the storage is of another type: {error}"),
            Self::Fork(error) => error.fmt(f),
        }
    }
}

/// The same text as `Display`, since this is what `unwrap` and `?` in a test show.
impl fmt::Debug for StorageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for StorageError {}

impl Chain {
    /// What a new user has: a million TON.
    pub const USER_BALANCE: u128 = ton("1000000");

    /// The basechain address of the user with this name, who is funded at the first call.
    ///
    /// A user is an account that accepts every message, and pays for what the test sends in its name.
    pub fn user(&mut self, name: &str) -> Address {
        self.user_in(0, name)
    }

    /// Several [users](Self::user) at once: `let [alice, bob] = chain.users(["alice", "bob"]);`
    pub fn users<const N: usize>(&mut self, names: [&str; N]) -> [Address; N] {
        names.map(|name| self.user(name))
    }

    /// A [user](Self::user) in a workchain: 0 for the basechain, or -1 for the masterchain.
    pub fn user_in(&mut self, workchain: i8, name: &str) -> Address {
        let address = Address::new(workchain, Sha256::digest(format!("user {name}")).into());
        if !self.users.contains(&address) {
            self.users.insert(address, ());
            self.set_name(address, name);
            // Nobody has a contract at such an address, so a fork need not ask.
            if !self.accounts.contains(&address) {
                self.accounts.insert(address, StoredAccount::default());
            }
            // Empty code accepts everything. Rent starts with the first transaction.
            let state = active(Cell::default(), Cell::default());
            self.replace(address, Account { state, ..empty_account(address, 0) });
            self.set_balance(address, Self::USER_BALANCE);
        }
        address
    }

    /// Whether the account exists, and whether it has code.
    #[track_caller]
    pub fn status(&self, address: Address) -> AccountStatus {
        self.stored(address).status()
    }

    /// The account's nanotons, which are 0 if it does not exist.
    #[track_caller]
    pub fn balance(&self, address: Address) -> u128 {
        self.stored(address).account().map_or(0, |account| account.balance.tokens.into_inner())
    }

    /// The contract's code, if it is deployed.
    #[track_caller]
    pub fn code(&self, address: Address) -> Option<Cell> {
        self.state(address)?.code
    }

    /// The contract's storage, as a generated `Storage`, another type of a schema, or a `Cell`.
    pub fn storage<T: FromCell>(&self, address: Address) -> Result<T, StorageError> {
        let stored = self.try_stored(address).map_err(|error| StorageError::Fork(error.into()))?;
        let state = stored.state().ok_or(StorageError::NotActive(address))?;
        T::from_cell(&state.data.clone().unwrap_or_default()).map_err(StorageError::Layout)
    }

    /// Puts a contract at any address, in place of what was there.
    #[track_caller]
    pub fn set_account(
        &mut self,
        address: Address,
        code: impl ContractCode,
        storage: impl ToCell,
        balance: u128,
    ) {
        let state = active(self.registered_at(address, code), cell_of(storage, "storage"));
        let balance = coins(balance).into();
        self.replace(address, Account { state, balance, ..empty_account(address, self.now()) });
    }

    /// Sets an account's nanotons. If there is no account, this makes one without code.
    #[track_caller]
    pub fn set_balance(&mut self, address: Address, nanotons: u128) {
        let account = self.stored(address).account().cloned();
        let mut account = account.unwrap_or_else(|| empty_account(address, self.now()));
        account.balance.tokens = coins(nanotons);
        self.replace(address, account);
    }

    /// Replaces a contract's storage.
    ///
    /// # Panics
    ///
    /// If the contract is not deployed.
    #[track_caller]
    pub fn set_storage(&mut self, address: Address, storage: impl ToCell) {
        let (Some(account), Some(state)) =
            (self.stored(address).account().cloned(), self.state(address))
        else {
            panic!("{}", StorageError::NotActive(address));
        };
        let state =
            AccountState::Active(StateInit { data: Some(cell_of(storage, "storage")), ..state });
        self.replace(address, Account { state, ..account });
    }

    /// Everything about an account, such as its debt, extra currencies and libraries.
    #[track_caller]
    pub fn raw_account(&self, address: Address) -> Option<Account> {
        self.stored(address).cell().load().expect("only valid accounts are stored").0
    }

    /// Puts an account at its address, for example one from the real network. Its size is counted anew.
    ///
    /// # Panics
    ///
    /// If the address is not a standard one, or a field is out of range.
    #[track_caller]
    pub fn set_raw_account(&mut self, account: Account) {
        let address = Address::try_from(account.address.clone()).expect("unusable address");
        CellBuilder::build_from(OptionalAccount(Some(account.clone())))
            .expect("the account cannot be written");
        self.replace(address, account);
    }

    #[track_caller]
    fn replace(&mut self, address: Address, account: Account) {
        let stored = self.executor.replace(&self.stored(address), account);
        self.store(address, stored.expect("the account cannot be written"));
    }

    /// # Panics
    ///
    /// If a fork cannot load it.
    #[track_caller]
    pub(crate) fn stored(&self, address: Address) -> StoredAccount {
        match self.try_stored(address) {
            Ok(account) => account,
            Err(error) => panic!("{error}"),
        }
    }

    pub(super) fn try_stored(&self, address: Address) -> Result<StoredAccount, ForkError> {
        self.accounts.get(&address).cloned().map_or_else(|| self.stored_at_start(address), Ok)
    }

    /// The account as it was before the chain's first block.
    pub(crate) fn stored_at_start(&self, address: Address) -> Result<StoredAccount, ForkError> {
        self.origin.as_ref().map_or_else(|| Ok(StoredAccount::default()), |it| it.account(address))
    }

    /// The public library with this hash.
    pub(crate) fn library(&self, hash: [u8; 32]) -> Result<Option<Cell>, ForkError> {
        let own = self.blocks.last.libraries().find(|root| root.repr_hash().0 == hash);
        match &self.origin {
            Some(origin) if own.is_none() => origin.library(hash),
            _ => Ok(own),
        }
    }

    pub(super) fn store(&mut self, address: Address, account: StoredAccount) {
        self.journal.add_account(address, account.clone());
        let libraries = |it: &StoredAccount| it.state()?.libraries.root().clone();
        let changes_libraries = address.workchain == -1
            && self.accounts.get(&address).and_then(libraries) != libraries(&account);
        self.accounts.insert(address, account);
        if changes_libraries {
            self.collect_libraries();
        }
    }

    /// Brings the public libraries up to date, since masterchain accounts can publish some.
    fn collect_libraries(&mut self) {
        let mut libraries = self.added_libraries.clone();
        let masterchain =
            self.accounts.entries().into_iter().filter(|(address, _)| address.workchain == -1);
        for state in masterchain.filter_map(|(_, account)| account.state()) {
            let public = state.libraries.values().flatten().filter(|library| library.public);
            libraries.extend(public.map(|library| library.root));
        }
        self.blocks.last.clear_libraries();
        libraries.into_iter().for_each(|root| self.blocks.last.add_library(root));
    }

    #[track_caller]
    fn state(&self, address: Address) -> Option<StateInit> {
        self.stored(address).state().cloned()
    }
}

#[track_caller]
pub(super) fn coins(nanotons: u128) -> Tokens {
    assert!(Tokens::new(nanotons).is_valid(), "{nanotons} nanotons do not fit in TON's 120 bits");
    Tokens::new(nanotons)
}

fn active(code: Cell, data: Cell) -> AccountState {
    AccountState::Active(StateInit { code: Some(code), data: Some(data), ..StateInit::default() })
}

fn empty_account(address: Address, last_paid: u32) -> Account {
    Account {
        address: address.into(),
        storage_stat: StorageInfo { last_paid, ..StorageInfo::default() },
        last_trans_lt: 0,
        balance: CurrencyCollection::ZERO,
        state: AccountState::Uninit,
    }
}
