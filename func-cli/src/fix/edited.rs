//! The sources with some fixes made, in memory.

use crate::{
    Fallible,
    input::Input,
    output::{Destination, Outputs},
};
use func_compiler::{Compilation, Diagnostic, DiskLoader, FolderEntry, Lint, Loader, Origin};
use std::{
    collections::BTreeMap,
    io,
    ops::Range,
    path::{Path, PathBuf},
};

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// A fix that is certain.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Edit {
    pub(super) path: PathBuf,
    /// The bytes of the file's text to replace.
    range: Range<usize>,
    replacement: String,
    /// It mends a lint, so it changes the code of a program that may be in use as it is.
    pub(super) is_optional: bool,
}

pub(super) fn is_lint(diagnostic: &Diagnostic) -> bool {
    Lint::ALL.iter().any(|lint| lint.code() == diagnostic.code)
}

/// The certain fixes of a compilation, in order and each once.
pub(super) fn edits_of(compilation: &Compilation) -> Vec<Edit> {
    let edit = |diagnostic: &Diagnostic| {
        let fix = diagnostic.fix.as_ref().filter(|fix| fix.is_certain)?;
        let place = compilation.sources.locate(fix.span);
        (place.file.origin() == Origin::File).then(|| Edit {
            path: place.file.path().into(),
            range: place.range,
            replacement: fix.replacement.clone(),
            is_optional: is_lint(diagnostic),
        })
    };
    let mut edits = Vec::from_iter(compilation.diagnostics.iter().filter_map(edit));
    edits.sort_by(|a, b| (&a.path, a.range.start).cmp(&(&b.path, b.range.start)));
    edits.dedup();
    edits
}

/// The sources, with the edits so far.
#[derive(Clone)]
pub(super) struct Edited<'a> {
    input: &'a Input,
    /// By the path that the compiler opens each file by.
    files: BTreeMap<PathBuf, EditedFile>,
}

#[derive(Clone)]
struct EditedFile {
    bytes: Vec<u8>,
    edits: usize,
}

impl Loader for Edited<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.files.get(path).map_or_else(|| self.input.read(path), |file| Ok(file.bytes.clone()))
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        self.input.canonical(path)
    }

    fn list(&self, folder: &Path) -> Vec<FolderEntry> {
        self.input.list(folder)
    }
}

impl<'a> Edited<'a> {
    pub(super) fn new(input: &'a Input) -> Self {
        Self { input, files: BTreeMap::new() }
    }

    /// Each file that has changed, and in how many places.
    pub(super) fn changes(&self) -> impl Iterator<Item = (&Path, usize)> {
        self.files.iter().map(|(path, file)| (path.as_path(), file.edits))
    }

    pub(super) fn is_unchanged(&self) -> bool {
        self.files.is_empty()
    }

    pub(super) fn can_edit(&self, path: &Path) -> bool {
        self.editable(path).is_some()
    }

    /// The file as it stands, if it is on disk and its bytes are its text.
    fn editable(&self, path: &Path) -> Option<EditedFile> {
        let on_disk = || {
            let bytes = DiskLoader.read(self.input.on_disk(path)).ok()?;
            str::from_utf8(&bytes).is_ok().then_some(EditedFile { bytes, edits: 0 })
        };
        self.files.get(path).cloned().or_else(on_disk)
    }

    /// The sources with these edits, which are in order. Of two that touch, the first is left out.
    pub(super) fn with(&self, edits: &[Edit]) -> Self {
        let mut next = self.clone();
        for edits in edits.chunk_by(|a, b| a.path == b.path) {
            let Some(mut file) = self.editable(&edits[0].path) else { continue };
            let text_start =
                if file.bytes.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
            // From the end, so that offsets stay right.
            let mut untouched = usize::MAX;
            for Edit { range, replacement, .. } in edits.iter().rev() {
                if range.end < untouched {
                    untouched = range.start;
                    file.bytes.splice(
                        text_start + range.start..text_start + range.end,
                        replacement.bytes(),
                    );
                    file.edits += 1;
                }
            }
            next.files.insert(edits[0].path.clone(), file);
        }
        next
    }

    pub(super) fn write(&self) -> Fallible<()> {
        let mut outputs = Outputs::default();
        for (path, file) in &self.files {
            outputs.add(&Destination::new(self.input.on_disk(path).into())?, file.bytes.as_slice());
        }
        outputs.write(&[])
    }
}
