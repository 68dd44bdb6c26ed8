//! Follows every path through both builds at once.
//!
//! Each build runs until it must branch. Both must then have the same history and the same condition,
//! and each way goes into a queue. Ways that have come to the same place in both builds are merged
//! there, so the work grows with the length of the code and not with the number of paths.
//!
//! A loop's body is run from values that stand for any trip. It starts with those of the first trip.
//! An entry that a trip changes is replaced by an unknown, the same one for entries that change alike,
//! until a trip changes nothing more.

use super::{
    Doubt, Proven, Prover,
    control::{LoopId, Place},
    ledger::{Circumstances, Ledger, OTHER_EFFECTS},
    machine::{Entry, Machine, NO_BASE, Shape},
    steps::Stop,
    symbols::Facts,
};
use crate::{
    asm::value::Value,
    collections::{Map, Set},
    optimize::verify::TermKind,
};
use std::{cmp::Reverse, collections::BTreeMap};

/// With more facts, those on values that the default build has dropped are forgotten.
const MOST_FACTS: usize = 16;
/// Loops that are nested deeper are not followed.
const DEEPEST_LOOP: usize = 12;

/// The default and the optimised build, after the same branches.
#[derive(Clone)]
pub(super) struct Twins {
    pub(super) machines: [Machine; 2],
    pub(super) ledger: Ledger,
    pub(super) facts: Facts,
}

/// The default build's frames from the outermost on, in an order that puts earlier code first. A block
/// is decoded after those within it, and a `try` after its handler.
type Progress = Vec<(u8, Reverse<usize>, usize)>;

/// The work on one trip round a loop, or on all that is outside loops.
#[derive(Default)]
struct Stretch {
    /// The loop in each build.
    loops: Option<[LoopId; 2]>,
    depth: usize,
    queue: BTreeMap<(Progress, [Shape; 2]), Twins>,
    /// The paths that go round again, merged.
    again: Option<Twins>,
    /// The paths that have left the loop.
    exits: Vec<Twins>,
}

impl Twins {
    fn shapes(&self) -> [Shape; 2] {
        self.machines.each_ref().map(Machine::shape)
    }

    fn align(&mut self, other: &mut Self) {
        self.machines.iter_mut().zip(&mut other.machines).for_each(|(own, other)| own.align(other));
    }

    fn values(&mut self) -> impl Iterator<Item = &mut Value> {
        self.machines.iter_mut().flat_map(Machine::values)
    }

    fn set_history(&mut self, history: Value) {
        self.machines.iter_mut().for_each(|machine| machine.history = history);
    }

    fn has_one_history(&self) -> bool {
        self.machines[0].history == self.machines[1].history
    }
}

