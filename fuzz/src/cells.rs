//! What the targets that read cells share.

use func_runtime::{Cell, CellBuilder, library_cell};

/// Far fewer than the default, so that inputs which reach the limit are quick too.
pub const STEPS: usize = 2000;

/// Each cell is a header, a count of bytes, and those bytes. The header has the number of bits to
/// drop from the end (3 bits), the number of references (3), and how far apart their cells are (2).
pub fn last_cell(mut input: &[u8]) -> Option<Cell> {
    let mut cells = vec![library_cell([0; 32]), Cell::default()];
    while let [header, len, rest @ ..] = input {
        let (bytes, rest) = rest.split_at(usize::from(len & 127).min(rest.len()));
        let bits = (bytes.len() as u16 * 8).saturating_sub((header & 7).into());
        let mut builder = CellBuilder::from_raw_data(bytes, bits).ok()?;
        for index in 0..usize::from(header >> 3 & 7) % 5 {
            let back = index * usize::from(header >> 6) % cells.len();
            builder.store_reference(cells[cells.len() - 1 - back].clone()).ok()?;
        }
        cells.push(builder.build().ok()?);
        input = rest;
    }
    cells.pop()
}
