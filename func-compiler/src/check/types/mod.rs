//! Types, and their inference by unification.
//!
//! Each type is an object. A *hole* is a type that is not known yet, and unifying two types *links* one
//! to the other, part by part:
//!
//! ```text
//! var (a, b) = (1, s);        (hole 1, hole 2) is unified with (int, slice),
//!                             which links hole 1 to int and hole 2 to slice
//! ```
//!
//! The *width* of a type is how many stack entries its values take: 1 for `int` and for a tuple
//! `[int, int]`, 2 for the tensor `(int, int)`, and 0 for `()`. Each object remembers the range of
//! widths that it may have, which is wide open while it contains a hole.
//!
//! Which programs are accepted depends on the identity of these objects, and on the range that each one
//! remembers, so both follow the official compiler exactly.

mod display;
mod unify;
mod widths;

pub(super) use unify::{Clash, Misfit};

use crate::arena::Run;

/// A type object, as an index into [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TypeId(u32);

// These types have no parts and a fixed width, so one object of each serves the whole program.
impl TypeId {
    pub(crate) const INT: Self = Self::atom(Atom::Int);
    pub(crate) const SLICE: Self = Self::atom(Atom::Slice);
    pub(crate) const UNIT: Self = Self(ATOMS.len() as u32);
    /// The type of something that has been reported as wrong. It unifies with everything.
    pub(super) const INVALID: Self = Self(ATOMS.len() as u32 + 1);

    pub(crate) const fn atom(atom: Atom) -> Self {
        Self(atom as u32)
    }

    #[inline(always)]
    pub(super) fn is(self, other: Self) -> bool {
        self.0 == other.0
    }
}

const ATOMS: [Atom; 7] =
    [Atom::Int, Atom::Cell, Atom::Slice, Atom::Builder, Atom::Cont, Atom::Tuple, Atom::Type];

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

/// The widths that a type may have, in stack slots.
#[derive(Clone, Copy, Debug)]
struct Widths {
    min: u16,
    max: u16,
}

impl Widths {
    const UNBOUNDED: u16 = 1023;
    const ANY: Self = Self { min: 0, max: Self::UNBOUNDED };
    const ZERO: Self = Self { min: 0, max: 0 };
    const ONE: Self = Self { min: 1, max: 1 };

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let (min, max) = (self.min + other.min, self.max + other.max);
        Self {
            min: if min < Self::UNBOUNDED { min } else { Self::UNBOUNDED },
            max: if max < Self::UNBOUNDED { max } else { Self::UNBOUNDED },
        }
    }

    #[inline(always)]
    fn meet(self, other: Self) -> Option<Self> {
        let min = if self.min > other.min { self.min } else { other.min };
        let max = if self.max < other.max { self.max } else { other.max };
        if min <= max { Some(Self { min, max }) } else { None }
    }
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Atom(Atom),
    Tensor(Run),
    Bracket(TypeId),
    Function(TypeId, TypeId),
    /// The function type, and its own variables.
    Generic(TypeId, Run),
    /// The number, by which alone variables are compared, and the name.
    Variable(u32, Run),
    Hole,
    /// A hole that stands for a type variable in one call.
    InstanceHole,
    Invalid,
}

#[derive(Clone, Copy, Debug)]
struct Object {
    kind: Kind,
    /// What the object was unified with, or else the object itself.
    link: TypeId,
    /// Frozen once the object is linked.
    widths: Widths,
}

/// The type objects of one compilation.
#[derive(Debug)]
pub(crate) struct Types {
    objects: Vec<Object>,
    /// Storage for the components of tensors and the variables of generic types.
    lists: Vec<TypeId>,
    variable_names: String,
    /// Whether a type variable may stand for a tensor of width 1, as in older releases.
    pub(super) generics_take_tensors: bool,
    unification: unify::State,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Self {
            objects: Vec::new(),
            lists: Vec::new(),
            variable_names: String::new(),
            generics_take_tensors: false,
            unification: unify::State::default(),
        };
        for atom in ATOMS {
            types.add(Kind::Atom(atom), Widths::ONE);
        }
        types.add(Kind::Tensor(Run::default()), Widths::ZERO);
        types.add(Kind::Invalid, Widths::ANY);
        types
    }
}

impl Types {
    #[inline(always)]
    fn object(&self, ty: TypeId) -> &Object {
        &self.objects.as_slice()[ty.0 as usize]
    }

    #[inline(always)]
    fn object_mut(&mut self, ty: TypeId) -> &mut Object {
        &mut self.objects.as_mut_slice()[ty.0 as usize]
    }

