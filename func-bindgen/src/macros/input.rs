//! What may be written inside each macro.

use super::options::{OF_COMPILER, OF_MODULE, Options, strings};
use crate::{
    Module, Signature,
    tokens::{Cursor, Error, Result, StringLiteral, attribute},
};
use proc_macro2::{Delimiter, Group, TokenStream};
use std::path::Path;

/// One module.
pub(super) struct Item {
    pub(super) module: Module,
    pub(super) source: Source,
    pub(super) options: Options,
}

pub(super) enum Source {
    /// At least one path.
    Files(Vec<StringLiteral>),
    String(StringLiteral),
    Tokens(TokenStream),
    /// There is no FunC, but there may be a schema in a string.
    None(Option<StringLiteral>),
}

const FUNC_FILE: &str = "the path of a FunC file";

pub(super) fn include_contract(input: TokenStream) -> Result<Vec<Item>> {
    with_files(input, FUNC_FILE)
}

/// Reads modules that come from files. `what` describes one path.
fn with_files(input: TokenStream, what: &str) -> Result<Vec<Item>> {
    let mut input = Cursor::new(input);
    if at_head(&input) {
        return items(input, |input, _| {
            input.expect("=")?;
            let files = files(input, what)?;
            end_of_item(input).map(|()| Source::Files(files))
        });
    }
    let mut options = Options::default();
    let attributes = options.extract(input.attributes())?;
    let files = files(&mut input, what)?;
    trailing_options(&mut input, &mut options)?;
    let module = named_after(&files);
    headless(input, Item::new(module, attributes, Source::Files(files), options))
}

pub(super) fn func(tokens: TokenStream) -> Result<Vec<Item>> {
    let mut input = Cursor::new(tokens.clone());
    if at_head(&input) {
        return items(input, |input, _| {
            if let Some(body) = input.group(Delimiter::Brace) {
                return Ok(Source::Tokens(body.stream()));
            }
            input.expect("=").map_err(|_| input.expected("`{ FunC }` or `= \"FunC\"`"))?;
            let text = input.string("FunC")?;
            end_of_item(input).map(|()| Source::String(text))
        });
    }
    let (mut options, module) = (Options::default(), Module::named("contract"));
    let attributes = input.attributes();
    if let Ok(text) = input.string("FunC") {
        let attributes = options.extract(attributes)?;
        return headless(input, Item::new(module, attributes, Source::String(text), options));
    }
    // Doc comments here belong to the first FunC function.
    let tokens = Vec::from_iter(tokens);
    let mut rest = &tokens[..];
    while let Some(group) = attribute(rest).filter(|group| Cursor::inside(group).at("func")) {
        options.extract(vec![group.clone()])?;
        rest = &rest[2..];
    }
    Ok(vec![Item::new(module, Vec::new(), Source::Tokens(rest.iter().cloned().collect()), options)])
}

pub(super) fn include_boc(input: TokenStream) -> Result<(Source, Options)> {
    let (mut input, mut options) = (Cursor::new(input), Options::default());
    if let Some(other) = options.extract(input.attributes())?.first() {
        return Err(Error::new(
            other.span(),
            "`include_boc!` takes no attribute but `#[func(..)]`",
        ));
    }
    let files = files(&mut input, FUNC_FILE)?;
    trailing_options(&mut input, &mut options)?;
    options.refuse(&OF_MODULE, "`include_boc!` gives no types; use `include_contract!`")?;
    if input.is_empty() { Ok((Source::Files(files), options)) } else { Err(input.expected("`,`")) }
}

pub(super) fn include_tlb(input: TokenStream) -> Result<Vec<Item>> {
    let mut items = with_files(input, "the path of a TL-B file")?;
    for item in &mut items {
        if let Source::Files(files) = std::mem::replace(&mut item.source, Source::None(None)) {
            item.options.tlb.extend(files);
        }
    }
    without_func(items)
}

pub(super) fn tlb(input: TokenStream) -> Result<Vec<Item>> {
    without_func(items(Cursor::new(input), |input, _| {
        input.expect("=")?;
        let text = input.string("TL-B")?;
        end_of_item(input).map(|()| Source::None(Some(text)))
    })?)
}

pub(super) fn get_methods(input: TokenStream) -> Result<Vec<Item>> {
    without_func(items(Cursor::new(input), |input, module| {
        let body = input.group(Delimiter::Brace).ok_or_else(|| input.expected("`{ fn .. }`"))?;
        let mut body = Cursor::inside(&body);
        while !body.is_empty() {
            let attributes = body.attributes();
            body.visibility();
            module.signatures.push(Signature::parse(attributes, &mut body)?);
            end_of_item(&mut body)?;
        }
        Ok(Source::None(None))
    })?)
}

