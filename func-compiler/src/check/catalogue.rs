//! The names and types of the built-ins. Each becomes a function when it is first mentioned.

use super::{
    Atom, Builtin, Builtin::*, Comparison::*, Field, Rounding::*, ThrowWhen, TypeId, Types,
};
use crate::release::{Behaviour, Release};

/// A type in the table.
#[derive(Clone, Copy)]
enum Ty {
    Plain(TypeId),
    Variable(usize),
    List(&'static [Ty]),
}
use Ty::List;

const INT: Ty = Ty::Plain(TypeId::INT);
const SLICE: Ty = Ty::Plain(TypeId::SLICE);
const CELL: Ty = Ty::Plain(TypeId::atom(Atom::Cell));
const BUILDER: Ty = Ty::Plain(TypeId::atom(Atom::Builder));
const TUPLE: Ty = Ty::Plain(TypeId::atom(Atom::Tuple));
const UNIT: Ty = Ty::Plain(TypeId::UNIT);
const X: Ty = Ty::Variable(0);
const Y: Ty = Ty::Variable(1);
const Z: Ty = Ty::Variable(2);
const INT_PAIR: Ty = List(&[INT, INT]);
const INT_TRIPLE: Ty = List(&[INT, INT, INT]);
const XY: Ty = List(&[X, Y]);

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) rule: Builtin,
    argument: Ty,
    result: Ty,
    pub(super) impure: bool,
    pub(super) argument_order: &'static [u16],
    pub(super) result_order: &'static [u16],
}

const fn pure(rule: Builtin, argument: Ty, result: Ty) -> Entry {
    Entry { rule, argument, result, impure: false, argument_order: &[], result_order: &[] }
}

const fn impure(rule: Builtin, argument: Ty, result: Ty) -> Entry {
    Entry { impure: true, ..pure(rule, argument, result) }
}

const fn binary(rule: Builtin) -> Entry {
    pure(rule, INT_PAIR, INT)
}

const fn throw(when: ThrowWhen, argument: bool, parameters: Ty) -> Entry {
    impure(Throw { argument, when }, parameters, UNIT)
}

const fn load(field: Field, result: Ty) -> Entry {
    Entry { result_order: &[1, 0], ..pure(Load(field), List(&[SLICE, INT]), result) }
}

const fn store(signed: bool, result: Ty) -> Entry {
    Entry {
        argument_order: &[1, 0, 2],
        ..pure(Store { signed }, List(&[BUILDER, INT, INT]), result)
    }
}

const fn run_method(parameters: Ty, argument_order: &'static [u16]) -> Entry {
    let count = argument_order.len().saturating_sub(1) as u8;
    Entry { argument_order, ..impure(RunMethod(count), parameters, UNIT) }
}

macro_rules! catalogue {
    ($($($name:literal)|+ => $entry:expr,)*) => {
        /// The name of every built-in.
        pub(super) fn names() -> impl Iterator<Item = &'static str> {
            const NAMES: &[&[u8]] = &[$($($name),+),*];
            NAMES.iter().filter_map(|name| str::from_utf8(name).ok())
        }

        fn entry(name: &[u8]) -> Option<&'static Entry> {
            match name {
                $($($name)|+ => Some(&const { $entry }),)*
                _ => None,
            }
        }
    };
}

