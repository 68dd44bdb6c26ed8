//! `--fix`: makes the edits that are certain, and says what they did to the code hash.
//!
//! Each round compiles the program and makes its fixes in memory: those of errors first, and then
//! those of lints, as far as they do no harm. Nothing is written until the last round is over.
//!
//! With a pinned hash, the result must give that hash, under every release that gave it before.
//! A program that does not build has no hash to compare, so even the fixes of errors are kept only
//! if they lead to the pinned one.

mod edited;

use crate::{Fallible, input::Input, tell};
use edited::{Edited, edits_of, is_lint};
use func_compiler::{
    Audience, CodeHash, Compilation, Compiler, Lint, LintLevel, Release, counted, limits,
};
use std::collections::BTreeSet;

/// One fix can uncover the next mistake, so the program is compiled again, at most this often.
const ROUNDS: usize = 50;

/// How many sets of fixes for lints one round tries, in search of those that do no harm.
const ATTEMPTS: usize = 4 * limits::DIAGNOSTICS;

/// `compiler` does not know of the `pin`.
pub(crate) fn fix_sources(
    compiler: &Compiler,
    pin: Option<CodeHash>,
    input: &Input,
) -> Fallible<()> {
    let (fixer, original) = (Fixer::new(compiler, pin), Edited::new(input));
    let mut draft = fixer.compile(original.clone());
    let (before, mut rounds) = (fixer.hash(&draft), 0);
    while let Some(next) = fixer.improved(&draft) {
        if rounds == ROUNDS {
            tell(&format!(
                "note: stopped at the limit of {ROUNDS} rounds of fixes, with more to make\n"
            ));
            break;
        }
        (draft, rounds) = (next, rounds + 1);
    }
    let left = edits_of(&draft.compilation);
    let paths = BTreeSet::from_iter(left.iter().map(|edit| &edit.path));
    let mut after = fixer.hash(&draft);
    let mut edited = draft.sources;
    if !edited.is_unchanged() && !fixer.keeps_pin(&fixer.pinned_releases(&original), &edited) {
        tell("note: all fixes were left out, since they do not lead to the pinned hash\n");
        (edited, after) = (original, before);
    } else if rounds < ROUNDS && paths.iter().any(|path| edited.can_edit(path)) {
        let harm = if pin.is_some() { "not have the pinned hash" } else { "be rejected" };
        tell(&format!(
            "note: some fixes were left out, since with them the program would {harm}\n"
        ));
    }

    edited.write()?;
    for (path, places) in edited.changes() {
        tell(&format!("fixed {} in `{}`\n", counted(places, "place"), path.display()));
    }
    for path in paths.into_iter().filter(|path| !edited.can_edit(path)) {
        tell(&format!("note: `{}` is left as it is, since it is no UTF-8 file\n", path.display()));
    }
    tell(&match (before, after) {
        _ if edited.is_unchanged() => "nothing was fixed\n".into(),
        (Some(old), Some(new)) if old == new => format!("the code hash is unchanged: {new}\n"),
        (Some(old), Some(new)) => {
            format!("the code hash has changed, and the address with it: {old} is now {new}\n")
        }
        (None, Some(new)) => format!("the program now compiles, to the code hash {new}\n"),
        (_, None) => "the program still has errors, so there is no code hash\n".into(),
    });
    Ok(())
}

/// The sources after some rounds, and what the compiler says of them.
struct Draft<'a> {
    sources: Edited<'a>,
    compilation: Compilation,
}

impl Draft<'_> {
    fn errors(&self) -> usize {
        self.compilation.diagnostics.iter().filter(|it| it.is_error() && !is_lint(it)).count()
    }
}

struct Fixer {
    compiler: Compiler,
    /// The same without lints. A program that a lint denies still has code, and an address.
    lenient: Compiler,
    pin: Option<CodeHash>,
}

impl Fixer {
    fn new(compiler: &Compiler, pin: Option<CodeHash>) -> Self {
        let (mut compiler, mut lenient) = (compiler.clone(), compiler.clone());
        compiler.audience(Audience::Fixer);
        lenient.audience(Audience::Nobody);
        Lint::ALL.iter().for_each(|&lint| _ = lenient.lint(lint, LintLevel::Allow));
        Self { compiler, lenient, pin }
    }

    fn compile<'i>(&self, sources: Edited<'i>) -> Draft<'i> {
        Draft { compilation: self.compiler.compile_with(&sources), sources }
    }

    fn hash(&self, draft: &Draft<'_>) -> Option<CodeHash> {
        match &draft.compilation.contract {
            Some(contract) => Some(contract.hash()),
            None if draft.errors() > 0 => None,
            None => Some(self.lenient.compile_with(&draft.sources).contract?.hash()),
        }
    }

    /// The draft after one more round, unless there is nothing to do.
    fn improved<'i>(&self, draft: &Draft<'i>) -> Option<Draft<'i>> {
        let edits = edits_of(&draft.compilation);
        let by_file = edits.chunk_by(|a, b| a.path == b.path);
        let edits = by_file.filter(|edits| draft.sources.can_edit(&edits[0].path)).flatten();
        let (optional, needed): (Vec<_>, Vec<_>) = edits.cloned().partition(|it| it.is_optional);
        if !needed.is_empty() {
            return Some(self.compile(draft.sources.with(&needed)));
        } else if optional.is_empty() {
            return None;
        }
        let releases = self.pinned_releases(&draft.sources);
        // A group that does harm is halved, so that a few such fixes cost little among many.
        let (mut kept, mut best, mut groups) = (Vec::new(), None, vec![&optional[..]]);
        for _ in 0..ATTEMPTS {
            let Some(group) = groups.pop() else { break };
            let edits = [&kept, group].concat();
            let next = self.compile(draft.sources.with(&edits));
            if next.errors() <= draft.errors() && self.keeps_pin(&releases, &next.sources) {
                (kept, best) = (edits, Some(next));
            } else if group.len() > 1 {
                let (first, second) = group.split_at(group.len() / 2);
                groups.extend([second, first]);
            }
        }
        best
    }

    fn gives_pin(&self, release: Release, sources: &Edited<'_>) -> bool {
        let mut compiler = self.lenient.clone();
        compiler.version(release).ignore_version_pragma(true);
        self.pin.is_some_and(|pin| {
            compiler.compile_with(sources).contract.is_some_and(|it| it.hash() == pin)
        })
    }

    fn pinned_releases(&self, sources: &Edited<'_>) -> Vec<Release> {
        Release::ALL.iter().copied().filter(|&release| self.gives_pin(release, sources)).collect()
    }

    /// Whether the sources give the pinned hash under all of `releases`, or failing those under any.
    fn keeps_pin(&self, releases: &[Release], sources: &Edited<'_>) -> bool {
        let gives_pin = |&release: &Release| self.gives_pin(release, sources);
        match releases {
            _ if self.pin.is_none() => true,
            [] => Release::ALL.iter().any(gives_pin),
            _ => releases.iter().all(gives_pin),
        }
    }
}
