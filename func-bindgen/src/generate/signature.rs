//! The Rust signatures with which a user picks the types of a get-method.

use crate::tokens::{Cursor, Error, Range, Result, starts_with};
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use std::{fmt, slice, str::FromStr};

/// A declaration such as `fn get_data(id: u32) -> (owner: Address, balance: u128)`.
#[derive(Clone, Debug)]
pub struct Signature {
    pub(super) attributes: Vec<Group>,
    pub(super) name: Ident,
    pub(super) parameters: Vec<Field>,
    pub(super) parameters_range: Range,
    pub(super) output: Output,
}

#[derive(Clone, Debug)]
pub(super) enum Output {
    Plain(Declared),
    Named(Vec<Field>, Range),
}

#[derive(Clone, Debug)]
pub(super) struct Field {
    pub(super) attributes: Vec<Group>,
    pub(super) name: Ident,
    pub(super) ty: Declared,
}

/// A Rust type as it was written.
#[derive(Clone, Debug)]
pub(super) struct Declared {
    pub(super) kind: Kind,
    pub(super) range: Range,
    pub(super) tokens: TokenStream,
}

#[derive(Clone, Debug)]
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
    Runtime(&'static str),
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
    /// Reads from `fn` to the end of the result type.
    pub(crate) fn parse(attributes: Vec<Group>, input: &mut Cursor) -> Result<Self> {
        input.expect("fn")?;
        let name = input.ident().ok_or_else(|| input.expected("the name of a get-method"))?;
        let group = input.group(Delimiter::Parenthesis).ok_or_else(|| input.expected("`(`"))?;
        let parameters = fields(&group)?;
        let output = if input.eat("->") {
            output(input)?
        } else {
            Output::Plain(Declared {
                kind: Kind::Tuple(Vec::new()),
                range: input.since(name.span()),
                tokens: TokenStream::new(),
            })
        };
        Ok(Self { attributes, name, parameters, parameters_range: group.span().into(), output })
    }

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

impl FromStr for Signature {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let tokens = TokenStream::from_str(text)
            .map_err(|error| Error::new(error.span(), "these are not Rust tokens"))?;
        let mut input = Cursor::new(tokens);
        let attributes = input.attributes();
        input.visibility();
        let signature = Self::parse(attributes, &mut input)?;
        input.eat(";");
        if input.is_empty() {
            Ok(signature)
        } else {
            Err(input.expected("the end of the signature"))
        }
    }
}

fn output(input: &mut Cursor) -> Result<Output> {
    let mut ahead = input.clone();
    match ahead.group(Delimiter::Parenthesis) {
        Some(group) if at_field(&Cursor::inside(&group)) => {
            *input = ahead;
            Ok(Output::Named(fields(&group)?, group.span().into()))
        }
        _ => Declared::parse(input).map(Output::Plain),
    }
}

fn at_field(input: &Cursor) -> bool {
    let after_name = input.rest().get(1..).unwrap_or_default();
    input.at("#")
        || starts_with(after_name, ":").is_some() && starts_with(after_name, "::").is_none()
}

fn fields(group: &Group) -> Result<Vec<Field>> {
    let mut seen = Vec::new();
    Cursor::inside(group).list(|input| {
        let attributes = input.attributes();
        let name = at_field(input).then(|| input.ident()).flatten();
        let name = name.filter(|name| name != "_").ok_or_else(|| input.expected("`name: Type`"))?;
        if seen.contains(&name) {
            return Err(Error::new(name.span(), format!("the name `{name}` is used twice")));
        }
        seen.push(name.clone());
        input.expect(":")?;
        Ok(Field { attributes, name, ty: Declared::parse(input)? })
    })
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

    fn parse(input: &mut Cursor) -> Result<Self> {
        let (first, start) = (input.span(), input.clone());
        let kind = if let Some(group) = input.group(Delimiter::Parenthesis) {
            tuple(&group)?
        } else if let Some(group) = input.group(Delimiter::Bracket) {
            if group.stream().to_string().replace(' ', "") != "u8;32" {
                return Err(Error::new(first, "the only array type is `[u8; 32]`; use a `Vec`"));
            }
            Kind::Hash
        } else if input.eat("_") {
            Kind::Default
        } else if input.eat("&") {
            if !input.eat("str") {
                return Err(Error::new(first, "the only reference type is `&str`; take the value"));
            }
            Kind::Str
        } else if input.eat("impl") {
            ["Into", "<", "BigInt", ">"].into_iter().try_for_each(|word| input.expect(word))?;
            Kind::IntoBigInt
        } else {
            path(input)?
        };
        Ok(Self { kind, range: input.since(first), tokens: read(&start, input) })
    }
}

