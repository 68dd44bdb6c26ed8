//! The instructions of a listing, given to the encoder and the writer as typed operands.

use super::names::NameCache;
use crate::{
    fift::{FiftResult, Line, Loan, expect_in_range, literal, method_id},
    number::Number,
    stack::{BlockWord, ConstantPush, Instruction, IntPush, Listing, ListingItem},
    tvm::{Encoded, Encoding, Immediate, Int, Mnemonic, Register, Rule, Unit, encode},
    writer::{Closing, Conditional, Terminator},
};

/// Writes consecutive items of one procedure.
pub(super) struct ItemWriter<'a, 'l> {
    loan: Loan<'a>,
    listing: &'a Listing,
    names: &'a mut NameCache<'l>,
    mnemonic: Option<Mnemonic>,
}

impl<'a, 'l> ItemWriter<'a, 'l> {
    #[inline(always)]
    pub(super) fn new(loan: Loan<'a>, listing: &'a Listing, names: &'a mut NameCache<'l>) -> Self {
        Self { loan, listing, names, mnemonic: None }
    }

    /// The mnemonic that an error of the last item should name, if not the whole line.
    pub(super) fn mnemonic(&self) -> Option<Mnemonic> {
        self.mnemonic
    }

    /// Has the next code marked as that of this line.
    #[inline(always)]
    pub(super) fn set_line(&mut self, line: Line) {
        self.loan.writer().set_label(line.label());
    }

    /// Writes an item and says so, or does nothing if the item needs the interpreter.
    pub(super) fn write(&mut self, item: &ListingItem) -> FiftResult<bool> {
        use Immediate as I;
        self.mnemonic = None;
        let written = match item.instruction {
            Instruction::Asm(_) | Instruction::Constant(ConstantPush::Asm(_)) => return Ok(false),
            Instruction::Comment(_) => Ok(()),
            Instruction::Exchange(low, high) => {
                self.emit(encode::exchange(low as i64, high as i64))
            }
            Instruction::Push(index) => self.emit(encode::push(Register::Stack(index as i16))),
            Instruction::Pop(index) => self.emit(encode::pop(Register::Stack(index as i16))),
            Instruction::Block(word) => return self.block_word(word),
            Instruction::Constant(ConstantPush::Int(number)) => self.number(number),
            Instruction::Constant(ConstantPush::Count(count)) => self.push_small(count as i64),
            Instruction::Constant(ConstantPush::Slice(digits)) => {
                let content = literal::hex_slice(self.listing.texts.text(digits).as_bytes())?;
                Ok(self.loan.writer().push_slice(&content.into_slice()?)?)
            }
            Instruction::Constant(ConstantPush::Word(word)) | Instruction::Plain(word) => {
                self.encode(word, &[])
            }
            Instruction::Number(n, word) => self.with_int(word, Int::Small(n as i64)),
            Instruction::Numbers(m, n, word) => {
                self.encode(word, &[I::int(m as i64), I::int(n as i64)])
            }
            Instruction::Register(i, word) => self.encode(word, &[I::stack(i as i16)]),
            Instruction::Registers2([i, j], word) => {
                self.encode(word, &[I::stack(i as i16), I::stack(j as i16)])
            }
            Instruction::Registers3([i, j, k], word) => {
                self.encode(word, &[I::stack(i as i16), I::stack(j as i16), I::stack(k as i16)])
            }
            Instruction::Control(i, word) => {
                self.encode(word, &[I::Register(Register::Control(i))])
            }
            Instruction::Procedure(index, word) => {
                match self.names.procedure(index as usize, &self.loan.meanings()) {
                    Some(id) => self.with_int(word, Int::Small(id)),
                    None => return Ok(false),
                }
            }
            Instruction::Global(index, word) => {
                match self.names.global(index as usize, &self.loan.meanings()) {
                    Some(number) => self.encode(word, &[I::int(number)]),
                    None => return Ok(false),
                }
            }
            Instruction::ShiftMinusOne => {
                self.push_small(-1)?;
                self.encode(Mnemonic::SWAP, &[])?;
                self.encode(Mnemonic::LSHIFT, &[])
            }
            Instruction::CallWithManyArguments(count) => {
                self.push_small(count as i64)?;
                self.push_small(-1)?;
                self.encode(Mnemonic::CALLXVARARGS, &[])
            }
        };
        // `map` and `?` are slow in unoptimised builds, and this runs for every instruction.
        match written {
            Ok(()) => Ok(true),
            Err(error) => Err(error),
        }
    }

