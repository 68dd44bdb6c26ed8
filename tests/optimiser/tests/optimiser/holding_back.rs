//! What edition 2 optimises although edition 1 does not, and what it says where it still holds back.

use super::*;
use func_compiler::MemoryLoader;

#[track_caller]
fn optimised_only_by_edition_2(source: &str) -> Twins {
    let kept = |compiler| built(&compiler).optimization().unwrap().conservative_functions;
    assert_ne!(kept(compiler(source)), 0);
    let twins = Twins::of(&second_edition(source));
    assert_eq!(twins.optimised.optimization().unwrap().notes, []);
    twins
}

#[test]
fn constants_that_fift_computes() {
    let mut twins = optimised_only_by_edition_2(include_str!("../../contracts/held-by-text.fc"));
    assert_eq!(
        twins.call("get_it", &[]),
        Ok(vec![Value::Slice(cell((0x4865_6c6cu32, 0x6fu8)).into())])
    );
    let mut twins =
        optimised_only_by_edition_2(include_str!("../../contracts/held-by-library-cell.fc"));
    let (exit_codes, data) = transactions::send(&mut twins, &cell(21u8));
    assert_eq!((exit_codes, data.parse::<u32>().unwrap()), (vec![Some(0)], 42));
    assert!(data.reference(0).unwrap().is_exotic());
}

#[test]
fn a_constant_from_a_file() {
    let source = r#"cell child() asm """ "child.boc" file>B B>boc PUSHREF """;
        int twice(int x) { return 2 * x; }
        (cell, int) get(int x) method_id { return (child(), twice(x)); }  () main() { }"#;
    let files = MemoryLoader::new().with("a.fc", source).with("child.boc", Boc::encode(cell(5u8)));
    let compilation = Compiler::new().file("a.fc").optimize(Edition::Second).compile_with(&files);
    assert_eq!(compilation.contract.unwrap().optimization().unwrap().notes, []);
}

#[test]
fn curves_and_named_globals() {
    let mut twins = optimised_only_by_edition_2(include_str!("../../contracts/held-by-asm.fc"));
    assert_eq!(
        twins.call("f2", &ints(&[0])),
        Ok(vec![Value::Null, Value::Null, Value::Null, 0.into()])
    );
    assert_eq!(twins.call("f3", &ints(&[1])), Err(7));
}

#[test]
fn asm_with_its_own_branches_loops_and_counts() {
    let mut twins = optimised_only_by_edition_2(
        r#"
        global int fallback;
        int or_fallback(int x) asm "DUP IFNOT:<{ DROP fallback GETGLOB }>";
        int add_fallback(int x, int times) asm "REPEAT:<{ fallback GETGLOB ADD }>";
        int width(int x) asm "ZERO UNTIL:<{ INC SWAP 1 RSHIFT# TUCK 0 EQINT }> NIP";
        int hash3(slice a, slice b, slice c) asm "3 PUSHINT HASHEXT_SHA256";
        _ run(int x) method_id {
            fallback = 9;
            return (or_fallback(x), add_fallback(1, x), width(x), hash3("a", "b", "c") == string_hash("abc"));
        }
        () recv_internal() { }
        "#,
    );
    assert_eq!(twins.call("run", &ints(&[0])), Ok(ints(&[9, 1, 1, -1])));
    assert_eq!(twins.call("run", &ints(&[5])), Ok(ints(&[5, 46, 3, -1])));
}

#[test]
fn an_inline_try() {
    let mut twins = optimised_only_by_edition_2(include_str!("../../contracts/held-by-try.fc"));
    assert_eq!(transactions::send(&mut twins, &cell(99u32)).0, [Some(0)]);
}

#[test]
fn a_try_restores_what_it_should_and_can_return() {
    let source = "
        global int total;
        int risky(int x) impure { total += 1; set_data(begin_cell().store_uint(x, 8).end_cell()); throw_arg_if(x, 50, x & 1); return x; }
        int attempt(int x, int kept) impure {
            repeat (2) {
                try {
                    kept += risky(x);
                    try { if (x == 2) { return kept; } risky(x / 2); } catch (_, _) { throw_if(51, x == 6); kept += 1000; }
                } catch (_, code) { if (x == 3) { return - code; } kept += code; }
            }
            return kept;
        }
        _ run(int x) method_id { total = 0; return (attempt(x, 100), total, get_data().begin_parse().slice_bits()); }
        () recv_internal() { }";
    let mut twins = optimised_only_by_edition_2(source);
    let answers = [
        (1, [200, 0, 0]),
        (2, [102, 1, 8]),
        (3, [-50, 0, 0]),
        (4, [108, 4, 8]),
        (6, [202, 0, 0]),
        (10, [2120, 2, 8]),
    ];
    for (x, answer) in answers {
        assert_eq!(twins.call("run", &ints(&[x])), Ok(ints(&answer)), "{x}");
    }
}

#[test]
fn so_it_does_in_func_0_4_4() {
    let source = "int half(int x) { try { throw_if(50, x & 1); x /= 2; } catch (_, code) { x = code; } return x; }
        int run(int x) method_id { return half(x) + x; }  () recv_internal() { }";
    let mut twins = Twins::of(second_edition(source).version("0.4.4".parse().unwrap()));
    assert_eq!(twins.optimised.optimization().unwrap().notes, []);
    assert_eq!([4, 5].map(|x| twins.call("run", &ints(&[x]))), [Ok(ints(&[6])), Ok(ints(&[55]))]);
}

#[test]
fn one_note_says_why_little_is_won() {
    let compilation = second_edition(
        r#"int height() impure asm "DEPTH";
        int inner() impure { return height(); }
        int outer() impure { return inner() + 1; }
        () recv_internal() impure { throw_if(40, outer() > 9); }"#,
    )
    .compile();
    let report = compilation.contract.as_ref().unwrap().optimization().unwrap();
    let [note] = report.notes.as_slice() else { panic!("{:?}", report.notes) };
    assert!(
        note.message.starts_with(
            "`recv_internal` keeps its default code, so little gas is saved: this `asm`"
        )
    );
    assert_eq!(
        (compilation.sources.text(note.span), report.conservative_functions),
        ("height()", 3)
    );
}

#[test]
fn opaque_asm_in_a_get_method_does_not_hold_the_receiver_back() {
    let twins = Twins::of(&second_edition(
        r#"int height() impure asm "DEPTH";
        int measured() method_id { return height(); }
        () store(int x) impure { set_data(begin_cell().store_uint(x, 32).end_cell()); }
        () recv_internal(slice body) impure { store(body~load_uint(8)); }"#,
    ));
    assert_eq!(twins.conservative(), ["measured"]);
    assert!(!twins.optimised.fift().contains("CALLDICT"));
}

#[test]
fn asm_that_has_a_meaning_only_within_the_program_keeps_its_default_code() {
    let mut twins = Twins::of(&second_edition(
        r#"global int one;  global int two;
        int global_count() impure asm "@gvarcnt @ PUSHINT";
        int run(int x) method_id { return x ? global_count() : -1; }
        () recv_internal() { }"#,
    ));
    assert_eq!(twins.call("run", &ints(&[1])), Ok(ints(&[2])));
    assert_eq!(twins.conservative(), ["run"]);
}
