//! `assert_ok` after `set_code`.

use crate::{cell, panic_of};
use func_runtime::Code;
use func_sandbox::{Address, Chain, Trace, ton};

const KEEP: u32 = 1;
const SAVE: u32 = 2;
const SET_DATA: u32 = 3;
const THEN_MIGRATE: u32 = 4;

func_macros::func! {
    mod first {
        #include "stdlib.fc";

        () recv_internal(slice body) impure {
            int op = body~load_uint(32);
            slice data = get_data().begin_parse();
            int count = data~load_uint(32);
            int limit = data~load_uint(32);
            cell note = data~load_ref();
            set_code(body~load_ref());
            if (op == 2) { set_data(begin_cell().store_uint(count + 1, 32).store_uint(limit, 32).store_ref(note).end_cell()); }
            if (op == 3) { set_data(body~load_ref()); }
            if (op == 4) {
                send_raw_message(begin_cell().store_uint(0x18, 6).store_slice(my_address()).store_uint(0, 111).end_cell(), 64);
            }
            data.end_parse();
        }
    }
}

func_macros::func! {
    mod same {
        #include "stdlib.fc";
        _ all() method_id {
            slice data = get_data().begin_parse();
            cell note = data~load_ref();
            int count = data~load_uint(32);
            int limit = data~load_uint(32);
            return (count, limit, note);
        }
        () recv_internal() impure { }
    }
}

func_macros::func! {
    mod swapped {
        #include "stdlib.fc";
        _ all() method_id {
            slice data = get_data().begin_parse();
            int limit = data~load_uint(32);
            int count = data~load_uint(32);
            return (count, limit);
        }
        () recv_internal() impure { }
    }
}

func_macros::func! {
    mod longer {
        #include "stdlib.fc";
        _ all() method_id {
            slice data = get_data().begin_parse();
            int count = data~load_uint(32);
            int limit = data~load_uint(32);
            int fee = data~load_uint(16);
            return (count, limit, fee);
        }
        () recv_internal() impure { }
    }
}

func_macros::func! {
    mod shorter {
        #include "stdlib.fc";
        _ all() method_id {
            slice data = get_data().begin_parse();
            int count = data~load_uint(32);
            return count;
        }
        () recv_internal() impure { }
    }
}

func_macros::func! {
    mod closed {
        #include "stdlib.fc";
        _ all() method_id {
            slice data = get_data().begin_parse();
            int count = data~load_uint(32);
            data.end_parse();
            return count;
        }
        () recv_internal() impure { }
    }
}

func_macros::func! {
    mod narrower {
        #include "stdlib.fc";
        _ all() method_id {
            slice data = get_data().begin_parse();
            int count = data~load_uint(16);
            int limit = data~load_uint(32);
            return (count, limit);
        }
        () recv_internal() impure { }
    }
}

func_macros::func! {
    mod migrating {
        #include "stdlib.fc";
        _ all() method_id {
            slice data = get_data().begin_parse();
            int count = data~load_uint(32);
            int limit = data~load_uint(32);
            int fee = data~load_uint(16);
            return (count, limit, fee);
        }
        () recv_internal() impure {
            slice old = get_data().begin_parse();
            (int count, int limit) = (old~load_uint(32), old~load_uint(32));
            set_data(begin_cell().store_uint(count, 32).store_uint(limit, 32).store_uint(5, 16).end_cell());
        }
    }
}

func_macros::func! {
    #[func(tlb = "upgraded.tlb", allow(storage_unchecked))]
    mod either_form {
        #include "stdlib.fc";
        int fee() method_id {
            slice data = get_data().begin_parse();
            if (data.slice_bits() == 64) { return 0; }
            return data.skip_bits(64).preload_uint(16);
        }
        () recv_internal() impure { }
    }
}

func_macros::func! {
    mod inserted {
        #include "stdlib.fc";
        global int storage::count;
        global int storage::fee;
        global int storage::limit;
        _ all() method_id {
            slice data = get_data().begin_parse();
            storage::count = data~load_uint(32);
            storage::fee = data~load_uint(32);
            storage::limit = data~load_uint(32);
            return (storage::count, storage::fee, storage::limit);
        }
        () recv_internal() impure { }
    }
}

func_macros::func! {
    mod addressed {
        #include "stdlib.fc";
        _ all() method_id {
            slice data = get_data().begin_parse();
            slice topic = data~load_msg_addr();
            return topic;
        }
        () recv_internal() impure { }
    }
}

fn data(first: u32, second: u32) -> func_sandbox::Cell {
    cell((first, second, cell(())))
}

