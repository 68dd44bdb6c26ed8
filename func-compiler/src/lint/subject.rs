//! The program as the lints see it, with the lookups that several of them need.

use crate::{
    asm::{Readings, decode::MicroStep, words},
    check::{
        Body, Builtin, Call, Comparison, Expr, ExprId, ExprKind, FunctionId, FunctionKind, Program,
        Statement, ThrowWhen,
    },
    diagnostic::wording,
    ir::Routine,
    layout::Places,
    number::Number,
    source::{SourceMap, Span},
    syntax::Name,
    tvm::Mnemonic,
};
use std::cell::OnceCell;

/// The expressions that some lint looks at, sorted into kinds by one pass over all of them.
#[derive(Default)]
pub(super) struct Sites {
    /// `a ^ b`
    pub(super) xors: Vec<ExprId>,
    /// `a == b` and `a != b`
    pub(super) equalities: Vec<ExprId>,
    /// `throw_if`, `throw_unless` and their forms with an argument.
    pub(super) checks: Vec<ExprId>,
    /// `c ? a : b`
    pub(super) choices: Vec<ExprId>,
    /// Calls whose arguments are not evaluated as written.
    pub(super) reordered: Vec<ExprId>,
    /// Calls of ordinary functions.
    pub(super) calls: Vec<ExprId>,
    /// Assignments to several variables.
    pub(super) patterns: Vec<ExprId>,
    pub(super) slices: Vec<ExprId>,
}

pub(super) struct Subject<'a> {
    pub(super) program: &'a Program,
    pub(super) asm: &'a Readings<'a>,
    pub(super) sources: &'a SourceMap,
    /// By function id.
    pub(super) routines: &'a [Option<Routine>],
    pub(super) places: Places<'a>,
    pub(super) sites: Sites,
    /// The functions with bodies, by where they start.
    pub(super) bodies: Vec<(u32, FunctionId, &'a Body)>,
    /// By function id, whether any code calls it or takes it as a value.
    pub(super) is_mentioned: Vec<bool>,
    /// Every list of statements, nested ones included.
    pub(super) blocks: Vec<&'a [Statement]>,
    has_hidden_code: OnceCell<bool>,
}

impl<'a> Subject<'a> {
    pub(super) fn new(
        program: &'a Program,
        asm: &'a Readings<'a>,
        sources: &'a SourceMap,
        routines: &'a [Option<Routine>],
    ) -> Self {
        let mut sites = Sites::default();
        let mut is_mentioned = vec![false; program.functions.len()];
        for (index, expr) in program.exprs.iter().enumerate() {
            let id = ExprId(index as u32);
            match &expr.kind {
                ExprKind::Call(call) => {
                    is_mentioned[call.function.0 as usize] = true;
                    if call.order.len() > 1 {
                        sites.reordered.push(id);
                    }
                    match program.functions[call.function].kind {
                        FunctionKind::Builtin(Builtin::Xor) => sites.xors.push(id),
                        FunctionKind::Builtin(Builtin::Compare(
                            Comparison::Equal | Comparison::NotEqual,
                        )) => {
                            sites.equalities.push(id);
                        }
                        FunctionKind::Builtin(Builtin::Throw {
                            when: ThrowWhen::If | ThrowWhen::Unless,
                            ..
                        }) => {
                            sites.checks.push(id);
                        }
                        FunctionKind::Ordinary(_) => sites.calls.push(id),
                        _ => {}
                    }
                }
                ExprKind::Function(function) => is_mentioned[function.0 as usize] = true,
                ExprKind::Conditional { .. } => sites.choices.push(id),
                ExprKind::Slice(_) => sites.slices.push(id),
                ExprKind::Assign { target, .. }
                    if matches!(program.exprs[*target].kind, ExprKind::Tensor(_)) =>
                {
                    sites.patterns.push(id);
                }
                _ => {}
            }
        }
        let defined = |&id: &FunctionId| {
            let function = &program.functions[id];
            let FunctionKind::Ordinary(Some(body)) = &function.kind else { return None };
            Some((function.header?.whole.start, id, &**body))
        };
        let mut bodies: Vec<_> = program.listed.iter().filter_map(defined).collect();
        bodies.sort_by_key(|&(start, ..)| start);
        let blocks = with_nested(bodies.iter().map(|(.., body)| &body.statements[..]).collect());
        Self {
            program,
            asm,
            sources,
            routines,
            places: Places::new(program),
            sites,
            bodies,
            is_mentioned,
            blocks,
            has_hidden_code: OnceCell::new(),
        }
    }

