//! Stack code: instructions in their order, before it is decided which cell each goes into.

use super::{
    Edition,
    edition::Feature,
    graph::{MergedThrow, Provenance},
    odds::Chance,
    pack::Space,
};
use crate::{
    asm::{
        decode::LoopKind,
        primitive::Primitive,
        value::{Pool, PoolEntry, Value},
    },
    cell::{Bits, Builder, Cell},
    stack::{ConstantPush, Instruction},
    tvm::{
        EncodeError, Encoded, Encoding, Immediate, Int,
        Mnemonic::{self, *},
        OperandField, Register, Rule, Transfer, Unit, encode,
    },
};
use std::fmt::Write;

/// A longer slice goes into a cell of its own, because it would nearly fill one of the code's.
const LONGEST_INLINE_SLICE: usize = 800;
/// With so many zeros at its end, a number is worth shifting where size matters.
const LEAST_SHIFT: u64 = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Instr {
    /// A mnemonic with its operands, as Fift text has them. Those that it lacks are 0.
    Word(Mnemonic, [i16; 3]),
    Push(Value),
    Apply(Primitive),
    /// A dictionary search without its `NULLSWAPIFNOT`, and `THROWIFNOT` with this exit code.
    SearchOrThrow(Primitive, i16),
    /// `STSLICECONST` of so many bits of this number.
    StoreBits(u64, u8),
    /// `SDBEGINS` or `SDBEGINSQ` with this slice.
    Begins {
        prefix: Value,
        quiet: bool,
    },
    /// The code that this constant slice holds.
    Verbatim(Value),
    /// A call of this procedure's cell, perhaps with counts of arguments and results.
    Call(usize, Option<(u8, u8)>),
    /// A call through `c3`, perhaps with counts of arguments and results.
    CallById(i32, Option<(u8, u8)>),
    /// `19 DICTPUSHCONST` and `DICTIGETJMPZ`, with the method dictionary.
    Dispatch,
}

/// An instruction, or one that has code of its own.
#[derive(Clone, Debug)]
pub(super) struct Fragment {
    pub(super) kind: FragmentKind,
    pub(super) source: Provenance,
    /// Set if its last instruction is a conditional throw.
    pub(super) check: Option<CheckSource>,
    /// The procedures that start with it, innermost first. They are found only for a source map.
    pub(super) starts: Vec<usize>,
}

/// The source of a conditional throw.
#[derive(Clone, Copy, Debug)]
pub(super) struct CheckSource {
    /// What tests the condition: an `if`, or a call such as `throw_if`.
    pub(super) test: Provenance,
    pub(super) merged_throw: Option<MergedThrow>,
}

#[derive(Clone, Debug)]
pub(super) enum FragmentKind {
    Plain(Instr),
    Nested(Construct, Vec<Vec<Fragment>>),
}

/// What is done with nested code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Construct {
    /// Calls it if the condition has this truth, which it has with this chance.
    If(bool, Chance),
    /// Has the chance of the first arm.
    IfElse(Chance),
    /// Jumps to it if the condition has the truth `when`, or with a `bit`, if that bit of it has.
    Jump {
        when: bool,
        bit: Option<u8>,
        odds: Odds,
    },
    Execute,
    /// Leaves it on the stack, for a `TRY`.
    Push,
    Loop(LoopKind),
}

/// A guess at how often a jump is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Odds {
    /// It ends in an exception.
    Rare,
    /// It only returns, as code does for a message that it ignores.
    Slight,
    Fair,
    /// It returns, and nothing speaks against it.
    Good,
    /// It must start in the present cell, where it may take so much space.
    Pinned(Space),
}

impl Fragment {
    fn new(kind: FragmentKind, source: Provenance) -> Self {
        Self { kind, source, check: None, starts: Vec::new() }
    }

    pub(super) fn plain(instr: Instr, source: Provenance) -> Self {
        Self::new(FragmentKind::Plain(instr), source)
    }

    pub(super) fn nested(construct: Construct, arms: Vec<Vec<Self>>, source: Provenance) -> Self {
        Self::new(FragmentKind::Nested(construct, arms), source)
    }

