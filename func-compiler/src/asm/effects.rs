//! What an `asm` body may do besides computing its results from its arguments.
//!
//! The storage is in the register c4, and Fift has endless ways to spell a use of it: `c4 PUSH`,
//! `2 2 + c() PUSH`, `x{ED} s, x{44} s,`, or a word that another string has defined. So no spelling
//! is searched for. A body leaves the storage alone only if each of its steps, or else each of its
//! words, is known to.

use super::{
    decode::MicroStep,
    value::{Pool, Value},
    words::{self, integer},
};
use crate::{
    check::{AsmBody, Program},
    collections::Set,
    syntax::Name,
    tvm::{
        Effect, Encoding, Mnemonic, Opcode, OperandField, Row, Rule,
        opcodes::{self, opcode},
    },
};

/// The Fift words that only compute operands.
const OPERAND_WORDS: &str = "+ - * / mod << >> 1<< 1<<1- 1+ 1- negate and or xor not s() <s s>c \
    |+ |_ $+ B+ $>s $>B x>B B>boc boc>B file>B hash hashu hashB Bhashu";
/// The Fift words that append to the builder on top. Outside `<b .. b>`, that holds the code.
const APPENDING_WORDS: [&str; 8] = ["u,", "i,", "s,", "ref,", "sr,", "$,", "B,", "@addop"];

#[derive(Clone, Debug, Default)]
pub(crate) struct Effects {
    pub(crate) reaches_storage: bool,
    /// It has a word that is not known, and so may change what any other word means.
    pub(crate) may_redefine: bool,
    pub(crate) sets_code: bool,
    /// It may replace the list of actions in c5, and one of those may set the code.
    pub(crate) sets_actions: bool,
    /// It may throw on purpose, or return from its caller.
    pub(crate) may_leave: bool,
    /// It makes a continuation from data, or from the program as a whole.
    pub(crate) makes_code: bool,
    /// It runs a continuation that it has not written itself.
    pub(crate) runs_code: bool,
    pub(crate) uses_globals: bool,
    /// It only pushes a constant cell, slice or null.
    pub(crate) is_literal: bool,
    /// The names of the functions that it may call.
    pub(crate) callees: Vec<Name>,
}

