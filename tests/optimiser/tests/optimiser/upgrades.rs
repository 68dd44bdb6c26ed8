//! Upgrades between default code and edition 2's, in both directions, work or fail without effect.

use super::*;

const KEEP: u32 = 7;
/// What the old code calls after `set_c3`.
const HOOK: u32 = 1;
const PRIVATE: u32 = 2;
const RECEIVER: u32 = 3;

fn old_builds() -> [Cell; 2] {
    let optimised = built(&second_edition(include_str!("../../contracts/upgrade-from.fc")));
    assert_eq!(optimised.optimization().unwrap().notes, []);
    [optimised.default_build().unwrap(), &optimised].map(code_of)
}

/// The exit code, the stored number, and whether the code has changed.
fn upgrade(old: &Cell, new: &Contract, how: u32) -> (i32, u32, bool) {
    let mut chain = Chain::new();
    let owner = chain.user("owner");
    let address = chain.deploy(owner, old.clone(), cell(0u32), ton("1"));
    let trace = chain.send(owner, address, ton("1"), cell((how, code_of(new), KEEP)));
    let exit_code = trace.transactions_of(address).next().unwrap().exit_code().unwrap();
    let stored = chain.storage::<Cell>(address).unwrap().parse::<u32>().unwrap();
    (exit_code, stored, chain.code(address).as_ref() != Some(old))
}

#[test]
fn hooks_and_receivers_work_and_a_private_id_fails_without_effect() {
    let new = built(&second_edition(include_str!("../../contracts/upgrade-to.fc")));
    for old in &old_builds() {
        for new in [new.default_build().unwrap(), &new] {
            assert_eq!(upgrade(old, new, HOOK), (0, 102, true));
            assert_eq!(upgrade(old, new, RECEIVER), (0, KEEP, true));
        }
        assert_eq!(upgrade(old, new.default_build().unwrap(), PRIVATE), (0, KEEP + 100, true));
        assert_eq!(upgrade(old, &new, PRIVATE), (11, 0, false));
    }
}

#[test]
fn a_receiver_with_its_globals_on_the_stack_refuses_a_call() {
    let source = "global int a; global int b; global int c; global int d;
        () load() impure { a = get_data().begin_parse().preload_uint(32); b = a + 1; c = b + 1; d = c + 1; }
        () save() impure { set_data(begin_cell().store_uint(a + b + c + d, 32).end_cell()); }
        () migrate() impure method_id(1000) { load(); save(); }
        () recv_internal(int balance, int value, cell full, slice body) impure { load(); save(); }";
    let mut compiler = second_edition(source);
    let (guarded, plain) = (built(&compiler), built(compiler.standard_entry(true)));
    for old in &old_builds() {
        assert_eq!(upgrade(old, &guarded, HOOK), (0, 6, true));
        assert_eq!(upgrade(old, &guarded, RECEIVER), (11, 0, false));
        assert_eq!(upgrade(old, &plain, RECEIVER), (0, KEEP, true));
    }
}

#[test]
fn only_what_follows_set_c3_goes_through_the_dictionary() {
    let contract = built(&second_edition(include_str!("../../contracts/held-by-set-c3.fc")));
    assert_eq!(contract.optimization().unwrap().notes, []);
    let fift = contract.fift();
    assert_eq!(
        Vec::from_iter(fift.lines().filter(|it| it.contains("CALLDICT")).map(|it| it[2..].trim())),
        ["1666 CALLDICT"]
    );
}

#[test]
fn new_code_finds_the_globals_that_the_receiver_has_kept_on_its_stack() {
    let source = |hook| {
        format!(
            "global int a; global int b; global int c; global int d;
            () after_upgrade() impure method_id(1666) {{ {hook} }}
            () recv_internal(slice body) impure {{
                (a, b, c, d) = (body~load_uint(8), 2, 3, 4);
                set_c3(bless(body~load_ref().begin_parse()));
                after_upgrade();
                set_data(begin_cell().store_uint(a + b + c + d, 32).end_cell());
            }}"
        )
    };
    let new = built(&second_edition(&source("d = a * 100;")));
    let mut twins = Twins::of(&second_edition(&source("")));
    assert_eq!(
        transactions::send(&mut twins, &cell((5u8, code_of(&new)))),
        (vec![Some(0)], cell(510u32))
    );
}

/// Blessing the body loads no cell, so this is the cheapest way to a new receiver.
#[test]
fn the_guard_refuses_even_the_cheapest_call() {
    let new = built(&second_edition(
        "global int a; global int b; global int c; global int d; global int e; global int f;
        () recv_internal(slice body) impure {
            a = now(); b = a + 1; c = b + a; d = c + b; e = d + c; f = e + d;
            set_data(begin_cell().store_uint(a + b + c + d + e + f, 64).end_cell());
        }",
    ));
    let mut twins = Twins::of(&second_edition(
        "global int a;
        () recv_internal(slice body) impure {
            set_c3(body.bless());
            recv_internal(body);
            set_data(begin_cell().store_int(a.null?(), 8).end_cell());
        }",
    ));
    let default = code_of(new.default_build().unwrap());
    assert_eq!(transactions::send(&mut twins, &default), (vec![Some(0)], cell(0u8)));
    assert_eq!(transactions::send(&mut twins, &code_of(&new)).0[0], Some(11));
}

#[test]
fn code_from_a_message_may_do_anything_when_it_is_called_through_a_variable() {
    let mut twins = Twins::of(&second_edition(
        "(int -> int) as_function(slice code) impure asm \"BLESS\";
        int fee() impure { return 7; }
        int run(slice code, int x) impure {
            if (x > 5) { if (x == 77) { return 1; } x += 1; }
            return as_function(code)(x) + 100;
        }
        () recv_internal(slice body) impure {
            set_data(begin_cell().store_uint(run(body, fee()) + fee(), 8).end_cell());
        }",
    ));
    assert_eq!(twins.conservative(), ["recv_internal"]);
    const RETALT: u16 = 0xdb31;
    assert_eq!(transactions::send(&mut twins, &cell(RETALT)), (vec![Some(0)], cell(15u8)));
    // `DROP`, and a `CALLDICT` of each private id.
    let exit_codes =
        (1..40u8).map(|id| transactions::send(&mut twins, &cell((0x30u8, 0xf0u8, id))).0[0]);
    assert!(Vec::from_iter(exit_codes).contains(&Some(0)));
}
