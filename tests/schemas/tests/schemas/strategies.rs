//! The strategies for proptest: their values fit, reach the edges, and shrink.

use crate::recorded::random;
use func_runtime::{
    BigInt, Either, Slice,
    standard::{block, jetton, nft},
    tlb::{FromCell, ToCell},
};
use func_schemas_tests::{built_vault, features as all};
use proptest::{
    prelude::*,
    strategy::{ValueTree, check_strategy_sanity},
    test_runner::{Config, RngAlgorithm, TestError, TestRng, TestRunner},
};

func_macros::tlb! {
    mod tight = "
        _ a:# b:# c:uint64 { a < b } { b <= 5 } { c >= 1000000 } { c <= 1000002 } = Ordered;
        _ a:# b:# { a + b = 1000000 } = Split;
        _ a:# b:# { a = 1000 * b + 7 } = Multiple;
        _ on:Bool { on = 1 } n:# { n >= 900 } data:(bits n) = Long;
        _ a:MsgAddress b:MsgAddress c:MsgAddress d:MsgAddress e:MsgAddress f:bits512 g:Coins h:Coins rest:Cell = Crowded;
        _ a:bits800 b:(Either bits512 ^bits512) = Spilled;
        _ head:uint8 bytes:(SnakeData ~2) = Linked;
        _ n:(## 2) actions:^(OutList n) = Counted;
        _ left:(Either ^Knot uint8) right:(Either ^Knot uint8) more:(HashmapE 8 ^Knot) = Knot;
        _ a:# { a < 3 } { a > 5 } = Impossible;
    ";
}

fn runner(seed: u8) -> TestRunner {
    let config = Config { failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]))
}

