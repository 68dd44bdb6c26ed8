//! The gas of a run, point by point.

use super::{
    calls::{CallTree, Point},
    program::Position,
};
use func_core::debug::GasProfile;
use rustc_hash::FxHashMap;

/// The points of a run in order, each with the gas that was spent there.
#[derive(Default)]
pub(super) struct GasLog {
    stays: Vec<(Option<Point>, u64)>,
    consumed: u64,
}

impl GasLog {
    pub(super) fn move_to(&mut self, point: &Option<Point>) {
        if self.stays.last().is_none_or(|(last, _)| last != point) {
            self.stays.push((point.clone(), 0));
        }
    }

    pub(super) fn read_meter(&mut self, consumed: u64) {
        if let Some((_, gas)) = self.stays.last_mut() {
            *gas += consumed.saturating_sub(self.consumed);
        }
        self.consumed = self.consumed.max(consumed);
    }

    /// Makes the sum equal what was charged. Gas beyond the limit is not paid for, and the
    /// configuration can fix the price of some code whatever it does.
    pub(super) fn settle(&mut self, charged: Option<u64>) {
        let mut left = charged.unwrap_or(self.consumed);
        for (_, gas) in &mut self.stays {
            *gas = left.min(*gas);
            left -= *gas;
        }
        self.stays.push((None, left));
    }

    pub(super) fn profile(&self, contract: Option<&'static str>, calls: &CallTree) -> GasProfile {
        // The calls that lead to each call, and then itself. One that recurs goes back to its first
        // use, or else a deep recursion would make as many stacks as it has levels.
        let mut paths: Vec<Vec<&Position>> = Vec::new();
        for call in &calls.0 {
            let outer = call.caller.map_or(&[][..], |caller| &paths[caller]);
            let outer = outer.iter().copied().take_while(|&position| *position != call.position);
            paths.push(outer.chain([&call.position]).collect());
        }
        let mut by_point = FxHashMap::<_, u64>::default();
        for (point, gas) in self.stays.iter().filter(|(_, gas)| *gas > 0) {
            let point = point.as_ref();
            let callers = point.and_then(|it| it.caller).map_or(&[][..], |caller| &paths[caller]);
            *by_point.entry((callers, point.map(|it| &it.position))).or_default() += gas;
        }
        let mut profile = GasProfile::default();
        for ((callers, position), gas) in by_point {
            let positions = position.into_iter().chain(callers.iter().rev().copied());
            let mut frames = Vec::from_iter(positions.flat_map(Position::frames));
            frames.reverse();
            profile.add(contract, frames, gas);
        }
        profile
    }
}
