//! Names that a signature may use without an import, unless the user has a type of that name.
//!
//! A macro cannot see whether there is one, so rustc must decide. Only blocks let a glob import hide
//! another name, and a block can export a type only through a trait:
//!
//! ```text
//! pub type TokenContent = <Name<1> as Lookup>::Type;
//! const _: () = {
//!     use func_runtime::TokenContent;           // ours
//!     { use super::*;                           // the user's, if there is one
//!       impl Lookup for Name<1> { type Type = TokenContent; } }
//! };
//! ```

use super::names;
use crate::types::STORAGE;
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::BTreeSet;

pub(super) const NAMES: [&str; 2] = [STORAGE, "TokenContent"];

/// The type that a name from [`NAMES`] means.
pub(super) fn path(name: &str) -> TokenStream {
    let name = names::ident(name);
    quote!(self::__lookup::#name)
}

/// The items behind [`path`] for these names. `is_generated` says whether the module declares one.
pub(super) fn items(
    used: &BTreeSet<String>,
    is_generated: &dyn Fn(&str) -> bool,
    runtime: &TokenStream,
) -> Option<TokenStream> {
    let (mut aliases, mut answers) = (Vec::new(), Vec::new());
    for (index, text) in used.iter().enumerate() {
        let name = names::ident(text);
        let ours =
            (!is_generated(text)).then(|| quote!(#[allow(unused_imports)] use #runtime::#name;));
        aliases.push(quote!(pub type #name = <Name<#index> as Lookup>::Type;));
        // The detour through `Option` lets the user's type be private.
        answers.push(quote! {
            #[allow(private_bounds)]
            const _: () = {
                #ours
                {
                    #[allow(unused_imports)]
                    use super::*;
                    impl<__T> self::__lookup::Lookup for self::__lookup::Name<#index>
                    where
                        ::core::option::Option<#name>: ::core::iter::IntoIterator<Item = __T>,
                    {
                        type Type = __T;
                    }
                }
            };
        });
    }
    (!used.is_empty()).then(|| {
        quote! {
            #[doc(hidden)]
            pub mod __lookup {
                pub trait Lookup { type Type; }
                #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
                pub struct Name<const INDEX: ::core::primitive::usize>;
                #(#aliases)*
            }
            #(#answers)*
        }
    })
}
