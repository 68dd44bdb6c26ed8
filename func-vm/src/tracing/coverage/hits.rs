//! Watches a run, and counts the instructions and functions that it reaches.

use super::{add_run, is_on};
use crate::{
    Effects, Observer,
    tracing::{
        follower::Follower,
        program::{Position, PositionId, Program, Programs},
        source_map::{Choice, Instruction, Role},
    },
};
use func_core::Cell;
use rustc_hash::FxHashMap;
use std::{cell, sync::Arc};
use tycho_vm::VmState;

thread_local! {
    /// [`Counting::indices`], which each run takes over from the last.
    static INDICES: cell::Cell<Vec<usize>> = const { cell::Cell::new(Vec::new()) };
}

/// What one run reached, and how often.
#[derive(Default)]
pub(super) struct Hits {
    /// In the order in which they were first reached.
    pub(super) instructions: Vec<Hit>,
    pub(super) functions: FxHashMap<(Arc<Program>, usize), u64>,
}

pub(super) struct Hit {
    pub(super) id: PositionId,
    pub(super) position: Position,
    pub(super) count: u64,
    /// How often its condition was false, and how often true.
    pub(super) ways: [u64; 2],
}

struct Counting {
    follower: Follower,
    hits: Hits,
    /// By a position's id: the index of its hit, if the hit there has that id.
    indices: Vec<usize>,
}

impl Programs {
    /// Calls `run` with the observer that counts coverage, if that is on.
    pub fn covering<T>(&self, run: impl FnOnce(Option<&mut dyn Observer>) -> T) -> T {
        if !is_on() {
            return run(None);
        }
        // A thread that is ending has none to take or to keep.
        let indices = INDICES.try_with(cell::Cell::take).unwrap_or_default();
        let mut counting =
            Counting { follower: Follower::new(self.clone()), hits: Hits::default(), indices };
        let result = run(Some(&mut counting));
        _ = INDICES.try_with(|indices| indices.set(counting.indices));
        add_run(counting.hits);
        result
    }
}

impl Observer for Counting {
    fn start(&mut self, code: &Cell) -> Option<Cell> {
        self.follower.start(code)
    }

    fn needs_source(&self) -> bool {
        true
    }

    fn before_step(&mut self, vm: &VmState<'_>) {
        let (Some(cell), hits) = (&self.follower.cell, &mut self.hits) else { return };
        let (mapped, range) = (cell.mapped(), vm.code.range());
        // An implicit return is no instruction, although one may start at its offset. At the end
        // of the cell it can be all that there is of a function.
        let (offset, is_implicit) = (range.offset_bits(), range.is_data_empty());
        if !mapped.function_starts.is_empty()
            && (!is_implicit || offset == vm.code.cell().bit_len())
        {
            for &(_, function) in mapped.functions_at(offset) {
                *hits.functions.entry((cell.program.clone(), function)).or_default() += 1;
            }
        }
        let (Some(index), false) = (mapped.index_at(offset), is_implicit) else { return };
        let Instruction { start, role, .. } = &mapped.instructions[index];
        // The map may list a few instructions as one, such as the three of a call by a large id.
        if offset != *start {
            return;
        }
        let id = cell.id_of(index);
        if id >= self.indices.len() {
            self.indices.append(&mut vec![0; id + 1]);
        }
        let place = &mut self.indices[id];
        if *place >= hits.instructions.len() || hits.instructions[*place].id != id {
            *place = hits.instructions.len();
            hits.instructions.push(Hit {
                id,
                position: cell.position(index),
                count: 0,
                ways: [0; 2],
            });
        }
        let hit = &mut hits.instructions[*place];
        hit.count += 1;
        if let Role::Choice(Choice { depth, is_negated, .. }) = *role
            && let Some(condition) =
                vm.stack.items.iter().nth_back(depth).and_then(|it| it.as_int())
        {
            hit.ways[usize::from((condition.bits() > 0) != is_negated)] += 1;
        }
    }

    fn after_step(&mut self, vm: &mut VmState<'_>, _: &Effects) {
        self.follower.follow_jump(vm);
    }
}
