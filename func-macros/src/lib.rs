//! Compiles FunC, the language of TON contracts, while your crate builds.
//!
//! [`include_contract!`] and [`func!`] declare a module with the contract's code and a typed function
//! for each get-method. That module needs the crate `func-runtime`. [`include_boc!`] gives only the
//! bytes, and needs nothing. [`include_tlb!`] and [`tlb!`] give the types of a TL-B schema alone, and
//! [`get_methods!`] types the get-methods of a contract whose source is not at hand.
//!
//! | In the module | |
//! |---|---|
//! | `BOC`, `CODE_HASH`, `FUNC_VERSION` | the code, its hash, and the release that was reproduced |
//! | `CODE` | a `func_runtime::Code`: `.cell()`, `.state_init(data)`, `.address(workchain, data)` |
//! | `Storage` | the contract's data as a struct, where the source or a schema shows its fields |
//! | `consts::NAME` | each FunC constant |
//! | `name(..)` | each get-method, giving a `func_runtime::Call` |
//!
//! A path is looked up from the crate's root, then beside the calling file. Editing any file that was
//! read rebuilds the crate.
//!
//! # Options
//!
//! | In `#[func(..)]` | Meaning |
//! |---|---|
//! | `version = "0.4.4"` | Reproduce that release. The default is the newest that the `#pragma version` lines allow. |
//! | `ignore_version_pragma` | Compile although a pragma rules the release out. |
//! | `hash = "…"` | Fail on any other code hash. |
//! | `stdlib` | Put the bundled standard library first. `#include "stdlib.fc"` gets it too, if no such file exists. |
//! | `include = ["dir"]` | Search more folders for `#include`. |
//! | `allow(..)`, `deny(..)` | Set the level of lints, by name. |
//! | `optimize = 2` | Use that edition of the optimiser. The code usually costs less gas, and has another address. |
//! | `standard_entry` | With `optimize`, keep the usual first instructions. |
//! | `tlb = "file"` | Add the types of a TL-B schema, checked against the contract. |
//! | `storage = Type` | Name the schema's type that is the storage, if it is not `Storage`. |
//! | `omitted_tags = "crc32"` | Give a constructor without a tag its checksum. `"crc32_query"` clears the top bit, and `"crc32_response"` sets it. |
//! | `derive(..)` | Derive more traits for every generated struct and enum. |
//! | `source_map`, `source_map = false` | Put the source map into every build, or into none. |
//! | `runtime = path` | Say where `func-runtime` is, if it is renamed or re-exported. |

use func_bindgen::macros;
use proc_macro::TokenStream;

/// Compiles FunC files into a module.
///
/// With just a path, the module is named after the file:
///
/// ```
/// use func_runtime::{BigInt, CellBuilder, LocalVm};
///
/// func_macros::include_contract!("contracts/counter.fc");
///
/// let vm = LocalVm::new(&counter::CODE, CellBuilder::build_from(7u64)?);
/// assert_eq!(vm.call(counter::total())?, BigInt::from(7));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// The full form names the module, and takes [options](crate#options), several files that make one
/// program, and Rust signatures, which are checked against the FunC types:
///
/// ```
/// # use func_runtime::{CellBuilder, LocalVm};
/// func_macros::include_contract! {
///     /// Doc comments and attributes pass through.
///     #[func(version = "0.4.4")]
///     pub mod tally = ["contracts/counter.fc"];
///
///     fn total() -> u64;
/// }
///
/// let vm = LocalVm::new(&tally::CODE, CellBuilder::build_from(7u64)?);
/// assert_eq!(vm.call(tally::total())?, 7);
/// assert_eq!(tally::FUNC_VERSION, "0.4.4");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[proc_macro]
pub fn include_contract(input: TokenStream) -> TokenStream {
    macros::include_contract(input.into()).into()
}

