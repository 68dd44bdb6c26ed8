//! A compiled contract as a Rust module.
//!
//! The macros and the build helper share this, so that both give the same items. For
//!
//! ```text
//! const op::add = 1;
//! int total() method_id { return get_data().begin_parse().preload_uint(64); }
//! ```
//!
//! and the signature `fn total() -> u64;`, the module has, in short:
//!
//! ```text
//! pub const CODE: Code = ..;                         here, with BOC, CODE_HASH and FUNC_VERSION
//! pub fn total() -> Call<u64> { .. }                 `method`, by the type table in `layout`
//! pub struct Storage { pub total: u64 }              `cells`, which also does a schema's types
//! pub mod messages { .. }                            `messages`, if a receiver has handlers
//! pub mod consts { pub const OP_ADD: u32 = 1; }      `constants`
//! ```
//!
//! Any name may be shadowed where a macro is called, so `scope` makes every path absolute. The user's
//! comments and names pass through `docs` and `names`, so that they stay text.

mod cells;
mod constants;
mod declared;
mod derives;
mod docs;
mod layout;
mod messages;
mod method;
pub mod names;
mod overview;
mod scope;
mod shadowing;
mod signature;
mod source_map;
mod structs;

pub use signature::Signature;
pub use source_map::encode_map;

use crate::{
    Types,
    tokens::{self, unraw},
};
use func_compiler::{Contract, Placement};
use method::Method;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use scope::Scope;
use std::{collections::HashMap, path::PathBuf};
use syn::{Error, Result, parse::Parser};

/// What the user says of a generated module.
pub struct Module {
    pub(crate) attributes: TokenStream,
    pub(crate) visibility: TokenStream,
    pub(crate) name: Ident,
    /// The path of func-runtime, as seen from where the module is declared.
    pub(crate) runtime: TokenStream,
    /// The paths of further traits to derive, as seen from there too.
    pub(crate) derives: Vec<TokenStream>,
    /// The signatures that choose the types of get-methods.
    pub signatures: Vec<Signature>,
    /// Whether every build has the source map and names, or none. Otherwise dev and test builds do.
    pub source_map: Option<bool>,
    /// The Rust file that calls the macro. FunC that is written inside the macro has its lines.
    pub(crate) rust_file: Option<PathBuf>,
    /// Where FunC that was given as text is in that file.
    pub(crate) placement: Placement,
}

/// A signature that does not fit the contract.
#[derive(Clone, Debug)]
pub struct Misfit {
    /// Its index in [`Module::signatures`].
    pub signature: usize,
    /// What is wrong with it.
    pub error: Error,
}

/// The inside of a module, and its rustdoc.
pub(crate) struct Contents {
    pub(crate) doc: String,
    pub(crate) items: TokenStream,
    pub(crate) misfits: Vec<Misfit>,
}

impl Module {
    /// A public module, named after any text by the rules for a get-method's name.
    pub fn named(name: &str) -> Self {
        let name = names::snake_case(name);
        Self {
            attributes: TokenStream::new(),
            visibility: quote!(pub),
            name: names::ident(if name.is_empty() { "contract" } else { &name }),
            runtime: quote!(::func_runtime),
            derives: Vec::new(),
            signatures: Vec::new(),
            source_map: None,
            rust_file: None,
            placement: Placement::default(),
        }
    }

    /// The module's name, without any `r#`.
    pub fn name(&self) -> String {
        unraw(&self.name)
    }

    /// Sets the path of func-runtime.
    pub fn set_runtime(&mut self, path: &str) -> Result<()> {
        self.runtime = tokens::path.parse_str(path)?;
        Ok(())
    }

    /// Adds the path of a trait that generated structs and enums are to derive.
    pub fn add_derive(&mut self, path: &str) -> Result<()> {
        self.derives.push(tokens::path.parse_str(path)?);
        Ok(())
    }

    /// The module for these types and any contract, or what is wrong with the signatures.
    pub fn generate(
        &self,
        contract: Option<&Contract>,
        types: &Types,
    ) -> std::result::Result<TokenStream, Vec<Misfit>> {
        let Contents { doc, items, misfits } = self.contents(contract, types, false);
        if misfits.is_empty() { Ok(self.wrap(&doc, &items)) } else { Err(misfits) }
    }

