//! Each idiom of real receivers, what is left out, and the rules for names.

use func_compiler::{Compiler, layout::Handler};

/// In the source, `OP` loads the op, and `use` keeps a value from being removed.
fn handlers_with(compiler: &mut Compiler, declarations: &str, code: &str) -> Vec<Handler> {
    let source = format!(
        "forall X -> () use(X x) impure asm \"DROP\";\n{declarations}\n\
         () recv_internal(int coins, cell message, slice body) impure {{ {code} }}"
    );
    let source = source.replace("OP;", "int op = body~load_uint(32);");
    let compilation = compiler.stdlib(true).text("a.fc", source.clone()).compile();
    let contract = compilation.contract.as_ref();
    let contract = contract.unwrap_or_else(|| panic!("{source}\n{:?}", compilation.diagnostics));
    contract.interface().handlers.clone()
}

/// Each handler's name and fields, or else its name, `none:` and the reason.
fn handlers(declarations: &str, code: &str) -> Vec<String> {
    let describe = |handler: &Handler| match &handler.layout {
        Ok(layout) => {
            layout.fields.iter().fold(handler.name.clone(), |all, it| format!("{all} {it}"))
        }
        Err(reason) => format!("{} none: {reason}", handler.name),
    };
    handlers_with(Compiler::new().cell_types(true), declarations, code)
        .iter()
        .map(describe)
        .collect()
}

#[track_caller]
fn refused(declarations: &str, code: &str, words: &str) {
    let all = handlers(declarations, code);
    assert!(
        matches!(&all[..], [only] if only.contains(" none: ") && only.contains(words)),
        "{all:?}"
    );
}

const PAY: &str = "if (op == 1) { int amount = body~load_coins(); use(amount); return (); }";

#[test]
fn nothing_is_inferred_unless_it_is_asked_for() {
    assert_eq!(handlers_with(&mut Compiler::new(), "", &format!("OP; {PAY}")), []);
}

#[test]
fn only_end_parse_rules_out_a_rest() {
    let closed = "if (op == 2) { int n = body~load_int(8); use(n); body.end_parse(); }";
    assert_eq!(
        handlers("", &format!("OP; {PAY} {closed}")),
        ["op_1 amount:Coins rest:Cell", "op_2 n:int8"]
    );
}

#[test]
fn what_comes_before_the_dispatch_does_not_matter() {
    for start in [
        "if (body.slice_empty?()) { return (); } OP;",
        "if (body.slice_bits() < 36) { return (); } OP;",
        "throw_if(9, body.slice_bits() < 500); OP;",
        "if (coins < 5) { use(body~load_msg_addr()); return (); } OP;",
        "if (get_data().begin_parse().preload_int(1)) { return (); } OP;",
        "slice s = message.begin_parse(); if (s~load_uint(4) & 1) { body~skip_bits(32); } OP;",
        "slice s = message.begin_parse().skip_bits(3); if (s~load_int(1)) { body~skip_bits(32); } OP;",
        "int op = 0; if (body.slice_bits() >= 32) { op = body.preload_uint(32); } body~skip_bits(32);",
        "int op = body~take_op();",
        "OP; if (op & 0x80000000) { use(body~load_ref()); }",
    ] {
        let helper = "(slice, int) ~take_op(slice s) { int x = s~load_uint(32); return (s, x); }";
        assert_eq!(
            handlers(helper, &format!("{start} {PAY}")),
            ["op_1 amount:Coins rest:Cell"],
            "{start}"
        );
    }
}

#[test]
fn a_bounce_has_no_handler() {
    let bounce = "if (message.begin_parse().preload_uint(4) & 1) { throw_unless(9, body~load_uint(32) == 0xffffffff); return (); }";
    assert_eq!(handlers("", &format!("{bounce} OP; {PAY}")), ["op_1 amount:Coins rest:Cell"]);
}

#[test]
fn a_handler_lacks_what_is_read_on_the_way_to_others() {
    let code = "OP; if (coins > 5) { if (op == 2) { return (); } throw(9); } int limit = body~load_uint(8); use(limit);";
    assert_eq!(
        handlers("", &format!("{code} {PAY}")),
        ["op_2 rest:Cell", "op_1 limit:uint8 amount:Coins rest:Cell"]
    );
}

