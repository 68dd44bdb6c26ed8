//! The checked tree. Parentheses, declarations, nested braces and empty statements are gone.

use super::{Builtin, TypeId, Types};
use crate::{
    arena::{Run, id},
    number::{Number, Numbers},
    source::Span,
    syntax::{Name, Names},
};

id! {
    /// One for each name that ever denoted a function. Redeclaring changes the [`Function`] in
    /// place, so that earlier calls reach the final state of the name.
    FunctionId => Function
}
id!(GlobalId => Global);
id!(
    /// Counts within one [`Body`].
    LocalId => Local
);
id!(ExprId => Expr);

/// A whole program.
#[derive(Debug, Default)]
pub(crate) struct Program {
    pub(crate) names: Names,
    pub(crate) types: Types,
    pub(crate) numbers: Numbers,
    pub(crate) texts: Texts,
    pub(crate) functions: Vec<Function>,
    /// The ordinary functions, in order of first appearance, each once.
    pub(crate) listed: Vec<FunctionId>,
    /// In order of first declaration.
    pub(crate) globals: Vec<Global>,
    /// In order of first declaration.
    pub(crate) constants: Vec<Constant>,
    /// Every expression comes after its parts.
    pub(crate) exprs: Vec<Expr>,
    /// Storage for lists of expressions.
    pub(crate) lists: Vec<ExprId>,
    /// Storage for permutations.
    pub(crate) orders: Vec<u16>,
    /// The names in declarations and `catch` patterns that turned out to mean a global.
    pub(crate) redeclared_globals: Vec<ExprId>,
}

/// An index into [`Texts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TextId(u32);

/// Text that reaches the assembler verbatim: lines of `asm` bodies, and the hex digits of slices.
#[derive(Clone, Debug, Default)]
pub(crate) struct Texts {
    buffer: String,
    entries: Vec<(Run, Span)>,
}

impl Texts {
    /// For a line of an `asm` body, `span` covers exactly that line's text.
    pub(crate) fn add(&mut self, text: &str, span: Span) -> TextId {
        let start = self.buffer.len() as u32;
        self.buffer.push_str(text);
        self.entries.push((Run { start, end: self.buffer.len() as u32 }, span));
        TextId(self.entries.len() as u32 - 1)
    }

    pub(crate) fn text(&self, id: TextId) -> &str {
        &self.buffer[self.entries[id.0 as usize].0.range()]
    }

    pub(crate) fn span(&self, id: TextId) -> Span {
        self.entries[id.0 as usize].1
    }
}

