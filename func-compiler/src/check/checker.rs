//! One reading of a program: its files and their items, in order.

use super::{
    Atom, ExprId, Global, GlobalId, Local, Program, Request, TypeId,
    pragmas::Pragmas,
    scope::{Meaning, Scopes},
    undefined::{Declared, Findings, Knowledge},
};
use crate::{
    diagnostic::{Diagnostic, Errors, Fallible, codes::reading::*, wording::shown},
    limits::INCLUDE_DEPTH,
    release::{Behaviour, Release},
    source::{Files, Span},
    syntax::{self, Item, Name, Names, NodeId, NodeKind, TokenKind, Tree, Word},
};
use std::sync::Arc;

/// A file being checked.
pub(super) struct Source {
    pub(super) tree: Tree,
    text: Arc<String>,
    base: u32,
}

impl Source {
    #[inline]
    pub(super) fn text(&self, span: Span) -> &str {
        &self.text[(span.start - self.base) as usize..(span.end - self.base) as usize]
    }
}

pub(super) struct Reading {
    pub(super) program: Program,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) allowed_releases: Vec<Release>,
    pub(super) findings: Findings,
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

pub(super) struct Checker<'a, 'f> {
    pub(super) request: &'a Request<'f>,
    pub(super) files: &'a mut Files<'f>,
    pub(super) program: Program,
    pub(super) errors: Errors,
    pub(super) scopes: Scopes,
    pub(super) frame: Frame,
    pub(super) pragmas: Pragmas,
    /// What earlier readings found, if there were any.
    pub(super) knowledge: Option<&'a Knowledge>,
    pub(super) findings: Findings,
    /// The operations that wait for their left operand, innermost last.
    pub(super) steps: Vec<NodeId>,
    /// The elements of the lists being checked, innermost last.
    pub(super) open_exprs: Vec<ExprId>,
    pub(super) open_types: Vec<TypeId>,
    include_depth: usize,
    tokens_read: usize,
}

impl<'a, 'f> Checker<'a, 'f> {
    pub(super) fn new(
        request: &'a Request<'f>,
        files: &'a mut Files<'f>,
        names: Names,
        knowledge: Option<&'a Knowledge>,
    ) -> Self {
        let mut program = Program { names, ..Program::default() };
        program.types.generics_take_tensors = request.release.has(Behaviour::GenericBindsTensor);
        Self {
            request,
            files,
            program,
            errors: Errors::default(),
            scopes: Scopes::default(),
            frame: Frame::default(),
            pragmas: Pragmas::default(),
            knowledge,
            findings: Findings::default(),
            steps: Vec::new(),
            open_exprs: Vec::new(),
            open_types: Vec::new(),
            include_depth: 0,
            tokens_read: 0,
        }
    }

    pub(super) fn run(mut self) -> Reading {
        if self.request.inputs.is_empty() {
            self.errors.report(Diagnostic::error(UNREADABLE_FILE, None, "no source file is given"));
        }
        if self.request.stdlib {
            let opened = self.files.open_stdlib(None);
            self.read(opened);
        }
        for (position, input) in self.request.inputs.iter().enumerate() {
            let opened = self.files.open_input(position, input);
            self.read(opened);
        }
        self.report_missing_bodies();
        self.report_missing_stdlib();
        self.report_version_mismatches();
        self.program.types.settle();
        if self.errors.count() > 0 {
            self.findings.variables = self.scopes.variable_names(&self.program.names);
        }
        Reading {
            program: self.program,
            diagnostics: self.errors.finish(),
            allowed_releases: self.pragmas.allowed_releases,
            findings: self.findings,
        }
    }

    fn read(&mut self, opened: Fallible<Option<usize>>) {
        let file = match opened {
            _ if self.errors.is_hopeless() => return,
            Ok(Some(index)) => &self.files.map.files()[index],
            Ok(None) => return,
            Err(error) => {
                self.findings.is_incomplete = true;
                return self.errors.report(*error);
            }
        };
        let hindsight = self.knowledge.map(|knowledge| &knowledge.hindsight);
        let (release, names) = (self.request.release, &mut self.program.names);
        let tree =
            syntax::parse(file, release, names, hindsight, &mut self.errors, &mut self.tokens_read);
        self.findings.is_incomplete |= tree.is_cut_short;
        let source = &Source { tree, text: file.text.clone(), base: file.start };
        let Tree { nodes, items, .. } = &source.tree;
        self.program.exprs.reserve(nodes.len());
        self.program.lists.reserve(nodes.len());
        self.program.functions.reserve(items.len());
        self.program.types.reserve(nodes.len());
        for item in &source.tree.items {
            if self.errors.is_hopeless() {
                return self.findings.is_incomplete = true;
            }
            match *item {
                Item::Pragma { span, name, operand } => self.pragma(source, span, name, operand),
                Item::Include(path) => self.include(source, path),
                Item::Global { ty, name } => self.global(source, ty, name),
                Item::Constant { annotation, name, value } => {
                    self.constant(source, annotation, name, value);
                }
                Item::Function(ref function) => self.function(source, function),
                Item::Invalid(name) => self.invalid_declaration(name),
            }
        }
    }

    fn include(&mut self, source: &Source, path: syntax::Token) {
        let opened = self
            .string(source, path)
            .and_then(|(written, _)| self.files.open_include(&written, path.span));
        if self.include_depth == INCLUDE_DEPTH && matches!(opened, Ok(Some(_))) {
            let message = format!("more than {INCLUDE_DEPTH} `#include`s are open at once");
            return self.read(Err(Diagnostic::error(INCLUDE_TOO_DEEP, path.span, message).into()));
        }
        self.include_depth += 1;
        self.read(opened);
        self.include_depth -= 1;
    }

    fn global(&mut self, source: &Source, ty: Option<NodeId>, word: Word) {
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
    pub(super) fn optional_type(&mut self, source: &Source, node: Option<NodeId>) -> TypeId {
        match node {
            Some(node) => self.written_type(source, node),
            None => self.program.types.hole(),
        }
    }

    /// The type written in a header or after `global`.
    pub(super) fn written_type(&mut self, source: &Source, node: NodeId) -> TypeId {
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
