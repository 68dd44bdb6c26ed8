//! Type objects.

/// A type object, as an index into [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TypeId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Atom {
    Int,
    Cell,
    Slice,
    Builder,
    Cont,
    Tuple,
    Type,
}

/// What a type is once all links are followed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape<'a> {
    Atom(Atom),
    Tensor(&'a [TypeId]),
    /// `[a, b]`, with the tensor of its elements.
    Bracket(TypeId),
    Function {
        argument: TypeId,
        result: TypeId,
    },
    /// The type of a `forall` function, with the function type inside.
    Generic(TypeId),
    Variable,
    Hole,
}

/// Why a variable cannot be laid out on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WidthFault {
    /// Part of the type was never inferred.
    Unknown,
    /// The type is that of a `forall` function.
    Generic,
    /// Every part is known, but a nested tensor remembers an open range of widths.
    Stale,
}

/// The type objects of one compilation.
#[derive(Debug, Default)]
pub(crate) struct Types {}

impl Types {
    pub(crate) fn shape(&self, _ty: TypeId) -> Shape<'_> {
        todo!()
    }

    /// The number of leaves of the type's nested tensors, capped at 1023. A hole is one leaf.
    pub(crate) fn leaves(&self, _ty: TypeId) -> usize {
        todo!()
    }

    /// The width check, on the types of one function's variables in order of creation. An error
    /// gives the index of the first variable that fails. The caller limits the number of leaves.
    pub(crate) fn check_widths(
        &mut self,
        _variables: &[TypeId],
    ) -> Result<(), (usize, WidthFault)> {
        todo!()
    }

    /// The type in FunC's syntax, for messages.
    pub(crate) fn display(&self, _ty: TypeId) -> String {
        todo!()
    }
}
