//! Primitives: the TVM instructions that the optimiser understands, and what it knows of each.
//!
//! A primitive takes a fixed number of values from the top of the stack, leaves a fixed number, and
//! either goes on to the next instruction or throws. Nothing else is assumed unless the table of
//! [`Mnemonic`] says so. Both the rewrites and the verifier rest on that table, which is their
//! definition of TVM. So `tests` checks it against the VM.
//!
//! An instruction with a variant for constants is listed only in its general form: `32 LDU` is
//! `LDUX` of a slice and the constant 32. Choosing the variant is left to the scheduler.

#[cfg(test)]
mod tests;

use super::value::{Pool, Sort, Value};
use crate::tvm::{
    self, Encoding,
    Mnemonic::{self, *},
    OperandField, Vocabulary,
};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

/// Numbers of more bits are near the ends of TVM's range, and so are left to TVM.
const WIDEST_FOLDED: u64 = 200;

fn sort_of(letter: u8) -> Sort {
    match letter {
        b'i' => Sort::Int,
        b'f' => Sort::Flag,
        b'n' => Sort::Natural,
        b's' => Sort::Slice,
        b'c' => Sort::Cell,
        b'C' => Sort::BuiltCell,
        b'b' => Sort::Builder,
        b't' => Sort::Tuple,
        _ => Sort::Any,
    }
}

/// The bits of a primitive.
#[derive(Clone, Copy)]
struct Spelling {
    name: Mnemonic,
    /// The opcodes of all its words, and their length.
    opcode: (u64, usize),
}

impl Spelling {
    const fn of(name: Mnemonic) -> Self {
        let meaning = name.meaning();
        let opcode = followed_by(followed_by((0, 0), meaning.lead), &[name]);
        Self { name, opcode: followed_by(opcode, meaning.sequel) }
    }

    const fn first_byte(&self) -> usize {
        (self.opcode.0 >> (self.opcode.1 - 8)) as usize
    }
}

const fn followed_by((mut bits, mut len): (u64, usize), mut words: &[Mnemonic]) -> (u64, usize) {
    while let [word, rest @ ..] = words {
        let opcode = word.opcode();
        (bits, len) = (bits << opcode.len | opcode.value as u64, len + opcode.len as usize);
        words = rest;
    }
    (bits, len)
}

fn words(name: Mnemonic) -> impl Iterator<Item = Mnemonic> {
    let meaning = name.meaning();
    meaning.lead.iter().copied().chain([name]).chain(meaning.sequel.iter().copied())
}

/// The width of the immediate, and what is added to it when it is stored.
fn field(name: Mnemonic) -> (usize, i32) {
    match name.row().encoding {
        Encoding::Fields(&[OperandField::Int { width, bias, .. }]) => (width.into(), bias.into()),
        Encoding::Fields([OperandField::Multiple32]) => (3, 0),
        Encoding::Fields(_) => (4, 0),
        _ if name == CALLXARGS => (8, 0),
        _ => (0, 0),
    }
}

/// The primitives by the first byte of their opcodes, longest opcode first.
/// It is made while this crate is compiled, since nearly every compilation needs it.
static BY_FIRST_BYTE: [&[Spelling]; 256] = {
    const COUNT: usize = tvm::INSTRUCTIONS.len();
    /// Where each first byte's primitives start, and after those where the last ones end.
    const STARTS: [usize; 257] = {
        let (mut starts, mut instructions) = ([0; 257], tvm::INSTRUCTIONS);
        while let [(name, _, meaning), rest @ ..] = instructions {
            if meaning.sorts.is_some() {
                starts[Spelling::of(*name).first_byte() + 1] += 1;
            }
            instructions = rest;
        }
        let mut byte = 0;
        while byte < 256 {
            starts[byte + 1] += starts[byte];
            byte += 1;
        }
        starts
    };
    const SORTED: &[Spelling; COUNT] = &{
        let mut sorted = [Spelling::of(NOP); COUNT];
        let (mut ends, mut instructions) = (STARTS, tvm::INSTRUCTIONS);
        while let [(name, _, meaning), rest @ ..] = instructions {
            if meaning.sorts.is_some() {
                let new = Spelling::of(*name);
                let (start, mut at) = (STARTS[new.first_byte()], ends[new.first_byte()]);
                while at > start && sorted[at - 1].opcode.1 < new.opcode.1 {
                    sorted[at] = sorted[at - 1];
                    at -= 1;
                }
                sorted[at] = new;
                ends[new.first_byte()] += 1;
            }
            instructions = rest;
        }
        sorted
    };
    let (mut table, mut rest, mut byte) = ([&[] as &[_]; 256], SORTED.as_slice(), 0);
    while byte < 256 {
        (table[byte], rest) = rest.split_at(STARTS[byte + 1] - STARTS[byte]);
        byte += 1;
    }
    table
};

