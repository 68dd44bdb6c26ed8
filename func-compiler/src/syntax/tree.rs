//! The syntax tree of one file, in arenas.

use super::{Name, Token, TokenKind};
use crate::{
    arena::{Run, id},
    source::Span,
};

id!(NodeId => Node);

#[derive(Debug, Default)]
pub(crate) struct Tree {
    pub(crate) items: Vec<Item>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) lists: Vec<NodeId>,
    pub(crate) statements: Vec<Stmt>,
    pub(crate) branches: Vec<Branch>,
    pub(crate) bindings: Vec<Binding>,
    pub(crate) tokens: Vec<Token>,
    /// An error took the rest of the file with it.
    pub(crate) is_cut_short: bool,
    pub(crate) provisos: Vec<Proviso>,
}

/// A place in a wrong program whose fixes may not be what was meant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Proviso {
    /// The text that the fixes change. If it is empty, they insert there.
    pub(crate) place: Span,
    /// The fixes are certain after all if this statement turns out to have no value.
    pub(crate) statement: Option<Span>,
}

impl Tree {
    /// An empty tree with room for a typical text of that many bytes, so that it is not moved.
    pub(super) fn for_text(bytes: usize) -> Self {
        let bytes = bytes.min(1 << 20);
        Self {
            items: Vec::with_capacity(bytes / 100),
            nodes: Vec::with_capacity(bytes / 5),
            lists: Vec::with_capacity(bytes / 12),
            statements: Vec::with_capacity(bytes / 40),
            ..Self::default()
        }
    }
}

/// An expression or a type. Parentheses around a single one show only in its parent's span.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub(crate) kind: NodeKind,
    pub(crate) span: Span,
}

/// An operator, or the name of a method.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word {
    pub(crate) name: Name,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum NodeKind {
    Number,
    String(TokenKind),
    Name(Name),
    Underscore,
    /// `var`, or the keyword of an atomic type.
    Type(TokenKind),
    /// `A -> B`
    Arrow(NodeId, NodeId),
    /// Elements in [`Tree::lists`]; never exactly one.
    Tensor(Run),
    /// Elements in [`Tree::lists`].
    Bracket(Run),
    /// A call or a declaration.
    Apply(NodeId, NodeId),
    Method(NodeId, Word, NodeId),
    /// The word names the built-in: `-_` or `~_`.
    Prefix(Word, NodeId),
    Binary(NodeId, Word, NodeId),
    Conditional(NodeId, NodeId, NodeId),
    Assign(NodeId, NodeId),
    CompoundAssign(NodeId, Word, NodeId),
    /// A type that has been reported as unknown.
    UnknownType,
    /// An expression that has been reported as wrong.
    Invalid,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    /// In [`Tree::statements`].
    pub(crate) statements: Run,
    pub(crate) closing_brace: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stmt {
    Expr(NodeId),
    Return {
        keyword: Span,
        value: NodeId,
    },
    Block(Block),
    If {
        /// In [`Tree::branches`].
        branches: Run,
        otherwise: Option<Block>,
    },
    Repeat(Branch),
    While(Branch),
    Until(Branch),
    /// The handler's condition is the pattern.
    Try {
        attempt: Block,
        handler: Branch,
    },
    /// A statement that has been reported as wrong, with the names it seems to declare, in
    /// [`Tree::tokens`].
    Invalid(Run),
}

/// A block, and the expression that governs it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch {
    pub(crate) keyword: Token,
    pub(crate) condition: NodeId,
    pub(crate) body: Block,
}

/// A parameter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Binding {
    pub(crate) ty: Option<NodeId>,
    pub(crate) name: Option<Name>,
    /// The name or `_`, else the type.
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Item {
    /// The operand is in [`Tree::tokens`]; `span` ends with it.
    Pragma {
        span: Span,
        name: Span,
        operand: Run,
    },
    Include(Token),
    Global {
        ty: Option<NodeId>,
        name: Word,
    },
    Constant {
        annotation: Option<Token>,
        name: Word,
        value: NodeId,
    },
    Function(FunctionItem),
    /// The name of a declaration that has been reported as wrong.
    Invalid(Word),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct FunctionItem {
    /// In [`Tree::tokens`].
    pub(crate) type_variables: Run,
    pub(crate) result: NodeId,
    pub(crate) name: Word,
    /// In [`Tree::bindings`].
    pub(crate) parameters: Run,
    pub(crate) closing_parenthesis: Span,
    pub(crate) specifiers: Specifiers,
    /// From the first token to the last specifier.
    pub(crate) header: Span,
    pub(crate) body: FunctionBody,
    pub(crate) has_errors: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Specifiers {
    pub(crate) impure: bool,
    /// `inline` or `inline_ref`.
    pub(crate) inlining: Option<Token>,
    /// The number or string in parentheses, or else the keyword.
    pub(crate) method_id: Option<Token>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum FunctionBody {
    Prototype,
    Block(Block),
    Asm(AsmItem),
}

/// The runs are in [`Tree::tokens`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct AsmItem {
    /// The keyword, with the parentheses if there are any.
    pub(crate) head: Span,
    pub(crate) argument_order: Option<Run>,
    pub(crate) result_order: Option<Run>,
    pub(crate) strings: Run,
}
