//! Each row of the type table, with the default types and with signatures.

use func_runtime::*;

func_macros::include_contract!(mod plain = "contracts/types.fc");

func_macros::include_contract! {
    mod typed = "contracts/types.fc";

    fn an_int(x: i128) -> i128;
    fn a_flag(x: bool) -> bool;
    fn unsigned(x: BigUint) -> BigUint;
    fn a_hash(x: [u8; 32]) -> [u8; 32];
    fn narrow(x: impl Into<BigInt>) -> u8;
    fn no_int(x: _) -> Option<u8>;
    fn hidden_null() -> Option<u8>;
    fn an_address(s: Address) -> func_runtime::Address;
    fn maybe_address(s: Option<Address>) -> (address: Option<Address>, bits: u16);
    fn text(s: &str) -> String;
    fn bytes(s: Vec<u8>) -> Vec<u8>;
    fn wrap(c: Cell) -> Cell;
    fn push(t: Vec<u32>, x: u32) -> Vec<u32>;
    fn push_byte(t: Vec<u8>) -> Vec<u8>;
    fn prepend(list: List<(u8, String)>, x: u8) -> List<(u8, String)>;
    fn count_down(n: u32) -> List<u32>;
    fn anything(x: Address) -> Slice;
    fn swap_pair(p: (String, i8)) -> (i8, String);
    fn named_pair(p: Option<(u8, u8)>) -> (left: u8, right: u8);
    fn nest(a: (u8, u8), b: ((u8, u8), u8)) -> (u8, (u8, (u8, (u8, u8))));
    /// Attributes pass through.
    fn several(a: i8, b: i8) -> (
        /// On fields too.
        sum: i8, r#type: u8, product: _,
    );
    fn unnamed() -> (Bare, u8);
    fn own_types(state: self::State) -> (state: State, name: crate::type_table::Name);
}

func_macros::include_contract! {
    mod with_bare = "contracts/types.fc";
    fn unnamed() -> (first: Bare, second: u8);
}

#[derive(Clone, Debug, PartialEq)]
enum State {
    Off,
    On,
}

type Name = String;

/// Has none of the usual traits.
struct Bare(u8);

impl FromValue for Bare {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        u8::from_value(value).map(Self)
    }
}

impl FromValue for State {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        Ok(if bool::from_value(value)? { Self::On } else { Self::Off })
    }
}

impl IntoValue for State {
    fn into_value(self) -> Result<Value, ValueError> {
        (self == Self::On).into_value()
    }
}

const ADDRESS: Address = Address::new(-1, [7; 32]);

fn try_call<T>(call: Call<T>) -> Result<T, Error> {
    LocalVm::new(&plain::CODE, Cell::default()).call(call)
}

fn call<T>(call: Call<T>) -> T {
    try_call(call).unwrap()
}

fn cell(content: impl tycho_types::cell::Store) -> Cell {
    CellBuilder::build_from(content).unwrap()
}

fn int(value: i32) -> BigInt {
    value.into()
}

#[test]
fn ints() {
    let least = int(-1) << 256u32;
    assert_eq!(call(plain::an_int(least.clone())), least);
    assert_eq!(call(plain::an_int(7u8)), int(7));
    assert_eq!(call(typed::an_int(i128::MIN)), i128::MIN);
    assert_eq!([true, false].map(|flag| call(typed::a_flag(flag))), [true, false]);
    assert_eq!(typed::a_flag(true).arguments().unwrap(), [Value::from(-1)]);
    assert_eq!(call(typed::unsigned(u128::MAX.into())), u128::MAX.into());
    let hash = std::array::from_fn(|index| index as u8 * 8);
    assert_eq!([hash, [0xff; 32]].map(|hash| call(typed::a_hash(hash))), [hash, [0xff; 32]]);
    assert_eq!(call(typed::narrow(255)), 255);
}

#[test]
fn nulls() {
    assert_eq!([0, 5].map(|x| call(plain::no_int(x))), [None, Some(int(5))]);
    assert_eq!([0, 5].map(|x| call(typed::no_int(x))), [None, Some(5)]);
    assert_eq!([0, 5].map(|x| call(plain::no_pair(x))), [None, Some((int(5), int(5)))]);
    assert_eq!(call(typed::hidden_null()), None);
}

#[test]
fn slices() {
    assert_eq!(call(plain::a_slice(cell(0x1234u16).into())), Slice::from(cell(0x34u8)));
    assert_eq!(call(typed::an_address(ADDRESS)), ADDRESS);
    let [some, none] = [Some(ADDRESS), None].map(|address| call(typed::maybe_address(address)));
    assert_eq!((some.address, some.bits, none.address, none.bits), (Some(ADDRESS), 267, None, 2));
    assert_eq!(call(typed::text(&"é".repeat(200))), "é".repeat(200));
    assert_eq!(call(typed::bytes(vec![1, 2, 0xff])), [2, 0xff]);
}

