//! Storage and messages, from the schema to the cell.

mod bodies;
mod built_in;
mod cells;
mod contracts;
mod hostile;
mod layouts;
mod messages;
mod mistakes;
mod recorded;
mod storage;
mod strategies;
mod world;

use func_runtime::{Cell, CellBuilder};

/// A cell with bits such as `"01 1"`, and references.
fn cell(bits: &str, references: &[&Cell]) -> Cell {
    let mut builder = CellBuilder::new();
    bits.chars().filter(|&bit| bit != ' ').for_each(|bit| builder.store_bit(bit == '1').unwrap());
    references.iter().for_each(|&it| builder.store_reference(it.clone()).unwrap());
    builder.build().unwrap()
}

#[track_caller]
fn error<T>(result: Result<T, impl ToString>) -> String {
    result.err().expect("an error").to_string()
}
