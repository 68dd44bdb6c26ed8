//! The options in `#[func(..)]`.

use crate::{
    OPTIONS, TypeOptions,
    tokens::{self, Range, each_option, expect, expected, list, string, unraw},
    types::BAD_STORAGE,
};
use func_compiler::{CodeHash, Compiler, Edition, LintLevel, MissingEdition};
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;
use std::{fmt::Display, str::FromStr};
use syn::{
    Error, Lit, LitBool, LitStr, Result, Token,
    parse::ParseStream,
    token::{Bracket, Paren},
};

#[derive(Default)]
pub(super) struct Options {
    /// Has every option but the hash and the folders.
    pub(super) compiler: Compiler,
    pub(super) include: Vec<LitStr>,
    pub(super) runtime: Option<TokenStream>,
    pub(super) hash: Option<CodeHash>,
    /// The files of the schema.
    pub(super) tlb: Vec<LitStr>,
    /// Has every option about types but those files.
    pub(super) types: TypeOptions,
    pub(super) derives: Vec<TokenStream>,
    pub(super) source_map: Option<bool>,
    /// For the code of an error that is about an option, where that option is written.
    pub(super) places: Vec<(&'static str, Range)>,
    /// The names of the options so far, and of the lints in them.
    seen: Vec<Ident>,
}

impl Options {
    /// Reads attributes, and gives the options in them and those that are not `#[func(..)]`.
    pub(super) fn from_attributes(input: ParseStream<'_>) -> Result<(Self, TokenStream)> {
        let (ours, others) = tokens::attributes(input)?;
        let mut options = Self::default();
        each_option(&ours, |input| options.parse(input))?;
        Ok((options, others))
    }

    /// Reads one option.
    pub(super) fn parse(&mut self, input: ParseStream<'_>) -> Result<()> {
        let ident = tokens::name(input, "an option")?;
        let name = ident.to_string();
        if self.seen.contains(&ident)
            && !matches!(&*name, "include" | "allow" | "deny" | "tlb" | "derive")
        {
            return Err(Error::new(ident.span(), format!("the option `{name}` is given twice")));
        }
        match &*name {
            "version" => _ = self.compiler.version(parsed(&string(value(input)?, "a release")?)?),
            "hash" => {
                let text = string(value(input)?, "a code hash")?;
                self.hash = Some(parsed(&text)?);
                self.places
                    .push(("hash_mismatch", Range { first: ident.span(), last: text.span() }));
            }
            "ignore_version_pragma" => _ = self.compiler.ignore_version_pragma(flag(input)?),
            "stdlib" => _ = self.compiler.stdlib(flag(input)?),
            "optimize" => _ = self.compiler.optimize(edition(input, ident.span())?),
            "standard_entry" => {
                self.compiler.standard_entry(flag(input)?);
                self.places.push(("needs_optimizer", ident.span().into()));
            }
            "source_map" => self.source_map = Some(flag(input)?),
            "include" => self.include.extend(strings(value(input)?, "a folder")?),
            "allow" => self.lints(input, LintLevel::Allow)?,
            "deny" => self.lints(input, LintLevel::Deny)?,
            "tlb" => self.tlb.extend(strings(value(input)?, "the path of a TL-B file")?),
            "storage" => {
                self.places.push((BAD_STORAGE.name(), value(input)?.span().into()));
                self.types.storage = Some(match input.parse::<Option<LitStr>>()? {
                    Some(name) => name.value(),
                    None => unraw(&tokens::name(input, "the name of a type")?),
                });
            }
            "omitted_tags" => {
                self.types.omitted_tags = Some(parsed(&string(value(input)?, "a rule")?)?);
            }
            "derive" => self.derives.extend(arguments(input, "traits", tokens::path)?),
            "runtime" => self.runtime = Some(tokens::path(value(input)?)?),
            _ => {
                let names = OPTIONS.join("`, `");
                let message = format!("unknown option `{name}`\nhelp: the options are `{names}`");
                return Err(Error::new(ident.span(), message));
            }
        }
        self.seen.push(ident);
        Ok(())
    }

    fn lints(&mut self, input: ParseStream<'_>, level: LintLevel) -> Result<()> {
        let names =
            arguments(input, "the names of lints", |it| tokens::name(it, "the name of a lint"))?;
        for name in names {
            let known = self.types.lint(&name.to_string(), level, &mut self.compiler);
            known.map_err(|message| Error::new(name.span(), message))?;
            self.seen.push(name);
        }
        Ok(())
    }

    /// Fails on the first option that would do nothing in this macro.
    pub(super) fn refuse(&self, is_idle: fn(&str) -> bool, reason: &str) -> Result<()> {
        match self.seen.iter().find(|seen| is_idle(&seen.to_string())) {
            Some(option) => {
                Err(Error::new(option.span(), format!("`{option}` does nothing here: {reason}")))
            }
            None => Ok(()),
        }
    }
}

/// Reads `"a"` or `["a", "b"]`.
pub(super) fn strings(input: ParseStream<'_>, what: &str) -> Result<Vec<LitStr>> {
    if !input.peek(Bracket) {
        return Ok(vec![string(input, what)?]);
    }
    let inside;
    syn::bracketed!(inside in input);
    list(&inside, |input| string(input, what))
}

/// Reads `(a, b)`.
fn arguments<T>(
    input: ParseStream<'_>,
    what: &str,
    item: fn(ParseStream<'_>) -> Result<T>,
) -> Result<Vec<T>> {
    if !input.peek(Paren) {
        return Err(expected(input, &format!("{what}, in parentheses")));
    }
    let inside;
    syn::parenthesized!(inside in input);
    list(&inside, item)
}

/// Reads the `=` before a value.
fn value(input: ParseStream<'_>) -> Result<ParseStream<'_>> {
    input.parse::<Token![=]>().map(|_| input)
}

fn parsed<T: FromStr<Err: Display>>(text: &LitStr) -> Result<T> {
    text.value().parse().map_err(|error| Error::new(text.span(), error))
}

/// Reads what follows `optimize`: `=` and the number of an edition, or `= false`.
fn edition(input: ParseStream<'_>, option: Span) -> Result<Option<Edition>> {
    let missing = Error::new(option, MissingEdition::after("optimize = "));
    value(input).map_err(|_| missing.clone())?;
    match expect(input, "the number of an edition, or `false`")? {
        Lit::Bool(LitBool { value: true, .. }) => Err(missing),
        Lit::Bool(_) => Ok(None),
        number => {
            let edition = number.to_token_stream().to_string().parse();
            edition.map(Some).map_err(|error| Error::new(number.span(), error))
        }
    }
}

fn flag(input: ParseStream<'_>) -> Result<bool> {
    Ok(!input.peek(Token![=]) || expect::<LitBool>(value(input)?, "`true` or `false`")?.value)
}
