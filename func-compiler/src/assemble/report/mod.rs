//! Turning faults into diagnostics, and going on after one to find others.
//!
//! Nothing here decides whether a program is accepted: it all starts from a real fault.

mod asm_strings;
mod audit;
mod generated;
mod hints;
mod tokens;

use super::{
    fault::{Fault, Run},
    interpret::Braces,
    machine::Machine,
    script::Line,
    value::{BoxId, Value},
};
use crate::{
    cell::{Builder, Cell},
    diagnostic::{Diagnostic, Errors},
    source::Span,
};
use audit::Audit;
use std::{collections::HashSet, ops::ControlFlow, rc::Rc};

/// What an `asm` string normally leaves as it found it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Shape {
    stack: usize,
    builder_on_top: bool,
    blocks: isize,
    braces: Braces,
    context: BoxId,
}

impl Shape {
    fn of(machine: &Machine<'_>) -> Self {
        Self {
            stack: machine.stack.len(),
            builder_on_top: matches!(machine.stack.as_slice(), [.., Value::Builder(_)]),
            blocks: machine.handlers.open,
            braces: machine.braces,
            context: machine.vocabulary.context(),
        }
    }
}

/// An `asm` line that did not keep the [`Shape`]. That is legal, but explains a later fault.
#[derive(Clone, Copy)]
struct Suspect {
    line: Line,
    before: Shape,
    /// After the last line of the same call.
    after: Shape,
    top: Option<&'static str>,
    /// It read generated lines as its own text.
    read_on: bool,
}

#[derive(Default)]
pub(super) struct Report {
    errors: Errors,
    /// Made at the first fault.
    audit: Option<Audit>,
    /// The `asm` lines and instructions that have an error already.
    blamed: HashSet<Span>,
    suspect: Option<Suspect>,
    last_asm: Option<Line>,
    /// The last line of the present procedure that had a fault. The blocks that were open there
    /// are gone, and so are the values.
    damaged: Option<Line>,
}

impl Report {
    /// Runs a line of text, and notes what an `asm` line leaves behind.
    pub(super) fn interpret_line(&mut self, machine: &mut Machine<'_>) -> Run {
        let (listing, line) = (machine.reader.listing, machine.reader.line);
        if line.asm(listing).is_none() {
            return machine.interpret_line();
        }
        let before = Shape::of(machine);
        self.last_asm = Some(line);
        machine.interpret_line()?;
        let after = Shape::of(machine);
        let read_on = machine.reader.line.asm(listing).is_none();
        let top = || machine.stack.last().map(Value::describe);
        match &mut self.suspect {
            Some(suspect) if suspect.before == after && !suspect.read_on => self.suspect = None,
            Some(suspect) if suspect.line.is_same_call(line, listing) => {
                (suspect.after, suspect.top) = (after, top());
            }
            None if before != after || read_on => {
                self.suspect = Some(Suspect { line, before, after, top: top(), read_on });
            }
            _ => {}
        }
        Ok(())
    }

    /// Called before each line outside a body. Says whether to pass over it.
    pub(super) fn skips(&mut self, machine: &mut Machine<'_>) -> bool {
        match machine.reader.line {
            Line::Opener(_) if machine.stack.is_empty() => {
                self.suspect = None;
                false
            }
            Line::Closer(_) if self.damaged.take().is_some() => {
                reset(machine);
                true
            }
            Line::End => self.audit.is_some(),
            _ => false,
        }
    }

    /// Reports a fault, and if it can, makes the machine fit for the next line.
    pub(super) fn recover(&mut self, machine: &mut Machine<'_>, fault: &Fault) -> ControlFlow<()> {
        self.report(machine, fault);
        let is_hopeless = fault.is_limit()
            || self.errors.is_full()
            || machine.braces.depth > 0
            || machine.program.nesting() != 1
            || machine
                .budget
                .spend(tokens::STEPS_PER_BYTE * machine.reader.whole_line().len())
                .is_err()
            || tokens::may_define_words(machine.reader.whole_line());
        if is_hopeless {
            return ControlFlow::Break(());
        }
        reset(machine);
        self.suspect = None;
        let line = machine.reader.line;
        self.damaged = matches!(line, Line::Opener(_) | Line::Item { .. }).then_some(line);
        if self.damaged.is_some() {
            machine.stack.push(Value::Builder(Rc::new(Builder::new())));
        }
        ControlFlow::Continue(())
    }

