//! Names and shapes that are awkward in Rust, through the file that build.rs generated.

use func_bindings_tests::odd_getters::{self as odd, consts};
use func_runtime::{Address, BigInt, Call, Cell, LocalVm, Value};

fn call<T>(call: Call<T>) -> T {
    LocalVm::new(&odd::CODE, Cell::default()).call(call).unwrap()
}

#[test]
fn every_getter_has_a_predictable_name() {
    let getters = [
        odd::processed,
        odd::cl_type_of,
        odd::get_a_101,
        odd::get_a,
        odd::get_a_minus_102,
        odd::r#match,
        odd::r#gen,
        odd::self_,
        odd::_2fast,
        odd::method_103,
        odd::consts,
        odd::new,
    ];
    assert_eq!(
        getters.map(|getter| call(getter())),
        std::array::from_fn(|index| (index + 1).into())
    );
    assert_eq!((odd::get_a_101().name(), odd::get_a_101().id()), ("%getA", 101));
    assert_eq!(call(odd::subtract(100, 10, 1, 0, 2)), 87.into());
}

#[test]
fn every_shape_of_result_has_a_type() {
    let () = call(odd::nothing());
    let () = call(odd::takes_nothing((), ()));
    assert_eq!(call(odd::inferred()).value_1.bit_len(), 8);
    assert_eq!(call(odd::unknown()), Value::Null);
    let odd::OptionOutput { r#ref, ref_1, value_2 } = call(odd::option(1));
    assert_eq!([r#ref, ref_1, value_2], [1, 1, 3].map(BigInt::from));
    let (odd::A1Output { value_0: first, .. }, odd::A1Output2 { value_0: second, .. }) =
        (call(odd::a_1()), call(odd::a1()));
    assert_eq!([first, second], [1, 3].map(BigInt::from));
    assert_eq!(
        format!("{:?}", call(odd::nested())),
        "NestedOutput { value_0: 1, value_1: (2, (3, (4, 5), ())), value_2: () }"
    );
    assert_eq!(call(odd::long_tuple()).value_1.12, 13.into());
    assert_eq!(call(odd::sixty_four()).value_63, 63.into());
}

#[test]
fn constants_have_the_narrowest_type() {
    assert_eq!(
        [consts::OP_TRANSFER, consts::OP_TRANSFER_2, consts::OP_TRANSFER_2_],
        [0x0f8a7ea5u32, 2, 1]
    );
    assert_eq!([consts::SELF, consts::_2ND, consts::CONST_1], [3u32, 4, 5]);
    assert_eq!((consts::LARGEST_U32, consts::PAST_U32), (u32::MAX, 1u64 << 32));
    assert_eq!(
        (consts::MINUS, consts::LEAST_I32, consts::PAST_I32),
        (-1i32, i32::MIN, -0x80000001i64)
    );
    assert_eq!((consts::LARGEST_U128, consts::LEAST_I128), (u128::MAX, i128::MIN));
    assert_eq!(consts::DIGEST.to_bytes().unwrap()[..4], [0xba, 0x78, 0x16, 0xbf]);
    assert_eq!(BigInt::from(consts::LEAST), BigInt::from(-1) << 256);
    assert_eq!(consts::GREETING.bytes(), b"hello");
    assert_eq!((consts::BITS.bytes(), consts::BITS.to_slice().bit_len()), (&[0x80][..], 1));
    assert_eq!(consts::ELECTOR.to_address(), Some(Address::new(-1, [0x33; 32])));
}

#[test]
fn comments_become_rustdoc_as_text() {
    let file = include_str!(concat!(env!("OUT_DIR"), "/odd-getters.rs"));
    for line in
        ["    /// The op of a transfer.\n", "/// Below zero.\n", r"/// Is it \[done\]? \<b\>See"]
    {
        assert!(file.contains(line), "{line}");
    }
    assert!(!file.lines().any(|line| line.trim_start().starts_with("///") && line.contains("```")));
}

/// Shadows everything that generated code might name, around it and through its `use super::*`.
#[allow(dead_code, non_camel_case_types, unused_macros)]
mod shadowed {
    macro_rules! include_bytes {
        () => {};
    }
    macro_rules! include_str {
        () => {};
    }
    mod core {}
    mod std {}
    mod func_runtime {}
    struct Option;
    struct Result;
    struct Vec;
    struct String;
    struct Ok;
    struct Some;
    struct Into;
    struct u8;
    struct str;
    struct BigInt;
    trait Clone {}
    type Own = i64;

    ::func_macros::include_contract! {
        pub(super) mod odd = "contracts/odd-getters.fc";
        fn a1() -> (first: Own, second: Option<u8>);
    }
}

#[no_implicit_prelude]
mod without_prelude {
    ::func_macros::include_contract! {
        pub(super) mod odd = "contracts/odd-getters.fc";
        fn a1() -> (first: self::Own, second: Option<u8>);
    }
    type Own = u8;
}

#[test]
fn bindings_work_beside_shadowing_items_and_inside_a_function() {
    func_macros::include_contract!("contracts/odd-getters.fc");
    assert_eq!(odd_getters::BOC, odd::BOC);
    assert_eq!(call(odd_getters::processed()), 1.into());
    assert_eq!(call(shadowed::odd::a1()).second, Some(4));
    assert_eq!(call(without_prelude::odd::a1()).first, 3);
}
