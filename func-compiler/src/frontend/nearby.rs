//! The FunC files that lie near a program but are no part of it. They only ever shape messages.
//!
//! Many projects list their files in a build script rather than `#include` them, so a newcomer who
//! compiles the main file alone lacks the rest. For `contracts/wallet.fc` we look, in this order, in
//!
//! ```text
//! contracts/      contracts/*/      contracts/../      contracts/../*/
//! ```
//!
//! We never leave the project, nor enter another one that lies within it: a neighbour's standard
//! library would compile, and give another address.

use super::{Input, files::STDLIB};
use crate::{
    collections::Set,
    limits::{NEARBY_BYTES, NEARBY_FILES, NEARBY_FOLDERS},
    source::{FolderEntry, Loader, Origin, SourceFile, SourceMap, decode, simplified},
};
use std::{
    ffi::OsStr,
    path::{Path, PathBuf},
};

/// Folders of other people's files and of build results.
const FOREIGN_FOLDERS: &[&str] = &["node_modules", "target"];

/// A folder with one of these is the root of a project.
const PROJECT_MARKS: &[&str] = &[".git", "Cargo.toml", "package.json"];

/// Where a nearby file is.
#[derive(Clone, Debug)]
pub(crate) struct NearbyFile {
    /// The folder of the input that it is near.
    origin: PathBuf,
    /// The way to it from there.
    relative: PathBuf,
}

impl NearbyFile {
    /// The path to open it by.
    pub(crate) fn path(&self) -> PathBuf {
        self.origin.join(&self.relative)
    }

    /// The path for a message.
    pub(crate) fn shown(&self) -> String {
        simplified(&self.path()).display().to_string()
    }

    /// The `#include` that reaches it from the file at `includer`, if that is the folder it is near.
    pub(crate) fn include_from(&self, includer: &Path) -> Option<String> {
        let parts: Option<Vec<_>> = self.relative.iter().map(OsStr::to_str).collect();
        let written = parts?.join("/");
        let is_writable = !written.contains(['"', '\n', '\r']);
        (is_writable && simplified(folder_of(includer)) == simplified(&self.origin))
            .then(|| format!("#include \"{written}\";"))
    }

    /// How to make the program use this file where it now gets the bundled library.
    pub(crate) fn in_place_of_bundled(&self, bundled: &SourceFile, sources: &SourceMap) -> String {
        let shown = self.shown();
        match bundled.included_at.map(|span| self.include_from(&sources.file(span).path)) {
            None => format!("list `{shown}` first, in place of the bundled library"),
            Some(None) => format!("make `#include \"stdlib.fc\";` lead to `{shown}`"),
            Some(Some(include)) => format!("to use `{shown}`, write `{include}`"),
        }
    }

    pub(super) fn is_stdlib(&self) -> bool {
        is_stdlib(&self.relative)
    }
}

/// Whether a file's name says that it is a standard library.
pub(super) fn is_stdlib(path: &Path) -> bool {
    path.file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case("stdlib"))
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// The project's own copies of the standard library that the program does not use, nearest first.
/// A copy of the bundled one does not count.
pub(crate) fn own_stdlibs(
    inputs: &[Input],
    project: Option<&Path>,
    sources: &SourceMap,
    loader: &dyn Loader,
) -> Vec<NearbyFile> {
    let mut files = find(inputs, project, sources, loader);
    files.retain(NearbyFile::is_stdlib);
    read(files, loader).filter(|(_, text)| text != STDLIB).map(|(file, _)| file).collect()
}

/// The texts of as many of `files` as the limits allow.
pub(super) fn read(
    files: Vec<NearbyFile>,
    loader: &dyn Loader,
) -> impl Iterator<Item = (NearbyFile, String)> {
    let mut room = NEARBY_BYTES;
    files.into_iter().take(NEARBY_FILES).filter_map(move |file| {
        let bytes = (room > 0).then(|| loader.read(&file.path()).ok())??;
        let fits = bytes.len() <= room;
        room = room.saturating_sub(bytes.len());
        Some((file, fits.then(|| decode(bytes))?.ok()?.text))
    })
}

