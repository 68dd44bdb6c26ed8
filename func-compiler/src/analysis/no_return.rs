//! Marks the points from which control never reaches the end of the block.

use crate::ir::{Block, OpKind};
use crate::release::{Behaviour, Release};

pub(super) fn mark(block: &mut Block, release: Release) {
    let mut ops = block.ops.as_mut_slice();
    // The older releases mark neither an endless loop nor anything after it.
    let falls_through = release.has(Behaviour::ForeverFallsThrough);
    if falls_through
        && let Some(forever) = ops.iter().position(|op| matches!(op.kind, OpKind::Forever(_)))
    {
        ops = &mut ops[..=forever];
    }
    let mut no_return = false;
    while let [before @ .., op] = ops {
        if !op.kind.is_straight() {
            op.kind.blocks_mut().iter_mut().for_each(|inner| mark(inner, release));
            no_return |= match &op.kind {
                OpKind::Return => true,
                OpKind::Forever(_) => !falls_through,
                OpKind::If(control) | OpKind::Try(control) => {
                    control.blocks.iter().all(Block::is_no_return)
                }
                _ => false,
            };
        }
        op.point.no_return = no_return;
        ops = before;
    }
}
