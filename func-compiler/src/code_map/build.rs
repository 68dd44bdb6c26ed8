//! Reading the marks of the finished cells into a source map.
//!
//! A mark for a copy points at the marks of its source, whose offsets are those of another builder.
//! So marks are read through a [`View`], which shifts them and cuts off what was not copied.

use super::{
    calls::CallIndex,
    model::*,
    origins::{CodeOrigin, Origins},
    sites::SiteTable,
};
use crate::{
    cell::{Cell, Extent, MarkKind, Marks},
    collections::Map,
    limits,
    source::SourceMap,
    stack::Listing,
    tvm::flow::{ControlTransfer, PREFIX_BITS, control_transfer},
};

/// The map of code that was written with marks, unless it would exceed the limit on its size.
pub(crate) fn build(
    code: &Cell,
    listing: &Listing,
    sources: &SourceMap,
    calls: &CallIndex,
    origins: &Origins,
) -> Option<CodeMap> {
    let mut reader = MarkReader {
        sites: SiteTable::new(listing, sources, calls, origins),
        origins,
        listed_calls: Map::default(),
        inlined_calls: Vec::new(),
        cells: Vec::new(),
        visited: Map::default(),
        marks_left: limits::CODE_MAP_SIZE,
    };
    reader.visit(code).ok()?;
    let MarkReader { sites, inlined_calls, cells, .. } = reader;
    let (sites, functions) = sites.finish();
    Some(CodeMap { files: sources.files().to_vec(), functions, sites, inlined_calls, cells })
}

struct TooLarge;

struct MarkReader<'a> {
    sites: SiteTable<'a>,
    origins: &'a Origins,
    /// For each inlined call of `origins` that has been met, its index in `inlined_calls`.
    listed_calls: Map<usize, usize>,
    inlined_calls: Vec<InlinedCall>,
    cells: Vec<MappedCell>,
    /// By a shared cell's address, its index in `cells`. Equal cells that were made apart stay apart.
    visited: Map<usize, Option<usize>>,
    marks_left: usize,
}

/// How some builder's marks appear in the cell being read.
#[derive(Clone, Copy)]
struct View {
    /// The part of the cell that holds the copy.
    visible: Extent,
    bit_shift: i32,
    ref_shift: i32,
    /// The inlined call that the copy is part of.
    inlined: Option<usize>,
}

impl View {
    /// The visible part of an extent, in the cell's own offsets. It may be empty.
    #[inline(always)]
    fn show(&self, extent: &Extent) -> Extent {
        #[inline(always)]
        fn clamp(offset: i32, low: i32, high: i32) -> i32 {
            if offset < low {
                low
            } else if offset > high {
                high
            } else {
                offset
            }
        }
        let (start, end) = (self.visible.start as i32, self.visible.end as i32);
        let (first_ref, end_ref) = (self.visible.first_ref as i32, self.visible.end_ref as i32);
        Extent {
            start: clamp(extent.start as i32 + self.bit_shift, start, end) as u16,
            end: clamp(extent.end as i32 + self.bit_shift, start, end) as u16,
            first_ref: clamp(extent.first_ref as i32 + self.ref_shift, first_ref, end_ref) as u8,
            end_ref: clamp(extent.end_ref as i32 + self.ref_shift, first_ref, end_ref) as u8,
        }
    }
}

