//! The proof that optimised code does what the default code does, and never for more gas.
//!
//! It reads nothing but the finished cells of the two builds, and runs them side by side from their
//! roots, on values that stand for any input. Calls are followed, so it does not matter what was
//! inlined. Each build keeps a *history*: all that it has done that has an effect or could throw.
//!
//! ```text
//! int f(slice s) { return s~load_uint(8) ? 1 : 2; }
//!
//! default                 optimised             history        lead
//! (dispatch)      186     (dispatch)     54                     132
//! 8 LDU            26     8 PLDU         34     LDUX s, 8       124    it may throw here
//! DROP             18                                           142
//! ...
//! ```
//!
//! The *lead* is the least gas that the optimised build can have saved so far. Any step that adds to
//! the history may be the last, or may be `ACCEPT`, so the lead must not be negative there. Nor may a
//! trip round a loop lessen it. At a branch the histories and the conditions must be the same, and at
//! the end the stacks too.
//!
//! | Module | Job |
//! |---|---|
//! | [`paths`] | branches, loops and exceptions, in both builds at once |
//! | [`steps`], [`machine`], [`control`] | TVM, for one build |
//! | [`symbols`], [`fields`] | values |
//! | [`ledger`] | gas |
//!
//! Three kinds of code are not followed: recursion, a call through a variable, and default code that
//! cannot be read. Such code calls methods by their ids. So then each method that it may call gets a
//! proof of its own, which holds whatever cells have been loaded before.
//!
//! The proof can fail for code that is right. The build then tries more cautious code, so what this
//! module can show is as much a part of an edition as the passes are.

mod control;
mod fields;
mod ledger;
mod machine;
mod paths;
mod steps;
mod symbols;

use crate::{
    asm::{
        decode::{Decoder, MicroStep},
        primitive::Primitive,
        value::{Pool, Value},
    },
    cell::{Cell, Hash, Slice, dict::Dict},
    collections::{Map, Set},
    tvm::Mnemonic::THROWANY,
    writer::methods::{ID_BITS, METHOD_IDS, UNKNOWN_METHOD, key_bits, key_of},
};
use control::{Controls, LoopId, Place};
use ledger::{CellBook, Ledger};
use machine::{Entry, Machine, OWN_CODE};
use paths::Twins;
use std::collections::BTreeMap;
use steps::Stop;
use symbols::Symbols;

/// What a get-method may cost more, for an entry that favours the receivers.
const GET_METHOD_ALLOWANCE: u32 = 200;
/// Code that has replaced c3 and calls a receiver has spent this much gas, with the receiver's entry.
pub(super) const CALLED_GAS: u32 = 256;
/// The ids with which the network starts a transaction.
const TRANSACTION_IDS: std::ops::RangeInclusive<i32> = -4..=0;
/// A message pays as much for a cell as for so many bits.
const CELL_WEIGHT: usize = 100;
/// The proof may take so many steps for each that the code has, and then some.
const FUEL_PER_STEP: usize = 150;
const LEAST_FUEL: usize = 400_000;

/// Why there is no proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Doubt {
    Differs(&'static str),
    Dearer,
    DearerTrip,
    /// The code has an instruction that the proof does not know.
    Unreadable,
    TooLong,
    /// The proof has met a call that it does not follow, and must start again without cashing cells.
    NeedsCallees,
}

type Proven<T = ()> = Result<T, Doubt>;

/// A function that has an id.
pub(super) struct Method {
    pub(super) parameters: usize,
    /// How many entries a call of it takes and gives, if it leaves the others alone.
    pub(super) signature: Option<(usize, usize)>,
    /// The optimised build has it too.
    pub(super) is_retained: bool,
    /// Code that is not followed may call it.
    pub(super) is_callee: bool,
    pub(super) is_recursive: bool,
    pub(super) may_set_c3: bool,
    /// It refuses to be called by other code, and so need not leave its globals in c7.
    pub(super) is_guarded: bool,
}

/// What is to be shown.
pub(super) struct Claim<'a> {
    /// The default and the optimised build.
    pub(super) roots: [&'a Cell; 2],
    pub(super) methods: &'a BTreeMap<i32, Method>,
    pub(super) global_count: usize,
    /// Some code may give a callee a stack of its own, whose price depends on the caller's height.
    pub(super) makes_stacks: bool,
    pub(super) may_set_c3: bool,
}

