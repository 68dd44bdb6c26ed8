//! The cell of a transaction, which is built only when someone asks for it.
//!
//! Hashing cells is a third of a transaction's work, and far more for a large account. No contract
//! can see those hashes, and few tests look. So a transaction stays a draft, which points to the
//! account's previous one. If an account has run `A`, `B` and `C`, asking for the hash of `B` seals
//! `A` and then `B`, since each holds the hash of the one before. `C` stays a draft.

use super::StoredAccount;
use std::{
    fmt,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};
use tycho_types::{
    cell::{Cell, CellBuilder, HashBytes, Lazy},
    dict::Dict,
    error::Error as CellError,
    models::{AccountStatus, HashUpdate, Transaction, TxInfo},
    num::{Tokens, Uint15},
};

/// Each draft takes about 2 kB, so an account's are sealed once there are this many.
const MOST_DRAFTS: usize = 100_000;

/// A transaction as TON records it. A clone is cheap.
#[derive(Clone)]
pub struct Record(Arc<Shared>);

struct Shared {
    lt: u64,
    /// How many transactions of this account there are up to this one.
    number: usize,
    form: Mutex<Form>,
}

enum Form {
    Draft(Box<Draft>),
    Sealed(Cell),
}

/// All that goes into a transaction's cell.
pub(super) struct Draft {
    pub(super) address: HashBytes,
    pub(super) time: u32,
    /// The account before, which also leads to the previous transaction.
    pub(super) before: StoredAccount,
    /// The account afterwards, without a last transaction.
    pub(super) after: StoredAccount,
    pub(super) end_status: AccountStatus,
    pub(super) message: Option<Cell>,
    pub(super) sent: Vec<Cell>,
    pub(super) fees: Tokens,
    pub(super) info: TxInfo,
}

impl Record {
    pub(super) fn new(lt: u64, draft: Draft) -> Self {
        let number = draft.before.last_record().map_or(1, |previous| previous.0.number + 1);
        let record = Self(Arc::new(Shared { lt, number, form: Form::Draft(draft.into()).into() }));
        if number.is_multiple_of(MOST_DRAFTS) {
            record.cell();
        }
        record
    }

    /// The logical time.
    pub fn lt(&self) -> u64 {
        self.0.lt
    }

    /// The cell of the `Transaction`.
    pub fn cell(&self) -> Cell {
        // Oldest first and in a loop, since recursion through a long history would overflow the stack.
        let earlier: Vec<_> = std::iter::successors(self.previous(), Self::previous).collect();
        earlier.iter().rev().for_each(|record| drop(record.seal()));
        self.seal()
    }

    /// The transaction before, for as long as this one is a draft.
    fn previous(&self) -> Option<Self> {
        self.0.previous()
    }

    fn seal(&self) -> Cell {
        let mut form = self.0.form();
        let cell = match &*form {
            Form::Sealed(cell) => return cell.clone(),
            Form::Draft(draft) => {
                draft.write(self.lt()).expect("the phases keep each field in range")
            }
        };
        *form = Form::Sealed(cell.clone());
        cell
    }
}

impl Shared {
    fn form(&self) -> MutexGuard<'_, Form> {
        self.form.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn previous(&self) -> Option<Record> {
        match &*self.form() {
            Form::Draft(draft) => draft.before.last_record().cloned(),
            Form::Sealed(_) => None,
        }
    }

    /// Lets go of the draft, and gives the previous transaction if nothing else holds that.
    fn unlink(&self) -> Option<Self> {
        let previous = self.previous()?;
        *self.form() = Form::Sealed(Cell::default());
        Arc::into_inner(previous.0)
    }
}

/// A loop again, where the default would recurse through the history.
impl Drop for Shared {
    fn drop(&mut self) {
        let mut next = self.unlink();
        while let Some(earlier) = next {
            next = earlier.unlink();
        }
    }
}

impl Draft {
    fn write(&self, lt: u64) -> Result<Cell, CellError> {
        let before = self.before.to_shard_account();
        let (old, new) = (*before.account.repr_hash(), *self.after.cell().repr_hash());
        let numbered = (0..).map(Uint15::new).zip(self.sent.iter().cloned());
        CellBuilder::build_from(Transaction {
            account: self.address,
            lt,
            prev_trans_hash: before.last_trans_hash,
            prev_trans_lt: before.last_trans_lt,
            now: self.time,
            out_msg_count: Uint15::new(self.sent.len() as u16),
            orig_status: self.before.status(),
            end_status: self.end_status,
            in_msg: self.message.clone(),
            out_msgs: Dict::try_from_sorted_slice(&numbered.collect::<Vec<_>>())?,
            total_fees: self.fees.into(),
            state_update: Lazy::new(&HashUpdate { old, new })?,
            info: Lazy::new(&self.info)?,
        })
    }
}

impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record").field("lt", &self.lt()).finish_non_exhaustive()
    }
}
