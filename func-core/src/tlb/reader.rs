//! Reading cells that may be hostile, in bounded time, memory and stack.

use super::{
    Constructor, Error, Nat, Result,
    formats::Format,
    tag::{Tag, spelled},
};
use crate::text::counted;
use crate::{Cell, CellBuilder, CellSlice, Slice};
use tycho_types::{cell::DynCell, error::Error as CellError};

/// The bytes of memory that cost one step.
const BYTES_PER_STEP: usize = 64;
/// The steps that making a cell costs, for its memory and its hash.
const STEPS_PER_CELL: usize = 4;
/// The bytes of stack that nested values may take. The smallest usual stack, of a main thread on
/// Windows, is twice that. A count of levels would not do, as their size depends on the schema.
const MAX_STACK: usize = 512 << 10;
/// Of more constructors, an error lists only the first.
const MAX_LISTED: usize = 8;

/// How much a reader forgives.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    /// Nothing: the cell must be exactly the value.
    Exact,
    /// What a contract would not notice: left-overs, long labels, and a broken last payload.
    Body,
    /// Left-overs and long labels. A message's fields may also stop early, as in a bounce.
    Start,
}

/// A position in a cell, and what is left of the limits.
pub struct Reader<'a> {
    pub(super) slice: CellSlice<'a>,
    steps: usize,
    /// Where the stack was when reading began.
    stack_start: usize,
    pub(super) mode: Mode,
    /// Whether this is the first cell, which alone can start with an op.
    is_in_root: bool,
    /// In [`Mode::Start`], whether the end of the body may be lost, so that "all the rest" is not all.
    pub(super) may_be_cut: bool,
    /// In [`Mode::Start`], whether the fields have stopped.
    pub(super) is_cut: bool,
    /// The fields from there on.
    pub(super) missing: Vec<&'static str>,
}

/// Reads all of a cell as one value.
pub(super) fn read_cell<T>(cell: &Cell, steps: usize, format: &impl Format<T>) -> Result<T> {
    let mut reader = Reader::new(CellSlice::default(), steps);
    reader.whole(open(cell.as_ref())?, |reader| format.read(reader))
}

/// The contents of an ordinary cell.
pub(super) fn open(cell: &DynCell) -> Result<CellSlice<'_>> {
    CellSlice::new(cell).map_err(|cause| {
        Error::of(cause, format!("the cell is exotic ({:?}), and has no fields", cell.cell_type()))
    })
}

fn stack_position() -> usize {
    let local = 0u8;
    std::ptr::from_ref(std::hint::black_box(&local)).addr()
}

impl<'a> Reader<'a> {
    pub(super) fn new(slice: CellSlice<'a>, steps: usize) -> Self {
        Self {
            slice,
            steps,
            stack_start: stack_position(),
            mode: Mode::Exact,
            is_in_root: true,
            may_be_cut: false,
            is_cut: false,
            missing: Vec::new(),
        }
    }

    /// Reads a message's body. It gives `None` if the body starts with no tag of the type.
    pub(super) fn body<T>(&mut self, cell: &'a Cell, format: &impl Format<T>) -> Result<Option<T>> {
        // An exotic cell has no op, as an empty one has none.
        let contents = self.start_at(cell);
        match (format.read(self), contents) {
            (Err(error), _) if error.is_other_op() => Ok(None),
            (_, Err(error)) | (Err(error), _) => Err(error),
            (Ok(value), Ok(())) => Ok(Some(value)),
        }
    }

    fn start_at(&mut self, cell: &'a Cell) -> Result<()> {
        self.slice = open(cell.as_ref())?;
        Ok(())
    }

    /// Reads a field. It takes the format by value, since rustc makes a constant of each `&Uint(8)`.
    pub fn field<T>(&mut self, name: &str, format: impl Format<T>) -> Result<T> {
        let error = match self.charge_for::<T>() {
            Ok(()) => match format.read(self) {
                Ok(value) => return Ok(value),
                Err(error) => error,
            },
            Err(error) => error,
        };
        Err(error.in_field(name))
    }

    /// Reads a field of a message, which is `default()` if a bounce has lost it.
    pub fn field_or<T>(
        &mut self,
        name: &'static str,
        format: impl Format<T>,
        default: fn() -> T,
    ) -> Result<T> {
        let known = self.missing.len();
        if !self.is_cut {
            match self.field(name, format) {
                result if self.mode != Mode::Start => return result,
                Ok(value) => {
                    if self.is_cut {
                        self.lose(name, known);
                    }
                    return Ok(value);
                }
                Err(_) => {}
            }
        }
        self.lose(name, known);
        Ok(default())
    }

    /// [`Self::field_or`] with the type's own default.
    pub fn field_or_default<T: Default>(
        &mut self,
        name: &'static str,
        format: impl Format<T>,
    ) -> Result<T> {
        self.field_or(name, format, T::default)
    }

    /// Notes that a field is not there in full. `known` fields were missing before it.
    fn lose(&mut self, name: &'static str, known: usize) {
        self.is_cut = true;
        // The fields of a message inside this field are not this message's.
        self.missing.truncate(known);
        self.missing.push(name);
    }

    /// The verdict of a constraint, which does not bind fields that a bounce has lost.
    pub fn constraint(&self, verdict: Result<()>) -> Result<()> {
        if self.is_cut { Ok(()) } else { verdict }
    }

