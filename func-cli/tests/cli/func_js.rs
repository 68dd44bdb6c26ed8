//! The command line of func-js.

use crate::{BOC_BASE64, Folder, PROGRAM};
use base64::{Engine, prelude::BASE64_STANDARD};
use std::fs;

/// What func-js 0.11 writes for `--cwd sub a.fc --artifact`.
const ARTIFACT: &str = include_str!("artifact.json");

#[test]
fn the_files_equal_those_of_func_js() {
    let folder = Folder::with(PROGRAM);
    folder.stdout("--cwd sub a.fc --boc o.boc --boc-base64 o.b64 --fift o.fif --artifact=o.json");
    assert_eq!(folder.read("o.json"), ARTIFACT);
    assert_eq!(folder.read("o.b64"), BOC_BASE64);
    assert_eq!(BASE64_STANDARD.encode(fs::read(folder.path("o.boc")).unwrap()), BOC_BASE64);
    let artifact: serde_json::Value = serde_json::from_str(ARTIFACT).unwrap();
    assert_eq!(folder.read("o.fif"), artifact["fiftCode"]);
}

#[test]
fn an_artifact_holds_any_text_under_a_normalised_name() {
    let source = "int main() { return 1; } ;; \"\\\t\u{1}\u{8}\u{c}\u{7f}é\u{2028}𝔣\n";
    let folder = Folder::with(&[("a.fc", source), ("sub/b.fc", "#include \"../a.fc\";")]);
    let artifact: serde_json::Value = folder.stdout("./sub/b.fc --artifact -").parse().unwrap();
    assert_eq!(artifact["sources"][0]["content"], source);
    assert_eq!(artifact["sources"][0]["filename"], "a.fc");
}

#[test]
fn a_required_version_is_used() {
    let folder = Folder::with(PROGRAM);
    let artifact = folder.stdout("--require-version 0.4.4 sub/a.fc --artifact -");
    assert!(artifact.contains(r#""version":"0.4.4""#));
    folder.stdout("--require-version 0.4.6 --func-version 0.4.6-2024 sub/a.fc");
    folder.assert_fails("--require-version 0.4.4 --func-version 0.4.5 sub/a.fc", 2, "different");
}

#[test]
fn the_version_is_printed() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.stdout("-v"), "func v0.4.6\n");
    assert_eq!(folder.stdout("--version"), "func v0.4.6\n");
}

/// func-js decodes as a browser does: one U+FFFD for a sequence that is cut short.
#[test]
fn an_artifact_replaces_bytes_that_are_not_utf8() {
    let folder = Folder::with(&[]);
    fs::write(folder.path("a.fc"), b"() main() { } ;; \xe9\xe8 x \xf0\x9f\x98 \xc3\xa9\xff")
        .unwrap();
    let artifact: serde_json::Value = folder.stdout("a.fc --artifact -").parse().unwrap();
    assert_eq!(
        artifact["sources"][0]["content"],
        "() main() { } ;; \u{fffd}\u{fffd} x \u{fffd} é\u{fffd}"
    );
}

#[test]
#[cfg(unix)]
fn an_absolute_path_starts_from_the_working_folder() {
    let folder = Folder::with(PROGRAM);
    let artifact = folder.stdout("--cwd=. /sub/a.fc --artifact -");
    assert_eq!(
        artifact,
        ARTIFACT
            .replace("l.fc", "/sub/l.fc")
            .replace("a.fc", "/sub/a.fc")
            .replace("\"/sub/l.fc\\\";", "\"l.fc\\\";")
    );
    folder.assert_fails("--cwd=. /sub/a.fc --boc sub/l.fc", 2, "one of the sources");
    folder.assert_fails("/sub/a.fc", 1, "no such file");
    let outside = format!("--cwd sub {} --boc-base64 -", folder.path("sub/a.fc").display());
    assert_eq!(folder.stdout(&outside), BOC_BASE64);
}
