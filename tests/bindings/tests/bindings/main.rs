//! The macros, the build helper, and the code that they generate, run on the local VM.

mod build_helper;
mod forms;
mod local_vm;
mod odd_getters;
mod optimized;
mod options;
mod token_form;
mod type_table;
