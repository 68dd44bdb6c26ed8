//! Opening and ending blocks.
//!
//! Contracts reach into this mechanism, so it has the official shape. The box `@atend` holds a
//! token that each terminator runs. Each opener and each spill puts a new one there, which
//! starts by putting the old one back.

use super::{
    attach::Conditional,
    budget::CELL_BYTES,
    fault::{Fault, Run},
    int::Int,
    machine::Machine,
    value::{Atom, BoxId, Token, Value},
};
use crate::cell::Builder;
use std::{mem, rc::Rc};

/// What is done with the content of a block.
#[derive(Clone, Debug)]
pub(super) enum Closing {
    Conditional(Conditional),
    /// The arm after `}>ELSE<{`. `negated` is for `IFNOT:<{`.
    SecondArm {
        first: Rc<Builder>,
        negated: bool,
    },
    Continuation,
    /// A continuation, and this opcode.
    Applied(u16),
    /// With the opcode for `}>DO<{`. That for `}>DO:` is the next.
    WhileCondition(u16),
    Try,
    /// With the size above which the body goes into a cell of its own.
    Procedure {
        limit: i64,
    },
    /// Left to a token of the program's.
    Custom(Token),
}

#[derive(Clone, Debug)]
enum Ending {
    /// With the builder that was full.
    Spill(Value),
    /// With the context to restore.
    Bare(BoxId),
    /// With the outer builder or the procedure's id, which is off the stack meanwhile.
    Keeping(Value, Closing),
}

#[derive(Clone, Debug)]
struct Handler {
    previous: Value,
    ending: Ending,
}

/// The handlers behind [`Token::Handler`].
#[derive(Default)]
pub(super) struct Handlers {
    all: Vec<Handler>,
    /// So many may be known to the program, and must outlive their first run.
    pinned: usize,
    /// How many blocks are open, for finding the `asm` string that left one so.
    pub(super) open: isize,
}

impl Handlers {
    pub(super) fn pin(&mut self) {
        self.pinned = self.all.len();
    }

    fn take(&mut self, index: usize) -> Handler {
        if index + 1 == self.all.len() && index >= self.pinned {
            self.all.swap_remove(index)
        } else {
            self.all[index].clone()
        }
    }
}

