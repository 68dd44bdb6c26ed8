//! A module's types as literals, which func-core's `tlb/layouts/parse.rs` reads at run time.
//!
//! Tokens for each field would cost rustc as much again as the types themselves. So the types are one
//! text of words, and the bytes of all tags in order. `ping#01 n:(## 3) id:(uint n) = Message;` gives
//!
//! ```text
//! 1  Message 1  ping 8  1 8  0  2  n Uint 3 0  id Uint field 0 0        b"\x01\x01"
//! ```
//!
//! A list starts with its length, and a kind or a term with the word that says what it is.
//!
//! | Part | Its words |
//! |---|---|
//! | type | name, list of constructors |
//! | constructor | name, bits of the tag, and lists of the bits of each start, of parameters and of items |
//! | parameter | `type`, or `nat` with a factor and an offset |
//! | item | a field, `^` and a list of items, or `{` and a constraint |
//! | field | name, kind, and a list with the dictionary that it is used as, if it has no schema and is one |
//!
//! The *roots* of a contract are a text too: the layout of its storage, how the code reads that, and a list
//! of messages. A layout is `-`, or `schema` or `handlers` with the index of a type and that of a
//! constructor or `-`.

use super::{
    formats::{is_payload, key_format},
    members,
};
use crate::{Types, tokens::unraw};
use func_compiler::{Interface, layout::Reason};
use func_tlb::{
    Argument, Body, Constructor, Field, Format, Item, Parameter, Schema, Source, Standard, Tag,
    Term,
};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use std::fmt::{Display, Write};

