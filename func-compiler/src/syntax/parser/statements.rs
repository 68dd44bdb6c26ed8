//! Statements and blocks.

use super::{Parsed, Parser, Reported};
use crate::{
    arena::Run,
    diagnostic::{Diagnostic, codes::reading::*},
    syntax::{Block, Branch, NodeId, NodeKind, Stmt, Token, TokenKind},
};

const BRANCH_KEYWORDS: &[&str] = &["else", "elseif", "elseifnot"];

impl Parser<'_> {
    pub(super) fn function_body(&mut self, item: Token) -> Parsed<Block> {
        self.recovery.enter_function(item.span);
        self.block()
    }

    fn block(&mut self) -> Parsed<Block> {
        self.nest()?;
        let mark = self.open_statements.len();
        let opener = match self.token.kind {
            TokenKind::OpenBrace => Some(self.advance().span),
            _ => self.body_without_brace()?,
        };
        if let Some(opener) = opener {
            while !matches!(self.token.kind, TokenKind::CloseBrace | TokenKind::End)
                && !self.recovery.left_function
            {
                self.statement();
            }
            if self.at(TokenKind::CloseBrace)
                && (self.hindsight.is_none() || self.brace_closes(opener))
            {
                self.advance();
            } else {
                self.report_unclosed_block(opener);
                // Which statements were meant to be in this block is unknown.
                self.open_statements.push(Stmt::Invalid(Run::default()));
            }
        }
        self.depth -= 1;
        let statements = Run::store(&mut self.tree.statements, &self.open_statements[mark..]);
        self.open_statements.truncate(mark);
        Ok(Block { statements, closing_brace: self.previous.span })
    }

    /// A block that `keyword` must follow.
    fn block_before(&mut self, keyword: TokenKind) -> Parsed<Block> {
        let outer = self.recovery.awaited.replace((keyword, self.depth + 1));
        let block = self.block();
        self.recovery.awaited = outer;
        block
    }

    /// Reads one statement into the open block.
    pub(in crate::syntax) fn statement(&mut self) {
        if self.eat(TokenKind::Semicolon) {
            return;
        }
        let (first, depth) = (self.token, self.depth);
        self.recovery.statement = Some(first.span);
        let unended = self.recovery.unended.take();
        let statement = match self.statement_kind() {
            Ok(statement) => statement,
            Err(Reported) => {
                self.depth = depth;
                self.skip_statement(first)
            }
        };
        if self.hindsight.is_some() {
            self.review_statement(first, &statement, unended);
        }
        self.open_statements.push(statement);
    }

    fn statement_kind(&mut self) -> Parsed<Stmt> {
        if self.hindsight.is_some() {
            self.review_statement_start()?;
        }
        match self.token.kind {
            TokenKind::OpenBrace => self.block().map(Stmt::Block),
            TokenKind::Return => self.return_statement(),
            TokenKind::If | TokenKind::IfNot => self.if_statement(),
            TokenKind::Repeat => self.branch().map(Stmt::Repeat),
            TokenKind::While => self.branch().map(Stmt::While),
            TokenKind::Do => self.do_statement(),
            TokenKind::Try => self.try_statement(),
            kind if kind as u8 >= TokenKind::Until as u8 && !kind.is_type() => self.misplaced(),
            _ => {
                let expression = self.expression()?;
                self.semicolon()?;
                Ok(Stmt::Expr(expression))
            }
        }
    }

    fn return_statement(&mut self) -> Parsed<Stmt> {
        let keyword = self.advance().span;
        if self.at(TokenKind::Semicolon) {
            let error = Diagnostic::error(FOREIGN_SYNTAX, keyword, "`return` needs a value");
            // Whatever follows in the block may be the value, cut off by the `;`.
            let is_last = self.peek() == TokenKind::CloseBrace;
            let error = error.with_fix("to return nothing, write `()`", keyword, "return ()");
            return self.fail(error.certain_if(is_last));
        }
        let value = self.expression()?;
        self.semicolon()?;
        Ok(Stmt::Return { keyword, value })
    }

    fn if_statement(&mut self) -> Parsed<Stmt> {
        let depth = self.depth;
        let first = self.branch()?;
        let mut others = Vec::new();
        let mut otherwise = None;
        loop {
            if self.at(TokenKind::Name) {
                self.mend_block_keyword(BRANCH_KEYWORDS);
            }
            if self.eat(TokenKind::Else) {
                if !self.at(TokenKind::If) && !self.at(TokenKind::IfNot) {
                    otherwise = Some(self.block()?);
                    break;
                }
                self.report_else_if();
            } else if !self.at(TokenKind::ElseIf) && !self.at(TokenKind::ElseIfNot) {
                break;
            }
            self.nest()?;
            others.push(self.branch()?);
        }
        self.depth = depth;
        let start = self.tree.branches.len() as u32;
        self.tree.branches.push(first);
        self.tree.branches.append(&mut others);
        Ok(Stmt::If { branches: Run { start, end: self.tree.branches.len() as u32 }, otherwise })
    }

    /// A keyword, an expression and a block.
    fn branch(&mut self) -> Parsed<Branch> {
        let keyword = self.advance();
        let condition = self.condition()?;
        Ok(Branch { keyword, condition, body: self.block()? })
    }

    /// The expression before a block. After an error in it, the block is still read.
    fn condition(&mut self) -> Parsed<NodeId> {
        if self.hindsight.is_some() && self.at_condition_without_brace() {
            return self.list(Self::expression);
        }
        let (first, depth) = (self.token, self.depth);
        let outcome = self.expression();
        if outcome.is_ok() && self.at(TokenKind::Semicolon) {
            // In `if (c) f();` the body has been read as more of the condition.
            if let Some(start) = self.after_parentheses(first) {
                self.report_missing_braces(start.to(self.token.span));
                return Err(Reported);
            }
        }
        if outcome.is_ok() && !self.at(TokenKind::Invalid) {
            return outcome;
        }
        self.depth = depth;
        self.skip_to_block()?;
        Ok(self.node(NodeKind::Invalid, first.span.start.min(self.previous.span.end)))
    }

    fn do_statement(&mut self) -> Parsed<Stmt> {
        let keyword = self.advance();
        let body = self.block_before(TokenKind::Until)?;
        self.mend_keyword(&["until"]);
        if self.at(TokenKind::While) {
            let message = "a `do` loop ends with `until`, not `while`";
            let error = Diagnostic::error(FOREIGN_SYNTAX, self.token.span, message);
            self.errors.report(error.with_help("write `until` and the opposite condition"));
        } else if !self.at(TokenKind::Until) {
            return self.missing_part("`until`");
        }
        self.advance();
        Ok(Stmt::Until(Branch { keyword, condition: self.expression()?, body }))
    }

    fn try_statement(&mut self) -> Parsed<Stmt> {
        let keyword = self.advance();
        let attempt = self.block_before(TokenKind::Catch)?;
        self.mend_block_keyword(&["catch"]);
        if !self.at(TokenKind::Catch) {
            return self.missing_part("`catch`");
        }
        self.advance();
        if self.at(TokenKind::OpenBrace) {
            let error = self.expected("the names for the exception");
            let place = self.token.span.before();
            return self.fail(error.with_certain_fix(
                "ignore its argument and code",
                place,
                "(_, _) ",
            ));
        }
        let handler = Branch { keyword, condition: self.condition()?, body: self.block()? };
        Ok(Stmt::Try { attempt, handler })
    }

    #[inline(always)]
    pub(super) fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(TokenKind::Semicolon) { Ok(()) } else { self.recover_semicolon() }
    }
}
