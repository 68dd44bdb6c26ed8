//! Prints where the gas of a transfer goes: as tables, or with `--folded` as stacks for a flame graph.

use func_sandbox::{Chain, ton};
use jetton::{minter, wallet};
use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let mut chain = Chain::new();
    let [alice, bob] = chain.users(["alice", "bob"]);
    let storage = minter::Storage { admin: Some(alice), ..Default::default() };
    let minter = chain.deploy(alice, &minter::CODE, &storage, ton("0.1"));
    chain.register(&wallet::CODE);
    let mint = minter::messages::Mint { amount: 100, owner: Some(alice), ..Default::default() };
    chain.send(alice, minter, ton("1"), &mint).assert_ok();

    let wallet = chain.get(minter, minter::get_wallet_address(alice))?;
    let transfer = jetton::transfer(30, bob);
    let profile = chain.send(alice, wallet, ton("1"), &transfer).assert_ok().gas_profile();
    match std::env::args().any(|argument| argument == "--folded") {
        true => print!("{}", profile.folded()),
        false => println!("{profile}"),
    }
    Ok(())
}
