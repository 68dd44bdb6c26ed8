//! Lists of expressions: the elements of a tensor or tuple, and the arguments of a call.
//!
//! The value of a local is the variable itself, so a later element could overwrite it before the
//! list is used. Each such variable is therefore watched until the list is complete.

use super::{Lowering, NOTHING};
use crate::{
    arena::Run,
    check::{ExprId, ExprKind},
    diagnostic::{Diagnostic, Fallible, codes::generating as codes},
    ir::{Fault, Hazard, Op, OpKind},
    release::Behaviour,
    source::Span,
};

/// The bookkeeping of all lists that are being lowered, the innermost last.
#[derive(Default)]
pub(super) struct Lists {
    /// Calls that wait for an argument which is itself a call.
    pub(super) suspended: Vec<(ExprId, List)>,
    watches: Vec<Watch>,
    /// For lists that are evaluated out of order, where each element's values end.
    ends: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct List {
    elements: Run,
    /// The order of evaluation; empty for left to right.
    order: Run,
    /// How many elements have been lowered.
    done: usize,
    /// Where the list's values start on the value stack.
    pub(super) base: usize,
    /// Where the values of the next element will start.
    top: usize,
    first_watch: usize,
    /// The clock when the list was opened.
    opened: u32,
}

#[derive(Clone, Copy)]
struct Watch {
    /// Where the variable is on the value stack.
    position: usize,
    since: u32,
    element: ExprId,
    /// Under `allow-post-modification`, the operation that can become a copy.
    placeholder: usize,
}

impl Lowering<'_> {
    /// Lowers elements from left to right.
    pub(super) fn list(&mut self, elements: Run) -> Fallible<()> {
        let mut list = self.open_list(elements, NOTHING);
        while let Some(element) = self.next_element(&list) {
            self.expr(element)?;
            self.element_done(&mut list);
        }
        self.close_list(&list)
    }

    pub(super) fn open_list(&self, elements: Run, order: Run) -> List {
        let base = self.values.len();
        List {
            elements,
            order,
            done: 0,
            base,
            top: base,
            first_watch: self.lists.watches.len(),
            opened: self.clock,
        }
    }

    pub(super) fn next_element(&self, list: &List) -> Option<ExprId> {
        if list.done == list.elements.len() {
            return None;
        }
        let index = match list.order.is_empty() {
            true => list.done,
            false => self.program.orders.as_slice()[list.order.start as usize + list.done] as usize,
        };
        Some(self.program.lists.as_slice()[list.elements.start as usize + index])
    }

    pub(super) fn element_done(&mut self, list: &mut List) {
        while list.top < self.values.len() {
            if self.variables.all[self.values.as_slice()[list.top]].name.is_some()
                && let Some(element) = self.next_element(list)
            {
                let placeholder = self.ops.len();
                self.lists.watches.push(Watch {
                    position: list.top,
                    since: self.clock,
                    element,
                    placeholder,
                });
                // Even if it is never needed it keeps its block from being empty, which shows.
                if self.body.allow_post_modification {
                    let span = self.program.exprs[element].span;
                    self.ops.push(Op {
                        disabled: true,
                        ..Op::new(OpKind::Let, NOTHING, NOTHING, span)
                    });
                }
            }
            list.top += 1;
        }
        if !list.order.is_empty() {
            self.lists.ends.push(list.top);
        }
        list.done += 1;
    }

    /// Leaves the list's values on the value stack, in written order.
    pub(super) fn close_list(&mut self, list: &List) -> Fallible<()> {
        if self.clock != list.opened {
            for index in list.first_watch..self.lists.watches.len() {
                self.settle(self.lists.watches[index])?;
            }
        }
        self.lists.watches.truncate(list.first_watch);
        if !list.order.is_empty() {
            self.restore_written_order(list);
        }
        Ok(())
    }

    fn settle(&mut self, watch: Watch) -> Fallible<()> {
        let var = self.values[watch.position];
        let variable = self.variables.all[var];
        let (when, change) = variable.modified;
        let used = self.program.exprs[watch.element].span;
        if when <= watch.since {
        } else if self.body.allow_post_modification {
            let copy = self.variables.temporary(self.variables.ty(var), &self.program.types, used);
            self.ops[watch.placeholder] =
                Op::new(OpKind::Let, self.operands_of(var), self.operands_of(copy), used);
            self.values[watch.position] = copy;
        } else if self.release.has(Behaviour::UncheckedModification) {
            self.code.hazards.push(Hazard::new(Fault::ModifiedAfterUse, used).with_other(change));
        } else {
            let name = variable.name.map_or("_", |name| self.program.names.text(name));
            return Err(modified_after_use(name, used, change).into());
        }
        Ok(())
    }

    fn restore_written_order(&mut self, list: &List) {
        let order = list.order.of(&self.program.orders);
        let first_end = self.lists.ends.len() - order.len();
        let ends = &self.lists.ends[first_end..];
        for written in 0..order.len() {
            let turn = order.iter().position(|&index| usize::from(index) == written).unwrap_or(0);
            let start = if turn == 0 { list.base } else { ends[turn - 1] };
            self.values.extend_from_within(start..ends[turn]);
        }
        self.values.copy_within(list.top.., list.base);
        self.values.truncate(list.top);
        self.lists.ends.truncate(first_end);
    }

    /// An `asm` order counts stack entries, but is used on arguments whenever their numbers agree.
    /// That matters if some argument is not one entry wide, and two of them do something.
    pub(super) fn order_is_misread(&self, list: &List) -> bool {
        if list.order.is_empty() {
            return false;
        }
        let program = self.program;
        let mut arguments =
            list.elements.of(&program.lists).iter().map(|&argument| &program.exprs[argument]);
        arguments.clone().any(|argument| program.types.leaves(argument.ty) != 1)
            && !list.order.of(&program.orders).is_sorted()
            && arguments
                .by_ref()
                .filter(|argument| match argument.kind {
                    ExprKind::Call(call) => call.impure,
                    ExprKind::Modify(_)
                    | ExprKind::Assign { .. }
                    | ExprKind::IndirectCall { .. } => true,
                    _ => false,
                })
                .nth(1)
                .is_some()
    }
}

fn modified_after_use(name: &str, used: Span, change: Span) -> Diagnostic {
    let message =
        format!("`{name}` is changed after an earlier part of this expression has used it");
    Diagnostic::error(codes::MODIFIED_AFTER_USE, change, message)
        .with_label("changed here")
        .with_related(used, "evaluated earlier, and still waiting to be used")
        .with_help(
            "do the change in a statement of its own, or add `#pragma allow-post-modification;`",
        )
}
