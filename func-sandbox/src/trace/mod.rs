//! What followed from a message: its transactions, assertions about them, and their tree.
//!
//! A trace holds transactions in the order they ran. Each knows the one that sent its message, so a
//! trace is also a tree, and prints as one:
//!
//! ```text
//! bob -> wallet EQDx…9a  transfer, 1 TON  exit 705 (error::not_owner), 2,153 gas
//! │   at send_tokens    contracts/wallet.fc:48:3
//! │     48 |   throw_unless(error::not_owner, equal_slices(owner, sender));
//! │   at recv_internal  contracts/wallet.fc:212:5
//! └─> bob  bounced transfer, 0.998 TON
//! ```

mod actions;
mod contents;
mod filter;
mod gas_summary;
mod matching;
mod names;
mod replay;
mod transaction;
mod tree;
mod upgrade;
mod values;
mod verdict;

pub use actions::Action;
pub use filter::{Nanotons, TransactionFilter, tx};
pub use gas_summary::GasSummary;
pub(crate) use names::Names;
pub(crate) use replay::Inputs;
pub use transaction::{Fees, Transaction};
pub(crate) use tree::describe_shortfalls;

use crate::{Address, Cell, Message};
use func_core::{debug::GasProfile, tlb::FromCell};
use rustc_hash::FxHashMap;
use std::{
    fmt,
    sync::{Arc, OnceLock},
};

/// The transactions that followed from a message, in the order they ran. It prints as a tree,
/// and `{trace:#}` adds each body's fields, each storage's changes, and the actions.
///
/// Each assertion gives the trace back. If it fails, it panics at the test's line and prints the tree.
#[derive(Clone)]
pub struct Trace {
    transactions: Vec<Transaction>,
    names: Arc<Names>,
    excused: Vec<Address>,
    /// The first code of each account, once it is needed.
    codes: OnceLock<FxHashMap<Address, Cell>>,
}

impl Trace {
    pub(crate) fn new(transactions: Vec<Transaction>, names: Arc<Names>) -> Self {
        Self { transactions, names, excused: Vec::new(), codes: OnceLock::new() }
    }

    /// The first code that an account has in this trace.
    fn code_at(&self, address: Address) -> Option<&Cell> {
        let all =
            self.transactions.iter().rev().filter_map(|it| Some((it.address, it.code.clone()?)));
        self.codes.get_or_init(|| all.collect()).get(&address)
    }

    /// All transactions.
    pub fn transactions(&self) -> &[Transaction] {
        &self.transactions
    }

    /// The transactions of one account.
    pub fn transactions_of(&self, address: Address) -> impl Iterator<Item = &Transaction> {
        self.transactions.iter().filter(move |transaction| transaction.address == address)
    }

    /// The bodies that are of type `T`, among all messages: the first one and log entries too.
    ///
    /// # Panics
    ///
    /// If a body has the op of `T`, or a tag of it with at least 8 bits, and is not a `T`.
    #[track_caller]
    pub fn messages<T: FromCell>(&self) -> Vec<T> {
        self.bodies(self.transactions.iter().flat_map(|it| it.message.iter().chain(it.logs())))
    }

    /// Like [`messages`](Self::messages), among the messages to one account.
    #[track_caller]
    pub fn messages_to<T: FromCell>(&self, address: Address) -> Vec<T> {
        self.bodies(self.transactions_of(address).flat_map(|transaction| &transaction.message))
    }

