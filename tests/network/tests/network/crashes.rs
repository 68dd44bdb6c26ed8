//! A paying program and a watching one, on a network that does its worst, and with restarts.
//!
//! Each run has a seed. Answers are lost, late, repeated, out of date or errors, and so are sends.
//! Blocks come when they will, and a rival signs for the same wallet. The programs crash at random
//! steps, and keep only what they saved as text. At the end, all that they believe is compared with the
//! sandbox's own traces. Every third run goes through HTTP, where the server adds faults of its own.
//!
//! `RUNS=10000` makes more runs, and `FIRST_SEED` others.

use crate::{unreliable::*, *};
use func_runtime::{
    Cursor, Node, NodeError, Order, Toncenter,
    node::{Account, TransactionId},
    wallet::NotApplied,
};
use func_sandbox::{Clock, Fault, Trace};
use std::{
    cell::{Cell as Slot, RefCell},
    collections::BTreeMap,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    time::Duration,
};

struct Crash;

/// The network, and the record of what really happened on it.
struct Storm<'a> {
    world: &'a World,
    random: RefCell<fastrand::Rng>,
    /// In how many questions of a hundred something goes wrong.
    rage: u32,
    steps_to_crash: Slot<u32>,
    /// Every message that was ever sent. Any may arrive at any time, and more than once.
    sent: RefCell<Vec<Cell>>,
    last_page: RefCell<Vec<Cell>>,
    blocks: RefCell<Vec<Trace>>,
}

impl Storm<'_> {
    fn below(&self, limit: usize) -> usize {
        self.random.borrow_mut().usize(..limit)
    }

    fn strikes(&self) -> bool {
        self.below(100) < self.rage as usize
    }

    fn block(&self, externals: usize, hops: usize) {
        self.blocks.borrow_mut().push(self.world.node.make_block(externals, hops));
    }

    /// Lets the network do something, and perhaps stops the program.
    fn step(&self) {
        let World { node, wallet, .. } = self.world;
        let sent_count = self.sent.borrow().len();
        match self.below(60) {
            0..10 => self.block(self.below(3), self.below(4)),
            10 | 11 if self.strikes() => node.lose_pooled(|_| true),
            12 | 13 if self.strikes() => node.chain().advance(self.below(90) as u32),
            14..17 if sent_count > 0 => {
                _ = node.send_external(&self.sent.borrow()[self.below(sent_count)])
            }
            17 if self.strikes() => {
                let rival = wallet.sign(node, [self.world.payment("0.01")]).unwrap();
                node.send_external(&rival.message().cell).unwrap();
            }
            _ => {}
        }
        if self.steps_to_crash.replace(self.steps_to_crash.get().wrapping_sub(1)) == 0 {
            resume_unwind(Box::new(Crash));
        }
    }

    /// Runs the programs again after each crash, until they end. Gives the number of crashes.
    fn run(
        &self,
        node: &impl Node,
        payer: &mut Payer,
        watcher: &mut Watcher,
        tally: &mut Tally,
    ) -> usize {
        let (World { wallet, servant, .. }, net) = (self.world, Unreliable(node, self));
        let mut program = || {
            _ = watcher.catch_up(&net, servant);
            // A deployment needs nothing saved.
            while wallet.deploy(&net, &servant::CODE, number(1), ton("1")).is_err() {}
            payer.pay_all(wallet, &net, tally);
            _ = watcher.catch_up(&net, servant);
        };
        let mut crashes = 0;
        loop {
            self.steps_to_crash.set(self.below(40 << crashes.min(20)) as u32);
            match catch_unwind(AssertUnwindSafe(&mut program)) {
                Ok(()) => return crashes,
                Err(panic) if panic.is::<Crash>() => crashes += 1,
                Err(panic) => resume_unwind(panic),
            }
        }
    }

    /// Gives every message that was ever sent one more chance, and delivers all that follows.
    fn calm_down(&self) {
        for message in self.sent.borrow().iter() {
            _ = self.world.node.send_external(message);
            self.block(usize::MAX, 10_000);
        }
        self.block(usize::MAX, 10_000);
    }
}

fn timeout<T>() -> Answer<T> {
    Err(NodeError::Unavailable { status: Some(504), message: "timeout".into() })
}

