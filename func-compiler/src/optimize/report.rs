//! What an optimised build tells its user: the edition, and which code was left as it is.

use super::{Edition, Procedures, edition::Feature, plan::Plan, prove::Doubt};
use crate::source::{SourceMap, Span};
use std::fmt;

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
    /// A call through a variable, in a program that makes code from data.
    ForeignCallee,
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

impl fmt::Display for Hindrance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OpaqueAsm => {
                "this `asm` is not understood, and may depend on the stack below its arguments, on the flow of control or on method ids"
            }
            Self::UnknownCallee => "this call may lead to `asm` that is not understood",
            Self::ForeignCallee => "this call may run any code, since the program uses `BLESS`",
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
            Self::Unproven(Doubt::Differs(what)) => {
                return write!(f, "there is no proof that optimised code would do the same, since it may be that {what}");
            }
            Self::Unproven(_) => "there is no proof that optimised code would do the same",
            Self::Heavier => "optimised code would be larger",
        })
    }
}

impl Hindrance {
    /// Whether it only follows from a callee's.
    fn is_inherited(self) -> bool {
        self == Self::ExposedByCallee
    }

    /// Whether the code may depend on how its callers are compiled.
    pub(super) fn exposes_callers(self) -> bool {
        matches!(
            self,
            Self::OpaqueAsm | Self::UnknownCallee | Self::ForeignCallee | Self::ExposedByCallee
        )
    }
}

pub(super) fn report(procedures: &Procedures<'_>, plan: &Plan, names: &[&str]) -> Optimization {
    let hindrance =
        |function: usize| plan.functions[function].lifted.as_ref()?.as_ref().err().copied();
    let kept =
        Vec::from_iter((0..plan.functions.len()).filter_map(|it| Some((it, hindrance(it)?))));
    let is_brief = procedures.edition.has(Feature::BriefNotes);
    // The receiver that keeps its default code, and the function that is the cause of that.
    let loss = kept.iter().filter(|it| is_brief && procedures.is_receiver(it.0)).find_map(
        |&(receiver, (own, _))| {
            let is_cause = |&it: &usize| match own.exposes_callers() {
                true => {
                    hindrance(it).is_some_and(|it| it.0.exposes_callers() && !it.0.is_inherited())
                }
                false => it == receiver,
            };
            Some((receiver, plan.reached_from([receiver]).into_iter().find(is_cause)?))
        },
    );
    let mut notes = Vec::new();
    for &(function, (hindrance, span)) in &kept {
        let message = match loss {
            Some((receiver, cause)) if cause == function => {
                format!(
                    "`{}` keeps its default code, so little gas is saved: {hindrance}",
                    names[receiver]
                )
            }
            _ if is_brief && hindrance.is_inherited() => continue,
            _ if is_brief && hindrance.exposes_callers() => {
                format!(
                    "`{}` keeps its default code, and so does any caller: {hindrance}",
                    names[function]
                )
            }
            _ => format!("`{}` keeps its default code: {hindrance}", names[function]),
        };
        notes.push(OptimizerNote { span, message });
    }
    if let Some(span) = plan.relies_on_ids.filter(|_| loss.is_none()) {
        let is_call = kept.iter().any(|it| it.1 == (Hindrance::ForeignCallee, span));
        let cause = if is_call { "call" } else { "`asm`" };
        let little = if is_brief { ", so little gas is saved" } else { "" };
        let message = format!(
            "all functions keep their ids and are called through the dictionary, because this {cause} may rely on that{little}"
        );
        notes.push(OptimizerNote { span, message });
    }
    notes.sort_by_key(|note| note.span.start);
    Optimization {
        edition: procedures.edition,
        functions: plan.order.iter().filter(|&&it| plan.functions[it].procedure == it).count(),
        conservative_functions: kept.len(),
        notes,
    }
}
