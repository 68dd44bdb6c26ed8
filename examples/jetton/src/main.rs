//! A jetton minter and its wallet, compiled by build.rs. The minter embeds the wallet's code.

use func_runtime::{Address, Cell, CellBuilder, LocalVm, tycho_types::num::Tokens};
use std::error::Error;

func_runtime::include_built!("minter");
func_runtime::include_built!("wallet");

const ADMIN: Address = Address::new(0, [0xad; 32]);
const OWNER: Address = Address::new(0, [0x01; 32]);

fn minter_storage(supply: u128) -> Result<Cell, Box<dyn Error>> {
    let content = Cell::default();
    Ok(CellBuilder::build_from((Tokens::new(supply), ADMIN, content))?)
}

fn wallet_storage(balance: u128, minter: Address) -> Result<Cell, Box<dyn Error>> {
    Ok(CellBuilder::build_from((Tokens::new(balance), OWNER, minter))?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let minter_address = minter::CODE.address(0, minter_storage(0)?);
    let minter = LocalVm::new(&minter::CODE, minter_storage(1000)?).address(minter_address);
    let jetton = minter.call(minter::get_jetton_data())?;
    println!("minter:      {}", minter_address.friendly());
    println!("supply:      {}, mintable: {}", jetton.supply, jetton.mintable);
    println!("wallet code: {}", jetton.wallet_code.repr_hash());
    println!("wallet:      {}", minter.call(minter::get_wallet_address(OWNER))?.friendly());

    let wallet = LocalVm::new(&wallet::CODE, wallet_storage(250, minter_address)?);
    let data = wallet.call(wallet::get_wallet_data())?;
    println!("balance:     {} of {}", data.balance, data.owner.friendly());
    Ok(())
}

#[test]
fn the_minter_and_rust_agree_on_the_wallet() -> Result<(), Box<dyn Error>> {
    let minter_address = minter::CODE.address(0, minter_storage(0)?);
    let minter = LocalVm::new(&minter::CODE, minter_storage(0)?);
    assert_eq!(minter.call(minter::get_jetton_data())?.wallet_code, wallet::CODE.cell());
    assert_eq!(
        minter.call(minter::get_wallet_address(OWNER))?,
        wallet::CODE.address(0, wallet_storage(0, minter_address)?)
    );

    let wallet = LocalVm::new(&wallet::CODE, wallet_storage(250, minter_address)?);
    let data = wallet.call(wallet::get_wallet_data())?;
    assert_eq!((data.balance, data.owner, data.minter), (250, OWNER, minter_address));
    Ok(())
}
