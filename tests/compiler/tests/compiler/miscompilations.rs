//! Each known fault: the lint warns, the VM shows the wrong result, and the advice mends it.

use func_compiler::{Compiler, Lint, LintLevel};
use func_runtime::{Boc, Call, Cell, LocalVm, Value};

fn show(value: &Value) -> String {
    match value {
        Value::Int(int) => int.to_string(),
        Value::Tuple(items) => {
            format!("[{}]", items.iter().map(show).collect::<Vec<_>>().join(" "))
        }
        other => format!("{other:?}"),
    }
}

/// The warnings about a program, and what its `main` gives: the stack, or the exit code.
fn run(release: &str, source: &str, arguments: &[i32]) -> (Vec<String>, String) {
    let compilation = Compiler::new()
        .text("test.fc", source)
        .version(release.parse().unwrap())
        .lint(Lint::Precedence, LintLevel::Allow)
        .compile();
    let contract = compilation.contract.unwrap_or_else(|| panic!("{:#?}", compilation.diagnostics));
    let vm = LocalVm::new(Boc::decode(contract.boc()).unwrap(), Cell::default());
    let result = match vm.call(Call::with_id(0, arguments.iter().map(|&int| Value::from(int)))) {
        Ok(stack) => stack.iter().map(show).collect::<Vec<_>>().join(" "),
        Err(error) => format!("exit {}", error.exit_code().unwrap()),
    };
    let warnings = compilation.diagnostics.iter().map(|it| format!("{}: {}", it.code, it.message));
    (warnings.collect(), result)
}

/// `release` and `source` hold `«faulty|advised»` wherever the two programs differ.
#[track_caller]
fn check(release: &str, warning: &str, source: &str, arguments: &[i32], [wrong, right]: [&str; 2]) {
    let variant = |text: &str, choice: usize| -> String {
        let parts = text.split(['«', '»']).enumerate();
        parts
            .map(|(i, part)| if i % 2 == 1 { part.split('|').nth(choice).unwrap() } else { part })
            .collect()
    };
    assert_ne!(wrong, right);
    let (warnings, result) = run(&variant(release, 0), &variant(source, 0), arguments);
    assert!(warnings.iter().all(|it| it.starts_with("miscompilation")), "{warnings:?}");
    assert!(warnings.iter().any(|it| it.contains(warning)), "{warnings:?}");
    assert_eq!(result, wrong);
    let advised = run(&variant(release, 1), &variant(source, 1), arguments);
    assert_eq!(advised, (vec![], right.to_owned()));
}

#[test]
fn assignment_value_is_overwritten() {
    let source =
        "_ main(int a, int b) { «return (a, b) = (b, a);|(a, b) = (b, a); return (a, b);» }";
    check("0.4.6", "read again", source, &[1, 2], ["1 2", "2 1"]);
}

#[test]
fn tuple_assignment_value_is_unpacked() {
    let source = "_ main(int x) { var t = [x, 2]; «return [int a, int b] = t;|[int a, int b] = t; return t;» }";
    check("0.4.6", "unpacked", source, &[1], ["1 2", "[1 2]"]);
}

#[test]
fn callee_changes_argument() {
    let source = "int same(int x) { return x; }
        (int, int -> int) choose(int x) { return (x + 1, same); }
        int main(int x) { «return (x~choose())(x);|int y = x; var f = x~choose(); return f(y);» }";
    check("0.4.6", "this argument", source, &[1], ["2", "1"]);
}

#[test]
fn argument_order_is_misread() {
    let source = r#"«|#pragma compute-asm-ltr;» global int log;
        () note(int digit) impure { log = log * 10 + digit; }
        (int, int) do_first() impure { note(1); return (0, 0); }
        () do_second() impure { note(2); }
        int do_third() impure { note(3); return 0; }
        () sink((int, int) a, () u, int b) impure asm(b u a) "3 BLKDROP";
        int main() { log = 0; sink(do_first(), do_second(), do_third()); return log; }"#;
    check("0.4.6", "evaluated neither", source, &[], ["312", "123"]);
}

