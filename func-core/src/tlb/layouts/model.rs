//! The types of a schema. They mirror those of func-tlb, which programs do not link.

use crate::{
    BigInt,
    tlb::{Constructor, Nat, generated::solve, tag::Tag},
};
use std::{ops::RangeInclusive, sync::Arc};
use tycho_types::cell::MAX_BIT_LEN;

/// A type of a schema, or an inferred one.
#[derive(Debug)]
pub struct Type {
    /// Its name in the schema.
    pub name: &'static str,
    /// One for each constructor.
    pub variants: Vec<Variant>,
}

/// One constructor of a type, with its fields.
#[derive(Debug)]
pub struct Variant {
    /// Its name and its tag.
    pub constructor: Constructor,
    /// Every field, those in `^[ .. ]` included.
    pub fields: Vec<Field>,
    /// The fields and constraints, in order.
    pub items: Vec<Item>,
    /// The bits by which a reader knows it among its siblings.
    pub(super) starts: Vec<Tag>,
    /// For each parameter that is a number, the `factor` and `offset` of `factor * n + offset`.
    pub parameters: Vec<Option<(u128, u128)>>,
    /// How deep named types nest in its flattest value. It is the maximum if every value is endless.
    pub(super) height: usize,
}

/// A value in a cell.
#[derive(Debug)]
pub struct Field {
    /// The name that it has in the generated struct.
    pub name: &'static str,
    /// How it lies in the cell.
    pub kind: Kind,
    /// For an inferred `Maybe ^Cell`, the `Dictionary` that the code uses it as. A shallow reading
    /// takes it for that.
    pub dictionary: Option<Kind>,
}

/// A part of a constructor.
#[derive(Debug)]
pub enum Item {
    /// The field with this index.
    Field(usize),
    /// `{ a <= b }`
    Constraint(Constraint),
    /// `^[ .. ]`
    Reference(Vec<Item>),
}

/// A comparison that must hold.
#[derive(Debug)]
pub struct Constraint {
    /// The left side.
    pub left: Term,
    /// One of `=`, `<`, `<=`, `>` and `>=`.
    pub operator: &'static str,
    /// The right side.
    pub right: Term,
    /// The constraint as written, without spaces.
    pub text: &'static str,
}

/// How a value lies in a cell. Each names the [`Data`](super::Data) that it is read as.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `True`, as `Unit`.
    Unit,
    /// `Bool`, as `Bool`.
    Bool,
    /// An integer with the argument of its kind, as `Integer`.
    Integer(IntegerKind, Term),
    /// `bitsN`, as `Slice`.
    Bits(Term),
    /// `MsgAddressInt`, as an `Address` that is there.
    InternalAddress,
    /// `MsgAddress`, as `Address`.
    Address,
    /// `MsgAddressExt`, as `ExternalAddress`.
    ExternalAddress,
    /// `Cell`: all that is left, as `Slice`.
    Rest,
    /// `^Cell`, as `Cell`.
    AnyRef,
    /// `^X`, as the `X`.
    Ref(Arc<Kind>),
    /// `Maybe X`, as `Optional`.
    Maybe(Arc<Kind>),
    /// `condition?X`, with the condition as written, as `Optional`.
    If(Term, &'static str, Arc<Kind>),
    /// `X` if so many bits and references are left, and at least one of either, as `Optional`.
    IfLeft(u16, u8, Arc<Kind>),
    /// `Either X Y`, as `Either`.
    Either(Arc<Kind>, Arc<Kind>),
    /// `N * X`, as `List`.
    Repeat(Term, Arc<Kind>),
    /// `HashmapE N X` or `Hashmap N X`, as `Dictionary`.
    Dictionary {
        /// Whether it is a `HashmapE`.
        may_be_empty: bool,
        /// The width of a key.
        key_bits: Term,
        /// An `Integer` of that width, or an `InternalAddress`.
        key: Arc<Kind>,
        /// The kind of a value.
        value: Arc<Kind>,
    },
    /// `Text`, as `Text`.
    Text,
    /// `SnakeData`, with the number of further cells if that is fixed, as `Bytes`.
    SnakeData(Option<Term>),
    /// `OutList`, with the number of actions if that is fixed, as `List`.
    OutList(Option<Term>, Arc<Kind>),
    /// A last field that holds a payload, which a lenient reading never refuses, as that field.
    LastPayload(Arc<Kind>),
    /// The type with this index, as `Record`.
    Named(usize, Vec<Argument>),
    /// The parameter with this index.
    Parameter(usize),
}

