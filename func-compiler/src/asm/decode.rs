//! From the bits of code to *steps*, the few simple things that instructions are made of.
//!
//! ```text
//! s3 s1 XCPU      Exchange(0, 3)  Copy(1)
//! 32 PLDU         Constant(32)  Apply(LDUX)  Pop(0)
//! IFJMPREF        Code(the reference)  Jump(true)
//! ```
//!
//! This is how `asm` strings are understood, and how the verifier reads the finished cells. The
//! opcodes are spelled out here on purpose: a mistake in choosing or encoding an instruction must not
//! cancel out when it is read back.

mod meter;
mod wide;

pub(crate) use meter::{FIRST_LOAD_GAS, LATER_LOAD_GAS, MeteredStep};

use super::{
    primitive::Primitive,
    value::{Pool, Value, number_of},
};
use crate::{
    cell::{Cell, Hash, Slice},
    collections::Map,
    tvm::{
        Mnemonic::{self, *},
        Vocabulary,
    },
};
use num_bigint::BigInt;

#[derive(Clone, Debug)]
pub(crate) enum MicroStep {
    /// Positions count from the top of the stack, which is 0.
    Exchange(usize, usize),
    Copy(usize),
    /// Moves the top entry to this position, over what is there.
    Pop(usize),
    Constant(Value),
    Apply(Primitive),
    /// Pushes a continuation, as an index into [`Decoder::blocks`].
    Code(usize),
    Execute,
    /// Calls the continuation on top if the condition below it has this truth.
    If(bool),
    /// Likewise, but jumps.
    Jump(bool),
    IfElse,
    Loop(LoopKind),
    ReturnAlt,
    SameAltSave,
    /// All that the cell of this function does.
    Function(usize),
    /// Calls the id on top through `c3`, perhaps with counts of its arguments and results.
    CallById(Option<(usize, usize)>),
    /// Jumps to the method whose id is on top, or goes on if this dictionary has none.
    Dispatch(Cell),
    /// Only a [metered](Decoder::metered) decoder gives these.
    Metered(MeteredStep),
}

/// TVM's loops, with what each is in the optimiser's graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LoopKind {
    /// The count is one more input, after the first values.
    Repeat,
    /// The body yields the condition too, after the next values.
    Until,
    /// A first region yields the condition. What it computes can be used in the body and later.
    While,
    Forever,
}

use MicroStep::*;

impl MicroStep {
    /// The name of the primitive, or `NOP` for another kind of step.
    pub(crate) fn name(&self) -> Mnemonic {
        if let Apply(primitive) = self { primitive.name() } else { NOP }
    }
}

pub(crate) struct Decoder<'a> {
    pub(crate) pool: &'a mut Pool,
    /// By a cell's address, the function that it is the code of.
    pub(crate) functions: Map<usize, usize>,
    pub(crate) blocks: Vec<Vec<MicroStep>>,
    /// The bits that a metered decoder has read each block from.
    pub(crate) code: Map<usize, Slice>,
    /// For each [`Value::Method`] that a metered decoder has met, the block that calls its id.
    pub(crate) methods: Map<i32, usize>,
    vocabulary: Vocabulary,
    is_metered: bool,
    /// The blocks that a metered decoder has read from references, by the cell's hash and by whether
    /// entering the block loads the cell.
    blocks_of_cells: Map<(Hash, bool), usize>,
}

/// The steps of the block being read, and the rest of its code.
struct CodeReader {
    steps: Vec<MicroStep>,
    code: Slice,
    /// How many bits of the present instruction are data, which costs no gas.
    data_bits: usize,
}

impl CodeReader {
    fn data(&mut self, bits: usize, refs: usize) -> Option<Slice> {
        self.data_bits += bits;
        self.code.load_slice(bits, refs).ok()
    }

    /// The next 64 bits, or as many as there are and then zeros, and their number.
    fn ahead(&self) -> Option<(u64, usize)> {
        let visible = self.code.bit_len().min(64);
        Some((self.code.clone().load(visible).ok()? << (64 - visible), visible))
    }

