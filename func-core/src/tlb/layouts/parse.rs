//! Reads the literals that func-bindgen's `generate/cells/embedded.rs` writes, which describes them.
//!
//! The two crates always have the same version, so a literal that cannot be read is a panic.

use super::{
    Argument, Constraint, Field, IntegerKind, Item, Kind, Layout, Layouts, MessageLayout,
    StorageUse, Term, Type, Variant, model::measure_heights,
};
use crate::{
    annotations::{EmbeddedLayouts, EmbeddedTypes},
    tlb::{Constructor, tag::Tag},
};
use std::{
    str::{FromStr, SplitAsciiWhitespace},
    sync::Arc,
};

pub(super) fn layouts(embedded: &EmbeddedLayouts) -> Layouts {
    let (types, [_, schema, handlers]) =
        types([embedded.block, embedded.schema, embedded.handlers]);
    let mut parser = Parser::new(EmbeddedTypes(embedded.roots, &[]), &[]);
    let layout = |parser: &mut Parser<'_>| {
        let first = match parser.word() {
            "schema" => schema,
            "handlers" => handlers,
            _ => return None,
        };
        let index = first + parser.number::<usize>();
        let variant = parser.word().parse().ok();
        Some(Layout { types: types.clone(), index, variant, arguments: Vec::new() })
    };
    let storage = layout(&mut parser);
    let storage_use = match parser.word() {
        "whole" => StorageUse::Whole,
        "several" => StorageUse::Several,
        _ => StorageUse::Start,
    };
    let messages = parser.list(|parser| MessageLayout {
        name: parser.word(),
        op: parser.word().parse().ok(),
        op_bits: parser.number(),
        is_external: parser.number(),
        is_handled: parser.number(),
        body: layout(parser),
    });
    Layouts { storage, storage_use, messages }
}

/// The types of some modules in one list, and the index of each module's first. TON's own come first.
pub(super) fn types<const N: usize>(modules: [EmbeddedTypes; N]) -> (Arc<[Type]>, [usize; N]) {
    let mut types = Vec::new();
    let firsts = modules.map(|module| {
        let first = types.len();
        let own = Parser::new(module, &types)
            .list(|parser| Type { name: parser.word(), variants: parser.list(Parser::variant) });
        types.extend(own);
        first
    });
    measure_heights(&mut types);
    (types.into(), firsts)
}

struct Parser<'a> {
    words: SplitAsciiWhitespace<'static>,
    tags: &'static [u8],
    /// The types before this module's, starting with TON's own.
    earlier: &'a [Type],
}

impl<'a> Parser<'a> {
    fn new(EmbeddedTypes(text, tags): EmbeddedTypes, earlier: &'a [Type]) -> Self {
        Self { words: text.split_ascii_whitespace(), tags, earlier }
    }

    fn word(&mut self) -> &'static str {
        self.words.next().expect("func-bindgen writes whole layouts")
    }

    fn number<T: FromStr>(&mut self) -> T {
        self.word().parse().ok().expect("func-bindgen writes a number here")
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.number::<usize>()).map(|_| item(self)).collect()
    }

    fn tag(&mut self) -> Tag {
        let bits: u16 = self.number();
        let bytes;
        (bytes, self.tags) = self.tags.split_at(bits.div_ceil(8).into());
        Tag(bits, bytes)
    }

    fn variant(&mut self) -> Variant {
        let constructor = Constructor::__new(self.word(), self.tag());
        let starts = self.list(Self::tag);
        let parameters = self.list(|it| (it.word() == "nat").then(|| (it.number(), it.number())));
        let mut fields = Vec::new();
        let items = self.items(&mut fields);
        Variant { constructor, fields, items, starts, parameters, height: usize::MAX }
    }

    fn items(&mut self, fields: &mut Vec<Field>) -> Vec<Item> {
        self.list(|parser| match parser.word() {
            "^" => Item::Reference(parser.items(fields)),
            "{" => Item::Constraint(Constraint {
                left: parser.term(),
                operator: parser.word(),
                right: parser.term(),
                text: parser.word(),
            }),
            name => {
                fields.push(Field {
                    name,
                    kind: parser.kind(),
                    dictionary: parser.list(Self::kind).pop(),
                });
                Item::Field(fields.len() - 1)
            }
        })
    }

    fn inner(&mut self) -> Arc<Kind> {
        Arc::new(self.kind())
    }

    fn kind(&mut self) -> Kind {
        match self.word() {
            "Unit" => Kind::Unit,
            "Bool" => Kind::Bool,
            "Uint" => Kind::Integer(IntegerKind::Uint, self.term()),
            "Int" => Kind::Integer(IntegerKind::Int, self.term()),
            "LessThan" => Kind::Integer(IntegerKind::LessThan, self.term()),
            "AtMost" => Kind::Integer(IntegerKind::AtMost, self.term()),
            "VarUint" => Kind::Integer(IntegerKind::VarUint, self.term()),
            "VarInt" => Kind::Integer(IntegerKind::VarInt, self.term()),
            "Bits" => Kind::Bits(self.term()),
            "InternalAddress" => Kind::InternalAddress,
            "Address" => Kind::Address,
            "ExternalAddress" => Kind::ExternalAddress,
            "Rest" => Kind::Rest,
            "AnyRef" => Kind::AnyRef,
            "Ref" => Kind::Ref(self.inner()),
            "Maybe" => Kind::Maybe(self.inner()),
            "If" => Kind::If(self.term(), self.word(), self.inner()),
            "IfLeft" => Kind::IfLeft(self.number(), self.number(), self.inner()),
            "Either" => Kind::Either(self.inner(), self.inner()),
            "Repeat" => Kind::Repeat(self.term(), self.inner()),
            "Dictionary" => Kind::Dictionary {
                may_be_empty: self.number(),
                key_bits: self.term(),
                key: self.inner(),
                value: self.inner(),
            },
            "Text" => Kind::Text,
            "SnakeData" => Kind::SnakeData(self.list(Self::term).pop()),
            "OutList" => Kind::OutList(self.list(Self::term).pop(), self.inner()),
            "LastPayload" => Kind::LastPayload(self.inner()),
            "Parameter" => Kind::Parameter(self.number()),
            "Named" => {
                Kind::Named(self.earlier.len() + self.number::<usize>(), self.list(Self::argument))
            }
            "Block" => {
                let name = self.word();
                let index = self.earlier.iter().position(|ty| ty.name == name);
                Kind::Named(index.expect("TON's own types come first"), self.list(Self::argument))
            }
            other => unreachable!("func-bindgen writes no kind `{other}`"),
        }
    }

    fn argument(&mut self) -> Argument {
        if self.word() == "nat" { Argument::Nat(self.term()) } else { Argument::Type(self.inner()) }
    }

    fn term(&mut self) -> Term {
        match self.word() {
            "field" => Term::Field(self.number()),
            "parameter" => Term::Parameter(self.number()),
            "+" => Term::Sum(self.list(Self::term)),
            "*" => Term::Product(self.list(Self::term)),
            "." => Term::Bit(Box::new(self.term()), self.number()),
            number => Term::Number(number.parse().expect("func-bindgen writes a term here")),
        }
    }
}
