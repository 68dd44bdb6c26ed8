//! Fuzzing: random sequences of messages, against an invariant that the test gives.

mod invariant;
mod models;
mod search;
mod trials;

use super::Witness;
use crate::{Address, Cell, Chain};
use func_core::text::{counted, with_commas};
use search::Search;
use std::fmt;

impl Chain {
    /// Starts a search for messages to these contracts that break an invariant. It runs on copies of the chain.
    ///
    /// ```
    /// # use func_sandbox::{Chain, ton};
    /// func_macros::func! {
    ///     mod tank {
    ///         #include "stdlib.fc";
    ///         int level() method_id { return get_data().begin_parse().preload_uint(16); }
    ///         () recv_internal(slice body) impure {
    ///             if (body.slice_empty?()) { return (); }
    ///             int level = level() + body~load_uint(8);
    ///             throw_if(400, level > 300);
    ///             set_data(begin_cell().store_uint(level, 16).end_cell());
    ///         }
    ///     }
    /// }
    ///
    /// let mut chain = Chain::new();
    /// let alice = chain.user("alice");
    /// let tank = chain.deploy(alice, &tank::CODE, &tank::Storage::default(), ton("1"));
    ///
    /// chain.fuzz([tank]).senders([alice]).runs(100).check(|chain| {
    ///     assert!(chain.get(tank, tank::level()).unwrap() <= 300.into());
    /// });
    /// ```
    pub fn fuzz(&self, contracts: impl IntoIterator<Item = Address>) -> Fuzz {
        Fuzz {
            chain: self.clone(),
            contracts: contracts.into_iter().collect(),
            senders: self.users.entries().iter().map(|(user, ())| *user).collect(),
            addresses: Vec::new(),
            runs: 1_000,
            seed: 0,
            forces_bounces: true,
        }
    }
}

/// A search that is being set up. [`Chain::fuzz`] starts one.
#[derive(Clone, Debug)]
#[must_use = "nothing is sent until `check`"]
pub struct Fuzz {
    chain: Chain,
    contracts: Vec<Address>,
    senders: Vec<Address>,
    addresses: Vec<Address>,
    runs: u64,
    seed: u64,
    forces_bounces: bool,
}

impl Fuzz {
    /// Sets who sends the messages. The default is every [user](Chain::user).
    pub fn senders(self, senders: impl IntoIterator<Item = Address>) -> Self {
        Self { senders: senders.into_iter().collect(), ..self }
    }

    /// Lets bodies name these addresses too.
    ///
    /// Otherwise they name only the senders and `addr_none`, so an invariant need not know of any other holder.
    pub fn addresses(self, addresses: impl IntoIterator<Item = Address>) -> Self {
        Self { addresses: addresses.into_iter().collect(), ..self }
    }

    /// Sets how many sequences are tried. The default is 1,000.
    pub fn runs(self, runs: u64) -> Self {
        Self { runs, ..self }
    }

    /// Chooses other sequences. The same seed gives the same ones, and the default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets whether a bounceable message from a contract is now and then made to
    /// [bounce](Chain::bounce_next), as it is by default.
    ///
    /// On TON any of them can, since its receiver may be frozen or short of gas. Switch this off for
    /// contracts that take that risk on purpose.
    pub fn forced_bounces(self, forces_bounces: bool) -> Self {
        Self { forces_bounces, ..self }
    }

    /// Runs the search. The invariant is called whenever nothing is in flight, and fails by a panic.
    ///
    /// # Panics
    ///
    /// With the shortest sequence that was found to break the invariant, or as [`try_check`](Self::try_check) does.
    #[track_caller]
    pub fn check(self, invariant: impl FnMut(&Chain)) -> Fuzzed {
        match self.try_check(invariant) {
            Ok(fuzzed) => fuzzed,
            Err(counterexample) => panic!("{counterexample}\n"),
        }
    }

