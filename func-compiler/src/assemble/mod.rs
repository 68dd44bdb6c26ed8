//! A listing to a contract's code, or to the errors that explain why there is none.
//!
//! Officially the listing is printed as a Fift program and then run. The result here must be the
//! same, but printing and interpreting every line would be slow. So this folder goes through the
//! lines, and sends each the quickest way that gives the same result:
//!
//! ```text
//! DECLPROC f         the interpreter's state is changed directly
//! f PROC:<{          likewise
//!   32 LDU           encoded by `tvm` and appended by `writer`
//!   IF:<{            opened by `writer`
//!     NOW 5 ADD      this is an `asm` string, so `fift` runs it as text
//!   }>               closed by `writer`, unless the `asm` string has looked at the open blocks
//! }>                 the interpreter runs this one word
//! ```
//!
//! An `asm` string can change what later lines mean, for example by redefining `}END>c`, as the Tact
//! compiler's output does. From then on every line is run as text.
//!
//! When a line fails, [`report`] works out which part of the source is to blame, and goes on to look
//! for other mistakes.

mod generated;
mod items;
mod names;
mod report;

use crate::{
    cell::{
        Cell, Slice,
        boc::{Bag, Extras},
    },
    check::Inlining,
    diagnostic::Diagnostic,
    fift::{Interpreter, Line},
    release::Release,
    source::{Loader, SourceMap},
    stack::Listing,
};
use names::NameCache;
use report::Report;

/// The code of a contract.
pub(crate) struct Assembled {
    pub(crate) hash: [u8; 32],
    /// Without a checksum, as func-js returns it.
    pub(crate) boc: Vec<u8>,
    pub(crate) root: Cell,
    /// For each procedure, the number that its name stood for where it was defined.
    pub(crate) ids: Vec<Option<i64>>,
    /// The code of each inline procedure, which the dictionary may lack.
    pub(crate) inline_bodies: Vec<Option<Slice>>,
}

/// Assembles a program. `loader` serves `file>B`. With `marked`, the cells have the marks that a
/// source map is made from.
pub(crate) fn assemble(
    listing: &Listing,
    release: Release,
    sources: &SourceMap,
    loader: &dyn Loader,
    marked: bool,
) -> Result<Assembled, Vec<Diagnostic>> {
    let mut fift = Interpreter::new(listing, release, sources, loader);
    if marked {
        fift.start_marking();
    }
    run(fift)
}

impl Assembled {
    /// Finished code that has no procedures of a listing.
    pub(crate) fn of(root: Cell) -> Self {
        let boc = Bag::new(&root).write(Extras::default());
        Self { hash: *root.hash(), boc, root, ids: Vec::new(), inline_bodies: Vec::new() }
    }
}

/// Runs every line. The code is the cell that is left on top.
fn run(mut fift: Interpreter<'_>) -> Result<Assembled, Vec<Diagnostic>> {
    let listing = fift.listing();
    let (mut ids, mut inline_bodies) = (vec![None; listing.procedures.len()], Vec::new());
    let mut names = NameCache::new(listing);
    let mut report = Report::default();
    while let Some(line) = fift.line().next(listing) {
        fift.go_to(line);
        if !matches!(line, Line::Item { .. }) && report.skips(&mut fift) {
            continue;
        }
        if let Line::Opener(index) = line {
            ids[index] = names.procedure(index, &fift.meanings());
        } else if let Line::End = line {
            let inline_ids = listing
                .procedures
                .iter()
                .zip(&ids)
                .map(|(it, id)| id.filter(|_| it.inlining != Inlining::None));
            inline_bodies = inline_ids.map(|id| fift.body(id?)).collect();
        }
        let outcome = match generated::assemble(&mut fift, &mut names) {
            Ok(true) => continue,
            Ok(false) => report.run_line(&mut fift),
            Err(fault) => Err(fault),
        };
        if let Err(fault) = outcome
            && report.recover(&mut fift, &fault).is_break()
        {
            break;
        }
    }
    Ok(Assembled { ids, inline_bodies, ..Assembled::of(report.finish(fift)?) })
}
