//! Operations as text, for people who work on the compiler or wonder where their code went.
//!
//! ```text
//! next(x):
//!   %1 = 1                        ;; removed
//!   %2 = _+_ x, (%1)
//!   return %2
//! ```
//!
//! An operand in parentheses is absorbed by its instruction, and never goes on the stack.

use super::{Block, Form, Op, OpKind, Operand, Routine};
use crate::{
    arena::Run,
    check::{FunctionId, Program},
    collections::Map,
    number::Number,
};
use std::fmt::Write;

/// The column at which remarks start.
const REMARK_COLUMN: usize = 32;

/// Appends the operations of `function` to `text`.
pub(crate) fn print(text: &mut String, program: &Program, function: FunctionId, code: &Routine) {
    let mut printer = Printer { text, program, code, locals: local_names(program, code) };
    let parameters = code.body.ops.first().map_or(Run::default(), |params| params.outputs);
    let heading = format!("{}({}):", printer.function(function), printer.operands(parameters));
    printer.line(0, &heading, None);
    printer.block(1, &code.body);
}

/// The name of each local's slot. Slots that share a name are told apart by their numbers.
fn local_names(program: &Program, code: &Routine) -> Vec<String> {
    let mut counts = Map::default();
    code.local_slots.iter().for_each(|(name, _)| *counts.entry(name).or_insert(0) += 1);
    let named = code.local_slots.iter().enumerate().map(|(slot, (name, _))| match name {
        Some(word) if counts[name] == 1 => program.names.text(*word).to_owned(),
        Some(word) => format!("{}%{slot}", program.names.text(*word)),
        None => format!("%{slot}"),
    });
    named.collect()
}

struct Printer<'a> {
    text: &'a mut String,
    program: &'a Program,
    code: &'a Routine,
    locals: Vec<String>,
}

impl<'a> Printer<'a> {
    fn line(&mut self, depth: usize, content: &str, remark: Option<&str>) {
        let line = format!("{}{}", "  ".repeat(depth), content.trim_end());
        // Writing to a `String` cannot fail.
        let _ = match remark {
            Some(remark) => writeln!(self.text, "{line:<0$} ;; {remark}", REMARK_COLUMN - 1),
            None => writeln!(self.text, "{line}"),
        };
    }

    fn block(&mut self, depth: usize, block: &Block) {
        block.ops.iter().for_each(|op| self.op(depth, op));
    }

    fn section(&mut self, depth: usize, heading: &str, block: &Block) {
        self.line(depth, &format!("{heading}:"), None);
        self.block(depth + 1, block);
    }

    fn op(&mut self, depth: usize, op: &Op) {
        let (inputs, outputs) = (self.operands(op.inputs), self.operands(op.outputs));
        match &op.kind {
            OpKind::Nop | OpKind::Params => {}
            OpKind::If(control) => {
                let [taken, otherwise] = &control.blocks;
                self.section(depth, &format!("if {inputs}"), taken);
                if !otherwise.is_empty() {
                    self.section(depth, "else", otherwise);
                }
            }
            OpKind::While(control) => {
                self.section(depth, "while", &control.blocks[0]);
                self.section(depth, &format!("do if {inputs}"), &control.blocks[1]);
            }
            OpKind::Until(control) => {
                self.section(depth, "do", &control.blocks[0]);
                self.line(depth, &format!("until {inputs}"), None);
            }
            OpKind::Repeat(control) => {
                self.section(depth, &format!("repeat {inputs}"), &control.blocks[0]);
            }
            OpKind::Forever(control) => self.section(depth, "forever", &control.blocks[0]),
            OpKind::Try(control) => {
                self.section(depth, "try", &control.blocks[0]);
                self.section(depth, &format!("catch {outputs}"), &control.blocks[1]);
            }
            kind => {
                let action = self.action(kind, &inputs);
                let line =
                    if outputs.is_empty() { action } else { format!("{outputs} = {action}") };
                self.line(depth, &line, self.remark(op).as_deref());
            }
        }
    }

    /// What an operation without blocks does.
    fn action(&self, kind: &OpKind, inputs: &str) -> String {
        let Program { globals, names, texts, .. } = self.program;
        match *kind {
            OpKind::Int(number) => self.number(number),
            OpKind::Slice(digits) => format!("x{{{}}}", texts.text(digits)),
            OpKind::ReadGlobal(id) => format!("global {}", names.text(globals[id].name)),
            OpKind::WriteGlobal(id) => {
                format!("global {} = {inputs}", names.text(globals[id].name))
            }
            OpKind::FunctionValue(id) => format!("function {}", self.function(id)),
            OpKind::Builtin(call) => format!("{} {inputs}", self.function(call.function)),
            OpKind::Call { function, .. } => format!("{} {inputs}", self.function(function)),
            OpKind::CallIndirect { .. } => format!("call {inputs}"),
            OpKind::Tuple => format!("tuple {inputs}"),
            OpKind::Untuple => format!("untuple {inputs}"),
            OpKind::Return => format!("return {inputs}"),
            _ if inputs.is_empty() => "()".to_owned(),
            _ => inputs.to_owned(),
        }
    }

    fn remark(&self, op: &Op) -> Option<String> {
        match op.kind {
            _ if op.disabled => Some("removed".to_owned()),
            OpKind::Builtin(call) => match call.form {
                Form::Push(number) => Some(format!("folded to {}", self.number(number))),
                Form::Flag(truth) => Some(format!("folded to {truth}")),
                Form::Nothing => Some("needs no instruction".to_owned()),
                _ => None,
            },
            _ => None,
        }
    }

    fn operands(&self, run: Run) -> String {
        let shown = |operand: &Operand| {
            let slot = operand.slot.index();
            let name = self.locals.get(slot).cloned().unwrap_or_else(|| format!("%{slot}"));
            if operand.absorbed { format!("({name})") } else { name }
        };
        self.code.operands(run).iter().map(shown).collect::<Vec<_>>().join(", ")
    }

    fn number(&self, number: Number) -> String {
        self.program.numbers.value(number).map_or("NaN".to_owned(), |value| value.to_string())
    }

    fn function(&self, id: FunctionId) -> &'a str {
        self.program.names.text(self.program.functions[id].name)
    }
}
