//! `func_runtime::standard` is generated ahead, so that its users compile no macro. This keeps it fresh.

use func_build::Build;
use std::{env, fs};

const FOLDER: &str = "../func-core/src/standard";
/// Joins the names of types while they are generated, or they would be taken for pasted built-in ones.
const DISGUISE: &str = "Disguised";

const JETTON: [&str; 3] = [
    "/// Asks a minter about its jetton. `TokenContent::from_cell` reads the content.
     fn get_jetton_data() -> (total_supply: u128, mintable: bool, admin_address: Option<Address>,
        jetton_content: Cell, jetton_wallet_code: Cell)",
    "/// Asks a minter for the address of an owner's jetton wallet.
     fn get_wallet_address(owner_address: Address) -> Address",
    "/// Asks a jetton wallet for its balance, its owner and its minter, which is `jetton`.
     fn get_wallet_data() -> (balance: u128, owner: Address, jetton: Address,
        jetton_wallet_code: Cell)",
];

const NFT: [&str; 5] = [
    "/// Asks a collection about itself. The next index is -1 if its items are not numbered in order.
     fn get_collection_data() -> (next_item_index: BigInt, collection_content: Cell,
        owner_address: Option<Address>)",
    "/// Asks a collection for the address of an item.
     fn get_nft_address_by_index(index: BigUint) -> Address",
    "/// Asks a collection to complete the content that an item's `get_nft_data` gives.
     /// `TokenContent::from_cell` reads the result.
     fn get_nft_content(index: BigUint, individual_content: Cell) -> Cell",
    "/// Asks a collection, or an item that has none, which share of a price goes to whom.
     fn royalty_params() -> (numerator: u16, denominator: u16, destination: Option<Address>)",
    "/// Asks an item about itself. It has no owner and no content until it is initialised.
     fn get_nft_data() -> (init: bool, index: BigUint, collection_address: Option<Address>,
        owner_address: Option<Address>, individual_content: Option<Cell>)",
];

fn disguised(schema: &str) -> String {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let results = schema.split("= ").skip(1);
    let declared: Vec<_> = results.filter_map(|it| it.split(|c| !is_word(c)).next()).collect();
    let disguise = |piece: &str| match piece.trim_end_matches(|c| !is_word(c)) {
        word if declared.contains(&word) => piece.replace(word, &format!("{word}{DISGUISE}")),
        _ => piece.to_owned(),
    };
    schema.split_inclusive(|c| !is_word(c)).map(disguise).collect()
}

/// Puts each mention of serde behind func-core's feature.
fn with_optional_serde(line: &str) -> String {
    let code = line.trim_start();
    let indent = &line[..line.len() - code.len()];
    match code.strip_prefix("#[").and_then(|it| it.strip_suffix(']')) {
        Some(attribute) if attribute.contains("serde") => {
            format!("{indent}#[cfg_attr(feature = \"serde\", {attribute})]\n")
        }
        _ if code.starts_with("crate::serde_ton::") => {
            format!("{indent}#[cfg(feature = \"serde\")]\n{line}\n")
        }
        _ if code == "#[serde(" => format!("{indent}#[cfg_attr(feature = \"serde\", serde(\n"),
        _ => format!("{line}\n"),
    }
}

fn generated(name: &str, signatures: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let schema = folder.path().join(format!("{name}.tlb"));
    let text = fs::read_to_string(format!("{FOLDER}/{name}.tlb")).unwrap();
    fs::write(&schema, disguised(&text)).unwrap();
    let mut build = Build::new();
    build.tlb(schema).runtime("crate").out_dir(folder.path());
    build.derive("::serde::Serialize").derive("::serde::Deserialize");
    for signature in signatures {
        build.signature(*signature);
    }
    build.try_compile_types(name).unwrap();
    let rust = fs::read_to_string(folder.path().join(format!("{name}.rs"))).unwrap();
    let rust: String = rust.replace(DISGUISE, "").lines().map(with_optional_serde).collect();
    // An attribute of several lines has got one more parenthesis at its start.
    rust.replace("        )\n    )]", "        )\n    ))]")
}

#[test]
fn the_standard_types_are_fresh() {
    for (name, signatures) in [("block", &[][..]), ("jetton", &JETTON), ("nft", &NFT)] {
        let (path, fresh) = (format!("{FOLDER}/generated/{name}.rs"), generated(name, signatures));
        if env::var_os("BLESS").is_some() {
            fs::write(&path, &fresh).unwrap();
        }
        assert!(
            fs::read_to_string(&path).unwrap() == fresh,
            "{path} is stale: run `BLESS=1 cargo test -p func-build --test standard`"
        );
    }
}
