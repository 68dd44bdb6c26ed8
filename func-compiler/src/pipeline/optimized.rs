//! Makes an optimised contract from the default build.

use super::Session;
use crate::{
    Assembly, CodeHash, Contract, Diagnostic, Edition, Lint, LintLevel,
    assemble::Assembled,
    code_map::{self, CallIndex},
    diagnostic::codes::lints::MISCOMPILATION,
    ir::Routine,
    lint::Levels,
    optimize::{self, OptimizerInput},
};

impl Session<'_> {
    /// What wrong code does depends on the stack's layout, so the optimiser could not do the same.
    pub(super) fn lint_levels(&self) -> Levels {
        let mut levels = self.options.levels;
        if self.options.optimize.is_some() {
            levels.set(Lint::Miscompilation, LintLevel::Deny);
        }
        levels
    }

    /// Says why a miscompilation is an error, and reports one that a comment has allowed.
    fn refuse_miscompilations(&mut self) {
        let is_reported = self.diagnostics.iter().any(|it| it.code == MISCOMPILATION);
        if let Some(&span) = self.hazards.first().filter(|_| !is_reported) {
            let error = Diagnostic::error(
                MISCOMPILATION,
                span,
                "the official compiler makes wrong code here",
            );
            self.diagnostics.push(error.with_help(
                "remove the comment that allows `miscompilation`, to see what is wrong",
            ));
        }
        for error in self.diagnostics.iter_mut().filter(|it| it.code == MISCOMPILATION) {
            error
                .notes
                .push("optimised code cannot reproduce a fault, so this cannot be allowed".into());
        }
    }

    pub(super) fn optimized(
        &mut self,
        edition: Edition,
        default_build: Contract,
        code: &Assembled,
        routines: &[Option<Routine>],
        calls: Option<&CallIndex>,
    ) -> Option<Contract> {
        self.refuse_miscompilations();
        if self.has_errors() {
            return None;
        }
        let Assembly { listing, source_list, .. } = &default_build.assembly;
        let optimized = optimize::optimize(&OptimizerInput {
            edition,
            standard_entry: self.options.standard_entry,
            is_marked: calls.is_some(),
            program: &self.program,
            routines,
            listing,
            default_code: code,
            sources: &self.sources,
            loader: self.loader,
            release: self.release,
        });
        let optimized = optimized.map_err(|error| self.diagnostics.push(*error)).ok()?;
        let Assembled { hash, boc, root, .. } = optimized.code;
        let map = |calls| code_map::build(&root, listing, &self.sources, calls, &optimized.origins);
        Some(Contract {
            assembly: Assembly {
                listing: Default::default(),
                source_list: source_list.clone(),
                optimized: Some(optimized.fift),
            },
            boc,
            hash: CodeHash(hash),
            release: self.release,
            interface: default_build.interface.clone(),
            code_map: calls.and_then(map),
            ingredients: None,
            optimized: Some(Box::new((optimized.report, default_build))),
        })
    }
}
