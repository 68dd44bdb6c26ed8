//! The limits of analysis and code generation, from both sides, and the shapes that must scale.

use func_compiler::{Compiler, MemoryLoader, Release, limits};

/// The codes of the errors. Assembling has limits of its own, so it is left out.
fn errors(release: Release, source: &str) -> Vec<&'static str> {
    let compilation = Compiler::new()
        .text("test.fc", source)
        .version(release)
        .generate_with(&MemoryLoader::new());
    let errors = compilation.diagnostics.iter().filter(|it| it.is_error());
    errors.inspect(|it| assert!(it.span.is_some())).map(|it| it.code.name()).collect()
}

#[track_caller]
fn assert_limit(release: Release, most: usize, code: &str, source: impl Fn(usize) -> String) {
    assert_eq!(errors(release, &source(most)), [""; 0]);
    assert_eq!(errors(release, &source(most + 1)), [code]);
}

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn list(count: usize, item: &str) -> String {
    vec![item; count].join(", ")
}

#[test]
fn stack_depth() {
    let source = |count| {
        format!(
            r#"int r() impure asm "NOW"; () main() {{ {} {} }}"#,
            numbered(count, |i| format!("int v{i} = r(); ")),
            numbered(count, |i| format!("throw(v{}); ", count - 1 - i))
        )
    };
    assert_limit(Release::LATEST, 256, "stack_too_deep", source);
    assert_limit(Release::V0_3_0, limits::OLD_STACK_DEPTH, "stack_too_deep", source);
}

#[test]
fn values_in_a_variable_a_global_and_a_call() {
    let limit = |most, source: fn(usize) -> String| {
        assert_limit(Release::LATEST, most, "too_many_values", source)
    };
    limit(254, |count| format!("() main() {{ var v = ({}); }}", list(count, "1")));
    limit(15, |count| format!("global ({}) g; _ main() {{ return g; }}", list(count, "int")));
    limit(254, |count| {
        format!("() main(({}) -> () f) {{ f({}); }}", list(count, "int"), list(count, "1"))
    });
    limit(254, |count| {
        format!("() f({}) inline {{ try {{ }} catch (_, _) {{ }} }}", list(count, "int"))
    });
}

#[test]
fn asm_expansion() {
    let line = "NOP ".repeat((1 << 14) - 4);
    let source =
        |calls| format!(r#"() f() impure asm "{line}"; () main() {{ {} }}"#, "f(); ".repeat(calls));
    assert_limit(Release::LATEST, limits::ASM_EXPANSION >> 16, "too_complex", source);
}

#[test]
fn operands() {
    // The parameter has 250 operands, and each statement twice that.
    let source =
        |count| format!("() main(({}) v) {{ {} v; }}", list(250, "int"), "v = v; ".repeat(count));
    assert_limit(Release::LATEST, (limits::OPERANDS - 250) / 500, "too_complex", source);
}

#[test]
fn reports() {
    let source = |count| numbered(count, |i| format!("int f{i}(int x) {{ return x / 0; }}\n"));
    assert_eq!(errors(Release::LATEST, &source(limits::REPORTS)).len(), limits::REPORTS);
    assert_eq!(errors(Release::LATEST, &source(limits::REPORTS + 1)).len(), limits::REPORTS);
}

/// Nested loops, each with a counter of its own that the next one's condition reads.
fn loops(depth: usize, innermost: &str) -> String {
    let open = numbered(depth, |i| format!("int i{} = 0; while (i{0} < i{i} + n) {{ ", i + 1));
    let close = numbered(depth, |i| format!("i{} += 1; }} ", depth - i));
    format!("int main(int n, int i0) {{ int sum = 0; {open} {innermost} {close} return sum; }}")
}

#[test]
fn nested_loops_are_not_exponential() {
    for release in [Release::V0_2_0, Release::V0_4_2, Release::LATEST] {
        assert_eq!(errors(release, &loops(60, "sum += 1;")), [""; 0]);
    }
}

/// Here every combination of first and later trips gives the innermost code different facts.
#[test]
fn analysis_steps() {
    let source = |depth| loops(depth, &numbered(depth, |i| format!("sum += i{}; ", i + 1)));
    assert_eq!(errors(Release::LATEST, &source(10)), [""; 0]);
    assert_eq!(errors(Release::LATEST, &source(40)), ["too_complex"]);
}

#[test]
fn chains_and_statement_lists_of_any_length() {
    let count = 20 * limits::NESTING;
    for body in [
        format!("return x{};", " + x * 3".repeat(count)),
        format!("return x{};", ".muldiv(x, 3)".repeat(count)),
        format!("{} return x;", "if (x) { x += 3; } if (1) { x *= 3; } ".repeat(count)),
    ] {
        assert_eq!(errors(Release::LATEST, &format!("int main(int x) {{ {body} }}")), [""; 0]);
    }
}

#[test]
fn the_deepest_nesting_of_each_kind_is_generated() {
    let depth = limits::NESTING - 10;
    for (open, close) in [
        ("if (x) { ", "}"),
        ("repeat (x) { ", "}"),
        ("do { ", "} until (x);"),
        ("while (x) { ", "}"),
        ("try { ", "} catch (_, _) { }"),
    ] {
        let source = format!(
            "int main(int x) {{ {} x += 1; {} return x; }}",
            open.repeat(depth),
            format!("{close} ").repeat(depth)
        );
        assert_eq!(errors(Release::LATEST, &source), [""; 0], "{open}");
    }
}
