//! Between our values and tycho-vm's.

use crate::{
    BigInt, Cell, CellBuilder, Continuation, Error, IntoValue, Slice, Value, stack,
    tree::{self, Node},
};
use func_vm::tycho_vm::{OwnedCellSlice, RcStackValue, Stack, StackValueType};
use tycho_types::{cell::CellFamily, error::Error as CellError};

pub(super) fn int(int: BigInt) -> RcStackValue {
    RcStackValue::new_dyn_value(int)
}

pub(super) fn to_vm(values: &[Value]) -> Result<Vec<RcStackValue>, Error> {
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
        Value::Slice(Slice { cell, range }) => {
            RcStackValue::new_dyn_value(OwnedCellSlice::from((*range, cell.clone())))
        }
        Value::Builder(builder) => RcStackValue::new_dyn_value(CellBuilder::clone(builder)),
        Value::Cont(Continuation(cont)) => CellBuilder::build_from((stack::CONT, cont))
            .and_then(|cell| Stack::load_stack_value_from_cell(cell.as_ref()))
            .map_err(Error::stack)?,
        Value::Tuple(tuple) => return Ok(Node::Tuple(tuple.iter().collect())),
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
        Slice { cell: slice.cell().clone(), range: slice.range() }.into()
    } else if let Some(builder) = value.as_cell_builder() {
        builder.clone().into()
    } else if value.is_null() {
        Value::Null
    } else if value.raw_ty() == StackValueType::Int as u8 {
        Value::NaN
    } else {
        continuation(value).map_err(Error::stack)?.into()
    }))
}

fn continuation(value: &RcStackValue) -> Result<Continuation, CellError> {
    let mut builder = CellBuilder::new();
    value.store_as_stack_value(&mut builder, Cell::empty_context())?;
    let mut slice = Slice::from(builder.build()?);
    slice.range.skip_first(8, 0)?;
    Ok(Continuation(slice))
}
