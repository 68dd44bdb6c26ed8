//! The option `optimize`, and the sandbox's comparison of its code with the default build.

use func_runtime::{Address, Cell, CellBuilder, Code};
use func_sandbox::{Chain, Config, ton};

func_macros::include_contract!(mod plain = "contracts/tally.fc");
func_macros::include_contract!(#[func(optimize = 1)] mod cheap = "contracts/tally.fc");

fn deployed(code: impl func_sandbox::ContractCode) -> (Chain, Address, Address) {
    let mut chain = Chain::new();
    let alice = chain.user("alice");
    let tally = chain.deploy(alice, code, CellBuilder::build_from(0u32).unwrap(), ton("1"));
    (chain, alice, tally)
}

fn any_body() -> Cell {
    CellBuilder::build_from(1u32).unwrap()
}

#[test]
fn the_options_reach_the_compiler() {
    const OFF: &[u8] = func_macros::include_boc!(
        #[func(optimize = false)]
        "contracts/tally.fc"
    );
    const FIRST: &[u8] = func_macros::include_boc!(
        #[func(optimize = 1)]
        "contracts/tally.fc"
    );
    const STANDARD: &[u8] = func_macros::include_boc!(
        #[func(optimize = 1, standard_entry)]
        "contracts/tally.fc"
    );
    assert_eq!((OFF, FIRST), (plain::BOC, cheap::BOC));
    assert!(cheap::BOC != plain::BOC && STANDARD != cheap::BOC && STANDARD != plain::BOC);

    let out = tempfile::tempdir().unwrap();
    for (standard_entry, boc) in [(false, cheap::BOC), (true, STANDARD)] {
        let mut build = func_build::Build::new();
        build
            .file("contracts/tally.fc")
            .out_dir(out.path())
            .optimize(func_build::Edition::First)
            .standard_entry(standard_entry);
        assert_eq!(build.try_compile("tally").unwrap().boc(), boc);
        match build.optimize(None).try_compile("tally") {
            Ok(built) => assert!(!standard_entry && built.boc() == plain::BOC),
            Err(error) => assert!(standard_entry && error.to_string().contains("needs_optimizer")),
        }
    }
}

#[test]
fn optimised_code_passes_the_comparison_for_less_gas() {
    let gas = |code: &Code| {
        let (mut chain, alice, tally) = deployed(code);
        chain.send(alice, tally, ton("1"), ()).assert_ok();
        // Both builds are told that the optimised code is their own.
        assert_eq!(chain.get(tally, cheap::own_code()), Ok(Some(code.cell())));
        let total = chain.get_with_gas(tally, cheap::total()).unwrap();
        assert_eq!(total.value, 2.into());
        chain.balance(tally)
    };
    assert!(gas(&cheap::CODE) > gas(&plain::CODE), "more of the balance is left");
}

#[test]
#[should_panic(expected = "differs from the default build: it saves other data")]
fn a_transaction_that_differs_fails_the_test() {
    let (mut chain, alice, tally) = deployed(&cheap::CODE);
    chain.set_config(Config::mainnet()).unwrap();
    _ = chain.send(alice, tally, ton("1"), any_body());
}

#[test]
#[should_panic(
    expected = "in `spent`, the optimised code differs from the default build: it gives other results"
)]
fn a_get_method_that_differs_fails_the_test() {
    let (chain, _, tally) = deployed(&cheap::CODE);
    _ = chain.get(tally, cheap::spent());
}

#[test]
#[should_panic(expected = "it saves other data")]
fn code_behind_a_library_cell_is_compared_too() {
    let mut chain = Chain::new();
    let alice = chain.user("alice");
    chain.add_library(&cheap::CODE);
    let data = CellBuilder::build_from(0u32).unwrap();
    let tally = chain.deploy(alice, cheap::CODE.library_cell(), data, ton("1"));
    _ = chain.send(alice, tally, ton("1"), any_body());
}

#[test]
fn the_comparison_can_be_switched_off() {
    let (mut chain, alice, tally) = deployed(&cheap::CODE);
    chain.compare_with_default(false);
    chain.register(&cheap::CODE);
    chain.send(alice, tally, ton("1"), any_body()).assert_ok();
    assert!(chain.get(tally, cheap::spent()).is_ok());
}