/// A primitive, with its immediate if it has one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Primitive {
    name: Mnemonic,
    pub(crate) immediate: i32,
}

impl std::fmt::Debug for Primitive {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match field(self.name) {
            (0, _) => f.write_str(&Vec::from_iter(words(self.name).map(Mnemonic::text)).join(" ")),
            _ => write!(f, "{} {}", self.immediate, self.name.text()),
        }
    }
}

impl Primitive {
    /// The table must list it as a primitive.
    pub(crate) fn named(name: Mnemonic) -> Self {
        Self { name, immediate: 0 }
    }

    pub(crate) fn with(self, immediate: i32) -> Self {
        Self { immediate, ..self }
    }

    /// The primitive that these 64 bits of code start with, and its length.
    pub(crate) fn starting(code: u64, vocabulary: Vocabulary) -> Option<(Self, usize)> {
        BY_FIRST_BYTE[(code >> 56) as usize].iter().find_map(
            |&Spelling { name, opcode: (opcode, len) }| {
                if code >> (64 - len) != opcode || name.meaning().vocabulary > vocabulary {
                    return None;
                }
                let (width, bias) = field(name);
                let immediate = (code >> (64 - len - width) & ((1 << width) - 1)) as i32 - bias;
                let is_understood = match name {
                    // The other registers steer the flow of control, or hold the globals.
                    PUSHCTR | POPCTR => {
                        immediate == 5 || (immediate == 3 && vocabulary == Vocabulary::Wide)
                    }
                    DUMP => immediate == 0,
                    GETGLOB | SETGLOB => immediate > 0,
                    _ => true,
                };
                is_understood.then_some((Self { name, immediate }, len + width))
            },
        )
    }

    /// The sorts of the operands and of the results.
    fn sorts(self) -> (&'static str, &'static str) {
        self.name.meaning().sorts.expect("only primitives are applied")
    }

    pub(crate) fn name(self) -> Mnemonic {
        self.name
    }

    /// Whether it is a dictionary search, and the word that makes up for a failed one's missing results.
    pub(crate) fn is_padded_search(self) -> bool {
        self.name != PFXDICTGETQ
            && self.name.meaning().vocabulary == Vocabulary::Common
            && matches!(self.name.meaning().sequel, [NULLSWAPIFNOT | NULLSWAPIFNOT2])
    }

    /// The instruction's bits, and their number.
    pub(crate) fn code(self) -> (u64, usize) {
        let ((opcode, len), (width, bias)) = (Spelling::of(self.name).opcode, field(self.name));
        (opcode << width | (self.immediate + bias) as u64 & ((1 << width) - 1), len + width)
    }

    /// If its last operand is a count: how many more operands it takes for each that is counted.
    pub(crate) fn operands_per_count(self) -> Option<usize> {
        match self.name {
            BLS_G1_MULTIEXP | BLS_G2_MULTIEXP | BLS_PAIRING => Some(2),
            BLS_AGGREGATE | HASHEXT_SHA256 | HASHEXT_KECCAK256 | HASHEXT_SHA512
            | HASHEXT_BLAKE2B | HASHEXT_KECCAK512 => Some(1),
            _ => None,
        }
    }

    /// The length in bits of each of its words, and which of them does the work.
    pub(crate) fn word_lengths(self) -> (Vec<usize>, usize) {
        let own = |word| if word == self.name { field(word).0 } else { 0 };
        let lengths = words(self.name).map(|word| usize::from(word.opcode().len) + own(word));
        (lengths.collect(), self.name.meaning().lead.len())
    }

    pub(crate) fn gas(self) -> u32 {
        (10 * words(self.name).count() + self.code().1) as u32
    }

    /// The numbers of operands and of results.
    pub(crate) fn arity(self) -> (usize, usize) {
        let ((takes, gives), count) = (self.sorts(), self.immediate as usize);
        match self.name {
            TUPLE => (count, 1),
            UNTUPLE | UNPACKFIRST => (1, count),
            CALLXARGS => (count / 16 + 1, count % 16),
            _ => (takes.len() + count * self.operands_per_count().unwrap_or(0), gives.len()),
        }
    }

