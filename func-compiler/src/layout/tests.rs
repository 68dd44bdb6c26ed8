use super::*;
use crate::{Compilation, Compiler};

fn compile(source: &str) -> Compilation {
    let entry = if source.contains("recv_internal") { "" } else { "() recv_internal() { }" };
    let source = source.replace("DS", "get_data().begin_parse()").replace("NEW", "begin_cell()");
    let compilation =
        Compiler::new().stdlib(true).text("a.fc", format!("{source}\n{entry}")).compile();
    assert!(compilation.contract.is_some(), "{}", compilation.diagnostics[0].message);
    compilation
}

fn listed(fields: &[Field]) -> String {
    fields.iter().map(Field::to_string).collect::<Vec<_>>().join(" ")
}

/// The fields, or else the reason and the fields known before it.
fn storage(source: &str) -> String {
    match &compile(source).contract.unwrap().interface().storage {
        Ok(layout) => listed(&layout.fields),
        Err(none) => format!("{:?}: {}", none.reason, listed(&none.known)).trim_end().to_owned(),
    }
}

/// A get-method that runs `statements` on the slice `ds` of the storage.
fn reader(name: &str, statements: &str) -> String {
    format!("_ {name}(int p, slice q) method_id {{ slice ds = DS; {statements} }}\n")
}

/// A get-method that saves a chain of stores.
fn writer(name: &str, stores: &str) -> String {
    format!(
        "() {name}(int a, int b, slice s, cell c) impure method_id {{ set_data(NEW{stores}.end_cell()); }}\n"
    )
}

#[test]
fn every_kind_of_field() {
    let source = reader(
        "f",
        "var (a, b, c, d) = (ds~load_uint(7), ds~load_int(257), ds~load_bits(12), ds~load_grams());
         var (e, f, g, h) = (ds~load_msg_addr(), ds~load_ref(), ds~load_dict(), ds~load_bool());
         return (a, b, c, d, e, f, g, h, ds);",
    );
    assert_eq!(
        storage(&source),
        "a:uint7 b:int257 c:bits12 d:Coins e:MsgAddress f:^Cell g:(Maybe ^Cell) h:int1 rest:Cell"
    );
}

#[test]
fn library_functions_are_known_by_their_instructions() {
    let source = r#"
        slice open() asm "PUSHROOT CTOS";
        (slice, int) word(slice s) asm "32 LDU" "SWAP";
        (slice, int) load_coins(slice s) asm(-> 1 0) "8 LDI // not coins";
        builder start() asm "NEWC";
        builder put(builder b, int x) asm(x b) "0x20 STU";
        builder byte(builder b, int x) asm "8 STIR";
        () keep(builder b) impure asm "ENDC c4 POPCTR";
        () recv_internal() impure {
          slice ds = open();
          (int x, int y) = (ds~word(), ds~load_coins());
          keep(start().put(x).byte(y).put(1));
        }"#;
    let contract = Compiler::new().text("a.fc", source).compile().contract.unwrap();
    let layout = contract.interface().storage.clone().unwrap();
    assert_eq!(listed(&layout.fields), "x:uint32 y:int8 field_2:uint32");
}

#[test]
fn loads_count_in_the_order_of_evaluation() {
    let source = format!(
        "int minus(int a, int b) asm(b a) \"SUBR\"; {}",
        reader("f", "return minus(ds~load_uint(8), ds~load_uint(16));")
    );
    assert_eq!(storage(&source), "field_0:uint16 field_1:uint8");
    assert_eq!(
        storage(&format!("#pragma compute-asm-ltr; {source}")),
        "field_0:uint8 field_1:uint16"
    );
}

#[test]
fn removed_calls_contradict_nothing() {
    let saver =
        "() save() { set_data(NEW.store_uint(1, 64).end_cell()); } () recv_internal() { save(); }";
    let loader = reader("f", "int a = ds~load_uint(8); ds.end_parse(); return a;");
    assert_eq!(storage(&format!("{loader}{saver}")), "a:uint8");
    assert_eq!(
        storage(&reader("f", "ds.load_coins(); int a = ds~load_uint(8); return a;")),
        "a:uint8"
    );
    assert_eq!(
        storage(&reader("f", "int a = ds~load_uint(8); cell b = ds~load_ref(); return a;")),
        "a:uint8 b:^Cell"
    );
}

