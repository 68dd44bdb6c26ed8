//! What a get-method sees.

use super::*;
use func_runtime::{
    Error,
    tycho_types::{
        cell::HashBytes,
        dict::Dict,
        models::{AccountState, SimpleLib},
        num::{Tokens, VarUint248},
    },
};

#[test]
fn a_get_method_sees_the_storage_prices() {
    let (chain, _, puppet) = start();
    let vm = LocalVm::new(&puppet::CODE, Cell::default())
        .time(chain.now())
        .config(Config::mainnet().cell());
    assert_eq!(
        [chain.get(puppet, puppet::rent()), vm.call(puppet::rent())],
        [Ok(6_496_216), Ok(6_496_216)]
    );
}

#[test]
fn a_get_method_sees_extra_currencies() {
    let (mut chain, _, puppet) = start();
    let mut account = chain.raw_account(puppet).unwrap();
    account.balance.other.as_dict_mut().set(100, VarUint248::new(500)).unwrap();
    chain.set_raw_account(account);
    assert_eq!(chain.get(puppet, puppet::held(100)), Ok(500));
}

#[test]
fn a_get_method_sees_the_seed() {
    let (mut chain, _, puppet) = start();
    let first = chain.get(puppet, puppet::dice());
    chain.set_random_seed(12345);
    assert_ne!(chain.get(puppet, puppet::dice()), first);
}

#[test]
fn a_get_method_sees_the_debt_the_logical_time_and_earlier_blocks() {
    let (mut chain, _, puppet) = start();
    let mut account = chain.raw_account(puppet).unwrap();
    account.storage_stat.due_payment = Some(Tokens::new(77));
    assert!(chain.get(puppet, puppet::logical_times()).unwrap() > account.last_trans_lt);
    chain.set_raw_account(account);
    assert_eq!(chain.get(puppet, puppet::owed()), Ok(77));
    assert_eq!(chain.get(puppet, puppet::last_block()), Ok(1_000_050));
}

#[test]
fn a_get_method_sees_its_fixed_gas() {
    let (mut chain, _, puppet) = start();
    assert_eq!(chain.get(puppet, puppet::fixed()), Ok(None));
    let mut contracts = Dict::<HashBytes, (u8, u64)>::new();
    contracts.set(HashBytes(puppet::CODE.hash()), (0xb0, 1234)).unwrap();
    chain.set_config(Config::mainnet().with_param(45, cell!(0xc0u8, contracts))).unwrap();
    assert_eq!(chain.get(puppet, puppet::fixed()), Ok(Some(1234)));
}

#[test]
fn a_get_method_finds_the_accounts_own_library_only_before_version_15() {
    let (mut chain, _, puppet) = start();
    let (mut account, root) = (chain.raw_account(puppet).unwrap(), cell!(7u8));
    let call = puppet::opens(Some(library_cell(root.repr_hash().0)));
    let AccountState::Active(state) = &mut account.state else { panic!("it was deployed") };
    state.libraries.set(*root.repr_hash(), SimpleLib { public: false, root }).unwrap();
    chain.set_raw_account(account);
    assert_eq!(chain.get(puppet, call.clone()).unwrap_err().exit_code(), Some(9));
    chain.set_config(Config::mainnet().with_global_version(14)).unwrap();
    assert_eq!(chain.get(puppet, call), Ok(8.into()));
}

#[test]
fn local_vm_takes_the_same_settings() {
    let vm = LocalVm::new(&puppet::CODE, Cell::default());
    let set = vm.clone().extra_currency(100, 500).debt(77).logical_time(9).random_seed([1; 32]);
    let seen = [puppet::held(100), puppet::owed(), puppet::logical_times()].map(|it| set.call(it));
    assert_eq!(seen, [Ok(500), Ok(77), Ok(9)]);
    assert_ne!(set.call(puppet::dice()), vm.call(puppet::dice()));
}

#[test]
fn a_malformed_configuration_is_an_error_and_no_fee_of_zero() {
    let vm = LocalVm::new(&puppet::CODE, Cell::default());
    let without_prices = vm.config(Config::mainnet().without_param(18)).call(puppet::rent());
    assert!(matches!(without_prices, Err(Error::LeftOutParam { number: 18, .. })));
    let with = |number, value| Config::mainnet().with_param(number, value).cell();
    for config in [cell!(1u8), with(18, cell!(1u8)), with(45, cell!(0xc1u8, false))] {
        let result =
            LocalVm::new(&puppet::CODE, Cell::default()).config(config).call(puppet::rent());
        assert!(matches!(result, Err(Error::Config { .. })), "{result:?}");
    }
}
