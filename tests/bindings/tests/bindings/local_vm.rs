//! The settings and reports of `LocalVm`.

use func_runtime::{tycho_types::dict::Dict, *};

func_macros::func! {
    mod probe {
        #include "stdlib.fc";
        int global_id() asm "GLOBALID";
        int child() asm "0 PUSHINT <{ 7 PUSHINT }>s PUSHSLICE 0 RUNVM DROP";
        () invalid() impure asm "x{FA7F} @addop";

        _ environment() method_id { return (now(), get_balance().pair_first(), my_address(), config_param(19)); }
        int network() method_id { return global_id(); }
        int from_library(cell c) method_id { return c.begin_parse().preload_uint(8); }
        int spin(int n) method_id { int sum = 0; repeat (n) { sum += 1; } return sum; }
        () fail(int code) method_id { throw(code); }
        int caught() method_id { try { throw(5); } catch (_, code) { return code; } return 0; }
        int in_child() method_id { return child(); }
        () bad_opcode() method_id { invalid(); }
        int has_prefix(slice key) method_id {
            var (dict, _) = new_dict().pfxdict_set?(16, "a", "value");
            var (_, _, _, found?) = dict.pfxdict_get?(16, key);
            return found?;
        }
        () recv_internal() { }
    }

    fn environment() -> (u32, u128, Address, Option<Cell>);
    fn has_prefix(key: &str) -> bool;
}

fn vm() -> LocalVm {
    LocalVm::new(&probe::CODE, Cell::default())
}

#[test]
fn the_environment_has_defaults_and_can_be_set() {
    let (now, balance, address, parameter) = vm().call(probe::environment()).unwrap();
    assert!(now > 1_700_000_000);
    assert_eq!((balance, address, parameter), (0, probe::CODE.address(0, Cell::default()), None));

    let id = CellBuilder::build_from(-239i32).unwrap();
    let mut config = Dict::<u32, Cell>::new();
    config.set(19, &id).unwrap();
    let address = Address::new(-1, [5; 32]);
    let vm = vm().time(123).balance(456).address(address).config(config.into_root().unwrap());
    assert_eq!(vm.call(probe::environment()), Ok((123, 456, address, Some(id))));
    assert_eq!(vm.call(probe::network()), Ok((-239).into()));
}

#[test]
fn libraries_resolve() {
    let root = CellBuilder::build_from(42u8).unwrap();
    let call = probe::from_library(Some(CellBuilder::build_library(root.repr_hash())));
    assert_eq!(vm().call(call.clone()).unwrap_err().exit_code(), Some(9));
    assert_eq!(vm().library(root).call(call), Ok(42.into()));

    let code = CellBuilder::build_library(probe::CODE.cell().repr_hash());
    let vm = LocalVm::new(code, Cell::default()).library(&probe::CODE);
    assert_eq!(vm.call(probe::spin(3)), Ok(3.into()));
}

#[test]
fn gas_is_reported_and_limited() {
    let gas = |n| vm().run(probe::spin(n)).unwrap().gas_used;
    assert_eq!(gas(11) - gas(10), 18 + 5, "INC and the implicit RET");
    assert_eq!(vm().gas_limit(gas(10)).call(probe::spin(10)), Ok(10.into()));
    let error = vm().gas_limit(gas(10) - 1).call(probe::spin(10)).unwrap_err();
    assert_eq!(error.to_string(), "`spin` failed with exit code -14: out of gas");
}

#[test]
fn exceptions_are_explained_or_caught() {
    let error = vm().call(probe::fail(401)).unwrap_err();
    assert_eq!(error.to_string(), "`fail` failed with exit code 401: thrown by the contract");
    assert!(matches!(error, Error::Exit { gas_used: Some(1..), .. }));
    assert_eq!(vm().call(Call::named("absent", [])).unwrap_err().exit_code(), Some(11));
    assert_eq!(vm().call(probe::bad_opcode()).unwrap_err().exit_code(), Some(6));
    assert_eq!(vm().call(probe::caught()), Ok(5.into()));
    assert_eq!(vm().call(probe::in_child()), Ok(7.into()));
}

#[test]
fn prefix_dictionaries_run() {
    assert_eq!(vm().call(probe::has_prefix("ab")), Ok(true));
    assert_eq!(vm().call(probe::has_prefix("ba")), Ok(false));
}
