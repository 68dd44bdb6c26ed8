//! Ops that edition 2 matches as bits, and slices that it stores without building them.

use super::*;

fn slice(fields: impl func_runtime::tycho_types::cell::Store) -> Value {
    Value::Slice(cell(fields).into())
}

/// The twins, and how often the optimised code has this word.
#[track_caller]
fn counting(word: &str, source: &str) -> (Twins, usize) {
    let twins = Twins::of(&second_edition(&format!("{source} () recv_internal() {{ }}")));
    assert_eq!(twins.optimised.optimization().unwrap().notes, []);
    let count = twins.optimised.fift().matches(word).count();
    (twins, count)
}

#[test]
fn each_way_to_test_an_op_gives_the_same_answers() {
    let (mut twins, matches) = counting(
        "SDBEGINSQ",
        "int run(slice body) method_id {
            int op = body~load_uint(32);
            if (op == 0x1000) { return op + (op == 0x2000); }
            throw_if(40, op == 0x2000);
            if (op == 0) { return -1; }
            if (0xffffffff == op) { return body~load_uint(8); }
            if (op != 0x3000) {
                if (op == 0x4000) { return 4; } elseif (op == 7) { return 7; }
                return op * 2;
            }
            return op * 3;
        }",
    );
    assert_eq!(matches, 7);
    let answers =
        [(0x1000, 0x1000), (0, -1), (u32::MAX, 9), (0x3000, 0x9000), (0x4000, 4), (7, 7), (5, 10)];
    for (op, answer) in answers {
        assert_eq!(twins.call("run", &[slice((op, 9u8))]), Ok(ints(&[answer])), "{op}");
    }
    assert_eq!(twins.call("run", &[slice(0x2000u32)]), Err(40));
    assert_eq!(twins.call("run", &[slice(0u16)]), Err(9));
    assert_eq!(twins.call("run", &[Value::Null]), Err(7));
}

#[test]
fn an_op_that_is_needed_after_its_cases_stays_a_number() {
    let (mut twins, matches) = counting(
        "SDBEGINSQ",
        "int run(slice body) method_id {
            (int op, int sum) = (body~load_uint(32), 0);
            if (op == 0x1000) { sum += 1; }
            if (op == 0x2000) { sum += 2; }
            if (op == 0x100000000) { sum += 4; }
            return sum + op;
        }",
    );
    assert_eq!(matches, 0);
    assert_eq!(twins.call("run", &[slice(0x2000u32)]), Ok(ints(&[0x2002])));
}

const STORING: &str = "builder run(int used, int number) method_id {
    slice to = begin_cell().store_uint(1024, 11).store_uint(FIELD, 256).end_cell().begin_parse();
    throw_if(40, number == 5);
    builder message = begin_cell().store_uint(0, 256).store_uint(0, 256).store_uint(0, used);
    return message.store_slice(to);
}";

#[test]
fn a_computed_address_overflows_a_message_just_when_it_did() {
    let (mut twins, slices) = counting("BTOS", &STORING.replace("FIELD", "cell_hash(get_data())"));
    assert_eq!(slices, 0);
    assert!(twins.call("run", &ints(&[244, 0])).is_ok());
    assert_eq!(twins.call("run", &ints(&[245, 0])), Err(8));
    assert_eq!(twins.call("run", &ints(&[245, 5])), Err(40));
}

#[test]
fn a_field_that_may_not_fit_is_stored_where_it_was() {
    let (mut twins, slices) = counting("BTOS", &STORING.replace("FIELD", "number - 6"));
    assert_eq!(slices, 1);
    assert_eq!(twins.call("run", &ints(&[0, 5])), Err(5));
}
