use crate::{compile, rendered};

const DECLARATIONS: &str = r#"
    global int total, ready;
    global cell owed;
    forall X -> int as_int(X x) asm "NOP";
    () load() impure { total = 1; ready = true; owed = new_dict(); }
    int quote(int reserve0, int reserve1) { return reserve0 / reserve1; }
    int send(slice from_wallet, slice to_wallet) { return from_wallet.slice_bits(); }
    int gap(int high, int low) { return high - low; }
    int total_if(int wanted) { if (wanted) { return total + 1; } return 0; }
    builder store_any(builder b, int x) { if (x < 0) { return b.store_int(x, 8); } return b.store_uint(x, 8); }
    builder store_checked(builder b, int x) { if (abs(x) > 9) { return b; } return b.store_uint(x, 8); }
    (int, int) two() { return (now(), cur_lt()); }
"#;

/// Each is the body of a get-method, and comes close to what some lint looks for.
const SOUND: &[&str] = &[
    "try { throw(a); } catch (_, code) { code.as_int(); return code; } return 0;",
    "cell d = get_data(); (_, int had) = d.udict_delete?(8, a); return had;",
    "int x = s~load_uint(1); int y = s~load_uint(1); return x & (~ y) ? 1 : 2;",
    "int x = s~load_uint(1); x = x != 0; return ~ x ? 1 : 2;",
    "int x = s~load_uint(1); return ~ (- x) ? 1 : 2;",
    "return ((a > 1) & 1) == 1;",
    "return begin_cell().store_uint((a > 1) & 1, 1).store_uint(- (a > 1), 1).store_uint(a ? 1 : 0, 1);",
    "return begin_cell().store_any(-1).store_any(200).store_checked(-100);",
    "builder b = begin_cell(); repeat (4) { if (a) { b~store_uint(0, 256); } a = 0; } return b;",
    "builder b = begin_cell(); repeat (5) { b = b.store_dict(null()); } return b;",
    "builder b = begin_cell(); int last = -1; while (a) { if (s.slice_bits()) { b~store_uint(last, 8); } last = a; } return b;",
    "(_, int op) = s.load_uint(8); s~load_uint(8); return (op, s~load_uint(8));",
    "(_, int op) = s.load_uint(8); if (op) { return s~load_uint(16); } return 0;",
    "int copy = total; if (a) { copy = 1; } else { copy = 2; } return copy + 1;",
    "int copy = total; if (copy.null?()) { return 0; } return copy + 1;",
    "int reserve0 = a; int reserve1 = 2; return quote(reserve1, reserve0);",
    "slice from_wallet = s; slice to_wallet = s; return send(to_wallet, from_wallet);",
    "int high = a; int low = 2; return high > low ? gap(high, low) : gap(low, high);",
    "throw_if(a, true); throw_unless(400 + a, 2); return 1;",
    "int x = 1; if (a) { int x = 2; } x = 3; return x;",
    "int x = 1; if (a) { int x = 2; } else { return x; } return 0;",
    "int x = 1; if (a) { slice x = s; } return x;",
    "var (x, y) = two(); if (a) { var (x, y) = two(); a = y; } return x + a;",
    "int more = a; while (more) { more -= 1; if (a) { int more = 2; a = more; } } return a;",
    "return total_if(0);",
    "repeat (a) { if (a > 5) { a += total; } load(); } return a;",
    "if (a) { load(); } return a ? total + 1 : 0;",
    "if (ready.null?()) { return 0; } return ready + 1;",
    "owed~udict_set(8, 1, s); return owed;",
    "var g = load; g(); return total + 1;",
    "return begin_cell().store_uint(s~load_uint(8), 8).store_ref(s~load_ref());",
    "slice t = s; return begin_cell().store_uint(s~load_uint(8), 8).store_uint(t~load_uint(8), 8);",
    "while (a = s.slice_bits()) { s~skip_bits(1); } if (int x = a) { return x; } return 0;",
    "return (a ^ 10, a ^ 2 ^ 1, 0x10 ^ 9, (a * 10) ^ 9);",
    "return \"EQAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAM9d\";",
    "throw(400); return 0;",
    "if (a) { return 1; } else { return 2; } throw(400); return 0;",
    "int \u{441}ost = a; return \u{441}ost;",
    "int debt = s~load_uint(8); return (debt / 3 >= 0, debt / (debt + 1) >= 0, debt / a >= 0);",
    "int unused = s~load_uint(8) / a; return 1;",
];

#[test]
fn sound_statements_get_no_warning() {
    let warned = SOUND.iter().map(|statements| {
        rendered(&compile(&format!(
            "{DECLARATIONS}\n_ f(int a, slice s) method_id {{ {statements} }}"
        )))
    });
    assert_eq!(warned.collect::<String>(), "");
}

#[test]
fn storage_that_changes_shape_on_purpose_gets_no_warning() {
    let save = |stores: &str| format!("set_data(begin_cell(){stores}.end_cell());");
    let whole = save(".store_uint(first, 8).store_uint(other, 8)");
    for statements in [
        format!("if (first) {{ {whole} }} else {{ {} }}", save("")),
        format!(
            "if (first) {{ {whole} }} else {{ {} }}",
            save(".store_uint(other, 8).store_uint(first, 8)")
        ),
        format!(
            "if (first) {{ {whole} }} else {{ set_code(get_data()); {} }}",
            save(".store_uint(other, 64)")
        ),
        format!("if (ds.slice_bits()) {{ first = ds~load_uint(8); }} {whole}"),
        format!("if (first) {{ {whole} }} else {{ {} }}", save(".store_uint(0, 8)")),
        format!(
            "other += get_data().begin_parse().preload_uint(16); {}",
            save(".store_uint(other, 16)")
        ),
        save(".store_uint(first + other, 8).store_uint(other, 8).store_uint(0, 8)"),
    ] {
        let source = format!(
            "int f() method_id {{
               slice ds = get_data().begin_parse();
               (int first, int other) = (ds~load_uint(8), ds~load_uint(8));
               {statements}
               return first + other;
             }}"
        );
        assert_eq!(rendered(&compile(&source)), "");
    }
}

#[test]
fn entry_points_that_are_switched_off_get_no_warning() {
    assert_eq!(rendered(&compile("() recv_external2() { } () recv_internal(int unused) { }")), "");
}
