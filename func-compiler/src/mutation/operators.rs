//! Walks the bodies of functions, and lists the edits to try.
//!
//! An edit must change one thing only. Deleting `throw_if(9, body~load_uint(1));` would also shift all
//! later reads, and any test would notice that, although none tries the check. So what an argument
//! or a condition does on the way is kept: the mutant has `(body~load_uint(1));`.

use super::{Kind, Mutation, Source, modes::Modes};
use crate::{
    Contract, SourceFile, Span,
    collections::Map,
    diagnostic::Errors,
    syntax::{
        self, Block, Branch, FunctionItem, Name, Names, NodeId, NodeKind, ParsedFile, Stmt, Word,
    },
};
use std::{ops::Range, sync::Arc};

/// Each operator or function, and what takes its place. `+=` and the like follow `+`.
const SWAPS: &[(&str, &str, Kind)] = &[
    ("==", "!=", Kind::Comparison),
    ("!=", "==", Kind::Comparison),
    ("<", "<=", Kind::Comparison),
    ("<=", "<", Kind::Comparison),
    (">", ">=", Kind::Comparison),
    (">=", ">", Kind::Comparison),
    ("+", "-", Kind::Arithmetic),
    ("-", "+", Kind::Arithmetic),
    ("*", "/", Kind::Arithmetic),
    ("/", "*", Kind::Arithmetic),
    ("~/", "/", Kind::Arithmetic),
    ("^/", "/", Kind::Arithmetic),
    ("%", "/", Kind::Arithmetic),
    ("~%", "%", Kind::Arithmetic),
    ("^%", "%", Kind::Arithmetic),
    ("~>>", ">>", Kind::Arithmetic),
    ("^>>", ">>", Kind::Arithmetic),
    ("<<", ">>", Kind::Arithmetic),
    (">>", "<<", Kind::Arithmetic),
    ("&", "|", Kind::Arithmetic),
    ("|", "&", Kind::Arithmetic),
    ("^", "|", Kind::Arithmetic),
    ("min", "max", Kind::Arithmetic),
    ("max", "min", Kind::Arithmetic),
    ("muldiv", "muldivc", Kind::Arithmetic),
    ("muldivc", "muldiv", Kind::Arithmetic),
    ("muldivr", "muldiv", Kind::Arithmetic),
    ("divmod", "moddiv", Kind::Arithmetic),
    ("moddiv", "divmod", Kind::Arithmetic),
];

/// A file without a source is not changed, but its functions are known.
pub(super) fn mutations(
    files: &[SourceFile],
    sources: &[Option<Arc<Source>>],
    contract: &Contract,
) -> Vec<Mutation> {
    let mut names = Names::default();
    let parsed = Vec::from_iter(files.iter().map(|file| {
        let errors = &mut Errors::default();
        let tree = syntax::parse(file, contract.release(), &mut names, None, errors, &mut 0);
        ParsedFile { tree, file: file.clone() }
    }));
    let modes = Modes::new(&parsed, contract.interface());
    let mut found = Vec::new();
    for (file, source) in parsed.iter().zip(sources) {
        let Some(source) = source else { continue };
        let breaks = source.text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = &Vec::from_iter([0].into_iter().chain(breaks));
        let mut uses = file.names().into_iter().peekable();
        for (function, body) in file.functions() {
            let surroundings = vec![file.range(function.name.span.to(body.closing_brace))];
            let mut last_uses = Map::default();
            while let Some((start, name)) = uses.next_if(|it| it.0 < body.closing_brace.end) {
                last_uses.insert(name, start);
            }
            let (modes, found) = (&modes, &mut found);
            Walk { file, source, line_starts, modes, function, last_uses, surroundings, found }
                .block(body);
        }
    }
    found
}

struct Walk<'a> {
    file: &'a ParsedFile,
    source: &'a Arc<Source>,
    line_starts: &'a [usize],
    modes: &'a Modes<'a>,
    function: &'a FunctionItem,
    /// Where each name stands for the last time in the function.
    last_uses: Map<Name, u32>,
    /// The function, and then each open statement with the rest of its block.
    surroundings: Vec<Range<usize>>,
    found: &'a mut Vec<Mutation>,
}

