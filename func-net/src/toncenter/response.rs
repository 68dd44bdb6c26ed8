//! toncenter's JSON as the result of a call.

use super::{http::Api, json};
use func_core::{
    Boc, Call, Cell, Error, Outcome, Value, debug::Report, fits_tvm, parse_int, tree::Budget,
};
use serde_json::Value as Json;

/// How much of a server's complaint an error repeats, in characters.
const MAX_MESSAGE_LEN: usize = 500;

/// Reads toncenter's answer to [`request_body`](super::request_body): its HTTP status and body.
///
/// Any body can be read safely. The API reports a slice as a cell unless it is inside a tuple, so
/// a result declared as [`Value`] cannot tell the two apart. Every other type can.
pub fn parse_response<T>(call: &Call<T>, status: u16, body: &[u8]) -> Result<Outcome<T>, Error> {
    parse_hiding(call, status, body, &[])
}

/// As [`parse_response`], for a server that might repeat `secrets` in its complaint.
pub(super) fn parse_hiding<T>(
    call: &Call<T>,
    status: u16,
    body: &[u8],
    secrets: &[&str],
) -> Result<Outcome<T>, Error> {
    let refusal = |message: &str| {
        Error::transport(Some(status), explain(call, status, &hide(message, secrets)))
    };
    let result = open(Api::V2, status, body).map_err(|complaint| refusal(&complaint))?;
    let exit_code = result["exit_code"].as_i64().and_then(|code| code.try_into().ok());
    let exit_code = exit_code.ok_or_else(|| refusal("the body has no exit code"))?;
    let gas_used = result["gas_used"].as_u64();
    call.check_exit(exit_code, gas_used)?;

    let value =
        call.decode_cells_as_slices_too(each(&result["stack"], entry, &mut Budget::default())?)?;
    Ok(Outcome::new(value, gas_used.unwrap_or_default(), exit_code, Report::default()))
}

/// The `result` of v2 or the whole answer of v3, or else the server's complaint.
pub(super) fn open(api: Api, status: u16, body: &[u8]) -> Result<Json, String> {
    // serde_json stops at a depth of 128, which bounds the recursion here too.
    let mut reply = json::parse(body).map_err(|error| match status {
        200 => format!("the body cannot be read as JSON: {error}"),
        _ => String::from_utf8_lossy(body).into_owned(),
    })?;
    if status != 200 || api == Api::V2 && reply["ok"] != true {
        // The rate limiter puts its message in `result`.
        let message = reply["error"].as_str().or(reply["result"].as_str());
        return Err(message.unwrap_or_default().to_owned());
    }
    Ok(if api == Api::V2 { reply["result"].take() } else { reply })
}

/// As much of a complaint as an error repeats.
pub(super) fn brief(complaint: &str) -> String {
    match complaint.trim() {
        "" => "no reason given".to_owned(),
        complaint => complaint.chars().take(MAX_MESSAGE_LEN).collect(),
    }
}

/// The server's complaint, and its likely cause where we know one.
fn explain<T>(call: &Call<T>, status: u16, complaint: &str) -> String {
    let mut message = brief(complaint);
    let mut arguments = call.arguments().unwrap_or_default().iter();
    if status == 503 && arguments.any(|value| matches!(value, Value::Null | Value::Tuple(_))) {
        message += "; this call has a null, tuple or list argument, \
                    which the Python server ton-http-api refuses in this way";
    }
    message
}

pub(super) fn hide(message: &str, secrets: &[&str]) -> String {
    let secrets = secrets.iter().filter(|secret| !secret.is_empty());
    secrets.fold(message.to_owned(), |message, secret| message.replace(secret, "<hidden>"))
}

fn each(
    array: &Json,
    read: fn(&Json, &mut Budget) -> Result<Value, Error>,
    budget: &mut Budget,
) -> Result<Vec<Value>, Error> {
    let items = array.as_array().ok_or_else(|| malformed("list of values"))?;
    budget.spend(items.len())?;
    items.iter().map(|item| read(item, budget)).collect()
}

fn entry(entry: &Json, budget: &mut Budget) -> Result<Value, Error> {
    let content = &entry[1];
    Ok(match entry[0].as_str() {
        Some("num") => number(content)?,
        Some("cell") => cell(content)?.into(),
        Some("slice") => Value::Slice(cell(content)?.into()),
        Some("tuple") => each(&content["elements"], element, budget)?.into(),
        Some("list") => Value::list(each(&content["elements"], element, budget)?),
        Some("unsupported") => return Err(unsupported()),
        _ => return Err(malformed("value")),
    })
}

/// Inside tuples and lists, values are spelled differently.
fn element(entry: &Json, budget: &mut Budget) -> Result<Value, Error> {
    Ok(match entry["@type"].as_str().and_then(|kind| kind.strip_prefix("tvm.stackEntry")) {
        Some("Number") => number(&entry["number"]["number"])?,
        Some("Cell") => cell(&entry["cell"])?.into(),
        Some("Slice") => Value::Slice(cell(&entry["slice"])?.into()),
        Some("Tuple") => each(&entry["tuple"]["elements"], element, budget)?.into(),
        Some("List") => Value::list(each(&entry["list"]["elements"], element, budget)?),
        Some("Unsupported") => return Err(unsupported()),
        _ => return Err(malformed("value")),
    })
}

fn number(text: &Json) -> Result<Value, Error> {
    match text.as_str() {
        Some("NaN") => Ok(Value::NaN),
        text => text
            .and_then(parse_int)
            .filter(fits_tvm)
            .map(Value::Int)
            .ok_or_else(|| malformed("number")),
    }
}

fn cell(content: &Json) -> Result<Cell, Error> {
    let boc = content["bytes"].as_str().and_then(|boc| Boc::decode_base64(boc).ok());
    boc.ok_or_else(|| malformed("cell"))
}

fn malformed(what: &str) -> Error {
    Error::stack(format_args!("toncenter sent a malformed {what}"))
}

fn unsupported() -> Error {
    Error::stack("toncenter cannot return a builder or a continuation")
}
