//! `asm` functions: their widths, their orders of arguments and results, and their lines.

use super::{
    AsmBody, Function, FunctionKind, Program, TextId, TypeId, checker::Checker, scope::Meaning,
};
use crate::{
    arena::Run,
    diagnostic::{
        Diagnostic, Fallible,
        codes::reading::*,
        wording::{counted, shown},
    },
    release::Behaviour,
    source::Span,
    syntax::{AsmItem, FunctionItem, ParsedFile, Token, string_content, word_text},
};

/// The most parameters of an `asm` function, and the most stack slots of each and of the result.
const WIDEST: usize = 16;

fn invalid(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(INVALID_ASM_FUNCTION, span, message)
}

impl Checker<'_> {
    pub(super) fn asm_function(
        &mut self,
        source: &ParsedFile,
        item: &FunctionItem,
        asm: &AsmItem,
        result: TypeId,
        earlier: Meaning,
        mut function: Function,
    ) {
        let replaced = match earlier {
            Meaning::Nothing => None,
            Meaning::Function(id)
                if matches!(self.program.functions[id].kind, FunctionKind::Asm(_)) =>
            {
                if !self.unify_redeclared(item.name, id, function.ty) {
                    return;
                }
                Some(id)
            }
            taken => return self.report_redefinition(item.name, taken),
        };
        if item.has_errors {
            return self.invalid_declaration(item.name);
        }
        if let Err(error) = self.complete_asm(source, item, asm, result, &mut function) {
            self.errors.report(*error);
            return self.invalid_declaration(item.name);
        }
        let Some(id) = replaced else {
            self.add_function(function);
            return;
        };
        if identity(&self.program, &self.program.functions[id])
            == identity(&self.program, &function)
        {
            function.first_seen = self.program.functions[id].first_seen;
            self.program.functions[id] = function;
        } else {
            let note = "it may be repeated only with the same instructions, orders and purity";
            self.errors.report(self.redefinition(item.name, earlier).with_note(note));
        }
    }

    fn complete_asm(
        &mut self,
        source: &ParsedFile,
        item: &FunctionItem,
        asm: &AsmItem,
        result: TypeId,
        function: &mut Function,
    ) -> Fallible<()> {
        let result_width = self.asm_width(result, source.tree.nodes[item.result].span, "result")?;
        let parameters = &self.frame.locals;
        if let Some(surplus) = parameters.get(WIDEST) {
            let message = format!("an `asm` function may have at most {WIDEST} parameters");
            return Err(invalid(surplus.span, message).into());
        }
        // The first stack slot of each parameter, and then the total.
        let mut slots = [0; WIDEST + 1];
        for (index, parameter) in parameters.iter().enumerate() {
            let width = self.asm_width(parameter.ty, parameter.span, "parameter")?;
            slots[index + 1] = slots[index] + width as u16;
        }
        let pushes_one_value = parameters.is_empty() && result_width == 1;
        if let Some(names) = asm.argument_order {
            let names = names.of(&source.tree.tokens);
            function.argument_order = self.argument_order(item, asm.head, names, &slots)?;
        }
        if let Some(numbers) = asm.result_order {
            let numbers = numbers.of(&source.tree.tokens);
            function.result_order = self.result_order(source, asm.head, numbers, result_width)?;
        }
        let lines = self.lines(source, asm.strings.of(&source.tree.tokens))?;
        if lines.is_empty() && !self.release.has(Behaviour::NoTripleQuotes) {
            let error = invalid(asm.head, "an `asm` function needs at least one instruction");
            return Err(error.with_help("write \"NOP\" to emit nothing").into());
        }
        function.kind = FunctionKind::Asm(AsmBody { lines, pushes_one_value });
        Ok(())
    }

    fn asm_width(&self, ty: TypeId, span: Span, what: &str) -> Fallible<usize> {
        let message = match self.program.types.stored_width(ty) {
            Some(width @ ..=WIDEST) => return Ok(width),
            Some(_) => format!("the {what} of an `asm` function may hold at most {WIDEST} values"),
            None => format!("the {what} of an `asm` function needs a written type"),
        };
        Err(invalid(span, message).into())
    }

    fn argument_order(
        &mut self,
        item: &FunctionItem,
        head: Span,
        names: &[Token],
        slots: &[u16],
    ) -> Fallible<Run> {
        let start = self.program.orders.len() as u32;
        let mut is_listed = [false; WIDEST];
        for token in names {
            let index = match self.meaning(token.name) {
                Meaning::Local(id) => Some(id.0 as usize),
                // Any unknown name stands for the first unnamed parameter.
                Meaning::Nothing if token.name != item.name.name => {
                    self.frame.locals.iter().position(|local| local.name.is_none())
                }
                _ => None,
            };
            let complaint = match index {
                None => "is not a parameter",
                Some(index) if is_listed[index] => "is listed twice",
                Some(index) => {
                    is_listed[index] = true;
                    self.program.orders.extend(slots[index]..slots[index + 1]);
                    continue;
                }
            };
            let message = format!("`{}` {complaint}", self.shown(token.name));
            return Err(invalid(token.span, message).into());
        }
        if names.len() < self.frame.locals.len() {
            let missing = is_listed.iter().take_while(|&&is_listed| is_listed).count();
            let error = invalid(head, "the order of arguments must name every parameter");
            return Err(error.with_related(self.frame.locals[missing].span, "not named").into());
        }
        Ok(Run { start, end: self.program.orders.len() as u32 })
    }

    fn result_order(
        &mut self,
        source: &ParsedFile,
        head: Span,
        numbers: &[Token],
        width: usize,
    ) -> Fallible<Run> {
        if numbers.len() != width {
            let (values, given) = (counted(width, "value"), numbers.len());
            let message = format!("the result has {values}, but its order lists {given}");
            return Err(invalid(head, message).into());
        }
        let start = self.program.orders.len();
        for token in numbers {
            let text = source.text(token.span);
            let text = match token.kind.is_string() {
                true => &text[string_content(token.kind, text).0],
                false => word_text(text),
            };
            // Only the leading decimal integer counts, so `0x1` is 0.
            let index = crate::syntax::leading_integer(text.trim_start()).unwrap_or(0);
            let complaint = match u16::try_from(index) {
                Ok(index) if self.program.orders[start..].contains(&index) => "is listed twice",
                Ok(index) if usize::from(index) < width => {
                    self.program.orders.push(index);
                    continue;
                }
                _ => "does not exist; results count from 0",
            };
            let message = format!("result `{}` {complaint}", shown(text));
            return Err(invalid(token.span, message).into());
        }
        Ok(Run { start: start as u32, end: self.program.orders.len() as u32 })
    }

    fn lines(&mut self, source: &ParsedFile, strings: &[Token]) -> Fallible<Vec<TextId>> {
        let mut lines = Vec::with_capacity(strings.len());
        for &token in strings {
            let (content, _) = source.string_span(token)?;
            let (text, mut start) = (source.text(content), 0);
            while start < text.len() {
                let bytes = text.as_bytes();
                let mut end = start;
                while end < bytes.len() && bytes[end] != b'\n' {
                    end += 1;
                }
                let has_cr = end < bytes.len() && end > start && bytes[end - 1] == b'\r';
                let range = start..end - usize::from(has_cr);
                if range.start < range.end {
                    let (line, span) = (&text[range.clone()], content.part(range));
                    if source.file.is_undecodable(span) {
                        // A Fift comment is as harmless as a FunC one.
                        let code = line.find("// ").unwrap_or(line.len());
                        source.check_encoding(span.part(0..code))?;
                    }
                    lines.push(self.program.texts.add(line, span));
                }
                start = end + 1;
            }
        }
        Ok(lines)
    }
}

/// What must agree for an `asm` function to be declared again. The official compiler ignores
/// lines that are plain stack moves, and compares the rest joined together, as it does the orders.
fn identity(program: &Program, function: &Function) -> (bool, String, Vec<u16>) {
    let lines = if let FunctionKind::Asm(body) = &function.kind { &body.lines[..] } else { &[] };
    let lines = lines.iter().map(|&line| program.texts.text(line));
    let is_opaque = |line: &&str| !["NOP", "SWAP", "DUP", "OVER", "DROP", "NIP"].contains(line);
    let orders = [function.argument_order, function.result_order].map(|it| it.of(&program.orders));
    (function.impure, lines.filter(is_opaque).collect(), orders.concat())
}
