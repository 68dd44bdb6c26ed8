//! `lost_assignment`: a declaration in a block, where an assignment to the outer variable was meant.
//!
//! ```func
//! int fee = 10;
//! if (urgent) { int fee = 20; }
//! return fee;
//! ```
//!
//! Shadowing is common and mostly meant. It is reported only if the inner variable is never read,
//! and the next thing that happens to the outer one, on every path from there, is a read.

use super::{subject::Subject, unreachable_code::always_exits};
use crate::{
    check::{Body, ExprId, ExprKind, FunctionId, LocalId, Statement},
    diagnostic::{Diagnostic, codes::lints::LOST_ASSIGNMENT},
    source::Span,
};

/// A block. Time counts the mentions of variables, in the order of evaluation.
struct Scope {
    parent: Option<usize>,
    /// It ends in a `return` or a `throw`.
    exits: bool,
    /// When the statement that it belongs to starts and ends.
    statement: (usize, usize),
    is_loop: bool,
    /// For the body of `while (x)`, that variable.
    repeats_while: Option<LocalId>,
}

#[derive(Clone, Copy)]
struct Mention {
    local: LocalId,
    scope: usize,
    is_read: bool,
    /// For an assignment, the function that gives the value.
    source: Option<FunctionId>,
}

struct History<'a> {
    subject: &'a Subject<'a>,
    scopes: Vec<Scope>,
    mentions: Vec<Mention>,
    pending: Vec<ExprId>,
}

pub(super) fn warnings<'a>(subject: &'a Subject<'a>) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    // By name, the latest function that declares it and its latest local there.
    let mut latest = vec![None; subject.program.names.count()];
    for &(_, id, body) in &subject.bodies {
        let mut namesakes = Vec::new();
        for (index, local) in body.locals.iter().enumerate() {
            let Some(name) = local.name else { continue };
            if let Some((function, earlier)) = latest[name.index()].replace((id, index))
                && function == id
            {
                namesakes.push((index, earlier));
            }
        }
        if !namesakes.is_empty() {
            let mut history =
                History { subject, scopes: Vec::new(), mentions: Vec::new(), pending: Vec::new() };
            history.block(&body.statements, None);
            history.report(body, &namesakes, &mut warnings);
        }
    }
    warnings
}

/// How many earlier variables of the same name are tried as the outer one.
const NAMESAKES: usize = 32;

