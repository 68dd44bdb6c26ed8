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
    let utf16: Vec<_> =
        format!("\u{feff}{source}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [[source.as_bytes(), b"\xe9"].concat(), utf16] {
        fs::write(folder.path("a.fc"), &bytes).unwrap();
        folder.assert_fails("--fix a.fc", 1, "left as it is");
        assert_eq!(fs::read(folder.path("a.fc")).unwrap(), bytes);
    }
}

/// What `--fix` makes of a source.
fn fixed(source: &str) -> String {
    let folder = Folder::with(&[("a.fc", source)]);
    folder.run("--fix a.fc");
    folder.read("a.fc")
}

/// A program with these statements in a function that has the variables `a`, `max` and `fee`.
fn with_statements(statements: &str) -> String {
    format!(
        "() save(int x) impure {{ throw_if(40, x); }}\nint twice(int x) {{ return x * 2; }}\n\
         int sum(int x, int y) {{ return x + y; }}\n\
         _ main(int a, int max, int fee) {{\n  {statements}\n}}\n"
    )
}

#[test]
fn statements_with_another_likely_reading_are_left_alone() {
    let sources = [
        // Code would become a comment.
        "a = a * fee // 10000;\n  return a;",
        "a = a//fee;\n  return a;",
        "a = 1;; a = 2;\n  return a;",
        "a //= 2;\n  return a;",
        "a = a // fee\n  return a;",
        "a = a\n    // 2\n  ;\n  return a;",
        "return sum(a // 2\n  , 1);",
        "a = a # 2\n  ;\n  return a;",
        "// note\r  a = 1;\n  return a;",
        "a = 1;\u{37e} a = 2;\n  return a;",
        // A value would go unused, or a statement be cut off.
        "a = max\n    fee;\n  return a;",
        "a = max\n    twice(fee);\n  return a;",
        "a = max\n    (fee + 1);\n  return a;",
        "a = max\n    later(fee);\n  return a;\n}\nint later(int x) {\n  return x;",
        "a = max\n    fee + amuont;\n  return a;",
        "return max\n    twice(fee);",
        "return;\n  a;",
        "a + 1",
        "twice(a)",
        "a-1;\n  return a;",
        "a === 1;\n  return a;",
        "~twice(a);\n  return a;",
        "; a = 5\n  return a;",
        // A name would be cut in two.
        "int max-fees = 5;\n  return a + max-fee;",
        "int max_fee = 5;\n  return a+max-fee;",
        "int max-fees = 5;\n  return max–fee;",
        "int max-fee = 5;\n  return max\u{200b}-fee;",
        "int gas-limit = 5;\n  return max-fee;",
        "max-fee = 5;\n  return max-fee;",
        "let max-fee = 5;\n  return max-fee;",
        "uint64 max-fee = 5;\n  return max-fee;",
        // The operators would not group as in C.
        "return a+fee&255;",
        "return a + fee&255;",
        "a = a|fee+1;\n  return a+fee & 255;",
        // Another operator may be meant.
        "return 10^9;",
        "return 10ˆ9;",
        "return 1·5;",
        "if (a=5) { return 1; }\n  return 0;",
        "throw_unless(40, a=max);",
        "a =+ 2;\n  return a;",
        "a =- 2;\n  return a;",
        "a =-2;\n  return a;",
        "a=-fee;\n  return a;",
        "if (a\n    -10) { }",
        "return (a, max, );",
        "return a:",
        "return [a -1];",
        "return sum(a -1);",
        "return sum(a, );",
        "a = val fee;\n  return a;",
        "return ‘a’;",
        "int lt = 1;\n  a = a &lt;\n  twice(a);",
        "int x: slice = 1;\n  return x;",
        "if (a) { } else {- never -} if (fee) { }",
    ];
    let changed = sources.map(with_statements).into_iter().filter_map(|source| {
        Some(fixed(&source)).filter(|it| *it != source).map(|it| format!("{source}became\n{it}"))
    });
    assert_eq!(changed.collect::<String>(), "");
}

#[test]
fn declarations_with_another_likely_reading_are_left_alone() {
    for declarations in [
        "# include \"b.fc\";",
        "; global int total;",
        "const a = 1\n  b = 2;",
        "int f() method_id(70) impure method_id(71) { return 1; }",
        "#include \"lost.fc\";\nint f(int max, int fee) { return max-fee; }",
        "int checked(int x) { throw_if(40, x); return x; }\n() f(int x) { checked(x); }",
        "const strict = 2;\n() f(int code) impure { throw_if(code, strict); }",
        "global int с;\nint f(int c) { return c + с; }\nint g() { return c; }",
        "int tоtal() method_id { return 1; }\nint f() { return total(); }",
    ] {
        let source = format!("() main() {{ }}\n{declarations}\n");
        assert_eq!(fixed(&source), source);
    }
}

