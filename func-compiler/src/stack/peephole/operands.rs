//! The rules that search for the operands of a compound exchange or push.
//!
//! Several operand lists can have the same effect, so the order of the candidates matters. The
//! first that fits is final: if it is out of range, the rule fails without trying the others.

use super::{
    effect::Move::{Exchange, Push},
    prefix::{Prefix, Rewrite},
    rules::{Displacing, Growth, Rule, When},
};
use crate::{
    stack::Instruction::{Registers2, Registers3},
    tvm::Mnemonic,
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
}

/// Two exchanges, with the second position and with the top.
pub(super) const XCHG2: Rule = Rule {
    example: "s0 s3 XCHG; s1 s2 XCHG -> s2 s3 XCHG2",
    when: When::new(Growth(0..=0), Displacing(3..=4)),
    rewrite: |prefix| {
        for &(i, j) in &prefix.top().xchg2_candidates() {
            if prefix.effect.is(&[Exchange(1, i), Exchange(0, j)]) {
                return prefix.pair(Mnemonic::XCHG2, [i, j], [15, 15]);
            }
        }
        None
    },
};

/// An exchange with the top, then a push.
pub(super) const XCPU: Rule = Rule {
    example: "SWAP; DUP -> s1 s0 XCPU",
    when: When::new(Growth(1..=1), Displacing(1..=3)),
    rewrite: |prefix| {
        let (i, j) = prefix.top().xcpu_candidate();
        if prefix.effect.is(&[Exchange(0, i), Push(j)]) {
            return prefix.pair(Mnemonic::XCPU, [i, j], [15, 15]);
        }
        None
    },
};

/// A push, then an exchange of the old top.
pub(super) const PUXC: Rule = Rule {
    example: "OVER; SWAP -> s1 s(-1) PUXC",
    when: When::new(Growth(1..=1), Displacing(1..=3)),
    rewrite: |prefix| {
        for &(i, j) in &prefix.top().puxc_candidates() {
            if prefix.effect.is(&[Push(i), Exchange(0, 1), Exchange(0, j + 1)]) {
                return prefix.pair(Mnemonic::PUXC, [i, j], [15, 14]);
            }
        }
        None
    },
};

/// Three exchanges, one with each of the top three positions.
pub(super) const XCHG3: Rule = Rule {
    example: "s1 s3 XCHG; s1 s2 XCHG -> s3 s3 s0 XCHG3",
    when: When::new(Growth(0..=0), Displacing(2..=6)),
    rewrite: |prefix| {
        let top = prefix.top();
        for &i in &[prefix.effect.at(2), top.1, top.0] {
            for &(j, k) in &top.after_exchange(2, i).xchg2_candidates() {
                if prefix.effect.is(&[Exchange(2, i), Exchange(1, j), Exchange(0, k)]) {
                    return prefix.triple(Mnemonic::XCHG3, [i, j, k], [15, 15, 15]);
                }
            }
        }
        None
    },
};

/// `XCHG2`, then a push.
pub(super) const XC2PU: Rule = Rule {
    example: "s0 s4 XCHG; s1 s2 XCHG; OVER -> s2 s4 s1 XC2PU",
    when: When::new(Growth(1..=1), Displacing(1..=5)),
    rewrite: |prefix| {
        let top = prefix.top();
        for &i in &[prefix.effect.at(2), top.1] {
            let (j, k) = top.after_exchange(1, i).xcpu_candidate();
            if prefix.effect.is(&[Exchange(1, i), Exchange(0, j), Push(k)]) {
                return prefix.triple(Mnemonic::XC2PU, [i, j, k], [15, 15, 15]);
            }
        }
        None
    },
};

