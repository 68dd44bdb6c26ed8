//! Compiles a wallet while the crate builds, then calls its get-methods on the local VM.

use func_runtime::{Cell, CellBuilder, LocalVm};
use std::error::Error;

func_macros::include_contract! {
    /// A wallet that is guarded by a sequence number and a signature.
    mod wallet = "contracts/wallet.fc";

    fn seqno() -> u32;
    fn get_public_key() -> [u8; 32];
    // `get_state` has no signature, so it gives `BigInt`s named after its variables.
}

const WALLET_ID: u32 = 7;
const PUBLIC_KEY: [u8; 32] = [0xab; 32];

fn storage(seqno: u32) -> Result<Cell, Box<dyn Error>> {
    let mut data = CellBuilder::new();
    data.store_u32(seqno)?;
    data.store_u32(WALLET_ID)?;
    data.store_raw(&PUBLIC_KEY, 256)?;
    Ok(data.build()?)
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let address = wallet::CODE.address(0, storage(0)?);
    println!("compiled:   FunC {}, {} bytes", wallet::FUNC_VERSION, wallet::BOC.len());
    println!("code hash:  {}", hex(&wallet::CODE_HASH));
    println!("address:    {address}");
    println!("            {}", address.friendly().bounceable(false));

    // The same wallet, five orders later.
    let vm = LocalVm::new(&wallet::CODE, storage(5)?).address(address);
    let seqno = vm.run(wallet::seqno())?;
    println!("seqno:      {} ({} gas)", seqno.value, seqno.gas_used);
    println!("public key: {}", hex(&vm.call(wallet::get_public_key())?));
    println!("wallet id:  {}", vm.call(wallet::get_state())?.wallet_id);
    Ok(())
}

#[test]
fn getters_read_the_storage() {
    let vm = LocalVm::new(&wallet::CODE, storage(5).unwrap());
    assert_eq!(vm.call(wallet::seqno()), Ok(5));
    assert_eq!(vm.call(wallet::get_public_key()), Ok(PUBLIC_KEY));
    assert_eq!(vm.call(wallet::get_state()).unwrap().wallet_id, WALLET_ID.into());
}
