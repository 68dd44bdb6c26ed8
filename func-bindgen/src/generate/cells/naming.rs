//! The Rust names of a schema's types. Like all generated names, they are a promise to users.

use crate::{
    generate::names::{ident, pascal_case, snake_case},
    types::{STORAGE, Types},
};
use func_tlb::{Parameter, Type};
use proc_macro2::Ident;
use std::collections::{HashMap, HashSet};

#[derive(Default)]
pub(crate) struct Names {
    pub(super) types: Vec<TypeNames>,
    /// Further names of types, each with the type's index.
    pub(super) aliases: Vec<(Ident, usize)>,
    pub(crate) taken: HashSet<String>,
}

pub(super) struct TypeNames {
    /// The enum, or the only struct.
    pub(super) name: Ident,
    pub(super) is_enum: bool,
    /// For each constructor.
    pub(super) structs: Vec<Ident>,
    pub(super) variants: Vec<Ident>,
    /// For each parameter, if it is a type.
    pub(super) generics: Vec<Option<Ident>>,
}

/// A name that is already in Rust's style, such as `NFTData`, stays as it is.
fn styled(name: &str) -> String {
    let is_styled = name.starts_with(|c: char| c.is_ascii_uppercase()) && !name.contains('_');
    match if is_styled { name.to_owned() } else { pascal_case(&snake_case(name)) } {
        name if name.is_empty() => "Unnamed".to_owned(),
        name if name == "Self" => "Self_".to_owned(),
        name => name,
    }
}

/// Takes a name. One that is taken gets a number, from 2.
pub(crate) fn claim(wanted: &str, taken: &mut HashSet<String>) -> Ident {
    let (mut name, mut number) = (wanted.to_owned(), 1);
    while !taken.insert(name.clone()) {
        number += 1;
        name = format!("{}{number}", wanted.trim_end_matches('_'));
    }
    ident(&name)
}

impl Names {
    pub(crate) fn new(types: &Types, has_contract: bool) -> Self {
        let all = &types.schema.types;
        // In a contract's module, `Storage` must never be anything but the storage.
        let reserves_storage = has_contract || types.storage.is_some();
        let mut taken = HashSet::from_iter(reserves_storage.then(|| STORAGE.to_owned()));
        let type_name = |(index, ty): (usize, &Type)| match styled(&ty.name) {
            name if name == STORAGE && types.storage == Some(index) => ident(STORAGE),
            name => claim(&name, &mut taken),
        };
        let type_names: Vec<_> = all.iter().enumerate().map(type_name).collect();
        let mut wishes = HashMap::new();
        for name in all.iter().flat_map(|ty| &ty.constructors).filter_map(|it| it.name.as_deref()) {
            *wishes.entry(styled(name)).or_insert(0) += 1;
        }
        // A name that several constructors want goes to none, so their order does not matter.
        wishes.retain(|name, count| *count == 1 && taken.insert(name.clone()));

        let mut names = Self { taken, ..Self::default() };
        for (index, (ty, type_name)) in all.iter().zip(type_names).enumerate() {
            let (mut structs, mut variants, mut siblings) =
                (Vec::new(), Vec::new(), HashSet::new());
            let is_enum = ty.constructors.len() > 1 || (types.are_handlers && ty.is_declared);
            for (position, constructor) in ty.constructors.iter().enumerate() {
                let own = constructor.name.as_deref().map(styled);
                let long = match &own {
                    Some(own) => format!("{type_name}{}", own.trim_start_matches('_')),
                    None => format!("{type_name}{}", position + 1),
                };
                variants.push(claim(own.as_ref().unwrap_or(&long), &mut siblings));
                structs.push(match own.filter(|own| wishes.contains_key(own)) {
                    Some(own) => ident(&own),
                    None if !is_enum => type_name.clone(),
                    None => claim(&long, &mut names.taken),
                });
            }
            let name = if is_enum { type_name.clone() } else { structs[0].clone() };
            names.aliases.extend((name != type_name).then(|| (type_name.clone(), index)));
            if types.storage == Some(index) && type_name != STORAGE {
                names.aliases.push((ident(STORAGE), index));
            }
            names.types.push(TypeNames { name, is_enum, structs, variants, generics: Vec::new() });
        }
        for (ty, own) in all.iter().zip(&mut names.types).filter(|it| !it.0.parameters().is_empty())
        {
            let mut taken = names.taken.clone();
            let generic = |parameter: &Parameter| match parameter {
                Parameter::Type(name) => Some(claim(&styled(name), &mut taken)),
                Parameter::Nat { .. } => None,
            };
            own.generics = ty.parameters().iter().map(generic).collect();
        }
        if types.storage.is_none() && reserves_storage {
            names.taken.remove(STORAGE);
        }
        names
    }
}
