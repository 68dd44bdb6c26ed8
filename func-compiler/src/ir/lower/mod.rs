//! Lowering: statements and expressions to operations. Nothing is folded here.
//!
//! Expressions are lowered onto a *value stack*, which exists only while compiling. Each expression
//! leaves there the variables that hold its value, and an operation takes its inputs from the top.
//! For `f(x, 2)`, the stack goes from `[x]` to `[x, %1]`, and the call replaces both with `[%2]`.

mod assign;
mod expr;
mod list;
mod variables;

use super::{Block, Control, Fault, Hazard, Op, OpKind, Operand, Routine, Slot};
use crate::{
    arena::Run,
    check::{Arm, Body, ExprId, ExprKind, LocalId, Program, Root, Statement},
    diagnostic::{Diagnostic, Fallible, codes::generating as codes},
    limits::OPERANDS,
    release::Release,
    source::Span,
};
use variables::{Var, Variables};

/// Lowers one body. `span` stands for all of it, and `operand_room` bounds the size of the result.
pub(crate) fn lower(
    program: &mut Program,
    body: &Body,
    span: Span,
    release: Release,
    operand_room: usize,
) -> Fallible<Routine> {
    let variables = Variables::new(body, &program.types);
    let mut lowering = Lowering {
        code: Routine { local_slots: variables.local_slots(body), ..Routine::default() },
        program,
        body,
        release,
        operand_room,
        variables,
        ops: Vec::with_capacity(64),
        values: Vec::with_capacity(16),
        lists: list::Lists::default(),
        clock: 0,
        discarded: None,
    };
    lowering.function(span)?;
    let Lowering { mut code, variables, mut ops, .. } = lowering;
    variables.check_widths(&mut program.types, &program.names, release)?;
    // The code is kept to the end, and the next function can use the spare room.
    ops.shrink_to_fit();
    code.body.ops = ops;
    code.slot_count = variables.slot_count as usize;
    Ok(code)
}

struct Lowering<'a> {
    program: &'a Program,
    body: &'a Body,
    release: Release,
    code: Routine,
    /// How many operands the code may have.
    operand_room: usize,
    variables: Variables,
    /// The operations of all open blocks, the innermost last.
    ops: Vec<Op>,
    /// A stack on which each lowered expression leaves the variables that hold its value.
    values: Vec<Var>,
    lists: list::Lists,
    /// Counts assignments, so that a variable can tell whether it was assigned since some moment.
    clock: u32,
    /// The expression of the current statement, if its value is thrown away.
    discarded: Option<ExprId>,
}

const NOTHING: Run = Run { start: 0, end: 0 };