#[test]
fn catch_does_not_assign_a_global() {
    let source = "global int code;
        int main() { code = 0; try { throw(77); } catch (_, «code|n») { «|code = n;» } return code; }";
    check("0.4.6", "global is not assigned", source, &[], ["0", "77"]);
}

#[test]
fn catch_into_an_assignment_loses_the_code() {
    let source = "int main() { int k = 5;
        try { throw(77); } catch (_, «n = k|n») { return n + 1; } return 0; }";
    check("0.4.6", "caught value", source, &[], ["6", "78"]);
}

#[test]
fn ceiling_remainder_gets_the_wrong_sign() {
    check(
        "0.4.6",
        "remainder",
        "int main(int x) { return «|touch»(x ^% 5) < 0; }",
        &[1],
        ["0", "-1"],
    );
}

#[test]
fn nearest_remainder_gets_the_wrong_sign() {
    let source = "int main(int x) { int n = 0; repeat (- «|touch»(x ~% 4)) { n += 1; } return n; }";
    check("0.4.6", "remainder", source, &[3], ["0", "1"]);
}

#[test]
fn constant_survives_a_join() {
    let source = "int main(int c, int a) { int x = c ? 5 : 7« + a * 0|»; return x + 1; }";
    check("0.4.6", "first path", source, &[0, 1], ["6", "8"]);
}

#[test]
fn zero_factor_hides_a_zero_divisor() {
    let source = "int main(int pot, int total) { return muldiv(pot, «0|touch(0)», total); }";
    check("0.4.6", "does not throw", source, &[9, 0], ["0", "exit 4"]);
}

#[test]
fn bitwise_fold_gives_nan() {
    let source = "int main() { int big = -1 << 103; return («-2 ^ big|big ^ -2») >> 100; }";
    check("0.4.6", "NaN", source, &[], ["-1", "7"]);
}

#[test]
fn negative_hexadecimal_compares_wrongly() {
    let source = "int main() { return («-|- »0x8000000000000) == -2251799813685248; }";
    check("0.4.6", "hexadecimal", source, &[], ["0", "-1"]);
}

#[test]
fn throw_arg_leaves_its_argument() {
    let source = "int main(int x, int y) { «throw_arg_if(x, 33, false);|if (false) { throw_arg(x, 33); }» return y; }";
    check("0.4.6", "leaves its argument", source, &[1, 2], ["2 1", "2"]);
}

#[test]
fn run_method_is_always_wrong() {
    let source = "global int seen; () note(int x) impure method_id(5) { seen = x; }
        int main() { seen = 0; «run_method1(5, 42)|note(42)»; return seen; }";
    check("0.4.6", "run_method", source, &[], ["exit 2", "42"]);
    check("0.4.1", "run_method", source, &[], ["42 5 0", "42"]);
}

#[test]
fn repeat_reuses_a_literal() {
    let source = "_ main(int n, int x) { repeat (n) { x = «5|touch(5)»; } return (x, 5); }";
    check("0.4.6", "literal is copied", source, &[0, 9], ["9 9", "9 5"]);
}

#[test]
fn return_in_an_inline_try_is_lost() {
    let source = "int f(int x) «inline|inline_ref» { try { if (x) { return 1; } } catch (_, _) { } return 2; }
        int main(int x) { return f(x); }";
    check("0.4.6", "only ends the try block", source, &[1], ["1 2", "1"]);
}

#[test]
fn function_value_ignores_orders() {
    let source = r#"int rsub(int x, int y) asm(y x) "SUB";
        int wrapped(int x, int y) { return rsub(x, y); }
        int main(int a, int b) { var f = «rsub|wrapped»; return f(a, b); }"#;
    check("0.4.6", "another order", source, &[10, 3], ["7", "-7"]);
}

#[test]
fn zero_product_leaves_its_operand() {
    let source = "_ main(int x, int y) { return «(x + y) * 0|0»; }";
    check("0.2.0", "leaves its other operand", source, &[1, 2], ["3 0", "0"]);
}

#[test]
fn quotient_by_minus_one_is_believed_to_be_one() {
    let source = "int main(int x) { if («x / -1|- x») { return 1; } return 2; }";
    check("0.4.0", "believed to be 1", source, &[0], ["1", "2"]);
}

