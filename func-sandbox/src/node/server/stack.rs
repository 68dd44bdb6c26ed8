//! A get-method's arguments and results in JSON.
//!
//! A value of the stack itself is a pair such as `["num", "0x2a"]`. Inside a tuple or a list it is an
//! object, such as `{"@type": "tvm.stackEntryNumber", "number": {"number": "42"}}`. Null is the empty list.

use super::{
    request::{self, Complaint},
    routes::Answer,
    shapes::bag,
};
use crate::Cell;
use func_core::{BigInt, Value};
use serde_json::{Value as Json, json};

/// toncenter's limit on the values in one stack, with those inside tuples.
const MAX_VALUES: usize = 8000;
const MAX_NESTING: usize = 100;

/// The parser of JSON has bounded the nesting already.
pub(super) fn read(stack: Option<&Json>) -> Result<Vec<Value>, Complaint> {
    Budget(MAX_VALUES).read_all(stack.unwrap_or(&Json::Null), Budget::read_pair)
}

pub(super) fn write(values: &[Value]) -> Answer {
    let mut budget = Budget(MAX_VALUES);
    values.iter().map(|value| budget.write_pair(value)).collect()
}

/// How many more values there may be.
struct Budget(usize);

impl Budget {
    fn spend(&mut self, status: u16) -> Result<(), Complaint> {
        let too_many =
            || Complaint::new(status, format!("the stack has more than {MAX_VALUES} values"));
        self.0.checked_sub(1).map(|rest| self.0 = rest).ok_or_else(too_many)
    }

    fn read_all(
        &mut self,
        list: &Json,
        read: fn(&mut Self, &Json) -> Result<Value, Complaint>,
    ) -> Result<Vec<Value>, Complaint> {
        let items = list.as_array().ok_or_else(malformed)?;
        items.iter().map(|item| self.spend(422).and_then(|()| read(self, item))).collect()
    }

    fn read_pair(&mut self, pair: &Json) -> Result<Value, Complaint> {
        let Some([Json::String(kind), content]) = pair.as_array().map(Vec::as_slice) else {
            return Err(malformed());
        };
        match kind.strip_prefix("tvm.").unwrap_or(kind).to_lowercase().as_str() {
            "num" | "int" | "number" => Ok(request::read::<BigInt>("stack", content)?.into()),
            kind => self.read_content(kind, content),
        }
    }

    fn read_object(&mut self, object: &Json) -> Result<Value, Complaint> {
        let kind = object["@type"].as_str().and_then(|it| it.strip_prefix("tvm.stackEntry"));
        match kind.ok_or_else(malformed)?.to_lowercase().as_str() {
            "number" => Ok(request::read::<BigInt>("stack", &object["number"]["number"])?.into()),
            kind => self.read_content(kind, &object[kind]),
        }
    }

    fn read_content(&mut self, kind: &str, content: &Json) -> Result<Value, Complaint> {
        let cell = || request::read::<Cell>("stack", content.get("bytes").unwrap_or(content));
        Ok(match kind {
            "cell" => cell()?.into(),
            "slice" => Value::Slice(cell()?.into()),
            "tuple" => self.read_all(&content["elements"], Self::read_object)?.into(),
            "list" => Value::list(self.read_all(&content["elements"], Self::read_object)?),
            _ => return Err(malformed()),
        })
    }

    /// toncenter calls a slice a cell here.
    fn write_pair(&mut self, value: &Value) -> Answer {
        let (kind, content) = self.write_content(value, 0)?;
        Ok(Json::Array(match (kind, value) {
            (_, Value::Int(int)) => vec!["num".into(), format!("{int:#x}").into()],
            (_, Value::NaN) => vec!["num".into(), "NaN".into()],
            ("Slice", _) => vec!["cell".into(), content],
            _ => vec![kind.to_lowercase().into(), content],
        }))
    }

    /// The kind of a value, and what its object has under that name.
    fn write_content(
        &mut self,
        value: &Value,
        depth: usize,
    ) -> Result<(&'static str, Json), Complaint> {
        self.spend(542)?;
        let number =
            |text: String| ("Number", json!({ "@type": "tvm.numberDecimal", "number": text }));
        let (kind, items) = match (value, value.as_list()) {
            (_, Some(items)) => ("List", items),
            (Value::Tuple(tuple), _) => ("Tuple", tuple.iter().collect()),
            (Value::Int(int), _) => return Ok(number(int.to_string())),
            (Value::NaN, _) => return Ok(number("NaN".to_owned())),
            (Value::Cell(cell), _) => {
                return Ok(("Cell", json!({ "@type": "tvm.cell", "bytes": bag(cell) })));
            }
            (Value::Slice(slice), _) => {
                return Ok((
                    "Slice",
                    json!({ "@type": "tvm.slice", "bytes": bag(&slice.to_cell()) }),
                ));
            }
            _ => return Err(Complaint::new(542, "the stack has a value of an unsupported type")),
        };
        if depth == MAX_NESTING {
            return Err(Complaint::new(533, "the result is nested too deeply"));
        }
        let element = |item| {
            let (kind, content) = self.write_content(item, depth + 1)?;
            Ok(object(format!("tvm.stackEntry{kind}"), kind.to_lowercase(), content))
        };
        let elements = items.into_iter().map(element).collect::<Answer>()?;
        Ok((kind, object(format!("tvm.{}", kind.to_lowercase()), "elements".to_owned(), elements)))
    }
}

fn object(kind: String, name: String, content: Json) -> Json {
    Json::from_iter([("@type".to_owned(), kind.into()), (name, content)])
}

fn malformed() -> Complaint {
    Complaint::bad("stack", "a list of numbers, cells, slices, tuples and lists")
}
