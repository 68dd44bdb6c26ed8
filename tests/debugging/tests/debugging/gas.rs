//! Gas by function and by line.

use super::{traces::order, *};
use func_runtime::{CellBuilder, debug::GasProfile};
use func_sandbox::{Chain, GasSummary, Trace, ton};

/// Checks that each view of the profile has all the gas.
#[track_caller]
pub(super) fn assert_adds_up(profile: &GasProfile, gas_used: u64) {
    let count = |line: &str| line.rsplit_once(' ').unwrap().1.parse::<u64>().unwrap();
    let sums: [u64; 4] = [
        profile.total(),
        profile.by_line().iter().map(|line| line.gas).sum(),
        profile.by_function().iter().map(|function| function.own).sum(),
        profile.folded().lines().map(count).sum(),
    ];
    assert_eq!(sums, [gas_used; 4]);
}

/// The figures follow from TVM's prices: 10 and 1 for each bit of an instruction, 5 for an implicit
/// return, and 100 for loading a cell.
#[test]
fn each_line_has_the_price_of_its_instructions() {
    let vm = vm("int square(int x) inline_ref {
            return x * x;
        }
        int main(int x) {
            return square(x) + 1;
        }");
    let profile = run_main(&vm, 3).unwrap().report().gas_profile();
    assert_eq!(
        profile.to_string(),
        "total    own  function
  190    149  contract: main
  186    186  contract: (dispatcher)
   41     41  contract: square

  gas  line
  186  contract: (dispatcher)
  149  case.fc:5  return square(x) + 1;
   41  case.fc:2  return x * x;
  376  in all"
    );
    assert_eq!(profile.folded(), "contract 186\ncontract;main 149\ncontract;main;square 41\n");
}

#[test]
fn a_trace_adds_up_whether_it_succeeds_throws_or_runs_out_of_gas() {
    for (op, amount) in [(1, 5), (1, 101), (2, 1), (2, 1 << 60), (4, 1), (6, 0)] {
        let trace = order(op, amount);
        assert_adds_up(&trace.gas_profile(), trace.gas_used());
    }
}

#[test]
fn a_child_vm_counts_for_the_line_that_runs_it() {
    let vm = vm("int child() asm \"0 INT <{ 1000 INT REPEAT:<{ NOP }> }>s PUSHSLICE 0 RUNVM\";
        int main() {
            return child();
        }");
    let outcome = run_main(&vm, 0).unwrap();
    let profile = outcome.report().gas_profile();
    assert_adds_up(&profile, outcome.gas_used);
    let dearest = profile.by_line()[0];
    assert!(dearest.frame.unwrap().line == 3 && dearest.gas > 23_000, "{profile}");
}

#[test]
fn endless_recursion_gives_few_stacks() {
    let vm =
        vm("int again(int x) { return again(x + 1) + 1; } int main(int x) { return again(x); }");
    let error = run_main(&vm.gas_limit(100_000), 0).unwrap_err();
    let Error::Exit { gas_used: Some(gas_used), .. } = error else { panic!("{error:?}") };
    let profile = error.report().gas_profile();
    assert_adds_up(&profile, gas_used);
    assert_eq!(profile.folded().lines().count(), 4);
}

#[test]
fn a_name_stays_one_frame_of_a_folded_stack() {
    let outcome = LocalVm::new(&covered::CODE, Cell::default()).run(covered::classify(8)).unwrap();
    let folded = outcome.report().gas_profile().folded();
    assert!(folded.contains("\ncovered;classify;odd,name\\u{3b}1 "), "{folded}");
}

#[test]
fn a_summary_suits_a_snapshot() {
    let traces = [order(2, 5), order(1, 101), order(2, 5)];
    let summary: GasSummary = traces.iter().map(Trace::gas_summary).sum();
    assert_eq!(summary.total(), traces.iter().map(Trace::gas_used).sum::<u64>());
    insta::assert_snapshot!(summary, @r"
         5  (user): bounced op 0x00000001
     1,234  shop: op 0x00000001, exit 402
    12,022  shop: op 0x00000002 (2 times)
    13,261  in all
    ");
}

#[test]
fn a_summary_has_no_addresses_or_account_names() {
    let mut chain = Chain::new();
    let bob = chain.user("bob");
    let elsewhere = chain.deploy(bob, &shop::CODE, CellBuilder::build_from(7u8).unwrap(), ton("3"));
    let trace =
        chain.send(bob, elsewhere, ton("2"), CellBuilder::build_from((2u32, 5u64)).unwrap());
    assert_eq!(trace.gas_summary().to_string(), order(2, 5).gas_summary().to_string());
}
