//! The state of the Fift interpreter, and the running of execution tokens.

use super::{
    blocks::Handlers,
    budget::Budget,
    builtin::{Action, Builtin},
    fault::{Fault, Resource, Run},
    heap::Heap,
    interpret::Braces,
    program::Program,
    reader::Reader,
    value::{Token, Value},
    vocabulary::Vocabulary,
};
use crate::{
    arena::Run as Range,
    limits,
    release::Release,
    source::{Loader, SourceMap},
    stack::Listing,
};

pub(super) struct Machine<'a> {
    pub(super) release: Release,
    pub(super) sources: &'a SourceMap,
    pub(super) loader: &'a dyn Loader,
    pub(super) reader: Reader<'a>,
    pub(super) braces: Braces,
    pub(super) stack: Vec<Value>,
    /// What is left to do, next last. Tokens never recurse on Rust's stack.
    pub(super) agenda: Vec<Task>,
    pub(super) heap: Heap,
    pub(super) vocabulary: Vocabulary,
    pub(super) handlers: Handlers,
    pub(super) program: Program,
    pub(super) budget: Budget,
    /// The predefined word that started last, for messages.
    pub(super) running: Option<&'static Builtin>,
    /// The serial number of the newest integer.
    pub(super) serial: u32,
}

type Continuation = Box<dyn FnOnce(&mut Machine<'_>) -> Run>;

pub(super) enum Task {
    Call(Token),
    /// The rest of a sequence; never empty.
    Resume(Range),
    /// The rest of a predefined word, which is then the one running again.
    Continue(Option<&'static Builtin>, Continuation),
}

impl<'a> Machine<'a> {
    pub(super) fn new(
        listing: &'a Listing,
        release: Release,
        sources: &'a SourceMap,
        loader: &'a dyn Loader,
    ) -> Self {
        let mut heap = Heap::new();
        Self {
            release,
            sources,
            loader,
            reader: Reader::new(listing),
            braces: Braces::default(),
            stack: Vec::with_capacity(16),
            agenda: Vec::new(),
            vocabulary: Vocabulary::new(release, &mut heap),
            heap,
            handlers: Handlers::default(),
            program: Program::none(),
            budget: Budget::new(),
            running: None,
            serial: 0,
        }
    }

    /// Runs `token` once the present word has returned.
    pub(super) fn call(&mut self, token: Token) -> Run {
        self.agenda.push(Task::Call(token));
        Ok(())
    }

    /// Runs `token` and then `next`, once the present word has returned.
    pub(super) fn call_then(
        &mut self,
        token: Token,
        next: impl FnOnce(&mut Machine<'_>) -> Run + 'static,
    ) -> Run {
        self.agenda.push(Task::Continue(self.running, Box::new(next)));
        self.call(token)
    }

    /// Runs a token to its end. Words use [`Self::call`] instead.
    pub(super) fn execute(&mut self, token: Token) -> Run {
        self.start(token)?;
        self.settle()
    }

    /// Does everything that is left to do.
    pub(super) fn settle(&mut self) -> Run {
        loop {
            if self.stack.len() > limits::FIFT_DEPTH || self.agenda.len() > limits::FIFT_DEPTH {
                return Err(Fault::Exhausted(Resource::Depth).into());
            }
            match self.agenda.pop() {
                None => return Ok(()),
                Some(Task::Call(token)) => self.start(token)?,
                Some(Task::Resume(Range { start, end })) => {
                    if start + 1 < end {
                        self.agenda.push(Task::Resume(Range { start: start + 1, end }));
                    }
                    self.start(self.heap.tokens.as_slice()[start as usize])?;
                }
                Some(Task::Continue(word, next)) => {
                    self.running = word;
                    self.budget.spend(2)?;
                    next(self)?;
                }
            }
        }
    }

    fn start(&mut self, token: Token) -> Run {
        if let Token::Handler(index) = token {
            return self.run_handler(index);
        }
        // Only an `asm` string can have put any other token here.
        self.budget.metered = true;
        self.budget.spend(1)?;
        match token {
            Token::Builtin(word) => self.run_builtin(word),
            Token::Native(run) => run(self),
            Token::Push(values) => self.push_values(values),
            Token::Sequence(tokens) if !tokens.is_empty() => {
                self.agenda.push(Task::Resume(tokens));
                Ok(())
            }
            Token::Sequence(_) | Token::Nop | Token::Handler(_) => Ok(()),
        }
    }

    pub(super) fn run_builtin(&mut self, word: &'static Builtin) -> Run {
        self.running = Some(word);
        match word.action {
            Action::Instruction(opcode, form) => self.assemble_instruction(opcode, form),
            Action::Run(run) => run(self),
            Action::Int(value) => self.push_small(value as i64),
            Action::Register(register) => self.push(Value::Register(register)),
            Action::Box(id) => self.push(Value::Box(id)),
            Action::Reserved => Err(Fault::Unsupported.into()),
        }
    }
}