fn without_func(items: Vec<Item>) -> Result<Vec<Item>> {
    let reason = "this macro compiles no FunC";
    let check = |item: &Item| match &item.options.func_lint {
        Some(lint) => Err(Error::new(lint.span(), format!("`{lint}` does nothing here: {reason}"))),
        None => item.options.refuse(&OF_COMPILER, reason),
    };
    items.iter().try_for_each(check).map(|()| items)
}

/// The module that malformed input was meant to declare, as far as that can be told.
pub(super) fn intended_module(input: TokenStream) -> Module {
    let mut input = Cursor::new(input);
    input.attributes();
    match files(&mut input.clone(), FUNC_FILE) {
        Ok(files) if !files[0].value.contains('(') => named_after(&files),
        _ => head(&mut input).unwrap_or_else(|_| Module::named("contract")),
    }
}

impl Item {
    fn new(module: Module, attributes: Vec<Group>, source: Source, mut options: Options) -> Self {
        let runtime = options.runtime.clone().unwrap_or(module.runtime);
        let (derives, source_map) = (options.derives.clone(), options.source_map);
        let rust_file = super::compile::anchor(&source, &options).local_file();
        options.compiler.code_map(source_map != Some(false));
        Self {
            module: Module { attributes, runtime, derives, source_map, rust_file, ..module },
            source,
            options,
        }
    }
}

fn named_after(files: &[StringLiteral]) -> Module {
    let stem = files.last().and_then(|file| Path::new(&file.value).file_stem());
    Module::named(&stem.unwrap_or_default().to_string_lossy())
}

fn files(input: &mut Cursor, what: &str) -> Result<Vec<StringLiteral>> {
    let span = input.span();
    let files = strings(input, what)?;
    if files.is_empty() { Err(Error::new(span, "expected at least one file")) } else { Ok(files) }
}

fn trailing_options(input: &mut Cursor, options: &mut Options) -> Result<()> {
    while input.eat(",") && !input.is_empty() {
        options.parse(input)?;
    }
    Ok(())
}

fn end_of_item(input: &mut Cursor) -> Result<()> {
    if input.is_empty() { Ok(()) } else { input.expect(";") }
}

fn at_head(input: &Cursor) -> bool {
    let mut ahead = input.clone();
    ahead.attributes();
    !ahead.visibility().is_empty() || ahead.at("mod")
}

/// Reads `pub mod name`.
fn head(input: &mut Cursor) -> Result<Module> {
    let visibility = input.visibility();
    input.expect("mod")?;
    let name = input.ident().ok_or_else(|| input.expected("the name of the module"))?;
    Ok(Module { visibility, name, ..Module::named("") })
}

/// Reads modules, each followed by its signatures.
fn items(
    mut input: Cursor,
    source: impl Fn(&mut Cursor, &mut Module) -> Result<Source>,
) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    while !input.is_empty() {
        let mut options = Options::default();
        let attributes = options.extract(input.attributes())?;
        let mut module = head(&mut input).map_err(|error| match items.is_empty() {
            true => error,
            false => input.expected("`fn` and a signature, or `mod` and another contract"),
        })?;
        let source = source(&mut input, &mut module)?;
        let mut item = Item::new(module, attributes, source, options);
        signatures(&mut input, &mut item.module)?;
        items.push(item);
    }
    Ok(items)
}

fn headless(mut input: Cursor, mut item: Item) -> Result<Vec<Item>> {
    end_of_item(&mut input)?;
    signatures(&mut input, &mut item.module)?;
    if input.is_empty() { Ok(vec![item]) } else { Err(input.expected("`fn` and a signature")) }
}

fn signatures(input: &mut Cursor, module: &mut Module) -> Result<()> {
    loop {
        let mut ahead = input.clone();
        let attributes = ahead.attributes();
        ahead.visibility();
        if !ahead.at("fn") {
            return Ok(());
        }
        if let Some(options) = attributes.iter().find(|it| Cursor::inside(it).at("func")) {
            return Err(Error::new(options.span(), "options go before the module"));
        }
        module.signatures.push(Signature::parse(attributes, &mut ahead)?);
        end_of_item(&mut ahead)?;
        *input = ahead;
    }
}
