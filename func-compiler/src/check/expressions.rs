//! Expressions: their types and roles.

use super::{
    Builtin, ConstantValue, Expr, ExprId, ExprKind, FunctionId, FunctionKind, LocalId, TypeId,
    checker::Checker, mismatch::Place, scope::Meaning,
};
use crate::{
    arena::Run,
    diagnostic::{Diagnostic, Fallible, codes::reading::*},
    number::Number,
    source::Span,
    syntax::{Name, Node, NodeId, NodeKind, ParsedFile, Token, Word},
};

/// What an expression can be used as.
#[derive(Clone, Copy)]
pub(super) struct Roles(u8);

impl Roles {
    pub(super) const VALUE: Self = Self(1);
    pub(super) const TARGET: Self = Self(2);
    pub(super) const VARIABLE: Self = Self(1 | 2);
    const TYPE: Self = Self(4);
    /// The roles of a wrong expression: all but that of a type, so that it causes no more errors.
    const INVALID: Self = Self(1 | 2 | 8);

    #[inline(always)]
    pub(super) fn has(self, roles: Self) -> bool {
        self.0 & roles.0 == roles.0
    }
}

/// A checked expression, as its parent sees it.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    /// Meaningless for a type expression.
    pub(super) expr: ExprId,
    /// That of the expression, or of a declaration around it.
    pub(super) ty: TypeId,
    pub(super) roles: Roles,
    pub(super) span: Span,
}

impl Operand {
    #[inline(always)]
    pub(super) fn is_type(self) -> bool {
        self.roles.has(Roles::TYPE)
    }

    #[inline(always)]
    pub(super) fn is_invalid(self) -> bool {
        self.roles.has(Roles::INVALID)
    }
}

/// Whether names in leading position declare variables.
#[derive(Clone, Copy)]
pub(super) enum Mode {
    Reading,
    Declaring,
}

/// Stands in a new name's expression until its `=` creates the variable.
pub(super) const UNBORN: LocalId = LocalId(u32::MAX);