    /// Like [`check`](Self::check), but gives the failure as a value.
    ///
    /// # Panics
    ///
    /// If the search could show nothing: it has no runs, no sender or no deployed contract, no message
    /// made a contract change its storage or send anything, or the invariant fails before the first message
    /// or is not repeatable. Also if nothing was found, but some sequence did not settle to be checked.
    #[track_caller]
    pub fn try_check(self, mut invariant: impl FnMut(&Chain)) -> Result<Fuzzed, Counterexample> {
        assert!(self.runs > 0, "cannot fuzz with 0 runs");
        assert!(!self.senders.is_empty(), "cannot fuzz without senders");
        for Address { workchain, .. } in self.senders.iter().chain(&self.contracts) {
            assert!(
                self.chain.executor.has_workchain(*workchain),
                "there is no workchain {workchain}"
            );
        }
        let mut search = Search::new(&self, &mut invariant);
        let chain = &search.player.start.chain;
        let is_deployed =
            |&it: &Address| chain.code(it).is_some_and(|code| code != Cell::default());
        assert!(
            self.contracts.iter().any(is_deployed),
            "cannot fuzz, since none of the contracts is deployed"
        );
        if let Some(failure) = invariant::failure(search.invariant, chain) {
            panic!("the invariant fails before any message is sent: it {failure}");
        }

        let Some(found) = search.run() else {
            let fuzzed = search.summary();
            if let Some(state) = &search.unsettled {
                let ops = state
                    .round
                    .drafts
                    .iter()
                    .map(|it| it.op().map_or("no op".to_owned(), |op| format!("op {op:#x}")));
                panic!(
                    "the invariant could not be checked after {}: messages were still in flight after {}",
                    Vec::from_iter(ops).join(" and "),
                    counted(state.played.trace.transactions().len() as u64, "transaction")
                );
            }
            assert!(
                fuzzed.checked > 0,
                "no message ran a contract's code and settled, so nothing was checked"
            );
            assert!(
                search.has_had_effect,
                "no message made a contract change its storage or send anything, so the invariant was \
                 not put to the test; `Chain::probe` shows where messages stop ({fuzzed})"
            );
            return Ok(fuzzed);
        };
        let runs = search.summary().runs;
        let shrunk = search.shrink(found);
        let replayed = search.player.replay(&shrunk);
        let failure =
            replayed.as_ref().and_then(|it| invariant::failure(search.invariant, &it.chain));
        let (Some(replayed), Some(failure)) = (replayed, failure) else {
            panic!(
                "the invariant failed after these messages, and held when they were sent again; \
                 it must depend only on the chain\n\n{:#}\n",
                Witness::of(&shrunk)
            );
        };
        Err(Counterexample { failure, witness: Witness::of(&replayed), seed: self.seed, runs })
    }
}

/// What a search did that found nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fuzzed {
    /// The sequences that were tried.
    pub runs: u64,
    /// Those in which code ran, and after which the invariant was checked.
    pub checked: u64,
    /// Those whose last messages changed some storage.
    pub changed_storage: u64,
    /// The messages that were made up.
    pub messages: u64,
    /// The branches that were taken, in all contracts that ran.
    pub branches: u64,
}

impl fmt::Display for Fuzzed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [checked, changed, branches] =
            [self.checked, self.changed_storage, self.branches].map(with_commas);
        let (runs, messages) = (counted(self.runs, "run"), counted(self.messages, "message"));
        write!(
            f,
            "{runs}, {checked} checked, {changed} changed storage, {messages}, {branches} branches"
        )
    }
}

/// A sequence of messages after which the invariant fails.
#[derive(Clone)]
#[non_exhaustive]
pub struct Counterexample {
    /// The place and the text of the invariant's panic.
    pub failure: String,
    /// The sequence, shrunk.
    pub witness: Witness,
    /// The seed that found it.
    pub seed: u64,
    /// How many runs that took.
    pub runs: u64,
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { failure, witness, seed, runs } = self;
        let (messages, runs) =
            (counted(witness.messages().count() as u64, "message"), with_commas(*runs));
        write!(
            f,
            "the invariant fails after {messages} (seed {seed}, run {runs}): it {failure}\n\n{witness:#}"
        )
    }
}

/// The same text as `Display`, since this is what `unwrap` and `?` in a test show.
impl fmt::Debug for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Counterexample {}
