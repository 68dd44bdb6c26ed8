//! The opcode table: a row for each mnemonic and alias, in the order of the opcodes.
//!
//! Opcodes are written in hexadecimal as in TVM's documentation, where a final `_` marks a length
//! that is no multiple of four bits. The forms that have no mnemonic are in [`unnamed`].

mod arithmetic;
mod blockchain;
mod cells;
mod control;
mod dictionaries;
pub(crate) mod row;
mod stack;
pub(crate) mod unnamed;

use super::name_index::NameIndex;
use row::{Opcode, Row};

const SUBJECTS: &[&[Row]] = &[
    stack::ROWS,
    arithmetic::ROWS,
    cells::ROWS,
    control::ROWS,
    dictionaries::ROWS,
    blockchain::ROWS,
];

pub(crate) const ROW_COUNT: usize = {
    let (mut count, mut subjects) = (0, SUBJECTS);
    while let [rows, rest @ ..] = subjects {
        (count, subjects) = (count + rows.len(), rest);
    }
    count
};

pub(crate) static ROWS: [&Row; ROW_COUNT] = {
    let (mut all, mut count, mut subjects) = ([&SUBJECTS[0][0]; ROW_COUNT], 0, SUBJECTS);
    while let &[mut rows, ref later_subjects @ ..] = subjects {
        while let [row, later_rows @ ..] = rows {
            all[count] = row;
            (count, rows) = (count + 1, later_rows);
        }
        subjects = later_subjects;
    }
    all
};

/// From mnemonics to positions in [`ROWS`].
pub(crate) const INDEX: &NameIndex = &{
    let (mut index, mut position) = (NameIndex::EMPTY, 0);
    while position < ROW_COUNT {
        index.insert(ROWS[position].name, position as u16);
        position += 1;
    }
    index
};

/// Where a mnemonic is in [`ROWS`].
pub(crate) const fn position(name: &str) -> Option<usize> {
    let mut slot = NameIndex::first_slot(name.as_bytes());
    while let Some(position) = INDEX.candidate(slot) {
        if NameIndex::is_same_name(ROWS[position as usize].name.as_bytes(), name.as_bytes()) {
            return Some(position as usize);
        }
        slot += 1;
    }
    None
}

/// The row of a mnemonic. This is for constants, where an unknown name stops the build.
pub(crate) const fn row(name: &str) -> &'static Row {
    ROWS[position(name).expect("a known mnemonic")]
}

/// The opcode of a mnemonic. Like [`row()`], this is for constants.
pub(crate) const fn opcode(name: &str) -> Opcode {
    row(name).opcode
}
