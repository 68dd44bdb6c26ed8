//! Assembling generated lines without going through their text.
//!
//! The result must be that of running the text. So this is used only while the generator's words
//! have their predefined meanings, and it declines a line whose name is not a plain constant.

use super::{
    builtin::{self, Action, Builtin, named},
    fault::Run,
    int::Int,
    literal,
    machine::Machine,
    program::{INLINE_LIMIT, PLAIN_LIMIT, REF_LIMIT},
    script::Line,
    value::{Bytes, Register, Token, Value},
    vocabulary::Spacing,
};
use crate::{
    check::Inlining,
    number::Number,
    stack::{BlockWord, Constant, Instruction, IntPush, Listing, Mnemonic},
};

/// The numbers that the names of procedures and globals stand for.
pub(super) struct Names {
    procedures: Vec<Known>,
    globals: Vec<Known>,
}

#[derive(Clone, Copy, Default)]
struct Known {
    /// The vocabulary's epoch when the name was looked up.
    epoch: u32,
    value: Option<i64>,
}

impl Names {
    pub(super) fn new(listing: &Listing) -> Self {
        Self {
            procedures: vec![Known::default(); listing.procedures.len()],
            globals: vec![Known::default(); listing.globals.len()],
        }
    }
}

/// Whether Fift reads a name as one token.
pub(super) fn is_one_token(name: &str) -> bool {
    let mut rest = name.as_bytes();
    while let [byte, tail @ ..] = rest {
        if matches!(byte, b' ' | b'\t' | b'\r' | b'\n') {
            return false;
        }
        rest = tail;
    }
    !name.is_empty()
}

fn block_word(word: BlockWord) -> &'static Builtin {
    macro_rules! by_text {
        ($($variant:ident)*) => {
            match word {
                $(BlockWord::$variant => {
                    static WORD: &Builtin = named(BlockWord::$variant.text());
                    WORD
                })*
            }
        };
    }
    by_text!(If IfNot IfJump IfNotJump Repeat Until While Again Continuation Bare Else Do End EndContinuation)
}

