//! The program to optimise, by the indices of its procedures.

use super::{Edition, OptimizerInput, edition::Feature};
use crate::{
    cell::{Cell, Slice, dict::Dict},
    check::{FunctionId, FunctionKind, Inlining, Program},
    entry,
    ir::{OpKind, Routine},
    release::{Behaviour, Release},
    source::{Loader, Span},
    stack::Listing,
    writer::{
        Workspace,
        methods::{self, ID_BITS, key_bits, key_of},
    },
};

pub(super) struct Procedures<'a> {
    pub(super) program: &'a Program,
    pub(super) listing: &'a Listing,
    pub(super) release: Release,
    pub(super) edition: Edition,
    pub(super) loader: &'a dyn Loader,
    pub(super) routines: Vec<&'a Routine>,
    /// The ids that the default build gives them.
    pub(super) ids: Vec<i32>,
    /// The code that the default build's dictionary has for each. Inlined and unused ones have none.
    pub(super) entries: Vec<Option<Slice>>,
    inline_bodies: &'a [Option<Slice>],
    /// By function id, the index of its procedure.
    by_function: Vec<Option<usize>>,
}

impl<'a> Procedures<'a> {
    /// Fails if the default build is not a dictionary of these procedures.
    pub(super) fn new(request: &OptimizerInput<'a>) -> Option<Self> {
        let OptimizerInput { program, listing, release, edition, loader, default_code, .. } =
            *request;
        let routines = program.listed.iter().map(|id| request.routines[id.0 as usize].as_ref());
        let ids = default_code.ids.iter().map(|&id| i32::try_from(id?).ok());
        let (routines, ids) = (routines.collect::<Option<_>>()?, ids.collect::<Option<Vec<_>>>()?);
        let methods = Dict::new(default_code.root.refs().first().cloned(), ID_BITS);
        let entries = ids.iter().map(|&id| methods.get(&key_bits(key_of(id))).ok());
        let entries = entries.collect::<Option<_>>()?;
        let mut by_function = vec![None; program.functions.len()];
        for (index, id) in program.listed.iter().enumerate() {
            by_function[id.0 as usize] = Some(index);
        }
        Some(Self {
            program,
            listing,
            release,
            edition,
            loader,
            routines,
            ids,
            entries,
            inline_bodies: &default_code.inline_bodies,
            by_function,
        })
    }

    /// Whether code is the usual dispatcher, with a dictionary of these procedures and nothing else.
    pub(super) fn are_all_of(&self, root: &Cell) -> bool {
        let entries = self.ids.iter().zip(&self.entries);
        let mut entries =
            Vec::from_iter(entries.filter_map(|(&id, code)| Some((key_of(id), code.clone()?))));
        entries.sort_by_key(|entry| entry.0);
        let are_distinct = entries.windows(2).all(|pair| pair[0].0 != pair[1].0);
        let entries = Vec::from_iter(entries.into_iter().map(|(key, code)| (key_bits(key), code)));
        let rebuilt = || {
            let methods = methods::dictionary(&entries).ok()?;
            methods::dispatcher(&mut Workspace::new(self.release), methods).ok()?.into_cell().ok()
        };
        are_distinct && rebuilt().is_some_and(|it| it.hash() == root.hash())
    }

    /// The procedure that the default build's dictionary has for an id.
    pub(super) fn with_id(&self, id: i32) -> Option<usize> {
        (0..self.ids.len()).find(|&it| self.ids[it] == id && self.entries[it].is_some())
    }

    /// The number of values that it takes.
    pub(super) fn parameters(&self, procedure: usize) -> usize {
        let mut ops = self.routines[procedure].body.ops.iter();
        ops.find(|op| matches!(op.kind, OpKind::Params)).map_or(0, |op| op.outputs.len())
    }

    /// Built-ins and `asm` functions have none.
    pub(super) fn procedure_of(&self, function: FunctionId) -> Option<usize> {
        self.by_function[function.0 as usize]
    }

    /// Whether it is an entry point or has a `method_id`.
    pub(super) fn is_public(&self, procedure: usize) -> bool {
        let has_own_id = self.listing.procedures[procedure].method_id.is_some();
        self.entries[procedure].is_some() && (has_own_id || self.ids[procedure] <= 0)
    }

    /// Whether the network starts transactions with its id.
    pub(super) fn is_entry_point(&self, procedure: usize) -> bool {
        entry::ID_OF_NAME.iter().any(|&(_, id)| id == self.ids[procedure])
    }

    pub(super) fn name_span(&self, procedure: usize) -> Span {
        self.listing.procedures[procedure].declared.span
    }

    /// Whether it takes the internal or the external messages.
    pub(super) fn is_receiver(&self, procedure: usize) -> bool {
        matches!(self.ids[procedure], 0 | -1)
    }

    /// Whether its name says that it is meant for transactions alone. `main` often serves as a method.
    pub(super) fn ends_transactions(&self, procedure: usize) -> bool {
        matches!(
            self.listing.procedures[procedure].declared.name.as_str(),
            entry::RECV_INTERNAL | entry::RECV_EXTERNAL
        )
    }

    /// Whether it is declared `inline` or `inline_ref`.
    pub(super) fn is_inline(&self, procedure: usize) -> bool {
        self.listing.procedures[procedure].inlining != Inlining::None
    }

    /// An exception clears the stack, so each call of such a procedure gives it a stack of its own.
    pub(super) fn has_try(&self, procedure: usize) -> bool {
        let kind = &self.program.functions[self.program.listed[procedure]].kind;
        matches!(kind, FunctionKind::Ordinary(Some(body)) if body.contains_try)
    }

    /// Whether the default build has a copy of its code at each call. It does not copy a long one.
    pub(super) fn is_copied(&self, procedure: usize) -> bool {
        self.inline_bodies
            .get(procedure)
            .and_then(Option::as_ref)
            .is_some_and(|it| it.bit_len() > 0)
    }

    /// A cell with the default code of a procedure.
    pub(super) fn default_cell(&self, procedure: usize) -> Option<Cell> {
        let inline = self.inline_bodies.get(procedure).and_then(Option::as_ref);
        match inline.or(self.entries[procedure].as_ref())? {
            code if code.bit_len() == 0 && code.ref_len() == 1 => code.refs().first().cloned(),
            code => code.to_cell().ok(),
        }
    }

    /// Whether a handler gets `c1` as the code that threw has left it, which only a proof can show to
    /// be harmless; or whether an exception even clears the caller's stack.
    pub(super) fn has_old_try(&self) -> bool {
        self.release.has(Behaviour::PlainCalls)
            || (self.release.has(Behaviour::TrySavesThreeRegisters)
                && !self.edition.has(Feature::Proof))
    }
}