/// Compiles FunC that is written in place into a module.
///
/// It takes the same [options](crate#options) and signatures as [`include_contract!`]. Without the
/// `pub mod name` around the FunC, the module is `contract`.
///
/// ```
/// use func_runtime::{Cell, LocalVm};
///
/// func_macros::func! {
///     pub mod math {
///         int double(int x) method_id { return x * 2; } ;; errors underline these very tokens
///         () recv_internal() { }
///     }
///
///     fn double(x: u32) -> u64;
/// }
///
/// let vm = LocalVm::new(&math::CODE, Cell::default());
/// assert_eq!(vm.call(math::double(21))?, 42);
/// # Ok::<(), func_runtime::Error>(())
/// ```
///
/// Rust's tokenizer comes first, even inside FunC comments. It rejects a name directly before `'`,
/// `"` or `#`, backticks, backslashes, and unpaired quotes or brackets. It drops what follows `//`.
/// The string form carries any FunC at all:
///
/// ```
/// func_macros::func! {
///     pub mod raw = r#"
///         int next(int x') method_id { return x' + 1; } ;; don't :)
///         () recv_internal() { }
///     "#;
/// }
///
/// assert_eq!(raw::next(1).name(), "next");
/// ```
#[proc_macro]
pub fn func(input: TokenStream) -> TokenStream {
    macros::func(input.into()).into()
}

/// Compiles FunC files into a `&'static [u8]`: the code, as a bag of cells.
///
/// ```
/// const CODE: &[u8] = func_macros::include_boc!("contracts/counter.fc");
/// const OLD: &[u8] = func_macros::include_boc!(#[func(version = "0.2.0")] ["contracts/counter.fc"]);
///
/// assert!(CODE.starts_with(b"\xb5\xee\x9c\x72") && OLD.starts_with(b"\xb5\xee\x9c\x72"));
/// ```
#[proc_macro]
pub fn include_boc(input: TokenStream) -> TokenStream {
    macros::include_boc(input.into()).into()
}

/// Turns TL-B files into a module of types that read and write cells.
///
/// With just a path, the module is named after the file. The full form is that of
/// [`include_contract!`], with the [options](crate#options) `derive`, `storage`, `omitted_tags` and `runtime`.
///
/// ```
/// func_macros::include_tlb!("contracts/counter.tlb");
///
/// let body = counter::Add { amount: 5 }.to_cell()?;
/// assert_eq!(counter::Message::from_cell(&body)?, counter::Add { amount: 5 }.into());
/// # Ok::<(), func_runtime::tlb::Error>(())
/// ```
#[proc_macro]
pub fn include_tlb(input: TokenStream) -> TokenStream {
    macros::include_tlb(input.into()).into()
}

/// Like [`include_tlb!`], for a schema that is written in place.
///
/// ```
/// func_macros::tlb! { pub mod ops = "ping#00000001 id:uint3 = Message;"; }
///
/// let error = ops::Ping { id: 9 }.to_cell().unwrap_err();
/// assert_eq!(error.to_string(), "in `Ping.id`: 9 does not fit in 3 bits");
/// ```
#[proc_macro]
pub fn tlb(input: TokenStream) -> TokenStream {
    macros::tlb(input.into()).into()
}

/// Declares typed get-methods for a contract whose source is not at hand.
///
/// A Rust tuple as the result is several stack entries. Every other type is one. The module takes the
/// [options](crate#options) `tlb`, `derive` and `runtime`.
///
/// ```
/// func_macros::get_methods! {
///     pub mod pool {
///         fn get_reserves() -> (left: u128, right: u128);
///         #[func(name = "locked?")]
///         fn is_locked() -> bool;
///         #[func(id = 1000)]
///         fn quote(amount: u128) -> u128;
///     }
/// }
///
/// assert_eq!((pool::is_locked().name(), pool::quote(5).id()), ("locked?", 1000));
/// ```
#[proc_macro]
pub fn get_methods(input: TokenStream) -> TokenStream {
    macros::get_methods(input.into()).into()
}
