//! Which calls are inlined.
//!
//! A call of a cell costs about 130 gas and the moves for its values, and a copy costs its size. So the
//! choice depends on a *price*: the number of operations that one saved call may add. A function with
//! one call is inlined at any price.
//!
//! Nobody pays for a get-method's gas, but every message that carries the code pays for its size. So
//! code has an [`Aim`], and code that aims at size copies nothing.

use super::Plan;
use crate::optimize::{
    Procedures,
    edition::Feature,
    graph::{OperationKind, Region},
    lift::DEEPEST,
};

/// The prices that are tried, from the lowest.
const PRICES: [usize; 12] = [5, 7, 9, 12, 15, 19, 24, 30, 38, 48, 60, 80];
/// Those that are tried too where the weight of the code sets the limit.
const LOWER_PRICES: [usize; 3] = [1, 2, 3];
const HIGHER_PRICES: [usize; 3] = [110, 160, 250];
/// How many more operations a program may have than at the lowest price, if nothing else limits it.
const GROWTH_PERCENT: usize = 55;
/// More growth than this is not worth weighing.
const HOPELESS_GROWTH_PERCENT: usize = 200;
/// So many operations take no more room than a call.
const TINY: usize = 2;
/// A function that is declared `inline` is inlined up to this size, as the default build copies it too.
/// An edition with a proof looks at what the default build does.
const LARGEST_DECLARED: usize = 64;
/// A function with more calls inlined in it is not copied, so that the work cannot double at each level.
const MOST_CALLS_COPIED: usize = 128;
/// What a call without values is worth, and an ordinary one with four. Each two values add 1, since
/// they have to be put in their places.
const BARE_CALL_WORTH: usize = 10;
const ORDINARY_CALL_WORTH: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::optimize) enum Aim {
    Gas,
    Size,
}

#[derive(Clone, PartialEq, Eq)]
pub(in crate::optimize) struct Inlining {
    /// For each aim, whether such code inlines each function.
    is_inlined: [Vec<bool>; 2],
    /// The aim of each function's own cell, if it has one.
    pub(in crate::optimize) cells: Vec<Option<Aim>>,
    /// All code is packed into few cells, as a last resort.
    pub(in crate::optimize) is_tight: bool,
}

impl Inlining {
    pub(in crate::optimize) fn by(&self, aim: Aim) -> &[bool] {
        &self.is_inlined[aim as usize]
    }
}

/// A function's number of operations and its depth of nesting, with all that is inlined into it.
#[derive(Clone, Copy, Default)]
struct InlinedSize {
    size: usize,
    depth: usize,
    /// The inlined calls, which take time even if they leave no operation.
    calls: usize,
}

impl InlinedSize {
    /// Inlining everything can double the size at each level, and only whether it is large matters.
    fn capped(self) -> Self {
        let [size, calls] = [self.size, self.calls].map(|it| it.min(MOST_CALLS_COPIED + 1));
        Self { size, calls, ..self }
    }
}

fn inlined_size(region: &Region, inlined: &[Option<InlinedSize>]) -> InlinedSize {
    let mut total = InlinedSize::default();
    for operation in &region.operations {
        let callee = match operation.kind {
            OperationKind::Call(callee) => inlined[callee],
            _ => None,
        };
        total.size += usize::from(callee.is_none());
        total.calls += usize::from(callee.is_some());
        for inner in operation.regions.iter().map(|it| inlined_size(it, inlined)).chain(callee) {
            total.size += inner.size + usize::from(callee.is_none());
            total.calls += inner.calls;
            total.depth = total.depth.max(inner.depth + 1);
        }
    }
    total
}

fn mark_repeated(region: &Region, is_in_loop: bool, is_repeated: &mut [bool]) {
    for operation in &region.operations {
        if let OperationKind::Call(callee) = operation.kind {
            is_repeated[callee] |= is_in_loop;
        }
        let is_in_loop = is_in_loop || matches!(operation.kind, OperationKind::Loop { .. });
        operation.regions.iter().for_each(|inner| mark_repeated(inner, is_in_loop, is_repeated));
    }
}

/// What the choice rests on.
pub(in crate::optimize) struct Usage<'a> {
    plan: &'a Plan,
    procedures: &'a Procedures<'a>,
    /// The aim of the code that each function's id leads to.
    aims: &'a [Aim],
    /// Whether each function can be reached from an id with each aim.
    is_reached: [Vec<bool>; 2],
    /// The number of calls of each function in code that aims at gas.
    sites: Vec<usize>,
    /// Whether each function may be called in a loop.
    is_repeated: Vec<bool>,
}

impl<'a> Usage<'a> {
    pub(in crate::optimize) fn new(
        plan: &'a Plan,
        procedures: &'a Procedures<'a>,
        aims: &'a [Aim],
    ) -> Self {
        let is_reached = [Aim::Gas, Aim::Size].map(|aim| {
            // Where nothing aims at size, a function that only default code calls counts too.
            let counts_all = aim == Aim::Gas && !aims.contains(&Aim::Size);
            let starts = plan.functions.iter().zip(aims);
            let mut is_reached =
                Vec::from_iter(starts.map(|(it, &own)| counts_all || (it.has_id && own == aim)));
            for &function in plan.order.iter().rev() {
                if is_reached[function] {
                    plan.each_call(function, |callee| {
                        is_reached[callee] |= !plan.functions[callee].is_always_by_id
                    });
                }
            }
            is_reached
        });
        let sites = plan.sites(|caller| is_reached[Aim::Gas as usize][caller]);
        let mut is_repeated = vec![false; sites.len()];
        for &function in plan.order.iter().rev() {
            if let Some(graph) = plan.graph(function) {
                mark_repeated(&graph.body, is_repeated[function], &mut is_repeated);
            }
        }
        Self { plan, procedures, aims, is_reached, sites, is_repeated }
    }

