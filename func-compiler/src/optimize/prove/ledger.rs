//! How much less gas the optimised build has spent than the default build, at the least.
//!
//! An instruction whose price depends on its operands, such as a search in a dictionary, runs in both
//! builds on the same operands. So that part cancels out, and only fixed prices are counted.
//!
//! What is hard is the cells of the code. Loading one costs 25 gas, and 75 more the first time. Each
//! cell that the default build has surely loaded is therefore worth 75, but only once:
//!
//! - Where code runs at most once, the 75 is *cashed*: it is added to the lead at once.
//! - In a loop, or in a function that can be called at any time, it is not known which load is the
//!   first. There the cell becomes a *voucher*. A voucher pays for the first load of one cell of the
//!   optimised build, and for no other cell on any path.

use super::{Doubt, Proven, control::ContinuationId};
use crate::{
    asm::{
        decode::{FIRST_LOAD_GAS, LATER_LOAD_GAS},
        value::Value,
    },
    cell::{Cell, Hash},
    collections::{Map, Set},
};
use num_bigint::BigUint;

const FIRST_LOAD_EXTRA: i64 = (FIRST_LOAD_GAS - LATER_LOAD_GAS) as i64;
/// Making a stack costs 1 gas for each entry beyond these.
pub(super) const FREE_STACK: usize = 32;

/// Something that one build has spent gas on.
#[derive(Clone, Copy, Debug)]
pub(super) enum Expense {
    /// At least the first amount, and at most the second.
    Gas(u32, u32),
    /// Loading the cell with this number.
    Load(usize),
    /// Loading a cell that the contract's data may hold too.
    LoadData(usize),
    /// A step that has an effect or may throw: the history after it, and the handler.
    Risk(Value, ContinuationId),
    /// Putting together a stack of this height, on top of what the contract's caller has left.
    Stack(usize),
    /// A call that is not followed, from a stack of this height that the callee can see.
    SharedStack(usize),
}

/// What holds for the cells on all paths.
#[derive(Default)]
pub(super) struct CellBook {
    numbers: Map<Hash, usize>,
    /// For each voucher that has been used, the cell that it pays for.
    payees: Map<usize, usize>,
}

impl CellBook {
    /// Code that is not followed may load any of these cells in both builds, so each pays for itself.
    pub(super) fn with_common(common: &Set<Hash>) -> Self {
        let mut hashes = Vec::from_iter(common.iter().copied());
        hashes.sort();
        let payees = (0..hashes.len()).map(|it| (it, it)).collect();
        Self { numbers: hashes.into_iter().zip(0..).collect(), payees }
    }

    pub(super) fn number(&mut self, cell: &Cell) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(*cell.hash()).or_insert(next)
    }
}

/// What is true of the code that some expenses come from.
#[derive(Clone, Copy)]
pub(super) struct Circumstances {
    /// It runs at most once, and no code that is not followed runs before it.
    pub(super) may_cash: bool,
    /// The height of the stack can change what code that is not followed costs.
    pub(super) height_matters: bool,
}

/// The sets hold the numbers of cells.
#[derive(Clone, Default)]
pub(super) struct Ledger {
    pub(super) lead: i64,
    /// The default build's cells that may have been cashed.
    cashed: BigUint,
    vouchers: BigUint,
    /// The optimised build's cells whose first load has surely been paid for.
    paid: BigUint,
    /// Those of them that may have been paid for out of the lead, since the present trip began.
    charged: BigUint,
}

/// An exception that may be thrown: the history, each build's handler, and the ledger then.
pub(super) type Mishap<'a> = (Value, [ContinuationId; 2], &'a Ledger);

impl Ledger {
    pub(super) fn with_lead(lead: u32) -> Self {
        Self { lead: lead.into(), ..Self::default() }
    }

    /// Keeps what holds on this path and on the other.
    pub(super) fn merge(&mut self, other: &Self) {
        self.lead = self.lead.min(other.lead);
        self.cashed |= &other.cashed;
        self.vouchers &= &other.vouchers;
        self.paid &= &other.paid;
        self.charged |= &other.charged;
    }

    /// The ledger with which a trip round a loop starts.
    pub(super) fn for_trip(&self) -> Self {
        Self { charged: BigUint::ZERO, ..self.clone() }
    }

    /// Takes back what [`Self::for_trip`] has left out.
    pub(super) fn leave_loop(&mut self, before: &Self) {
        self.charged |= &before.charged;
    }

    /// Pays before a loop for the first loads in one of its trips. Says whether there were any.
    pub(super) fn pay_ahead(&mut self, trip: &Self) -> bool {
        self.lead -= FIRST_LOAD_EXTRA * trip.charged.count_ones() as i64;
        self.paid |= &trip.charged;
        self.charged |= &trip.charged;
        trip.charged != BigUint::ZERO
    }

