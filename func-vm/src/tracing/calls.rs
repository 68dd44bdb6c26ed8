//! The calls that are under way during a run.
//!
//! TVM keeps no call stack that could be read, so we keep our own. A call begins at an instruction
//! that the map marks as one. It ends when control arrives just after that instruction, or when an
//! exception goes to a handler that was installed before the call began. Inlined calls are not
//! here, since the map has them.

use super::program::{Position, address_of};
use func_core::debug::Frame;
use rustc_hash::FxHashMap;
use std::iter;
use tycho_vm::{RcCont, SafeRc, VmState};

/// An instruction, and the calls through which it was reached.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Point {
    pub(super) position: Position,
    /// The innermost call, as an index into the [`CallTree`].
    pub(super) caller: Option<usize>,
}

/// Each distinct point at which a call was made. Callers come before their callees.
#[derive(Default)]
pub(super) struct CallTree(pub(super) Vec<Point>);

impl CallTree {
    /// Innermost first.
    pub(super) fn frames(&self, point: Option<&Point>) -> Vec<Frame> {
        let points = iter::successors(point, |point| Some(&self.0[point.caller?]));
        points.flat_map(|point| point.position.frames()).collect()
    }
}

#[derive(Default)]
pub(super) struct CallStack {
    pub(super) tree: CallTree,
    indices: FxHashMap<Point, usize>,
    /// Each call that is under way, and where it returns to.
    active: Vec<(usize, Rest)>,
    /// Each exception handler that is installed, and how many calls were under way by then.
    handlers: Vec<(RcCont, usize)>,
}

/// The code that is still to run in a continuation: a cell's address, and a range of its bits.
///
/// The end matters. A block that ends with a call has the same offset after it as the `IF` that
/// runs the block, and a recursive call passes that `IF` again.
type Rest = (usize, u16, u16);

fn rest_of(vm: &VmState<'_>, offset: u16) -> Rest {
    let range = vm.code.range();
    (address_of(vm.code.cell()), offset, range.offset_bits() + range.size_bits())
}

impl CallStack {
    /// Catches up with the last step. If that returned from a call, gives the point of the call.
    pub(super) fn arrive(&mut self, vm: &VmState<'_>) -> Option<Point> {
        let here = rest_of(vm, vm.code.range().offset_bits());
        let returned = self.active.pop_if(|(_, back)| *back == here);
        if let Some(handler) = &vm.cr.c[2] {
            match self.handlers.iter().rposition(|(known, _)| SafeRc::ptr_eq(known, handler)) {
                Some(index) => self.handlers.truncate(index + 1),
                None => self.handlers.push((handler.clone(), self.active.len())),
            }
        }
        returned.map(|(call, _)| self.tree.0[call].clone())
    }

    pub(super) fn point_at(&self, position: Position) -> Point {
        Point { position, caller: self.active.last().map(|&(call, _)| call) }
    }

    /// Begins the call that the machine is about to make.
    pub(super) fn enter(&mut self, vm: &VmState<'_>, point: &Point) {
        let call = *self.indices.entry(point.clone()).or_insert_with(|| {
            self.tree.0.push(point.clone());
            self.tree.0.len() - 1
        });
        self.active.push((call, rest_of(vm, point.position.instruction().end)));
    }

    /// Ends the calls that the last step's exception left.
    pub(super) fn unwind(&mut self) {
        self.active.truncate(self.handlers.last().map_or(0, |&(_, depth)| depth));
    }
}