/// What a word leaves for the next instruction.
#[derive(Clone, Copy, PartialEq)]
enum Operand<'a> {
    /// The hexadecimal digits of a slice.
    Hex(&'a str),
    Number(&'a str),
    /// A control register.
    Register(u8),
    /// Code that the body has written itself.
    Block,
    /// A function or global of the program.
    Declared(Name),
    Other,
}

#[derive(Default)]
struct Scan {
    effects: Effects,
    /// How many `<b` are open.
    builders: usize,
    /// Some word has made bits that could be passed off as code.
    has_data: bool,
    takes_code: bool,
    /// The last words were a block, and perhaps numbers.
    follows_block: bool,
    instructions: usize,
}

impl Effects {
    pub(super) fn of_steps(steps: &[MicroStep], pool: &Pool) -> Self {
        let mut effects = Self::default();
        for name in steps.iter().map(MicroStep::name) {
            effects.add(name);
            // No other register is written by a step of this name.
            effects.sets_actions |= name == Mnemonic::POPCTR;
        }
        effects.is_literal = matches!(*steps, [MicroStep::Constant(value)]
            if matches!(value, Value::Null) || pool.plain_slice(value).is_some());
        effects
    }

    /// Adds what the table of instructions says.
    fn add(&mut self, name: Mnemonic) {
        match name.meaning().effect {
            Some(Effect::ReadsStorage | Effect::WritesStorage) => self.reaches_storage = true,
            Some(Effect::ReadsGlobal | Effect::WritesGlobal) => self.uses_globals = true,
            Some(Effect::Throws) => self.may_leave = true,
            _ => self.sets_code |= name == Mnemonic::SETCODE,
        }
    }

    /// `declared` has the names of the program that are Fift words too.
    pub(super) fn of_words(body: &AsmBody, program: &Program, declared: &Set<&str>) -> Self {
        let mut scan = Scan::default();
        let declared = |word: &str| program.names.find(word).filter(|_| declared.contains(word));
        let mut last = Operand::Other;
        for &line in &body.lines {
            last = scan.line(program.texts.text(line), last, &declared);
        }
        let Scan { mut effects, builders, has_data, takes_code, instructions, .. } = scan;
        effects.reaches_storage |= effects.may_redefine || builders > 0 || (has_data && takes_code);
        effects.is_literal &= instructions == 1;
        effects
    }
}

impl Scan {
    /// Takes what the line before left, and gives what this one leaves.
    fn line<'a>(
        &mut self,
        line: &'a str,
        mut last: Operand<'a>,
        declared: &dyn Fn(&str) -> Option<Name>,
    ) -> Operand<'a> {
        let mut words = words::of_line(line);
        while let Some(word) = words.next() {
            let operand = match (word, last) {
                ("/*", _) => words.find(|&it| it == "*/").map(|_| last),
                // `124 word Hello|` is a string that ends with the character 124.
                ("word", Operand::Number(code)) => {
                    let end = code.parse::<u8>().ok().filter(u8::is_ascii_graphic);
                    end.and_then(|end| self.string(&mut words, end.into()))
                }
                _ if word.starts_with('"') => {
                    self.string(std::iter::once(&word[1..]).chain(&mut words), '"')
                }
                _ => self.word(word, last).or_else(|| declared(word).map(Operand::Declared)),
            };
            self.effects.may_redefine |= operand.is_none();
            last = operand.unwrap_or(Operand::Other);
            self.follows_block = last == Operand::Block
                || (self.follows_block && matches!(last, Operand::Number(_)));
        }
        last
    }

    /// Skips the words of a string. Gives `None` unless a word ends with it.
    fn string<'a>(
        &mut self,
        mut words: impl Iterator<Item = &'a str>,
        end: char,
    ) -> Option<Operand<'a>> {
        self.has_data = true;
        let (_, after) = words.find_map(|word| word.split_once(end))?;
        after.is_empty().then_some(Operand::Other)
    }

    /// Gives `None` for a word that is not one of the known predefined ones.
    fn word<'a>(&mut self, word: &'a str, last: Operand<'a>) -> Option<Operand<'a>> {
        if let Some(position) = opcodes::position(word) {
            self.effects.reaches_storage |= self.builders > 0;
            self.instruction(opcodes::ROWS[position], last);
            return Some(Operand::Other);
        }
        let numbered = |prefix| word.strip_prefix(prefix).and_then(|it| it.parse::<u8>().ok());
        if let Some(index) = numbered('c') {
            return Some(self.register(Some(index)));
        }
        if let Some((kind, digits)) = word.strip_suffix('}').and_then(|it| it.split_once('{'))
            && matches!(kind, "x" | "b" | "B")
            && !digits.contains('}')
        {
            self.has_data = true;
            return Some(if kind == "x" { Operand::Hex(digits) } else { Operand::Other });
        }
        match (word, last) {
            ("c()", Operand::Number(index)) => return Some(self.register(index.parse().ok())),
            ("c()", _) => return Some(self.register(None)),
            ("<b", _) => (self.builders, self.has_data) = (self.builders + 1, true),
            ("b>", _) => self.builders = self.builders.checked_sub(1)?,
            _ if APPENDING_WORDS.contains(&word) && self.builders > 0 => {}
            ("s," | "@addop", Operand::Hex(digits)) => match row_spelt(digits) {
                Some(row) => self.instruction(row, Operand::Other),
                None => self.effects.reaches_storage = true,
            },
            _ if APPENDING_WORDS.contains(&word) => self.effects.reaches_storage = true,
            _ if is_block_word(word) => {
                self.effects.reaches_storage |= self.builders > 0;
                self.effects.may_leave |= word.contains("JMP");
                return Some(Operand::Block);
            }
            _ if integer(word).is_some() => return Some(Operand::Number(word)),
            _ if numbered('s').is_some() || matches!(word, "s(-1)" | "s(-2)") => {}
            _ if OPERAND_WORDS.split_ascii_whitespace().any(|it| it == word) => {}
            _ => return None,
        }
        Some(Operand::Other)
    }

    fn register(&mut self, index: Option<u8>) -> Operand<'static> {
        self.effects.reaches_storage |= matches!(index, None | Some(4));
        self.effects.uses_globals |= index == Some(7);
        index.map_or(Operand::Other, Operand::Register)
    }

    fn instruction(&mut self, row: &Row, last: Operand<'_>) {
        let effects = &mut self.effects;
        let name = row.name;
        self.instructions += 1;
        effects.sets_actions |= last == Operand::Register(5) && !name.starts_with("PUSH");
        effects.add(Mnemonic::named(name).unwrap_or(Mnemonic::NOP));
        let takes_code = match row.encoding {
            Encoding::Fields(fields) => {
                (is_control(row.opcode) || name == "PUSHREFCONT")
                    && fields.iter().any(|it| matches!(it, OperandField::Ref))
            }
            Encoding::Rule(rule) => matches!(rule, Rule::Inline | Rule::PushContinuation),
            _ => false,
        };
        match (name, row.encoding, last) {
            (_, Encoding::Rule(Rule::ById(_) | Rule::InlineById), Operand::Declared(callee)) => {
                effects.callees.push(callee)
            }
            (_, Encoding::Rule(Rule::ById(_) | Rule::InlineById | Rule::ThroughC3(_)), _) => {
                effects.reaches_storage = true
            }
            ("PUSH" | "PUSHCTR", _, Operand::Register(index)) => effects.makes_code |= index == 3,
            ("POP" | "POPCTR", _, Operand::Register(index)) => {
                effects.sets_code |= index == 3;
                effects.runs_code |= index < 3;
            }
            ("PUSHSLICE" | "SLICE" | "PUSHREF" | "PUSHREFSLICE" | "PUSHNULL" | "NULL", ..) => {
                effects.is_literal = true
            }
            ("CONDSEL" | "CONDSELCHK" | "RUNVM" | "RUNVMX", ..) => {}
            _ if takes_code => {
                self.takes_code = true;
                effects.reaches_storage |= last != Operand::Block;
                effects.may_leave |= name.contains("JMP");
            }
            _ if names_no_register(row) || runs_dictionary_value(name) => {
                effects.reaches_storage = true
            }
            _ if name.starts_with("BLESS") || name == "PREPAREVAR" => effects.makes_code = true,
            _ if is_control(row.opcode) || name.starts_with("TRY") => {
                effects.runs_code |= !self.follows_block && !name.contains("RET");
                effects.may_leave = true;
            }
            _ => {}
        }
    }
}

