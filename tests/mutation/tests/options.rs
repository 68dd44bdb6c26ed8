//! Contracts whose code depends on how they were compiled.

use func_runtime::{Address, Cell, LocalVm};
use func_sandbox::{Chain, ton};

func_macros::include_contract! {
    #[func(stdlib, include = "contracts/library", version = "0.2.0", deny(discarded_result))]
    #[func(hash = "66f421431f2dba8dad088e817c58456098d2809e795f49cd63b15a6db66575d2")]
    mod pinned = "contracts/options.fc";
    fn step(x: i64) -> i64;

    #[func(stdlib, include = "contracts/library", optimize = 1, standard_entry)]
    mod optimized = "contracts/options.fc";
    fn step(x: i64) -> i64;
}

func_macros::func! {
    mod inline {
        () recv_internal() { }
        int half(int x) method_id { return x / 2; }
    }
    fn half(x: i64) -> i64;
}

#[test]
fn old_release() {
    assert_eq!(LocalVm::new(&pinned::CODE, Cell::default()).call(pinned::step(3)).unwrap(), 13);
}

#[test]
fn compared_with_default() {
    let (mut chain, address) = (Chain::new(), Address::new(0, [1; 32]));
    chain.set_account(address, &optimized::CODE, (), ton("1"));
    assert_eq!(chain.get(address, optimized::step(3)).unwrap(), 13);
    // `min` changes this result, which only the comparison of the two builds looks at.
    chain.get(address, optimized::step(4)).unwrap();
}

#[test]
fn written_in_place() {
    assert_eq!(LocalVm::new(&inline::CODE, Cell::default()).call(inline::half(8)).unwrap(), 4);
}
