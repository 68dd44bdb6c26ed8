//! Lets a build script skip the contracts that an edit has not touched.
//!
//! Cargo runs the whole script again when one source changes, and optimising a contract can take
//! seconds. So a build leaves `NAME.memo`, with a digest of all that it asked for and all that it wrote:
//!
//! ```text
//! 5e1c… 9a3c… 0.4.6                   the setting, the code hash and the release
//! read 77b0… contracts/wallet.fc      a question to the loader, and its answer
//! read NotFound contracts/stdlib.fc   a failure is an answer too
//! read 0c4d… /out/wallet.rs
//! input - contracts/wallet.fc         what cargo may have to watch
//! ```
//!
//! The next run asks the same questions. If any answer differs, or anything is amiss, it builds again.

use crate::{Built, Error, output};
use func_compiler::{CodeHash, FolderEntry, Loader, Release};
use sha2::{Digest, Sha256};
use std::{
    env, fs, io,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

/// A loader that notes what it is asked.
pub(crate) struct Memo<'a> {
    loader: &'a dyn Loader,
    /// A digest of all that matters but files. Without one, nothing is kept or recalled.
    setting: Option<String>,
    boc_path: &'a Path,
    /// The word, the digest and the path of each line.
    lines: Mutex<Vec<(&'static str, String, PathBuf)>>,
}

impl<'a> Memo<'a> {
    /// `options` describes the build in full, or is absent for one that must always run.
    pub(crate) fn new(loader: &'a dyn Loader, options: Option<String>, boc_path: &'a Path) -> Self {
        let setting = options.and_then(|options| setting(&options).ok());
        Self { loader, setting, boc_path, lines: Mutex::default() }
    }

    /// The last build if it still holds, and its inputs.
    pub(crate) fn recall(&self) -> Option<(Built, Vec<PathBuf>)> {
        let setting = self.setting.as_ref()?;
        let text = fs::read_to_string(self.path()).ok()?;
        let mut lines = text.split_terminator('\n');
        let (hash, release) = three_parts(lines.next()?)
            .and_then(|(was, hash, release)| (was == setting).then_some((hash, release)))?;
        let (mut boc, mut inputs) = (None, Vec::new());
        for line in lines {
            let (word, was, path) = three_parts(line)?;
            let path = Path::new(path);
            let answer = match word {
                "read" if path == self.boc_path => digest(boc.insert(fs::read(path).ok()?)),
                "read" => of_read(&self.loader.read(path)),
                "canonical" => of_debug(&self.loader.canonical(path)),
                "list" => of_debug(&self.loader.list(path)),
                "input" => {
                    inputs.push(path.to_owned());
                    continue;
                }
                _ => return None,
            };
            if answer != was {
                return None;
            }
        }
        let (hash, release) = (hash.parse::<CodeHash>().ok()?, release.parse::<Release>().ok()?);
        let built = Built { boc: boc?, hash, release, boc_path: self.boc_path.to_owned() };
        Some((built, inputs))
    }

    /// Notes a file that cargo may have to watch.
    pub(crate) fn add_input(&self, path: &Path) {
        self.note("input", path, || "-".into());
    }

    /// Notes the content of a file that does not pass through this loader.
    pub(crate) fn depend_on(&self, path: &Path) {
        self.note("read", path, || of_read(&self.loader.read(path)));
    }

    /// Writes an output, which must still be there when the build is recalled.
    pub(crate) fn write(&self, path: &Path, content: &[u8]) -> Result<(), Error> {
        self.note("read", path, || digest(content));
        output::write(path, content)
    }

    /// Keeps a build for the next run, unless a line cannot carry one of its paths.
    pub(crate) fn keep(&self, built: &Built) -> Result<(), Error> {
        let Some(setting) = &self.setting else { return Ok(()) };
        let mut text = format!("{setting} {} {}\n", built.hash, built.version());
        for (word, digest, path) in &*self.lines.lock().unwrap_or_else(PoisonError::into_inner) {
            let Some(path) = path.to_str().filter(|it| !it.contains('\n')) else { return Ok(()) };
            text += &format!("{word} {digest} {path}\n");
        }
        output::write(&self.path(), text)
    }

    fn path(&self) -> PathBuf {
        self.boc_path.with_extension("memo")
    }

    fn note(&self, word: &'static str, path: &Path, digest: impl FnOnce() -> String) {
        if self.setting.is_some() {
            let line = (word, digest(), path.to_owned());
            self.lines.lock().unwrap_or_else(PoisonError::into_inner).push(line);
        }
    }
}

impl Loader for Memo<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let answer = self.loader.read(path);
        self.note("read", path, || of_read(&answer));
        answer
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        let answer = self.loader.canonical(path);
        self.note("canonical", path, || of_debug(&answer));
        answer
    }

    fn list(&self, folder: &Path) -> Vec<FolderEntry> {
        let answer = self.loader.list(folder);
        self.note("list", folder, || of_debug(&answer));
        answer
    }
}

/// The compiler is a part of the script, so another compiler means another executable.
fn setting(options: &str) -> io::Result<String> {
    let script = env::current_exe()?.metadata()?;
    let package = ["CARGO_MANIFEST_DIR", "CARGO_PKG_NAME"].map(env::var_os);
    Ok(of_debug(&(options, script.len(), script.modified()?, env::current_dir()?, package)))
}

fn three_parts(line: &str) -> Option<(&str, &str, &str)> {
    let mut parts = line.splitn(3, ' ');
    Some((parts.next()?, parts.next()?, parts.next()?))
}

fn of_read(answer: &io::Result<Vec<u8>>) -> String {
    match answer {
        Ok(bytes) => digest(bytes),
        Err(error) => format!("{:?}", error.kind()),
    }
}

fn of_debug(answer: &dyn std::fmt::Debug) -> String {
    digest(format!("{answer:?}").as_bytes())
}

fn digest(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

#[cfg(test)]
mod tests {
    use super::*;
    use func_compiler::{Compiler, MemoryLoader};

    #[test]
    fn a_build_is_recalled_until_anything_differs() {
        let out = tempfile::tempdir().unwrap();
        let boc_path = out.path().join("a.boc");
        let files = MemoryLoader::new()
            .with("a.fc", "#include \"b.fc\"; () main() { }")
            .with("lib/b.fc", "int get() method_id { return 1; }");
        let memo = Memo::new(&files, Some("options".into()), &boc_path);
        let compilation = Compiler::new().file("a.fc").include("lib").compile_with(&memo);
        let contract = compilation.contract.unwrap();
        memo.write(&boc_path, contract.boc()).unwrap();
        memo.keep(&Built::of(&contract, &boc_path)).unwrap();

        let recall = |files: &MemoryLoader, options: Option<&str>| {
            let (built, _) = Memo::new(files, options.map(String::from), &boc_path).recall()?;
            Some((built.boc, built.hash, built.release))
        };
        let same = (contract.boc().to_owned(), contract.hash(), contract.release());
        assert_eq!(recall(&files, Some("options")), Some(same));
        assert_eq!(recall(&files, Some("other options")), None);
        assert_eq!(recall(&files, None), None);
        for edited_or_nearer in ["lib/b.fc", "b.fc"] {
            assert_eq!(recall(&files.clone().with(edited_or_nearer, ""), Some("options")), None);
        }
        fs::write(&boc_path, "damaged").unwrap();
        assert_eq!(recall(&files, Some("options")), None);
    }
}
