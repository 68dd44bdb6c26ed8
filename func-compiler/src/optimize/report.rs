//! What an optimised build tells its user: the edition, and which code was left as it is.

use super::{Edition, Procedures, plan::Plan, prove::Doubt};
use crate::source::{SourceMap, Span};

/// How a contract was optimised.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Optimization {
    /// The edition.
    pub edition: Edition,
    /// The number of functions that can run, `asm` ones aside.
    pub functions: usize,
    /// How many of those have the code of the default build.
    pub conservative_functions: usize,
    /// Where the optimiser held back, and why, in source order.
    pub notes: Vec<OptimizerNote>,
}

/// A place where the optimiser held back. The code is right, but saves less gas than it could.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OptimizerNote {
    /// The cause.
    pub span: Span,
    /// What was left as it is, and why.
    pub message: String,
}

impl OptimizerNote {
    /// The note as one line, which starts with its file, line and column.
    pub fn render(&self, sources: &SourceMap) -> String {
        let at = sources.locate(self.span);
        format!("{}:{}:{}: note: {}", at.file.path().display(), at.line, at.column, self.message)
    }
}

/// A reason to keep the default code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hindrance {
    OpaqueAsm,
    /// A call through a variable, in a program that has opaque `asm`.
    UnknownCallee,
    /// A call of a function that can see its caller's stack.
    ExposedByCallee,
    /// A call of an inline function that has no code of its own to call.
    InlinedCallee,
    /// A call by id of an inline function, in a program that has opaque `asm`.
    InlineCalleeById,
    InlineRecursion,
    Try,
    OldTry,
    ChangesAssembler,
    TooManyParameters,
    TooLarge,
    Unusual,
    /// No optimised code has been shown to be as good as the default code.
    Unproven(Doubt),
    Heavier,
}

impl Hindrance {
    pub(super) fn reason(self) -> &'static str {
        match self {
            Self::OpaqueAsm => {
                "this `asm` is not understood, and may depend on the stack below its arguments, on the flow of control or on method ids"
            }
            Self::UnknownCallee => "this call may lead to `asm` that is not understood",
            Self::ExposedByCallee => "this call leads to `asm` that is not understood",
            Self::InlinedCallee => "this calls an inline function that keeps its default code",
            Self::InlineCalleeById => {
                "this inline function is called by its id, as its body is not finished yet, and the program has `asm` that may rely on ids"
            }
            Self::InlineRecursion => "it is inline and recursive",
            Self::Try => "`try` is not optimised",
            Self::OldTry => "in this release of FunC, what `try` does depends on the code around it",
            Self::ChangesAssembler => "this may change how the assembler treats other code",
            Self::TooManyParameters => "it has more parameters than a transaction gives it",
            Self::TooLarge => "this is too deeply nested, or has too many values at once",
            Self::Unusual => "the optimiser has no rule for this",
            Self::Unproven(Doubt::Dearer) => "optimised code might cost more gas on some path",
            Self::Unproven(Doubt::DearerTrip) => "optimised code might cost more gas on some pass of a loop",
            Self::Unproven(Doubt::TooLong) => "it has too many paths to prove that optimised code does the same",
            Self::Unproven(Doubt::Differs(what)) => what,
            Self::Unproven(_) => "there is no proof that optimised code would do the same",
            Self::Heavier => "optimised code would be larger",
        }
    }

    /// Whether the code may depend on how its callers are compiled.
    pub(super) fn exposes_callers(self) -> bool {
        matches!(self, Self::OpaqueAsm | Self::UnknownCallee | Self::ExposedByCallee)
    }
}

pub(super) fn report(procedures: &Procedures<'_>, plan: &Plan, names: &[&str]) -> Optimization {
    let mut notes = Vec::new();
    for (function, name) in plan.functions.iter().zip(names) {
        if let Some(Err((hindrance, span))) = function.lifted {
            let message = format!("`{name}` keeps its default code: {}", hindrance.reason());
            notes.push(OptimizerNote { span, message });
        }
    }
    let conservative_functions = notes.len();
    if let Some(span) = plan.relies_on_ids {
        let message = "all functions keep their ids and are called through the dictionary, because this `asm` may rely on that";
        notes.push(OptimizerNote { span, message: message.to_owned() });
    }
    notes.sort_by_key(|note| note.span.start);
    Optimization { edition: procedures.edition, functions: plan.order.iter().filter(|&&it| plan.functions[it].procedure == it).count(), conservative_functions, notes }
}
