//! The fees that `Config` computes, against those that transactions pay.

use super::*;
use func_sandbox::Config;

/// Checks each kind of fee in both workchains, with rent for the given times.
fn check_fees(config: Config, from: u32, to: u32) {
    for workchain in [0, -1] {
        let mut chain = Chain::with_config(config.clone()).unwrap();
        chain.set_time(from);
        let alice = chain.user("alice");
        let a = chain.deploy_in(workchain, alice, &CODE, cell(0u8), ton("10000"));
        let size = chain.raw_account(a).unwrap().storage_stat.used;
        let (cells, bits) = (size.cells.into_inner(), size.bits.into_inner());
        chain.set_time(to);

        let repeated = cell(7u128);
        let body = cell((1u8, &repeated, &repeated));
        let trace = chain.send(alice, a, ton("10"), forward(alice, body)).assert_ok();
        let [run, _] = trace.transactions() else { panic!("{trace}") };
        assert_eq!(run.fees().gas, config.gas_fee(workchain, run.gas_used()));
        assert_eq!(run.fees().forward, config.forward_fee(workchain, 2, 136));
        assert_eq!(run.fees().forward, config.forward_fee_of(workchain, &run.sent[0].cell));
        assert_eq!(run.fees().storage, config.storage_fee(workchain, cells, bits, from..to));
        assert!(run.fees().storage > 0);
    }
}

#[test]
fn computed_fees_are_the_ones_that_are_charged() {
    // Storage became cheaper between the first two times.
    for (from, to) in [(1_770_000_000, 1_790_000_001), (1_800_000_000, 1_800_000_777), (5, 99_999)]
    {
        for config in [Config::mainnet(), Config::testnet(), Config::ton_sandbox()] {
            check_fees(config, from, to);
        }
    }
    assert_eq!(Config::mainnet().gas_fee(0, 1), 6_667);
    assert_eq!(Config::mainnet().storage_fee(0, 100, 100, 7..7), 0);
}

#[test]
fn changed_prices_are_charged() {
    let config = Config::mainnet().with_prices(0, |it| {
        (it.gas, it.flat_gas, it.flat_gas_fee) = (3 << 16, 10, 1000);
        (it.message_fee, it.message_bit, it.message_cell) = (500, 2 << 16, 7 << 16);
        (it.storage_bit, it.storage_cell) = (1 << 16, 5 << 16);
    });
    assert_eq!(config.gas_fee(0, 12), 1006);
    assert_eq!(config.forward_fee(0, 1, 10), 527);
    assert_eq!(config.storage_fee(0, 1, 10, 100..102), 30);
    assert_eq!(config.prices(-1), Config::mainnet().prices(-1));
    check_fees(config, 1_777_499_000, 1_777_501_000);
    assert_eq!(Config::mainnet().with_prices(0, |_| ()).with_prices(-1, |_| ()), Config::mainnet());
}

#[test]
fn a_changed_gas_limit_holds() {
    let (mut chain, alice, [a]) = set_up();
    chain.set_config(Config::mainnet().with_prices(0, |it| it.gas_limit = 500)).unwrap();
    chain.send(alice, a, ton("1"), cell(OP_LOOK)).assert_exit(a, -14);
    let text = panic_of(|| Config::mainnet().without_param(25).gas_fee(0, 1));
    assert!(text.ends_with("parameter 25 is absent"), "{text}");
}
