//! What `~dump`, `~strdump` and `dump_stack` print.

use std::fmt::{self, Write};
use tycho_vm::RcStackValue;

const DUMPSTK: u32 = 0xfe00;
const STRDUMP: u32 = 0xfe14;
const DUMP_S0: u32 = 0xfe20;
const DUMP_S15: u32 = 0xfe2f;
/// Tuples can share their entries, so a value that is cheap to make can be endless to print.
const MOST_BYTES: usize = 2000;

/// What the instruction with these first 16 bits prints, if it is one that prints.
pub(super) fn output_of(opcode: u32, stack: &[RcStackValue]) -> Option<String> {
    let mut text = Bounded(String::new());
    let written = match opcode {
        DUMPSTK => text.write_str("stack:").and_then(|()| {
            stack.iter().try_for_each(|value| text.write_char(' ').and_then(|()| text.value(value)))
        }),
        STRDUMP => match stack.last().and_then(string_of) {
            Some(string) => text.write_str(&string),
            None => text.entry(stack, 0),
        },
        DUMP_S0..=DUMP_S15 => text.entry(stack, (opcode - DUMP_S0) as usize),
        _ => return None,
    };
    Some(if written.is_ok() { text.0 } else { text.0 + "…" })
}

/// The text of a slice of whole bytes.
fn string_of(value: &RcStackValue) -> Option<String> {
    let (slice, mut buffer) = (value.as_cell_slice()?.apply(), [0; 128]);
    let bits = Some(slice.size_bits()).filter(|bits| bits % 8 == 0)?;
    Some(String::from_utf8_lossy(slice.get_raw(0, &mut buffer, bits).ok()?).into_owned())
}

/// A text that refuses to grow once it is long.
struct Bounded(String);

impl Bounded {
    fn entry(&mut self, stack: &[RcStackValue], depth: usize) -> fmt::Result {
        match stack.iter().rev().nth(depth) {
            Some(value) => self.value(value),
            None => write!(self, "s{depth} is absent"),
        }
    }

    fn value(&mut self, value: &RcStackValue) -> fmt::Result {
        match value.is_null() {
            true => self.write_str("null"),
            false => write!(self, "{}", value.display_list()),
        }
    }
}

impl Write for Bounded {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.0.len() > MOST_BYTES { Err(fmt::Error) } else { self.0.write_str(text) }
    }
}
