//! `asm` that depends on the stack's layout, on the flow of control, or on ids.

use super::*;

#[test]
fn asm_that_reads_below_its_arguments_sees_the_default_stack() {
    let mut twins = Twins::new(
        r#"
        int height() impure asm "DEPTH";
        int buried() impure asm "s2 PUSH";
        int inner() impure { return height() * 1000 + buried(); }
        int honest(int x) { return x * x; }
        int outer(int a, int b, int c, int unused) method_id { return inner() + honest(a) * b - c; }
        int other(int x) method_id { return honest(x) + 1; }
        () recv_internal() { }
        "#,
    );
    assert!(twins.call("outer", &ints(&[5, 6, 7, 8])).is_ok());
    assert_eq!(twins.call("other", &ints(&[4])), Ok(ints(&[17])));
    assert_eq!(twins.conservative(), ["inner", "outer"]);
}

#[test]
fn asm_that_returns_leaves_the_function_that_it_left_before() {
    let mut twins = Twins::new(
        r#"
        () return_if(int flag) impure asm "IFRET";
        () leave() impure asm "RETALT";
        global int steps;
        () pasted(int flag) impure inline { return_if(flag); steps += 1; }
        () called(int flag) impure { pasted(flag); steps += 10; }
        int tally(int flag) method_id { steps = 0; called(flag); return steps + 100; }
        int escape() method_id { steps = 7; repeat (2) { leave(); } return 1; }
        () recv_internal() { }
        "#,
    );
    assert_eq!(twins.call("tally", &ints(&[0])), Ok(ints(&[111])));
    assert_eq!(twins.call("tally", &ints(&[-1])), Ok(ints(&[100])));
    assert_eq!(twins.call("escape", &[]), Ok(Vec::new()));
}

#[test]
fn a_search_without_padding_is_not_taken_for_one_with() {
    let mut twins = Twins::new(
        r#"
        (cell, int) unpadded(cell d, int n, int k) asm(k d n) "DICTUGETREF";
        int look_up(int a, int b) method_id { (_, int found) = unpadded(null(), 8, a); return found + b; }
        () recv_internal() { }
        "#,
    );
    assert_eq!(twins.call("look_up", &ints(&[1, 2])), Err(2));
    assert_eq!(twins.conservative(), ["look_up"]);
}

#[test]
fn asm_can_name_procedures_and_globals_and_compute_ids() {
    let source = r#"
        global int alpha;
        global int beta;
        int halve(int x) { return x / 2; }
        int triple_it(int x) { return x * 3; }
        int by_name(int x) asm "halve CALLDICT";
        int by_id(int x, int id) asm "c3 PUSH EXECUTE";
        int peek() asm "beta GETGLOB";
        () prepare() impure { alpha = 1; beta = triple_it(5); }
        int run(int x, int id) method_id { prepare(); return by_id(by_name(x), id) + peek(); }
        () recv_internal() { }
        "#;
    // Without the library, `halve` and `triple_it` have the ids 1 and 2.
    let mut twins = Twins::of(compiler(source).stdlib(false));
    assert_eq!(twins.call("run", &ints(&[40, 1])), Ok(ints(&[25])));
    assert_eq!(twins.call("run", &ints(&[40, 2])), Ok(ints(&[75])));
    assert_eq!(twins.call("run", &ints(&[40, 77])), Err(11));
}

#[test]
fn a_function_value_can_lead_to_opaque_asm() {
    let mut twins = Twins::new(
        r#"
        () leave() impure asm "RETALT";
        int give_up(int x) impure { leave(); return x; }
        int apply((int -> int) f, int x) impure { repeat (x) { if (f(x) > 5) { return 1; } } return 2; }
        int run(int x) method_id { return apply(give_up, x) + 10; }
        () recv_internal() { }
        "#,
    );
    for count in [0, 1, 7] {
        let _same = twins.call("run", &ints(&[count]));
    }
    assert!(twins.conservative().contains(&"apply"));
}

#[test]
fn asm_that_defines_words_keeps_the_whole_default_code() {
    let contract = built(&compiler(
        r#"int f() asm "{ 7 PUSHINT } : SEVEN SEVEN"; int main() { return f() + f(); }"#,
    ));
    assert_eq!(contract.hash(), contract.default_build().unwrap().hash());
    let [note] = contract.optimization().unwrap().notes.as_slice() else { panic!("one note") };
    assert!(note.message.starts_with("the whole program keeps its default code"));
}

#[test]
fn aliases_raw_opcodes_and_stack_moves_are_understood() {
    let mut twins = Twins::new(
        r#"
        int sum(int a, int b) asm "x{A0} s,";
        (int, int) mix(int a, int b, int c) asm(c a b -> 1 0) "ROT 2DUP SUB -ROT MUL 2 1 BLKSWAP s1 s2 XCHG ADD";
        cell constant() asm "<b 5 8 u, b> PUSHREF";
        (slice, int) starts(slice s) asm "x{05} SDBEGINSQ";
        _ run(int a, int b, int c) method_id {
            (slice rest, int found) = starts(constant().begin_parse());
            return (sum(a, b), mix(a, b, c), rest.slice_bits(), found);
        }
        () recv_internal() { }
        "#,
    );
    assert!(twins.call("run", &ints(&[2, 30, 500])).is_ok());
    assert_eq!(twins.conservative(), [""; 0]);
}

#[test]
fn each_note_points_at_its_own_cause() {
    let compilation = compiler(
        r#"(cell, int) config(int i) asm "CONFIGPARAM";
        int has_param(int i) method_id { (_, int ok) = config(i); return ok; }
        int sum(int n) inline_ref { if (n == 0) { return 0; } return n + sum(n - 1); }
        int total(int n) method_id { return sum(n); }
        () recv_internal() { }"#,
    )
    .compile();
    let notes = &compilation.contract.as_ref().unwrap().optimization().unwrap().notes;
    let causes = notes
        .iter()
        .map(|note| (note.message.split(' ').next().unwrap(), compilation.sources.text(note.span)));
    let expected = [
        ("`has_param`", "config(i)"),
        ("all", "config(i)"),
        ("`sum`", "sum(n - 1)"),
        ("`total`", "sum(n)"),
    ];
    assert_eq!(Vec::from_iter(causes), expected);
    assert!(notes[2].message.contains("called by its id"), "{}", notes[2].message);
}
