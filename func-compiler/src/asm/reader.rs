//! From an `asm` body to its bits, and from those to steps.

use super::{
    decode::{Decoder, MicroStep},
    value::{Pool, Value},
    words,
};
use crate::{
    cell::Slice,
    check::{AsmBody, Inlining, Texts},
    collections::Set,
    fift::Interpreter,
    release::Release,
    source::{MemoryLoader, SourceMap, Span},
    stack::{Declared, Instruction, Listing, ListingItem, Procedure},
    tvm::Mnemonic,
};

pub(crate) struct AsmReader<'a> {
    texts: &'a Texts,
    sources: &'a SourceMap,
    release: Release,
    /// The names of procedures and globals, which are Fift words too.
    pub(crate) declared: Set<&'a str>,
}

impl<'a> AsmReader<'a> {
    /// `texts` holds the lines of the bodies.
    pub(crate) fn new(
        listing: &'a Listing,
        texts: &'a Texts,
        sources: &'a SourceMap,
        release: Release,
    ) -> Self {
        let declared = listing.declarations().map(|it| it.name.as_str()).collect();
        Self { texts, sources, release, declared }
    }

    /// The code of a body, if it is the same wherever the body stands.
    pub(crate) fn assemble(&self, body: &AsmBody) -> Option<Slice> {
        let mut open_builders = 0usize;
        for word in words::of_body(body, self.texts) {
            if !words::only_makes_code(word) || self.declared.contains(word) {
                return None;
            }
            // A `b>` of the string's own would end the builder that holds the code before it.
            open_builders = (open_builders + usize::from(word == "<b"))
                .checked_sub(usize::from(word == "b>"))?;
        }
        let (mut texts, mut items) = (Texts::default(), Vec::new());
        // The code generator leaves out a line that is just `NOP`.
        for &line in body.lines.iter().filter(|&&line| self.texts.text(line) != "NOP") {
            let span = self.texts.span(line);
            let instruction = Instruction::Asm(texts.add(self.texts.text(line), span));
            items.push(ListingItem { instruction, span });
        }
        let is_left_out = items.is_empty();
        let declared = Declared { name: String::new(), span: Span::default() };
        let procedures =
            vec![Procedure { declared, method_id: None, inlining: Inlining::None, items }];
        let alone = Listing { procedures, texts, ..Listing::default() };
        let no_files = MemoryLoader::default();
        let code =
            Interpreter::new(&alone, self.release, self.sources, &no_files).run_as_block(0)?;
        // An `if` whose body has no bits does not check its condition, and only this body would hide that.
        (open_builders == 0 && code.is_empty() == is_left_out).then_some(code)
    }
}

/// The steps of code that only moves entries, pushes constants and applies primitives.
pub(crate) fn straight_steps(code: Slice, pool: &mut Pool) -> Option<Vec<MicroStep>> {
    let mut decoder = Decoder::new(pool);
    let block = decoder.block(code)?;
    let steps = decoder.blocks.swap_remove(block);
    let is_straight = |step: &MicroStep| match step {
        MicroStep::Constant(value) => !matches!(value, Value::Method(_)),
        // Its continuation would have to be understood too.
        MicroStep::Apply(primitive) => primitive.name() != Mnemonic::CALLXARGS,
        _ => matches!(step, MicroStep::Exchange(..) | MicroStep::Copy(_) | MicroStep::Pop(_)),
    };
    steps.iter().all(is_straight).then_some(steps)
}
