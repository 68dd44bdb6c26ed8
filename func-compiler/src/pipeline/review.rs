//! All that is found out about an accepted program and does not change its code.

use super::Session;
use crate::{
    Compiler, Interface,
    asm::{AsmReader, Readings},
    ir::Routine,
    layout::{self, Detail},
    lint::Linter,
    stack::Listing,
};
use std::cell::OnceCell;

impl Session<'_> {
    /// Adds the warnings, and gives what the program offers. The linter has observed every function.
    pub(super) fn review(
        &mut self,
        linter: Linter,
        listing: &Listing,
        routines: &[Option<Routine>],
    ) -> Interface {
        let (program, sources) = (&self.program, &self.sources);
        let reader = AsmReader::new(listing, &program.texts, sources, self.release);
        let asm = Readings::new(program, reader);
        let detail = match self.options {
            Compiler { skip_interface: true, .. } => Detail::Mistakes,
            Compiler { cell_types: false, .. } => Detail::Storage,
            _ => Detail::CellTypes,
        };
        let analyse = || layout::analyse(program, &asm, routines, sources, detail);
        let findings = OnceCell::new();
        let warnings =
            linter.finish(program, &asm, sources, routines, &|| findings.get_or_init(analyse));
        self.diagnostics.extend(warnings);
        if self.options.skip_interface {
            return Interface::default();
        }
        Interface::of(program, sources, findings.into_inner().unwrap_or_else(analyse))
    }
}
