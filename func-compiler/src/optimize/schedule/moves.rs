//! Bringing operands to the top of the stack with as little gas as can be.
//!
//! An operand is *taken* if its entry may be used up, and else *copied*. TVM has one instruction for
//! every pattern of up to three: `XCPU` takes one and copies one, `PU2XC` copies two and takes one.
//! All of them work alike. Going through the operands in order, one that is taken is exchanged into
//! its place, and one that is copied is pushed and then exchanged into its place.

use crate::{
    asm::value::Value,
    optimize::code::Instr,
    tvm::Mnemonic::{self, *},
};

/// The gas of an instruction of one byte. Each further byte costs 8 more.
pub(super) const SHORT: u32 = 18;
pub(super) const MEDIUM: u32 = 26;
pub(super) const LONG: u32 = 34;

/// An operand, and whether some entry must still hold it afterwards.
#[derive(Clone, Copy, Debug)]
pub(super) struct Demand {
    pub(super) value: Value,
    pub(super) stays: bool,
}

/// A stack, and the moves that have led to it.
#[derive(Clone, Default)]
pub(super) struct Shuffle {
    pub(super) stack: Vec<Value>,
    pub(super) moves: Vec<Instr>,
    pub(super) gas: u32,
    /// For each demand of the latest [`Self::mark_taken`], whether it is taken.
    taken: Vec<bool>,
    /// Whether the latest [`Self::arrange`] would have done otherwise with the other strategy.
    pub(super) strategies_differ: bool,
}

/// How many entries hold a value, and how far below the top the nearest is.
///
/// Macros run this unoptimised, where iterators and `==` cost a call for each entry.
fn occurrences(mut stack: &[Value], value: Value) -> (usize, Option<usize>) {
    let (mut count, mut nearest) = (0, None);
    while let [entry, above @ ..] = stack {
        let is_same = match (*entry, value) {
            (Value::Computed(own), Value::Computed(wanted)) => own == wanted,
            (Value::Computed(_), _) | (_, Value::Computed(_)) => false,
            _ => *entry == value,
        };
        if is_same {
            (count, nearest) = (count + 1, Some(above.len()));
        }
        stack = above;
    }
    (count, nearest)
}

/// A way to meet demands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strategy {
    /// Takes whatever may be taken, which leaves no junk behind.
    Taking,
    /// Takes only what is in place already. That is often cheaper, and disturbs nothing.
    Copying,
}

impl Shuffle {
    pub(super) fn restart(&mut self, stack: &[Value]) {
        self.stack.clear();
        self.stack.extend_from_slice(stack);
        self.moves.clear();
        self.gas = 0;
    }

    pub(super) fn emit(&mut self, name: Mnemonic, operands: [usize; 2], gas: u32) {
        self.moves.push(Instr::Word(name, [operands[0] as i16, operands[1] as i16, 0]));
        self.gas += gas;
    }

    fn top(&self) -> usize {
        self.stack.len() - 1
    }

    /// Exchanges two entries, counted from the bottom.
    pub(super) fn exchange(&mut self, a: usize, b: usize) {
        let (upper, lower) = (self.top() - a.max(b), self.top() - a.min(b));
        let gas = match (upper, lower) {
            _ if a == b => return,
            (..=1, ..16) => SHORT,
            (0, _) | (_, ..16) => MEDIUM,
            _ => 3 * MEDIUM,
        };
        self.emit(XCHG, [upper, lower], gas);
        self.stack.swap(a, b);
    }

    /// How far below the top the nearest entry with a value is.
    fn depth_of(&self, value: Value) -> Option<usize> {
        occurrences(&self.stack, value).1
    }

    /// Pushes a constant, or a copy of an entry. Junk can be anything.
    pub(super) fn push(&mut self, value: Value) -> Option<()> {
        if let Value::Computed(_) = value {
            let depth = self.depth_of(value)?;
            self.emit(PUSH, [depth, 0], if depth < 16 { SHORT } else { MEDIUM });
        } else {
            self.moves.push(Instr::Push(if value == Value::Junk { Value::Null } else { value }));
            self.gas += match value {
                Value::Small(-5..=10) | Value::Null | Value::EmptyBuilder | Value::Junk => SHORT,
                Value::Small(-128..=127) => MEDIUM,
                Value::Small(-0x8000..0x8000) => LONG,
                _ => MEDIUM,
            };
        }
        self.stack.push(value);
        Some(())
    }

