//! What each name denotes.

use super::{
    Function, FunctionId, FunctionKind, GlobalId, Inlining, Local, LocalId, TypeId, catalogue,
    checker::Checker,
};
use crate::{
    arena::Run,
    diagnostic::{Diagnostic, codes::reading::*},
    release::Behaviour,
    source::Span,
    syntax::{Name, Names, Word},
};

#[derive(Clone, Copy, Debug)]
pub(super) enum Meaning {
    Nothing,
    Function(FunctionId),
    Global(GlobalId),
    /// An index into the program's constants.
    Constant(u32),
    /// The constant whose initialiser is being read.
    Defining,
    /// A variable that an initialiser declared: its number and its type.
    Leaked(u32, TypeId),
    Local(LocalId),
    TypeVariable(TypeId),
    /// Something whose declaration has been reported as wrong.
    Invalid,
}

#[derive(Clone, Copy)]
struct Symbol {
    /// `None` until the built-ins have been searched for the name.
    global: Option<Meaning>,
    scoped: Meaning,
    /// Whether any variable, parameter or type variable has had the name.
    was_scoped: bool,
}

#[derive(Default)]
pub(super) struct Scopes {
    /// By name.
    symbols: Vec<Symbol>,
    /// What the names of the open scopes meant before, innermost last.
    hidden: Vec<(Name, Meaning)>,
    /// The type variables that the current header has mentioned.
    pub(super) used_type_variables: Vec<TypeId>,
}

impl Scopes {
    #[inline(always)]
    fn symbol(&mut self, name: Name) -> &mut Symbol {
        if name.index() >= self.symbols.len() {
            self.grow(name);
        }
        &mut self.symbols.as_mut_slice()[name.index()]
    }

    #[cold]
    fn grow(&mut self, name: Name) {
        let unused = Symbol { global: None, scoped: Meaning::Nothing, was_scoped: false };
        self.symbols.resize(name.index() + 64, unused);
    }

    pub(super) fn define(&mut self, name: Name, meaning: Meaning) {
        self.symbol(name).global = Some(meaning);
    }

    /// The meaning outside all scopes, of a name that has been looked up.
    pub(super) fn global(&self, name: Name) -> Option<Meaning> {
        self.symbols.get(name.index())?.global
    }

    /// The meaning in the open scopes alone.
    #[inline(always)]
    pub(super) fn scoped(&mut self, name: Name) -> Meaning {
        self.symbol(name).scoped
    }

    /// Gives a name a meaning until the innermost scope closes.
    pub(super) fn bind(&mut self, name: Name, meaning: Meaning) {
        let symbol = self.symbol(name);
        let before = symbol.scoped;
        (symbol.scoped, symbol.was_scoped) = (meaning, true);
        self.hidden.push((name, before));
    }

    #[inline(always)]
    pub(super) fn open(&self) -> usize {
        self.hidden.len()
    }

    pub(super) fn close(&mut self, scope: usize) {
        while self.hidden.len() > scope
            && let Some((name, before)) = self.hidden.pop()
        {
            self.symbol(name).scoped = before;
        }
    }

    pub(super) fn use_type_variable(&mut self, name: Name) -> TypeId {
        let Meaning::TypeVariable(ty) = self.scoped(name) else { return TypeId::INVALID };
        if !self.used_type_variables.contains(&ty) {
            self.used_type_variables.push(ty);
        }
        ty
    }

    /// The names of the open scopes, innermost first.
    pub(super) fn visible(&self) -> impl Iterator<Item = Name> {
        self.hidden.iter().rev().map(|&(name, _)| name)
    }

    /// Every name that a scope has ever held.
    pub(super) fn variable_names(&self, names: &Names) -> Vec<Name> {
        let symbols = names.all().zip(&self.symbols);
        symbols.filter(|(_, symbol)| symbol.was_scoped).map(|(name, _)| name).collect()
    }
}

