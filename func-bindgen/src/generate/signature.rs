//! The Rust signatures with which a user picks the types of a get-method.

use crate::tokens::{self, attributes, expect, expected, list, parse_all};
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::{fmt, slice, str::FromStr};
use syn::{
    Attribute, Error, GenericArgument, PathArguments, Result, Token, Type, TypePath, Visibility,
    ext::IdentExt,
    parse::{Parse, ParseStream},
    token::Paren,
};

/// A declaration such as `fn get_data(id: u32) -> (owner: Address, balance: u128)`.
pub struct Signature {
    /// Its `#[func(..)]` attributes.
    pub(super) options: Vec<Attribute>,
    pub(super) attributes: TokenStream,
    pub(super) name: Ident,
    pub(super) parameters: Vec<Field>,
    pub(super) parameters_span: Span,
    pub(super) output: Output,
}

pub(super) enum Output {
    Plain(Declared),
    Named(Vec<Field>, Span),
}

pub(super) struct Field {
    pub(super) attributes: TokenStream,
    pub(super) name: Ident,
    pub(super) ty: Declared,
}

/// A Rust type as it was written.
pub(super) struct Declared {
    pub(super) kind: Kind,
    pub(super) tokens: TokenStream,
}

pub(super) enum Kind {
    /// `_`
    Default,
    /// A primitive integer, or `bool`.
    Primitive(String),
    /// `[u8; 32]`
    Hash,
    /// `impl Into<BigInt>`
    IntoBigInt,
    /// `&str`
    Str,
    String,
    /// A type that func-runtime exports under this name.
    Runtime(String),
    Option(Box<Declared>),
    Vec(Box<Declared>),
    List(Box<Declared>),
    /// `BTreeMap<K, V>`
    Map(Box<[Declared; 2]>),
    Tuple(Vec<Declared>),
    /// A path that only rustc can resolve.
    User(TokenStream),
}

const PRIMITIVES: &[&str] = &[
    "bool", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize",
];
const RUNTIME_TYPES: &[&str] =
    &["Address", "BigInt", "BigUint", "Builder", "CellBuilder", "Cell", "Slice", "Tuple", "Value"];
/// A path into one of these means the same as its last name alone.
const KNOWN_CRATES: &[&str] = &["alloc", "core", "func_runtime", "num_bigint", "std"];

impl Signature {
    /// The types of the parameters and results.
    pub(super) fn types(&self) -> impl Iterator<Item = &Declared> {
        self.parameters.iter().map(|field| &field.ty).chain(self.results())
    }

    /// Whether some part of the result passes the test.
    pub(super) fn returns(&self, test: &dyn Fn(&Kind) -> bool) -> bool {
        self.results().iter().any(|declared| declared.has(test))
    }

    fn results(&self) -> Vec<&Declared> {
        match &self.output {
            Output::Plain(declared) => vec![declared],
            Output::Named(fields, _) => fields.iter().map(|field| &field.ty).collect(),
        }
    }
}

impl Parse for Signature {
    /// Reads from the attributes to the end of the result type.
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (options, attributes) = attributes(input)?;
        input.parse::<Visibility>()?;
        expect::<Token![fn]>(input, "`fn`")?;
        let name = tokens::name(input, "the name of a get-method")?;
        let (parameters, parameters_span) = fields(input)?;
        let output = if input.parse::<Option<Token![->]>>()?.is_none() {
            let mut parentheses = Group::new(Delimiter::Parenthesis, TokenStream::new());
            parentheses.set_span(parameters_span);
            let tokens = quote!(#name #parentheses);
            Output::Plain(Declared { kind: Kind::Tuple(Vec::new()), tokens })
        } else if at_named_results(&input.fork()).unwrap_or(false) {
            let (fields, span) = fields(input)?;
            Output::Named(fields, span)
        } else {
            Output::Plain(input.parse()?)
        };
        Ok(Self { options, attributes, name, parameters, parameters_span, output })
    }
}

