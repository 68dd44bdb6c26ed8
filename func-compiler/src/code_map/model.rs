//! The lists that a source map consists of.

use crate::source::{SourceFile, Span};
use std::ops::Range;

/// Where each instruction of a contract came from. It holds only what is in the final code, so
/// functions and lines that the compiler removed are absent.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CodeMap {
    /// The source texts, in the order of [`SourceMap::files`](crate::SourceMap::files).
    pub files: Vec<SourceFile>,
    /// The functions with a FunC body of which the code has at least one copy.
    pub functions: Vec<MappedFunction>,
    /// The pieces of source that instructions were made for.
    pub sites: Vec<CodeSite>,
    /// The links of all chains of inlined calls.
    pub inlined_calls: Vec<InlinedCall>,
    /// The cells that hold code or lead to some. The first is the root.
    pub cells: Vec<MappedCell>,
}

/// A function with a FunC body.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MappedFunction {
    /// The name.
    pub name: String,
    /// The name in the function's definition.
    pub place: SourcePlace,
}

/// A piece of source text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourcePlace {
    /// An index into [`CodeMap::files`].
    pub file: usize,
    /// The line to show, from 1. For a call or an operation it is that of the function's name or the
    /// operator, so each link of a method chain has its own line. Otherwise the text starts there.
    pub line: usize,
    /// The column on that line, in characters, from 1.
    pub column: usize,
    /// The whole text, as bytes within [`SourceFile::text`].
    pub range: Range<usize>,
    /// The whole text, for [`SourceMap`](crate::SourceMap).
    pub span: Span,
}

/// The source of one or more instructions. All copies of an inlined function share their sites.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CodeSite {
    /// An expression, or the keyword of a statement. Code that serves a function as a whole has the
    /// function's name.
    pub place: SourcePlace,
    /// The function whose body has that text, as an index into [`CodeMap::functions`].
    pub function: usize,
    /// The line of an `asm` string that made the code, if `place` calls an `asm` function.
    pub asm: Option<SourcePlace>,
    /// The name by which a `throw…` call gives its exit code: that of a constant, or of an `asm`
    /// function without arguments.
    pub exit_code_name: Option<String>,
}

/// A call of an `inline` or `inline_ref` function that was resolved while assembling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InlinedCall {
    /// The call, as an index into [`CodeMap::sites`].
    pub site: usize,
    /// The inlined call that this one is part of, as an index into [`CodeMap::inlined_calls`]. The
    /// chain ends at the edge of the cell, and goes on in the [`MappedReference`] that leads there.
    pub outer: Option<usize>,
}

/// What is known of a cell, wherever it occurs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MappedCell {
    /// In ascending order, without overlaps. The dispatcher and dictionary labels have none.
    pub instructions: Vec<MappedInstruction>,
    /// The functions that start in this cell, inlined copies included, in ascending order.
    pub function_starts: Vec<FunctionStart>,
    /// One for each reference of the cell.
    pub references: Vec<MappedReference>,
}

/// An instruction, or a few that were made as one: `128 ADDCONST`, an exchange of two deep stack
/// entries, or raw code from an `asm` string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MappedInstruction {
    /// The offset of the first bit in the cell.
    pub start: u16,
    /// The offset after the last bit. A `PUSHCONT` ends where the code in it starts.
    pub end: u16,
    /// An index into [`CodeMap::sites`].
    pub site: usize,
    /// The innermost inlined call that put it here, as an index into [`CodeMap::inlined_calls`].
    pub inlined: Option<usize>,
    /// What the instruction at `start` does to the flow of control.
    pub role: InstructionRole,
    /// It is a branch or a conditional throw whose integer is zero when the source's condition is
    /// not. The optimiser turns `if (x == 0)` into such a test of `x`.
    pub is_negated: bool,
    /// Set if the optimiser made this conditional throw from an `if` whose arm only throws. `site` is
    /// then that throw, which is reached only if the instruction throws.
    pub guard: Option<MappedGuard>,
}

/// The `if` that a conditional throw stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MappedGuard {
    /// An index into [`CodeMap::sites`].
    pub site: usize,
    /// The innermost inlined call that put it here, as an index into [`CodeMap::inlined_calls`].
    pub inlined: Option<usize>,
    /// The truth of the source's condition on which the instruction throws.
    pub throws_when: bool,
}

/// What a backtrace or a coverage report needs to know of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionRole {
    /// None of the others.
    Plain,
    /// Calls a function whose frames do not include this site, so a backtrace must remember the call
    /// until control returns to the instruction's end. The `CALLREF` of an `inline_ref` function is
    /// `Plain`, because the map has that call already.
    Call,
    /// Goes one of two ways, as for `if` or `?:`. Loops test their conditions between instructions,
    /// and so have none.
    #[non_exhaustive]
    Branch {
        /// Where the condition lies before the instruction runs. The top of the stack is 0.
        condition_depth: u8,
    },
    /// Always throws.
    Throw,
    /// Throws or goes on, by the condition on top of the stack.
    ConditionalThrow,
}

/// A function is entered each time that execution reaches this offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FunctionStart {
    /// The offset in bits. For a function without instructions it is the end of the cell.
    pub offset: u16,
    /// An index into [`CodeMap::functions`].
    pub function: usize,
}

/// A reference from one cell to another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MappedReference {
    /// An index into [`CodeMap::cells`]. Data, and code that came ready-made, have none.
    pub cell: Option<usize>,
    /// The instruction that has the reference as its operand, as an index into [`CodeMap::sites`].
    /// It stands for any code below that has no site of its own.
    pub holder: Option<usize>,
    /// The innermost inlined call that all code below is part of, as an index into
    /// [`CodeMap::inlined_calls`].
    pub inlined: Option<usize>,
}
