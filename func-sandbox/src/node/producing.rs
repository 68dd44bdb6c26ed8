//! Taking external messages, making blocks, and the passing of time.

use super::{State, view::fault};
use crate::{
    Address, Cell, Chain, Message, NodeError, Trace,
    executor::{Refusal, Refused},
};
use std::{collections::VecDeque, time::Duration};
use tycho_types::cell::HashBytes;

/// How long a real node keeps an external message.
const SECONDS_IN_POOL: u32 = 600;

/// An external message that waits for a block.
pub(super) struct Pooled {
    pub(super) message: Message,
    arrived: u32,
}

/// How a node took an external message.
#[derive(PartialEq)]
pub(super) enum Taken {
    New,
    /// The same bytes are in the pool already.
    Duplicate,
}

impl State {
    pub(super) fn take_external(&mut self, cell: &Cell) -> Result<Taken, NodeError> {
        let (message, to) = read_external(cell)?;
        if self.pool.iter().any(|pooled| pooled.message.cell == *cell) {
            return Ok(Taken::Duplicate);
        }
        let tried = match self.is_manual {
            true => self.chain.rehearse(message.clone(), &mut []).map(drop),
            false => self.chain.include_external(message.clone()),
        };
        tried.map_err(|refused| self.refusal(to, &refused))?;
        if self.is_manual {
            self.pool.push_back(Pooled { message, arrived: self.chain.now() });
        } else {
            self.settle();
        }
        Ok(Taken::New)
    }

    pub(super) fn pause(&mut self, duration: Duration) {
        let passed = self.spare_time.saturating_add(duration);
        self.spare_time = Duration::new(0, passed.subsec_nanos());
        let seconds = u32::try_from(passed.as_secs()).unwrap_or(u32::MAX);
        let now = self.chain.now().saturating_add(seconds);
        self.chain.set_time(now);
        self.pool.retain(|pooled| now.saturating_sub(pooled.arrived) < SECONDS_IN_POOL);
        if !self.is_manual {
            self.settle();
        }
    }

    pub(super) fn make_block(&mut self, externals: usize, hops: usize) -> Trace {
        let Self { chain, pool, obstacle, .. } = self;
        *obstacle = chain.in_one_block(|chain| produce(chain, pool, externals, hops)).err();
        self.take_trace()
    }

    /// An endless loop of messages goes on with the next pause, as it would on the network.
    fn settle(&mut self) {
        let Self { chain, pool, obstacle, .. } = self;
        *obstacle = produce(chain, pool, usize::MAX, chain.transaction_limit).err();
        self.take_trace();
    }

    fn take_trace(&mut self) -> Trace {
        let trace = self.chain.take_trace();
        if !trace.transactions().is_empty() {
            self.last_trace = Some(trace.clone());
        }
        trace
    }

    /// In the words of a liteserver, which clients search for.
    pub(super) fn refusal(&self, to: Address, refused: &Refused) -> NodeError {
        let (exit_code, detail) = match &refused.refusal {
            Refusal::NotAccepted(code) => {
                (Some(*code), format!("exitcode={code}, steps={}, gas_used=0", refused.steps))
            }
            Refusal::Skipped(_) | Refusal::NotStarted(_) => (None, refused.refusal.to_string()),
            other => return fault(self.chain.cannot_run(to, other)),
        };
        let message = format!(
            "{CANNOT_APPLY} : External message was not accepted\nCannot run message on account: \
             inbound external message rejected by transaction {}:\n{detail}",
            HashBytes(to.hash).to_string().to_uppercase()
        );
        NodeError::Refused { exit_code, message }
    }
}

const CANNOT_APPLY: &str = "LITE_SERVER_UNKNOWN: cannot apply external message to current state";

fn read_external(cell: &Cell) -> Result<(Message, Address), NodeError> {
    let message = Message::from_cell(cell.clone()).ok().filter(|it| !it.is_internal());
    // An outbound external message starts with 11.
    let is_inbound = cell.data().first().is_some_and(|byte| byte >> 6 == 0b10);
    match message.filter(|_| is_inbound).and_then(|it| Some((it.to?, it))) {
        Some((to, message)) => Ok((message, to)),
        None => Err(NodeError::Refused {
            exit_code: None,
            message: format!("{CANNOT_APPLY} : it is no external message to a standard address"),
        }),
    }
}

/// Stops at a message that the chain cannot run, which stays where it is.
fn produce(
    chain: &mut Chain,
    pool: &mut VecDeque<Pooled>,
    externals: usize,
    hops: usize,
) -> Result<(), NodeError> {
    for _ in 0..externals.min(pool.len()) {
        let Pooled { message, arrived } = &pool[0];
        let is_fresh = chain.now().saturating_sub(*arrived) < SECONDS_IN_POOL;
        if is_fresh && let Err(refused) = chain.include_external(message.clone()) {
            use Refusal::{NotAccepted, NotStarted, Skipped};
            if !matches!(refused.refusal, NotAccepted(_) | Skipped(_) | NotStarted(_)) {
                let to = message.to.expect("only messages to an account are pooled");
                return Err(fault(chain.cannot_run(to, &refused.refusal)));
            }
        }
        pool.pop_front();
    }
    for _ in 0..hops {
        if !chain.try_deliver_next().map_err(fault)? {
            break;
        }
    }
    Ok(())
}
