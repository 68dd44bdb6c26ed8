//! Each limit on reading a program, from both sides.

use func_compiler::{Compiler, DiskLoader, Loader, MemoryLoader, Release, limits::*};
use std::{fs, path::Path};

fn codes_with(files: &[String], loader: &MemoryLoader) -> Vec<&'static str> {
    let mut compiler = Compiler::new();
    // Some of these programs call pure functions only to make types.
    compiler.lint(func_compiler::Lint::DiscardedResult, func_compiler::LintLevel::Allow);
    for file in files {
        compiler.file(file);
    }
    let compilation = compiler.version(Release::LATEST).generate_with(loader);
    for diagnostic in &compilation.diagnostics {
        let text = diagnostic.render(&compilation.sources);
        assert!(text.len() < 10_000, "a message of {} bytes", text.len());
    }
    compilation.diagnostics.iter().map(|it| it.code.name()).collect()
}

fn codes(source: String) -> Vec<&'static str> {
    codes_with(&["a.fc".into()], &MemoryLoader::new().with("a.fc", source))
}

#[track_caller]
fn assert_limit(limit: usize, code: &str, source: impl Fn(usize) -> String) {
    assert_eq!(codes(source(limit)), [""; 0]);
    assert_eq!(codes(source(limit + 1)), [code]);
}

fn comment(size: usize) -> String {
    ";".repeat(size)
}

#[test]
fn file_size() {
    assert_limit(FILE_SIZE, "source_too_large", comment);
}

#[test]
fn file_size_on_disk() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("large.fc");
    let file = fs::File::create(&path).unwrap();
    file.set_len(FILE_SIZE as u64).unwrap();
    assert_eq!(DiskLoader.read(&path).unwrap().len(), FILE_SIZE);
    file.set_len(FILE_SIZE as u64 + 1).unwrap();
    assert_eq!(DiskLoader.read(&path).unwrap_err().kind(), std::io::ErrorKind::FileTooLarge);
    fs::remove_file(path).unwrap();
}

#[test]
fn source_size() {
    let names = ["a.fc", "b.fc", "c.fc"].map(String::from);
    let loader = MemoryLoader::new()
        .with("a.fc", comment(FILE_SIZE))
        .with("b.fc", comment(SOURCE_SIZE - FILE_SIZE))
        .with("c.fc", " ");
    assert_eq!(codes_with(&names[..2], &loader), [""; 0]);
    assert_eq!(codes_with(&names, &loader), ["source_too_large"]);
}

#[test]
fn tokens() {
    // The function's frame has seven.
    assert_limit(TOKENS - 7, "source_too_large", |n| format!("() f() {{ {} }}", "; ".repeat(n)));
}

#[test]
fn include_depth() {
    let chain = |depth: usize| {
        let link = |loader: MemoryLoader, n| {
            loader.with(format!("{n}.fc"), format!("#include \"{}.fc\";", n + 1))
        };
        let loader = (0..depth).fold(MemoryLoader::new(), link).with(format!("{depth}.fc"), "");
        codes_with(&["0.fc".into()], &loader)
    };
    assert_eq!(chain(INCLUDE_DEPTH), [""; 0]);
    assert_eq!(chain(INCLUDE_DEPTH + 1), ["include_too_deep"]);
}

#[test]
fn comment_depth() {
    assert_limit(COMMENT_DEPTH, "nesting_too_deep", |n| "{- ".repeat(n) + &"-} ".repeat(n));
}

#[test]
fn nesting_in_a_body() {
    // The body itself is the first level.
    for [open, middle, close] in [
        ["(", "a", ")"],
        ["{ ", "a;", " }"],
        ["a = ", "1", ""],
        ["1 ? a : ", "a", ""],
        ["touch(", "a", ")"],
        ["[", "a", "]"],
        ["if 1 { ", "", " }"],
    ] {
        assert_limit(NESTING - 1, "nesting_too_deep", |n| {
            format!("() f(int a) {{ {}{middle}{}; }}", open.repeat(n), close.repeat(n))
        });
    }
    assert_limit(NESTING - 2, "nesting_too_deep", |n| {
        format!("() f() {{ if 0 {{ }} {}}}", "elseif 0 { } ".repeat(n))
    });
}

#[test]
fn nesting_in_a_header() {
    assert_limit(NESTING, "nesting_too_deep", |n| format!("global {}int g;", "int -> ".repeat(n)));
    assert_limit(NESTING, "nesting_too_deep", |n| {
        let variables: Vec<_> = (0..n).map(|n| format!("X{n}")).collect();
        format!("forall {} -> () f() {{ }}", variables.join(", "))
    });
}

#[test]
fn chains_do_not_nest() {
    for link in [" + a", ".touch()"] {
        let source = format!("int f(int a) {{ return a{}; }}", link.repeat(20 * NESTING));
        assert_eq!(codes(source), [""; 0]);
    }
}

#[test]
fn literal_length() {
    assert_limit(NUMBER_LENGTH, "literal_too_long", |n| format!("const a = {};", "0".repeat(n)));
    assert_limit(NUMBER_LENGTH, "literal_too_long", |n| format!("const a = 0x{};", "0".repeat(n)));
    assert_limit(STRING_LENGTH, "literal_too_long", |n| {
        format!("const a = \"{}\"c;", "a".repeat(n))
    });
}

#[test]
fn type_size() {
    // The brackets and the list of their elements are a part each.
    assert_limit(TYPE_SIZE - 2, "type_too_large", |n| {
        format!("() f([{}] t) {{ var u = t; }}", vec!["int"; n].join(", "))
    });
}

#[test]
fn types_that_double_are_stopped() {
    for pair in ["(t{}, t{})", "[t{}, t{}]"] {
        let step = |n: usize| format!("var t{} = {};", n + 1, pair.replace("{}", &n.to_string()));
        let source = format!("() f(() t0) {{ {} }}", (0..100).map(step).collect::<String>());
        assert_eq!(codes(source), ["type_too_large"]);
    }
}

#[test]
fn type_copies() {
    // Each call copies the variable, the elements, their list, the brackets and the function.
    const ELEMENTS: usize = 7996;
    assert_limit(TYPE_COPIES / (ELEMENTS + 4), "type_too_large", |calls| {
        let result = format!("[X{}]", ", int".repeat(ELEMENTS - 1));
        format!("forall X -> {result} g() asm \"NIL\"; () f() {{ {} }}", "g();".repeat(calls))
    });
}

#[test]
fn reported_errors() {
    let errors = |n| codes("; ".repeat(n));
    assert_eq!(errors(REPORTED_ERRORS), ["unexpected_token"; REPORTED_ERRORS]);
    assert_eq!(errors(REPORTED_ERRORS + 1)[REPORTED_ERRORS..], ["too_many_errors"]);
    assert_eq!(errors(1000 * REPORTED_ERRORS).len(), REPORTED_ERRORS + 1);
}
