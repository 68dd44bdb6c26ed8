//! Where edition 1 is worse than the default build. The manual warns of each, with these figures.

use super::*;
use func_sandbox::Config;

/// Whether the default and the optimised build accept an external message.
pub(super) fn accepts(twins: &mut Twins, body: &Cell) -> [bool; 2] {
    twins.chains.each_mut().map(|chain| chain.send_external(twins.address, body.clone()).is_ok())
}

#[test]
fn a_long_constant_in_a_loop_costs_more_gas() {
    let twins = Twins::new(include_str!("../../contracts/dearer-constant.fc"));
    let call = || Call::with_id(900, ints(&[100]));
    let gas = twins.chains.map(|chain| chain.get_with_gas(twins.address, call()).unwrap().gas_used);
    assert_eq!(gas, [31_743, 43_200]);
}

#[test]
fn an_external_message_can_run_out_of_credit() {
    let mut twins = Twins::new(include_str!("../../contracts/dearer-loop.fc"));
    assert_eq!(accepts(&mut twins, &cell((10u8, false))), [true, true]);
    assert_eq!(accepts(&mut twins, &cell((80u8, false))), [true, false]);

    let mut twins = Twins::new(include_str!("../../contracts/dearer-entry.fc"));
    assert_eq!(accepts(&mut twins, &cell(160u16)), [true, true]);
    assert_eq!(accepts(&mut twins, &cell(161u16)), [true, false]);
}

/// The tokens of both wallets after a transfer at the least value, by default and optimised.
pub(super) fn tokens_after_transfer(edition: Edition) -> [[u32; 2]; 2] {
    const MIN_VALUE: u128 = 6_300_000;
    let optimised =
        built(compiler(include_str!("../../contracts/larger-code.fc")).optimize(edition));
    [optimised.default_build().unwrap(), &optimised].map(|contract| {
        let mut chain = Chain::with_config(Config::ton_sandbox()).unwrap();
        let owner = chain.user("owner");
        let storage = |tokens: u32, id: u32| cell((tokens, id << 24));
        let [from, to] = [storage(100, 0), storage(0, 1)]
            .map(|storage| Address::of_contract(0, code_of(contract), storage));
        chain.set_account(from, code_of(contract), storage(100, 0), ton("1"));
        _ = chain.send(owner, from, MIN_VALUE, cell(1u8));
        [from, to].map(|wallet| {
            let storage = chain.storage::<Cell>(wallet);
            storage.map_or(0, |it| it.parse::<u32>().unwrap())
        })
    })
}

#[test]
fn larger_code_makes_a_fee_constant_too_low() {
    assert_eq!(tokens_after_transfer(Edition::First), [[90, 10], [90, 0]]);
}

#[test]
fn old_code_cannot_call_the_receiver_or_private_functions_of_optimised_new_code() {
    const KEEP: u32 = 7;
    let old = compiler(include_str!("../../contracts/upgrade-from.fc")).optimize(None).clone();
    let mut new = compiler(include_str!("../../contracts/upgrade-to.fc"));
    let upgrade = |new: &Compiler, how: u32| {
        let mut chain = Chain::new();
        let owner = chain.user("owner");
        let address = chain.deploy(owner, code_of(&built(&old)), cell(0u32), ton("1"));
        let trace = chain.send(owner, address, ton("1"), cell((how, code_of(&built(new)), KEEP)));
        let exit_code = trace.transactions_of(address).next().unwrap().exit_code().unwrap();
        (exit_code, chain.storage::<Cell>(address).unwrap().parse::<u32>().unwrap())
    };
    let [hook, private, receiver] = [1, 2, 3];
    assert_eq!(upgrade(&new, hook), (0, 102));
    assert_eq!(upgrade(&new, private), (11, 0));
    assert_ne!(upgrade(&new, receiver), (0, KEEP));
    assert_eq!(upgrade(new.standard_entry(true), receiver), (0, KEEP));
    assert_eq!(upgrade(&new, private), (11, 0));
    assert_eq!(upgrade(new.optimize(None).standard_entry(false), private), (0, KEEP + 100));
    assert_eq!(upgrade(&new, receiver), (0, KEEP));
}

#[test]
fn only_the_default_build_has_the_flat_price_of_parameter_45() {
    use func_runtime::tycho_types::{cell::HashBytes, dict::Dict};
    let mut twins = Twins::new(
        "() recv_internal() impure { repeat (9) { set_data(begin_cell().end_cell()); } }",
    );
    let mut listed = Dict::<HashBytes, (u8, u64)>::new();
    let hash = *code_of(twins.optimised.default_build().unwrap()).repr_hash();
    listed.set(hash, (0xb0u8, 1000u64)).unwrap();
    let [default, optimised] = twins.chains.each_mut().map(|chain| {
        chain.set_config(Config::mainnet().with_param(45, cell((0xc0u8, &listed)))).unwrap();
        let owner = chain.user("owner");
        let trace = chain.send(owner, twins.address, ton("1"), ());
        trace.transactions_of(twins.address).next().unwrap().gas_used()
    });
    assert!(default == 1000 && optimised > 4000, "{default} and {optimised}");
}
