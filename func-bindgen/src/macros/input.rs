//! What may be written inside each macro.

use super::options::{Options, strings};
use crate::{
    Module, Signature, needs_func,
    tokens::{self, expect, expected, parse_all, string},
};
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use std::path::Path;
use syn::{
    Error, LitStr, Result, Token, Visibility,
    parse::{ParseBuffer, ParseStream, Parser},
    token::{Brace, Bracket},
};

/// One module.
pub(super) struct Item {
    pub(super) module: Module,
    pub(super) source: Source,
    pub(super) options: Options,
}

pub(super) enum Source {
    /// At least one path.
    Files(Vec<LitStr>),
    String(LitStr),
    Tokens(TokenStream),
    /// There is no FunC, but there may be a schema in a string.
    None(Option<LitStr>),
}

const FUNC_FILE: &str = "the path of a FunC file";

pub(super) fn include_contract(input: ParseStream<'_>) -> Result<Vec<Item>> {
    with_files(input, FUNC_FILE)
}

/// Reads modules that come from files. `what` describes one path.
fn with_files(input: ParseStream<'_>, what: &str) -> Result<Vec<Item>> {
    if at_head(input) {
        return items(input, |input, _| assigned(input, |it| files(it, what)).map(Source::Files));
    }
    let (mut options, attributes) = Options::from_attributes(input)?;
    let files = files(input, what)?;
    trailing_options(input, &mut options)?;
    headless(input, Item::new(named_after(&files), attributes, Source::Files(files), options))
}

pub(super) fn func(input: ParseStream<'_>) -> Result<Vec<Item>> {
    if at_head(input) {
        return items(input, |input, _| {
            if input.peek(Token![=]) {
                assigned(input, |it| string(it, "FunC")).map(Source::String)
            } else if input.peek(Brace) {
                let body;
                syn::braced!(body in input);
                body.parse().map(Source::Tokens)
            } else {
                Err(expected(input, "`{ FunC }` or `= \"FunC\"`"))
            }
        });
    }
    let module = Module::named("contract");
    if after_attributes(input).peek(LitStr) {
        let (options, attributes) = Options::from_attributes(input)?;
        let source = Source::String(string(input, "FunC")?);
        return headless(input, Item::new(module, attributes, source, options));
    }
    // The attributes are taken one by one, since a doc comment or `#include` here is FunC already.
    let mut ours = TokenStream::new();
    while at_options(&input.fork()).unwrap_or(false) {
        ours.extend([input.parse::<TokenTree>()?, input.parse()?]);
    }
    let (options, attributes) = Options::from_attributes.parse2(ours)?;
    Ok(vec![Item::new(module, attributes, Source::Tokens(input.parse()?), options)])
}

pub(super) fn include_boc(input: ParseStream<'_>) -> Result<(Source, Options)> {
    let (mut options, others) = Options::from_attributes(input)?;
    if !others.is_empty() {
        let message = "`include_boc!` takes no attribute but `#[func(..)]`";
        return Err(Error::new_spanned(others, message));
    }
    let files = files(input, FUNC_FILE)?;
    trailing_options(input, &mut options)?;
    let needs_module = |name: &str| matches!(name, "tlb" | "storage" | "derive" | "source_map");
    options.refuse(needs_module, "`include_boc!` gives no types; use `include_contract!`")?;
    options.compiler.interface(false);
    if input.is_empty() { Ok((Source::Files(files), options)) } else { Err(expected(input, "`,`")) }
}

pub(super) fn include_tlb(input: ParseStream<'_>) -> Result<Vec<Item>> {
    let mut items = with_files(input, "the path of a TL-B file")?;
    for item in &mut items {
        if let Source::Files(files) = std::mem::replace(&mut item.source, Source::None(None)) {
            item.options.tlb.extend(files);
        }
    }
    without_func(items)
}

pub(super) fn tlb(input: ParseStream<'_>) -> Result<Vec<Item>> {
    without_func(items(input, |input, _| {
        assigned(input, |it| string(it, "TL-B")).map(|text| Source::None(Some(text)))
    })?)
}

pub(super) fn get_methods(input: ParseStream<'_>) -> Result<Vec<Item>> {
    without_func(items(input, |input, module| {
        if !input.peek(Brace) {
            return Err(expected(input, "`{ fn .. }`"));
        }
        let body;
        syn::braced!(body in input);
        signatures(&body, module)?;
        if body.is_empty() { Ok(Source::None(None)) } else { Err(expected(&body, "`fn`")) }
    })?)
}

fn without_func(items: Vec<Item>) -> Result<Vec<Item>> {
    let check = |item: &Item| item.options.refuse(needs_func, "this macro compiles no FunC");
    items.iter().try_for_each(check).map(|()| items)
}

