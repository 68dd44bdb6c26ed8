//! Code whose paths meet again: an `if` that goes on, and an inlined function that returns early.

use super::{
    Exit, Goal, KEEP_RETURN, Scheduled, Scheduler,
    attempt::KEEP_HANDLER,
    conform::{conform, filled, target_near},
    moves::Shuffle,
    without_top_junk,
};
use crate::{
    asm::value::Value,
    optimize::{
        code::{Construct, Fragment, FragmentKind, Odds},
        graph::*,
        odds::Chance,
    },
};

/// What a second arm costs beyond its instructions: a `PUSHCONT` and a return.
const ARM_GAS: u32 = 23;
/// What each entry of the stack is expected to cost later, where arms meet.
const ENTRY_GAS: u32 = 3;
/// With how many stacks a wide search lets two arms meet.
const MEETINGS_KEPT: usize = 3;

/// Two arms that end with the same stack.
pub(super) struct Meeting {
    pub(super) arms: [Scheduled; 2],
    pub(super) stack: Vec<Value>,
}

impl<'g> Scheduler<'g> {
    pub(super) fn branch(
        &mut self,
        operation: &'g Operation,
        stack: Vec<Value>,
        keep: &[Value],
        exit: Exit<'_>,
    ) -> Option<Vec<Scheduled>> {
        let chance = self.chance(operation);
        let outcome = |Meeting { arms, stack }| {
            let has_two_arms = arms.iter().all(|arm| !arm.code.is_empty());
            let gas =
                chance.between([arms[0].gas, arms[1].gas]) + ARM_GAS * u32::from(has_two_arms);
            Scheduled {
                code: vec![two_way(arms.map(|arm| arm.code).into(), chance, operation.source)],
                stack,
                gas,
            }
        };
        Some(
            self.meet(operation, [stack.clone(), stack], keep, exit)?
                .into_iter()
                .map(outcome)
                .collect(),
        )
    }

    /// The best ways for two regions that start with these stacks to end with one, which is near to
    /// that of either.
    pub(super) fn meet(
        &mut self,
        operation: &'g Operation,
        starts: [Vec<Value>; 2],
        keep: &[Value],
        exit: Exit<'_>,
    ) -> Option<Vec<Meeting>> {
        let [then, otherwise] = [0, 1].map(|arm| {
            self.region(&operation.regions[arm], starts[arm].clone(), keep, exit, Goal::Anywhere)
        });
        let arms = [then?, otherwise?];
        let handed =
            |arm: usize| (operation.regions[arm].values.as_slice(), operation.outputs.as_slice());
        let goes_on = [0, 1].map(|arm| operation.regions[arm].ending == RegionEnd::Yield);
        if goes_on == [false; 2] {
            return Some(vec![Meeting { arms, stack: Vec::new() }]);
        }
        let lowest = arms[0].stack.len().min(arms[1].stack.len());
        let mut targets = Vec::new();
        for (arm, height) in
            [(0, usize::MAX), (1, usize::MAX), (0, lowest), (1, lowest), (0, 0), (1, 0)]
        {
            let target = target_near(&arms[arm].stack, keep, handed(arm), height);
            if goes_on[arm] && !targets.contains(&target) {
                targets.push(target);
            }
        }
        let mut options = Vec::new();
        for target in targets {
            let [first, second] = [0, 1].map(|arm| match goes_on[arm] {
                true => {
                    conform(&arms[arm].stack, &filled(&target, handed(arm)), &mut self.peephole)
                }
                false => Some(Shuffle::default()),
            });
            let ends = [first?, second?];
            let has_two_arms =
                (0..2).all(|arm| !arms[arm].code.is_empty() || !ends[arm].moves.is_empty());
            let gas = self.chance(operation).between([2 * ends[0].gas, 2 * ends[1].gas])
                + 2 * ARM_GAS * u32::from(has_two_arms)
                + ENTRY_GAS * target.len() as u32;
            options.push((gas, target, ends));
        }
        options.sort_by_key(|option| option.0);
        options.truncate(if self.is_wide { MEETINGS_KEPT } else { 1 });

        let mut meetings = Vec::new();
        for (_, target, ends) in options {
            let mut arms = arms.clone();
            for (arm, region) in operation.regions.iter().enumerate() {
                arms[arm].add_moves(&ends[arm], operation.source);
                // Now that the target is known, a short arm may find a better way to it.
                let is_plain = region.operations.iter().all(|it| it.regions.is_empty());
                if is_plain && ends[arm].gas > 0 && !region.operations.is_empty() {
                    let wanted = filled(&target, handed(arm));
                    let goal = Goal::Exactly(&wanted);
                    arms[arm] = self.region(region, starts[arm].clone(), keep, exit, goal)?;
                }
            }
            meetings.push(Meeting { arms, stack: target });
        }
        Some(meetings)
    }

    pub(super) fn scope(
        &mut self,
        operation: &'g Operation,
        stack: Vec<Value>,
        keep: &[Value],
    ) -> Option<Scheduled> {
        let mut target = without_top_junk(target_near(&stack, keep, (&[], &[]), usize::MAX));
        target.extend(&operation.outputs);
        let exit = Exit {
            target: Some((&target, &operation.outputs)),
            keep,
            is_tail: true,
            has_alt: false,
        };
        let Scheduled { mut code, gas, .. } =
            self.region(&operation.regions[0], stack, &[], exit, Goal::Anywhere)?;
        // Up to its first return the code needs no block. That return and the rest become two arms.
        let is_return = |fragment: &Fragment| {
            fragment.is(KEEP_RETURN)
                || fragment.is(KEEP_HANDLER)
                || matches!(
                    fragment.kind,
                    FragmentKind::Nested(
                        Construct::Jump { odds: Odds::Slight | Odds::Fair | Odds::Good, .. },
                        _
                    )
                )
        };
        let mut rest = code.split_off(code.iter().position(is_return).unwrap_or(0));
        match rest.first_mut() {
            Some(Fragment {
                kind: FragmentKind::Nested(Construct::Jump { when, bit: None, .. }, arms),
                source,
                ..
            }) => {
                let (when, source, mut arms) = (*when, *source, std::mem::take(arms));
                arms.insert(usize::from(when), rest.split_off(1));
                code.push(two_way(arms, Chance::EVEN, source));
            }
            _ => code.push(Fragment::nested(Construct::Execute, vec![rest], operation.source)),
        }
        Some(Scheduled { code, stack: target, gas })
    }
}

/// The branch that calls the first arm for a nonzero condition, and else the second.
fn two_way(mut arms: Vec<Vec<Fragment>>, chance: Chance, source: Provenance) -> Fragment {
    let construct = match arms.iter().rposition(Vec::is_empty) {
        Some(empty) => {
            arms.remove(empty);
            Construct::If(empty == 1, chance.of_being(empty == 1))
        }
        None => Construct::IfElse(chance),
    };
    Fragment::nested(construct, arms, source)
}
