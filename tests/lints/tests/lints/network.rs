//! The lints about what the network does with modes, exit codes and external messages.

use crate::{compile, rendered};
use func_runtime::{Boc, Call, Cell, LocalVm};

const DECLARATIONS: &str = r#"
    const rest = 64;
    int all() asm "128 PUSHINT";
    int all_too() inline { return 128; }
    int some(int a) { if (a) { return 0; } return 192; }
    () send_turned(int mode, cell m) impure asm(m mode) "SENDRAWMSG";
    int send_with_fee(cell m, int mode) impure asm "SENDMSG";
    () change_library(cell code, int mode) impure asm "SETLIBCODE";
    () pay(cell m, int mode) impure { send_raw_message(m, mode); }
    () pay_twice(int mode, cell m) impure { repeat (2) { pay(m, mode); } }
    () pay_unless_negative(cell m, int mode) impure { if (mode >= 0) { pay(m, mode); } }
    () require(int condition, int code) impure { throw_unless(code, condition); }
    () fail() impure { throw(1); }
    () accept_all() impure { accept_message(); }
    () check(slice s) impure { throw_unless(35, s.preload_uint(8)); }
    int signed?(slice s) { return check_signature(1, s, 2); }
    int load() { slice ds = get_data().begin_parse(); int n = ds~load_uint(8); ds.end_parse(); return n; }
"#;

/// The warnings of one lint for a receiver with these statements, rendered.
fn warnings(lint: &str, statements: &str) -> Vec<String> {
    // `fail` is wrong by itself, unless a test calls it from a try block.
    let declarations = match statements.contains("fail()") {
        true => DECLARATIONS.to_owned(),
        false => DECLARATIONS.replace("throw(1);", ""),
    };
    let compilation = compile(&format!(
        "{declarations} () recv_external(int a, cell m, slice s) impure {{\n{statements}\n}}"
    ));
    let of_lint = compilation.diagnostics.iter().filter(|it| it.code.name() == lint);
    of_lint.map(|it| it.render(&compilation.sources)).collect()
}

#[track_caller]
fn assert_warns(lint: &str, mistakes: &[(&str, &str)], sound: &[&str]) {
    for (statements, words) in mistakes {
        let found = warnings(lint, statements);
        assert!(matches!(&found[..], [only] if only.contains(words)), "{statements}\n{found:#?}");
    }
    for statements in sound {
        assert_eq!(warnings(lint, statements), [""; 0], "{statements}");
    }
}

#[test]
fn a_mode_is_followed_to_its_action() {
    let both = "192 is not a valid send mode";
    let mistakes = [
        ("send_raw_message(m, rest | all());", both),
        ("send_raw_message(m, rest + all_too());", both),
        ("send_turned(192, m);", both),
        ("int mode = 64; mode += all(); if (a) { pay(m, mode); }", both),
        ("pay(m, rest + (a ? 128 : 1));", both),
        ("pay_twice(192, m);", "it is handed on to this call"),
        ("pay(m, 6);", "never sent"),
        ("pay(m, 256);", "exit code 5"),
        ("pay(m, -1);", "exit code 5"),
        ("send_with_fee(m, 192);", "result code 34"),
        ("raw_reserve(a, 8);", "result code 34"),
        ("raw_reserve(a, 64);", "exit code 5"),
        ("change_library(m, 1);", "result code 46"),
    ];
    let sound = [
        "pay(m, a);",
        "pay(m, some(a));",
        "send_with_fee(m, 1024 + 64);",
        "raw_reserve(192, 4 + 8 + 2);",
        "int mode = 192; mode = 0; pay(m, mode);",
        "int mode = -1; if (a) { mode = 64; } if (a) { pay(m, mode); }",
        "int mode = -1; repeat (3) { if (a) { pay(m, mode); } mode = 0; a = 1; }",
        "int mode = a ? -1 : 3; if (mode > 0) { pay(m, mode); }",
        "pay(m, (a ? 64 : 0) + (a ? 0 : 128));",
        "pay_unless_negative(m, -1);",
        "if (0) { pay(m, 192); }",
    ];
    assert_warns("invalid_mode", &mistakes, &sound);
}

