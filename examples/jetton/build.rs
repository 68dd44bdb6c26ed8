fn main() {
    func_build::Build::new()
        .file("contracts/wallet.fc")
        .tlb("contracts/jetton.tlb")
        .signature(
            "fn get_wallet_data() -> (balance: u128, owner: Address, minter: Address, code: Cell)",
        )
        .compile("wallet");

    // The minter embeds "wallet.boc", so it comes second.
    func_build::Build::new()
        .file("contracts/minter.fc")
        .signature("fn get_jetton_data() -> (supply: u128, mintable: bool, admin: Option<Address>, content: Cell, wallet_code: Cell)")
        .signature("fn get_wallet_address(owner: Address) -> Address")
        .compile("minter");
}
