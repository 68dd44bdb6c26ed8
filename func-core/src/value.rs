//! TVM's values.

use crate::{BigInt, Builder, Cell, Slice};
use std::{fmt, mem, ops::Deref, sync::Arc};

/// The most entries in a TVM tuple.
pub(crate) const MAX_TUPLE_LEN: usize = 255;

/// Any value on TVM's stack.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// Null, which is also the empty dictionary and the empty list.
    #[default]
    Null,
    /// An integer. TVM's range is -2^256 to 2^256 - 1.
    Int(BigInt),
    /// The integer that quiet arithmetic gives on overflow.
    NaN,
    /// A cell.
    Cell(Cell),
    /// A slice.
    Slice(Slice),
    /// A builder.
    Builder(Box<Builder>),
    /// A continuation.
    Cont(Continuation),
    /// A tuple.
    Tuple(Tuple),
}

impl Value {
    /// The Lisp-style list of these items: nested pairs that end in null.
    pub fn list(items: Vec<Self>) -> Self {
        items.into_iter().rfold(Self::Null, |tail, head| vec![head, tail].into())
    }

    /// The items, if this is a Lisp-style list.
    pub fn as_list(&self) -> Option<Vec<&Self>> {
        let (mut items, mut rest) = (Vec::new(), self);
        loop {
            match rest {
                Self::Null => return Some(items),
                Self::Tuple(pair) if pair.len() == 2 => {
                    items.push(&pair[0]);
                    rest = &pair[1];
                }
                _ => return None,
            }
        }
    }
}

/// Whether TVM can hold an integer.
pub fn fits_tvm(int: &BigInt) -> bool {
    int.bits() <= 256 || (int.bits() == 257 && *int == BigInt::from(-1) << 256)
}

/// Reads a decimal or `0x` integer, which may have a minus sign.
pub fn parse_int(text: &str) -> Option<BigInt> {
    /// More than any integer in a cell has. Parsing takes quadratic time.
    const MAX_DIGITS: usize = 400;

    let (sign, magnitude) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let (radix, digits) = magnitude.strip_prefix("0x").map_or((10, magnitude), |hex| (16, hex));
    let plain = digits.len() <= MAX_DIGITS && digits.chars().all(|digit| digit.is_digit(radix));
    Some(plain.then(|| BigInt::parse_bytes(digits.as_bytes(), radix))?? * sign)
}

macro_rules! value_from {
    ($($variant:ident($($source:ty),*);)*) => {$($(
        impl From<$source> for Value {
            fn from(source: $source) -> Self {
                Self::$variant(source.into())
            }
        }
    )*)*};
}

value_from! {
    Int(BigInt, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
    Cell(Cell);
    Slice(Slice, crate::Address);
    Builder(Builder);
    Cont(Continuation);
    Tuple(Tuple, Vec<Value>);
}

/// A continuation. It can be passed back to a get-method, but not looked into.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Continuation(
    /// The serialised `VmCont`.
    pub(crate) Slice,
);

/// The entries of a TVM tuple. Cloning is cheap, and no depth of nesting overflows the stack.
#[derive(Clone, Default)]
pub struct Tuple(Arc<Vec<Value>>);

impl Tuple {
    /// The entries.
    pub fn into_vec(mut self) -> Vec<Value> {
        mem::take(Arc::make_mut(&mut self.0))
    }

    /// Takes the entries out, unless a clone still needs them.
    fn take_unshared(&mut self) -> Vec<Value> {
        Arc::get_mut(&mut self.0).map(mem::take).unwrap_or_default()
    }
}

impl Deref for Tuple {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl From<Vec<Value>> for Tuple {
    fn from(entries: Vec<Value>) -> Self {
        Self(Arc::new(entries))
    }
}

impl FromIterator<Value> for Tuple {
    fn from_iter<I: IntoIterator<Item = Value>>(entries: I) -> Self {
        Vec::from_iter(entries).into()
    }
}

impl Drop for Tuple {
    fn drop(&mut self) {
        let mut doomed = self.take_unshared();
        while let Some(value) = doomed.pop() {
            if let Value::Tuple(mut tuple) = value {
                doomed.append(&mut tuple.take_unshared());
            }
        }
    }
}

impl PartialEq for Tuple {
    fn eq(&self, other: &Self) -> bool {
        let mut pending = vec![(self, other)];
        while let Some((left, right)) = pending.pop() {
            if left.len() != right.len() {
                return false;
            }
            for pair in left.iter().zip(right.iter()) {
                match pair {
                    (Value::Tuple(left), Value::Tuple(right)) => pending.push((left, right)),
                    (left, right) if left != right => return false,
                    _ => {}
                }
            }
        }
        true
    }
}

impl Eq for Tuple {}

impl fmt::Debug for Tuple {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut open = vec![self.iter().enumerate()];
        f.write_str("[")?;
        while let Some(entries) = open.last_mut() {
            let Some((index, entry)) = entries.next() else {
                open.pop();
                f.write_str("]")?;
                continue;
            };
            if index > 0 {
                f.write_str(", ")?;
            }
            if let Value::Tuple(inner) = entry {
                open.push(inner.iter().enumerate());
                f.write_str("[")?;
            } else {
                write!(f, "{entry:?}")?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_lists_compare_print_and_drop() {
        let list = |last: i32| Value::list((0..100_000).chain([last]).map(Value::from).collect());
        assert_eq!(list(1), list(1).clone());
        assert_ne!(list(1), list(2));
        assert!(format!("{:?}", list(1)).starts_with("Tuple([Int(0), [Int(1), [Int(2), "));
    }

    #[test]
    fn integers_have_257_bits() {
        let limit = BigInt::from(1) << 256;
        assert!(fits_tvm(&(&limit - 1)) && fits_tvm(&-&limit));
        assert!(!fits_tvm(&limit) && !fits_tvm(&(-&limit - 1)));
    }
}
