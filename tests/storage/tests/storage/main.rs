//! An inferred `Storage` is right, or there is none.

mod hostile;
mod layouts;
mod oracle;
mod programs;
mod property;
