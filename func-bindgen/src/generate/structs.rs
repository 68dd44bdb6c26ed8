//! The structs that hold several results.

use super::{Scope, derives};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub(super) struct Member {
    pub(super) attributes: TokenStream,
    /// A name, or an index.
    pub(super) name: TokenStream,
    pub(super) ty: TokenStream,
    /// Its type mentions one of the user's, so serde must treat it in the plain way.
    pub(super) has_user_type: bool,
}

pub(super) struct Struct {
    pub(super) doc: TokenStream,
    pub(super) name: Ident,
    pub(super) members: Vec<Member>,
    pub(super) is_tuple: bool,
    /// A member has a type of the user's, which can lack any of the usual traits.
    pub(super) has_user_types: bool,
}

impl Struct {
    pub(super) fn generate(&self, scope: &Scope<'_>) -> TokenStream {
        let Self { doc, name, members, .. } = self;
        let fields = members.iter().map(|Member { attributes, name, ty, has_user_type }| {
            let serde = scope.serde_field().filter(|_| !has_user_type);
            if self.is_tuple {
                quote!(#serde pub #ty)
            } else {
                quote!(#attributes #serde pub #name: #ty)
            }
        });
        let body = if self.is_tuple { quote!((#(#fields),*);) } else { quote!({ #(#fields,)* }) };
        let (given, traits) = match self.has_user_types {
            true => (quote!(), self.conditional_traits()),
            false => (derives::given(), derives::equality(&quote!(#name), &[])),
        };
        let (asked, serde) = (scope.user_derives(&[], true), scope.serde_nesting(&quote!(#name)));
        quote!(#doc #given #asked pub struct #name #body #traits #serde)
    }

    /// Each trait, if all the members have it. `for<'a>` keeps a false bound from being an error.
    fn conditional_traits(&self) -> TokenStream {
        let name = &self.name;
        let label = name.to_string();
        let members: Vec<_> = self.members.iter().map(|member| &member.name).collect();
        let labels = members.iter().map(|member| member.to_string().replace("r#", ""));
        let implement = |path: TokenStream, body: TokenStream| {
            let types = self.members.iter().map(|member| &member.ty);
            quote!(impl #path for #name where #(for<'a> #types: #path,)* { #body })
        };
        let clone = quote! {
            fn clone(&self) -> Self {
                Self { #(#members: ::core::clone::Clone::clone(&self.#members),)* }
            }
        };
        let debug = quote! {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_struct(#label) #(.field(#labels, &self.#members))* .finish()
            }
        };
        let equal = quote! {
            fn eq(&self, other: &Self) -> ::core::primitive::bool {
                #(self.#members == other.#members)&&*
            }
        };
        TokenStream::from_iter([
            implement(quote!(::core::clone::Clone), clone),
            implement(quote!(::core::fmt::Debug), debug),
            implement(quote!(::core::cmp::PartialEq), equal),
            implement(quote!(::core::cmp::Eq), quote!()),
        ])
    }
}
