//! Names that denote nothing where they stand.
//!
//! Such a name is taken for a function that will be defined later. If the program turns out to have
//! errors, it is read again, and by then it is known which of these names will never be.

use super::{
    FunctionId, catalogue,
    checker::Checker,
    findings::{Declared, Knowledge},
    habits::{self, Advice},
    scope::Meaning,
};
use crate::{
    diagnostic::{
        Audience, Diagnostic, Label,
        codes::reading::*,
        wording::{most_similar, shown},
    },
    source::Span,
    syntax::{Name, Word, look_alike_error, skeleton},
};

/// A name is reported once for each function, with this many of its later uses.
const MOST_USES_SHOWN: usize = 4;

impl Checker<'_> {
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
            let is_fixing = self.errors.audience == Audience::Fixer && !is_method;
            let error = self.errors.kept().iter_mut().find(|it| it.span == Some(first.span))?;
            if is_fixing && error.code == MISSING_SPACE && error.certain_fix().is_some() {
                // Each use needs a fix of its own.
                let error = self.undefined(word, is_method, knowledge);
                self.errors.report(error);
            } else if error.related.len() < MOST_USES_SHOWN {
                error.related.push(Label { span: word.span, message: "also used here".into() });
            }
            return None;
        }
        self.frame.undefined.push(word);
        let elsewhere = |name| knowledge.elsewhere.contains(&name);
        let is_out_of_scope = self.frame.locals.iter().any(|local| local.name == Some(word.name));
        let error = match (self.meaning(stem), later.or(declarations.get(&stem).copied())) {
            (hiding @ (Meaning::Local(_) | Meaning::Global(_) | Meaning::Constant(_)), _) => {
                self.not_a_function(Word { name: stem, ..word }, hiding)
            }
            (_, Some((_, Declared::Invalid))) => return None,
            (_, Some((place, kind))) => {
                self.used_too_early(Word { name: stem, ..word }, place, kind)
            }
            _ if !is_out_of_scope && (elsewhere(word.name) || elsewhere(stem)) => {
                let name = if elsewhere(stem) { stem } else { word.name };
                self.findings.uses_of_elsewhere.entry(name).or_insert(word.span);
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
            self.sources.file(declaration).start == self.sources.file(word.span).start;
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
            return error.with_certain_fix(advice, span, format!("~ {operand}"));
        }
        let (prefix, stem) = text.split_at(usize::from(is_method));
        let what = if is_method { "the method " } else { "" };
        let message = format!("{what}`{}` is not defined", shown(stem));
        let error = Diagnostic::error(UNDEFINED_NAME, span, message);
        if !self.errors.deserves_advice() {
            return error;
        }
        let glued = format!("{text}=");
        let is_glued = |name: &Name| self.program.names.text(*name).starts_with(&glued);
        if let Some(name) = knowledge.odd_names.iter().copied().find(is_glued) {
            let message = format!("missing space: `{}` is read as one name", self.shown(name));
            return Diagnostic::error(MISSING_SPACE, knowledge.declarations[&name].0, message)
                .with_related(span, "so this is not defined")
                .with_note("a global has no initial value; for a constant, write `const x = 1;`");
        }
        if let Some(local) = self.frame.locals.iter().rev().find(|it| it.name == Some(word.name)) {
            return error
                .with_related(local.span, "a variable of that name ends with its block")
                .with_help("declare it before the block");
        }
        if let Some((declared, place)) = self.look_alike_declaration(stem, knowledge) {
            // A new name could be another variable's, or change a get-method's id.
            let names = &self.program.names;
            let is_taken = names.find(stem).is_some_and(|it| knowledge.hindsight.is_declared(it));
            let kind = names.find(declared).and_then(|it| knowledge.declarations.get(&it));
            let is_function = matches!(kind, Some((_, Declared::Definition | Declared::Prototype)));
            let error = look_alike_error(declared, place, stem.to_owned())
                .certain_if(!is_taken && !is_function);
            return error.with_related(span, "so this is not defined");
        }
        if knowledge.hindsight.is_trial {
            return error;
        }
        let similar = self.similar_name(stem, is_method, knowledge);
        // A bare `sender` beside a variable `sendr` is more likely a slip than a habit.
        let is_bare = !self.sources.text_after(span).starts_with(['(', '.']);
        let is_slip = is_bare && similar.as_ref().is_some_and(|it| it != "null");
        match habits::advice(stem).filter(|_| !is_slip) {
            Some(Advice::Explain(help)) => return error.with_help(help),
            Some(Advice::Write(natives)) => {
                let is_defined = |native: &&&str| {
                    let name = self.program.names.find(native);
                    name.is_some_and(|name| knowledge.declarations.contains_key(&name))
                };
                let others = natives.iter().filter(|&&native| native != stem);
                let native = others.clone().find(is_defined).or(others.clone().next());
                if let Some(native) = native {
                    let prefix = if native.starts_with('~') { "" } else { prefix };
                    let error = error.with_note(format!("in FunC this is `{native}`"));
                    return error.with_fix("use that", span, format!("{prefix}{native}"));
                }
            }
            None => {}
        }
        match similar {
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

    /// A declaration that reads like `word` but has a letter from another alphabet.
    fn look_alike_declaration(&self, word: &str, knowledge: &Knowledge) -> Option<(&str, Span)> {
        let locals = self.frame.locals.iter().filter_map(|local| Some((local.name?, local.span)));
        let globals =
            knowledge.odd_names.iter().map(|name| (*name, knowledge.declarations[name].0));
        let texts = locals.chain(globals).map(|(name, span)| (self.program.names.text(name), span));
        texts
            .filter(|(text, _)| !text.is_ascii() && skeleton(text) == word)
            .min_by_key(|&(_, span)| span)
    }

    fn is_assigned(&self, span: Span) -> bool {
        self.sources.text_after(span).starts_with("= ")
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
}