impl Meddler for &Storm<'_> {
    fn any<T>(&self, ask: impl Fn() -> Answer<T>) -> Answer<T> {
        self.step();
        let answer = if self.strikes() { timeout() } else { ask() };
        // By the time that the answer arrives, more has happened.
        self.step();
        answer
    }

    fn account(&self, address: &Address, ask: impl Fn() -> Answer<Account>) -> Answer<Account> {
        let node = &self.world.node;
        let earlier =
            || node.account_as_of(address, node.seqno().saturating_sub(self.below(6) as u32));
        self.any(|| if self.strikes() { earlier() } else { ask() })
    }

    fn page(&self, ask: impl Fn() -> Answer<Vec<Cell>>) -> Answer<Vec<Cell>> {
        let mut page = self.any(ask)?;
        let previous = self.last_page.replace(page.clone());
        match self.below(3) {
            _ if page.is_empty() || !self.strikes() => {}
            0 => page = previous,
            1 => _ = page.remove(self.below(page.len())),
            _ => page.truncate(self.below(page.len())),
        }
        Ok(page)
    }

    fn delivery(
        &self,
        ask: impl Fn() -> Answer<Option<TransactionId>>,
    ) -> Answer<Option<TransactionId>> {
        self.any(|| if self.strikes() { Ok(None) } else { ask() })
    }

    fn send(&self, message: &Cell, ask: impl Fn() -> Answer<()>) -> Answer<()> {
        self.sent.borrow_mut().push(message.clone());
        let answer = self.any(|| if self.strikes() { Ok(()) } else { ask() });
        match self.below(2) {
            _ if !self.strikes() => answer,
            0 => timeout(),
            _ => Err(NodeError::Refused { exit_code: Some(133), message: "stale".into() }),
        }
    }

    fn pause(&self, duration: Duration) {
        self.world.node.pause(duration);
        self.step();
    }
}

/// A payment, known by its value, and whether it is one that succeeds.
fn random_payment(storm: &Storm<'_>, number: u128) -> (OutMessage, bool) {
    let World { shop, servant, .. } = *storm.world;
    let to = |address| OutMessage::new(address, ton("1") + number);
    let via = |next: OutMessage| to(servant).body(pass_on(&next));
    let half = |address| OutMessage::new(address, ton("0.5"));
    match storm.below(9) {
        0 | 1 => (to(shop), true),
        2 => (via(half(shop)), true),
        3 => (via(OutMessage::new(servant, 1).bounce(false)), true),
        4 => (via(half(servant).body(pass_on(&OutMessage::new(shop, ton("0.1"))))), true),
        5 => (to(servant).body(throw(50)), false),
        6 => (via(half(servant).body(throw(60))), false),
        7 => (via(half(EMPTY)), false),
        _ => (via(OutMessage::new(shop, ton("900")).mode(3)), false),
    }
}

/// What the paying program has saved of a payment.
#[derive(Clone, Debug, PartialEq)]
enum Row {
    Due,
    Signed(String),
    Done { succeeded: bool },
}

/// How often each thing happened in all runs, which shows that the storm is one.
type Tally = BTreeMap<&'static str, usize>;

struct Payer {
    rows: Vec<(OutMessage, Row)>,
    /// The orders of which it was told that they never will run.
    given_up: Vec<[u8; 32]>,
    /// Whether it makes the mistake of signing anew when an outcome is unknown.
    is_careless: bool,
}

impl Payer {
    fn pay_all(&mut self, wallet: &Wallet, net: &impl Node, tally: &mut Tally) {
        while let Some((message, row)) =
            self.rows.iter_mut().find(|(_, row)| !matches!(row, Row::Done { .. }))
        {
            let Row::Signed(text) = row else {
                if let Ok(order) = wallet.sign(net, [message.clone()]) {
                    *row = Row::Signed(order.to_string());
                }
                continue;
            };
            let order: Order = text.parse().unwrap();
            let (event, next) = match order.submit(net) {
                Ok(_) => ("succeeded", Row::Done { succeeded: true }),
                Err(SendError::Failed(failure)) => {
                    assert!(failure.coins_left);
                    ("failed", Row::Done { succeeded: false })
                }
                Err(SendError::NotApplied(why)) => {
                    self.given_up.push(order.hash());
                    (if why == NotApplied::Superseded { "superseded" } else { "expired" }, Row::Due)
                }
                Err(SendError::Unknown(_)) => {
                    ("unknown", if self.is_careless { Row::Due } else { row.clone() })
                }
            };
            *row = next;
            *tally.entry(event).or_default() += 1;
        }
    }
}

