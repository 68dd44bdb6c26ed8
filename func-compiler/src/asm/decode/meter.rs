//! Decoding a whole contract, with what each instruction costs.
//!
//! ```text
//! 32 LDU          Gas(26)  Constant(32)  Apply(LDUX)
//! IFJMPREF        Gas(26)  Code(a block that starts with Load)  Jump(true)
//! (no more bits)  Return(5)
//! ```
//!
//! `Gas` is the price that an instruction has whatever its operands are: 10, and 1 for each of its bits
//! that is not data. A metered decoder also reads the instructions that `try` is made of. It never
//! fails: a block just ends with `Unknown` where it cannot go on.

use super::{CodeReader, Decoder, MicroStep, MicroStep::*};
use crate::{
    asm::{
        primitive::Primitive,
        value::{Pool, Value},
    },
    cell::{Cell, Slice},
    tvm::{Mnemonic::*, Vocabulary},
};

const INSTRUCTION_GAS: u32 = 10;
const IMPLICIT_JUMP_GAS: u32 = 10;
const IMPLICIT_RETURN_GAS: u32 = 5;
/// What it costs to load a cell, and to load one with the same hash again.
pub(crate) const FIRST_LOAD_GAS: u32 = 100;
pub(crate) const LATER_LOAD_GAS: u32 = 25;

#[derive(Clone, Debug)]
pub(crate) enum MeteredStep {
    Gas(u32),
    /// The end of the bits, which returns for this gas.
    Return(u32),
    /// Loads a cell of code.
    Load(Cell),
    /// Loads a cell of constant data.
    LoadData(Cell),
    /// Pushes c1 or c7. Pushing c3, c4 and c5 is a primitive.
    PushRegister(u8),
    /// Makes the continuation on top restore this register, to the entry below it.
    SaveRegister(u8),
    /// `c2 SAVE`: the return will restore the present handler.
    SaveHandler,
    /// `SETCONTVARARGS`
    Capture,
    /// `CALLXVARARGS`
    CountedCall,
    Try,
    /// `AGAINEND`: the rest of the block is the body of an endless loop.
    RepeatRest,
    Unknown,
}

use MeteredStep::*;

fn gas(bits: usize) -> MicroStep {
    Metered(Gas(INSTRUCTION_GAS + bits as u32))
}

fn number(number: usize) -> MicroStep {
    Constant(Value::Small(number as i32))
}

fn push_register(register: usize) -> Option<MicroStep> {
    match register {
        1 | 7 => Some(Metered(PushRegister(register as u8))),
        3 | 5 => Some(Apply(Primitive::named(PUSHCTR).with(register as i32))),
        4 => Some(Apply(Primitive::named(PUSHROOT))),
        _ => None,
    }
}

impl CodeReader {
    /// Goes on in the next reference, as TVM does when the bits run out.
    fn jump_on(&mut self) -> Option<()> {
        let next = self.code.load_ref().ok()?;
        self.code = Slice::new(next.clone()).ok()?;
        self.add([Metered(Gas(IMPLICIT_JUMP_GAS)), Metered(Load(next))]);
        Some(())
    }

    /// The primitive that comes next, even if some of its words are in the next cell.
    fn primitive_ahead(&self) -> Option<Primitive> {
        let (mut ahead, mut visible) = self.ahead()?;
        if let (..64, [next]) = (visible, self.code.refs()) {
            let more = next.bits().len().min(64 - visible);
            ahead |= next.bits().get(0, more).checked_shl((64 - visible - more) as u32)?;
            visible += more;
        }
        let (primitive, len) = Primitive::starting(ahead, Vocabulary::Wide)?;
        (len <= visible).then_some(primitive)
    }

    fn primitive(&mut self, primitive: Primitive) -> Option<()> {
        let primitive = self.counted(primitive)?;
        let (lengths, working) = primitive.word_lengths();
        for (index, length) in lengths.into_iter().enumerate() {
            if self.code.bit_len() == 0 {
                self.jump_on()?;
            }
            self.take(length)?;
            self.add([gas(length)]);
            self.steps.extend((index == working).then_some(Apply(primitive)));
        }
        Some(())
    }
}

impl<'a> Decoder<'a> {
    pub(crate) fn metered(pool: &'a mut Pool) -> Self {
        Self { is_metered: true, ..Self::new(pool, Vocabulary::Wide) }
    }

    pub(super) fn metered_block(&mut self, mut r: CodeReader) -> usize {
        let code = r.code.clone();
        let end = loop {
            let (known, read) = match (r.code.bit_len(), r.code.ref_len()) {
                (0, 0) => break Return(IMPLICIT_RETURN_GAS),
                (0, _) => (r.steps.len(), r.jump_on()),
                _ => (r.steps.len(), self.metered_instruction(&mut r)),
            };
            if read.is_none() {
                r.steps.truncate(known);
                break Unknown;
            }
        };
        r.add([Metered(end)]);
        let block = self.store(r.steps);
        self.code.insert(block, code);
        block
    }

