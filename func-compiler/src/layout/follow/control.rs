//! Branches and loops: walks each way, and keeps what is true of all of them.

use super::{
    Completes, Follower, Visit,
    value::{Known, Tracked},
};
use crate::{
    ir::{Block, Op, OpKind, Slot},
    layout::{
        Reason,
        trace::{KnownInt, Obstacle},
    },
    source::Span,
};

/// The largest constant count for which a `repeat` is walked trip by trip.
const UNROLLED_TRIPS: i32 = 32;

const DEPENDS_ON_CONDITION: &str = "which fields are loaded depends on this condition";
const DEPENDS_ON_LOOP: &str = "which fields are loaded depends on this loop";

/// A place where paths meet.
#[derive(Clone, Copy)]
pub(super) struct Meeting {
    pub(super) span: Span,
    /// What to say if the paths leave a slice of the storage at different places.
    message: &'static str,
    /// Stored data chose the path, so such a difference is a branch in the layout even if nothing
    /// more is loaded.
    by_stored_data: bool,
}

impl Meeting {
    pub(super) fn of_returns(span: Span) -> Self {
        let message = "which fields are loaded depends on the `return` that is taken";
        Self { span, message, by_stored_data: false }
    }
}

impl<'a> Follower<'a> {
    pub(super) fn control(&mut self, op: &'a Op, visit: &mut Visit<'a>) -> Completes {
        let test = condition(op, visit);
        let blocks = op.kind.blocks();
        match (&op.kind, test.kind) {
            (OpKind::If(_), Known::Int(constant)) => {
                self.block(&blocks[usize::from(constant == KnownInt::Small(0))], visit)
            }
            (OpKind::If(_), _) => self.either(op, test.stored, visit),
            (OpKind::Try(_), _) => {
                visit.fill(op.outputs, Tracked::UNKNOWN);
                // A load in a try block may be meant to fail where the data is short.
                self.either(op, true, visit)
            }
            (OpKind::Repeat(_), Known::Int(KnownInt::Small(count @ ..=UNROLLED_TRIPS)))
                if !visit.in_loop =>
            {
                visit.in_loop = true;
                let completes = (0..count).all(|_| self.block(&blocks[0], visit));
                visit.in_loop = false;
                completes
            }
            _ => self.any_trips(op, visit),
        }
    }

    /// Walks both blocks of `op` from the same state.
    fn either(&mut self, op: &'a Op, by_stored_data: bool, visit: &mut Visit<'a>) -> Completes {
        let [first, second] = op.kind.blocks() else { return true };
        let (guard, doubtful, returns) = (visit.guard, visit.doubtful, visit.returns);
        let inner_guard = guard.or(by_stored_data.then_some(op.span));
        visit.doubtful |= visit.via.is_some() || visit.in_loop;
        let mut later_guard = guard;
        let mut walk = |this: &mut Self, block: &'a Block, visit: &mut Visit<'a>| {
            let mark = visit.slots.mark();
            visit.guard = inner_guard;
            let completes = this.block(block, visit);
            // What follows an early return runs only if that return's condition did not hold.
            if visit.returns != returns {
                later_guard = later_guard.or(visit.guard);
            }
            let changes = visit.slots.undo(mark);
            this.spend(changes.len());
            completes.then_some(changes)
        };
        let (first, second) = (walk(self, first, visit), walk(self, second, visit));
        visit.guard = later_guard;
        visit.doubtful &= doubtful || visit.returns != returns;
        match (first, second) {
            (None, None) => return false,
            (Some(only), None) | (None, Some(only)) => {
                only.into_iter().for_each(|(slot, value)| visit.slots.set(slot, value));
            }
            (Some(first), Some(second)) => {
                let meeting =
                    Meeting { span: op.span, message: DEPENDS_ON_CONDITION, by_stored_data };
                self.merge(&first, &second, meeting, visit);
            }
        }
        true
    }

    /// Applies what two paths have in common, given what each changed in the order of the slots.
    fn merge(
        &mut self,
        mut first: &[(Slot, Tracked)],
        mut second: &[(Slot, Tracked)],
        meeting: Meeting,
        visit: &mut Visit<'_>,
    ) {
        while let Some(slot) = first.first().into_iter().chain(second.first()).map(|it| it.0).min()
        {
            let take = |changes: &mut &[(Slot, Tracked)]| match **changes {
                [(changed, value), ..] if changed == slot => {
                    *changes = &changes[1..];
                    value
                }
                _ => visit.slots.get(slot),
            };
            let joined = self.join(take(&mut first), take(&mut second), meeting);
            visit.slots.set(slot, joined);
        }
    }

