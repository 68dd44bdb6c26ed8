//! All that is found out about an accepted program and does not change its code.

use crate::{
    Compiler, Diagnostic, Interface, Release, SourceMap,
    asm::{AsmReader, Readings},
    check::Program,
    ir::Routine,
    layout::{self, Detail},
    lint::Linter,
    stack::Listing,
};
use std::cell::OnceCell;

pub(super) struct Review<'a> {
    pub(super) options: &'a Compiler,
    pub(super) release: Release,
    pub(super) sources: &'a SourceMap,
    /// It has observed every function.
    pub(super) linter: Linter,
    /// The names of the procedures and globals, which `asm` strings can use.
    pub(super) declared: Listing,
}

impl Review<'_> {
    /// The warnings, and what the program offers.
    pub(super) fn run(
        self,
        program: &Program,
        routines: &[Option<Routine>],
    ) -> (Vec<Diagnostic>, Interface) {
        let Self { options, release, sources, linter, declared } = self;
        let reader = AsmReader::new(&declared, &program.texts, sources, release);
        let asm = Readings::new(program, reader);
        let detail = match options {
            Compiler { skip_interface: true, .. } => Detail::Mistakes,
            Compiler { cell_types: false, .. } => Detail::Storage,
            _ => Detail::CellTypes,
        };
        let analyse = || layout::analyse(program, &asm, routines, sources, detail);
        let findings = OnceCell::new();
        let warnings =
            linter.finish(program, &asm, sources, routines, &|| findings.get_or_init(analyse));
        let interface = (!options.skip_interface).then(|| {
            Interface::of(program, sources, findings.into_inner().unwrap_or_else(analyse))
        });
        (warnings, interface.unwrap_or_default())
    }
}