    /// Enters what both builds have spent on the way to the same history. Wherever the run may end, the
    /// optimised build must not be behind.
    pub(super) fn settle(
        &mut self,
        [mut default, mut optimised]: [&[Expense]; 2],
        book: &mut CellBook,
        circumstances: Circumstances,
        on_mishap: &mut dyn FnMut(Mishap<'_>),
    ) -> Proven {
        let mut height = None;
        // Stores that have been merged pass through other histories, so only the shared ones count.
        let shared: Set<_> = risks(default).map(|it| it.1).collect();
        while let Some((end, history, handler)) = risks(optimised).find(|it| shared.contains(&it.1))
        {
            let (first, _, their_handler) = risks(default).next().ok_or(OTHER_EFFECTS)?;
            let last = risks(default).find(|it| it.1 == history).ok_or(OTHER_EFFECTS)?.0;
            let has_handler = |expenses, handler| risks(expenses).all(|it| it.2 == handler);
            if !has_handler(&default[..=last], their_handler)
                || !has_handler(&optimised[..end], handler)
            {
                return Err(Doubt::Differs("an exception goes to another handler"));
            }
            // The default build may throw at the first of these steps, and the optimised at the last.
            self.credit(&default[..first], book, circumstances, &mut height);
            self.charge(&optimised[..end], book, circumstances, &mut height)?;
            self.check()?;
            on_mishap((history, [their_handler, handler], self));
            self.credit(&default[first..last], book, circumstances, &mut height);
            (default, optimised) = (&default[last + 1..], &optimised[end + 1..]);
        }
        if risks(default).chain(risks(optimised)).next().is_some() {
            return Err(OTHER_EFFECTS);
        }
        self.credit(default, book, circumstances, &mut height);
        self.charge(optimised, book, circumstances, &mut height)
    }

    pub(super) fn check(&self) -> Proven {
        if self.lead < 0 { Err(Doubt::Dearer) } else { Ok(()) }
    }

    fn credit(
        &mut self,
        expenses: &[Expense],
        book: &CellBook,
        circumstances: Circumstances,
        height: &mut Option<usize>,
    ) {
        for &expense in expenses {
            match expense {
                Expense::Gas(least, _) => self.lead += i64::from(least),
                Expense::Load(cell) => {
                    self.lead += i64::from(LATER_LOAD_GAS);
                    if self.cashed.bit(cell as u64) {
                        continue;
                    }
                    let cashes = circumstances.may_cash && !book.payees.contains_key(&cell);
                    self.cashed.set_bit(cell as u64, cashes);
                    self.vouchers.set_bit(cell as u64, !cashes);
                    self.lead += FIRST_LOAD_EXTRA * i64::from(cashes);
                }
                // It pays for itself, whichever way the optimised build comes to load it.
                Expense::LoadData(cell) => {
                    self.lead += i64::from(LATER_LOAD_GAS);
                    self.paid.set_bit(cell as u64, true);
                }
                Expense::Stack(own) | Expense::SharedStack(own) => *height = Some(own),
                Expense::Risk(..) => {}
            }
        }
    }

    fn charge(
        &mut self,
        expenses: &[Expense],
        book: &mut CellBook,
        circumstances: Circumstances,
        height: &mut Option<usize>,
    ) -> Proven {
        for &expense in expenses {
            match expense {
                Expense::Gas(_, most) => self.lead -= i64::from(most),
                Expense::Load(cell) | Expense::LoadData(cell) => {
                    self.lead -= i64::from(LATER_LOAD_GAS);
                    if !self.paid.bit(cell as u64) && !self.use_voucher(cell, book) {
                        self.lead -= FIRST_LOAD_EXTRA;
                        self.charged.set_bit(cell as u64, true);
                    }
                    self.paid.set_bit(cell as u64, true);
                }
                Expense::Stack(own) => {
                    self.lead -= own.saturating_sub(height.take().ok_or(Doubt::Dearer)?) as i64
                }
                Expense::SharedStack(own) => {
                    if circumstances.height_matters && height.take().is_none_or(|it| own > it) {
                        return Err(Doubt::Dearer);
                    }
                }
                Expense::Risk(..) => {}
            }
        }
        Ok(())
    }

    fn use_voucher(&self, cell: usize, book: &mut CellBook) -> bool {
        let held = || (0..self.vouchers.bits()).filter(|&it| self.vouchers.bit(it));
        let paying = |payee| held().map(|it| it as usize).find(|it| book.payees.get(it) == payee);
        let voucher = paying(Some(&cell)).or_else(|| paying(None));
        book.payees.extend(voucher.map(|voucher| (voucher, cell)));
        voucher.is_some()
    }
}

pub(super) const OTHER_EFFECTS: Doubt = Doubt::Differs("the code has other effects");

/// The index, the history and the handler of each risk.
fn risks(expenses: &[Expense]) -> impl Iterator<Item = (usize, Value, ContinuationId)> {
    expenses.iter().enumerate().filter_map(|(index, expense)| match *expense {
        Expense::Risk(history, handler) => Some((index, history, handler)),
        _ => None,
    })
}
