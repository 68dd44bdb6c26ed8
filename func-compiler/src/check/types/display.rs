//! Types in FunC's syntax.

use super::{Atom, Kind, TypeId, Types};
use crate::{arena::Run, diagnostic::wording::shown};

/// Past this many bytes, the rest of a type is elided.
const LONGEST: usize = 160;

impl Types {
    /// The type in FunC's syntax, for messages.
    pub(crate) fn display(&self, ty: TypeId) -> String {
        let mut text = String::new();
        self.write(ty, &mut text);
        text
    }

    fn write(&self, ty: TypeId, text: &mut String) {
        if text.len() > LONGEST {
            return text.push('…');
        }
        match self.object(self.find(ty)).kind {
            Kind::Atom(atom) => text.push_str(match atom {
                Atom::Int => "int",
                Atom::Cell => "cell",
                Atom::Slice => "slice",
                Atom::Builder => "builder",
                Atom::Cont => "cont",
                Atom::Tuple => "tuple",
                Atom::Type => "type",
            }),
            Kind::Tensor(components) => self.write_list(['(', ')'], components, text),
            Kind::Bracket(content) => match self.object(self.find(content)).kind {
                Kind::Tensor(elements) => self.write_list(['[', ']'], elements, text),
                _ => text.push_str("[_]"),
            },
            Kind::Function(argument, result) => {
                let is_nested = self.signature(argument).is_some();
                text.push_str(if is_nested { "(" } else { "" });
                self.write(argument, text);
                text.push_str(if is_nested { ") -> " } else { " -> " });
                self.write(result, text);
            }
            Kind::Generic(function, _) => self.write(function, text),
            Kind::Variable(_, name) if name.is_empty() => text.push_str("exception argument"),
            Kind::Variable(_, name) => text.push_str(&shown(&self.variable_names[name.range()])),
            Kind::Hole | Kind::InstanceHole | Kind::Invalid => text.push('_'),
        }
    }

    fn write_list(&self, [open, close]: [char; 2], list: Run, text: &mut String) {
        text.push(open);
        for (index, &element) in list.of(&self.lists).iter().enumerate() {
            text.push_str(if index > 0 { ", " } else { "" });
            let is_last_shown = text.len() > LONGEST;
            self.write(element, text);
            if is_last_shown {
                break;
            }
        }
        text.push(close);
    }
}