/// Replaces the code of a contract that has this count and this limit.
fn upgrade(
    values: (u32, u32),
    code: &Code,
    op: u32,
    new_data: Option<func_sandbox::Cell>,
) -> Trace {
    let mut chain = Chain::new();
    let (alice, address) = (chain.user("alice"), Address::new(0, [5; 32]));
    chain.set_account(address, &first::CODE, data(values.0, values.1), ton("1"));
    chain.register(code);
    let trace =
        chain.send(alice, address, ton("1"), cell((op, code.cell(), new_data.unwrap_or_default())));
    assert_eq!(chain.code(address), Some(code.cell()));
    trace
}

#[track_caller]
fn fails(trace: Trace, words: &str) {
    assert!(!trace.is_ok(), "{trace:#}");
    trace.clone().excuse(trace.transactions()[0].address).assert_ok();
    let text = panic_of(|| trace.assert_ok());
    assert!(text.lines().next().unwrap().ends_with(words), "{text}");
}

#[test]
fn code_that_cannot_read_the_data_is_a_failure() {
    let unread = "the new code cannot read the storage: in `Storage.fee`: expected 16 bits, but the cell has 0 left";
    fails(upgrade((1, 2), &longer::CODE, KEEP, None), unread);
    fails(upgrade((1, 2), &longer::CODE, SAVE, None), unread);
    fails(upgrade((1, 2), &migrating::CODE, KEEP, None), unread);
    fails(upgrade((1, 2), &closed::CODE, KEEP, None), "it calls `end_parse` where data is left");
    fails(
        upgrade((1, 2), &same::CODE, SET_DATA, Some(cell(()))),
        "expected a reference, but the cell has none left",
    );
}

#[test]
fn code_that_has_the_fields_elsewhere_is_a_failure() {
    fails(
        upgrade((1, 2), &swapped::CODE, KEEP, None),
        "the new code misreads the storage: `count` is 1, and it would load 2",
    );
    fails(upgrade((5, 2), &swapped::CODE, SAVE, None), "`limit` is 2, and it would load 6");
    fails(upgrade((0, 0), &swapped::CODE, KEEP, None), "it loads `limit` before `count`");
    fails(upgrade((1, 2), &narrower::CODE, KEEP, None), "`count` is 1, and it would load 0");
}

#[test]
fn a_field_that_is_inserted_but_appended_is_a_failure() {
    let with = |before, after: (u32, u32, u32)| {
        upgrade(before, &inserted::CODE, SET_DATA, Some(cell((after, cell(())))))
    };
    fails(with((1, 2), (1, 2, 9)), "`limit` is 2, and it would load 9");
    with((1, 2), (1, 9, 2)).assert_ok();
    with((1, 0), (1, 0, 5)).assert_ok();
}

#[test]
fn the_same_code_must_read_new_data_too() {
    fails(upgrade((1, 2), &first::CODE, SET_DATA, Some(cell(()))), "but the cell has 0 left");
    upgrade((1, 2), &first::CODE, SET_DATA, Some(data(2, 1))).assert_ok();
}

#[test]
fn code_can_load_an_external_address() {
    // The tag 01, a length of 5, and those bits.
    upgrade((1, 2), &addressed::CODE, SET_DATA, Some(cell(0x40b5u16))).assert_ok();
}

#[test]
fn an_honest_upgrade_is_fine() {
    upgrade((1, 2), &same::CODE, KEEP, None).assert_ok();
    upgrade((1, 2), &same::CODE, SAVE, None).assert_ok();
    upgrade((1, 2), &shorter::CODE, KEEP, None).assert_ok();
    upgrade((1, 2), &either_form::CODE, KEEP, None).assert_ok();
    upgrade((1, 2), &longer::CODE, SET_DATA, Some(cell((1u32, 2u32, 0u16)))).assert_ok();
    upgrade((1, 2), &migrating::CODE, THEN_MIGRATE, None).assert_ok();
    upgrade((1, 2), &narrower::CODE, SET_DATA, Some(cell((1u16, 2u32)))).assert_ok();
    for (values, migrated) in
        [((1, 2), (2, 1)), ((0, 0), (0, 0)), ((1, 2), (2, 7)), ((1, 2), (8, 9))]
    {
        upgrade(values, &swapped::CODE, SET_DATA, Some(data(migrated.0, migrated.1))).assert_ok();
    }
}

#[test]
fn an_upgrade_shows_the_storage_as_the_new_code_reads_it() {
    let text = format!("{:#}", upgrade((1, 2), &swapped::CODE, SET_DATA, Some(data(2, 1))));
    assert!(text.ends_with("storage: { limit: 2, count: 1 }\n    actions: set_code"), "{text}");
}
