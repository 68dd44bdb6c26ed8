//! Runs many transfers, for `scripts/compare-sandbox-speed.mjs` to time.
//!
//! It then prints what that script needs in order to run the same ones on @ton/sandbox.

use func_runtime::Boc;
use func_sandbox::{Chain, Config, ton};
use jetton::{minter, wallet};
use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    const USAGE: &str = "usage: transfers COUNT [--hashes]";
    let count: u32 = std::env::args().nth(1).and_then(|count| count.parse().ok()).ok_or(USAGE)?;
    let wants_hashes = std::env::args().any(|argument| argument == "--hashes");

    let mut chain = Chain::with_config(Config::ton_sandbox())?;
    let [alice, bob] = chain.users(["alice", "bob"]);
    let storage = minter::Storage { admin: Some(alice), ..Default::default() };
    let minter = chain.deploy(alice, &minter::CODE, &storage, ton("1"));
    let mint = minter::messages::Mint { amount: 1 << 40, owner: Some(alice), ..Default::default() };
    chain.send(alice, minter, ton("1"), &mint).assert_ok();

    let wallet = chain.get(minter, minter::get_wallet_address(alice))?;
    let transfer = wallet::messages::Transfer {
        response_to: Some(alice),
        forward_coins: ton("0.01"),
        ..jetton::transfer(1, bob)
    };
    let run = |_| {
        let trace = chain.send(alice, wallet, ton("1"), &transfer).assert_ok();
        if wants_hashes {
            trace.transactions().iter().for_each(|transaction| _ = transaction.hash());
        }
        trace
    };
    let last = (0..count).map(run).last().ok_or(USAGE)?;

    let gas: Vec<_> = last.transactions().iter().map(|it| it.gas_used().to_string()).collect();
    println!("alice {alice}\nbob {bob}\nwallet {wallet}\ngas {}", gas.join(","));
    println!("minter {}", Boc::encode_base64(minter::CODE.state_init(storage.to_cell()?)));
    println!("mint {}", Boc::encode_base64(mint.to_cell()?));
    println!("transfer {}", Boc::encode_base64(transfer.to_cell()?));
    Ok(())
}