    /// Reads the fields of a `^[ .. ]`.
    pub fn in_reference<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let slice = self.open_reference()?;
        self.whole(slice, read)
    }

    fn open_reference(&mut self) -> Result<CellSlice<'a>> {
        self.is_cut |= self.mode == Mode::Start && self.slice.is_refs_empty();
        if self.is_cut { Ok(CellSlice::default()) } else { open(self.reference()?) }
    }

    /// Takes a constructor's tag.
    pub fn tag(&mut self, constructor: Constructor) -> Result<()> {
        self.check_stack()?;
        if !constructor.tag.starts(&self.slice) {
            return Err(self.unknown_tag(&[constructor]));
        }
        Ok(self.slice.skip_first(constructor.tag.0, 0)?)
    }

    pub(super) fn check_stack(&self) -> Result<()> {
        if stack_position().abs_diff(self.stack_start) > MAX_STACK {
            return Err(Error::of(CellError::DepthOverflow, "the value is nested too deeply"));
        }
        Ok(())
    }

    /// Lends what is left of the limits to a reader of cells that live less long.
    #[cfg(feature = "layouts")]
    pub(super) fn elsewhere<'b, T>(&mut self, read: impl FnOnce(&mut Reader<'b>) -> T) -> T {
        let mut other = Reader::new(CellSlice::default(), self.steps);
        (other.stack_start, other.mode) = (self.stack_start, self.mode);
        let result = read(&mut other);
        self.steps = other.steps;
        result
    }

    /// Whether one of these strings of bits comes next. As with a format, generated code gives a value.
    pub fn starts_with(&self, tags: impl AsRef<[Tag]>) -> bool {
        tags.as_ref().iter().any(|tag| tag.starts(&self.slice))
    }

    /// The error for bits that start none of a type's constructors.
    pub fn unknown_tag(&self, constructors: &[Constructor]) -> Error {
        let longest = constructors.iter().map(|it| it.tag.0).max().unwrap_or(0);
        // Constructors without tags are told apart by what follows.
        let len = self.slice.size_bits().min(if longest == 0 { 32 } else { longest });
        let found = match self.slice.get_raw(0, &mut [0; 128], len) {
            Ok(bytes) if len > 0 => format!("`{}`", spelled(len, bytes)),
            _ => "the end of the cell".to_owned(),
        };
        let listed = constructors.iter().take(MAX_LISTED).map(|it| format!("`{it}`"));
        let mut expected = listed.collect::<Vec<_>>().join(" or ");
        if constructors.len() > MAX_LISTED {
            expected += &format!(" or {} more", constructors.len() - MAX_LISTED);
        }
        let error = Error::of(CellError::InvalidTag, format!("expected {expected}, found {found}"));
        let is_at_start = (self.slice.offset_bits(), self.slice.offset_refs()) == (0, 0);
        if self.is_in_root && is_at_start { error.of_other_op() } else { error }
    }

    /// Reads all of another slice, and comes back.
    pub(super) fn whole<T>(
        &mut self,
        slice: CellSlice<'a>,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.slice, slice);
        let was_in_root = std::mem::take(&mut self.is_in_root);
        let result = read(self);
        self.is_in_root = was_in_root;
        let rest = std::mem::replace(&mut self.slice, outer);
        if result.is_ok() {
            self.ignore(&rest)?;
        }
        result
    }

    /// Passes over the end of a cell, which must be empty for an exact reading.
    pub(super) fn ignore(&self, rest: &CellSlice<'_>) -> Result<()> {
        if self.mode == Mode::Exact && !rest.is_empty() { Err(left_over(rest)) } else { Ok(()) }
    }

    /// Pays for a value that is about to be read.
    pub(super) fn charge_for<T>(&mut self) -> Result<()> {
        self.charge(1 + size_of::<T>() / BYTES_PER_STEP)
    }

    pub(super) fn charge(&mut self, steps: usize) -> Result<()> {
        self.steps = self.steps.checked_sub(steps).ok_or_else(|| {
            let message = "the value is too large to read; `from_cell_within` and `read_within` take a higher limit";
            Error::of(CellError::Cancelled, message)
        })?;
        Ok(())
    }

    /// Checks that so many bits are left.
    pub(super) fn need(&self, bits: Nat) -> Result<u16> {
        let left = self.slice.size_bits();
        u16::try_from(bits).ok().filter(|&bits| bits <= left).ok_or_else(|| {
            let message =
                format!("expected {}, but the cell has {left} left", counted(bits, "bit"));
            Error::of(CellError::CellUnderflow, message)
        })
    }

    pub(super) fn bit(&mut self) -> Result<bool> {
        self.need(1)?;
        Ok(self.slice.load_bit()?)
    }

    pub(super) fn reference(&mut self) -> Result<&'a DynCell> {
        self.slice.load_reference().map_err(no_reference)
    }

    pub(super) fn owned_reference(&mut self) -> Result<Cell> {
        self.slice.load_reference_cloned().map_err(no_reference)
    }

    /// Takes bits and references that are known to be there, as a slice of their own.
    pub(super) fn take(&mut self, bits: u16, references: u8) -> Result<Slice> {
        if (bits, references) == (0, 0) {
            return Ok(Slice::default());
        }
        self.charge(STEPS_PER_CELL)?;
        Ok(CellBuilder::build_from(self.slice.load_prefix(bits, references)?)?.into())
    }
}

fn no_reference(cause: CellError) -> Error {
    Error::of(cause, "expected a reference, but the cell has none left")
}

fn left_over(rest: &CellSlice<'_>) -> Error {
    let (bits, references) = (rest.size_bits(), rest.size_refs());
    let (bits, references) = (counted(bits, "bit"), counted(references, "reference"));
    Error::new(format!("{bits} and {references} are left over at the end of the cell"))
}