impl Prover<'_> {
    pub(super) fn follow(&mut self, start: Twins) -> Proven {
        self.finish(start, &mut Stretch::default())
    }

    fn finish(&mut self, start: Twins, stretch: &mut Stretch) -> Proven {
        self.advance(start, stretch)?;
        while let Some((_, twins)) = stretch.queue.pop_first() {
            self.advance(twins, stretch)?;
        }
        Ok(())
    }

    fn is_outside(&self, twins: &Twins, stretch: &Stretch) -> bool {
        let (Some([own, _]), machine) = (stretch.loops, &twins.machines[0]) else { return false };
        let ends = [Place::TestEnd(own), Place::BodyEnd(own), Place::Again(own)];
        !self.controls.frames(machine.at, machine.controls[0]).iter().any(|it| ends.contains(it))
    }

    /// Runs both builds up to their next stop, and deals with that.
    fn advance(&mut self, mut twins: Twins, stretch: &mut Stretch) -> Proven {
        if self.is_outside(&twins, stretch) {
            stretch.exits.push(twins);
            return Ok(());
        }
        let start = twins.machines.each_ref().map(|machine| machine.at);
        let (stops, agreement) = self.run_both(&mut twins)?;
        self.settle(&mut twins, stretch)?;
        if self.is_outside(&twins, stretch) {
            stretch.exits.push(twins);
            return Ok(());
        }
        match stops {
            [Stop::Fork(default), Stop::Fork(optimised)] => {
                let agrees = agreement.ok_or(Doubt::Differs("a branch tests another value"))?;
                for (mut way, truth) in [(twins.clone(), true), (twins, false)] {
                    let ways = [(default, truth), (optimised, truth == agrees)];
                    for (machine, (condition, truth)) in way.machines.iter_mut().zip(ways) {
                        self.branch(machine, truth)?;
                        let fact = self.symbols.fact(condition, truth);
                        way.facts.extend(Some(fact).filter(|it| way.facts.last() != Some(it)));
                    }
                    self.substitute(&mut way, optimised, truth == agrees);
                    self.forget(&mut way);
                    // One build may throw at the branch itself, and the other a few steps later.
                    match way.machines.iter().any(|it| it.at == Place::Thrown) {
                        true => self.advance(way, stretch)?,
                        false => self.enqueue(way, stretch)?,
                    }
                }
                Ok(())
            }
            // Other paths may still come to this loop.
            [Stop::Loop, Stop::Loop] if twins.machines[0].at != start[0] => {
                self.enqueue(twins, stretch)
            }
            [Stop::Loop, Stop::Loop] => self.repeat(twins, stretch),
            [Stop::Again(default), Stop::Again(optimised)]
                if stretch.loops == Some([default, optimised]) =>
            {
                match &mut stretch.again {
                    Some(again) if again.shapes() != twins.shapes() => return Err(UNSTEADY),
                    Some(again) => self.merge(again, twins),
                    None => stretch.again = Some(twins),
                }
                Ok(())
            }
            [Stop::Thrown, Stop::Thrown] => Ok(()),
            [Stop::Returned, Stop::Returned] => self.check_return(&twins),
            [Stop::Method, Stop::Method] => self.check_same_start(&twins),
            _ => Err(Doubt::Differs("the code goes another way")),
        }
    }

    /// Puts a value in place of another, if the way that a branch has gone shows them to be equal.
    fn substitute(&self, twins: &mut Twins, condition: Value, truth: bool) {
        if let Some([old, new]) = self.symbols.equality(condition, truth) {
            twins.values().filter(|it| **it == old).for_each(|it| *it = new);
        }
    }

    fn forget(&self, twins: &mut Twins) {
        if twins.facts.len() > MOST_FACTS {
            let held: Set<_> =
                twins.machines[0].values().map(|it| self.symbols.fact(*it, true).0).collect();
            twins.facts.retain(|fact| held.contains(&fact.0));
        }
    }

    /// Gives the stops, and if both are forks, whether their conditions agree or are opposite.
    fn run_both(&mut self, twins: &mut Twins) -> Proven<([Stop; 2], Option<bool>)> {
        loop {
            let stops =
                [self.run(&mut twins.machines[0], 0)?, self.run(&mut twins.machines[1], 1)?];
            let conditions =
                stops.map(|stop| if let Stop::Fork(it) = stop { Some(it) } else { None });
            let agreement = match conditions {
                [Some(a), Some(b)] if twins.has_one_history() => self.symbols.agreement([a, b]),
                _ => None,
            };
            let mut truths = conditions.map(|it| self.symbols.truth(it?, &twins.facts));
            match (agreement, truths) {
                (_, [None, None]) => return Ok((stops, agreement)),
                (Some(agrees), [Some(truth), _]) => truths[1] = Some(truth == agrees),
                (Some(agrees), [_, Some(truth)]) => truths[0] = Some(truth == agrees),
                (None, _) => {}
            }
            for (machine, truth) in twins.machines.iter_mut().zip(truths) {
                truth.map(|truth| self.branch(machine, truth)).transpose()?;
            }
            if let Some((condition, truth)) = conditions[1].zip(truths[1]) {
                self.substitute(twins, condition, truth);
            }
        }
    }

    /// Enters the expenses in the ledger, and queues a path for each exception that may be caught.
    fn settle(&mut self, twins: &mut Twins, stretch: &mut Stretch) -> Proven {
        if !twins.has_one_history() {
            return Err(OTHER_EFFECTS);
        }
        let expenses = twins.machines.each_mut().map(|it| std::mem::take(&mut it.expenses));
        let circumstances = Circumstances {
            may_cash: !self.relies_on_callees && stretch.loops.is_none(),
            height_matters: self.claim.makes_stacks,
        };
        let (controls, mut mishaps) = (&self.controls, Vec::new());
        let expenses = expenses.each_ref().map(Vec::as_slice);
        twins.ledger.settle(expenses, &mut self.book, circumstances, &mut |(
            history,
            handlers,
            ledger,
        )| {
            if handlers.iter().any(|&it| controls.get(it).at != Place::CallersHandler) {
                mishaps.push((history, handlers, ledger.clone()));
            }
        })?;
        for (history, handlers, ledger) in mishaps {
            let mut caught =
                Twins { machines: twins.machines.clone(), ledger, facts: twins.facts.clone() };
            let history = self.symbols.terms.plain(TermKind::Caught, &[history]);
            let thrown =
                [0, 1].map(|it| self.symbols.terms.plain(TermKind::Result(it), &[history]));
            for (machine, handler) in caught.machines.iter_mut().zip(handlers) {
                (machine.stack, machine.base) = (thrown.map(Entry::Value).into(), NO_BASE);
                machine.history = history;
                self.jump(machine, handler)?;
            }
            self.enqueue(caught, stretch)?;
        }
        Ok(())
    }

    fn enqueue(&mut self, mut twins: Twins, stretch: &mut Stretch) -> Proven {
        self.settle(&mut twins, stretch)?;
        let machine = &twins.machines[0];
        self.fuel = self.fuel.saturating_sub(machine.stack.len());
        let rank = |place| match place {
            Place::At(block, index) => (0, Reverse(block), index),
            Place::TestEnd(_) => (1, Reverse(0), 0),
            _ => (2, Reverse(0), 0),
        };
        let frames = self.controls.frames(machine.at, machine.controls[0]);
        let key = (frames.into_iter().rev().map(rank).collect(), twins.shapes());
        match stretch.queue.get_mut(&key) {
            Some(earlier) => self.merge(earlier, twins),
            None => _ = stretch.queue.insert(key, twins),
        }
        Ok(())
    }

    /// Makes one path stand for another of the same shape too.
    fn merge(&mut self, twins: &mut Twins, mut other: Twins) {
        let joined = self.symbols.unknown();
        twins.align(&mut other);
        let facts = [std::mem::take(&mut twins.facts), std::mem::take(&mut other.facts)];
        let mut shared =
            Vec::from_iter(facts[0].iter().copied().filter(|fact| facts[1].contains(fact)));
        for (own, &mut other) in
            twins.values().zip(other.values()).filter(|(own, other)| own != other)
        {
            let truth = self
                .symbols
                .truth(*own, &facts[0])
                .filter(|&it| self.symbols.truth(other, &facts[1]) == Some(it));
            *own = self.symbols.choice(joined, [*own, other]);
            shared.extend(truth.map(|truth| (*own, truth)).filter(|it| !shared.contains(it)));
        }
        twins.facts = shared;
        twins.set_history(joined);
        twins.ledger.merge(&other.ledger);
    }

    fn repeat(&mut self, mut head: Twins, outer: &mut Stretch) -> Proven {
        let [default, optimised] = &mut head.machines;
        let ((default, count), (optimised, _)) =
            (self.open_loop(default)?, self.open_loop(optimised)?);
        self.settle(&mut head, outer)?;
        // A continuation that a later trip finds there might hold what an earlier one has saved.
        if head.machines.iter().flat_map(|it| &it.stack).any(|it| !matches!(it, Entry::Value(_))) {
            return Err(Doubt::Unreadable);
        } else if outer.depth == DEEPEST_LOOP {
            return Err(Doubt::TooLong);
        }
        let loops = [default, optimised];
        // An outer loop's next round comes here again, and need not find out again what changes.
        let known = self.loop_unknowns.remove(&loops).unwrap_or_default();
        let mut unknowns = self.make_unknown(&mut head, &known);
        let mut exits = loop {
            head.set_history(self.symbols.unknown());
            let mut trip = Twins { ledger: head.ledger.for_trip(), ..head.clone() };
            for (machine, own) in trip.machines.iter_mut().zip(loops) {
                self.start_trip(machine, own)?;
            }
            let mut stretch =
                Stretch { loops: Some(loops), depth: outer.depth + 1, ..Stretch::default() };
            self.finish(trip, &mut stretch)?;
            let Some(mut again) = stretch.again else { break stretch.exits };
            if again.shapes() != head.shapes() {
                return Err(UNSTEADY);
            }
            let is_steady = self.generalise(&mut head, &mut again, &mut unknowns);
            if !head.ledger.pay_ahead(&again.ledger) && is_steady {
                // The proof goes on, so that one round finds all such loops.
                if again.ledger.lead < head.ledger.lead {
                    let Place::At(body, _) =
                        self.controls.get(self.controls.get_loop(optimised).body).at
                    else {
                        return Err(Doubt::Unreadable);
                    };
                    self.dearer_loops.push(body);
                }
                break stretch.exits;
            }
        };
        let known = head.values().map(|it| Some(*it).filter(|it| unknowns.contains(it))).collect();
        self.loop_unknowns.insert(loops, known);
        exits.iter_mut().for_each(|exit| exit.ledger.leave_loop(&head.ledger));
        if count.is_some() {
            for (machine, own) in head.machines.iter_mut().zip(loops) {
                self.jump(machine, self.controls.get_loop(own).after)?;
            }
            exits.push(head);
        }
        exits.into_iter().try_for_each(|exit| self.advance(exit, outer))
    }

    /// Makes the start of a trip stand for its end too. Says whether it did so already.
    fn generalise(
        &mut self,
        head: &mut Twins,
        again: &mut Twins,
        unknowns: &mut Set<Value>,
    ) -> bool {
        head.align(again);
        let changes = Vec::from_iter(head.values().zip(again.values()).map(|(a, b)| (*a, *b)));
        let mut next = Map::default();
        let is_steady = changes.iter().all(|&(before, after)| match unknowns.contains(&before) {
            true => *next.entry(before).or_insert(after) == after,
            false => before == after,
        });
        if !is_steady {
            let class =
                |(before, after)| (before != after || unknowns.contains(&before)).then_some(after);
            *unknowns = self.make_unknown(head, &Vec::from_iter(changes.into_iter().map(class)));
        }
        is_steady
    }

    /// Replaces each value that has a class by an unknown. Equal values of one class stay equal.
    fn make_unknown(&mut self, twins: &mut Twins, classes: &[Option<Value>]) -> Set<Value> {
        let mut replaced = Map::default();
        if twins.values().count() == classes.len() {
            for (value, class) in twins.values().zip(classes).filter(|it| it.1.is_some()) {
                *value = *replaced.entry((*value, class)).or_insert_with(|| self.symbols.unknown());
            }
        }
        replaced.into_values().collect()
    }

    fn check_return(&mut self, twins: &Twins) -> Proven {
        let [default, optimised] = &twins.machines;
        let is_restored = |machine: &Machine| {
            machine.controls[1..]
                .iter()
                .map(|&it| self.controls.get(it).at)
                .eq([Place::CallersAlternative, Place::CallersHandler])
        };
        if !twins.machines.iter().all(is_restored) || default.c3 != optimised.c3 {
            return Err(Doubt::Differs("the code does not restore a register"));
        } else if (&default.stack, default.base) != (&optimised.stack, optimised.base) {
            return Err(Doubt::Differs("the code returns other values"));
        }
        twins.ledger.check()
    }

    /// Both builds are about to run the very same code, so it is enough that they start alike.
    fn check_same_start(&mut self, twins: &Twins) -> Proven {
        let start = |it: &'_ Machine| (it.controls, it.c3, it.stack.clone(), it.globals.clone());
        if start(&twins.machines[0]) != start(&twins.machines[1]) {
            return Err(Doubt::Differs("a method starts with another stack"));
        }
        twins.ledger.check()
    }
}

const UNSTEADY: Doubt = Doubt::Differs("a loop's stack changes from trip to trip");
