//! Reading the source map that a generated module carries.
//!
//! It is the compiler's `CodeMap`, less what a run does not need. func-bindgen's `source_map.rs`
//! writes it and describes the format. Items refer to each other by their index in a list.

use func_core::{annotations::EmbeddedMap, debug::Frame};
use std::path::{Path, PathBuf};

const FORMAT_VERSION: usize = 2;

pub(super) struct SourceMap {
    /// The place of each function's name.
    pub(super) functions: Vec<Site>,
    pub(super) sites: Vec<Site>,
    pub(super) inlined_calls: Vec<InlinedCall>,
    /// The first is the root.
    pub(super) cells: Vec<MappedCell>,
    /// Where each file is on disk. The bundled standard library is nowhere.
    pub(super) paths: Vec<Option<PathBuf>>,
}

/// A place in the source that code was made for.
pub(super) struct Site {
    pub(super) frame: Frame,
    pub(super) file: usize,
    pub(super) exit_code_name: Option<&'static str>,
}

pub(super) struct InlinedCall {
    pub(super) site: usize,
    /// The inlined call that this one is part of, within the same cell.
    pub(super) outer: Option<usize>,
}

pub(super) struct MappedCell {
    /// In ascending order.
    pub(super) instructions: Vec<Instruction>,
    /// Offsets in bits, ascending, each with the function that is entered there.
    pub(super) function_starts: Vec<(u16, usize)>,
    pub(super) references: Vec<Reference>,
}

pub(super) struct Instruction {
    pub(super) start: u16,
    pub(super) end: u16,
    pub(super) site: usize,
    /// The innermost inlined call that put it here.
    pub(super) inlined: Option<usize>,
    pub(super) role: Role,
}

#[derive(Clone, Copy)]
pub(super) enum Role {
    Plain,
    /// It calls a function, which returns to its end.
    Call,
    Choice(Choice),
}

/// A branch, or a conditional throw.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    /// How deep in the stack the integer lies that it goes by.
    pub(super) depth: usize,
    /// That integer is zero when the source's condition is not.
    pub(super) is_negated: bool,
    pub(super) guard: Option<Guard>,
}

/// An `if` that the optimiser merged with the throw in its arm. The instruction has the throw's site.
#[derive(Clone, Copy)]
pub(super) struct Guard {
    pub(super) site: usize,
    pub(super) inlined: Option<usize>,
    /// The truth of the source's condition on which it throws.
    pub(super) throws_when: bool,
}

pub(super) struct Reference {
    /// Absent for data, and for code without source.
    pub(super) cell: Option<usize>,
    /// The innermost inlined call that all code below is part of.
    pub(super) inlined: Option<usize>,
}

impl SourceMap {
    /// Gives nothing for a map in another format.
    pub(super) fn read(embedded: &EmbeddedMap) -> Option<Self> {
        let mut reader = Reader { digits: embedded.numbers.as_bytes(), texts: embedded.texts };
        if reader.number()? != FORMAT_VERSION {
            return None;
        }
        let folder = Path::new(embedded.folder.unwrap_or_default());
        let mut paths = Vec::new();
        let files = reader.list(|reader| {
            let (name, is_bundled) = (reader.text()?, reader.number()? != 0);
            let text = *embedded.sources.get(paths.len())?;
            paths.push((!is_bundled).then(|| folder.join(name)));
            Some((name, Vec::from_iter(text.trim_start_matches('\u{feff}').lines())))
        })?;
        let read_site = |reader: &mut Reader, function, file: usize| {
            let (line, column) = (reader.number()?, reader.number()?);
            let (name, lines) = files.get(file)?;
            let mut frame = Frame::default();
            (frame.function, frame.file, frame.line, frame.column) = (function, name, line, column);
            frame.excerpt = lines.get(line.checked_sub(1)?)?.trim_end();
            Some(Site { frame, file, exit_code_name: None })
        };
        let functions = reader.list(|reader| {
            let (name, file) = (reader.text()?, reader.number()?);
            read_site(reader, name, file)
        })?;
        let sites = reader.list(|reader| {
            let function = functions.get(reader.number()?)?;
            let site = read_site(reader, function.frame.function, function.file)?;
            Some(Site { exit_code_name: Some(reader.text()?).filter(|it| !it.is_empty()), ..site })
        })?;
        let inlined_calls =
            reader.list(|it| Some(InlinedCall { site: it.number()?, outer: it.optional()? }))?;
        let cells = reader.list(Reader::cell)?;
        Some(Self { functions, sites, inlined_calls, cells, paths })
    }

