//! A loop that never ends once its step is removed.

use func_runtime::{Cell, LocalVm};

func_macros::func! {
    mod countdown {
        () recv_internal() { }

        int zero(int x) method_id {
            while (x) {
                x -= 1;
            }
            return x;
        }
    }
    fn zero(x: i64) -> i64;
}

fn count_down(gas: u64) {
    let vm = LocalVm::new(&countdown::CODE, Cell::default()).gas_limit(gas);
    assert_eq!(vm.call(countdown::zero(1)).unwrap(), 0);
}

#[test]
fn little_gas() {
    count_down(10_000);
}

#[test]
fn endless_gas() {
    count_down(u64::MAX);
}
