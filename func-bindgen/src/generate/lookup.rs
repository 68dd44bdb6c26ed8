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
//!
//! Each use of `BTreeMap<K, V>` is looked up as a whole, since its arguments depend on the answer. In
//! the standard map, `Address` is ours. In the user's type, it is whatever the user has imported.

use super::{names, signature::RUNTIME_TYPES};
use crate::{tokens::Error, types::STORAGE};
use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::quote;

pub(super) const NAMES: [&str; 2] = [STORAGE, "TokenContent"];

/// What the signatures of one module leave to rustc.
#[derive(Default)]
pub(super) struct Lookups {
    /// Those of [`NAMES`] that are used.
    names: Vec<String>,
    maps: Vec<MapUse>,
}

struct MapUse {
    /// `BTreeMap<K, V>` as the user wrote it.
    written: TokenStream,
    /// Why the standard map will not do here.
    refusal: Option<Error>,
}

impl Lookups {
    /// The type that a name from [`NAMES`] means.
    pub(super) fn name(&mut self, name: String) -> TokenStream {
        let ident = names::ident(&name);
        if !self.names.contains(&name) {
            self.names.push(name);
        }
        quote!(self::__lookup::#ident)
    }

    /// The type that `written` means. `entry` is the `K, V` that the standard map would get.
    pub(super) fn map(
        &mut self,
        written: &[TokenTree],
        entry: &TokenStream,
        refusal: Option<Error>,
    ) -> TokenStream {
        let index = Literal::usize_unsuffixed(self.maps.len());
        self.maps.push(MapUse { written: quote!(#(#written)*), refusal });
        quote!(self::__lookup::BTreeMap<#entry, #index>)
    }

    /// The items behind the types given out. `is_generated` says whether the module declares a name.
    pub(super) fn items(
        &self,
        is_generated: &dyn Fn(&str) -> bool,
        runtime: &TokenStream,
    ) -> Option<TokenStream> {
        if self.names.is_empty() && self.maps.is_empty() {
            return None;
        }
        let (mut aliases, mut answers) = (TokenStream::new(), TokenStream::new());
        for (index, text) in self.names.iter().enumerate() {
            let name = names::ident(text);
            let ours = (!is_generated(text)).then(|| quote!(use #runtime::#name;));
            aliases.extend(quote!(pub type #name = <Name<#index> as Lookup>::Type;));
            // The detour through `Option` lets the user's type be private.
            let answer = quote! {
                impl<__T> self::__lookup::Lookup for self::__lookup::Name<#index>
                where
                    ::core::option::Option<#name>: ::core::iter::IntoIterator<Item = __T>,
                {
                    type Type = __T;
                }
            };
            answers.extend(among_outer_names(&quote!(#ours), &answer));
        }
        for (index, map) in self.maps.iter().enumerate() {
            answers.extend(map.answer(index, runtime));
        }
        Some(quote! {
            #[doc(hidden)]
            pub mod __lookup {
                pub trait Lookup { type Type; }
                #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
                pub struct Name<const INDEX: ::core::primitive::usize>;
                pub type BTreeMap<K, V, const INDEX: ::core::primitive::usize> =
                    <(K, V, Name<INDEX>) as Lookup>::Type;
                #aliases
            }
            #answers
        })
    }
}

impl MapUse {
    fn answer(&self, index: usize, runtime: &TokenStream) -> TokenStream {
        let written = &self.written;
        let table =
            RUNTIME_TYPES.iter().chain(&["List", "TokenContent"]).map(|it| names::ident(it));
        let ours = quote! {
            use ::std::collections::BTreeMap;
            use #runtime::{#(#table,)* __private::OtherType as _};
        };
        let is_standard = quote!(#runtime::__private::Probe::<#written>::IS_MAP);
        let check = self.refusal.as_ref().map(|refusal| refusal.raised_if(&is_standard));
        let answer = quote! {
            impl<__K, __V, __T> self::__lookup::Lookup for (__K, __V, self::__lookup::Name<#index>)
            where
                (::std::collections::BTreeMap<__K, __V>, #written):
                    #runtime::__private::Choice<{ #is_standard }, Type = __T>,
            {
                type Type = __T;
            }
            #check
        };
        among_outer_names(&ours, &answer)
    }
}

/// A block in which `items` see the names around the module, and failing those the `imports`.
fn among_outer_names(imports: &TokenStream, items: &TokenStream) -> TokenStream {
    quote! {
        #[allow(private_bounds, unused_imports)]
        const _: () = {
            #imports
            {
                use super::*;
                #items
            }
        };
    }
}