    fn take(&mut self, bits: usize) -> Option<usize> {
        Some(self.code.load(bits).ok()? as usize)
    }

    fn signed(&mut self, bits: usize) -> Option<i32> {
        Some((self.take(bits)? as i32) << (32 - bits) >> (32 - bits))
    }

    fn add<const N: usize>(&mut self, steps: [MicroStep; N]) {
        self.steps.extend(steps);
    }

    fn apply(&mut self, name: Mnemonic) {
        self.add([Apply(Primitive::named(name))]);
    }

    /// An instruction whose last operand is this constant.
    fn apply_to(&mut self, constant: i32, name: Mnemonic) {
        self.add([Constant(Value::Small(constant))]);
        self.apply(name);
    }

    /// Reverses `count` entries, below `above` others.
    fn reverse(&mut self, count: usize, above: usize) {
        self.steps.extend((0..count / 2).map(|i| Exchange(above + i, above + count - 1 - i)));
    }

    fn swap_blocks(&mut self, lower: usize, upper: usize) {
        self.reverse(lower, upper);
        self.reverse(upper, 0);
        self.reverse(lower + upper, 0);
    }

    fn repeat(&mut self, count: usize, step: MicroStep) {
        self.steps.extend(std::iter::repeat_n(step, count));
    }
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(pool: &'a mut Pool, vocabulary: Vocabulary) -> Self {
        let (functions, blocks, code, methods, blocks_of_cells) = Default::default();
        Self {
            pool,
            functions,
            blocks,
            code,
            methods,
            vocabulary,
            is_metered: false,
            blocks_of_cells,
        }
    }

    /// Reads code and all that it refers to, unless some instruction is not understood. Gives its
    /// index in [`Self::blocks`].
    pub(crate) fn block(&mut self, code: Slice) -> Option<usize> {
        let mut reader = CodeReader { steps: Vec::new(), code, data_bits: 0 };
        if self.is_metered {
            return Some(self.metered_block(reader));
        }
        loop {
            while reader.code.bit_len() > 0 {
                self.instruction(&mut reader)?;
            }
            // When the bits run out, TVM goes on in the next reference.
            let Ok(next) = reader.code.load_ref() else { break };
            if let Some(function) = self.function_of(&next) {
                reader.add([Function(function)]);
                break;
            }
            reader.code = Slice::new(next).ok()?;
        }
        Some(self.store(reader.steps))
    }

    fn function_of(&self, cell: &Cell) -> Option<usize> {
        self.functions.get(&cell.shared_address()?).copied()
    }

    fn store(&mut self, steps: Vec<MicroStep>) -> usize {
        self.blocks.push(steps);
        self.blocks.len() - 1
    }

    fn reference(&mut self, reader: &mut CodeReader) -> Option<MicroStep> {
        let cell = reader.code.load_ref().ok()?;
        if self.is_metered {
            return Some(Code(self.block_of_cell(cell, true)?));
        }
        Some(Code(match self.function_of(&cell) {
            Some(function) => self.store(vec![Function(function)]),
            None => self.block(Slice::new(cell).ok()?)?,
        }))
    }

    /// A slice in the code, which is padded with a 1 bit and zeros.
    fn slice(&mut self, reader: &mut CodeReader, bits: usize, refs: usize) -> Option<MicroStep> {
        let mut padded = reader.data(bits, refs)?;
        let content = padded.load_slice(padded.bits().without_padding().len(), refs).ok()?;
        Some(Constant(self.pool.slice(content)))
    }

    fn instruction(&mut self, r: &mut CodeReader) -> Option<()> {
        let (ahead, visible) = r.ahead()?;
        let primitive = Primitive::starting(ahead, self.vocabulary);
        if let Some((primitive, len)) = primitive.filter(|it| it.1 <= visible) {
            r.take(len)?;
            let primitive = r.counted(primitive)?;
            r.add([Apply(primitive)]);
            return Some(());
        }
        if self.vocabulary == Vocabulary::Wide && wide::variant(ahead, r).is_some() {
            return Some(());
        }
        if let Some(search) = unpadded_search(ahead) {
            r.take(16)?;
            r.add([Apply(search)]);
            return Some(());
        }
        match r.take(8)? {
            byte @ ..=0x6c => shuffle(byte, r),
            byte @ ..=0x9f => self.constant(byte, r),
            byte @ ..=0xd7 => self.variant(byte, r),
            byte => self.control(byte, r),
        }
    }