impl Lowering<'_> {
    fn function(&mut self, span: Span) -> Fallible<()> {
        let count = self.body.parameter_count;
        self.variables.declare_up_to(count, self.body);
        self.values.extend((0..count as u32).map(|index| self.variables.local(LocalId(index))));
        let parameters = self.take_operands(0);
        self.emit(OpKind::Params, NOTHING, parameters, span);
        self.statements(&self.body.statements)?;
        if let Some(brace) = self.body.implicit_return {
            self.emit(OpKind::Return, NOTHING, NOTHING, brace);
        }
        Ok(())
    }

    fn emit(&mut self, kind: OpKind, inputs: Run, outputs: Run, span: Span) {
        self.ops.push(Op::new(kind, inputs, outputs, span));
    }

    /// Wide tensors can make a short text into very many operands.
    #[inline(always)]
    fn check_room(&self, span: Span) -> Fallible<()> {
        if self.code.operands.len() <= self.operand_room {
            return Ok(());
        }
        let message = format!("the program uses values more than {OPERANDS} times");
        Err(Diagnostic::error(codes::TOO_COMPLEX, span, message)
            .with_note("a tensor counts once for each of its components")
            .into())
    }

    fn warn(&mut self, fault: Fault, span: Span) {
        self.code.hazards.push(Hazard::new(fault, span));
    }

    /// Stores the slots of a variable as operands.
    fn operands_of(&mut self, var: Var) -> Run {
        let variable = &self.variables.all[var];
        let start = self.code.operands.len() as u32;
        let (mut slot, end) = (variable.first.0, variable.first.0 + variable.width as u32);
        while slot < end {
            self.code.operands.push(Operand {
                slot: Slot(slot),
                last_use: false,
                absorbed: false,
                needed_after: false,
            });
            slot += 1;
        }
        Run { start, end: start + variable.width as u32 }
    }

    /// Stores the slots of the values from `base` up as operands.
    fn copy_operands(&mut self, base: usize) -> Run {
        let start = self.code.operands.len() as u32;
        let mut index = base;
        while index < self.values.len() {
            self.operands_of(self.values.as_slice()[index]);
            index += 1;
        }
        Run { start, end: self.code.operands.len() as u32 }
    }

    /// Like [`Self::copy_operands`], and removes the values.
    fn take_operands(&mut self, base: usize) -> Run {
        let operands = self.copy_operands(base);
        self.values.truncate(base);
        operands
    }

    /// Lowers into a block of its own.
    fn block<T>(&mut self, lower: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<(Block, T)> {
        let start = self.ops.len();
        let result = lower(self)?;
        Ok((Block { ops: self.ops.drain(start..).collect(), ..Block::default() }, result))
    }

    fn nested(&mut self, statements: &[Statement]) -> Fallible<Block> {
        Ok(self.block(|this| this.statements(statements))?.0)
    }

    fn root(&mut self, root: Root) -> Fallible<Run> {
        self.variables.declare_up_to(root.locals as usize, self.body);
        self.expr(root.expr)?;
        Ok(self.take_operands(0))
    }

    fn condition(&mut self, root: Root) -> Fallible<Run> {
        let operands = self.root(root)?;
        self.single(operands, root.expr)
    }

    /// Checks that a condition is one stack entry. Its type is no proof of that: a name that a
    /// constant's initialiser declared (see [`ExprKind::Leaked`]) can stand for any variable.
    fn single(&self, operands: Run, expr: ExprId) -> Fallible<Run> {
        match operands.len() {
            1 => Ok(operands),
            found => Err(wrong_count(self.program.exprs[expr].span, 1, found).into()),
        }
    }

    fn statements(&mut self, statements: &[Statement]) -> Fallible<()> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Statement) -> Fallible<()> {
        match statement {
            Statement::Expr(root) => {
                self.discarded = Some(root.expr);
                self.variables.declare_up_to(root.locals as usize, self.body);
                self.expr(root.expr)?;
                self.values.clear();
            }
            Statement::Return { keyword, value } => {
                let values = self.root(*value)?;
                self.emit(OpKind::Return, values, NOTHING, *keyword);
            }
            Statement::If { arms, otherwise } => self.conditional(arms, otherwise)?,
            Statement::Repeat { keyword, count, body } => {
                let count = self.condition(*count)?;
                let body = self.nested(body)?;
                self.emit(OpKind::Repeat(Control::new([body])), count, NOTHING, *keyword);
            }
            Statement::While { keyword, condition, body } => {
                let (test, condition) = self.block(|this| this.condition(*condition))?;
                let body = self.nested(body)?;
                self.emit(OpKind::While(Control::new([test, body])), condition, NOTHING, *keyword);
            }
            Statement::Until { keyword, body, condition } => {
                let (body, condition) = self.block(|this| {
                    this.statements(body).and_then(|()| this.condition(*condition))
                })?;
                self.emit(OpKind::Until(Control::new([body])), condition, NOTHING, *keyword);
            }
            Statement::Try { keyword, attempt, pattern, handler } => {
                let attempt = self.nested(attempt)?;
                self.note_catch_faults(pattern.expr);
                // The official compiler lowers the pattern like any expression, and puts the caught
                // values into the slots that hold that expression's value.
                let (handler, caught) = self.block(|this| {
                    let caught = this.root(*pattern)?;
                    this.statements(handler).map(|()| caught)
                })?;
                self.emit(OpKind::Try(Control::new([attempt, handler])), NOTHING, caught, *keyword);
            }
        }
        Ok(())
    }

    fn conditional(&mut self, arms: &[Arm], otherwise: &[Statement]) -> Fallible<()> {
        let [arm, rest @ ..] = arms else { return self.statements(otherwise) };
        let condition = self.condition(arm.condition)?;
        let taken = self.nested(&arm.body)?;
        let (other, ()) = self.block(|this| this.conditional(rest, otherwise))?;
        let blocks = if arm.negated { [other, taken] } else { [taken, other] };
        self.emit(OpKind::If(Control::new(blocks)), condition, NOTHING, arm.keyword);
        Ok(())
    }

    fn note_catch_faults(&mut self, pattern: ExprId) {
        let program = self.program;
        let pattern = &program.exprs[pattern];
        match pattern.kind {
            ExprKind::Tensor(parts) => {
                parts.of(&program.lists).iter().for_each(|&part| self.note_catch_faults(part))
            }
            ExprKind::Global(_) => self.warn(Fault::CatchIntoGlobal, pattern.span),
            ExprKind::Assign { .. } => self.warn(Fault::CatchIntoAssignment, pattern.span),
            _ => {}
        }
    }
}

/// The error for an operation that gets more or fewer values than its types promise.
pub(crate) fn wrong_count(span: Span, expected: usize, found: usize) -> Diagnostic {
    let values =
        |count: usize| if count == 1 { "1 value".to_owned() } else { format!("{count} values") };
    let message = format!("this works on {}, but is given {}", values(expected), values(found));
    Diagnostic::error(codes::WRONG_VALUE_COUNT, span, message)
        .with_note(
            "`[a, b] = t` yields the unpacked elements, and a generic result is always one value",
        )
        .with_help(
            "make the assignment or call a statement of its own, and use its variables afterwards",
        )
}