    #[inline(always)]
    pub(super) fn expr(&self, id: ExprId) -> &'a Expr {
        &self.program.exprs[id]
    }

    /// The call and its arguments, if the expression is a direct call.
    #[inline(always)]
    pub(super) fn call(&self, id: ExprId) -> Option<(&'a Call, &'a [ExprId])> {
        match &self.expr(id).kind {
            ExprKind::Call(call) => Some((call, call.arguments.of(&self.program.lists))),
            _ => None,
        }
    }

    /// The built-in and its operands, if the expression calls one.
    #[inline(always)]
    pub(super) fn builtin(&self, id: ExprId) -> Option<(Builtin, &'a [ExprId])> {
        let (call, arguments) = self.call(id)?;
        match self.program.functions[call.function].kind {
            FunctionKind::Builtin(builtin) => Some((builtin, arguments)),
            _ => None,
        }
    }

    pub(super) fn small(&self, id: ExprId) -> Option<i32> {
        match self.expr(id).kind {
            ExprKind::Int(Number::Small(small)) => Some(small),
            _ => None,
        }
    }

    /// Whether the expression is a constant, also in the style `int op() asm "1 PUSHINT";`.
    pub(super) fn is_constant(&self, id: ExprId) -> bool {
        match (
            self.expr(id).kind,
            self.call(id).map(|(call, _)| &self.program.functions[call.function].kind),
        ) {
            (ExprKind::Int(_), _)
            | (_, Some(FunctionKind::Builtin(Builtin::True | Builtin::False))) => true,
            (_, Some(FunctionKind::Asm(body))) => {
                words::pushed_integer(body, &self.program.texts).is_some()
            }
            _ => false,
        }
    }

    /// The steps of an `asm` function that is understood.
    pub(super) fn steps(&self, id: FunctionId) -> Option<&'a [MicroStep]> {
        self.asm.of(id).steps.as_deref()
    }

    /// The instructions of a function's `asm` body. Any other function has none.
    pub(super) fn instructions(&self, id: FunctionId) -> &'a [Mnemonic] {
        &self.asm.of(id).instructions
    }

    /// The functions that some code calls or takes as a value.
    pub(super) fn mentioned(&self) -> impl Iterator<Item = FunctionId> {
        let indices = (0..self.is_mentioned.len()).filter(|&index| self.is_mentioned[index]);
        indices.map(|index| FunctionId(index as u32))
    }

    /// Whether `asm` code that is in use may assign globals, or call the program's functions.
    pub(super) fn has_hidden_code(&self) -> bool {
        let hides = |id: FunctionId| match &self.program.functions[id].kind {
            FunctionKind::Asm(body) => {
                words::of_body(body, &self.program.texts).any(words::may_assign_global)
            }
            _ => false,
        };
        *self.has_hidden_code.get_or_init(|| self.mentioned().any(hides))
    }

    /// The function in whose text a place lies.
    pub(super) fn function_at(&self, span: Span) -> Option<(FunctionId, &'a Body)> {
        let index =
            self.bodies.partition_point(|&(start, ..)| start <= span.start).checked_sub(1)?;
        Some((self.bodies[index].1, self.bodies[index].2))
    }

    /// The name, if the expression is a variable of `body` or a global.
    pub(super) fn variable(&self, id: ExprId, body: &Body) -> Option<Name> {
        match self.expr(id).kind {
            ExprKind::Local(local) => body.locals.get(local.0 as usize)?.name,
            ExprKind::Global(global) => Some(self.program.globals[global].name),
            _ => None,
        }
    }

    /// Adds the direct parts of an expression to `parts`, the last first.
    pub(super) fn push_parts(&self, id: ExprId, parts: &mut Vec<ExprId>) {
        match self.expr(id).kind {
            ExprKind::Tensor(run)
            | ExprKind::Tuple(run)
            | ExprKind::Call(Call { arguments: run, .. }) => {
                parts.extend(run.of(&self.program.lists).iter().rev());
            }
            ExprKind::Modify(call) => parts.push(call),
            ExprKind::IndirectCall { callee, argument } => parts.extend([callee, argument]),
            ExprKind::Conditional { condition, then, otherwise } => {
                parts.extend([otherwise, then, condition])
            }
            ExprKind::Assign { target, value } => parts.extend([target, value]),
            _ => {}
        }
    }

    /// A name, fit for a message.
    pub(super) fn shown(&self, name: Name) -> String {
        wording::shown(self.program.names.text(name))
    }

    pub(super) fn text(&self, id: ExprId) -> &'a str {
        self.sources.text(self.expr(id).span)
    }
}

/// The blocks, followed by all that are nested in them.
pub(super) fn with_nested(mut blocks: Vec<&[Statement]>) -> Vec<&[Statement]> {
    let mut next = 0;
    while let Some(&block) = blocks.get(next) {
        next += 1;
        for statement in block {
            match statement {
                Statement::Expr(_) | Statement::Return { .. } => {}
                Statement::If { arms, otherwise } => {
                    blocks.extend(arms.iter().map(|arm| &arm.body[..]));
                    blocks.extend((!otherwise.is_empty()).then_some(&otherwise[..]));
                }
                Statement::Repeat { body, .. }
                | Statement::While { body, .. }
                | Statement::Until { body, .. } => {
                    blocks.push(body);
                }
                Statement::Try { attempt, handler, .. } => {
                    blocks.extend([&attempt[..], &handler[..]])
                }
            }
        }
    }
    blocks
}

/// Offers to exchange two stretches of text, of which `first` comes first.
pub(super) fn exchanged(first: Span, second: Span, sources: &SourceMap) -> (Span, String) {
    let between = sources.text(Span { start: first.end, end: second.start });
    (first.to(second), [sources.text(second), between, sources.text(first)].concat())
}
