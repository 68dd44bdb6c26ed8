//! Each interface has every option, documents it, and refuses it where it would do nothing.

use func_bindgen::{OPTIONS, macros, needs_func};
use func_build::{Build, Edition};

/// Gives the option to `build`, and spells it for a macro.
fn set(option: &str, build: &mut Build) -> String {
    let hash = "0".repeat(64);
    let (_, value) = match option {
        "version" => (build.version("0.4.4"), r#"= "0.4.4""#),
        "ignore_version_pragma" => (build.ignore_version_pragma(true), ""),
        "hash" => (build.hash(&hash), &*format!("= {hash:?}")),
        "stdlib" => (build.stdlib(true), ""),
        "include" => (build.include("contracts"), r#"= "contracts""#),
        "allow" => (build.allow("short_tag"), "(short_tag)"),
        "deny" => (build.deny("short_tag"), "(short_tag)"),
        "optimize" => (build.optimize(Edition::First), "= 1"),
        "standard_entry" => (build.standard_entry(true), ""),
        "tlb" => (build.tlb("contracts/data.tlb"), r#"= "contracts/data.tlb""#),
        "storage" => (
            build.storage("Data").tlb("contracts/data.tlb"),
            r#"= Data, tlb = "contracts/data.tlb""#,
        ),
        "omitted_tags" => (build.omitted_tags("crc32"), r#"= "crc32""#),
        "derive" => (build.derive("Hash"), "(Hash)"),
        "source_map" => (build.source_map(true), ""),
        "runtime" => (build.runtime("crate::runtime"), "= crate::runtime"),
        _ => panic!("`{option}` has no example"),
    };
    format!("{option} {value}")
}

#[test]
fn without_func_the_macros_and_a_build_script_refuse_the_same_options() {
    let out = tempfile::tempdir().unwrap();
    for option in OPTIONS {
        let mut build = Build::new();
        let written = set(option, build.signature("fn a()").out_dir(out.path()));
        let input = format!("#[func({written})] mod a {{ fn a(); }}");
        let expansion = macros::get_methods(input.parse().unwrap()).to_string();
        let outcome = build.try_compile_types("a");
        if needs_func(option) {
            let refusal = format!("`{option}` does nothing here");
            assert!(expansion.contains(&refusal), "{expansion}");
            assert!(outcome.unwrap_err().to_string().contains(&refusal), "{option}");
        } else {
            assert!(!expansion.contains("compile_error"), "{expansion}");
            outcome.unwrap();
        }
    }
}

#[test]
fn every_option_is_documented() {
    let pages =
        ["func-macros/src/lib.rs", "docs/macros.md", "docs/build-scripts.md", "docs/funcc.md"];
    for page in pages {
        let text = std::fs::read_to_string(format!("../../{page}")).unwrap();
        for option in OPTIONS {
            let is_shown =
                ["`", " =", "("].iter().any(|it| text.contains(&format!("`{option}{it}")));
            assert!(is_shown, "{page} lacks `{option}`");
        }
    }
}
