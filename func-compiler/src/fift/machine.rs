//! All the state that a word acts on, and the operations that involve several parts of it.
//!
//! Each part keeps its own fields private. The machine runs nothing itself: a word that wants a
//! token run puts it on the *agenda*, and `run` works that off once the word has returned. So Fift
//! never recurses on Rust's stack.

use super::{
    braces::Braces,
    cost,
    error::{FiftError, FiftResult},
    handlers::Handlers,
    heap::Heap,
    meter::Meter,
    program::ProgramState,
    reader::Reader,
    stack::FiftStack,
    value::{BoxId, Bytes, Executable, FiftValue, PredefinedId},
    vocabulary::{Definition, Spacing, Vocabulary},
};
use crate::{
    arena::Run,
    tvm::Unit,
    writer::{Writer, Written},
};
use std::ptr::fn_addr_eq;

/// A word written in Rust.
pub(super) type Native = fn(&mut Machine<'_>) -> FiftResult;

type Rest = Box<dyn FnOnce(&mut Machine<'_>) -> FiftResult>;

/// An item on the agenda.
pub(super) enum Pending {
    Call(Executable),
    /// The rest of a sequence, which is never empty.
    Resume(Run),
    /// The rest of a predefined word, which is then the one running again.
    Continue(Option<PredefinedId>, Rest),
}

pub(super) struct Machine<'a> {
    pub(super) reader: Reader<'a>,
    pub(super) braces: Braces,
    pub(super) stack: FiftStack,
    pub(super) heap: Heap,
    pub(super) vocabulary: Vocabulary,
    pub(super) handlers: Handlers,
    pub(super) program: ProgramState,
    pub(super) meter: Meter,
    /// The next item is last.
    agenda: Vec<Pending>,
    /// What [`Executable::Native`] indexes.
    natives: Vec<Native>,
    /// The predefined word that started last, for messages.
    running: Option<PredefinedId>,
}

impl<'a> Machine<'a> {
    pub(super) fn new(reader: Reader<'a>, vocabulary: Vocabulary, heap: Heap) -> Self {
        Self {
            reader,
            braces: Braces::default(),
            stack: FiftStack::new(),
            heap,
            handlers: Handlers::new(vocabulary.release()),
            vocabulary,
            program: ProgramState::none(),
            meter: Meter::new(),
            agenda: Vec::new(),
            natives: Vec::new(),
            running: None,
        }
    }

    /// Goes back to the state between two procedures, after an error.
    pub(super) fn reset(&mut self) {
        self.stack.clear();
        self.agenda.clear();
        self.handlers.abandon(&mut self.heap);
        self.vocabulary.set_context(BoxId::ASSEMBLER_WORDS);
    }

    pub(super) fn running(&self) -> Option<PredefinedId> {
        self.running
    }

    #[inline(always)]
    pub(super) fn set_running(&mut self, word: Option<PredefinedId>) {
        self.running = word;
    }

    /// Runs `token` once the present word has returned.
    pub(super) fn call(&mut self, token: Executable) -> FiftResult {
        self.agenda.push(Pending::Call(token));
        Ok(())
    }

    /// Runs `token` and then `next`, once the present word has returned.
    pub(super) fn call_then(
        &mut self,
        token: Executable,
        next: impl FnOnce(&mut Machine<'_>) -> FiftResult + 'static,
    ) -> FiftResult {
        self.agenda.push(Pending::Continue(self.running, Box::new(next)));
        self.call(token)
    }

    /// Runs these steps of a sequence once the present word has returned.
    #[inline(always)]
    pub(super) fn resume(&mut self, steps: Run) {
        if !steps.is_empty() {
            self.agenda.push(Pending::Resume(steps));
        }
    }

    #[inline(always)]
    pub(super) fn pending_count(&self) -> usize {
        self.agenda.len()
    }

    #[inline(always)]
    pub(super) fn next_pending(&mut self) -> Option<Pending> {
        self.agenda.pop()
    }

    /// A token that runs a Rust function. The same function always gives the same token.
    pub(super) fn native_token(&mut self, run: Native) -> Executable {
        let known = self.natives.iter().position(|&other| fn_addr_eq(other, run));
        Executable::Native(known.unwrap_or_else(|| {
            self.natives.push(run);
            self.natives.len() - 1
        }))
    }

    pub(super) fn run_native(&mut self, index: usize) -> FiftResult {
        self.natives[index](self)
    }

    pub(super) fn read_name(&mut self) -> FiftResult<Bytes> {
        self.reader.read_name(&mut self.meter)
    }

    /// Moves the top `count` values into the heap.
    pub(super) fn take_values(&mut self, count: usize) -> FiftResult<Run> {
        let values = self.stack.take(count)?;
        self.meter.spend(count)?;
        self.meter.allocate(count * cost::VALUE_BYTES)?;
        Ok(self.heap.store_values(values))
    }

    pub(super) fn push_values(&mut self, values: Run) -> FiftResult {
        self.stack.extend(self.heap.values(values));
        self.meter.spend(values.len())
    }

    /// Takes the top `count` values, and gives a token that pushes them and then runs `token`.
    pub(super) fn bind(&mut self, count: usize, token: Executable) -> FiftResult<Executable> {
        let values = self.take_values(count)?;
        self.heap.sequence(&[Executable::Push(values), token], &mut self.meter)
    }

    pub(super) fn new_box(&mut self, content: FiftValue) -> FiftResult<BoxId> {
        self.heap.new_box(content, &mut self.meter)
    }

    /// The content of a box. Three stand for state that is kept in a quicker form until now.
    pub(super) fn fetch(&mut self, id: BoxId) -> FiftResult<FiftValue> {
        match id {
            BoxId::BODIES => return self.program.body_table().expose(&mut self.meter),
            BoxId::FLAGS => return self.program.flag_table().expose(&mut self.meter),
            BoxId::AT_END => self.handlers.pin(&mut self.heap),
            _ => {}
        }
        Ok(self.heap.content(id).clone())
    }

    pub(super) fn store(&mut self, id: BoxId, content: FiftValue) {
        match id {
            BoxId::BODIES => return self.program.body_table().replace(content),
            BoxId::FLAGS => return self.program.flag_table().replace(content),
            BoxId::AT_END => self.handlers.expose(&mut self.heap),
            _ => {}
        }
        let place = self.heap.content_mut(id);
        if matches!(place, FiftValue::Words(_)) || matches!(content, FiftValue::Words(_)) {
            self.vocabulary.disturb();
        }
        *place = content;
    }

    /// A word of either spacing, as the words that read a name look for it.
    pub(super) fn find_any(&self, name: &[u8]) -> Option<Definition> {
        self.vocabulary.find_any(name, &self.heap)
    }

    /// Like [`Self::find_any`], for a word that is about to be used.
    pub(super) fn resolve(&mut self, name: &[u8]) -> FiftResult<Definition> {
        self.meter.spend(cost::find_name(name.len()))?;
        let word = self.find_any(name).or_else(|| self.vocabulary.find_later_instruction(name));
        word.ok_or_else(|| FiftError::unknown_word(name))
    }

    pub(super) fn define(&mut self, name: Bytes, word: Definition, spacing: Spacing) -> FiftResult {
        self.vocabulary.set(name, Some(word), spacing, &mut self.heap, &mut self.meter)
    }

    /// Defines a word that pushes the top `count` values.
    pub(super) fn define_constant(&mut self, name: Bytes, count: usize) -> FiftResult {
        let values = self.take_values(count)?;
        self.define(name, Definition::ordinary(Executable::Push(values)), Spacing::Separate)
    }

    pub(super) fn forget(&mut self, name: Bytes) -> FiftResult {
        self.vocabulary.forget(name, &mut self.heap, &mut self.meter)
    }

    /// If code is being marked, has it marked with the present line from now on.
    #[inline(always)]
    pub(super) fn update_label(&mut self) {
        let workspace = self.handlers.workspace();
        if workspace.is_marking() {
            workspace.set_label(self.reader.line().label());
        }
    }

    /// If code is being marked, marks what words such as `u,` have put into the builder on top.
    #[inline(always)]
    pub(super) fn mark_raw_code(&mut self) {
        // A shared builder is left alone, since `eq?` could tell that it had been copied.
        if self.handlers.workspace().is_marking()
            && let Some(code) = self.stack.unshared_builder()
        {
            self.handlers.workspace().writer(code).mark_raw_code();
        }
    }

    /// Appends a unit of code to the builder on top of the stack.
    pub(super) fn emit(&mut self, unit: &Unit) -> FiftResult {
        let code = self.stack.builder_mut(&mut self.meter)?;
        Ok(self.handlers.workspace().writer(code).emit(unit)?)
    }

    /// Lets a writer work on the builder on top of the stack, and pays for the cells that it makes.
    pub(super) fn write<T>(
        &mut self,
        work: impl FnOnce(&mut Writer<'_>) -> Written<T>,
    ) -> FiftResult<T> {
        let (code, workspace) =
            (self.stack.builder_mut(&mut self.meter)?, self.handlers.workspace());
        let before = workspace.cells_made();
        let result = work(&mut workspace.writer(code))?;
        self.meter.make_cells(workspace.cells_made() - before).map(|()| result)
    }
}
