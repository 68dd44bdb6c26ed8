//! The open blocks and spills, as Fift sees them.
//!
//! Contracts reach into this mechanism, so it has the official shape. The box `@atend` holds an
//! execution token, the *handler*, which each terminator runs. Each opener and each spill puts a new
//! handler there, and the new one starts by putting the old one back.
//!
//! Most blocks and spills come from generated code, and no `asm` string ever looks at them. Those
//! stay in the writer's [`Workspace`]. They are *exposed*, or turned into handlers, only when
//! something uses `@atend`.

use super::{
    cost,
    error::{FiftError, FiftResult},
    heap::Heap,
    meter::Meter,
    value::{BoxId, Executable, FiftValue},
};
use crate::{
    release::Release,
    writer::{Closing, SetAside, Workspace},
};
use std::{mem, rc::Rc};

/// What is done with the content of a block.
#[derive(Clone, Debug)]
pub(super) enum BlockPurpose {
    /// It goes into the code around it.
    Code(Closing),
    /// It is a procedure's body, which gets a cell of its own if it has more bits than this.
    Procedure { limit: i64 },
    /// It is left to a token of the program's.
    Custom(Executable),
}

/// What a handler does.
#[derive(Clone, Debug)]
pub(super) enum Ending {
    /// Links this full builder to the one that continued it.
    Spill(FiftValue),
    /// Ends `<{`, and makes this word list the context again.
    Bare(BoxId),
    /// Ends any other block. The value is the outer builder or the procedure's id, which the opener
    /// took off the stack.
    Keeping(FiftValue, BlockPurpose),
}

#[derive(Clone, Debug)]
struct Handler {
    previous: FiftValue,
    ending: Ending,
}

pub(super) struct Handlers {
    workspace: Workspace,
    /// What [`Executable::Handler`] indexes.
    all: Vec<Handler>,
    /// The program may hold the first so many, so they must outlive their first run.
    pinned: usize,
    /// The exposed blocks that are open. Running a handler twice can make this negative.
    open: isize,
}

impl Handlers {
    pub(super) fn new(release: Release) -> Self {
        Self { workspace: Workspace::new(release), all: Vec::new(), pinned: 0, open: 0 }
    }

    #[inline(always)]
    pub(super) fn workspace(&mut self) -> &mut Workspace {
        &mut self.workspace
    }

    /// How many blocks are open, for finding the `asm` string that left one so.
    #[inline(always)]
    pub(super) fn open_blocks(&self) -> isize {
        self.open + self.workspace.open_blocks() as isize
    }

    /// Brings `@atend` up to date.
    pub(super) fn expose(&mut self, heap: &mut Heap) {
        let Some(waiting) = self.workspace.hand_over() else { return };
        for builder in waiting {
            let ending = match builder {
                SetAside::Spill(full) => Ending::Spill(FiftValue::Builder(Rc::new(full))),
                SetAside::Outer(outer, closing) => {
                    Ending::Keeping(FiftValue::Builder(Rc::new(outer)), BlockPurpose::Code(closing))
                }
            };
            self.push(ending, heap);
        }
    }

    /// Keeps all handlers so far for good, because the program is about to get hold of them.
    pub(super) fn pin(&mut self, heap: &mut Heap) {
        self.expose(heap);
        self.pinned = self.all.len();
    }

    pub(super) fn install(
        &mut self,
        ending: Ending,
        heap: &mut Heap,
        meter: &mut Meter,
    ) -> FiftResult {
        meter.spend(cost::INSTALL_HANDLER)?;
        meter.allocate(cost::CELL_BYTES)?;
        self.expose(heap);
        self.push(ending, heap);
        Ok(())
    }

    fn push(&mut self, ending: Ending, heap: &mut Heap) {
        self.open += !matches!(ending, Ending::Spill(_)) as isize;
        let token = FiftValue::Executable(Executable::Handler(self.all.len() as u32));
        let previous = mem::replace(heap.content_mut(BoxId::AT_END), token);
        self.all.push(Handler { previous, ending });
    }

    /// The token that ends the present block, given a tag.
    pub(super) fn present(&mut self, heap: &mut Heap) -> FiftResult<Executable> {
        self.expose(heap);
        match heap.content(BoxId::AT_END) {
            FiftValue::Executable(token) => Ok(*token),
            _ => Err(FiftError::failed("`@atend` does not hold an execution token")),
        }
    }

    /// Starts a handler: puts the one before it back, and gives what else it has to do.
    pub(super) fn start(&mut self, index: u32, heap: &mut Heap) -> Ending {
        self.expose(heap);
        let index = index as usize;
        let Handler { previous, ending } = if index + 1 == self.all.len() && index >= self.pinned {
            self.all.swap_remove(index)
        } else {
            self.all[index].clone()
        };
        *heap.content_mut(BoxId::AT_END) = previous;
        self.open -= !matches!(ending, Ending::Spill(_)) as isize;
        ending
    }

    /// Forgets all open blocks.
    pub(super) fn abandon(&mut self, heap: &mut Heap) {
        self.workspace.hand_over();
        *heap.content_mut(BoxId::AT_END) = FiftValue::Executable(Executable::NoBlock);
        self.open = 0;
    }
}

/// Sets `@was-split`, by which `PROCINLINE` knows whether the block that ended last had spilled.
pub(super) fn set_was_split(heap: &mut Heap, was_split: bool) {
    *heap.content_mut(BoxId::WAS_SPLIT) = FiftValue::small(-(was_split as i64));
}
