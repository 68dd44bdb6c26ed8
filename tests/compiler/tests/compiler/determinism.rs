//! Compilations share no state.

use func_compiler::Release;
use func_compiler_tests::{Case, cases, compile, rendered, topics};
use std::thread;

fn outcome(case: &Case) -> (Option<(Vec<u8>, String)>, String) {
    let compilation = compile(case.source.as_str(), Release::LATEST);
    let code = compilation.contract.as_ref().map(|it| (it.boc().to_vec(), it.fift()));
    (code, rendered(&compilation))
}

#[test]
fn threads_and_order_change_nothing() {
    let mut sample: Vec<_> = topics().iter().flat_map(|topic| cases(topic)).step_by(10).collect();
    sample.extend(cases("programs"));
    let mut alone: Vec<_> = sample.iter().map(|case| (case, outcome(case))).collect();
    assert!(alone.iter().any(|(_, (code, _))| code.is_some()));
    thread::scope(|scope| {
        for seed in 0..4 {
            fastrand::Rng::with_seed(seed).shuffle(&mut alone);
            let shuffled = alone.clone();
            scope.spawn(move || {
                for (case, expected) in shuffled {
                    assert_eq!(outcome(case), expected, "for {}", case.name);
                }
            });
        }
    });
}