#[test]
fn functions_that_nothing_calls_do_not_count() {
    let other = "int other() { return DS.preload_uint(64); }";
    assert_eq!(storage(other), "Unused:");
    let source = format!("{other} int get_seqno() method_id {{ return DS.preload_uint(32); }}");
    assert_eq!(storage(&source), "seqno:uint32");
    assert_eq!(storage(&format!("{source} _ g() method_id {{ return other; }}")), "Branches:");
    let by_asm = "int by_asm() asm \"other CALLDICT\"; int g() method_id { return by_asm(); }";
    assert_eq!(storage(&format!("{source} {by_asm}")), "Branches:");
}

#[test]
fn names_come_from_the_loader_its_callers_or_the_saver() {
    let source = "
        global int storage::isOpen?;
        (slice, int) load_n(slice s, int n) { int value = s~load_uint(n + 1); return (s, value); }
        _ load() impure {
          slice ds = DS;
          storage::isOpen? = ds~load_int(1);
          int first = ds~load_n(1);
          return (first, ds~load_n(2), ds~load_uint(4), ds~load_uint(5), ds~load_uint(6));
        }
        () save(int a, int b, int third, int first) impure {
          set_data(NEW.store_int(storage::isOpen?, 1).store_uint(a, 2).store_uint(b, 3)
            .store_uint(third, 4).store_uint(first, 5).store_uint(0, 6).end_cell());
        }
        () recv_internal() impure { var (x, second, _, _, _) = load(); save(x, second, 0, 0); }";
    assert_eq!(
        storage(source),
        "storage_is_open:int1 first:uint2 second:uint3 third:uint4 first_4:uint5 field_5:uint6"
    );
}

#[test]
fn a_tensor_variable_names_no_field() {
    let source = "_ load() { slice ds = get_data().begin_parse(); var all = (ds~load_uint(1), ds~load_uint(2)); return all; }
        int f() method_id { var (a, b) = load(); return a + b; }";
    assert_eq!(storage(source), "a:uint1 b:uint2");
}

#[test]
fn skips_and_copies_agree_with_the_fields_they_cover() {
    let source = [
        reader(
            "f",
            "var (a, b, c) = (ds~load_uint(32), ds~load_uint(32), ds~load_dict()); return (a, b, c);",
        ),
        reader("g", "ds~load_uint(64); return ds~load_dict();"),
        reader("h", "return ds.skip_bits(32).preload_uint(32);"),
        writer("i", ".store_slice(DS.first_bits(64)).store_dict(c)"),
        writer("j", ".store_uint(0, 65)"),
        writer("k", ".store_uint(a, 32).store_slice(DS.skip_bits(32))"),
        writer("l", ".store_uint(1, 65).store_ref(c)"),
    ];
    assert_eq!(storage(&source.concat()), "a:uint32 b:uint32 c:(Maybe ^Cell)");
    assert_eq!(storage(&source[2]), "field_0:bits32 h:uint32");
}

#[test]
fn an_address_may_be_stored_by_hand() {
    let loader = reader("f", "var (x, y) = (ds~load_msg_addr(), ds~load_coins()); return (x, y);");
    for stores in [
        ".store_uint(0, 2 + 4)",
        ".store_uint(4, 3).store_int(a, 8).store_uint(b, 256).store_coins(a)",
        ".store_slice(my_address()).store_uint(1, 4).store_uint(a, 8)",
    ] {
        assert_eq!(storage(&(loader.clone() + &writer("g", stores))), "x:MsgAddress y:Coins");
    }
    assert_eq!(storage(&(loader + &writer("g", ".store_uint(a, 2).store_coins(b)"))), "Opaque:");
}

#[test]
fn references_and_bits_are_ordered_apart() {
    let loader = reader(
        "f",
        "var (x, y, z) = (ds~load_uint(8), ds~load_ref(), ds~load_dict()); return (x, y, z);",
    );
    let with = |stores| storage(&(loader.clone() + &writer("g", stores)));
    assert_eq!(
        with(".store_ref(c).store_uint(a, 8).store_dict(c)"),
        "x:uint8 y:^Cell z:(Maybe ^Cell)"
    );
    assert_eq!(with(".store_uint(a, 8).store_dict(c).store_ref(c)"), "Disagrees: x:uint8");
}