impl Machine<'_> {
    /// Assembles the present line and says so, or does nothing.
    pub(super) fn assemble_directly(&mut self, names: &mut Names) -> Run<bool> {
        let (listing, line) = (self.reader.listing, self.reader.line);
        self.budget.metered = false;
        self.running = None;
        if let Line::Begin = line {
            return self.begin_program().map(|()| true);
        }
        if self.braces.depth > 0 || !self.vocabulary.is_standard() {
            return Ok(false);
        }
        if let Some(item) = line.item(listing) {
            return self.assemble_item(item.instruction, names);
        }
        let token = |name: &str| is_one_token(name).then(|| Bytes::from(name.as_bytes()));
        match line {
            Line::Declaration(index) => {
                let procedure = &listing.procedures[index];
                let Some(name) = token(&procedure.declared.name) else { return Ok(false) };
                match procedure.method_id {
                    None => self.declare_procedure(name)?,
                    Some(Number::Small(id)) if self.find_any(&name).is_none() => {
                        self.push_small(id.into())?;
                        self.declare_method(name)?;
                    }
                    Some(_) => return Ok(false),
                }
            }
            Line::Global(index) => {
                let Some(name) = token(&listing.globals[index].name) else { return Ok(false) };
                self.declare_global(name)?;
            }
            Line::Opener(index) => {
                let procedure = &listing.procedures[index];
                if !self.push_name(&procedure.declared.name, &mut names.procedures[index])? {
                    return Ok(false);
                }
                self.open_procedure(match procedure.inlining {
                    Inlining::None => PLAIN_LIMIT,
                    Inlining::Inline => INLINE_LIMIT,
                    Inlining::InlineRef => REF_LIMIT,
                })?;
            }
            Line::Closer(_) => self.run_block_word(BlockWord::End)?,
            Line::End => {
                let code = self.end_with_dispatcher()?.into_cell()?;
                self.push(Value::Cell(code))?;
            }
            Line::Start | Line::Begin | Line::Item { .. } => {}
        }
        Ok(true)
    }

    fn assemble_item(&mut self, instruction: Instruction, names: &mut Names) -> Run<bool> {
        let listing = self.reader.listing;
        let mnemonic = match instruction {
            Instruction::Asm(_) | Instruction::Constant(Constant::Asm(_)) => return Ok(false),
            Instruction::Comment(_) => return Ok(true),
            Instruction::Exchange(low, high) => {
                return done(self.emit_exchange(low as i64, high as i64));
            }
            Instruction::Push(index) => return done(self.emit_push_or_pop(index as i64, false)),
            Instruction::Pop(index) => return done(self.emit_push_or_pop(index as i64, true)),
            Instruction::Block(word) => return done(self.run_block_word(word)),
            Instruction::Constant(Constant::Int(Number::Small(small @ -128..=127))) => {
                return done(self.emit_int(&Int::Small(small as i64)));
            }
            Instruction::Constant(Constant::Int(number)) => {
                let IntPush { operand, mnemonic } = IntPush::of(number, &listing.numbers);
                match operand {
                    Some(Number::Small(small)) => self.push_small(small as i64)?,
                    Some(Number::Large(index)) => {
                        self.push_int(listing.numbers.large(index).clone().into())?;
                    }
                    Some(Number::NaN) | None => {}
                }
                mnemonic
            }
            Instruction::Constant(Constant::Count(count)) => {
                return done(self.emit_int(&Int::Small(count as i64)));
            }
            Instruction::Constant(Constant::Slice(digits)) => {
                let content = literal::hex_slice(listing.texts.text(digits).as_bytes())?;
                return done(self.emit_push_slice(&content.into_slice()?));
            }
            Instruction::Constant(Constant::Word(mnemonic)) | Instruction::Plain(mnemonic) => {
                mnemonic
            }
            Instruction::Number(number, mnemonic) => {
                self.push_small(number as i64)?;
                mnemonic
            }
            Instruction::Numbers(first, second, mnemonic) => {
                self.push_small(first as i64)?;
                self.push_small(second as i64)?;
                mnemonic
            }
            Instruction::Register(index, mnemonic) => self.push_registers(&[index], mnemonic),
            Instruction::Registers2(indices, mnemonic) => self.push_registers(&indices, mnemonic),
            Instruction::Registers3(indices, mnemonic) => self.push_registers(&indices, mnemonic),
            Instruction::Control(index, mnemonic) => {
                self.stack.push(Value::Register(Register::Control(index)));
                mnemonic
            }
            Instruction::Procedure(index, mnemonic) => {
                let name = &listing.procedures[index as usize].declared.name;
                if !self.push_name(name, &mut names.procedures[index as usize])? {
                    return Ok(false);
                }
                mnemonic
            }
            Instruction::Global(index, mnemonic) => {
                let name = &listing.globals[index as usize].name;
                if !self.push_name(name, &mut names.globals[index as usize])? {
                    return Ok(false);
                }
                mnemonic
            }
            Instruction::ShiftMinusOne => {
                self.emit_int(&Int::Small(-1))?;
                self.run_builtin(builtin::of(Mnemonic::SWAP))?;
                Mnemonic::LSHIFT
            }
            Instruction::CallWithManyArguments(count) => {
                self.emit_int(&Int::Small(count as i64))?;
                self.emit_int(&Int::Small(-1))?;
                Mnemonic::CALLXVARARGS
            }
        };
        done(self.run_builtin(builtin::of(mnemonic)))
    }

    fn push_registers(&mut self, mut indices: &[i8], mnemonic: Mnemonic) -> Mnemonic {
        while let [index, rest @ ..] = indices {
            self.stack.push(Value::Register(Register::Stack(*index as i16)));
            indices = rest;
        }
        mnemonic
    }

    /// A terminator may run a token of the program's, which may read on into the next line.
    fn run_block_word(&mut self, word: BlockWord) -> Run {
        self.run_builtin(block_word(word))?;
        self.settle()?;
        if self.budget.metered { self.interpret_rest() } else { Ok(()) }
    }

    /// Pushes the number that a name stands for, and says whether there is one.
    fn push_name(&mut self, name: &str, known: &mut Known) -> Run<bool> {
        let epoch = self.vocabulary.epoch();
        if known.epoch != epoch {
            *known = Known { epoch, value: self.constant(name) };
        }
        match known.value {
            Some(value) => done(self.push_small(value)),
            None => Ok(false),
        }
    }

    /// The small integer that a word pushes, if that is all that it does.
    pub(super) fn constant(&self, name: &str) -> Option<i64> {
        let word = self.find(name.as_bytes(), Spacing::Separate)?;
        match word.token {
            _ if word.active || !is_one_token(name) => None,
            Token::Builtin(Builtin { action: Action::Int(value), .. }) => Some((*value).into()),
            Token::Push(values) => match values.of(&self.heap.values) {
                [Value::Int(Int::Small(value), _)] => Some(*value),
                _ => None,
            },
            _ => None,
        }
    }
}

#[inline(always)]
fn done(result: Run) -> Run<bool> {
    match result {
        Ok(()) => Ok(true),
        Err(fault) => Err(fault),
    }
}
