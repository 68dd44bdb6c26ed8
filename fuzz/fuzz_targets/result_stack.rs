//! The answer to a get-method: toncenter's JSON, or else a `VmStack` cell as a bag of cells.

#![no_main]

use func_runtime::{
    Address, BigUint, Boc, Call, Cell, FromValue, List, Slice, TokenContent, Value, stack,
    toncenter,
};

/// Converts a result as generated code could, and prints what comes of it.
fn convert<T: FromValue + std::fmt::Debug>(value: &Value) {
    let _ = T::from_value(value.clone()).map(|it| format!("{it:?}")).map_err(|it| it.to_string());
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let call = Call::named("get", []);
    let values = match Boc::decode(input) {
        Ok(cell) => call.decode_stack(0, &cell),
        Err(_) => toncenter::parse_response(&call, 200, input).map(|outcome| outcome.value),
    };
    let Ok(values) = values.map_err(|error| error.to_string()) else { return };
    for value in &values {
        convert::<Value>(value);
        convert::<(bool, i64, Option<Cell>)>(value);
        convert::<BigUint>(value);
        convert::<[u8; 32]>(value);
        convert::<Slice>(value);
        convert::<Option<Address>>(value);
        convert::<String>(value);
        convert::<Vec<u8>>(value);
        convert::<Vec<Vec<u64>>>(value);
        convert::<List<Value>>(value);
        convert::<TokenContent>(value);
    }
    if let Ok(cell) = stack::to_cell(&values) {
        assert_eq!(stack::from_cell(&cell).expect("what was written can be read"), values);
    }
});
