//! A program's intermediate forms as text.

use super::Session;
use crate::{
    check::{ExprKind, Program},
    diagnostic::{Errors, wording::shown},
    source::{Origin, SourceMap, Span},
    syntax::{self, Token, TokenKind},
};
use std::fmt::Debug;

/// A stage whose result [`Compiler::print_with`](crate::Compiler::print_with) can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The kinds of the tokens, line by line.
    Tokens,
    /// The expressions and types of the syntax tree, each after its parts.
    Syntax,
    /// The expressions of the checked tree, each with its type and with what it calls.
    Checked,
    /// The operations of each function, with what the analyses fold and remove.
    Ir,
}

impl Session<'_> {
    /// Gives nothing for a program with errors.
    pub(super) fn print(&mut self, stage: Stage) -> Option<String> {
        let mut table = Table { text: String::new(), sources: &self.sources };
        let (files, names) = (self.sources.files(), &mut self.program.names);
        match stage {
            Stage::Tokens => {
                let own = files.iter().filter(|file| file.origin != Origin::Bundled);
                own.for_each(|file| table.tokens(syntax::tokens(file, self.release, names)));
            }
            Stage::Syntax => {
                for file in files {
                    let tree = syntax::parse(
                        file,
                        self.release,
                        names,
                        None,
                        &mut Errors::default(),
                        &mut 0,
                    );
                    tree.nodes.iter().for_each(|node| table.row(&variant(node.kind), node.span));
                }
            }
            Stage::Checked => checked_expressions(&self.program, &mut table),
            Stage::Ir => {
                self.ir_text = Some(String::new());
                self.assembly()?;
                return self.ir_text.take();
            }
        }
        Some(table.text)
    }
}

fn checked_expressions(program: &Program, table: &mut Table<'_>) {
    for expr in &program.exprs {
        let mut kind = variant(expr.kind);
        if let ExprKind::Call(call) = expr.kind {
            kind = format!("{kind} {}", program.names.text(program.functions[call.function].name));
        }
        table.row(&format!("{kind}: {}", program.types.display(expr.ty)), expr.span);
    }
}

/// The name of an enum's variant, without its fields.
fn variant(value: impl Debug) -> String {
    format!("{value:?}").chars().take_while(char::is_ascii_alphanumeric).collect()
}

/// Lines that each say what some source text is. The bundled library is left out.
struct Table<'a> {
    text: String,
    sources: &'a SourceMap,
}

impl Table<'_> {
    fn tokens(&mut self, tokens: impl Iterator<Item = Token>) {
        let mut previous: Option<Span> = None;
        for Token { kind, span, .. } in tokens {
            if let Some(previous) = previous.replace(span) {
                let gap = self.sources.text(previous.after().to(span.before()));
                self.text.push(if gap.contains('\n') { '\n' } else { ' ' });
            }
            self.text += &variant(kind);
            if kind.is_name() || kind.is_string() || kind.is_operator() || kind == TokenKind::Number
            {
                self.text += &format!("({})", shown(self.sources.text(span)));
            }
        }
        self.text.push('\n');
    }

    fn row(&mut self, what: &str, span: Span) {
        if self.sources.file(span).origin != Origin::Bundled {
            self.text += &format!("{what:<23} {}\n", shown(self.sources.text(span)));
        }
    }
}
