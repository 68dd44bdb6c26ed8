//! A contract written inside the Rust source. Its `Storage` comes from what it loads and stores.

use func_runtime::LocalVm;
use std::error::Error;

func_macros::func! {
    /// Adds up the numbers that it is sent.
    mod counter {
        #include "stdlib.fc";

        const op::add = "counter::add"c;

        ;; The sum so far.
        int total() method_id {
            return get_data().begin_parse().preload_uint(64);
        }

        ;; Whether the sum has come as far as the goal.
        int reached?(int goal) method_id {
            return total() >= goal;
        }

        () recv_internal(slice body) impure {
            if (body.slice_empty?()) {
                return ();
            }
            throw_unless(0xffff, body~load_uint(32) == op::add);
            set_data(begin_cell().store_uint(total() + body~load_uint(32), 64).end_cell());
        }
    }

    fn total() -> u64;
    fn reached(goal: u64) -> bool;
}

fn main() -> Result<(), Box<dyn Error>> {
    let vm = LocalVm::new(&counter::CODE, counter::Storage { total: 42 }.to_cell()?);
    println!("op to add:   {:#010x}", counter::consts::OP_ADD);
    println!("total:       {}", vm.call(counter::total())?);
    println!("reached 100: {}", vm.call(counter::reached(100))?);
    Ok(())
}

#[test]
fn getters_read_the_storage() {
    let vm = LocalVm::new(&counter::CODE, counter::Storage { total: 42 }.to_cell().unwrap());
    assert_eq!(vm.call(counter::total()), Ok(42));
    assert_eq!(vm.call(counter::reached(42)), Ok(true));
    assert_eq!(vm.call(counter::reached(43)), Ok(false));
}