    /// Removes `count` entries from below the `above` topmost, of which there are at most 15.
    pub(super) fn remove(&mut self, mut count: usize, above: usize) {
        let end = self.stack.len() - above;
        self.stack.drain(end - count..end);
        while count > 0 {
            let now = count.min(15);
            match (now, above) {
                (1, ..=1) => self.emit(POP, [above, 0], SHORT),
                (2, 0) => self.emit(DROP2, [0, 0], SHORT),
                (_, 0) => self.emit(BLKDROP, [now, 0], MEDIUM),
                _ => self.emit(BLKDROP2, [now, above], MEDIUM),
            }
            count -= now;
        }
    }

    /// Decides which demands may be taken.
    fn mark_taken(&mut self, demands: &[Demand]) {
        self.taken.clear();
        for (index, demand) in demands.iter().enumerate() {
            let spare = occurrences(&self.stack, demand.value).0;
            if spare == 0 || matches!(demand.value, Value::Junk) {
                self.taken.push(false);
                continue;
            }
            let same = |other: &&Demand| other.value == demand.value;
            let earlier = demands[..index].iter().filter(same).count();
            let stays = demands.iter().filter(same).all(|it| it.stays);
            self.taken.push(earlier + usize::from(stays) < spare);
        }
    }

    /// Brings the demands to the top, the last one topmost. Fails if a value is not on the stack, or
    /// if copying would do just what taking does.
    pub(super) fn arrange(&mut self, demands: &[Demand], strategy: Strategy) -> Option<()> {
        self.mark_taken(demands);
        let mut head = self.taken.iter().rposition(|&taken| taken).map_or(0, |last| last + 1);
        let is_in_place = |count: &usize| {
            let top = self.stack.len().checked_sub(*count).map(|start| &self.stack[start..]);
            top.is_some_and(|top| {
                (0..*count).all(|it| self.taken[it] && top[it] == demands[it].value)
            })
        };
        let in_place = (0..=head).rev().find(is_in_place)?;
        self.strategies_differ = in_place != head;
        match strategy {
            Strategy::Copying if in_place == head => return None,
            Strategy::Copying => head = in_place,
            Strategy::Taking if in_place == head => {}
            Strategy::Taking => head = self.take(demands, head)?,
        }
        self.copy_all(&demands[head..])
    }

    /// Pushes each demand, up to three with one instruction.
    fn copy_all(&mut self, mut demands: &[Demand]) -> Option<()> {
        while let [first, ..] = demands {
            let mut depths = [0; 3];
            let mut count = 0;
            while let Some(&Demand { value: value @ Value::Computed(_), .. }) = demands.get(count)
                && count < 3
                && let Some(depth @ ..16) = self.depth_of(value)
            {
                depths[count] = depth as i16;
                count += 1;
            }
            let (name, gas) = match (count, depths) {
                (2.., [1, 0, _]) => (DUP2, SHORT),
                (2.., [3, 2, _]) => (OVER2, SHORT),
                (3, _) => (PUSH3, LONG),
                (2, _) => (PUSH2, MEDIUM),
                _ => {
                    self.push(first.value)?;
                    demands = &demands[1..];
                    continue;
                }
            };
            let (now, later) = demands.split_at(if gas == LONG { 3 } else { 2 });
            self.moves.push(Instr::Word(name, depths));
            self.gas += gas;
            self.stack.extend(now.iter().map(|demand| demand.value));
            demands = later;
        }
        Some(())
    }

