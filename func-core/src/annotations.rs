//! What a generated module knows of its code beyond the code itself: names, a source map, and the
//! default build of optimised code.

/// The annotations of one module. Only dev and test builds have names and a map, unless the user says
/// otherwise.
#[derive(Clone, Copy, Debug, Default)]
pub struct Annotations {
    /// What the source calls things.
    pub names: Option<&'static Names>,
    /// The source map.
    pub map: Option<&'static EmbeddedMap>,
    /// How to compile the code again. `cargo func` finds this text in the built files.
    pub recipe: Option<&'static str>,
    /// For optimised code, the BOC of the official code that it must behave like.
    pub default_build: Option<&'static [u8]>,
    /// The optimiser's edition promises that the code costs no more gas than that.
    pub is_never_dearer: bool,
}

/// A contract's source map, in the form that func-bindgen writes.
#[derive(Debug)]
pub struct EmbeddedMap {
    /// The root of the crate, from which the map's paths start.
    pub folder: Option<&'static str>,
    /// The map's lists.
    pub numbers: &'static str,
    /// The names and paths in those lists.
    pub texts: &'static str,
    /// The contents of each file.
    pub sources: &'static [&'static str],
}

/// What a contract's source calls things, for the sandbox's traces.
#[derive(Debug)]
pub struct Names {
    /// The name of the generated module.
    pub contract: &'static str,
    /// The integer constants that fit in 32 bits, under their FunC names.
    pub constants: &'static [(&'static str, u32)],
    /// The constructors of its schema whose tags have 32 bits.
    pub ops: &'static [(&'static str, u32)],
    /// Its handlers of 32-bit ops, under the names of their inferred messages.
    pub handlers: &'static [(&'static str, u32)],
    /// The fields of its storage and of its messages.
    pub layouts: EmbeddedLayouts,
}

/// A contract's layouts, in the form that func-bindgen writes. `tlb::layouts` reads them.
#[derive(Debug)]
pub struct EmbeddedLayouts {
    /// TON's own types, which a schema can use.
    pub block: EmbeddedTypes,
    /// The types of its schema, and its storage.
    pub schema: EmbeddedTypes,
    /// The types of the bodies that its handlers read.
    pub handlers: EmbeddedTypes,
    /// Which of those are the storage and the messages.
    pub roots: &'static str,
}

/// The types of one module: a text of words, and the bytes of all tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EmbeddedTypes(pub &'static str, pub &'static [u8]);

/// The annotations with these fields.
#[cfg(feature = "annotations")]
#[doc(hidden)]
#[macro_export]
macro_rules! __annotations {
    ($($fields:tt)*) => { ::core::option::Option::Some(&const { $crate::annotations::Annotations { $($fields)* } }) };
}

/// Only the VM reads annotations, so a build without it does not hold them.
#[cfg(not(feature = "annotations"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __annotations {
    ($($fields:tt)*) => {
        ::core::option::Option::None
    };
}
