//! That a green test means what it says: the main network's rules, and verdicts that hide nothing.

macro_rules! cell {
    ($($part:expr),*) => { func_runtime::CellBuilder::build_from(($($part,)* ())).unwrap() };
}

mod get_methods;
#[path = "../chain/panics.rs"]
mod panics;
mod rules;
mod verdicts;

use func_runtime::{Address, Cell, LocalVm, library_cell};
use func_sandbox::{Chain, Config, ton};

func_macros::func! {
    #[func(allow(impossible_store))]
    mod puppet = r#"
        #include "stdlib.fc";
        int storage_fee(int cells, int bits, int seconds, int masterchain) asm "GETSTORAGEFEE";
        int currency(int id) asm "GETEXTRABALANCE";
        int nan() asm "PUSHNAN";
        slice expect(slice s) impure asm "x{AABBCCDD} SDBEGINS";
        slice expect_given(slice s, slice prefix) impure asm "SDBEGINSX";
        () return_alternatively() impure asm "RETALT";
        int debt() asm "DUEPAYMENT";
        int fixed_gas() asm "GETPRECOMPILEDGAS";
        tuple recent_blocks() asm "PREVMCBLOCKS";
        cell parameters() asm "CONFIGROOT";
        () publish(cell code, int mode) impure asm "SETLIBCODE";

        () recv_internal(slice body) impure {
            if (body.slice_empty?()) { return (); }
            int op = body~load_uint(8);
            if (op == 1) { while (body.slice_refs()) { send_raw_message(body~load_ref(), body~load_uint(8)); } }
            if (op == 2) { publish(my_code(), 2); }
            if (op == 3) { while (body.slice_refs()) { throw_if(99, body~load_ref().begin_parse().slice_empty?()); } }
            if (op == 4) { throw(body~load_uint(8)); }
            if (op == 5) { expect(body); }
            if (op == 6) { config_param(body~load_int(32)).begin_parse().end_parse(); }
            if (op == 7) { expect_given(body, "ab"); }
            if (op == 9) { throw_unless(60, config_param(34).null?()); }
            if (op == 8) { return_alternatively(); }
        }
        () recv_external(slice body) impure {
            throw_if(50, config_param(34).null?());
            accept_message();
        }
        int owed() method_id { return debt(); }
        int logical_times() method_id { return min(cur_lt(), block_lt()); }
        int last_block() method_id { return recent_blocks().first().third(); }
        int fixed() method_id { return fixed_gas(); }
        int looks_up(int n) method_id { return parameters().idict_get_ref(32, n).null?(); }
        int opens(cell library) method_id { return library.begin_parse().slice_bits(); }
        int rent() method_id { return storage_fee(100, 1000, 31536000, 0); }
        int held(int id) method_id { return currency(id); }
        int dice() method_id { return random(); }
        int has_param(int n) method_id { return ~ config_param(n).null?(); }
        int shifted(int x, int n) method_id { return x << n; }
        int stored_nan() method_id { return begin_cell().store_uint(nan(), 64).builder_bits(); }
        int zero_key() method_id {
            return check_signature(3, begin_cell().store_uint(0, 256).store_uint(0, 256).end_cell().begin_parse(), 0);
        }
    "#;
    fn rent() -> u64;
    fn held(id: u32) -> u64;
    fn has_param(n: i32) -> bool;
    fn owed() -> u64;
    fn logical_times() -> u64;
    fn last_block() -> u32;
    fn fixed() -> Option<u64>;
    fn zero_key() -> bool;
}

func_macros::tlb! { mod ops = "payout#aa000001 amount:Coins = Payout;"; }

fn start() -> (Chain, Address, Address) {
    let mut chain = Chain::new();
    let user = chain.user("user");
    let puppet = chain.deploy(user, &puppet::CODE, (), ton("5"));
    (chain, user, puppet)
}
