//! What the official compiler believes about the value in a slot.
//!
//! A *fact* is one flag, such as "even" or "not negative". The literal 6 has `CONST`, `INT`, `FINITE`,
//! `NONZERO`, `NONNEG` and `EVEN`. Where two paths meet, only the facts that both have remain.
//!
//! Some official rules give facts that need not hold. We keep those facts, since they decide the code,
//! and mark them as *doubted*. The facts that are not doubted are *trusted*. If a decision would come
//! out otherwise on the trusted facts alone, the code rests on a fault, and a lint says so.

use crate::ir::{Sign, Suspicion, Tested};
use crate::number::{Number, Numbers, fits_tvm};
use num_integer::Integer;
use num_traits::Signed;
use std::ops::{BitAnd, BitOr};

/// A set of facts. No fact is inferred from another: a set with `ZERO` need not have `EVEN`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Facts(u16);

pub(super) const NONE: Facts = Facts(0);
pub(super) const CONST: Facts = Facts(1);
pub(super) const INT: Facts = Facts(1 << 1);
pub(super) const ZERO: Facts = Facts(1 << 2);
pub(super) const NONZERO: Facts = Facts(1 << 3);
pub(super) const NONNEG: Facts = Facts(1 << 4);
pub(super) const NONPOS: Facts = Facts(1 << 5);
/// 0 or -1.
pub(super) const BOOL: Facts = Facts(1 << 6);
/// 0 or 1.
pub(super) const BIT: Facts = Facts(1 << 7);
pub(super) const FINITE: Facts = Facts(1 << 8);
pub(super) const NAN: Facts = Facts(1 << 9);
pub(super) const EVEN: Facts = Facts(1 << 10);
pub(super) const ODD: Facts = Facts(1 << 11);
pub(super) const NOTNULL: Facts = Facts(1 << 12);

/// The sets that rules give to results that are not constants.
pub(super) mod sets {
    use super::*;

    pub(in crate::analysis) const FINITE_INT: Facts = Facts::union(&[INT, FINITE]);
    pub(in crate::analysis) const SIGNED: Facts = Facts::union(&[INT, FINITE, NOTNULL]);
    pub(in crate::analysis) const UNSIGNED: Facts = Facts::union(&[SIGNED, NONNEG]);
    pub(in crate::analysis) const FLAG: Facts = Facts::union(&[SIGNED, NONPOS, BOOL]);
    pub(in crate::analysis) const ONE_BIT: Facts = Facts::union(&[UNSIGNED, BIT]);
    pub(in crate::analysis) const IS_ZERO: Facts = Facts::union(&[FLAG, ONE_BIT, ZERO, EVEN]);
    pub(in crate::analysis) const IS_MINUS_ONE: Facts = Facts::union(&[FLAG, NONZERO, ODD]);
    pub(in crate::analysis) const IS_NAN: Facts = Facts::union(&[INT, NAN]);
}

impl Facts {
    pub(super) const fn union(mut sets: &[Self]) -> Self {
        let mut union = 0;
        while let [first, rest @ ..] = sets {
            union |= first.0;
            sets = rest;
        }
        Self(union)
    }

    /// Whether all of `facts` are here.
    #[inline(always)]
    pub(super) fn has(self, facts: Self) -> bool {
        self.0 & facts.0 == facts.0
    }

    #[inline(always)]
    pub(super) fn has_any(self, facts: Self) -> bool {
        self.0 & facts.0 != 0
    }

    #[inline(always)]
    pub(super) fn without(self, facts: Self) -> Self {
        Self(self.0 & !facts.0)
    }

    /// These facts if `condition` holds, else none.
    #[inline(always)]
    pub(super) fn when(self, condition: bool) -> Self {
        if condition { self } else { NONE }
    }

    /// Lets the facts `p` and `q` change places.
    pub(super) fn swapping(self, p: Self, q: Self) -> Self {
        self.without(p | q) | p.when(self.has(q)) | q.when(self.has(p))
    }

    pub(super) fn is_negative(self) -> bool {
        self.has(NONPOS | NONZERO)
    }

    /// The facts that say how the value compares with zero.
    pub(super) fn sign(self) -> Sign {
        Sign {
            zero: self.has(ZERO),
            nonzero: self.has(NONZERO),
            not_negative: self.has(NONNEG),
            not_positive: self.has(NONPOS),
        }
    }
}