    pub(super) fn block_of_cell(&mut self, cell: Cell, loads_it: bool) -> Option<usize> {
        let key = (*cell.hash(), loads_it);
        if let Some(&block) = self.blocks_of_cells.get(&key) {
            return Some(block);
        }
        let code = Slice::new(cell.clone()).ok()?;
        let steps = Vec::from_iter(loads_it.then_some(Metered(Load(cell))));
        let block = self.metered_block(CodeReader { steps, code, data_bits: 0 });
        self.blocks_of_cells.insert(key, block);
        Some(block)
    }

    fn metered_instruction(&mut self, r: &mut CodeReader) -> Option<()> {
        if let Some(primitive) = r.primitive_ahead() {
            return r.primitive(primitive);
        }
        let (start, bits_before, ahead) = (r.steps.len(), r.code.bit_len(), r.ahead()?.0);
        r.data_bits = 0;
        if !self.metered_only(ahead, r)? {
            self.instruction(r)?;
        }
        // The method dictionary is pushed and searched by two instructions.
        if matches!(r.steps[start..], [Dispatch(_)]) {
            r.steps.insert(start, gas(0));
        }
        r.steps.insert(start, gas(bits_before - r.code.bit_len() - r.data_bits));
        Some(())
    }

    /// Reads a short `PUSHCONT` of so many bits, which call this id.
    fn method(&mut self, id: usize, bits: usize, r: &mut CodeReader) -> Option<MicroStep> {
        r.take(8)?;
        let block = self.block(r.data(bits, 0)?)?;
        self.methods.entry(id as i32).or_insert(block);
        Some(Constant(Value::Method(id as i32)))
    }

    /// Reads an instruction that other decoders lack or read less exactly. Says whether it is one.
    fn metered_only(&mut self, ahead: u64, r: &mut CodeReader) -> Option<bool> {
        let field = |start: u32, len: u32| (ahead << start >> (64 - len)) as usize;
        let any_count = || Constant(Value::Small(-1));
        let (len, steps) = match (field(0, 8), field(8, 8)) {
            (0x89, _) => {
                let cell = r.code.load_ref().ok()?;
                let slice = self.pool.slice(Slice::new(cell.clone()).ok()?);
                (8, vec![Metered(LoadData(cell)), Constant(slice)])
            }
            (0x8a, _) => {
                let cell = r.code.load_ref().ok()?;
                (8, vec![Metered(Load(cell.clone())), Code(self.block_of_cell(cell, false)?)])
            }
            // A continuation that holds one `CALLDICT` stands for that function.
            (0x92, 0xf0) => (0, vec![self.method(field(16, 8), 16, r)?]),
            (0x93, 0xf1) if field(16, 2) == 0 && field(18, 14) > 255 => {
                (0, vec![self.method(field(18, 14), 24, r)?])
            }
            (0xdb, 0x00..=0x0f) => {
                (16, vec![number(field(12, 4)), any_count(), Metered(CountedCall)])
            }
            (0xdb, 0x38) => (16, vec![Metered(CountedCall)]),
            (0xeb, _) => (8, vec![Metered(RepeatRest)]),
            (0xec, _) if field(12, 4) == 15 => {
                (16, vec![number(field(8, 4)), any_count(), Metered(Capture)])
            }
            (0xed, 0x11) => (16, vec![Metered(Capture)]),
            (0xed, 0x40..=0x47) => (16, vec![push_register(field(12, 4))?]),
            (0xed, 0x60..=0x67) => (16, vec![Metered(SaveRegister(field(12, 4) as u8))]),
            (0xed, 0xa2) => (16, vec![Metered(SaveHandler)]),
            (0xed, 0xe3) => {
                let mut steps = Vec::new();
                for register in (0..8).filter(|it| field(16, 8) >> it & 1 == 1) {
                    let save = Metered(SaveRegister(register as u8));
                    steps.extend([push_register(register)?, Exchange(0, 1), save]);
                }
                (24, steps)
            }
            (0xed, 0xf1) => (16, vec![Exchange(0, 1), Metered(SaveRegister(1))]),
            (0xf1, 0x80..=0xbf) => (24, vec![number(field(10, 14)), push_register(3)?]),
            (0xf2, 0xff) => (16, vec![Metered(Try)]),
            _ => return Some(false),
        };
        r.take(len)?;
        r.steps.extend(steps);
        Some(true)
    }
}
