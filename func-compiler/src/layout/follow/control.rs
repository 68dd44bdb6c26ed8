//! Branches and loops: walks each way, and keeps what is true of all of them.

use super::{
    Completes, Follower, Visit,
    optional::ReadByHand,
    path::Guard,
    taint::Taint,
    value::{Known, Tracked, UntrackedPart, Vicinity},
};
use crate::{
    ir::{Block, Op, OpKind, Slot},
    layout::{
        Reason,
        sizes::Sizes,
        trace::{Cursor, KnownInt, Obstacle, ReadId},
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
    /// What chose the path. If stored data did, such a difference is a branch in the layout even if
    /// nothing more is loaded.
    choice: Taint,
    maybe: Option<ReadByHand>,
}

impl Meeting {
    pub(super) fn of_returns(span: Span) -> Self {
        let message = "which fields are loaded depends on the `return` that is taken";
        Self { span, message, choice: Taint::None, maybe: None }
    }
}

impl<'a> Follower<'a> {
    pub(super) fn control(&mut self, op: &'a Op, visit: &mut Visit<'a>) -> Completes {
        let mut test = condition(op, visit);
        if let OpKind::If(_) = op.kind {
            test = self.as_condition(test);
        }
        let blocks = op.kind.blocks();
        match (&op.kind, test.kind) {
            (OpKind::If(_), Known::Int(constant)) => {
                self.chosen_branch(&blocks[usize::from(constant == KnownInt::Small(0))], visit)
            }
            (OpKind::If(_), _) => {
                self.dispatch.is_due = false;
                self.either(op, test.taint, visit)
            }
            (OpKind::Try(_), _) => {
                visit.fill(op.outputs, Tracked::UNKNOWN);
                // A load in a try block may be meant to fail where the data is short.
                self.either(op, Taint::Stored, visit)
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
    fn either(&mut self, op: &'a Op, choice: Taint, visit: &mut Visit<'a>) -> Completes {
        let [first, second] = op.kind.blocks() else { return true };
        let Visit { guard, doubtful, returns, follows_opening, .. } = *visit;
        let inner_guard = Guard::within(guard, op.span, choice);
        visit.doubtful |= visit.via.is_some() || visit.in_loop;
        self.test(choice, op.span, visit);
        let mut later_guard = guard;
        let mut walk = |this: &mut Self, block: &'a Block, visit: &mut Visit<'a>| {
            let mark = visit.slots.mark();
            (visit.guard, visit.follows_opening) = (inner_guard, false);
            let completes = this.block(block, visit);
            // What follows an early return runs only if that return's condition did not hold.
            if let Some(last) = visit.guard.filter(|_| visit.returns != returns) {
                later_guard = Guard::within(later_guard, last.span, last.taint).or(Some(last));
            }
            let changes = visit.slots.undo(mark);
            this.spend(changes.len() + visit.path.cost());
            completes.then_some(changes)
        };
        let start = visit.path.clone();
        let loaded_before = std::mem::take(&mut self.activity.loads);
        let (tested, first_read) = (condition(op, visit).kind, self.trace.reads.len());
        let quit_before = std::mem::take(&mut self.activity.quits);
        let first = walk(self, first, visit);
        let second_read = self.trace.reads.len();
        let first_path = std::mem::replace(&mut visit.path, start);
        if self.activity.loads && matches!(op.kind, OpKind::Try(_)) {
            self.trace.caught_load.get_or_insert(op.span);
            visit.path.test.get_or_insert(op.span);
        }
        self.activity.loads |= loaded_before;
        let second = walk(self, second, visit);
        let has_quit = self.activity.quits;
        self.activity.quits |= quit_before;
        let has_returned = visit.returns != returns;
        visit.guard = later_guard;
        visit.follows_opening = follows_opening && !has_returned;
        visit.doubtful &= doubtful || has_returned;
        let only = match (first, second) {
            (None, None) => return false,
            (Some(first), Some(second)) => {
                visit.path.join(&first_path);
                let has_one_read = [second_read, self.trace.reads.len()] == [first_read + 1; 2];
                let maybe = (has_one_read && !has_returned && self.follows_body())
                    .then(|| self.read_by_hand(tested, ReadId(first_read as u32)))
                    .flatten();
                let meeting =
                    Meeting { span: op.span, message: DEPENDS_ON_CONDITION, choice, maybe };
                self.merge(&first, &second, meeting, visit);
                return true;
            }
            (Some(only), None) => {
                visit.path = first_path;
                only
            }
            (None, Some(only)) => only,
        };
        only.into_iter().for_each(|(slot, value)| visit.slots.set(slot, value));
        if !has_returned {
            self.check(choice, op.span, visit);
        }
        if has_quit {
            self.quit(choice, op.span, visit);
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
        let Visit { guard, returns, follows_opening, .. } = *visit;
        let start = visit.path.clone();
        let in_loop = std::mem::replace(&mut visit.in_loop, true);
        visit.doubtful |= visit.via.is_some();
        let is_repeat = matches!(op.kind, OpKind::Repeat(_));
        let mut choice = if is_repeat { condition(op, visit).taint } else { Taint::None };
        let mut is_first_trip = true;
        let completes = loop {
            let mark = visit.slots.mark();
            let (mut completes, choice_before) = (true, choice);
            for (index, block) in op.kind.blocks().iter().enumerate() {
                // The first trip through an `until` or a `while` condition is no choice.
                if is_repeat || index == 1 || !is_first_trip {
                    visit.guard = Guard::within(visit.guard, op.span, choice);
                    self.test(choice, op.span, visit);
                }
                visit.follows_opening = false;
                completes = completes && self.block(block, visit);
                if !is_repeat {
                    choice = choice.or(condition(op, visit).taint);
                }
            }
            is_first_trip = false;
            let changes = visit.slots.undo(mark);
            visit.slots.unset(mark);
            let meeting = Meeting { span: op.span, message: DEPENDS_ON_LOOP, choice, maybe: None };
            // A further trip runs under the condition that this one computed.
            let mut is_stable = !choice.exceeds(choice_before);
            for (slot, value) in changes.into_iter().filter(|_| completes) {
                let old = visit.slots.get(slot);
                if old.kind != Known::Unset {
                    let joined = self.join(old, value, meeting);
                    is_stable &= joined.kind == old.kind && !joined.taint.exceeds(old.taint);
                    visit.slots.set(slot, joined);
                }
            }
            if is_stable || self.steps_left == 0 {
                break completes;
            }
        };
        visit.follows_opening = follows_opening && visit.returns == returns;
        if !matches!(op.kind, OpKind::Until(_)) {
            visit.path.join(&start);
        }
        if !completes && visit.returns == returns {
            self.check(choice, op.span, visit);
        }
        if visit.returns == returns {
            visit.guard = guard;
        }
        // A `while` is left just after its condition has been computed once more.
        let completes = match &op.kind {
            OpKind::While(control) => self.block(&control.blocks[0], visit),
            OpKind::Until(_) => completes,
            kind => !matches!(kind, OpKind::Forever(_)),
        };
        visit.in_loop = in_loop;
        completes
    }

    /// What is true of both values.
    pub(super) fn join(&mut self, a: Tracked, b: Tracked, meeting: Meeting) -> Tracked {
        if let Some(kind) = meeting.maybe.and_then(|it| self.join_by_hand(it, a.kind, b.kind)) {
            return Tracked { kind, ..a };
        }
        let kind = match (a.kind, b.kind) {
            (first, second) if first == second => first,
            (Known::Unset, _) => return b,
            (_, Known::Unset) => return a,
            // To find too many ops does no harm, since each is then followed by itself.
            (op @ Known::Op(_), other) | (other, op @ Known::Op(_))
                if self.looks_for_ops() && !other.opens_storage() =>
            {
                op
            }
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
                _ => {
                    Sizes::either(self.sizes(a), self.sizes(b)).map_or(Known::Unknown, Known::Sized)
                }
            },
        };
        let mut taint = a.taint.or(b.taint);
        if a.kind != b.kind
            || matches!(kind, Known::Unknown | Known::Literal | Known::Shaped(_) | Known::Sized(_))
        {
            taint = taint.or(meeting.choice.narrowed()).inexact();
        }
        Tracked { kind, name: a.name.filter(|_| a.name == b.name), taint }
    }

    /// For two different values, of which at least one leads into the storage.
    fn join_storage(&mut self, a: Tracked, b: Tracked, meeting: Meeting) -> Known {
        let Meeting { span, message, choice, .. } = meeting;
        let obstacle = |cursor| Obstacle { cursor, reason: Reason::Branches, message, span };
        let both_are_cursors = matches!((a.kind, b.kind), (Known::Cursor(_), Known::Cursor(_)));
        let mut vicinity = self.vicinity(a).max(self.vicinity(b));
        let cursor = match (self.cursor_behind(a), self.cursor_behind(b)) {
            (Some(first), Some(second)) if first == second => first,
            (Some(first), Some(second)) if first.cell != second.cell => {
                self.obstruct(obstacle(second));
                vicinity = Vicinity::Anywhere;
                first
            }
            (Some(first), Some(second)) => {
                vicinity = Vicinity::Anywhere;
                Cursor { at: first.at.earlier(second.at), ..first }
            }
            (Some(only), None) | (None, Some(only)) => only,
            (None, None) => return Known::Unknown,
        };
        // The root cell may be saved in one of two forms, which later code could not tell.
        let is_built = |value: Tracked| matches!(value.kind, Known::Built(_));
        if (choice.is_stored() && both_are_cursors) || is_built(a) || is_built(b) {
            self.obstruct(obstacle(cursor));
        }
        // Loops end because a value that already stands for both is kept.
        let stands_for_both = |value: &Tracked| {
            matches!(value.kind, Known::Untracked(_))
                && (self.cursor_behind(*value), self.vicinity(*value)) == (Some(cursor), vicinity)
        };
        match [a, b].into_iter().find(stands_for_both) {
            Some(value) => value.kind,
            None => Known::Untracked(
                self.add_untracked(UntrackedPart { obstacle: obstacle(cursor), vicinity }),
            ),
        }
    }
}

/// The condition or count of a control operation.
fn condition(op: &Op, visit: &Visit<'_>) -> Tracked {
    let input = visit.code.operands(op.inputs).first();
    input.map_or(Tracked::UNKNOWN, |operand| visit.slots.get(operand.slot))
}
