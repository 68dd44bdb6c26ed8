//! The program of scripts/check-standard. Third-party contracts must act on the standard messages as
//! their fields say, and what they send and return must be read exactly.

// The contracts' own lints are not ours to mend.
#![allow(deprecated)]

use func_runtime::{
    Address, Bounced, Cell, CellBuilder, Comment, Either, Slice, TokenContent,
    standard::{jetton, nft},
    tlb::ToCell,
    ton,
};
use func_sandbox::{Chain, Trace};

func_macros::include_contract! { mod minter = "contracts/jetton-minter/jetton-minter.fc"; }
func_macros::include_contract! { mod wallet = "contracts/jetton-wallet/jetton-wallet.fc"; }
func_macros::include_contract! { mod collection = "contracts/nft-collection/nft-collection-editable.fc"; }
func_macros::include_contract! {
    mod item = [
        "contracts/tele-nft-item/stdlib.fc",
        "contracts/tele-nft-item/common.fc",
        "contracts/tele-nft-item/nft-item.fc",
    ];
}

// What the standards leave to each contract.
func_macros::tlb! {
    mod own = "
        _ supply:Coins admin:MsgAddressInt content:^Cell wallet_code:^Cell = MinterData;
        mint#00000015 query_id:uint64 to:MsgAddressInt nanotons:Coins transfer:^Cell = Mint;
        _ numerator:uint16 denominator:uint16 destination:MsgAddressInt = Royalty;
        _ owner:MsgAddressInt next_index:uint64 ^[ content:^Cell prefix:^Text ] item_code:^Cell
            royalty:^Royalty = CollectionData;
        _ owner:MsgAddressInt ^[ content:^Cell dns:(Maybe ^Cell) info:^Cell ] auction:(Maybe ^Cell)
            royalty:^Royalty = ItemState;
        _ ^[ index:uint256 collection:MsgAddressInt ] state:(Maybe ^ItemState) = ItemData;
    ";
}

fn bodies(trace: &Trace) -> impl Iterator<Item = Cell> {
    trace.transactions().iter().filter_map(|it| Some(it.message.as_ref()?.body()))
}

fn jettons() {
    let mut chain = Chain::new();
    let [admin, alice, bob] = chain.users(["admin", "alice", "bob"]);
    let (content, wallet_code) = ("content".to_cell().unwrap(), wallet::CODE.cell());
    let data = own::MinterData { supply: 0, admin, content, wallet_code };
    let minter = chain.deploy(admin, &minter::CODE, &data, ton("1"));
    let [alices, bobs] =
        [alice, bob].map(|it| chain.get(minter, jetton::get_wallet_address(it)).unwrap());
    let balance = |chain: &Chain, it| chain.get(it, jetton::get_wallet_data()).unwrap().balance;

    let transfer =
        jetton::InternalTransfer { amount: 100, ..Default::default() }.to_cell().unwrap();
    let mint = own::Mint { query_id: 0, to: alice, nanotons: ton("0.5"), transfer };
    chain.send(admin, minter, ton("1"), mint).assert_ok();
    let held = chain.get(alices, jetton::get_wallet_data()).unwrap();
    assert_eq!((held.balance, held.owner, held.jetton), (100, alice, minter));

    let transfer = jetton::Transfer {
        query_id: 7,
        amount: 30,
        destination: Some(bob),
        response_destination: Some(admin),
        custom_payload: Some(Cell::default()),
        forward_ton_amount: ton("0.1"),
        forward_payload: "order 17".into(),
    };
    let trace = chain.send(alice, alices, ton("1"), &transfer).assert_ok();
    let (query_id, amount, sender) = (7, 30, Some(alice));
    let forward_payload = Comment("order 17".into()).into();
    let note = jetton::TransferNotification { query_id, amount, sender, forward_payload };
    let internal = jetton::InternalTransfer {
        query_id,
        amount,
        from: sender,
        response_address: Some(admin),
        forward_ton_amount: ton("0.1"),
        forward_payload: note.forward_payload.clone(),
    };
    assert_eq!(trace.messages_to::<jetton::InternalTransfer>(bobs), [internal]);
    assert_eq!(trace.messages_to::<jetton::TransferNotification>(bob), std::slice::from_ref(&note));
    assert_eq!(trace.messages_to::<jetton::Excesses>(admin), [jetton::Excesses { query_id }]);

    // The payload's bit promises a reference that is not there, and the deposit is still credited.
    let plain =
        jetton::Transfer { forward_payload: Either::default(), ..transfer }.to_cell().unwrap();
    let start = plain.as_slice().unwrap().get_prefix(plain.bit_len() - 1, 1);
    let broken = CellBuilder::build_from((start, true)).unwrap();
    let trace = chain.send(alice, alices, ton("1"), broken).assert_ok();
    assert!(bodies(&trace).all(|it| jetton::TransferNotification::from_cell(&it).is_err()));
    let notes = bodies(&trace).filter_map(|it| jetton::TransferNotification::read(&it).unwrap());
    assert_eq!(Vec::from_iter(notes.map(|it| (it.amount, it.sender))), [(30, sender)]);
    assert_eq!([balance(&chain, alices), balance(&chain, bobs)], [40, 60]);

    let response_destination = Some(alice);
    let burn = jetton::Burn { query_id, amount: 5, response_destination, custom_payload: None };
    let trace = chain.send(bob, bobs, ton("1"), &burn).assert_ok();
    let burnt =
        jetton::BurnNotification { query_id, amount: 5, sender: Some(bob), response_destination };
    assert_eq!(trace.messages_to::<jetton::BurnNotification>(minter), [burnt]);
    assert_eq!(trace.messages_to::<jetton::Excesses>(alice).len(), 1);
    let about = chain.get(minter, jetton::get_jetton_data()).unwrap();
    assert_eq!((about.total_supply, about.mintable, about.admin_address), (95, true, Some(admin)));
    assert_eq!((about.jetton_content, about.jetton_wallet_code), (data.content, data.wallet_code));

    let trace = chain
        .send(bob, bobs, ton("1"), jetton::Burn { amount: 1000, ..burn })
        .assert_bounced_to(bob);
    let bounced = bodies(&trace).find_map(|it| Bounced::read(&it).unwrap()).unwrap();
    assert_eq!(bounced.original::<jetton::Burn>().unwrap().unwrap().value.amount, 1000);
}

