//! Builds a contract with every option about types, and the same types without the contract.

fn main() {
    func_build::Build::new()
        .file("contracts/vault.fc")
        .tlb("contracts/vault.tlb")
        .tlb("schemas/features.tlb")
        .storage("VaultData")
        .derive("serde::Serialize")
        .signature("fn get_config() -> Config")
        .signature("fn get_storage() -> Storage")
        .compile("built_vault");
    func_build::Build::new()
        .tlb("contracts/vault.tlb")
        .signature("fn get_config() -> Config")
        .compile_types("vault-without-code");
}
