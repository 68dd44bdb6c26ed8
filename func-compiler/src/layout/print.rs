//! Layouts as TL-B text.

use super::{Field, FieldType, Layout};
use std::fmt;

impl Layout {
    /// The declaration of a TL-B type called `Storage`, with a line for each field.
    pub fn to_tlb(&self) -> String {
        let mut text = String::from("_\n");
        write_lines(&self.fields, 1, &mut text);
        text + "= Storage;\n"
    }
}

fn write_lines(fields: &[Field], depth: usize, text: &mut String) {
    let indent = "  ".repeat(depth);
    for field in fields {
        if let FieldType::Nested(inner) = &field.ty {
            *text += &format!("{indent}^[\n");
            write_lines(inner, depth + 1, text);
            *text += &format!("{indent}]\n");
        } else {
            *text += &format!("{indent}{field}\n");
        }
    }
}

/// Displays the field as in a TL-B declaration.
impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.ty {
            FieldType::Nested(_) => self.ty.fmt(f),
            _ => write!(f, "{}:{}", self.name, self.ty),
        }
    }
}

impl fmt::Display for FieldType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uint(bits) => write!(f, "uint{bits}"),
            Self::Int(bits) => write!(f, "int{bits}"),
            Self::Bits(bits) => write!(f, "bits{bits}"),
            Self::Coins => f.write_str("Coins"),
            Self::VarUint32 => f.write_str("(VarUInteger 32)"),
            Self::Address => f.write_str("MsgAddress"),
            Self::Ref => f.write_str("^Cell"),
            Self::MaybeRef => f.write_str("(Maybe ^Cell)"),
            Self::Rest => f.write_str("Cell"),
            Self::Nested(fields) => {
                f.write_str("^[")?;
                fields.iter().try_for_each(|field| write!(f, " {field}"))?;
                f.write_str(" ]")
            }
        }
    }
}
