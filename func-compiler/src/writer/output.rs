//! The current builder, the builders that wait behind it, and the one place that appends code.
//!
//! A [`Writer`] borrows the current builder rather than owning it, because that builder must also
//! lie on the Fift stack whenever an `asm` string runs. All else that lasts from one instruction to
//! the next is in the [`Workspace`].

use super::{
    closing::Closing,
    error::{WriteError, Written},
    room::has_room,
};
use crate::{
    cell::{Builder, Cell, Extent, MarkKind, MarkLabel},
    limits,
    release::Release,
    tvm::{Tail, Unit},
};
use std::mem;

/// A builder that waits for the end of a block.
pub(crate) enum SetAside {
    /// It was full, and the same block goes on in the next builder.
    Spill(Builder),
    /// It is the code around a block that is still open.
    Outer(Builder, Closing),
}

/// The state of writing one program.
pub(crate) struct Workspace {
    release: Release,
    /// Innermost last.
    set_aside: Vec<SetAside>,
    open_blocks: usize,
    cells_left: usize,
    cells_made: usize,
    /// What the next code is marked with. There is none unless a source map is wanted.
    label: Option<MarkLabel>,
}

impl Workspace {
    pub(crate) fn new(release: Release) -> Self {
        let cells_left = limits::CODE_CELLS;
        Self {
            release,
            set_aside: Vec::new(),
            open_blocks: 0,
            cells_left,
            cells_made: 0,
            label: None,
        }
    }

    /// A writer that goes on in `current`.
    #[inline(always)]
    pub(crate) fn writer<'a>(&'a mut self, current: &'a mut Builder) -> Writer<'a> {
        Writer { current, workspace: self }
    }

    /// Marks all code from now on with this label.
    #[inline(always)]
    pub(crate) fn set_label(&mut self, label: MarkLabel) {
        self.label = Some(label);
    }

    /// Whether a label has ever been set.
    #[inline(always)]
    pub(crate) fn is_marking(&self) -> bool {
        matches!(self.label, Some(MarkLabel(_)))
    }

    #[inline(always)]
    pub(crate) fn open_blocks(&self) -> usize {
        self.open_blocks
    }

    /// How many cells writers have made so far, for a caller that limits work.
    #[inline(always)]
    pub(crate) fn cells_made(&self) -> usize {
        self.cells_made
    }

    /// Gives up the next builders that wait, outermost first. The caller must end their blocks.
    pub(crate) fn hand_over(&mut self) -> Option<Vec<SetAside>> {
        self.open_blocks = 0;
        if self.set_aside.is_empty() { None } else { Some(mem::take(&mut self.set_aside)) }
    }

    /// Counts a cell that the code continues in or refers to, before any time goes into hashing it.
    pub(crate) fn count_cells(&mut self, count: usize) -> Written {
        self.cells_left = self.cells_left.checked_sub(count).ok_or(WriteError::TooManyCells)?;
        Ok(())
    }
}

/// Appends code to the current builder.
pub(crate) struct Writer<'a> {
    current: &'a mut Builder,
    workspace: &'a mut Workspace,
}