    #[inline(always)]
    fn item(&self, index: u32) -> TypeId {
        self.lists.as_slice()[index as usize]
    }

    fn add(&mut self, kind: Kind, widths: Widths) -> TypeId {
        let id = TypeId(self.objects.len() as u32);
        self.objects.push(Object { kind, link: id, widths });
        id
    }

    pub(super) fn reserve(&mut self, objects: usize) {
        self.objects.reserve(objects);
        self.lists.reserve(objects);
    }

    pub(crate) fn hole(&mut self) -> TypeId {
        self.add(Kind::Hole, Widths::ANY)
    }

    /// A tensor of exactly these components, even if there is only one.
    pub(crate) fn tensor(&mut self, components: &[TypeId]) -> TypeId {
        if components.is_empty() {
            return TypeId::UNIT;
        }
        let start = self.lists.len() as u32;
        let (mut widths, mut rest) = (Widths::ZERO, components);
        while let [component, others @ ..] = rest {
            // As in the official compiler, this reads the component's own range and not that of
            // the type it is linked to. So the tensor's range can be out of date from the start.
            widths = widths.plus(self.object(*component).widths);
            self.lists.push(*component);
            rest = others;
        }
        self.add(Kind::Tensor(Run { start, end: self.lists.len() as u32 }), widths)
    }

    /// The type of a list of parameters or arguments.
    pub(super) fn arguments(&mut self, components: &[TypeId]) -> TypeId {
        if let [only] = components { *only } else { self.tensor(components) }
    }

    pub(super) fn bracket(&mut self, elements: &[TypeId]) -> TypeId {
        let content = self.tensor(elements);
        self.add(Kind::Bracket(content), Widths::ONE)
    }

    pub(super) fn function(&mut self, argument: TypeId, result: TypeId) -> TypeId {
        self.add(Kind::Function(argument, result), Widths::ONE)
    }

    pub(super) fn variable(&mut self, number: u32, name: &str) -> TypeId {
        let start = self.variable_names.len() as u32;
        self.variable_names.push_str(name);
        let name = Run { start, end: self.variable_names.len() as u32 };
        self.add(Kind::Variable(number, name), Widths::ONE)
    }

    /// A rigid type that equals no other.
    pub(super) fn exception_argument(&mut self) -> TypeId {
        let number = u32::MAX - self.objects.len() as u32;
        self.add(Kind::Variable(number, Run::default()), Widths::ONE)
    }

    /// `function`, made generic in `variables` unless there are none.
    pub(super) fn generic(&mut self, function: TypeId, variables: &[TypeId]) -> TypeId {
        if variables.is_empty() {
            return function;
        }
        let variables = Run::store(&mut self.lists, variables);
        self.add(Kind::Generic(function, variables), Widths::ANY)
    }

    /// The end of the chain of links.
    #[inline(always)]
    fn find(&self, mut ty: TypeId) -> TypeId {
        let objects = self.objects.as_slice();
        while objects[ty.0 as usize].link.0 != ty.0 {
            ty = objects[ty.0 as usize].link;
        }
        ty
    }

    /// The end of the chain of links, which is shortened on the way.
    pub(super) fn resolve(&mut self, mut ty: TypeId) -> TypeId {
        let end = self.find(ty);
        while ty.0 != end.0 {
            let object = self.object_mut(ty);
            (ty, object.link) = (object.link, end);
        }
        end
    }

    /// Shortens every chain of links, so that reading a type takes constant time.
    pub(super) fn settle(&mut self) {
        let mut index = 0;
        while index < self.objects.len() as u32 {
            self.resolve(TypeId(index));
            index += 1;
        }
    }

    pub(crate) fn shape(&self, ty: TypeId) -> Shape<'_> {
        match self.object(self.find(ty)).kind {
            Kind::Atom(atom) => Shape::Atom(atom),
            Kind::Tensor(components) => Shape::Tensor(components.of(&self.lists)),
            Kind::Bracket(content) => Shape::Bracket(content),
            Kind::Function(argument, result) => Shape::Function { argument, result },
            Kind::Generic(function, _) => Shape::Generic(function),
            Kind::Variable(..) => Shape::Variable,
            Kind::Hole | Kind::InstanceHole | Kind::Invalid => Shape::Hole,
        }
    }

    /// The argument and the result of a function type, generic or not.
    pub(crate) fn signature(&self, ty: TypeId) -> Option<(TypeId, TypeId)> {
        match self.shape(ty) {
            Shape::Function { argument, result } => Some((argument, result)),
            Shape::Generic(function) => self.signature(function),
            _ => None,
        }
    }
}
