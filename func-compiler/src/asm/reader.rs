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
    source::{Loader, MemoryLoader, SourceMap, Span},
    stack::{Declared, Instruction, Listing, ListingItem, Procedure},
    tvm::{Mnemonic, Vocabulary},
};

pub(crate) struct AsmReader<'a> {
    texts: &'a Texts,
    sources: &'a SourceMap,
    release: Release,
    globals: &'a [Declared],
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
        Self { texts, sources, release, globals: &listing.globals, declared }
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
        (open_builders == 0).then(|| self.run(body, "", &MemoryLoader::default()))?
    }

    /// The code of a body that stands alone and may use any Fift, the program's files and the names of
    /// its globals. Other strings can change what it means in the program, so the caller must check.
    pub(crate) fn assemble_alone(&self, body: &AsmBody, loader: &dyn Loader) -> Option<Slice> {
        let words: Set<_> = words::of_body(body, self.texts).collect();
        let named = (1..).zip(self.globals).filter(|(_, it)| words.contains(it.name.as_str()));
        let definitions = named.map(|(number, it)| format!("{number} constant {} ", it.name));
        self.run(body, &String::from_iter(definitions), loader)
    }

    /// Whether a body may reach code that it has not written itself. Only its words are looked at.
    pub(crate) fn may_run_other_code(&self, body: &AsmBody) -> bool {
        words::of_body(body, self.texts).any(|word| {
            !words::only_makes_code(word)
                || self.declared.contains(word)
                || words::may_reach_code(word)
        })
    }

    fn run(&self, body: &AsmBody, prelude: &str, loader: &dyn Loader) -> Option<Slice> {
        let (mut texts, mut items) = (Texts::default(), Vec::new());
        // The code generator leaves out a line that is just `NOP`.
        for &line in body.lines.iter().filter(|&&line| self.texts.text(line) != "NOP") {
            let span = self.texts.span(line);
            let prelude = Some(prelude).filter(|it| items.is_empty() && !it.is_empty());
            for text in prelude.into_iter().chain([self.texts.text(line)]) {
                let instruction = Instruction::Asm(texts.add(text, span));
                items.push(ListingItem { instruction, span });
            }
        }
        let is_left_out = items.is_empty();
        let declared = Declared { name: String::new(), span: Span::default() };
        let procedures =
            vec![Procedure { declared, method_id: None, inlining: Inlining::None, items }];
        let alone = Listing { procedures, texts, ..Listing::default() };
        let code = Interpreter::new(&alone, self.release, self.sources, loader).run_as_block(0)?;
        // An `if` whose body has no bits does not check its condition, and only this body would hide that.
        (code.is_empty() == is_left_out).then_some(code)
    }
}

/// The steps of code that only moves entries, pushes constants and applies primitives.
pub(crate) fn straight_steps(code: Slice, pool: &mut Pool) -> Option<Vec<MicroStep>> {
    let mut decoder = Decoder::new(pool, Vocabulary::Common);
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