/// Whether a word opens or closes a block of code, as `IF:<{` and `}>ELSE<{` do.
fn is_block_word(word: &str) -> bool {
    let inner = word.trim_start_matches("}>").trim_end_matches("<{");
    inner.len() < word.len()
        && (matches!(inner, "c" | "s") || inner.chars().all(|c| c.is_ascii_uppercase() || c == ':'))
}

fn is_control(Opcode { value, len }: Opcode) -> bool {
    len >= 8 && (0xd8..=0xee).contains(&(value >> (len - 8)))
}

/// Whether an instruction may use c4 without having it as an operand.
fn names_no_register(row: &Row) -> bool {
    const OPCODES: [Opcode; 7] = [
        opcode("PUSHROOT"),
        opcode("POPROOT"),
        opcode("PUSHCTRX"),
        opcode("POPCTRX"),
        opcode("SETCONTCTRX"),
        opcode("SETCONTCTRMANY"),
        opcode("SETCONTCTRMANYX"),
    ];
    OPCODES.contains(&row.opcode)
}

fn runs_dictionary_value(name: &str) -> bool {
    name.contains("DICT") && ["JMP", "EXEC", "SWITCH"].iter().any(|part| name.contains(part))
}

/// The instruction of which these are exactly the bits. With any fewer, it would swallow the start of
/// the next one, whose operands would then run as code.
fn row_spelt(hex: &str) -> Option<&'static Row> {
    let (value, len) = (u64::from_str_radix(hex, 16).ok()?, 4 * hex.len());
    opcodes::ROWS.iter().copied().find(|row| {
        let operand_bits = match row.encoding {
            Encoding::Plain => 0,
            Encoding::Fields([OperandField::Int { width, .. }]) => usize::from(*width),
            _ => return false,
        };
        usize::from(row.opcode.len) + operand_bits == len
            && value >> operand_bits == u64::from(row.opcode.value)
    })
}
