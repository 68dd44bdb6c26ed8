//! Our own options, and wrong calls.

use crate::{BOC_BASE64, Folder, HASH, PROGRAM};
use serde_json::{Value, json};

const WARNED: &str = "int main(int a, int b, int c) {\n  return a & b + c;\n}\n";

#[test]
fn json_describes_an_accepted_program() {
    let report: Value = Folder::with(PROGRAM).stdout("--json --hash sub/a.fc").parse().unwrap();
    assert_eq!((&report["hash"], &report["boc"]), (&json!(HASH), &json!(BOC_BASE64)));
    assert_eq!((&report["release"], &report["diagnostics"]), (&json!("0.4.6"), &json!([])));
    assert!(report["fift"].as_str().unwrap().ends_with("}END>c\n"));
}

#[test]
fn json_locates_diagnostics() {
    let folder = Folder::with(&[("é.fc", "int main() {\n {- é -} return x; }"), ("w.fc", WARNED)]);
    let outcome = folder.run("--json é.fc");
    assert_eq!((outcome.status, outcome.stderr.as_str()), (1, ""));
    let report: Value = outcome.stdout.parse().unwrap();
    let error = &report["diagnostics"][0];
    let fields = ["severity", "file", "line", "column"].map(|field| error[field].clone());
    assert_eq!(fields, [json!("error"), json!("é.fc"), json!(2), json!(17)]);
    assert_eq!(error["rendered"].as_str().unwrap().trim(), folder.run("é.fc").stderr.trim());
    assert!(error["message"].as_str().unwrap().contains("`x`") && report.get("hash").is_none());

    let report: Value = folder.stdout("--json w.fc").parse().unwrap();
    let warning = &report["diagnostics"][0];
    assert_eq!((&warning["severity"], &warning["code"]), (&json!("warning"), &json!("precedence")));

    let report: Value = folder.run("--json absent.fc").stdout.parse().unwrap();
    assert_eq!(report["diagnostics"][0].get("line"), Some(&Value::Null));
}

#[test]
fn lints_have_levels() {
    let folder = Folder::with(&[("w.fc", WARNED)]);
    let outcome = folder.run("--hash w.fc");
    assert!(outcome.status == 0 && outcome.stderr.starts_with("warning[precedence]"));
    assert_eq!(folder.stdout("--hash --allow dropped_call,precedence w.fc"), outcome.stdout);
    folder.assert_fails("--hash --deny precedence w.fc", 1, "error[precedence]");
    folder.assert_fails("--deny precedence w.fc", 1, "error[precedence]");
}

#[test]
fn pragmas_choose_the_release() {
    let folder = Folder::with(&[("a.fc", "#pragma version =0.4.4;\n() main() { }")]);
    assert!(folder.run("--hash a.fc").stderr.contains("using FunC 0.4.4"));
    assert!(folder.stdout("--json a.fc").contains(r#""release":"0.4.4""#));
    folder.assert_fails("--func-version 0.4.6 a.fc", 1, "0.4.4");
    folder.stdout("--func-version 0.4.6 --ignore-version-pragma a.fc");
}

#[test]
fn a_hash_can_be_pinned() {
    let folder = Folder::with(PROGRAM);
    assert_eq!(
        folder.stdout(&format!("--hash --expect-hash {HASH} sub/a.fc")),
        format!("{HASH}\n")
    );
    folder.assert_fails(&format!("--expect-hash {} sub/a.fc", "0".repeat(64)), 1, HASH);
}

#[test]
fn libraries_are_found_only_when_asked_for() {
    let folder = Folder::with(PROGRAM);
    folder.write("now.fc", "int main() { return now(); }");
    folder.write("a.fc", PROGRAM[1].1);
    folder.assert_fails("now.fc", 1, "stdlib");
    assert!(folder.stdout("--stdlib now.fc").contains("NOW"));
    folder.assert_fails("a.fc", 1, "l.fc");
    assert_eq!(folder.stdout("--hash --include other --include sub a.fc").trim(), HASH);
}

#[test]
fn wrong_calls_are_explained() {
    let folder = Folder::with(PROGRAM);
    for (arguments, words) in [
        ("", "no source files"),
        ("--frobnicate sub/a.fc", "--frobnicate"),
        ("sub/a.fc --boc", "--boc"),
        ("--json=yes sub/a.fc", "--json"),
        ("--func-version 0.9.9 sub/a.fc", "0.4.6-2024"),
        ("--expect-hash abc sub/a.fc", "64 hexadecimal digits"),
        ("--allow everything sub/a.fc", "dropped_call"),
        ("-i 99999999999999 sub/a.fc", "at most 1000"),
        ("--optimize sub/a.fc", "use `--optimize=2` for a new contract"),
        ("--optimize= sub/a.fc", "needs an edition"),
        ("--optimize 1 sub/a.fc", "needs an edition"),
        ("--optimize=1 --optimize --json sub/a.fc", "needs an edition"),
        ("--optimize=true sub/a.fc", "no edition `true`"),
        ("--optimize=0 sub/a.fc", "no edition `0`"),
        ("--standard-entry sub/a.fc", "an option of the optimiser"),
        ("--cwd nowhere a.fc", "nowhere"),
        ("--hash --fift - sub/a.fc", "standard output"),
        ("--boc x --fift ./x sub/a.fc", "two outputs"),
    ] {
        folder.assert_fails(arguments, 2, words);
    }
}

#[test]
fn the_operations_are_printed() {
    let source = "global int g;
        int f(int x) {
          if (x) { g = x; } else { [x] = [2 + 3]; }
          repeat (x) { int x = g; do { x -= 1; } until (x); }
          while (x) { try { x = f(x); } catch (_, e) { throw(e); } }
          return x;
        }";
    let folder = Folder::with(&[("a.fc", source)]);
    assert_eq!(folder.stdout("--emit ir a.fc"), include_str!("operations.txt"));
    folder.assert_fails("--emit mir a.fc", 2, "checked or ir");
    folder.assert_fails("--emit ir --hash a.fc", 2, "no other output");
}
