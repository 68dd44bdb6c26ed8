//! Says which file a program lacks, once for all the names that it would have defined.
//!
//! ```text
//! error[undefined_name]: `op::transfer` is not defined: it is in `op-codes.fc`, which is not included
//!   = note: also missing: `op::burn`, `op::excesses`
//!   = help: list `op-codes.fc` before `wallet.fc`, or add `#include "op-codes.fc";` at its top
//! ```

use super::{
    nearby::{NearbyFile, is_stdlib},
    outsiders::{Outsider, Outsiders},
    reading::Reading,
};
use crate::{
    diagnostic::{Code, Diagnostic, codes::reading::*, wording::shown},
    source::{Origin, SourceFile, SourceMap, Span},
    syntax::{Name, Names, Word},
};
use std::cmp::Reverse;

/// How many further names one error lists.
const MOST_NAMES_SHOWN: usize = 12;

/// Adds an error for each missing file, and tells other errors what lies outside the program.
pub(super) fn explain(reading: &mut Reading, outsiders: &Outsiders, sources: &SourceMap) {
    let own_stdlib =
        sources.files().iter().find(|it| it.origin == Origin::File && is_stdlib(&it.path));
    let advisor = Advisor { names: &reading.program.names, outsiders, sources, own_stdlib };
    reading.diagnostics.iter_mut().for_each(|error| advisor.annotate(error));
    let uses = reading.findings.uses_of_elsewhere.iter();
    let mut uses = Vec::from_iter(uses.map(|(&name, &span)| Word { name, span }));
    uses.sort_by_key(|word| word.span);
    reading.diagnostics.extend(advisor.missing_files(uses));
}

struct Advisor<'a> {
    names: &'a Names,
    outsiders: &'a Outsiders,
    sources: &'a SourceMap,
    /// The file of the program that is its standard library, unless that is the bundled one.
    own_stdlib: Option<&'a SourceFile>,
}

/// Takes out of `uses` those whose names pass the test.
fn take(uses: &mut Vec<Word>, test: impl Fn(&Name) -> bool) -> Vec<Word> {
    uses.extract_if(.., |word| test(&word.name)).collect()
}

