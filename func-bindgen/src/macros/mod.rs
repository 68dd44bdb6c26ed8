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
mod options;
mod report;
mod restore;

use crate::tokens::Result;
use input::Item;
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

/// The rustdoc of a module that has errors.
const FAILED: &str = "A module that could not be generated.";

/// Expands `include_contract!`.
pub fn include_contract(input: TokenStream) -> TokenStream {
    modules(&input, input::include_contract(input.clone()))
}

/// Expands `func!`.
pub fn func(input: TokenStream) -> TokenStream {
    modules(&input, input::func(input.clone()))
}

/// Expands `include_tlb!`.
pub fn include_tlb(input: TokenStream) -> TokenStream {
    modules(&input, input::include_tlb(input.clone()))
}

/// Expands `tlb!`.
pub fn tlb(input: TokenStream) -> TokenStream {
    modules(&input, input::tlb(input.clone()))
}

/// Expands `get_methods!`.
pub fn get_methods(input: TokenStream) -> TokenStream {
    modules(&input, input::get_methods(input.clone()))
}

/// Expands `include_boc!`.
pub fn include_boc(input: TokenStream) -> TokenStream {
    let (extras, boc) = match input::include_boc(input) {
        Ok((source, options)) => {
            let compiled = compile::compile(&source, &options);
            (compiled.extras(), Literal::byte_string(compiled.boc()))
        }
        Err(error) => (quote!(#error), Literal::byte_string(&[])),
    };
    quote!({
        #extras
        const BOC: &[::core::primitive::u8] = #boc;
        BOC
    })
}

/// Errors go inside the module, where they also keep rustc from reporting its missing items.
fn modules(input: &TokenStream, items: Result<Vec<Item>>) -> TokenStream {
    match items {
        Ok(items) => items.iter().map(module).collect(),
        Err(error) => input::intended_module(input.clone()).wrap(FAILED, &quote!(#error)),
    }
}

fn module(item: &Item) -> TokenStream {
    let compiled = compile::compile(&item.source, &item.options);
    let mut items = compiled.extras();
    let Some(types) = &compiled.types else { return item.module.wrap(FAILED, &items) };
    let contents = item.module.contents(compiled.contract.as_ref(), types, compiled.is_guess);
    items.extend(contents.items);
    if !compiled.is_guess {
        items.extend(contents.misfits.iter().map(|misfit| misfit.error.to_token_stream()));
    }
    item.module.wrap(&contents.doc, &items)
}

#[cfg(test)]
mod tests;
