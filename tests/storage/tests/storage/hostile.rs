//! Programs that hide a use of the storage, or a second form of it, and their honest twins.

use func_compiler::{Compilation, Compiler};

/// In the source, `DS` opens the storage and `NEW` starts a builder.
fn compile(source: &str) -> Compilation {
    let entry = if source.contains("recv_internal") { "" } else { "() recv_internal() { }" };
    let source = source.replace("DS", "get_data().begin_parse()").replace("NEW", "begin_cell()");
    let compilation =
        Compiler::new().stdlib(true).text("a.fc", format!("{source}\n{entry}")).compile();
    assert!(compilation.contract.is_some(), "{source}\n{}", compilation.diagnostics[0].message);
    compilation
}

/// The fields, or else `none:` and the reason.
fn storage(source: &str) -> String {
    match &compile(source).contract.unwrap().interface().storage {
        Ok(layout) => layout.fields.iter().map(ToString::to_string).collect::<Vec<_>>().join(" "),
        Err(none) => format!("none: {none}"),
    }
}

#[track_caller]
fn gives(source: &str, fields: &str) {
    assert_eq!(storage(source), fields, "{source}");
}

#[track_caller]
fn refused(source: &str, words: &str) {
    let outcome = storage(source);
    assert!(outcome.starts_with("none: ") && outcome.contains(words), "{outcome}\n{source}");
}

const GET_N: &str = "int n() method_id { return DS.preload_uint(32); }";

/// A program that reads `n`, and calls an `asm` function with this body.
fn with_asm(body: &str) -> String {
    format!(
        "{GET_N} () hidden() impure asm \"\"\"{body}\"\"\"; () recv_internal() impure {{ hidden(); }}"
    )
}

#[test]
fn asm_that_may_reach_the_storage_is_refused() {
    for body in [
        "4 c() PUSH DROP",
        "2 2 + c() PUSH DROP",
        "0x4 c() PUSH DROP",
        "x{ED44} @addop DROP",
        "x{ED} s, x{44} s, DROP",
        "x{E} s, x{D44} s, DROP",
        "b{1110110101000100} s, DROP",
        "60740 16 u, DROP",
        "x{80} s, -4796 PUSHINT 2DROP",
        "4 PUSHINT PUSHCTRX DROP",
        "<b x{ED4430} s, b> CALLREF",
        "<b x{ED4430} s, b> PUSHREFCONT EXECUTE",
        "x{ED4430} PUSHSLICE BLESS EXECUTE",
        "<{ c4 PUSH DROP }>CONT EXECUTE",
        "<b b> PUSHREF c4 SETRETCTR",
        "\"ED44\" x>B B, DROP",
        "1 CALLDICT",
        "124 word a| $>s PUSHSLICE 4 c() PUSH 2DROP",
        "1 PUSHINT c3 PUSH EXECUTE",
        "0 PUSHINT PUSHNULL 8 PUSHINT DICTUGETEXEC",
    ] {
        refused(&with_asm(body), "cannot be followed");
    }
}

#[test]
fn asm_that_cannot_reach_the_storage_is_accepted() {
    for body in [
        "<b b> PUSHREF c5 POP",
        "5 c() PUSH DROP",
        "<b 124 word Hello, c4| $, b> <s PUSHSLICE DROP",
        "x{ED44} PUSHSLICE DROP",
        "<b x{ED44} s, b> <s PUSHSLICE DROP",
        "x{F800} s,",
        "x{F82A} @addop DROP",
        "\"two words\" $>s PUSHSLICE DROP /* c4 */ // c4",
        "<{ TRY:<{ NOW DROP }>CATCH<{ 2DROP }> }>CONT 0 0 CALLXARGS",
        "NOW IF:<{ ACCEPT }>ELSE<{ 7 THROW }>",
    ] {
        gives(&with_asm(body), "n:uint32");
    }
}

#[test]
fn a_word_may_be_redefined_by_code_that_never_runs() {
    let source = format!(
        "{GET_N} () define() impure asm \"{{ c4 PUSH }} : MYCODE\"; () unused() impure {{ define(); }}
         int m() method_id {{ return my_code().begin_parse().preload_uint(64); }}"
    );
    refused(&source, "cannot be followed");
}

#[test]
fn stack_registers_are_followed() {
    for body in
        ["32 LDU s0 s1 XCHG", "32 LDU s1 XCHG0", "32 LDU s1 PUSH ROT s0 POP", "32 LDU TUCK DROP"]
    {
        let source = format!(
            "(slice, int) ld(slice s) asm \"{body}\";
             int n() method_id {{ slice s = DS; int v = s~ld(); s.end_parse(); return v; }}"
        );
        gives(&source, "v:uint32");
    }
}