    /// The choice at the highest price that lets the program grow by [`GROWTH_PERCENT`] at most.
    pub(in crate::optimize) fn within_growth(&self) -> Inlining {
        self.up_to(PRICES, GROWTH_PERCENT).pop().expect("the lowest price is always within")
    }

    /// The choices to weigh, from the one that copies least.
    pub(in crate::optimize) fn candidates(&self) -> Vec<Inlining> {
        let mut choices = self
            .up_to([&LOWER_PRICES[..], &PRICES, &HIGHER_PRICES].concat(), HOPELESS_GROWTH_PERCENT);
        let tight = [self.completed(self.at(0).0), choices[0].clone()];
        choices.splice(..0, tight.map(|it| Inlining { is_tight: true, ..it }));
        choices.dedup();
        choices
    }

    fn up_to(
        &self,
        prices: impl IntoIterator<Item = usize>,
        growth_percent: usize,
    ) -> Vec<Inlining> {
        let mut least = None;
        let within = prices.into_iter().map(|price| self.at(price)).take_while(|&(_, size)| {
            let least = *least.get_or_insert(size);
            size <= least + least * growth_percent / 100
        });
        let mut choices = Vec::from_iter(within.map(|(inlined, _)| self.completed(inlined)));
        choices.dedup();
        choices
    }

    fn may_be_inlined(&self, function: usize) -> bool {
        let own = &self.plan.functions[function];
        !own.is_always_by_id && !self.procedures.has_try(own.procedure)
    }

    /// What code that aims at gas inlines at a price, and the size of all that code then. At no price, it
    /// copies what the default build does only for the sake of a loop.
    fn at(&self, price: usize) -> (Vec<bool>, usize) {
        let (mut inlined, mut total) = (vec![None; self.plan.functions.len()], 0);
        for &function in
            self.plan.order.iter().filter(|&&it| self.is_reached[Aim::Gas as usize][it])
        {
            let Some(graph) = self.plan.graph(function) else { continue };
            let (own, copy) = (&self.plan.functions[function], inlined_size(&graph.body, &inlined));
            let (sites, stays) =
                (self.sites[function], own.has_id || self.is_reached[Aim::Size as usize][function]);
            let further_copies = (sites + usize::from(stays)).saturating_sub(1);
            let worth = BARE_CALL_WORTH + (graph.parameters + graph.results) / 2;
            let is_asked_for = match self.procedures.edition.has(Feature::Proof) {
                true => {
                    self.procedures.is_copied(own.procedure)
                        && (price > 0 || self.is_repeated[function])
                }
                false => own.is_declared_inline && copy.size <= LARGEST_DECLARED,
            };
            let pays = is_asked_for
                || further_copies * copy.size * ORDINARY_CALL_WORTH <= price * sites * worth;
            let pays = pays && (further_copies == 0 || copy.calls <= MOST_CALLS_COPIED);
            let is_inlined =
                self.may_be_inlined(function) && (sites == 0 || pays && copy.depth < DEEPEST);
            inlined[function] = is_inlined.then_some(copy);
            total += if is_inlined && !stays { 0 } else { copy.size };
        }
        (inlined.iter().map(Option::is_some).collect(), total)
    }

    /// Adds what code that aims at size does. It shares the cells that exist anyway.
    fn completed(&self, for_gas: Vec<bool>) -> Inlining {
        let (plan, count) = (self.plan, for_gas.len());
        let has_cell = |it: usize| {
            let own = &plan.functions[it];
            plan.graph(it).is_some() && !own.is_always_by_id && !for_gas[it] && self.sites[it] > 0
        };
        let mut cells = Vec::from_iter((0..count).map(|it| has_cell(it).then_some(Aim::Gas)));
        let mut whole = vec![None; count];
        for &function in &plan.order {
            whole[function] =
                plan.graph(function).map(|graph| inlined_size(&graph.body, &whole).capped());
        }
        let (mut for_size, mut sites) = (vec![false; count], vec![0usize; count]);
        for &function in plan.order.iter().rev() {
            let Some(copy) = whole[function] else { continue };
            let is_entered = plan.functions[function].has_id && self.aims[function] == Aim::Size;
            let uses = sites[function] + usize::from(is_entered);
            let is_cheap = (copy.size <= TINY && copy.calls <= MOST_CALLS_COPIED)
                || (uses == 1 && cells[function].is_none());
            for_size[function] = self.may_be_inlined(function) && is_cheap && copy.depth < DEEPEST;
            let is_called = sites[function] > 0
                && !for_size[function]
                && !plan.functions[function].is_always_by_id;
            let copies = match cells[function] {
                _ if for_size[function] => uses,
                Some(_) => 0,
                None => usize::from(is_called || is_entered),
            };
            cells[function] = cells[function].or(is_called.then_some(Aim::Size));
            plan.each_call(function, |callee| sites[callee] += copies.min(2));
        }
        Inlining { is_inlined: [for_gas, for_size], cells, is_tight: false }
    }
}
