//! The traits that generated types derive: ours, and those in the option `derive`.

use super::Scope;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// Every generated type has these, as far as its fields allow.
const GIVEN: [&str; 4] = ["Clone", "Debug", "PartialEq", "Eq"];

/// The attribute for all of those but `Eq`, which comes from [`equality`].
pub(super) fn given() -> TokenStream {
    quote!(#[derive(::core::clone::Clone, ::core::fmt::Debug, ::core::cmp::PartialEq)])
}

/// Deriving `Eq` would add a function that checks each field, and ours are known to have it.
pub(super) fn equality(ty: &TokenStream, generics: &[Ident]) -> TokenStream {
    quote!(impl<#(#generics: ::core::cmp::Eq),*> ::core::cmp::Eq for #ty {})
}

impl Scope<'_> {
    /// Whether serde's trait of this name is derived.
    fn derives(&self, name: &str) -> bool {
        self.module.derives.iter().any(|path| last_name(path) == name && is_serde(path))
    }

    /// The attributes for the user's derives on a type. `Default` is left out unless `with_default`.
    pub(super) fn user_derives(&self, generics: &[Ident], with_default: bool) -> TokenStream {
        let is_wanted = |name: &str| !GIVEN.contains(&name) && (with_default || name != "Default");
        let paths = self.module.derives.iter().filter(|path| is_wanted(&last_name(path)));
        let paths: Vec<_> = paths.map(|path| self.outer_path(path)).collect();
        let bounds = |trait_name: &str| {
            let bound = |name| format!("{name}: {}::{trait_name}", self.serde_module());
            generics.iter().map(bound).collect::<Vec<_>>().join(", ")
        };
        let (serialize, deserialize) = (bounds("SerializeTon"), bounds("DeserializeTon"));
        let bound = (self.has_serde() && !generics.is_empty())
            .then(|| quote!(#[serde(bound(serialize = #serialize, deserialize = #deserialize))]));
        if paths.is_empty() { quote!() } else { quote!(#[derive(#(#paths),*)] #bound) }
    }

    /// The attribute that gives a field the form that TON's APIs use, if serde is derived.
    pub(super) fn serde_field(&self) -> Option<TokenStream> {
        let module = self.serde_module();
        self.has_serde().then(|| quote!(#[serde(with = #module)]))
    }

    /// What lets a type be such a field itself.
    pub(super) fn serde_nesting(&self, ty: &TokenStream) -> TokenStream {
        let runtime = self.runtime();
        let write =
            self.derives("Serialize").then(|| quote!(#runtime::serde_ton::by_serialize!(#ty);));
        let read =
            self.derives("Deserialize").then(|| quote!(#runtime::serde_ton::by_deserialize!(#ty);));
        quote!(#write #read)
    }

    fn has_serde(&self) -> bool {
        self.derives("Serialize") || self.derives("Deserialize")
    }

    fn serde_module(&self) -> String {
        format!("{}::serde_ton", self.runtime()).replace(' ', "")
    }
}

/// Whether a path is that of one of serde's two traits. Other crates have a `Serialize` too.
pub(super) fn is_serde(path: &TokenStream) -> bool {
    let (name, text) = (last_name(path), path.to_string());
    matches!(&*name, "Serialize" | "Deserialize") && (name == text || text.contains("serde"))
}

fn last_name(path: &TokenStream) -> String {
    path.clone().into_iter().last().map(|name| name.to_string()).unwrap_or_default()
}