#[test]
fn calls_that_cannot_be_followed_hide_no_load() {
    for (source, words) in [
        (
            "slice open(int k) { if (k) { slice s = open(k - 1); throw_if(9, s.preload_uint(64)); } return DS; }
             int m(int k) method_id { return open(k).preload_uint(32); }",
            "cannot be followed",
        ),
        (
            "() grow(builder b, int k) impure { if (k) { return grow(b.store_uint(k, 8), k - 1); } set_data(b.end_cell()); }
             () m(int k) impure method_id { grow(NEW.store_uint(k, 32), k); }",
            "cannot be followed",
        ),
        (
            "() tail() impure { throw_if(9, DS.skip_bits(32).preload_uint(8) == now()); }
             () m() impure method_id { var f = tail; if (DS.preload_uint(32)) { f(); } }",
            "depends on this condition",
        ),
        (
            "global slice kept; slice take() asm \"kept GETGLOB\";
             int m() method_id { kept = DS; return take().preload_uint(64); }",
            "cannot be followed",
        ),
        (
            "(() -> ()) code(slice s) asm \"BLESS\"; () m(slice s) impure method_id { var f = code(s); f(); }",
            "cannot be followed",
        ),
    ] {
        refused(&format!("{GET_N} {source}"), words);
    }
}

const FRESH: &str = "(slice, int) fresh() impure { slice ds = DS; throw_if(100, ds~load_int(1));
    return (ds~load_msg_addr(), ds~load_uint(64)); }";
const COMPLETE: &str = "() recv_internal(slice body) impure { (slice parent, int id) = fresh();
    set_data(NEW.store_int(true, 1).store_slice(parent).store_uint(id, 64).store_uint(body~load_uint(32), 32).end_cell()); }";

fn deadline(check: &str) -> String {
    format!(
        "int deadline() method_id {{ slice ds = DS; int ready = ds~load_int(1); {check}
           ds~load_msg_addr(); ds~load_uint(64); return ds~load_uint(32); }}"
    )
}

#[test]
fn a_short_and_a_long_form_are_refused() {
    let checked = deadline("throw_unless(101, ready);");
    refused(&format!("{FRESH} {COMPLETE} {checked}"), "may depend on this check");
    refused(&format!("{FRESH} {COMPLETE} {}", deadline("")), "may be shorter at first");
    refused(&format!("{FRESH} {COMPLETE}"), "may be shorter at first");
    let may_upgrade =
        COMPLETE.replace("set_data(", "if (now()) { set_code(body~load_ref()); } set_data(");
    refused(&format!("{FRESH} {may_upgrade} {}", deadline("")), "may be shorter at first");
}

#[test]
fn a_check_on_a_flag_is_seen_in_any_disguise() {
    let helpers = "global int flag, mode;
        int ready?() method_id { return DS.preload_int(1); }
        () require(int holds) impure { throw_unless(9, holds); }
        () require_flag() impure { if (flag) { return (); } throw(9); }
        () by_asm(int holds) impure asm \"9 THROWIFNOT\";
        int truth(int it) { if (it) { return 1; } return 0; }
        () choose() impure { mode = 1; }";
    for check in [
        "ifnot (ready) { throw(9); }",
        "require(ready);",
        "by_asm(ready);",
        "flag = ready; require_flag();",
        "throw_unless(9, truth(ready));",
        "throw_unless(9, ready == now());",
        "throw_unless(9, first([ready, now()].as_tuple()));",
        "if (ready) { choose(); } throw_unless(9, mode);",
        "while (~ ready) { throw(9); }",
    ] {
        let cast = "tuple as_tuple([int, int] it) asm \"NOP\";";
        refused(&format!("{helpers} {cast} {}", deadline(check)), "may depend on this check");
    }
}

#[test]
fn a_removed_load_still_shows_a_longer_form() {
    let source = "int short() method_id { slice s = DS; throw_if(9, s~load_int(1)); s.end_parse(); return 0; }
        int long() method_id { slice s = DS; throw_unless(9, s~load_int(1)); int unused = s~load_uint(32); return 1; }";
    refused(source, "may depend on this check");
    let by_size = "int short() method_id { slice s = DS; int n = s~load_uint(8); s.end_parse(); return n; }
        int long() method_id { slice s = DS.skip_bits(8); throw_if(9, s.slice_empty?()); int unused = s~load_uint(32); return 1; }";
    refused(by_size, "size is tested");
}

