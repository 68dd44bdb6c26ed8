//! TVM's stack instructions on a vector, to check the pass against.

use crate::{
    number::Number,
    stack::{ConstantPush, Instruction},
    tvm::Mnemonic::{self, *},
};

/// The word and operands of a combined instruction.
pub(super) fn parts(instruction: Instruction) -> Option<(Mnemonic, [i16; 3])> {
    Some(match instruction {
        Instruction::Plain(word) => (word, [0; 3]),
        Instruction::Number(i, word) => (word, [i, 0, 0]),
        Instruction::Numbers(i, j, word) => (word, [i, j, 0]),
        Instruction::Registers2([i, j], word) => (word, [i.into(), j.into(), 0]),
        Instruction::Registers3(operands, word) => (word, operands.map(i16::from)),
        _ => return None,
    })
}

/// The stack after the instructions, top first.
pub(super) fn run(instructions: &[Instruction]) -> Vec<i32> {
    let mut stack = Stack((0..64).collect());
    for &instruction in instructions {
        match instruction {
            Instruction::Exchange(a, b) => stack.0.swap(a.into(), b.into()),
            Instruction::Push(a) => _ = stack.push(a as i16),
            Instruction::Pop(a) => _ = stack.swap(0, a as i16).0.remove(0),
            Instruction::Constant(ConstantPush::Int(Number::Small(value))) => {
                stack.0.insert(0, value)
            }
            combined => stack.combined(parts(combined).unwrap()),
        }
    }
    stack.0
}

struct Stack(Vec<i32>);

impl Stack {
    fn swap(&mut self, a: i16, b: i16) -> &mut Self {
        self.0.swap(a as usize, b as usize);
        self
    }

    fn push(&mut self, a: i16) -> &mut Self {
        self.0.insert(0, self.0[a as usize]);
        self
    }

    fn puxc(&mut self, i: i16, j: i16) -> &mut Self {
        self.push(i).swap(0, 1).swap(0, j + 1)
    }

    fn block_swap(&mut self, lower: i16, upper: i16) {
        self.0[..(lower + upper) as usize].rotate_left(upper as usize);
    }

    fn combined(&mut self, (word, [i, j, k]): (Mnemonic, [i16; 3])) {
        match word {
            ROT => self.block_swap(1, 2),
            ROTREV => self.block_swap(2, 1),
            SWAP2 => self.block_swap(2, 2),
            ROLL => self.block_swap(1, i),
            ROLLREV => self.block_swap(i, 1),
            BLKSWAP => self.block_swap(i, j),
            REVERSE => self.0[j as usize..(i + j) as usize].reverse(),
            DROP2 => _ = self.0.drain(..2),
            BLKDROP => _ = self.0.drain(..i as usize),
            BLKDROP2 => _ = self.0.drain(j as usize..(i + j) as usize),
            BLKPUSH => (0..i).for_each(|_| _ = self.push(j)),
            DUP2 => _ = self.push(1).push(1),
            OVER2 => _ = self.push(3).push(3),
            TUCK => _ = self.swap(0, 1).push(1),
            XCHG2 => _ = self.swap(1, i).swap(0, j),
            XCPU => _ = self.swap(0, i).push(j),
            PUXC => _ = self.puxc(i, j),
            PUSH2 => _ = self.push(i).push(j + 1),
            XCHG3 => _ = self.swap(2, i).swap(1, j).swap(0, k),
            XC2PU => _ = self.swap(1, i).swap(0, j).push(k),
            XCPUXC => _ = self.swap(1, i).puxc(j, k),
            XCPU2 => _ = self.swap(0, i).push(j).push(k + 1),
            PUXC2 => _ = self.push(i).swap(0, 2).swap(1, j + 1).swap(0, k + 1),
            PUXCPU => _ = self.puxc(i, j).push(k + 1),
            PU2XC => _ = self.push(i).swap(0, 1).puxc(j + 1, k + 1),
            PUSH3 => _ = self.push(i).push(j + 1).push(k + 2),
            _ => panic!("{word:?} is no stack instruction"),
        }
    }
}
