//! The options in `#[func(..)]`.

use crate::tokens::{Cursor, Error, Range, Result, StringLiteral};
use func_compiler::{CodeHash, Compiler, LintLevel};
use proc_macro2::{Delimiter, Group, TokenTree};
use std::{fmt::Display, str::FromStr};

const NAMES: &str = "`version`, `ignore_version_pragma`, `hash`, `stdlib`, `include`, `allow`, `deny` and `runtime`";

#[derive(Default)]
pub(super) struct Options {
    /// Has every option but the hash and the folders.
    pub(super) compiler: Compiler,
    pub(super) include: Vec<StringLiteral>,
    pub(super) runtime: Option<Vec<TokenTree>>,
    /// The pinned hash, and where it is written.
    pub(super) hash: Option<(CodeHash, Range)>,
    seen: Vec<String>,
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
        if self.seen.contains(&name) && !matches!(&*name, "include" | "allow" | "deny") {
            return Err(Error::new(ident.span(), format!("the option `{name}` is given twice")));
        }
        match &*name {
            "version" => _ = self.compiler.version(value(input, "a release")?),
            "hash" => self.hash = Some((value(input, "a code hash")?, input.since(ident.span()))),
            "ignore_version_pragma" => _ = self.compiler.ignore_version_pragma(flag(input)?),
            "stdlib" => _ = self.compiler.stdlib(flag(input)?),
            "include" => {
                input.expect("=")?;
                self.include.extend(strings(input, "a folder")?);
            }
            "allow" => self.lints(input, LintLevel::Allow)?,
            "deny" => self.lints(input, LintLevel::Deny)?,
            "runtime" => {
                input.expect("=")?;
                self.runtime = Some(input.path()?);
            }
            _ => {
                let message = format!("unknown option `{name}`\nhelp: the options are {NAMES}");
                return Err(Error::new(ident.span(), message));
            }
        }
        self.seen.push(name);
        Ok(())
    }

    fn lints(&mut self, input: &mut Cursor, level: LintLevel) -> Result<()> {
        let list = input.group(Delimiter::Parenthesis);
        let list = list.ok_or_else(|| input.expected("the names of lints, in parentheses"))?;
        let lints = Cursor::inside(&list).list(|input| {
            let name = input.ident().ok_or_else(|| input.expected("the name of a lint"))?;
            name.to_string().parse().map_err(|error| Error::new(name.span(), format!("{error}")))
        })?;
        lints.into_iter().for_each(|lint| _ = self.compiler.lint(lint, level));
        Ok(())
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

fn flag(input: &mut Cursor) -> Result<bool> {
    if !input.eat("=") || input.eat("true") {
        Ok(true)
    } else if input.eat("false") {
        Ok(false)
    } else {
        Err(input.expected("`true` or `false`"))
    }
}