#[test]
fn a_loader_may_be_told_which_form_to_expect() {
    let source =
        "int load(int form) impure { slice ds = DS; throw_unless(9, ds~load_uint(32) == form);
          return form ? ds~load_uint(64) : 0; }
        int short() method_id { return load(0); } int long() method_id { return load(1); }";
    refused(source, "may depend on this check");
}

#[test]
fn a_global_may_be_assigned_by_a_function_that_is_walked_later() {
    let source = "global int flag;
        int tail() { return flag ? DS.skip_bits(1).preload_uint(8) : 0; }
        int a() method_id { return tail(); }
        int b() method_id { flag = DS.preload_uint(1); return tail(); }";
    refused(source, "depends on this condition");
}

#[test]
fn a_storage_that_a_failure_or_a_hash_shows_to_be_empty_is_refused() {
    let save = "set_data(NEW.store_uint(now(), 32).end_cell());";
    for statements in [
        format!("try {{ throw_if(7, DS.preload_uint(32)); }} catch (_, _) {{ {save} }}"),
        format!("if (get_data().cell_hash() == 0x96a2) {{ {save} }}"),
    ] {
        refused(
            &format!("{GET_N} () recv_internal() impure {{ {statements} }}"),
            "shorter at first",
        );
    }
}

#[test]
fn checks_that_choose_no_form_are_accepted() {
    // Every run checks the same version.
    let versioned = "int load() impure { slice ds = DS; throw_unless(9, ds~load_uint(8) == 2); int n = ds~load_uint(32); return n; }
        int a() method_id { return load(); } int b() method_id { return load() + 1; }";
    gives(versioned, "field_0:uint8 n:uint32");
    let owned = "slice owner() method_id { slice ds = DS; return ds~load_msg_addr(); }
        int n(slice sender) method_id { slice ds = DS; throw_unless(9, equal_slices_bits(sender, ds~load_msg_addr()));
          return ds~load_uint(32); }";
    gives(owned, "owner:MsgAddress n:uint32");
    // The flag stays as it is, so the long form is the one that has it.
    let paused = "int n() method_id { return DS.skip_bits(1).preload_uint(32); }
        () recv_internal() impure { int paused = DS.preload_int(1); throw_if(9, paused);
          set_data(NEW.store_int(paused, 1).store_uint(now(), 32).end_cell()); }";
    gives(paused, "paused:int1 n:uint32");
}

#[test]
fn what_is_used_without_being_loaded_is_a_rest() {
    let fee = "int fee() method_id { return DS.skip_bits(32).preload_uint(16); }";
    for statements in [
        "slice s = DS; int n = s~load_uint(32); set_data(NEW.store_uint(n + 1, 32).store_slice(s).end_cell());",
        "throw_if(9, get_data().cell_hash() == now());",
        "send_raw_message(NEW.store_ref(get_data()).end_cell(), 0);",
        "slice s = DS; if (now()) { s~skip_bits(32); } throw_if(9, s.slice_hash() == now());",
    ] {
        let source = format!("{GET_N} {fee} () recv_internal() impure {{ {statements} }}");
        gives(&source, "n:uint32 fee:uint16 rest:Cell");
    }
    let copy = "() copy() impure method_id { slice s = DS; int n = s~load_uint(32); set_data(NEW.store_uint(n, 32).store_slice(s).end_cell()); }";
    let reset = |stores| {
        format!(
            "{copy} () reset() impure method_id {{ set_data(NEW.store_uint(now(), 32){stores}.end_cell()); }}"
        )
    };
    refused(&reset(""), "more data is expected");
    refused(&reset(".store_uint(0, 4)"), "which fields this constant stands for");
    gives(&reset(".store_coins(0)"), "n:uint32 field_1:Coins");
}

#[test]
fn a_reference_that_is_used_whole_stays_a_cell() {
    let peek = "slice s = DS; slice c = s.preload_ref().begin_parse(); throw_unless(40, c.preload_uint(8) == 1);";
    gives(
        &format!("cell f() method_id {{ {peek} return NEW.store_slice(c).end_cell(); }}"),
        "field_0:^Cell",
    );
    gives(
        &format!("int f() method_id {{ {peek} return s.slice_hash(); }}"),
        "field_0:^Cell rest:Cell",
    );
}

