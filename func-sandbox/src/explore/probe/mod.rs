//! Probing: who can make a contract do what, with no property to write.
//!
//! The `search` sends made-up messages from each of the `senders`. Each is sorted by its `request` and
//! judged by its `outcome`, and the `tally` keeps the best of each. From that come the `findings` and
//! the `table`.

mod agenda;
mod findings;
mod outcome;
mod request;
mod search;
mod senders;
mod table;
mod tally;
mod variations;

use super::Witness;
use crate::{Address, Cell, Chain, ton};
use agenda::Lane;
use findings::Confirmed;
use func_core::exit_code::OUT_OF_GAS;
use outcome::Outcome;
use request::Selector;
use search::Search;
use std::{collections::BTreeSet, fmt};
use table::Table;
use tally::Context;

impl Chain {
    /// Finds out who can make a contract do what. It runs on copies of the chain.
    ///
    /// The senders are a stranger, each address in the storage, and the contract itself. They send only
    /// what a real account could, so no bounce and no signature is forged. Finding nothing is no proof.
    ///
    /// ```
    /// # use func_sandbox::{Chain, ton};
    /// func_macros::func! {
    ///     mod sign {
    ///         #include "stdlib.fc";
    ///         const op::repaint = 7;
    ///         () recv_internal(slice body) impure {
    ///             if (body.slice_empty?()) { return (); }
    ///             throw_unless(0xffff, body~load_uint(32) == op::repaint);
    ///             set_data(body~load_ref());
    ///         }
    ///     }
    /// }
    ///
    /// let mut chain = Chain::new();
    /// let alice = chain.user("alice");
    /// let sign = chain.deploy(alice, &sign::CODE, (), ton("1"));
    /// assert_eq!(chain.probe(sign).open_ops(), [7]);
    /// ```
    ///
    /// # Panics
    ///
    /// If there is no contract at the address.
    #[track_caller]
    #[must_use = "a probe asserts nothing by itself; end with `.assert_open_ops([..])`"]
    pub fn probe(&self, address: Address) -> Access {
        self.probe_up_to(address, 6_000)
    }

    /// Like [`probe`](Self::probe), with a budget other than 6,000 messages.
    ///
    /// A message that runs long, or that leads to others, counts as several.
    #[track_caller]
    #[must_use = "a probe asserts nothing by itself; end with `.assert_open_ops([..])`"]
    pub fn probe_up_to(&self, address: Address, messages: u64) -> Access {
        let mut search = Search::new(self.clone(), address);
        let chain = &search.player.start.chain;
        let account = chain.names.account(address, chain.code(address).as_ref());
        match chain.code(address) {
            None => panic!("cannot probe {account}; it is not deployed, or is frozen"),
            Some(code) if code == Cell::default() => {
                panic!("cannot probe {account}; it is a user, and has no code")
            }
            Some(_) => {}
        }
        let is_finished = search.run(messages);
        let confirmed = search.findings();
        let table = Table::new(&search, &confirmed);
        let open_ops = open_ops(&confirmed);
        let is_listed =
            |it: &Finding| !matches!(it.kind, FindingKind::Open(op) if !open_ops.contains(&op));
        Access {
            table: format!("{}\n{}", table.headline(is_finished), table.text()),
            unpassed_checks: table.unpassed_checks(),
            blind_spot: blind_spot(&search),
            external_blind_spot: external_blind_spot(&search),
            findings: confirmed.into_iter().map(|it| it.finding).filter(is_listed).collect(),
            open_ops,
        }
    }
}

fn open_ops(confirmed: &[Confirmed]) -> BTreeSet<u32> {
    let open = || {
        confirmed.iter().filter_map(|it| match it.finding.kind {
            FindingKind::Open(op) => Some((op, it)),
            _ => None,
        })
    };
    // A contract that takes no notice of ops would otherwise list one that the probe made up.
    let is_like_no_op = |other: &Confirmed| {
        let is_alike =
            |it: &Confirmed| (it.request.is_external, &it.outcome) == (false, &other.outcome);
        other.request.selector == Selector::OtherOp
            && open().any(|(_, it)| it.request.selector == Selector::NoOp && is_alike(it))
    };
    open().filter(|(_, it)| !is_like_no_op(it)).map(|(op, _)| op).collect()
}

/// Why finding nothing would say nothing at all.
fn blind_spot(Search { agenda, tally, .. }: &Search) -> Option<&'static str> {
    if !agenda.is_done_with(Lane::Strangers) {
        Some("the budget ran out before a stranger had tried every op; see `Chain::probe_up_to`")
    } else if tally.code.is_none() {
        Some("the contract's code never ran; its library may be missing, or its rent unpaid")
    } else if tally.misread_storage
        && !tally.requests.iter().flat_map(|it| it.outcomes()).any(Outcome::has_effects)
    {
        Some("the contract cannot read its own storage, so no message got far")
    } else {
        None
    }
}

