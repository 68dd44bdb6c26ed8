//! What is believed about every slot, in a form that lets a branch be explored and undone.
//!
//! Inside a branch, each assignment notes the slot's old belief on a *trail*. Leaving the branch plays
//! the trail back, and gives a [`Delta`] of what the branch changed. So states are never copied whole:
//! a branch costs what it assigns, not what the function declares.

use crate::{analysis::facts::Belief, ir::Slot};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Reach {
    Reachable,
    /// Just after a `return`, which forgets all facts. They are erased if anything follows.
    Returned,
    /// No path leads here, but operations still take effect and can raise errors.
    Unreachable,
}

/// A state, as its differences from the current one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Delta {
    /// Sorted by slot. No entry equals the current value.
    pub(super) changes: Vec<(Slot, Belief)>,
    pub(super) reach: Reach,
}

/// Where to undo to.
pub(super) struct Mark {
    trail: usize,
    reach: Reach,
}

pub(super) struct State {
    /// A temporary that lives within one block is written here directly, as it needs no undoing.
    pub(super) values: Vec<Belief>,
    pub(super) reach: Reach,
    trail: Vec<(Slot, Belief)>,
    open_marks: usize,
}

impl State {
    pub(super) fn new(slots: usize) -> Self {
        Self {
            values: vec![Belief::UNKNOWN; slots],
            reach: Reach::Reachable,
            trail: Vec::new(),
            open_marks: 0,
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, slot: Slot) -> Belief {
        self.values.as_slice()[slot.index()]
    }

    #[inline(always)]
    pub(super) fn set_temporary(&mut self, slot: Slot, value: Belief) {
        self.values.as_mut_slice()[slot.index()] = value;
    }

    pub(super) fn assign(&mut self, slot: Slot, value: Belief) {
        let place = &mut self.values.as_mut_slice()[slot.index()];
        if self.open_marks > 0 && *place != value {
            self.trail.push((slot, *place));
        }
        *place = value;
    }

    /// Erases the facts that a `return` has forgotten.
    pub(super) fn forget(&mut self, slots: usize) {
        (0..slots as u32).for_each(|slot| self.assign(Slot(slot), Belief::UNKNOWN));
        self.reach = Reach::Unreachable;
    }

    /// The current state itself.
    pub(super) fn here(&self) -> Delta {
        Delta { changes: Vec::new(), reach: self.reach }
    }

    pub(super) fn apply(&mut self, delta: &Delta) {
        for &(slot, value) in &delta.changes {
            self.assign(slot, value);
        }
        self.reach = delta.reach;
    }

    /// Moves to another state, until [`Self::leave`].
    pub(super) fn enter(&mut self, delta: &Delta) -> Mark {
        let mark = Mark { trail: self.trail.len(), reach: self.reach };
        self.open_marks += 1;
        self.apply(delta);
        mark
    }

    /// Goes back to the state at `mark`, and returns the one that was reached.
    pub(super) fn leave(&mut self, mark: Mark) -> Delta {
        let mut reached = self.here();
        self.open_marks -= 1;
        self.reach = mark.reach;
        if self.trail.len() == mark.trail {
            return reached;
        }
        if reached.reach != Reach::Returned {
            reached
                .changes
                .extend(self.trail[mark.trail..].iter().map(|&(slot, _)| (slot, self.get(slot))));
            reached.changes.sort_by_key(|&(slot, _)| slot);
            reached.changes.dedup_by_key(|&mut (slot, _)| slot);
        }
        for (slot, old) in self.trail.drain(mark.trail..).rev() {
            self.values[slot.index()] = old;
        }
        reached.changes.retain(|&(slot, value)| value != self.get(slot));
        reached
    }

    /// Combines two states slot by slot. The result is as reachable as the first.
    pub(super) fn merge(
        &self,
        first: &Delta,
        second: &Delta,
        mut combine: impl FnMut(Belief, Belief) -> Belief,
    ) -> Delta {
        let mut changes = Vec::new();
        let (mut left, mut right) = (first.changes.as_slice(), second.changes.as_slice());
        loop {
            let slot = match (left, right) {
                ([(a, _), ..], [(b, _), ..]) => *a.min(b),
                ([(slot, _), ..], []) | ([], [(slot, _), ..]) => *slot,
                ([], []) => return Delta { changes, reach: first.reach },
            };
            let current = self.get(slot);
            let take = |side: &mut &[(Slot, Belief)]| match **side {
                [(changed, value), ..] if changed == slot => {
                    *side = &side[1..];
                    value
                }
                _ => current,
            };
            let value = combine(take(&mut left), take(&mut right));
            if value != current {
                changes.push((slot, value));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::facts::{EVEN, NONNEG, ODD};

    fn branch(state: &mut State, writes: &[(u32, Belief)]) -> Delta {
        let mark = state.enter(&state.here());
        writes.iter().for_each(|&(slot, value)| state.assign(Slot(slot), value));
        state.leave(mark)
    }

    #[test]
    fn a_branch_is_undone_and_reports_its_net_changes() {
        let (even, odd) = (Belief::of(EVEN), Belief::of(ODD));
        let mut state = State::new(3);
        state.assign(Slot(0), even);
        let delta = branch(&mut state, &[(2, even), (0, odd), (2, odd), (0, even)]);
        assert_eq!(delta.changes, [(Slot(2), odd)]);
        assert_eq!([state.get(Slot(0)), state.get(Slot(2))], [even, Belief::UNKNOWN]);
    }

    #[test]
    fn merging_fills_in_what_a_side_left_alone() {
        let mut state = State::new(2);
        state.assign(Slot(0), Belief::of(EVEN | NONNEG));
        let first = branch(&mut state, &[(0, Belief::of(ODD | NONNEG))]);
        let second = branch(&mut state, &[(1, Belief::of(ODD))]);
        assert_eq!(
            state.merge(&first, &second, Belief::join).changes,
            [(Slot(0), Belief::of(NONNEG))]
        );
    }
}
