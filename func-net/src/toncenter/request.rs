//! A call as toncenter's JSON.

use func_core::{Address, BigInt, Boc, Call, Error, Value, call::id_of, fits_tvm, tree::Budget};
use serde_json::{Value as Json, json};

/// The server's own limit is 100 or more. A list counts as one level, however long.
const MAX_NESTING: usize = 100;

/// The JSON body that asks toncenter to run `call` on the contract at `address`.
///
/// The API cannot carry builders, continuations or NaN.
pub fn request_body<T>(address: &Address, call: &Call<T>) -> Result<String, Error> {
    let mut budget = Budget::default();
    let stack = call.arguments()?.iter().map(|value| argument(value, &mut budget));
    let stack = stack.collect::<Result<Vec<_>, _>>()?;
    // The Python server takes any id for a name, so an id is sent only where `method_id(..)` chose it.
    let method =
        if id_of(call.name()) == call.id() { json!(call.name()) } else { json!(call.id()) };
    Ok(json!({ "address": address.to_string(), "method": method, "stack": stack }).to_string())
}

fn argument(value: &Value, budget: &mut Budget) -> Result<Json, Error> {
    Ok(match value {
        Value::Int(int) => json!(["num", format!("{int:#x}")]),
        Value::Cell(cell) => json!(["tvm.Cell", Boc::encode_base64(cell)]),
        Value::Slice(slice) => json!(["tvm.Slice", Boc::encode_base64(slice.to_cell())]),
        _ => {
            let (kind, sequence) = sequence(value, 1, budget)?;
            Json::Array(vec![kind.into(), sequence])
        }
    })
}

/// Inside tuples and lists, values are spelled differently.
fn element(value: &Value, depth: usize, budget: &mut Budget) -> Result<Json, Error> {
    let boc = |kind, cell| json!({ "@type": kind, "bytes": Boc::encode_base64(cell) });
    let (kind, key, content) = match value {
        Value::Int(int) => ("Number", "number", decimal(int)?),
        Value::Cell(cell) => ("Cell", "cell", boc("tvm.cell", cell.clone())),
        Value::Slice(slice) => ("Slice", "slice", boc("tvm.slice", slice.to_cell())),
        _ => match sequence(value, depth + 1, budget)? {
            ("list", list) => ("List", "list", list),
            (_, tuple) => ("Tuple", "tuple", tuple),
        },
    };
    Ok(object(format!("tvm.stackEntry{kind}"), key, content))
}

fn decimal(int: &BigInt) -> Result<Json, Error> {
    if !fits_tvm(int) {
        return Err(Error::stack("an integer is outside TVM's range"));
    }
    Ok(object("tvm.numberDecimal".into(), "number", int.to_string().into()))
}

fn sequence(
    value: &Value,
    depth: usize,
    budget: &mut Budget,
) -> Result<(&'static str, Json), Error> {
    let (kind, items) = match (value.as_list(), value) {
        (Some(items), _) => ("list", items),
        (None, Value::Tuple(tuple)) => ("tuple", tuple.iter().collect()),
        _ => return Err(Error::stack("toncenter cannot take a builder, a continuation or NaN")),
    };
    if depth > MAX_NESTING {
        return Err(Error::stack(format_args!("tuples nest more than {MAX_NESTING} deep")));
    }
    budget.spend(items.len())?;
    let elements = items.into_iter().map(|item| element(item, depth, budget));
    Ok((kind, object(format!("tvm.{kind}"), "elements", elements.collect::<Result<_, _>>()?)))
}

/// Unlike `json!`, this moves `content` instead of copying it at every level.
fn object(kind: String, key: &str, content: Json) -> Json {
    Json::from_iter([("@type", kind.into()), (key, content)])
}
