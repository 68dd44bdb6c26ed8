//! The rules that search for the operands of a compound exchange or push.
//!
//! Several operand lists can have the same effect, so the order of the candidates matters. The
//! first that fits is final: if it is out of range, the rule fails without trying the others.

use super::{
    effect::Move::{Exchange, Push},
    prefix::{Prefix, Rewrite},
};
use crate::stack::{
    Instruction::{Registers2, Registers3},
    Mnemonic::{self, *},
};

/// The values in the top two positions.
#[derive(Clone, Copy)]
struct Top(i32, i32);

impl Top {
    /// The same values, as the moves after an exchange of `a` and `b` would name them.
    fn after_exchange(self, a: i32, b: i32) -> Self {
        let rename = |value| if value == a || value == b { a + b - value } else { value };
        Self(rename(self.0), rename(self.1))
    }

    fn xchg2_candidates(self) -> [(i32, i32); 4] {
        [(0, 0), (0, self.0), (self.1, self.1), (self.1, self.0)]
    }

    fn xcpu_candidate(self) -> (i32, i32) {
        match self {
            Self(0, under) => (under, under),
            Self(top, under) if top == under => (under, 0),
            Self(top, under) => (under, top),
        }
    }

    fn puxc_candidates(self) -> [(i32, i32); 3] {
        [(self.0, 0), (self.1, -1), (self.1, self.0)]
    }
}

impl Prefix<'_> {
    fn top(&self) -> Top {
        Top(self.effect.at(0), self.effect.at(1))
    }

    fn pair(&self, word: Mnemonic, [i, j]: [i32; 2], most: [i32; 2]) -> Rewrite {
        if i > most[0] || j > most[1] {
            return None;
        }
        self.one(Registers2([i as i8, j as i8], word))
    }

    fn triple(&self, word: Mnemonic, [i, j, k]: [i32; 3], most: [i32; 3]) -> Rewrite {
        if i > most[0] || j > most[1] || k > most[2] {
            return None;
        }
        self.one(Registers3([i as i8, j as i8, k as i8], word))
    }

    pub(super) fn xchg2(&self) -> Rewrite {
        for &(i, j) in &self.top().xchg2_candidates() {
            if self.effect.is(&[Exchange(1, i), Exchange(0, j)]) {
                return self.pair(XCHG2, [i, j], [15, 15]);
            }
        }
        None
    }

    pub(super) fn xcpu(&self) -> Rewrite {
        let (i, j) = self.top().xcpu_candidate();
        if self.effect.is(&[Exchange(0, i), Push(j)]) {
            return self.pair(XCPU, [i, j], [15, 15]);
        }
        None
    }

    pub(super) fn puxc(&self) -> Rewrite {
        for &(i, j) in &self.top().puxc_candidates() {
            if self.effect.is(&[Push(i), Exchange(0, 1), Exchange(0, j + 1)]) {
                return self.pair(PUXC, [i, j], [15, 14]);
            }
        }
        None
    }

    pub(super) fn xchg3(&self) -> Rewrite {
        let top = self.top();
        for &i in &[self.effect.at(2), top.1, top.0] {
            for &(j, k) in &top.after_exchange(2, i).xchg2_candidates() {
                if self.effect.is(&[Exchange(2, i), Exchange(1, j), Exchange(0, k)]) {
                    return self.triple(XCHG3, [i, j, k], [15, 15, 15]);
                }
            }
        }
        None
    }

    pub(super) fn xc2pu(&self) -> Rewrite {
        let top = self.top();
        for &i in &[self.effect.at(2), top.1] {
            let (j, k) = top.after_exchange(1, i).xcpu_candidate();
            if self.effect.is(&[Exchange(1, i), Exchange(0, j), Push(k)]) {
                return self.triple(XC2PU, [i, j, k], [15, 15, 15]);
            }
        }
        None
    }

    pub(super) fn xcpuxc(&self) -> Rewrite {
        let top = self.top();
        for &i in &[self.effect.at(2), top.1, top.0] {
            for &(j, k) in &top.after_exchange(1, i).puxc_candidates() {
                if self.effect.is(&[Exchange(1, i), Push(j), Exchange(0, 1), Exchange(0, k + 1)]) {
                    return self.triple(XCPUXC, [i, j, k], [15, 15, 14]);
                }
            }
        }
        None
    }

    pub(super) fn xcpu2(&self) -> Rewrite {
        let i = self.effect.at(2);
        let Top(k, j) = self.top().after_exchange(0, i);
        if self.effect.is(&[Exchange(0, i), Push(j), Push(k + 1)]) {
            return self.triple(XCPU2, [i, j, k], [15, 15, 15]);
        }
        None
    }

    pub(super) fn puxc2(&self) -> Rewrite {
        let (effect, top) = (self.effect, self.top());
        // If one value was copied and none was lost, the rest cancel and the copy is left.
        let i = effect.live().iter().map(|entry| entry.value - entry.address.max(0)).sum();
        // The official count of copies also takes in stale and unused entries.
        let (mut index, mut miscount) = (effect.count, 0);
        while index < effect.table.len() {
            let stale = effect.table[index];
            miscount += if stale.value == i { 1 } else { -((stale.address == i) as i32) };
            index += 1;
        }
        if miscount != 0 {
            return None;
        }
        let candidates = [-1, 0, 1, top.0, top.1];
        for &j in &candidates {
            for &k in &candidates {
                if effect.is(&[Push(i), Exchange(0, 2), Exchange(1, j + 1), Exchange(0, k + 1)]) {
                    if j + k == -1 {
                        return None;
                    }
                    return self.triple(PUXC2, [i, j, k], [15, 14, 14]);
                }
            }
        }
        None
    }

    pub(super) fn puxcpu(&self) -> Rewrite {
        let effect = self.effect;
        let copied = effect.at(0);
        // No operand reaches further than this.
        let mut source = 1;
        while effect.at(source) != copied {
            if source == 16 {
                return None;
            }
            source += 1;
        }
        let k = source - 2;
        for &(i, j) in &Top(effect.at(1), effect.at(2)).puxc_candidates() {
            if effect.is(&[Push(i), Exchange(0, 1), Exchange(0, j + 1), Push(k + 1)]) {
                // The official search for a deep value runs on into the stale entries.
                if copied > 0 && copied > j && copied != i {
                    let mut leftovers = effect.leftovers().iter();
                    let stop = leftovers.find(|at| at.address >= copied || at.value == copied)?;
                    if stop.address <= copied {
                        return None;
                    }
                }
                return self.triple(PUXCPU, [i, j, k], [15, 14, 14]);
            }
        }
        None
    }

    pub(super) fn pu2xc(&self) -> Rewrite {
        let (i, top) = (self.effect.at(2), self.top());
        let swap = Exchange(0, 1);
        for &k in &[-2, -1, 0, top.0] {
            for &j in &[-1, 0, if k == -1 { top.0 } else { top.1 }] {
                if self.effect.is(&[Push(i), swap, Push(j + 1), swap, Exchange(0, k + 2)]) {
                    return self.triple(PU2XC, [i, j, k], [15, 14, 13]);
                }
            }
        }
        None
    }

    pub(super) fn push3(&self) -> Rewrite {
        let Top(k, j) = self.top();
        self.triple(PUSH3, [self.effect.at(2), j, k], [15, 15, 15])
    }
}
