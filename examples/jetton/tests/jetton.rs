use func_sandbox::{Address, Chain, ton};
use jetton::{minter, transfer, wallet};

/// A jetton whose admin, Alice, has minted 100 for herself.
struct Jetton {
    chain: Chain,
    minter: Address,
    alice: Address,
    bob: Address,
}

impl Jetton {
    fn new() -> Self {
        let mut chain = Chain::new();
        let [alice, bob] = chain.users(["alice", "bob"]);
        let storage = minter::Storage { admin: Some(alice), ..Default::default() };
        let minter = chain.deploy(alice, &minter::CODE, &storage, ton("0.1"));
        chain.register(&wallet::CODE);
        let mint = minter::messages::Mint { amount: 100, owner: Some(alice), ..Default::default() };
        chain.send(alice, minter, ton("1"), &mint).assert_ok();
        Self { chain, minter, alice, bob }
    }

    fn wallet_of(&self, owner: Address) -> Address {
        self.chain.get(self.minter, minter::get_wallet_address(owner)).unwrap()
    }

    fn balance_of(&self, owner: Address) -> u128 {
        self.chain.get(self.wallet_of(owner), wallet::get_wallet_data()).unwrap().balance
    }

    fn supply(&self) -> u128 {
        self.chain.storage::<minter::Storage>(self.minter).unwrap().supply
    }
}

#[test]
fn minting_deploys_the_owners_wallet() {
    let jetton = Jetton::new();
    assert_eq!((jetton.supply(), jetton.balance_of(jetton.alice)), (100, 100));

    // Rust derives the same address as the minter does.
    let empty =
        wallet::Storage { balance: 0, owner: Some(jetton.alice), minter: Some(jetton.minter) };
    assert_eq!(jetton.wallet_of(jetton.alice), wallet::CODE.address(0, empty.to_cell().unwrap()));
}

#[test]
fn a_transfer_credits_and_notifies_the_receiver() {
    let mut jetton = Jetton::new();
    let (alice, bob, wallet) = (jetton.alice, jetton.bob, jetton.wallet_of(jetton.alice));
    let transfer = wallet::messages::Transfer {
        response_to: Some(alice),
        forward_coins: ton("0.01"),
        ..transfer(30, bob)
    };
    let trace = jetton.chain.send(alice, wallet, ton("1"), &transfer).assert_ok();

    assert_eq!((jetton.balance_of(alice), jetton.balance_of(bob)), (70, 30));
    let notice =
        wallet::TransferNotification { amount: 30, sender: Some(alice), ..Default::default() };
    assert_eq!(trace.messages_to::<wallet::TransferNotification>(bob), [notice]);
    assert_eq!(trace.messages_to::<wallet::Excesses>(alice).len(), 1);
}

#[test]
fn strangers_and_overdrafts_are_refused() {
    use wallet::consts::{ERROR_NOT_ALLOWED, ERROR_TOO_FEW_JETTONS};
    let mut jetton = Jetton::new();
    let (alice, bob, minter) = (jetton.alice, jetton.bob, jetton.minter);
    let wallet = jetton.wallet_of(alice);
    let chain = &mut jetton.chain;

    let mint = minter::messages::Mint { amount: 1, owner: Some(bob), ..Default::default() };
    chain.send(bob, minter, ton("1"), &mint).assert_exit(minter, ERROR_NOT_ALLOWED);
    chain.send(bob, wallet, ton("1"), transfer(1, bob)).assert_exit(wallet, ERROR_NOT_ALLOWED);
    chain
        .send(alice, wallet, ton("1"), transfer(101, bob))
        .assert_exit(wallet, ERROR_TOO_FEW_JETTONS);
    assert_eq!((jetton.supply(), jetton.balance_of(alice)), (100, 100));
}

#[test]
fn a_credit_that_bounces_is_given_back() {
    let mut jetton = Jetton::new();
    let (alice, bob) = (jetton.alice, jetton.bob);
    let (alices, bobs) = (jetton.wallet_of(alice), jetton.wallet_of(bob));
    // Bob's wallet is made to believe in another minter, so that it refuses the credit.
    let confused = wallet::Storage { balance: 0, owner: Some(bob), minter: Some(bob) };
    jetton.chain.set_account(bobs, &wallet::CODE, &confused, ton("0.1"));

    jetton.chain.internal(alice, alices, ton("1")).body(transfer(30, bob)).queue();
    jetton.chain.deliver_next();
    assert_eq!(jetton.balance_of(alice), 70);

    let trace = jetton.chain.deliver_all();
    trace.assert_exit(bobs, wallet::consts::ERROR_NOT_ALLOWED).assert_bounced_to(alices);
    assert_eq!((jetton.balance_of(alice), jetton.balance_of(bob)), (100, 0));
}

#[test]
fn burning_lowers_the_supply() {
    let mut jetton = Jetton::new();
    let (alice, wallet) = (jetton.alice, jetton.wallet_of(jetton.alice));
    let burn = wallet::messages::Burn { amount: 40, ..Default::default() };
    jetton.chain.send(alice, wallet, ton("1"), &burn).assert_ok();
    assert_eq!((jetton.supply(), jetton.balance_of(alice)), (60, 60));
}
