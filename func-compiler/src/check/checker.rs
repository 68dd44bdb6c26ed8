//! The checker's state, and the declarations that need no file of their own.

use super::{
    Atom, Body, ExprId, Global, GlobalId, Local, Program, TypeId,
    findings::{Declared, Findings, Knowledge},
    scope::{Meaning, Scopes},
};
use crate::{
    diagnostic::{Diagnostic, Errors, Fallible, codes::reading::*, wording::shown},
    number::Number,
    release::{Behaviour, Release},
    source::{SourceMap, Span},
    syntax::{Item, Name, Names, NodeId, NodeKind, ParsedFile, TokenKind, Tree, Word},
};

/// Computes a constant from a body that returns its initialiser.
///
/// FunC defines the value as what the initialiser compiles to, so the later stages are passed in.
pub(crate) type Evaluator = fn(&mut Program, &Body, Release) -> Fallible<Number>;

/// What pragmas have switched on so far. Each lasts to the end of the program, not of its file.
#[derive(Clone, Copy, Default)]
pub(crate) struct Modes {
    /// `#pragma allow-post-modification`
    pub(crate) allow_post_modification: bool,
    /// `#pragma compute-asm-ltr`
    pub(crate) compute_asm_ltr: bool,
}

/// The body, or the constant's initialiser, that is being checked.
#[derive(Default)]
pub(super) struct Frame {
    pub(super) locals: Vec<Local>,
    /// The new names and `_`s that wait for their `=`.
    pub(super) pending: Vec<(ExprId, Option<Name>)>,
    /// The result type, and where it is written.
    pub(super) result: Option<(TypeId, Span)>,
    pub(super) contains_try: bool,
    pub(super) has_invalid_statement: bool,
    /// The last expression statement was wrong, and may have been meant as a `return`.
    pub(super) ends_in_error: bool,
    /// The undefined names that have been reported in it.
    pub(super) undefined: Vec<Word>,
}

/// Checks the declarations of one program, in the order in which it is handed them.
pub(crate) struct Checker<'a> {
    pub(super) release: Release,
    pub(super) evaluate: Evaluator,
    /// The texts so far, which messages quote. The caller adds each file before its declarations.
    pub(crate) sources: &'a mut SourceMap,
    pub(crate) program: Program,
    pub(crate) errors: Errors,
    pub(crate) modes: Modes,
    pub(super) scopes: Scopes,
    pub(super) frame: Frame,
    /// What earlier readings of the program found, if there were any.
    pub(crate) knowledge: Option<&'a Knowledge>,
    pub(crate) findings: Findings,
    /// The operations that wait for their left operand, innermost last.
    pub(super) steps: Vec<NodeId>,
    /// The elements of the lists being checked, innermost last.
    pub(super) open_exprs: Vec<ExprId>,
    pub(super) open_types: Vec<TypeId>,
}

impl<'a> Checker<'a> {
    pub(crate) fn new(
        release: Release,
        evaluate: Evaluator,
        sources: &'a mut SourceMap,
        names: Names,
        knowledge: Option<&'a Knowledge>,
    ) -> Self {
        let mut program = Program { names, ..Program::default() };
        program.types.generics_take_tensors = release.has(Behaviour::GenericBindsTensor);
        Self {
            release,
            evaluate,
            sources,
            program,
            errors: Errors::default(),
            modes: Modes::default(),
            scopes: Scopes::default(),
            frame: Frame::default(),
            knowledge,
            findings: Findings::default(),
            steps: Vec::new(),
            open_exprs: Vec::new(),
            open_types: Vec::new(),
        }
    }

    /// Makes room for a file's declarations at once, which is quicker than growing step by step.
    pub(crate) fn reserve_for(&mut self, Tree { nodes, items, .. }: &Tree) {
        self.program.exprs.reserve(nodes.len());
        self.program.lists.reserve(nodes.len());
        self.program.functions.reserve(items.len());
        self.program.types.reserve(nodes.len());
    }

    /// Checks one item, and adds it to the program. Pragmas and includes declare nothing.
    pub(crate) fn declare(&mut self, source: &ParsedFile, item: &Item) {
        match *item {
            Item::Global { ty, name } => self.global(source, ty, name),
            Item::Constant { annotation, name, value } => {
                self.constant(source, annotation, name, value);
            }
            Item::Function(ref function) => self.function(source, function),
            Item::Invalid(name) => self.invalid_declaration(name),
            Item::Pragma { .. } | Item::Include(_) => {}
        }
    }

