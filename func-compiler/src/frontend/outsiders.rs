//! What the files outside a program define: the bundled library, and the FunC files nearby.

use super::{
    Request,
    files::STDLIB,
    nearby::{self, NearbyFile},
};
use crate::{
    collections::Set,
    diagnostic::Errors,
    entry,
    release::Release,
    source::SourceMap,
    syntax::{self, FunctionBody, Item, Name, Names},
};

/// The functions that make a file a contract of its own.
const ENTRY_POINTS: &[&str] = &[entry::MAIN, entry::RECV_INTERNAL];

pub(super) struct Outsiders {
    /// What the bundled library defines, in order.
    pub(super) bundled: Vec<Name>,
    /// Nearest first.
    pub(super) nearby: Vec<Outsider>,
}

/// A nearby file, and what it defines.
pub(super) struct Outsider {
    pub(super) file: NearbyFile,
    pub(super) names: Set<Name>,
    /// It has an entry point, so it cannot be added to another contract.
    pub(super) is_contract: bool,
}

impl Outsiders {
    pub(super) fn find(request: &Request<'_>, sources: &SourceMap, names: &mut Names) -> Self {
        let bundled = definitions(STDLIB.into(), names);
        let entry_points: Vec<_> = ENTRY_POINTS.iter().map(|it| names.intern(it)).collect();
        let mut files =
            nearby::find(request.inputs, request.project, sources, request.nearby_loader);
        // A standard library must not fall to the limit on files, however far away it is.
        files.sort_by_key(|file| !file.is_stdlib());
        let nearby = nearby::read(files, request.nearby_loader).map(|(file, text)| {
            let names = Set::from_iter(definitions(text, names));
            let is_contract = entry_points.iter().any(|it| names.contains(it));
            Outsider { file, names, is_contract }
        });
        Self { bundled, nearby: nearby.collect() }
    }

    /// The nearby files that could be added to the program.
    pub(super) fn libraries(&self) -> impl Iterator<Item = &Outsider> {
        self.nearby.iter().filter(|outsider| !outsider.is_contract)
    }

    pub(super) fn library_names(&self) -> Vec<Name> {
        self.libraries().flat_map(|library| library.names.iter()).copied().collect()
    }
}

/// The functions, globals and constants that a text defines. Its errors do not concern us.
fn definitions(text: String, names: &mut Names) -> Vec<Name> {
    let mut map = SourceMap::default();
    let file = map.add(Default::default(), text, None);
    let tree = syntax::parse(file, Release::LATEST, names, None, &mut Errors::default(), &mut 0);
    let defined = tree.items.iter().filter_map(|item| match item {
        Item::Function(function) if matches!(function.body, FunctionBody::Prototype) => None,
        Item::Function(function) => Some(function.name.name),
        Item::Global { name, .. } | Item::Constant { name, .. } => Some(name.name),
        _ => None,
    });
    defined.collect()
}