/// The kinds of integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntegerKind {
    /// `uint N`
    Uint,
    /// `int N`
    Int,
    /// `#< N`
    LessThan,
    /// `#<= N`
    AtMost,
    /// `VarUInteger N`. `Coins` has an `N` of 16.
    VarUint,
    /// `VarInteger N`
    VarInt,
}

/// What a parameter is given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Argument {
    /// A number.
    Nat(Term),
    /// A type.
    Type(Arc<Kind>),
}

/// A width, a count or a condition.
#[derive(Clone, Debug, PartialEq, Eq)]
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

/// Lowers the `height` of each constructor from the maximum to what it is.
pub(super) fn measure_heights(types: &mut [Type]) {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for index in 0..types.len() {
            for position in 0..types[index].variants.len() {
                let fields = types[index].variants[position].fields.iter();
                let height =
                    fields.map(|it| it.kind.height(types)).max().unwrap_or(0).saturating_add(1);
                has_changed |=
                    std::mem::replace(&mut types[index].variants[position].height, height)
                        != height;
            }
        }
    }
}

impl Kind {
    /// How deep named types nest in its flattest value.
    pub(super) fn height(&self, types: &[Type]) -> usize {
        match self {
            Self::Ref(inner) | Self::Dictionary { may_be_empty: false, value: inner, .. } => {
                inner.height(types)
            }
            Self::Repeat(Term::Number(1..), item) => item.height(types),
            Self::Either(left, right) => left.height(types).min(right.height(types)),
            Self::Named(index, _) => {
                types[*index].variants.iter().map(|it| it.height).min().unwrap_or(0)
            }
            _ => 0,
        }
    }

    /// Whether a width, a count or an argument in it depends on the field with this index.
    #[cfg(feature = "drawing")]
    pub(super) fn is_sized_by(&self, field: usize) -> bool {
        let (term, kind) = (|it: &Term| it.mentions(field), |it: &Self| it.is_sized_by(field));
        match self {
            Self::Integer(_, it) | Self::Bits(it) | Self::SnakeData(Some(it)) => term(it),
            Self::Ref(it)
            | Self::Maybe(it)
            | Self::If(_, _, it)
            | Self::IfLeft(_, _, it)
            | Self::OutList(None, it) => kind(it),
            Self::Either(left, right) => kind(left) || kind(right),
            Self::Repeat(count, it)
            | Self::OutList(Some(count), it)
            | Self::Dictionary { key_bits: count, value: it, .. } => term(count) || kind(it),
            Self::Named(_, arguments) => arguments.iter().any(|argument| match argument {
                Argument::Nat(it) => term(it),
                Argument::Type(it) => kind(it),
            }),
            _ => false,
        }
    }
}

impl IntegerKind {
    /// The values that it can have with this argument. The range is empty for `#< 0`.
    pub fn range(self, argument: u128) -> RangeInclusive<BigInt> {
        let bits = match self {
            Self::LessThan => return BigInt::ZERO..=BigInt::from(argument) - 1,
            Self::AtMost => return BigInt::ZERO..=argument.into(),
            Self::Uint | Self::Int => argument,
            Self::VarUint | Self::VarInt => argument.saturating_sub(1).saturating_mul(8),
        };
        let count = BigInt::from(1) << bits.min(MAX_BIT_LEN.into());
        let least =
            if matches!(self, Self::Int | Self::VarInt) { -(&count >> 1u8) } else { BigInt::ZERO };
        least.clone()..=least + count - 1
    }
}

impl Term {
    #[cfg(feature = "drawing")]
    pub(super) fn mentions(&self, field: usize) -> bool {
        match self {
            Self::Field(index) => *index == field,
            Self::Number(_) | Self::Parameter(_) => false,
            Self::Sum(terms) | Self::Product(terms) => terms.iter().any(|it| it.mentions(field)),
            Self::Bit(term, _) => term.mentions(field),
        }
    }

