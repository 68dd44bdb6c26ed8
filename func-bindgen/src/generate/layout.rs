//! The type table: which Rust types a FunC type may have, and how they lie on the stack.

use super::{
    Scope,
    signature::{Declared, Kind},
};
use func_compiler::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Error, Result};

/// The longest tuple for which Rust's and func-runtime's traits are implemented.
pub(super) const LONGEST_TUPLE: usize = 12;

#[derive(Clone, Debug)]
pub(super) enum Layout {
    /// One stack entry, converted by `FromValue` or `IntoValue`.
    Value(TokenStream),
    /// A parameter that takes `impl Into<BigInt>`.
    IntoBigInt,
    /// A `Vec<u8>` that stands for a tuple, not for a slice.
    ByteTuple,
    /// A Rust tuple for a tensor, or for `[a, b]` if it is `packed` into one entry.
    Group {
        parts: Vec<Layout>,
        packed: bool,
    },
    Optional(Box<Layout>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Position {
    /// A whole parameter.
    Parameter,
    InParameter,
    InResult,
}

impl Layout {
    /// The number of stack entries.
    pub(super) fn width(&self) -> usize {
        match self {
            Self::Group { parts, packed: false } => parts.iter().map(Self::width).sum(),
            Self::Optional(inner) => inner.width(),
            _ => 1,
        }
    }

    fn optional(self) -> Self {
        match self {
            Self::Value(ty) => Self::Value(quote!(::core::option::Option<#ty>)),
            other => Self::Optional(Box::new(other)),
        }
    }

    pub(super) fn default(ty: &Type, position: Position, scope: &Scope<'_>) -> Self {
        let runtime = scope.runtime();
        let group = |parts: &[Type], packed| {
            let parts = parts.iter().map(|part| Self::default(part, position.inner(), scope));
            Self::Group { parts: parts.collect(), packed }
        };
        match ty {
            Type::Int if position == Position::Parameter => Self::IntoBigInt,
            Type::Int => Self::Value(quote!(#runtime::BigInt)),
            Type::Slice => Self::Value(quote!(#runtime::Slice)),
            Type::Builder => Self::Value(quote!(#runtime::Builder)),
            Type::Cell => Self::Value(quote!(#runtime::Cell)).optional(),
            Type::Tuple => Self::Value(quote!(::std::vec::Vec<#runtime::Value>)).optional(),
            Type::Tensor(parts) => group(parts, false),
            Type::Bracket(parts) => group(parts, true),
            Type::Nullable(inner) => match **inner {
                Type::Int | Type::Slice | Type::Builder | Type::Bracket(_) => {
                    Self::default(inner, position, scope).optional()
                }
                // These can hold null already.
                _ => Self::default(inner, position, scope),
            },
            _ => Self::Value(quote!(#runtime::Value)),
        }
    }

    /// Checks a declared type against the FunC type.
    pub(super) fn declared(
        declared: &Declared,
        ty: &Type,
        position: Position,
        scope: &Scope<'_>,
    ) -> Result<Self> {
        Ok(match (&declared.kind, ty) {
            (Kind::Default, _) => Self::default(ty, position, scope),
            (_, Type::Nullable(inner)) => Self::declared(declared, inner, position, scope)?,
            (Kind::IntoBigInt, Type::Int) if position == Position::Parameter => Self::IntoBigInt,
            (Kind::Option(inner), _) if ty.width() > 0 && !inner.is_default() => {
                Self::declared(inner, ty, position.inner(), scope)?.optional()
            }
            (Kind::Option(_), _) if ty.width() > 0 => {
                Self::default(&Type::Nullable(Box::new(ty.clone())), position.inner(), scope)
            }
            (Kind::Tuple(theirs), Type::Tensor(ours) | Type::Bracket(ours))
                if theirs.len() == ours.len() =>
            {
                let part = |(theirs, ours)| Self::declared(theirs, ours, position.inner(), scope);
                let parts = theirs.iter().zip(ours).map(part).collect::<Result<_>>()?;
                Self::Group { parts, packed: matches!(ty, Type::Bracket(_)) }
            }
            (Kind::Vec(item), Type::Tuple | Type::Bracket(_)) if item.is_byte() => {
                single(declared, ty, position, scope).map(|_| Self::ByteTuple)?
            }
            _ => Self::Value(single(declared, ty, position, scope)?),
        })
    }
}

impl Position {
    pub(super) fn inner(self) -> Self {
        if self == Self::Parameter { Self::InParameter } else { self }
    }
}

/// The tokens of a type that is to be one stack entry of type `ty`.
fn single(
    declared: &Declared,
    ty: &Type,
    position: Position,
    scope: &Scope<'_>,
) -> Result<TokenStream> {
    let runtime = scope.runtime();
    let item = |item: &Declared| single(item, &Type::Any, position.inner(), scope);
    let refuse = |message: &str| Err(Error::new_spanned(&declared.tokens, message));
    let (tokens, fits) = match (&declared.kind, ty) {
        (_, Type::Nullable(inner)) => return single(declared, inner, position, scope),
        (_, Type::Tensor(_)) => return Err(mismatch(declared, ty)),
        (Kind::IntoBigInt, _) => {
            return refuse("only a whole `int` parameter can be `impl Into<BigInt>`");
        }
        (Kind::Str, _) if position == Position::InResult => {
            return refuse("a result cannot be `&str`; use `String`");
        }
        (Kind::Default, _) => (quote!(#runtime::Value), true),
        (Kind::User(path), _) if scope.declares(&path.to_string()) => {
            let is_read_from_slice = *ty == Type::Slice && position == Position::InResult;
            (path.clone(), *ty == Type::Cell || is_read_from_slice)
        }
        (Kind::User(path), _) => (scope.outer_path(path), true),
        (Kind::Map(entry), _) => {
            let (key, value) = (item(&entry[0])?, item(&entry[1])?);
            (quote!(::std::collections::BTreeMap<#key, #value>), *ty == Type::Cell)
        }
        (Kind::Primitive(name), _) => {
            let name = format_ident!("{name}");
            (quote!(::core::primitive::#name), *ty == Type::Int)
        }
        (Kind::Hash, _) => (quote!([::core::primitive::u8; 32]), *ty == Type::Int),
        (Kind::Str, _) => (quote!(&::core::primitive::str), *ty == Type::Slice),
        (Kind::String, _) => (quote!(::std::string::String), *ty == Type::Slice),
        (Kind::Runtime(name), _) => {
            let fits = match &**name {
                "BigInt" | "BigUint" => *ty == Type::Int,
                "Address" | "Slice" => *ty == Type::Slice,
                "Builder" | "CellBuilder" => *ty == Type::Builder,
                "Cell" => *ty == Type::Cell,
                "Tuple" => matches!(ty, Type::Tuple | Type::Bracket(_)),
                _ => true,
            };
            let name = format_ident!("{name}");
            (quote!(#runtime::#name), fits)
        }
        (Kind::Option(inner), _) => {
            let inner = single(inner, ty, position.inner(), scope)?;
            (quote!(::core::option::Option<#inner>), true)
        }
        (Kind::Vec(inner), _) => {
            if let Type::Bracket(parts) = ty {
                parts
                    .iter()
                    .try_for_each(|part| single(inner, part, position.inner(), scope).map(drop))?;
            }
            let fits = matches!(ty, Type::Tuple | Type::Bracket(_))
                || *ty == Type::Slice && inner.is_byte();
            let inner = item(inner)?;
            (quote!(::std::vec::Vec<#inner>), fits)
        }
        (Kind::List(inner), _) => {
            let inner = item(inner)?;
            (quote!(#runtime::List<#inner>), *ty == Type::Tuple)
        }
        (Kind::Tuple(parts), _)
            if parts.len() > LONGEST_TUPLE && matches!(ty, Type::Tuple | Type::Any) =>
        {
            return refuse("this tuple is longer than Rust's traits reach; use `Vec<Value>`");
        }
        (Kind::Tuple(parts), _) => {
            let fits = *ty == Type::Tuple;
            let parts = parts.iter().map(item).collect::<Result<Vec<_>>>()?;
            (quote!((#(#parts,)*)), fits)
        }
    };
    if fits || *ty == Type::Any { Ok(tokens) } else { Err(mismatch(declared, ty)) }
}

fn mismatch(declared: &Declared, ty: &Type) -> Error {
    let choices = match ty {
        Type::Int => "a primitive integer, `bool`, `BigInt`, `BigUint` or `[u8; 32]`".into(),
        Type::Slice => "`Slice`, `Address`, `Option<Address>`, `String` or `Vec<u8>`".into(),
        Type::Cell => {
            "`Cell`, `Option<Cell>`, `BTreeMap<K, V>`, `TokenContent` or a schema's type".into()
        }
        Type::Builder => "`Builder`".into(),
        Type::Tuple => "`Vec<T>`, `List<T>` or a Rust tuple".into(),
        Type::Tensor(parts) | Type::Bracket(parts) if parts.is_empty() => "`()`".into(),
        Type::Tensor(parts) | Type::Bracket(parts) => {
            format!("a Rust tuple of length {}", parts.len())
        }
        _ => "`Value`".into(),
    };
    let help = format!("use {choices}; `_` keeps the default");
    Error::new_spanned(
        &declared.tokens,
        format!("`{declared}` does not match the FunC type `{ty}`\nhelp: {help}"),
    )
}
