//! A bag of cells. What is read must survive being written in each form and read again.

#![no_main]

use func_compiler::{MemoryLoader, Release};
use func_fuzz::compile;

const SOURCE: &str = r#"
() code() impure asm """
  "input.boc" file>B B>boc
  dup boc>B B>boc 3 boc+>B B>boc hashB swap hashB B= not abort"the hash has changed"
""";
() main() { code(); }
"#;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let loader = MemoryLoader::new().with("input.boc", input);
    let compilation = compile(SOURCE.as_bytes(), Release::LATEST, loader);
    let first_read = SOURCE.find("B>boc").expect("the word is there");
    for error in compilation.diagnostics.iter().filter(|it| it.code.name() != "asm_limit") {
        let location = compilation.sources.locate(error.span.expect("a location"));
        assert_eq!(
            location.line as usize,
            SOURCE[..first_read].lines().count(),
            "{}",
            error.message
        );
    }
});
