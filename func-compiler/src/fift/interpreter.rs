//! The interpreter as other folders see it.
//!
//! Its caller moves it from line to line of the program. Each line is either run as text, or has
//! its effect brought about in a quicker way, by a method here or through a [`Loan`]. The remaining
//! methods show the state, for explaining an error.

use super::{
    blocks,
    braces::Braces,
    error::FiftResult,
    heap::Heap,
    loan::{Loan, Meanings},
    machine::Machine,
    meter::Meter,
    predefined, procedures,
    reader::{Reader, is_one_token},
    run,
    script::Line,
    value::{BoxId, Executable, FiftValue, PredefinedId},
    vocabulary::{Spacing, Vocabulary},
    word::{Action, Predefined},
};
use crate::{
    cell::{Builder, Cell, Slice},
    check::Inlining,
    release::Release,
    source::{Loader, SourceMap},
    stack::Listing,
};
use std::{ops::Range, rc::Rc};

pub(crate) struct Interpreter<'a>(Machine<'a>);

/// The parts of the state that an `asm` string normally leaves as it found them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Footprint {
    /// The number of values on the stack.
    pub(crate) stack: usize,
    pub(crate) builder_on_top: bool,
    /// The number of open blocks.
    pub(crate) blocks: isize,
    pub(crate) braces: Braces,
    /// The word list that is searched first.
    pub(crate) context: BoxId,
}

impl<'a> Interpreter<'a> {
    /// An interpreter before the first line. `loader` serves `file>B`.
    pub(crate) fn new(
        listing: &'a Listing,
        release: Release,
        sources: &'a SourceMap,
        loader: &'a dyn Loader,
    ) -> Self {
        let mut heap = Heap::new();
        let vocabulary = Vocabulary::new(release, predefined::look_up, &mut heap);
        Self(Machine::new(Reader::new(listing, sources, loader), vocabulary, heap))
    }

    /// Has all code marked with the [label](Line::label) of its line, for a source map.
    pub(crate) fn start_marking(&mut self) {
        self.0.handlers.workspace().set_label(self.0.reader.line().label());
    }

    #[inline(always)]
    pub(crate) fn is_marking(&mut self) -> bool {
        self.0.handlers.workspace().is_marking()
    }

    /// Moves to a line, without running it.
    #[inline(always)]
    pub(crate) fn go_to(&mut self, line: Line) {
        self.0.reader.go_to(line);
        self.0.set_running(None);
        self.0.update_label();
    }

    /// Runs the present line as text. A word may read on, which moves to a later line.
    pub(crate) fn run_line(&mut self) -> FiftResult {
        self.0.reader.load_line(&mut self.0.meter)?;
        run::rest_of_line(&mut self.0)?;
        self.0.mark_raw_code();
        Ok(())
    }

    /// The finished body of the procedure with this id. Looking does not count as the program's work.
    pub(crate) fn body(&self, id: i64) -> Option<Slice> {
        self.0.program.body(id.try_into().ok()?, &mut super::meter::Meter::new()).ok()?
    }

    /// The cell on top of the stack, which after the last line is the contract's code.
    pub(crate) fn pop_code(&mut self) -> FiftResult<Cell> {
        self.0.pop_cell()
    }

    /// Runs the body of a procedure between `<{` and `}>s`. Gives its code, unless it fails or leaves
    /// anything else behind.
    pub(crate) fn run_as_block(mut self, procedure: usize) -> Option<Slice> {
        self.run_word(const { predefined::named("<{") }).ok()?;
        let mut line = Line::Opener(procedure);
        while let Some(item @ Line::Item { .. }) = line.next(self.listing()) {
            self.go_to(item);
            self.run_line().ok()?;
            line = item;
        }
        self.run_word(const { predefined::named("}>s") }).ok()?;
        self.0.pop_slice().ok().filter(|_| self.0.stack.values().is_empty())
    }

    // The quicker ways. They are not metered.

    /// Prepares for a line that is not run as text. Says whether all that the generator writes,
    /// names aside, would now be run with its predefined meaning.
    #[inline(always)]
    pub(crate) fn start_generated_line(&mut self) -> bool {
        self.0.meter.stop();
        !self.0.braces.are_open() && self.0.vocabulary.is_standard()
    }

