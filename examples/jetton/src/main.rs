//! Derives a jetton's addresses, and calls its get-methods on the local VM. The tests are in tests/.

use func_runtime::{Address, LocalVm};
use jetton::{minter, wallet};
use std::error::Error;

const ADMIN: Address = Address::new(0, [0xad; 32]);
const OWNER: Address = Address::new(0, [0x01; 32]);

fn main() -> Result<(), Box<dyn Error>> {
    let at_first = minter::Storage { admin: Some(ADMIN), ..Default::default() };
    let minter_address = minter::CODE.address(0, at_first.to_cell()?);
    let later = minter::Storage { supply: 1000, ..at_first };
    let minter = LocalVm::new(&minter::CODE, later.to_cell()?).address(minter_address);
    let jetton = minter.call(minter::get_jetton_data())?;
    println!("minter:      {}", minter_address.friendly());
    println!("supply:      {}, mintable: {}", jetton.supply, jetton.mintable);
    println!("wallet code: {}", jetton.wallet_code.repr_hash());
    println!("wallet:      {}", minter.call(minter::get_wallet_address(OWNER))?.friendly());

    let storage =
        wallet::Storage { balance: 250, owner: Some(OWNER), minter: Some(minter_address) };
    let data = LocalVm::new(&wallet::CODE, storage.to_cell()?).call(wallet::get_wallet_data())?;
    println!("balance:     {} of {}", data.balance, data.owner.friendly());
    Ok(())
}
