//! Names that denote nothing where they stand.
//!
//! Such a name is taken for a function that will be defined later. If the program turns out to have
//! errors, it is read again, and by then it is known which of these names will never be.

use super::{FunctionId, catalogue, checker::Checker, scope::Meaning};
use crate::{
    diagnostic::{
        Diagnostic, Errors, Label,
        codes::reading::*,
        wording::{most_similar, shown},
    },
    release::Release,
    source::{Origin, STDLIB, SourceMap, Span},
    syntax::{self, Hindsight, Item, Name, Names, Word},
};
use std::collections::{HashMap, HashSet};

/// The kinds of top-level declaration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Declared {
    Definition,
    Prototype,
    Asm,
    Global,
    Constant,
    Invalid,
}

/// What one reading notes for the next, and for its own end.
#[derive(Default)]
pub(super) struct Findings {
    declarations: Vec<(Word, Declared)>,
    pub(super) variables: Vec<Name>,
    pub(super) run_on_lines: Vec<u32>,
    /// A file is missing or cut short, and may have declared anything.
    pub(super) is_incomplete: bool,
    /// The functions that were listed by a use.
    pub(super) implicit: HashSet<Name>,
    /// The names whose declarations could not be read.
    pub(super) invalid: HashSet<Name>,
    /// The first use of each function of the standard library, when that is absent.
    stdlib_uses: Vec<Word>,
}

impl Findings {
    #[inline]
    pub(super) fn note(&mut self, word: Word, kind: Declared) {
        self.declarations.push((word, kind));
        if let Declared::Invalid = kind {
            self.invalid.insert(word.name);
        }
    }
}

/// What earlier readings have shown.
pub(super) struct Knowledge {
    pub(super) hindsight: Hindsight,
    /// The first top-level declaration of each name.
    declarations: HashMap<Name, (Span, Declared)>,
    stdlib: Vec<Name>,
    is_incomplete: bool,
}

impl Knowledge {
    pub(super) fn new(names: &mut Names) -> Self {
        let mut map = SourceMap::default();
        let file = map.add(Default::default(), STDLIB.into(), None);
        let tree =
            syntax::parse(file, Release::LATEST, names, None, &mut Errors::default(), &mut 0);
        let function_name = |item: &Item| match item {
            Item::Function(function) => Some(function.name.name),
            _ => None,
        };
        let stdlib: Vec<_> = tree.items.iter().filter_map(function_name).collect();
        let mut hindsight = Hindsight::default();
        stdlib.iter().for_each(|&name| hindsight.declare(name));
        catalogue::names().for_each(|name| hindsight.declare(names.intern(name)));
        Self { hindsight, declarations: HashMap::new(), stdlib, is_incomplete: false }
    }

    /// Takes in the findings of a reading, and tells whether any were new.
    pub(super) fn learn(&mut self, findings: &mut Findings) -> bool {
        let before = (self.hindsight.lessons(), self.is_incomplete);
        self.is_incomplete = findings.is_incomplete;
        self.declarations.clear();
        for (word, kind) in findings.declarations.drain(..) {
            self.hindsight.declare(word.name);
            self.declarations.entry(word.name).or_insert((word.span, kind));
        }
        findings.variables.iter().for_each(|&name| self.hindsight.declare(name));
        findings.run_on_lines.iter().for_each(|&end| self.hindsight.expect_semicolon(end));
        (self.hindsight.lessons(), self.is_incomplete) != before
    }
}

/// A name is reported once for each function, with this many of its later uses.
const MOST_USES_SHOWN: usize = 4;

/// Names from other languages, and what to write instead.
const ALIASES: &[(&str, &str)] = &[
    ("NULL", "null()"),
    ("None", "null()"),
    ("nullptr", "null()"),
    ("undefined", "null()"),
    ("print", "~dump"),
    ("println", "~dump"),
    ("printf", "~dump"),
    ("dump", "~dump"),
    ("revert", "throw"),
    ("panic", "throw"),
];

impl Checker<'_, '_> {
    /// Takes an undeclared name for a function, unless it is known to be a mistake.
    pub(super) fn undeclared(&mut self, word: Word, is_method: bool) -> Option<FunctionId> {
        let Some(knowledge) = self.knowledge else { return Some(self.declare_implicitly(word)) };
        let stem = if is_method { self.program.names.callee(word.name) } else { word.name };
        let declarations = &knowledge.declarations;
        let later = declarations.get(&word.name).copied();
        if let Some((_, Declared::Definition)) = later {
            return Some(self.declare_implicitly(word));
        }
        self.errors.count_silently();
        if knowledge.is_incomplete || self.errors.is_full() {
            // The error that is shown may be the cause.
            return None;
        }
        if let Some(first) = self.frame.undefined.iter().find(|it| it.name == word.name) {
            let error = self.errors.kept().iter_mut().find(|it| it.span == Some(first.span));
            if let Some(error) = error.filter(|error| error.related.len() < MOST_USES_SHOWN) {
                error.related.push(Label { span: word.span, message: "also used here".into() });
            }
            return None;
        }
        self.frame.undefined.push(word);
        let error = match (self.meaning(stem), later.or(declarations.get(&stem).copied())) {
            (hiding @ (Meaning::Local(_) | Meaning::Global(_) | Meaning::Constant(_)), _) => {
                self.not_a_function(Word { name: stem, ..word }, hiding)
            }
            (_, Some((_, Declared::Invalid))) => return None,
            (_, Some((place, kind))) => {
                self.used_too_early(Word { name: stem, ..word }, place, kind)
            }
            _ if knowledge.stdlib.iter().any(|&it| it == word.name || it == stem) => {
                if self.findings.stdlib_uses.iter().all(|used| used.name != stem) {
                    self.findings.stdlib_uses.push(Word { name: stem, ..word });
                }
                return None;
            }
            _ => self.undefined(word, is_method, knowledge),
        };
        self.errors.report(error);
        None
    }