#[test]
fn cells() {
    assert_eq!(call(plain::a_cell(Some(cell(1u8)))), Some(cell(1u8)));
    assert_eq!(call(plain::a_cell(None)), None);
    assert_eq!(call(typed::wrap(cell(1u8))), cell(cell(1u8)));
}

#[test]
fn tuples_and_lists() {
    let entries = vec![Value::from(1), Value::Null, Value::NaN, cell(1u8).into()];
    assert_eq!(call(plain::a_tuple(Some(entries.clone()))), Some(entries));
    assert_eq!(call(plain::a_tuple(None)), None);
    assert_eq!(call(typed::push(vec![1, 2], 3)), [1, 2, 3]);
    assert_eq!(call(typed::push_byte(vec![1, 2])), [1, 2, 9]);
    let list = call(typed::prepend(List(vec![(1, "first".into())]), 2));
    assert_eq!(list.0, [(2, "item".into()), (1, "first".into())]);
    assert_eq!(call(typed::count_down(0)), List::default());
    assert_eq!(call(typed::count_down(5000)), (1..=5000).rev().collect());
}

#[test]
fn builders_continuations_and_type_variables() {
    let builder = Builder::from_raw_data(&[1], 8).unwrap();
    assert_eq!(call(plain::a_builder(builder)).build().unwrap(), cell(0x0107u16));
    let function = call(plain::a_cont());
    assert!(matches!(function, Value::Cont(_)));
    let carried = stack::from_cell(&stack::to_cell(&[function]).unwrap()).unwrap().remove(0);
    assert_eq!(call(plain::run(carried)), int(42));
    assert_eq!(call(plain::anything(ADDRESS.into())), Value::from(ADDRESS));
    assert_eq!(call(typed::anything(ADDRESS)), Slice::from(ADDRESS));
}

#[test]
fn brackets_and_tensors() {
    assert_eq!(call(plain::swap_pair((ADDRESS.into(), int(1)))), (int(1), ADDRESS.into()));
    assert_eq!(call(typed::swap_pair(("a".into(), -1))), (-1, "a".into()));
    assert_eq!(call(typed::named_pair(Some((1, 2)))), typed::NamedPairOutput { left: 1, right: 2 });
    assert_eq!(typed::named_pair(None).arguments().unwrap(), [Value::Null]);
    assert_eq!(call(typed::nest((1, 2), ((3, 4), 5))), (5, (4, (3, (2, 1)))));
    let nested = call(plain::nest((int(1), int(2)), ((int(3), int(4)), int(5))));
    assert_eq!((nested.t, nested.value_1), (int(5), (int(4), (int(3), (int(2), int(1))))));
}

#[test]
fn several_results() {
    let expected = plain::SeveralOutput { total: int(8), difference: int(2), product: int(15) };
    assert_eq!(call(plain::several(5, 3)), expected);
    assert_eq!(
        call(typed::several(5, 3)),
        typed::SeveralOutput { sum: 8, r#type: 2, product: int(15) }
    );
    assert_eq!(call(plain::unnamed()), plain::UnnamedOutput { value_0: int(1), value_1: int(2) });
}

#[test]
fn users_types() {
    let output = call(typed::own_types(State::On));
    assert_eq!(format!("{output:?}"), r#"OwnTypesOutput { state: On, name: "on" }"#);
    assert_eq!(output.clone(), output);
    assert_ne!(call(typed::own_types(State::Off)), output);
    assert_eq!(call(typed::unnamed()).0.0, 1);
    assert_eq!(call(with_bare::unnamed()).first.0, 1);
}

#[test]
fn a_misfit_names_the_field_and_the_cure() {
    fn failure<T>(call: Call<T>) -> String {
        try_call(call).err().unwrap().to_string()
    }
    assert_eq!(
        failure(typed::several(3, 5)),
        "result `type` of `several`: -2 does not fit in `u8`; declare a wider type, or `BigInt`"
    );
    assert_eq!(
        failure(plain::hidden_null()),
        "the result of `hidden_null`: expected an integer, found null; wrap the type in `Option`"
    );
    assert!(failure(plain::an_int(int(1) << 256u32)).starts_with("argument `x` of `an_int`"));
    let error = plain::unnamed().decode(vec![1.into()]).unwrap_err();
    assert!(
        error.to_string().starts_with("`unnamed` returned 1 value where its source declares 2")
    );
}