#[test]
fn division_by_zero_folds_to_nan() {
    let source = "int main(int x) { return x / «0|touch(0)» ? 1 : 2; }";
    check("0.4.1", "should throw", source, &[1], ["1", "exit 4"]);
}

#[test]
fn left_shift_is_believed_even() {
    check(
        "0.4.4",
        "believed to be even",
        "int main(int x) { return «|touch»(1 << x) == 1; }",
        &[0],
        ["0", "-1"],
    );
}

#[test]
fn element_shows_a_later_change() {
    let source = "_ main(int x) { int old = x; return («x|old», x += 1); }";
    check("0.3.0", "after the rest", source, &[1], ["2 2", "1 2"]);
}

#[test]
fn while_condition_forgets_its_entry() {
    let source = "int main(int x) { while (x < 10) { x = «20|touch(20)»; } return x; }";
    check("0.3.0", "already run", source, &[1], ["1", "20"]);
}

#[test]
fn loop_drops_a_variable() {
    let source = "_ main(int n, int p, int q, int r, int u, int w) {
        repeat (n) { p = q; q = r; r = u; u = w; } return p; }";
    check("«0.4.2|0.4.3»", "is dropped", source, &[5, 1, 2, 3, 4, 5], ["4", "5"]);
}

#[test]
fn repeat_count_is_dropped_on_every_trip() {
    let source = "int main(int x) { int n = 3; repeat («n|n + 0») { x *= x; } return x + n; }";
    check("0.4.2", "is lost from the stack", source, &[2], ["exit 2", "259"]);
}

#[test]
fn code_lands_inside_an_endless_loop() {
    let source = "int main(int x, int y) {
        if (y) { «while (true)|do» { x += 1; throw_if(50, x == 3); } «|until (false);» } return y; }";
    check("0.4.3", "land inside", source, &[0, 1], ["exit 2", "exit 50"]);
}

#[test]
fn indirect_call_is_dropped() {
    let source = "int main(int x) { var check = throw_if; «check|throw_if»(50, x); return 0; }";
    check("0.4.5", "through a variable", source, &[1], ["0", "exit 50"]);
}

#[test]
fn near_misses_are_not_flagged() {
    for (release, source) in [
        ("0.4.6", "int main(int x) { return (x ^% 5) + 1; }"),
        ("0.4.6", "int main(int x) { return x % 5 >= 0; }"),
        ("0.4.6", "int main(int x) { return muldiv(x, 0, 3); }"),
        ("0.4.6", "int main(int x) { int unused = muldiv(x, 0, x); return x; }"),
        ("0.4.6", "int main(int x) { return x ? 5 : 7 + x * 0; }"),
        ("0.4.6", "_ main(int x) { repeat (3) { x = 5; } return (x, 5); }"),
        ("0.4.6", "_ main(int n) { int x = 5; repeat (n) { x = 5; } return (x, 5); }"),
        ("0.4.6", "_ main(int n) { int x = n; repeat (n) { x = 5; } return (x, 6); }"),
        ("0.4.6", "_ main(int a) { int b = 2; (a, b) = (b, a); return (a, b); }"),
        ("0.4.6", "int main(int x) { var f = _+_; return f(x, 1); }"),
        ("0.4.6", "int main(int x) { throw_arg_if(x, 33, x == 9); return x; }"),
        (
            "0.4.6",
            "() f(int x) impure inline { try { if (x) { return (); } throw(9); } catch (_, _) { } } () main(int x) { f(x); }",
        ),
        (
            "0.4.6",
            "int f(int x) inline { try { if (x) { return 1; } return 2; } catch (_, _) { } return 3; } int main(int x) { return f(x); }",
        ),
        ("0.4.5", "int main(int x) { var f = _+_; f(x, 1); return x; }"),
        ("0.4.4", "int main(int x) { return (1 << x) - 1; }"),
        ("0.4.0", "int main(int x) { return x / -1; }"),
        ("0.3.0", "int main(int x) { int i = 0; while (i < x) { i += 1; } return i; }"),
    ] {
        assert_eq!(run(release, source, &[1]).0, Vec::<String>::new(), "{source}");
    }
}