    fn constant(&mut self, byte: usize, r: &mut CodeReader) -> Option<()> {
        let step = match byte {
            0x6d => Constant(Value::Null),
            0x6f => {
                let index = r.take(8)?.checked_sub(0x10).filter(|&index| index < 16)?;
                r.add([Constant(Value::Small(index as i32))]);
                Apply(Primitive::named(INDEXVAR))
            }
            0x70..=0x7f => Constant(Value::Small((byte as i32 + 5) % 16 - 5)),
            0x80 => Constant(Value::Small(r.signed(8)?)),
            0x81 => Constant(Value::Small(r.signed(16)?)),
            0x82 => {
                let length = r.take(5)?;
                let number = number_of(&r.data(8 * length + 19, 0)?.bits(), true);
                Constant(crate::number::fits_tvm(&number).then(|| self.pool.int(number))?)
            }
            0x83..=0x85 => {
                let exponent = r.take(8)? + 1;
                let power = BigInt::from(1) << exponent;
                Constant(match byte {
                    0x83 if exponent == 256 => Value::NaN,
                    0x83 => self.pool.int(power),
                    0x84 => self.pool.int(power - 1),
                    _ => self.pool.int(-power),
                })
            }
            0x88 => Constant(self.pool.cell(r.code.load_ref().ok()?)),
            0x89 => Constant(self.pool.slice(Slice::new(r.code.load_ref().ok()?).ok()?)),
            0x8a => self.reference(r)?,
            0x8b => {
                let bytes = r.take(4)?;
                self.slice(r, 8 * bytes + 4, 0)?
            }
            0x8c => {
                let (refs, bytes) = (r.take(2)? + 1, r.take(5)?);
                self.slice(r, 8 * bytes + 1, refs)?
            }
            0x8d => {
                let (refs, bytes) = (r.take(3)?, r.take(7)?);
                self.slice(r, 8 * bytes + 6, refs)?
            }
            0x8e | 0x8f => {
                let (refs, bytes) = ((byte & 1) << 1 | r.take(1)?, r.take(7)?);
                Code(self.block(r.data(8 * bytes, refs)?)?)
            }
            0x90..=0x9f => {
                let code = r.data(8 * (byte & 15), 0)?;
                match code.clone().load(24) {
                    // A continuation that holds one `JMPDICT` stands for that function.
                    Ok(jump) if byte == 0x93 && jump >> 14 == 0x3c5 && !self.is_metered => {
                        Constant(Value::Method(jump as i32 & 0x3fff))
                    }
                    _ => Code(self.block(code)?),
                }
            }
            _ => return None,
        };
        r.add([step]);
        Some(())
    }

