//! The expansions of the macros in `func-macros`.
//!
//! They live here because a `proc-macro` crate cannot be tested or shared. Each goes through the
//! same steps. For `include_contract!(#[func(tlb = "a.tlb")] pub mod a = "a.fc"; fn b() -> u8;)`:
//!
//! 1. `input` reads the module `a` with its signature, and `options` the `#[func(..)]`.
//! 2. `compile` finds `a.fc` and `a.tlb`, compiles the one and checks the other against it. FunC that
//!    is written as Rust tokens first gets its spacing back from `restore`, or in an editor from `guess`.
//! 3. `report` turns each diagnostic into a Rust error or warning, at the path that leads to it.
//! 4. [`Module`](crate::Module) generates the items.

mod compile;
mod guess;
mod input;
mod literal;
mod options;
mod report;
mod restore;

use crate::tokens::parse_all;
use input::Item;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use syn::{Result, parse::ParseStream};

/// The rustdoc of a module that has errors.
const FAILED: &str = "A module that could not be generated.";

/// Expands `include_contract!`.
pub fn include_contract(input: TokenStream) -> TokenStream {
    modules(input, input::include_contract)
}

/// Expands `func!`.
pub fn func(input: TokenStream) -> TokenStream {
    modules(input, input::func)
}

/// Expands `include_tlb!`.
pub fn include_tlb(input: TokenStream) -> TokenStream {
    modules(input, input::include_tlb)
}

/// Expands `tlb!`.
pub fn tlb(input: TokenStream) -> TokenStream {
    modules(input, input::tlb)
}

/// Expands `get_methods!`.
pub fn get_methods(input: TokenStream) -> TokenStream {
    modules(input, input::get_methods)
}

/// Expands `include_boc!`.
pub fn include_boc(input: TokenStream) -> TokenStream {
    let (extras, boc) = match parse_all(input, input::include_boc) {
        Ok((source, options)) => {
            let compiled = compile::compile(&source, &options);
            (compiled.extras(), Literal::byte_string(compiled.boc()))
        }
        Err(error) => (error.into_compile_error(), Literal::byte_string(&[])),
    };
    quote!({
        #extras
        const BOC: &[::core::primitive::u8] = #boc;
        BOC
    })
}

/// Errors go inside the module, where they also keep rustc from reporting its missing items.
fn modules(input: TokenStream, items: fn(ParseStream<'_>) -> Result<Vec<Item>>) -> TokenStream {
    match parse_all(input.clone(), items) {
        Ok(items) => items.into_iter().map(module).collect(),
        Err(error) => input::intended_module(input).wrap(FAILED, &error.into_compile_error()),
    }
}

fn module(mut item: Item) -> TokenStream {
    let compiled = compile::compile(&item.source, &item.options);
    let mut items = compiled.extras();
    item.module.placement = compiled.placement;
    let Some(types) = &compiled.types else { return item.module.wrap(FAILED, &items) };
    let contents = item.module.contents(compiled.contract.as_ref(), types, compiled.is_guess);
    items.extend(contents.items);
    if !compiled.is_guess {
        items.extend(contents.misfits.iter().map(|misfit| misfit.error.to_compile_error()));
    }
    item.module.wrap(&contents.doc, &items)
}

#[cfg(test)]
mod tests;
