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

impl OriginLog {
    pub(super) fn new(inlined: &[Provenance]) -> Self {
        let origins = Origins::new(inlined.iter().map(|&call| origin(call, false)).collect());
        Self { origins, has_started: vec![false; inlined.len()] }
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