    /// The variants of primitives: with a constant, with operands exchanged, or with a result less.
    fn variant(&mut self, byte: usize, r: &mut CodeReader) -> Option<()> {
        const SWAP: MicroStep = Exchange(0, 1);
        let with_byte = |r: &mut CodeReader, name| r.signed(8).map(|byte| r.apply_to(byte, name));
        let with_size =
            |r: &mut CodeReader, name| r.take(8).map(|size| r.apply_to(size as i32 + 1, name));
        let swapped = |r: &mut CodeReader, name| {
            r.add([SWAP]);
            r.apply(name);
        };
        match byte {
            0xa2 => swapped(r, SUB),
            0xa4 => r.apply_to(1, ADD),
            0xa5 => r.apply_to(-1, ADD),
            0xa6 => with_byte(r, ADD)?,
            0xa7 => with_byte(r, MUL)?,
            0xc0 => with_byte(r, EQUAL)?,
            0xc1 => with_byte(r, LESS)?,
            0xc2 => with_byte(r, GREATER)?,
            0xc3 => with_byte(r, NEQ)?,
            0xc8 => r.add([Constant(Value::EmptyBuilder)]),
            0xca => with_size(r, STIX)?,
            0xcb => with_size(r, STUX)?,
            // `STBREFR` fails before it pays for the cell, so its two halves could cost more.
            0xcd if self.vocabulary == Vocabulary::Wide => swapped(r, STBREF),
            0xcd => {
                r.apply(ENDC);
                swapped(r, STREF);
            }
            0xcf => match r.take(8)? {
                second @ (0x02 | 0x03) => {
                    r.add([Exchange(1, 2)]);
                    r.apply(if second == 2 { STIX } else { STUX });
                }
                second @ (0x0a | 0x0b) => {
                    r.add([SWAP]);
                    with_size(r, if second == 0x0a { STIX } else { STUX })?;
                }
                0x14 => swapped(r, STREF),
                0x16 => swapped(r, STSLICE),
                0x17 => swapped(r, STB),
                // `STSLICECONST` without references. Its slice starts with the last 2 bits read.
                second @ 0x80..=0x9f => {
                    let bytes = second >> 2 & 7;
                    let mut bits = crate::cell::Bits::of(second as u64, 2);
                    bits.push(r.code.load(8 * bytes).ok()?, 8 * bytes);
                    r.data_bits += bits.len();
                    r.add([Constant(self.pool.bits(bits.without_padding())?)]);
                    swapped(r, STSLICE);
                }
                _ => return None,
            },
            0xd2 => with_size(r, LDIX)?,
            0xd3 => with_size(r, LDUX)?,
            0xd5 => {
                r.apply(LDREF);
                swapped(r, CTOS);
            }
            0xd6 => with_size(r, LDSLICEX)?,
            0xd7 => {
                let second = r.take(8)?;
                match second {
                    0x02 => r.apply(LDIX),
                    0x03 => r.apply(LDUX),
                    0x0a => with_size(r, LDIX)?,
                    0x0b => with_size(r, LDUX)?,
                    0x19 | 0x21 => r.apply(LDSLICEX),
                    0x1d => with_size(r, LDSLICEX)?,
                    0x28..=0x2f => {
                        let bytes = (second & 3) << 5 | r.take(5)?;
                        let prefix = self.slice(r, 8 * bytes + 3, 0)?;
                        r.add([prefix]);
                        r.apply(if second & 4 == 0 { SDBEGINSX } else { SDBEGINSXQ });
                        return Some(());
                    }
                    _ => return None,
                }
                // `SDSKIPFIRST` keeps the rest, and the preloads keep the field.
                r.add([Pop(usize::from(second == 0x21))]);
            }
            _ => return None,
        }
        Some(())
    }

