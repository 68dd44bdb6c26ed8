//! Each stage alone, for this project's benchmarks. This is not a stable interface, and it panics
//! on a program with errors.

use super::Session;
use crate::{
    Assembly, Compiler, DiskLoader, Release, SourceMap, analysis, assemble,
    check::{FunctionId, FunctionKind},
    diagnostic::Errors,
    ir, limits,
    source::Span,
    stack,
    syntax::{self, Names},
};

/// Parses texts that have been read. Returns the number of nodes.
pub fn parse(sources: &SourceMap) -> usize {
    let (mut names, mut errors) = (Names::default(), Errors::default());
    let parse = |file| syntax::parse(file, Release::LATEST, &mut names, None, &mut errors, &mut 0);
    sources.files().iter().map(parse).map(|tree| tree.nodes.len()).sum()
}

/// A program that has been read, parsed and checked, and perhaps lowered.
pub struct Checked<'a> {
    session: Session<'a>,
    lowered: Vec<(FunctionId, bool, ir::Routine)>,
}

impl<'a> Checked<'a> {
    /// Reads, parses and checks.
    pub fn new(options: &'a Compiler) -> Self {
        let session = Session::start(options, &DiskLoader, &DiskLoader, Default::default());
        assert!(!session.has_errors());
        Self { session, lowered: Vec::new() }
    }

    /// Lowers and analyses every function.
    pub fn lower(mut self) -> Self {
        let Session { program, release, .. } = &mut self.session;
        let (mut budget, rounds) = (analysis::Budget::default(), analysis::FUNCTION_ROUNDS);
        for id in program.listed.clone() {
            let FunctionKind::Ordinary(slot) = &mut program.functions[id].kind else { continue };
            let body = slot.take().expect("a body");
            let code = analysis::lower_and_analyse(
                program,
                &body,
                Span::default(),
                rounds,
                *release,
                &mut budget,
            );
            self.lowered.push((id, body.contains_try, code.expect("valid code")));
            program.functions[id].kind = FunctionKind::Ordinary(Some(body));
        }
        self
    }

    /// Generates the instructions of the lowered functions. Returns their number.
    pub fn generate(&self) -> usize {
        let Session { program, release, .. } = &self.session;
        let (procedures, mut asm_room) = (vec![0; program.functions.len()], limits::ASM_EXPANSION);
        let generate = |&(id, contains_try, ref code): &(FunctionId, bool, ir::Routine)| {
            let context = stack::Context {
                program,
                release: *release,
                procedures: &procedures,
                asm_room: &mut asm_room,
                comments: None,
            };
            let inlining = program.functions[id].inlining;
            let subject = stack::Subject { code, contains_try, inlining, span: Span::default() };
            stack::generate(context, &subject).expect("valid code").items.len()
        };
        self.lowered.iter().map(generate).sum()
    }
}

/// Runs the peephole pass on instructions that were generated without it.
pub fn peephole(assembly: &mut Assembly) {
    assembly.listing.optimise_moves();
}

/// Assembles, hashes and serialises. Returns the BOC.
pub fn assemble(assembly: &Assembly, sources: &SourceMap) -> Vec<u8> {
    assemble::assemble(&assembly.listing, Release::LATEST, sources, &DiskLoader, false)
        .expect("valid code")
        .boc
}