fn samples<T: Arbitrary>(count: usize) -> Vec<T> {
    let (strategy, mut runner) = (any::<T>(), runner(0));
    (0..count).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

/// Values are written and read back equal, and so are those that they shrink to.
fn fits<T: Arbitrary + ToCell + FromCell + PartialEq>() {
    let (strategy, mut runner) = (any::<T>(), runner(0));
    for round in 0..40 {
        let mut tree = strategy.new_tree(&mut runner).unwrap();
        for step in 0..if round < 3 { 20 } else { 1 } {
            let value = tree.current();
            assert_eq!(T::from_cell(&value.to_cell().unwrap()).unwrap(), value);
            _ = step % 3 == 2 && tree.complicate() || tree.simplify();
        }
    }
}

macro_rules! all_fit {
    ($($module:ident: $($name:ident)*;)*) => { $($(fits::<$module::$name>();)*)* };
}

/// The value to which a failure shrinks, which must be the same for several seeds.
#[track_caller]
fn least<T: Arbitrary + PartialEq>(fails: impl Fn(&T) -> bool) -> T {
    let shrunk = |seed| {
        let test = |value| if fails(&value) { Err(TestCaseError::fail("")) } else { Ok(()) };
        match runner(seed).run(&any::<T>(), test) {
            Err(TestError::Fail(_, value)) => value,
            other => panic!("no value failed: {other:?}"),
        }
    };
    let first = shrunk(0);
    (1..6).for_each(|seed| assert_eq!(shrunk(seed), first));
    first
}

#[test]
fn every_feature_fits() {
    all_fit! {
        all: Order Pay Cancel Numbers Strings Addresses Grouped Small Set Ledger Optional Sized Generic
            Chain Tree Many Command Builtin Post;
        tight: Ordered Split Multiple Long Crowded Spilled Linked Counted Knot;
        built_vault: Storage;
    }
    fits::<built_vault::messages::Message>();
}

#[test]
fn the_standard_types_fit() {
    all_fit! {
        block: StateInit CurrencyCollection CommonMsgInfo OutAction BounceDetails;
        jetton: Message Transfer;
        nft: Message;
    }
    fits::<func_runtime::Comment>();
    assert!(samples::<func_runtime::Address>(50).iter().any(|it| it.workchain == -1));
    fits::<block::Message<Slice>>();
    fits::<block::MessageRelaxed<Slice>>();
}

#[test]
fn random_schemas_fit() {
    all_fit! {
        random: T0 T1 T2 T3 T4 T5 T6 T7 T8 T9 T10 T11 T12 T13 T14 T15 T16 T17 T18 T19 T20 T21 T22 T23 T24
            T25 T26 T27 T28 T29 T30 T31 T32 T33 T34 T35 T36 T37 T38 T39;
    }
}

#[test]
fn edges_come_up_within_proptests_default_cases() {
    let numbers = samples::<all::Numbers>(256);
    let has = |test: &dyn Fn(&all::Numbers) -> bool| numbers.iter().any(test);
    assert!([0, 1, 7].iter().all(|&edge| has(&|it| it.small == edge)));
    assert!([-256, -1, 0, 255].iter().all(|&edge| has(&|it| it.signed == edge)));
    assert!(has(&|it| it.widest == -(BigInt::from(1) << 256u16)) && has(&|it| it.nat == u32::MAX));
    assert!(
        has(&|it| it.below == 5)
            && has(&|it| it.up_to == 8)
            && has(&|it| it.signed_var == -1 << 23)
    );

    let transfers = samples::<jetton::Transfer>(256);
    let has = |test: &dyn Fn(&jetton::Transfer) -> bool| transfers.iter().any(test);
    assert!(has(&|it| it.amount == 0) && has(&|it| it.amount == (1 << 120) - 1));
    assert!(
        has(&|it| it.destination.is_none())
            && has(&|it| it.destination.is_some_and(|it| it.workchain == -1))
    );
    assert!(has(&|it| it.forward_payload == Either::default()));
    assert!(has(&|it| matches!(&it.forward_payload, Either::Right(it) if it.bit_len() == 1023)));

    let ordered = samples::<tight::Ordered>(256);
    assert!([(0, 1), (4, 5)].iter().all(|&pair| ordered.iter().any(|it| (it.a, it.b) == pair)));
    assert!(samples::<tight::Split>(50).iter().any(|it| it.a > 1000 && it.b > 1000));
    assert!(samples::<all::Small>(256).iter().any(|it| it.entries.len() > 5));
}

#[test]
fn a_failure_shrinks_to_the_least_value() {
    let transfer =
        least::<jetton::Transfer>(|it| it.amount > 12_345_678 && it.forward_ton_amount != 0);
    assert_eq!(
        transfer,
        jetton::Transfer { amount: 12_345_679, forward_ton_amount: 1, ..Default::default() }
    );
    assert_eq!(
        least::<all::Numbers>(|it| it.signed < -70),
        all::Numbers { signed: -71, ..Default::default() }
    );
    assert_eq!(
        least::<all::Small>(|it| it.entries.values().any(|&it| it > 8)).entries,
        [(0, 9)].into()
    );
    assert_eq!(
        least::<tight::Ordered>(|it| it.b >= 3),
        tight::Ordered { a: 0, b: 3, c: 1_000_000 }
    );
    let sized = least::<all::Sized>(|it| it.items.len() >= 2 && it.pair[1]);
    assert_eq!((sized.len, sized.items, sized.pair), (2, vec![0, 0], vec![false, true]));
}

#[test]
fn a_value_beside_a_generated_one_shrinks_too() {
    let (deposit, number) =
        least::<(built_vault::Deposit, u32)>(|(it, n)| it.amount >= 10 && *n >= 20);
    assert_eq!((deposit.amount, number), (10, 20));
}

#[test]
fn shrinking_keeps_proptests_rules() {
    check_strategy_sanity(any::<tight::Ordered>().prop_map(|it| (it.a, it.b, it.c)), None);
}

#[test]
fn a_type_without_values_is_an_error() {
    fn reason<T: Arbitrary>() -> String {
        any::<T>().new_tree(&mut runner(0)).err().expect("no value").to_string()
    }
    assert!(reason::<tight::Impossible>().contains("does not hold"));
    assert!(reason::<all::Endless>().contains("no constructor of `Endless` gives a value"));
    assert!(reason::<all::Swallowed>().contains("it follows a bare `Cell`"));
}

#[test]
fn generated_code_asks_for_no_feature_of_its_own_crate() {
    let generated = include_str!(concat!(env!("OUT_DIR"), "/built_vault.rs"));
    assert!(generated.contains("strategies!") && !generated.contains("feature ="));
}
