//! Generated types, here so that every lint sees them, and the manual's examples as doctests.

func_runtime::include_built!("built_vault");
func_runtime::include_built!("vault_without_code");

func_macros::include_tlb!("schemas/features.tlb", derive(serde::Serialize, serde::Deserialize));

func_macros::include_tlb!("schemas/world/doc-link.tlb");
func_macros::tlb! { pub mod derive_names = "debug$_ = Flags; clone$0 = Hash; default$1 = Hash;"; }

#[cfg(doctest)]
#[doc = include_str!("../../../docs/schemas.md")]
struct Schemas;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/bodies.md")]
struct Bodies;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/storage-and-messages.md")]
struct Manual;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/messages.md")]
struct MessagesManual;
