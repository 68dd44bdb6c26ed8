//! TL-B text. It is checked by itself, and each of its types as the storage of a contract.

#![no_main]

use func_compiler::{Compilation, Compiler, Origin};
use std::sync::LazyLock;

const CONTRACT: &str = include_str!("../../tests/schemas/contracts/vault.fc");

static COMPILED: LazyLock<Compilation> =
    LazyLock::new(|| Compiler::new().text("vault.fc", CONTRACT).compile());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let contract = COMPILED.contract.as_ref().expect("the contract is valid").interface();
    let mut sources = COMPILED.sources.clone();
    let file = sources.add_foreign("input.tlb".into(), text.into(), Origin::File);
    let diagnostics = match func_tlb::read(&sources, &[file], Some(contract), None) {
        Ok(schema) => {
            let types = 0..schema.types.len();
            let mismatches =
                types.filter_map(|it| func_tlb::check_storage(&schema, it, contract).diagnostic());
            let skipped = schema.skipped.iter().map(|it| it.warning.clone());
            let tags = func_tlb::check_tags(&schema, None, Some(contract));
            skipped.chain(mismatches).chain(tags).collect()
        }
        Err(errors) => errors,
    };
    // Rendering is slow, and the first few show as much as all.
    for diagnostic in diagnostics.iter().take(2) {
        let text = diagnostic.render(&sources);
        assert!(diagnostic.span.is_some(), "no location:\n{text}");
    }
});
