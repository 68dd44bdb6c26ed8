//! Generated files, here so that every lint sees them, and the manual's examples as doctests.

func_runtime::include_built!("odd-getters");

#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../../docs/build-scripts.md")]
    struct BuildScripts;
    #[doc = include_str!("../../../docs/get-methods.md")]
    struct GetMethods;
    #[doc = include_str!("../../../docs/macros.md")]
    struct Macros;
    #[doc = include_str!("../../../docs/toncenter.md")]
    struct Toncenter;
    #[doc = include_str!("../../../docs/values.md")]
    struct Values;
    #[doc = include_str!("../../../README.md")]
    struct Readme;
}