catalogue! {
    b"_+_" | b"^_+=_" => binary(Add),
    b"_-_" | b"^_-=_" => binary(Subtract),
    b"-_" => pure(Negate, INT, INT),
    b"_*_" | b"^_*=_" => binary(Multiply),
    b"_/_" | b"^_/=_" => binary(Divide(Floor)),
    b"_~/_" | b"^_~/=_" => binary(Divide(Nearest)),
    b"_^/_" | b"^_^/=_" => binary(Divide(Ceiling)),
    b"_%_" | b"^_%=_" => binary(Remainder(Floor)),
    b"_~%_" | b"^_~%=_" => binary(Remainder(Nearest)),
    b"_^%_" | b"^_^%=_" => binary(Remainder(Ceiling)),
    b"_<<_" | b"^_<<=_" => binary(ShiftLeft),
    b"_>>_" | b"^_>>=_" => binary(ShiftRight(Floor)),
    b"_~>>_" | b"^_~>>=_" => binary(ShiftRight(Nearest)),
    b"_^>>_" | b"^_^>>=_" => binary(ShiftRight(Ceiling)),
    b"_&_" | b"^_&=_" => binary(And),
    b"_|_" | b"^_|=_" => binary(Or),
    b"_^_" | b"^_^=_" => binary(Xor),
    b"~_" => pure(Not, INT, INT),
    b"_==_" => binary(Compare(Equal)),
    b"_!=_" => binary(Compare(NotEqual)),
    b"_<_" => binary(Compare(Less)),
    b"_>_" => binary(Compare(Greater)),
    b"_<=_" => binary(Compare(LessOrEqual)),
    b"_>=_" => binary(Compare(GreaterOrEqual)),
    b"_<=>_" => binary(Order),
    b"_/%_" | b"divmod" | b"~divmod" => pure(DivMod, INT_PAIR, INT_PAIR),
    b"moddiv" | b"~moddiv" => Entry { result_order: &[1, 0], ..pure(DivMod, INT_PAIR, INT_PAIR) },
    b"muldiv" => pure(MulDiv(Floor), INT_TRIPLE, INT),
    b"muldivr" => pure(MulDiv(Nearest), INT_TRIPLE, INT),
    b"muldivc" => pure(MulDiv(Ceiling), INT_TRIPLE, INT),
    b"muldivmod" => pure(MulDivMod, INT_TRIPLE, INT_PAIR),
    b"true" => pure(True, UNIT, INT),
    b"false" => pure(False, UNIT, INT),
    b"nil" => pure(Null, UNIT, TUPLE),
    b"Nil" => pure(EmptyTuple, UNIT, TUPLE),
    b"null?" => pure(IsNull, X, INT),
    b"throw" => throw(ThrowWhen::Always, false, INT),
    b"throw_if" => throw(ThrowWhen::If, false, INT_PAIR),
    b"throw_unless" => throw(ThrowWhen::Unless, false, INT_PAIR),
    b"throw_arg" => throw(ThrowWhen::Always, true, List(&[X, INT])),
    b"throw_arg_if" => throw(ThrowWhen::If, true, List(&[X, INT, INT])),
    b"throw_arg_unless" => throw(ThrowWhen::Unless, true, List(&[X, INT, INT])),
    b"load_int" => load(Field::Signed, List(&[SLICE, INT])),
    b"load_uint" => load(Field::Unsigned, List(&[SLICE, INT])),
    b"load_bits" => load(Field::Bits, List(&[SLICE, SLICE])),
    b"preload_int" => pure(Preload(Field::Signed), List(&[SLICE, INT]), INT),
    b"preload_uint" => pure(Preload(Field::Unsigned), List(&[SLICE, INT]), INT),
    b"preload_bits" => pure(Preload(Field::Bits), List(&[SLICE, INT]), SLICE),
    b"store_int" => store(true, BUILDER),
    b"store_uint" => store(false, BUILDER),
    b"~store_int" => store(true, List(&[BUILDER, UNIT])),
    b"~store_uint" => store(false, List(&[BUILDER, UNIT])),
    b"int_at" => pure(TypedAt, List(&[TUPLE, INT]), INT),
    b"cell_at" => pure(TypedAt, List(&[TUPLE, INT]), CELL),
    b"slice_at" => pure(TypedAt, List(&[TUPLE, INT]), SLICE),
    b"tuple_at" => pure(TypedAt, List(&[TUPLE, INT]), TUPLE),
    b"at" => pure(At, List(&[TUPLE, INT]), X),
    b"touch" => pure(Touch, X, X),
    b"~touch" => pure(Touch, X, List(&[X, UNIT])),
    b"touch2" => pure(Touch, XY, XY),
    b"~touch2" => pure(Touch, XY, List(&[XY, UNIT])),
    b"~dump" => impure(Dump, X, List(&[X, UNIT])),
    b"~strdump" => impure(StrDump, X, List(&[X, UNIT])),
    b"run_method0" => run_method(INT, &[]),
    b"run_method1" => run_method(List(&[INT, X]), &[1, 0]),
    b"run_method2" => run_method(List(&[INT, X, Y]), &[1, 2, 0]),
    b"run_method3" => run_method(List(&[INT, X, Y, Z]), &[1, 2, 3, 0]),
}

/// The built-in of that name, if the release has one.
pub(super) fn find(name: &str, release: Release) -> Option<&'static Entry> {
    let entry = entry(name.as_bytes())?;
    match entry.rule {
        StrDump if release.has(Behaviour::NoStrdump) => None,
        Throw { argument: true, .. } if release.has(Behaviour::NoThrowArg) => None,
        _ => Some(entry),
    }
}

/// Whether the name is that of an operator's built-in, such as `_+_`.
#[inline]
pub(super) fn is_operator(name: &str) -> bool {
    matches!(name.as_bytes(), [.., b'_']) && entry(name.as_bytes()).is_some()
}

impl Entry {
    pub(super) fn make_type(&self, types: &mut Types) -> TypeId {
        let mut variables = Vec::new();
        let argument = self.argument.make(types, &mut variables);
        let result = self.result.make(types, &mut variables);
        let function = types.function(argument, result);
        types.generic(function, &variables)
    }
}

impl Ty {
    fn make(self, types: &mut Types, variables: &mut Vec<TypeId>) -> TypeId {
        match self {
            Self::Plain(ty) => ty,
            Self::Variable(number) => {
                if variables.len() == number {
                    variables.push(types.variable(number as u32, ["X", "Y", "Z"][number]));
                }
                variables[number]
            }
            Self::List(list) => {
                let components: Vec<_> = list.iter().map(|ty| ty.make(types, variables)).collect();
                types.tensor(&components)
            }
        }
    }
}
