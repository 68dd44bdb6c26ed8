//! The source map that a generated module carries, for backtraces, coverage and gas by line.
//!
//! A token for each number would take longer to make and to compile than the contract itself. So the
//! map is a few literals, which func-runtime's `debug/source_map.rs` reads.
//!
//! - `numbers` has numbers in base 32, lowest digit first. A digit is added to `P` if another follows,
//!   and to `0` if it is the last. So 1 is `1`, and 66 is `R2`.
//! - `texts` has names and paths, one after another. `numbers` gives the length of each.
//! - `sources` has the text of each file, or an empty one if the file has no function in the code.
//!
//! The format's version comes first, and then five lists. A list starts with its length. An optional
//! index is one more than the index, or 0. [`func_compiler::code_map`] explains the terms.
//!
//! | List | Each item |
//! |---|---|
//! | files | path, whether it is bundled |
//! | functions | name, file, line, column |
//! | sites | function, line, column, name of the exit code or an empty text |
//! | inlined calls | site, optional outer call |
//! | cells | lists of instructions, function starts (offset, function) and references (optional cell, optional call) |
//!
//! An instruction is the bits since the last one, its length, site, optional call and role. The role
//! is 1 for a call, 2 plus the depth of the condition for a branch or a conditional throw, or else 0.
//! Those two go on with whether they are negated, and the optional site of their guard. A guard goes on
//! with its optional call, and the truth on which it throws.

use super::Module;
use func_compiler::{
    Contract, Home, Origin, Placement, SourceFile,
    code_map::{CodeMap, InstructionRole, MappedCell},
};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};
use std::{
    borrow::Cow,
    env, fs,
    path::{self, Path, PathBuf},
};

const FORMAT_VERSION: usize = 2;

