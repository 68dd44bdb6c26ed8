//! Lowers assignments and `~` calls.

use super::{Lowering, NOTHING, variables::Var};
use crate::{
    arena::Run,
    check::{Expr, ExprId, ExprKind, GlobalId, Shape},
    collections::Set,
    diagnostic::Fallible,
    ir::{Fault, OpKind},
    release::Behaviour,
    source::Span,
};

/// The globals among the targets, each with the temporary that receives its value.
type GlobalTargets = Vec<(GlobalId, Var, Span)>;

impl Lowering<'_> {
    /// The value of an assignment is that of its right side: the very same variables.
    pub(super) fn assignment(&mut self, id: ExprId, target: ExprId, value: ExprId) -> Fallible<()> {
        let program = self.program;
        let (span, base) = (program.exprs[id].span, self.values.len());
        let is_used = self.discarded != Some(id);
        let (left, right) = (&program.exprs[target], &program.exprs[value]);
        let mut targets = std::slice::from_ref(&target);
        match (left.kind, right.kind) {
            (ExprKind::Global(global), _) if self.release.has(Behaviour::DirectGlobalWrite) => {
                self.expr(value)?;
                let inputs = self.copy_operands(base);
                self.emit(OpKind::WriteGlobal(global), inputs, NOTHING, span);
                return Ok(());
            }
            (ExprKind::Tuple(parts), kind) => {
                targets = parts.of(&program.lists);
                match kind {
                    ExprKind::Tuple(elements) => self.list(elements)?,
                    _ => self.unpack(value, left)?,
                }
                if is_used {
                    self.warn(Fault::TupleAssignmentValue, span);
                }
            }
            _ => self.expr(value)?,
        }
        let (sources, top) = (self.copy_operands(base), self.values.len());
        let mut globals = GlobalTargets::new();
        targets.iter().try_for_each(|&target| self.collect_targets(target, span, &mut globals))?;
        if is_used && self.overwrites_own_value(base, top) {
            self.warn(Fault::AssignmentValueOverwritten, span);
        }
        self.store(sources, top, &globals, span);
        Ok(())
    }

    fn unpack(&mut self, tuple: ExprId, pattern: &Expr) -> Fallible<()> {
        let base = self.values.len();
        self.expr(tuple)?;
        let inputs = self.take_operands(base);
        let ty = match self.program.types.shape(pattern.ty) {
            Shape::Bracket(content) => content,
            _ => pattern.ty,
        };
        let content = self.temporary(&Expr { ty, ..*pattern });
        self.compute_into(content, OpKind::Untuple, inputs, pattern.span);
        Ok(())
    }

    /// Whether a source, just below `top`, was given another source's value.
    fn overwrites_own_value(&self, base: usize, top: usize) -> bool {
        let (sources, targets) = (&self.values[base..top], &self.values[top..]);
        let first_change = self.clock - targets.len() as u32;
        sources.len() > 1
            && sources.iter().enumerate().any(|(index, &source)| {
                self.variables.all[source].modified.0 > first_change
                    && targets.get(index) != Some(&source)
            })
    }

    /// `x~f(..)`
    pub(super) fn modify(&mut self, call: ExprId, expr: &Expr) -> Fallible<()> {
        let (result, base) = (self.temporary(expr), self.values.len());
        self.expr(call)?;
        let sources = self.take_operands(base);
        let mut globals = GlobalTargets::new();
        if let ExprKind::Call(call) = self.program.exprs[call].kind {
            let receiver = self.program.lists[call.arguments.start as usize];
            self.collect_targets(receiver, expr.span, &mut globals)?;
        }
        self.values.push(result);
        self.store(sources, base, &globals, expr.span);
        self.values.push(result);
        Ok(())
    }

    /// Puts the variables that `target` assigns on the value stack, and marks them as modified.
    fn collect_targets(
        &mut self,
        target: ExprId,
        at: Span,
        globals: &mut GlobalTargets,
    ) -> Fallible<()> {
        let program = self.program;
        let target = &program.exprs[target];
        let var = match target.kind {
            ExprKind::Local(local) => self.variables.local(local),
            ExprKind::Leaked(number) => self.leaked(number, target.span)?,
            ExprKind::Global(global) => {
                let temporary = self.temporary(target);
                globals.push((global, temporary, target.span));
                temporary
            }
            ExprKind::Tensor(parts) => {
                return parts
                    .of(&program.lists)
                    .iter()
                    .try_for_each(|&part| self.collect_targets(part, at, globals));
            }
            // Checking has rejected every other target.
            _ => return Ok(()),
        };
        self.clock += 1;
        self.variables.all[var].modified = (self.clock, at);
        self.values.push(var);
        Ok(())
    }

    /// Assigns `sources` to the variables from `base` up, and removes those from the value stack.
    fn store(&mut self, mut sources: Run, base: usize, globals: &GlobalTargets, span: Span) {
        let repeats = self.has_repeats(base);
        let mut targets = self.take_operands(base);
        if repeats && sources.len() == targets.len() {
            (sources, targets) = self.keep_last_pairs(sources, targets);
        }
        self.emit(OpKind::Let, sources, targets, span);
        for &(global, temporary, span) in globals {
            let inputs = self.operands_of(temporary);
            self.emit(OpKind::WriteGlobal(global), inputs, NOTHING, span);
        }
    }

    /// Targets are marked at successive times, so one that comes again breaks the ascent.
    fn has_repeats(&self, base: usize) -> bool {
        let times = self.values[base..].iter().map(|&var| self.variables.all[var].modified.0);
        self.values.len() - base > 1 && !times.filter(|&time| time != 0).is_sorted_by(|a, b| a < b)
    }

    /// Of several assignments to one slot, only the last counts.
    fn keep_last_pairs(&mut self, sources: Run, targets: Run) -> (Run, Run) {
        let operands = &mut self.code.operands;
        let mut seen = Set::default();
        let pairs = sources
            .range()
            .zip(targets.range())
            .rev()
            .map(|(source, target)| (operands[source], operands[target]));
        let (mut sources, mut targets): (Vec<_>, Vec<_>) =
            pairs.filter(|(_, target)| seen.insert(target.slot)).unzip();
        sources.reverse();
        targets.reverse();
        (Run::store(operands, &sources), Run::store(operands, &targets))
    }
}
