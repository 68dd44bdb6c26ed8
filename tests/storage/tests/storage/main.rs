//! An inferred `Storage` or message is right, or there is none.

mod hostile;
mod layouts;
mod messages;
mod oracle;
mod programs;
mod property;
mod tails;
