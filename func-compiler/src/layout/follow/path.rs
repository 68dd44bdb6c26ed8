//! What has happened on the way to an operation, apart from the values that it left.
//!
//! A contract may be deployed with a short storage, which its first message completes:
//!
//! ```text
//! throw_if(100, ds~load_int(1));     ;; from here on, the path rests on a premise, and is tested
//! int id = ds~load_uint(64);         ;; its reach is now 65 bits
//! set_data(.. 97 bits ..);           ;; so this may be where the last 32 come into being
//! ```
//!
//! Each read and each save is noted with these facts, for `resolve::forms` to judge.

use super::{Follower, Visit, taint::Taint};
use crate::{
    layout::{
        EntryPoint,
        history::{Premise, Reach, Save, SaveId},
        trace::{Content, ReadId},
    },
    source::Span,
};

/// Where paths have met, this has the least reach, and all else that holds for any of them.
#[derive(Clone, Debug, Default)]
pub(super) struct Path {
    pub(super) premise: Option<Premise>,
    /// A branch or a check on a selector.
    pub(super) test: Option<Span>,
    pub(super) reach: Reach,
    /// A call that replaces the contract's code.
    pub(super) upgrade: Option<Span>,
    saves: Vec<SaveId>,
    /// The op that the scenario assumes has been tested for.
    pub(super) has_found_op: bool,
    /// The reads of a body before that.
    pub(super) held_back: Vec<ReadId>,
    /// The marker of the scenario's tail has been looked at.
    pub(super) has_asked_for_tail: bool,
}

/// A condition on stored data, under which an operation runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Guard {
    pub(super) span: Span,
    pub(super) taint: Taint,
}

impl Guard {
    /// The guard inside a branch at `span`, whose condition has this taint.
    pub(super) fn within(outer: Option<Self>, span: Span, taint: Taint) -> Option<Self> {
        match outer {
            Some(outer) => Some(Self { taint: outer.taint.or(taint), ..outer }),
            None => taint.is_stored().then_some(Self { span, taint }),
        }
    }
}

impl Path {
    /// Goes on along `later`, which starts where this ends.
    pub(super) fn extend(&mut self, later: &Self) {
        self.reach.raise(&later.reach);
        self.add_events(later);
    }

    /// Makes this stand for `other` too.
    pub(super) fn join(&mut self, other: &Self) {
        self.reach.lower(&other.reach);
        self.add_events(other);
    }

    fn add_events(&mut self, other: &Self) {
        self.premise = Premise::stronger(self.premise, other.premise);
        self.test = self.test.or(other.test);
        self.upgrade = self.upgrade.or(other.upgrade);
        self.has_found_op |= other.has_found_op;
        self.has_asked_for_tail |= other.has_asked_for_tail;
        if self.held_back != other.held_back {
            self.held_back.extend(&other.held_back);
            self.held_back.sort();
            self.held_back.dedup();
        }
        if self.saves != other.saves {
            self.saves.extend(&other.saves);
            self.saves.sort();
            self.saves.dedup();
        }
    }

    /// The steps that copying or joining it takes.
    pub(super) fn cost(&self) -> usize {
        (self.saves.len() + self.held_back.len()) / 8
    }
}

impl Visit<'_> {
    /// The way from the entry point, through the callers.
    pub(super) fn whole_path(&self) -> Path {
        let mut path = self.before.clone();
        path.extend(&self.path);
        path
    }

    pub(super) fn has_asked_for_tail(&self) -> bool {
        self.before.has_asked_for_tail || self.path.has_asked_for_tail
    }

    pub(super) fn premise(&self) -> Option<Premise> {
        Premise::stronger(self.before.premise, self.path.premise)
    }
}

impl Follower<'_> {
    /// Notes a branch on a condition with this taint.
    pub(super) fn test(&mut self, condition: Taint, span: Span, visit: &mut Visit<'_>) {
        if let Taint::Selector(selector) = condition {
            self.trace.selectors[selector.field].test.get_or_insert(span);
            visit.path.test.get_or_insert(span);
        }
    }

    /// Notes that the path goes on only for some values of a condition with this taint.
    pub(super) fn check(&mut self, condition: Taint, span: Span, visit: &mut Visit<'_>) {
        self.activity.may_throw = true;
        if let Taint::Selector(selector) = condition {
            self.test(condition, span, visit);
            let premise = Premise { span, is_upfront: selector.is_exact && visit.follows_opening };
            visit.path.premise = Premise::stronger(visit.path.premise, Some(premise));
        }
    }

    /// Notes that a run may end well after this path.
    pub(super) fn note_success(&mut self, path: &Path) {
        let evidence = &mut self.trace.evidence;
        evidence.is_handled |= path.has_found_op;
        evidence.takes_short_form |= path.has_asked_for_tail && evidence.short_walk.is_some();
    }

    /// Notes that the run may end here with success, as after a `return`, for some values of a
    /// condition with this taint.
    pub(super) fn quit(&mut self, condition: Taint, span: Span, visit: &mut Visit<'_>) {
        (self.activity.quits, self.trace.may_quit) = (true, true);
        if condition.is_stored() || visit.guard.is_some() {
            let premise = Some(Premise { span, is_upfront: false });
            visit.path.premise = Premise::stronger(visit.path.premise, premise);
        }
    }

    /// A `set_data`.
    pub(super) fn save(&mut self, content: Content, span: Span, visit: &mut Visit<'_>) {
        (self.activity.uses_storage, self.activity.saves) = (true, true);
        let Path { test, reach, upgrade, .. } = visit.whole_path();
        visit.path.saves.push(SaveId(self.trace.saves.len() as u32));
        let has_unseen_caller = matches!(self.entry, None | Some(EntryPoint::Method));
        self.trace.saves.push(Save { content, span, test, reach, upgrade, has_unseen_caller });
        self.spend(visit.path.cost());
    }

    /// The code is replaced when the run ends, so it gets the data that was saved earlier too.
    pub(super) fn upgrade(&mut self, span: Span, visit: &Visit<'_>) {
        (self.activity.sets_code, self.sets_code) = (true, true);
        self.trace.upgrade.get_or_insert(span);
        if self.entry.is_none() {
            self.trace.unseen_upgrade.get_or_insert(span);
        }
        self.spend(visit.path.saves.len());
        for &save in &visit.path.saves {
            self.trace.saves[save].upgrade.get_or_insert(span);
        }
    }
}