impl Walk<'_> {
    /// Replaces `span`. The mutation is shown at the start of `shown`.
    fn add(
        &mut self,
        kind: Kind,
        shown: Span,
        span: Span,
        replacement: String,
        description: String,
    ) {
        let at = self.file.range(shown).start;
        let line = self.line_starts.partition_point(|&start| start <= at);
        let column = self.source.text[self.line_starts[line - 1]..at].chars().count() + 1;
        let (line, column) = self.source.placement.in_file((line, column));
        self.found.push(Mutation {
            source: self.source.clone(),
            line,
            column,
            range: self.file.range(span),
            replacement,
            kind,
            description,
            surroundings: self.surroundings.iter().rev().cloned().collect(),
        });
    }

    fn within(&mut self, span: Span, walk: impl FnOnce(&mut Self)) {
        self.surroundings.push(self.file.range(span));
        walk(self);
        self.surroundings.pop();
    }

    fn block(&mut self, block: Block) {
        let (file, tree) = (self.file, &self.file.tree);
        for &statement in block.statements.of(&tree.statements) {
            let start = match statement {
                Stmt::Expr(node) => file.span(node),
                Stmt::Return { keyword, .. } => keyword,
                Stmt::If { branches, .. } => branches.of(&tree.branches)[0].keyword.span,
                Stmt::Repeat(it) | Stmt::While(it) | Stmt::Until(it) => it.keyword.span,
                Stmt::Try { handler, .. } => handler.keyword.span,
                Stmt::Block(inner) => {
                    self.block(inner);
                    continue;
                }
                Stmt::Invalid(_) => continue,
            };
            self.within(start.to(block.closing_brace), |walk| walk.statement(statement));
        }
    }

    fn statement(&mut self, statement: Stmt) {
        match statement {
            Stmt::Expr(node) if self.file.call(node).is_some_and(|(name, _)| is_idle(name)) => {}
            Stmt::Expr(node) => {
                self.remove(node);
                self.expression(node);
            }
            Stmt::Return { keyword, value } => {
                self.remove_return(keyword, value);
                self.expression(value);
            }
            Stmt::If { branches, otherwise } => {
                let branches = branches.of(&self.file.tree.branches);
                let end = otherwise.unwrap_or(branches[branches.len() - 1].body).closing_brace;
                self.branch(branches[0], &[true, false]);
                for &branch in &branches[1..] {
                    self.within(branch.keyword.span.to(end), |it| {
                        it.branch(branch, &[true, false])
                    });
                }
                otherwise.into_iter().for_each(|block| self.block(block));
            }
            // A loop without an end would only run out of gas, in every test that comes to it.
            Stmt::While(branch) => self.branch(branch, &[false]),
            Stmt::Until(branch) => self.branch(branch, &[true]),
            Stmt::Repeat(branch) => self.branch(branch, &[]),
            Stmt::Try { attempt, handler } => {
                self.block(attempt);
                self.block(handler.body);
            }
            Stmt::Block(_) | Stmt::Invalid(_) => {}
        }
    }

    fn branch(&mut self, Branch { condition, body, .. }: Branch, truths: &[bool]) {
        self.force(condition, truths);
        self.expression(condition);
        self.block(body);
    }

    fn force(&mut self, condition: NodeId, truths: &[bool]) {
        let (span, code) = (self.file.span(condition), self.file.code(condition));
        for &truth in truths {
            let value = -i8::from(truth);
            let replacement = match self.file.may_have_effect(condition) {
                true => format!("(({code}) ? {value} : {value})"),
                false => format!("({value})"),
            };
            self.add(Kind::Condition, span, span, replacement, format!("condition to {truth}"));
        }
    }

    /// Removes a statement that calls or assigns. A declaration has to stay if its variable is used.
    fn remove(&mut self, statement: NodeId) {
        let (file, span) = (self.file, self.file.span(statement));
        let node = match file.kind(statement) {
            NodeKind::Assign(target, value) if self.discards(target, span) => value,
            _ => statement,
        };
        if let Some((kept, description)) = self.without(node) {
            let replacement = self.keeping_types(file.code(statement)) + &kept;
            self.add(Kind::Removal, span, span, replacement, description);
        }
    }

    /// Treats `return f();` as `f(); return ();`, if `f` gives nothing.
    fn remove_return(&mut self, keyword: Span, value: NodeId) {
        let (file, code) = (self.file, self.file.code(value));
        let span = keyword.to(file.span(value));
        let is_unit = |node| file.elements(node).is_empty();
        let start = match self.function.result {
            result if is_unit(value) || is_unit(result) => String::new(),
            // Only the compiler knows an inferred type. It rejects this unless the type is `()`.
            result if matches!(file.code(result), "_" | "var") && file.call(value).is_some() => {
                format!("if (0) {{ return 0 ? {code} : (); }} ")
            }
            _ => return,
        };
        let called = file.call(value).map(|(name, _)| name);
        if !matches!(called, Some("throw" | "throw_arg")) {
            self.add(
                Kind::Removal,
                span,
                span,
                format!("{start}{code}"),
                "`return` removed".into(),
            );
        }
        if let Some((kept, description)) =
            self.without(value).filter(|_| !called.is_some_and(is_idle))
        {
            let replacement = format!("{start}{}{kept}; return ()", self.keeping_types(code));
            self.add(Kind::Removal, file.span(value), span, replacement, description);
        }
    }

    /// Whether the target of an assignment has only `_`, and new variables that are never used.
    fn discards(&self, target: NodeId, statement: Span) -> bool {
        let file = self.file;
        let is_unused = |node| match file.kind(node) {
            NodeKind::Name(name) => self.last_uses[&name] < statement.end,
            _ => true,
        };
        file.elements(target).into_iter().all(|element| match file.kind(element) {
            NodeKind::Underscore => true,
            // A call cannot be assigned to, so this is a declaration.
            NodeKind::Apply(_, variables) => file.descendants(variables).all(is_unused),
            _ => false,
        })
    }

    /// A statement may be all that gives a parameter its type, which dead code does too.
    fn keeping_types(&self, statement: &str) -> String {
        let parameters = self.function.parameters.of(&self.file.tree.bindings);
        match parameters.iter().any(|it| it.ty.is_none_or(|ty| self.file.code(ty) == "var")) {
            true => format!("if (0) {{ {statement}; }} "),
            false => String::new(),
        }
    }

    /// What stays of a call or an assignment that is removed, and the edit in words.
    fn without(&self, node: NodeId) -> Option<(String, String)> {
        let file = self.file;
        let is_variable =
            |&it: &NodeId| matches!(file.kind(it), NodeKind::Name(_) | NodeKind::Underscore);
        let (name, operands) = match (file.kind(node), file.call(node)) {
            (NodeKind::Method(_, method, _), Some((_, operands))) => {
                (file.text(method.span), operands)
            }
            (_, Some(call)) => call,
            (NodeKind::CompoundAssign(_, operator, value), _) => {
                (file.text(operator.span), vec![value])
            }
            (NodeKind::Assign(target, value), _)
                if file.elements(target).iter().all(is_variable) =>
            {
                ("=", vec![value])
            }
            _ => return None,
        };
        let operands = operands.into_iter().flat_map(|it| file.elements(it));
        let kept = operands.filter(|&it| file.may_have_effect(it)).map(|it| file.code(it));
        Some((format!("({})", Vec::from_iter(kept).join(", ")), format!("`{name}` removed")))
    }

    fn expression(&mut self, root: NodeId) {
        let file = self.file;
        for node in file.descendants(root) {
            match file.kind(node) {
                NodeKind::Conditional(condition, ..) => self.force(condition, &[true, false]),
                NodeKind::Binary(left, operator, right) => self.binary(node, left, operator, right),
                NodeKind::CompoundAssign(_, Word { span, .. }, _) => self.swap(span, "="),
                NodeKind::Apply(callee, _) => self.swap(file.span(callee), ""),
                NodeKind::Method(_, Word { span, .. }, _) => {
                    self.swap(Span { start: span.start + 1, ..span }, "");
                }
                NodeKind::Prefix(Word { span, .. }, _) => {
                    let description = format!("`{}` removed", file.text(span));
                    self.add(Kind::Arithmetic, span, span, " ".into(), description);
                }
                _ => {}
            }
            for (mode, replacement, description) in self.modes.changes(file, self.function, node) {
                self.add(Kind::Mode, file.span(mode), file.span(mode), replacement, description);
            }
        }
    }

    /// Swaps the word at `span`, which has `suffix` after its entry in the table.
    fn swap(&mut self, span: Span, suffix: &str) {
        let old = self.file.text(span);
        if let Some((new, kind)) = old.strip_suffix(suffix).and_then(swap_of) {
            let new = format!("{new}{suffix}");
            self.add(kind, span, span, new.clone(), format!("`{old}` to `{new}`"));
        }
    }

    fn binary(&mut self, node: NodeId, left: NodeId, operator: Word, right: NodeId) {
        let (file, old) = (self.file, self.file.text(operator.span));
        let (left, right) = (file.code(left), file.code(right));
        let (kind, replacement, description) = match (old, swap_of(old)) {
            // `&` binds more tightly than `|`, so the operands need parentheses to stay as they are.
            ("&" | "|", Some((new, kind))) => {
                (kind, format!("(({left}) {new} ({right}))"), format!("`{old}` to `{new}`"))
            }
            ("/%", _) => {
                (Kind::Arithmetic, format!("moddiv({left}, {right})"), "`/%` to `moddiv`".into())
            }
            ("<=>", _) => {
                (Kind::Comparison, format!("(- ({left} <=> {right}))"), "`<=>` reversed".into())
            }
            _ => return self.swap(operator.span, ""),
        };
        self.add(kind, operator.span, file.span(node), replacement, description);
    }
}

fn swap_of(word: &str) -> Option<(&'static str, Kind)> {
    SWAPS.iter().find(|(old, ..)| *old == word).map(|&(_, new, kind)| (new, kind))
}

/// Whether no test could tell what a function is given, or that it is called.
fn is_idle(name: &str) -> bool {
    matches!(name.trim_start_matches('~'), "dump" | "strdump" | "dump_stack" | "touch" | "touch2")
}
