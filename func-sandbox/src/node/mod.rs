//! A node on a chain, so that code which talks to the network runs in a test.
//!
//! The chain keeps its blocks in a journal. Whenever someone lets go of the chain, what they did is
//! sealed into blocks, and the node's [`Ledger`] indexes the new ones. Each answer is then read from
//! the ledger through a [`View`](view::View) of one block, whether it is asked for in Rust or over HTTP.

mod answers;
mod ledger;
mod producing;
#[cfg(feature = "server")]
mod server;
mod view;

#[cfg(feature = "server")]
pub use server::{Clock, Fault, Request, Server};

use crate::{Address, Chain, Message, NodeError, Trace};
use func_net::Account;
use ledger::Ledger;
use producing::Pooled;
use std::{
    collections::VecDeque,
    fmt,
    ops::{Deref, DerefMut},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    thread::{self, ThreadId},
    time::Duration,
};

/// A [`Node`](crate::Node) whose network is a [`Chain`]. Clones are handles to the same node.
///
/// An external message that it accepts runs at once, with all that follows from it, and
/// [`pause`](crate::Node::pause) moves the chain's clock instead of sleeping. A
/// [manual](Self::set_manual) node waits to be told.
///
/// ```
/// use func_sandbox::{Chain, Cursor, LocalNode, Node, ton};
///
/// let node = LocalNode::new(Chain::new());
/// let [alice, bob] = node.chain().users(["alice", "bob"]);
/// node.chain().send(alice, bob, ton("1"), "thanks").assert_ok();
///
/// let payment = node.history(&bob, Cursor::START).next().unwrap()?;
/// assert_eq!(payment.message.unwrap().comment().unwrap(), "thanks");
/// # Ok::<(), func_sandbox::NodeError>(())
/// ```
#[derive(Clone)]
pub struct LocalNode(Arc<Shared>);

struct Shared {
    state: Mutex<State>,
    /// The thread that has the lock on `state`.
    holder: Mutex<Option<ThreadId>>,
}

struct State {
    chain: Chain,
    ledger: Ledger,
    is_manual: bool,
    /// The external messages that were accepted and are in no block yet, oldest first.
    pool: VecDeque<Pooled>,
    /// The part of a second that has passed and that the chain's clock cannot show.
    spare_time: Duration,
    /// Why the next message in flight could not be delivered, when that was last tried.
    obstacle: Option<NodeError>,
    last_trace: Option<Trace>,
}

impl LocalNode {
    /// A node on this chain. It has the chain's past too, if that is at most 10,000 blocks.
    pub fn new(mut chain: Chain) -> Self {
        let mut ledger = Ledger::default();
        ledger.catch_up(&chain.publish());
        let (is_manual, pool, spare_time, obstacle, last_trace) = Default::default();
        let state = State { chain, ledger, is_manual, pool, spare_time, obstacle, last_trace };
        Self(Arc::new(Shared { state: Mutex::new(state), holder: Mutex::new(None) }))
    }

    /// Locks the chain. What the test does to it is in the node's blocks once the guard is dropped.
    ///
    /// Putting an earlier snapshot in its place takes the node's history back too.
    ///
    /// # Panics
    ///
    /// If this thread has the chain locked already. So does every other method of the node.
    #[track_caller]
    pub fn chain(&self) -> ChainGuard<'_> {
        ChainGuard(self.lock())
    }

    /// The number of the newest block of the masterchain.
    #[track_caller]
    pub fn seqno(&self) -> u32 {
        self.lock().ledger.newest().seqno
    }

    /// An account as an earlier block has it, which is what a node that lags would answer.
    #[track_caller]
    pub fn account_as_of(&self, address: &Address, seqno: u32) -> Result<Account, NodeError> {
        self.lock().view_at(seqno)?.account(*address)
    }

    /// The transactions that the node ran when it last ran any, with their backtraces.
    #[track_caller]
    pub fn last_trace(&self) -> Option<Trace> {
        self.lock().last_trace.clone()
    }

    /// Sets whether nothing runs until [`make_block`](Self::make_block) is called.
    ///
    /// An external message that is accepted then waits in the [pool](Self::pool), as on the real
    /// network, and a pause only moves the clock.
    #[track_caller]
    pub fn set_manual(&self, is_manual: bool) {
        self.lock().is_manual = is_manual;
    }

    /// The external messages that wait for a block, oldest first. Each stays for 600 seconds at most.
    #[track_caller]
    pub fn pool(&self) -> Vec<Message> {
        self.lock().pool.iter().map(|pooled| pooled.message.clone()).collect()
    }

    /// Loses the messages of the pool for which `is_lost` says so.
    #[track_caller]
    pub fn lose_pooled(&self, mut is_lost: impl FnMut(&Message) -> bool) {
        self.lock().pool.retain(|pooled| !is_lost(&pooled.message));
    }

    /// Makes one block, at the present time, and gives its transactions.
    ///
    /// It takes the oldest `externals` messages from the pool, and runs those that their contracts still
    /// accept. Then it delivers up to `hops` messages in flight, which may be ones that it has just sent.
    ///
    /// # Panics
    ///
    /// With the trace, if the chain cannot run a transaction.
    #[track_caller]
    pub fn make_block(&self, externals: usize, hops: usize) -> Trace {
        let mut state = self.lock();
        let trace = state.make_block(externals, hops);
        if let Some(obstacle) = &state.obstacle {
            trace.fail(&obstacle.to_string());
        }
        trace
    }

    #[track_caller]
    fn lock(&self) -> Locked<'_> {
        let this = Some(thread::current().id());
        assert!(
            *ignoring_poison(&self.0.holder) != this,
            "this thread still holds `node.chain()`; drop that guard first, or use it for both calls"
        );
        let state = ignoring_poison(&self.0.state);
        *ignoring_poison(&self.0.holder) = this;
        Locked { state, holder: &self.0.holder }
    }
}

impl fmt::Debug for LocalNode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LocalNode").finish_non_exhaustive()
    }
}

/// A test's failed assertion leaves the chain usable.
fn ignoring_poison<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The node's state. Letting go of it publishes what has happened on the chain.
struct Locked<'a> {
    state: MutexGuard<'a, State>,
    holder: &'a Mutex<Option<ThreadId>>,
}

impl Drop for Locked<'_> {
    fn drop(&mut self) {
        *ignoring_poison(self.holder) = None;
        self.state.publish();
    }
}

impl Deref for Locked<'_> {
    type Target = State;

    fn deref(&self) -> &State {
        &self.state
    }
}

impl DerefMut for Locked<'_> {
    fn deref_mut(&mut self) -> &mut State {
        &mut self.state
    }
}

/// The chain of a [`LocalNode`]. The node answers nobody for as long as this lives.
pub struct ChainGuard<'a>(Locked<'a>);

impl Deref for ChainGuard<'_> {
    type Target = Chain;

    fn deref(&self) -> &Chain {
        &self.0.chain
    }
}

impl DerefMut for ChainGuard<'_> {
    fn deref_mut(&mut self) -> &mut Chain {
        &mut self.0.chain
    }
}

impl fmt::Debug for ChainGuard<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Chain::fmt(self, f)
    }
}
