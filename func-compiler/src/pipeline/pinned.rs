//! Explains a pinned hash that does not hold, by searching for the settings that give it.

use super::{Session, for_trials};
use crate::{
    CodeHash, Compiler, Diagnostic, MemoryLoader, Release,
    diagnostic::codes::generating as codes,
    frontend::{NearbyFile, Variation},
};

/// How many of a project's standard libraries are tried, each under every release.
const STDLIBS_TRIED: usize = 3;

impl Session<'_> {
    pub(super) fn hash_mismatch(&self, pinned: CodeHash, actual: CodeHash) -> Diagnostic {
        let error =
            Diagnostic::error(codes::HASH_MISMATCH, None, "the code hash is not the pinned one")
                .with_note(format!("the pinned hash is {pinned}"))
                .with_note(format!("FunC {} gives {actual}", self.release));
        let own_stdlibs = self.own_stdlibs();
        let mut stdlibs =
            [None].into_iter().chain(own_stdlibs.iter().take(STDLIBS_TRIED).map(Some));
        let advice =
            stdlibs.find_map(|stdlib| self.advice(&self.releases_giving(pinned, stdlib), stdlib));
        error.with_help(advice.unwrap_or_else(|| {
            "no release gives the pinned hash, so the sources differ; if that is meant, pin the new one".into()
        }))
    }

    /// The releases that give the hash, oldest first, with `stdlib` in place of the bundled library.
    fn releases_giving(&self, pinned: CodeHash, stdlib: Option<&NearbyFile>) -> Vec<Release> {
        let options = Compiler { ignore_version_pragma: true, ..for_trials(self.options, &[]) };
        let substitute = stdlib.map(NearbyFile::path);
        let variation = Variation { stdlib: substitute.as_deref(), ..Variation::default() };
        // Nobody sees the errors of these trials, so they need not look around.
        let nowhere = MemoryLoader::new();
        let gives_pinned = |&release: &Release| {
            (stdlib.is_some() || release != self.release)
                && Session::read(&options, self.loader, &nowhere, release, variation)
                    .contract()
                    .is_some_and(|contract| contract.hash == pinned)
        };
        Release::ALL.iter().copied().filter(gives_pinned).collect()
    }

    /// What to change, if some release gives the pinned hash.
    fn advice(&self, releases: &[Release], stdlib: Option<&NearbyFile>) -> Option<String> {
        let newest = releases.last()?;
        let names = releases.iter().map(|release| release.name()).collect::<Vec<_>>().join(", ");
        let mut set_version = format!("set the version to {newest}");
        if !self.options.ignore_version_pragma && !self.allowed_releases.contains(newest) {
            set_version += ", and ignore the version pragma that rules it out";
        }
        let Some((stdlib, bundled)) = stdlib.zip(self.sources.bundled_stdlib()) else {
            return Some(format!("the pinned hash comes from FunC {names}: {set_version}"));
        };
        let (own, change) = (stdlib.shown(), stdlib.in_place_of_bundled(bundled, &self.sources));
        Some(match releases.contains(&self.release) {
            true => format!("the pinned hash comes from `{own}`: {change}"),
            false => format!(
                "the pinned hash comes from `{own}` and FunC {names}: {change}; then {set_version}"
            ),
        })
    }
}
