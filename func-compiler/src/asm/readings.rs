//! The `asm` functions of a program, each read when it is first asked about.

use super::{AsmReader, decode::MicroStep, effects::Effects, straight_steps, value::Pool, words};
use crate::{
    check::{AsmBody, FunctionId, FunctionKind, Program},
    tvm::Mnemonic,
};
use std::cell::OnceCell;

#[derive(Default)]
pub(crate) struct Reading {
    /// All that the body does, if it is understood.
    pub(crate) steps: Option<Vec<MicroStep>>,
    /// The constants of the steps.
    pub(crate) pool: Pool,
    /// One for each step, or else for each word. All that is not known by name is `NOP`.
    pub(crate) instructions: Vec<Mnemonic>,
    pub(crate) effects: Effects,
}

pub(crate) struct Readings<'a> {
    program: &'a Program,
    reader: AsmReader<'a>,
    by_function: Vec<OnceCell<Box<Reading>>>,
}

impl<'a> Readings<'a> {
    pub(crate) fn new(program: &'a Program, reader: AsmReader<'a>) -> Self {
        let by_function = program.functions.iter().map(|_| OnceCell::new()).collect();
        Self { program, reader, by_function }
    }

    /// A function of another kind has no steps and no instructions.
    pub(crate) fn of(&self, id: FunctionId) -> &Reading {
        self.by_function[id.0 as usize].get_or_init(|| match &self.program.functions[id].kind {
            FunctionKind::Asm(body) => Box::new(self.read(body)),
            _ => Box::default(),
        })
    }

    fn read(&self, body: &AsmBody) -> Reading {
        let (program, mut pool) = (self.program, Pool::default());
        let Some(steps) = self.steps(body, &mut pool) else {
            let lines = body.lines.iter().map(|&line| program.texts.text(line));
            let instructions = lines.flat_map(words::instructions).collect();
            let effects = Effects::of_words(body, program, &self.reader.declared);
            return Reading { steps: None, pool, instructions, effects };
        };
        let instructions = steps.iter().map(MicroStep::name).collect();
        Reading {
            effects: Effects::of_steps(&steps, &pool),
            steps: Some(steps),
            pool,
            instructions,
        }
    }

    fn steps(&self, body: &AsmBody, pool: &mut Pool) -> Option<Vec<MicroStep>> {
        // Most bodies are constants, and those need no assembler.
        if let Some(number) = words::pushed_integer(body, &self.program.texts) {
            return Some(vec![MicroStep::Constant(pool.int(number))]);
        }
        // Among other code, a spare reference would go to the next instruction that takes one.
        let steps =
            straight_steps(self.reader.assemble(body).filter(|code| code.ref_len() == 0)?, pool)?;
        // Addresses and coins rest on a layout, so a use of the storage is followed only where a
        // reader of the source can see it too.
        let names_storage = || {
            words::of_body(body, &self.program.texts)
                .any(|word| matches!(word, "c4" | "PUSHROOT" | "POPROOT"))
        };
        (!Effects::of_steps(&steps, pool).reaches_storage || names_storage()).then_some(steps)
    }
}