/// The accepted modes are those of TON's own emulator at global version 15.
#[test]
fn just_the_modes_that_the_network_takes_get_no_warning() {
    let accepted = |function: &str, modes: std::ops::Range<i32>| {
        let is_silent = |mode: &i32| {
            let source = format!("() f(cell m, int a) impure method_id {{ {function}, {mode}); }}");
            rendered(&compile(&source)).is_empty()
        };
        Vec::from_iter(modes.filter(is_silent))
    };
    let with_low_flags = |modes: &[i32]| Vec::from_iter(modes.iter().flat_map(|&it| it..it + 4));
    let sends = with_low_flags(&[0, 16, 32, 48, 64, 80, 96, 112, 128, 144, 160, 176]);
    assert_eq!(accepted("send_raw_message(m", -1..257), sends);
    assert_eq!(accepted("raw_reserve(a", -1..33), with_low_flags(&[0, 4, 12, 16, 20, 28]));
}

#[test]
fn an_exit_code_is_followed_to_its_throw() {
    let mistakes = [
        ("throw_unless(1, a);", "means success"),
        ("throw_arg_if(7, 1, a);", "means success"),
        ("require(a, 1);", "means success"),
        ("fail();", "means success"),
        ("try { check(s); } catch (_, _) { throw(1); }", "means success"),
        ("throw(65536);", "65535"),
        ("throw_unless(true, a);", "-1 is no exit code"),
        ("require(a, true);", "-1 is no exit code"),
        ("throw_if(-3, a);", "65535"),
        ("throw(0xffffffff);", "65535"),
        ("try { throw_if(70000, a); } catch (_, _) { }", "65535"),
    ];
    let sound = [
        "throw_if(0, a); throw_if(65535, a > 1); throw_arg(1, 2);",
        "throw_if(40, 1);",
        "throw_if(1, 0);",
        "require(1, 40);",
        "try { require(a, 1); } catch (_, _) { }",
        "try { fail(); } catch (_, _) { }",
    ];
    assert_warns("invalid_exit_code", &mistakes, &sound);
}

#[test]
fn the_vm_does_with_an_exit_code_what_the_warning_says() {
    let exit_code = |code: i32| {
        let compilation = compile(&format!("() f() method_id {{ throw({code}); }}"));
        let code = Boc::decode(compilation.contract.unwrap().boc()).unwrap();
        let result = LocalVm::new(code, Cell::default()).call(Call::named("f", []));
        result.err().and_then(|it| it.exit_code())
    };
    assert_eq!([1, 65535, 65536, -1].map(exit_code), [None, Some(65535), Some(5), Some(5)]);
}

#[test]
fn a_check_must_come_before_the_accept() {
    let mistakes = [
        ("accept_message();", "before any check"),
        ("int n = load(); accept_all(); throw_if(35, n);", "before any check"),
        ("set_gas_limit(100000); check(s);", "before any check"),
        ("if (a) { a = 2; } accept_message(); throw(a);", "before any check"),
        ("try { accept_message(); check(s); } catch (_, _) { }", "before any check"),
        ("check(s); accept_all(); throw_unless(35, signed?(s));", "before its signature"),
        ("int ok = signed?(s); accept_all(); throw_unless(35, ok);", "before its signature"),
        (
            "int ok = check_signature(1, s, 2); check(s); accept_all(); throw_unless(35, ok);",
            "before its signature",
        ),
    ];
    let sound = [
        "check(s); accept_all();",
        "if (signed?(s)) { accept_message(); }",
        "if (a == load()) { accept_all(); }",
        "ifnot (a) { return (); } accept_message();",
        "throw_unless(35, signed?(s)); accept_message(); throw_unless(36, signed?(s.skip_bits(8)));",
        "check(s); accept_message(); if (a) { throw_unless(35, signed?(s)); }",
        "var f = check; f(s); accept_message();",
        "check(s);",
        "int ok = check_signature(1, s, 2); int both = ok & a; throw_unless(35, both); accept_all();",
        "int ok = check_signature(1, s, 2); ifnot (ok) { return (); } accept_all();",
        "require(a, 33); int ok = signed?(s); require(ok, 35); accept_all();",
        "do { s~skip_bits(1); } until (check_signature(1, s, 2)); accept_all();",
        "slice ds = get_data().begin_parse(); ds.end_parse(); accept_all();",
    ];
    assert_warns("unchecked_accept", &mistakes, &sound);
}
