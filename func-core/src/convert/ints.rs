//! What FunC's `int` converts to.

use super::{FromValue, IntoValue, ValueError, cells};
use crate::{BigInt, BigUint, Slice, Value, value::fits_tvm};
use num_bigint::Sign;

impl FromValue for BigInt {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        match value {
            Value::Int(int) => Ok(int),
            other => Err(ValueError::mismatch("an integer", &other)),
        }
    }
}

impl IntoValue for BigInt {
    fn into_value(self) -> Result<Value, ValueError> {
        if !fits_tvm(&self) {
            let bits = self.bits();
            return Err(ValueError::new(format!(
                "an integer of {bits} bits is outside TVM's range, -2^256 to 2^256 - 1"
            )));
        }
        Ok(Value::Int(self))
    }
}

fn out_of_range(int: &BigInt, target: &str) -> ValueError {
    ValueError::new(format!("{int} does not fit in `{target}`; declare a wider type, or `BigInt`"))
}

macro_rules! primitives {
    ($($int:ident $({ $($from:tt)* } { $($into:tt)* })?),*) => {$(
        impl FromValue for $int {
            fn from_value(value: Value) -> Result<Self, ValueError> {
                let int = BigInt::from_value(value)?;
                Self::try_from(&int).map_err(|_| out_of_range(&int, stringify!($int)))
            }
            $($($from)*)?
        }

        impl IntoValue for $int {
            fn into_value(self) -> Result<Value, ValueError> {
                Ok(self.into())
            }
            $($($into)*)?
        }
    )*};
}

primitives! {
    i8, i16, i32, i64, i128, isize, u16, u32, u64, u128, usize,
    u8 {
        fn __vec_from_slice(slice: Slice) -> Result<Vec<u8>, ValueError> {
            cells::read_bytes(&slice)
        }
    } {
        fn __vec_into_value(bytes: Vec<u8>) -> Result<Value, ValueError> {
            cells::write_bytes(&bytes)
        }
    }
}

impl FromValue for BigUint {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        let int = BigInt::from_value(value)?;
        int.to_biguint().ok_or_else(|| out_of_range(&int, "BigUint"))
    }
}

impl IntoValue for BigUint {
    fn into_value(self) -> Result<Value, ValueError> {
        BigInt::from(self).into_value()
    }
}

/// As in FunC's `if`, every integer but 0 is true.
impl FromValue for bool {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        Ok(BigInt::from_value(value)?.sign() != Sign::NoSign)
    }
}

/// True is -1.
impl IntoValue for bool {
    fn into_value(self) -> Result<Value, ValueError> {
        Ok(Value::from(-i8::from(self)))
    }
}

/// An unsigned 256-bit integer, big-endian: a key or a hash.
impl FromValue for [u8; 32] {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        let int = BigInt::from_value(value)?;
        let (sign, digits) = int.to_bytes_be();
        if sign == Sign::Minus || digits.len() > 32 {
            return Err(out_of_range(&int, "[u8; 32]"));
        }
        let mut bytes = [0; 32];
        bytes[32 - digits.len()..].copy_from_slice(&digits);
        Ok(bytes)
    }
}

impl IntoValue for [u8; 32] {
    fn into_value(self) -> Result<Value, ValueError> {
        Ok(BigInt::from_bytes_be(Sign::Plus, &self).into())
    }
}