    #[inline(always)]
    pub(crate) fn lend(&mut self) -> Option<Loan<'_>> {
        Loan::of(&mut self.0)
    }

    pub(crate) fn meanings(&self) -> Meanings<'_> {
        Meanings::of(&self.0)
    }

    /// Runs a line that is this one word.
    pub(crate) fn run_word(&mut self, word: PredefinedId) -> FiftResult {
        run::start_predefined(&mut self.0, word)?;
        run::agenda(&mut self.0)?;
        // A terminator may run a token of the program's, which may read on into the next line.
        if self.0.meter.is_running() { run::rest_of_line(&mut self.0) } else { Ok(()) }
    }

    /// `PROGRAM{`
    pub(crate) fn begin_program(&mut self) -> FiftResult {
        procedures::begin_program(&mut self.0)
    }

    /// `DECLPROC`, or with an id `DECLMETHOD`. Does nothing and says so if the text must be run.
    pub(crate) fn declare_procedure(&mut self, name: &str, id: Option<i32>) -> FiftResult<bool> {
        let (machine, text) = (&mut self.0, name.as_bytes());
        match id {
            _ if !is_one_token(name) => return Ok(false),
            None => procedures::declare_procedure(machine, text.into())?,
            Some(_) if machine.find_any(text).is_some() => return Ok(false),
            Some(id) => {
                machine.push_small(id.into())?;
                procedures::declare_method(machine, text.into())?;
            }
        }
        Ok(true)
    }

    /// `DECLGLOBVAR`. Does nothing and says so if the text must be run.
    pub(crate) fn declare_global(&mut self, name: &str) -> FiftResult<bool> {
        if !is_one_token(name) {
            return Ok(false);
        }
        procedures::declare_global(&mut self.0, name.as_bytes().into()).map(|()| true)
    }

    /// `PROC:<{` or one of its relatives.
    pub(crate) fn open_procedure(&mut self, id: i64, inlining: Inlining) -> FiftResult {
        let limit = match inlining {
            Inlining::None => procedures::PLAIN_LIMIT,
            Inlining::Inline => procedures::INLINE_LIMIT,
            Inlining::InlineRef => procedures::REF_LIMIT,
        };
        self.0.push_small(id)?;
        blocks::open_procedure(&mut self.0, limit)
    }

    /// `}END>c`
    pub(crate) fn end_program(&mut self) -> FiftResult {
        procedures::end_as_cell(&mut self.0)
    }

    // Going on after an error.

    /// Makes messages name this word as the one that failed.
    pub(crate) fn blame(&mut self, word: PredefinedId) {
        self.0.set_running(Some(word));
    }

    /// Goes back to the state between two procedures.
    pub(crate) fn reset(&mut self) {
        self.0.reset();
    }

    /// Gives the lines that follow some code to append to.
    pub(crate) fn push_empty_builder(&mut self) {
        self.0.stack.push(FiftValue::Builder(Rc::new(Builder::new())));
    }

    /// Counts work that is done on behalf of an `asm` string.
    pub(crate) fn spend(&mut self, steps: usize) -> FiftResult {
        self.0.meter.spend(steps)
    }

    // The state.

    #[inline(always)]
    pub(crate) fn listing(&self) -> &'a Listing {
        self.0.reader.listing()
    }

    pub(crate) fn sources(&self) -> &'a SourceMap {
        self.0.reader.sources()
    }

    pub(crate) fn release(&self) -> Release {
        self.0.vocabulary.release()
    }

    #[inline(always)]
    pub(crate) fn line(&self) -> Line {
        self.0.reader.line()
    }

    /// The text of the present line, if it has been read as text.
    pub(crate) fn line_text(&self) -> &[u8] {
        self.0.reader.whole_line()
    }

    /// The line on which the word being run starts, and its bytes there.
    pub(crate) fn word(&self) -> (Line, Range<usize>) {
        self.0.reader.word()
    }

    /// The predefined word that started last.
    pub(crate) fn running(&self) -> Option<&'static Predefined> {
        self.0.running().map(predefined::get)
    }

    pub(crate) fn footprint(&self) -> Footprint {
        let values = self.0.stack.values();
        Footprint {
            stack: values.len(),
            builder_on_top: matches!(values, [.., FiftValue::Builder(_)]),
            blocks: self.0.handlers.open_blocks(),
            braces: self.0.braces,
            context: self.0.vocabulary.context(),
        }
    }

    /// The type of the value on top, as a message names it.
    pub(crate) fn describe_top(&self) -> Option<&'static str> {
        self.0.stack.values().last().map(FiftValue::describe)
    }

    /// Whether the contract's program is open, and no other inside it.
    pub(crate) fn is_in_outer_program(&self) -> bool {
        self.0.program.nesting() == 1
    }

    pub(crate) fn has_entry_point(&self) -> bool {
        matches!(self.0.program.body(0, &mut Meter::new()), Ok(Some(_)))
    }

    /// The names that the program has defined.
    pub(crate) fn defined_names(&self) -> impl Iterator<Item = &[u8]> {
        self.0.vocabulary.defined_names()
    }

    /// If a name is a word, whether it is surely one that reads no text and defines nothing.
    pub(crate) fn is_simple_word(&self, name: &str) -> Option<bool> {
        let (vocabulary, name) = (&self.0.vocabulary, name.as_bytes());
        let word = vocabulary.find(name, Spacing::Separate, &self.0.heap);
        Some(match word.or_else(|| vocabulary.find_later_instruction(name))?.token {
            Executable::Predefined(id) => !matches!(predefined::get(id).action, Action::Native(_)),
            _ => false,
        })
    }

    pub(crate) fn starts_with_prefix_word(&self, text: &str) -> bool {
        run::find_prefix(&self.0, text.as_bytes()).is_some()
    }
}
