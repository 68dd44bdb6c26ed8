//! Files as editors save them, and the ways to reach them.

use func_compiler::{
    Assembly, Compilation, Compiler, DiskLoader, FiftStyle, MemoryLoader, Origin, Release,
    RenderOptions, SourceFile,
};
use std::{fs, path::Path};

const CLEAN: &str = "{- café -}\nint f() asm \"\"\"\nNOW\nINC\n\"\"\"; ;; café\n\
                     _ main() { return (f(), \"\"\"a\nb\"\"\"); }\n";

fn generate(loader: &MemoryLoader) -> Compilation<Assembly> {
    Compiler::new().file("src/a.fc").include("lib").generate_with(loader)
}

fn fift(source: impl Into<Vec<u8>>) -> String {
    let compilation = generate(&MemoryLoader::new().with("src/a.fc", source));
    assert_eq!(compilation.diagnostics, []);
    compilation.contract.unwrap().fift(&FiftStyle::default())
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|it| it as u8).collect()
}

#[test]
fn the_encoding_does_not_change_the_code() {
    let clean = fift(CLEAN);
    let crlf = CLEAN.replace('\n', "\r\n");
    for text in [CLEAN, CLEAN.trim_end(), &crlf, &format!("\u{feff}{crlf}")] {
        assert_eq!(fift(text), clean);
    }
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_eq!(fift(utf16(&format!("\u{feff}{crlf}"), order)), clean);
    }
    assert_eq!(fift(latin1(CLEAN)), clean);
}

#[test]
fn utf_16_without_a_mark_is_named_as_the_cause() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        let compilation = generate(&MemoryLoader::new().with("src/a.fc", utf16(CLEAN, order)));
        let message = &compilation.diagnostics[0].message;
        assert!(
            message.contains("a.fc`: it seems to be UTF-16 without a byte-order mark"),
            "{message}"
        );
    }
}

#[test]
fn lines_that_end_in_a_cr_alone_are_named_as_the_cause() {
    let compilation = Compiler::new().text("a.fc", ";; wallet\r() main() { }\r").compile();
    let text = compilation.diagnostics[0].render(&compilation.sources);
    assert!(text.contains("`a.fc` is one line, as a CR alone"), "{text}");
}

#[test]
fn legacy_bytes_are_refused_only_where_they_count() {
    let codes = |source| {
        let compilation = generate(&MemoryLoader::new().with("src/a.fc", latin1(source)));
        compilation.diagnostics.iter().map(|it| it.code.name()).collect::<Vec<_>>()
    };
    assert_eq!(codes("const a = \"é\"c;"), ["string_encoding"]);
    assert_eq!(codes("int é() method_id { return 1; }"), ["string_encoding"]);
    assert_eq!(codes("int f() asm \"NOW // é\";"), [""; 0]);
    assert_eq!(codes("int f(int é, int è) { return é; }"), [""; 0]);
}

#[test]
fn text_keeps_its_offsets() {
    let text = "\u{feff};; é\r\nint f() { return nope; }\r\n";
    let compilation = Compiler::new().text("a.fc", text).compile();
    let at = compilation.sources.locate(compilation.diagnostics[0].span.unwrap());
    assert_eq!((&text[at.range], at.line, at.file.origin()), ("nope", 2, Origin::Text));
}

#[test]
fn includes_are_found_however_they_are_written() {
    let includes = ["мои файлы\\b.fc", "./x/../мои файлы/b.fc", "c.fc", "../src/a.fc"];
    let source: String = includes.iter().map(|it| format!("#include \"{it}\";\n")).collect();
    let loader = MemoryLoader::new()
        .with("src/a.fc", source + "int f() { return b() + c(); }")
        .with("src/мои файлы/b.fc", "int b() { return 1; }")
        .with("lib/c.fc", "int c() { return 2; }");
    let compilation = generate(&loader);
    assert_eq!(compilation.diagnostics, []);
    assert_eq!(compilation.sources.files().len(), 3);
}

#[test]
fn the_bundled_library_is_a_last_resort_and_is_read_once() {
    let origins = |loader: &MemoryLoader, stdlib| {
        let compilation = Compiler::new().file("a.fc").stdlib(stdlib).generate_with(loader);
        assert_eq!(compilation.diagnostics, []);
        compilation.sources.files().iter().map(SourceFile::origin).collect::<Vec<_>>()
    };
    let loader = MemoryLoader::new().with("a.fc", "#include \"stdlib.fc\"; ".repeat(2));
    assert_eq!(origins(&loader, false), [Origin::File, Origin::Bundled]);
    assert_eq!(origins(&loader, true), [Origin::Bundled, Origin::File]);
    assert_eq!(origins(&loader.with("stdlib.fc", ""), false), [Origin::File; 2]);
}

#[test]
fn only_regular_files_are_read() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("folder.fc");
    fs::create_dir_all(&folder).unwrap();
    let compilation = Compiler::new().file(folder).generate_with(&DiskLoader);
    assert!(compilation.diagnostics[0].message.ends_with("it is not a regular file"));
}

#[test]
fn a_failed_pragma_names_the_releases_that_would_do() {
    let mut compiler = Compiler::new();
    compiler.text("a.fc", "#pragma version >0.4.0; #pragma version <0.4.3;");
    assert_eq!(compiler.generate_with(&DiskLoader).release, Release::V0_4_2);
    let compilation = compiler.version(Release::LATEST).generate_with(&DiskLoader);
    assert_eq!(compilation.diagnostics[0].notes, ["the version pragmas allow 0.4.1, 0.4.2"]);
    assert_eq!(compiler.ignore_version_pragma(true).generate_with(&DiskLoader).diagnostics, []);
}

#[test]
fn rendering_has_styles() {
    let compilation = Compiler::new().text("a.fc", "int f() { return nope; }").compile();
    let render = |options| compilation.diagnostics[0].render_with(&compilation.sources, options);
    let name = |_: &SourceFile| "elsewhere.rs".to_owned();
    let bare = render(RenderOptions::new().bare_message(true).file_name(&name));
    assert!(bare.starts_with("`nope` is not defined\n --> elsewhere.rs:1:18\n"), "{bare}");
    assert!(render(RenderOptions::new().colour(true)).contains('\u{1b}'));
}

#[test]
fn hostile_lines_render_short_and_printable() {
    let padding = "{- \u{1b}[2J \u{9b} é -} ".repeat(10_000);
    let compilation = Compiler::new().text("a.fc", format!("{padding}; {padding}")).compile();
    let text = compilation.diagnostics[0].render(&compilation.sources);
    assert!(text.contains(&format!("a.fc:1:{}\n", padding.chars().count() + 1)), "{text}");
    assert!(text.len() < 1000 && !text.contains(['\u{1b}', '\u{9b}']), "{text}");
}
