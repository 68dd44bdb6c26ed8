//! Each form and option of the macros.

use func_compiler::{Compiler, Release};
use func_macros::{func, include_boc, include_contract};
use func_runtime::{self as renamed, BigInt, Call, Cell, Code, LocalVm};

fn get(code: Code, call: Call<BigInt>) -> BigInt {
    LocalVm::new(&code, Cell::default()).call(call).unwrap()
}

#[test]
fn a_module_has_what_the_compiler_made() {
    include_contract!("contracts/wallet.fc");
    let contract = Compiler::new().file("contracts/wallet.fc").compile().contract.unwrap();
    assert_eq!((wallet::BOC, wallet::CODE_HASH), (contract.boc(), contract.hash().0));
    assert_eq!(wallet::CODE.cell().repr_hash().0, wallet::CODE_HASH);
    assert_eq!(wallet::FUNC_VERSION, "0.4.6");

    const BOC: &[u8] = include_boc!("contracts/wallet.fc");
    assert_eq!(BOC, contract.boc());
}

#[test]
fn versions() {
    include_contract! {
        mod by_pragma = "contracts/pinned.fc";
        #[func(version = "0.2.0", ignore_version_pragma)]
        mod forced = "contracts/pinned.fc";
    }
    assert_eq!((by_pragma::FUNC_VERSION, forced::FUNC_VERSION), ("0.4.4", "0.2.0"));

    let mut compiler = Compiler::new();
    let old = compiler.file("contracts/odd-getters.fc").version(Release::V0_4_0).compile();
    let old = old.contract.unwrap();
    assert_eq!(
        include_boc!(
            #[func(version = "0.4.0")]
            "contracts/odd-getters.fc"
        ),
        old.boc()
    );
    assert_eq!(include_boc!(["contracts/odd-getters.fc"], version = "0.4.0",), old.boc());
}

#[test]
fn the_standard_library() {
    include_contract! {
        #[func(stdlib)]
        mod by_option = "contracts/jetton-wallet.fc";
        /// The pinned hash is the official compiler's.
        #[func(hash = "91d7a036a232c07052f9ee812016c2ced6d5ca4648e16f7413091f1425e839c6")]
        pub(crate) mod by_name = ["stdlib.fc", "contracts/jetton-wallet.fc"];
    }
    assert_eq!(by_option::CODE, by_name::CODE);
}

#[test]
fn paths() {
    include_contract!(
        #[func(include = ["contracts/lib"])]
        "contracts/needs-lib.fc"
    );
    include_contract!(["contracts/lib/answer.fc", "beside/near.fc"]; fn get() -> BigInt);
    assert_eq!(get(needs_lib::CODE, needs_lib::get()), 42.into());
    assert_eq!(get(near::CODE, near::get()), 1.into());

    func! {
        #include "contracts/lib/answer.fc";
        #include "beside/near.fc";
    }
    assert_eq!((contract::consts::ANSWER, contract::CODE), (42, near::CODE));
}

include_contract! {
    #[func(runtime = renamed)]
    mod by_alias = "contracts/odd-getters.fc";
    #[func(runtime = self::renamed)]
    mod by_self = "contracts/odd-getters.fc";
    #[func(runtime = super::forms::renamed)]
    mod by_super = "contracts/odd-getters.fc";
    #[cfg(any())]
    mod by_super = "contracts/wallet.fc";
}

#[test]
fn the_runtime_can_be_elsewhere() {
    assert_eq!(by_alias::consts::DIGEST, by_self::consts::DIGEST);
    assert_eq!(get(by_super::CODE, by_super::processed()), 1.into());
}

#[test]
#[deny(deprecated)]
fn lints_can_be_allowed() {
    func! {
        #[func(allow(dropped_call), deny(precedence))]
        () check() { throw(7); }
        int get() method_id { check(); return 1; }
        () recv_internal() { }
    }
    assert_eq!(get(contract::CODE, contract::get()), 1.into());
}

#[test]
fn strings_carry_any_func() {
    func! {
        mod raw = r#"int f(int x') method_id { return x' + 1; } () main() { } ;; don't :) \ `"#;
        mod cooked = "int f(int x) method_id {\n  return x + 1; ;; \"one\"\n} () main() { }";
    }
    func!("int f(int x) method_id { return x + 1; } () main() { }");
    assert_eq!(get(raw::CODE, raw::f(1)), 2.into());
    assert_eq!([cooked::CODE, contract::CODE], [raw::CODE; 2]);
}

#[test]
fn a_method_id_is_any_rust_integer() {
    func_macros::get_methods!(
        mod ids {
            #[func(id = -1)]
            fn low();
            #[func(id = 0x1_0000)]
            fn high();
        }
    );
    assert_eq!((ids::low().id(), ids::high().id()), (-1, 65536));
}

macro_rules! from_fragments {
    ($(#[$meta:meta])* $vis:vis $name:ident, $file:literal, $runtime:path, $on:expr, $ty:ty) => {
        include_contract! {
            $(#[$meta])*
            #[doc = concat!("From ", $file)]
            #[func(runtime = $runtime, ignore_version_pragma = $on)]
            $vis mod $name = [$file];

            $vis fn an_int(x: $ty) -> Option<$ty>;
            fn no_int(x: _) -> (value: Option<$ty>);
        }
    };
}

from_fragments!(
    #[func(version = "0.4.4")]
    private,
    "contracts/types.fc",
    renamed,
    true,
    u8
);
from_fragments!(pub(crate) public, "contracts/types.fc", ::func_runtime, false, std::primitive::i8);

#[test]
fn every_part_can_be_a_fragment_of_another_macro() {
    let vm = LocalVm::new(&private::CODE, Cell::default());
    assert_eq!((private::FUNC_VERSION, vm.call(private::an_int(7))), ("0.4.4", Ok(Some(7u8))));
    assert_eq!(vm.call(public::an_int(-7)), Ok(Some(-7i8)));
}