fn tuple(group: &Group) -> Result<Kind> {
    let mut inside = Cursor::inside(group);
    let has_last_comma = inside.rest().last().is_some_and(|last| last.to_string() == ",");
    let mut parts = inside.list(|input| {
        if at_field(input) {
            let message = "only the results themselves can be named, and then all of them";
            return Err(Error::new(input.span(), message));
        }
        Declared::parse(input)
    })?;
    Ok(if parts.len() == 1 && !has_last_comma { parts.remove(0).kind } else { Kind::Tuple(parts) })
}

fn path(input: &mut Cursor) -> Result<Kind> {
    let start = input.clone();
    let path = input.path().map_err(|_| input.expected("a type"))?;
    let segments = path.iter().map(TokenTree::to_string).filter(|segment| segment != ":");
    let segments: Vec<_> = segments.collect();
    let is_known = segments.len() == 1 || KNOWN_CRATES.contains(&segments[0].as_str());
    let name = if is_known { segments[segments.len() - 1].as_str() } else { "" };
    if name == "BTreeMap"
        && let Ok(entry) = map_entry(&mut input.clone())
    {
        skip_generics(input)?;
        return Ok(Kind::Map(Box::new(entry)));
    }
    let mut argument = || {
        input.expect("<")?;
        let argument = Declared::parse(input)?;
        input.expect(">").map(|()| Box::new(argument))
    };
    Ok(match name {
        "Option" => Kind::Option(argument()?),
        "Vec" => Kind::Vec(argument()?),
        "List" => Kind::List(argument()?),
        "String" => Kind::String,
        "f32" | "f64" | "char" | "str" => {
            return Err(Error::new(
                input.since(start.span()),
                format!("FunC has nothing like `{name}`"),
            ));
        }
        _ if PRIMITIVES.contains(&name) => Kind::Primitive(name.to_owned()),
        _ => match RUNTIME_TYPES.iter().find(|&&known| known == name) {
            Some(known) => Kind::Runtime(known),
            None => {
                skip_generics(input)?;
                Kind::User(read(&start, input))
            }
        },
    })
}

/// Reads `<K, V>`.
fn map_entry(input: &mut Cursor) -> Result<[Declared; 2]> {
    input.expect("<")?;
    let key = Declared::parse(input)?;
    input.expect(",")?;
    let value = Declared::parse(input)?;
    input.expect(">").map(|()| [key, value])
}

fn read(start: &Cursor, end: &Cursor) -> TokenStream {
    start.rest()[..start.rest().len() - end.rest().len()].iter().cloned().collect()
}

fn skip_generics(input: &mut Cursor) -> Result<()> {
    let mut depth = usize::from(input.eat("<"));
    while depth > 0 {
        if input.is_empty() {
            return Err(input.expected("`>`"));
        }
        depth = depth + usize::from(input.at("<")) - usize::from(input.at(">"));
        input.take(1);
    }
    Ok(())
}

/// Displays the type in Rust's syntax.
impl fmt::Display for Declared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            Kind::Default => f.write_str("_"),
            Kind::Primitive(name) => f.write_str(name),
            Kind::Hash => f.write_str("[u8; 32]"),
            Kind::IntoBigInt => f.write_str("impl Into<BigInt>"),
            Kind::Str => f.write_str("&str"),
            Kind::String => f.write_str("String"),
            Kind::Runtime(name) => f.write_str(name),
            Kind::Option(inner) => write!(f, "Option<{inner}>"),
            Kind::Vec(inner) => write!(f, "Vec<{inner}>"),
            Kind::List(inner) => write!(f, "List<{inner}>"),
            Kind::Map(entry) => write!(f, "BTreeMap<{}, {}>", entry[0], entry[1]),
            Kind::Tuple(parts) => {
                write!(f, "({})", parts.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
            Kind::User(path) => f.write_str(&path.to_string().replace(' ', "")),
        }
    }
}