/// The module that malformed input was meant to declare, as far as that can be told.
pub(super) fn intended_module(tokens: TokenStream) -> Module {
    let module = |input: ParseStream<'_>| {
        skip_attributes(input);
        let module = match files(&input.fork(), FUNC_FILE) {
            Ok(files) if !files[0].value().contains('(') => named_after(&files),
            _ => head(input)?,
        };
        input.parse::<TokenStream>().map(|_| module)
    };
    parse_all(tokens, module).unwrap_or_else(|_| Module::named("contract"))
}

impl Item {
    fn new(module: Module, attributes: TokenStream, source: Source, mut options: Options) -> Self {
        let runtime = options.runtime.clone().unwrap_or(module.runtime);
        let (derives, source_map) = (options.derives.clone(), options.source_map);
        let rust_file = super::compile::anchor(&source, &options).local_file();
        options.compiler.code_map(source_map != Some(false)).cell_types(true);
        Self {
            module: Module { attributes, runtime, derives, source_map, rust_file, ..module },
            source,
            options,
        }
    }
}

fn named_after(files: &[LitStr]) -> Module {
    let path = files.last().map(LitStr::value).unwrap_or_default();
    Module::named(&Path::new(&path).file_stem().unwrap_or_default().to_string_lossy())
}

fn files(input: ParseStream<'_>, what: &str) -> Result<Vec<LitStr>> {
    let next = input.fork().parse::<TokenTree>();
    match strings(input, what)? {
        files if files.is_empty() => Err(Error::new_spanned(next?, "expected at least one file")),
        files => Ok(files),
    }
}

fn trailing_options(input: ParseStream<'_>, options: &mut Options) -> Result<()> {
    while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
        options.parse(input)?;
    }
    Ok(())
}

/// Reads `= value;`.
fn assigned<T>(input: ParseStream<'_>, value: impl Fn(ParseStream<'_>) -> Result<T>) -> Result<T> {
    input.parse::<Token![=]>()?;
    let value = value(input)?;
    end_of_item(input).map(|()| value)
}

fn end_of_item(input: ParseStream<'_>) -> Result<()> {
    if input.is_empty() { Ok(()) } else { input.parse::<Token![;]>().map(drop) }
}

fn at_options(ahead: ParseStream<'_>) -> Result<bool> {
    let inside;
    ahead.parse::<Token![#]>()?;
    syn::bracketed!(inside in ahead);
    Ok(tokens::name(&inside, "")? == "func")
}

/// Skips malformed attributes too, so that a half-typed one does not hide what follows.
fn skip_attributes(input: ParseStream<'_>) {
    while input.peek(Token![#]) && input.peek2(Bracket) {
        _ = (input.parse::<Token![#]>(), input.parse::<TokenTree>());
    }
}

/// What follows the attributes, to be looked at.
fn after_attributes<'a>(input: ParseStream<'a>) -> ParseBuffer<'a> {
    let ahead = input.fork();
    skip_attributes(&ahead);
    ahead
}

fn at_head(input: ParseStream<'_>) -> bool {
    let ahead = after_attributes(input);
    ahead.peek(Token![pub]) || ahead.peek(Token![mod])
}

fn at_signature(input: ParseStream<'_>) -> bool {
    let ahead = after_attributes(input);
    ahead.parse::<Visibility>().is_ok() && ahead.peek(Token![fn])
}

/// Reads `pub mod name`.
fn head(input: ParseStream<'_>) -> Result<Module> {
    let visibility = input.parse::<Visibility>()?.into_token_stream();
    expect::<Token![mod]>(input, "`mod`")?;
    let name = tokens::name(input, "the name of the module")?;
    Ok(Module { visibility, name, ..Module::named("") })
}

/// Reads modules, each followed by its signatures.
fn items(
    input: ParseStream<'_>,
    source: impl Fn(ParseStream<'_>, &mut Module) -> Result<Source>,
) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    while !input.is_empty() {
        let (options, attributes) = Options::from_attributes(input)?;
        let mut module = head(input).map_err(|error| match items.is_empty() {
            true => error,
            false => expected(input, "`fn` and a signature, or `mod` and another contract"),
        })?;
        let source = source(input, &mut module)?;
        signatures(input, &mut module)?;
        items.push(Item::new(module, attributes, source, options));
    }
    Ok(items)
}

fn headless(input: ParseStream<'_>, mut item: Item) -> Result<Vec<Item>> {
    end_of_item(input)?;
    signatures(input, &mut item.module)?;
    if input.is_empty() { Ok(vec![item]) } else { Err(expected(input, "`fn` and a signature")) }
}

fn signatures(input: ParseStream<'_>, module: &mut Module) -> Result<()> {
    while at_signature(input) {
        module.signatures.push(input.parse::<Signature>()?);
        end_of_item(input)?;
    }
    Ok(())
}
