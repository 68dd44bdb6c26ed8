//! What the `asm` strings of a program do.
//!
//! A string is Fift, and can do anything. So it is judged twice. Its words tell whether it might
//! change the assembler itself. If not, it is assembled alone and the bits are decoded. That sees
//! through aliases and raw opcodes: `"NEWDICT"` and `"x{6D} s,"` are both the constant null.

use super::{
    decode::{Decoder, MicroStep, shuffled},
    value::{Pool, Value},
};
use crate::{
    assemble,
    cell::{Slice, dict::Dict},
    check::{AsmBody, Inlining, Texts},
    collections::Map,
    entry,
    fift::{Homes, literal, predefined},
    release::Release,
    source::{MemoryLoader, SourceMap, Span},
    stack::{Declared, Instruction, Listing, ListingItem, Procedure},
    writer::methods::{ID_BITS, key_bits},
};

/// The words, besides instructions and registers, that make nothing but values and code.
const CODE_WORDS: &str = "<b b> u, i, s, ref, sr, $, B, <s s>c $>s B>boc s() c() @addop <{ }> }>c \
    }>s }>CONT }>ELSE<{ }>DO<{ }>CATCH<{ }>IF }>IFNOT }>IFJMP }>IFNOTJMP IF:<{ IFNOT:<{ IFJMP:<{ \
    IFNOTJMP:<{ CONT:<{ REPEAT:<{ UNTIL:<{ AGAIN:<{ WHILE:<{ TRY:<{ REPEATBRK:<{ UNTILBRK:<{ \
    AGAINBRK:<{ WHILEBRK:<{ + - * / << >> 1<< 1<<1- negate";

pub(super) struct AsmReader<'a> {
    listing: &'a Listing,
    sources: &'a SourceMap,
    release: Release,
    /// The names of procedures and globals, which are Fift words too.
    declared: Map<&'a str, ()>,
}

/// The words of a line, up to its comment.
fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split_ascii_whitespace().take_while(|&word| word != "//")
}

fn only_makes_code(word: &str) -> bool {
    let is_literal = |open, close: char| {
        let inner = word.strip_prefix(open).and_then(|rest| rest.strip_suffix(close));
        inner.is_some_and(|inner| !inner.contains(close))
    };
    match predefined::find(word.as_bytes()) {
        _ if is_numeral(word) => true,
        Some((_, known)) if known.is_instruction() || known.is_register() => true,
        Some(_) => CODE_WORDS.split_ascii_whitespace().any(|it| it == word),
        None => {
            ["x{", "b{", "B{"].into_iter().any(|open| is_literal(open, '}'))
                || is_literal("\"", '"')
        }
    }
}

impl<'a> AsmReader<'a> {
    pub(super) fn new(listing: &'a Listing, sources: &'a SourceMap, release: Release) -> Self {
        let declared = declarations(listing).map(|it| (it.name.as_str(), ())).collect();
        Self { listing, sources, release, declared }
    }

    /// A place that may change what the assembler makes of other code: an `asm` string with a word
    /// that may do more than make code, or a name that the assembler uses too.
    pub(super) fn assembler_change(&self) -> Option<Span> {
        let is_entry = |name: &str| entry::fixed_id(name).is_some();
        let procedures = self.listing.procedures.iter().map(|procedure| &procedure.declared);
        let taken = |it: &&Declared| predefined::find(it.name.as_bytes());
        let clash = procedures.filter(|it| !is_entry(&it.name)).find(|it| taken(it).is_some());
        let clash = clash.or_else(|| {
            let is_vital = |(homes, _): (Homes, _)| homes.overlaps(Homes::ASSEMBLER);
            self.listing
                .globals
                .iter()
                .find(|it| is_entry(&it.name) || taken(it).is_some_and(is_vital))
        });
        let numeral = || declarations(self.listing).find(|it| is_numeral(&it.name));
        if let Some(declared) = clash.or_else(numeral) {
            return Some(declared.span);
        }
        let items = self.listing.procedures.iter().flat_map(|procedure| &procedure.items);
        let mut lines = items.filter_map(|item| match item.instruction {
            Instruction::Asm(line) => Some(line),
            _ => None,
        });
        let texts = &self.listing.texts;
        let is_known =
            |word| only_makes_code(word) || is_entry(word) || self.declared.contains_key(word);
        lines.find(|&line| !words(texts.text(line)).all(is_known)).map(|line| texts.span(line))
    }

    /// The steps of a body that takes and gives so many values, unless it does anything else.
    pub(super) fn steps(
        &self,
        body: &AsmBody,
        (takes, gives): (usize, usize),
        pool: &mut Pool,
    ) -> Option<Vec<MicroStep>> {
        // A `b>` of the string's own would end the builder that holds the code before it.
        let mut all = body.lines.iter().flat_map(|&line| words(self.listing.texts.text(line)));
        let open_builders = all.try_fold(0usize, |open, word| {
            (open + usize::from(word == "<b")).checked_sub(usize::from(word == "b>"))
        });
        (open_builders == Some(0)).then_some(())?;
        let (mut texts, mut items) = (Texts::default(), Vec::new());
        for &line in &body.lines {
            let (text, span) = (self.listing.texts.text(line), self.listing.texts.span(line));
            if words(text).any(|word| !only_makes_code(word) || self.declared.contains_key(word)) {
                return None;
            }
            // The code generator leaves out this very line.
            if text != "NOP" {
                items.push(ListingItem {
                    instruction: Instruction::Asm(texts.add(text, span)),
                    span,
                });
            }
        }
        let steps = if items.is_empty() { Vec::new() } else { self.decoded(texts, items, pool)? };
        let mut stack = vec![(); takes];
        for step in &steps {
            match step {
                MicroStep::Constant(_) => stack.push(()),
                // Its continuation would have to be understood too.
                MicroStep::Apply(primitive) if primitive.name() == "CALLXARGS" => return None,
                MicroStep::Apply(primitive) => {
                    let (operands, results) = primitive.arity();
                    stack.resize(stack.len().checked_sub(operands)? + results, ());
                }
                _ => shuffled(step, &mut stack)?,
            }
        }
        (stack.len() == gives).then_some(steps)
    }

    fn decoded(
        &self,
        texts: Texts,
        items: Vec<ListingItem>,
        pool: &mut Pool,
    ) -> Option<Vec<MicroStep>> {
        let declared = Declared { name: entry::MAIN.to_owned(), span: items[0].span };
        let procedures =
            vec![Procedure { declared, method_id: None, inlining: Inlining::None, items }];
        let alone = Listing { procedures, texts, ..Listing::default() };
        let no_files = MemoryLoader::default();
        let root =
            assemble::assemble(&alone, self.release, self.sources, &no_files, false).ok()?.root;
        let code: Slice =
            Dict::new(root.refs().first().cloned(), ID_BITS).get(&key_bits(0)).ok()??;
        // An `if` whose body has no bits does not check its condition, and only this body would hide that.
        if code.is_empty() {
            return None;
        }
        let mut decoder = Decoder::new(pool);
        let block = decoder.block(code)?;
        let steps = decoder.blocks.swap_remove(block);
        let names_a_method =
            |step: &MicroStep| matches!(step, MicroStep::Constant(Value::Method(_)));
        (!steps.iter().any(names_a_method)).then_some(steps)
    }
}

fn declarations(listing: &Listing) -> impl Iterator<Item = &Declared> {
    listing.procedures.iter().map(|procedure| &procedure.declared).chain(&listing.globals)
}

fn is_numeral(name: &str) -> bool {
    literal::number(name.as_bytes()).is_some()
}
