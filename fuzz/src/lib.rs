//! What the fuzz targets share.

pub mod cells;

use func_compiler::{Compilation, Compiler, MemoryLoader, Release};

/// Splits an input into the release that its first byte chooses, and the rest.
pub fn split_release(input: &[u8]) -> Option<(Release, &[u8])> {
    let (choice, rest) = input.split_first()?;
    Some((Release::ALL[usize::from(*choice) % Release::ALL.len()], rest))
}

/// Compiles `source` beside the files of `loader`, and checks what holds for any input.
pub fn compile(source: &[u8], release: Release, loader: MemoryLoader) -> Compilation {
    let loader = loader.with("input.fc", source);
    let compilation = Compiler::new().file("input.fc").version(release).compile_with(&loader);
    for diagnostic in &compilation.diagnostics {
        let text = diagnostic.render(&compilation.sources);
        assert!(diagnostic.span.is_some() || source.is_empty(), "no location:\n{text}");
    }
    let has_error = compilation.diagnostics.iter().any(|diagnostic| diagnostic.is_error());
    assert_eq!(has_error, compilation.contract.is_none());
    compilation
}
