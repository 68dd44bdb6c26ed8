//! The child is never given to the chain: only its parent deploys it.

use func_mutation_fixture::{child, parent};
use func_runtime::{Cell, CellBuilder};
use func_sandbox::{Chain, ton};

#[test]
fn the_child_is_at_its_address_and_takes_its_fee() {
    let mut chain = Chain::new();
    let alice = chain.user("alice");
    let parent = chain.deploy(alice, &parent::CODE, (), ton("1"));
    chain.send(alice, parent, ton("1"), CellBuilder::build_from(100u32).unwrap()).assert_ok();

    let data: Cell = chain.storage(child::CODE.address(0, Cell::default())).unwrap();
    assert_eq!(data.parse::<(u32, i32)>().unwrap(), (105, 0));
}
