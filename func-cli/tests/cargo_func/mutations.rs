//! The edits that are made of a source.

use func_compiler::{
    Compiler, Home,
    mutation::{Kind, Mutant, Recipe, Subject},
};

fn recipe(source: &str) -> String {
    let compilation = Compiler::new().stdlib(true).text("a.fc", source).code_map(true).compile();
    let contract = compilation.contract.unwrap_or_else(|| panic!("{:?}", compilation.diagnostics));
    contract.recipe(&Home::default()).unwrap()
}

/// Each edit of this kind that gives other code, as `old => new`. No edit may be rejected.
fn edits(source: &str, kind: Kind) -> Vec<String> {
    let recipe = Recipe::read(Recipe::text_at(recipe(source).as_bytes()).unwrap()).unwrap();
    let subject = Subject::new(recipe, ".".as_ref()).unwrap();
    let mut mutations = subject.mutations();
    mutations.sort_by_key(|it| (it.line, it.column));
    mutations.retain(|it| match subject.mutant(it) {
        Mutant::Invalid => panic!("{it:?}"),
        mutant => it.kind == kind && matches!(mutant, Mutant::Changed(_)),
    });
    mutations
        .iter()
        .map(|it| format!("{} => {}", &source[it.range.clone()], it.replacement))
        .collect()
}

#[test]
fn a_removal_keeps_what_the_operands_do() {
    let source = "global int total;
    () note(cell c, int x) impure { set_code(c); }
    () recv_external(slice body) impure {
        if (body.slice_empty?()) { return (); }
        throw_if(33, body~load_uint(1));
        accept_message();
        body~skip_bits(7);
        int amount = body~load_uint(8);
        total = amount;
        note(null(), 1);
        ~dump(amount);
        amount~dump();
        return ();
    }
    () recv_internal() { }";
    let expected = [
        "set_code(c) => ()",
        "return () => ()",
        "throw_if(33, body~load_uint(1)) => (body~load_uint(1))",
        "accept_message() => ()",
        "body~skip_bits(7) => ()",
        "total = amount => ()",
        "note(null(), 1) => ()",
    ];
    assert_eq!(edits(source, Kind::Removal), expected);
}

#[test]
fn a_removal_keeps_the_types_that_the_statement_gave() {
    let source = "() main(message) impure { send_raw_message(message, 0); }";
    let expected = "send_raw_message(message, 0) => if (0) { send_raw_message(message, 0); } ()";
    assert_eq!(edits(source, Kind::Removal), [expected]);
}

#[test]
fn a_returned_call_that_gives_nothing_is_removed() {
    let source = "() main(slice s, cell c) impure {
        if (s.slice_bits()) { return throw_unless(55, s~load_uint(1)); }
        return set_data(c);
    }
    int bits(slice s) method_id { return s.slice_bits(); }";
    let expected = [
        "return throw_unless(55, s~load_uint(1)) => throw_unless(55, s~load_uint(1))",
        "return throw_unless(55, s~load_uint(1)) => (s~load_uint(1)); return ()",
        "return set_data(c) => (); return ()",
    ];
    assert_eq!(edits(source, Kind::Removal), expected);

    let inferred = "_ main(cell c) impure { return set_data(c); }";
    let expected = "return set_data(c) => if (0) { return 0 ? set_data(c) : (); } (); return ()";
    assert_eq!(edits(inferred, Kind::Removal), [expected]);
}

#[test]
fn a_call_whose_result_is_not_used_is_removed() {
    let source = "int need(int x) impure asm \"DUP 56 THROWIFNOT\";
    int main(int x) impure {
        _ = need(x);
        int ok = need(1);
        int used = need(3);
        return used;
    }
    int other(int ok) method_id { return ok; }";
    assert_eq!(edits(source, Kind::Removal), ["_ = need(x) => ()", "int ok = need(1) => ()"]);
}

