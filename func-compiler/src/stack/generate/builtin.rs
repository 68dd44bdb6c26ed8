//! The instruction for each form that a built-in can take.

use super::Generator;
use crate::{
    check::{Builtin, Comparison, Field, Rounding, ThrowWhen},
    ir::Form,
    release::Behaviour,
    stack::{ConstantPush, Instruction},
    tvm::Mnemonic::{self, *},
};

fn rounded(rounding: Rounding, [floor, nearest, ceiling]: [Mnemonic; 3]) -> Mnemonic {
    match rounding {
        Rounding::Floor => floor,
        Rounding::Nearest => nearest,
        Rounding::Ceiling => ceiling,
    }
}

/// The mnemonic that takes all operands from the stack, and the one with an immediate operand,
/// where there is one.
fn mnemonics(builtin: Builtin) -> Option<(Mnemonic, Option<Mnemonic>)> {
    let pair = |general, immediate| (general, Some(immediate));
    Some(match builtin {
        Builtin::Add => pair(ADD, ADDCONST),
        Builtin::Subtract => (SUB, None),
        Builtin::Negate => (NEGATE, None),
        Builtin::Multiply => pair(MUL, MULCONST),
        Builtin::Divide(mode) => (rounded(mode, [DIV, DIVR, DIVC]), None),
        Builtin::Remainder(mode) => pair(
            rounded(mode, [MOD, MODR, MODC]),
            rounded(mode, [MODPOW2_IMM, MODPOW2R_IMM, MODPOW2C_IMM]),
        ),
        Builtin::ShiftLeft => pair(LSHIFT, LSHIFT_IMM),
        Builtin::ShiftRight(mode) => pair(
            rounded(mode, [RSHIFT, RSHIFTR, RSHIFTC]),
            rounded(mode, [RSHIFT_IMM, RSHIFTR_IMM, RSHIFTC_IMM]),
        ),
        Builtin::MulDiv(mode) => pair(
            rounded(mode, [MULDIV, MULDIVR, MULDIVC]),
            rounded(mode, [MULRSHIFT_IMM, MULRSHIFTR_IMM, MULRSHIFTC_IMM]),
        ),
        Builtin::And => (AND, None),
        Builtin::Or => (OR, None),
        Builtin::Xor => (XOR, None),
        Builtin::Not => (NOT, None),
        Builtin::Compare(Comparison::Less) => pair(LESS, LESSINT),
        Builtin::Compare(Comparison::Greater) => pair(GREATER, GTINT),
        Builtin::Compare(Comparison::LessOrEqual) => (LEQ, None),
        Builtin::Compare(Comparison::GreaterOrEqual) => (GEQ, None),
        Builtin::Compare(Comparison::Equal) => pair(EQUAL, EQINT),
        Builtin::Compare(Comparison::NotEqual) => pair(NEQ, NEQINT),
        Builtin::Order => (CMP, None),
        Builtin::DivMod => (DIVMOD, None),
        Builtin::MulDivMod => (MULDIVMOD, None),
        Builtin::True => (TRUE, None),
        Builtin::False => (FALSE, None),
        Builtin::Null => (PUSHNULL, None),
        Builtin::EmptyTuple => (NIL, None),
        Builtin::IsNull => (ISNULL, None),
        Builtin::Throw { argument: false, when: ThrowWhen::Always } => pair(THROWANY, THROW),
        Builtin::Throw { argument: false, when: ThrowWhen::If } => pair(THROWANYIF, THROWIF),
        Builtin::Throw { argument: false, when: ThrowWhen::Unless } => {
            pair(THROWANYIFNOT, THROWIFNOT)
        }
        Builtin::Throw { argument: true, when: ThrowWhen::Always } => pair(THROWARGANY, THROWARG),
        Builtin::Throw { argument: true, when: ThrowWhen::If } => pair(THROWARGANYIF, THROWARGIF),
        Builtin::Throw { argument: true, when: ThrowWhen::Unless } => {
            pair(THROWARGANYIFNOT, THROWARGIFNOT)
        }
        Builtin::Load(Field::Signed) => pair(LDIX, LDI),
        Builtin::Load(Field::Unsigned) => pair(LDUX, LDU),
        Builtin::Load(Field::Bits) => pair(LDSLICEX, LDSLICE),
        Builtin::Preload(Field::Signed) => pair(PLDIX, PLDI),
        Builtin::Preload(Field::Unsigned) => pair(PLDUX, PLDU),
        Builtin::Preload(Field::Bits) => pair(PLDSLICEX, PLDSLICE),
        Builtin::Store { signed: true } => pair(STIX, STI),
        Builtin::Store { signed: false } => pair(STUX, STU),
        Builtin::At | Builtin::TypedAt => pair(INDEXVAR, INDEX),
        Builtin::Dump => (DUMP, None),
        Builtin::StrDump => (STRDUMP, None),
        Builtin::Touch | Builtin::RunMethod(_) => return None,
    })
}

/// The one instruction of a form. `run_method` has several, and some forms have none.
pub(crate) fn instruction_of(form: Form) -> Option<Instruction> {
    Some(match form {
        Form::Nothing => return None,
        Form::Push(number) => Instruction::Constant(ConstantPush::Int(number)),
        Form::Flag(truth) => {
            Instruction::Constant(ConstantPush::Word(if truth { TRUE } else { FALSE }))
        }
        Form::General(Builtin::RunMethod(_)) | Form::Immediate(Builtin::RunMethod(_), _) => {
            return None;
        }
        Form::General(builtin) => match mnemonics(builtin) {
            Some((word @ (TRUE | FALSE | PUSHNULL | NIL), _)) => {
                Instruction::Constant(ConstantPush::Word(word))
            }
            Some((DUMP, _)) => Instruction::Register(0, DUMP),
            Some((word, _)) => Instruction::Plain(word),
            None => return None,
        },
        Form::Immediate(Builtin::Add, 1) => Instruction::Plain(INC),
        Form::Immediate(Builtin::Add, -1) => Instruction::Plain(DEC),
        Form::Immediate(builtin, operand) => match mnemonics(builtin) {
            Some((_, Some(word))) => Instruction::Number(operand, word),
            _ => unreachable!("no rule gives {builtin:?} an immediate operand"),
        },
        Form::ShiftDivide(mode, count) => Instruction::Number(
            count,
            rounded(mode, [LSHIFT_IMM_DIV, LSHIFT_IMM_DIVR, LSHIFT_IMM_DIVC]),
        ),
        Form::PowerOfTwo => Instruction::Plain(POW2),
        Form::NegatedPowerOfTwo => Instruction::ShiftMinusOne,
    })
}

impl Generator<'_> {
    pub(super) fn emit_form(&mut self, form: Form) {
        match (form, instruction_of(form)) {
            (_, Some(instruction)) => self.emit(instruction),
            (Form::General(Builtin::RunMethod(arguments)), _) => {
                self.run_method(Instruction::Control(3, PUSH), arguments)
            }
            (Form::Immediate(Builtin::RunMethod(arguments), method), _) => {
                self.run_method(Instruction::Number(method, PREPAREDICT), arguments)
            }
            _ => {}
        }
    }

    /// The count leaves out the method number, so this code is wrong in every case.
    fn run_method(&mut self, prepare: Instruction, arguments: u8) {
        if !self.release.has(Behaviour::SilentRunMethod) {
            self.emit(prepare);
            self.emit(Instruction::Numbers(arguments.into(), 0, CALLXARGS));
        }
    }
}