    #[track_caller]
    fn bodies<'a, T: FromCell>(&self, messages: impl Iterator<Item = &'a Message>) -> Vec<T> {
        // Many a body of another type starts with a shorter tag by chance.
        const SHORTEST_OP: u16 = 8;
        let mut bodies = Vec::new();
        for message in messages {
            let mut ops = T::CONSTRUCTORS.iter().filter(|it| it.tag_bits() >= SHORTEST_OP);
            match (message.parse(), ops.find(|it| it.starts(&message.body_reader()))) {
                (Ok(body), _) => bodies.push(body),
                (Err(_), None) => {}
                (Err(error), Some(op)) => {
                    let to =
                        message.to.map_or("the log".to_owned(), |to| self.names.account(to, None));
                    self.fail(&format!(
                        "a message to {to} starts as `{op}`, but cannot be read: {error}"
                    ))
                }
            }
        }
        bodies
    }

    /// The gas of all transactions.
    pub fn gas_used(&self) -> u64 {
        self.transactions.iter().map(Transaction::gas_used).sum()
    }

    /// That gas, by function and by line. It prints as tables, and gives folded stacks.
    pub fn gas_profile(&self) -> GasProfile {
        self.transactions.iter().map(|transaction| transaction.report().gas_profile()).sum()
    }

    /// The nanotons that all transactions paid in [fees](Fees::total).
    pub fn total_fees(&self) -> u128 {
        self.transactions.iter().map(|transaction| transaction.fees().total).sum()
    }

    /// Leaves an account's transactions out of [`is_ok`](Self::is_ok) and [`assert_ok`](Self::assert_ok).
    ///
    /// That suits a contract which gets a notification of 1 nanoton, and so is meant not to run.
    #[must_use = "end with `.assert_ok()`"]
    pub fn excuse(mut self, address: Address) -> Self {
        self.excused.push(address);
        self
    }

    /// Whether every transaction [is fine](Transaction::is_ok), or is [excused](Self::excuse).
    ///
    /// One that sets [registered](crate::Chain::register) code must also leave data that suits the
    /// storage of that code.
    pub fn is_ok(&self) -> bool {
        self.first_failure().is_none()
    }

    /// Asserts that [`is_ok`](Self::is_ok) holds.
    #[track_caller]
    pub fn assert_ok(self) -> Self {
        if let Some(failed) = self.first_failure() {
            let (account, outcome) = (self.account_of(failed), self.outcome_of(failed));
            self.fail(&format!("a transaction of {account} failed: {outcome}"));
        }
        self
    }

    fn first_failure(&self) -> Option<&Transaction> {
        self.transactions
            .iter()
            .find(|it| self.has_failed(it) && !self.excused.contains(&it.address))
    }

    fn has_failed(&self, transaction: &Transaction) -> bool {
        !transaction.is_ok() || self.upgrade_fault(transaction).is_some()
    }

    /// Asserts that the code at `address` ended with this exit code, at least once.
    #[track_caller]
    pub fn assert_exit(self, address: Address, code: impl Into<i64>) -> Self {
        let code = code.into();
        let has_code = |it: &Transaction| it.exit_code().map(i64::from) == Some(code);
        self.assert_some(address, &format!("exit with {code}"), has_code)
    }

    /// Asserts that an action phase at `address` ended with this result code, such as 37 for too few coins.
    #[track_caller]
    pub fn assert_action_code(self, address: Address, code: i32) -> Self {
        let has_code = |it: &Transaction| it.action_code() == Some(code);
        self.assert_some(address, &format!("end its actions with {code}"), has_code)
    }

    /// Asserts that a message came back to `address`.
    ///
    /// If a contract is or was there, it must have run for each such message, and [without a
    /// failure](Transaction::is_ok), unless it is [excused](Self::excuse).
    #[track_caller]
    pub fn assert_bounced_to(self, address: Address) -> Self {
        let is_bounce = |it: &Transaction| it.message.as_ref().is_some_and(|it| it.bounced);
        let must_handle = self.transactions_of(address).any(Transaction::found_contract)
            && !self.excused.contains(&address);
        let is_lost =
            |it: &&Transaction| is_bounce(it) && (it.exit_code().is_none() || !it.is_ok());
        if let Some(lost) = self.transactions_of(address).find(is_lost).filter(|_| must_handle) {
            let (account, outcome) = (self.account_of(lost), self.outcome_of(lost));
            self.fail(&format!(
                "a message bounced to {account}, which did not handle it: {outcome}"
            ));
        }
        self.assert_some(address, "get a bounced message", is_bounce)
    }

    #[track_caller]
    fn assert_some(
        self,
        address: Address,
        expected: &str,
        holds: impl Fn(&Transaction) -> bool,
    ) -> Self {
        if !self.transactions_of(address).any(holds) {
            self.fail(&match self.transactions_of(address).next() {
                Some(first) => format!("{} did not {expected}", self.account_of(first)),
                None => {
                    let account = self.names.account(address, None);
                    format!("{account} did not {expected}; no message reached it")
                }
            });
        }
        self
    }

    /// Panics with `headline` and the tree, which is cut short if it is very long.
    #[track_caller]
    pub(crate) fn fail(&self, headline: &str) -> ! {
        const MOST_TRANSACTIONS: usize = 100;
        panic!("{headline}\n\n{}\n", self.tree(MOST_TRANSACTIONS, false))
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.tree(usize::MAX, f.alternate()))
    }
}

/// The same tree as `Display`, since this is what `unwrap_err` shows.
impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