/// An exchange with the second position, then `PUXC`.
pub(super) const XCPUXC: Rule = Rule {
    example: "s0 s2 XCHG; SWAP; s2 PUSH; SWAP -> s2 s0 s2 XCPUXC",
    when: When::new(Growth(1..=1), Displacing(1..=5)),
    rewrite: |prefix| {
        let top = prefix.top();
        for &i in &[prefix.effect.at(2), top.1, top.0] {
            for &(j, k) in &top.after_exchange(1, i).puxc_candidates() {
                if prefix.effect.is(&[Exchange(1, i), Push(j), Exchange(0, 1), Exchange(0, k + 1)])
                {
                    return prefix.triple(Mnemonic::XCPUXC, [i, j, k], [15, 15, 14]);
                }
            }
        }
        None
    },
};

/// An exchange with the top, then two pushes.
pub(super) const XCPU2: Rule = Rule {
    example: "SWAP; OVER; OVER -> s1 s1 s0 XCPU2",
    when: When::new(Growth(2..=2), Displacing(2..=4)),
    rewrite: |prefix| {
        let i = prefix.effect.at(2);
        let Top(k, j) = prefix.top().after_exchange(0, i);
        if prefix.effect.is(&[Exchange(0, i), Push(j), Push(k + 1)]) {
            return prefix.triple(Mnemonic::XCPU2, [i, j, k], [15, 15, 15]);
        }
        None
    },
};

/// A push that goes third from the top, then `XCHG2`.
pub(super) const PUXC2: Rule = Rule {
    example: "s1 s2 XCHG; s3 PUSH; s0 s2 XCHG -> s3 s0 s2 PUXC2",
    when: When::new(Growth(1..=1), Displacing(1..=5)),
    rewrite: |prefix| {
        let (effect, top) = (prefix.effect, prefix.top());
        // The copied value. In this sum, a value that only moved cancels against its old address.
        let i = effect.live().iter().map(|entry| entry.value - entry.address.max(0)).sum();
        // The official rule counts the copies of that value among the leftovers too, by mistake.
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
                    return prefix.triple(Mnemonic::PUXC2, [i, j, k], [15, 14, 14]);
                }
            }
        }
        None
    },
};

/// `PUXC`, then a push.
pub(super) const PUXCPU: Rule = Rule {
    example: "OVER; SWAP; DUP -> s1 s(-1) s(-1) PUXCPU",
    when: When::new(Growth(2..=2), Displacing(2..=4)),
    rewrite: |prefix| {
        let effect = prefix.effect;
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
                // The official search for a deep value runs on into the leftovers, by mistake.
                if copied > 0 && copied > j && copied != i {
                    let mut leftovers = effect.leftovers().iter();
                    let stop = leftovers.find(|at| at.address >= copied || at.value == copied)?;
                    if stop.address <= copied {
                        return None;
                    }
                }
                return prefix.triple(Mnemonic::PUXCPU, [i, j, k], [15, 14, 14]);
            }
        }
        None
    },
};

/// A push that goes under the top, then `PUXC`.
pub(super) const PU2XC: Rule = Rule {
    example: "s2 PUSH; SWAP; s2 PUSH -> s2 s1 s(-1) PU2XC",
    when: When::new(Growth(2..=2), Displacing(2..=4)),
    rewrite: |prefix| {
        let (i, top) = (prefix.effect.at(2), prefix.top());
        let swap = Exchange(0, 1);
        for &k in &[-2, -1, 0, top.0] {
            for &j in &[-1, 0, if k == -1 { top.0 } else { top.1 }] {
                if prefix.effect.is(&[Push(i), swap, Push(j + 1), swap, Exchange(0, k + 2)]) {
                    return prefix.triple(Mnemonic::PU2XC, [i, j, k], [15, 14, 13]);
                }
            }
        }
        None
    },
};

/// Three pushes.
pub(super) const PUSH3: Rule = Rule {
    example: "DUP; DUP; DUP -> s0 s0 s0 PUSH3",
    when: When::new(Growth(3..=3), Displacing(3..=3)),
    rewrite: |prefix| {
        let Top(k, j) = prefix.top();
        prefix.triple(Mnemonic::PUSH3, [prefix.effect.at(2), j, k], [15, 15, 15])
    },
};