#[test]
fn a_throw_can_be_the_dispatch() {
    let code = "throw_unless(9, body~load_uint(8) == 200); int n = body~load_uint(8); use(n);";
    assert_eq!(handlers("", code), ["op_200 n:uint8 rest:Cell"]);
    refused("", "OP; throw_if(9, op == 5);", "always throws");
}

#[test]
fn references_are_opened() {
    let code = "OP; if (op == 1) { cell order = body~load_ref(); slice s = order.begin_parse(); int n = s~load_uint(8); use(n); END }";
    assert_eq!(
        handlers("", &code.replace("END", "s.end_parse();")),
        ["op_1 ^[ n:uint8 ] rest:Cell"]
    );
    assert_eq!(
        handlers("", &code.replace("END", "")),
        ["op_1 ^[ n:uint8 order_rest:Cell ] rest:Cell"]
    );
    assert_eq!(
        handlers("", &code.replace("END", "set_data(order);")),
        ["op_1 order:^Cell rest:Cell"]
    );
}

#[test]
fn a_maybe_may_be_read_by_hand() {
    let code = "OP; if (op == 1) { int limit = body~load_int(1) ? body~load_uint(16) : null(); use(limit);
        cell extra = null(); if (body~load_uint(1)) { extra = body~load_ref(); } use(extra); body.end_parse(); }";
    assert_eq!(handlers("", code), ["op_1 limit:(Maybe uint16) extra:(Maybe ^Cell)"]);
}

#[test]
fn a_payload_that_is_looked_at_and_passed_on_stays_the_rest() {
    let code = "OP; if (op == 1) { throw_unless(9, body.slice_bits() >= 1); use(body.preload_uint(1)); use(body.slice_hash()); }";
    assert_eq!(handlers("", code), ["op_1 rest:Cell"]);
}

#[test]
fn a_size_test_makes_a_tail() {
    let code = "OP; if (op == 1) { if (body.slice_bits() >= SIZE) { int n = body~load_uint(8); use(n); } body.end_parse(); }";
    assert_eq!(handlers("", &code.replace("SIZE", "8")), ["op_1 tail:Cell"]);
    let earlier =
        "OP; use(body.slice_refs()); if (op == 1) { int key = body~load_uint(8); use(key);
        if (body.slice_refs()) { use(body~load_ref()); } }";
    assert_eq!(handlers("", earlier), ["op_1 key:uint8 tail:Cell"]);
    // A body with the tail would not be read to its end.
    refused("", &code.replace("SIZE", "9"), "condition");
}

#[test]
fn a_body_that_depends_on_its_own_values_is_left_out() {
    for (code, words) in [
        ("if (body~load_uint(8) == 1) { use(body~load_coins()); }", "condition"),
        (
            "if (body~load_uint(1)) { use(body~load_coins()); } else { use(body~load_ref()); }",
            "condition",
        ),
        ("ifnot (body~load_uint(1)) { use(body~load_coins()); }", "condition"),
        ("while (body.slice_refs()) { use(body~load_ref()); }", "loop"),
        ("int n = body~load_uint(8); use(body~load_uint(n));", "width"),
        ("try { use(body~load_coins()); } catch (_, _) { }", "condition"),
        ("kept = body; use(kept~load_coins());", "the body is parsed through a global"),
        ("use(body~secret()); use(body~load_coins());", "cannot be followed"),
        ("if (coins) { use(body~load_coins()); } else { use(body~load_msg_addr()); }", "elsewhere"),
    ] {
        let declarations =
            "global slice kept; (slice, int) secret(slice s) asm(-> 1 0) \"LDILE4\";";
        refused(declarations, &format!("OP; if (op == 1) {{ {code} }}"), words);
    }
}

#[test]
fn ways_that_load_a_variable_from_different_places_disagree() {
    let declarations = "() admin(slice s) impure { int fee = s~load_coins(); int amount = s~load_coins(); use(amount - fee); }
        () user(slice s) impure { int amount = s~load_coins(); use(amount); }
        () guest(slice s) impure { int sum = s~load_coins(); use(sum); }";
    let with = |code: &str| format!("OP; if (op == 1) {{ {code} }}");
    let swapped = "int amount = int fee = 0;
        if (coins > 5) { fee = body~load_coins(); amount = body~load_coins(); }
        else { amount = body~load_coins(); fee = body~load_coins(); } use(amount - fee);";
    refused("", &with(swapped), "from the place of");
    refused(
        declarations,
        &with("if (coins > 5) { admin(body); } else { user(body); }"),
        "`amount` is loaded here, from the place of `fee`",
    );
    // Another name alone, or one variable for two fields, is no swap.
    let renamed =
        handlers(declarations, &with("if (coins > 5) { user(body); } else { guest(body); }"));
    assert!(renamed[0].ends_with("amount:Coins rest:Cell"), "{renamed:?}");
    let reused = with("int x = body~load_coins(); use(x); x = body~load_coins(); use(x);");
    assert_eq!(handlers("", &reused), ["op_1 x:Coins x_1:Coins rest:Cell"]);
}

