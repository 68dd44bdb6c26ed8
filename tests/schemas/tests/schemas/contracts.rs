//! Types beside a contract: its storage, and its get-methods.

use func_runtime::{Address, Cell, FromValue, LocalVm, TokenContent, Value, ValueError};
use func_schemas_tests::{built_vault, vault_without_code};
use std::collections::BTreeMap;

func_macros::include_contract! {
    #[func(tlb = "contracts/vault.tlb", storage = VaultData, derive(serde::Serialize))]
    mod vault = "contracts/vault.fc";

    fn get_config() -> Config;
    fn get_shares() -> (balance: u128, shares: BTreeMap<u32, u16>);
    fn with_entry(entries: BTreeMap<i16, u8>, key: i16, value: u8) -> BTreeMap<i16, u8>;
    fn echo(value: TokenContent) -> TokenContent;
}

func_macros::get_methods! {
    #[func(tlb = "contracts/vault.tlb")]
    mod declared {
        fn get_shares() -> (u128, BTreeMap<u32, u16>);
        #[func(name = "get_config")]
        fn settings() -> Config;
        fn with_entry(entries: Option<Cell>, key: i16, value: impl Into<BigInt>) -> Cell;
    }
}

fn storage() -> vault::Storage {
    let (owner, config) = (Address::new(0, [7; 32]), vault::Config { fee: 3, paused: true });
    vault::Storage { balance: 70, owner, config, shares: [(1, 10), (9, 90)].into() }
}

fn vm() -> LocalVm {
    LocalVm::new(&vault::CODE, storage().to_cell().unwrap())
}

