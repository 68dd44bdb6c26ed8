//! What was seen while one round ran.

use super::instruction::Relation;
use crate::{
    Address, Cell,
    explore::{
        body::{Content, Format, Path, Span, Splice, address_bits, fresh_cell, hash_of, zeros},
        fingerprint, mix,
        sequence::{Change, Edit, Slot},
    },
};
use func_core::{BigInt, CellBuilder};
use std::{ops::Range, sync::Arc};

/// A *feature* is a number that stands for something that happened, such as one way of a branch.
/// A message that shows a new one is worth keeping.
pub(crate) type Feature = u64;

#[derive(Default)]
pub(crate) struct Sight {
    /// The transaction of each of the round's own messages.
    pub(crate) runs: Vec<Run>,
    /// The branches of all transactions, in order.
    pub(crate) branches: Vec<Branch>,
    /// The features of comparisons. Those of `branches` are not repeated here.
    pub(crate) features: Vec<Feature>,
    /// The fields that were read from the round's bodies, and the values of its messages.
    pub(crate) inputs: Vec<Arc<Input>>,
    pub(crate) comparisons: Vec<Comparison>,
    pub(crate) hints: Vec<Hint>,
    pub(crate) riddles: Vec<Riddle>,
    /// What would let a body be read further.
    pub(crate) repair: Option<Repair>,
    /// Some of the integers that were read from elsewhere than a body.
    pub(crate) numbers: Vec<BigInt>,
    pub(crate) insiders: Vec<Insider>,
    /// Whether any code checked a signature.
    pub(crate) checks_signature: bool,
    /// Whether any code drew a random number.
    pub(crate) draws_random: bool,
    /// The steps of all transactions. Checking a signature counts as many.
    pub(crate) steps: u64,
}

impl Sight {
    /// The branches in the transaction of one of the round's own messages.
    pub(crate) fn own_branches(&self, draft: usize) -> &[Branch] {
        &self.branches[self.runs[draft].branches.clone()]
    }
}

#[derive(Clone, Default)]
pub(crate) struct Run {
    /// The code, even if the account has only a library cell for it.
    pub(crate) code: Option<Cell>,
    /// Its part of the sight's branches.
    pub(crate) branches: Range<usize>,
    pub(crate) last_branch_may_throw: bool,
    pub(crate) steps: u64,
    /// The bits of the body's root that were found equal to a constant.
    pub(crate) matched: Vec<Range<u16>>,
    /// Whether the body's first 32 bits were read as one field.
    pub(crate) read_op: bool,
    /// Whether it raised an exception.
    pub(crate) threw: bool,
    /// Whether TVM refused a step, as opposed to a `throw`.
    pub(crate) crashed: bool,
    /// Whether it tried to read more than the storage holds.
    pub(crate) misread_storage: bool,
}

/// Where an instruction is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Site {
    /// The start of its cell's hash.
    pub(crate) cell: u64,
    pub(crate) offset: u16,
}

impl Site {
    pub(crate) fn new(cell_hash: &[u8; 32], offset: u16) -> Self {
        let &[a, b, c, d, e, f, g, h, ..] = cell_hash;
        Self { cell: u64::from_be_bytes([a, b, c, d, e, f, g, h]), offset }
    }

    /// The feature of one of a few things that can happen here.
    pub(crate) fn feature(self, what: u8) -> Feature {
        self.cell ^ ((self.offset as u64) << 8 | what as u64)
    }
}

/// One way of a conditional instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Branch {
    pub(crate) site: Site,
    pub(crate) is_true: bool,
}

impl Branch {
    pub(crate) fn feature(self) -> Feature {
        self.site.feature(self.is_true as u8)
    }

    pub(crate) fn opposite(self) -> Self {
        Self { is_true: !self.is_true, ..self }
    }
}

/// Something about a message that its sender chooses, and that code can see as an integer.
#[derive(Debug)]
pub(crate) struct Input {
    pub(crate) slot: Slot,
    pub(crate) knob: Knob,
    /// That integer. For an address it is the hash.
    pub(crate) number: BigInt,
}

#[derive(Debug)]
pub(crate) enum Knob {
    Field {
        span: Span,
        format: Format,
        content: Content,
    },
    /// How many bits a cell has from this one on.
    Bits(Path, u16),
    /// The same for references.
    References(Path, u8),
    Value,
    Clock,
}

