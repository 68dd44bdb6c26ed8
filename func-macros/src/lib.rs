//! Compiles FunC, the language of TON contracts, while your crate builds.
//!
//! [`include_contract!`] and [`func!`] declare a module with the contract's code and a typed function
//! for each get-method. That module needs the crate `func-runtime`. [`include_boc!`] gives only the
//! bytes, and needs nothing.
//!
//! | In the module | |
//! |---|---|
//! | `BOC`, `CODE_HASH`, `FUNC_VERSION` | the code, its hash, and the release that was reproduced |
//! | `CODE` | a `func_runtime::Code`: `.cell()`, `.state_init(data)`, `.address(workchain, data)` |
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
