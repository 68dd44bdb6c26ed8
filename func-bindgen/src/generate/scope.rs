//! How generated code names things. It uses absolute paths, since any name can be shadowed.

use super::{Module, cells, signature::Kind};
use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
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
}

impl<'a> Scope<'a> {
    pub(super) fn new(module: &'a Module, cell_types: &'a HashSet<String>) -> Self {
        Self {
            module,
            runtime: from_child(&module.runtime),
            needs_outer_names: Cell::new(is_bare(&module.runtime)),
            cell_types,
            type_names: RefCell::new(cell_types.clone()),
        }
    }

    pub(super) fn runtime(&self) -> &TokenStream {
        &self.runtime
    }

    /// The path of func-runtime for a module inside this one.
    pub(super) fn runtime_in_child(&self) -> TokenStream {
        from_child(&self.runtime)
    }

    /// A path that the user wrote outside the module.
    pub(super) fn outer_path(&self, path: &TokenStream) -> TokenStream {
        // Even after an absolute path, generic arguments may be bare.
        self.needs_outer_names.set(true);
        from_child(path)
    }

    /// Whether the module has a type of this name from its schema, or as its storage.
    pub(super) fn declares(&self, name: &str) -> bool {
        self.cell_types.contains(name)
    }

    /// Whether a type in a signature is neither in the type table nor one of the module's.
    pub(super) fn is_user_type(&self, kind: &Kind) -> bool {
        matches!(kind, Kind::User(path) if !self.declares(&path.to_string()))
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

fn is_bare(path: &TokenStream) -> bool {
    let first = path.clone().into_iter().next().map(|token| token.to_string());
    !matches!(first.as_deref(), Some(":" | "crate" | "$crate" | "self" | "super"))
}

/// The same path, as seen from one module further in.
fn from_child(path: &TokenStream) -> TokenStream {
    replace_path_starts(path.clone(), &mut |name| match &*name.to_string() {
        "self" => Some(quote!(super)),
        "super" => Some(quote!(super::#name)),
        _ => None,
    })
}

/// Offers `replace` the first name of each path in a type, those in generic arguments too.
pub(super) fn replace_path_starts(
    ty: TokenStream,
    replace: &mut dyn FnMut(&Ident) -> Option<TokenStream>,
) -> TokenStream {
    let (mut replaced, mut follows_colon) = (TokenStream::new(), false);
    for token in ty {
        let replacement = match &token {
            TokenTree::Ident(name) if !follows_colon => replace(name),
            TokenTree::Group(group) => {
                let inside = replace_path_starts(group.stream(), replace);
                Some(Group::new(group.delimiter(), inside).into_token_stream())
            }
            _ => None,
        };
        follows_colon = matches!(&token, TokenTree::Punct(it) if it.as_char() == ':');
        replaced.extend(replacement.unwrap_or_else(|| token.into()));
    }
    replaced
}