impl History<'_> {
    fn block(&mut self, statements: &[Statement], parent: Option<usize>) -> usize {
        let scope = self.scopes.len();
        let exits = statements.last().is_some_and(|last| always_exits(self.subject, last));
        self.scopes.push(Scope {
            parent,
            exits,
            statement: (0, 0),
            is_loop: false,
            repeats_while: None,
        });
        for statement in statements {
            let start = self.mentions.len();
            let mut inner = Vec::new();
            match statement {
                Statement::Expr(root) | Statement::Return { value: root, .. } => {
                    self.expr(root.expr, scope)
                }
                Statement::If { arms, otherwise } => {
                    for arm in arms {
                        self.expr(arm.condition.expr, scope);
                        inner.push(self.block(&arm.body, Some(scope)));
                    }
                    inner.push(self.block(otherwise, Some(scope)));
                }
                Statement::Repeat { count: root, body, .. }
                | Statement::While { condition: root, body, .. } => {
                    self.expr(root.expr, scope);
                    inner.push(self.block(body, Some(scope)));
                    self.scopes[inner[0]].is_loop = matches!(statement, Statement::While { .. });
                    if let ExprKind::Local(local) = self.subject.expr(root.expr).kind {
                        self.scopes[inner[0]].repeats_while = Some(local);
                    }
                }
                Statement::Until { body, condition, .. } => {
                    inner.push(self.block(body, Some(scope)));
                    self.scopes[inner[0]].is_loop = true;
                    self.expr(condition.expr, inner[0]);
                }
                Statement::Try { attempt, handler, .. } => {
                    inner.extend([attempt, handler].map(|block| self.block(block, Some(scope))));
                }
            }
            inner
                .into_iter()
                .for_each(|it| self.scopes[it].statement = (start, self.mentions.len()));
        }
        scope
    }

    fn expr(&mut self, root: ExprId, scope: usize) {
        let subject = self.subject;
        let base = self.pending.len();
        self.pending.push(root);
        while self.pending.len() > base
            && let Some(id) = self.pending.pop()
        {
            match subject.expr(id).kind {
                ExprKind::Local(local) => {
                    self.mentions.push(Mention { local, scope, is_read: true, source: None })
                }
                ExprKind::Assign { target, value } => {
                    self.expr(value, scope);
                    let first = self.mentions.len();
                    self.expr(target, scope);
                    let call = if let ExprKind::Modify(call) = subject.expr(value).kind {
                        call
                    } else {
                        value
                    };
                    let source = subject
                        .call(call)
                        .filter(|it| it.1.is_empty())
                        .map(|(call, _)| call.function);
                    for mention in &mut self.mentions[first..] {
                        (mention.is_read, mention.source) = (false, source);
                    }
                }
                ExprKind::Int(_) => {}
                _ => subject.push_parts(id, &mut self.pending),
            }
        }
    }

    /// `namesakes` has each local that repeats a name, with the previous one of that name.
    fn report(&self, body: &Body, namesakes: &[(usize, usize)], warnings: &mut Vec<Diagnostic>) {
        let previous = |local: &usize| {
            Some(namesakes[namesakes.binary_search_by_key(local, |it| it.0).ok()?].1)
        };
        let mut times = vec![Vec::new(); body.locals.len()];
        for (time, mention) in self.mentions.iter().enumerate() {
            times[mention.local.0 as usize].push(time);
        }
        for &(inner, earlier) in namesakes {
            let Some(declaration) =
                times[inner].first().map(|&time| self.mentions[time]).filter(|it| !it.is_read)
            else {
                continue;
            };
            let is_read = times[inner].iter().any(|&time| self.mentions[time].is_read);
            let mut outers = std::iter::successors(Some(earlier), previous).take(NAMESAKES);
            let types = &self.subject.program.types;
            if let Some((outer, read)) = outers.find_map(|outer| {
                Some((outer, self.stale_read(declaration, is_read, outer, &times[outer], body)?))
            }) && types.display(body.locals[inner].ty) == types.display(body.locals[outer].ty)
            {
                warnings.push(self.warning(body, inner, outer, read));
            }
        }
    }

    /// If the outer variable is read as though the declaration had assigned it, says whether that
    /// happens in the next trip of a loop.
    fn stale_read(
        &self,
        declaration: Mention,
        is_read: bool,
        outer: usize,
        times: &[usize],
        body: &Body,
    ) -> Option<bool> {
        let first = self.mentions[*times.first()?];
        // Loading the same values again changes nothing.
        if first.source.is_some() && first.source == declaration.source {
            return None;
        }
        let home = if outer < body.parameter_count { 0 } else { first.scope };
        let from = |time| {
            times[times.partition_point(|&it| it < time)..]
                .iter()
                .map(|&it| (it, self.mentions[it]))
        };
        let mut current = declaration.scope;
        while current != home {
            let Scope { parent, exits, statement: (start, end), is_loop, repeats_while } =
                self.scopes[current];
            let parent = parent.filter(|_| !exits)?;
            let mut within =
                from(start).take_while(|&(time, _)| time < end).map(|(_, it)| it).peekable();
            let is_certain_read =
                |it: &Mention| it.is_read && [current, parent].contains(&it.scope);
            let is_condition = repeats_while == Some(LocalId(outer as u32));
            let reads_first = is_loop && within.peek().is_some_and(is_certain_read);
            if !within.take(NAMESAKES).all(|it| it.is_read) && (is_loop || is_read) {
                return None;
            }
            if reads_first && (is_condition || !is_read) {
                return Some(true);
            }
            let parent_end =
                if parent == home { usize::MAX } else { self.scopes[parent].statement.1 };
            if let Some((_, next)) = from(end).next().filter(|&(time, _)| time < parent_end) {
                return (!is_read && next.is_read && next.scope == parent).then_some(false);
            }
            current = parent;
        }
        None
    }

    fn warning(&self, body: &Body, inner: usize, outer: usize, in_loop: bool) -> Diagnostic {
        let span = body.locals[inner].span;
        let name = body.locals[inner].name.map(|name| self.subject.shown(name)).unwrap_or_default();
        let when =
            if in_loop { "the next trip round the loop" } else { "the code after the block" };
        let warning = Diagnostic::warning(
            LOST_ASSIGNMENT,
            span,
            format!("this declares a second `{name}`, and leaves the first as it was"),
        )
        .with_label("this one ends with its block")
        .with_related(body.locals[outer].span, format!("{when} reads this one"));
        let file = self.subject.sources.file(span);
        let before = &file.text()[..(span.start - file.start) as usize];
        let types = ["int", "cell", "slice", "builder", "tuple", "cont", "var"];
        match types.iter().find_map(|ty| before.trim_end().strip_suffix(ty)) {
            Some(rest) => warning.with_fix(
                "to assign, drop the type",
                Span { start: file.start + rest.len() as u32, end: span.start },
                "",
            ),
            None => warning.with_help(
                "to assign, drop the type or the `var`, and give a type only to the new variables",
            ),
        }
    }
}