    fn control(&mut self, byte: usize, r: &mut CodeReader) -> Option<()> {
        match byte {
            0xd8 => r.add([Execute]),
            0xdb => match r.take(8)? {
                0x31 => r.add([ReturnAlt]),
                0x3c => {
                    let code = self.reference(r)?;
                    r.add([code, Execute]);
                }
                _ => return None,
            },
            0xdc | 0xdd => r.add([Code(self.store(Vec::new())), Jump(byte == 0xdc)]),
            0xde | 0xdf => r.add([If(byte == 0xde)]),
            0xe0 | 0xe1 => r.add([Jump(byte == 0xe0)]),
            0xe2 => r.add([IfElse]),
            0xe3 => self.long_branch(r)?,
            0xe4 => r.add([Loop(LoopKind::Repeat)]),
            0xe6 => r.add([Loop(LoopKind::Until)]),
            0xe8 => r.add([Loop(LoopKind::While)]),
            0xea => r.add([Loop(LoopKind::Forever)]),
            0xed => match r.take(8)? {
                0x43 if r.take(8)? == 0xd8 => r.add([CallById(None)]),
                0xfb => r.add([SameAltSave]),
                _ => return None,
            },
            0xf0 => {
                let id = r.take(8)?;
                r.add([Constant(Value::Small(id as i32)), CallById(None)]);
            }
            0xf1 => {
                let (kind, id) = (r.take(2)?, r.take(14)?);
                let counts = match kind {
                    0 => None,
                    // `PREPAREDICT` and `CALLXARGS`, whose count of arguments includes the id.
                    2 if r.take(8)? == 0xda => Some((r.take(4)?.checked_sub(1)?, r.take(4)?)),
                    _ => return None,
                };
                r.add([Constant(Value::Small(id as i32)), CallById(counts)]);
            }
            0xf2 => throw(r)?,
            0xf4 => match r.take(8)? {
                0x05 => {
                    r.apply(LDDICT);
                    r.add([Pop(0)]);
                }
                // `19 DICTPUSHCONST` and `DICTIGETJMPZ`
                0xa4 if r.take(24)? == 0x13_f4bc => {
                    let methods = r.code.load_ref().ok()?;
                    r.add([Dispatch(methods)]);
                }
                _ => return None,
            },
            // `SETCP0` selects the code page that is selected anyway.
            0xff if r.take(8)? == 0 => {}
            _ => return None,
        }
        Some(())
    }

    fn long_branch(&mut self, r: &mut CodeReader) -> Option<()> {
        let second = r.take(8)?;
        match second {
            0x00..=0x03 => {
                let (code, when) = (self.reference(r)?, second & 1 == 0);
                r.add([code, if second < 2 { If(when) } else { Jump(when) }]);
            }
            0x08 | 0x09 => r.add([Code(self.store(vec![ReturnAlt])), Jump(second == 8)]),
            0x0d => {
                let then = self.reference(r)?;
                r.add([then, Exchange(0, 1), IfElse]);
            }
            0x0e => {
                let otherwise = self.reference(r)?;
                r.add([otherwise, IfElse]);
            }
            0x0f => {
                let (then, otherwise) = (self.reference(r)?, self.reference(r)?);
                r.add([then, otherwise, IfElse]);
            }
            // `IFBITJMP` and its kin, which leave the number on the stack.
            0x80.. => {
                if second & 0x40 != 0 {
                    let code = self.reference(r)?;
                    r.add([code]);
                }
                r.add([Copy(1), Constant(self.pool.int(BigInt::from(1) << (second & 31)))]);
                r.apply(AND);
                r.add([Exchange(0, 1), Jump(second & 0x20 == 0)]);
            }
            _ => return None,
        }
        Some(())
    }
}

/// The primitive for a dictionary search that `THROWIFNOT` follows. A search that fails then throws, so
/// it does not matter that no word has made up for its missing results.
fn unpadded_search(ahead: u64) -> Option<Primitive> {
    let next = ahead << 16;
    (ahead >> 56 == 0xf4 && (next >> 54 == 0xf28 >> 2 || next >> 51 == 0xf2e0 >> 3))
        .then_some(())?;
    let padded = |word: u64| {
        Primitive::starting(ahead >> 48 << 48 | word << 32, Vocabulary::Common)
            .filter(|it| it.1 == 32)
    };
    Some(padded(0x6fa1).or_else(|| padded(0x6fa5))?.0)
}

/// The throws that hold their exit code.
fn throw(r: &mut CodeReader) -> Option<()> {
    const SHORT: [Mnemonic; 3] = [THROWANY, THROWANYIF, THROWANYIFNOT];
    const WITH_ARGUMENT: [Mnemonic; 3] = [THROWARGANY, THROWARGANYIF, THROWARGANYIFNOT];
    let (names, condition, code) = match r.take(2)? {
        3 => {
            let condition = r.take(2)?;
            ([SHORT, WITH_ARGUMENT][r.take(1)?], condition, r.take(11)?)
        }
        condition => (SHORT, condition, r.take(6)?),
    };
    r.add([Constant(Value::Small(code as i32))]);
    r.repeat(usize::from(condition > 0), Exchange(0, 1));
    r.apply(*names.get(condition)?);
    Some(())
}

