//! From the labels of marks, which name lines of the listing, to sites and functions.
//!
//! Each is made when it is first asked for, so the map lists only what is in the final code.

use super::{
    calls::{CallIndex, IndexedCall},
    lines::LineIndex,
    model::{CodeSite, MappedFunction},
    origins::{CodeOrigin, Origins},
};
use crate::{
    cell::MarkLabel,
    check::TextId,
    collections::Map,
    fift::Line,
    source::{SourceMap, Span},
    stack::Listing,
};

pub(super) struct SiteTable<'a> {
    listing: &'a Listing,
    sources: &'a SourceMap,
    calls: &'a CallIndex,
    origins: &'a Origins,
    /// The sites of `origins`, by their procedures and spans.
    origin_sites: Map<(usize, Span, bool), usize>,
    lines: LineIndex<'a>,
    /// By the index of a procedure in the listing.
    seen: Vec<Option<SeenProcedure>>,
    sites: Vec<CodeSite>,
    functions: Vec<MappedFunction>,
}

struct SeenProcedure {
    function: usize,
    /// For each item, and last for the procedure as a whole, one more than its site's index, or 0.
    sites: Vec<u32>,
}

impl<'a> SiteTable<'a> {
    pub(super) fn new(
        listing: &'a Listing,
        sources: &'a SourceMap,
        calls: &'a CallIndex,
        origins: &'a Origins,
    ) -> Self {
        let (lines, seen) = (LineIndex::new(sources), listing.procedures.iter().map(|_| None));
        let (seen, sites, functions) = (seen.collect(), Vec::new(), Vec::new());
        Self {
            listing,
            sources,
            calls,
            origins,
            origin_sites: Map::default(),
            lines,
            seen,
            sites,
            functions,
        }
    }

    pub(super) fn finish(self) -> (Vec<CodeSite>, Vec<MappedFunction>) {
        (self.sites, self.functions)
    }

    /// The function that a label lies in. The dispatcher lies in none.
    pub(super) fn function(&mut self, label: MarkLabel) -> Option<usize> {
        let procedure = self.origins.get(label).map(|origin| origin.procedure);
        Some(self.procedure(procedure.or_else(|| Line::from_label(label).procedure())?).function)
    }

    /// Whether a site's code serves its function as a whole, and no part of its body.
    pub(super) fn is_whole_function(&self, site: usize) -> bool {
        let site = &self.sites[site];
        site.place.span == self.functions[site.function].place.span
    }

    pub(super) fn site_of(&mut self, origin: CodeOrigin) -> usize {
        let next = self.sites.len();
        let site = *self
            .origin_sites
            .entry((origin.procedure, origin.span, origin.asm.is_some()))
            .or_insert(next);
        if site == next {
            let function = self.procedure(origin.procedure).function;
            self.add_site(origin.span, function, origin.asm);
        }
        site
    }

    pub(super) fn site(&mut self, label: MarkLabel) -> Option<usize> {
        if let Some(origin) = self.origins.get(label) {
            return Some(self.site_of(origin));
        }
        let (listing, line) = (self.listing, Line::from_label(label));
        let (procedure, index, span) = match line {
            Line::Item { procedure, index } => (
                procedure,
                index,
                listing.procedures.as_slice()[procedure].items.as_slice()[index].span,
            ),
            _ => {
                let whole = &listing.procedures[line.procedure()?];
                (line.procedure()?, whole.items.len(), whole.declared.span)
            }
        };
        let seen = self.procedure(procedure);
        let (function, known) = (seen.function, seen.sites.as_slice()[index]);
        if known > 0 {
            return Some(known as usize - 1);
        }
        // The moves that gather a call's arguments have the call's span, and can share one site.
        let asm = line.asm(listing);
        if !matches!((asm, self.sites.as_slice()), (None, [.., CodeSite { asm: None, place, .. }])
            if place.span.start == span.start && place.span.end == span.end)
        {
            self.add_site(span, function, asm);
        }
        let count = self.sites.len();
        self.procedure(procedure).sites.as_mut_slice()[index] = count as u32;
        Some(count - 1)
    }

    fn add_site(&mut self, span: Span, function: usize, asm: Option<TextId>) {
        let (focus, exit_code_name) = match self.calls.find(span) {
            Some(IndexedCall { focus, exit_code_name: Some(name), .. }) => {
                (*focus, Some(self.sources.text(*name).to_owned()))
            }
            Some(call) => (call.focus, None),
            None => (span.start, None),
        };
        let place = self.lines.place(span, focus);
        let asm = asm.map(|text| {
            let span = self.listing.texts.span(text);
            self.lines.place(span, span.start)
        });
        self.sites.push(CodeSite { place, function, asm, exit_code_name });
    }

    #[inline(always)]
    fn procedure(&mut self, index: usize) -> &mut SeenProcedure {
        match &mut self.seen.as_mut_slice()[index] {
            Some(seen) => seen,
            none => {
                let procedure = &self.listing.procedures[index];
                let (name, span) = (procedure.declared.name.clone(), procedure.declared.span);
                self.functions
                    .push(MappedFunction { name, place: self.lines.place(span, span.start) });
                let (function, sites) =
                    (self.functions.len() - 1, vec![0; procedure.items.len() + 1]);
                none.insert(SeenProcedure { function, sites })
            }
        }
    }
}