    /// Makes the checks that must wait for the last declaration.
    pub(crate) fn finish(&mut self) {
        self.report_missing_bodies();
        self.program.types.settle();
        if self.errors.count() > 0 {
            self.findings.variables = self.scopes.variable_names(&self.program.names);
        }
    }

    fn global(&mut self, source: &ParsedFile, ty: Option<NodeId>, word: Word) {
        self.findings.note(word, Declared::Global);
        let ty = self.optional_type(source, ty);
        match self.global_meaning(word.name) {
            Meaning::Nothing => {
                let id = GlobalId(self.program.globals.len() as u32);
                self.program.globals.push(Global { name: word.name, ty, span: word.span });
                self.scopes.define(word.name, Meaning::Global(id));
            }
            Meaning::Global(id) => {
                let Global { ty: old, span, .. } = self.program.globals[id];
                if self.program.types.unify(ty, old).is_err() {
                    let (name, ty) = (self.shown(word.name), self.program.types.display(ty));
                    let message = format!("the global `{name}` is declared again as `{ty}`");
                    let first = format!("declared as `{}` here", self.program.types.display(old));
                    let error = Diagnostic::error(CONFLICTING_DECLARATION, word.span, message);
                    self.errors.report(error.with_related(span, first));
                }
                self.program.globals[id].ty = self.program.types.resolve(old);
            }
            taken => self.report_redefinition(word, taken),
        }
    }

    /// Keeps the name of a declaration that could not be read from causing more errors.
    pub(super) fn invalid_declaration(&mut self, word: Word) {
        self.findings.note(word, Declared::Invalid);
        if let Meaning::Nothing | Meaning::Defining = self.global_meaning(word.name) {
            self.scopes.define(word.name, Meaning::Invalid);
        }
    }

    #[inline(always)]
    pub(super) fn optional_type(&mut self, source: &ParsedFile, node: Option<NodeId>) -> TypeId {
        match node {
            Some(node) => self.written_type(source, node),
            None => self.program.types.hole(),
        }
    }

    /// The type written in a header or after `global`.
    pub(super) fn written_type(&mut self, source: &ParsedFile, node: NodeId) -> TypeId {
        match source.tree.nodes[node].kind {
            NodeKind::Type(keyword) => self.keyword_type(keyword),
            NodeKind::Underscore => self.program.types.hole(),
            NodeKind::Name(name) => self.scopes.use_type_variable(name),
            NodeKind::Arrow(argument, result) => {
                let argument = self.written_type(source, argument);
                let result = self.written_type(source, result);
                self.program.types.function(argument, result)
            }
            kind @ (NodeKind::Tensor(elements) | NodeKind::Bracket(elements)) => {
                let mark = self.open_types.len();
                for &element in elements.of(&source.tree.lists) {
                    let ty = self.written_type(source, element);
                    self.open_types.push(ty);
                }
                self.close_type_list(mark, matches!(kind, NodeKind::Bracket(_)))
            }
            _ => TypeId::INVALID,
        }
    }

    /// The tensor or bracket type of the open types from `mark` on.
    pub(super) fn close_type_list(&mut self, mark: usize, is_bracket: bool) -> TypeId {
        let (types, elements) = (&mut self.program.types, &self.open_types[mark..]);
        let ty = if is_bracket { types.bracket(elements) } else { types.tensor(elements) };
        self.open_types.truncate(mark);
        ty
    }

    pub(super) fn keyword_type(&mut self, keyword: TokenKind) -> TypeId {
        TypeId::atom(match keyword {
            TokenKind::Int => Atom::Int,
            TokenKind::Cell => Atom::Cell,
            TokenKind::Slice => Atom::Slice,
            TokenKind::Builder => Atom::Builder,
            TokenKind::Cont => Atom::Cont,
            TokenKind::Tuple => Atom::Tuple,
            TokenKind::Type => Atom::Type,
            _ => return self.program.types.hole(),
        })
    }

    /// A name, fit for a message.
    pub(super) fn shown(&self, name: Name) -> String {
        shown(self.program.names.text(name))
    }
}