/// The instructions that only move stack entries, as TVM's documentation spells each out.
fn shuffle(byte: usize, r: &mut CodeReader) -> Option<()> {
    let low = byte & 15;
    let mut next = || r.code.load(4).ok().map(|nibble| nibble as usize);
    match byte {
        0x00 => {}
        0x01..=0x0f => r.add([Exchange(0, low)]),
        0x10 => {
            let (i, j) = (next()?, next()?);
            (0 < i && i < j).then(|| r.add([Exchange(i, j)]))?;
        }
        0x11 | 0x56 | 0x57 => {
            let i = next()? << 4 | next()?;
            r.add([[Copy(i), Pop(i), Exchange(0, i)][byte.checked_sub(0x56).unwrap_or(2)].clone()]);
        }
        0x12..=0x1f => r.add([Exchange(1, low)]),
        0x20..=0x2f => r.add([Copy(low)]),
        0x30..=0x3f => r.add([Pop(low)]),
        0x40..=0x4f => {
            let (j, k) = (next()?, next()?);
            r.add([Exchange(2, low), Exchange(1, j), Exchange(0, k)]);
        }
        0x50..=0x53 | 0x55 | 0x5e | 0x5f | 0x6c => {
            let (i, j) = (next()?, next()?);
            match byte {
                0x50 => r.add([Exchange(1, i), Exchange(0, j)]),
                0x51 => r.add([Exchange(0, i), Copy(j)]),
                0x52 => r.add([Copy(i), Exchange(0, 1), Exchange(0, j)]),
                0x53 => r.add([Copy(i), Copy(j + 1)]),
                0x55 => r.swap_blocks(i + 1, j + 1),
                0x5e => r.reverse(i + 2, j),
                0x5f if i == 0 => r.repeat(j, Pop(0)),
                0x5f => r.repeat(i, Copy(j)),
                _ if i == 0 => return None,
                _ => {
                    r.swap_blocks(i, j);
                    r.repeat(i, Pop(0));
                }
            }
        }
        0x54 => {
            let (kind, i, j, k) = (next()?, next()?, next()?, next()?);
            let swap = || Exchange(0, 1);
            match kind {
                0 => r.add([Exchange(2, i), Exchange(1, j), Exchange(0, k)]),
                1 => r.add([Exchange(1, i), Exchange(0, j), Copy(k)]),
                2 => r.add([Exchange(1, i), Copy(j), swap(), Exchange(0, k)]),
                3 => r.add([Exchange(0, i), Copy(j), Copy(k + 1)]),
                4 => r.add([Copy(i), Exchange(0, 2), Exchange(1, j), Exchange(0, k)]),
                5 => r.add([Copy(i), swap(), Exchange(0, j), Copy(k)]),
                6 => r.add([Copy(i), swap(), Copy(j), swap(), Exchange(0, k)]),
                7 => r.add([Copy(i), Copy(j + 1), Copy(k + 2)]),
                _ => return None,
            }
        }
        0x58 => r.swap_blocks(1, 2),
        0x59 => r.swap_blocks(2, 1),
        0x5a => r.swap_blocks(2, 2),
        0x5b => r.repeat(2, Pop(0)),
        0x5c => r.repeat(2, Copy(1)),
        0x5d => r.repeat(2, Copy(3)),
        0x66 => r.add([Exchange(0, 1), Copy(1)]),
        _ => return None,
    }
    Some(())
}

/// Carries out a step that only moves entries. Fails for any other, or if the stack is too low.
pub(crate) fn shuffled<T: Clone>(step: &MicroStep, stack: &mut Vec<T>) -> Option<()> {
    let top = stack.len().checked_sub(1)?;
    match *step {
        Exchange(i, j) => stack.swap(top.checked_sub(i)?, top.checked_sub(j)?),
        Copy(i) => stack.push(stack[top.checked_sub(i)?].clone()),
        Pop(i) => _ = stack.swap_remove(top.checked_sub(i)?),
        _ => return None,
    }
    Some(())
}