#[test]
fn a_body_that_has_something_else_in_place_of_its_tail_is_left_out() {
    for code in [
        "if (body.slice_refs()) { body = body~load_ref().begin_parse(); } throw_unless(9, body.slice_bits());",
        "if (body.slice_refs()) { use(body~load_ref()); } elseif (body.slice_bits()) { use(body~load_uint(8)); }",
        "use(body.preload_ref()); if (body.slice_bits()) { use(body~load_coins()); }",
    ] {
        refused("", &format!("OP; if (op == 1) {{ use(body~load_uint(8)); {code} }}"), "");
    }
}

#[test]
fn a_size_test_of_the_whole_body_must_hold_for_the_type() {
    let code = "int is_long = body.slice_bits() > 100; OP;
        if (op == 1) { if (is_long) { use(body~load_uint(8)); } else { use(body~load_uint(16)); } }";
    refused("", code, "condition");
}

#[test]
fn comments_and_ops_after_a_signature_are_listed() {
    refused("", "OP; if (op == 0) { use(body~load_uint(8)); }", "text comment");
    let signed = handlers("", "use(body~load_bits(512)); OP; use(op == 1); use(op == 2);");
    assert_eq!(
        signed,
        ["op_1", "op_2"].map(|it| format!("{it} none: the op does not start the body"))
    );
    refused("global slice kept;", "kept = body; use(kept~load_uint(32) == 1);", "through a global");
}

fn names(declarations: &str, code: &str) -> Vec<String> {
    let all = handlers_with(Compiler::new().cell_types(true), declarations, &format!("OP; {code}"));
    all.into_iter().map(|handler| handler.name).collect()
}

#[test]
fn a_handler_is_named_after_its_constant_its_function_or_its_number() {
    let declarations = "const OP_TOP_UP = 1; const error::unrelated = 3; int op::burnAll() asm \"0xf0000002 PUSHINT\";
        () on_sale(slice s) impure { } (slice, int) ~load_id(slice s) { return s.load_uint(8); }";
    let code = "if (op == OP_TOP_UP) { on_sale(body); } if (op::burnAll() == op) { use(0); }
        if (op == 3) { on_sale(body); } if (op == 4) { use(body~load_id()); } if (op == 0x12345) { use(0); }";
    assert_eq!(
        names(declarations, code),
        ["top_up", "burn_all", "on_sale", "op_4", "op_0x00012345"]
    );
}

#[test]
fn a_name_never_passes_to_an_equal_rival() {
    let declarations = "const op::pay = 1; const op::message = 4; () pay(slice s) impure { }
        () recv_external(slice body) impure { throw_unless(9, body~load_uint(32) == op::pay); }";
    let code = "if (op == 2) { pay(body); } if (op == 3) { pay(body); } use(op == op::pay); use(op == op::message);";
    assert_eq!(names(declarations, code), ["pay_2", "pay_3", "pay", "message_4", "external_pay"]);
}

#[test]
fn a_field_takes_the_name_of_the_outermost_variable_or_else_of_a_parameter() {
    let declarations =
        "(slice, int) ~load_id(slice s) { int raw = s~load_uint(8); return (s, raw); }
        () credit(int amount) impure { use(amount); }";
    let code = "OP; if (op == 1) { int id = body~load_id(); use(id); credit(body~load_coins()); body~skip_bits(4); body.end_parse(); }";
    assert_eq!(handlers(declarations, code), ["op_1 id:uint8 amount:Coins field_2:bits4"]);
}

#[test]
fn handlers_past_the_limit_on_steps_are_left_out() {
    let tests: String = (1..=2500).map(|op| format!("use(op == {op});")).collect();
    let all = handlers("", &format!("OP; {tests}"));
    assert_eq!((all.len(), &*all[0]), (2500, "op_1 rest:Cell"));
    assert!(all[2499].contains("too complex"), "{}", all[2499]);
}