impl Module {
    /// A constant expression that is `Some(value)` in the builds that may hold names and source text.
    pub(super) fn for_debugging(&self, value: &TokenStream) -> TokenStream {
        let (some, none) =
            (quote!(::core::option::Option::Some(#value)), quote!(::core::option::Option::None));
        match self.source_map {
            Some(true) => some,
            Some(false) => none,
            None => quote!(if ::core::cfg!(any(debug_assertions, test)) { #some } else { #none }),
        }
    }

    /// The `map` of func-runtime's `Annotations`.
    pub(super) fn embedded_map(&self, map: Option<&CodeMap>, runtime: &TokenStream) -> TokenStream {
        let Some(map) = map else { return quote!(::core::option::Option::None) };
        let (numbers, texts) = encode_map(&self.placed(map), self.rust_file.as_deref());
        let sources = map.files.iter().enumerate().map(|(index, file)| {
            let has_code = map.functions.iter().any(|function| function.place.file == index);
            if has_code { self.text_of(file) } else { quote!("") }
        });
        self.for_debugging(&quote! {
            &#runtime::__private::EmbeddedMap {
                folder: ::core::option_env!("CARGO_MANIFEST_DIR"),
                numbers: #numbers,
                texts: #texts,
                sources: &[#(#sources),*],
            }
        })
    }

    /// The map, with the lines and columns of the Rust file for FunC that was given as text.
    fn placed<'a>(&self, map: &'a CodeMap) -> Cow<'a, CodeMap> {
        if self.placement == Placement::default() {
            return Cow::Borrowed(map);
        }
        let mut placed = map.clone();
        let functions = placed.functions.iter_mut().map(|it| &mut it.place);
        let places = functions.chain(placed.sites.iter_mut().map(|it| &mut it.place));
        for place in places.filter(|it| map.files[it.file].origin() == Origin::Text) {
            (place.line, place.column) = self.placement.in_file((place.line, place.column));
        }
        Cow::Owned(placed)
    }

    /// The `recipe` of func-runtime's `Annotations`.
    pub(super) fn recipe(&self, contract: Option<&Contract>) -> TokenStream {
        let folder = env::current_dir().unwrap_or_default();
        let in_package =
            env::var_os("CARGO_MANIFEST_DIR").and_then(|it| folder.strip_prefix(it).ok());
        let home = Home {
            package: env::var("CARGO_PKG_NAME").unwrap_or_default(),
            name: self.name(),
            folder: in_package.unwrap_or(&folder).to_owned(),
            rust_file: self.rust_file.clone(),
            placement: self.placement.clone(),
        };
        match contract.and_then(|contract| contract.recipe(&home)) {
            Some(recipe) => self.for_debugging(&quote!(#recipe)),
            None => quote!(::core::option::Option::None),
        }
    }

    /// Escaping a long literal would take a macro as long as making the map, so it lets rustc read
    /// the file. What a build script writes may be moved elsewhere, and has to stand alone.
    fn text_of(&self, file: &SourceFile) -> TokenStream {
        let is_readable = self.rust_file.is_some() && file.origin() == Origin::File;
        let path = path::absolute(file.path()).ok().filter(|_| is_readable);
        // rustc reads only UTF-8.
        let is_plain =
            |path: &PathBuf| fs::read(path).is_ok_and(|it| it.ends_with(file.text().as_bytes()));
        match path.filter(is_plain).as_deref().and_then(Path::to_str) {
            Some(path) => quote!(::core::include_str!(#path)),
            None if file.origin() == Origin::Text => {
                Literal::string(&self.placement.arrange(file.text())).into_token_stream()
            }
            None => Literal::string(file.text()).into_token_stream(),
        }
    }
}

/// The `numbers` and `texts` of a map. FunC that was given as text is said to be in `rust_file`.
pub fn encode_map(map: &CodeMap, rust_file: Option<&Path>) -> (String, String) {
    let mut out = Encoder::default();
    out.put(&[FORMAT_VERSION, map.files.len()]);
    for file in &map.files {
        out.text(&path_of(file, rust_file));
        out.put(&[(file.origin() == Origin::Bundled).into()]);
    }
    out.put(&[map.functions.len()]);
    for function in &map.functions {
        out.text(&function.name);
        out.put(&[function.place.file, function.place.line, function.place.column]);
    }
    out.put(&[map.sites.len()]);
    let mut sites = map.sites.as_slice();
    while let [site, rest @ ..] = sites {
        out.put(&[site.function, site.place.line, site.place.column]);
        match &site.exit_code_name {
            Some(name) => out.text(name),
            None => out.put(&[0]),
        }
        sites = rest;
    }
    out.put(&[map.inlined_calls.len()]);
    map.inlined_calls.iter().for_each(|call| out.put(&[call.site, optional(call.outer)]));
    out.put(&[map.cells.len()]);
    map.cells.iter().for_each(|cell| out.cell(cell));
    (str::from_utf8(&out.digits[..out.length]).expect("the digits are ASCII").to_owned(), out.texts)
}

/// The path from the root of the crate, if the file is below it.
fn path_of(file: &SourceFile, rust_file: Option<&Path>) -> String {
    let path = rust_file.filter(|_| file.origin() == Origin::Text).unwrap_or(file.path());
    let absolute = path::absolute(path).ok().filter(|_| file.origin() != Origin::Bundled);
    let shown = match (&absolute, env::var_os("CARGO_MANIFEST_DIR")) {
        (Some(absolute), Some(root)) => absolute.strip_prefix(root).unwrap_or(absolute),
        _ => path,
    };
    shown.to_string_lossy().into_owned()
}

fn optional(index: Option<usize>) -> usize {
    if let Some(index) = index { index + 1 } else { 0 }
}

/// Macros run unoptimised, where iterators and `Vec::push` are slow. So the hot loops use neither.
#[derive(Default)]
struct Encoder {
    digits: Box<[u8]>,
    /// How many of the digits are written.
    length: usize,
    texts: String,
}

impl Encoder {
    fn put(&mut self, mut numbers: &[usize]) {
        const MOST_DIGITS: usize = usize::BITS.div_ceil(5) as usize;
        let needed = self.length + MOST_DIGITS * numbers.len();
        if needed > self.digits.len() {
            let mut larger = vec![0; 2 * needed];
            larger[..self.digits.len()].copy_from_slice(&self.digits);
            self.digits = larger.into();
        }
        let (digits, mut length) = (&mut *self.digits, self.length);
        while let &[mut number, ref rest @ ..] = numbers {
            while number > 31 {
                digits[length] = b'P' + (number & 31) as u8;
                (number, length) = (number >> 5, length + 1);
            }
            digits[length] = b'0' + number as u8;
            (numbers, length) = (rest, length + 1);
        }
        self.length = length;
    }

    fn text(&mut self, text: &str) {
        self.put(&[text.len()]);
        self.texts.push_str(text);
    }

    fn cell(&mut self, cell: &MappedCell) {
        self.put(&[cell.instructions.len()]);
        let (mut instructions, mut last_end) = (cell.instructions.as_slice(), 0);
        while let [it, rest @ ..] = instructions {
            let role = match it.role {
                InstructionRole::Call => 1,
                InstructionRole::ConditionalThrow => 2,
                InstructionRole::Branch { condition_depth, .. } => 2 + condition_depth as usize,
                _ => 0,
            };
            let (start, end) = (it.start as usize, it.end as usize);
            self.put(&[start - last_end, end - start, it.site, optional(it.inlined), role]);
            if role >= 2 {
                self.put(&[it.is_negated.into(), optional(it.guard.map(|guard| guard.site))]);
                if let Some(guard) = it.guard {
                    self.put(&[optional(guard.inlined), guard.throws_when.into()]);
                }
            }
            (instructions, last_end) = (rest, end);
        }
        self.put(&[cell.function_starts.len()]);
        cell.function_starts.iter().for_each(|it| self.put(&[it.offset.into(), it.function]));
        self.put(&[cell.references.len()]);
        cell.references.iter().for_each(|it| self.put(&[optional(it.cell), optional(it.inlined)]));
    }
}
