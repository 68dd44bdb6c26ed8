//! The kinds of block, the terminators that each accepts, and what each does when it ends.
//!
//! A block's opener chooses a [`Closing`]. A loop or a conditional with two parts is two blocks in
//! a row: ending the first gives the `Closing` of the second.

use super::error::{WriteError, Written};
use crate::{
    cell::Builder,
    tvm::{Opcode, opcode},
};
use std::rc::Rc;

/// A word that ends a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Terminator {
    /// `}>`
    End,
    /// `}>ELSE<{`
    Else,
    /// `}>ELSE:`, which takes the rest of the enclosing block as the other arm.
    ElseRest,
    /// `}>DO<{`
    Do,
    /// `}>DO:`, which takes the rest of the enclosing block as the loop's body.
    DoRest,
    /// `}>CATCH<{`
    Catch,
}

/// A conditional with one arm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Conditional {
    If,
    IfNot,
    IfJump,
    IfNotJump,
}

/// The three ways to write a [`Conditional`].
pub(super) struct ConditionalOpcodes {
    /// Stands for the whole conditional if the arm is empty.
    pub(super) empty: Opcode,
    /// Takes the arm from the stack.
    pub(super) embedded: Opcode,
    /// Has the arm as a reference.
    pub(super) by_ref: Opcode,
}

impl Conditional {
    pub(super) fn opcodes(self) -> ConditionalOpcodes {
        const fn named(empty: &str, embedded: &str, by_ref: &str) -> ConditionalOpcodes {
            let (empty, embedded, by_ref) = (opcode(empty), opcode(embedded), opcode(by_ref));
            ConditionalOpcodes { empty, embedded, by_ref }
        }
        match self {
            Self::If => const { named("DROP", "IF", "IFREF") },
            Self::IfNot => const { named("DROP", "IFNOT", "IFNOTREF") },
            Self::IfJump => const { named("IFRET", "IFJMP", "IFJMPREF") },
            Self::IfNotJump => const { named("IFNOTRET", "IFNOTJMP", "IFNOTJMPREF") },
        }
    }
}

/// What an open block is for.
#[derive(Clone, Debug)]
pub(crate) enum Closing {
    Conditional(Conditional),
    /// The arm after `}>ELSE<{`. It is the one for a true condition if `negated`, as in `IFNOT:<{`.
    SecondArm {
        first: Rc<Builder>,
        negated: bool,
    },
    /// The block is pushed as a continuation. The opcode, if there is one, then takes it.
    Continuation(Option<Opcode>),
    /// The condition of a `while` loop. Its opcode depends on where the body is.
    WhileCondition {
        body_in_block: Opcode,
        body_is_rest: Opcode,
    },
    /// The first block of `try`.
    Try,
}

/// Finished blocks that are ready to go into the code around them.
pub(crate) enum Attachment {
    Conditional(Conditional, Rc<Builder>),
    IfElse { then: Rc<Builder>, otherwise: Rc<Builder> },
    Continuation(Rc<Builder>, Option<Opcode>),
}

impl Closing {
    pub(crate) const WHILE: Self = Self::while_loop("WHILE", "WHILEEND");
    pub(crate) const WHILE_BREAK: Self = Self::while_loop("WHILEBRK", "WHILEENDBRK");

    /// A block that is pushed and then taken by this instruction. This is for constants.
    pub(crate) const fn before(mnemonic: &str) -> Self {
        Self::Continuation(Some(opcode(mnemonic)))
    }

    const fn while_loop(body_in_block: &str, body_is_rest: &str) -> Self {
        let (body_in_block, body_is_rest) = (opcode(body_in_block), opcode(body_is_rest));
        Self::WhileCondition { body_in_block, body_is_rest }
    }

    /// What to attach now that the block has ended with this content, and which block to open next.
    pub(crate) fn end(
        self,
        terminator: Terminator,
        content: Rc<Builder>,
    ) -> Written<(Option<Attachment>, Option<Self>)> {
        use {Conditional::*, Terminator::*};
        let last = |attachment| Ok((Some(attachment), None));
        let first_of_two = |content, opcode| {
            let second = Self::Continuation(Some(opcode));
            Ok((Some(Attachment::Continuation(content, None)), Some(second)))
        };
        match (self, terminator) {
            (Self::Conditional(kind), End) => last(Attachment::Conditional(kind, content)),
            (Self::Conditional(kind @ (If | IfNot)), Else) => {
                Ok((None, Some(Self::SecondArm { first: content, negated: kind == IfNot })))
            }
            (Self::Conditional(If), ElseRest) => last(Attachment::Conditional(IfJump, content)),
            (Self::Conditional(IfNot), ElseRest) => {
                last(Attachment::Conditional(IfNotJump, content))
            }
            (Self::SecondArm { first, negated }, End) => {
                let (then, otherwise) = if negated { (content, first) } else { (first, content) };
                last(Attachment::IfElse { then, otherwise })
            }
            (Self::Continuation(opcode), End) => last(Attachment::Continuation(content, opcode)),
            (Self::WhileCondition { body_in_block, .. }, Do) => {
                first_of_two(content, body_in_block)
            }
            (Self::WhileCondition { body_is_rest, .. }, DoRest) => {
                last(Attachment::Continuation(content, Some(body_is_rest)))
            }
            (Self::Try, Catch) => first_of_two(content, const { opcode("TRY") }),
            (closing, _) => Err(closing.wrong_terminator()),
        }
    }

    /// The error for a terminator that this kind of block does not accept.
    pub(crate) fn wrong_terminator(&self) -> Box<WriteError> {
        Box::new(WriteError::Unbalanced(match self {
            Self::Conditional(Conditional::If | Conditional::IfNot) => {
                "the open block ends with `}>`, `}>ELSE<{` or `}>ELSE:`"
            }
            Self::WhileCondition { .. } => "a loop's condition ends with `}>DO<{` or `}>DO:`",
            Self::Try => "a `TRY:<{` block ends with `}>CATCH<{`",
            _ => return WriteError::needs_plain_end(),
        }))
    }
}