#[test]
fn a_reference_is_opened_only_if_its_whole_content_is_known() {
    let on_the_spot =
        reader("f", "slice in = ds~load_ref().begin_parse(); int x = in~load_uint(8); return x;");
    assert_eq!(storage(&on_the_spot), "^[ x:uint8 ]");
    let built = writer("g", ".store_ref(NEW.store_uint(a, 8).store_coins(b).end_cell())");
    assert_eq!(storage(&(on_the_spot.clone() + &built)), "^[ x:uint8 b:Coins ]");
    assert_eq!(storage(&built), "field_0:^Cell");
    assert_eq!(storage(&(on_the_spot.clone() + &writer("g", ".store_ref(c)"))), "c:^Cell");
    assert_eq!(storage(&(on_the_spot + &built.replace("8", "9"))), "Disagrees: field_0:^Cell");

    let handed_on =
        reader("f", "cell c = ds~load_ref(); return (c, c.begin_parse().preload_uint(8));");
    assert_eq!(storage(&handed_on), "c:^Cell");
    let branching =
        "slice in = ds~load_ref().begin_parse(); return in~load_uint(1) ? in~load_uint(8) : 0;";
    assert_eq!(storage(&reader("f", branching)), "field_0:^Cell");
}

#[test]
fn a_layout_that_depends_on_the_data_is_refused() {
    for statements in [
        "if (a) { return ds~load_uint(8); } return 0;",
        "ifnot (a) { return 0; } return ds~load_uint(8);",
        "int b = 0; if (a > 1) { b = ds~load_uint(8); } return b;",
        "if (p) { ds~load_uint(8); } return a + ds~load_uint(8);",
        "return ds.slice_empty?() ? a : ds~load_uint(8);",
        "repeat (a) { p += ds~load_uint(8); } return p;",
        "while (p) { p = ds~load_uint(8); } return a;",
        "do { p = ds~load_uint(8); } until (p); return a;",
        "try { return ds~load_uint(8); } catch (_, _) { return a; }",
        "if (a) { return DS.skip_bits(4).preload_uint(8); } return 0;",
    ] {
        let source = reader("f", &format!("int a = ds~load_uint(4); {statements}"));
        assert_eq!(storage(&source), "Branches: a:uint4", "{statements}");
    }
    let optional = "() f(int a) impure method_id {
        builder b = NEW.store_uint(a, 8); if (a) { b~store_uint(a, 8); } set_data(b.end_cell()); }";
    assert_eq!(storage(optional), "Branches:");
    let through_argument =
        "int more(int wanted) { return wanted ? DS.skip_bits(1).preload_uint(8) : 0; }
        int f() method_id { int a = DS.preload_uint(1); return more(a > 0); }";
    assert_eq!(storage(through_argument), "Branches: a:uint1");
    let through_global = "global int ready;
        int f() method_id { ready = DS.preload_uint(1); return ready ? DS.skip_bits(1).preload_uint(8) : 0; }";
    assert_eq!(storage(through_global), "Branches: ready:uint1");
}

#[test]
fn branches_that_keep_the_layout_are_followed() {
    for statements in [
        "if (p) { return a; } int b = ds~load_uint(8); return b;",
        "throw_unless(9, a); int b = ds~load_uint(8); return b;",
        "ifnot (a) { throw(9); } int b = ds~load_uint(8); return b;",
        "repeat (p) { a += 1; } int b = ds~load_uint(8); return a + b;",
        "builder out = NEW.store_uint(a, 4); int b = p;
         out = a ? out.store_uint(b, 8) : out.store_uint(0, 8); set_data(out.end_cell()); return 0;",
    ] {
        let source = reader("f", &format!("int a = ds~load_uint(4); {statements}"));
        assert_eq!(storage(&source), "a:uint4 b:uint8", "{statements}");
    }
    let checked =
        reader("f", "while (ds~load_uint(8)) { throw(9); } int b = ds~load_uint(8); return b;");
    assert_eq!(storage(&checked), "field_0:uint8 b:uint8");
    let counted = reader("f", "repeat (2) { p += ds~load_uint(8); } return p;");
    assert_eq!(storage(&counted), "field_0:uint8 field_1:uint8");
}