#[test]
fn a_reference_that_may_be_built_otherwise_stays_a_cell() {
    let with = |statements| {
        format!(
            "global cell kept;
             int x() method_id {{ slice s = DS.preload_ref().begin_parse(); int x = s~load_uint(8); s.end_parse(); return x; }}
             () f(int p, cell c) impure method_id {{ builder b = NEW; {statements} set_data(b.end_cell()); }}"
        )
    };
    gives(&with("kept = NEW.end_cell(); b = b.store_ref(kept);"), "kept:^Cell");
    gives(&with("b = p ? b.store_ref(NEW.end_cell()) : b.store_ref(c);"), "field_0:^Cell");
    gives(&with("b = b.store_ref(c);"), "^[ x:uint8 ]");
}

#[test]
fn a_long_chain_of_globals_is_followed() {
    let globals: String = (0..30).map(|index| format!("global int g{index}; ")).collect();
    let shifts: String = (0..29).map(|index| format!("g{index} = g{}; ", index + 1)).collect();
    let tail = "return g0 ? DS.skip_bits(1).preload_uint(8) : 0;";
    let source =
        format!("{globals} int f() method_id {{ {shifts} g29 = DS.preload_uint(1); {tail} }}");
    refused(&source, "depends on this condition");
}

#[test]
fn data_for_the_next_code_shows_nothing() {
    let upgrade = |statements: &str| {
        format!(
            "{GET_N} () install(cell c) impure {{ set_code(c); }} () f(int n, cell c) impure method_id {{ {statements} }}"
        )
    };
    let longer = "set_data(NEW.store_uint(n, 32).store_uint(n, 64).end_cell());";
    for statements in [
        format!("set_code(c); {longer}"),
        format!("{longer} install(c);"),
        format!("if (n) {{ install(c); }} if (n) {{ {longer} }}"),
        format!("set_c3(c.begin_parse().bless()); {longer}"),
    ] {
        refused(&upgrade(&statements), "meant for the next code");
    }
    let same = "set_data(NEW.store_uint(n, 32).end_cell());";
    gives(&upgrade(&format!("set_code(c); {same}")), "n:uint32");
    gives(
        &upgrade(&format!("if (n) {{ set_data(c); set_code(c); }} else {{ {same} }}")),
        "n:uint32",
    );
    refused(&upgrade(&format!("if (n) {{ set_data(c); }} else {{ {same} }}")), "is not known");
}

#[test]
fn the_lint_sees_a_swap_with_the_rest() {
    let warnings = |source: &str| -> Vec<_> {
        let diagnostics = compile(source).diagnostics.into_iter();
        diagnostics.filter(|it| it.code.name() == "storage_layout").map(|it| it.message).collect()
    };
    let by_globals = "global slice owner, pool;
        () load() impure { slice ds = DS; owner = ds~load_msg_addr(); pool = ds; }
        () recv_internal(slice body) impure { load(); CHANGE set_data(NEW.STORES.end_cell()); }";
    let by_locals = "(slice, slice) load() { slice ds = DS; return (ds~load_msg_addr(), ds); }
        () recv_internal(slice body) impure { (slice owner, slice pool) = load(); CHANGE set_data(NEW.STORES.end_cell()); }";
    let by_saver = "(slice, slice) load() { slice ds = DS; return (ds~load_msg_addr(), ds); }
        () save(slice owner, slice pool) impure { set_data(NEW.STORES.end_cell()); }
        () recv_internal(slice body) impure { (slice owner, slice pool) = load(); CHANGE save(owner, pool); }";
    for source in [by_globals, by_locals, by_saver] {
        for change in ["", "if (now()) { pool = body~load_msg_addr(); }"] {
            let with = |stores| source.replace("CHANGE", change).replace("STORES", stores);
            let swapped = with("store_slice(pool).store_slice(owner)");
            let expected = "`pool` is saved here, in the place from which `owner` is loaded";
            assert_eq!(warnings(&swapped), [expected], "{swapped}");
            refused(&swapped, expected);
            let sound = with("store_slice(owner).store_slice(pool)");
            assert_eq!(warnings(&sound), [""; 0], "{sound}");
            assert!(storage(&sound).starts_with("owner:MsgAddress "), "{sound}");
        }
    }
}

