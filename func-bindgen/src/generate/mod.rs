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

/// A signature that does not fit the contract.
#[derive(Clone, Debug)]
pub struct Misfit {
    /// Its index in [`Module::signatures`].
    pub signature: usize,
    /// What is wrong with it.
    pub error: Error,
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
    pub fn generate(&self, contract: &Contract) -> std::result::Result<TokenStream, Vec<Misfit>> {
        let (items, errors) = self.items(contract, false);
        if errors.is_empty() { Ok(self.wrap(&items)) } else { Err(errors) }
    }

    /// What goes into the module. A method with a wrong signature is left out, and so are
    /// the code and hash of a contract that was guessed for an editor.
    pub(crate) fn items(&self, contract: &Contract, is_guess: bool) -> (TokenStream, Vec<Misfit>) {
        let interface = contract.interface();
        let scope = Scope::new(&self.runtime);
        let names = names::of_methods(&interface.methods);
        let (signatures, mut errors) = self.signatures_by_name(&names);
        let mut methods = TokenStream::new();
        for (method, name) in interface.methods.iter().zip(&names) {
            let index = signatures.get(name).copied();
            match method::generate(method, name, index.map(|it| &self.signatures[it]), &scope) {
                Ok(tokens) => methods.extend(tokens),
                Err(error) => errors.extend(index.map(|signature| Misfit { signature, error })),
            }
        }
        errors.sort_by_key(|misfit| misfit.signature);

        let (imports, runtime) = (scope.imports(), scope.runtime());
        let (boc, hash, shown) = match is_guess {
            true => (&[][..], [0; 32], String::new()),
            false => (contract.boc(), contract.hash().0, format!(": `{}`", contract.hash())),
        };
        let (boc, hash) = (Literal::byte_string(boc), Literal::byte_string(&hash));
        let hash_doc = format!(" The hash of the code cell{shown}.");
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

    /// The index of each method's signature.
    fn signatures_by_name(&self, names: &[String]) -> (HashMap<String, usize>, Vec<Misfit>) {
        let (mut by_name, mut errors) = (HashMap::new(), Vec::new());
        for (index, signature) in self.signatures.iter().enumerate() {
            let name = unraw(&signature.name);
            let message = if !names.contains(&name) {
                unknown_method(&name, names)
            } else if by_name.insert(name.clone(), index).is_some() {
                format!("`{name}` has two signatures")
            } else {
                continue;
            };
            let error = Error::new(signature.name.span(), message);
            errors.push(Misfit { signature: index, error });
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
