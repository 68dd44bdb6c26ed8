//! What a sequence of moves does to an endless stack.
//!
//! A *position* counts from the current top. An *address* is fixed: the initial top is 0, the
//! value under it 1, and the free places above it -1, -2 and so on. At first each address holds
//! its own number as its *value*. Constants get values far below any address. An address that ends
//! up with another value is *displaced*, and an effect is the list of those:
//!
//! ```text
//! address           -1  0  1  2
//! at first              0  1  2
//! after s2 PUSH      2  0  1  2
//! after SWAP         0  2  1  2       top = -1; displaced: -1 holds 0, and 0 holds 2
//! ```

/// An instruction that the pass understands, with positions as operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    Exchange(i32, i32),
    Push(i32),
    Pop(i32),
    /// Pushes this value.
    Constant(i32),
}

impl Default for Move {
    fn default() -> Self {
        Self::Exchange(0, 0)
    }
}

/// The value of the constant at this index of the window.
#[inline(always)]
pub(super) const fn constant(index: usize) -> i32 {
    i32::MIN + index as i32
}

/// The inverse of [`constant`].
pub(super) const fn constant_index(value: i32) -> usize {
    (value - i32::MIN) as usize
}

/// A window ends before the move that would displace more addresses than this.
pub(super) const CAPACITY: usize = 16;

/// An address that does not hold its own number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Displaced {
    pub(super) address: i32,
    pub(super) value: i32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Effect {
    /// The address of the top: negative if the stack has grown.
    pub(super) top: i32,
    /// How many entries of `table` are live.
    pub(super) count: usize,
    /// The live entries by address, then the *leftovers*: whatever earlier states left in the rest
    /// of the table. Three official rules read those by mistake, so we keep the very same ones.
    pub(super) table: [Displaced; CAPACITY],
    /// How deep into the initial stack the moves have gone, even if they put everything back.
    pub(super) reach: i32,
}

impl Effect {
    pub(super) const NONE: Self =
        Self { top: 0, count: 0, table: [Displaced { address: 0, value: 0 }; CAPACITY], reach: 0 };

    pub(super) fn live(&self) -> &[Displaced] {
        &self.table[..self.count]
    }

    /// What earlier states left in the unused part of the table.
    pub(super) fn leftovers(&self) -> &[Displaced] {
        &self.table[self.count..]
    }

    /// The value in a position.
    #[inline(always)]
    pub(super) fn at(&self, position: i32) -> i32 {
        let (address, mut index) = (position + self.top, 0);
        while index < self.count {
            if self.table[index].address == address {
                return self.table[index].value;
            }
            index += 1;
        }
        address
    }

    pub(super) fn holds_constant(&self) -> bool {
        let mut index = 0;
        while index < self.count && self.table[index].value >= 0 {
            index += 1;
        }
        index < self.count
    }

    /// Adds a move. Returns false if the table overflows, even for half of the move.
    #[must_use]
    pub(super) fn apply(&mut self, step: Move) -> bool {
        match step {
            Move::Exchange(a, b) => {
                self.name(b);
                let (upper, lower) = (self.at(a), self.at(b));
                self.store(a, lower) && self.store(b, upper)
            }
            Move::Push(a) => {
                self.name(a);
                let value = self.at(a);
                self.top -= 1;
                self.store(0, value)
            }
            Move::Constant(value) => {
                self.top -= 1;
                self.store(0, value)
            }
            Move::Pop(a) => {
                self.name(a);
                if a > 0 && !self.store(a, self.at(0)) {
                    return false;
                }
                if self.count > 0 && self.table[0].address == self.top {
                    self.remove(0);
                }
                self.top += 1;
                true
            }
        }
    }

    #[inline(always)]
    fn name(&mut self, position: i32) {
        if position + self.top >= self.reach {
            self.reach = position + self.top + 1;
        }
    }

    #[inline(always)]
    fn store(&mut self, position: i32, value: i32) -> bool {
        let (address, mut index) = (position + self.top, 0);
        while index < self.count && self.table[index].address < address {
            index += 1;
        }
        if index < self.count && self.table[index].address == address {
            if value == address {
                self.remove(index);
            } else {
                self.table[index].value = value;
            }
        } else if value != address {
            if self.count == CAPACITY {
                return false;
            }
            let mut free = self.count;
            while free > index {
                self.table[free] = self.table[free - 1];
                free -= 1;
            }
            self.table[index] = Displaced { address, value };
            self.count += 1;
        }
        true
    }

    /// The last live entry is not cleared: it becomes the first leftover.
    fn remove(&mut self, mut index: usize) {
        self.count -= 1;
        while index < self.count {
            self.table[index] = self.table[index + 1];
            index += 1;
        }
    }

    /// Whether this is the effect of `moves`, which are exchanges and pushes. An exchange may name
    /// its positions in either order, or one position twice; a negative position never fits.
    pub(super) fn is(&self, moves: &[Move]) -> bool {
        let mut index = 0;
        while index < self.count {
            let Displaced { address, value } = self.table[index];
            if origin(moves, address - self.top) != value {
                return false;
            }
            index += 1;
        }
        // The moves must not displace anything else, and only an exchange could.
        let (mut top, mut index) = (0, 0);
        while index < moves.len() {
            match moves[index] {
                Move::Exchange(a @ 0.., b @ 0..) => {
                    let (a, b) = (a + top - self.top, b + top - self.top);
                    if origin(moves, a) != self.at(a) || origin(moves, b) != self.at(b) {
                        return false;
                    }
                }
                Move::Push(0..) => top -= 1,
                _ => return false,
            }
            index += 1;
        }
        top == self.top
    }
}

/// The initial value that exchanges and pushes bring into `position`.
#[inline(always)]
fn origin(moves: &[Move], mut position: i32) -> i32 {
    let mut index = moves.len();
    while index > 0 {
        index -= 1;
        position = match moves[index] {
            Move::Exchange(a, b) if position == a => b,
            Move::Exchange(a, b) if position == b => a,
            Move::Push(a) if position == 0 => a,
            Move::Push(_) => position - 1,
            _ => position,
        };
    }
    position
}