#[test]
fn a_run_that_quits_early_hides_no_short_form() {
    let program = |quit: &str| {
        format!(
            r#"() done() impure asm "RETALT"; () finish() impure {{ done(); }}
            () ifnotret(int x) impure asm "IFNOTRET"; () ifretalt(int x) impure asm "IFRETALT";
            () raw(int x) impure asm "0 THROWIFNOT"; () stop() impure {{ throw(0); }}
            () require(int x, int code) impure {{ throw_unless(code, x); }}
            () recv_internal() impure {{
              slice ds = DS; int has = ds~load_uint(32); {quit} ds~load_coins(); ds.end_parse();
            }}"#
        )
    };
    for quit in [
        "ifnot (has) { done(); }",
        "ifnot (has) { finish(); }",
        "ifnotret(has);",
        "ifretalt(has == 0);",
        "raw(has);",
        "ifnot (has) { throw(0); }",
        "ifnot (has) { stop(); }",
        "if (has < now()) { stop(); }",
        "throw_unless(1, has);",
        "throw_arg_if(77, 0, has < now());",
        "require(has, 0);",
    ] {
        refused(&program(quit), "which fields there are");
    }
    for other in
        ["throw_unless(77, has);", "throw_arg_unless(0, 77, has);", "if (now()) { done(); }"]
    {
        gives(&program(other), "has:uint32 field_1:Coins");
    }
}

#[test]
fn an_upgrade_is_seen_however_it_is_reached() {
    let program = |statements: &str, more: &str| {
        let save = format!("set_data(NEW.store_uint(n(), 32){more}.end_cell());");
        let method = if statements.contains("migrate") { "method_id(77)" } else { "" };
        format!(
            r#"{GET_N} () upgrade(cell c) impure {{ set_code(c); }}
            () run((cell -> ()) f, cell c) impure {{ f(c); }}
            () set_actions(cell c) impure asm "c5 POP";
            () set_actions_if(cell c, int x) impure asm "IF:<{{ c5 POPCTR }}>ELSE<{{ DROP }}>";
            () migrate() impure {method} {{ {save} }} () save_with(cell c) impure {{ {save} }}
            () recv_internal(cell c, slice m) impure {{ {} }}"#,
            statements.replace("SAVE", &save)
        )
    };
    for statements in [
        "run(upgrade, c); SAVE",
        "SAVE run(set_code, c);",
        "set_code(c); run(save_with, c);",
        "set_code(c); migrate();",
        "set_actions(c); SAVE",
        "SAVE set_actions_if(c, now());",
    ] {
        refused(&program(statements, ".store_uint(0, 8)"), "meant for the next code");
        gives(&program(statements, ""), "n:uint32");
    }
}

#[test]
fn a_slice_keeps_its_sizes_through_choices_and_globals() {
    let program = |load: &str, statements: &str| {
        format!(
            "global slice kept; _ get() method_id {{ slice ds = DS; slice it = ds~{load}; return it; }}
            () save(slice s) impure {{ set_data(NEW.store_slice(s).end_cell()); }}
            () recv_internal(slice m) impure {{ {statements} }}"
        )
    };
    let (address, bits) = ("load_msg_addr()", "load_bits(16)");
    for (load, statements) in [
        (address, r#"save(now() ? "ab" : "abcd");"#),
        (address, r#"save(now() ? "ab" : m);"#),
        (bits, r#"save(now() ? "ab" : "abcd");"#),
        (bits, "kept = my_address(); save(kept);"),
        (address, r#"save(kept); kept = "ab";"#),
        (
            address,
            "kept = NEW.store_uint(0, 2).store_uint(9, 64).end_cell().begin_parse(); save(kept);",
        ),
    ] {
        refused(&program(load, statements), "another size");
    }
    let none = "NEW.store_uint(0, 2).end_cell().begin_parse()";
    gives(
        &program(address, &format!("kept = now() ? {none} : my_address(); save(kept);")),
        "it:MsgAddress",
    );
    gives(&program(bits, r#"save(now() ? "ab" : m);"#), "it:bits16");
}

#[test]
fn a_writer_that_fills_in_unread_fields_shows_a_short_form() {
    let program = |reads: &str| {
        format!(
            "global slice master; global int a; global int b;
            () load() impure {{ slice ds = DS; master = ds~load_msg_addr(); a = ds~load_uint(8); b = ds~load_coins(); }}
            () save() impure {{ set_data(NEW.store_slice(master).store_uint(a, 8).store_coins(b).end_cell()); }}
            () recv_internal(slice m) impure {{
              if (now()) {{ load(); save(); return (); }}
              slice ds = DS; master = ds~load_msg_addr(); {reads} b = 0; save();
            }}"
        )
    };
    refused(&program("a = 1;"), "shorter at first");
    gives(&program("a = ds~load_uint(8);"), "master:MsgAddress a:uint8 b:Coins");
}
