//! Which exception comes, if any, where an optimiser could easily lose or reorder one.

use super::*;

/// Builds get-methods with an entry point beside them, and expects all to be optimised.
#[track_caller]
fn optimised(methods: &str) -> Twins {
    let twins = Twins::new(&format!("{methods}\n() recv_internal() {{ }}"));
    assert_eq!(twins.optimised.optimization().unwrap().notes, []);
    twins
}

#[test]
fn inlining_keeps_an_unused_load_and_revives_no_dropped_call() {
    let mut twins = optimised(
        r#"
        (int, int) pair_of(slice s) inline { return (s~load_uint(8), s~load_uint(64)); }
        int checked(int x) inline { throw_if(50, x); return x; }
        int first_only() method_id { (int a, _) = pair_of("ab"); return a; }
        int dropped(int x) method_id { checked(x); pair_of(""); return 1; }
        "#,
    );
    assert_eq!(twins.call("first_only", &[]), Err(9));
    assert_eq!(twins.call("dropped", &ints(&[1])), Ok(ints(&[1])));
}

#[test]
fn merged_stores_throw_what_the_first_of_them_throws() {
    let mut twins = optimised(
        "
        int wide() asm \"256 PUSHINT\";
        builder filled(int bits) inline { builder b = begin_cell(); repeat (bits / 100) { b~store_uint(0, 100); } return b.store_uint(0, bits % 100); }
        int full(int bits, int x) method_id { return filled(bits).store_uint(1, 8).store_uint(x, 4).store_coins(0).store_uint(3, 2).builder_bits(); }
        int misfit(int bits) method_id { return filled(bits).store_uint(1, 8).store_uint(wide(), 8).store_uint(0, 200).builder_bits(); }
        int refs(int count, int bits, cell maybe) method_id {
            builder b = filled(bits);
            cell c = begin_cell().store_uint(count, 8).end_cell();
            repeat (count) { b = b.store_ref(c); }
            return b.store_uint(0, 2).store_dict(c).store_ref(c).store_uint(1, 1).store_dict(maybe).end_cell().cell_hash();
        }
        ",
    );
    for (bits, x, answer) in
        [(1005, 1, Ok(1023)), (1006, 1, Err(8)), (1006, 16, Err(5)), (1016, 16, Err(8))]
    {
        assert_eq!(twins.call("full", &ints(&[bits, x])), answer.map(|bits| ints(&[bits])));
    }
    assert_eq!(twins.call("misfit", &ints(&[900])), Err(5));
    assert_eq!(twins.call("misfit", &ints(&[1020])), Err(8));
    for (count, bits, fits) in [(0, 5, true), (2, 1018, true), (3, 5, false), (0, 1019, false)] {
        assert_eq!(twins.call("refs", &[count.into(), bits.into(), Value::Null]).is_ok(), fits);
    }
}

#[test]
fn null_and_nan_throw_where_they_did() {
    let mut twins = optimised(
        "
        global int unset;
        int zero() asm \"0 PUSHINT\";
        () nothing() impure inline { }
        int plus_zero(int x) method_id { return null?(x + zero()); }
        int compared(int x) method_id { int is_zero = x == 0; throw_if(70, now()); return is_zero ? 1 : 2; }
        int negated(int x) method_id { return ~ x ? 1 : 2; }
        int hollow(int x) method_id { if (x) { nothing(); } return 3; }
        int folded_away(int x) method_id { if (x) { throw_if(71, zero()); } return 3; }
        int bad_code(int code) method_id { throw_if(code, zero()); return 4; }
        ",
    );
    for (odd, code) in [(Value::Null, 7), (Value::NaN, 4)] {
        for method in ["plus_zero", "compared", "negated", "folded_away"] {
            assert_eq!(twins.call(method, std::slice::from_ref(&odd)), Err(code), "{method}");
        }
        assert_eq!(twins.call("hollow", &[odd]), Ok(ints(&[3])));
    }
    assert_eq!(twins.call("negated", &ints(&[5])), Ok(ints(&[1])));
    assert_eq!(twins.call("bad_code", &ints(&[70_000])), Err(5));
}

#[test]
fn a_search_that_must_succeed_throws_its_own_code() {
    let mut twins = optimised(
        "int look_up(int key) method_id {
            cell d = new_dict();
            d~udict_set_builder(8, 3, begin_cell().store_uint(9, 8));
            (slice value, int found) = d.udict_get?(8, key);
            throw_unless(300, found);
            return value.preload_uint(8) + key;
        }",
    );
    assert_eq!(twins.call("look_up", &ints(&[3])), Ok(ints(&[12])));
    assert_eq!(twins.call("look_up", &ints(&[4])), Err(300));
}

#[test]
fn try_catches_what_optimised_callees_throw() {
    let mut twins = Twins::new(
        "
        global int total;
        int search(int x) impure { repeat (3) { total += 1; if (x == total) { return x; } } throw_arg(x, 80); return 0; }
        int guarded(int x) impure { try { return search(x); } catch (_, code) { if (total == 0) { return code; } } return -1; }
        int run(int x, int y) method_id { total = 0; return guarded(x) * 100 + y + total; }
        () recv_internal() { }
        ",
    );
    assert_eq!(twins.call("run", &ints(&[2, 5])), Ok(ints(&[207])));
    assert_eq!(twins.call("run", &ints(&[9, 5])), Ok(ints(&[8005])));
    assert_eq!(twins.conservative(), ["guarded"]);
}

#[test]
fn a_literal_just_out_of_range_is_nan_in_old_releases() {
    let too_large = format!("0x1{}", "0".repeat(64));
    let source = format!(
        "int nan?(int x) asm \"ISNAN\";
        int pushed() method_id {{ return nan?({too_large}); }}
        int added(int x) method_id {{ return x + {too_large}; }}
        () recv_internal() {{ }}"
    );
    let mut twins = Twins::of(compiler(&source).version("0.4.1".parse().unwrap()));
    assert_eq!(twins.optimised.optimization().unwrap().notes, []);
    assert_eq!(twins.call("pushed", &[]), Ok(ints(&[-1])));
    assert_eq!(twins.call("added", &ints(&[-1])), Err(4));
}
