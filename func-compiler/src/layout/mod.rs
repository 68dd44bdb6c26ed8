//! The shape of the cells that a program reads and writes.

mod model;
mod print;

pub use model::{Field, FieldType, Layout, NoLayout, OpField, Reason};
