//! Finding and opening the files of a program, each once.

use super::{Input, Request, Variation};
use crate::{
    collections::Map,
    diagnostic::{Diagnostic, Fallible, codes::reading::*, wording::shown},
    limits::{FILE_SIZE, SOURCE_SIZE},
    source::{Decoded, Loader, Origin, SourceFile, SourceMap, Span, decode, simplified},
};
use std::{
    io,
    path::{Path, PathBuf, is_separator},
};

/// The bundled standard library.
pub(super) const STDLIB: &str = include_str!("../../stdlib.fc");
pub(super) const STDLIB_NAME: &str = "stdlib.fc";

/// What tells one source from another.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    Canonical(PathBuf),
    /// The position among the inputs.
    Text(usize),
    Bundled,
}

/// Opens sources, and adds them to a map. Each method gives an index into [`SourceMap::files`], or `None` for a source
/// that was opened before.
pub(super) struct Files<'a> {
    loader: &'a dyn Loader,
    folders: &'a [PathBuf],
    variation: Variation<'a>,
    loaded: Map<Identity, usize>,
    /// The indices of the texts that were given in memory.
    texts: Vec<usize>,
    opened: Vec<bool>,
    /// By index, whether a reading has shown that the source is in no other language.
    pub(super) is_func: Vec<bool>,
    /// What [`SourceMap::size`] would be without the edits.
    unedited_size: u32,
}

impl<'a> Files<'a> {
    pub(super) fn new(request: &Request<'a>) -> Self {
        let &Request { loader, include: folders, variation, .. } = request;
        let (loaded, texts, opened, is_func) = Default::default();
        Self { loader, folders, variation, loaded, texts, opened, is_func, unedited_size: 0 }
    }

    /// Prepares to read the program again. Texts keep their spans, and are not loaded twice.
    pub(super) fn rewind(&mut self) {
        self.opened.fill(false);
    }

    pub(super) fn open_input(
        &mut self,
        map: &mut SourceMap,
        position: usize,
        input: &Input,
    ) -> Fallible<Option<usize>> {
        match input {
            Input::File(path) => self.open_path(map, path, None),
            Input::Text { path, text } => {
                self.open(map, Identity::Text(position), path, text, Origin::Text, None)
            }
        }
    }

    pub(super) fn open_stdlib(
        &mut self,
        map: &mut SourceMap,
        included_at: Option<Span>,
    ) -> Fallible<Option<usize>> {
        if let Some(path) = self.variation.stdlib {
            return self.open_path(map, path, included_at);
        }
        self.open(
            map,
            Identity::Bundled,
            Path::new(STDLIB_NAME),
            STDLIB,
            Origin::Bundled,
            included_at,
        )
    }

    /// Opens what the `#include` at `span` names.
    pub(super) fn open_include(
        &mut self,
        map: &mut SourceMap,
        written: &str,
        span: Span,
    ) -> Fallible<Option<usize>> {
        let candidates = self.candidates(map.file(span).path(), written);
        for path in &candidates {
            // A text given in memory can be included by its path, which then does nothing.
            if let Some(&text) = self.texts.iter().find(|&&it| map.files()[it].path == *path) {
                return Ok(self.first_opening(text));
            }
            match self.find(path) {
                Ok((identity, bytes)) => {
                    return self.open_file(map, identity, path, bytes, Some(span));
                }
                Err(error) if is_absent(&error) => {}
                Err(error) => return Err(unreadable(written, &error, Some(span)).into()),
            }
        }
        if simplified(Path::new(written)) == Path::new(STDLIB_NAME) {
            return self.open_stdlib(map, Some(span));
        }
        let mut error = unreadable(written, &io::ErrorKind::NotFound.into(), Some(span));
        let tried: Vec<_> = candidates.iter().map(|path| format!("`{}`", path.display())).collect();
        if candidates != [Path::new(written)] && written.len() < 1000 {
            error = error.with_note(format!("looked for {}", tried.join(", ")));
        }
        if written.ends_with(STDLIB_NAME) {
            let advice = "the bundled standard library is included as \"stdlib.fc\"";
            error = error.with_fix(advice, span, "\"stdlib.fc\"");
        }
        Err(error.into())
    }

    /// The paths that an `#include` may mean. The first is the official compiler's only one.
    fn candidates(&self, includer: &Path, written: &str) -> Vec<PathBuf> {
        let beside = |name: &str| match includer.to_str() {
            // Plain concatenation, even for an absolute path.
            Some(text) => {
                format!("{}{name}", &text[..text.rfind(is_separator).map_or(0, |at| at + 1)]).into()
            }
            None => includer.with_file_name(name),
        };
        let portable = written.replace('\\', "/");
        let mut paths = vec![beside(written), beside(&portable), simplified(&beside(&portable))];
        if Path::new(&portable).is_absolute() {
            paths.push(PathBuf::from(&portable));
        } else {
            paths.extend(self.folders.iter().map(|folder| folder.join(&portable)));
        }
        paths.dedup_by(|later, earlier| {
            later == earlier || Path::new(".").join(later) == earlier.as_path()
        });
        paths
    }

