//! TVM's own exit codes, in words.

use super::*;

/// A statement, in which `x` is 300 and `s` has 32 bits, and what is said of it.
const CASES: &[(&str, &str)] = &[
    ("keep(s~load_uint(64));", "read 64 bits where 32 were left"),
    ("keep(s.preload_int(33));", "read 33 bits where 32 were left"),
    ("keep(s~load_uint(x - 200));", "read 100 bits where 32 were left"),
    ("keep(s~load_bits(x));", "read 300 bits where 32 were left"),
    ("keep(s.skip_bits(31).preload_bits(2));", "read 2 bits where 1 was left"),
    ("keep(s~load_ref());", "read 1 reference where 0 were left"),
    ("keep(s.preload_ref());", "read 1 reference where 0 were left"),
    ("keep(s~load_dict());", "read 1 reference where 0 were left"),
    ("keep(s~load_coins());", "read 68 bits where 32 were left"),
    ("keep(s~load_msg_addr());", "there is no valid address in the 32 bits left"),
    ("s.end_parse();", "the slice should end here, but has 32 bits more"),
    ("keep(begin_cell().store_uint(x, 8));", "300 does not fit in 8 unsigned bits"),
    ("keep(begin_cell().store_uint(- x, 32));", "-300 does not fit in 32 unsigned bits"),
    ("keep(begin_cell().store_int(x, x - 291));", "300 does not fit in 9 signed bits"),
    ("keep(begin_cell().store_coins(- x));", "-300 is no amount of coins, which is 0 to 2^120 - 1"),
    ("keep(full().store_uint(x, 24));", "stored 24 bits where the cell had room for 23"),
    ("keep(full().store_slice(s));", "stored 32 bits where the cell had room for 23"),
    ("keep(full().store_coins(x * x));", "stored 28 bits where the cell had room for 23"),
    ("keep(full().store_builder(full()));", "stored 1,000 bits where the cell had room for 23"),
    (
        "builder b = begin_cell(); repeat (5) { b = b.store_ref(get_data()); } keep(b);",
        "stored 1 reference where the cell had room for 0",
    ),
    ("keep(1 / (x - 300));", "division by zero"),
    ("keep(muldiv(x, x, x - 300));", "division by zero"),
    ("keep(x << 250);", "the result does not fit in a 257-bit integer"),
    ("keep(unset + x);", "this value is null, where an integer is needed"),
    ("keep(new_dict().begin_parse());", "this value is null, where a cell is needed"),
    ("keep(empty_tuple().tpush(x).at(x - 297));", "a tuple of 1 value has no index 3"),
    ("keep(empty_tuple().second());", "a tuple of 0 values has no index 1"),
    ("keep(1 << (x * x));", "90000 is not between 0 and 1023"),
    ("while (x) { }", "the gas ran out here"),
];

#[test]
fn each_failure_is_explained_at_its_line() {
    for (statement, expected) in CASES {
        let vm = vm(&format!(
            "global int unset; forall X -> () keep(X x) impure {{ }} builder full() asm \"NEWC 1000 INT STZEROES\";
            () main(int x) {{ slice s = begin_cell().store_uint(1 << 31, 32).end_cell().begin_parse();
            {statement}
            }}"
        ));
        let error = run_main(&vm.gas_limit(10_000), 300).expect_err(statement);
        let backtrace = error.report().backtrace().unwrap();
        assert_eq!(backtrace.explanation.as_deref(), Some(*expected), "{statement}");
        assert_eq!(places(backtrace), [("main", 3)], "{statement}");
    }
}

#[test]
fn a_throw_is_not_taken_for_the_failure_that_has_its_number() {
    let vm = vm("() main() { throw(9); }");
    let error = run_main(&vm, 0).unwrap_err();
    assert!(
        format!("{error:?}").starts_with("`method_id(0)` failed with exit code 9\n    at main")
    );

    let error = vm.call(Call::with_id(77, [])).unwrap_err();
    assert_eq!(error.report().to_string(), "no method has the id 77");
    let error = vm.call(Call::with_id(-1, [])).unwrap_err();
    assert_eq!(error.report().to_string(), "the contract has no `recv_external`");
}