#[test]
fn get_methods_take_and_give_cells_as_types() {
    assert_eq!(vm().call(vault::get_config()), Ok(storage().config));
    let shares = vm().call(vault::get_shares()).unwrap();
    let json = serde_json::to_string(&shares).unwrap();
    assert_eq!(json, r#"{"balance":"70","shares":{"1":10,"9":90}}"#);
    let content = TokenContent::default();
    assert_eq!(vm().call(vault::echo(content.clone())), Ok(content));
    assert_eq!(vm().call(built_vault::get_storage()).unwrap().balance, 70);
}

#[test]
fn a_build_script_makes_types_without_code() {
    let (theirs, ours) =
        (vm().call(vault::get_config()), vm().call(vault_without_code::get_config()));
    let (theirs, ours): (_, vault_without_code::Config) = (theirs.unwrap(), ours.unwrap());
    assert_eq!((ours.fee, ours.to_cell()), (theirs.fee, theirs.to_cell()));
}

#[test]
fn dictionaries_equal_tvms() {
    let (mut random, vm) = (fastrand::Rng::with_seed(1), vm());
    let (mut ours, mut theirs) = (BTreeMap::new(), None);
    for _ in 0..100 {
        let (key, value) = (random.i16(..) >> random.u8(..16), random.u8(..));
        let grown = vm.call(vault::with_entry(ours.clone(), key, value)).unwrap();
        ours.insert(key, value);
        assert_eq!(grown, ours);
        theirs = vm.call(declared::with_entry(theirs, key, value)).ok();
        let written = func_runtime::IntoValue::into_value(grown).unwrap();
        assert_eq!(Cell::from_value(written).ok(), theirs);
    }
}

#[test]
fn declared_get_methods_need_no_source() {
    assert_eq!(vm().call(declared::get_shares()), Ok((70, storage().shares)));
    assert_eq!(vm().call(declared::settings()).unwrap().fee, 3);
}

#[test]
fn an_inferred_storage_is_read_and_written_as_the_contract_does() {
    func_macros::include_contract!(mod inferred = "contracts/vault.fc"; fn get_storage() -> Storage;);

    let config = storage().config.to_cell().unwrap();
    let ours = inferred::Storage { balance: 5, owner: None, config, shares: None };
    let vm = LocalVm::new(&inferred::CODE, ours.to_cell().unwrap());
    assert_eq!(vm.call(inferred::get_total()), Ok(5.into()));
    assert_eq!(vm.call(inferred::get_storage()), Ok(ours));
}

#[test]
fn a_constant_keeps_its_name_against_an_op_code_in_the_older_style() {
    func_macros::func! {
        int OP_MINT() asm "21 PUSHINT";
        int op::burn() asm "22 PUSHINT";
        const op::mint = 1;
        () recv_internal() { }
    }

    use contract::consts::{OP_BURN, OP_MINT, OP_MINT_2};
    assert_eq!((OP_MINT, OP_MINT_2, OP_BURN), (1, 21, 22));
}

mod own_types {
    use super::{Cell, FromValue, Value, ValueError};

    macro_rules! own {
        ($($name:ident)*) => {$(
            #[derive(Debug, PartialEq)]
            struct $name;

            impl FromValue for $name {
                fn from_value(value: Value) -> Result<Self, ValueError> {
                    Cell::from_value(value).map(|_| Self)
                }
            }
        )*};
    }

    own!(Storage Either TokenContent);
    type Same<T> = T;

    func_macros::include_contract! {
        pub(super) mod vault = "contracts/vault.fc";

        fn get_storage() -> self::Storage;
        fn get_config() -> Option<self::TokenContent>;
        fn echo(value: Cell) -> Either;

        pub(super) mod nested = "contracts/vault.fc";

        fn get_storage() -> Same<self::Storage>;
        fn get_config() -> func_runtime::TokenContent;
        fn echo(value: Cell) -> nested::Storage;
    }

    #[test]
    fn are_named_with_self() {
        assert_eq!(super::vm().call(nested::get_storage()), Ok(Storage));
        assert_eq!(super::vm().call(vault::get_storage()), Ok(Storage));
        assert_eq!(super::vm().call(vault::get_config()), Ok(Some(TokenContent)));
        assert_eq!(super::vm().call(vault::echo(Cell::default())), Ok(Either));
    }
}

mod own_map {
    use super::{FromValue, Value, ValueError};
    use func_runtime::IntoValue;
    use std::marker::PhantomData;

    /// It has none of the traits that a struct of results would derive.
    struct BTreeMap<K: Copy, V>(Value, PhantomData<(K, V)>);

    /// Not the `Address` of the type table.
    #[derive(Clone, Copy)]
    struct Address;

    impl<K: Copy, V> FromValue for BTreeMap<K, V> {
        fn from_value(value: Value) -> Result<Self, ValueError> {
            Ok(Self(value, PhantomData))
        }
    }

    impl<K: Copy, V> IntoValue for BTreeMap<K, V> {
        fn into_value(self) -> Result<Value, ValueError> {
            Ok(self.0)
        }
    }

    func_macros::include_contract! {
        mod vault = "contracts/vault.fc";

        fn get_shares() -> (balance: self::BTreeMap<Address, String>, shares: std::collections::BTreeMap<u32, u16>);
        fn echo(value: self::BTreeMap<&str, u8>) -> Option<self::BTreeMap<u8, (u8, Vec<Address>)>>;
    }

    #[test]
    fn is_named_with_self_for_any_func_type() {
        let shares = super::vm().call(vault::get_shares()).unwrap();
        let balance: BTreeMap<Address, String> = shares.balance;
        assert_eq!(balance.0, Value::from(70));
        assert_eq!(shares.shares, super::storage().shares);
        let echoed = super::vm().call(vault::echo(BTreeMap(Value::Null, PhantomData)));
        assert!(echoed.unwrap().is_none());
    }
}

mod standard_map {
    /// The same type is no rival.
    #[allow(unused_imports)]
    use std::collections::BTreeMap;

    /// Neither is meant inside the standard map.
    #[allow(dead_code)]
    struct Address;
    #[allow(dead_code)]
    struct Config;

    func_macros::include_contract! {
        #[func(tlb = "contracts/vault.tlb", storage = VaultData)]
        mod vault = "contracts/vault.fc";

        fn echo(value: BTreeMap<Address, Config>) -> BTreeMap<Address, Config>;
    }

    #[test]
    fn needs_no_import_and_has_the_types_of_the_table() {
        let entry = (super::storage().owner, vault::Config { fee: 1, paused: false });
        assert_eq!(super::vm().call(vault::echo([entry.clone()].into())), Ok([entry].into()));
    }
}
