#![deny(deprecated)]

func_macros::func! {
    #[func(tlb = "contracts/differs.tlb", stdlib, allow(stdlib_nearby))]
    mod differs {
        int total() method_id { return get_data().begin_parse().preload_uint(64); }
        () recv_internal(slice body) impure { throw_unless(9, body~load_uint(32) == 0x15); }
    }

    fn total() -> Add;
}

func_macros::tlb! {
    mod wrong = "
        ping#00000001 amount:Coin = Message;
        pong = Message;
    ";
}

func_macros::include_tlb!("contracts/missing.tlb");
func_macros::include_tlb!(#[func(storage = Data)] mod unnamed = "contracts/differs.tlb";);
func_macros::include_tlb!(#[func(stdlib)] mod with_func = "contracts/differs.tlb";);
const _: &[u8] = func_macros::include_boc!("contracts/good.fc", derive(Hash));

func_macros::get_methods! {
    mod pool {
        #[func(id = "7")]
        fn first();
    }
}

func_macros::include_contract!(mod nearby = "contracts/nearby/main.fc";);
func_macros::tlb!(#[func(allow(short_tag, precedence))] mod with_lint = "";);

fn main() {}
