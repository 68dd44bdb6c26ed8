//! Generated types, here so that every lint sees them, and the manual's examples as doctests.

func_runtime::include_built!("built_vault");
func_runtime::include_built!("vault_without_code");

func_macros::include_tlb!("schemas/features.tlb", derive(serde::Serialize, serde::Deserialize));

#[cfg(doctest)]
#[doc = include_str!("../../../docs/storage-and-messages.md")]
struct Manual;