    fn report(&mut self, machine: &Machine<'_>, fault: &Fault) {
        let (listing, line) = (machine.reader.listing, machine.reader.word.0);
        let audit = self.audit.get_or_insert_with(|| Audit::run(machine, &mut self.errors));
        let is_asm = line.asm(listing).is_some();
        let stands_alone = match fault {
            Fault::SliceTooLong => true,
            Fault::Range { .. } => is_asm || !generated::mentions_name(listing, line),
            Fault::UnknownWord(_) | Fault::Literal(_) | Fault::File(..) => is_asm,
            Fault::Unsupported => is_asm,
            _ => fault.is_limit(),
        };
        let suspect = self.suspect.filter(|suspect| {
            let wants_builder = matches!(fault, Fault::Operand { expected: "a builder", .. });
            !stands_alone && (!is_asm || wants_builder && !suspect.line.is_same_call(line, listing))
        });
        // Each call of an `asm` function starts afresh, unless it ends what another has begun.
        let follows_damage = self.damaged.is_some_and(|damaged| match suspect {
            Some(suspect) => suspect.line.is_same_call(damaged, listing),
            None => {
                let misses = matches!(
                    fault,
                    Fault::Unbalanced(_) | Fault::Operand { expected: "a builder", found: None }
                );
                !is_asm || misses || line.is_same_call(damaged, listing)
            }
        });
        if !stands_alone && (follows_damage || audit.may_explain(line, is_asm)) {
            return;
        }
        // A generated line fails for no reason of its own only if an `asm` string has meddled.
        let meddler = self.last_asm.filter(|_| !is_asm && !generated::is_own_fault(machine, fault));
        let culprit = suspect.map(|suspect| suspect.line).or(meddler).unwrap_or(line);
        if culprit.span(listing).is_some_and(|span| !self.blamed.insert(span)) {
            return;
        }
        self.errors.report(match (suspect, meddler) {
            (Some(suspect), _) => asm_strings::left_behind(listing, &suspect),
            (None, Some(meddler)) => asm_strings::after_effect(machine, meddler, fault),
            (None, None) if is_asm => asm_strings::at_word(machine, fault),
            (None, None) => generated::at_line(machine, fault),
        });
        if suspect.is_none() && is_asm {
            asm_strings::report_later_unknown_words(machine, fault, &mut self.errors);
        }
    }

    /// The code, unless there has been a fault.
    pub(super) fn finish(mut self, mut machine: Machine<'_>) -> Result<Cell, Vec<Diagnostic>> {
        if self.audit.is_none() {
            machine.running = None;
            machine.reader.go_to(Line::End);
            match machine.pop_cell() {
                Ok(code) => return Ok(code),
                Err(fault) => self.report(&machine, &fault),
            }
        } else if let Some(suspect) = self.suspect.filter(|_| machine.reader.line == Line::End)
            && suspect.after.blocks > suspect.before.blocks
            && machine.handlers.open > 0
            && suspect.line.span(machine.reader.listing).is_none_or(|it| !self.blamed.contains(&it))
        {
            // The last line, which would have failed on this block, was passed over.
            self.errors.report(asm_strings::left_behind(machine.reader.listing, &suspect));
        }
        Err(self.errors.finish())
    }
}

/// Back to the state between two procedures.
fn reset(machine: &mut Machine<'_>) {
    machine.stack.clear();
    machine.agenda.clear();
    machine.abandon_blocks();
    machine.vocabulary.set_context(BoxId::ASSEMBLER_WORDS);
}