    pub(super) fn is(&self, instr: Instr) -> bool {
        matches!(self.kind, FragmentKind::Plain(own) if own == instr)
    }
}

impl Instr {
    pub(super) const fn word(name: Mnemonic) -> Self {
        Self::Word(name, [0; 3])
    }

    pub(super) const fn with(name: Mnemonic, operand: i32) -> Self {
        Self::Word(name, [operand as i16, 0, 0])
    }

    /// An instruction of the default back end, if it is a move or the code of a built-in.
    pub(super) fn of(instruction: Instruction) -> Option<Self> {
        Some(match instruction {
            Instruction::Exchange(i, j) => Self::Word(XCHG, [i as i16, j as i16, 0]),
            Instruction::Push(i) => Self::with(PUSH, i.into()),
            Instruction::Pop(i) => Self::with(POP, i.into()),
            Instruction::Plain(word) | Instruction::Constant(ConstantPush::Word(word)) => {
                Self::word(word)
            }
            Instruction::Number(n, word) => Self::with(word, n.into()),
            Instruction::Numbers(m, n, word) => Self::Word(word, [m, n, 0]),
            Instruction::Register(i, word) => Self::with(word, i.into()),
            Instruction::Registers2([i, j], word) => Self::Word(word, [i.into(), j.into(), 0]),
            Instruction::Registers3(operands, word) => Self::Word(word, operands.map(i16::from)),
            _ => return None,
        })
    }

    /// The second instruction, if this stands for two. Both go into the same cell.
    pub(super) fn sequel(self) -> Option<Self> {
        let Self::SearchOrThrow(_, code) = self else { return None };
        Some(Self::with(THROWIFNOT, code.into()))
    }

    /// A push and a shift that give this constant in far fewer bits, for 26 gas more.
    pub(super) fn shortened(self, pool: &Pool) -> Option<[Self; 2]> {
        let Self::Push(value) = self else { return None };
        let number = pool.number(value)?;
        let zeros = number.trailing_zeros().filter(|&it| it >= LEAST_SHIFT)?;
        let rest = i32::try_from(number >> zeros).ok().filter(|it| it.unsigned_abs() > 1)?;
        Some([Self::Push(Value::Small(rest)), Self::with(LSHIFT_IMM, zeros as i32)])
    }

    /// The bits, less those of the [sequel](Self::sequel). `cells` has the cell of each procedure that
    /// has one, and last the method dictionary.
    pub(super) fn unit(
        self,
        edition: Edition,
        pool: &Pool,
        cells: &[Option<Cell>],
    ) -> Encoded<Unit> {
        let cell = |cell: Option<&Option<Cell>>| {
            cell.cloned().flatten().ok_or_else(EncodeError::wrong_operands)
        };
        match self {
            Self::Word(name, numbers) => {
                encode(name.row(), &operands(name, numbers), edition.encoding())
            }
            Self::Push(value) => push(value, edition, pool),
            Self::Apply(primitive) if primitive.operands_per_count().is_some() => {
                let count = encode::push_int(&Int::Small(primitive.immediate.into()))?;
                Unit::joined(&[count, Unit::raw(primitive.code())])
            }
            Self::Apply(primitive) => Ok(Unit::raw(primitive.code())),
            Self::SearchOrThrow(search, _) => Ok(Unit::raw((search.code().0 >> 16, 16))),
            Self::StoreBits(number, count) => encode::store_slice(
                &Builder::from_bits(Bits::of(number, count.into()))?.into_slice()?,
            ),
            Self::Begins { prefix, quiet } => {
                let Some(PoolEntry::Slice(prefix)) = pool.entry(prefix) else {
                    return Err(EncodeError::wrong_operands());
                };
                encode::begins(if quiet { SDBEGINSQ } else { SDBEGINS }.opcode(), prefix)
            }
            Self::Verbatim(code) => match pool.entry(code) {
                Some(PoolEntry::Slice(code)) => Ok(Unit::from_slice(code.clone())),
                _ => Err(EncodeError::wrong_operands()),
            },
            Self::Call(callee, None) => {
                Ok(Unit::with_refs(CALLREF.opcode(), vec![cell(cells.get(callee))?]))
            }
            Self::Call(callee, Some((arguments, results))) => Unit::joined(&[
                Unit::with_refs(PUSHREFCONT.opcode(), vec![cell(cells.get(callee))?]),
                Self::Word(CALLXARGS, [arguments.into(), results.into(), 0])
                    .unit(edition, pool, cells)?,
            ]),
            Self::CallById(id, None) => match encode::by_id(id, Transfer::Call) {
                Some(call) => Ok(call),
                None => Unit::joined(&[
                    encode::push_int(&Int::Small(id.into()))?,
                    Unit::of(PREPAREVAR.opcode()),
                    Unit::of(EXECUTE.opcode()),
                ]),
            },
            Self::CallById(id, Some((arguments, results))) => Unit::joined(&[
                encode::by_id(id, Transfer::Prepare).ok_or_else(EncodeError::wrong_operands)?,
                Self::Word(CALLXARGS, [i16::from(arguments) + 1, results.into(), 0])
                    .unit(edition, pool, cells)?,
            ]),
            Self::Dispatch => {
                let operands = [Immediate::Cell(cell(cells.last())?), Immediate::int(19)];
                let push = encode(DICTPUSHCONST.row(), &operands, edition.encoding())?;
                Unit::joined(&[push, Unit::of(DICTIGETJMPZ.opcode())])
            }
        }
    }
}

