//! Tells an uncaught `throw(0)` or `throw(1)` from a return, which has the same exit code.

use std::{cell::Cell, fmt, rc::Rc};
use tycho_types::{
    cell::{CellBuilder, CellContext, Store},
    error::Error as CellError,
};
use tycho_vm::{Cont, ExcQuitCont, RcCont, StackValue, VmResult, VmState};

/// TVM's outermost exception handler, which ends the run. This one also notes that it was reached.
#[derive(Clone, Debug, Default)]
pub(super) struct LastHandler {
    reached: Rc<Cell<bool>>,
}

impl LastHandler {
    /// Puts a new handler into register c2 of a machine that has not started.
    pub(super) fn install(vm: &mut VmState<'_>) -> Self {
        let handler = Self::default();
        vm.cr.c[2] = Some(RcCont::from(handler.clone()));
        handler
    }

    pub(super) fn was_reached(&self) -> bool {
        self.reached.get()
    }
}

impl Cont for LastHandler {
    fn rc_into_dyn(self: Rc<Self>) -> Rc<dyn StackValue> {
        self
    }

    fn as_stack_value(&self) -> &dyn StackValue {
        self
    }

    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Cont::fmt(&ExcQuitCont, f)
    }

    fn jump(self: Rc<Self>, vm: &mut VmState<'_>, exit_code: &mut i32) -> VmResult<Option<RcCont>> {
        self.reached.set(true);
        Rc::new(ExcQuitCont).jump(vm, exit_code)
    }
}

impl Store for LastHandler {
    fn store_into(&self, to: &mut CellBuilder, context: &dyn CellContext) -> Result<(), CellError> {
        ExcQuitCont.store_into(to, context)
    }
}
