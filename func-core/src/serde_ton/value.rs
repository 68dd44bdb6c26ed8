//! TVM's values, in the form of toncenter's API v3.

use super::{Ton, by_serde};
use crate::{
    Builder, Cell, Continuation, Error, FromValue, IntoValue, Slice, Tuple, Value, ValueError,
    convert::tuple_of, tree::Budget, value::parse_int,
};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _, ser::Error as _};

/// Serde recurses, and serde_json reads only 128 levels, of which a tuple takes two.
const MAX_NESTING: usize = 50;

by_serde!(Value, Tuple);

/// Null is the empty list. The API itself has no builders or continuations.
#[derive(Serialize, Deserialize)]
#[serde(tag = "type", content = "value", rename_all = "lowercase")]
enum Entry {
    Num(String),
    Cell(Ton<Cell>),
    Slice(Slice),
    Builder(Ton<Box<Builder>>),
    Cont(Slice),
    Tuple(Vec<Entry>),
    List(Vec<Entry>),
}

impl Entry {
    fn new(value: &Value, depth: usize, budget: &mut Budget) -> Result<Self, Error> {
        let mut each = |items: Vec<&Value>| {
            if depth == MAX_NESTING {
                return Err(Error::stack(format_args!("tuples nest more than {MAX_NESTING} deep")));
            }
            budget.spend(items.len())?;
            items.into_iter().map(|item| Self::new(item, depth + 1, budget)).collect()
        };
        Ok(match value {
            Value::Null => Self::List(Vec::new()),
            Value::Int(int) => Self::Num(format!("{int:#x}")),
            Value::NaN => Self::Num("NaN".to_owned()),
            Value::Cell(cell) => Self::Cell(Ton(cell.clone())),
            Value::Slice(slice) => Self::Slice(slice.clone()),
            Value::Builder(builder) => Self::Builder(Ton(builder.clone())),
            Value::Cont(Continuation(cont)) => Self::Cont(cont.clone()),
            Value::Tuple(tuple) => match value.as_list() {
                Some(items) => Self::List(each(items)?),
                None => Self::Tuple(each(tuple.iter().collect())?),
            },
        })
    }

    fn into_value(self) -> Result<Value, ValueError> {
        let each =
            |items: Vec<Self>| items.into_iter().map(Self::into_value).collect::<Result<_, _>>();
        Ok(match self {
            Self::Num(text) if text == "NaN" => Value::NaN,
            Self::Num(text) => parse_int(&text)
                .ok_or_else(|| ValueError::new("a `num` is no integer"))?
                .into_value()?,
            Self::Cell(Ton(cell)) => cell.into(),
            Self::Slice(slice) => slice.into(),
            Self::Builder(Ton(builder)) => Value::Builder(builder),
            Self::Cont(cont) => Continuation(cont).into(),
            Self::Tuple(items) => tuple_of(each(items)?)?,
            Self::List(items) => Value::list(each(items)?),
        })
    }
}

/// Fails where tuples nest more than 50 deep. A list counts as one level, however long.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Entry::new(self, 0, &mut Budget::default()).map_err(S::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Entry::deserialize(from)?.into_value().map_err(D::Error::custom)
    }
}

/// As the [`Value`] that it is.
impl Serialize for Tuple {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Value::Tuple(self.clone()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Tuple {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Self::from_value(Value::deserialize(from)?).map_err(D::Error::custom)
    }
}