impl Checker<'_> {
    /// Checks an expression. Only right operands recurse, so a chain may have any length.
    pub(super) fn expression(
        &mut self,
        source: &ParsedFile,
        mut node: NodeId,
        mode: Mode,
    ) -> Operand {
        let nodes = source.tree.nodes.as_slice();
        let (first_step, first_pending) = (self.steps.len(), self.frame.pending.len());
        while let NodeKind::Apply(left, _)
        | NodeKind::Method(left, ..)
        | NodeKind::Binary(left, ..)
        | NodeKind::Conditional(left, ..)
        | NodeKind::Assign(left, _)
        | NodeKind::CompoundAssign(left, ..) = nodes[node.0 as usize].kind
        {
            self.steps.push(node);
            node = left;
        }
        let mut left = self.primary(source, &nodes[node.0 as usize], mode);
        while self.steps.len() > first_step
            && let Some(step) = self.steps.pop()
        {
            let Node { kind, span } = nodes[step.0 as usize];
            left = match kind {
                _ if self.errors.is_hopeless() => left,
                NodeKind::Apply(_, right) if left.is_type() => {
                    self.declaration(source, left, right, span)
                }
                NodeKind::Apply(_, right) => self.application(source, left, right, span),
                NodeKind::Method(_, method, right) => {
                    self.method(source, left, method, right, span)
                }
                NodeKind::Binary(_, operator, right) => {
                    self.binary(source, left, operator, right, span)
                }
                NodeKind::Conditional(_, then, otherwise) => {
                    self.conditional(source, left, [then, otherwise], span)
                }
                NodeKind::Assign(_, right) => {
                    self.assignment(source, left, right, first_pending, span)
                }
                NodeKind::CompoundAssign(_, operator, right) => {
                    self.compound_assignment(source, left, operator, right, span)
                }
                _ => left,
            };
        }
        left
    }

    /// Checks an expression that is read.
    #[inline(always)]
    pub(super) fn value(&mut self, source: &ParsedFile, node: NodeId) -> Operand {
        let operand = self.expression(source, node, Mode::Reading);
        self.require_value(operand)
    }

    /// The operand if it is a value, or else an invalid one.
    #[inline(always)]
    pub(super) fn require_value(&mut self, operand: Operand) -> Operand {
        if operand.roles.has(Roles::VALUE) { operand } else { self.report_not_a_value(operand) }
    }

    #[inline(always)]
    pub(super) fn emit(&mut self, kind: ExprKind, ty: TypeId, roles: Roles, span: Span) -> Operand {
        let expr = ExprId(self.program.exprs.len() as u32);
        self.program.exprs.push(Expr { kind, ty, span });
        Operand { expr, ty, roles, span }
    }

    /// Stands for an expression whose error has been reported.
    #[cold]
    pub(super) fn invalid(&mut self, span: Span) -> Operand {
        self.errors.count_silently();
        self.emit(ExprKind::Int(Number::NaN), TypeId::INVALID, Roles::INVALID, span)
    }

    #[cold]
    pub(super) fn reject(&mut self, error: Diagnostic, span: Span) -> Operand {
        self.errors.report(error);
        self.invalid(span)
    }

    fn primary(&mut self, source: &ParsedFile, node: &Node, mode: Mode) -> Operand {
        let span = node.span;
        match node.kind {
            _ if self.errors.is_hopeless() => self.invalid(span),
            NodeKind::Name(name) => self.name(Word { name, span }, mode),
            NodeKind::Number => {
                let value = self.number(source, span, false).map(ConstantValue::Int);
                self.literal(value, span)
            }
            NodeKind::String(kind) => {
                let value = self.string_value(source, Token { kind, name: Name::NONE, span });
                self.literal(value, span)
            }
            NodeKind::Underscore => self.new_name(None, span),
            NodeKind::Type(keyword) => type_operand(self.keyword_type(keyword), span),
            NodeKind::UnknownType => type_operand(TypeId::INVALID, span),
            NodeKind::Tensor(elements) => self.list_of(source, elements, false, mode, span),
            NodeKind::Bracket(elements) => self.list_of(source, elements, true, mode, span),
            NodeKind::Prefix(operator, operand) => {
                let operand = self.value(source, operand);
                self.operator(operator, &[operand], span)
            }
            _ => self.invalid(span),
        }
    }

    fn literal(&mut self, value: Fallible<ConstantValue>, span: Span) -> Operand {
        match value {
            Ok(ConstantValue::Int(number)) => {
                self.emit(ExprKind::Int(number), TypeId::INT, Roles::VALUE, span)
            }
            Ok(ConstantValue::Slice(text)) => {
                self.emit(ExprKind::Slice(text), TypeId::SLICE, Roles::VALUE, span)
            }
            Err(error) => self.reject(*error, span),
        }
    }

    fn name(&mut self, word: Word, mode: Mode) -> Operand {
        let span = word.span;
        match (self.meaning(word.name), mode) {
            // A declaration cannot hide a global, a constant or a type variable.
            (Meaning::Global(id), _) => {
                let ty = self.program.globals[id].ty;
                let global = self.emit(ExprKind::Global(id), ty, Roles::VARIABLE, span);
                if let Mode::Declaring = mode {
                    self.program.redeclared_globals.push(global.expr);
                }
                global
            }
            (Meaning::Constant(index), _) => {
                self.literal(Ok(self.program.constants[index as usize].value), span)
            }
            (Meaning::TypeVariable(ty), _) => type_operand(ty, span),
            (Meaning::Defining, _) => {
                let message = format!("`{}` is used in its own value", self.shown(word.name));
                self.reject(Diagnostic::error(INVALID_CONSTANT, span, message), span)
            }
            (_, Mode::Declaring) => self.new_name(Some(word.name), span),
            (Meaning::Local(id), _) => {
                self.emit(ExprKind::Local(id), self.frame.locals[id].ty, Roles::VARIABLE, span)
            }
            (Meaning::Leaked(number, ty), _) => {
                self.emit(ExprKind::Leaked(number), ty, Roles::VARIABLE, span)
            }
            (Meaning::Function(id), _) => self.function_name(id, span),
            (Meaning::Nothing, _) => match self.undeclared(word, false) {
                Some(id) => self.function_name(id, span),
                None => self.invalid(span),
            },
            (Meaning::Invalid, _) => self.invalid(span),
        }
    }

    fn function_name(&mut self, id: FunctionId, span: Span) -> Operand {
        use Builtin::{EmptyTuple, False, Null, True};
        let function = &self.program.functions[id];
        if let FunctionKind::Builtin(True | False | Null | EmptyTuple) = function.kind {
            let call = self.open_call(id, span);
            return self.close_call(call, span);
        }
        self.emit(ExprKind::Function(id), function.ty, Roles::VARIABLE, span)
    }

    fn new_name(&mut self, name: Option<Name>, span: Span) -> Operand {
        let hole = self.program.types.hole();
        let operand = self.emit(ExprKind::Local(UNBORN), hole, Roles::TARGET, span);
        self.frame.pending.push((operand.expr, name));
        operand
    }

    fn list_of(
        &mut self,
        source: &ParsedFile,
        elements: Run,
        is_bracket: bool,
        mode: Mode,
        span: Span,
    ) -> Operand {
        let (first_expr, first_type) = (self.open_exprs.len(), self.open_types.len());
        let mut roles = if elements.is_empty() { Roles::VALUE } else { Roles(u8::MAX) };
        let (mut first_of_types, mut first_of_others, mut has_invalid) = (None, None, false);
        for &element in elements.of(&source.tree.lists) {
            let operand = self.expression(source, element, mode);
            self.open_exprs.push(operand.expr);
            self.open_types.push(operand.ty);
            roles.0 &= operand.roles.0;
            has_invalid |= operand.is_invalid();
            let first = if operand.is_type() { &mut first_of_types } else { &mut first_of_others };
            first.get_or_insert(operand.span);
        }
        let ty = self.close_type_list(first_type, is_bracket);
        if first_of_others.is_none() && first_of_types.is_some() {
            self.open_exprs.truncate(first_expr);
            return type_operand(ty, span);
        }
        let elements = Run::store(&mut self.program.lists, &self.open_exprs[first_expr..]);
        self.open_exprs.truncate(first_expr);
        if let (Some(of_type), Some(other)) = (first_of_types, first_of_others) {
            if !has_invalid {
                let message = "this list mixes types with values or variables";
                let error = Diagnostic::error(NOT_A_VALUE, of_type, message).with_label("a type");
                self.errors.report(
                    error
                        .with_related(other, "not a type")
                        .with_help("name each variable, as in `(int a, _)`; in a type, use `var`"),
                );
            }
            // It was probably meant as a type. Taking it for one lets it declare the names that
            // follow, which then cause no errors of their own.
            self.errors.count_silently();
            return type_operand(TypeId::INVALID, span);
        }
        let kind = if is_bracket { ExprKind::Tuple(elements) } else { ExprKind::Tensor(elements) };
        self.emit(kind, ty, roles, span)
    }

    fn conditional(
        &mut self,
        source: &ParsedFile,
        condition: Operand,
        [then, otherwise]: [NodeId; 2],
        span: Span,
    ) -> Operand {
        let condition = self.require_value(condition);
        let (then, otherwise) = (self.value(source, then), self.value(source, otherwise));
        self.expect(condition, TypeId::INT, Place::Condition);
        if let Err(clash) = self.program.types.unify(then.ty, otherwise.ty) {
            self.report_mismatch(otherwise, then.ty, clash, Place::Arm(then.span));
            return self.invalid(span);
        }
        let (condition, ty) = (condition.expr, self.program.types.resolve(then.ty));
        let kind = ExprKind::Conditional { condition, then: then.expr, otherwise: otherwise.expr };
        self.emit(kind, ty, Roles::VALUE, span)
    }

    /// Unifies the type of an operand with the one that its place needs.
    #[inline]
    pub(super) fn expect(&mut self, operand: Operand, expected: TypeId, place: Place) {
        if let Err(clash) = self.program.types.unify(operand.ty, expected) {
            self.report_mismatch(operand, expected, clash, place);
        }
    }
}

#[inline(always)]
fn type_operand(ty: TypeId, span: Span) -> Operand {
    Operand { expr: ExprId(u32::MAX), ty, roles: Roles::TYPE, span }
}
