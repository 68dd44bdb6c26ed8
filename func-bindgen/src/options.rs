//! The options that the macros and `func-build` share, and where each has an effect.

use func_compiler::Lint;

/// The name of every option, as in `#[func(..)]`. `Build` has a method for each.
pub const OPTIONS: [&str; 15] = [
    "version",
    "ignore_version_pragma",
    "hash",
    "stdlib",
    "include",
    "allow",
    "deny",
    "optimize",
    "standard_entry",
    "tlb",
    "storage",
    "omitted_tags",
    "derive",
    "source_map",
    "runtime",
];

/// Whether an option, or a lint in `allow` or `deny`, does nothing unless FunC is compiled.
pub fn needs_func(name: &str) -> bool {
    let is_for_types = matches!(
        name,
        "allow" | "deny" | "tlb" | "storage" | "omitted_tags" | "derive" | "runtime"
    );
    OPTIONS.contains(&name) && !is_for_types || name.parse::<Lint>().is_ok()
}
