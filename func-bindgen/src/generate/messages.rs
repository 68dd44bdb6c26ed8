//! The `messages` module: the bodies that a contract's handlers read.

use super::{Module, Scope, cells, derives, docs};
use crate::{Types, types::Messages};
use proc_macro2::TokenStream;
use quote::quote;

pub(super) fn generate(types: &Types, outer: &Scope<'_>) -> Option<TokenStream> {
    let messages = types.messages.as_ref()?;
    // Most bodies end with a `Slice`, which lacks traits that a user may want for other types.
    let derives = outer.module.derives.iter().filter(|path| derives::is_serde(path));
    let module = Module {
        runtime: outer.runtime().clone(),
        derives: derives.map(|path| outer.outer_path(path)).collect(),
        ..Module::named("messages")
    };
    let names = cells::Names::new(&messages.types, false);
    let scope = Scope::new(&module, &names.taken);
    let items = cells::generate(&messages.types, &names, &scope);
    let (doc, imports) = (docs::attributes(&describe(messages)), scope.imports());
    Some(quote!(#doc pub mod messages { #imports #items }))
}

fn describe(messages: &Messages) -> String {
    let mut text = "The bodies that the contract's handlers read, as its source shows them.\n\n\
        Others may send more than a handler reads. Unless it calls `end_parse`, its struct has that as `rest`."
        .to_owned();
    if !messages.left_out.is_empty() {
        text += "\n\nThese handlers have no type here. A TL-B schema can declare one, through the option `tlb`.\n";
    }
    for (handler, reason) in &messages.left_out {
        text +=
            &format!("\n- {}: {}", docs::code(handler), docs::prose(&format!("{reason}.")).trim());
    }
    text
}