    /// What goes into the module. Without a contract, the signatures alone describe the get-methods.
    /// The code and hash of a contract that was guessed for an editor are left out.
    pub(crate) fn contents(
        &self,
        contract: Option<&Contract>,
        types: &Types,
        is_guess: bool,
    ) -> Contents {
        let type_names = cells::Names::new(types, contract.is_some());
        let scope = Scope::new(self, &type_names.taken);
        let (methods, mut misfits) = match contract {
            Some(contract) => self.compiled_methods(contract, &scope),
            None => self.declared_methods(&scope),
        };
        misfits.sort_by_key(|misfit| misfit.signature);
        let cells = cells::generate(types, &type_names, &scope);
        let code = contract.map(|contract| self.code(contract, types, is_guess, &scope));
        let constants = contract.map(|it| constants::generate(&it.interface().constants, &scope));
        let messages = messages::generate(types, &scope);
        let (imports, checks) = (scope.imports(), shadowing::generate(&scope));
        let doc = overview::describe(&self.name(), contract, types, is_guess);
        Contents {
            doc,
            items: quote!(#imports #code #methods #cells #messages #constants #checks),
            misfits,
        }
    }

    fn code(
        &self,
        contract: &Contract,
        types: &Types,
        is_guess: bool,
        scope: &Scope<'_>,
    ) -> TokenStream {
        let (boc, hash, shown) = match is_guess {
            true => (&[][..], [0; 32], String::new()),
            false => (contract.boc(), contract.hash().0, format!(": `{}`", contract.hash())),
        };
        let (boc, hash) = (Literal::byte_string(boc), Literal::byte_string(&hash));
        let hash_doc = format!(" The hash of the code cell{shown}.");
        let (version, runtime) = (contract.release().name(), scope.runtime());
        let names = constants::for_traces(&self.name(), contract.interface(), types, runtime);
        let names = self.for_debugging(&names);
        let map = self.embedded_map(contract.code_map().filter(|_| !is_guess), runtime);
        let recipe = self.recipe(Some(contract).filter(|_| !is_guess));
        let default_build = match contract.default_build().filter(|_| !is_guess) {
            Some(default) => {
                let boc = Literal::byte_string(default.boc());
                quote!(::core::option::Option::Some(#boc))
            }
            None => quote!(::core::option::Option::None),
        };
        let is_never_dearer =
            contract.optimization().is_some_and(|it| it.edition.is_never_dearer());
        quote! {
            #[doc = " The code, as a bag of cells."]
            pub const BOC: &[::core::primitive::u8] = #boc;
            #[doc = #hash_doc]
            pub const CODE_HASH: [::core::primitive::u8; 32] = *#hash;
            #[doc = " The release of FunC that was reproduced."]
            pub const FUNC_VERSION: &::core::primitive::str = #version;
            #[doc = " The code, for deploying it, computing addresses and running it locally."]
            pub const CODE: #runtime::Code = #runtime::Code::__new(
                BOC,
                CODE_HASH,
                #runtime::__private::annotations!(names: #names, map: #map, recipe: #recipe, default_build: #default_build, is_never_dearer: #is_never_dearer),
            );
            // `cargo func` must find the recipe in a test binary even if no test uses the contract.
            #[cfg(test)]
            const _: () = {
                #[used]
                static KEPT: #runtime::Code = CODE;
            };
        }
    }

    /// The functions for a contract's get-methods. One with a wrong signature is left out.
    fn compiled_methods(
        &self,
        contract: &Contract,
        scope: &Scope<'_>,
    ) -> (TokenStream, Vec<Misfit>) {
        let methods = &contract.interface().methods;
        let names = names::of_methods(methods);
        let (signatures, mut errors) = self.signatures_by_name(&names);
        let mut functions = TokenStream::new();
        for (method, name) in methods.iter().zip(&names) {
            let index = signatures.get(name).copied();
            let signature = index.map(|it| &self.signatures[it]);
            let function = match signature.and_then(|it| it.options.first()) {
                Some(options) => Err(Error::new_spanned(options, "options go before the module")),
                None => method::generate(&Method::compiled(method), name, signature, scope),
            };
            match function {
                Ok(tokens) => functions.extend(tokens),
                Err(error) => errors.extend(index.map(|signature| Misfit { signature, error })),
            }
        }
        (functions, errors)
    }

    fn declared_methods(&self, scope: &Scope<'_>) -> (TokenStream, Vec<Misfit>) {
        let names: Vec<_> = self.signatures.iter().map(|it| unraw(&it.name)).collect();
        let (indices, mut errors) = self.signatures_by_name(&names);
        let mut functions = TokenStream::new();
        for (index, name) in
            names.iter().enumerate().filter(|(index, name)| indices[*name] == *index)
        {
            let signature = &self.signatures[index];
            let function = declared::method(signature)
                .and_then(|method| method::generate(&method, name, Some(signature), scope));
            match function {
                Ok(tokens) => functions.extend(tokens),
                Err(error) => errors.push(Misfit { signature: index, error }),
            }
        }
        (functions, errors)
    }

    /// The module around `items`. Our `doc` follows the user's.
    pub(crate) fn wrap(&self, doc: &str, items: &TokenStream) -> TokenStream {
        let Self { attributes, visibility, name, .. } = self;
        let separator = (!attributes.is_empty()).then(|| quote!(#[doc = ""]));
        let doc = docs::attributes(doc);
        // The user's lint levels come after ours, so that they can overrule them.
        quote! {
            #[allow(dead_code, private_interfaces, unreachable_pub, unused_qualifications)]
            #[allow(clippy::all, clippy::nursery, clippy::pedantic)]
            #attributes
            #separator #doc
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
