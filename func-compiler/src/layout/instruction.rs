//! The TVM instructions that matter to layouts, and how to find them in an `asm` body.
//!
//! Projects bring their own `stdlib.fc`, so a library function is known only by its instructions:
//! `(slice, int) any_name(slice s) asm(-> 1 0) "32 LDU";` is a load of 32 unsigned bits.

use super::trace::{KnownInt, Varying};
use crate::check::{AsmBody, Program};
use num_bigint::BigInt;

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
    /// Tells how much is left in a slice, with this many results.
    Measure(u8),
    /// Computes from whole cells, slices or builders, as a hash does, without parsing them.
    Inspect {
        operands: u8,
        results: u8,
    },
    /// Takes the first number of entries, and pushes those at the listed places, the deepest being 0.
    Shuffle(u8, &'static [u8]),
    /// Here and in the next two, places count from the top of the stack, which is 0.
    Exchange(u8, u8),
    Duplicate(u8),
    /// Moves the top entry to this place, over what is there.
    Overwrite(u8),
}

use CellOp::*;

const SWAP: CellOp = Shuffle(2, &[1, 0]);

/// The words of an `asm` body, without its comments.
pub(crate) fn words<'a>(body: &'a AsmBody, program: &'a Program) -> impl Iterator<Item = &'a str> {
    body.lines.iter().flat_map(|&line| line_words(program.texts.text(line)))
}

pub(super) fn line_words(line: &str) -> impl Iterator<Item = &str> {
    line.split_ascii_whitespace().take_while(|&word| word != "//")
}

/// The instructions of a body, if all of them are known here.
pub(crate) fn read(body: &AsmBody, program: &Program) -> Option<Vec<CellOp>> {
    let mut instructions = Vec::new();
    let mut words = words(body, program);
    while let Some(word) = words.next() {
        if let Some(instruction) = plain(word) {
            instructions.push(instruction);
        } else if let Some(several) = compound(word) {
            instructions.extend_from_slice(several);
        } else if let Some(first) = stack_register(word) {
            instructions.push(match words.next()? {
                "PUSH" => Duplicate(first),
                "POP" => Overwrite(first),
                "XCHG0" => Exchange(0, first),
                second => {
                    words.next().filter(|&it| it == "XCHG")?;
                    Exchange(first, stack_register(second)?)
                }
            });
        } else if word == "c4" || word.starts_with(|c: char| !c.is_ascii_uppercase()) {
            with_operand(word, words.next()?, &mut instructions)?;
        } else {
            return None;
        }
    }
    Some(instructions)
}

/// The integer that a body pushes, if it is just `N PUSHINT`.
pub(crate) fn pushed_integer(body: &AsmBody, program: &Program) -> Option<BigInt> {
    let mut words = words(body, program);
    match (words.next()?, words.next()?, words.next()) {
        (literal, "PUSHINT" | "INT", None) => integer(literal),
        _ => None,
    }
}

fn stack_register(word: &str) -> Option<u8> {
    word.strip_prefix('s')?.parse().ok()
}

/// Whether a word of an `asm` body may call a function of the program.
pub(crate) fn calls_function(word: &str) -> bool {
    ["CALL", "JMP", "PREPARE", "INLINE", "EXECUTE"].iter().any(|part| word.starts_with(part))
}

/// Reads a Fift integer in decimal, hexadecimal or binary.
pub(super) fn integer(word: &str) -> Option<BigInt> {
    let (negative, magnitude) = word.strip_prefix('-').map_or((false, word), |rest| (true, rest));
    let (radix, digits) = match magnitude.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, magnitude),
    };
    // No TVM integer needs more digits, and reading takes quadratic time.
    if digits.len() > 257 || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return None;
    }
    let value = BigInt::parse_bytes(digits.as_bytes(), radix)?;
    Some(if negative { -value } else { value }).filter(crate::number::fits_tvm)
}

/// The number of bits that hex digits stand for. A final `_` drops the last one and the zeros after it.
pub(crate) fn hex_bits(hex: &str) -> Option<u16> {
    let digits: Vec<u32> = hex.chars().filter_map(|digit| digit.to_digit(16)).collect();
    let bits = match digits.iter().rposition(|&digit| digit != 0) {
        _ if !hex.contains('_') => digits.len() * 4,
        Some(last) => last * 4 + 3 - digits[last].trailing_zeros() as usize,
        None => 0,
    };
    u16::try_from(bits).ok()
}

/// An instruction that follows its operand, such as `32 LDU` or `c4 PUSH`.
fn with_operand(operand: &str, word: &str, instructions: &mut Vec<CellOp>) -> Option<()> {
    let bits = || match operand.strip_suffix('}')?.split_once('{')? {
        ("b", digits) => u16::try_from(digits.len()).ok(),
        ("x", digits) => hex_bits(digits),
        _ => None,
    };
    match (operand, word) {
        ("c4", "PUSH" | "PUSHCTR") => instructions.push(GetData),
        ("c4", "POP" | "POPCTR") => instructions.push(SetData),
        (_, "PUSHSLICE" | "SLICE") => instructions.push(PushBits(bits()?)),
        (_, "STSLICECONST") => instructions.extend([PushBits(bits()?), store(Datum::Bits, false)]),
        _ => {
            instructions.push(Push(KnownInt::of(&integer(operand)?)));
            let general = match word {
                "PUSHINT" | "INT" => return Some(()),
                "STUR" => "STUXR",
                "STIR" => "STIXR",
                "LDU" | "LDI" | "PLDU" | "PLDI" | "LDSLICE" | "PLDSLICE" | "STU" | "STI" => {
                    &format!("{word}X")
                }
                _ => return None,
            };
            instructions.push(plain(general)?);
        }
    }
    Some(())
}

