//! The listing as Fift text.

use super::{ConstantPush, Instruction, IntPush, Listing, Procedure};
use crate::{check::Inlining, number::Number};
use std::fmt::{self, Display, Formatter, Write};

/// The frame around the Fift text. The default is what func-js prints, and `func -A -P`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FiftStyle {
    /// Start with `"Asm.fif" include` (`func -A`).
    pub include_assembler: bool,
    /// Wrap the text in `PROGRAM{` and `}END>c` (`func -P`).
    pub program: bool,
    /// Levels of indentation (`func -i`). Inside `PROGRAM{`, 0 means 1.
    pub indent: usize,
    /// End with a line that saves the BOC to this file (`func -W`).
    pub boc_file: Option<String>,
    /// What follows `// automatically generated from `, in place of the list of sources.
    pub source_list: Option<String>,
}

impl Default for FiftStyle {
    fn default() -> Self {
        Self {
            include_assembler: true,
            program: true,
            indent: 0,
            boc_file: None,
            source_list: None,
        }
    }
}

/// Displays by calling a function.
struct Text<F>(F);

impl<F: Fn(&mut Formatter<'_>) -> fmt::Result> Display for Text<F> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0(f)
    }
}

fn text(write: impl Fn(&mut Formatter<'_>) -> fmt::Result) -> impl Display {
    Text(write)
}

fn register(position: impl Into<i32>) -> impl Display {
    let position = position.into();
    text(move |f| match position {
        ..0 => write!(f, "s({position})"),
        0..16 => write!(f, "s{position}"),
        16.. => write!(f, "{position} s()"),
    })
}

impl Listing {
    /// The whole program. `sources` is the list for the heading comment. Any `stand_in` takes the place
    /// of all from `PROGRAM{` to `}END>c`.
    pub(crate) fn fift(&self, style: &FiftStyle, sources: &str, stand_in: Option<&str>) -> String {
        text(|f| self.write_file(f, style, sources, stand_in)).to_string()
    }

    fn write_file(
        &self,
        f: &mut Formatter<'_>,
        style: &FiftStyle,
        sources: &str,
        stand_in: Option<&str>,
    ) -> fmt::Result {
        if style.include_assembler {
            writeln!(f, "\"Asm.fif\" include")?;
        }
        let sources = style.source_list.as_deref().unwrap_or(sources);
        writeln!(f, "// automatically generated from {sources}")?;
        match stand_in {
            Some(text) => f.write_str(text)?,
            None => self.write_program(f, style)?,
        }
        match &style.boc_file {
            Some(file) => writeln!(f, "2 boc+>B \"{file}\" B>file"),
            None => Ok(()),
        }
    }

    fn write_program(&self, f: &mut Formatter<'_>, style: &FiftStyle) -> fmt::Result {
        if style.program {
            writeln!(f, "PROGRAM{{")?;
        }
        let level = style.indent.max(style.program.into());
        let margin = "  ".repeat(level);
        for procedure in &self.procedures {
            writeln!(f, "{margin}{}", self.declaration(procedure))?;
        }
        for global in &self.globals {
            writeln!(f, "{margin}DECLGLOBVAR {}", global.name)?;
        }
        for procedure in &self.procedures {
            write!(f, "{margin}{} {}", procedure.declared.name, procedure.opener())?;
            self.write_body(f, procedure, level + 1)?;
            writeln!(f, "\n{margin}}}>")?;
        }
        if style.program {
            writeln!(f, "}}END>c")?;
        }
        Ok(())
    }

    /// Each line is written with the line feed before it, so that a comment can join the last one.
    fn write_body(
        &self,
        f: &mut Formatter<'_>,
        procedure: &Procedure,
        mut level: usize,
    ) -> fmt::Result {
        let mut instructions = procedure.items.iter().map(|item| item.instruction).peekable();
        let mut started = false;
        while let Some(instruction) = instructions.next() {
            match instruction {
                Instruction::Comment(_) if started => {
                    // Only the last comment after an instruction is shown.
                    if !matches!(instructions.peek(), Some(Instruction::Comment(_))) {
                        write!(f, "\t{}", self.line(instruction))?;
                    }
                    continue;
                }
                Instruction::Comment(_) => {}
                Instruction::Block(word) if word.closes() => level -= 1,
                _ => started = true,
            }
            f.write_char('\n')?;
            (0..level).try_for_each(|_| f.write_str("  "))?;
            self.line(instruction).fmt(f)?;
            if matches!(instruction, Instruction::Block(word) if word.opens()) {
                level += 1;
            }
        }
        Ok(())
    }

    /// The line that declares a procedure.
    pub(crate) fn declaration(&self, procedure: &Procedure) -> impl Display {
        text(move |f| match procedure.method_id {
            Some(id) => write!(f, "{} DECLMETHOD {}", self.number(id), procedure.declared.name),
            None => write!(f, "DECLPROC {}", procedure.declared.name),
        })
    }

    fn number(&self, number: Number) -> impl Display {
        text(move |f| match number {
            Number::Small(small) => small.fmt(f),
            Number::Large(index) => self.numbers.large(index).fmt(f),
            Number::NaN => f.write_str("NaN"),
        })
    }

    /// The line of an instruction, without indentation.
    pub(crate) fn line(&self, instruction: Instruction) -> impl Display {
        use Instruction::*;
        text(move |f| match instruction {
            Exchange(0, 1) => f.write_str("SWAP"),
            Exchange(i, j) => write!(f, "{} {} XCHG", register(i), register(j)),
            Push(0) => f.write_str("DUP"),
            Push(1) => f.write_str("OVER"),
            Push(i) => write!(f, "{} PUSH", register(i)),
            Pop(0) => f.write_str("DROP"),
            Pop(1) => f.write_str("NIP"),
            Pop(i) => write!(f, "{} POP", register(i)),
            Constant(constant) => self.write_constant(f, constant),
            Plain(word) => f.write_str(word.text()),
            Number(n, word) => write!(f, "{n} {}", word.text()),
            Numbers(m, n, word) => write!(f, "{m} {n} {}", word.text()),
            Register(i, word) => write!(f, "{} {}", register(i), word.text()),
            Registers2([i, j], word) => {
                write!(f, "{} {} {}", register(i), register(j), word.text())
            }
            Registers3([i, j, k], word) => {
                write!(f, "{} {} {} {}", register(i), register(j), register(k), word.text())
            }
            Control(i, word) => write!(f, "c{i} {}", word.text()),
            Procedure(index, word) => {
                write!(f, "{} {}", self.procedures[index as usize].declared.name, word.text())
            }
            Global(index, word) => {
                write!(f, "{} {}", self.globals[index as usize].name, word.text())
            }
            Block(word) => f.write_str(word.text()),
            ShiftMinusOne => f.write_str("-1 PUSHINT SWAP LSHIFT"),
            CallWithManyArguments(count) => write!(f, "{count} PUSHINT -1 PUSHINT CALLXVARARGS"),
            Asm(line) => f.write_str(self.texts.text(line)),
            Comment(index) => write!(f, "// {}", self.comments[index as usize]),
        })
    }

    fn write_constant(&self, f: &mut Formatter<'_>, constant: ConstantPush) -> fmt::Result {
        match constant {
            ConstantPush::Int(number) => match IntPush::of(number, &self.numbers) {
                IntPush { operand: Some(operand), mnemonic } => {
                    write!(f, "{} {}", self.number(operand), mnemonic.text())
                }
                IntPush { mnemonic, .. } => f.write_str(mnemonic.text()),
            },
            ConstantPush::Count(count) => write!(f, "{count} PUSHINT"),
            ConstantPush::Word(word) => f.write_str(word.text()),
            ConstantPush::Slice(hex) => write!(f, "x{{{}}} PUSHSLICE", self.texts.text(hex)),
            ConstantPush::Asm(line) => f.write_str(self.texts.text(line)),
        }
    }
}

impl Procedure {
    /// The word that opens the procedure's body.
    pub(crate) fn opener(&self) -> &'static str {
        match self.inlining {
            Inlining::None => "PROC:<{",
            Inlining::Inline => "PROCINLINE:<{",
            Inlining::InlineRef => "PROCREF:<{",
        }
    }
}
