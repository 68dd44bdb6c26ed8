//! The assembler's two paths, what it does beyond the official one, and names that it cannot use.

use crate::assert_none;
use func_compiler::{Compiler, MemoryLoader, Release};
use func_compiler_tests::{asm_program, cases, compile, rendered};

#[track_caller]
fn hash(source: &str, release: Release) -> String {
    let compilation = compile(source, release);
    let contract = compilation.contract.as_ref();
    contract.unwrap_or_else(|| panic!("{}", rendered(&compilation))).hash().to_string()
}

#[track_caller]
fn assert_same_code(release: Release, text: &str, meaning: &str) {
    assert_eq!(hash(&asm_program(text), release), hash(&asm_program(meaning), release), "{text}");
}

/// Defining a word that generated code may use makes all later lines run as text.
#[test]
fn generated_code_is_the_same_when_it_runs_as_text() {
    let (mut faults, mut compared) = (Vec::new(), 0);
    for case in ["builtins", "codegen", "peephole", "programs"].into_iter().flat_map(cases) {
        let [direct, as_text] = ["nop", "0 constant 0"].map(|text| {
            let first =
                format!(r#"() text'() impure asm "{text}"; () first'() method_id {{ text'(); }}"#);
            let compilation = compile(format!("{first}\n{}", case.source), Release::LATEST);
            compilation.contract.map(|contract| contract.boc().to_vec())
        });
        compared += usize::from(direct.is_some());
        faults.extend((direct != as_text).then_some(case.name));
    }
    assert_none(&faults);
    assert!(compared > 600, "only {compared} cases were compared");
}

#[test]
fn a_far_method_can_be_prepared_in_any_release() {
    for release in [Release::V0_4_0, Release::LATEST] {
        for fill in [0, 120, 121, 122] {
            for id in [16384, 85143, -1, -262144] {
                let before = format!("{{ NOP }} {fill} times {id}");
                let meaning = format!("{before} PUSHINT c3 PUSH");
                assert_same_code(release, &format!("{before} PREPAREDICT"), &meaning);
            }
        }
    }
}

/// The official assembler gives this hash once an `asm` string has repaired its `PREPAREDICT`.
#[test]
fn a_method_with_try_can_be_called() {
    let source = "int f(int x) method_id { try { throw(x); } catch (_, e) { x = e; } return x; }
        int main(int x) { return f(x); }";
    let expected = "20e1456f412773dae2868d14ac82e22cc0b1b05e52f590f383b62315c443e029";
    assert_eq!(hash(source, Release::LATEST), expected);
}

#[test]
fn later_instructions_are_known_unless_the_program_takes_their_names() {
    for (release, name, opcode) in [
        (Release::LATEST, "LDSTDADDR", "FA48"),
        (Release::LATEST, "STOPTSTDADDRQ", "FA55"),
        (Release::V0_4_4, "GASCONSUMED", "F807"),
        (Release::V0_4_0, "XCTOS", "D739"),
    ] {
        assert_same_code(release, name, &format!("x{{{opcode}}} @addop"));
        assert_same_code(release, &format!("x{{A4}} @Defop {name} {name}"), "INC");
        let calling = |name| format!("() {name}() impure {{ }} () main() {{ {name}(); }}");
        assert_eq!(hash(&calling(name), release), hash(&calling("f"), release));
    }
    assert_same_code(Release::LATEST, "4294967295 EXTCALL", "x{FC00FFFFFFFF} @addop");
}

#[test]
fn a_file_is_read_beside_the_asm_string_and_then_as_named() {
    let library = r#"slice data() asm """ "data" file>B B>$ $>s PUSHSLICE """;
        slice unused() asm """ "absent" file>B """;"#;
    let main = r#"#include "lib/data.fc"; slice main() { return data(); }"#;
    let loader = MemoryLoader::new().with("src/main.fc", main).with("src/lib/data.fc", library);
    let built = |loader: &MemoryLoader| {
        let compilation = Compiler::new().file("src/main.fc").compile_with(loader);
        compilation.contract.map(|contract| contract.hash().to_string())
    };
    let returning =
        |text| Some(hash(&format!(r#"_ main() {{ return "{text}"; }}"#), Release::LATEST));
    let loader = loader.with("src/data", "beside another file");
    assert_eq!(built(&loader), None);
    let loader = loader.with("data", "as named");
    assert_eq!(built(&loader), returning("as named"));
    assert_eq!(built(&loader.with("src/lib/data", "")), returning(""));
}

/// Words that push, take, read on, open, close, define, do nothing, or are only reserved.
const WORDS: &str = "count hash first pair swap sign base list mod max depth nop cr hex dup null \
    hole word char constant variable recursive create forget find include execute abort times \
    namespace definitions Fift Asm now quit library ADD NOP THROW PUSHINT PROC c4 s1 \
    DECLPROC NEWPROC PROGRAM{ }END <{ }> IF:<{ ' // /* x{ @atend @| asm-mode";

#[test]
fn a_function_named_like_a_word_gets_one_error_at_its_name() {
    let mut faults = Vec::new();
    for name in WORDS.split(' ') {
        for (release, specifier) in
            [(Release::LATEST, ""), (Release::LATEST, "method_id"), (Release::V0_4_4, "inline")]
        {
            let source = format!(
                "int before(int x) {{ return x + 1; }}
                int {name}(int x) impure {specifier} {{ return before(x); }}
                int after(int x) {{ return {name}(x) + 1; }}
                int main(int x) {{ return after({name}(x)); }}"
            );
            faults.extend(misreported(&source, release));
        }
    }
    assert_none(&faults);
}

#[test]
fn a_global_that_hides_a_word_or_is_hidden_gets_one_error_at_its_name() {
    let cases = [
        (Release::LATEST, "NOW"),
        (Release::LATEST, "s1"),
        (Release::LATEST, "recv_external"),
        (Release::LATEST, "times"),
        (Release::V0_4_2, "INC"),
        (Release::V0_4_2, "times"),
    ];
    let faults = cases.into_iter().filter_map(|(release, name)| {
        let source = format!(
            r#"int add(int x) asm "{{ INC }} 2 times";
            global int {name};
            int main() {{ return add({name}); }}"#
        );
        misreported(&source, release)
    });
    assert_none(&faults.collect::<Vec<_>>());
}

/// The diagnostics, unless they are one error about a name on the second line.
fn misreported(source: &str, release: Release) -> Option<String> {
    let compilation = compile(source, release);
    let is_right = matches!(&compilation.diagnostics[..], [error] if error.code.name() == "unusable_name"
        && error.span.is_some_and(|span| compilation.sources.locate(span).line == 2));
    (!is_right).then(|| format!("{source}\n{}", rendered(&compilation)))
}
