//! Bodies that must be learnt by watching: each handler is open only to one that gets all of it right.

use crate::{code, deployed, probed, row, storage};
use func_runtime::{Cell, tycho_types::dict::Dict};
use func_sandbox::ton;

#[track_caller]
fn is_found(checks: &str) {
    probed(&format!("throw_unless(400, op == 0x51ca7e); {checks} bump();"))
        .assert_open_ops([0x51ca7e]);
}

#[test]
fn fields_in_references_and_an_exact_end() {
    is_found(
        "body~skip_bits(64);
        slice inner = body~load_ref().begin_parse();
        throw_unless(409, hash_of(inner~load_msg_addr()));
        slice deepest = inner~load_maybe_ref().begin_parse();
        throw_unless(401, deepest~load_int(16) == -1234);
        throw_unless(402, deepest~load_coins() > 1000000);
        body.end_parse(); inner.end_parse(); deepest.end_parse();",
    );
}

#[test]
fn arithmetic_between_a_field_and_its_check() {
    is_found("throw_unless(401, body~load_uint(64) * 7 - 3 == 6999997);");
    is_found("throw_unless(401, muldiv(body~load_coins(), 3, 1000) == 123456);");
    is_found(
        "int a = body~load_uint(32); throw_unless(401, a > 5000); throw_unless(402, body~load_uint(32) - a == 77);",
    );
}

#[test]
fn several_comparisons_in_one_condition() {
    is_found(
        "throw_unless(401, (body~load_uint(32) == 111111) & (body~load_uint(32) == 222222) & (body~load_uint(16) > 60000));",
    );
}

#[test]
fn a_later_check_that_breaks_an_earlier_one() {
    is_found(
        "int amount = body~load_coins(); throw_unless(401, coins >= amount + 1000); throw_unless(402, amount >= 500000000000);",
    );
}

#[test]
fn sizes_that_are_asked_for() {
    is_found(
        "throw_unless(401, body.slice_bits() == 300); throw_unless(402, body.slice_refs() == 2);",
    );
    is_found("throw_if(401, body.slice_refs_empty?()); throw_if(402, body.slice_data_empty?());");
    is_found(
        "throw_if(401, body.slice_bits() < 267); throw_unless(409, hash_of(body~load_msg_addr()));",
    );
}

#[test]
fn addresses_that_are_or_are_not_wanted() {
    is_found("throw_unless(401, same?(body~load_msg_addr(), owner));");
    is_found("throw_unless(401, slice_hash(body~load_msg_addr()) == slice_hash(my_address()));");
    is_found("throw_unless(401, hash_of(body~load_msg_addr()) == hash_of(owner));");
    is_found(
        "slice to = body~load_msg_addr(); throw_unless(409, hash_of(to)); throw_if(401, same?(to, sender));",
    );
}

#[test]
fn a_loop_over_a_long_text() {
    is_found(
        "repeat (100) { int digit = body~load_uint(8); throw_unless(401, (digit >= 48) & (digit <= 57)); } body.end_parse();",
    );
}

#[test]
fn a_dictionary_in_the_body() {
    is_found(
        "var (key, value, found?) = body~load_dict().udict_get_min?(32);
        throw_unless(401, found?);
        throw_unless(402, key == 987654);
        throw_unless(403, value~load_uint(16) == 4321);",
    );
}

#[test]
fn a_key_of_a_stored_dictionary() {
    let (mut chain, contract) = deployed("", "");
    let mut book = Dict::<u32, ()>::new();
    book.set(0xdead_beef, ()).unwrap();
    let handler = "throw_unless(400, op == 9); var (_, found?) = book.udict_get?(32, body~load_uint(32)); throw_unless(401, found?); bump();";
    let owner = chain.user("owner");
    chain.set_account(contract, code(handler, ""), storage(owner, 0, book.into_root()), ton("1"));
    chain.probe(contract).assert_open_ops([9]);
}

#[test]
fn comments_have_rows_of_their_own() {
    let access = probed(
        r#"throw_if(400, op);
        if (same?(body, "bump")) { return bump(); }
        throw_unless(401, same?(body, "reset"));
        throw_unless(402, same?(sender, owner));
        bump();"#,
    );
    assert_eq!(row(&access, "\"bump\""), "\"bump\" storage storage storage <- open");
    assert_eq!(row(&access, "\"reset\""), "\"reset\" exit 402 storage exit 402");
    access.assert_open_ops([0]);
}

#[test]
fn a_comment_that_is_known_by_its_hash() {
    func_macros::func! {
        mod door {
            #include "stdlib.fc";
            () recv_internal(slice body) impure {
                if (body.slice_empty?()) { return (); }
                throw_if(400, body~load_uint(32));
                throw_unless(401, string_hash(body) == "open sesame"H);
                set_data(begin_cell().store_uint(1, 1).end_cell());
            }
        }
    }
    let (mut chain, _) = deployed("", "");
    let owner = chain.user("owner");
    let door = chain.deploy(owner, &door::CODE, Cell::default(), ton("1"));
    let access = chain.probe(door);
    assert!(row(&access, "\"open sesame\"").ends_with("<- open"));
}

#[test]
fn ops_that_are_prefixes_or_short() {
    let source = r#"
        #include "stdlib.fc";
        (slice, int) ~is_wide?(slice body) asm "x{7369676e} SDBEGINSQ";
        () recv_internal(slice body) impure {
            if (body~is_wide?()) { return set_data(begin_cell().store_uint(1, 8).end_cell()); }
            int op = body~load_uint(8);
            if (op == 0x21) { return set_data(begin_cell().store_uint(2, 8).end_cell()); }
            throw_unless(400, op == 0x22);
        }"#;
    let (mut chain, contract) = deployed("", "");
    chain.set_account(
        contract,
        func_explore_tests::compile("a.fc".as_ref(), &[("a.fc", source.into())]),
        (),
        ton("1"),
    );
    chain.probe(contract).assert_open_ops([0x21, 0x7369_676e]);
}

#[test]
fn a_message_that_is_passed_on_as_it_came() {
    let access =
        probed("throw_unless(400, op == 5); send_raw_message(body~load_ref(), body~load_uint(8));");
    assert!(row(&access, "op 5").starts_with("op 5 takes coins"));
}
