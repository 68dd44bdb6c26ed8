//! A contract's code together with its source map, and the way from a running cell to its source.
//!
//! Two functions with the same body compile to the same cell, so a cell's hash does not tell which
//! one is running. The *occurrence* does: the path of references that leads to the cell. A program
//! therefore has a copy of the code with a separate allocation for each occurrence. The copy has the
//! same hash and costs the same gas, and while it runs, a cell's address in memory names its source.

use super::{
    coverage,
    source_map::{Instruction, MappedCell, Role, Site, SourceMap},
};
use crate::build_cell;
use func_core::{Cell, CellBuilder, Code, annotations::Annotations, debug::Frame};
use rustc_hash::FxHashMap;
use std::{
    collections::BTreeMap,
    fmt,
    hash::{Hash, Hasher},
    iter,
    ops::Range,
    ptr,
    sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError},
};

/// Nested `inline_ref` calls can give a small contract countless occurrences. Real contracts have
/// under 4,000. Cells beyond this number keep their lines, but lose the inlined calls around them.
const MOST_OCCURRENCES: usize = 20_000;

/// The programs of this process, which all chains and VMs share. They are as many as the executable has.
static PREPARED: LazyLock<Mutex<Prepared>> = LazyLock::new(Mutex::default);

#[derive(Default)]
struct Prepared {
    /// By the code's hash, the module's name and the address of the map.
    programs: FxHashMap<([u8; 32], &'static str, usize), Arc<Program>>,
    /// How many positions they have.
    positions: usize,
}

pub(super) struct Program {
    /// The name of the generated module.
    pub(super) name: &'static str,
    /// The copy of the code.
    pub(super) root: Cell,
    pub(super) map: SourceMap,
    /// What coverage calls each file of the map, if it is on.
    pub(super) covered_files: Vec<Option<Arc<str>>>,
    occurrences: Occurrences,
}

#[derive(Default)]
struct Occurrences {
    list: Vec<Occurrence>,
    by_address: FxHashMap<usize, usize>,
    /// The one copy of each mapped cell that serves once the list is full.
    shared: FxHashMap<usize, Cell>,
    /// By occurrence: the id of its first position.
    first_ids: Vec<PositionId>,
}

struct Occurrence {
    /// An index into the map's cells.
    cell: usize,
    /// The occurrence that refers to this one, and the inlined call that the reference is part of.
    parent: Option<(usize, Option<usize>)>,
}

/// One occurrence of a cell in a program.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct CodeCell {
    pub(super) program: Arc<Program>,
    occurrence: usize,
}

/// One occurrence of an instruction.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Position {
    pub(super) cell: CodeCell,
    index: usize,
}

/// The positions of all programs are numbered from 0, without a gap.
pub(super) type PositionId = usize;

pub(super) fn address_of(cell: &Cell) -> usize {
    ptr::from_ref(cell.as_ref()).addr()
}

impl Program {
    /// Gives nothing if the code has no map.
    pub(super) fn of(code: &Code) -> Option<Arc<Self>> {
        let Annotations { names, map, .. } = code.annotations();
        let (map, name) = (map?, names.map_or("contract", |it| it.contract));
        let Prepared { programs, positions } =
            &mut *PREPARED.lock().unwrap_or_else(PoisonError::into_inner);
        let prepare = || {
            let map = SourceMap::read(map)
                .expect("func-runtime and the macros are of different releases");
            let mut occurrences = Occurrences::default();
            let root = occurrences.copy(&map, &code.cell(), Occurrence { cell: 0, parent: None });
            for occurrence in &occurrences.list {
                occurrences.first_ids.push(*positions);
                *positions += map.cells[occurrence.cell].instructions.len();
            }
            Arc::new(Self {
                name,
                root,
                covered_files: coverage::file_names(&map),
                map,
                occurrences,
            })
        };
        let key = (code.hash(), name, ptr::from_ref(map).addr());
        Some(programs.entry(key).or_insert_with(prepare).clone())
    }

    /// Which of this program's cells this very allocation is.
    pub(super) fn find(self: &Arc<Self>, cell: &Cell) -> Option<CodeCell> {
        let &occurrence = self.occurrences.by_address.get(&address_of(cell))?;
        Some(CodeCell { program: self.clone(), occurrence })
    }
}

/// A run sees each program in one allocation, so its address identifies it.
impl PartialEq for Program {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self, other)
    }
}

impl Eq for Program {}

impl Hash for Program {
    fn hash<H: Hasher>(&self, state: &mut H) {
        ptr::hash(self, state);
    }
}

impl Occurrences {
    /// Copies a cell and the mapped cells below it.
    fn copy(&mut self, map: &SourceMap, original: &Cell, mut occurrence: Occurrence) -> Cell {
        let (index, cell) = (self.list.len(), occurrence.cell);
        let is_shared = index >= MOST_OCCURRENCES;
        if is_shared {
            if let Some(copy) = self.shared.get(&cell) {
                return copy.clone();
            }
            occurrence.parent = None;
        }
        self.list.push(occurrence);
        let mut children = Vec::from_iter(original.references().cloned());
        for (child, reference) in children.iter_mut().zip(&map.cells[cell].references) {
            if let Some(cell) = reference.cell {
                let parent = Some((index, reference.inlined));
                *child = self.copy(map, child, Occurrence { cell, parent });
            }
        }
        let copy = with_children(original, children);
        self.by_address.insert(address_of(&copy), index);
        if is_shared {
            self.shared.insert(cell, copy.clone());
        }
        copy
    }
}

