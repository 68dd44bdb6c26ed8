//! Reading a bag of cells, in any of its forms.

use super::{HAS_CHECKSUM, HAS_INDEX, MAGIC};
use crate::cell::{
    Bits, Builder, Cell,
    CellError::{self, MalformedBoc},
    MAX_REFS, Result,
    hash::Level,
};
use crate::checksum::CRC_32C;

const OLD_MAGIC: u32 = 0x68FF_65F3;
const OLD_MAGIC_WITH_CHECKSUM: u32 = 0xACC3_A728;
const HAS_CACHE_BITS: u8 = 0x20;
const TRUNCATED: CellError = MalformedBoc("it ends too early");

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn bytes(&mut self, count: u64) -> Result<&'a [u8]> {
        let count = usize::try_from(count).map_err(|_| TRUNCATED)?;
        self.0.split_off(..count).ok_or(TRUNCATED)
    }

    fn number(&mut self, width: u8) -> Result<u64> {
        Ok(big_endian(self.bytes(width.into())?))
    }
}

fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

fn ensure(condition: bool, problem: &'static str) -> Result {
    if condition { Ok(()) } else { Err(MalformedBoc(problem)) }
}

/// A file that is taken apart, and whose cells are not yet built.
pub(crate) struct File<'a> {
    ref_width: u8,
    root: usize,
    records: Vec<Record<'a>>,
}

/// Checks a file's layout. The caller can then weigh its cells before building them.
pub(crate) fn read(file: &[u8]) -> Result<File<'_>> {
    let mut input = Input(file);
    let (magic, first) = (input.number(4)? as u32, input.number(1)? as u8);
    let flags = match magic {
        MAGIC => first,
        OLD_MAGIC => first & 7 | HAS_INDEX,
        OLD_MAGIC_WITH_CHECKSUM => first & 7 | HAS_INDEX | HAS_CHECKSUM,
        _ => return Err(MalformedBoc("it does not start with B5EE9C72")),
    };
    let (ref_width, offset_width) = (flags & 7, input.number(1)? as u8);
    let widths_fit = (1..=4).contains(&ref_width) && (1..=8).contains(&offset_width);
    let flags_agree = flags & HAS_CACHE_BITS == 0 || flags & HAS_INDEX != 0;
    ensure(widths_fit && flags_agree, "its header is invalid")?;
    let cell_count = input.number(ref_width)?;
    let root_count = input.number(ref_width)?;
    let absent_count = input.number(ref_width)?;
    let data_size = input.number(offset_width)?;
    ensure(cell_count > 0 && root_count > 0, "it has no root")?;
    ensure(absent_count <= cell_count, "its header is invalid")?;

    let mut root = 0;
    if magic == MAGIC {
        let roots = input.bytes(root_count * u64::from(ref_width))?;
        let mut roots = roots.chunks(ref_width.into()).map(big_endian);
        ensure(roots.clone().all(|root| root < cell_count), "a root is not among its cells")?;
        root = roots.next().unwrap_or(0);
    } else {
        ensure(root_count == 1, "its header is invalid")?;
    }
    if flags & HAS_INDEX != 0 {
        input.bytes(cell_count * u64::from(offset_width))?;
    }
    let mut data = Input(input.bytes(data_size)?);
    if flags & HAS_CHECKSUM != 0 {
        let checksum = CRC_32C.checksum(&file[..file.len() - input.0.len()]);
        ensure(input.0 == checksum.to_le_bytes(), "its checksum is wrong")?;
    }
    let records = (0..cell_count).map(|_| Record::read(&mut data, ref_width));
    let records = records.collect::<Result<_>>()?;
    ensure(data.0.is_empty(), "its cells are shorter than its header says")?;
    Ok(File { ref_width, root: root as usize, records })
}

/// A cell as the file has it.
struct Record<'a> {
    exotic: bool,
    mask: u8,
    stored_levels: &'a [u8],
    data: &'a [u8],
    padded: bool,
    refs: &'a [u8],
}

impl<'a> Record<'a> {
    fn read(input: &mut Input<'a>, ref_width: u8) -> Result<Self> {
        let (first, second) = (input.number(1)?, input.number(1)?);
        let (ref_count, mask) = (first & 7, first >> 5);
        ensure(ref_count <= MAX_REFS as u64, "a cell has more than four references")?;
        let stored_levels = if first & 16 == 0 { 0 } else { u64::from(mask.count_ones()) + 1 };
        Ok(Self {
            exotic: first & 8 != 0,
            mask: mask as u8,
            stored_levels: input.bytes(stored_levels * 34)?,
            data: input.bytes(second.div_ceil(2))?,
            padded: second & 1 == 1,
            refs: input.bytes(ref_count * u64::from(ref_width))?,
        })
    }
}

impl File<'_> {
    pub(crate) fn cell_count(&self) -> usize {
        self.records.len()
    }

    pub(crate) fn has_pruned_cells(&self) -> bool {
        self.records.iter().any(|record| record.mask != 0)
    }

    /// Builds every cell, and gives the first root.
    pub(crate) fn root(&self) -> Result<Cell> {
        // References point forwards, so cells are built from the last to the first.
        let mut built = Vec::with_capacity(self.cell_count());
        for record in self.records.iter().rev() {
            built.push(self.build(record, &built)?);
        }
        Ok(built.swap_remove(self.cell_count() - 1 - self.root))
    }

    fn build(&self, record: &Record<'_>, later: &[Cell]) -> Result<Cell> {
        let mut bits = Bits::EMPTY;
        bits.push_bytes(record.data);
        if record.padded {
            ensure(!matches!(record.data.last(), Some(0 | 0x80)), "a cell is wrongly padded")?;
            bits = bits.without_padding();
        }
        let mut content = Builder::from_bits(bits)?;
        for index in record.refs.chunks(self.ref_width.into()) {
            let from_end = (self.cell_count() - 1).checked_sub(big_endian(index) as usize);
            let child = from_end.and_then(|from_end| later.get(from_end));
            let child = child.ok_or(MalformedBoc("a reference does not point to a later cell"))?;
            content.store_ref(child.clone())?;
        }
        let cell = Cell::new(content, record.exotic)?;
        ensure(cell.mask() == record.mask, "a cell's level is wrong")?;
        if !record.stored_levels.is_empty() {
            let levels = cell.significant_levels().map(|level| cell.level(level));
            ensure(levels.eq(Level::read_all(record.stored_levels)), "a stored hash is wrong")?;
        }
        Ok(cell)
    }
}
