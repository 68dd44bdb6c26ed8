//! Writing the results. A file is replaced whole or not at all.

use crate::Fallible;
use std::{
    fmt,
    fs::{self, File},
    io::{self, Write},
    path::{self, Path, PathBuf},
    process,
};

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Destination {
    Stdout,
    /// The path is absolute, since `--cwd` applies to the sources only.
    File(PathBuf),
}

impl Destination {
    pub(crate) fn new(path: PathBuf) -> Fallible<Self> {
        if path == Path::new("-") || path == Path::new("/dev/stdout") {
            return Ok(Self::Stdout);
        }
        let absolute = path::absolute(&path);
        Ok(Self::File(absolute.map_err(|error| cannot_write(&path, &error))?))
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdout => f.write_str("standard output"),
            Self::File(path) => write!(f, "`{}`", path.display()),
        }
    }
}

/// Everything that one run writes.
#[derive(Default)]
pub(crate) struct Outputs {
    stdout: Vec<u8>,
    files: Vec<(PathBuf, Vec<u8>)>,
}

impl Outputs {
    pub(crate) fn add(&mut self, destination: &Destination, content: impl Into<Vec<u8>>) {
        match destination {
            Destination::Stdout => self.stdout = content.into(),
            Destination::File(path) => self.files.push((path.clone(), content.into())),
        }
    }

    /// No file is replaced until all are written, and none of `sources` ever is.
    pub(crate) fn write(&self, sources: &[PathBuf]) -> Fallible<()> {
        let mut drafts = Vec::new();
        for (path, content) in &self.files {
            let draft = Draft::write(path, content, sources, drafts.len());
            drafts.extend(draft.map_err(|error| cannot_write(path, &error))?);
        }
        for Draft { temporary, target } in &drafts {
            fs::rename(temporary, target).map_err(|error| cannot_write(target, &error))?;
        }
        let mut stdout = io::stdout().lock();
        match stdout.write_all(&self.stdout).and_then(|()| stdout.flush()) {
            // A reader such as `head` may stop once it has seen enough.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(format!("cannot write to standard output: {error}").into())
            }
            _ => Ok(()),
        }
    }
}

/// A complete file that waits beside its target.
struct Draft {
    temporary: PathBuf,
    target: PathBuf,
}

impl Draft {
    /// A device or a pipe cannot be replaced, so it is written at once and has no draft.
    fn write(
        path: &Path,
        content: &[u8],
        sources: &[PathBuf],
        number: usize,
    ) -> io::Result<Option<Self>> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|it| !it.is_file()) {
            return fs::write(path, content).map(|()| None);
        }
        // A symbolic link stays, and the file behind it changes.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        if sources.iter().any(|source| source.canonicalize().is_ok_and(|it| it == target)) {
            return Err(io::Error::other("it is one of the sources"));
        }
        let temporary = target.with_file_name(format!(".funcc-{}-{number}.tmp", process::id()));
        let mut file = File::create_new(&temporary)?;
        let draft = Self { temporary, target };
        file.write_all(content)?;
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        Ok(Some(draft))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // After a successful rename there is nothing to remove.
        let _ = fs::remove_file(&self.temporary);
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> String {
    format!("cannot write `{}`: {error}", path.display())
}
