//! Moves a return into the branch or the inlined function that comes right before it.
//!
//! The paths then need not agree on a stack, and an arm is jumped to rather than called.
//!
//! ```text
//! %2 = if %0 { yield 5 } else { B; yield %1 }     ->  if %0 { leave 5 }
//! leave %2                                            B
//!                                                     leave %1
//! ```
//!
//! An `if` with one arm that never goes on, and one that is blank, is called a *guard*.

use crate::{asm::value::Value, optimize::graph::*};

pub(super) fn straighten(region: &mut Region) {
    while let Some(mut last) = region.operations.pop() {
        let leaves = region.ending == RegionEnd::Leave;
        let substitute = |inner: &mut Region| {
            let own = |value: &Value| {
                last.outputs.iter().position(|it| it == value).map_or(*value, |it| inner.values[it])
            };
            (inner.values, inner.ending) =
                (region.values.iter().map(own).collect(), RegionEnd::Leave);
        };
        let goes_on = |arm: &Region| arm.ending == RegionEnd::Yield;
        let mut rest = match last.kind {
            OperationKind::Scope if leaves => {
                last.regions[0].each_leave_mut(&mut { substitute });
                last.regions.swap_remove(0)
            }
            OperationKind::If
                if (leaves && last.regions.iter().all(goes_on))
                    || !last.regions.iter().any(goes_on) =>
            {
                for arm in last.regions.iter_mut().filter(|arm| goes_on(arm)) {
                    substitute(arm);
                    arm.source = region.source;
                }
                last.outputs.clear();
                // The longer arm goes on in the present cell, unless it only leads to an exception.
                let weight = |arm: &Region| (arm.may_leave(), arm.size());
                let stays = usize::from(weight(&last.regions[1]) >= weight(&last.regions[0]));
                let rest = std::mem::take(&mut last.regions[stays]);
                region.operations.push(last);
                rest
            }
            _ => {
                region.operations.push(last);
                break;
            }
        };
        region.operations.append(&mut rest.operations);
        (region.ending, region.values, region.source) = (rest.ending, rest.values, rest.source);
    }
    region.operations.iter_mut().flat_map(|it| &mut it.regions).for_each(straighten);
}
