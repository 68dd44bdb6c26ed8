//! Follows references further than a layout can rely on, to check a schema that describes them.
//!
//! ```text
//! config = ds~load_ref();                          ;; a global, which may be given other cells
//! int fee = config.begin_parse().preload_uint(16); ;; yet the stored one must start with 16 bits
//! ```
//!
//! The first walk gives up at such a cell, and takes a `Maybe ^Cell` for a plain value. A second one
//! opens both, and notes the width of each dictionary's keys.

use super::{
    Follower, Visit,
    slices::width,
    value::{Known, Tracked, Vicinity},
};
use crate::{
    asm::words,
    check::{FunctionId, FunctionKind},
    ir::Op,
    layout::trace::{CELL_BITS, CellId, NameSource, Position},
    syntax::Name,
};

/// The most names that are kept for one value.
const MOST_ALIASES: usize = 16;

impl Follower<'_> {
    /// In the second walk, the cell behind a stored reference that the value stands for.
    pub(super) fn referenced(&self, value: Tracked) -> Option<CellId> {
        let saved = self.saved_references.as_ref()?;
        let cursor = self.cursor_behind(value)?;
        let is_the_field = match self.vicinity(value) {
            Vicinity::AtCursor => true,
            // A variable that is never saved may hold cells of any other kind too.
            Vicinity::AtCursorOrOutside => value.name.is_some_and(|name| saved.contains(&name)),
            Vicinity::Anywhere => false,
        };
        (is_the_field && cursor.cell != CellId::ROOT && cursor.at == Position::default())
            .then_some(cursor.cell)
    }

    /// Notes a call of an `asm` function, if it uses a stored cell as a dictionary.
    pub(super) fn note_key_width(
        &mut self,
        id: FunctionId,
        op: &Op,
        visit: &Visit<'_>,
    ) -> Option<()> {
        self.saved_references
            .as_ref()
            .filter(|_| !op.disabled && (!self.follows_body() || visit.has_found_op()))?;
        let function = &self.program.functions[id];
        let FunctionKind::Asm(body) = &function.kind else { return None };
        // These instructions all have the width on top of the stack, and the dictionary below it.
        let word = words::of_body(body, &self.program.texts)
            .next()
            .filter(|word| word.starts_with("DICT") && *word != "DICTEMPTY")?;
        let inputs = visit.code.operands(op.inputs);
        let order = function.argument_order.of(&self.program.orders);
        let from_top = |depth: usize| {
            let index = inputs.len().checked_sub(depth + 1)?;
            let input = inputs.get(order.get(index).map_or(index, |&it| it.into()))?;
            Some(visit.slots.get(input.slot))
        };
        let (bits, cell) = (width(from_top(0)?, CELL_BITS)?, self.referenced(from_top(1)?)?);
        self.trace.cells[cell].has_signed_keys |= word.starts_with("DICTI");
        let known = &mut self.trace.cells[cell].key_widths;
        if known.iter().all(|it| it.0 != bits) {
            known.push((bits, op.span));
        }
        Some(())
    }

    /// Notes a variable that is assigned a stored value, or the slice at the start of a stored cell.
    pub(super) fn alias(&mut self, value: Tracked, name: Name) {
        let cell = match value.kind {
            Known::Loaded(read) if value.name.is_some() => {
                let names = &mut self.trace.reads[read].names;
                if names.len() < MOST_ALIASES {
                    names.push((NameSource::Alias, name));
                }
                return;
            }
            Known::Cell(cell, _) => cell,
            Known::Cursor(cursor) if cursor.at == Position::default() => cursor.cell,
            _ => return,
        };
        let names = &mut self.trace.cells[cell].names;
        if names.len() < MOST_ALIASES && !names.contains(&name) {
            names.push(name);
        }
    }
}
