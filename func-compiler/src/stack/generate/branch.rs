//! Code for `if`. Its shape depends on which blocks are empty and which leave the function.

use super::{Flow, Generator, Site, Step, model::Model};
use crate::{ir::Block, stack::BlockWord};

/// One block of an `if`, and the other.
#[derive(Clone, Copy)]
struct Chosen<'a> {
    block: &'a Block,
    other: &'a Block,
    /// `block` runs when the condition is nonzero.
    is_then: bool,
}

impl<'a> Chosen<'a> {
    fn new([then, otherwise]: &'a [Block; 2], is_then: bool) -> Self {
        let (block, other) = if is_then { (then, otherwise) } else { (otherwise, then) };
        Self { block, other, is_then }
    }

    fn opener(self) -> BlockWord {
        if self.is_then { BlockWord::If } else { BlockWord::IfNot }
    }
}

impl Generator<'_> {
    pub(super) fn branch(
        &mut self,
        site: Site<'_>,
        blocks: &[Block; 2],
        model: &mut Model,
    ) -> Step<Flow> {
        let [then, otherwise] = blocks;
        if then.is_empty() && otherwise.is_empty() {
            return Ok(Flow::Continues);
        }
        let one_leaves = then.is_no_return() != otherwise.is_no_return();
        let needs_alt = one_leaves && !site.successor().no_return;
        self.uses_alt_return |= needs_alt;
        let condition = self.code.operands[site.op.inputs.start as usize];
        self.consume(model, condition.slot, condition.last_use)?;

        if then.is_no_return() || otherwise.is_no_return() {
            let leaving = Chosen::new(blocks, then.is_no_return());
            return match site.mode.inline {
                true => self.exit_without_jump(site, leaving, model),
                false => self.exit(site, leaving, needs_alt, model),
            };
        }
        if then.is_empty() || otherwise.is_empty() {
            self.one_block(site, Chosen::new(blocks, otherwise.is_empty()), model)?;
        } else {
            self.two_blocks(site, blocks, model)?;
        }
        Ok(Flow::Continues)
    }

    /// Jumps into the leaving block; the other one follows without brackets.
    fn exit(
        &mut self,
        site: Site<'_>,
        leaving: Chosen<'_>,
        needs_alt: bool,
        model: &mut Model,
    ) -> Step<Flow> {
        self.word(if leaving.is_then { BlockWord::IfJump } else { BlockWord::IfNotJump }, site);
        self.block(leaving.block, &mut model.clone(), site.mode.nested(needs_alt))?;
        self.word(BlockWord::End, site);
        if !leaving.other.is_empty() {
            self.block(leaving.other, model, site.mode.nested(false))?;
        }
        Ok(if leaving.other.is_no_return() { Flow::Stops } else { Flow::Continues })
    }

    /// A jump would skip the rest of the caller, so the rest of the block moves into an else branch.
    fn exit_without_jump(
        &mut self,
        site: Site<'_>,
        leaving: Chosen<'_>,
        model: &mut Model,
    ) -> Step<Flow> {
        let mode = site.mode.nested(false);
        if !site.mode.alt && !site.op.point.no_return {
            self.lost_return.get_or_insert(site.op.span);
        }
        self.word(leaving.opener(), site);
        self.block(leaving.block, &mut model.clone(), mode)?;
        self.word(BlockWord::Else, site);
        self.block(leaving.other, model, mode)?;
        if !leaving.other.is_no_return() {
            self.rest_of_block(site.block, site.next, model, mode)?;
        }
        self.word(BlockWord::End, site);
        Ok(Flow::Stops)
    }

    /// An `if` with one block. It gets an else block only if that is needed to drop entries which
    /// are dead after the `if`.
    fn one_block(&mut self, site: Site<'_>, chosen: Chosen<'_>, model: &mut Model) -> Step {
        self.word(chosen.opener(), site);
        let mut taken = model.clone();
        self.block(chosen.block, &mut taken, site.mode.nested(false))?;
        self.span = site.op.span;
        self.sweep_against(&mut taken, &site.op.point)?;
        self.comment(&mut taken);

        // In deciding whether the two paths leave the same stack, the official compiler counts tags
        // only if the one block is the then block.
        if !(taken.has_layout_of(model) && (!chosen.is_then || taken.has_tags_of(model))) {
            // The layout to reach is the one that the successor's sweep would leave.
            let (mut swept, emitted) = (model.clone(), self.items.len());
            self.sweep_against(&mut swept, site.successor())?;
            self.items.truncate(emitted);
            self.conform(&mut taken, &swept.layout())?;
            self.comment(&mut taken);
        }
        if taken.has_layout_of(model) {
            model.keep_tags_shared_with(&taken);
        } else {
            self.word(BlockWord::Else, site);
            self.join(model, &taken)?;
        }
        self.word(BlockWord::End, site);
        Ok(())
    }

    /// The stack stays as the then block leaves it, and the else block ends with the moves to match.
    fn two_blocks(
        &mut self,
        site: Site<'_>,
        [then, otherwise]: &[Block; 2],
        model: &mut Model,
    ) -> Step {
        self.word(BlockWord::If, site);
        let mut taken = model.clone();
        self.block(then, &mut taken, site.mode.nested(false))?;
        self.sweep_against(&mut taken, site.successor())?;
        self.comment(&mut taken);
        self.word(BlockWord::Else, site);
        self.block(otherwise, model, site.mode.nested(false))?;
        self.span = site.op.span;
        self.join(model, &taken)?;
        self.word(BlockWord::End, site);
        Ok(())
    }
}