    /// The sort of a result, given those of the operands.
    pub(crate) fn gives(self, index: usize, operands: &[Sort]) -> Sort {
        match self.name() {
            AND | OR | XOR | NOT if operands.iter().all(|it| it.is(Sort::Flag)) => Sort::Flag,
            _ => self.sorts().1.as_bytes().get(index).map_or(Sort::Any, |&it| sort_of(it)),
        }
    }

    /// Whether it can be removed or moved at will, given operands of these sorts.
    pub(crate) fn is_harmless(self, operands: &[Sort]) -> bool {
        self.name.meaning().is_harmless
            && operands.iter().zip(self.sorts().0.bytes()).all(|(it, to)| it.is(sort_of(to)))
    }

    pub(crate) fn always_throws(self) -> bool {
        matches!(self.name(), THROWANY | THROWARGANY)
    }

    /// For a conditional throw: the condition on which it throws, and the throw without a condition.
    /// Its last operand is the condition, and the one before that the exit code.
    pub(crate) fn conditional_throw(self) -> Option<(bool, Self)> {
        let (when, throw) = match self.name() {
            THROWANYIF => (true, THROWANY),
            THROWANYIFNOT => (false, THROWANY),
            THROWARGANYIF => (true, THROWARGANY),
            THROWARGANYIFNOT => (false, THROWARGANY),
            _ => return None,
        };
        Some((when, Self::named(throw)))
    }

    /// The reverse of [`Self::conditional_throw`].
    pub(crate) fn throwing_when(self, when: bool) -> Self {
        Self::named(match (self.name, when) {
            (THROWANY, true) => THROWANYIF,
            (THROWANY, false) => THROWANYIFNOT,
            (_, true) => THROWARGANYIF,
            (_, false) => THROWARGANYIFNOT,
        })
    }

    /// The one result, if it is known while compiling and nothing can be thrown.
    pub(crate) fn evaluate(
        self,
        operands: &[Value],
        sorts: &[Sort],
        pool: &mut Pool,
    ) -> Option<Value> {
        let flag = |truth: bool| BigInt::from(-i32::from(truth));
        match (self.name(), operands, sorts) {
            (ISNULL, [Value::Null], _) => return Some(Value::Small(-1)),
            (ISNULL, _, [sort]) if *sort != Sort::Any => return Some(Value::Small(0)),
            (ADD | SUB | OR, &[x, Value::Small(0)], [sort, _])
            | (ADD | OR, &[Value::Small(0), x], [_, sort])
            | (MUL, &[x, Value::Small(1)], [sort, _])
            | (MUL, &[Value::Small(1), x], [_, sort])
                if sort.is(Sort::Int) =>
            {
                return Some(x);
            }
            _ if !operands.iter().all(|operand| operand.is_constant()) => return None,
            _ => {}
        }
        let is_foldable = |number: &BigInt| number.bits() <= WIDEST_FOLDED;
        let numbers = operands.iter().map(|&operand| pool.number(operand).filter(is_foldable));
        let shift = self.immediate as usize;
        let result = match (self.name(), numbers.collect::<Option<Vec<_>>>()?.as_slice()) {
            (ADD, [x, y]) => x + y,
            (SUB, [x, y]) => x - y,
            (MUL, [x, y]) => x * y,
            (DIV, [x, y]) if !y.is_zero() => x.div_floor(y),
            (MOD, [x, y]) if !y.is_zero() => x.mod_floor(y),
            (MULDIV, [x, y, z]) if !z.is_zero() => (x * y).div_floor(z),
            (NEGATE, [x]) => -x,
            (LSHIFT_IMM, [x]) => x << shift,
            (RSHIFT_IMM, [x]) => x >> shift,
            (AND, [x, y]) => x & y,
            (OR, [x, y]) => x | y,
            (XOR, [x, y]) => x ^ y,
            (NOT, [x]) => !x,
            (MIN, [x, y]) => x.min(y).clone(),
            (MAX, [x, y]) => x.max(y).clone(),
            (LESS, [x, y]) => flag(x < y),
            (LEQ, [x, y]) => flag(x <= y),
            (GREATER, [x, y]) => flag(x > y),
            (GEQ, [x, y]) => flag(x >= y),
            (EQUAL, [x, y]) => flag(x == y),
            (NEQ, [x, y]) => flag(x != y),
            _ => return None,
        };
        is_foldable(&result).then(|| pool.int(result))
    }
}

/// Whether a conditional throw with these operands checks nothing but its condition. An exit code
/// out of range is an error even when nothing is thrown.
pub(crate) fn has_valid_exit_code(operands: &[Value]) -> bool {
    matches!(operands, [.., code, _] if code.within(0, 0xffff).is_some())
}
