//! Edition 2 is never dearer and never heavier, even where edition 1 is.

use super::{drawbacks::accepts, *};
use func_optimiser_tests::weight;
use func_runtime::{Code, LocalVm};
use func_sandbox::Config;

#[track_caller]
fn fully_optimised(source: &str) -> Twins {
    let twins = Twins::of(&second_edition(source));
    assert_eq!(twins.optimised.optimization().unwrap().notes, []);
    let [default, own] = [twins.optimised.default_build().unwrap(), &twins.optimised].map(code_of);
    assert!(weight(&own) <= weight(&default));
    twins
}

#[test]
fn a_long_constant_in_a_loop_is_pushed_once() {
    let twins = fully_optimised(include_str!("../../contracts/dearer-constant.fc"));
    for trips in [0, 1, 100] {
        let call = || Call::with_id(900, ints(&[trips]));
        let gas = twins.chains.each_ref().map(|it| it.get_with_gas(twins.address, call()).unwrap());
        assert!(gas[1].gas_used <= gas[0].gas_used + if trips < 100 { 200 } else { 0 }, "{trips}");
    }
}

#[test]
fn every_external_message_that_the_default_build_accepts_is_accepted() {
    let mut twins = fully_optimised(include_str!("../../contracts/dearer-loop.fc"));
    assert_eq!(accepts(&mut twins, &cell((80u8, false))), [true, true]);
    for (count, strict) in (0..120u8).flat_map(|it| [(it, false), (it / 12, true)]) {
        assert_ne!(accepts(&mut twins, &cell((count, strict))), [true, false], "{count}");
    }
    let mut twins = fully_optimised(include_str!("../../contracts/dearer-entry.fc"));
    assert_eq!(accepts(&mut twins, &cell(161u16)), [true, true]);
}

#[test]
fn a_reference_that_does_not_fit_is_not_paid_for() {
    let twins = fully_optimised(
        "builder store_child(builder b, builder child) asm \"STBREFR\";
        (builder, builder) add(builder b) method_id(900) { return (b, b.store_child(begin_cell())); }
        () recv_internal() { }",
    );
    let fift = twins.optimised.fift();
    assert!(fift.contains("STBREF") && !fift.contains("ENDC"), "{fift}");
}

#[test]
fn a_fee_constant_stays_high_enough() {
    fully_optimised(include_str!("../../contracts/larger-code.fc"));
    assert_eq!(drawbacks::tokens_after_transfer(Edition::Second), [[90, 10], [90, 10]]);
}

/// Its receiver keeps the globals on the stack, and so reads its own gas.
const LEDGER: &str = "
    global int a; global int b; global int c; global int d;
    () load() impure inline_ref {
        slice s = get_data().begin_parse();
        if (s.slice_empty?()) { (a, b, c, d) = (0, 0, 0, 0); return (); }
        (a, b, c, d) = (s~load_uint(8), s~load_uint(8), s~load_uint(8), s~load_uint(8));
    }
    () save() impure { set_data(begin_cell().store_uint(a, 8).store_uint(b, 8).store_uint(c, 8).store_uint(d, 8).end_cell()); }
    () recv_internal(slice body) impure {
        load();
        repeat (body~load_uint(8)) { a += 1; try { b += a; throw_if(40, a & 1); } catch (_, code) { c = code; } }
        d += 1;
        save();
    }
    int sum() method_id { load(); return a + b + c + d; }
";

#[test]
fn globals_on_the_stack_give_the_same_storage_at_versions_12_and_15() {
    for config in [Config::ton_sandbox(), Config::mainnet()] {
        let mut twins = fully_optimised(LEDGER);
        let receiver = twins.optimised.fift().split_once("// recv_internal:").unwrap().1.to_owned();
        assert!(!receiver.contains("GLOB"), "{receiver}");
        twins.both(|chain, _| chain.set_config(config.clone()).unwrap());
        assert_eq!(
            transactions::send(&mut twins, &cell(3u8)),
            (vec![Some(0)], cell(0x0302_2801u32))
        );
        assert_eq!(twins.call("sum", &[]), Ok(ints(&[46])));
    }
}

#[test]
fn a_receiver_leaves_the_default_stack_even_as_a_get_method() {
    let mut twins = fully_optimised(LEDGER);
    let body = || Value::Slice(cell(0u8).into());
    let left =
        twins.both(|chain, to| chain.get(to, Call::with_id(0, vec![7.into(), body()])).unwrap());
    assert_eq!(left, ints(&[7]));
}

func_macros::include_contract!(#[func(stdlib, optimize = 1)] mod first = "contracts/dearer-constant.fc");
func_macros::include_contract!(#[func(stdlib, optimize = 2)] mod second = "contracts/dearer-constant.fc");

#[test]
fn the_sandbox_fails_on_more_gas_only_if_the_edition_promises_none() {
    let run = |code: &Code| {
        let (mut chain, address) = (Chain::new(), Address::of_contract(0, code, Cell::default()));
        chain.set_account(address, code, (), ton("1"));
        chain.get(address, second::g(100)).unwrap()
    };
    assert_eq!(run(&first::CODE), run(&second::CODE));
    assert!(
        second::CODE.annotations().is_never_dearer && !first::CODE.annotations().is_never_dearer
    );

    let mut builds = func_vm::DefaultBuilds::default();
    let default = Boc::decode(first::CODE.annotations().default_build.unwrap()).unwrap();
    builds.insert(first::CODE.hash(), default, true);
    let vm = LocalVm::new(&first::CODE, Cell::default());
    assert_eq!(
        vm.difference_from_default(&second::g(100), &builds).as_deref(),
        Some("it costs 43200 gas, and the default build 31743")
    );
}
