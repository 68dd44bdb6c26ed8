//! The layouts that the compiler found, as types of a schema.

use crate::{Constructor, Field, Format, Integer, Item, Nat, Schema, Tag, Term, Type};
use func_compiler::layout::{self, FieldType, Handler, Layout};

impl Schema {
    /// Adds the type `Storage` with these fields, and gives its index.
    pub fn add_storage(&mut self, layout: &Layout) -> usize {
        let constructor =
            self.constructor("Storage", Tag::default(), &layout.fields, ("_", "Storage"));
        self.add("Storage", true, vec![constructor])
    }

    /// The types `Message` and `ExternalMessage`, each unless no handler has a body for it.
    pub fn of_handlers(handlers: &[Handler]) -> Self {
        let mut schema = Self::default();
        for (is_external, ty) in [(false, "Message"), (true, "ExternalMessage")] {
            let own = handlers.iter().filter(|handler| handler.is_external == is_external);
            let constructors = own.filter_map(|handler| {
                let (op, layout) = (handler.op?, handler.layout.as_ref().ok()?);
                let tag = Tag::of(op.value.into(), op.bits.into());
                let head = handler.to_string();
                let constructor =
                    schema.constructor(&handler.name, tag, &layout.fields, (&head, ty));
                Some(Constructor {
                    name: Some(handler.name.clone()),
                    span: handler.span,
                    ..constructor
                })
            });
            let constructors: Vec<_> = constructors.collect();
            if !constructors.is_empty() {
                schema.add(ty, true, constructors);
            }
        }
        schema
    }

    fn add(&mut self, name: &str, is_declared: bool, constructors: Vec<Constructor>) -> usize {
        self.types.push(Type { name: name.to_owned(), is_declared, constructors });
        self.types.len() - 1
    }

    /// The type of a tail is named after `owner`. The last two stand around the fields in TL-B.
    fn constructor(
        &mut self,
        owner: &str,
        tag: Tag,
        fields: &[layout::Field],
        (head, result): (&str, &str),
    ) -> Constructor {
        let text = format!("{head}{} = {result}", listed(fields));
        let mut constructor =
            Constructor { text, starts: vec![tag.clone()], tag, ..Default::default() };
        constructor.items = self.items(owner, fields, &mut constructor.fields);
        constructor
    }

    fn items(
        &mut self,
        owner: &str,
        loaded: &[layout::Field],
        fields: &mut Vec<Field>,
    ) -> Vec<Item> {
        let item = |field: &layout::Field| {
            let (format, comment) = match &field.ty {
                FieldType::Nested(inner) => {
                    return Item::Reference(self.items(owner, inner, fields), field.span);
                }
                FieldType::Tail { flag, least, fields: inner } => {
                    self.tail(owner, (flag.as_ref(), *least), inner, fields)
                }
                other if field.inside.fields.is_empty() => (format(other), String::new()),
                other => {
                    let read = listed(&field.inside.fields);
                    (
                        format(other),
                        format!(
                            "The code reads this from the start of the cell: `{}`.",
                            read.trim()
                        ),
                    )
                }
            };
            let (name, text) = (Some(field.name.clone()), field.to_string());
            fields.push(Field {
                name,
                span: field.span,
                text,
                comment,
                format,
                dictionary: dictionary(field),
            });
            Item::Field(fields.len() - 1)
        };
        loaded.iter().map(item).collect()
    }

    /// The format of an optional tail that follows the fields `before`, and its comment.
    fn tail(
        &mut self,
        owner: &str,
        (flag, least): (Option<&String>, (u16, u8)),
        fields: &[layout::Field],
        before: &[Field],
    ) -> (Format, String) {
        let name = format!("{owner}_tail");
        let constructor = self.constructor(&name, Tag::default(), fields, ("_", "Tail"));
        let ty = Box::new(Format::Named(self.add(&name, false, vec![constructor]), Vec::new()));
        match flag.zip(before.iter().position(|field| field.name.as_ref() == flag)) {
            Some((flag, index)) => {
                let condition = Nat { term: Term::Field(index), max: 1 };
                let comment = format!("The fields that are there exactly if `{flag}` is 1.");
                (Format::If(condition, flag.clone(), ty), comment)
            }
            None => {
                let left = match least {
                    (0, 0) => "anything is".to_owned(),
                    (1, _) => "any bit is".to_owned(),
                    (0, 1) => "any reference is".to_owned(),
                    (0, references) => format!("{references} references are"),
                    (bits, _) => format!("{bits} bits are"),
                };
                (
                    Format::IfLeft(least.0, least.1, ty),
                    format!("The fields that are there if {left} left."),
                )
            }
        }
    }
}

/// Each field in TL-B, after a space.
fn listed(fields: &[layout::Field]) -> String {
    fields.iter().map(|field| format!(" {field}")).collect()
}

/// The dictionary that a field holds, if the code gives its keys one width.
fn dictionary(field: &layout::Field) -> Option<Format> {
    let (FieldType::MaybeRef, &[(bits, _)]) = (&field.ty, &field.inside.key_widths[..]) else {
        return None;
    };
    let dictionary = Format::HashmapE(Nat::number(bits.into()), Box::new(Format::Rest));
    Some(if field.inside.has_signed_keys {
        Format::SignedKeys(Box::new(dictionary))
    } else {
        dictionary
    })
}

/// The format of a field that has no others in it.
fn format(ty: &FieldType) -> Format {
    let integer = |kind, argument: u16| Format::Integer(kind, Nat::number(argument.into()));
    let any_ref = || Format::Ref(Box::new(Format::Rest));
    match ty {
        FieldType::Uint(bits) => integer(Integer::Uint, *bits),
        FieldType::Int(bits) => integer(Integer::Int, *bits),
        FieldType::Bits(bits) => Format::Bits(Nat::number((*bits).into())),
        FieldType::Coins => integer(Integer::VarUint, 16),
        FieldType::VarUint32 => integer(Integer::VarUint, 32),
        FieldType::Address => Format::Address,
        FieldType::Ref => any_ref(),
        FieldType::MaybeRef => Format::Maybe(Box::new(any_ref())),
        FieldType::Maybe(inner) => Format::Maybe(Box::new(format(inner))),
        FieldType::Rest => Format::Rest,
        other => unreachable!("`{other}` has fields, or is from another release of the compiler"),
    }
}
