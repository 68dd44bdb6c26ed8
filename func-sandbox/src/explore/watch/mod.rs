//! The observer of a round's transactions, which notes what the code wants from a message.
//!
//! It runs at every step of an unoptimised build, so it leaves at once unless the opcode is one of the
//! few in `instruction`. `reading` handles those that take a body apart, and `comparing` those that
//! judge what was read. `flow` links the two.

mod comparing;
mod flow;
mod instruction;
mod reading;
mod sight;

pub(super) use flow::approximately;
pub(super) use sight::*;

use super::{
    body::{Span, number_of},
    sequence::{Change, Slot},
};
use crate::{Address, Cell};
use flow::Flow;
use func_core::BigInt;
use func_vm::{
    Effects, Observer, next_opcode,
    tycho_vm::{OwnedCellSlice, RcStackValue, VmError, VmState},
};
use instruction::Instruction;
use reading::BodyCell;
use rustc_hash::FxHashSet;
use std::{mem, sync::Arc};
use tycho_types::cell::HashBytes;

/// One of the round's own messages.
#[derive(Clone)]
pub(super) struct Expected {
    pub(super) slot: Slot,
    /// The hash of an internal message. An external one is the next to arrive.
    pub(super) hash: Option<HashBytes>,
    /// Whom the body should favour: the sender, if there is one.
    pub(super) author: Address,
}

#[derive(Default)]
pub(super) struct Watcher {
    /// The cells of the storage in which to look for insiders.
    storage: FxHashSet<HashBytes>,
    expected: Vec<Expected>,
    sight: Sight,
    /// The cells of the round's bodies. A later transaction may read one that was passed on.
    cells: Vec<BodyCell>,
    /// The inputs of earlier transactions, oldest first. An equal integer that is read from a cell is
    /// taken for the same one, which follows it through storage and through other messages.
    echoes: Vec<Arc<Input>>,
    flow: Flow,
    transaction: Transaction,
    is_starting: bool,
    /// What to do once the step is over.
    pending: Option<Pending>,
}

/// What is known of the transaction that is running.
#[derive(Default)]
struct Transaction {
    /// Its message, if that is one of the round's own.
    own: Option<Expected>,
    run: Run,
    /// The counts of the sight's steps and inputs when it started.
    steps_before: u64,
    inputs_before: usize,
    /// The hash of the sender, if the message is the round's own.
    sender: Option<BigInt>,
    /// The balance with the message's coins.
    balance: BigInt,
    /// The first of the sight's comparisons that no branch has followed yet.
    condition_start: usize,
    /// The integers in the storage that could be the hash of an address.
    stored_hashes: Vec<BigInt>,
    /// Each hash that was computed, and of what.
    digests: Vec<(BigInt, OwnedCellSlice)>,
    /// The last field that was read, and how many in a row were read at its site.
    last_read: Option<(Site, Span, u16)>,
    /// A repair for the step that failed, and the count of steps at that time.
    failure: Option<(Site, Change, u64)>,
}

enum Pending {
    /// Marks the integer at each depth.
    Mark(Vec<(usize, Slopes)>),
    /// An integer from outside the body will be at this depth.
    Loaded {
        depth: usize,
        is_stored: bool,
    },
    SplitAddress,
    Digest(OwnedCellSlice),
    /// This would mend the body, should the step fail.
    Repair(Site, Change),
    /// The same for a body's dictionary. Otherwise its key may be among the results.
    Dictionary(Site, Change, Option<Arc<Input>>),
}

impl Watcher {
    /// From now on, notes the accounts that this storage names.
    pub(super) fn look_for_insiders(&mut self, storage: Cell) {
        let mut unopened = vec![storage];
        while let Some(cell) = unopened.pop() {
            if self.storage.insert(*cell.repr_hash()) {
                unopened.extend(cell.references().cloned());
            }
        }
    }

    /// Starts a round of `count` messages, after those that had these inputs.
    pub(super) fn begin(&mut self, count: usize, earlier: Vec<Arc<Input>>) {
        self.finish();
        self.sight.runs = vec![Run::default(); count];
        self.echoes = earlier.into_iter().filter(|it| it.may_echo()).collect();
    }

    pub(super) fn expect(&mut self, message: Expected) {
        self.expected.push(message);
    }

    pub(super) fn finish(&mut self) -> Sight {
        self.end_transaction();
        self.expected.clear();
        self.cells.clear();
        mem::take(&mut self.sight)
    }