fn with_children(original: &Cell, children: Vec<Cell>) -> Cell {
    let build = || {
        let mut copy = CellBuilder::from_raw_data(original.data(), original.bit_len())?;
        copy.set_exotic(original.is_exotic());
        children.into_iter().try_for_each(|child| copy.store_reference(child))?;
        build_cell(&copy)
    };
    build().expect("a copy of a valid cell is valid")
}

impl CodeCell {
    pub(super) fn mapped(&self) -> &MappedCell {
        &self.program.map.cells[self.program.occurrences.list[self.occurrence].cell]
    }

    /// The instruction that has the bit at this offset. The dispatcher has none.
    pub(super) fn position_at(&self, offset: u16) -> Option<Position> {
        Some(self.position(self.mapped().index_at(offset)?))
    }

    pub(super) fn position(&self, index: usize) -> Position {
        Position { cell: self.clone(), index }
    }

    pub(super) fn id_of(&self, index: usize) -> PositionId {
        self.program.occurrences.first_ids[self.occurrence] + index
    }
}

impl Position {
    pub(super) fn instruction(&self) -> &Instruction {
        &self.cell.mapped().instructions[self.index]
    }

    pub(super) fn site(&self) -> &Site {
        &self.cell.program.map.sites[self.instruction().site]
    }

    /// The instruction's site and then those of the inlined calls that put it here, as indices.
    pub(super) fn site_indices(&self) -> impl Iterator<Item = usize> {
        let Program { map, occurrences, .. } = &*self.cell.program;
        let parent_of = move |occurrence: usize| occurrences.list[occurrence].parent;
        let references =
            iter::successors(parent_of(self.cell.occurrence), move |&(outer, _)| parent_of(outer));
        let calls = iter::once(self.instruction().inlined).chain(references.map(|(_, call)| call));
        iter::once(self.instruction().site).chain(calls.flat_map(|call| map.chain(call)))
    }

    pub(super) fn frames(&self) -> impl Iterator<Item = Frame> {
        self.site_indices().map(move |site| self.cell.program.map.sites[site].frame)
    }
}

/// An instruction that goes one of two ways.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Condition {
    /// The hash of its cell.
    pub cell: [u8; 32],
    /// Where it lies in that cell.
    pub bits: Range<u16>,
    /// Its place in the source.
    pub frame: Frame,
}

/// The programs that a VM or a chain recognises by their hash. A clone is cheap.
#[derive(Clone, Default)]
pub struct Programs(Arc<BTreeMap<[u8; 32], Arc<Registered>>>);

/// Most runs are never looked at, so a program is prepared when one first is.
struct Registered {
    code: Code,
    program: OnceLock<Option<Arc<Program>>>,
}

impl Programs {
    /// Adds generated code, if it has a map. It replaces another source of the same code.
    pub fn add(&mut self, code: &Code) {
        let Some(map) = code.annotations().map else { return coverage::warn_of_missing_map() };
        let known = self.0.get(&code.hash()).and_then(|it| it.code.annotations().map);
        if !known.is_some_and(|known| ptr::eq(known, map)) {
            coverage::add_program(code, map);
            let registered = Registered { code: *code, program: OnceLock::new() };
            Arc::make_mut(&mut self.0).insert(code.hash(), registered.into());
        }
    }

    /// The text of each source file of this code, if it has a map.
    pub fn sources(&self, code: &Cell) -> &'static [&'static str] {
        let map = self.0.get(&code.repr_hash().0).and_then(|it| it.code.annotations().map);
        map.map_or(&[], |map| map.sources)
    }

    /// Each branch and conditional throw of this code, if it has a map.
    pub fn conditions(&self, code: &Cell) -> Option<Vec<Condition>> {
        let Program { root, map, .. } = &**self.with_hash_of(code)?;
        let (mut found, mut is_seen) = (Vec::new(), vec![false; map.cells.len()]);
        let mut unopened = vec![(root.as_ref(), 0)];
        while let Some((cell, index)) = unopened.pop() {
            if std::mem::replace(&mut is_seen[index], true) {
                continue;
            }
            let MappedCell { instructions, references, .. } = &map.cells[index];
            for Instruction { start, end, site, role, .. } in instructions {
                if let Role::Choice(choice) = role {
                    let site = choice.guard.map_or(*site, |guard| guard.site);
                    let frame = map.sites[site].frame;
                    found.push(Condition { cell: cell.repr_hash().0, bits: *start..*end, frame });
                }
            }
            let children = cell.references().zip(references);
            unopened.extend(children.filter_map(|(child, it)| Some((child, it.cell?))));
        }
        Some(found)
    }

    pub(super) fn with_hash_of(&self, code: &Cell) -> Option<&Arc<Program>> {
        let registered = self.0.get(&code.repr_hash().0)?;
        registered.program.get_or_init(|| Program::of(&registered.code)).as_ref()
    }

    pub(super) fn find(&self, cell: &Cell) -> Option<CodeCell> {
        self.0.values().find_map(|registered| registered.program.get()?.as_ref()?.find(cell))
    }
}

impl fmt::Debug for Programs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.values().map(|registered| registered.code)).finish()
    }
}
