//! Lets the last long arm of a chain of guards go on in the present cell, and jumps to the rest instead.
//!
//! ```text
//! if (op == 3) { A; return (); }      ->  if (op != 3) { throw(65535); }
//! throw(65535);                           A
//! ```
//!
//! The arm then costs no `PUSHCONT` or cell of its own, and can fill the room that the tests have left.

use crate::optimize::graph::{Operation, Region, RegionEnd};

pub(super) fn invert(body: &mut Region) {
    body.each_region_mut(&mut |region| {
        let last_guard = region.operations.iter().rposition(|it| it.guarded_arm().is_some());
        let Some(at) = last_guard.filter(|_| region.ending != RegionEnd::Yield) else { return };
        let operations = region.operations.split_off(at + 1);
        let mut rest = Region { operations, values: std::mem::take(&mut region.values), ..*region };
        exchange_if_longer(&mut region.operations[at], &mut rest);
        region.operations.append(&mut rest.operations);
        (region.ending, region.values, region.source) = (rest.ending, rest.values, rest.source);
    });
}

fn exchange_if_longer(guard: &mut Operation, rest: &mut Region) {
    let Some(arm) = guard.guarded_arm() else { return };
    let weight = |region: &Region| (region.may_leave(), region.size());
    if weight(&guard.regions[arm]) > weight(rest) {
        std::mem::swap(&mut guard.regions[arm], rest);
        guard.regions.swap(0, 1);
    }
}