/// What the watching program has saved: the hashes of the transactions so far, and the cursor after them.
struct Watcher {
    seen: Vec<[u8; 32]>,
    cursor: String,
}

impl Watcher {
    fn catch_up(&mut self, net: &impl Node, address: &Address) -> Answer<()> {
        for transaction in net.history(address, self.cursor.parse().unwrap()) {
            let transaction = transaction?;
            self.seen.push(transaction.id.hash);
            self.cursor = transaction.cursor().to_string();
        }
        Ok(())
    }
}

/// One run. The error is the first belief that is false.
fn run(seed: u64, is_careless: bool, tally: &mut Tally) -> Result<(), String> {
    let mut random = fastrand::Rng::with_seed(seed);
    let world = World::new(VERSIONS[random.usize(..3)]);
    let World { node, wallet, servant, .. } = &world;
    node.set_manual(true);
    let (steps_to_crash, sent, last_page, blocks) = Default::default();
    let (rage, random) = (random.u32(5..45), RefCell::new(random));
    let storm = Storm { world: &world, random, rage, steps_to_crash, sent, last_page, blocks };

    let payments = [1, 2, 3].map(|number| random_payment(&storm, number));
    let rows = payments.iter().map(|(message, _)| (message.clone(), Row::Due)).collect();
    let mut payer = Payer { rows, given_up: Vec::new(), is_careless };
    let start = Cursor::after(&node.account(servant).unwrap());
    let mut watcher = Watcher { seen: Vec::new(), cursor: start.to_string() };
    let crashes = if seed.is_multiple_of(3) {
        let server = node.serve("127.0.0.1:0").unwrap();
        server.set_clock(Clock::Still);
        server.set_faults(Fault::random(seed, 15));
        let client = Toncenter::new(server.url()).retry_delay(Duration::ZERO);
        storm.run(&client, &mut payer, &mut watcher, tally)
    } else {
        storm.run(node, &mut payer, &mut watcher, tally)
    };
    *tally.entry("crashes").or_default() += crashes;
    storm.calm_down();
    watcher.catch_up(node, servant).unwrap();

    let blocks = storm.blocks.borrow();
    let truth = || blocks.iter().flat_map(Trace::transactions);
    let wallets = || truth().filter(|it| it.address == wallet.address());
    for ((message, succeeds), (_, row)) in payments.iter().zip(&payer.rows) {
        let times =
            wallets().flat_map(|it| &it.sent).filter(|it| it.value == message.value()).count();
        if times != 1 {
            return Err(format!("paid {times} times"));
        }
        if *row != (Row::Done { succeeded: *succeeds }) {
            return Err(format!("{row:?} is the wrong verdict"));
        }
    }
    let deployments = wallets().flat_map(|it| &it.sent).filter(|it| it.has_state_init).count();
    if deployments != 1 {
        return Err(format!("deployed {deployments} times"));
    }
    let mut ran = wallets().filter_map(|it| it.message.as_ref()?.normalised_hash());
    if ran.any(|hash| payer.given_up.contains(&hash)) {
        return Err("an order ran that never would".into());
    }
    if !truth().filter(|it| it.address == *servant).map(|it| it.hash()).eq(watcher.seen) {
        return Err("the history differs".into());
    }
    Ok(())
}

#[test]
fn no_order_pays_twice_no_verdict_is_wrong_and_history_misses_nothing() {
    let number = |name, default| std::env::var(name).map_or(default, |it| it.parse().unwrap());
    let (first, runs, mut tally) = (number("FIRST_SEED", 0), number("RUNS", 40), Tally::new());
    for seed in first..first + runs {
        assert_eq!(run(seed, false, &mut tally), Ok(()), "with the seed {seed}");
    }
    println!("{runs} runs: {tally:?}");
    let events = ["crashes", "expired", "failed", "succeeded", "superseded", "unknown"];
    assert!(runs < 40 || tally.keys().eq(&events));
}

#[test]
fn a_program_that_signs_anew_when_in_doubt_is_caught() {
    let error = (0..200).find_map(|seed| run(seed, true, &mut Tally::new()).err());
    assert!(error.is_some_and(|it| it.starts_with("paid ")));
}