#[test]
fn what_cannot_be_followed_is_refused() {
    let declarations = "global slice kept; int peek(slice s) asm \"SDCNTLEAD0\"; cell root() asm \"c4 PUSH DUP HASHCU ABS DROP\";
        int again(slice s) { return s~load_uint(1) + again(s); }";
    for (statements, expected) in [
        ("return ds~load_uint(p);", "Opaque: a:uint4"),
        ("return peek(ds);", "Opaque: a:uint4"),
        ("return [ds];", "Opaque: a:uint4"),
        ("kept = ds; return kept~load_uint(8);", "Opaque: a:uint4"),
        ("return NEW.store_slice(ds).end_cell().begin_parse().preload_uint(8);", "Opaque: a:uint4"),
        ("return again(ds);", "Opaque: a:uint4 field_1:uint1"),
        ("return root();", "Opaque:"),
        ("set_data(q~load_ref()); return a;", "Opaque: a:uint4"),
        (
            "set_data(NEW.store_uint(a, 4).store_slice(q).store_uint(a, 1).end_cell()); return a;",
            "Opaque: a:uint4",
        ),
    ] {
        let source = reader("f", &format!("int a = ds~load_uint(4); {statements}"));
        assert_eq!(storage(&format!("{declarations} {source}")), expected, "{statements}");
    }
}

#[test]
fn data_from_outside_is_refused() {
    let source =
        writer("f", ".store_uint(a, 8)") + "() g(cell c) impure method_id { set_data(c); }";
    assert_eq!(storage(&source), "Opaque: a:uint8");
}

#[test]
fn a_disagreement_names_both_places() {
    let source = reader("f", "int x = ds~load_uint(8);\nint y = ds~load_uint(32); return x + y;")
        + &writer("g", "\n.store_uint(a, 8)\n.store_int(b, 32)");
    let compilation = compile(&source);
    let none = compilation.contract.unwrap().interface().storage.clone().unwrap_err();
    assert_eq!(
        none.describe(&compilation.sources),
        "`b` is saved as `int32` here, but `y` is loaded as `uint32` elsewhere (a.fc:5:1); \
         `y` is loaded as `uint32` here (a.fc:2:9)"
    );
    assert_eq!(compilation.sources.text(none.known[0].span), "ds~load_uint(8)");
    let two_writers =
        writer("f", ".store_uint(a, 8)") + &writer("g", ".store_uint(a, 8).store_ref(c)");
    assert_eq!(storage(&two_writers), "Disagrees: a:uint8");
}

#[test]
fn the_op_is_the_first_integer_of_the_body() {
    let op = |statements: &str| {
        let source = format!("() recv_internal(int value, slice body) impure {{ {statements} }}");
        compile(&source).contract.unwrap().interface().op.map(|op| op.bits)
    };
    assert_eq!(
        op("if (body.slice_empty?()) { return (); } throw(body~load_op() + body~load_uint(64));"),
        Some(32)
    );
    assert_eq!(
        op(
            "if (value) { body~skip_bits(32); throw(body~load_uint(32)); } throw(body~load_uint(8));"
        ),
        Some(8)
    );
    assert_eq!(op("throw(value ? body~load_uint(32) : body~load_uint(8));"), None);
    assert_eq!(op("throw(body~load_coins());"), None);
}

#[test]
fn a_program_that_doubles_its_work_at_each_level_is_cut_short() {
    let mut source = "builder f0(builder b) { return b.store_uint(0, 0); }".to_owned();
    for level in 1..40 {
        source += &format!(" builder f{level}(builder b) {{ return b.f{0}().f{0}(); }}", level - 1);
    }
    assert_eq!(storage(&(source + " " + &writer("g", ".f39()"))), "TooComplex:");
}

#[test]
fn the_spelling_of_asm_does_not_matter() {
    for body in ["32 LDU SWAP", "32 LDU s0 s1 XCHG", "5 PUSHPOW2 LDUX 1 ROLL", "x{D31F01} s,"] {
        let load = format!("(slice, int) load(slice s) asm \"{body}\";\n");
        let reader = reader("get", "int a = ds~load(); ds.end_parse(); return a;");
        assert_eq!(storage(&(load + &reader)), "a:uint32", "{body}");
    }
}
