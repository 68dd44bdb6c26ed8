//! Helpers around syn, mostly so that an error says what was expected in the user's terms.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{
    Attribute, Error, LitStr, Path, Result, Token,
    ext::IdentExt,
    parse::{Parse, ParseStream, Parser},
};

/// The tokens from `first` to `last`. Stable Rust cannot join two spans into one.
#[derive(Clone, Copy)]
pub(crate) struct Range {
    pub(crate) first: Span,
    pub(crate) last: Span,
}

impl Range {
    /// An error that underlines these tokens.
    pub(crate) fn error(self, message: String) -> Error {
        let ends = [self.first, self.last].map(|span| Ident::new("end", span));
        Error::new_spanned(quote!(#(#ends)*), message)
    }
}

impl From<Span> for Range {
    fn from(span: Span) -> Self {
        Self { first: span, last: span }
    }
}

/// Parses all the tokens. If they end too soon, the last one is blamed, and not the whole macro call.
pub(crate) fn parse_all<T>(
    tokens: TokenStream,
    parser: impl FnOnce(ParseStream<'_>) -> Result<T>,
) -> Result<T> {
    let mut group = Group::new(Delimiter::Parenthesis, tokens.clone());
    group.set_span(tokens.into_iter().last().map_or_else(Span::call_site, |last| last.span()));
    let inside = |input: ParseStream<'_>| {
        let content;
        syn::parenthesized!(content in input);
        parser(&content)
    };
    inside.parse2(group.into_token_stream())
}

pub(crate) fn expected(input: ParseStream<'_>, what: &str) -> Error {
    Error::new(input.span(), format!("expected {what}"))
}

pub(crate) fn expect<T: Parse>(input: ParseStream<'_>, what: &str) -> Result<T> {
    let span = input.span();
    input.parse().map_err(|_| Error::new(span, format!("expected {what}")))
}

/// Keywords are left to rustc, since they depend on the user's edition.
pub(crate) fn name(input: ParseStream<'_>, what: &str) -> Result<Ident> {
    Ident::parse_any(input).map_err(|_| expected(input, what))
}

pub(crate) fn string(input: ParseStream<'_>, what: &str) -> Result<LitStr> {
    let what = format!("{what}, as a string literal");
    match expect::<LitStr>(input, &what)? {
        text if text.suffix().is_empty() => Ok(text),
        text => Err(Error::new(text.span(), format!("expected {what} without a suffix"))),
    }
}

/// Reads a path such as `::a::b`, without generic arguments.
pub(crate) fn path(input: ParseStream<'_>) -> Result<TokenStream> {
    let path = Path::parse_mod_style(input).map_err(|_| expected(input, "a path"))?;
    Ok(path.into_token_stream())
}

/// Reads all that is left as a list with commas.
pub(crate) fn list<T>(
    input: ParseStream<'_>,
    mut item: impl FnMut(ParseStream<'_>) -> Result<T>,
) -> Result<Vec<T>> {
    let mut items = Vec::new();
    while !input.is_empty() {
        items.push(item(input)?);
        if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
    }
    Ok(items)
}

/// Reads attributes. It gives those that are `#[func(..)]`, and then the others, to be passed through.
pub(crate) fn attributes(input: ParseStream<'_>) -> Result<(Vec<Attribute>, TokenStream)> {
    let (ours, others): (Vec<_>, Vec<_>) =
        Attribute::parse_outer(input)?.into_iter().partition(|it| it.path().is_ident("func"));
    Ok((ours, quote!(#(#others)*)))
}

/// Has `option` read each option of these `#[func(..)]` attributes.
pub(crate) fn each_option(
    attributes: &[Attribute],
    mut option: impl FnMut(ParseStream<'_>) -> Result<()>,
) -> Result<()> {
    for attribute in attributes {
        if attribute.meta.require_list().is_err() {
            let brackets = attribute.bracket_token.span.join();
            return Err(Error::new(brackets, "expected `#[func(option, ..)]`"));
        }
        attribute.parse_args_with(|input: ParseStream<'_>| list(input, &mut option))?;
    }
    Ok(())
}

pub(crate) fn as_group(token: &TokenTree, delimiter: Delimiter) -> Option<&Group> {
    match token {
        TokenTree::Group(group) if group.delimiter() == delimiter => Some(group),
        _ => None,
    }
}

/// An identifier without its `r#`.
pub(crate) fn unraw(ident: &Ident) -> String {
    ident.unraw().to_string()
}
