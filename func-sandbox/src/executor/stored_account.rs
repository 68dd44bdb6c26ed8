//! An account between transactions, and the size that it pays rent for.

use super::{
    Record, Rules,
    census::{Census, Roots},
};
use std::sync::{Arc, OnceLock};
use tycho_types::{
    cell::{Cell, CellBuilder, CellFamily, CellTreeStats, HashBytes, Lazy, Store},
    error::Error as CellError,
    models::{
        Account, AccountState, AccountStatus, OptionalAccount, ShardAccount, StateInit,
        StorageExtra, StorageUsed,
    },
    num::VarUint56,
};

/// An account or the absence of one, with its last transaction. A clone is cheap.
///
/// It is a `ShardAccount` whose cells are built only when they are asked for.
#[derive(Clone, Debug, Default)]
pub struct StoredAccount {
    contents: Arc<Contents>,
    last: Last,
}

#[derive(Debug, Default)]
struct Contents {
    account: Option<Account>,
    /// Whether the cell is to have the hash of a storage dictionary, which `account` lacks so far.
    lacks_dictionary: bool,
    cell: OnceLock<Lazy<OptionalAccount>>,
    /// It is handed on from each state of the account to the next.
    census: OnceLock<Census>,
}

#[derive(Clone, Debug)]
enum Last {
    Given { hash: HashBytes, lt: u64 },
    Executed(Record),
}

impl Default for Last {
    fn default() -> Self {
        Self::Given { hash: HashBytes::ZERO, lt: 0 }
    }
}

impl StoredAccount {
    /// Reads an account as a block holds it.
    pub fn from_shard_account(shard_account: &ShardAccount) -> Result<Self, CellError> {
        let (account, cell) = (shard_account.load_account()?, shard_account.account.clone().into());
        Ok(Self {
            contents: Arc::new(Contents { account, cell, ..Contents::default() }),
            last: Last::Given {
                hash: shard_account.last_trans_hash,
                lt: shard_account.last_trans_lt,
            },
        })
    }

    /// The account as a block holds it.
    pub fn to_shard_account(&self) -> ShardAccount {
        let (last_trans_hash, last_trans_lt) = match &self.last {
            Last::Given { hash, lt } => (*hash, *lt),
            Last::Executed(record) => (*record.cell().repr_hash(), record.lt()),
        };
        ShardAccount { account: self.cell().clone(), last_trans_hash, last_trans_lt }
    }

    /// The account, in which `storage_extra` may not be filled in yet.
    pub(crate) fn account(&self) -> Option<&Account> {
        self.contents.account.as_ref()
    }

    /// The code, data and libraries, if the account is active.
    pub(crate) fn state(&self) -> Option<&StateInit> {
        state_of(self.account()?)
    }

    pub(crate) fn status(&self) -> AccountStatus {
        self.account().map_or(AccountStatus::NotExists, |account| account.state.status())
    }

    pub(crate) fn cell(&self) -> &Lazy<OptionalAccount> {
        let write = || {
            let mut account = self.contents.account.clone();
            if let Some(account) = account.as_mut().filter(|_| self.contents.lacks_dictionary) {
                let hash = self.census().dictionary_hash(roots_of(account))?;
                account.storage_stat.storage_extra = StorageExtra::DictHash(hash);
            }
            Lazy::new(&OptionalAccount(account))
        };
        self.contents.cell.get_or_init(|| write().expect("the account's fields are in range"))
    }

    /// The logical time of the last transaction, or 0.
    pub(crate) fn last_lt(&self) -> u64 {
        match &self.last {
            Last::Given { lt, .. } => *lt,
            Last::Executed(record) => record.lt(),
        }
    }

    pub(super) fn last_record(&self) -> Option<&Record> {
        match &self.last {
            Last::Executed(record) => Some(record),
            Last::Given { .. } => None,
        }
    }

    pub(super) fn with_last_record(self, record: Record) -> Self {
        Self { last: Last::Executed(record), ..self }
    }

    pub(super) fn with_history_of(self, other: &Self) -> Self {
        Self { last: other.last.clone(), ..self }
    }

    /// Whether the account could have this state, if it may have so many cells.
    pub(super) fn has_room_for(&self, state: &StateInit, most_cells: u32) -> bool {
        self.census().size(roots(state)).is_some_and(|size| size.cell_count <= most_cells.into())
    }

    fn census(&self) -> &Census {
        self.contents.census.get_or_init(Census::default)
    }

    /// What this account becomes, without its history. The size in `account` is brought up to date.
    pub(super) fn successor(&self, mut account: Account, rules: &Rules) -> Result<Self, CellError> {
        let own_bits = root_bits(&account)?;
        let unchanged = self.account().filter(|old| has_same_cells(old, &account));
        let (below, extra) = match unchanged {
            Some(old) => (size_below_root(old)?, old.storage_stat.storage_extra),
            None => (None, StorageExtra::None),
        };
        let below = below.or_else(|| self.census().size(roots_of(&account)));
        let below = below.ok_or(CellError::InvalidCell)?;
        let (cells, bits) = (below.cell_count + 1, below.bit_count + own_bits);
        let has_dictionary = !account.address.is_masterchain()
            && cells >= rules.settings.limits.cells_for_storage_dictionary.into();
        account.storage_stat.used =
            StorageUsed { cells: VarUint56::new(cells), bits: VarUint56::new(bits) };
        account.storage_stat.storage_extra =
            if has_dictionary { extra } else { StorageExtra::None };
        let lacks_dictionary = has_dictionary && extra == StorageExtra::None;
        let (cell, census) = (OnceLock::new(), self.contents.census.clone());
        let contents = Contents { account: Some(account), lacks_dictionary, cell, census };
        Ok(Self { contents: Arc::new(contents), last: Last::default() })
    }
}

fn roots(state: &StateInit) -> Roots<'_> {
    [state.code.as_ref(), state.data.as_ref(), state.libraries.root().as_ref()]
}

fn state_of(account: &Account) -> Option<&StateInit> {
    if let AccountState::Active(state) = &account.state { Some(state) } else { None }
}

fn roots_of(account: &Account) -> Roots<'_> {
    state_of(account).map_or([None; 3], roots)
}

fn has_same_cells(first: &Account, second: &Account) -> bool {
    let (first, second) = (roots_of(first), roots_of(second));
    // A cell may have gone from being the code to being the data, which takes the longer comparison.
    first == second || first.iter().flatten().eq(second.iter().flatten())
}

/// The bits of the account's own cell that it pays for. Extra currencies are free.
fn root_bits(account: &Account) -> Result<u64, CellError> {
    let mut root = CellBuilder::new();
    (account.last_trans_lt, &account.balance, &account.state)
        .store_into(&mut root, Cell::empty_context())?;
    Ok(root.size_bits().into())
}

/// The size of the code, data and libraries as the account has recorded it, unless that is absurd.
fn size_below_root(account: &Account) -> Result<Option<CellTreeStats>, CellError> {
    let StorageUsed { cells, bits } = account.storage_stat.used;
    let below =
        cells.into_inner().checked_sub(1).zip(bits.into_inner().checked_sub(root_bits(account)?));
    Ok(below.map(|(cell_count, bit_count)| CellTreeStats { cell_count, bit_count }))
}