impl Writer<'_> {
    #[inline(always)]
    pub(crate) fn release(&self) -> Release {
        self.workspace.release
    }

    #[inline(always)]
    pub(crate) fn current(&self) -> &Builder {
        self.current
    }

    /// See [`Workspace::set_label`].
    #[inline(always)]
    pub(crate) fn set_label(&mut self, label: MarkLabel) {
        self.workspace.set_label(label);
    }

    /// Appends a unit, after one spill if there is no room for it.
    pub(crate) fn emit(&mut self, unit: &Unit) -> Written {
        let (bits, refs) = match unit.tail() {
            None => (unit.head().1, 0),
            Some(tail) => {
                let (bits, refs) = tail.size();
                if let Tail::Refs(_) = tail {
                    self.workspace.count_cells(refs)?;
                }
                (unit.head().1 + bits, refs)
            }
        };
        if !has_room(self.current, bits, refs) {
            self.spill()?;
        }
        self.write(unit)
    }

    /// Appends a unit without spilling. It is an error if the cell cannot hold it.
    #[inline(always)]
    pub(crate) fn write(&mut self, unit: &Unit) -> Written {
        let (head, head_len) = unit.head();
        if let Some(label) = self.workspace.label {
            self.mark(unit, label);
        }
        match (self.current.store(head, head_len), unit.tail()) {
            (Ok(()), None) => Ok(()),
            (Ok(()), Some(tail)) => Ok(tail.store(self.current)?),
            (Err(error), _) => Err(error.into()),
        }
    }

    /// Marks the place where a unit is about to go.
    fn mark(&mut self, unit: &Unit, label: MarkLabel) {
        self.mark_raw_code();
        let (bits, refs) = match unit.tail() {
            Some(tail) => tail.size(),
            None => (0, 0),
        };
        let extent = self.current.next_extent(unit.head().1 + bits, refs);
        if extent.start < extent.end || refs > 0 {
            self.current.marks_mut().push(extent, MarkKind::Written(label));
        }
    }

    /// Marks anything at the end of the current builder that was put there behind the writer's
    /// back, as the Fift word `u,` can.
    #[inline(always)]
    pub(crate) fn mark_raw_code(&mut self) {
        let (start, first_ref) = match self.current.marks() {
            Some(marks) => marks.end(),
            None => (0, 0),
        };
        let end = self.current.next_extent(0, 0);
        if (start < end.end || first_ref < end.end_ref)
            && let Some(label) = self.workspace.label
        {
            let extent = Extent { start, first_ref, ..end };
            self.current.marks_mut().push(extent, MarkKind::Written(label));
        }
    }

    /// Marks the present position as the start of a function.
    pub(crate) fn mark_function_start(&mut self) {
        if let Some(label) = self.workspace.label {
            let extent = self.current.next_extent(0, 0);
            self.current.marks_mut().push(extent, MarkKind::FunctionStart(label));
        }
    }

    /// Marks the unit that was written last as an inlined call.
    pub(super) fn mark_inlined_call(&mut self) {
        if self.workspace.is_marking() {
            self.current.marks_mut().make_last_unit_a_call();
        }
    }

    /// Sets the current builder aside, and goes on in a new one.
    pub(crate) fn spill(&mut self) -> Written {
        self.workspace.count_cells(1)?;
        self.mark_raw_code();
        let full = mem::replace(self.current, Builder::new());
        self.workspace.set_aside.push(SetAside::Spill(full));
        Ok(())
    }

    /// Links the builders of the present block, and leaves the first of them current. Says whether
    /// there was more than one.
    pub(crate) fn fold(&mut self) -> Written<bool> {
        let mut spilled = false;
        while let [.., SetAside::Spill(full)] = self.workspace.set_aside.as_mut_slice() {
            let rest = mem::replace(self.current, mem::replace(full, Builder::new()));
            self.workspace.set_aside.pop();
            let rest = self.make_cell(rest)?;
            self.current.store_ref(rest)?;
            spilled = true;
        }
        Ok(spilled)
    }

    /// Opens a block, which [`Self::close`] ends.
    pub(crate) fn open(&mut self, closing: Closing) {
        let outer = mem::replace(self.current, Builder::new());
        self.workspace.set_aside.push(SetAside::Outer(outer, closing));
        self.workspace.open_blocks += 1;
    }

    pub(crate) fn is_in_block(&self) -> bool {
        self.workspace.open_blocks > 0
    }

    /// Returns to the code around a block that has been folded, and gives the block's content.
    pub(super) fn leave_block(&mut self) -> Written<(Builder, Closing)> {
        let Some(SetAside::Outer(outer, closing)) = self.workspace.set_aside.pop() else {
            return Err(WriteError::no_open_block());
        };
        self.workspace.open_blocks -= 1;
        Ok((mem::replace(self.current, outer), closing))
    }

    pub(super) fn make_cell(&mut self, content: Builder) -> Written<Cell> {
        self.workspace.cells_made += 1;
        Ok(content.into_cell()?)
    }
}