/// A method without a proof.
#[derive(Clone, Debug)]
pub(super) struct Failure {
    pub(super) id: i32,
    pub(super) doubt: Doubt,
    /// The hash of the body of each optimised loop in which a trip may be dearer.
    pub(super) dearer_loops: Vec<Hash>,
}

struct Build {
    root: usize,
    dictionary: Option<Cell>,
    /// The code of each id in the dictionary, and its block.
    methods: Map<i32, (Slice, usize)>,
}

struct Prover<'a> {
    claim: &'a Claim<'a>,
    blocks: Vec<Vec<MicroStep>>,
    method_blocks: Map<i32, usize>,
    builds: [Build; 2],
    symbols: Symbols<'a>,
    controls: Controls,
    book: CellBook,
    /// For each pair of loops, the unknown that each value was at the start of a trip, if it was one.
    loop_unknowns: Map<[LoopId; 2], Vec<Option<Value>>>,
    fuel: usize,
    /// Code that is not followed may run, before or after that which is.
    relies_on_callees: bool,
    stops_at_method: bool,
    /// Until a guard has read it: the gas that was spent before the contract started.
    gas_before_guard: Option<u32>,
    /// The bodies of the optimised build's loops in which a trip may be dearer, as blocks.
    dearer_loops: Vec<usize>,
}

/// Each cell of some code once, with its number of bits.
fn cells_of(root: &Cell) -> Map<Hash, usize> {
    let (mut cells, mut pending) = (Map::default(), vec![root]);
    while let Some(cell) = pending.pop() {
        if cells.insert(*cell.hash(), cell.bits().len()).is_none() {
            pending.extend(cell.refs());
        }
    }
    cells
}

/// What code costs to store and to send, in bits.
pub(super) fn weight(root: &Cell) -> usize {
    cells_of(root).values().map(|bits| bits + CELL_WEIGHT).sum()
}

fn read(root: &Cell, ids: &[i32], decoder: &mut Decoder<'_>) -> Option<Build> {
    let block = decoder.block(Slice::new(root.clone()).ok()?)?;
    let dictionary = root.refs().first();
    let mut methods = Map::default();
    for &id in ids {
        let found = Dict::new(dictionary.cloned(), ID_BITS).get(&key_bits(key_of(id)));
        if let Ok(Some(code)) = found {
            methods.insert(id, (code.clone(), decoder.block(code)?));
        }
    }
    Some(Build { root: block, dictionary: dictionary.cloned(), methods })
}

/// Gives the methods for which the claim cannot be shown.
pub(super) fn prove(claim: &Claim<'_>, pool: &mut Pool) -> Vec<Failure> {
    let absent = [0, -1, -2]
        .into_iter()
        .chain(METHOD_IDS.map(|id| id as i32).find(|id| !claim.methods.contains_key(id)));
    let absent = absent.filter(|id| !claim.methods.contains_key(id));
    let ids = Vec::from_iter(claim.methods.keys().copied().chain(absent));
    let mut decoder = Decoder::metered(pool);
    let [Some(default), Some(optimised)] = claim.roots.map(|root| read(root, &ids, &mut decoder))
    else {
        return vec![Failure { id: 0, doubt: Doubt::Unreadable, dearer_loops: Vec::new() }];
    };
    let Decoder { blocks, code, methods: method_blocks, .. } = decoder;
    let fuel = LEAST_FUEL + FUEL_PER_STEP * blocks.iter().map(Vec::len).sum::<usize>();
    let mut prover = Prover {
        claim,
        blocks,
        method_blocks,
        dearer_loops: Vec::new(),
        builds: [default, optimised],
        symbols: Symbols::new(pool),
        controls: Controls::default(),
        book: CellBook::default(),
        loop_unknowns: Map::default(),
        fuel,
        relies_on_callees: false,
        stops_at_method: false,
        gas_before_guard: None,
    };

    let failure = |id, doubt, prover: &Prover<'_>| {
        let bodies = prover.dearer_loops.iter().filter_map(|block| code.get(block)?.to_cell().ok());
        Failure { id, doubt, dearer_loops: bodies.map(|body| *body.hash()).collect() }
    };
    let (mut failures, mut postponed) = (Vec::new(), Vec::new());
    for &id in ids.iter().filter(|id| claim.methods.get(id).is_none_or(|it| it.is_retained)) {
        let is_transaction = TRANSACTION_IDS.contains(&id) && claim.methods.contains_key(&id);
        let allowance = if is_transaction { 0 } else { GET_METHOD_ALLOWANCE };
        prover.book = CellBook::default();
        match prover.method(id, allowance) {
            Ok(()) => {}
            Err(doubt) if doubt == Doubt::NeedsCallees || prover.has_same_code(id) => {
                postponed.push((id, allowance))
            }
            Err(doubt) => failures.push(failure(id, doubt, &prover)),
        }
    }
    if !postponed.is_empty() {
        let [default, optimised] = claim.roots.map(cells_of);
        let common: Set<_> = default.into_keys().filter(|it| optimised.contains_key(it)).collect();
        (prover.book, prover.relies_on_callees) = (CellBook::with_common(&common), true);
        let callees = claim.methods.iter().filter(|it| it.1.is_callee).map(|it| (*it.0, 0));
        for (id, allowance) in callees.chain(postponed) {
            prover.stops_at_method = prover.has_same_code(id);
            failures.extend(
                prover.method(id, allowance).err().map(|doubt| failure(id, doubt, &prover)),
            );
        }
    }
    failures
}

