//! The chain: accounts, a clock, and the messages in flight between the accounts.
//!
//! A test puts a message in flight. Delivering it runs a transaction, which may put more in flight,
//! and so on until none are left. When Alice sends jettons, her message runs her jetton wallet, whose
//! message runs Bob's, whose messages reach Bob and Alice: four transactions, which make one trace.
//! Each transaction has a block to itself unless the test says otherwise, so that its hash depends only
//! on what came before.

mod accounts;
mod blocks;
mod delivery;
mod fork;
mod get_methods;
mod journal;
mod sending;
mod supplier;
mod transacting;

pub use accounts::StorageError;
pub use delivery::Rejected;
#[cfg(any(feature = "explore", feature = "server"))]
pub(crate) use delivery::split_mix;
pub use fork::{Fork, ForkError, Replay, TransactionHash};
pub(crate) use journal::SealedBlock;
pub use sending::{External, Internal};

use crate::{
    Address, Cell, Config, ConfigError, Message, Transaction,
    address_map::AddressMap,
    executor::{Executor, StoredAccount},
    trace::Names,
};
use blocks::Blocks;
use delivery::InFlight;
use fork::Origin;
use func_core::{Boc, CellBuilder, Code};
use func_vm::{DefaultBuilds, EarlierBlocks, Observer};
use journal::Journal;
use rustc_hash::FxHashMap;
use std::{
    collections::VecDeque,
    fmt,
    sync::{Arc, LazyLock, Mutex},
};
use tycho_types::{cell::HashBytes, dict::Dict};

/// A blockchain for one test. The same calls give the same hashes on every run.
///
/// `clone()` takes a snapshot, which shares all cells with the original, and what a [fork](Self::fork)
/// has loaded. Chains share nothing else, so tests can run in parallel.
///
/// A fault of the test itself, such as a body that does not fit its schema or a user who spends more
/// than they have, panics at the test's line. What contracts do is reported in a
/// [`Trace`](crate::Trace).
#[derive(Clone)]
pub struct Chain {
    pub(crate) executor: Executor,
    blocks: Blocks,
    journal: Journal,
    /// On a fork, these are only the ones that have changed.
    accounts: AddressMap<StoredAccount>,
    /// The network that this is a fork of.
    origin: Option<Arc<Origin>>,
    pub(crate) users: AddressMap<()>,
    /// The libraries that the test added, as opposed to those that contracts publish.
    added_libraries: Vec<Cell>,
    pub(crate) names: Arc<Names>,
    /// The generated code that the chain was given, by its hash, since each `Code::cell` decodes it anew.
    decoded: Arc<FxHashMap<[u8; 32], Cell>>,
    in_flight: InFlight,
    /// The transactions that the next trace will hold.
    unreported: Vec<Transaction>,
    pub(crate) transaction_limit: usize,
    accepted_externals: AddressMap<VecDeque<Message>>,
    /// Those of all registered code. The executor has them only while they are to be compared.
    default_builds: DefaultBuilds,
    compares_with_default: bool,
    /// Sees each step of each transaction. Probing and fuzzing steer by it.
    pub(crate) watcher: Option<Arc<Mutex<dyn Observer + Send>>>,
}

impl Chain {
    /// The time at which a chain starts: 15 January 2027, 08:00 UTC.
    pub const START_TIME: u32 = 1_800_000_000;

    /// An empty chain with the main network's configuration.
    pub fn new() -> Self {
        static EMPTY: LazyLock<Chain> = LazyLock::new(|| {
            Chain::with_config(Config::mainnet()).expect("the bundled configuration is complete")
        });
        EMPTY.clone()
    }

    /// An empty chain with another configuration.
    ///
    /// The error names a parameter that is absent or malformed, or a global version that is not known.
    pub fn with_config(config: Config) -> Result<Self, ConfigError> {
        Ok(Self {
            executor: Executor::new(config)?,
            blocks: Blocks::new(),
            journal: Journal::after(EarlierBlocks::made_up().recent[0].seqno),
            accounts: AddressMap::default(),
            origin: None,
            users: AddressMap::default(),
            added_libraries: Vec::new(),
            names: Arc::default(),
            decoded: Arc::default(),
            in_flight: InFlight::default(),
            unreported: Vec::new(),
            transaction_limit: 10_000,
            accepted_externals: AddressMap::default(),
            default_builds: DefaultBuilds::default(),
            compares_with_default: true,
            watcher: None,
        })
    }

