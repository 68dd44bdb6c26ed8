//! `--fix`.

use crate::Folder;
use std::fs;

const DROPPED: &str =
    "() check(int x) { throw_if(7, x); }\n() main(int x) { check(x); check(x); }\n";

#[test]
fn certain_fixes_are_made_in_every_file_until_none_is_left() {
    let folder = Folder::with(&[
        (
            "a.fc",
            "\u{feff}#include \"b.fc\";\r\n// é\r\nint main(int x) {\r\n  return x+1 – g()\r\n}\r\n",
        ),
        ("b.fc", "int g() { if (1) { return 1; } else if (2) { return 2; } return 3; }"),
    ]);
    let outcome = folder.run("--fix a.fc");
    assert_eq!((outcome.status, outcome.stdout.as_str()), (0, ""), "{}", outcome.stderr);
    let fixed =
        "\u{feff}#include \"b.fc\";\r\n;; é\r\nint main(int x) {\r\n  return x + 1 - g();\r\n}\r\n";
    assert_eq!(folder.read("a.fc"), fixed);
    assert!(folder.read("b.fc").contains("} elseif (2)"));
    let hash = folder.run("--hash a.fc").stdout;
    let report = "fixed 4 places in `a.fc`\nfixed 1 place in `b.fc`\nthe program now compiles, to the code hash";
    assert!(outcome.stderr.starts_with(&format!("{report} {hash}")), "{}", outcome.stderr);
    assert!(folder.run("--fix a.fc").stderr.starts_with("nothing was fixed"));
}

#[test]
fn a_guess_is_not_made() {
    let folder = Folder::with(&[("a.fc", "int main(int amount) {\n  return amuont; // sum\n}")]);
    folder.assert_fails("--fix a.fc", 1, "the program still has errors");
    assert_eq!(folder.read("a.fc"), "int main(int amount) {\n  return amuont; ;; sum\n}");
}

#[test]
fn a_changed_hash_is_reported_and_a_pinned_one_is_kept() {
    let folder = Folder::with(&[("a.fc", DROPPED)]);
    let old = folder.run("--hash a.fc").stdout.trim().to_owned();
    let pinned = folder.run(&format!("--fix --expect-hash {old} a.fc"));
    assert!(pinned.status == 0 && pinned.stderr.contains("left out"), "{}", pinned.stderr);
    assert_eq!(folder.read("a.fc"), DROPPED);

    let outcome = folder.run("--fix --hash a.fc");
    assert_eq!(folder.read("a.fc"), DROPPED.replacen(" {", " impure {", 1));
    let change = format!("has changed, and the address with it: {old} is now {}", outcome.stdout);
    assert!(outcome.stderr.ends_with(&change), "{}", outcome.stderr);
}

#[test]
fn a_file_in_another_encoding_is_left_alone() {
    let folder = Folder::with(&[]);
    let source = "int main(int x) { return x+1; } ;; ";
    let utf16: Vec<_> = source.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [[source.as_bytes(), b"\xe9"].concat(), utf16] {
        fs::write(folder.path("a.fc"), &bytes).unwrap();
        folder.assert_fails("--fix a.fc", 1, "left as it is");
        assert_eq!(fs::read(folder.path("a.fc")).unwrap(), bytes);
    }
}
