//! The rustdoc of a generated module: where it comes from, and what became of the storage.

use super::docs;
use crate::types::{StorageSource, Types};
use func_compiler::Contract;

fn listed(files: &[String]) -> String {
    files.iter().map(|file| docs::code(file)).collect::<Vec<_>>().join(", ")
}

/// Markdown. The hash of a contract that was guessed for an editor is left out.
pub(super) fn describe(
    name: &str,
    contract: Option<&Contract>,
    types: &Types,
    is_guess: bool,
) -> String {
    let [sources, schema] = &types.files;
    let schema = (!schema.is_empty())
        .then(|| format!("The types are from the TL-B schema {}.", listed(schema)));
    let Some(contract) = contract else {
        return schema
            .unwrap_or_else(|| "Bindings for a TON contract, as declared in a macro.".into());
    };
    let source = if sources.is_empty() { "the text in its macro".into() } else { listed(sources) };
    let hash =
        if is_guess { String::new() } else { format!(" Its code hash is `{}`.", contract.hash()) };
    let hash = hash + &optimization(contract);
    let release = contract.release().name();
    let storage = match &types.storage_source {
        StorageSource::NoContract => String::new(),
        StorageSource::Inferred => {
            "`Storage` has the fields that the source loads and stores.".into()
        }
        StorageSource::Agrees => "`Storage` agrees with what the source loads and stores.".into(),
        StorageSource::AgreesOutside(names) => docs::prose(&format!(
            "`Storage` agrees with what the source loads and stores, but what is inside `{}` was not compared.",
            names.join("`, `")
        )),
        StorageSource::Differs => "`Storage` differs from what the source loads and stores.".into(),
        StorageSource::CheckedInPart(extent) => docs::prose(&format!("{extent}.")),
        StorageSource::Unknown(reason) => docs::prose(&format!(
            "There is no `Storage`: {reason}. A TL-B schema can declare one, through the option `tlb`."
        )),
    };
    let messages = match types.messages {
        Some(_) => "\n\nThe module `messages` has the bodies that its handlers read.",
        None => "",
    };
    format!(
        "The FunC contract `{name}`.\n\nIt is compiled from {source}, as by FunC {release}.{hash}\n\n{}\n{storage}{messages}",
        schema.unwrap_or_default()
    )
}

/// That the code is not the official compiler's, and which parts the optimiser left as they were.
fn optimization(contract: &Contract) -> String {
    let Some(optimization) = contract.optimization() else { return String::new() };
    let mut text =
        " The code is optimised, so the official compiler gives another hash.".to_owned();
    for note in &optimization.notes {
        text += &docs::prose(&format!(" Note: {}.", note.message));
    }
    text
}
