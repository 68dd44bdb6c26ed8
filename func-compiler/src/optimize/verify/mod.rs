//! The second opinion that every build of edition 1 gets before it gives any code. Later editions have
//! a [proof](super::prove) instead, which shares [`Terms`] with this.
//!
//! It runs code symbolically, on values that stand for any input, and has two halves:
//!
//! ```text
//! the operations that the default build keeps
//!     |   `rewrites`: both have the same effects in the same order, and the same results
//! the optimised graph
//!     |   `machine`: the bits in the finished cells do what the graph says, on every path
//! the contract's root cell
//! ```
//!
//! Neither half uses any code of the passes, the scheduler or the packer. They share with them only
//! the table of primitives. The one hint that is taken from the scheduler is checked too.

mod machine;
mod rewrites;
mod terms;

pub(super) use machine::Emulation;
pub(super) use rewrites::same_behaviour;
pub(super) use terms::{TermKind, Terms, stored_bits};

use crate::{
    asm::{primitive::Primitive, value::Value},
    tvm::Mnemonic::*,
};

/// What the verifier found to differ.
pub(super) type Verified<T = ()> = Result<T, &'static str>;

fn ensure(holds: bool, otherwise: &'static str) -> Verified {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// One spelling for all the ways to write the same arithmetic: `a > b` is `b < a`, and so on.
fn canonical(primitive: Primitive, operands: &[Value]) -> (Primitive, Vec<Value>) {
    use Value::Small;
    let spelled = |name, x, y| canonical(Primitive::named(name), &[x, y]);
    match (primitive.name(), operands) {
        (GREATER, &[x, y]) => spelled(LESS, y, x),
        (GEQ, &[x, y]) => spelled(LEQ, y, x),
        (LEQ, &[x, Small(y @ -1000..1000)]) if !matches!(x, Small(_)) => {
            spelled(LESS, x, Small(y + 1))
        }
        (LEQ, &[Small(x @ -1000..1000), y]) if !matches!(y, Small(_)) => {
            spelled(LESS, Small(x - 1), y)
        }
        (SUB, &[x, Small(y @ -1000..1000)]) => spelled(ADD, x, Small(-y)),
        (ADD | MUL | AND | OR | XOR | MIN | MAX | EQUAL | NEQ | SDEQ, &[x, y]) => {
            (primitive, vec![x.min(y), x.max(y)])
        }
        _ => (primitive, operands.to_vec()),
    }
}