/// Why finding nothing would say nothing about external messages.
fn external_blind_spot(Search { player, tally, contract, .. }: &Search) -> Option<&'static str> {
    const ENOUGH_FOR_GAS: u128 = ton("1");
    let chain = &player.start.chain;
    let externals = tally.requests.iter().filter(|it| it.request.is_external);
    let is_starved = externals
        .filter_map(|it| it.rows.get(&Context::default()))
        .flat_map(|row| row.cells.values())
        .any(|(outcome, _)| matches!(outcome, Outcome::NotRun | Outcome::Exit(OUT_OF_GAS)));
    if is_starved && chain.balance(*contract) < ENOUGH_FOR_GAS {
        Some("the contract has too few coins to run one, and anyone could top it up; give it 1 TON")
    } else if tally.has_signed_externals && chain.accepted_externals(*contract).is_empty() {
        Some("there is no signed message to replay; have the contract accept one before the probe")
    } else {
        None
    }
}

/// Who can make a contract do what, as far as [`Chain::probe`] found out.
///
/// It prints as a table of ops and senders. `{:#}` adds the witness of each finding.
#[derive(Clone)]
pub struct Access {
    table: String,
    open_ops: BTreeSet<u32>,
    findings: Vec<Finding>,
    unpassed_checks: Vec<String>,
    blind_spot: Option<&'static str>,
    external_blind_spot: Option<&'static str>,
}

/// Something that a stranger can do, and the messages that show it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// What it is.
    pub kind: FindingKind,
    /// The messages, shrunk and replayed.
    pub witness: Witness,
    headline: String,
}

/// What a stranger can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FindingKind {
    /// Change the contract's code or storage with this op, or end up with more coins than before.
    Open(u32),
    /// Make up an external message that the contract accepts, and so pays for.
    NeedsNoSecret,
    /// Have an external message accepted a second time.
    Replayable,
}

impl Access {
    /// The ops that are open, in ascending order.
    ///
    /// An op is open if a stranger can use it to change the contract's code or storage, or to end up
    /// with more coins than they had. They may wait first, and send up to two other messages. A body
    /// without an op counts as op 0.
    ///
    /// # Panics
    ///
    /// If the probe could not get to the ops, as when the contract cannot read its own storage.
    #[track_caller]
    pub fn open_ops(&self) -> Vec<u32> {
        self.assert_not_blind();
        self.open_ops.iter().copied().collect()
    }

    /// Asserts that exactly these ops are [open](Self::open_ops). It prints the witness of any other.
    #[track_caller]
    pub fn assert_open_ops(&self, expected: impl IntoIterator<Item = u32>) -> &Self {
        self.assert_not_blind();
        let expected = BTreeSet::from_iter(expected);
        let is_unexpected =
            |it: &&Finding| matches!(it.kind, FindingKind::Open(op) if !expected.contains(&op));
        let unexpected = self.findings.iter().filter(is_unexpected).map(Finding::to_string);
        let closed = expected
            .difference(&self.open_ops)
            .map(|op| format!("op {op:#x} was not found to be open"));
        self.assert_none(unexpected.chain(closed).collect())
    }

    /// Asserts that no external message was accepted without a secret, or a second time.
    ///
    /// It also fails if that could not be tried: the contract has too few coins to run one, or it checks
    /// a signature and has accepted no message in the test.
    #[track_caller]
    pub fn assert_externals_guarded(&self) -> &Self {
        self.assert_not_blind();
        let external = self.findings.iter().filter(|it| !matches!(it.kind, FindingKind::Open(_)));
        self.assert_none(external.map(Finding::to_string).collect());
        if let Some(reason) = self.external_blind_spot {
            panic!("the probe cannot tell if external messages are guarded: {reason}\n\n{self}\n");
        }
        self
    }

    /// All that a stranger was found to be able to do.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The checks that no message got past, so that the code behind them was not probed.
    ///
    /// Each is a file and a line, or else its exit code if the code has no source map.
    pub fn unpassed_checks(&self) -> &[String] {
        &self.unpassed_checks
    }

    #[track_caller]
    fn assert_not_blind(&self) {
        if let Some(reason) = self.blind_spot {
            panic!("the probe cannot tell what is open: {reason}\n\n{self}\n");
        }
    }

    #[track_caller]
    fn assert_none(&self, complaints: Vec<String>) -> &Self {
        assert!(complaints.is_empty(), "{}\n\n{self}\n", complaints.join("\n\n"));
        self
    }
}

impl fmt::Display for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.table)?;
        let is_long = f.alternate();
        self.findings.iter().filter(|_| is_long).try_for_each(|finding| write!(f, "\n\n{finding}"))
    }
}

/// The same text as `Display`.
impl fmt::Debug for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n{:#}", self.headline, self.witness)
    }
}
