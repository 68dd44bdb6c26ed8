//! Finds the contracts of a build, and compiles each again.
//!
//! A generated module has its recipe as a string, so the built files are searched for those. Asking
//! the running tests instead would miss a contract that only another one deploys, and one that has no
//! test at all.

use crate::{
    Fallible,
    cargo::{self, Artifact, Build},
    terminal::tell,
};
use func_compiler::{
    RECIPE_MARK,
    mutation::{Recipe, Subject},
};
use memchr::memmem;
use std::{collections::BTreeSet, fs, path::Path};

/// The advice for a build in which none is found.
pub(crate) const NONE_FOUND: &str = "found no contract with a source map\n\
    help: test without `--release`, or give the contracts the option `source_map`\n\
    note: func-rs must be of the same release as `cargo func`";

/// The contracts that the test binaries use, and all others of their packages.
pub(crate) fn find(build: &Build) -> Fallible<Vec<Subject>> {
    let tests = build.artifacts.iter().filter(|it| it.profile.test);
    let manifests = BTreeSet::from_iter(tests.map(|it| &it.manifest_path));
    let Some(manifest) = manifests.first() else { return Ok(Vec::new()) };
    let packages = cargo::workspace(manifest)?;

    let mut texts = BTreeSet::new();
    for artifact in build.artifacts.iter().filter(|it| manifests.contains(&it.manifest_path)) {
        let Some(path) = file_to_search(artifact) else { continue };
        let bytes =
            fs::read(path).map_err(|error| format!("cannot read `{}`: {error}", path.display()))?;
        let starts = memmem::find_iter(&bytes, RECIPE_MARK);
        texts
            .extend(starts.filter_map(|start| Recipe::text_at(&bytes[start..])).map(str::to_owned));
    }

    let mut subjects = Vec::new();
    for text in texts {
        let recipe = Recipe::read(&text)
            .ok_or("the tests use another release of func-rs than `cargo func` is from")?;
        let name = format!("`{}` of the package `{}`", recipe.home.name, recipe.home.package);
        match packages.get(&recipe.home.package) {
            Some(root) => subjects.push(Subject::new(recipe, root).map_err(|reason| {
                format!(
                    "cannot compile the contract {name} as its build did: {reason}\n\
                     note: its sources must stay as the build saw them, and func-rs must be of the \
                     same release as `cargo func`"
                )
            })?),
            None => tell(&format!(
                "note: the contract {name} is left out, since that is not in the workspace"
            )),
        }
    }
    Ok(subjects)
}

fn file_to_search(artifact: &Artifact) -> Option<&Path> {
    if artifact.profile.test || artifact.target.kind == ["bin"] {
        return artifact.executable.as_deref();
    }
    let mut files = artifact.filenames.iter().map(AsRef::<Path>::as_ref);
    files.find(|path| path.extension().is_some_and(|extension| extension == "rlib"))
}