/// The FunC files near the inputs that are not among `sources`, nearest first.
pub(super) fn find(
    inputs: &[Input],
    project: Option<&Path>,
    sources: &SourceMap,
    loader: &dyn Loader,
) -> Vec<NearbyFile> {
    // A loader that does not list is asked about no path but those of the program.
    if inputs.iter().all(|input| loader.list(folder_of(input.path())).is_empty()) {
        return Vec::new();
    }
    let own = sources.files().iter().filter(|file| file.origin == Origin::File);
    let seen = own.filter_map(|file| loader.canonical(&file.path).ok()).collect();
    let mut search = Search { loader, seen, folders_left: NEARBY_FOLDERS, found: Vec::new() };
    // The last input is usually the contract itself, and the others its libraries.
    let mut folders = Vec::from_iter(inputs.iter().rev().map(|input| folder_of(input.path())));
    folders.dedup();
    let bounded = |folder| Some(Start { folder, boundary: boundary(folder, project, loader)? });
    let starts = Vec::from_iter(folders.into_iter().take(NEARBY_FOLDERS).filter_map(bounded));
    for way in ["", ".."] {
        for start in &starts {
            for inner in search.folder(start, Path::new(way)) {
                search.folder(start, &inner);
            }
        }
    }
    search.found
}

/// The folder of an input, and the canonical folder that a search from there must stay in.
struct Start<'a> {
    folder: &'a Path,
    boundary: PathBuf,
}

/// The root of the project that `folder` is in. Outside any, that is the folder itself.
fn boundary(folder: &Path, project: Option<&Path>, loader: &dyn Loader) -> Option<PathBuf> {
    let folder = canonical(folder, loader)?;
    let root = match project {
        Some(project) => canonical(project, loader).filter(|root| folder.starts_with(root)),
        None => folder.ancestors().find(|it| is_project(&loader.list(it))).map(Path::to_owned),
    };
    Some(root.unwrap_or(folder))
}

fn canonical(path: &Path, loader: &dyn Loader) -> Option<PathBuf> {
    // The folder of `a.fc` is the empty path, which the system does not take for `.`.
    loader.canonical(&Path::new(".").join(path)).ok()
}

fn is_project(entries: &[FolderEntry]) -> bool {
    entries.iter().any(|(FolderEntry::File(name) | FolderEntry::Folder(name))| {
        PROJECT_MARKS.iter().any(|mark| name == *mark)
    })
}

struct Search<'a> {
    loader: &'a dyn Loader,
    /// The canonical paths of the files and folders that need no second look.
    seen: Set<PathBuf>,
    folders_left: usize,
    found: Vec<NearbyFile>,
}

impl Search<'_> {
    /// Notes the FunC files of a folder that is new, and returns its subfolders.
    fn folder(&mut self, start: &Start<'_>, relative: &Path) -> Vec<PathBuf> {
        let (origin, folder) = (start.folder, start.folder.join(relative));
        let is_inside =
            || canonical(&folder, self.loader).is_some_and(|it| it.starts_with(&start.boundary));
        if self.folders_left == 0 || !is_inside() || !self.is_new(&folder) {
            return Vec::new();
        }
        self.folders_left -= 1;
        let mut entries = self.loader.list(&folder);
        let is_subfolder = relative.file_name().is_some();
        if is_subfolder && is_project(&entries) {
            return Vec::new();
        }
        entries.sort();
        let mut subfolders = Vec::new();
        for entry in entries {
            match entry {
                FolderEntry::Folder(name) if !is_foreign(&name) => {
                    subfolders.push(relative.join(name));
                }
                FolderEntry::File(name) if is_func(&name) && self.is_new(&folder.join(&name)) => {
                    let (origin, relative) = (origin.to_owned(), relative.join(name));
                    self.found.push(NearbyFile { origin, relative });
                }
                _ => {}
            }
        }
        subfolders
    }

    /// The root of the file system is never new: what lies in it is no part of any project.
    fn is_new(&mut self, path: &Path) -> bool {
        let is_root = |path: &Path| path.has_root() && path.parent().is_none();
        canonical(path, self.loader).is_some_and(|path| !is_root(&path) && self.seen.insert(path))
    }
}

fn is_foreign(folder: &OsStr) -> bool {
    folder.as_encoded_bytes().starts_with(b".") || FOREIGN_FOLDERS.iter().any(|it| folder == *it)
}

fn is_func(file: &OsStr) -> bool {
    Path::new(file).extension().is_some_and(|it| it == "fc" || it == "func")
}
