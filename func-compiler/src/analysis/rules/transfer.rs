//! The facts of a result that is not folded, from the facts of its operands.
//!
//! Where a result has the facts of an operand, as in `x + 0`, it gets all of them, even `CONST`.

use crate::{
    analysis::facts::{sets::*, *},
    check::Rounding,
};

/// Adds `p` if the operands are alike, having both `p` or both `q`, and `q` if they are unlike.
fn like_or_unlike(a: Facts, b: Facts, p: Facts, q: Facts) -> Facts {
    if (a & b).has_any(p | q) { p } else { q.when((a | b).has(p | q)) }
}

pub(super) fn negation(a: Facts) -> Facts {
    a.swapping(NONNEG, NONPOS).swapping(BIT, BOOL)
}

pub(super) fn complement(a: Facts) -> Facts {
    if a.has(IS_ZERO) {
        return IS_MINUS_ONE;
    }
    if a.has(IS_MINUS_ONE) {
        return IS_ZERO;
    }
    a.swapping(EVEN, ODD).without(ZERO | NONZERO | BIT | NONNEG | NONPOS)
        | NONNEG.when(a.is_negative())
        | NONPOS.when(a.has(NONNEG))
}

/// The cases shared by the operations whose identity is zero.
fn zero_or_nan(a: Facts, b: Facts) -> Option<Facts> {
    if b.has(ZERO) {
        Some(a)
    } else if a.has(ZERO) {
        Some(b)
    } else if (a | b).has(NAN) {
        Some(IS_NAN)
    } else {
        None
    }
}

pub(super) fn sum(a: Facts, b: Facts) -> Facts {
    zero_or_nan(a, b).unwrap_or_else(|| {
        let (both, either) = (a & b, a | b);
        let sign = both & (NONNEG | NONPOS);
        let parity = if both.has_any(EVEN | ODD) {
            EVEN
        } else {
            (ODD | NONZERO).when(either.has(EVEN | ODD))
        };
        FINITE_INT | sign | (either & NONZERO).when(sign != NONE) | parity
    })
}

pub(super) fn product(a: Facts, b: Facts) -> Facts {
    let (both, either) = (a & b, a | b);
    if b.has(NONZERO | BIT) {
        a
    } else if a.has(NONZERO | BIT) {
        b
    } else if either.has(NAN) {
        IS_NAN
    } else if either.has(ZERO) {
        IS_ZERO
    } else {
        FINITE_INT
            | like_or_unlike(a, b, NONNEG, NONPOS)
            | like_or_unlike(a, b, BIT, BOOL)
            | (either & EVEN)
            | (both & (ODD | NONZERO))
    }
}

/// Whether a divisor with these facts can only be -1.
pub(super) fn is_minus_one(b: Facts) -> bool {
    b.has(NONZERO | BOOL) && !b.has(BIT)
}

pub(super) fn quotient(a: Facts, b: Facts) -> Facts {
    if b.has(NONZERO | BIT) {
        a
    } else if is_minus_one(b) {
        negation(a)
    } else if b.has(ZERO) || (a | b).has(NAN) {
        IS_NAN
    } else if a.has(ZERO) {
        IS_ZERO
    } else {
        FINITE_INT | like_or_unlike(a, b, NONNEG, NONPOS) | like_or_unlike(a, b, BIT, BOOL)
    }
}

/// The facts of a remainder, and those among them that need not hold. The official compiler uses
/// the signs of floor division in every mode, and takes -1 % n to be 0 or 1.
pub(super) fn remainder(a: Facts, b: Facts, rounding: Rounding) -> (Facts, Facts) {
    if b.has(NONZERO) && b.has_any(BIT | BOOL) {
        (IS_ZERO, NONE)
    } else if b.has(ZERO) || (a | b).has(NAN) {
        (IS_NAN, NONE)
    } else if a.has(ZERO) {
        (IS_ZERO, NONE)
    } else {
        let sign = b & (NONNEG | NONPOS);
        let range =
            (BIT.when(b.has(NONNEG)) | BOOL.when(b.has(NONPOS))).when(a.has_any(BIT | BOOL));
        let wrong = if rounding == Rounding::Floor { range.without(a) } else { sign | range };
        (FINITE_INT | sign | range | (a & (EVEN | ODD)).when(b.has(EVEN)), wrong)
    }
}

/// A shift of `a` by `b`, where `combine` multiplies or divides by the power of two.
pub(super) fn shift(
    a: Facts,
    b: Facts,
    always_even: bool,
    combine: fn(Facts, Facts) -> Facts,
) -> Facts {
    if (a | b).has(NAN) || b.is_negative() {
        IS_NAN
    } else if b.has(ZERO) {
        a
    } else {
        combine(a, INT | NONNEG | NONZERO | EVEN.when(always_even || b.has(NONZERO)) | (b & FINITE))
    }
}

pub(super) fn and(a: Facts, b: Facts) -> Facts {
    if (a | b).has(NAN) {
        IS_NAN
    } else if (a | b).has(ZERO) {
        IS_ZERO
    } else {
        FINITE_INT | (a & b & (EVEN | ODD | BIT | BOOL)) | NONZERO.when((a & b).has(ODD))
    }
}

pub(super) fn or(a: Facts, b: Facts) -> Facts {
    zero_or_nan(a, b).unwrap_or(FINITE_INT | ((a | b) & (NONZERO | ODD)) | (a & b & EVEN))
}

pub(super) fn xor(a: Facts, b: Facts) -> Facts {
    zero_or_nan(a, b).unwrap_or(FINITE_INT | EVEN.when((a & b).has_any(EVEN | ODD)))
}
