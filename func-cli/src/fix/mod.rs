//! `--fix`: makes the edits that are certain, and says what they did to the code hash.

use crate::{
    Fallible,
    input::Input,
    output::{Destination, Outputs},
    tell,
};
use func_compiler::{
    CodeHash, Compilation, Compiler, DiskLoader, FolderEntry, Loader, Origin, counted,
};
use std::{
    collections::BTreeMap,
    io,
    ops::Range,
    path::{Path, PathBuf},
};

/// One fix can uncover the next mistake, so the program is compiled again, at most this often.
const ROUNDS: usize = 50;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// The sources, with the edits so far. Nothing is written until the last round is over.
#[derive(Clone)]
struct Edited<'a> {
    input: &'a Input,
    /// By the path that the compiler opens each file by.
    files: BTreeMap<PathBuf, EditedFile>,
}

#[derive(Clone, Default)]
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

pub(crate) fn fix_sources(compiler: &Compiler, input: &Input) -> Fallible<()> {
    let mut edited = Edited { input, files: BTreeMap::new() };
    let mut compilation = compiler.compile_with(&edited);
    let before = hash(&compilation);
    for _ in 0..ROUNDS {
        let Some(next) = edited.with_fixes_of(&compilation) else { break };
        let outcome = compiler.compile_with(&next);
        // A program that builds must go on building, and so must keep a pinned hash.
        if hash(&compilation).is_some() && hash(&outcome).is_none() {
            tell("note: some fixes were left out, since the program would be rejected with them\n");
            break;
        }
        (edited, compilation) = (next, outcome);
    }
    let mut outputs = Outputs::default();
    for (path, file) in &edited.files {
        outputs.add(&Destination::new(input.on_disk(path).into())?, file.bytes.as_slice());
    }
    outputs.write(&[])?;
    for (path, file) in &edited.files {
        tell(&format!("fixed {} in `{}`\n", counted(file.edits, "place"), path.display()));
    }
    for path in certain_fixes(&compilation).keys().filter(|path| edited.editable(path).is_none()) {
        tell(&format!("note: `{}` is left as it is, since it is no UTF-8 file\n", path.display()));
    }
    tell(&match (before, hash(&compilation)) {
        _ if edited.files.is_empty() => "nothing was fixed\n".into(),
        (Some(old), Some(new)) if old == new => format!("the code hash is unchanged: {new}\n"),
        (Some(old), Some(new)) => {
            format!("the code hash has changed, and the address with it: {old} is now {new}\n")
        }
        (None, Some(new)) => format!("the program now compiles, to the code hash {new}\n"),
        (_, None) => "the program still has errors, so there is no code hash\n".into(),
    });
    Ok(())
}

fn hash(compilation: &Compilation) -> Option<CodeHash> {
    compilation.contract.as_ref().map(|contract| contract.hash())
}

/// The certain fixes of each file: the bytes of its text to replace, and by what.
fn certain_fixes(compilation: &Compilation) -> BTreeMap<&Path, Vec<(Range<usize>, &str)>> {
    let mut by_file = BTreeMap::<_, Vec<_>>::new();
    let fixes = compilation.diagnostics.iter().filter_map(|diagnostic| diagnostic.fix.as_ref());
    for fix in fixes.filter(|fix| fix.is_certain) {
        let place = compilation.sources.locate(fix.span);
        if place.file.origin() == Origin::File {
            by_file.entry(place.file.path()).or_default().push((place.range, &*fix.replacement));
        }
    }
    by_file
}

impl Edited<'_> {
    /// The file as it stands, if it is on disk and its bytes are its text.
    fn editable(&self, path: &Path) -> Option<EditedFile> {
        let on_disk = || {
            let bytes = DiskLoader.read(self.input.on_disk(path)).ok()?;
            // UTF-16 without a mark passes for UTF-8, but has a zero in its first character.
            let is_utf8 =
                str::from_utf8(&bytes).is_ok() && !bytes.iter().take(2).any(|&it| it == 0);
            is_utf8.then_some(EditedFile { bytes, edits: 0 })
        };
        self.files.get(path).cloned().or_else(on_disk)
    }

    /// The sources after one more round, unless there is nothing to do.
    fn with_fixes_of(&self, compilation: &Compilation) -> Option<Self> {
        let mut next = None;
        for (path, mut fixes) in certain_fixes(compilation) {
            let Some(mut file) = self.editable(path) else { continue };
            let text_start =
                if file.bytes.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
            // From the end, so that offsets stay right. A fix that touches another waits a round.
            fixes.sort_by_key(|(range, _)| range.start);
            let mut untouched = usize::MAX;
            for (range, replacement) in fixes.into_iter().rev() {
                if range.end < untouched {
                    untouched = range.start;
                    file.bytes.splice(
                        text_start + range.start..text_start + range.end,
                        replacement.bytes(),
                    );
                    file.edits += 1;
                }
            }
            next.get_or_insert_with(|| self.clone()).files.insert(path.into(), file);
        }
        next
    }
}
