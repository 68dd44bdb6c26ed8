//! How generated code names things. It uses absolute paths, since any name can be shadowed.

use super::{
    Module, cells,
    lookup::{self, Lookups},
    signature::Kind,
};
use crate::{
    tokens::{Error, starts_with},
    types::STORAGE,
};
use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::quote;
use std::{
    cell::{Cell, RefCell},
    collections::HashSet,
};

/// The inside of one generated module.
pub(super) struct Scope<'a> {
    pub(super) module: &'a Module,
    runtime: TokenStream,
    /// Some path starts with a name that may be declared around the module.
    needs_outer_names: Cell<bool>,
    /// The names of the schema's types and of the storage.
    cell_types: &'a HashSet<String>,
    /// Those, and the names of result structs.
    type_names: RefCell<HashSet<String>>,
    lookups: RefCell<Lookups>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(module: &'a Module, cell_types: &'a HashSet<String>) -> Self {
        Self {
            module,
            runtime: from_child(&module.runtime),
            needs_outer_names: Cell::new(is_bare(&module.runtime)),
            cell_types,
            type_names: RefCell::new(cell_types.clone()),
            lookups: RefCell::default(),
        }
    }

    pub(super) fn runtime(&self) -> &TokenStream {
        &self.runtime
    }

    /// The path of func-runtime for a module inside this one.
    pub(super) fn runtime_in_child(&self) -> TokenStream {
        from_child(&self.runtime.clone().into_iter().collect::<Vec<_>>())
    }

    /// A path that the user wrote outside the module.
    pub(super) fn outer_path(&self, path: &[TokenTree]) -> TokenStream {
        // Even after an absolute path, generic arguments may be bare.
        self.needs_outer_names.set(true);
        from_child(path)
    }

    /// Whether a type in a signature is surely one that this module has from its schema.
    pub(super) fn is_schema_type(&self, path: &[TokenTree]) -> bool {
        let name = first_name(path);
        path.len() == 1 && self.cell_types.contains(&name) && !lookup::NAMES.contains(&&*name)
    }

    /// A type in a signature that is not in the type table.
    pub(super) fn user_type(&self, path: &[TokenTree]) -> TokenStream {
        self.with_lookups(&Vec::from_iter(self.outer_path(path)))
    }

    /// Whether a type in a signature is surely the user's.
    pub(super) fn is_user_type(&self, kind: &Kind) -> bool {
        matches!(kind, Kind::User(path) if !self.is_schema_type(path))
    }

    /// Whether a type in a signature can turn out to be the user's.
    pub(super) fn may_be_user_type(&self, kind: &Kind) -> bool {
        self.is_user_type(kind) || matches!(kind, Kind::Map { bare: Some(_), .. })
    }

    /// A `BTreeMap<K, V>` without a path. The build fails with `refusal` if it is the standard one.
    pub(super) fn bare_map(
        &self,
        written: &[TokenTree],
        entry: &TokenStream,
        refusal: Option<Error>,
    ) -> TokenStream {
        self.needs_outer_names.set(true);
        self.lookups.borrow_mut().map(written, entry, refusal)
    }

    /// Keeps our `Storage` and `TokenContent` from hiding the user's.
    fn with_lookups(&self, tokens: &[TokenTree]) -> TokenStream {
        let token = |(index, token): (usize, &TokenTree)| {
            if let TokenTree::Group(group) = token {
                let inside = self.with_lookups(&Vec::from_iter(group.stream()));
                return TokenTree::from(Group::new(group.delimiter(), inside)).into();
            }
            let name = token.to_string();
            let is_ours = lookup::NAMES.contains(&&*name)
                && (name != STORAGE || self.cell_types.contains(STORAGE));
            if !is_ours || index > 0 && starts_with(&tokens[index - 1..], ":").is_some() {
                return quote!(#token);
            }
            // Ours have no generic arguments and no items.
            if ["<", "::"].iter().any(|next| starts_with(&tokens[index + 1..], next).is_some()) {
                return quote!(super::#token);
            }
            self.lookups.borrow_mut().name(name)
        };
        tokens.iter().enumerate().map(token).collect()
    }

    /// The items that the types given out so far need.
    pub(super) fn lookups(&self) -> Option<TokenStream> {
        let is_generated = |name: &str| self.cell_types.contains(name);
        self.lookups.borrow().items(&is_generated, &self.runtime)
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
        cells::claim(wanted, &mut self.type_names.borrow_mut())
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
