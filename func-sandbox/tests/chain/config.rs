//! The bundled configurations, and the user's own.

use super::*;
use func_runtime::{Boc, LocalVm};
use func_sandbox::Config;

/// The emulator's own, cut down. Its parameter 12 has the layout that the real network uses.
fn recorded() -> Cell {
    let header = include_str!("../emulator.jsonl").lines().next().unwrap();
    let header: serde_json::Value = serde_json::from_str(header).unwrap();
    Boc::decode_base64(header["config"].as_str().unwrap()).unwrap()
}

#[test]
fn the_preset_has_the_emulators_parameters() {
    let official = Config::from_cell(recorded()).unwrap();
    for number in [0, 8, 18, 19, 20, 21, 24, 25] {
        assert_eq!(Config::ton_sandbox().param(number), official.param(number), "{number}");
    }
}

#[test]
fn mainnet_gas_costs_a_sixth_of_the_emulators() {
    let gas_fee = |config| {
        let mut chain = Chain::with_config(config).unwrap();
        let [alice, bob] = chain.users(["alice", "bob"]);
        chain.send(alice, bob, ton("1"), ()).assert_ok().transactions()[0].fees().gas
    };
    let in_a_block = Boc::encode(cell((0u128, 0u128, recorded())));
    assert_eq!(gas_fee(Config::from_boc(&in_a_block).unwrap()), 40_000);
    assert_eq!(gas_fee(Config::ton_sandbox()), 40_000);
    assert_eq!(gas_fee(Config::mainnet()), 6_667);
}

#[test]
fn local_vm_takes_a_bundled_configuration() {
    func_macros::func! {
        mod prices {
            int gas_fee(int gas, int masterchain?) asm "GETGASFEE";
            int fee() method_id { return gas_fee(100, 0); }
            () recv_internal() { }
        }
    }
    let vm = LocalVm::new(&prices::CODE, Cell::default()).config(Config::mainnet().cell());
    assert_eq!(vm.call(prices::fee()), Ok(6_667.into()));
}

#[test]
fn a_bad_configuration_is_explained() {
    let reason = |config: Result<Config, _>| {
        let error = config.and_then(Chain::with_config).unwrap_err().to_string();
        error.strip_prefix("unusable blockchain configuration: ").unwrap().to_owned()
    };
    assert!(reason(Config::from_boc(b"text")).starts_with("it is not a bag of cells"));
    assert!(reason(Config::from_cell(cell(1u8))).starts_with("it is not a dictionary"));
    for number in [0, 5, 8, 12, 18, 19, 20, 21, 24, 25, 31, 43, 44, 45] {
        let text = reason(Ok(Config::mainnet().with_param(number, Cell::default())));
        assert!(text.contains(&format!(" {number} ")) && text.contains("malformed"), "{text}");
    }
}
