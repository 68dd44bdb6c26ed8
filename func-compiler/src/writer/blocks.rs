//! Attaching a finished block to the code around it: embedded if it fits, or else as a reference.

use super::{
    closing::{Attachment, Conditional, Terminator},
    error::Written,
    output::Writer,
    room::{BLOCK_OPCODE_BITS, both_fit, fits_beside_ref, has_room, is_embeddable},
};
use crate::{
    cell::Builder,
    tvm::{Opcode, Unit, encode, opcode},
};
use std::rc::Rc;

/// The way in which the arm of a conditional goes into the code.
#[derive(Clone, Copy)]
pub(crate) enum Placement {
    Empty,
    Embedded,
    ByRef,
}

impl Writer<'_> {
    /// Ends the open block, and opens the next if the terminator asks for one. Says whether the
    /// block had spilled.
    pub(crate) fn close(&mut self, terminator: Terminator) -> Written<bool> {
        let spilled = self.fold()?;
        let (content, closing) = self.leave_block()?;
        let (attachment, next) = closing.end(terminator, Rc::new(content))?;
        if let Some(attachment) = attachment {
            self.attach(attachment)?;
        }
        if let Some(next) = next {
            self.open(next);
        }
        Ok(spilled)
    }

    pub(crate) fn attach(&mut self, attachment: Attachment) -> Written {
        match attachment {
            Attachment::Conditional(kind, arm) => self.conditional(kind, arm),
            Attachment::IfElse { then, otherwise } => self.if_else(then, otherwise),
            Attachment::Continuation(content, None) => self.push_continuation(content),
            Attachment::Continuation(content, Some(opcode)) => {
                self.push_continuation(content)?;
                self.emit(&Unit::of(opcode))
            }
        }
    }

    /// Decides where an arm goes, and spills if there is no room even for a reference.
    pub(crate) fn place_arm(&mut self, arm: &Builder) -> Written<Placement> {
        if arm.is_empty() {
            return Ok(Placement::Empty);
        }
        if is_embeddable(self.current(), arm) {
            return Ok(Placement::Embedded);
        }
        if !has_room(self.current(), BLOCK_OPCODE_BITS, 1) {
            self.spill()?;
        }
        Ok(if is_embeddable(self.current(), arm) { Placement::Embedded } else { Placement::ByRef })
    }

    /// `PUSHCONT`. It never spills in order to keep the block embedded.
    fn push_continuation(&mut self, content: Rc<Builder>) -> Written {
        if is_embeddable(self.current(), &content) {
            self.write(&encode::push_continuation(content))
        } else {
            self.refer(const { opcode("PUSHREFCONT") }, [content])
        }
    }

    fn conditional(&mut self, kind: Conditional, arm: Rc<Builder>) -> Written {
        let opcodes = kind.opcodes();
        match self.place_arm(&arm)? {
            Placement::Empty => self.emit(&Unit::of(opcodes.empty)),
            Placement::Embedded => {
                self.push_continuation(arm)?;
                self.emit(&Unit::of(opcodes.embedded))
            }
            Placement::ByRef => self.refer(opcodes.by_ref, [arm]),
        }
    }

    /// Embeds as many arms as fit, and prefers to embed the one for a false condition.
    fn if_else(&mut self, then: Rc<Builder>, otherwise: Rc<Builder>) -> Written {
        let code = self.current();
        if otherwise.is_empty() {
            self.conditional(Conditional::If, then)
        } else if then.is_empty() {
            self.conditional(Conditional::IfNot, otherwise)
        } else if both_fit(code, &then, &otherwise) {
            self.push_continuation(then)?;
            self.push_continuation(otherwise)?;
            self.emit(&Unit::of(const { opcode("IFELSE") }))
        } else if fits_beside_ref(code, &otherwise) {
            self.push_continuation(otherwise)?;
            self.refer(const { opcode("IFREFELSE") }, [then])
        } else if fits_beside_ref(code, &then) {
            self.push_continuation(then)?;
            self.refer(const { opcode("IFELSEREF") }, [otherwise])
        } else if has_room(code, 2 * BLOCK_OPCODE_BITS, 2) {
            self.refer(const { opcode("IFREFELSEREF") }, [then, otherwise])
        } else {
            // An empty builder suits the last case at least, so this happens once.
            self.spill()?;
            self.if_else(then, otherwise)
        }
    }

    /// Emits an instruction that has each of the blocks as a reference.
    fn refer<const N: usize>(&mut self, opcode: Opcode, blocks: [Rc<Builder>; N]) -> Written {
        let mut cells = Vec::with_capacity(N);
        for block in blocks {
            cells.push(self.make_cell(Rc::unwrap_or_clone(block))?);
        }
        self.emit(&Unit::with_refs(opcode, cells))
    }
}
