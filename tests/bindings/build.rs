//! Builds the contracts that src/lib.rs and the manual include.

fn main() {
    func_build::compile("contracts/wallet.fc");
    func_build::compile("contracts/odd-getters.fc");
}