    fn used_too_early(&self, word: Word, declaration: Span, kind: Declared) -> Diagnostic {
        let message = format!("`{}` is used before it is declared", self.shown(word.name));
        let reason = match kind {
            Declared::Definition => "a function that is called as a method",
            Declared::Prototype => "a prototype",
            Declared::Asm => "an `asm` function",
            Declared::Global => "a global variable",
            Declared::Constant | Declared::Invalid => "a constant",
        };
        let is_same_file =
            self.files.map.file(declaration).start == self.files.map.file(word.span).start;
        Diagnostic::error(USED_BEFORE_DECLARATION, word.span, message)
            .with_related(declaration, "declared here")
            .with_note(format!("{reason} must come before its first use"))
            .with_help(match is_same_file {
                true => "move the declaration up",
                false => "list or `#include` the other file first",
            })
    }

    fn undefined(&mut self, word: Word, is_method: bool, knowledge: &Knowledge) -> Diagnostic {
        let text = self.program.names.text(word.name).to_owned();
        let span = word.span;
        if let Some(operand) = text.strip_prefix('~').filter(|_| !is_method)
            && self
                .program
                .names
                .find(operand)
                .is_some_and(|name| knowledge.hindsight.is_declared(name))
        {
            let message = format!("missing space: `{}` is read as one name", shown(&text));
            let advice = format!("for bitwise not, write `~ {}`", shown(operand));
            let error = Diagnostic::error(MISSING_SPACE, span, message);
            return error.with_fix(advice, span, format!("~ {operand}"));
        }
        let glued = format!("{text}=");
        let mut names = self.program.names.all();
        let is_glued = |name: &Name| self.program.names.text(*name).starts_with(&glued);
        if let Some(name) = names.find(|it| knowledge.declarations.contains_key(it) && is_glued(it))
        {
            let message = format!("missing space: `{}` is read as one name", self.shown(name));
            return Diagnostic::error(MISSING_SPACE, knowledge.declarations[&name].0, message)
                .with_related(span, "so this is not defined")
                .with_note("a global has no initial value; for a constant, write `const x = 1;`");
        }
        let (prefix, stem) = text.split_at(usize::from(is_method));
        let what = if is_method { "the method " } else { "" };
        let message = format!("{what}`{}` is not defined", shown(stem));
        let error = Diagnostic::error(UNDEFINED_NAME, span, message);
        if let Some(local) = self.frame.locals.iter().rev().find(|it| it.name == Some(word.name)) {
            return error
                .with_related(local.span, "a variable of that name ends with its block")
                .with_help("declare it before the block");
        }
        if let Some((_, native)) = ALIASES.iter().find(|(alias, _)| *alias == text) {
            return error.with_fix(format!("write `{native}`"), span, *native);
        }
        if matches!(stem, "require" | "assert") {
            return error.with_help("write `throw_unless(code, condition)`");
        }
        match self.similar_name(stem, is_method, knowledge) {
            Some(meant) => {
                let advice = format!("did you mean `{}`?", shown(&meant));
                error.with_fix(advice, span, format!("{prefix}{meant}"))
            }
            None if self.is_assigned(span) => {
                error.with_fix("to declare it, give it a type or `var`", span.before(), "var ")
            }
            None => error,
        }
    }

    fn is_assigned(&self, span: Span) -> bool {
        let file = self.files.map.file(span);
        file.text[(span.end - file.start) as usize..].starts_with(" = ")
    }

    /// The name most like `word`: a variable in scope for choice, then a declaration.
    fn similar_name(&self, word: &str, is_method: bool, knowledge: &Knowledge) -> Option<String> {
        let names = &self.program.names;
        let is_function = |kind| !matches!(kind, Declared::Global | Declared::Constant);
        let declared = names.all().filter(|name| {
            knowledge
                .declarations
                .get(name)
                .is_some_and(|&(_, kind)| !is_method || is_function(kind))
        });
        let variables = self.scopes.visible().filter(|_| !is_method);
        let candidates = variables.chain(declared).chain(knowledge.stdlib.iter().copied());
        let candidates = candidates.map(|name| names.text(name));
        let candidates = candidates.chain(catalogue::names().map(|name| -> &str { name }));
        let prefixes: &[char] = if is_method { &['.', '~'] } else { &[] };
        most_similar(word, candidates.map(|name| name.trim_start_matches(prefixes))).map(Into::into)
    }

    /// One error for all the functions that the standard library would have declared.
    pub(super) fn report_missing_stdlib(&mut self) {
        let Some((first, others)) = self.findings.stdlib_uses.split_first() else { return };
        let name = self.shown(first.name);
        let is_stdlib = |file: &&crate::SourceFile| {
            file.origin == Origin::File && file.path.file_stem().is_some_and(|it| it == "stdlib")
        };
        let own = self.files.map.files().iter().find(is_stdlib);
        let message = match own {
            Some(file) => format!("`{name}` is not defined: `{}` lacks it", file.path.display()),
            None => format!("`{name}` is not defined: it is in stdlib.fc, which is not included"),
        };
        let mut error = Diagnostic::error(MISSING_STDLIB, first.span, message);
        if !others.is_empty() {
            let names: Vec<_> =
                others.iter().map(|it| format!("`{}`", self.shown(it.name))).collect();
            error = error.with_note(format!("also missing: {}", names.join(", ")));
        }
        self.errors.report(error.with_help(match own {
            Some(_) => "the bundled stdlib has it: update your copy, or use the bundled one",
            None => "add `#include \"stdlib.fc\";` at the top, or set the option `stdlib`",
        }));
    }
}
