//! Code for loops.
//!
//! The stack must look the same at the start of every trip, so a body ends with the moves that restore
//! the order it began with. Tags are erased before a loop, since the body may change the values.

use super::{Flow, Generator, Mode, Site, Step, model::Model};
use crate::{
    ir::{Block, Control, Slot},
    release::Behaviour,
    stack::{BlockWord, Instruction},
    tvm::Mnemonic,
};
use std::num::NonZeroU32;

impl Generator<'_> {
    /// Generates a body, and brings the stack to `layout`.
    fn body(
        &mut self,
        site: Site<'_>,
        body: &Block,
        layout: &[Slot],
        model: &mut Model,
        mode: Mode,
    ) -> Step {
        self.block(body, model, mode)?;
        self.span = site.op.span;
        self.conform(model, layout)?;
        self.comment(model);
        Ok(())
    }

    pub(super) fn repeat(
        &mut self,
        site: Site<'_>,
        control: &Control<1>,
        model: &mut Model,
    ) -> Step {
        let [body] = &control.blocks;
        self.uses_alt_return |= body.is_no_return();
        let count = self.code.operands[site.op.inputs.start as usize];
        self.consume(model, count.slot, count.last_use)?;
        let before = model.clone();
        model.erase_tags();
        self.word(BlockWord::Repeat, site);
        if body.is_no_return() && !self.release.has(Behaviour::RepeatRestoresAfterReturn) {
            self.block(body, &mut model.clone(), Mode::LOOP)?;
        } else {
            self.body(site, body, &before.layout(), model, Mode::LOOP)?;
        }
        self.word(BlockWord::End, site);

        // The body's tags outlive it, although it may run zero times.
        if !control.is_positive() {
            self.repeats.push(site.op.span);
            for (entry, old) in model.entries_mut().iter_mut().zip(before.entries()) {
                if entry.tag.is_some() && entry.tag != old.tag {
                    entry.unless_skipped = NonZeroU32::new(self.repeats.len() as u32);
                }
            }
        }
        Ok(())
    }

    pub(super) fn until(&mut self, site: Site<'_>, body: &Block, model: &mut Model) -> Step {
        model.erase_tags();
        let mut layout = model.layout();
        layout.push(self.code.operands[site.op.inputs.start as usize].slot);
        let had_twins = model.may_have_twins;
        self.word(BlockWord::Until, site);
        self.body(site, body, &layout, model, Mode::LOOP)?;
        self.word(BlockWord::End, site);
        model.remove(model.height().min(1));
        model.changed = true;
        model.may_have_twins &= had_twins || self.unchecked;
        Ok(())
    }

    pub(super) fn while_loop(
        &mut self,
        site: Site<'_>,
        [test, body]: &[Block; 2],
        model: &mut Model,
    ) -> Step {
        self.sweep_against(model, test.start())?;
        self.comment(model);
        model.erase_tags();
        let layout = model.layout();
        self.word(BlockWord::While, site);
        self.block(test, model, Mode::LOOP)?;
        let condition = self.code.operands[site.op.inputs.start as usize].slot;
        let moved = !self.is_present(condition, body.start())
            && !self.is_present(condition, site.successor());
        self.consume(model, condition, moved)?;
        self.word(BlockWord::Do, site);
        self.comment(model);
        self.body(site, body, &layout, &mut model.clone(), Mode::LOOP)?;
        self.word(BlockWord::End, site);
        Ok(())
    }

    pub(super) fn forever(
        &mut self,
        site: Site<'_>,
        body: &Block,
        model: &mut Model,
    ) -> Step<Flow> {
        self.sweep_against(model, body.start())?;
        self.comment(model);
        model.erase_tags();
        let layout = model.layout();
        if site.mode.inline || site.next < site.block.ops.len() {
            self.word(BlockWord::Again, site);
            self.body(site, body, &layout, model, Mode::LOOP)?;
            self.word(BlockWord::End, site);
            return Ok(Flow::Continues);
        }
        self.emit(Instruction::Plain(Mnemonic::AGAINEND));
        self.body(site, body, &layout, model, site.mode)?;
        self.endless.get_or_insert((site.op.span, self.items.len()));
        Ok(Flow::Stops)
    }
}
