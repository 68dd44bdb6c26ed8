//! Statements, and whether control can fall through them.

use super::{
    Arm, Root, Statement, TypeId,
    checker::Checker,
    expressions::{Mode, Operand},
    mismatch::Place,
    scope::Meaning,
};
use crate::{
    arena::Run,
    syntax::{Block, Branch, NodeId, ParsedFile, Stmt, TokenKind},
};

impl Checker<'_> {
    /// Checks a block in the current scope. Tells whether it can complete normally.
    pub(super) fn statements(
        &mut self,
        source: &ParsedFile,
        block: Block,
        output: &mut Vec<Statement>,
    ) -> bool {
        output.reserve(block.statements.len());
        let mut completes = true;
        for statement in block.statements.of(&source.tree.statements) {
            if self.errors.is_hopeless() {
                return false;
            }
            completes &= self.statement(source, statement, output);
        }
        completes
    }

    /// Checks a block in a scope of its own.
    fn block(&mut self, source: &ParsedFile, block: Block) -> (Vec<Statement>, bool) {
        let (scope, mut output) = (self.scopes.open(), Vec::new());
        let completes = self.statements(source, block, &mut output);
        self.scopes.close(scope);
        (output, completes)
    }

    fn statement(
        &mut self,
        source: &ParsedFile,
        statement: &Stmt,
        output: &mut Vec<Statement>,
    ) -> bool {
        let (checked, completes) = match *statement {
            Stmt::Expr(node) => {
                let operand = self.value(source, node);
                self.frame.ends_in_error = operand.is_invalid();
                if self.knowledge.is_some() && !operand.is_invalid() {
                    let span = source.tree.nodes[node.0 as usize].span;
                    self.findings.statement_types.insert(span, operand.ty);
                }
                (Statement::Expr(self.root(operand)), true)
            }
            Stmt::Return { keyword, value } => {
                let operand = self.value(source, value);
                if let Some((result, written)) = self.frame.result {
                    self.expect(operand, result, Place::Result(written));
                }
                (Statement::Return { keyword, value: self.root(operand) }, false)
            }
            Stmt::Block(block) => {
                let scope = self.scopes.open();
                let completes = self.statements(source, block, output);
                self.scopes.close(scope);
                return completes;
            }
            Stmt::If { branches, otherwise } => self.if_statement(source, branches, otherwise),
            Stmt::Repeat(Branch { keyword, condition, body }) => {
                let count = self.integer(source, condition, Place::Count);
                let body = self.block(source, body).0;
                (Statement::Repeat { keyword: keyword.span, count, body }, true)
            }
            Stmt::While(Branch { keyword, condition, body }) => {
                let condition = self.integer(source, condition, Place::Condition);
                let body = self.block(source, body).0;
                (Statement::While { keyword: keyword.span, condition, body }, true)
            }
            Stmt::Until(Branch { keyword, condition, body: block }) => {
                let (scope, mut body) = (self.scopes.open(), Vec::new());
                let completes = self.statements(source, block, &mut body);
                let condition = self.integer(source, condition, Place::Condition);
                self.scopes.close(scope);
                (Statement::Until { keyword: keyword.span, body, condition }, completes)
            }
            Stmt::Try { attempt, handler } => self.try_statement(source, attempt, handler),
            Stmt::Invalid(names) => {
                self.frame.has_invalid_statement = true;
                for token in names.of(&source.tree.tokens) {
                    self.scopes.bind(token.name, Meaning::Invalid);
                }
                return true;
            }
        };
        output.push(checked);
        completes
    }

    fn if_statement(
        &mut self,
        source: &ParsedFile,
        branches: Run,
        otherwise: Option<Block>,
    ) -> (Statement, bool) {
        let mut arms = Vec::with_capacity(branches.len());
        let mut any_completes = false;
        for &Branch { keyword, condition, body } in branches.of(&source.tree.branches) {
            let condition = self.integer(source, condition, Place::Condition);
            let (body, completes) = self.block(source, body);
            any_completes |= completes;
            let negated = matches!(keyword.kind, TokenKind::IfNot | TokenKind::ElseIfNot);
            arms.push(Arm { keyword: keyword.span, negated, condition, body });
        }
        let (otherwise, completes) = match otherwise {
            Some(block) => self.block(source, block),
            None => (Vec::new(), true),
        };
        (Statement::If { arms, otherwise }, any_completes || completes)
    }

    fn try_statement(
        &mut self,
        source: &ParsedFile,
        attempt: Block,
        catch: Branch,
    ) -> (Statement, bool) {
        self.frame.contains_try = true;
        let (attempt, attempt_completes) = self.block(source, attempt);
        let scope = self.scopes.open();
        let pattern = self.expression(source, catch.condition, Mode::Declaring);
        let argument = self.program.types.exception_argument();
        let caught = self.program.types.tensor(&[argument, TypeId::INT]);
        if self.require_target(pattern) {
            self.expect(pattern, caught, Place::Catch);
        }
        self.create_variables(0);
        let pattern = self.root(pattern);
        let (handler, handler_completes) = self.block(source, catch.body);
        self.scopes.close(scope);
        let statement = Statement::Try { keyword: catch.keyword.span, attempt, pattern, handler };
        (statement, attempt_completes || handler_completes)
    }

    fn integer(&mut self, source: &ParsedFile, node: NodeId, place: Place) -> Root {
        let operand = self.value(source, node);
        self.expect(operand, TypeId::INT, place);
        self.root(operand)
    }

    fn root(&mut self, operand: Operand) -> Root {
        if !self.frame.pending.is_empty() {
            self.rescue_pending();
        }
        Root { expr: operand.expr, locals: self.frame.locals.len() as u32 }
    }
}