    fn end_transaction(&mut self) {
        self.end_condition();
        self.flow.clear();
        let Transaction { own, mut run, failure, steps_before, inputs_before, .. } =
            mem::take(&mut self.transaction);
        if let Some((site, change, steps)) = failure {
            // If the code caught the failure, or is another contract's, the body may be fine as it is.
            if own.is_some() && steps == self.sight.steps {
                self.sight.repair.get_or_insert(Repair { change, signs: false });
            } else {
                self.offer(site, 0, change);
            }
        }
        if let Some(own) = own {
            (run.branches.end, run.steps) =
                (self.sight.branches.len(), self.sight.steps - steps_before);
            self.sight.runs[own.slot.draft] = run;
            self.echoes.extend(
                self.sight.inputs[inputs_before..].iter().filter(|it| it.may_echo()).cloned(),
            );
        }
    }

    /// Looks at the arguments of `recv_internal` or `recv_external`, and at register c7.
    fn begin_transaction(&mut self, vm: &VmState<'_>) {
        let [balance, value, message, body, selector] = &vm.stack.items[..] else { return };
        let is_external = selector.as_int().is_some_and(|id| id.bits() != 0);
        let hash = message.as_cell().filter(|_| !is_external).map(|cell| *cell.repr_hash());
        let mut slot = self.expected.first().map(|first| first.slot);
        let mut value_slopes = None;
        if let Some(index) = self.expected.iter().position(|it| it.hash == hash)
            && let (Some(body), Some(value)) = (body.as_cell_slice(), value.as_int())
        {
            // Two equal messages have one hash, and arrive in the order they were sent.
            let own = self.expected[index].clone();
            self.expected[index].hash = Some(HashBytes::ZERO);
            self.note_body(own.slot, body);
            if !is_external {
                let input =
                    Arc::new(Input { slot: own.slot, knob: Knob::Value, number: value.clone() });
                self.sight.inputs.push(input.clone());
                value_slopes = Some(vec![(input, 1.0)]);
                self.transaction.sender = Some(number_of(&own.author.hash));
            }
            self.transaction.balance = balance.as_int().cloned().unwrap_or_default();
            (slot, self.transaction.own) = (Some(own.slot), Some(own));
        }

        const NOW: usize = 3;
        const BALANCE: usize = 7;
        const INCOMING_VALUE: usize = 11;
        let parameters =
            vm.cr.c7.as_ref().and_then(|c7| c7.first()?.as_tuple()).unwrap_or_default();
        if let (Some(slot), Some(now)) = (slot, parameters.get(NOW)) {
            let number = now.as_int().cloned().unwrap_or_default();
            self.flow.mark(now, vec![(Arc::new(Input { slot, knob: Knob::Clock, number }), 1.0)]);
        }
        let coins = |index: usize| parameters.get(index)?.as_tuple()?.first();
        let amounts = [Some(balance), Some(value), coins(BALANCE), coins(INCOMING_VALUE)];
        for amount in amounts.into_iter().flatten() {
            if let (Some(slopes), Some(2..)) = (&value_slopes, amount.as_int().map(BigInt::bits)) {
                self.flow.mark(amount, slopes.clone());
            }
        }
    }

    /// Notes another shape that a body could have.
    fn offer(&mut self, site: Site, which: u8, change: Change) {
        self.hint(site.feature(which), None, change);
    }

    fn hint(&mut self, identity: u64, goal: Option<Feature>, change: Change) {
        const MOST_HINTS: usize = 300;
        if self.sight.hints.len() < MOST_HINTS {
            self.sight.hints.push(Hint { identity, goal, change });
        }
    }

    fn observe(&mut self, instruction: Instruction, vm: &VmState<'_>) -> Option<()> {
        let stack = Operands(&vm.stack.items);
        let site = Site::new(&vm.code.cell().repr_hash().0, vm.code.range().offset_bits());
        match instruction {
            Instruction::Branch { depth, may_throw } => {
                self.transaction.run.last_branch_may_throw = may_throw;
                self.branch(site, stack.at(depth)?)
            }
            Instruction::Compare { holds, constant } => self.compare(site, holds, constant, stack),
            Instruction::Arithmetic(rule) => {
                let operands = &stack.0[stack.0.len().checked_sub(rule.operands())?..];
                self.pending = Some(Pending::Mark(vec![(0, self.flow.through(rule, operands)?)]));
                Some(())
            }
            Instruction::Load(load) => self.load(site, load, stack),
            Instruction::Reference { index } => self.reference(site, index, stack),
            Instruction::MaybeReference => self.maybe_reference(site, stack.slice(0)?),
            Instruction::End => self.end(site, stack.slice(0)?),
            Instruction::IsEmpty { bits, references } => {
                self.is_empty(site, bits, references, stack.slice(0)?)
            }
            Instruction::Size { bits, references } => self.size(bits, references, stack.slice(0)?),
            Instruction::CompareSlices { is_prefix } => {
                self.compare_slices(site, is_prefix, stack.slice(1)?, stack.slice(0)?)
            }
            Instruction::BeginsWith { length } => {
                self.begins_with(site, length, &vm.code, stack.slice(0)?)
            }
            Instruction::HashSlice => {
                self.pending = Some(Pending::Digest(stack.slice(0)?.clone()));
                Some(())
            }
            Instruction::SplitAddress => {
                self.pending = Some(Pending::SplitAddress);
                Some(())
            }
            Instruction::Dictionary { lookup } => self.dictionary(site, lookup, stack),
            Instruction::CheckSignature => self.check_signature(site, stack),
            Instruction::Random => {
                self.sight.draws_random = true;
                Some(())
            }
            Instruction::SetGasLimit => self.set_gas_limit(site, stack.at(0)?),
            Instruction::SendMessage => self.send_message(site, stack.at(1)?.as_cell()?),
        }
    }

