//! The names of handlers. They become the names of Rust types, so they are a promise to users.
//!
//! A name depends on nothing but its own handler, unless another wants the same one.

use crate::{
    check::ExprKind,
    collections::{Map, Set},
    entry,
    layout::{Analysis, Handler, resolve::identifier, scenario::OpTest},
    source::SourceMap,
};

/// The words that only say that a constant is an op.
const OP_WORDS: [&str; 5] = ["op", "ops", "opcode", "opcodes", "op_code"];
/// The names of the enums.
const RESERVED: [&str; 2] = ["message", "external_message"];

/// What a handler would be called.
pub(super) enum Wish {
    Constant(String),
    Function(String),
    Number,
    /// It stands for a whole receiver.
    Receiver,
}

impl Wish {
    pub(super) fn of(constant: Option<&str>, function: Option<&str>) -> Self {
        let usable = |name: &String| !name.is_empty();
        let constant = constant.map(|name| without_op_word(identifier(name))).filter(usable);
        let function = function.map(|name| without_op_word(identifier(name))).filter(usable);
        constant.map(Self::Constant).or(function.map(Self::Function)).unwrap_or(Self::Number)
    }
}

fn without_op_word(name: String) -> String {
    let stem = OP_WORDS.iter().rev().find_map(|word| name.strip_prefix(word)?.strip_prefix('_'));
    let stem = stem.filter(|stem| stem.starts_with(|c: char| c.is_ascii_lowercase()));
    stem.map(str::to_owned).unwrap_or(name)
}

impl Analysis<'_> {
    /// The `const`, or the function without arguments, that a test compares the op with.
    pub(super) fn constant_in<'s>(&self, test: &OpTest, sources: &'s SourceMap) -> Option<&'s str> {
        let program = self.program;
        let arguments = self.places.call(test.span)?.arguments.of(&program.lists);
        let operand = &program.exprs[*arguments.get(test.operand)?];
        match &operand.kind {
            ExprKind::Int(_) => {
                let text = sources.text(operand.span).trim_matches(['(', ')', ' ']);
                let name = program.names.find(text)?;
                program.constants.iter().any(|it| it.name == name).then_some(text)
            }
            ExprKind::Call(call) if call.arguments.is_empty() => {
                Some(sources.text(call.callee_span))
            }
            _ => None,
        }
    }
}

/// Names that differ only in their underscores could become the same in Rust.
fn essence(name: &str) -> String {
    name.replace('_', "")
}

fn number(handler: &Handler) -> String {
    match handler.op.map_or(0, |op| op.value) {
        value @ ..=0xffff => value.to_string(),
        value => format!("{value:#010x}"),
    }
}

/// Gives each handler its name. One that several want goes to none of them, unless only one has it
/// from a constant, so their order does not matter. The others get their op added.
pub(super) fn grant(found: Vec<(Handler, Wish)>) -> Vec<Handler> {
    let wanted = |(handler, wish): &(Handler, Wish)| match wish {
        Wish::Constant(name) | Wish::Function(name) => name.clone(),
        Wish::Number => format!("op_{}", number(handler)),
        Wish::Receiver if handler.is_external => entry::RECV_EXTERNAL.to_owned(),
        Wish::Receiver => entry::RECV_INTERNAL.to_owned(),
    };
    let internal = found.iter().filter(|(handler, _)| !handler.is_external);
    let internal: Set<_> = internal.map(|it| essence(&wanted(it))).collect();
    let names = found.iter().map(|it| match wanted(it) {
        name if it.0.is_external && internal.contains(&essence(&name)) => {
            format!("external_{name}")
        }
        name => name,
    });
    let names: Vec<_> = names.collect();

    // For each name, how many want it, and how many of those for a constant.
    let mut rivals: Map<String, (usize, usize)> =
        RESERVED.map(|it| (essence(it), (2, 2))).into_iter().collect();
    for (name, (_, wish)) in names.iter().zip(&found) {
        let (all, constants) = rivals.entry(essence(name)).or_default();
        *all += 1;
        *constants += usize::from(matches!(wish, Wish::Constant(_)));
    }
    let mut taken: Set<_> = rivals.keys().cloned().collect();
    let name = |((handler, wish), mut name): ((Handler, Wish), String)| {
        if !matches!((rivals[&essence(&name)], wish), ((1, _), _) | ((_, 1), Wish::Constant(_))) {
            name = format!("{name}_{}", number(&handler));
            while !taken.insert(essence(&name)) {
                name += "_op";
            }
        }
        Handler { name, ..handler }
    };
    found.into_iter().zip(names).map(name).collect()
}