    /// Walks a loop until the state at its start stands for any number of trips.
    fn any_trips(&mut self, op: &'a Op, visit: &mut Visit<'a>) -> Completes {
        let (guard, returns) = (visit.guard, visit.returns);
        let in_loop = std::mem::replace(&mut visit.in_loop, true);
        visit.doubtful |= visit.via.is_some();
        let is_repeat = matches!(op.kind, OpKind::Repeat(_));
        let mut by_stored_data = is_repeat && condition(op, visit).stored;
        let mut is_first_trip = true;
        let completes = loop {
            let mark = visit.slots.mark();
            let mut completes = true;
            for (index, block) in op.kind.blocks().iter().enumerate() {
                // The first trip through an `until` or a `while` condition is no choice.
                if by_stored_data && (is_repeat || index == 1 || !is_first_trip) {
                    visit.guard = visit.guard.or(Some(op.span));
                }
                completes = completes && self.block(block, visit);
                by_stored_data |= !is_repeat && condition(op, visit).stored;
            }
            is_first_trip = false;
            let changes = visit.slots.undo(mark);
            visit.slots.unset(mark);
            let meeting = Meeting { span: op.span, message: DEPENDS_ON_LOOP, by_stored_data };
            let mut is_stable = true;
            for (slot, value) in changes.into_iter().filter(|_| completes) {
                let old = visit.slots.get(slot);
                if old.kind != Known::Unset {
                    let joined = self.join(old, value, meeting);
                    is_stable &= joined.kind == old.kind && joined.stored == old.stored;
                    visit.slots.set(slot, joined);
                }
            }
            if is_stable || self.steps_left == 0 {
                break completes;
            }
        };
        // A `while` is left just after its condition has been computed once more.
        let completes = match &op.kind {
            OpKind::While(control) => self.block(&control.blocks[0], visit),
            OpKind::Until(_) => completes,
            kind => !matches!(kind, OpKind::Forever(_)),
        };
        visit.in_loop = in_loop;
        if visit.returns == returns {
            visit.guard = guard;
        }
        completes
    }

    /// What is true of both values.
    pub(super) fn join(&mut self, a: Tracked, b: Tracked, meeting: Meeting) -> Tracked {
        let kind = match (a.kind, b.kind) {
            (first, second) if first == second => first,
            (Known::Unset, _) => return b,
            (_, Known::Unset) => return a,
            (Known::Builder(_), _) | (_, Known::Builder(_)) => {
                Known::Builder(self.join_builders(a.kind, b.kind, meeting.span))
            }
            (first, second) if first.opens_storage() || second.opens_storage() => {
                self.join_storage(a, b, meeting)
            }
            (Known::Built(_), _) | (_, Known::Built(_)) => {
                Known::Built(self.join_builders(a.kind, b.kind, meeting.span))
            }
            _ => match (self.form_of_slice(a), self.form_of_slice(b)) {
                (Some(first), Some(second)) if first == second => Known::Shaped(first),
                _ => Known::Unknown,
            },
        };
        let chosen_by_stored_data = meeting.by_stored_data && a.kind != b.kind;
        let stored = a.stored || b.stored || chosen_by_stored_data;
        Tracked { kind, name: a.name.filter(|_| a.name == b.name), stored }
    }

    /// For two different values, of which at least one leads into the storage.
    fn join_storage(&mut self, a: Tracked, b: Tracked, meeting: Meeting) -> Known {
        let Meeting { span, message, by_stored_data } = meeting;
        let obstacle = |cursor| Obstacle { cursor, reason: Reason::Branches, message, span };
        let both_are_cursors = matches!((a.kind, b.kind), (Known::Cursor(_), Known::Cursor(_)));
        let (earlier, cursor) = match (self.cursor_behind(a), self.cursor_behind(b)) {
            (Some(first), Some(second)) if first.cell != second.cell => {
                self.obstruct(obstacle(second));
                (a, first)
            }
            (Some(first), Some(second)) if second.at < first.at => (b, second),
            (Some(first), _) => (a, first),
            (None, Some(second)) => (b, second),
            (None, None) => return Known::Unknown,
        };
        // The root cell may be saved in one of two forms, which later code could not tell.
        let is_built = |value: Tracked| matches!(value.kind, Known::Built(_));
        if (by_stored_data && both_are_cursors) || is_built(a) || is_built(b) {
            self.obstruct(obstacle(cursor));
        }
        match earlier.kind {
            Known::Astray(_) => earlier.kind,
            _ => Known::Astray(self.postpone(obstacle(cursor))),
        }
    }
}

/// The condition or count of a control operation.
fn condition(op: &Op, visit: &Visit<'_>) -> Tracked {
    let input = visit.code.operands(op.inputs).first();
    input.map_or(Tracked::UNKNOWN, |operand| visit.slots.get(operand.slot))
}
