//! Assembling generated lines without going through their text.
//!
//! The result must be that of running the text. So this is done only while the generator's words
//! have their predefined meanings, and a line is declined if a name in it is not a plain number.

use super::{items::ItemWriter, names::NameCache};
use crate::{
    fift::{FiftResult, Interpreter, Line, PredefinedId, predefined::named},
    number::Number,
    stack::{BlockWord, ConstantPush, Instruction},
};

/// Assembles the present line, and perhaps moves on through later ones. Or does nothing and says so.
pub(super) fn assemble(fift: &mut Interpreter<'_>, names: &mut NameCache<'_>) -> FiftResult<bool> {
    let (listing, is_standard) = (fift.listing(), fift.start_generated_line());
    match fift.line() {
        // No `asm` string comes before this line, though the assembler's words are not yet in use.
        Line::Begin => fift.begin_program()?,
        _ if !is_standard => return Ok(false),
        Line::Item { procedure, index } => return assemble_items(fift, names, procedure, index),
        Line::Declaration(index) => {
            let procedure = &listing.procedures[index];
            return match procedure.method_id {
                None => fift.declare_procedure(&procedure.declared.name, None),
                Some(Number::Small(id)) => {
                    fift.declare_procedure(&procedure.declared.name, Some(id))
                }
                Some(_) => Ok(false),
            };
        }
        Line::Global(index) => return fift.declare_global(&listing.globals[index].name),
        Line::Opener(index) => match names.procedure(index, &fift.meanings()) {
            Some(id) => fift.open_procedure(id, listing.procedures[index].inlining)?,
            None => return Ok(false),
        },
        Line::Closer(_) => fift.run_word(block_word(BlockWord::End))?,
        Line::End => fift.end_program()?,
        Line::Start => {}
    }
    Ok(true)
}

/// Writes a procedure's items from `first` on, for as long as they do not need the interpreter.
fn assemble_items(
    fift: &mut Interpreter<'_>,
    names: &mut NameCache<'_>,
    procedure: usize,
    first: usize,
) -> FiftResult<bool> {
    let listing = fift.listing();
    let items = listing.procedures.as_slice()[procedure].items.as_slice();
    if let Instruction::Asm(_) | Instruction::Constant(ConstantPush::Asm(_)) =
        items[first].instruction
    {
        return Ok(false);
    }
    let (mut index, is_marking) = (first, fift.is_marking());
    if let Some(loan) = fift.lend() {
        let mut writer = ItemWriter::new(loan, listing, names);
        while index < items.len() {
            if is_marking {
                writer.set_line(Line::Item { procedure, index });
            }
            match writer.write(&items[index]) {
                Ok(true) => index += 1,
                Ok(false) => break,
                Err(error) => {
                    let word = match items[index].instruction {
                        Instruction::Block(word) => Some(block_word(word)),
                        _ => writer.mnemonic().map(|mnemonic| named(mnemonic.text())),
                    };
                    fift.go_to(Line::Item { procedure, index });
                    word.into_iter().for_each(|word| fift.blame(word));
                    return Err(error);
                }
            }
        }
    }
    match items[first].instruction {
        _ if index > first => fift.go_to(Line::Item { procedure, index: index - 1 }),
        Instruction::Block(word) => fift.run_word(block_word(word))?,
        _ => return Ok(false),
    }
    Ok(true)
}

fn block_word(word: BlockWord) -> PredefinedId {
    macro_rules! by_text {
        ($($variant:ident)*) => {
            match word {
                $(BlockWord::$variant => const { named(BlockWord::$variant.text()) },)*
            }
        };
    }
    by_text!(If IfNot IfJump IfNotJump Repeat Until While Again Continuation Bare Else Do End EndContinuation)
}
