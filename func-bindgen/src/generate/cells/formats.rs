//! The type table of schemas: each format's Rust type, its default, and its run-time description.

use super::Names;
use func_tlb::{Argument, Format, Integer, Nat, Standard, Term};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

/// Keys of this width are standard addresses.
const ADDRESS_BITS: u128 = 267;
/// The longest array for which Rust implements `Default`.
const LONGEST_DEFAULT_ARRAY: u128 = 32;

/// Spells the formats of one type.
#[derive(Clone, Copy)]
pub(super) struct Spelling<'a> {
    pub(super) names: &'a Names,
    pub(super) runtime: &'a TokenStream,
    /// The index of that type.
    pub(super) owner: usize,
    /// Whether the type with an index needs a `Box` here.
    pub(super) is_boxed: &'a dyn Fn(usize) -> bool,
}

/// Whether a format keeps the values inside it on the heap, so that they need no `Box`.
pub(super) fn is_on_heap(format: &Format) -> bool {
    matches!(
        format,
        Format::Hashmap(..)
            | Format::HashmapE(..)
            | Format::Repeat(..)
            | Format::Standard(Standard::OutList, _)
    )
}

/// Whether a format holds data of no known layout, or none: `Either Cell ^Cell` or `Maybe ^Cell`.
pub(super) fn is_payload(format: &Format) -> bool {
    let is_cell = |it: &Format| matches!(it, Format::Ref(inner) if matches!(**inner, Format::Rest));
    match format {
        Format::Either(left, right) => matches!(**left, Format::Rest) && is_cell(right),
        Format::Maybe(inner) => is_cell(inner) || is_payload(inner),
        _ => false,
    }
}

/// Whether a format needs neither an earlier field nor a parameter.
pub(super) fn is_constant(format: &Format) -> bool {
    let varies = |nat: &Nat| nat.constant().is_none();
    !format.mentions(&|format| match format {
        Format::Integer(_, nat)
        | Format::Bits(nat)
        | Format::Hashmap(nat, _)
        | Format::HashmapE(nat, _)
        | Format::If(nat, ..)
        | Format::Repeat(nat, _) => varies(nat),
        Format::Named(_, arguments) | Format::Standard(_, arguments) => {
            arguments.iter().any(|it| matches!(it, Argument::Nat(nat) if varies(nat)))
        }
        other => matches!(other, Format::Parameter(_)),
    })
}

/// Whether a format's default holds a type of the schema, and so may be of any size.
pub(super) fn has_nested_default(format: &Format) -> bool {
    match format {
        Format::Ref(inner) | Format::Either(inner, _) => has_nested_default(inner),
        Format::Standard(_, arguments) => !arguments.is_empty(),
        other => matches!(other, Format::Named(..)),
    }
}

/// The variable that holds a field, or a copy of one that is computed with.
pub(super) fn field_variable(index: usize) -> Ident {
    format_ident!("__f{index}")
}

/// The variable that holds a parameter: the format of a type, or the `n` of `2 * n + 1`.
pub(super) fn parameter_variable(index: usize) -> Ident {
    format_ident!("__p{index}")
}

pub(super) fn number(value: u128) -> Literal {
    // Where nothing says otherwise, rustc takes a bare literal for an `i32`.
    let is_small = i32::try_from(value).is_ok();
    if is_small { Literal::u128_unsuffixed(value) } else { Literal::u128_suffixed(value) }
}

