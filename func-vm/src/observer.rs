//! Watching a run step by step.

use tycho_types::cell::Cell;
use tycho_vm::{RcStackValue, VmError, VmState};

/// Is told of each step of a run. A run without observers does none of the work for them.
///
/// A step is one instruction, or the implicit `RET` or `JMPREF` that happens when
/// `vm.code.range().is_data_empty()`. The steps of a child VM (`RUNVM`) are shown too, while
/// `vm.parent` is set; `vm.gas` is then the child's own.
///
/// ```
/// use func_vm::{Machine, Observer, tycho_types::cell::CellBuilder, tycho_vm::VmState};
///
/// struct Offsets(Vec<u16>);
///
/// impl Observer for Offsets {
///     fn before_step(&mut self, vm: &VmState<'_>) {
///         self.0.push(vm.code.range().offset_bits());
///     }
/// }
///
/// let mut offsets = Offsets(Vec::new());
/// let code = CellBuilder::build_from(0x7273u16)?; // 2 PUSHINT, 3 PUSHINT
/// Machine::new(code).run(&mut [&mut offsets])?;
/// assert_eq!(offsets.0, [0, 8, 16]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[allow(unused_variables)]
pub trait Observer {
    /// A run starts with this code, or with a library cell that stands for it.
    ///
    /// To run other allocations of the same cells, return them. Code with another hash is ignored.
    fn start(&mut self, code: &Cell) -> Option<Cell> {
        None
    }

    /// Whether it only explains a run by its source. A mutant has none, so during mutation testing
    /// such an observer is shown the original code if that gives the same exit code.
    fn needs_source(&self) -> bool {
        false
    }

    /// A step is about to run. `vm.code` is its position.
    fn before_step(&mut self, vm: &VmState<'_>) {}

    /// TVM refused the step, and is about to raise an exception. A `THROW` does not come here.
    ///
    /// The stack is as the instruction left it, which is without the operands that it has read.
    fn step_failed(&mut self, vm: &VmState<'_>, error: &VmError) {}

    /// A step is over, and paid for. After an exception, `vm.code` is already the handler.
    ///
    /// To follow a value by its address, an observer may replace it with an equal one. It must change
    /// nothing else.
    fn after_step(&mut self, vm: &mut VmState<'_>, effects: &Effects) {}
}

/// What a step did that the machine's state does not readily show.
#[derive(Debug)]
#[non_exhaustive]
pub struct Effects {
    /// The exception that the step raised, whether or not a handler catches it.
    pub exception: Option<Exception>,
    /// The list of actions (register c5), if the step changed it. Its root is the newest action.
    pub actions: Option<Cell>,
}

/// An exception, raised by TVM or by a `THROW`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Exception {
    /// The exit code that it gives if nothing catches it.
    pub code: i32,
    /// The argument of `throw_arg`, or else 0. When the gas runs out, it is the gas that was used.
    pub argument: RcStackValue,
}