    /// The value of a term that mentions no field and no parameter.
    pub(super) fn number(&self) -> Nat {
        Scope::default().value(self)
    }
}

/// What the terms and parameters of one constructor stand for.
#[derive(Default)]
pub(super) struct Scope {
    /// Each field so far, as a number. One that is no number counts as 0.
    pub(super) fields: Vec<Nat>,
    parameters: Vec<Argument>,
}

impl Variant {
    /// The scope before its first field, unless it cannot make a type with these arguments.
    pub(super) fn scope(&self, arguments: &[Argument]) -> Option<Scope> {
        let bind = |(parameter, argument): (&Option<_>, &Argument)| match (parameter, argument) {
            (&Some((factor, offset)), Argument::Nat(term)) => {
                solve(term.number(), factor, offset).map(|n| Argument::Nat(Term::Number(n)))
            }
            _ => Some(argument.clone()),
        };
        let parameters = self.parameters.iter().zip(arguments).map(bind).collect::<Option<_>>()?;
        Some(Scope { fields: Vec::new(), parameters })
    }
}

impl Scope {
    pub(super) fn value(&self, term: &Term) -> Nat {
        match term {
            Term::Number(number) => *number,
            Term::Field(index) => self.fields[*index],
            Term::Parameter(index) => match &self.parameters[*index] {
                Argument::Nat(term) => term.number(),
                Argument::Type(_) => unreachable!("a checked schema computes with no type"),
            },
            Term::Sum(terms) => terms.iter().map(|it| self.value(it)).fold(0, Nat::saturating_add),
            Term::Product(terms) => {
                terms.iter().map(|it| self.value(it)).fold(1, Nat::saturating_mul)
            }
            Term::Bit(term, position) => self.value(term) >> position & 1,
        }
    }

    /// The kind with a value in place of each term and parameter.
    pub(super) fn resolve(&self, kind: &Kind) -> Kind {
        let number = |term: &Term| Term::Number(self.value(term));
        let inner = |kind: &Kind| Arc::new(self.resolve(kind));
        match kind {
            Kind::Integer(integer, argument) => Kind::Integer(*integer, number(argument)),
            Kind::Bits(bits) => Kind::Bits(number(bits)),
            Kind::Ref(it) => Kind::Ref(inner(it)),
            Kind::Maybe(it) => Kind::Maybe(inner(it)),
            Kind::If(condition, text, it) => Kind::If(number(condition), text, inner(it)),
            Kind::IfLeft(bits, references, it) => Kind::IfLeft(*bits, *references, inner(it)),
            Kind::Either(left, right) => Kind::Either(inner(left), inner(right)),
            Kind::Repeat(count, item) => Kind::Repeat(number(count), inner(item)),
            Kind::Dictionary { may_be_empty, key_bits, key, value } => Kind::Dictionary {
                may_be_empty: *may_be_empty,
                key_bits: number(key_bits),
                key: inner(key),
                value: inner(value),
            },
            Kind::SnakeData(count) => Kind::SnakeData(count.as_ref().map(number)),
            Kind::OutList(count, action) => {
                Kind::OutList(count.as_ref().map(number), inner(action))
            }
            Kind::Named(index, arguments) => {
                let argument = |argument: &Argument| match argument {
                    Argument::Nat(term) => Argument::Nat(number(term)),
                    Argument::Type(kind) => Argument::Type(inner(kind)),
                };
                Kind::Named(*index, arguments.iter().map(argument).collect())
            }
            Kind::Parameter(index) => match &self.parameters[*index] {
                Argument::Type(kind) => Kind::clone(kind),
                Argument::Nat(_) => unreachable!("a checked schema stores no number as a type"),
            },
            Kind::Unit
            | Kind::Bool
            | Kind::InternalAddress
            | Kind::Address
            | Kind::ExternalAddress
            | Kind::Rest
            | Kind::AnyRef
            | Kind::Text
            | Kind::LastPayload(_) => kind.clone(),
        }
    }
}
