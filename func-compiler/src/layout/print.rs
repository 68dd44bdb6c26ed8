//! Layouts as TL-B text.

use super::{Field, FieldType, Handler, Layout, OpCode};
use crate::source::SourceMap;
use std::fmt;

impl Layout {
    /// The declaration of a TL-B type called `Storage`, with a line for each field.
    pub fn to_tlb(&self) -> String {
        let mut text = String::from("_\n");
        write_lines(&self.fields, "  ", &mut text);
        text + "= Storage;\n"
    }
}

impl Handler {
    /// The declaration of its body, or else a comment that says why it has none.
    pub fn to_tlb(&self, sources: &SourceMap) -> String {
        let ty = if self.is_external { "ExternalMsgBody" } else { "InternalMsgBody" };
        match &self.layout {
            Ok(layout) => {
                let mut text = format!("{self}\n");
                write_lines(&layout.fields, "  ", &mut text);
                format!("{text}= {ty};\n")
            }
            Err(reason) => format!("// {self} is left out: {}\n", reason.describe(sources)),
        }
    }
}

/// Displays the name and the op, as a TL-B declaration starts.
impl fmt::Display for Handler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        self.op.map_or(Ok(()), |op| op.fmt(f))
    }
}

impl fmt::Display for OpCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.value, usize::from(self.bits)) {
            (value, bits) if bits % 4 == 0 => write!(f, "#{value:0digits$x}", digits = bits / 4),
            (value, bits) => write!(f, "${value:0bits$b}"),
        }
    }
}

fn write_lines(fields: &[Field], indent: &str, text: &mut String) {
    for field in fields {
        let (opening, inner) = match &field.ty {
            FieldType::Nested(inner) => ("^[".to_owned(), inner),
            FieldType::Tail { flag: Some(flag), fields, .. } => {
                (format!("{}:{flag}?[", field.name), fields)
            }
            // TL-B cannot ask whether anything is left.
            FieldType::Tail { flag: None, fields, .. } => {
                *text += &format!("{indent}{field} // empty, or:\n");
                write_lines(fields, &format!("{indent}//   "), text);
                continue;
            }
            _ => {
                let remark =
                    if field.is_unread { " // unused, so its load is removed" } else { "" };
                *text += &format!("{indent}{field}{remark}\n");
                continue;
            }
        };
        *text += &format!("{indent}{opening}\n");
        write_lines(inner, &format!("{indent}  "), text);
        *text += &format!("{indent}]\n");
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
            Self::Maybe(inner) => write!(f, "(Maybe {inner})"),
            Self::Rest | Self::Tail { flag: None, .. } => f.write_str("Cell"),
            Self::Nested(fields) | Self::Tail { fields, .. } => {
                match self {
                    Self::Tail { flag: Some(flag), .. } => write!(f, "{flag}?[")?,
                    _ => f.write_str("^[")?,
                }
                fields.iter().try_for_each(|field| write!(f, " {field}"))?;
                f.write_str(" ]")
            }
        }
    }
}
