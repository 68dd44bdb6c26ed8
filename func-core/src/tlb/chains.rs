//! The formats that run through a chain of cells: bytes, text and actions.
//!
//! Each starts in the current cell, and takes all the rest of it. A chain can be thousands of cells
//! long, so none of this recurses.

use super::{
    Error, Nat, Result,
    formats::Format,
    reader::{Mode, Reader, open},
    writer::Writer,
};
use crate::{
    Cell,
    convert::{CELL_BYTES, JoinedBits, MAX_CHAIN, snake},
    text::counted,
};

/// The steps for one cell of a snake: itself, and its bytes.
const STEPS_PER_LINK: usize = 3;

/// `SnakeData ~n`: bytes, and a reference to more. It has `n`, the number of references, if the schema
/// fixes that.
pub struct SnakeData(pub Option<Nat>);

/// `Text`: a snake of UTF-8.
pub struct Text;

/// `OutList n`: a reference to the earlier actions, and the last one. It has `n` if the schema fixes it,
/// and the format of an action.
pub struct OutList<F>(pub Option<Nat>, pub F);

fn check_count(expected: Option<Nat>, found: usize, noun: &str) -> Result<()> {
    match expected.filter(|&count| count != found as Nat) {
        Some(count) => Err(Error::new(format!("expected {}, found {found}", counted(count, noun)))),
        None => Ok(()),
    }
}

/// tycho-types would build a longer chain, but no node would take it.
fn check_depth(links: usize) -> Result<()> {
    if links > MAX_CHAIN {
        let message = format!("it needs {links} more cells in a chain, and TON allows {MAX_CHAIN}");
        return Err(Error::new(message));
    }
    Ok(())
}

impl SnakeData {
    fn check_links(&self, links: usize) -> Result<()> {
        check_count(self.0, links, "further cell")
    }

    fn write_bytes(&self, bytes: &[u8], writer: &mut Writer<'_>) -> Result<()> {
        let room = usize::from(writer.builder.spare_capacity_bits() / 8);
        let (head, tail) = bytes.split_at(room.min(bytes.len()));
        let links = tail.len().div_ceil(CELL_BYTES);
        self.check_links(links)?;
        check_depth(links)?;
        writer.raw(head, head.len() as Nat * 8)?;
        if !tail.is_empty() {
            writer.reference(snake(tail)?)?;
        }
        writer.is_closed = true;
        Ok(())
    }
}

impl Format<Vec<u8>> for SnakeData {
    fn read(&self, reader: &mut Reader<'_>) -> Result<Vec<u8>> {
        reader.is_cut |= reader.may_be_cut;
        let (mut bits, mut link, mut links) =
            (JoinedBits::default(), reader.slice.load_remaining(), 0);
        loop {
            reader.charge(STEPS_PER_LINK)?;
            bits.append(&mut link)?;
            let Ok(next) = link.load_reference() else { break };
            reader.ignore(&link)?;
            (link, links) = (open(next)?, links + 1);
        }
        self.check_links(links)?;
        bits.into_bytes().or_else(|whole| match reader.mode {
            Mode::Start => Ok(whole),
            // The odd bits may as well be at its start, and then every byte would be wrong.
            _ => Err(Error::new("it ends in the middle of a byte")),
        })
    }

    fn write(&self, bytes: &Vec<u8>, writer: &mut Writer<'_>) -> Result<()> {
        self.write_bytes(bytes, writer)
    }
}

impl Text {
    pub(super) fn write_str(text: &str, writer: &mut Writer<'_>) -> Result<()> {
        SnakeData(None).write_bytes(text.as_bytes(), writer)
    }
}

impl Format<String> for Text {
    fn read(&self, reader: &mut Reader<'_>) -> Result<String> {
        String::from_utf8(SnakeData(None).read(reader)?)
            .map_err(|error| Error::new(format!("it is not UTF-8 text: {error}")))
    }

    fn write(&self, text: &String, writer: &mut Writer<'_>) -> Result<()> {
        Self::write_str(text, writer)
    }
}

impl<T, F: Format<T>> Format<Vec<T>> for OutList<F> {
    fn read(&self, reader: &mut Reader<'_>) -> Result<Vec<T>> {
        let (mut links, mut link) = (Vec::new(), reader.slice.load_remaining());
        while let Ok(earlier) = link.load_reference() {
            reader.charge_for::<T>()?;
            links.push(std::mem::replace(&mut link, open(earlier)?));
        }
        if !link.is_empty() {
            return Err(Error::new("a list of actions must start with an empty cell"));
        }
        check_count(self.0, links.len(), "action")?;
        let action = |(index, link)| {
            reader.whole(link, |it| self.1.read(it)).map_err(|it| it.in_item(&index))
        };
        links.into_iter().rev().enumerate().map(action).collect()
    }

    fn write(&self, actions: &Vec<T>, writer: &mut Writer<'_>) -> Result<()> {
        check_count(self.0, actions.len(), "action")?;
        check_depth(actions.len())?;
        let link = |earlier: Cell, index: usize, writer: &mut Writer<'_>| {
            writer.reference(earlier)?;
            self.1.write(&actions[index], writer).map_err(|error| error.in_item(&index))
        };
        if let Some(last) = actions.len().checked_sub(1) {
            let in_own_cell = |earlier: Cell, index| {
                writer.cell(&mut |writer| link(earlier.clone(), index, writer))
            };
            link((0..last).try_fold(Cell::default(), in_own_cell)?, last, writer)?;
        }
        writer.is_closed = true;
        Ok(())
    }
}