    fn complete(&mut self, pending: Pending, vm: &mut VmState<'_>, failed: bool) -> Option<()> {
        match pending {
            Pending::Repair(site, change) | Pending::Dictionary(site, change, _) if failed => {
                self.transaction.failure = Some((site, change, self.sight.steps));
            }
            _ if failed => {}
            Pending::Repair(..) => {}
            Pending::Dictionary(_, _, key) => {
                // It lies below the flag that says that an entry was found.
                let key =
                    key.filter(|key| Operands(&vm.stack.items).int(1) == Some(&key.number))?;
                self.flow.mark_result(vm, 1, vec![(key, 1.0)]);
            }
            Pending::Mark(results) => {
                results.into_iter().for_each(|(at, slopes)| self.flow.mark_result(vm, at, slopes));
            }
            Pending::Loaded { depth, is_stored } => {
                let slopes = self.loaded(Operands(&vm.stack.items).int(depth)?, is_stored);
                self.flow.mark_result(vm, depth, slopes);
            }
            Pending::SplitAddress => {
                let hash = Operands(&vm.stack.items).int(0)?;
                let mut inputs = self.echoes.iter().chain(&self.sight.inputs);
                let slopes = vec![(inputs.rfind(|input| input.number == *hash)?.clone(), 1.0)];
                self.flow.mark_result(vm, 0, slopes);
            }
            Pending::Digest(slice) => {
                const MOST_DIGESTS: usize = 64;
                let digests = &mut self.transaction.digests;
                if digests.len() == MOST_DIGESTS {
                    digests.remove(0);
                }
                digests.push((Operands(&vm.stack.items).int(0)?.clone(), slice));
            }
        }
        Some(())
    }
}

/// A stack, read by depth from the top.
#[derive(Clone, Copy)]
struct Operands<'a>(&'a [RcStackValue]);

impl<'a> Operands<'a> {
    fn at(self, depth: usize) -> Option<&'a RcStackValue> {
        if depth < self.0.len() { Some(&self.0[self.0.len() - 1 - depth]) } else { None }
    }

    fn int(self, depth: usize) -> Option<&'a BigInt> {
        self.at(depth)?.as_int()
    }

    fn slice(self, depth: usize) -> Option<&'a OwnedCellSlice> {
        self.at(depth)?.as_cell_slice()
    }
}

impl Observer for Watcher {
    fn start(&mut self, code: &Cell) -> Option<Cell> {
        self.end_transaction();
        let (transaction, sight) = (&mut self.transaction, &self.sight);
        transaction.run.code = Some(code.clone());
        transaction.run.branches.start = sight.branches.len();
        (transaction.steps_before, transaction.inputs_before) = (sight.steps, sight.inputs.len());
        transaction.condition_start = sight.comparisons.len();
        self.is_starting = true;
        None
    }

    fn before_step(&mut self, vm: &VmState<'_>) {
        if self.is_starting {
            self.is_starting = false;
            self.begin_transaction(vm);
        }
        self.sight.steps += 1;
        let opcode = next_opcode(vm);
        if opcode >= Instruction::FIRST
            && let Some(instruction) = Instruction::decode(opcode)
        {
            self.observe(instruction, vm);
        }
    }

    fn step_failed(&mut self, _: &VmState<'_>, _: &VmError) {
        self.transaction.run.crashed = true;
    }

    fn after_step(&mut self, vm: &mut VmState<'_>, effects: &Effects) {
        let failed = effects.exception.is_some();
        self.transaction.run.threw |= failed;
        if self.pending.is_some()
            && let Some(pending) = self.pending.take()
        {
            self.complete(pending, vm, failed);
        }
    }
}
