//! Three names that a signature may use without an import, and that users' own types often have.
//!
//! Alone, such a name means our type, and `self::Storage` means the user's. The two may well read a
//! cell differently, so it is an error to leave in doubt which is meant. A macro cannot see the types
//! around it, so rustc checks that:
//!
//! ```text
//! const _: () = {
//!     trait Ours {}
//!     impl Ours for Storage {}               // the module's
//!     { use super::*;                        // hides it, if the user has a `Storage`
//!       struct Check where Storage: Ours; }
//! };
//! ```

use super::{Scope, Signature, scope::replace_path_starts};
use crate::types::STORAGE;
use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

/// The imports and checks for those of the names that the module's signatures use.
pub(super) fn generate(scope: &Scope<'_>) -> TokenStream {
    let mut used = Vec::new();
    for declared in scope.module.signatures.iter().flat_map(Signature::types) {
        replace_path_starts(declared.tokens.clone(), &mut |name| {
            used.push(name.clone());
            None
        });
    }
    let (runtime, module) = (scope.runtime(), &scope.module.name);
    let items = |text: &str| {
        let name = used.iter().find(|name| *name == text)?;
        let (home, shown_home) = match text {
            _ if scope.declares(text) => (None, module.to_string()),
            "TokenContent" => (Some(quote!(#runtime)), "func_runtime".into()),
            "BTreeMap" => (Some(quote!(::std::collections)), "std::collections".into()),
            _ => return None,
        };
        let import = home.map(|home| quote!(#[allow(unused_imports)] use #home::#name;));
        let check = check(name, &shown_home);
        Some(quote!(#import #check))
    };
    [STORAGE, "TokenContent", "BTreeMap"].into_iter().filter_map(items).collect()
}

/// Fails the build if `name` is another type around the module than inside it.
fn check(name: &Ident, home: &str) -> TokenStream {
    let message = format!("`{name}` is ambiguous: a type of yours has that name too");
    let label = format!("write `self::{name}` for yours, or else `{home}::{name}`");
    let arguments = (name == "BTreeMap").then(|| quote_spanned!(name.span()=> <(), ()>));
    let bound = quote_spanned!(name.span()=> #name #arguments: __Ours);
    quote! {
        #[allow(unused_imports)]
        const _: () = {
            #[diagnostic::on_unimplemented(message = #message, label = #label)]
            trait __Ours {}
            impl __Ours for #name #arguments {}
            {
                use super::*;
                struct __Check where #bound;
            }
        };
    }
}
