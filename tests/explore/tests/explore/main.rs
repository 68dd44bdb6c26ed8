//! Probing and fuzzing, on contracts with bugs and on contracts without.

mod externals;
mod fuzzing;
mod planted;
mod probing;
mod reading;

use func_explore_tests::compile;
use func_runtime::CellBuilder;
use func_sandbox::{Access, Address, Cell, Chain, ton};
use std::{
    panic::{self, AssertUnwindSafe},
    path::Path,
};

/// What each small contract can use. The storage is `owner:MsgAddress count:uint64 book:(Maybe ^Cell)`.
const PRELUDE: &str = r#"
    #include "stdlib.fc";
    global slice owner;
    global int count;
    global cell book;
    () load() impure {
        slice data = get_data().begin_parse();
        (owner, count, book) = (data~load_msg_addr(), data~load_uint(64), data~load_dict());
    }
    () save() impure { set_data(begin_cell().store_slice(owner).store_uint(count, 64).store_dict(book).end_cell()); }
    () bump() impure { count += 1; save(); }
    int same?(slice a, slice b) asm "SDEQ";
    int hash_of(slice address) { var (_, hash) = parse_std_addr(address); return hash; }
    () pay(slice to, int coins, int mode) impure {
        send_raw_message(begin_cell().store_uint(0x10, 6).store_slice(to).store_coins(coins).store_uint(0, 107).end_cell(), mode);
    }
    int level() method_id { load(); return count; }
"#;

/// Code without a map or layouts. The handler sees `coins`, `sender`, `op` and the rest of the `body`.
fn code(handler: &str, more: &str) -> Cell {
    let source = format!(
        "{PRELUDE} {more}
        () recv_internal(int coins, cell message, slice body) impure {{
            slice header = message.begin_parse();
            int bounced? = header~load_uint(4) & 1;
            slice sender = header~load_msg_addr();
            if (body.slice_empty?()) {{ return (); }}
            int op = body~load_uint(32);
            load();
            {handler}
        }}"
    );
    compile(Path::new("small.fc"), &[("small.fc", source.into_bytes())])
}

fn storage(owner: Address, count: u64, book: Option<Cell>) -> Cell {
    CellBuilder::build_from((owner, count, book)).unwrap()
}

/// A contract that has 5 TON, and whose owner is the user "owner".
fn deployed(handler: &str, more: &str) -> (Chain, Address) {
    let mut chain = Chain::new();
    let owner = chain.user("owner");
    let contract = chain.deploy(owner, code(handler, more), storage(owner, 0, None), ton("5"));
    (chain, contract)
}

fn probed(handler: &str) -> Access {
    let (chain, contract) = deployed(handler, "");
    let access = chain.probe_up_to(contract, 1_000);
    println!("{access:#}");
    access
}

/// The row of the table that starts with this name, with single spaces.
#[track_caller]
fn row(access: &Access, name: &str) -> String {
    let table = access.to_string();
    let line = table.lines().find(|line| line.starts_with(&format!("{name}  "))).expect(&table);
    Vec::from_iter(line.split_whitespace()).join(" ")
}

#[track_caller]
fn panic_of<T>(act: impl FnOnce() -> T) -> String {
    let Err(payload) = panic::catch_unwind(AssertUnwindSafe(act)) else {
        panic!("it did not panic")
    };
    let literal = payload.downcast_ref::<&str>().map(|text| (*text).to_owned());
    literal.or(payload.downcast_ref::<String>().cloned()).unwrap()
}