const fn store(datum: Datum, builder_on_top: bool) -> CellOp {
    Store { datum, builder_on_top }
}

const UNSIGNED: Datum = Datum::Integer { signed: false };
const SIGNED: Datum = Datum::Integer { signed: true };
const COINS: Datum = Datum::Varying(Varying::Coins);
const VAR_UINT_32: Datum = Datum::Varying(Varying::VarUint32);
const MAYBE_REF: Datum = Datum::Varying(Varying::MaybeRef);

fn plain(word: &str) -> Option<CellOp> {
    Some(match word {
        "PUSHROOT" => GetData,
        "POPROOT" => SetData,
        "NEWC" => BeginCell,
        "ENDC" => EndCell,
        "CTOS" => BeginParse,
        "ENDS" => EndParse,
        "MYADDR" => MyAddress,
        "TRUE" => Push(KnownInt::Small(-1)),
        "FALSE" | "ZERO" => Push(KnownInt::Small(0)),
        "ONE" => Push(KnownInt::Small(1)),

        "LDUX" => Load(UNSIGNED, Yields::Both),
        "LDIX" => Load(SIGNED, Yields::Both),
        "PLDUX" => Load(UNSIGNED, Yields::Value),
        "PLDIX" => Load(SIGNED, Yields::Value),
        "LDSLICEX" => Load(Datum::Bits, Yields::Both),
        "PLDSLICEX" | "SDCUTFIRST" => Load(Datum::Bits, Yields::Value),
        "SDSKIPFIRST" => Load(Datum::Bits, Yields::Rest),
        "LDGRAMS" | "LDVARUINT16" => Load(COINS, Yields::Both),
        "LDVARUINT32" => Load(VAR_UINT_32, Yields::Both),
        "LDMSGADDR" => Load(Datum::Varying(Varying::Address), Yields::Both),
        "LDREF" => Load(Datum::Ref, Yields::Both),
        "PLDREF" => Load(Datum::Ref, Yields::Value),
        "LDDICT" | "LDOPTREF" => Load(MAYBE_REF, Yields::Both),
        "PLDDICT" | "PLDOPTREF" => Load(MAYBE_REF, Yields::Value),
        "SKIPDICT" | "SKIPOPTREF" => Load(MAYBE_REF, Yields::Rest),

        "STUX" => store(UNSIGNED, true),
        "STIX" => store(SIGNED, true),
        "STUXR" => store(UNSIGNED, false),
        "STIXR" => store(SIGNED, false),
        "STGRAMS" | "STVARUINT16" => store(COINS, false),
        "STVARUINT32" => store(VAR_UINT_32, false),
        "STSLICE" => store(Datum::Bits, true),
        "STSLICER" => store(Datum::Bits, false),
        "STREF" => store(Datum::Ref, true),
        "STREFR" => store(Datum::Ref, false),
        "STDICT" | "STOPTREF" => store(MAYBE_REF, true),
        "STB" => store(Datum::Builder, true),
        "STBR" | "BCONCAT" => store(Datum::Builder, false),

        "SBITS" | "SREFS" | "SEMPTY" | "SDEMPTY" | "SREMPTY" => Measure(1),
        "SBITREFS" => Measure(2),
        "HASHCU" | "HASHSU" | "SHA256U" | "CDEPTH" | "SDEPTH" | "BBITS" | "BREFS" | "BDEPTH"
        | "ISNULL" => Inspect { operands: 1, results: 1 },
        "SDEQ" => Inspect { operands: 2, results: 1 },
        "CDATASIZE" | "SDATASIZE" => Inspect { operands: 2, results: 3 },

        "NOP" => Shuffle(0, &[]),
        "DROP" => Shuffle(1, &[]),
        "DUP" => Shuffle(1, &[0, 0]),
        "SWAP" => SWAP,
        "NIP" => Shuffle(2, &[1]),
        "OVER" => Shuffle(2, &[0, 1, 0]),
        "TUCK" => Shuffle(2, &[1, 0, 1]),
        "2DROP" | "DROP2" => Shuffle(2, &[]),
        "2DUP" | "DUP2" => Shuffle(2, &[0, 1, 0, 1]),
        "2SWAP" | "SWAP2" => Shuffle(4, &[2, 3, 0, 1]),
        "ROT" => Shuffle(3, &[1, 2, 0]),
        "-ROT" | "ROTREV" => Shuffle(3, &[2, 0, 1]),
        _ => return None,
    })
}

/// An instruction that does the same as several others.
fn compound(word: &str) -> Option<&'static [CellOp]> {
    const ZERO: CellOp = Push(KnownInt::Small(0));
    const ONE: CellOp = Push(KnownInt::Small(1));
    const STORE_NUMBER: CellOp = store(UNSIGNED, false);
    const STORE_REF: CellOp = store(Datum::Ref, false);
    Some(match word {
        "LDREFRTOS" => &[Load(Datum::Ref, Yields::Both), SWAP, BeginParse],
        "STBREFR" | "ENDCST" => &[EndCell, STORE_REF],
        "STBREF" => &[SWAP, EndCell, STORE_REF],
        "STZERO" => &[ZERO, ONE, STORE_NUMBER],
        "STONE" => &[ONE, ONE, STORE_NUMBER],
        _ => return None,
    })
}