impl Machine<'_> {
    fn install(&mut self, ending: Ending) -> Run {
        self.budget.spend(6)?;
        self.budget.allocate(CELL_BYTES)?;
        self.handlers.open += !matches!(ending, Ending::Spill(_)) as isize;
        let token = Value::Token(Token::Handler(self.handlers.all.len() as u32));
        let previous = mem::replace(self.heap.slot(BoxId::AT_END), token);
        self.handlers.all.push(Handler { previous, ending });
        Ok(())
    }

    /// Sets the current builder aside, and goes on in a new one.
    pub(super) fn spill(&mut self) -> Run {
        self.budget.add_code_cell()?;
        let full = self.pop()?;
        self.install(Ending::Spill(full))?;
        self.push_builder(Builder::new())
    }

    pub(super) fn install_bare_handler(&mut self) -> Run {
        self.install(Ending::Bare(self.vocabulary.context()))
    }

    /// `<{`
    pub(super) fn open_bare(&mut self) -> Run {
        self.install_bare_handler()?;
        self.vocabulary.set_context(BoxId::ASSEMBLER_WORDS);
        self.push_builder(Builder::new())
    }

    /// Opens a block, and keeps the top of the stack until it ends.
    pub(super) fn open(&mut self, closing: Closing) -> Run {
        let kept = self.pop()?;
        self.install(Ending::Keeping(kept, closing))?;
        self.push_builder(Builder::new())
    }

    /// Forgets all open blocks.
    pub(super) fn abandon_blocks(&mut self) {
        *self.heap.slot(BoxId::AT_END) = NO_BLOCK;
        self.handlers.open = 0;
    }

    /// The token that ends the present block, given a tag.
    pub(super) fn handler(&mut self) -> Run<Token> {
        match self.heap.slot(BoxId::AT_END) {
            Value::Token(token) => Ok(*token),
            _ => Err(Fault::failed("`@atend` does not hold an execution token")),
        }
    }

    /// Prepares to end the present block. Gives the token that does it.
    pub(super) fn terminator(&mut self, tag: Atom) -> Run<Token> {
        if tag.0 == Atom::NORMAL.0 {
            self.set_was_split(false);
        }
        self.push(Value::Atom(tag))?;
        self.handler()
    }

    pub(super) fn end_block(&mut self, tag: Atom) -> Run {
        let handler = self.terminator(tag)?;
        self.call(handler)
    }

    /// `}>`, and then `next` with the builder that this leaves on top.
    pub(super) fn end_block_then(&mut self, next: fn(&mut Machine<'_>, Rc<Builder>) -> Run) -> Run {
        let handler = self.terminator(Atom::NORMAL)?;
        self.call_then(handler, move |machine| {
            let content = machine.pop_builder()?;
            next(machine, content)
        })
    }

    fn set_was_split(&mut self, was_split: bool) {
        *self.heap.slot(BoxId::WAS_SPLIT) = Value::Int(Int::Small(-(was_split as i64)), 0);
    }

    pub(super) fn run_handler(&mut self, index: u32) -> Run {
        self.budget.spend(8)?;
        let Handler { previous, ending } = self.handlers.take(index as usize);
        *self.heap.slot(BoxId::AT_END) = previous;
        let tag = self.pop()?;
        match ending {
            Ending::Spill(full) => {
                self.set_was_split(true);
                let rest = self.pop_builder()?;
                let rest = self.make_cell(rest)?;
                self.push(full)?;
                self.builder_mut()?.store_ref(rest)?;
                self.push(tag)?;
                let handler = self.handler()?;
                self.call(handler)
            }
            Ending::Bare(context) => {
                self.handlers.open -= 1;
                self.vocabulary.set_context(context);
                expect_normal(&tag)
            }
            Ending::Keeping(kept, closing) => {
                self.handlers.open -= 1;
                if let Closing::Custom(token) = closing {
                    let content = self.pop()?;
                    self.stack.extend([kept, content, tag]);
                    return self.call(token);
                }
                let content = self.pop_builder()?;
                self.push(kept)?;
                self.close(closing, content, &tag)
            }
        }
    }

    fn close(&mut self, closing: Closing, content: Rc<Builder>, tag: &Value) -> Run {
        let &Value::Atom(tag) = tag else { return Err(wrong_terminator(ONLY_NORMAL)) };
        match (closing, tag) {
            (Closing::Conditional(kind), Atom::NORMAL) => self.emit_conditional(kind, content),
            (Closing::Conditional(kind @ (Conditional::IF | Conditional::IF_NOT)), Atom::ELSE) => {
                self.open(Closing::SecondArm { first: content, negated: kind != Conditional::IF })
            }
            (Closing::Conditional(Conditional::IF), Atom::ELSE_REST) => {
                self.emit_conditional(Conditional::IF_JUMP, content)
            }
            (Closing::Conditional(Conditional::IF_NOT), Atom::ELSE_REST) => {
                self.emit_conditional(Conditional::IF_NOT_JUMP, content)
            }
            (Closing::SecondArm { first, negated: false }, Atom::NORMAL) => {
                self.emit_if_else(first, content)
            }
            (Closing::SecondArm { first, negated: true }, Atom::NORMAL) => {
                self.emit_if_else(content, first)
            }
            (Closing::Continuation, Atom::NORMAL) => self.emit_continuation(content),
            (Closing::Applied(opcode), Atom::NORMAL) => self.emit_applied(content, opcode),
            (Closing::WhileCondition(opcode), Atom::DO) => self.open_second(content, opcode),
            (Closing::WhileCondition(opcode), Atom::DO_REST) => {
                self.emit_applied(content, opcode + 1)
            }
            (Closing::Try, Atom::CATCH) => self.open_second(content, TRY),
            (Closing::Procedure { limit }, Atom::NORMAL) => self.close_procedure(content, limit),
            (Closing::Conditional(Conditional::IF | Conditional::IF_NOT), _) => {
                Err(wrong_terminator("the open block ends with `}>`, `}>ELSE<{` or `}>ELSE:`"))
            }
            (Closing::WhileCondition(_), _) => {
                Err(wrong_terminator("a loop's condition ends with `}>DO<{` or `}>DO:`"))
            }
            (Closing::Try, _) => Err(wrong_terminator("a `TRY:<{` block ends with `}>CATCH<{`")),
            _ => Err(wrong_terminator(ONLY_NORMAL)),
        }
    }

    /// Pushes the first block of a loop or `try`, and opens the second.
    pub(super) fn open_second(&mut self, first: Rc<Builder>, opcode: u16) -> Run {
        self.emit_continuation(first)?;
        self.open(Closing::Applied(opcode))
    }
}

/// What `@atend` holds outside all blocks.
pub(super) const NO_BLOCK: Value =
    Value::Token(Token::Native(|_| Err(Fault::Unbalanced("no block is open").into())));

pub(super) const TRY: u16 = 0xF2FF;

const ONLY_NORMAL: &str = "the open block ends with `}>`";

fn wrong_terminator(expected: &'static str) -> Box<Fault> {
    Fault::Unbalanced(expected).into()
}

pub(super) fn expect_normal(tag: &Value) -> Run {
    match tag {
        Value::Atom(Atom::NORMAL) => Ok(()),
        _ => Err(wrong_terminator(ONLY_NORMAL)),
    }
}
