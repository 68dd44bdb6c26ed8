//! Which `asm` strings the optimiser can work with.

use crate::{
    asm::{
        AsmReader,
        decode::{MicroStep, shuffled},
        straight_steps,
        value::Pool,
        words,
    },
    check::AsmBody,
    entry,
    fift::{Homes, predefined},
    source::Span,
    stack::{Declared, Instruction, Listing},
};

/// A place that may change what the assembler makes of other code: an `asm` string with a word
/// that may do more than make code, or a name that the assembler uses too.
pub(super) fn assembler_change(listing: &Listing, reader: &AsmReader<'_>) -> Option<Span> {
    let is_entry = |name: &str| entry::fixed_id(name).is_some();
    let procedures = listing.procedures.iter().map(|procedure| &procedure.declared);
    let taken = |it: &&Declared| predefined::find(it.name.as_bytes());
    let clash = procedures.filter(|it| !is_entry(&it.name)).find(|it| taken(it).is_some());
    let clash = clash.or_else(|| {
        let is_vital = |(homes, _): (Homes, _)| homes.overlaps(Homes::ASSEMBLER);
        listing.globals.iter().find(|it| is_entry(&it.name) || taken(it).is_some_and(is_vital))
    });
    let numeral = || listing.declarations().find(|it| words::is_numeral(&it.name));
    if let Some(declared) = clash.or_else(numeral) {
        return Some(declared.span);
    }
    let items = listing.procedures.iter().flat_map(|procedure| &procedure.items);
    let mut lines = items.filter_map(|item| match item.instruction {
        Instruction::Asm(line) => Some(line),
        _ => None,
    });
    let texts = &listing.texts;
    let is_known =
        |word| words::only_makes_code(word) || is_entry(word) || reader.declared.contains(word);
    lines.find(|&line| !words::of_line(texts.text(line)).all(is_known)).map(|line| texts.span(line))
}

/// The steps of a body that takes and gives so many values, unless it does anything else.
pub(super) fn steps(
    reader: &AsmReader<'_>,
    body: &AsmBody,
    (takes, gives): (usize, usize),
    pool: &mut Pool,
) -> Option<Vec<MicroStep>> {
    let steps = straight_steps(reader.assemble(body)?, pool)?;
    let mut stack = vec![(); takes];
    for step in &steps {
        match step {
            MicroStep::Constant(_) => stack.push(()),
            MicroStep::Apply(primitive) => {
                let (operands, results) = primitive.arity();
                stack.resize(stack.len().checked_sub(operands)? + results, ());
            }
            _ => shuffled(step, &mut stack)?,
        }
    }
    (stack.len() == gives).then_some(steps)
}
