//! toncenter's HTTP API in front of a local node.
//!
//! A request passes through `connections`, which reads it within limits, and `faults`, which may spoil
//! it on purpose. `v2` or `v3` then answers it from the node. All runs on threads of the server's own,
//! so a test needs no runtime.

mod connections;
mod estimate;
mod faults;
mod request;
mod routes;
mod shapes;
mod stack;
mod v2;
mod v3;

pub use faults::Fault;
pub use request::Request;

use super::{LocalNode, ignoring_poison};
use faults::{Plan, RateLimit};
use std::{
    fmt, io,
    net::{SocketAddr, TcpListener, ToSocketAddrs},
    sync::{Arc, Mutex},
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};
use tokio::{runtime, sync::oneshot};

/// A running server with toncenter's API. It stops when it is dropped.
#[must_use = "the server stops when it is dropped"]
pub struct Server {
    address: SocketAddr,
    service: Arc<Service>,
    /// Dropping the sender stops the thread.
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

/// How a served node's clock moves, since a client's pauses do not reach it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clock {
    /// This many times as fast as real time. The default is `Real(1)`.
    Real(u32),
    /// By this much for each request, however long that takes.
    PerRequest(Duration),
    /// Only when the test moves it.
    Still,
}

/// What the requests share.
struct Service {
    node: LocalNode,
    /// The clock, and when it was last read.
    clock: Mutex<(Clock, Instant)>,
    rate_limit: Mutex<RateLimit>,
    plan: Mutex<Plan>,
}

impl LocalNode {
    /// Serves this node on one address, such as `"127.0.0.1:0"` for any free port of this machine.
    ///
    /// It has no authentication and no TLS, and ignores API keys.
    pub fn serve(&self, address: impl ToSocketAddrs) -> io::Result<Server> {
        let listener = TcpListener::bind(address)?;
        listener.set_nonblocking(true)?;
        let address = listener.local_addr()?;
        let service = Arc::new(Service {
            node: self.clone(),
            clock: Mutex::new((Clock::Real(1), Instant::now())),
            rate_limit: Mutex::default(),
            plan: Mutex::new(Box::new(|_| None)),
        });
        let runtime = runtime::Builder::new_current_thread().enable_all().build()?;
        let listener = {
            let _inside = runtime.enter();
            tokio::net::TcpListener::from_std(listener)?
        };
        let (stop, stopped) = oneshot::channel();
        runtime.spawn(connections::accept(listener, service.clone()));
        let thread = thread::Builder::new().name("local node".to_owned()).spawn(move || {
            _ = runtime.block_on(stopped);
            // A request may be waiting for the chain, which whoever stops the server may hold.
            runtime.shutdown_background();
        })?;
        Ok(Server { address, service, running: Some((stop, thread)) })
    }
}

impl Server {
    /// What `Toncenter::new` takes. For @ton/ton's `TonClient`, add `/api/v2/jsonRPC`.
    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// The address that it listens on.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Sets how the node's clock moves. It is brought up to date at each request.
    pub fn set_clock(&self, clock: Clock) {
        *ignoring_poison(&self.service.clock) = (clock, Instant::now());
    }

    /// Answers 429 beyond this many requests in any second of real time. 0, the default, is no limit.
    pub fn set_rate_limit(&self, requests_per_second: u32) {
        *ignoring_poison(&self.service.rate_limit) = RateLimit::new(requests_per_second);
    }

    /// Asks `plan` what is to go wrong with each request, one at a time. It may use the node.
    ///
    /// ```
    /// # use func_sandbox::{Chain, Fault, LocalNode};
    /// let server = LocalNode::new(Chain::new()).serve("127.0.0.1:0")?;
    /// server.set_faults(|request| (request.route() == "sendBoc").then_some(Fault::DropAnswer));
    /// server.set_faults(Fault::random(7, 20));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn set_faults(&self, plan: impl FnMut(&Request) -> Option<Fault> + Send + 'static) {
        *ignoring_poison(&self.service.plan) = Box::new(plan);
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            // A panic of that thread has been printed, and another here could abort the tests.
            _ = thread.join();
        }
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Server").field(&self.address).finish()
    }
}

impl Service {
    fn move_clock(&self) {
        let passed = {
            let (clock, last_read) = &mut *ignoring_poison(&self.clock);
            let real = std::mem::replace(last_read, Instant::now()).elapsed();
            match *clock {
                Clock::Real(speed) => real.saturating_mul(speed),
                Clock::PerRequest(step) => step,
                Clock::Still => return,
            }
        };
        self.node.lock().pause(passed);
    }
}
