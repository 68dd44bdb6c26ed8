//! Serves a chain for `scripts/check-ton-client.mjs`, until its standard input ends.
//!
//! It funds the address that is its argument, and prints the server's URL and the address of a contract.

use func_runtime::{Cell, CellBuilder};
use func_sandbox::{Chain, LocalNode, ton};
use std::{error::Error, io, time::SystemTime};

func_macros::func! {
    mod echo {
        #include "stdlib.fc";
        () recv_internal() { }
        (int, cell, slice, [int, cell], tuple) mirror(int number, cell data, slice text) method_id {
            return (- number, data, text, [number + 1, get_data()], cons(number, null()));
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let wallet = std::env::args().nth(1).ok_or("usage: func-node-tests ADDRESS")?.parse()?;
    let mut chain = Chain::new();
    // Such a client lets its orders expire by its own clock.
    chain.set_time(SystemTime::UNIX_EPOCH.elapsed()?.as_secs().try_into()?);
    let faucet = chain.user("faucet");
    chain.internal(faucet, wallet, ton("100")).bounce(false).send().assert_ok();
    let storage: Cell = CellBuilder::build_from(7u32)?;
    let echo = chain.deploy(faucet, &echo::CODE, storage, ton("1"));

    let server = LocalNode::new(chain).serve("127.0.0.1:0")?;
    println!("{} {echo}", server.url());
    io::copy(&mut io::stdin(), &mut io::sink())?;
    Ok(())
}