/// As many of the numbers as the instruction takes, each as the kind of operand that it takes.
fn operands(name: Mnemonic, numbers: [i16; 3]) -> Vec<Immediate> {
    let (register, int) = (Immediate::stack, |number: i16| Immediate::int(number.into()));
    match name.row().encoding {
        Encoding::Plain => Vec::new(),
        Encoding::Fields(fields) => (fields.iter().zip(numbers))
            .map(|(field, it)| match field {
                OperandField::Stack(_) => register(it),
                OperandField::Control => Immediate::Register(Register::Control(it as _)),
                _ => int(it),
            })
            .collect(),
        Encoding::Rule(Rule::Exchange) => vec![register(numbers[0]), register(numbers[1])],
        Encoding::Rule(Rule::Push | Rule::Pop) => vec![register(numbers[0])],
        Encoding::Rule(Rule::CallWithArguments) => vec![int(numbers[0]), int(numbers[1])],
        _ => vec![int(numbers[0])],
    }
}

fn push(value: Value, edition: Edition, pool: &Pool) -> Encoded<Unit> {
    // A push and a shift would be shorter for some numbers, but would cost more gas.
    let int = |number: Int| match encode::push_int_short(&number)? {
        (push, None) if !matches!(number, Int::Small(-0x8000..0x8000)) || push.head().1 == 16 => {
            Ok(push)
        }
        _ => encode::push_int(&number),
    };
    let name = match (value, pool.entry(value)) {
        (Value::Small(small), _) => return int(Int::Small(small.into())),
        (_, Some(PoolEntry::Int(number))) => return int(number.clone().into()),
        (_, Some(PoolEntry::Cell(cell))) => {
            return Ok(Unit::with_refs(PUSHREF.opcode(), vec![cell.clone()]));
        }
        (_, Some(PoolEntry::Slice(slice))) => {
            return match slice.bit_len() > LONGEST_INLINE_SLICE || slice.ref_len() > 2 {
                true => Ok(Unit::with_refs(PUSHREFSLICE.opcode(), vec![slice.to_cell()?])),
                false => encode::push_slice(slice),
            };
        }
        (Value::Method(id), _) => {
            // A short call is cheaper than a jump, and the proof expects the default build's.
            let transfer =
                if edition.has(Feature::Proof) { Transfer::Call } else { Transfer::Jump };
            let (jump, len) =
                encode::by_id(id, transfer).ok_or_else(EncodeError::wrong_operands)?.head();
            return Ok(encode::push_continuation(Builder::from_bits(Bits::of(jump, len))?.into()));
        }
        (Value::Null, _) => PUSHNULL,
        (Value::NaN, _) => PUSHNAN,
        (Value::EmptyBuilder, _) => NEWC,
        _ => return Err(EncodeError::wrong_operands()),
    };
    Ok(Unit::of(name.opcode()))
}

