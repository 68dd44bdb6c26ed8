//! Real cargo builds of crates outside the workspace, in edition 2021 with warnings denied.

#[cfg(unix)]
mod odd_text;
mod project;
mod rebuilds;
mod skipping;
mod source_maps;
