//! A checked schema. The crate's root explains the terms.

use crate::Tag;
use func_compiler::{Diagnostic, Span};

/// Types whose names are all resolved.
#[derive(Clone, Debug, Default)]
pub struct Schema {
    /// The declared types in order of first appearance, and then one for each `[ .. ]` in a format.
    pub types: Vec<Type>,
    /// The declarations that have no Rust form, and that nothing in `types` uses.
    pub skipped: Vec<Skipped>,
}

/// A declaration that is left out.
#[derive(Clone, Debug)]
pub struct Skipped {
    /// The name of its type.
    pub type_name: String,
    /// Says why.
    pub warning: Diagnostic,
}

/// What stands after the `=` of some declarations.
#[derive(Clone, Debug)]
pub struct Type {
    /// Its name. That of a `[ .. ]` joins the names of its constructor and its field.
    pub name: String,
    /// Whether the schema declares it under that name.
    pub is_declared: bool,
    /// At least one. They agree on the number and kinds of the parameters.
    pub constructors: Vec<Constructor>,
}

/// One declaration.
#[derive(Clone, Debug, Default)]
pub struct Constructor {
    /// Its name, unless that is `_`.
    pub name: Option<String>,
    /// The name and the tag.
    pub span: Span,
    /// The declaration, on one line.
    pub text: String,
    /// The comments around it.
    pub comment: String,
    /// The bits that it starts with.
    pub tag: Tag,
    /// Bits by which a reader knows this constructor: its tag, followed where that is not enough by
    /// each way in which its first field can start.
    pub starts: Vec<Tag>,
    /// What it says of each parameter of its type, but for those on which no cell depends.
    pub parameters: Vec<Parameter>,
    /// The type as written after the `=`.
    pub result: String,
    /// Every field that takes room, those in `^[ .. ]` included.
    pub fields: Vec<Field>,
    /// The fields and constraints, in order.
    pub items: Vec<Item>,
}

/// A parameter, as one constructor sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Parameter {
    /// A type, under this name.
    Type(String),
    /// A nat that must be `factor * n + offset`. That `n` is [`Term::Parameter`].
    Nat {
        /// It is 0 where the parameter must be a constant.
        factor: u32,
        /// What is added.
        offset: u32,
    },
}

/// A part of a declaration.
#[derive(Clone, Debug)]
pub enum Item {
    /// The field with this index.
    Field(usize),
    /// `{ a <= b }`
    Constraint(Constraint),
    /// `^[ .. ]`, and where it is.
    Reference(Vec<Item>, Span),
}

/// A comparison that must hold.
#[derive(Clone, Debug)]
pub struct Constraint {
    /// The left side.
    pub left: Nat,
    /// One of `=`, `<`, `<=`, `>` and `>=`.
    pub operator: &'static str,
    /// The right side.
    pub right: Nat,
    /// The constraint as written.
    pub text: String,
}

/// A value in a cell.
#[derive(Clone, Debug)]
pub struct Field {
    /// Its name, if it has one.
    pub name: Option<String>,
    /// The name and the format.
    pub span: Span,
    /// Those as written.
    pub text: String,
    /// The comments above it and after it.
    pub comment: String,
    /// How it lies in the cell.
    pub format: Format,
    /// For an inferred `Maybe ^Cell`, the dictionary that the code uses it as. Its values are not known.
    pub dictionary: Option<Format>,
}

/// How a value lies in a cell.
#[derive(Clone, Debug)]
pub enum Format {
    /// `True`, `Unit`
    Unit,
    /// `Bool`, `Bit`
    Bool,
    /// An integer of some kind, with the argument of that kind.
    Integer(Integer, Nat),
    /// `bitsN`
    Bits(Nat),
    /// `MsgAddressInt`
    InternalAddress,
    /// `MsgAddressExt`
    ExternalAddress,
    /// `MsgAddress`
    Address,
    /// `Cell`, `Any`: all that is left.
    Rest,
    /// `^X`
    Ref(Box<Format>),
    /// `Maybe X`
    Maybe(Box<Format>),
    /// `Either X Y`
    Either(Box<Format>, Box<Format>),
    /// `Hashmap N X`
    Hashmap(Nat, Box<Format>),
    /// `HashmapE N X`
    HashmapE(Nat, Box<Format>),
    /// A `Hashmap` or a `HashmapE` whose width is written as `intN`.
    SignedKeys(Box<Format>),
    /// A type of TON's own schema or of its standards, with its arguments.
    Standard(Standard, Vec<Argument>),
    /// `condition?X`, with the condition as written.
    If(Nat, String, Box<Format>),
    /// `X` if so many bits and references are left, and at least one of either. TL-B cannot say this, so
    /// only an inferred type has it.
    IfLeft(u16, u8, Box<Format>),
    /// `N * X`
    Repeat(Nat, Box<Format>),
    /// The parameter with this index.
    Parameter(usize),
    /// The type with this index in the schema.
    Named(usize, Vec<Argument>),
}