impl Checker<'_> {
    #[inline(always)]
    pub(super) fn meaning(&mut self, name: Name) -> Meaning {
        match *self.scopes.symbol(name) {
            Symbol { scoped: Meaning::Nothing, global: Some(meaning), .. } => meaning,
            Symbol { scoped: Meaning::Nothing, .. } => self.global_meaning(name),
            Symbol { scoped, .. } => scoped,
        }
    }

    pub(super) fn global_meaning(&mut self, name: Name) -> Meaning {
        if let Some(meaning) = self.scopes.symbol(name).global {
            return meaning;
        }
        let Some(entry) = catalogue::find(self.program.names.text(name), self.release) else {
            self.scopes.define(name, Meaning::Nothing);
            return Meaning::Nothing;
        };
        let ty = entry.make_type(&mut self.program.types);
        let function = Function {
            impure: entry.impure,
            argument_order: Run::store(&mut self.program.orders, entry.argument_order),
            result_order: Run::store(&mut self.program.orders, entry.result_order),
            ..Function::new(name, ty, FunctionKind::Builtin(entry.rule), None)
        };
        Meaning::Function(self.add_function(function))
    }

    pub(super) fn add_function(&mut self, function: Function) -> FunctionId {
        let id = FunctionId(self.program.functions.len() as u32);
        self.scopes.define(function.name, Meaning::Function(id));
        self.program.functions.push(function);
        id
    }

    pub(super) fn add_local(&mut self, name: Option<Name>, ty: TypeId, span: Span) -> LocalId {
        let id = LocalId(self.frame.locals.len() as u32);
        self.frame.locals.push(Local { name, ty, span });
        if let Some(name) = name {
            self.bind_checked(Word { name, span }, Meaning::Local(id));
        }
        id
    }

    /// Binds a name in the innermost scope, unless it is an operator's.
    pub(super) fn bind_checked(&mut self, word: Word, meaning: Meaning) {
        if catalogue::is_operator(self.program.names.text(word.name))
            && !self.release.has(Behaviour::OperatorNamesAsVariables)
        {
            let message = format!("`{}` is the name of an operator", self.shown(word.name));
            let error = Diagnostic::error(RESERVED_NAME, word.span, message);
            return self.errors.report(error.with_help("choose another name"));
        }
        self.scopes.bind(word.name, meaning);
    }

    /// What kind of thing a meaning is, and where it was declared.
    pub(super) fn describe(&self, meaning: Meaning) -> (&'static str, Option<Span>) {
        match meaning {
            Meaning::Function(id) => {
                let function = &self.program.functions[id];
                let what = match function.kind {
                    FunctionKind::Builtin(_) => "a built-in function",
                    FunctionKind::Asm(_) => "an `asm` function",
                    FunctionKind::Ordinary(_) => "a function",
                };
                (what, function.header.map(|header| header.name).or(function.first_seen))
            }
            Meaning::Global(id) => ("a global variable", Some(self.program.globals[id].span)),
            Meaning::Constant(index) => {
                ("a constant", Some(self.program.constants[index as usize].span))
            }
            Meaning::Local(id) => ("a variable", Some(self.frame.locals[id].span)),
            Meaning::Leaked(..) => ("a variable from a constant's initialiser", None),
            Meaning::TypeVariable(_) => ("a type variable", None),
            Meaning::Defining => ("a constant", None),
            Meaning::Nothing | Meaning::Invalid => ("a name", None),
        }
    }

    pub(super) fn report_redefinition(&mut self, word: Word, taken: Meaning) {
        if matches!(taken, Meaning::Invalid) {
            return self.errors.count_silently();
        }
        self.errors.report(self.redefinition(word, taken));
    }

    pub(super) fn redefinition(&self, word: Word, taken: Meaning) -> Diagnostic {
        let (what, place) = self.describe(taken);
        let message = format!("`{}` is already {what}", self.shown(word.name));
        let error = Diagnostic::error(REDEFINITION, word.span, message);
        match place {
            Some(place) => error.with_related(place, "first declared here"),
            None => error.with_help("choose another name"),
        }
    }
}

impl Function {
    /// A pure function with no specifiers.
    pub(super) fn new(
        name: Name,
        ty: TypeId,
        kind: FunctionKind,
        first_seen: Option<Span>,
    ) -> Self {
        Self {
            name,
            ty,
            kind,
            impure: false,
            inlining: Inlining::None,
            method_id: None,
            argument_order: Run::default(),
            result_order: Run::default(),
            first_seen,
            header: None,
        }
    }
}