impl BitOr for Facts {
    type Output = Self;
    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Facts {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

/// What is believed about a value: its facts, and the number itself if it is a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Belief {
    pub(super) facts: Facts,
    /// The constant. It can be missing although `CONST` is set, because some official rules copy
    /// an operand's facts without its number.
    pub(super) number: Option<Number>,
    /// The facts that rest on a fault. Only lints read this.
    pub(super) doubted: Facts,
    /// That fault, if any fact is doubted.
    pub(super) suspicion: Suspicion,
}

impl Belief {
    pub(super) const UNKNOWN: Self = Self::of(NONE);

    #[inline(always)]
    pub(super) const fn of(facts: Facts) -> Self {
        Self { facts, number: None, doubted: NONE, suspicion: Suspicion::NONE }
    }

    /// The belief about a literal. The official compiler does not give 1 the fact `BIT`, nor any
    /// constant `NOTNULL`. With them, we would fold expressions that it keeps.
    pub(super) fn constant(number: Number, numbers: &Numbers) -> Self {
        let nonzero = |negative: bool, odd: bool| {
            FINITE | NONZERO | if negative { NONPOS } else { NONNEG } | if odd { ODD } else { EVEN }
        };
        let (facts, number) = match number {
            Number::Small(0) => (sets::IS_ZERO.without(NOTNULL), number),
            Number::Small(small) => {
                (nonzero(small < 0, small & 1 != 0) | BOOL.when(small == -1), number)
            }
            Number::Large(index) if fits_tvm(numbers.large(index)) => {
                let large = numbers.large(index);
                (nonzero(large.is_negative(), large.is_odd()), number)
            }
            _ => (NAN | NONZERO, Number::NaN),
        };
        Self { number: Some(number), ..Self::of(facts | CONST | INT) }
    }

    #[inline(always)]
    pub(super) fn has(&self, facts: Facts) -> bool {
        self.facts.has(facts)
    }

    /// The value, if it is a constant of 32 bits.
    #[inline(always)]
    pub(super) fn small(&self) -> Option<i32> {
        match self.number {
            Some(Number::Small(small)) => Some(small),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn is(&self, value: i32) -> bool {
        matches!(self.number, Some(Number::Small(small)) if small == value)
    }

    /// The value, if it is a constant from `low` to `high`.
    #[inline(always)]
    pub(super) fn within(&self, low: i16, high: i16) -> Option<i16> {
        match self.number {
            Some(Number::Small(small)) if small >= low as i32 && small <= high as i32 => {
                Some(small as i16)
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn is_doubted(&self) -> bool {
        self.doubted.0 != 0
    }

    /// Marks those of `facts` that the value has as resting on a fault.
    pub(super) fn doubting(self, facts: Facts, suspicion: Suspicion) -> Self {
        // That a value is a proper integer is never what a fault gets wrong.
        let doubted = (self.facts & facts).without(sets::SIGNED);
        if doubted == NONE {
            return self;
        }
        let suspicion = if self.is_doubted() { self.suspicion } else { suspicion };
        Self { doubted: self.doubted | doubted, suspicion, ..self }
    }

    /// What would be known without the faults.
    pub(super) fn trusted(self) -> Self {
        let number = self.number.filter(|_| !self.doubted.has(CONST));
        Self { number, ..Self::of(self.facts.without(self.doubted)) }
    }

    /// What pruning and code generation need to know of a condition or count.
    pub(super) fn tested(self) -> Tested {
        let believed = self.facts.sign();
        let trusted = if self.is_doubted() { self.trusted().facts.sign() } else { believed };
        Tested { believed, trusted, suspicion: self.suspicion }
    }

    /// What is known where two paths meet.
    pub(super) fn join(self, other: Self) -> Self {
        let differ = self.number.is_some() && other.number.is_some() && self.number != other.number;
        let facts = (self.facts & other.facts).without(CONST.when(differ));
        let joined =
            Self { number: if facts.has(CONST) { self.number } else { None }, ..Self::of(facts) };
        if !self.is_doubted() && !other.is_doubted() {
            return joined;
        }
        joined.doubting(self.doubted, self.suspicion).doubting(other.doubted, other.suspicion)
    }
}
