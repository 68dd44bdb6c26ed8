//! Runs a contract's get-methods and receivers on random values of its `Storage`.

use crate::{
    draw::{Draw, Fill, raw},
    loads::{Loads, Verdict, delivery, int},
};
use func_runtime::Cell;
use func_vm::{
    Machine,
    tycho_vm::{RcStackValue, SmcInfo, SmcInfoBase},
};

const ROUNDS: u64 = 20;

/// The stacks with which to start the contract: each get-method, and a few messages.
fn calls(methods: &[i32]) -> Vec<Vec<RcStackValue>> {
    let mut calls: Vec<Vec<_>> = Vec::new();
    for &id in methods {
        // A method leaves alone the arguments that it does not take.
        calls.push((0..8).map(|_| int(0)).chain([int(id.into())]).collect());
    }
    let mut op_four = [0; 128];
    op_four[3] = 4;
    for body in [raw(&[], 0), raw(&[0; 128], 1000), raw(&[0xff; 128], 1000), raw(&op_four, 1000)] {
        calls.extend([0, -1].map(|receiver| delivery(receiver, 0, &body)));
    }
    calls
}

/// Prints the verdict on one program. Gives the number of its fields if all are read rightly.
pub fn check(name: &str, code: Cell, methods: &[i32], fill: Fill) -> Option<usize> {
    let mut verdict = Verdict::default();
    for seed in 0..ROUNDS {
        let mut draw = Draw::new(seed, 0);
        let data = fill(&mut draw).unwrap();
        let mut loads = Loads::of(&data, &draw);
        for stack in calls(methods) {
            let mut machine = Machine::new(code.clone());
            (machine.data, machine.stack) = (data.clone(), stack);
            machine.environment = SmcInfoBase::new().require_ton_v4().build_c7();
            machine.run(&mut [&mut loads]).unwrap();
        }
        verdict.add(&draw, loads);
    }
    verdict.report(name)
}
