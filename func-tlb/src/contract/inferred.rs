//! The layout that the compiler found, as a type of a schema.

use crate::{Constructor, Field, Format, Integer, Item, Nat, Tag, Type};
use func_compiler::layout::{self, FieldType, Layout};

impl Type {
    /// The type `Storage` with these fields, unless one is of a kind that this release does not know.
    pub fn of_layout(layout: &Layout) -> Option<Self> {
        let text = crate::syntax::on_one_line(layout.to_tlb().trim_end().trim_end_matches(';'));
        let mut constructor =
            Constructor { text, starts: vec![Tag::default()], ..Default::default() };
        constructor.items = items(&layout.fields, &mut constructor.fields)?;
        Some(Self { name: "Storage".into(), is_declared: true, constructors: vec![constructor] })
    }
}

fn items(loaded: &[layout::Field], fields: &mut Vec<Field>) -> Option<Vec<Item>> {
    let item = |field: &layout::Field| {
        let integer = |kind, argument: u16| Format::Integer(kind, Nat::number(argument.into()));
        let any_ref = || Format::Ref(Box::new(Format::Rest));
        let format = match &field.ty {
            FieldType::Nested(inner) => {
                return Some(Item::Reference(items(inner, fields)?, field.span));
            }
            FieldType::Uint(bits) => integer(Integer::Uint, *bits),
            FieldType::Int(bits) => integer(Integer::Int, *bits),
            FieldType::Bits(bits) => Format::Bits(Nat::number((*bits).into())),
            FieldType::Coins => integer(Integer::VarUint, 16),
            FieldType::VarUint32 => integer(Integer::VarUint, 32),
            FieldType::Address => Format::Address,
            FieldType::Ref => any_ref(),
            FieldType::MaybeRef => Format::Maybe(Box::new(any_ref())),
            FieldType::Rest => Format::Rest,
            _ => return None,
        };
        let (name, text) = (Some(field.name.clone()), field.to_string());
        fields.push(Field { name, span: field.span, text, comment: String::new(), format });
        Some(Item::Field(fields.len() - 1))
    };
    loaded.iter().map(item).collect()
}
