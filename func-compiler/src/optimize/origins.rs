//! Notes where each instruction comes from, for the source map.

use super::{
    code::{CheckSource, Fragment, FragmentKind, Instr},
    graph::Provenance,
};
use crate::{
    cell::Builder,
    code_map::{CodeOrigin, Origins},
    writer::Workspace,
};

pub(super) struct OriginLog {
    pub(super) origins: Origins,
    /// For each inlined call, whether the first instruction of its function has been found.
    has_started: Vec<bool>,
}

fn origin(source: Provenance, is_call: bool) -> CodeOrigin {
    let Provenance { procedure, span, asm, inlined, is_negated } = source;
    CodeOrigin {
        procedure: procedure as usize,
        span,
        asm,
        inlined: inlined.map(|it| it as usize),
        is_call,
        is_negated,
        guard: None,
    }
}

/// Makes a source name its inlined call in a list where so many others come first.
fn shift(source: &mut Provenance, before: usize) {
    source.inlined = source.inlined.map(|it| it + before as u32);
}

fn shift_all(code: &mut [Fragment], before: usize) {
    for fragment in code {
        shift(&mut fragment.source, before);
        if let Some(CheckSource { test, merged_throw }) = &mut fragment.check {
            shift(test, before);
            merged_throw.iter_mut().for_each(|it| shift(&mut it.source, before));
        }
        if let FragmentKind::Nested(_, arms) = &mut fragment.kind {
            arms.iter_mut().for_each(|arm| shift_all(arm, before));
        }
    }
}

impl OriginLog {
    /// Takes the inlined calls and the code of each piece, and numbers the calls of all together.
    pub(super) fn new<'a>(
        pieces: impl Iterator<Item = (&'a [Provenance], &'a mut [Fragment])>,
    ) -> Self {
        let mut calls = Vec::new();
        for (inlined, code) in pieces {
            let before = calls.len();
            shift_all(code, before);
            for mut call in inlined.iter().copied() {
                shift(&mut call, before);
                calls.push(origin(call, false));
            }
        }
        Self { has_started: vec![false; calls.len()], origins: Origins::new(calls) }
    }

    /// Finds where a procedure's code, and each function that is inlined in it, starts.
    pub(super) fn find_starts(&mut self, procedure: Option<usize>, code: &mut [Fragment]) {
        for (index, fragment) in code.iter_mut().enumerate() {
            let mut inner = origin(fragment.source, false);
            while let Some(call) = inner.inlined.filter(|&call| !self.has_started[call]) {
                self.has_started[call] = true;
                fragment.starts.push(inner.procedure);
                inner = self.origins.inlined_call(call);
            }
            fragment.starts.extend(procedure.filter(|_| index == 0));
            if let FragmentKind::Nested(_, arms) = &mut fragment.kind {
                arms.iter_mut().for_each(|arm| self.find_starts(None, arm));
            }
        }
    }

    /// Has the next code marked as that of this fragment.
    pub(super) fn note(
        &mut self,
        fragment: &Fragment,
        workspace: &mut Workspace,
        code: &mut Builder,
    ) {
        if fragment.source == Provenance::default() {
            return workspace.set_label(Origins::DISPATCHER);
        }
        let is_call =
            matches!(fragment.kind, FragmentKind::Plain(Instr::Call(..) | Instr::CallById(..)));
        let own = origin(fragment.source, is_call);
        for &procedure in fragment.starts.iter().rev() {
            workspace.set_label(self.origins.label(CodeOrigin { procedure, ..own }));
            workspace.writer(code).mark_function_start();
        }
        workspace.set_label(self.origins.label(own));
    }

    /// Has the next code marked as a conditional throw. One that was made from an `if` has the place
    /// of the throw, which is what a backtrace shows.
    pub(super) fn note_check(&mut self, check: CheckSource, workspace: &mut Workspace) {
        let test = origin(check.test, false);
        let own = check.merged_throw.map_or(test, |throw| CodeOrigin {
            is_negated: test.is_negated,
            guard: Some((self.origins.label(test), throw.when)),
            ..origin(throw.source, false)
        });
        workspace.set_label(self.origins.label(own));
    }
}
