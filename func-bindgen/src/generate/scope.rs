//! How generated code names things. It uses absolute paths, since any name can be shadowed.

use super::names;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;
use std::{
    cell::{Cell, RefCell},
    collections::HashSet,
};

/// The inside of one generated module.
pub(super) struct Scope {
    runtime: TokenStream,
    /// Some path starts with a name that may be declared around the module.
    needs_outer_names: Cell<bool>,
    type_names: RefCell<HashSet<String>>,
}

impl Scope {
    pub(super) fn new(runtime: &[TokenTree]) -> Self {
        let runtime_path = from_child(runtime);
        let needs_outer_names = Cell::new(is_bare(runtime));
        Self { runtime: runtime_path, needs_outer_names, type_names: RefCell::default() }
    }

    pub(super) fn runtime(&self) -> &TokenStream {
        &self.runtime
    }

    /// The path of func-runtime for a module inside this one.
    pub(super) fn runtime_in_child(&self) -> TokenStream {
        from_child(&self.runtime.clone().into_iter().collect::<Vec<_>>())
    }

    /// A type that the user wrote outside the module.
    pub(super) fn path(&self, path: &[TokenTree]) -> TokenStream {
        // Even after an absolute path, generic arguments may be bare.
        self.needs_outer_names.set(true);
        from_child(path)
    }

    /// What the paths given out so far need, here or in a module inside this one.
    pub(super) fn imports(&self) -> Option<TokenStream> {
        self.needs_outer_names.get().then(|| {
            quote!(
                #[allow(unused_imports)]
                use super::*;
            )
        })
    }

    /// The name for a new struct. One that is taken gets a number.
    pub(super) fn type_name(&self, wanted: &str) -> Ident {
        let (mut name, mut number) = (wanted.to_owned(), 1);
        while !self.type_names.borrow_mut().insert(name.clone()) {
            number += 1;
            name = format!("{wanted}{number}");
        }
        names::ident(&name)
    }
}

fn first_name(path: &[TokenTree]) -> String {
    path.first().map(TokenTree::to_string).unwrap_or_default()
}

fn is_bare(path: &[TokenTree]) -> bool {
    !matches!(first_name(path).as_str(), ":" | "crate" | "$crate" | "self" | "super")
}

/// The same path, as seen from one module further in.
fn from_child(path: &[TokenTree]) -> TokenStream {
    let rest = path.iter().skip(1);
    match first_name(path).as_str() {
        "self" => quote!(super #(#rest)*),
        "super" => quote!(super::#(#path)*),
        _ => quote!(#(#path)*),
    }
}