impl Input {
    /// The change that makes it this number, if one does.
    pub(crate) fn set(&self, number: &BigInt) -> Option<Change> {
        let splice = match &self.knob {
            Knob::Field { content: Content::Address(address), .. } => {
                return self
                    .set_address(Some(Address::new((*address)?.workchain, hash_of(number)?)));
            }
            Knob::Field { span, format, .. } => span.replaced_by(format.write(number)?),
            Knob::Bits(path, start) => {
                let [old, new] = [&self.number, number].map(|it| u16::try_from(it).ok());
                let (old, new) = (old?, new.filter(|&bits| bits < 1024)?);
                Splice::tail(
                    path.clone(),
                    start + old.min(new),
                    u8::MAX,
                    zeros(new.saturating_sub(old)),
                )
            }
            Knob::References(path, start) => {
                let (old, new) = (u8::try_from(&self.number).ok()?, u8::try_from(number).ok()?);
                let mut added = CellBuilder::new();
                (old..new).try_for_each(|_| added.store_reference(fresh_cell(zeros(0)))).ok()?;
                Splice::tail(path.clone(), u16::MAX, start + old.min(new), added)
            }
            Knob::Value => {
                return Some(Change {
                    slot: self.slot,
                    edit: Edit::Value(number.try_into().ok()?),
                });
            }
            Knob::Clock => {
                let edit = Edit::Delay((number - &self.number).try_into().ok()?);
                return Some(Change { slot: self.slot, edit });
            }
        };
        Some(Change::body(self.slot, splice))
    }

    /// Gives nothing unless it is a field with an address.
    pub(crate) fn set_address(&self, address: Option<Address>) -> Option<Change> {
        let Knob::Field { span, format: Format::Address, .. } = &self.knob else { return None };
        Some(Change::body(self.slot, span.replaced_by(address_bits(address))))
    }

    /// The format of a field that holds a number, and that is not where an op would be.
    pub(crate) fn number_format(&self) -> Option<Format> {
        match &self.knob {
            Knob::Field { format, content: Content::Number(_), .. } if !self.is_op() => {
                Some(*format)
            }
            _ => None,
        }
    }

    /// Whether an equal integer elsewhere is likely to have come from it. Zeros and ones are everywhere.
    pub(super) fn may_echo(&self) -> bool {
        self.number.bits() > 1 && !self.is_op()
    }

    pub(crate) fn is_op(&self) -> bool {
        matches!(&self.knob, Knob::Field { span, .. } if span.is_first() && span.bits.end == 32)
    }

    /// A number that tells it from its message's other inputs, and is the same in similar messages.
    pub(crate) fn identity(&self) -> u64 {
        match &self.knob {
            Knob::Field { span, format, .. } => fingerprint((&span.path, span.bits.start, format)),
            Knob::Bits(path, _) => fingerprint((path, "bits")),
            Knob::References(path, _) => fingerprint((path, "references")),
            Knob::Value => 1,
            Knob::Clock => 2,
        }
    }
}

/// The inputs that an integer depends on, each with how fast the integer grows with it.
pub(crate) type Slopes = Vec<(Arc<Input>, f64)>;

/// A comparison of integers that depend on inputs.
pub(crate) struct Comparison {
    pub(crate) site: Site,
    pub(crate) holds: Relation,
    /// The left side less the right one.
    pub(crate) difference: BigInt,
    /// Those of the difference.
    pub(crate) slopes: Slopes,
    /// How many branches came before it. Those with the same count make up one condition.
    pub(crate) branches_before: usize,
    /// Stands for what the other comparisons of its condition gave.
    pub(crate) company: u64,
}

impl Comparison {
    /// The index into `holds` that applied.
    pub(crate) fn ordering(&self) -> usize {
        use func_core::num_bigint::Sign;
        match self.difference.sign() {
            Sign::Minus => 0,
            Sign::NoSign => 1,
            Sign::Plus => 2,
        }
    }

    /// The feature of an ordering. Less and greater are the same to `==`.
    pub(crate) fn feature(&self, ordering: usize) -> Feature {
        let what = if ordering == 1 { 4 } else { 2 + self.holds[ordering] as u8 };
        mix(self.site.feature(what), self.company)
    }
}

/// A change that may lead the code another way.
#[derive(Clone)]
pub(crate) struct Hint {
    /// Tells it from other hints, and is the same in similar sequences.
    pub(crate) identity: u64,
    /// The feature that it aims at, unless it only offers another shape of body.
    pub(crate) goal: Option<Feature>,
    pub(crate) change: Change,
}

/// The hash of a part of a body was compared with a constant.
pub(crate) struct Riddle {
    pub(crate) slot: Slot,
    pub(crate) span: Span,
    pub(crate) hash: BigInt,
    pub(crate) goal: Feature,
}

pub(crate) struct Repair {
    pub(crate) change: Change,
    /// Whether it signs the body with a key that the sender has put there.
    pub(crate) signs: bool,
}

/// An account that the storage names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Insider {
    Address(Address),
    /// Only its hash is stored.
    Hash([u8; 32]),
}
