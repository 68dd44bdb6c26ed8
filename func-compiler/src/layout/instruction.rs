//! The TVM instructions that matter to layouts, and how they follow from the steps of an `asm` body.
//!
//! Projects bring their own `stdlib.fc`, so a library function is known only by its instructions:
//! `(slice, int) any_name(slice s) asm(-> 1 0) "32 LDU";` is a load of 32 unsigned bits.

use super::{
    scenario::Gauge,
    trace::{KnownInt, Varying},
};
use crate::{
    asm::{Reading, decode::MicroStep, primitive::Primitive, value::Value},
    tvm::Mnemonic::*,
};

/// What a load takes from a slice, or a store adds to a builder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Datum {
    Integer {
        signed: bool,
    },
    /// A slice. A load is told its width, and a store takes all of it.
    Bits,
    Varying(Varying),
    Ref,
    /// The content of another builder. It is only ever stored.
    Builder,
}

/// What a load leaves on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Yields {
    /// The value, and above it the rest of the slice.
    Both,
    Value,
    Rest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CellOp {
    Push(KnownInt),
    /// Pushes a slice of this many bits, with no references.
    PushBits(u16),
    MyAddress,
    GetData,
    SetData,
    BeginCell,
    EndCell,
    BeginParse,
    EndParse,
    /// The width of an integer or of bits is on top of the stack.
    Load(Datum, Yields),
    /// The width of an integer is on top of the stack. Below are the builder and the value, in
    /// either order.
    Store {
        datum: Datum,
        builder_on_top: bool,
    },
    /// Tells how much is left in a slice.
    Measure(Measure),
    /// Computes from whole cells, slices or builders, as a hash does, without parsing them.
    Inspect {
        operands: u8,
        results: u8,
    },
    /// Here and in the next two, places count from the top of the stack, which is 0.
    Exchange(usize, usize),
    Duplicate(usize),
    /// Moves the top entry to this place, over what is there.
    Overwrite(usize),
}

/// What a size test gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// A number for each of these.
    Count(&'static [Gauge]),
    /// Whether there are none of these, or else neither bits nor references.
    IsEmpty(Option<Gauge>),
}

impl Measure {
    pub(crate) fn results(self) -> usize {
        if let Self::Count(gauges) = self { gauges.len() } else { 1 }
    }
}

use CellOp::*;

const UNSIGNED: Datum = Datum::Integer { signed: false };
const SIGNED: Datum = Datum::Integer { signed: true };
const COINS: Datum = Datum::Varying(Varying::Coins);
const VAR_UINT_32: Datum = Datum::Varying(Varying::VarUint32);
const MAYBE_REF: Datum = Datum::Varying(Varying::MaybeRef);
/// The index of the contract's own address among the parameters in c7.
const MY_ADDRESS: i32 = 8;

/// The instructions of a body, if all of them are known here.
pub(super) fn of(reading: &Reading) -> Option<Vec<CellOp>> {
    let (mut instructions, mut steps) = (Vec::new(), reading.steps.as_deref()?);
    while let [step, rest @ ..] = steps {
        steps = rest;
        let next = match *step {
            MicroStep::Exchange(first, second) => Exchange(first, second),
            MicroStep::Copy(depth) => Duplicate(depth),
            MicroStep::Pop(depth) => Overwrite(depth),
            MicroStep::Apply(primitive) if primitive.name() == STBREF => {
                instructions.extend([Exchange(0, 1), EndCell]);
                store(Datum::Ref, false)
            }
            MicroStep::Apply(primitive) => of_primitive(primitive)?,
            MicroStep::Constant(Value::EmptyBuilder) => BeginCell,
            MicroStep::Constant(value) => match (reading.pool.plain_slice(value), rest) {
                // `STZERO` and `STONE` store a number, which may be the tag of a `Maybe`.
                (Some(bits), [MicroStep::Exchange(0, 1), next, rest @ ..])
                    if bits.len() == 1 && next.name() == STSLICE =>
                {
                    steps = rest;
                    instructions
                        .extend([bits.bit(0).into(), 1].map(|it| Push(KnownInt::Small(it))));
                    store(UNSIGNED, false)
                }
                (Some(bits), _) => PushBits(bits.len() as u16),
                (None, _) => Push(KnownInt::of(&reading.pool.number(value)?)),
            },
            _ => return None,
        };
        // A preload or a skip is decoded as a load that drops one of its results.
        match (instructions.last_mut(), next) {
            (
                Some(Load(UNSIGNED | SIGNED | Datum::Bits | MAYBE_REF, yields @ Yields::Both)),
                Overwrite(0),
            ) => *yields = Yields::Value,
            (Some(Load(Datum::Bits, yields @ Yields::Both)), Overwrite(1)) => {
                *yields = Yields::Rest
            }
            _ => instructions.push(next),
        }
    }
    Some(instructions)
}

const fn store(datum: Datum, builder_on_top: bool) -> CellOp {
    Store { datum, builder_on_top }
}

fn of_primitive(primitive: Primitive) -> Option<CellOp> {
    let (operands, results) = primitive.arity();
    Some(match primitive.name() {
        PUSHROOT => GetData,
        POPROOT => SetData,
        ENDC => EndCell,
        CTOS => BeginParse,
        ENDS => EndParse,
        GETPARAM if primitive.immediate == MY_ADDRESS => MyAddress,

        LDUX => Load(UNSIGNED, Yields::Both),
        LDIX => Load(SIGNED, Yields::Both),
        LDSLICEX => Load(Datum::Bits, Yields::Both),
        SDCUTFIRST => Load(Datum::Bits, Yields::Value),
        LDGRAMS => Load(COINS, Yields::Both),
        LDVARUINT32 => Load(VAR_UINT_32, Yields::Both),
        LDMSGADDR => Load(Datum::Varying(Varying::Address), Yields::Both),
        LDREF => Load(Datum::Ref, Yields::Both),
        PLDREFIDX if primitive.immediate == 0 => Load(Datum::Ref, Yields::Value),
        LDDICT => Load(MAYBE_REF, Yields::Both),
        SKIPDICT => Load(MAYBE_REF, Yields::Rest),

        STUX => store(UNSIGNED, true),
        STIX => store(SIGNED, true),
        STGRAMS => store(COINS, false),
        STVARUINT32 => store(VAR_UINT_32, false),
        STSLICE => store(Datum::Bits, true),
        STREF => store(Datum::Ref, true),
        STDICT => store(MAYBE_REF, true),
        STB => store(Datum::Builder, true),

        SBITS => CellOp::Measure(Measure::Count(&[Gauge::Bits])),
        SREFS => CellOp::Measure(Measure::Count(&[Gauge::Refs])),
        SBITREFS => CellOp::Measure(Measure::Count(&[Gauge::Bits, Gauge::Refs])),
        SEMPTY => CellOp::Measure(Measure::IsEmpty(None)),
        SDEMPTY => CellOp::Measure(Measure::IsEmpty(Some(Gauge::Bits))),
        SREMPTY => CellOp::Measure(Measure::IsEmpty(Some(Gauge::Refs))),
        HASHCU | HASHSU | SHA256U | CDEPTH | SDEPTH | BBITS | BREFS | BDEPTH | ISNULL | SDEQ
        | CDATASIZE | SDATASIZE => Inspect { operands: operands as u8, results: results as u8 },
        _ => return None,
    })
}