    /// Arranges the first `head` demands, the last of which is taken. Says how many it has met.
    fn take(&mut self, demands: &[Demand], head: usize) -> Option<usize> {
        // A constant can only be pushed on top, so it is pushed first and then taken like the others.
        for (index, demand) in demands[..head].iter().enumerate() {
            if !self.taken[index] && !matches!(demand.value, Value::Computed(_)) {
                self.push(demand.value)?;
                self.taken[index] = true;
            }
        }
        let taken = self.taken[..head].iter().filter(|&&taken| taken).count();
        if taken == head && self.rotate(&demands[..head]) {
            return Some(head);
        }
        let base = self.stack.len().checked_sub(taken)?;
        // One instruction can serve the last three, and some of the copies that follow them.
        let is_copy = |demand: &&Demand| matches!(demand.value, Value::Computed(_));
        let mut first = 0;
        while first < head
            && (head - first > 3
                || (self.taken[first]
                    && self.stack.get(base + first) == Some(&demands[first].value)))
        {
            self.place(demands[first].value, self.taken[first], base, first)?;
            first += 1;
        }
        let copies = demands[head..].iter().take_while(is_copy).count();
        let end = if first == head { head } else { (head + copies).min(first + 3) };
        let (moves, gas, height) = (self.moves.len(), self.gas, self.stack.len());
        let (mut operands, mut pattern, mut fits) = ([0; 3], 1, true);
        for (operand, index) in operands.iter_mut().zip(first..end) {
            let (pushes, taken) = (self.stack.len() - height, self.taken[index]);
            let depth = self.place(demands[index].value, taken, base, index)?;
            // After a push that stays on top, the instruction cannot name the new entry.
            let hidden = index.saturating_sub(head);
            fits &= (hidden..16 + hidden).contains(&depth);
            *operand = depth as i16 - pushes as i16;
            pattern = pattern << 1 | usize::from(taken);
        }
        let (name, fused) = match (pattern, operands) {
            (0b1_10, [1, 1, _]) => (TUCK, SHORT),
            (0b1_11, _) => (XCHG2, MEDIUM),
            (0b1_10, _) => (XCPU, MEDIUM),
            (0b1_01, _) => (PUXC, MEDIUM),
            (0b1_111, _) => (XCHG3, MEDIUM),
            (0b1_110, _) => (XC2PU, LONG),
            (0b1_101, _) => (XCPUXC, LONG),
            (0b1_100, _) => (XCPU2, LONG),
            (0b1_011, _) => (PUXC2, LONG),
            (0b1_010, _) => (PUXCPU, LONG),
            (0b1_001, _) => (PU2XC, LONG),
            _ => return Some(end),
        };
        if fits && gas + fused < self.gas {
            self.moves.truncate(moves);
            self.moves.push(Instr::Word(name, operands));
            self.gas = gas + fused;
        }
        Some(end)
    }

    /// Puts a value at `base + index`, above those placed before. Says how deep it was.
    fn place(&mut self, value: Value, taken: bool, base: usize, index: usize) -> Option<usize> {
        let place = base + index;
        if !taken {
            let depth = self.depth_of(value)?;
            self.push(value)?;
            self.exchange(place, self.top());
            return Some(depth);
        }
        let is_free = |&at: &usize| !(base..place).contains(&at) && self.stack[at] == value;
        let from =
            Some(place).filter(is_free).or_else(|| (0..self.stack.len()).rev().find(is_free))?;
        self.exchange(place, from);
        Some(self.top() - from)
    }

    /// Meets demands that are all taken with one rotation of the top, if there is such a one.
    fn rotate(&mut self, demands: &[Demand]) -> bool {
        for (name, count, by) in [(ROT, 3, 1), (ROTREV, 3, 2), (SWAP2, 4, 2)] {
            let Some(start) = self.stack.len().checked_sub(count) else { continue };
            let Some(skipped) = count.checked_sub(demands.len()).filter(|_| demands.len() > 1)
            else {
                continue;
            };
            let after = |index: usize| self.stack[start + (skipped + index + by) % count];
            if demands.iter().enumerate().all(|(index, demand)| after(index) == demand.value) {
                self.stack[start..].rotate_left(by);
                self.emit(name, [0, 0], SHORT);
                return true;
            }
        }
        false
    }
}