impl Advisor<'_> {
    /// One error for each file, such that all of `uses` are accounted for.
    fn missing_files(&self, mut uses: Vec<Word>) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        // The project's library comes before the bundled one, which may give another hash.
        let nearby_stdlib = self.nearby_stdlib(&uses);
        if let Some(stdlib) = nearby_stdlib {
            let its = take(&mut uses, |name| stdlib.names.contains(name));
            errors.extend(self.missing_own_stdlib(&its, &stdlib.file));
        }
        // Then the file that defines the most of what is left, and of equals the nearest.
        let count = |library: &Outsider, uses: &[Word]| {
            uses.iter().filter(|word| library.names.contains(&word.name)).count()
        };
        let is_bundled = |name: &Name| self.outsiders.bundled.contains(name);
        // A project with no library of its own is better served by the bundled one than by
        // whichever helper file repeats a function of it.
        let has_stdlib = nearby_stdlib.is_some() || self.own_stdlib.is_some();
        let mut bundled = take(&mut uses, |name| !has_stdlib && is_bundled(name));
        let libraries = || self.outsiders.libraries().filter(|it| !it.file.is_stdlib());
        while let Some(best) = libraries().min_by_key(|library| Reverse(count(library, &uses))) {
            let its = take(&mut uses, |name| best.names.contains(name));
            let Some(error) = self.missing_library(&its, &best.file) else { break };
            errors.push(error);
        }
        if let [.., before, last] = &mut errors[..]
            && before.code == UNDEFINED_NAME
        {
            let note =
                "the order of these files can change the code hash: follow the project's own build";
            last.notes.push(note.into());
        }
        bundled.extend(take(&mut uses, is_bundled));
        errors.extend(self.missing_bundled(&bundled, nearby_stdlib.map(|it| &it.file)));
        // Only a second standard library defines the rest, and a program cannot have two.
        errors.extend(uses.iter().map(|word| {
            let message = format!("`{}` is not defined", self.shown(word));
            let definer = self.outsiders.libraries().find(|it| it.names.contains(&word.name));
            let note = definer.map(|it| format!("`{}` defines it", it.file.shown()));
            let error = Diagnostic::error(UNDEFINED_NAME, word.span, message);
            Diagnostic { notes: Vec::from_iter(note), ..error }
        }));
        errors
    }

    /// The project's standard library, if the program lacks it. Of several, the nearest that helps.
    fn nearby_stdlib(&self, uses: &[Word]) -> Option<&Outsider> {
        let stdlibs = self.outsiders.libraries().filter(|it| it.file.is_stdlib());
        let helps = |stdlib: &Outsider| uses.iter().any(|word| stdlib.names.contains(&word.name));
        stdlibs.min_by_key(|stdlib| !helps(stdlib)).filter(|_| self.own_stdlib.is_none())
    }

    fn missing_library(&self, uses: &[Word], file: &NearbyFile) -> Option<Diagnostic> {
        let input = self.input_of(uses.first()?.span);
        let mut help = format!("list `{}` before `{}`", file.shown(), input.path.display());
        if let Some(include) = file.include_from(&input.path) {
            help += &format!(", or add `{include}` at the top of that");
        }
        let reason = format!("it is in `{}`, which is not included", file.shown());
        let error = self.not_defined(UNDEFINED_NAME, uses, &reason)?;
        Some(error.with_help(help))
    }

    fn missing_own_stdlib(&self, uses: &[Word], file: &NearbyFile) -> Option<Diagnostic> {
        let reason = format!("it is in `{}`, which is not included", file.shown());
        let error = self.not_defined(MISSING_STDLIB, uses, &reason)?;
        if let Some(bundled) = self.sources.bundled_stdlib() {
            return Some(error.with_help(file.in_place_of_bundled(bundled, self.sources)));
        }
        let mut help = format!("list `{}` first", file.shown());
        let first = self.sources.files().first()?;
        if let Some(include) = file.include_from(&first.path) {
            help += &format!(", or add `{include}` at the top of `{}`", first.path.display());
        }
        let note = "use this file, not the bundled library, which can give another code hash";
        Some(error.with_note(note).with_help(help))
    }

    /// `nearby` is the project's own library, which lacks these names.
    fn missing_bundled(&self, uses: &[Word], nearby: Option<&NearbyFile>) -> Option<Diagnostic> {
        let used = self.own_stdlib.map(|file| file.path.display().to_string());
        Some(match used.or(nearby.map(NearbyFile::shown)) {
            Some(own) => self
                .not_defined(MISSING_STDLIB, uses, &format!("`{own}` lacks it"))?
                .with_help("the bundled stdlib has it: update your copy, or use the bundled one"),
            None => self
                .not_defined(MISSING_STDLIB, uses, "it is in stdlib.fc, which is not included")?
                .with_help("add `#include \"stdlib.fc\";` at the top, or set the option `stdlib`"),
        })
    }

    /// The error at the first of `uses`, which lists the others.
    fn not_defined(&self, code: Code, uses: &[Word], reason: &str) -> Option<Diagnostic> {
        let (first, others) = uses.split_first()?;
        let message = format!("`{}` is not defined: {reason}", self.shown(first));
        let error = Diagnostic::error(code, first.span, message);
        if others.is_empty() {
            return Some(error);
        }
        let quoted = others.iter().take(MOST_NAMES_SHOWN).map(|it| format!("`{}`", self.shown(it)));
        let mut note = format!("also missing: {}", quoted.collect::<Vec<_>>().join(", "));
        if others.len() > MOST_NAMES_SHOWN {
            note += &format!(" and {} more", others.len() - MOST_NAMES_SHOWN);
        }
        Some(error.with_note(note))
    }

    /// Adds what files outside the program have to do with an error.
    fn annotate(&self, error: &mut Diagnostic) {
        let Some(span) = error.span else { return };
        let is_bundled = |span| self.sources.file(span).origin == Origin::Bundled;
        let name = self.names.find(self.sources.text(span).trim_start_matches(['.', '~']));
        let defines = |it: &&Outsider| name.is_some_and(|name| it.names.contains(&name));
        if error.code == MISSING_BODY
            && let Some(library) = self.outsiders.libraries().find(defines)
        {
            error.help = Some(format!("`{}` defines it: list that file too", library.file.shown()));
        } else if error.code == UNDEFINED_NAME {
            let contract = self.outsiders.nearby.iter().filter(|it| it.is_contract).find(defines);
            error.notes.extend(contract.map(|it| {
                format!("`{}` defines it, but has an entry point of its own", it.file.shown())
            }));
        } else if error.code == UNREADABLE_FILE {
            let written = self.sources.text(span).trim_matches('"');
            let name = written.rsplit(['/', '\\']).next().unwrap_or(written);
            let mut files = self.outsiders.nearby.iter().map(|it| &it.file);
            let Some(file) = files.find(|file| file.path().ends_with(name)) else { return };
            let mut help = format!("a file of that name is `{}`", file.shown());
            if let Some(include) = file.include_from(&self.sources.file(span).path) {
                help += &format!(": write `{include}`");
            }
            // This overrules any advice to take the bundled library.
            (error.help, error.fix) = (Some(help), None);
        } else if [REDEFINITION, CONFLICTING_DECLARATION].contains(&error.code)
            && let Some(bundled) = self.sources.bundled_stdlib()
            && (is_bundled(span) || error.related.iter().any(|label| is_bundled(label.span)))
        {
            error.notes.push("one of the two is in the bundled standard library".into());
            let nearby = self.nearby_stdlib(&[]).map(|it| &it.file);
            let advice = match self.own_stdlib {
                Some(own) => Some(format!(
                    "use only `{}`, and leave the bundled library out",
                    own.path.display()
                )),
                None => nearby.map(|file| file.in_place_of_bundled(bundled, self.sources)),
            };
            error.help = advice.or(error.help.take());
        }
    }

    /// The input through which the reading came to `span`.
    fn input_of(&self, span: Span) -> &SourceFile {
        let mut file = self.sources.file(span);
        while let Some(include) = file.included_at {
            file = self.sources.file(include);
        }
        file
    }

    fn shown(&self, word: &Word) -> String {
        shown(self.names.text(word.name))
    }
}
