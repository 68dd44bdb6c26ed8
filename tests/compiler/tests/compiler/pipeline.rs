//! Options that span the stages: choosing a release, pinning a hash, and lint levels.

use func_compiler::{Compilation, Compiler, Lint, LintLevel, MemoryLoader, Release};
use func_compiler_tests::rendered;
use std::path::PathBuf;

fn compile(compiler: &mut Compiler, source: &str) -> Compilation {
    compiler.text("test.fc", source).compile_with(&MemoryLoader::new())
}

fn codes(compilation: &Compilation) -> Vec<&'static str> {
    compilation.diagnostics.iter().map(|it| it.code.name()).collect()
}

#[test]
fn the_newest_release_that_all_pragmas_allow_is_chosen() {
    let release = |pragmas: &str| {
        compile(&mut Compiler::new(), &format!("{pragmas} () main() {{ }}"))
            .contract
            .map(|it| it.release())
    };
    assert_eq!(release(""), Some(Release::V0_4_6));
    assert_eq!(release("#pragma version =0.4.4;"), Some(Release::V0_4_4));
    assert_eq!(
        release("#pragma version <0.4.4; #pragma not-version 0.4.3;"),
        Some(Release::V0_4_2)
    );
    assert_eq!(release("#pragma version <0.4.2; #pragma version >0.4.3;"), None);
}

#[test]
fn a_pragma_can_be_ignored() {
    let source = "#pragma version =0.4.4; () main() { }";
    assert!(compile(Compiler::new().version(Release::V0_4_6), source).contract.is_none());
    let ignoring =
        compile(Compiler::new().version(Release::V0_4_6).ignore_version_pragma(true), source);
    assert_eq!(ignoring.contract.unwrap().release(), Release::V0_4_6);
}

#[test]
fn a_wrong_hash_names_the_releases_that_give_it() {
    let source = "int main(int x) { if (x) { if (x + 1) { return 1; } } return 2; }";
    let old = compile(Compiler::new().version(Release::V0_2_0), source).contract.unwrap().hash();
    assert!(compile(Compiler::new().version(Release::V0_3_0).hash(old), source).contract.is_some());
    let mismatch = compile(Compiler::new().hash(old), source);
    assert!(mismatch.contract.is_none());
    assert!(rendered(&mismatch).contains("comes from FunC 0.2.0, 0.3.0: set the version to 0.3.0"));

    let pinned = compile(Compiler::new().hash(old), &format!("#pragma version >=0.4.0; {source}"));
    assert!(rendered(&pinned).contains("ignore the version pragma"));
    assert!(
        rendered(&compile(Compiler::new().hash(old), "() main() { }")).contains("no release gives")
    );
}

#[test]
fn files_are_reported_after_a_failure_too() {
    let loader =
        MemoryLoader::new().with("a.fc", r#"#include "b.fc"; #include "c.fc";"#).with("b.fc", "");
    let compilation = Compiler::new().file("a.fc").compile_with(&loader);
    assert_eq!(compilation.files_read, ["a.fc", "b.fc"].map(PathBuf::from));
    assert_eq!(compilation.files_missing, [PathBuf::from("c.fc")]);
}

#[test]
fn errors_of_reading_and_of_generation_come_in_one_run() {
    let source = "int f() { return missing; } int g(int x) { return x / 0; } int main(int x) { return x << 999; }";
    assert_eq!(
        codes(&compile(&mut Compiler::new(), source))[1..],
        ["division_by_zero", "shift_out_of_range"]
    );
}

const CHECK: &str = "() check(int a) { throw_if(50, a); }\n";

#[test]
fn lint_levels_change_nothing_but_the_verdict() {
    let source = format!("{CHECK}() main(int a) {{ check(a); }}");
    let [allow, warn, deny] = [LintLevel::Allow, LintLevel::Warn, LintLevel::Deny]
        .map(|level| compile(Compiler::new().lint(Lint::DroppedCall, level), &source));
    assert_eq!(
        [codes(&allow), codes(&warn), codes(&deny)],
        [vec![], vec!["dropped_call"], vec!["dropped_call"]]
    );
    assert_eq!(allow.contract.unwrap().hash(), warn.contract.unwrap().hash());
    assert!(deny.contract.is_none() && deny.diagnostics[0].is_error());
}

#[test]
fn a_comment_allows_one_line() {
    let source = format!(
        "{CHECK}() main(int a) {{
            check(a); ;; allow(dropped_call)
            check(a);
            ;; allow(precedence, dropped_call): kept for the hash
            check(a);
            check(a); ;; allow(precedence)
        }}"
    );
    let compilation = compile(&mut Compiler::new(), &source);
    let lines =
        compilation.diagnostics.iter().map(|it| compilation.sources.locate(it.span.unwrap()).line);
    assert_eq!(lines.collect::<Vec<_>>(), [4, 7]);
}

#[test]
fn dropped_calls_are_flagged_exactly_when_they_have_an_effect() {
    for (callee, flagged) in [
        ("() f() { set_data(get_data()); }", true),
        ("() f() { send_raw_message(get_data(), 0); }", true),
        ("global int g; () f() { g = 1; }", true),
        ("() g() impure { throw(9); } () h() impure { g(); } () f() { h(); }", true),
        ("global int g; () f() { try { g = 1; } catch (_, _) { } }", true),
        ("() f() { try { } catch (_, n) { throw(n); } }", true),
        (r#"() f() asm "9 THROW";"#, true),
        ("() f() impure { throw(9); }", false),
        ("int f() { return now() + 1; }", false),
        ("int f() { return f(); }", false),
        ("() f() { if (false) { throw(9); } throw_if(9, false); }", false),
        ("() g() impure { throw(9); } () f() { try { g(); } catch (_, _) { } }", false),
    ] {
        let compilation =
            compile(Compiler::new().stdlib(true), &format!("{callee} () main() {{ f(); }}"));
        let mut codes = codes(&compilation);
        codes.retain(|&code| flagged || code != "discarded_result");
        assert_eq!(codes, ["dropped_call"][..usize::from(flagged)], "{callee}");
    }
}
