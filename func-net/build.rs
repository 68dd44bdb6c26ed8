//! Takes the wallets' code and the mnemonics' words from tonlib-core, since they are other people's.
//!
//! That happens here and not at run time, because tonlib-core depends on nacl, which is under the LGPL.
//! This way neither crate becomes part of a user's program.

#[cfg(feature = "wallet")]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    use std::{env, fs, path::PathBuf};
    use tonlib_core::{
        cell::BagOfCells,
        wallet::{
            mnemonic::WORDLIST_EN_SET,
            version_helper::VersionHelper,
            wallet_version::WalletVersion::{V3R2, V4R2, V5R1},
        },
    };

    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    for (name, version) in [("v3r2.boc", V3R2), ("v4r2.boc", V4R2), ("v5r1.boc", V5R1)] {
        let root = VersionHelper::get_code(version)?.clone();
        fs::write(out.join(name), BagOfCells::new(&[root]).serialize(false)?)?;
    }
    let mut words = Vec::from_iter(WORDLIST_EN_SET.keys());
    words.sort();
    Ok(fs::write(out.join("words.rs"), format!("{words:?}"))?)
}

#[cfg(not(feature = "wallet"))]
fn main() {
    println!("cargo::rerun-if-changed=build.rs");
}