impl Prover<'_> {
    fn has_same_code(&self, id: i32) -> bool {
        let [default, optimised] = self.builds.each_ref().map(|it| it.methods.get(&id));
        default
            .zip(optimised)
            .is_some_and(|(default, optimised)| default.0.same_content(&optimised.0))
    }

    fn rely_on_callees(&self) -> Proven {
        if self.relies_on_callees { Ok(()) } else { Err(Doubt::NeedsCallees) }
    }

    /// Checks that the optimised build throws 11, and does nothing else, if other code has called it.
    fn check_guard(&mut self, start: &Machine) -> Proven {
        let (mut refused, exit_code) = (start.history, Value::Small(UNKNOWN_METHOD as i32));
        self.symbols.apply(Primitive::named(THROWANY), &[exit_code], &mut refused);
        for gas in [CALLED_GAS, i32::MAX as u32 / 2] {
            let mut machine = start.clone();
            self.gas_before_guard = Some(gas);
            if self.run(&mut machine, 1)? != Stop::Thrown || machine.history != refused {
                return Err(Doubt::Differs("the receiver does not refuse a call"));
            }
        }
        Ok(())
    }

    /// Shows the claim for one id, whose optimised code may cost so much more.
    fn method(&mut self, id: i32, allowance: u32) -> Proven {
        let parameters = self.claim.methods.get(&id).map_or(0, |it| it.parameters);
        let is_guarded = self.claim.methods.get(&id).is_some_and(|it| it.is_guarded);
        let arguments = Vec::from_iter((0..parameters).map(|_| self.symbols.unknown()));
        let globals = vec![Value::Null; if is_guarded { self.claim.global_count } else { 0 }];
        let controls = [Place::Returned, Place::CallersAlternative, Place::CallersHandler];
        let start = Machine {
            at: Place::Nowhere,
            controls: controls.map(|it| self.controls.plain(it)),
            c3: OWN_CODE,
            stack: arguments.into_iter().chain([Value::Small(id)]).map(Entry::Value).collect(),
            base: self.symbols.unknown(),
            globals,
            saved: BTreeMap::new(),
            history: self.symbols.unknown(),
            expenses: Vec::new(),
        };
        let machines =
            self.builds.each_ref().map(|it| Machine { at: Place::At(it.root, 0), ..start.clone() });
        // One method must not use up what the others need.
        let reserve = self.fuel / 2;
        self.dearer_loops.clear();
        self.loop_unknowns.clear();
        self.fuel = (self.fuel - reserve).max(LEAST_FUEL / 100);
        let refuses = if is_guarded { self.check_guard(&machines[1]) } else { Ok(()) };
        self.gas_before_guard = is_guarded.then_some(0);
        let proven = self.follow(Twins {
            machines,
            ledger: Ledger::with_lead(allowance),
            facts: Vec::new(),
        });
        self.fuel += reserve;
        refuses.and(proven).and(if self.dearer_loops.is_empty() {
            Ok(())
        } else {
            Err(Doubt::DearerTrip)
        })
    }
}
