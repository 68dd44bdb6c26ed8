//! Watches a run, and counts the instructions and functions that it reaches.

use super::{add_run, is_on};
use crate::{
    Effects, Observer,
    tracing::{
        follower::Follower,
        program::{Position, PositionId, Program, Programs},
        source_map::{Choice, Role},
    },
};
use func_core::Cell;
use rustc_hash::FxHashMap;
use std::{collections::hash_map::Entry, sync::Arc};
use tycho_vm::VmState;

/// What one run reached, and how often.
#[derive(Default)]
pub(super) struct Hits {
    /// In the order in which they were first reached.
    pub(super) instructions: Vec<Hit>,
    indices: FxHashMap<PositionId, usize>,
    pub(super) functions: FxHashMap<(Arc<Program>, usize), u64>,
}

pub(super) struct Hit {
    pub(super) position: Position,
    pub(super) count: u64,
    /// How often its condition was false, and how often true.
    pub(super) ways: [u64; 2],
}

struct Counting {
    follower: Follower,
    hits: Hits,
}

impl Programs {
    /// Calls `run` with the observer that counts coverage, if that is on.
    pub fn covering<T>(&self, run: impl FnOnce(Option<&mut dyn Observer>) -> T) -> T {
        if !is_on() {
            return run(None);
        }
        let mut counting =
            Counting { follower: Follower::new(self.clone()), hits: Hits::default() };
        let result = run(Some(&mut counting));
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
        let range = vm.code.range();
        // An implicit return is no instruction, although one may start at its offset. At the end
        // of the cell it can be all that there is of a function.
        let (offset, is_implicit) = (range.offset_bits(), range.is_data_empty());
        if !is_implicit || offset == vm.code.cell().bit_len() {
            for &(_, function) in cell.functions_at(offset) {
                *hits.functions.entry((cell.program.clone(), function)).or_default() += 1;
            }
        }
        let Some(position) = cell.position_at(offset).filter(|_| !is_implicit) else { return };
        let instruction = position.instruction();
        // The map may list a few instructions as one, such as the three of a call by a large id.
        if offset != instruction.start {
            return;
        }
        let role = instruction.role;
        let index = match hits.indices.entry(position.id()) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                hits.instructions.push(Hit { position, count: 0, ways: [0; 2] });
                *new.insert(hits.instructions.len() - 1)
            }
        };
        let hit = &mut hits.instructions[index];
        hit.count += 1;
        if let Role::Choice(Choice { depth, is_negated, .. }) = role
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
