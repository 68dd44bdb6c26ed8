//! Code for `try`. An exception clears the stack, so the handler carries copies of what it needs.

use super::{Generator, Mode, Site, Step, model::Model, moves::Wanted};
use crate::{
    ir::{Block, Fault, Hazard, OpKind, Slot},
    release::Behaviour,
    stack::{BlockWord, Instruction},
    tvm::Mnemonic::*,
};

/// The most values that one `SETCONTVARARGS` attaches.
const GROUP: usize = 255;

impl Generator<'_> {
    pub(super) fn try_catch(
        &mut self,
        site: Site<'_>,
        [attempt, handler]: &[Block; 2],
        model: &mut Model,
    ) -> Step {
        if attempt.is_empty() && handler.is_empty() {
            return Ok(());
        }
        self.uses_alt_return |= attempt.is_no_return() || handler.is_no_return();
        let captured = self.capture(attempt, handler, model)?;
        let saved: &[u8] = if self.release.has(Behaviour::TrySavesThreeRegisters) {
            &[4, 5, 7]
        } else {
            &[1, 3, 4, 5, 7]
        };
        saved.iter().for_each(|&register| self.emit(Instruction::Control(register, PUSH)));

        self.word(BlockWord::Bare, site);
        let caught = self.code.operands(site.op.outputs).iter().map(|output| output.slot);
        let mut handled = Model::new(captured.rchunks(GROUP).flatten().copied().chain(caught));
        handled.silent = true;
        self.block(handler, &mut handled, Mode { alt: handler.is_no_return(), inline: false })?;
        // The official compiler sweeps even after a `return`. Those pops never run, but they are part
        // of the code and so of its hash.
        self.sweep_against(&mut handled, site.successor())?;
        self.word(BlockWord::EndContinuation, site);
        saved.iter().rev().for_each(|&register| self.emit(Instruction::Control(register, SETCONT)));
        for group in captured.rchunks(GROUP) {
            self.emit(Instruction::Number(group.len() as i16, PUSHINT));
            self.emit(Instruction::Number(-1, PUSHINT));
            self.emit(Instruction::Plain(SETCONTVARARGS));
        }

        self.word(BlockWord::Bare, site);
        // Inline mode is inherited, so a conditional `return` in here can be lost.
        self.block(
            attempt,
            model,
            Mode { alt: site.mode.alt || attempt.is_no_return(), ..site.mode },
        )?;
        self.span = site.op.span;
        if attempt.is_no_return() {
            model.adopt(handled);
        } else if !handler.is_no_return() {
            self.join(model, &handled)?;
        }
        self.comment(model);
        self.word(BlockWord::EndContinuation, site);
        self.emit(Instruction::Control(1, PUSH));
        [COMPOSALT, SWAP, TRY].into_iter().for_each(|word| self.emit(Instruction::Plain(word)));

        if site.mode.inline
            && let Some(span) = self.lost_return.take()
            && !self.returns_stack_as_it_is(site, model)
        {
            self.hazards.push(Hazard::new(Fault::ReturnInInlineTry, span).with_other(site.op.span));
        }
        Ok(())
    }

    /// Takes the handler's values off the stack. It gets even those that only its dead code mentions.
    fn capture(&mut self, attempt: &Block, handler: &Block, model: &mut Model) -> Step<Vec<Slot>> {
        let mentioned =
            self.code.live(handler.start()).unwrap_or_default().iter().map(|live| live.slot());
        let mut captured: Vec<_> =
            mentioned.filter(|&slot| model.find(slot, 0).is_some()).collect();
        captured.sort();
        for &slot in &captured {
            self.wanted.push(Wanted { slot, moved: !self.is_present(slot, attempt.start()) });
        }
        self.take_wanted(model)?;
        model.changed = true;
        Ok(captured)
    }

    /// Whether no code at all follows the `try`, in which case a lost `return` does no harm.
    fn returns_stack_as_it_is(&self, site: Site<'_>, model: &Model) -> bool {
        site.block.ops.get(site.next).is_some_and(|next| {
            let returned = self.code.operands(next.inputs).iter().map(|input| input.slot);
            matches!(next.kind, OpKind::Return) && returned.eq(model.layout())
        })
    }
}