fn check_royalty(chain: &mut Chain, contract: Address, royalty: &own::Royalty) {
    let own::Royalty { numerator, denominator, destination: asker } = *royalty;
    let (query_id, destination) = (3, Some(asker));
    let trace =
        chain.send(asker, contract, ton("1"), nft::GetRoyaltyParams { query_id }).assert_ok();
    let report = nft::ReportRoyaltyParams { query_id, numerator, denominator, destination };
    assert_eq!(trace.messages_to::<nft::ReportRoyaltyParams>(asker), [report]);
    let got = chain.get(contract, nft::royalty_params()).unwrap();
    assert_eq!(
        (got.numerator, got.denominator, got.destination),
        (numerator, denominator, destination)
    );
}

fn nfts() {
    let mut chain = Chain::new();
    let [owner, alice, bob] = chain.users(["owner", "alice", "bob"]);
    let royalty = own::Royalty { numerator: 5, denominator: 100, destination: owner };
    let content = CellBuilder::build_from(b'7').unwrap();
    let data = own::CollectionData {
        owner,
        next_index: 8,
        content: content.clone(),
        prefix: "items/".into(),
        item_code: item::CODE.cell(),
        royalty: royalty.clone(),
    };
    let collection = chain.deploy(owner, &collection::CODE, data, ton("1"));
    check_royalty(&mut chain, collection, &royalty);
    let about = chain.get(collection, nft::get_collection_data()).unwrap();
    assert_eq!((about.next_item_index, about.owner_address), (8.into(), Some(owner)));
    let full = chain.get(collection, nft::get_nft_content(7u8.into(), content.clone())).unwrap();
    assert_eq!(TokenContent::from_cell(&full), Ok(TokenContent::OffChain("items/7".into())));
    let first_data = CellBuilder::build_from((7u64, Slice::from(collection))).unwrap();
    let address = chain.get(collection, nft::get_nft_address_by_index(7u8.into())).unwrap();
    assert_eq!(address, item::CODE.address(0, first_data));

    let (item, index) = (Address::new(0, [7; 32]), func_runtime::BigUint::from(7u8));
    let state = own::ItemState {
        owner: alice,
        content: content.clone(),
        royalty: royalty.clone(),
        ..Default::default()
    };
    let data = own::ItemData { index: index.clone(), collection, state: Some(state) };
    chain.set_account(item, &item::CODE, data, ton("2"));
    check_royalty(&mut chain, item, &royalty);
    let trace = chain.send(bob, item, ton("1"), nft::GetStaticData { query_id: 4 }).assert_ok();
    let report =
        nft::ReportStaticData { query_id: 4, index: index.clone(), collection: Some(collection) };
    assert_eq!(trace.messages_to::<nft::ReportStaticData>(bob), [report]);

    let transfer = nft::Transfer {
        query_id: 5,
        new_owner: Some(bob),
        response_destination: Some(owner),
        custom_payload: None,
        forward_amount: ton("0.1"),
        forward_payload: "a gift".into(),
    };
    let trace = chain.send(alice, item, ton("1"), transfer).assert_ok();
    let assigned = nft::OwnershipAssigned {
        query_id: 5,
        prev_owner: Some(alice),
        forward_payload: "a gift".into(),
    };
    assert_eq!(trace.messages_to::<nft::OwnershipAssigned>(bob), [assigned]);
    assert_eq!(trace.messages_to::<nft::Excesses>(owner), [nft::Excesses { query_id: 5 }]);
    let about = chain.get(item, nft::get_nft_data()).unwrap();
    assert_eq!(
        (about.init, about.index, about.collection_address),
        (true, index, Some(collection))
    );
    assert_eq!((about.owner_address, about.individual_content), (Some(bob), Some(content)));
}

fn main() {
    jettons();
    nfts();
    println!("the jetton and NFT contracts accept the standard messages and get-methods");
}
