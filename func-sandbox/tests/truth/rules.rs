//! The main network's rules and configuration.

use super::*;

#[test]
fn coins_bounce_when_an_action_fails_after_mode_64() {
    let (mut chain, user, puppet) = start();
    let [first, second] =
        [0, ton("9000")].map(|value| chain.internal(puppet, user, value).into_cell());
    chain
        .send(user, puppet, ton("1"), cell!(1u8, first, 64u8, second, 16u8))
        .assert_bounced_to(user);
}

#[test]
fn an_ordinary_contract_cannot_publish_a_library() {
    let (mut chain, user, puppet) = start();
    chain.send(user, puppet, ton("1"), cell!(2u8)).assert_action_code(puppet, 46);
}

#[test]
fn a_transaction_opens_three_libraries_at_most() {
    let (mut chain, user, puppet) = start();
    let [a, b, c, d] = [1u8, 2, 3, 4].map(|n| {
        chain.add_library(cell!(n));
        library_cell(cell!(n).repr_hash().0)
    });
    chain.send(user, puppet, ton("1"), cell!(3u8, &a, &b, &c)).assert_ok();
    chain.send(user, puppet, ton("1"), cell!(3u8, &a, &b, &c, &d)).assert_exit(puppet, 9);
}

#[test]
fn the_key_zero_signs_nothing() {
    let (chain, _, puppet) = start();
    assert_eq!(chain.get(puppet, puppet::zero_key()), Ok(false));
}

#[test]
fn the_default_chain_has_the_networks_parameters() {
    let (chain, _, puppet) = start();
    assert_eq!([1, 43, 45].map(|n| chain.get(puppet, puppet::has_param(n)).unwrap()), [true; 3]);
}

#[test]
fn arithmetic_at_the_edge() {
    let vm = LocalVm::new(&puppet::CODE, Cell::default());
    let results = [vm.call(puppet::shifted(0, 300)), vm.call(puppet::stored_nan())];
    assert_eq!(
        results.map(|result| result.map_err(|it| it.exit_code())),
        [Err(Some(4)), Err(Some(5))]
    );
}

/// The hashes are those of the real dictionaries, without the parameters that are not bundled.
#[test]
fn the_bundled_parameters_are_the_networks() {
    let hashes = [Config::mainnet(), Config::testnet()].map(|it| it.cell().repr_hash().to_string());
    assert_eq!(hashes[0], "4ec48e48d9f26902626434bb9510963e49c7d11bce898ac8210b78676dcd8060");
    assert_eq!(hashes[1], "e5be7baea8f037aa690c1c1ed58440422c519b693f6c7c390bde8736d1608585");
    assert_eq!(Config::ton_sandbox().param(45), Config::mainnet().param(45));
}

#[test]
fn parameter_8_chooses_the_rules() {
    let signs = |config: Config| {
        let mut chain = Chain::with_config(config.clone()).unwrap();
        let address = Address::new(0, [1; 32]);
        chain.set_account(address, &puppet::CODE, (), 0);
        let vm = LocalVm::new(&puppet::CODE, Cell::default()).config(config);
        [chain.get(address, puppet::zero_key()).unwrap(), vm.call(puppet::zero_key()).unwrap()]
    };
    assert_eq!(signs(Config::ton_sandbox()), [true; 2]);
    assert_eq!(signs(Config::mainnet().with_global_version(13)), [true; 2]);
    assert_eq!(signs(Config::ton_sandbox().with_global_version(14)), [false; 2]);
    assert_eq!(signs(Config::testnet()), [false; 2]);
    assert_eq!(LocalVm::new(&puppet::CODE, Cell::default()).call(puppet::zero_key()), Ok(false));
}

#[test]
fn an_unknown_version_is_an_error() {
    for version in [11, 16] {
        let config = Config::mainnet().with_global_version(version);
        let vm = LocalVm::new(&puppet::CODE, Cell::default()).config(config.cell());
        let of_vm = vm.call(puppet::rent()).unwrap_err().to_string();
        assert_eq!(Chain::with_config(config).unwrap_err().to_string(), of_vm);
        assert!(of_vm.contains(&format!("version {version},")), "{of_vm}");
        assert!(of_vm.contains("`Config::with_global_version`"), "{of_vm}");
    }
}

#[test]
fn a_size_limit_that_is_cut_short_or_unknown_is_an_error() {
    let real = Config::mainnet().param(43).unwrap();
    let real = real.as_slice().unwrap();
    for odd in [cell!(real.get_prefix(real.size_bits() - 1, 0)), cell!(real, 0u8)] {
        let error = Chain::with_config(Config::mainnet().with_param(43, odd)).unwrap_err();
        assert!(error.to_string().contains("parameter 43 is malformed"), "{error}");
    }
    // Before the limit on libraries, the parameter ended 33 bits earlier.
    let older = cell!(real.get_prefix(real.size_bits() - 33, 0));
    assert!(Chain::with_config(Config::mainnet().with_param(43, older)).is_ok());
}

#[test]
fn the_library_that_is_one_too_many_is_not_called_missing() {
    let (mut chain, user, puppet) = start();
    let [a, b, c, d] = [1u8, 2, 3, 4].map(|n| {
        chain.add_library(cell!(n));
        library_cell(cell!(n).repr_hash().0)
    });
    let tree = chain.send(user, puppet, ton("1"), cell!(3u8, a, b, c, d)).to_string();
    assert!(tree.contains("is past a transaction's limit of 3"), "{tree}");
}

#[test]
fn reading_a_parameter_that_is_left_out_is_told() {
    let (mut chain, user, puppet) = start();
    let mut tree = |number: i32| chain.send(user, puppet, ton("1"), cell!(6u8, number)).to_string();
    assert!(tree(34).contains("read parameter 34 (the network has it"));
    assert!(!tree(35).contains("read parameter"));
    let rejected = chain.send_external(puppet, ()).unwrap_err().to_string();
    assert!(rejected.contains("exit 50, read parameter 34"), "{rejected}");

    let vm = LocalVm::new(&puppet::CODE, Cell::default()).config(Config::mainnet().cell());
    for error in [
        chain.get(puppet, puppet::has_param(34)).unwrap_err(),
        chain.get(puppet, puppet::looks_up(34)).unwrap_err(),
        vm.call(puppet::has_param(34)).unwrap_err(),
    ] {
        assert!(error.to_string().contains("read parameter 34, which the network has"), "{error}");
    }
    chain.set_config(Config::mainnet().without_param(34)).unwrap();
    assert_eq!(chain.get(puppet, puppet::has_param(34)), Ok(false));
    chain.set_config(Config::mainnet().with_param(34, Cell::default())).unwrap();
    assert_eq!(chain.get(puppet, puppet::has_param(34)), Ok(true));
}

#[test]
fn an_external_message_of_too_many_bytes_is_rejected() {
    let (mut chain, _, puppet) = start();
    chain.set_config(Config::mainnet().with_param(34, Cell::default())).unwrap();
    let list = |cells: u32, tag: u8| {
        let filler = (0u128, 0u128, 0u128, 0u128, 0u128, 0u128);
        (0..cells).fold(Cell::default(), |rest, _| cell!(tag, filler, rest))
    };
    chain.send_external(puppet, cell!(list(300, 0), list(300, 1))).unwrap().assert_ok();
    let rejected = chain.send_external(puppet, cell!(list(400, 0), list(400, 1))).unwrap_err();
    assert!(rejected.to_string().ends_with("more than 65535 bytes"), "{rejected}");
}
