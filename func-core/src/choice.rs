//! Lets generated code tell the standard `BTreeMap` from a user's type of that name. A macro cannot
//! see which is meant, so rustc decides. func-bindgen's `lookup` shows the code that uses this.

use std::{collections::BTreeMap, marker::PhantomData};

/// `Probe::<T>::IS_MAP` tells whether `T` is the standard map.
#[derive(Debug)]
pub struct Probe<T>(PhantomData<T>);

impl<K, V> Probe<BTreeMap<K, V>> {
    /// Where it applies, this constant hides that of [`OtherType`].
    pub const IS_MAP: bool = true;
}

/// The answer of a [`Probe`] for every other type.
pub trait OtherType {
    /// See [`Probe`].
    const IS_MAP: bool = false;
}

impl<T> OtherType for Probe<T> {}

/// Picks one of two types.
pub trait Choice<const FIRST: bool> {
    /// The one picked.
    type Type;
}

impl<A, B> Choice<true> for (A, B) {
    type Type = A;
}

impl<A, B> Choice<false> for (A, B) {
    type Type = B;
}
