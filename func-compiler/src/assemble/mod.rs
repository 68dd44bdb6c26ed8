//! Instructions to cells.
//!
//! The official assembler is a Fift program, and `asm` strings are pasted into the text that it
//! runs. So the assembler here is a Fift [`Machine`]. Generated lines act on it directly, and only
//! `asm` strings are interpreted, unless one of them has changed what the generated text means.

mod attach;
mod blocks;
mod budget;
mod builtin;
mod direct;
mod emit;
mod encode;
mod fault;
mod heap;
mod int;
mod interpret;
mod literal;
mod machine;
mod opcodes;
mod operands;
mod program;
mod reader;
mod report;
mod script;
mod table;
mod value;
mod vocabulary;
mod words;

use crate::{
    cell::{
        Cell,
        boc::{Bag, Extras},
    },
    diagnostic::Diagnostic,
    release::Release,
    source::{Loader, SourceMap},
    stack::Listing,
};
use direct::Names;
use machine::Machine;
use report::Report;
use script::Line;

/// The code of a contract.
pub(crate) struct Assembled {
    pub(crate) hash: [u8; 32],
    /// Without a checksum, as func-js returns it.
    pub(crate) boc: Vec<u8>,
}

/// Assembles a program. `loader` serves `file>B`.
pub(crate) fn assemble(
    listing: &Listing,
    release: Release,
    sources: &SourceMap,
    loader: &dyn Loader,
) -> Result<Assembled, Vec<Diagnostic>> {
    let code = run(Machine::new(listing, release, sources, loader))?;
    Ok(Assembled { hash: *code.hash(), boc: Bag::new(&code).write(Extras::default()) })
}

/// Runs every line, and gives the cell that is left on top.
fn run(mut machine: Machine<'_>) -> Result<Cell, Vec<Diagnostic>> {
    let listing = machine.reader.listing;
    let mut names = Names::new(listing);
    let mut report = Report::default();
    while let Some(line) = machine.reader.line.next(listing) {
        machine.reader.go_to(line);
        if !matches!(line, Line::Item { .. }) && report.skips(&mut machine) {
            continue;
        }
        let outcome = match machine.assemble_directly(&mut names) {
            Ok(true) => continue,
            Ok(false) => report.interpret_line(&mut machine),
            Err(fault) => Err(fault),
        };
        if let Err(fault) = outcome
            && report.recover(&mut machine, &fault).is_break()
        {
            break;
        }
    }
    report.finish(machine)
}
