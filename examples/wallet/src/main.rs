//! Compiles a wallet while the crate builds, then calls its get-methods on the local VM.

use func_runtime::{BigUint, LocalVm};
use std::error::Error;

#[cfg(test)]
mod tests;

func_macros::include_contract! {
    /// A wallet that is guarded by a sequence number and a signature.
    #[func(tlb = "contracts/wallet.tlb")]
    mod wallet = "contracts/wallet.fc";

    fn seqno() -> u32;
    fn get_public_key() -> [u8; 32];
    // `get_state` has no signature, so it gives `BigInt`s named after its variables.
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    // `Storage` comes from the FunC source.
    let public_key = BigUint::from_bytes_be(&[0xab; 32]);
    let storage = wallet::Storage { seqno: 0, wallet_id: 7, public_key };
    let address = wallet::CODE.address(0, storage.to_cell()?);
    println!("compiled:   FunC {}, {} bytes", wallet::FUNC_VERSION, wallet::BOC.len());
    println!("code hash:  {}", hex(&wallet::CODE_HASH));
    println!("address:    {address}");
    println!("            {}", address.friendly().bounceable(false));

    // The same wallet, five orders later.
    let later = wallet::Storage { seqno: 5, ..storage };
    let vm = LocalVm::new(&wallet::CODE, later.to_cell()?).address(address);
    let seqno = vm.run(wallet::seqno())?;
    println!("seqno:      {} ({} gas)", seqno.value, seqno.gas_used);
    println!("public key: {}", hex(&vm.call(wallet::get_public_key())?));
    println!("wallet id:  {}", vm.call(wallet::get_state())?.wallet_id);
    Ok(())
}