/// An expression of the type `u128`.
pub(super) fn nat(term: &Term) -> TokenStream {
    let operand = |term: &Term| match (term, nat(term)) {
        (Term::Sum(_) | Term::Product(_) | Term::Bit(..), tokens) => quote!((#tokens)),
        (Term::Number(value), _) => Literal::u128_suffixed(*value).into_token_stream(),
        (_, tokens) => tokens,
    };
    match term {
        Term::Number(value) => number(*value).into_token_stream(),
        Term::Field(index) => {
            let variable = field_variable(*index);
            quote!(__tlb::nat(&#variable))
        }
        Term::Parameter(index) => parameter_variable(*index).into_token_stream(),
        Term::Sum(terms) => {
            let terms = terms.iter().map(operand);
            quote!(#(#terms)+*)
        }
        Term::Product(terms) => {
            let (first, rest) = (operand(&terms[0]), terms[1..].iter().map(operand));
            quote!(#first #(* #rest)*)
        }
        Term::Bit(value, position) => {
            let value = operand(value);
            quote!((#value >> #position) & 1)
        }
    }
}

/// The number of bytes, if the bits are a constant number of whole ones.
fn whole_bytes(bits: &Nat) -> Option<u128> {
    bits.constant().filter(|bits| bits % 8 == 0).map(|bits| bits / 8)
}

pub(super) fn key_format(bits: &Nat, is_signed: bool) -> Format {
    match bits.constant() {
        _ if is_signed => Format::Integer(Integer::Int, bits.clone()),
        Some(ADDRESS_BITS) => Format::InternalAddress,
        _ => Format::Integer(Integer::Uint, bits.clone()),
    }
}

impl Spelling<'_> {
    pub(super) fn ty(&self, format: &Format) -> TokenStream {
        self.spell(format).0
    }

    /// The Rust type, and an expression that implements `Format` for it.
    pub(super) fn spell(&self, format: &Format) -> (TokenStream, TokenStream) {
        let runtime = self.runtime;
        let optional = |ty| quote!(::core::option::Option<#ty>);
        match format {
            Format::Unit => (quote!(()), quote!(__tlb::Unit)),
            Format::Bool => (quote!(::core::primitive::bool), quote!(__tlb::Bool)),
            Format::Integer(kind, argument) => {
                let (name, value) = (format_ident!("{}", format!("{kind:?}")), nat(&argument.term));
                (self.integer(*kind, argument.max), quote!(__tlb::#name(#value)))
            }
            Format::Bits(bits) => match (whole_bytes(bits).map(number), nat(&bits.term)) {
                (Some(len), _) => (quote!([::core::primitive::u8; #len]), quote!(__tlb::Bytes)),
                (None, bits) => (quote!(#runtime::Slice), quote!(__tlb::Bits(#bits))),
            },
            Format::InternalAddress => (quote!(#runtime::Address), quote!(__tlb::MsgAddressInt)),
            Format::Address => (optional(quote!(#runtime::Address)), quote!(__tlb::MsgAddress)),
            Format::ExternalAddress => {
                (optional(quote!(#runtime::Slice)), quote!(__tlb::MsgAddressExt))
            }
            Format::Rest => (quote!(#runtime::Slice), quote!(__tlb::Rest)),
            Format::Ref(inner) if matches!(**inner, Format::Rest) => {
                (quote!(#runtime::Cell), quote!(__tlb::AnyRef))
            }
            Format::Ref(inner) => {
                let (ty, inner) = self.spell(inner);
                (ty, quote!(__tlb::Ref(#inner)))
            }
            Format::Maybe(inner) => {
                let (ty, inner) = self.spell(inner);
                (optional(ty), quote!(__tlb::Maybe(#inner)))
            }
            Format::If(condition, text, inner) => {
                let ((ty, inner), condition) = (self.spell(inner), nat(&condition.term));
                (optional(ty), quote!(__tlb::If(#condition != 0, #text, #inner)))
            }
            Format::IfLeft(bits, references, inner) => {
                let (ty, inner) = self.spell(inner);
                (optional(ty), quote!(__tlb::IfLeft(#bits, #references, #inner)))
            }
            Format::Either(left, right) => {
                let ((left_ty, left), (right_ty, right)) = (self.spell(left), self.spell(right));
                (
                    quote!(#runtime::Either<#left_ty, #right_ty>),
                    quote!(__tlb::Either(#left, #right)),
                )
            }
            Format::Hashmap(..) | Format::HashmapE(..) => self.dictionary(format, false),
            Format::SignedKeys(dictionary) => self.dictionary(dictionary, true),
            Format::Repeat(count, item) => {
                let ((ty, item), count) = (self.on_heap().spell(item), nat(&count.term));
                (quote!(::std::vec::Vec<#ty>), quote!(__tlb::Repeat(#count, #item)))
            }
            Format::Parameter(index) => {
                let (ty, variable) =
                    (&self.names.types[self.owner].generics[*index], parameter_variable(*index));
                (quote!(#ty), quote!(#variable))
            }
            Format::Named(index, arguments) => {
                let name = &self.names.types[*index].name;
                let (ty, format) = self.applied(quote!(#name), arguments);
                match (self.is_boxed)(*index) {
                    true => (quote!(::std::boxed::Box<#ty>), quote!(__tlb::Boxed(#format))),
                    false => (ty, format),
                }
            }
            Format::Standard(standard, arguments) => self.standard(*standard, arguments),
        }
    }

    fn on_heap(&self) -> Self {
        Self { is_boxed: &|_| false, ..*self }
    }

    fn dictionary(&self, format: &Format, is_signed: bool) -> (TokenStream, TokenStream) {
        let (Format::Hashmap(bits, value) | Format::HashmapE(bits, value)) = format else {
            unreachable!("only a dictionary has keys")
        };
        let (key_ty, key) = self.spell(&key_format(bits, is_signed));
        let ((ty, value), bits) = (self.on_heap().spell(value), nat(&bits.term));
        let tree = quote!(__tlb::Hashmap(#bits, #key, #value));
        let is_bare = matches!(format, Format::Hashmap(..));
        let ty = quote!(::std::collections::BTreeMap<#key_ty, #ty>);
        (ty, if is_bare { tree } else { quote!(__tlb::HashmapE(#tree)) })
    }

    fn standard(&self, standard: Standard, arguments: &[Argument]) -> (TokenStream, TokenStream) {
        let count = match arguments.last() {
            Some(Argument::Nat(count)) => {
                let count = nat(&count.term);
                quote!(::core::option::Option::Some(#count))
            }
            _ => quote!(::core::option::Option::None),
        };
        match (standard, arguments) {
            (Standard::Block(name), _) => {
                let (runtime, name) = (self.runtime, format_ident!("{name}"));
                self.applied(quote!(#runtime::standard::block::#name), arguments)
            }
            (Standard::Text, _) => (quote!(::std::string::String), quote!(__tlb::Text)),
            (Standard::SnakeData, _) => {
                (quote!(::std::vec::Vec<::core::primitive::u8>), quote!(__tlb::SnakeData(#count)))
            }
            (Standard::OutList, [Argument::Type(action), ..]) => {
                let (ty, action) = self.on_heap().spell(action);
                (quote!(::std::vec::Vec<#ty>), quote!(__tlb::OutList(#count, #action)))
            }
            (Standard::OutList, _) => unreachable!("a list has the type of its actions"),
        }
    }

    fn integer(&self, kind: Integer, max: u128) -> TokenStream {
        let (runtime, bits) = (self.runtime, kind.value_bits(max));
        match ([8u128, 16, 32, 64, 128].into_iter().find(|&size| bits <= size), kind.is_signed()) {
            (Some(size), is_signed) => {
                let name = format_ident!("{}{size}", if is_signed { 'i' } else { 'u' });
                quote!(::core::primitive::#name)
            }
            (None, true) => quote!(#runtime::BigInt),
            (None, false) => quote!(#runtime::BigUint),
        }
    }

    /// A generated type with its arguments.
    fn applied(&self, name: TokenStream, arguments: &[Argument]) -> (TokenStream, TokenStream) {
        let (mut generics, mut values) = (Vec::new(), Vec::new());
        for argument in arguments {
            values.push(match argument {
                Argument::Nat(value) => nat(&value.term),
                Argument::Type(format) => {
                    let (ty, value) = self.spell(format);
                    let is_passed_on = matches!(format, Format::Parameter(_));
                    let value =
                        if is_passed_on { value } else { quote!(__tlb::argument::<#ty>(&#value)) };
                    generics.push(ty);
                    value
                }
            });
        }
        let ty = if generics.is_empty() { name } else { quote!(#name<#(#generics),*>) };
        let format = if values.is_empty() {
            quote!(__tlb::Own)
        } else {
            quote!(__tlb::With((#(#values,)*)))
        };
        (ty, format)
    }
}

/// The value that a field has by default.
pub(super) enum FieldDefault {
    /// What its type's `Default` gives. This needs no closure, which would be one more function for rustc.
    OfType,
    Expression(TokenStream),
}

impl ToTokens for FieldDefault {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match self {
            Self::OfType => tokens.extend(quote!(::core::default::Default::default())),
            Self::Expression(expression) => expression.to_tokens(tokens),
        }
    }
}

/// A field's default, if it has one. `has_default` says that of each type.
pub(super) fn default(format: &Format, has_default: &[bool]) -> Option<FieldDefault> {
    let expression = match format {
        Format::Bits(bits) if bits.constant().is_some() => match whole_bytes(bits) {
            Some(..=LONGEST_DEFAULT_ARRAY) => return Some(FieldDefault::OfType),
            Some(len) => {
                let len = number(len);
                quote!([0; #len])
            }
            None => {
                let bits = number(bits.max);
                quote!(__tlb::zeros(#bits))
            }
        },
        Format::Ref(inner) => return default(inner, has_default),
        Format::Either(left, _) => match default(left, has_default)? {
            FieldDefault::OfType => return Some(FieldDefault::OfType),
            left => quote!(__tlb::left(#left)),
        },
        Format::Repeat(count, item) => match (count.constant(), default(item, has_default)) {
            (Some(count @ ..1024), Some(item)) => {
                let count = number(count);
                quote!(__tlb::repeated(#count, || #item))
            }
            _ => return Some(FieldDefault::OfType),
        },
        _ => return implements_default(format, has_default).then_some(FieldDefault::OfType),
    };
    Some(FieldDefault::Expression(expression))
}

fn implements_default(format: &Format, has_default: &[bool]) -> bool {
    let all_do = |arguments: &[Argument]| {
        arguments.iter().all(|argument| match argument {
            Argument::Type(format) => implements_default(format, has_default),
            Argument::Nat(_) => true,
        })
    };
    match format {
        Format::Bits(bits) => whole_bytes(bits) <= Some(LONGEST_DEFAULT_ARRAY),
        Format::Ref(inner) | Format::Either(inner, _) => implements_default(inner, has_default),
        Format::Named(index, arguments) => has_default[*index] && all_do(arguments),
        Format::Standard(Standard::Block("OutAction" | "LibRef"), _) => false,
        Format::Standard(Standard::Block(_), arguments) => all_do(arguments),
        _ => true,
    }
}