impl FromStr for Signature {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let tokens = TokenStream::from_str(text)
            .map_err(|error| Error::new(error.span(), "these are not Rust tokens"))?;
        parse_all(tokens, |input| {
            let signature = input.parse()?;
            input.parse::<Option<Token![;]>>()?;
            if input.is_empty() {
                Ok(signature)
            } else {
                Err(expected(input, "the end of the signature"))
            }
        })
    }
}

fn at_named_results(ahead: ParseStream<'_>) -> Result<bool> {
    let inside;
    syn::parenthesized!(inside in ahead);
    Ok(inside.peek(Token![#]) || at_name(&inside))
}

/// Whether `name:` comes next, and not `name::`.
fn at_name(input: ParseStream<'_>) -> bool {
    input.peek(Ident::peek_any) && input.peek2(Token![:]) && !input.peek2(Token![::])
}

/// Reads `(a: A, b: B)`.
fn fields(input: ParseStream<'_>) -> Result<(Vec<Field>, Span)> {
    if !input.peek(Paren) {
        return Err(expected(input, "`(`"));
    }
    let inside;
    let parentheses = syn::parenthesized!(inside in input);
    let mut seen = Vec::new();
    let fields = list(&inside, |input| {
        let attributes = Attribute::parse_outer(input)?;
        if !at_name(input) || input.peek(Token![_]) {
            return Err(expected(input, "`name: Type`"));
        }
        let name = Ident::parse_any(input)?;
        if seen.contains(&name) {
            return Err(Error::new(name.span(), format!("the name `{name}` is used twice")));
        }
        seen.push(name.clone());
        input.parse::<Token![:]>()?;
        Ok(Field { attributes: quote!(#(#attributes)*), name, ty: input.parse()? })
    })?;
    Ok((fields, parentheses.span.join()))
}

impl Parse for Declared {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        refuse_names(&input.fork(), false)?;
        Self::new(&input.parse().map_err(reworded)?)
    }
}

/// syn lists every token that can start a type, and answers a missing `>` by asking for a comma.
fn reworded(error: Error) -> Error {
    match &*error.to_string() {
        "expected `,`" => Error::new(error.span(), "expected a closing bracket, or `,`"),
        message if message.contains("expected one of") => {
            Error::new(error.span(), "expected a type")
        }
        _ => error,
    }
}

/// Explains a name in a tuple that comes before the end of the signature. syn would only ask for a `)`.
fn refuse_names(ahead: ParseStream<'_>, is_in_tuple: bool) -> Result<()> {
    while !ahead.is_empty() && !ahead.peek(Token![;]) && !ahead.peek(Token![fn]) {
        if is_in_tuple && at_name(ahead) {
            return Err(
                ahead.error("only the results themselves can be named, and then all of them")
            );
        }
        if ahead.peek(Paren) {
            let inside;
            syn::parenthesized!(inside in ahead);
            refuse_names(&inside, true)?;
        } else {
            ahead.parse::<TokenTree>()?;
        }
    }
    Ok(())
}

impl Declared {
    pub(super) fn is_default(&self) -> bool {
        matches!(self.kind, Kind::Default)
    }

    pub(super) fn is_byte(&self) -> bool {
        matches!(&self.kind, Kind::Primitive(name) if name == "u8")
    }

    /// Whether the type, or some type inside it, passes the test.
    pub(super) fn has(&self, test: &dyn Fn(&Kind) -> bool) -> bool {
        let parts = match &self.kind {
            Kind::Option(inner) | Kind::Vec(inner) | Kind::List(inner) => slice::from_ref(&**inner),
            Kind::Tuple(parts) => parts,
            Kind::Map(entry) => &**entry,
            _ => &[],
        };
        test(&self.kind) || parts.iter().any(|part| part.has(test))
    }

    fn new(ty: &Type) -> Result<Self> {
        let tokens = ty.to_token_stream();
        let refuse = |message| Err(Error::new_spanned(ty, message));
        let kind = match ty {
            Type::Group(group) => return Self::new(&group.elem),
            Type::Paren(inner) => Self::new(&inner.elem)?.kind,
            Type::Tuple(tuple) => {
                Kind::Tuple(tuple.elems.iter().map(Self::new).collect::<Result<_>>()?)
            }
            Type::Infer(_) => Kind::Default,
            Type::Path(path) => path_kind(path)?,
            _ => match (&*compact(&tokens), ty) {
                ("[u8;32]", _) => Kind::Hash,
                ("&str", _) => Kind::Str,
                ("implInto<BigInt>", _) => Kind::IntoBigInt,
                (_, Type::Array(_) | Type::Slice(_)) => {
                    return refuse("the only array type is `[u8; 32]`; use a `Vec`");
                }
                (_, Type::Reference(_)) => {
                    return refuse("the only reference type is `&str`; take the value");
                }
                (_, Type::ImplTrait(_)) => {
                    return refuse("the only `impl` type is `impl Into<BigInt>`");
                }
                _ => return refuse("a get-method cannot have such a type"),
            },
        };
        Ok(Self { kind, tokens })
    }
}

fn path_kind(ty: &TypePath) -> Result<Kind> {
    let segments = &ty.path.segments;
    let last = &segments[segments.len() - 1];
    let is_known = segments.len() == 1 || KNOWN_CRATES.iter().any(|it| segments[0].ident == it);
    let name = if is_known && ty.qself.is_none() { last.ident.to_string() } else { String::new() };
    let arguments = match &last.arguments {
        PathArguments::AngleBracketed(list) => Vec::from_iter(&list.args),
        _ => Vec::new(),
    };
    let declared = |argument: &GenericArgument| match argument {
        GenericArgument::Type(ty) => Declared::new(ty),
        other => Err(Error::new_spanned(other, "expected a type")),
    };
    let refuse = |message| Err(Error::new_spanned(ty, message));
    Ok(match (&*name, &arguments[..]) {
        ("Option", [item]) => Kind::Option(declared(item)?.into()),
        ("Vec", [item]) => Kind::Vec(declared(item)?.into()),
        ("List", [item]) => Kind::List(declared(item)?.into()),
        ("BTreeMap", [key, value]) => Kind::Map([declared(key)?, declared(value)?].into()),
        ("Option" | "Vec" | "List", _) => return refuse(format!("expected `{name}<T>`")),
        ("BTreeMap", _) => return refuse("expected `BTreeMap<K, V>`".into()),
        ("f32" | "f64" | "char" | "str", _) => {
            return refuse(format!("FunC has nothing like `{name}`"));
        }
        ("String", []) => Kind::String,
        (_, []) if PRIMITIVES.contains(&&*name) => Kind::Primitive(name),
        (_, []) if RUNTIME_TYPES.contains(&&*name) => Kind::Runtime(name),
        _ => Kind::User(ty.to_token_stream()),
    })
}

fn compact(tokens: &TokenStream) -> String {
    tokens.to_string().replace(char::is_whitespace, "")
}

/// Displays the type in Rust's syntax.
impl fmt::Display for Declared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            Kind::Default => f.write_str("_"),
            Kind::Primitive(name) | Kind::Runtime(name) => f.write_str(name),
            Kind::Hash => f.write_str("[u8; 32]"),
            Kind::IntoBigInt => f.write_str("impl Into<BigInt>"),
            Kind::Str => f.write_str("&str"),
            Kind::String => f.write_str("String"),
            Kind::Option(inner) => write!(f, "Option<{inner}>"),
            Kind::Vec(inner) => write!(f, "Vec<{inner}>"),
            Kind::List(inner) => write!(f, "List<{inner}>"),
            Kind::Map(entry) => write!(f, "BTreeMap<{}, {}>", entry[0], entry[1]),
            Kind::Tuple(parts) => {
                write!(f, "({})", parts.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
            Kind::User(path) => f.write_str(&compact(path)),
        }
    }
}
