//! What generated code calls, apart from formats.

use super::{
    Constructor, DictValue, Error, FromCell, MAX_STEPS, Result,
    formats::Format,
    reader::{Mode, Reader, read_cell},
    writer::{Writer, write_cell},
};
use crate::{Cell, CellBuilder, CellSlice, FromValue, Slice, Value, ValueError};
use std::cmp::Ordering;
use tycho_types::{cell::CellContext, error::Error as CellError};

/// A number that a schema computes with: a width, a count, or a condition. The generator refuses a
/// schema whose arithmetic could overflow it.
pub type Nat = u128;

/// A type with just one format, as it has no parameters.
pub trait Plain: Sized {
    /// See [`Format::read`].
    fn read(reader: &mut Reader<'_>) -> Result<Self>;

    /// See [`Format::write`].
    fn write(&self, writer: &mut Writer<'_>) -> Result<()>;
}

/// The format of any [`Plain`] type.
pub struct Own;

impl<T: Plain> Format<T> for Own {
    fn read(&self, reader: &mut Reader<'_>) -> Result<T> {
        T::read(reader)
    }

    fn write(&self, value: &T, writer: &mut Writer<'_>) -> Result<()> {
        value.write(writer)
    }
}

/// A type with parameters. `A` is a tuple with a [`Nat`] or a `&dyn Format` for each.
pub trait Applied<A>: Sized {
    /// See [`Format::read`].
    fn read(reader: &mut Reader<'_>, arguments: A) -> Result<Self>;

    /// See [`Format::write`].
    fn write(&self, writer: &mut Writer<'_>, arguments: A) -> Result<()>;
}

/// The format of an [`Applied`] type with these arguments.
pub struct With<A>(pub A);

impl<A: Copy, T: Applied<A>> Format<T> for With<A> {
    fn read(&self, reader: &mut Reader<'_>) -> Result<T> {
        T::read(reader, self.0)
    }

    fn write(&self, value: &T, writer: &mut Writer<'_>) -> Result<()> {
        value.write(writer, self.0)
    }
}

/// A format as the argument of a type.
pub fn argument<T>(format: &impl Format<T>) -> &dyn Format<T> {
    format
}

/// The `n` for which `factor * n + offset` is `argument`. It has 32 bits, like any `#`. With a
/// factor of 0, this only compares.
pub fn solve(argument: Nat, factor: Nat, offset: Nat) -> Option<Nat> {
    let rest = argument.checked_sub(offset)?;
    let n = rest.checked_div(factor).unwrap_or(0);
    (n * factor == rest && n <= u32::MAX.into()).then_some(n)
}

/// Like [`solve`], where the constructor is chosen already. `result` is its result type, as written.
pub fn bind(argument: Nat, factor: Nat, offset: Nat, result: &str) -> Result<Nat> {
    solve(argument, factor, offset).ok_or_else(|| {
        Error::new(format!("this constructor makes a `{result}`, but the argument is {argument}"))
    })
}

/// A field that is computed with, whether it is owned or borrowed.
pub fn nat(field: &impl AsNat) -> Nat {
    field.as_nat()
}

/// See [`nat`].
pub trait AsNat {
    /// The value.
    fn as_nat(&self) -> Nat;
}

macro_rules! nats {
    ($($ty:ty)*) => {$(
        impl AsNat for $ty {
            fn as_nat(&self) -> Nat {
                (*self).into()
            }
        }
    )*};
}

nats!(bool u8 u16 u32 u64 u128);

impl<T: AsNat> AsNat for &T {
    fn as_nat(&self) -> Nat {
        T::as_nat(self)
    }
}

/// Checks the constraint `text`, whose operator is one of `=`, `<`, `<=`, `>` and `>=`.
pub fn require(left: Nat, operator: &str, right: Nat, text: &str) -> Result<()> {
    let relation = match left.cmp(&right) {
        Ordering::Less => '<',
        Ordering::Equal => '=',
        Ordering::Greater => '>',
    };
    if operator.contains(relation) {
        return Ok(());
    }
    Err(Error::new(format!("`{text}` does not hold, as {left} {relation} {right}")))
}

/// The default of an `Either`.
pub fn left<L, R>(value: L) -> super::Either<L, R> {
    super::Either::Left(value)
}

/// The default of an `N * X`.
pub fn repeated<T>(count: usize, item: impl Fn() -> T) -> Vec<T> {
    std::iter::repeat_with(item).take(count).collect()
}

/// The `bitsN` that are all zero.
pub fn zeros(bits: u16) -> Slice {
    CellBuilder::from_raw_data(&[0; 128], bits)
        .and_then(CellBuilder::build)
        .unwrap_or_default()
        .into()
}

/// A [`Plain`] type that can be a whole cell.
///
/// rustc checks every function of every generated type, called or not. So such a type gets two of its
/// traits from this one. For `ToCell` that would overlap with `&T`. For `FromValue` and `IntoValue` it
/// would keep rustc from saying which part of an `Option` or a map lacks them.
pub trait CellType: Plain {
    /// Its name in errors, and its [`FromCell::CONSTRUCTORS`].
    const DESCRIPTION: (&'static str, &'static [Constructor]);
}

#[diagnostic::do_not_recommend]
impl<T: CellType> FromCell for T {
    const CONSTRUCTORS: &'static [Constructor] = T::DESCRIPTION.1;

    fn from_cell_within(cell: &Cell, steps: usize) -> Result<Self> {
        in_type(read_cell(cell, steps, &Own), T::DESCRIPTION.0)
    }

    fn read_within(body: &Cell, steps: usize) -> Result<Option<Self>> {
        let mut reader = Reader::new(CellSlice::default(), steps);
        reader.mode = Mode::Body;
        in_type(reader.body(body, &Own), T::DESCRIPTION.0)
    }
}

#[diagnostic::do_not_recommend]
impl<T: CellType> DictValue for T {}

/// [`ToCell::to_cell`](super::ToCell::to_cell).
pub fn to_cell<T: CellType>(value: &T) -> Result<Cell> {
    in_type(write_cell(value, &Own), T::DESCRIPTION.0)
}

fn in_type<T>(result: Result<T>, name: &'static str) -> Result<T> {
    match result {
        Err(error) => Err(error.in_type(name)),
        value => value,
    }
}

/// tycho's `Store`.
pub fn store<T: Plain>(
    value: &T,
    builder: &mut CellBuilder,
    context: &dyn CellContext,
) -> Result<(), CellError> {
    Ok(value.write(&mut Writer::new(builder, context))?)
}

/// tycho's `Load`.
pub fn load<T: Plain>(slice: &mut CellSlice<'_>) -> Result<T, CellError> {
    let mut reader = Reader::new(*slice, MAX_STEPS);
    let value = T::read(&mut reader)?;
    *slice = reader.slice;
    Ok(value)
}

/// Reads a get-method's `cell` or `slice`.
pub fn from_value<T: CellType>(value: Value) -> Result<T, ValueError> {
    Ok(T::from_cell(&cell_of(value)?)?)
}

fn cell_of(value: Value) -> Result<Cell, ValueError> {
    match value {
        Value::Slice(slice) => Ok(slice.to_cell()),
        other => Cell::from_value(other),
    }
}

/// A get-method's `cell`.
pub fn into_value<T: CellType>(value: T) -> Result<Value, ValueError> {
    Ok(Value::Cell(to_cell(&value)?))
}

/// Gives a [`Plain`] type its public methods and traits. It takes the type's constructors, and the
/// arms of a `match` that finds that of a value. A message also gives its module's types.
/// With `#[inline]`, only what a program calls is compiled.
#[doc(hidden)]
#[macro_export]
macro_rules! __cell_type {
    ($name:ident, $constructors:expr, { $($arms:tt)* } $(, $types:ident)?) => {
        impl $crate::tlb::__private::CellType for $name {
            const DESCRIPTION: (&'static ::core::primitive::str, &'static [$crate::tlb::Constructor]) =
                (::core::stringify!($name), $constructors);
        }

        impl $name {
            /// The cell that holds this value, or an error that names the field which does not fit.
            #[inline]
            pub fn to_cell(&self) -> ::core::result::Result<$crate::Cell, $crate::tlb::Error> {
                $crate::tlb::__private::to_cell(self)
            }

            /// Reads a cell that must be exactly one such value. An error names the field.
            #[inline]
            pub fn from_cell(
                cell: &$crate::Cell,
            ) -> ::core::result::Result<Self, $crate::tlb::Error> {
                <Self as $crate::tlb::FromCell>::from_cell(cell)
            }

            /// Reads a stranger's message body, as a contract would take it. Another op gives `None`.
            /// Left-overs and a broken last payload are no errors.
            #[inline]
            pub fn read(
                body: &$crate::Cell,
            ) -> ::core::result::Result<::core::option::Option<Self>, $crate::tlb::Error> {
                <Self as $crate::tlb::FromCell>::read(body)
            }
        }

        impl $crate::tlb::ToCell for $name {
            #[inline]
            fn to_cell(&self) -> ::core::result::Result<$crate::Cell, $crate::tlb::Error> {
                Self::to_cell(self)
            }

            #[inline]
            fn constructor(&self) -> ::core::option::Option<$crate::tlb::Constructor> {
                ::core::option::Option::Some(match self { $($arms)* })
            }

            $(
                #[inline]
                fn __types(&self) -> ::core::option::Option<$crate::tlb::__private::EmbeddedTypes> {
                    ::core::option::Option::Some($types)
                }
            )?
        }

        impl $crate::tycho_types::cell::Store for $name {
            #[inline]
            fn store_into(
                &self,
                builder: &mut $crate::CellBuilder,
                context: &dyn $crate::tycho_types::cell::CellContext,
            ) -> ::core::result::Result<(), $crate::tycho_types::error::Error> {
                $crate::tlb::__private::store(self, builder, context)
            }
        }

        impl $crate::tycho_types::cell::Load<'_> for $name {
            #[inline]
            fn load_from(
                slice: &mut $crate::CellSlice<'_>,
            ) -> ::core::result::Result<Self, $crate::tycho_types::error::Error> {
                $crate::tlb::__private::load(slice)
            }
        }

        impl $crate::FromValue for $name {
            #[inline]
            fn from_value(
                value: $crate::Value,
            ) -> ::core::result::Result<Self, $crate::ValueError> {
                $crate::tlb::__private::from_value(value)
            }
        }

        impl $crate::IntoValue for $name {
            #[inline]
            fn into_value(self) -> ::core::result::Result<$crate::Value, $crate::ValueError> {
                $crate::tlb::__private::into_value(self)
            }
        }
    };
}

/// Implements proptest's `Arbitrary` for a module's types. `$block` is the `__TYPES` of TON's own. Each
/// type comes with its index in the module's `__TYPES`, and a struct with that of its constructor.
#[cfg(feature = "proptest")]
#[doc(hidden)]
#[macro_export]
macro_rules! __strategies {
    ($block:path; $($name:ident($index:literal $($variant:literal)?))*) => {$(
        impl $crate::tlb::__private::Arbitrary for $name {
            type Parameters = ();
            type Strategy = $crate::tlb::layouts::Values<Self>;

            #[inline]
            fn arbitrary_with((): ()) -> Self::Strategy {
                let modules = [$block, self::__TYPES];
                $crate::tlb::layouts::Values::new(modules, $index, &[$($variant)?])
            }
        }
    )*};
}

/// The feature is tested here and not in generated code, where it would be one of the user's crate.
#[cfg(not(feature = "proptest"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __strategies {
    ($($types:tt)*) => {};
}