    fn emit(&mut self, unit: Encoded<Unit>) -> FiftResult {
        match unit {
            Ok(ref unit) => match self.loan.writer().emit(unit) {
                Ok(()) => Ok(()),
                Err(error) => Err(error.into()),
            },
            Err(error) => Err(error.into()),
        }
    }

    fn encode(&mut self, mnemonic: Mnemonic, operands: &[Immediate]) -> FiftResult {
        self.mnemonic = Some(mnemonic);
        let release = self.loan.writer().release();
        self.emit(encode(mnemonic.row(), operands, release))
    }

    fn push_small(&mut self, value: i64) -> FiftResult {
        self.emit(encode::push_int(&Int::Small(value)))
    }

    fn number(&mut self, number: Number) -> FiftResult {
        if let Number::Small(small @ -128..=127) = number {
            return self.push_small(small as i64);
        }
        let IntPush { operand, mnemonic } = IntPush::of(number, &self.listing.numbers);
        match operand {
            Some(Number::Small(small)) => self.with_int(mnemonic, Int::Small(small as i64)),
            Some(Number::Large(index)) => {
                let value = self.listing.numbers.large(index).clone().into();
                expect_in_range(&value)?;
                self.with_int(mnemonic, value)
            }
            Some(Number::NaN) | None => self.encode(mnemonic, &[]),
        }
    }

    /// An instruction with one integer, which may be more than one unit or may name a procedure.
    fn with_int(&mut self, mnemonic: Mnemonic, operand: Int) -> FiftResult {
        self.mnemonic = Some(mnemonic);
        match mnemonic.row().encoding {
            Encoding::Rule(Rule::ById(transfer)) => self.loan.call(method_id(operand)?, transfer),
            Encoding::Rule(Rule::InlineById) => self.loan.inline(method_id(operand)?),
            Encoding::Rule(Rule::PushIntShort) => {
                Ok(self.loan.writer().push_int_short(&operand)?)
            }
            _ => self.encode(mnemonic, &[Immediate::Int(operand)]),
        }
    }

    /// The interpreter deals with `<{`, which changes word lists, and with the blocks it has seen.
    fn block_word(&mut self, word: BlockWord) -> FiftResult<bool> {
        let closing = match word {
            BlockWord::Bare | BlockWord::EndContinuation => return Ok(false),
            BlockWord::End => return self.close(Terminator::End),
            BlockWord::Else => return self.close(Terminator::Else),
            BlockWord::Do => return self.close(Terminator::Do),
            BlockWord::If => Closing::Conditional(Conditional::If),
            BlockWord::IfNot => Closing::Conditional(Conditional::IfNot),
            BlockWord::IfJump => Closing::Conditional(Conditional::IfJump),
            BlockWord::IfNotJump => Closing::Conditional(Conditional::IfNotJump),
            BlockWord::Repeat => const { Closing::before("REPEAT") },
            BlockWord::Until => const { Closing::before("UNTIL") },
            BlockWord::Again => const { Closing::before("AGAIN") },
            BlockWord::While => Closing::WHILE,
            BlockWord::Continuation => Closing::Continuation(None),
        };
        self.loan.writer().open(closing);
        Ok(true)
    }

    fn close(&mut self, terminator: Terminator) -> FiftResult<bool> {
        if !self.loan.writer().is_in_block() {
            return Ok(false);
        }
        self.loan.close(terminator).map(|()| true)
    }
}
