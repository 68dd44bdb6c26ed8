//! Addresses, bodies and hashes equal those that `scripts/record-wallets.mjs` recorded from @ton/ton.

use func_runtime::{
    Address, Boc, Cell, CellBuilder, Key, Mnemonic, Network, OutMessage, Wallet,
    node::Message,
    ton,
    wallet::{MnemonicError, Version},
};
use serde_json::{Value as Json, from_value};

type RecordedMessage = (i8, u8, String, bool, u16, u8, bool);

fn records_with(field: &str) -> Vec<Json> {
    let records = include_str!("recorded.jsonl").lines().map(|line| line.parse::<Json>().unwrap());
    records.filter(|record| !record[field].is_null()).collect()
}

fn build((workchain, fill, value, bounce, bits, refs, deploys): RecordedMessage) -> OutMessage {
    let byte = |number: u8| CellBuilder::build_from(number).unwrap();
    let mut body = CellBuilder::from_raw_data(&[fill; 128], bits).unwrap();
    (0..refs).for_each(|index| body.store_reference(byte(index)).unwrap());
    let message = OutMessage::new(Address::new(workchain, [fill; 32]), value.parse().unwrap());
    let message = message.bounce(bounce).body(body.build().unwrap());
    if deploys { message.state_init(byte(fill), byte(0)) } else { message }
}

/// The hashes of the body, of the message, and the normalised one.
fn hashes(message: &Message) -> [Json; 3] {
    [message.body().repr_hash().0, message.hash(), message.normalised_hash().unwrap()]
        .map(|hash| hex::encode(hash).into())
}

#[test]
fn orders_are_signed_as_by_ton_ton() {
    let records = records_with("order");
    assert!(records.len() >= 200);
    for record in records {
        let (version, network, workchain, fill, subwallet): (usize, i32, i8, u8, u16) =
            from_value(record["wallet"].clone()).unwrap();
        let version = [Version::V3R2, Version::V4R2, Version::V5R1][version - 3];
        let wallet =
            Wallet::new(version, Key::from_secret([fill; 32]), Network::from_global_id(network));
        let wallet = wallet.subwallet(subwallet).in_workchain(workchain);
        assert_eq!(record["address"], wallet.address().to_string());

        let (seqno, valid_until, mode, messages): (u32, u32, u8, Vec<RecordedMessage>) =
            from_value(record["order"].clone()).unwrap();
        let messages = messages.into_iter().map(|message| build(message).mode(mode));
        let signed = wallet.sign_offline(seqno, valid_until, messages).unwrap();
        let theirs = ["body", "message", "normalised"].map(|name| record[name].clone());
        assert_eq!(hashes(&signed), theirs, "{record}");
    }
}

#[test]
fn mnemonics_give_the_keys_of_ton_crypto() {
    let records = records_with("words");
    assert_eq!(records.len(), 2);
    for record in records {
        let [words, password] = ["words", "password"].map(|name| record[name].as_str().unwrap());
        // As an editor on Windows would save a list.
        let saved = format!("\u{feff}{}\r\n", words.to_uppercase().replace(' ', ",\r\n"));
        let key = Key::from_mnemonic_with_password(saved, password).unwrap();
        assert_eq!(record["public"], hex::encode(key.public()));

        let other = if password.is_empty() { "sésame" } else { "" };
        let error = Key::from_mnemonic_with_password(words, other).unwrap_err();
        assert_eq!(error, MnemonicError::Invalid);
    }
}

#[test]
fn a_wrong_mnemonic_is_explained_without_its_words() {
    let error = |words: String| Key::from_mnemonic(words).unwrap_err();
    assert_eq!(error("abandon ".repeat(12)), MnemonicError::WordCount(12));
    assert_eq!(error("abandon abandn".into()), MnemonicError::UnknownWord(2));
    assert_eq!(error("abandon ".repeat(24)), MnemonicError::Invalid);
}

#[test]
fn a_new_mnemonic_is_valid_and_no_secret_is_printed() {
    let mnemonic = Mnemonic::generate().unwrap();
    assert_ne!(mnemonic.reveal(), Mnemonic::generate().unwrap().reveal());
    Key::from_mnemonic(mnemonic.reveal()).unwrap();
    assert_eq!(format!("{mnemonic:?}"), "Mnemonic(..)");

    let key = Key::from_secret([0x77; 32]);
    let shown = format!("{key:?} {:#?}", Wallet::v5(key.clone(), Network::Mainnet));
    assert!(!shown.contains("7777") && !shown.contains("119"), "{shown}");
}

#[test]
#[ignore = "needs a file of vectors, whose path is in WALLET_VECTORS"]
fn a_file_of_vectors_holds() {
    let file = std::fs::read_to_string(std::env::var("WALLET_VECTORS").unwrap()).unwrap();
    let vectors: Json = file.parse().unwrap();
    let key = Key::from_mnemonic(vectors["words"].as_str().unwrap()).unwrap();
    assert_eq!(vectors["public_key"], hex::encode(key.public()));
    for (name, wallet) in [
        ("v3r2", Wallet::v3(key.clone(), Network::Mainnet)),
        ("v4r2", Wallet::v4(key.clone(), Network::Mainnet)),
        ("v5r1", Wallet::v5(key.clone(), Network::Mainnet)),
        ("v5r1 testnet", Wallet::v5(key.clone(), Network::Testnet)),
    ] {
        let vector = &vectors["wallets"][name];
        assert_eq!(vector["wallet_id"], wallet.id());
        assert_eq!(vector["address"], wallet.address().to_string());
        let data: Cell = Boc::decode_base64(vector["data"].as_str().unwrap()).unwrap();
        assert_eq!(wallet.state_init().data, Some(data));

        let transfer = OutMessage::new(Address::new(0, [0x11; 32]), ton("1")).bounce(false);
        let signed = wallet.sign_offline(0, 1_800_000_000, [transfer]).unwrap();
        let theirs = ["body_hash", "message_hash", "normalised_hash"].map(|it| vector[it].clone());
        assert_eq!(hashes(&signed), theirs, "{name}");
    }
}
