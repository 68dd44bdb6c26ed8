//! Deploys a jetton, sends some to a shop, and watches for that deposit as the shop would.
//!
//! It runs on a local node. With the 24 words of a v5 wallet in `TON_MNEMONIC`, it runs on the test
//! network, and needs 1 TON there. `TONCENTER_API_KEY` makes that faster.

use func_runtime::{
    Address, Comment, Cursor, Key, Network, Node, OutMessage, Toncenter, Wallet, node::Transaction,
    standard, ton,
};
use func_sandbox::{Chain, LocalNode};
use jetton::minter;
use std::{
    env::{self, VarError},
    time::Duration,
};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Jettons that have arrived, and the comment that says what they are for.
#[derive(Debug, PartialEq)]
struct Deposit {
    amount: u128,
    comment: Option<Comment>,
}

fn main() -> Result<()> {
    let deposit = match env::var("TON_MNEMONIC") {
        Ok(words) => {
            let net =
                Toncenter::testnet().api_key(env::var("TONCENTER_API_KEY").unwrap_or_default());
            pay_the_shop(&net, &Wallet::v5(Key::from_mnemonic(words)?, Network::Testnet))?
        }
        Err(VarError::NotPresent) => pay_on_a_local_node()?,
        Err(VarError::NotUnicode(_)) => return Err("TON_MNEMONIC is not UTF-8".into()),
    };
    let comment = deposit.comment.unwrap_or_default().0;
    println!("the shop got {} jettons, with the comment {comment:?}", deposit.amount);
    Ok(())
}

fn pay_on_a_local_node() -> Result<Deposit> {
    let wallet = Wallet::v5(Key::from_name("alice"), Network::Mainnet);
    let mut chain = Chain::new();
    chain.set_balance(wallet.address(), ton("1"));
    pay_the_shop(&LocalNode::new(chain), &wallet)
}

fn pay_the_shop(net: &impl Node, wallet: &Wallet) -> Result<Deposit> {
    // The shop is a subwallet of the same key, so that nothing is given away.
    let (me, shop) = (wallet.address(), wallet.clone().subwallet(1).address());
    println!("wallet {}", wallet.deposit_address());

    let storage = minter::Storage { admin: Some(me), ..Default::default() };
    let minter = wallet.deploy(net, &minter::CODE, &storage, ton("0.05"))?;
    println!("minter {minter}");
    let mint = minter::messages::Mint { amount: 100, owner: Some(me), ..Default::default() };
    wallet.send(net, [OutMessage::new(minter, ton("0.2")).body(&mint)])?;

    let cursor = Cursor::after(&net.account(&shop)?);
    let transfer = standard::jetton::Transfer {
        amount: 30,
        destination: Some(shop),
        response_destination: Some(me),
        // The shop is told of the transfer only if some coins go with it.
        forward_ton_amount: ton("0.01"),
        forward_payload: "order 17".into(),
        ..Default::default()
    };
    let my_jettons = net.call(&minter, minter::get_wallet_address(me))?;
    let receipt = wallet.send(net, [OutMessage::new(my_jettons, ton("0.2")).body(&transfer)])?;
    println!("{receipt}");

    wait_for_deposit(net, shop, minter, cursor)
}

/// A real shop would save the cursor together with each deposit that it credits.
fn wait_for_deposit(
    net: &impl Node,
    shop: Address,
    minter: Address,
    mut cursor: Cursor,
) -> Result<Deposit> {
    let shops_jettons = net.call(&minter, minter::get_wallet_address(shop))?;
    for _ in 0..60 {
        for transaction in net.history(&shop, cursor) {
            let transaction = transaction?;
            cursor = transaction.cursor();
            if let Some(deposit) = deposit_in(&transaction, shops_jettons)? {
                return Ok(deposit);
            }
        }
        net.pause(Duration::from_secs(2));
    }
    Err("no deposit arrived".into())
}

fn deposit_in(transaction: &Transaction, shops_jettons: Address) -> Result<Option<Deposit>> {
    // Anyone can send a notification. Only one from the shop's own jetton wallet means anything.
    let message = transaction.message.as_ref().filter(|it| it.from == Some(shops_jettons));
    let note = message.map(|it| it.read::<standard::jetton::TransferNotification>());
    Ok(note.transpose()?.flatten().map(|note| Deposit {
        amount: note.amount,
        // The payer chooses the payload, so a broken one must not stop the shop.
        comment: Comment::read(&note.forward_payload.into_cell()).ok().flatten(),
    }))
}

#[test]
fn the_shop_sees_the_deposit() {
    let expected = Deposit { amount: 30, comment: Some("order 17".into()) };
    assert_eq!(pay_on_a_local_node().unwrap(), expected);
}
