//! The bodies that are inferred from handlers.

mod examples;
mod property;
mod receivers;
