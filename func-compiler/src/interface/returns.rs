//! What a method's `return` statements say about its results: their names, and which can be null.

use super::{Type, body, comments::Place};
use crate::{
    check::{Body, Builtin, ExprId, ExprKind, FunctionId, FunctionKind, Program, Statement},
    collections::Map,
    source::SourceMap,
};

/// Where the name of one of several results may come from.
#[derive(Clone, Debug, Default)]
pub(super) struct Naming {
    pub(super) variable: Option<String>,
    pub(super) expression_end: Option<Place>,
}

pub(super) struct Returns<'a> {
    program: &'a Program,
    sources: &'a SourceMap,
    /// The names in functions whose results a method hands on, as in `return load_data();`.
    callees: Map<FunctionId, Vec<Naming>>,
}

impl<'a> Returns<'a> {
    pub(super) fn new(program: &'a Program, sources: &'a SourceMap) -> Self {
        Self { program, sources, callees: Map::default() }
    }

    /// Marks the nullable parts of `result`. If it is a tensor, gives a naming for each part.
    pub(super) fn describe(&mut self, method: &Body, result: &mut Type) -> Vec<Naming> {
        let values = self.returned(method);
        values.iter().for_each(|&value| self.mark_nulls(value, result));
        let Type::Tensor(parts) = result else { return Vec::new() };
        let mut namings = self.namings(method, &values, parts.len());
        for &value in values.iter().rev() {
            let ExprKind::Call(call) = self.program.exprs[value].kind else { continue };
            let Some(callee) = body(&self.program.functions[call.function]) else { continue };
            if !self.callees.contains_key(&call.function) {
                let theirs = self.namings(callee, &self.returned(callee), parts.len());
                self.callees.insert(call.function, theirs);
            }
            for (naming, theirs) in namings.iter_mut().zip(&self.callees[&call.function]) {
                naming.variable = naming.variable.take().or_else(|| theirs.variable.clone());
                naming.expression_end =
                    naming.expression_end.take().or(theirs.expression_end.clone());
            }
        }
        namings
    }

    /// The last `return` comes first, since earlier ones tend to be the special cases.
    fn namings(&self, body: &Body, values: &[ExprId], count: usize) -> Vec<Naming> {
        let program = self.program;
        let mut namings = vec![Naming::default(); count];
        for &value in values.iter().rev() {
            let ExprKind::Tensor(parts) = program.exprs[value].kind else { continue };
            for (naming, &part) in namings.iter_mut().zip(parts.of(&program.lists)) {
                let part = &program.exprs[part];
                naming.expression_end.get_or_insert_with(|| Place::end(part.span, self.sources));
                let name = match part.kind {
                    _ if naming.variable.is_some() => continue,
                    ExprKind::Local(local) => body.locals[local].name,
                    ExprKind::Global(global) => Some(program.globals[global].name),
                    _ => None,
                };
                naming.variable = name.map(|name| program.names.text(name).to_owned());
            }
        }
        namings
    }

    /// The returned expressions, in source order.
    fn returned(&self, body: &Body) -> Vec<ExprId> {
        let mut values = Vec::new();
        self.collect(&body.statements, &mut values);
        values
    }

    fn collect(&self, statements: &[Statement], values: &mut Vec<ExprId>) {
        for statement in statements {
            match statement {
                Statement::Expr(_) => {}
                Statement::Return { value, .. } => values.extend(self.alternatives(value.expr)),
                Statement::If { arms, otherwise } => {
                    arms.iter().for_each(|arm| self.collect(&arm.body, values));
                    self.collect(otherwise, values);
                }
                Statement::Repeat { body, .. }
                | Statement::While { body, .. }
                | Statement::Until { body, .. } => self.collect(body, values),
                Statement::Try { attempt, handler, .. } => {
                    self.collect(attempt, values);
                    self.collect(handler, values);
                }
            }
        }
    }

    /// The arms of any `? :`, else the expression itself.
    fn alternatives(&self, value: ExprId) -> impl Iterator<Item = ExprId> {
        let mut pending = vec![value];
        std::iter::from_fn(move || {
            loop {
                let value = pending.pop()?;
                match self.program.exprs[value].kind {
                    ExprKind::Conditional { then, otherwise, .. } => {
                        pending.extend([otherwise, then]);
                    }
                    _ => return Some(value),
                }
            }
        })
    }

    fn mark_nulls(&self, value: ExprId, ty: &mut Type) {
        match (self.program.exprs[value].kind, &mut *ty) {
            (_, Type::Nullable(inner)) if !self.is_null(value) => self.mark_nulls(value, inner),
            (ExprKind::Tensor(values), Type::Tensor(parts))
            | (ExprKind::Tuple(values), Type::Bracket(parts))
                if values.len() == parts.len() =>
            {
                for (&value, part) in values.of(&self.program.lists).iter().zip(parts) {
                    self.alternatives(value).for_each(|value| self.mark_nulls(value, part));
                }
            }
            (_, Type::Nullable(_) | Type::Tensor(_)) => {}
            _ if self.is_null(value) => *ty = Type::Nullable(Box::new(ty.clone())),
            _ => {}
        }
    }

    /// Whether this is `nil`, or a call of `null` under any name.
    fn is_null(&self, value: ExprId) -> bool {
        let ExprKind::Call(call) = self.program.exprs[value].kind else { return false };
        match &self.program.functions[call.function].kind {
            FunctionKind::Builtin(builtin) => *builtin == Builtin::Null,
            FunctionKind::Asm(asm) => matches!(
                asm.lines[..],
                [line] if matches!(self.program.texts.text(line).trim(), "PUSHNULL" | "NULL")
            ),
            FunctionKind::Ordinary(_) => false,
        }
    }
}