/// Appends code as lines of a Fift comment, for people to read.
pub(super) fn describe(
    code: &[Fragment],
    pool: &Pool,
    names: &[&str],
    depth: usize,
    text: &mut String,
) {
    let line = |text: &mut String, line: &str| {
        // Writing to a string cannot fail.
        let _ = writeln!(text, "// {:1$}{line}", "", 2 * depth.min(40));
    };
    for fragment in code {
        match &fragment.kind {
            FragmentKind::Plain(instr) => line(text, &spelling(*instr, pool, names)),
            FragmentKind::Nested(construct, arms) => {
                let not = |when: bool| if when { "" } else { "NOT" };
                let opener = match *construct {
                    Construct::If(when, _) => format!("IF{}", not(when)),
                    Construct::IfElse(_) => "IF".to_owned(),
                    Construct::Jump { when, bit: None, .. } => format!("IF{}JMP", not(when)),
                    Construct::Jump { when, bit: Some(bit), .. } => {
                        format!("{bit} IF{}BITJMP", &not(when)[..usize::from(!when)])
                    }
                    Construct::Execute => "CALL".to_owned(),
                    Construct::Push => "CONT".to_owned(),
                    Construct::Loop(kind) => format!("{kind:?}").to_uppercase(),
                };
                let between =
                    if let Construct::IfElse(_) = construct { "}>ELSE<{" } else { "}>DO<{" };
                for (arm, word) in arms.iter().zip([&format!("{opener}:<{{"), between]) {
                    line(text, word);
                    describe(arm, pool, names, depth + 1, text);
                }
                line(text, "}>");
            }
        }
    }
}

fn spelling(instr: Instr, pool: &Pool, names: &[&str]) -> String {
    let constant = |value| match (value, pool.entry(value)) {
        (Value::Small(small), _) => format!("{small} PUSHINT"),
        (_, Some(PoolEntry::Int(number))) => format!("{number} PUSHINT"),
        (_, Some(PoolEntry::Slice(slice))) => format!("({} bits) PUSHSLICE", slice.bit_len()),
        (_, Some(PoolEntry::Cell(_))) => "PUSHREF".to_owned(),
        (Value::Method(id), _) => format!("CONT:<{{ {id} JMPDICT }}>"),
        (Value::NaN, _) => "PUSHNAN".to_owned(),
        (Value::EmptyBuilder, _) => "NEWC".to_owned(),
        _ => "PUSHNULL".to_owned(),
    };
    match instr {
        Instr::Word(name, numbers) => {
            let operands =
                operands(name, numbers).into_iter().zip(numbers).map(|operand| match operand {
                    (Immediate::Register(Register::Stack(_)), index @ 0..16) => {
                        format!("s{index} ")
                    }
                    (Immediate::Register(Register::Control(_)), index) => format!("c{index} "),
                    (Immediate::Register(_), index) => format!("s({index}) "),
                    (_, number) => format!("{number} "),
                });
            operands.chain([name.text().to_owned()]).collect()
        }
        Instr::Push(value) => constant(value),
        Instr::Apply(primitive) => format!("{primitive:?}"),
        Instr::StoreBits(number, count) => {
            format!("b{{{number:00$b}}} STSLICECONST", usize::from(count))
        }
        Instr::SearchOrThrow(search, code) => {
            format!("{} {code} THROWIFNOT", search.name().text())
        }
        Instr::Begins { quiet, .. } => format!("SDBEGINS{}", if quiet { "Q" } else { "" }),
        Instr::Verbatim(_) => "(asm)".to_owned(),
        Instr::Call(callee, _) => format!("{} CALLREF", names[callee]),
        Instr::CallById(id, _) => format!("{id} CALLDICT"),
        Instr::Dispatch => "19 DICTPUSHCONST DICTIGETJMPZ".to_owned(),
    }
}
