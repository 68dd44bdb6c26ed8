//! The options in `#[func(..)]`.

use crate::{
    TypeOptions,
    tokens::{Cursor, Error, Range, Result, StringLiteral, unraw},
};
use func_compiler::{CodeHash, Compiler, Edition, Lint, LintLevel, MissingEdition};
use proc_macro2::{Delimiter, Group, Ident, Span, TokenTree};
use std::{fmt::Display, str::FromStr};

const NAMES: &str = "`version`, `ignore_version_pragma`, `hash`, `stdlib`, `include`, \
                     `allow`, `deny`, `optimize`, `standard_entry`, `tlb`, `storage`, `derive`, \
                     `source_map` and `runtime`";
/// The options that only shape the generated module.
pub(super) const OF_MODULE: [&str; 4] = ["tlb", "storage", "derive", "source_map"];
/// The options that only the FunC compiler takes.
pub(super) const OF_COMPILER: [&str; 8] = [
    "version",
    "ignore_version_pragma",
    "hash",
    "stdlib",
    "include",
    "optimize",
    "standard_entry",
    "source_map",
];

#[derive(Default)]
pub(super) struct Options {
    /// Has every option but the hash and the folders.
    pub(super) compiler: Compiler,
    pub(super) include: Vec<StringLiteral>,
    pub(super) runtime: Option<proc_macro2::TokenStream>,
    /// The pinned hash, and where it is written.
    pub(super) hash: Option<(CodeHash, Range)>,
    /// The files of the schema.
    pub(super) tlb: Vec<StringLiteral>,
    /// Has every option about types but those files.
    pub(super) types: TypeOptions,
    /// Where the option `storage` names its type.
    pub(super) storage: Option<Span>,
    pub(super) derives: Vec<Vec<TokenTree>>,
    pub(super) source_map: Option<bool>,
    /// The first lint of FunC code that `allow` or `deny` names.
    pub(super) func_lint: Option<Ident>,
    seen: Vec<Ident>,
}

impl Options {
    /// Reads every `#[func(..)]`, and gives back the other attributes.
    pub(super) fn extract(&mut self, attributes: Vec<Group>) -> Result<Vec<Group>> {
        let mut others = Vec::new();
        for attribute in attributes {
            let mut inside = Cursor::inside(&attribute);
            if !inside.eat("func") {
                others.push(attribute);
                continue;
            }
            let list = inside.group(Delimiter::Parenthesis).filter(|_| inside.is_empty());
            let list =
                list.ok_or_else(|| Error::new(attribute.span(), "expected `#[func(option, ..)]`"))?;
            Cursor::inside(&list).list(|input| self.parse(input))?;
        }
        Ok(others)
    }

    /// Reads one option.
    pub(super) fn parse(&mut self, input: &mut Cursor) -> Result<()> {
        let ident = input.ident().ok_or_else(|| input.expected("an option"))?;
        let name = ident.to_string();
        if self.seen.contains(&ident)
            && !matches!(&*name, "include" | "allow" | "deny" | "tlb" | "derive")
        {
            return Err(Error::new(ident.span(), format!("the option `{name}` is given twice")));
        }
        match &*name {
            "version" => _ = self.compiler.version(value(input, "a release")?),
            "hash" => self.hash = Some((value(input, "a code hash")?, input.since(ident.span()))),
            "ignore_version_pragma" => _ = self.compiler.ignore_version_pragma(flag(input)?),
            "stdlib" => _ = self.compiler.stdlib(flag(input)?),
            "optimize" => _ = self.compiler.optimize(edition(input, ident.span())?),
            "standard_entry" => _ = self.compiler.standard_entry(flag(input)?),
            "source_map" => self.source_map = Some(flag(input)?),
            "include" => {
                input.expect("=")?;
                self.include.extend(strings(input, "a folder")?);
            }
            "allow" => self.lints(input, LintLevel::Allow)?,
            "deny" => self.lints(input, LintLevel::Deny)?,
            "tlb" => {
                input.expect("=")?;
                self.tlb.extend(strings(input, "the path of a TL-B file")?);
            }
            "storage" => {
                input.expect("=")?;
                self.storage = Some(input.span());
                let name = input.ident().map(|name| unraw(&name));
                let name = name.or_else(|| Some(input.string("").ok()?.value));
                self.types.storage =
                    Some(name.ok_or_else(|| input.expected("the name of a type"))?);
            }
            "derive" => {
                let list = input.group(Delimiter::Parenthesis);
                let list = list.ok_or_else(|| input.expected("traits, in parentheses"))?;
                self.derives.extend(Cursor::inside(&list).list(Cursor::path)?);
            }
            "runtime" => {
                input.expect("=")?;
                self.runtime = Some(input.path()?.into_iter().collect());
            }
            _ => {
                let message = format!("unknown option `{name}`\nhelp: the options are {NAMES}");
                return Err(Error::new(ident.span(), message));
            }
        }
        self.seen.push(ident);
        Ok(())
    }

    fn lints(&mut self, input: &mut Cursor, level: LintLevel) -> Result<()> {
        let list = input.group(Delimiter::Parenthesis);
        let list = list.ok_or_else(|| input.expected("the names of lints, in parentheses"))?;
        Cursor::inside(&list).list(|input| {
            let name = input.ident().ok_or_else(|| input.expected("the name of a lint"))?;
            if name.to_string().parse::<Lint>().is_ok() {
                self.func_lint.get_or_insert(name.clone());
            }
            let known = self.types.lint(&name.to_string(), level, &mut self.compiler);
            known.map_err(|message| Error::new(name.span(), message))
        })?;
        Ok(())
    }

    /// Fails if one of these options is given, as it would do nothing in this macro.
    pub(super) fn refuse(&self, names: &[&str], reason: &str) -> Result<()> {
        match self.seen.iter().find(|seen| names.iter().any(|name| seen == name)) {
            Some(option) => {
                Err(Error::new(option.span(), format!("`{option}` does nothing here: {reason}")))
            }
            None => Ok(()),
        }
    }
}

/// Reads `"a"` or `["a", "b"]`.
pub(super) fn strings(input: &mut Cursor, what: &str) -> Result<Vec<StringLiteral>> {
    match input.group(Delimiter::Bracket) {
        Some(list) => Cursor::inside(&list).list(|input| input.string(what)),
        None => Ok(vec![input.string(what)?]),
    }
}

fn value<T: FromStr<Err: Display>>(input: &mut Cursor, what: &str) -> Result<T> {
    input.expect("=")?;
    let text = input.string(what)?;
    text.value.parse().map_err(|error| Error::new(text.span, format!("{error}")))
}

/// Reads what follows `optimize`: `=` and the number of an edition, or `= false`.
fn edition(input: &mut Cursor, option: Span) -> Result<Option<Edition>> {
    if !input.eat("=") || input.eat("true") {
        return Err(Error::new(option, MissingEdition::after("optimize = ").to_string()));
    }
    if input.eat("false") {
        return Ok(None);
    }
    let span = input.span();
    let [TokenTree::Literal(_), ..] = input.rest() else {
        return Err(input.expected("the number of an edition, or `false`"));
    };
    input.take(1)[0]
        .to_string()
        .parse()
        .map(Some)
        .map_err(|error| Error::new(span, format!("{error}")))
}

fn flag(input: &mut Cursor) -> Result<bool> {
    if !input.eat("=") || input.eat("true") {
        Ok(true)
    } else if input.eat("false") {
        Ok(false)
    } else {
        Err(input.expected("`true` or `false`"))
    }
}
