//! A contract without a schema that has a dictionary, and pays and deploys.

use func_sandbox::{Address, Chain, ton};

func_macros::func! {
    pub(crate) mod code {
        #include "stdlib.fc";
        const op::credit = 0x10000001;
        const op::pay = 0x10000002;
        const op::spawn = 0x10000003;
        const error::not_owner = 401;

        builder header(slice to, int coins) {
            return begin_cell().store_uint(0x18, 6).store_slice(to).store_coins(coins).store_uint(0, 105);
        }
        () recv_internal(int coins, cell message, slice body) impure {
            slice head = message.begin_parse();
            if (body.slice_empty?() | (head~load_uint(4) & 1)) { return (); }
            slice data = get_data().begin_parse();
            slice owner = data~load_msg_addr();
            int total = data~load_coins();
            cell credits = data~load_dict();
            int op = body~load_uint(32);
            if (op == op::credit) {
                throw_unless(error::not_owner, head~load_msg_addr().slice_hash() == owner.slice_hash());
                int account = body~load_int(16);
                int amount = body~load_coins();
                credits~idict_set_builder(16, account, begin_cell().store_uint(amount, 8));
                return set_data(begin_cell().store_slice(owner).store_coins(total + amount).store_dict(credits).end_cell());
            }
            if (op == op::pay) {
                slice to = body~load_msg_addr();
                int amount = body~load_coins();
                cell order = body~load_ref();
                raw_reserve(1000, 2);
                send_raw_message(header(to, 1000000000000000).store_uint(0, 2).end_cell(), 2);
                return send_raw_message(header(to, amount).store_uint(1, 2).store_ref(order).end_cell(), 1);
            }
            if (op == op::spawn) {
                slice to = body~load_msg_addr();
                send_raw_message(header(to, 0).store_uint(3, 2).store_ref(body~load_ref()).store_uint(0, 1).end_cell(), 64);
            }
        }
    }
}

pub(crate) use code::messages::{Credit, Pay, Spawn};

pub(crate) fn credit(account: i16, amount: u128) -> Credit {
    Credit { account, amount, ..Default::default() }
}

pub(crate) fn pay(to: Address, amount: &str, order: impl func_runtime::tlb::ToCell) -> Pay {
    Pay { to: Some(to), amount: ton(amount), order: order.to_cell().unwrap(), ..Default::default() }
}

/// Alice and Bob, and a bank for each, which are called `first` and `second`.
pub(crate) fn set_up() -> (Chain, [Address; 4]) {
    let mut chain = Chain::new();
    let [alice, bob] = chain.users(["alice", "bob"]);
    let [first, second] = [(alice, "first"), (bob, "second")].map(|(owner, name)| {
        let storage = code::Storage { owner: Some(owner), ..Default::default() };
        let bank = chain.deploy(owner, &code::CODE, storage, ton("1"));
        chain.set_name(bank, name);
        bank
    });
    (chain, [alice, bob, first, second])
}
