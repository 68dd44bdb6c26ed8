//! The expansions of the macros in `func-macros`.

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

/// Expands `include_contract!`.
pub fn include_contract(input: TokenStream) -> TokenStream {
    modules(&input, input::include_contract(input.clone()))
}

/// Expands `func!`.
pub fn func(input: TokenStream) -> TokenStream {
    modules(&input, input::func(input.clone()))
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
        Err(error) => input::intended_module(input.clone()).wrap(&quote!(#error)),
    }
}

fn module(item: &Item) -> TokenStream {
    let compiled = compile::compile(&item.source, &item.options);
    let mut items = compiled.extras();
    if let Some(contract) = &compiled.contract {
        let (generated, misfits) = item.module.items(contract, compiled.is_guess);
        items.extend(generated);
        if !compiled.is_guess {
            items.extend(misfits.iter().map(|misfit| misfit.error.to_token_stream()));
        }
    }
    item.module.wrap(&items)
}

#[cfg(test)]
mod tests;
