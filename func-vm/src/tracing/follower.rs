//! Knows which occurrence of which program's cell a run is in.

use super::program::{CodeCell, Programs, address_of};
use func_core::Cell;
use tycho_vm::{OwnedCellSlice, VmState};

#[derive(Default)]
pub(super) struct Follower {
    programs: Programs,
    /// The cell that is running.
    running: Cell,
    /// Which one that is, if it has a source.
    pub(super) cell: Option<CodeCell>,
}

impl Follower {
    pub(super) fn new(programs: Programs) -> Self {
        Self { programs, ..Self::default() }
    }

    /// Gives the copy of the code whose cells we can tell apart, which must run in its place.
    pub(super) fn start(&mut self, code: &Cell) -> Option<Cell> {
        let program = self.programs.with_hash_of(code)?;
        (self.running, self.cell) = (program.root.clone(), program.find(&program.root));
        Some(program.root.clone())
    }

    /// Catches up with a step. Known code that a contract reaches by itself, through a library cell or
    /// `set_c3`, is exchanged for the copy too.
    pub(super) fn follow_jump(&mut self, vm: &mut VmState<'_>) {
        if address_of(vm.code.cell()) == address_of(&self.running) {
            return;
        }
        let in_same_program = self.cell.as_ref().and_then(|it| it.program.find(vm.code.cell()));
        self.cell = in_same_program.or_else(|| self.programs.find(vm.code.cell()));
        if self.cell.is_none()
            && let Some(program) = self.programs.with_hash_of(vm.code.cell())
        {
            vm.code = OwnedCellSlice::from((vm.code.range(), program.root.clone()));
            self.cell = program.find(&program.root);
        }
        self.running = vm.code.cell().clone();
    }
}