#[test]
fn what_has_one_reading_is_fixed() {
    let wrong = [
        (
            "a = max\n  save(a)\n  a += 1\n  return a",
            "a = max;\n  save(a);\n  a += 1;\n  return a;",
        ),
        ("save(a)\n  (a, fee) = (1, 2);", "save(a);\n  (a, fee) = (1, 2);"),
        ("return a // the whole amount", "return a; ;; the whole amount"),
        ("return a;// a + 1;", "return a; ;; a + 1;"),
        ("return sum(a, // fee\n  1);", "return sum(a, ;; fee\n  1);"),
        ("int b=max-fee\n  return b-1;", "int b = max - fee;\n  return b - 1;"),
        ("int b=-1;\n  return b -1;", "int b = -1;\n  return b - 1;"),
        ("if (a) { return; }", "if (a) { return (); }"),
        ("return sum(a,\n  fee,\n);", "return sum(a,\n  fee\n);"),
        ("return (a+fee)&255;", "return (a + fee) & 255;"),
        ("return a*fee&255;", "return a * fee & 255;"),
        ("return ~a;", "return ~ a;"),
        ("return a === 1;", "return a == 1;"),
        ("var max-fee: int = 5;\n  return max-fee;", "int max-fee = 5;\n  return max-fee;"),
        ("int max-fee=5;\n  return max-fee;", "int max-fee = 5;\n  return max-fee;"),
        ("int max-fee = 5;\n  return max–fee;", "int max-fee = 5;\n  return max-fee;"),
        ("return “it’s”;", "return \"it’s\";"),
        ("return\u{a0}a;", "return a;"),
    ]
    .into_iter()
    .map(|(source, meant)| (fixed(&with_statements(source)), with_statements(meant)))
    .filter(|(fixed, meant)| fixed != meant);
    assert_eq!(wrong.map(|(fixed, _)| fixed).collect::<String>(), "");
}

/// Its hash under FunC 0.2.0 is no other release's.
const OLD: &str = "() check(int x) { throw_if(33, x); }
() recv_internal() impure { check(1); throw_if(34, 6 & 1); }
int flags() method_id { return 4 | 1; }
";
const OLD_HASH: &str = "0be88308b10146982dbf4bdae6d4c4a7d9e81ee9a6fbf5974a72f7fbc8454f93";

#[test]
fn no_edit_loses_a_pinned_hash() {
    let unended = OLD.replace("4 | 1;", "4 | 1");
    let changed = OLD.replace("4 | 1;", "5 | 2");
    let broken = format!("{unended} int f() {{ return lost; }}");
    for options in ["", "--func-version 0.2.0", "--deny dropped_call"] {
        for (source, meant) in
            [(OLD, OLD), (&unended, OLD), (&changed, &changed), (&broken, &broken)]
        {
            let folder = Folder::with(&[("a.fc", source)]);
            let outcome = folder.run(&format!("--fix --expect-hash {OLD_HASH} {options} a.fc"));
            assert_eq!(folder.read("a.fc"), meant, "{options}");
            assert!(outcome.stderr.contains("fixes were left out"), "{}", outcome.stderr);
        }
    }
}

#[test]
fn of_the_fixes_for_warnings_those_that_give_the_pinned_hash_are_made() {
    let source = format!("() other(int x) {{ throw_if(8, x); }}\n{DROPPED}")
        .replace("check(x); }", "other(x); }");
    let meant = source.replace("check(int x)", "check(int x) impure");
    let folder = Folder::with(&[("a.fc", &source), ("meant.fc", &meant)]);
    let hash = folder.run("--hash meant.fc").stdout;
    assert_eq!(folder.run(&format!("--fix --expect-hash {hash} a.fc")).status, 0);
    assert_eq!(folder.read("a.fc"), meant);
}

#[test]
fn a_changed_hash_is_reported_also_if_the_lint_is_denied() {
    let outcome = Folder::with(&[("a.fc", DROPPED)]).run("--fix --deny dropped_call a.fc");
    assert!(outcome.stderr.contains("the code hash has changed"), "{}", outcome.stderr);
}

#[test]
fn thousands_of_mistakes_are_fixed_in_one_run() {
    let program = |statements: [&str; 4]| {
        let body = statements.join("\n  ");
        let function = |n| format!("int f{n}(int x) {{\n  {body}\n  return x;\n}}\n");
        String::from_iter((0..750).map(function)) + "() main() { }"
    };
    let wrong = program(["x = x+1;", "x += 2", "x = min(x, 3,);", "// a note"]);
    let meant = program(["x = x + 1;", "x += 2;", "x = min(x, 3);", ";; a note"]);
    let min = "int min(int a, int b) asm \"MIN\";\n";
    assert!(fixed(&format!("{min}{wrong}")) == format!("{min}{meant}"));
}

#[test]
fn every_use_of_a_glued_not_is_fixed() {
    let program =
        |statement: &str| format!("int main(int x) {{\n{}return x; }}", statement.repeat(100));
    assert_eq!(fixed(&program("x = ~x;\n")), program("x = ~ x;\n"));
}

#[test]
fn a_long_run_of_foreign_comments_is_fixed() {
    let program = |line: &str| format!("{}() main() {{ }}", line.repeat(100));
    assert_eq!(fixed(&program("// note\n")), program(";; note\n"));
}

#[test]
fn a_fix_that_fails_is_left_out_among_many_that_work() {
    let program = |statement: &str| {
        let statements = statement.repeat(200);
        format!("slice f(slice s) {{\n  return;\n}}\nint main(int x) {{\n{statements}return x; }}")
    };
    assert_eq!(fixed(&program("x = x+1;\n")), program("x = x + 1;\n"));
}

#[test]
fn the_limit_of_rounds_is_reported() {
    // The statement is given up at its first mistake, so each round mends only one.
    let (targets, values) = (["int _"; 60].join(",\n"), ["1"; 60].join(", "));
    let folder = Folder::with(&[("a.fc", &format!("() main() {{ ({targets}) = ({values}); }}"))]);
    folder.assert_fails("--fix a.fc", 1, "stopped at the limit of 50 rounds");
    let outcome = folder.run("--fix a.fc");
    assert!(outcome.status == 0 && !outcome.stderr.contains("limit"), "{}", outcome.stderr);
}
