//! One reading of a program: its files and their items, in order.

use super::{Request, files::Files, pragmas::VersionPragmas};
use crate::{
    check::{Checker, Findings, Knowledge, Program},
    diagnostic::{Diagnostic, Fallible, codes::reading::*},
    limits::INCLUDE_DEPTH,
    release::Release,
    source::SourceMap,
    syntax::{self, Item, Names, ParsedFile, Token},
};

/// What one reading gives.
pub(super) struct Reading {
    pub(super) program: Program,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) allowed_releases: Vec<Release>,
    pub(super) findings: Findings,
}

impl Reading {
    /// `names` and `knowledge` come from the reading before, if there was one.
    pub(super) fn of<'f>(
        request: &Request<'f>,
        files: &mut Files<'f>,
        sources: &mut SourceMap,
        names: Names,
        knowledge: Option<&Knowledge>,
    ) -> Self {
        let mut checker =
            Checker::new(request.release, request.evaluate, sources, names, knowledge);
        checker.errors.audience = request.audience;
        let versions = VersionPragmas::default();
        let mut reader =
            Reader { request, files, checker, versions, include_depth: 0, tokens_read: 0 };
        reader.inputs();
        reader.checker.finish();
        reader.report_version_mismatches();
        let Checker { program, errors, findings, .. } = reader.checker;
        let allowed_releases = reader.versions.allowed_releases;
        Self { program, diagnostics: errors.finish(), allowed_releases, findings }
    }
}

pub(super) struct Reader<'a, 'f> {
    pub(super) request: &'a Request<'f>,
    files: &'a mut Files<'f>,
    pub(super) checker: Checker<'a>,
    pub(super) versions: VersionPragmas,
    include_depth: usize,
    tokens_read: usize,
}

impl Reader<'_, '_> {
    fn inputs(&mut self) {
        if self.request.inputs.is_empty() {
            let error = Diagnostic::error(UNREADABLE_FILE, None, "no source file is given");
            self.checker.errors.report(error);
        }
        if self.request.stdlib {
            let opened = self.files.open_stdlib(self.checker.sources, None);
            self.file(opened);
        }
        for (position, input) in self.request.inputs.iter().enumerate() {
            let opened = self.files.open_input(self.checker.sources, position, input);
            self.file(opened);
        }
    }

    /// Reads what [`Files`] has opened.
    fn file(&mut self, opened: Fallible<Option<usize>>) {
        let Checker { sources, program, errors, knowledge, findings, .. } = &mut self.checker;
        let (file, is_func) = match opened {
            _ if errors.is_hopeless() => return,
            Ok(Some(index)) => (sources.files()[index].clone(), &mut self.files.is_func[index]),
            Ok(None) => return,
            Err(error) => {
                findings.is_incomplete = true;
                return errors.report(*error);
            }
        };
        if knowledge.is_some()
            && !*is_func
            && let Some(error) = syntax::wrong_language(&file, &mut program.names)
        {
            findings.is_incomplete = true;
            return errors.report(error);
        }
        let hindsight = knowledge.map(|knowledge| &knowledge.hindsight);
        let (release, names) = (self.request.release, &mut program.names);
        let errors_before = errors.count();
        let tree = syntax::parse(&file, release, names, hindsight, errors, &mut self.tokens_read);
        // A language is judged by the latest release.
        *is_func = knowledge.is_some()
            || release == Release::LATEST
                && (errors.count() == errors_before || syntax::is_plainly_func(&file, &tree));
        findings.is_incomplete |= tree.is_cut_short;
        findings.provisos.extend_from_slice(&tree.provisos);
        self.checker.reserve_for(&tree);
        let source = &ParsedFile { tree, file };
        for item in &source.tree.items {
            if self.checker.errors.is_hopeless() {
                return self.checker.findings.is_incomplete = true;
            }
            match *item {
                Item::Pragma { span, name, operand } => self.pragma(source, span, name, operand),
                Item::Include(path) => self.include(source, path),
                _ => self.checker.declare(source, item),
            }
        }
    }

    fn include(&mut self, source: &ParsedFile, path: Token) {
        let opened = source.string(path).and_then(|(written, _)| {
            self.files.open_include(self.checker.sources, &written, path.span)
        });
        if self.include_depth == INCLUDE_DEPTH && matches!(opened, Ok(Some(_))) {
            let message = format!("more than {INCLUDE_DEPTH} `#include`s are open at once");
            return self.file(Err(Diagnostic::error(INCLUDE_TOO_DEEP, path.span, message).into()));
        }
        self.include_depth += 1;
        self.file(opened);
        self.include_depth -= 1;
    }
}
