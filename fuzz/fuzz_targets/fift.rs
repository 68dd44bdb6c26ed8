//! A byte that chooses the release, and then the text of an `asm` string.

#![no_main]

use func_compiler::{MemoryLoader, Release};
use func_fuzz::{compile, split_release};

/// Generated code of several kinds follows the string, since the string can change its meaning.
const REST: &[u8] = br#"
""";
global int g;
int f(int x) inline { return x + 1000; }
int h(int x) inline_ref { return x * g; }
int main(int x) { code(); if (x) { g = f(x); } else { x = h(x); } return x; }
"#;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Some((release, text)) = split_release(input) {
        // The first release has no triple quotes.
        let release = release.max(Release::V0_3_0);
        let source = [b"() code() impure asm \"\"\"\n", text, REST].concat();
        compile(&source, release, MemoryLoader::new());
    }
});