/// The built-in types that are made of other types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    /// The type of this name in `func_runtime::standard::block`. A message takes the type of its body.
    Block(&'static str),
    /// It takes the number of further cells, if that is fixed.
    SnakeData,
    /// `Text`
    Text,
    /// It takes the type of an action, and then their number if that is fixed.
    OutList,
}

/// The kinds of integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Integer {
    /// `uint N`, `## N`
    Uint,
    /// `int N`
    Int,
    /// `#< N`
    LessThan,
    /// `#<= N`
    AtMost,
    /// `VarUInteger N`
    VarUint,
    /// `VarInteger N`
    VarInt,
}

/// What a parameter is given.
#[derive(Clone, Debug)]
pub enum Argument {
    /// A nat.
    Nat(Nat),
    /// A type.
    Type(Format),
}

/// A natural number that is known when a cell is read. Computing it never overflows a `u128`.
#[derive(Clone, Debug)]
pub struct Nat {
    /// How to compute it.
    pub term: Term,
    /// The most that it can be.
    pub max: u128,
}

/// How to compute a [`Nat`].
#[derive(Clone, Debug)]
pub enum Term {
    /// A constant.
    Number(u128),
    /// The earlier field with this index.
    Field(usize),
    /// The variable in the parameter with this index.
    Parameter(usize),
    /// `a + b`
    Sum(Vec<Term>),
    /// `a * b`
    Product(Vec<Term>),
    /// `a.N`: the bit N of `a`, counted from the lowest.
    Bit(Box<Term>, u8),
}

impl Schema {
    /// The index of the declared type with this name.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.types.iter().position(|ty| ty.is_declared && ty.name == name)
    }

    /// For each type, whether a value of the type `start` can contain one. Only the formats that
    /// `enter` accepts are looked into.
    pub fn contained_in(&self, start: usize, enter: fn(&Format) -> bool) -> Vec<bool> {
        let (mut contained, mut waiting) = (vec![false; self.types.len()], vec![start]);
        while let Some(next) = waiting.pop() {
            for field in self.types[next].fields() {
                field.format.visit(&mut |format| {
                    if let &Format::Named(index, _) = format
                        && !std::mem::replace(&mut contained[index], true)
                    {
                        waiting.push(index);
                    }
                    enter(format)
                });
            }
        }
        contained
    }

    /// For each type, whether `holds` is true of it. `holds` is given the answers so far, which start
    /// as false, and is asked again until they no longer change.
    pub fn settle(&self, holds: &dyn Fn(&Type, &[bool]) -> bool) -> Vec<bool> {
        let (mut answers, mut has_changed) = (vec![false; self.types.len()], true);
        while std::mem::take(&mut has_changed) {
            for (index, ty) in self.types.iter().enumerate() {
                if !answers[index] && holds(ty, &answers) {
                    (answers[index], has_changed) = (true, true);
                }
            }
        }
        answers
    }
}

impl Type {
    /// The parameters, as the first constructor sees them.
    pub fn parameters(&self) -> &[Parameter] {
        self.constructors.first().map_or(&[], |first| &first.parameters)
    }

    /// The fields of all the constructors.
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.constructors.iter().flat_map(|constructor| &constructor.fields)
    }
}

impl Format {
    /// Calls `visitor` with this format, and if it returns true, does the same for each one inside.
    pub fn visit(&self, visitor: &mut dyn FnMut(&Self) -> bool) {
        if !visitor(self) {
            return;
        }
        match self {
            Self::Ref(inner)
            | Self::Maybe(inner)
            | Self::Hashmap(_, inner)
            | Self::HashmapE(_, inner)
            | Self::SignedKeys(inner)
            | Self::If(_, _, inner)
            | Self::IfLeft(_, _, inner)
            | Self::Repeat(_, inner) => inner.visit(visitor),
            Self::Either(left, right) => {
                left.visit(visitor);
                right.visit(visitor);
            }
            Self::Named(_, arguments) | Self::Standard(_, arguments) => {
                for argument in arguments {
                    if let Argument::Type(format) = argument {
                        format.visit(visitor);
                    }
                }
            }
            _ => {}
        }
    }

    /// Whether `test` is true of this format, or of one inside it.
    pub fn mentions(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        let mut found = false;
        self.visit(&mut |format| {
            found |= test(format);
            !found
        });
        found
    }
}

impl Integer {
    /// The most bits that a value can need, its sign included, if the argument is at most `max`.
    pub fn value_bits(self, max: u128) -> u128 {
        let width_of = |largest: u128| (u128::BITS - largest.leading_zeros()).into();
        match self {
            Self::Uint | Self::Int => max,
            Self::LessThan => width_of(max.saturating_sub(1)),
            Self::AtMost => width_of(max),
            Self::VarUint | Self::VarInt => max.saturating_sub(1).saturating_mul(8),
        }
    }

    /// Whether a value can be negative.
    pub fn is_signed(self) -> bool {
        matches!(self, Self::Int | Self::VarInt)
    }
}

impl Nat {
    /// A constant.
    pub fn number(value: u128) -> Self {
        Self { term: Term::Number(value), max: value }
    }

    /// The value, if it is a constant.
    pub fn constant(&self) -> Option<u128> {
        matches!(self.term, Term::Number(_)).then_some(self.max)
    }
}