    /// The identity of a file, and its bytes unless it was loaded before.
    fn find(&self, path: &Path) -> io::Result<(Identity, Vec<u8>)> {
        let identity = Identity::Canonical(self.loader.canonical(path)?);
        let is_loaded = self.loaded.contains_key(&identity);
        Ok((identity, if is_loaded { Vec::new() } else { self.loader.read(path)? }))
    }

    fn open_path(
        &mut self,
        map: &mut SourceMap,
        path: &Path,
        included_at: Option<Span>,
    ) -> Fallible<Option<usize>> {
        match self.find(path) {
            Ok((identity, bytes)) => self.open_file(map, identity, path, bytes, included_at),
            Err(error) => Err(unreadable(&path.to_string_lossy(), &error, included_at).into()),
        }
    }

    fn open_file(
        &mut self,
        map: &mut SourceMap,
        identity: Identity,
        path: &Path,
        bytes: Vec<u8>,
        included_at: Option<Span>,
    ) -> Fallible<Option<usize>> {
        if let Some(&index) = self.loaded.get(&identity) {
            return Ok(self.first_opening(index));
        }
        check_size(map, path, bytes.len(), included_at)?;
        let Decoded { text, undecodable } = decode(bytes).map_err(|error| {
            // An empty text stands in for the file, so that the error has a place.
            let file = map.add(path.to_owned(), String::new(), included_at);
            let start = Span { start: file.start, end: file.start };
            file.origin = Origin::File;
            self.register(identity.clone(), file);
            unreadable(&path.to_string_lossy(), &error, included_at.or(Some(start)))
        })?;
        let file = map.add(path.to_owned(), text, included_at);
        (file.origin, file.undecodable) = (Origin::File, undecodable);
        Ok(self.register(identity, file))
    }

    fn open(
        &mut self,
        map: &mut SourceMap,
        identity: Identity,
        path: &Path,
        text: &str,
        origin: Origin,
        included_at: Option<Span>,
    ) -> Fallible<Option<usize>> {
        if let Some(&index) = self.loaded.get(&identity) {
            return Ok(self.first_opening(index));
        }
        check_size(map, path, text.len(), included_at)?;
        let file = map.add(path.to_owned(), text.into(), included_at);
        file.origin = origin;
        Ok(self.register(identity, file))
    }

    fn register(&mut self, identity: Identity, file: &mut SourceFile) -> Option<usize> {
        let start = self.unedited_size;
        self.unedited_size += file.text.len() as u32 + 1;
        // From the end, so that offsets stay right.
        for edit in self.variation.edits.iter().rev().filter(|edit| edit.file == start) {
            file.replace(edit.range.clone(), edit.text);
        }
        let index = self.opened.len();
        self.loaded.insert(identity, index);
        self.texts.extend((file.origin == Origin::Text).then_some(index));
        self.opened.push(true);
        self.is_func.push(false);
        Some(index)
    }

    fn first_opening(&mut self, index: usize) -> Option<usize> {
        (!std::mem::replace(&mut self.opened[index], true)).then_some(index)
    }
}

fn check_size(
    map: &SourceMap,
    path: &Path,
    size: usize,
    included_at: Option<Span>,
) -> Fallible<()> {
    let earlier = map.size() - map.files().len();
    let message = if size > FILE_SIZE {
        format!("cannot read `{}`: it is larger than {FILE_SIZE} bytes", path.display())
    } else if earlier + size > SOURCE_SIZE {
        format!("with `{}`, the sources are larger than {SOURCE_SIZE} bytes", path.display())
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(SOURCE_TOO_LARGE, included_at, message).into())
}

fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
}

fn unreadable(path: &str, error: &io::Error, span: Option<Span>) -> Diagnostic {
    let too_large = error.kind() == io::ErrorKind::FileTooLarge;
    let reason = if is_absent(error) { "there is no such file".into() } else { error.to_string() };
    let is_printable = path.len() < 1000 && !path.contains(char::is_control);
    let path = if is_printable { path.to_owned() } else { shown(path) };
    let code = if too_large { SOURCE_TOO_LARGE } else { UNREADABLE_FILE };
    Diagnostic::error(code, span, format!("cannot read `{path}`: {reason}"))
}