    /// The configuration.
    pub fn config(&self) -> &Config {
        self.executor.config()
    }

    /// Changes the configuration for all later transactions.
    pub fn set_config(&mut self, config: Config) -> Result<(), ConfigError> {
        self.executor = Executor::new(config)?;
        self.end_block();
        self.compare_with_default(self.compares_with_default);
        Ok(())
    }

    /// Lists a masterchain account in parameter 31, which frees it of fees and raises its gas limit.
    ///
    /// # Panics
    ///
    /// If the address is not in the masterchain.
    #[track_caller]
    pub fn make_special(&mut self, address: Address) {
        assert!(address.workchain == -1, "only an account in the masterchain can be special");
        let add = || {
            let listed = self.config().param(31).map(|cell| cell.parse::<Dict<HashBytes, ()>>());
            let mut listed = listed.transpose()?.unwrap_or_default();
            listed.set(HashBytes(address.hash), ())?;
            CellBuilder::build_from(listed)
        };
        let listed = add().expect("the parameter was read when the configuration was set");
        let config = self.config().clone().with_param(31, listed);
        self.set_config(config).expect("only a valid parameter has changed");
    }

    /// Publishes a library, so that library cells with its hash resolve to it.
    pub fn add_library(&mut self, root: impl crate::ContractCode) {
        let root = self.registered(root);
        self.end_block();
        self.blocks.last.add_library(root.clone());
        self.added_libraries.push(root);
    }

    /// Lets traces use the names in this code, for contracts that other contracts deploy.
    ///
    /// Code that is given to the chain as `&CODE` is registered by itself.
    pub fn register(&mut self, code: &Code) {
        Arc::make_mut(&mut self.names).add_code(*code);
        if let Some(default_build) = code.annotations().default_build {
            let default_build = Boc::decode(default_build).expect("the compiler wrote it");
            self.default_builds.insert(
                code.hash(),
                default_build,
                code.annotations().is_never_dearer,
            );
            self.compare_with_default(self.compares_with_default);
        }
    }

    /// Sets whether optimised code is checked against its default build, as it is at first.
    ///
    /// Each transaction and get-method of [registered](Self::register) optimised code also runs on the
    /// default build. If the exit code, data, actions or results differ, the test panics. From edition 2
    /// on, so it does if the gas is more. Switch this off for a contract that reads its own gas.
    pub fn compare_with_default(&mut self, compare: bool) {
        self.compares_with_default = compare;
        self.executor.default_builds =
            if compare { self.default_builds.clone() } else { DefaultBuilds::default() };
    }

    /// Sets what traces call this account.
    pub fn set_name(&mut self, address: Address, name: &str) {
        Arc::make_mut(&mut self.names).add_account(address, name);
    }

    fn registered_at(&mut self, address: Address, code: impl crate::ContractCode) -> Cell {
        if let Some(code) = code.generated() {
            Arc::make_mut(&mut self.names).set_module(address, code);
        }
        self.registered(code)
    }

    fn registered(&mut self, code: impl crate::ContractCode) -> Cell {
        if let Some(code) = code.generated() {
            self.register(&code);
        }
        self.cell_of_code(code)
    }

    fn cell_of_code(&mut self, code: impl crate::ContractCode) -> Cell {
        let Some(hash) = code.generated().map(|it| it.hash()) else { return code.into() };
        if !self.decoded.contains_key(&hash) {
            Arc::make_mut(&mut self.decoded).insert(hash, code.into());
        }
        self.decoded[&hash].clone()
    }
}

impl Default for Chain {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Chain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Chain")
            .field("now", &self.now())
            .field("accounts", &self.accounts.entries().len())
            .field("in_flight", &self.in_flight().count())
            .finish_non_exhaustive()
    }
}