/// The constant that holds a schema's types.
pub(super) fn types(schema: &Schema) -> TokenStream {
    let mut words = Words::default();
    words.list(&schema.types, |words, ty| {
        words.name(&ty.name);
        words.list(&ty.constructors, |words, it| words.constructor(it, &ty.name));
    });
    let (text, tags) = (words.text.trim_end(), Literal::byte_string(&words.tags));
    quote!(#[doc(hidden)] pub const __TYPES: __tlb::EmbeddedTypes = __tlb::EmbeddedTypes(#text, #tags);)
}

/// The `layouts` of func-runtime's `Names`.
pub(crate) fn layouts(types: &Types, contract: &Interface, runtime: &TokenStream) -> TokenStream {
    let no_handlers = Schema::default();
    let handlers = types.messages.as_ref().map_or(&no_handlers, |it| &it.types.schema);
    let mut words = Words::default();
    match types.storage {
        Some(index) => words.put(format_args!("schema {index} -")),
        None => words.put('-'),
    }
    let has_one_form =
        types.storage.is_some_and(|it| types.schema.types[it].constructors.len() == 1);
    words.put(match &contract.storage {
        Ok(layout) if layout.has_end_parse => "whole",
        Err(it) if has_one_form && matches!(it.reason, Reason::Branches | Reason::Disagrees) => {
            "several"
        }
        _ => "start",
    });
    let bodies = func_tlb::bodies(&types.schema, types.storage, contract, handlers);
    words.list(&bodies, Words::body);
    let constant = |schema: &Schema, path| match schema.types.is_empty() {
        true => quote!(#runtime::tlb::__private::EmbeddedTypes("0", b"")),
        false => path,
    };
    let schema = constant(&types.schema, quote!(self::__TYPES));
    let (handlers, roots) = (constant(handlers, quote!(self::messages::__TYPES)), words.text);
    quote!(#runtime::tlb::__private::EmbeddedLayouts { block: #runtime::standard::block::__TYPES, schema: #schema, handlers: #handlers, roots: #roots })
}

#[derive(Default)]
struct Words {
    text: String,
    tags: Vec<u8>,
}

impl Words {
    fn put(&mut self, word: impl Display) {
        write!(self.text, "{word} ").expect("a string takes any text");
    }

    /// A user's text as one word.
    fn name(&mut self, text: &str) {
        let word: String = text.split_whitespace().collect();
        self.put(if word.is_empty() { "_" } else { &word });
    }

    fn list<T>(&mut self, items: &[T], mut item: impl FnMut(&mut Self, &T)) {
        self.put(items.len());
        items.iter().for_each(|it| item(self, it));
    }

    fn tag(&mut self, tag: &Tag) {
        self.put(tag.0.len());
        self.tags.extend(tag.bytes());
    }

    fn body(&mut self, body: &Body<'_>) {
        self.name(body.name);
        let bits = body.tag.0.len();
        match body.tag.value().filter(|_| (1..=32).contains(&bits)) {
            Some(op) => self.put(op),
            None => self.put('-'),
        }
        self.put(format_args!("{bits} {} {}", body.is_external, body.is_handled));
        match body.source {
            Source::Schema(ty, constructor) => self.put(format_args!("schema {ty} {constructor}")),
            Source::Handlers(ty, constructor) => {
                self.put(format_args!("handlers {ty} {constructor}"));
            }
            Source::Unknown => self.put('-'),
        }
    }

    fn constructor(&mut self, constructor: &Constructor, type_name: &str) {
        self.name(constructor.name.as_deref().unwrap_or(type_name));
        self.tag(&constructor.tag);
        self.list(&constructor.starts, Self::tag);
        self.list(&constructor.parameters, |words, parameter| match parameter {
            Parameter::Type(_) => words.put("type"),
            Parameter::Nat { factor, offset } => words.put(format_args!("nat {factor} {offset}")),
        });
        self.items(&constructor.items, constructor, &members(constructor));
    }

    fn items(&mut self, items: &[Item], constructor: &Constructor, members: &[Ident]) {
        self.list(items, |words, item| match item {
            Item::Field(index) => {
                let Field { format, dictionary, .. } = &constructor.fields[*index];
                words.put(unraw(&members[*index]));
                if index + 1 == constructor.fields.len() && is_payload(format) {
                    words.put("LastPayload");
                }
                words.format(format);
                words.list(dictionary.as_slice(), Self::format);
            }
            Item::Constraint(constraint) => {
                words.put('{');
                words.term(&constraint.left.term);
                words.put(constraint.operator);
                words.term(&constraint.right.term);
                words.name(&constraint.text);
            }
            Item::Reference(inner, _) => {
                words.put('^');
                words.items(inner, constructor, members);
            }
        });
    }

    fn format(&mut self, format: &Format) {
        match format {
            Format::Unit => self.put("Unit"),
            Format::Bool => self.put("Bool"),
            Format::Integer(kind, argument) => {
                self.put(format_args!("{kind:?}"));
                self.term(&argument.term);
            }
            Format::Bits(bits) => {
                self.put("Bits");
                self.term(&bits.term);
            }
            Format::InternalAddress => self.put("InternalAddress"),
            Format::ExternalAddress => self.put("ExternalAddress"),
            Format::Address => self.put("Address"),
            Format::Rest => self.put("Rest"),
            Format::Ref(inner) if matches!(**inner, Format::Rest) => self.put("AnyRef"),
            Format::Ref(inner) => self.around("Ref", inner),
            Format::Maybe(inner) => self.around("Maybe", inner),
            Format::IfLeft(bits, references, inner) => {
                self.around(&format!("IfLeft {bits} {references}"), inner)
            }
            Format::Either(left, right) => {
                self.around("Either", left);
                self.format(right);
            }
            Format::If(condition, text, inner) => {
                self.put("If");
                self.term(&condition.term);
                self.name(text);
                self.format(inner);
            }
            Format::Repeat(count, item) => {
                self.put("Repeat");
                self.term(&count.term);
                self.format(item);
            }
            Format::Hashmap(..) | Format::HashmapE(..) => self.dictionary(format, false),
            Format::SignedKeys(dictionary) => self.dictionary(dictionary, true),
            Format::Parameter(index) => self.put(format_args!("Parameter {index}")),
            Format::Named(index, arguments) => {
                self.put(format_args!("Named {index}"));
                self.list(arguments, Self::argument);
            }
            Format::Standard(standard, arguments) => self.standard(*standard, arguments),
        }
    }

    fn around(&mut self, word: &str, inner: &Format) {
        self.put(word);
        self.format(inner);
    }

    fn dictionary(&mut self, format: &Format, is_signed: bool) {
        let (Format::Hashmap(bits, value) | Format::HashmapE(bits, value)) = format else {
            unreachable!("only a dictionary has keys")
        };
        self.put(format_args!("Dictionary {}", matches!(format, Format::HashmapE(..))));
        self.term(&bits.term);
        self.format(&key_format(bits, is_signed));
        self.format(value);
    }

    fn standard(&mut self, standard: Standard, arguments: &[Argument]) {
        match standard {
            Standard::Block(name) => {
                self.put(format_args!("Block {name}"));
                return self.list(arguments, Self::argument);
            }
            Standard::Text => return self.put("Text"),
            Standard::SnakeData => self.put("SnakeData"),
            Standard::OutList => self.put("OutList"),
        }
        match arguments.last() {
            Some(Argument::Nat(count)) => self.list(&[&count.term], |words, it| words.term(it)),
            _ => self.put(0),
        }
        if let Some(Argument::Type(action)) = arguments.first() {
            self.format(action);
        }
    }

    fn argument(&mut self, argument: &Argument) {
        match argument {
            Argument::Nat(value) => {
                self.put("nat");
                self.term(&value.term);
            }
            Argument::Type(format) => self.around("type", format),
        }
    }

    fn term(&mut self, term: &Term) {
        match term {
            Term::Number(number) => self.put(number),
            Term::Field(index) => self.put(format_args!("field {index}")),
            Term::Parameter(index) => self.put(format_args!("parameter {index}")),
            Term::Sum(terms) | Term::Product(terms) => {
                self.put(if matches!(term, Term::Sum(_)) { '+' } else { '*' });
                self.list(terms, Self::term);
            }
            Term::Bit(value, position) => {
                self.put('.');
                self.term(value);
                self.put(position);
            }
        }
    }
}