impl MarkReader<'_> {
    /// Lists a cell and those below it, and gives its index unless none of them has any code.
    fn visit(&mut self, cell: &Cell) -> Result<Option<usize>, TooLarge> {
        let address = cell.shared_address();
        if let Some(address) = address
            && let Some(&index) = self.visited.get(&address)
        {
            return Ok(index);
        }
        let references = vec![MappedReference::default(); cell.refs().len()];
        let mut mapped = MappedCell { references, ..MappedCell::default() };
        if let Some(marks) = cell.marks() {
            let (end, end_ref) = (cell.bits().len() as u16, cell.refs().len() as u8);
            let visible = Extent { start: 0, end, first_ref: 0, end_ref };
            let view = View { visible, bit_shift: 0, ref_shift: 0, inlined: None };
            self.read(marks, &view, cell, &mut mapped)?;
        }
        let index = self.cells.len();
        self.cells.push(MappedCell::default());
        let mut has_code = !mapped.instructions.is_empty() || !mapped.function_starts.is_empty();
        let mut pending = (mapped.references.as_mut_slice(), cell.refs());
        while let ([reference, references @ ..], [child, children @ ..]) = pending {
            pending = (references, children);
            reference.cell = self.visit(child)?;
            has_code |= reference.cell.is_some();
            // If an inlined function has no marks to show, its call is the best that is known.
            if let MappedReference { cell: None, holder: None, inlined: Some(call) } = *reference {
                let InlinedCall { site, outer } = self.inlined_calls[call];
                (reference.holder, reference.inlined) = (Some(site), outer);
            }
        }
        let listed = (has_code || index == 0).then_some(index);
        match listed {
            Some(index) => self.cells[index] = mapped,
            None => self.cells.truncate(index),
        }
        if let Some(address) = address {
            self.visited.insert(address, listed);
        }
        Ok(listed)
    }

    fn read(
        &mut self,
        marks: &Marks,
        view: &View,
        cell: &Cell,
        mapped: &mut MappedCell,
    ) -> Result<(), TooLarge> {
        let mut marks = marks.list();
        self.marks_left = self.marks_left.checked_sub(marks.len()).ok_or(TooLarge)?;
        // The last inlined call and its start, where the copy of the body starts too.
        let mut call = None;
        while let [mark, rest @ ..] = marks {
            marks = rest;
            let extent = view.show(&mark.extent);
            match &mark.kind {
                MarkKind::Written(_) | MarkKind::InlinedCall(_)
                    if extent.start == extent.end && extent.first_ref == extent.end_ref => {}
                MarkKind::Written(label) => {
                    let site = self.sites.site(*label);
                    self.add(site, &extent, view.inlined, cell, mapped);
                    if let Some(origin) = self.origins.get(*label)
                        && let Some(instruction) = mapped.instructions.last_mut()
                    {
                        self.complete(instruction, origin);
                    }
                }
                MarkKind::InlinedCall(label) => {
                    let Some(site) = self.sites.site(*label) else { continue };
                    self.add(Some(site), &extent, view.inlined, cell, mapped);
                    self.inlined_calls.push(InlinedCall { site, outer: view.inlined });
                    let inlined = Some(self.inlined_calls.len() - 1);
                    let refs = extent.first_ref as usize..extent.end_ref as usize;
                    mapped.references[refs].fill(MappedReference { inlined, ..Default::default() });
                    call = Some((inlined, mark.extent.start));
                }
                MarkKind::FunctionStart(label) => {
                    let is_visible =
                        extent.start as i32 == mark.extent.start as i32 + view.bit_shift;
                    if is_visible && let Some(function) = self.sites.function(*label) {
                        mapped
                            .function_starts
                            .push(FunctionStart { offset: extent.start, function });
                    }
                }
                MarkKind::Copied { source, start, first_ref } => {
                    let bit_shift = view.bit_shift + mark.extent.start as i32 - *start as i32;
                    let ref_shift =
                        view.ref_shift + mark.extent.first_ref as i32 - *first_ref as i32;
                    let inlined = match call {
                        Some((inlined, start)) if start == mark.extent.start => inlined,
                        _ => view.inlined,
                    };
                    let view = View { visible: extent, bit_shift, ref_shift, inlined };
                    self.read(source, &view, cell, mapped)?;
                }
            }
        }
        Ok(())
    }

    /// Adds what only the optimiser knows of an instruction.
    fn complete(&mut self, instruction: &mut MappedInstruction, origin: CodeOrigin) {
        use InstructionRole::{Branch, Call, ConditionalThrow};
        instruction.inlined = origin.inlined.map(|call| self.list_call(call));
        // A method's entry may only call the cell that has its code, which is no frame.
        if origin.is_call && !self.sites.is_whole_function(instruction.site) {
            instruction.role = Call;
        }
        instruction.is_negated =
            origin.is_negated && matches!(instruction.role, Branch { .. } | ConditionalThrow);
        instruction.guard = origin.guard.and_then(|(label, throws_when)| {
            let guard = self.origins.get(label)?;
            let inlined = guard.inlined.map(|call| self.list_call(call));
            Some(MappedGuard { site: self.sites.site_of(guard), inlined, throws_when })
        });
    }

    /// Lists an inlined call of `origins`, and those that it is part of.
    fn list_call(&mut self, call: usize) -> usize {
        if let Some(&index) = self.listed_calls.get(&call) {
            return index;
        }
        let origin = self.origins.inlined_call(call);
        let outer = origin.inlined.map(|outer| self.list_call(outer));
        self.inlined_calls.push(InlinedCall { site: self.sites.site_of(origin), outer });
        self.listed_calls.insert(call, self.inlined_calls.len() - 1);
        self.inlined_calls.len() - 1
    }

    /// Gives the bits and references of an extent to a site, or to none.
    fn add(
        &mut self,
        site: Option<usize>,
        extent: &Extent,
        inlined: Option<usize>,
        cell: &Cell,
        mapped: &mut MappedCell,
    ) {
        let &Extent { start, end, first_ref, end_ref } = extent;
        if first_ref < end_ref {
            let reference = MappedReference { cell: None, holder: site, inlined };
            mapped.references[first_ref as usize..end_ref as usize].fill(reference);
        }
        if start == end {
            return;
        }
        // A unit that holds copied code ends where that code starts.
        if let [.., last] = mapped.instructions.as_mut_slice()
            && last.end > start
        {
            last.end = start;
            if last.start == start {
                mapped.instructions.pop();
            }
        }
        let Some(site) = site else { return };
        let role = match control_transfer(cell.bits().get(start as usize, PREFIX_BITS) as u32) {
            None => InstructionRole::Plain,
            // An inline function may wrap its own body in a continuation, and run that.
            Some(ControlTransfer::Call) if self.sites.is_whole_function(site) => {
                InstructionRole::Plain
            }
            Some(ControlTransfer::Call) => InstructionRole::Call,
            Some(ControlTransfer::Branch(condition_depth)) => {
                InstructionRole::Branch { condition_depth }
            }
            Some(ControlTransfer::Throw) => InstructionRole::Throw,
            Some(ControlTransfer::ConditionalThrow) => InstructionRole::ConditionalThrow,
        };
        mapped.instructions.push(MappedInstruction {
            start,
            end,
            site,
            inlined,
            role,
            is_negated: false,
            guard: None,
        });
    }
}