    /// The sites of an inlined call and of those around it, as far as the edge of its cell.
    pub(super) fn chain(&self, innermost: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(innermost, |&call| self.inlined_calls[call].outer)
            .map(|call| self.inlined_calls[call].site)
    }
}

impl MappedCell {
    /// The index of the instruction that has the bit at this offset.
    pub(super) fn index_at(&self, offset: u16) -> Option<usize> {
        let instructions = &self.instructions[..];
        // This is asked at each step, and `partition_point` is slow in an unoptimised build.
        let (mut index, mut end) = (0, instructions.len());
        while index < end {
            let middle = (index + end) / 2;
            (index, end) = if instructions[middle].end <= offset {
                (middle + 1, end)
            } else {
                (index, middle)
            };
        }
        if index < instructions.len() && instructions[index].start <= offset {
            Some(index)
        } else {
            None
        }
    }

    /// The functions that are entered at this offset, each after that offset.
    pub(super) fn functions_at(&self, offset: u16) -> &[(u16, usize)] {
        let mut starts = &self.function_starts[..];
        while let [(start, _), later @ ..] = starts
            && *start < offset
        {
            starts = later;
        }
        while let [earlier @ .., (start, _)] = starts
            && *start > offset
        {
            starts = earlier;
        }
        starts
    }
}

struct Reader {
    digits: &'static [u8],
    texts: &'static str,
}

impl Reader {
    fn number(&mut self) -> Option<usize> {
        let (mut number, mut shift) = (0, 0);
        while let [digit @ b'0'..=u8::MAX, ref rest @ ..] = *self.digits
            && shift < usize::BITS
        {
            self.digits = rest;
            number |= (((digit - b'0') & 31) as usize) << shift;
            shift += 5;
            if digit < b'P' {
                return Some(number);
            }
        }
        None
    }

    fn optional(&mut self) -> Option<Option<usize>> {
        Some(self.number()?.checked_sub(1))
    }

    fn offset(&mut self) -> Option<u16> {
        self.number()?.try_into().ok()
    }

    fn text(&mut self) -> Option<&'static str> {
        let length = self.number()?;
        let (text, rest) = self.texts.split_at_checked(length)?;
        self.texts = rest;
        Some(text)
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number()?).map(|_| item(self)).collect()
    }

    fn choice(&mut self, depth: usize) -> Option<Choice> {
        let (is_negated, mut guard) = (self.number()? != 0, None);
        if let Some(site) = self.optional()? {
            let (inlined, throws_when) = (self.optional()?, self.number()? != 0);
            guard = Some(Guard { site, inlined, throws_when });
        }
        Some(Choice { depth, is_negated, guard })
    }

    fn cell(&mut self) -> Option<MappedCell> {
        let mut end = 0;
        let instructions = self.list(|reader| {
            let start = end + reader.offset()?;
            end = start + reader.offset()?;
            let (site, inlined) = (reader.number()?, reader.optional()?);
            let role = match reader.number()? {
                0 => Role::Plain,
                1 => Role::Call,
                choice => Role::Choice(reader.choice(choice - 2)?),
            };
            Some(Instruction { start, end, site, inlined, role })
        })?;
        let function_starts = self.list(|it| Some((it.offset()?, it.number()?)))?;
        let references =
            self.list(|it| Some(Reference { cell: it.optional()?, inlined: it.optional()? }))?;
        Some(MappedCell { instructions, function_starts, references })
    }
}
