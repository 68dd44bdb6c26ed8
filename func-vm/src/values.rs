//! Between our values and tycho-vm's.

use func_core::{
    BigInt, CellBuilder, Error, IntoValue, Slice, Value, stack,
    tree::{self, Node},
};
use std::slice;
use tycho_types::cell::CellSliceParts;
use tycho_vm::{OwnedCellSlice, RcStackValue, Stack, StackValueType};

pub(crate) fn int(int: BigInt) -> RcStackValue {
    RcStackValue::new_dyn_value(int)
}

pub(crate) fn to_vm(values: &[Value]) -> Result<Vec<RcStackValue>, Error> {
    tree::convert(values.iter().collect(), value_to_vm, |entries| {
        Ok(RcStackValue::new_dyn_value(entries))
    })
}

pub(crate) fn from_vm(values: &[RcStackValue]) -> Result<Vec<Value>, Error> {
    tree::convert(values.iter().collect(), value_from_vm, |entries| Ok(entries.into()))
}

fn value_to_vm(value: &Value) -> Result<Node<&Value, RcStackValue>, Error> {
    Ok(Node::Leaf(match value {
        Value::Null => Stack::make_null(),
        Value::Int(number) => {
            value.clone().into_value().map_err(Error::stack)?;
            int(number.clone())
        }
        Value::NaN => Stack::make_nan(),
        Value::Cell(cell) => RcStackValue::new_dyn_value(cell.clone()),
        Value::Slice(slice) => {
            RcStackValue::new_dyn_value(OwnedCellSlice::from(CellSliceParts::from(slice.clone())))
        }
        Value::Builder(builder) => RcStackValue::new_dyn_value(CellBuilder::clone(builder)),
        Value::Tuple(tuple) => return Ok(Node::Tuple(tuple.iter().collect())),
        // Both sides can write a continuation in the standard form of a stack.
        _ => stack::to_cell(slice::from_ref(value))?
            .parse::<Stack>()
            .map_err(Error::stack)?
            .items
            .remove(0),
    }))
}

fn value_from_vm(value: &RcStackValue) -> Result<Node<&RcStackValue, Value>, Error> {
    if let Some(entries) = value.as_tuple() {
        return Ok(Node::Tuple(entries.iter().collect()));
    }
    Ok(Node::Leaf(if let Some(int) = value.as_int() {
        int.clone().into()
    } else if let Some(cell) = value.as_cell() {
        cell.clone().into()
    } else if let Some(slice) = value.as_cell_slice() {
        Slice::from((slice.range(), slice.cell().clone())).into()
    } else if let Some(builder) = value.as_cell_builder() {
        builder.clone().into()
    } else if value.is_null() {
        Value::Null
    } else if value.raw_ty() == StackValueType::Int as u8 {
        Value::NaN
    } else {
        let written = CellBuilder::build_from(Stack::with_items(vec![value.clone()]));
        stack::from_cell(&written.map_err(Error::stack)?)?.remove(0)
    }))
}
