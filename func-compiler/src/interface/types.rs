//! FunC's types, as a caller sees them.

use crate::check::{Atom, Shape, TypeId, Types};
use std::fmt;

/// How many parts of one type are spelled out. Inferred types share parts, so they can be huge.
const MAX_PARTS: usize = 1024;
/// How deep a type is spelled out.
const MAX_DEPTH: usize = 16;

/// The type of a parameter or result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Type {
    /// `int`
    Int,
    /// `cell`
    Cell,
    /// `slice`
    Slice,
    /// `builder`
    Builder,
    /// `cont`, or a function.
    Cont,
    /// `tuple`
    Tuple,
    /// One value of any type: a type variable, or a type that was never inferred.
    Any,
    /// `(a, b)`: several values, or none.
    Tensor(Vec<Type>),
    /// `[a, b]`: one tuple.
    Bracket(Vec<Type>),
    /// A type in whose place the method returns `null()` somewhere.
    Nullable(Box<Type>),
}

impl Type {
    /// The number of stack entries.
    pub fn width(&self) -> usize {
        match self {
            Self::Tensor(parts) => parts.iter().map(Self::width).sum(),
            _ => 1,
        }
    }

    pub(super) fn of(ty: TypeId, types: &Types) -> Self {
        Self::bounded(ty, types, 0, &mut { MAX_PARTS })
    }

    pub(super) fn result_of(function: TypeId, types: &Types) -> Self {
        match types.shape(function) {
            Shape::Generic(inner) => Self::result_of(inner, types),
            Shape::Function { result, .. } => Self::of(result, types),
            _ => Self::Any,
        }
    }

    /// Past the bounds, only the layout on the stack is kept.
    fn bounded(ty: TypeId, types: &Types, depth: usize, budget: &mut usize) -> Self {
        let mut spell = |parts: &[TypeId]| {
            *budget = budget.checked_sub(parts.len()).filter(|_| depth < MAX_DEPTH)?;
            Some(parts.iter().map(|&part| Self::bounded(part, types, depth + 1, budget)).collect())
        };
        match types.shape(ty) {
            Shape::Atom(Atom::Int) => Self::Int,
            Shape::Atom(Atom::Cell) => Self::Cell,
            Shape::Atom(Atom::Slice) => Self::Slice,
            Shape::Atom(Atom::Builder) => Self::Builder,
            Shape::Atom(Atom::Tuple) => Self::Tuple,
            Shape::Atom(Atom::Cont) | Shape::Function { .. } | Shape::Generic(_) => Self::Cont,
            Shape::Atom(Atom::Type) | Shape::Variable | Shape::Hole => Self::Any,
            Shape::Tensor(parts) => {
                Self::Tensor(spell(parts).unwrap_or_else(|| vec![Self::Any; types.leaves(ty)]))
            }
            Shape::Bracket(inner) => match types.shape(inner) {
                Shape::Tensor(parts) => spell(parts),
                Shape::Hole => None,
                _ => spell(&[inner]),
            }
            .map_or(Self::Tuple, Self::Bracket),
        }
    }
}

/// Displays the type in FunC's syntax.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list =
            |parts: &[Self]| parts.iter().map(Self::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Self::Int => f.write_str("int"),
            Self::Cell => f.write_str("cell"),
            Self::Slice => f.write_str("slice"),
            Self::Builder => f.write_str("builder"),
            Self::Cont => f.write_str("cont"),
            Self::Tuple => f.write_str("tuple"),
            Self::Any => f.write_str("_"),
            Self::Tensor(parts) => write!(f, "({})", list(parts)),
            Self::Bracket(parts) => write!(f, "[{}]", list(parts)),
            Self::Nullable(inner) => inner.fmt(f),
        }
    }
}
