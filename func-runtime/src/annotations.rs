//! What a generated module knows of its code beyond the code itself: names, a source map, and the
//! default build of optimised code.
//!
//! None of this can be a field of [`Code`]. Two modules with the same code have equal `CODE`s, and
//! `CODE` can be a pattern, which compares every field. So a module keeps its BOC in a `static`, and
//! registers its annotations under that static's address:
//!
//! ```text
//! static __BOC: [u8; 25] = *b"..";
//! pub const CODE: Code = Code::__new(&__BOC, CODE_HASH);
//! annotate! { code: CODE, names: Some(..), map: Some(..), default_build: None }
//! ```

use crate::{Boc, Cell, Code};
use std::{
    collections::HashMap,
    sync::{LazyLock, Mutex, PoisonError},
};

/// The annotations of one module.
#[derive(Debug)]
pub struct Annotations {
    /// The module's `CODE`.
    pub code: Code,
    /// Only dev and test builds have names, unless the user says otherwise.
    pub names: Option<&'static Names>,
    /// The same builds have a map.
    pub map: Option<&'static EmbeddedMap>,
    /// For optimised code, the BOC of the official code that it must behave like.
    pub default_build: Option<&'static [u8]>,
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
    pub sources: &'static [&'static [u8]],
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
}

/// The linker gathers the annotations of all generated modules in one list.
#[cfg(any(
    windows,
    target_vendor = "apple",
    target_os = "linux",
    target_os = "android",
    target_os = "freebsd"
))]
pub(crate) mod linked {
    /// The list. Its name becomes that of a section, which no other crate may use.
    #[linkme::distributed_slice]
    pub static FUNC_ANNOTATIONS: [super::Annotations];

    /// Adds a module's annotations to the list.
    #[doc(hidden)]
    #[macro_export]
    macro_rules! __annotate {
        ($($fields:tt)*) => {
            #[$crate::__private::linkme::distributed_slice($crate::__private::FUNC_ANNOTATIONS)]
            #[linkme(crate = $crate::__private::linkme)]
            static __ANNOTATIONS: $crate::__private::Annotations =
                $crate::__private::Annotations { $($fields)* };
        };
    }
}

/// Other linkers may not be able to, WebAssembly's for one. Code still runs there, without its source.
#[cfg(not(any(
    windows,
    target_vendor = "apple",
    target_os = "linux",
    target_os = "android",
    target_os = "freebsd"
)))]
pub(crate) mod linked {
    /// An empty list.
    pub static FUNC_ANNOTATIONS: [super::Annotations; 0] = [];

    /// Drops a module's annotations.
    #[doc(hidden)]
    #[macro_export]
    macro_rules! __annotate {
        ($($fields:tt)*) => {};
    }
}

static BY_ADDRESS: LazyLock<Mutex<HashMap<usize, &'static Annotations>>> = LazyLock::new(|| {
    Mutex::new(linked::FUNC_ANNOTATIONS.iter().map(|it| (address_of(&it.code), it)).collect())
});

fn address_of(code: &Code) -> usize {
    code.boc().as_ptr().addr()
}

impl Annotations {
    /// Those of the module that this `CODE` comes from.
    pub fn of(code: &Code) -> Option<&'static Self> {
        BY_ADDRESS.lock().unwrap_or_else(PoisonError::into_inner).get(&address_of(code)).copied()
    }

    /// Annotates code that was compiled while the program runs.
    pub fn register(&'static self) {
        let mut by_address = BY_ADDRESS.lock().unwrap_or_else(PoisonError::into_inner);
        by_address.insert(address_of(&self.code), self);
    }

    /// The code cell of [`default_build`](Self::default_build).
    pub fn default_cell(&self) -> Option<Cell> {
        let decode = |boc| Boc::decode(boc).expect("the compiler writes valid bags of cells");
        self.default_build.map(decode)
    }
}
