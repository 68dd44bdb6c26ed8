//! A compiled contract as a Rust module.

mod constants;
mod docs;
mod layout;
mod method;
pub mod names;
mod scope;
mod signature;
mod structs;

pub use signature::Signature;

use crate::tokens::{Cursor, Error, Result, unraw};
use func_compiler::Contract;
use proc_macro2::{Delimiter, Group, Ident, Literal, TokenStream, TokenTree};
use quote::quote;
use scope::Scope;
use std::collections::HashMap;

/// What the user says of a generated module.
#[derive(Clone, Debug)]
pub struct Module {
    pub(crate) attributes: Vec<Group>,
    pub(crate) visibility: TokenStream,
    pub(crate) name: Ident,
    /// The path of func-runtime, as seen from where the module is declared.
    pub(crate) runtime: Vec<TokenTree>,
    /// The signatures that choose the types of get-methods.
    pub signatures: Vec<Signature>,
}

impl Module {
    /// A public module, named after any text by the rules for a get-method's name.
    pub fn named(name: &str) -> Self {
        let name = names::snake_case(name);
        Self {
            attributes: Vec::new(),
            visibility: quote!(pub),
            name: names::ident(if name.is_empty() { "contract" } else { &name }),
            runtime: quote!(::func_runtime).into_iter().collect(),
            signatures: Vec::new(),
        }
    }

    /// The module's name, without any `r#`.
    pub fn name(&self) -> String {
        unraw(&self.name)
    }

    /// Sets the path of func-runtime.
    pub fn set_runtime(&mut self, path: &str) -> Result<()> {
        let mut input = Cursor::new(path.parse().unwrap_or_default());
        self.runtime = input.path()?;
        if input.is_empty() { Ok(()) } else { Err(input.expected("the end of the path")) }
    }

    /// The module for a contract, or what is wrong with the signatures.
    pub fn generate(&self, contract: &Contract) -> std::result::Result<TokenStream, Vec<Error>> {
        let (items, errors) = self.items(contract, contract.boc());
        if errors.is_empty() { Ok(self.wrap(&items)) } else { Err(errors) }
    }

    /// What goes into the module. A method with a wrong signature is left out.
    pub(crate) fn items(&self, contract: &Contract, boc: &[u8]) -> (TokenStream, Vec<Error>) {
        let interface = contract.interface();
        let scope = Scope::new(&self.runtime);
        let names = names::of_methods(&interface.methods);
        let (signatures, mut errors) = self.signatures_by_name(&names);
        let mut methods = TokenStream::new();
        for (method, name) in interface.methods.iter().zip(&names) {
            match method::generate(method, name, signatures.get(name).copied(), &scope) {
                Ok(tokens) => methods.extend(tokens),
                Err(error) => errors.push(error),
            }
        }

        let (imports, runtime) = (scope.imports(), scope.runtime());
        let (boc, hash) = (Literal::byte_string(boc), Literal::byte_string(&contract.hash().0));
        let hash_doc = format!(" The hash of the code cell: `{}`.", contract.hash());
        let version = contract.release().name();
        let constants = constants::generate(&interface.constants, &scope);
        let items = quote! {
            #imports
            #[doc = " The code, as a bag of cells."]
            pub const BOC: &[::core::primitive::u8] = #boc;
            #[doc = #hash_doc]
            pub const CODE_HASH: [::core::primitive::u8; 32] = *#hash;
            #[doc = " The release of FunC that was reproduced."]
            pub const FUNC_VERSION: &::core::primitive::str = #version;
            #[doc = " The code, for deploying it, computing addresses and running it locally."]
            pub const CODE: #runtime::Code = #runtime::Code::__new(BOC, CODE_HASH);
            #methods
            #constants
        };
        (items, errors)
    }

    pub(crate) fn wrap(&self, items: &TokenStream) -> TokenStream {
        let Self { attributes, visibility, name, .. } = self;
        let is_doc = |attribute: &Group| {
            let mut inside = Cursor::inside(attribute);
            inside.eat("doc") && inside.group(Delimiter::Parenthesis).is_none()
        };
        let doc = (!attributes.iter().any(is_doc))
            .then(|| docs::attributes(&format!("The FunC contract `{}`.", self.name())));
        // The user's attributes come last, so that they can overrule ours.
        quote! {
            #doc
            #[allow(dead_code, private_interfaces, unreachable_pub, unused_qualifications)]
            #[allow(clippy::all, clippy::nursery, clippy::pedantic)]
            #(# #attributes)*
            #visibility mod #name { #items }
        }
    }

    fn signatures_by_name(&self, names: &[String]) -> (HashMap<String, &Signature>, Vec<Error>) {
        let (mut by_name, mut errors) = (HashMap::new(), Vec::new());
        for signature in &self.signatures {
            let name = unraw(&signature.name);
            let message = if !names.contains(&name) {
                unknown_method(&name, names)
            } else if by_name.insert(name.clone(), signature).is_some() {
                format!("`{name}` has two signatures")
            } else {
                continue;
            };
            errors.push(Error::new(signature.name.span(), message));
        }
        (by_name, errors)
    }
}

fn unknown_method(name: &str, names: &[String]) -> String {
    let snake = names::snake_case(name);
    let help = match names {
        [] => "a get-method is a function with `method_id`, and this contract has none".into(),
        _ if names.contains(&snake) => format!("its Rust name is `{snake}`"),
        _ => format!("the get-methods are `{}`", names.join("`, `")),
    };
    format!("the contract has no get-method `{name}`\nhelp: {help}")
}