#[derive(Debug)]
pub(crate) struct Global {
    pub(crate) name: Name,
    pub(crate) ty: TypeId,
    /// The name in the first declaration.
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Constant {
    pub(crate) name: Name,
    pub(crate) value: ConstantValue,
    /// The name in the first declaration.
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ConstantValue {
    Int(Number),
    Slice(TextId),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Inlining {
    #[default]
    None,
    Inline,
    InlineRef,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) name: Name,
    pub(crate) ty: TypeId,
    pub(crate) kind: FunctionKind,
    /// The purity that a call read now would get.
    pub(crate) impure: bool,
    pub(crate) inlining: Inlining,
    pub(crate) method_id: Option<Number>,
    /// In [`Program::orders`]; empty if the function has none.
    pub(crate) argument_order: Run,
    /// In [`Program::orders`]; empty if the function has none.
    pub(crate) result_order: Run,
    /// The name where it first appeared: in a prototype, a definition or a use.
    /// A built-in has none.
    pub(crate) first_seen: Option<Span>,
    /// The header of the definition, once there is one.
    pub(crate) header: Option<Header>,
}

/// Places in the header of a function's definition.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Header {
    /// From the first token to the last specifier.
    pub(crate) whole: Span,
    pub(crate) name: Span,
    /// The `)` that ends the parameters.
    pub(crate) closing_parenthesis: Span,
    /// Whether this header says `impure`, which an earlier appearance overrules.
    pub(crate) says_impure: bool,
}

#[derive(Debug)]
pub(crate) enum FunctionKind {
    Builtin(Builtin),
    Asm(AsmBody),
    /// An ordinary function. It has no body until it is defined, nor if the body has errors.
    Ordinary(Option<Box<Body>>),
}

#[derive(Debug)]
pub(crate) struct AsmBody {
    /// The non-empty lines of the strings, untrimmed.
    pub(crate) lines: Vec<TextId>,
    /// The function declares no parameter and its result has width 1.
    pub(crate) pushes_one_value: bool,
}

#[derive(Debug)]
pub(crate) struct Body {
    /// In order of creation, parameters first. Each assigned `_` is one too.
    pub(crate) locals: Vec<Local>,
    pub(crate) parameter_count: usize,
    pub(crate) statements: Vec<Statement>,
    /// The closing brace, if the body can fall through to it.
    pub(crate) implicit_return: Option<Span>,
    /// `#pragma allow-post-modification` was read before this body.
    pub(crate) allow_post_modification: bool,
    pub(crate) contains_try: bool,
}

#[derive(Debug)]
pub(crate) struct Local {
    /// `None` for `_` and for an unnamed parameter.
    pub(crate) name: Option<Name>,
    pub(crate) ty: TypeId,
    pub(crate) span: Span,
}

/// An expression that is part of no other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Root {
    pub(crate) expr: ExprId,
    /// How many locals exist once it has been read. Its temporaries are numbered after those.
    pub(crate) locals: u32,
}

#[derive(Debug)]
pub(crate) enum Statement {
    Expr(Root),
    Return { keyword: Span, value: Root },
    If { arms: Vec<Arm>, otherwise: Vec<Statement> },
    Repeat { keyword: Span, count: Root, body: Vec<Statement> },
    While { keyword: Span, condition: Root, body: Vec<Statement> },
    Until { keyword: Span, body: Vec<Statement>, condition: Root },
    Try { keyword: Span, attempt: Vec<Statement>, pattern: Root, handler: Vec<Statement> },
}

/// An `if`, `ifnot`, `elseif` or `elseifnot`, with its block.
#[derive(Debug)]
pub(crate) struct Arm {
    pub(crate) keyword: Span,
    pub(crate) negated: bool,
    pub(crate) condition: Root,
    pub(crate) body: Vec<Statement>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    /// The very type object that the official compiler gives it: the width check can tell.
    pub(crate) ty: TypeId,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ExprKind {
    /// A literal or a named constant.
    Int(Number),
    /// A literal or a named constant.
    Slice(TextId),
    /// An old or newly declared local, a parameter, or `_`.
    Local(LocalId),
    /// A name that a constant's initialiser declared. It leaks into the global scope, and denotes
    /// whichever variable of the current function, temporaries included, has this number.
    Leaked(u32),
    Global(GlobalId),
    /// A function as a value.
    Function(FunctionId),
    /// Elements in [`Program::lists`].
    Tensor(Run),
    /// `[a, b]`, with elements in [`Program::lists`].
    Tuple(Run),
    /// A direct call, an operator, a `.` call, or `true` and its like.
    Call(Call),
    /// `x~f(..)`: the [`ExprKind::Call`] inside has `x` as its first argument, and returns the pair.
    Modify(ExprId),
    IndirectCall {
        callee: ExprId,
        argument: ExprId,
    },
    Conditional {
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    /// The target can really be assigned. `x += e` is an assignment of a call that shares `x`.
    Assign {
        target: ExprId,
        value: ExprId,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Call {
    pub(crate) function: FunctionId,
    /// The written arguments, in [`Program::lists`].
    pub(crate) arguments: Run,
    /// The order of evaluation, as argument indices in [`Program::orders`]; empty for left to right.
    pub(crate) order: Run,
    /// Fixed when the call is read.
    pub(crate) impure: bool,
    /// The operator, or the function's name.
    pub(crate) callee_span: Span,
}