#[test]
fn every_division_and_the_three_way_comparison_change() {
    let source = "_ main(int a, int b) {
        a ^>>= b;
        return (a /% b, a ^% b, a ~% b, a ~>> 1, a.divmod(b), a <=> b);
    }";
    let expected = [
        "^>>= => >>=",
        "a /% b => moddiv(a, b)",
        "^% => %",
        "~% => %",
        "~>> => >>",
        "divmod => moddiv",
    ];
    assert_eq!(edits(source, Kind::Arithmetic), expected);
    assert_eq!(edits(source, Kind::Comparison), ["a <=> b => (- (a <=> b))"]);
}

#[test]
fn a_mode_is_found_behind_any_asm_function() {
    let source = r#"() post(cell message, int mode) impure asm "SENDRAWMSG";
    () keep(int mode, int coins) impure asm(coins mode) "RAWRESERVE";
    () fixed(cell message, int mode) impure asm "DROP 0 PUSHINT SENDRAWMSG";
    () main(cell message) impure { post(message, 1); keep(4, 9); fixed(message, 64); }"#;
    assert_eq!(edits(source, Kind::Mode), ["1 => (0)", "1 => (3)", "4 => (6)", "4 => (0)"]);
}

#[test]
fn conditions_are_forced_but_no_loop_is_made_endless() {
    let source = "int main(int x, slice s) {
        ifnot (x) { x = 5; } elseif (s~load_int(1)) { x = 6; }
        while (x > 9) { x -= 2; }
        do { x += 3; } until (x > 20);
        return x == 21 ? s.slice_bits() : 0;
    }";
    let expected = [
        "x => (-1)",
        "x => (0)",
        "s~load_int(1) => ((s~load_int(1)) ? -1 : -1)",
        "s~load_int(1) => ((s~load_int(1)) ? 0 : 0)",
        "x > 9 => (0)",
        "x > 20 => (-1)",
        "x == 21 => (-1)",
        "x == 21 => (0)",
    ];
    assert_eq!(edits(source, Kind::Condition), expected);
}

#[test]
fn operators_are_swapped_and_keep_their_operands() {
    let source = "int main(int a, int b) { a -= b * 3; return (a + b & 7) >= min(a, - b); }";
    assert_eq!(edits(source, Kind::Comparison), [">= => >"]);
    let expected = ["-= => +=", "* => /", "+ => -", "b & 7 => ((b) | (7))", "min => max", "- =>  "];
    assert_eq!(edits(source, Kind::Arithmetic), expected);
}

#[test]
fn a_mode_is_changed_where_it_is_chosen() {
    let source = "const carry = 64;
    () outer(int mode, cell message) impure;
    () main(cell message, int chosen) impure {
        outer(carry, message);
        send_raw_message(message, 128 + 32);
        send_raw_message(message, chosen * 2);
    }
    () inner(cell message, int mode) impure { send_raw_message(message, mode | 2); }
    () outer(int mode, cell message) impure { message.inner(mode); }";
    let expected = [
        "carry => (65)",
        "carry => (0)",
        "128 + 32 => (162)",
        "128 + 32 => (128)",
        "128 + 32 => (32)",
        "chosen * 2 => ((chosen * 2) ^ 1)",
        "chosen * 2 => ((chosen * 2) ^ 2)",
        "chosen * 2 => ((chosen * 2) & 63)",
        "2 => (0)",
    ];
    assert_eq!(edits(source, Kind::Mode), expected);
}

#[test]
fn code_that_the_compiler_drops_has_no_mutants() {
    let source = "int unused(int x) { return x + 1; } int main(int x) { int y = x - 1; return x; }";
    assert_eq!(edits(source, Kind::Arithmetic), [""; 0]);
}

#[test]
fn other_bytes_are_not_taken_for_a_recipe() {
    let recipe = recipe("() main() { }");
    assert!(Recipe::text_at(format!("{recipe}more").as_bytes()).is_some());
    assert!(Recipe::text_at(recipe.replace("stdlib", "stdlob").as_bytes()).is_none());
    assert!((0..recipe.len()).all(|end| Recipe::text_at(&recipe.as_bytes()[..end]).is_none()));
}
