//! Prototypes and definitions of functions.

use super::{
    Body, Function, FunctionId, FunctionKind, Header, Inlining, TypeId,
    checker::{Checker, Frame},
    findings::Declared,
    literals::method_id_of,
    scope::Meaning,
};
use crate::{
    diagnostic::{Diagnostic, codes::reading::*},
    number::Number,
    release::Behaviour,
    syntax::{Block, FunctionBody, FunctionItem, ParsedFile, TokenKind, Word, word_text},
};

impl Checker<'_> {
    pub(super) fn function(&mut self, source: &ParsedFile, item: &FunctionItem) {
        let declared = match item.body {
            FunctionBody::Prototype => Declared::Prototype,
            FunctionBody::Block(_) => Declared::Definition,
            FunctionBody::Asm(_) => Declared::Asm,
        };
        self.findings.note(item.name, declared);
        let (scope, errors) = (self.scopes.open(), self.errors.count());
        let (ty, result) = self.header(source, item);
        let mut function = Function {
            impure: item.specifiers.impure,
            inlining: match item.specifiers.inlining {
                None => Inlining::None,
                Some(keyword) if keyword.kind == TokenKind::Inline => Inlining::Inline,
                Some(_) => Inlining::InlineRef,
            },
            method_id: self.method_id(source, item),
            ..Function::new(item.name.name, ty, FunctionKind::Ordinary(None), Some(item.name.span))
        };
        let header = Header {
            whole: item.header,
            name: item.name.span,
            closing_parenthesis: item.closing_parenthesis,
            says_impure: item.specifiers.impure,
        };
        let earlier = self.global_meaning(item.name.name);
        match item.body {
            FunctionBody::Prototype => self.prototype(item.name, earlier, function),
            FunctionBody::Asm(ref asm) => {
                function.header = Some(header);
                self.asm_function(source, item, asm, result, earlier, function);
            }
            FunctionBody::Block(block) => {
                function.header = Some(header);
                let id = self.definition(item, earlier, function);
                self.frame.result = Some((result, source.tree.nodes[item.result].span));
                let body = self.body(source, item.name, block);
                if item.has_errors || self.errors.count() > errors {
                    self.program.types.poison(ty);
                } else if let Some(id) = id {
                    self.program.functions[id].kind = FunctionKind::Ordinary(Some(body));
                }
            }
        }
        self.scopes.close(scope);
        self.frame.reset();
    }

    /// Declares the type variables and parameters, and gives the function's type and its result.
    fn header(&mut self, source: &ParsedFile, item: &FunctionItem) -> (TypeId, TypeId) {
        let tolerates_repeats = self.release.has(Behaviour::DuplicateTypeVariable);
        for (number, token) in item.type_variables.of(&source.tree.tokens).iter().enumerate() {
            let word = Word { name: token.name, span: token.span };
            let ty = self.program.types.variable(number as u32, self.program.names.text(word.name));
            match self.scopes.scoped(word.name) {
                Meaning::Nothing => self.bind_checked(word, Meaning::TypeVariable(ty)),
                _ if tolerates_repeats => {}
                taken => self.report_redefinition(word, taken),
            }
        }
        let result = self.written_type(source, item.result);
        let mark = self.open_types.len();
        for parameter in item.parameters.of(&source.tree.bindings) {
            let ty = self.optional_type(source, parameter.ty);
            if let Some(name) = parameter.name {
                match self.scopes.scoped(name) {
                    Meaning::Nothing => {}
                    taken => self.report_redefinition(Word { name, span: parameter.span }, taken),
                }
            }
            self.add_local(parameter.name, ty, parameter.span);
            self.open_types.push(ty);
        }
        let types = &mut self.program.types;
        let argument = types.arguments(&self.open_types[mark..]);
        self.open_types.truncate(mark);
        let function = types.function(argument, result);
        let ty = types.generic(function, &self.scopes.used_type_variables);
        self.scopes.used_type_variables.clear();
        (ty, result)
    }

    fn method_id(&mut self, source: &ParsedFile, item: &FunctionItem) -> Option<Number> {
        let token = item.specifiers.method_id?;
        let id = match token.kind {
            TokenKind::MethodId => source
                .check_encoding(item.name.span)
                .map(|()| method_id_of(word_text(source.text(item.name.span)))),
            TokenKind::Number => self.number(source, token.span, true),
            _ => source.string(token).map(|(text, _)| method_id_of(&text)),
        };
        id.map_err(|error| self.errors.report(*error)).ok()
    }

    fn list(&mut self, function: Function) -> FunctionId {
        let id = self.add_function(function);
        self.program.listed.push(id);
        id
    }

    /// Lists a function that is used before any declaration.
    pub(super) fn declare_implicitly(&mut self, word: Word) -> FunctionId {
        let types = &mut self.program.types;
        let (argument, result) = (types.hole(), types.hole());
        let ty = types.function(argument, result);
        self.findings.implicit.insert(word.name);
        self.list(Function::new(word.name, ty, FunctionKind::Ordinary(None), Some(word.span)))
    }

    fn prototype(&mut self, name: Word, earlier: Meaning, function: Function) {
        let id = match earlier {
            Meaning::Nothing => {
                self.list(function);
                return;
            }
            Meaning::Function(id) => id,
            taken => return self.report_redefinition(name, taken),
        };
        if let FunctionKind::Ordinary(_) = self.program.functions[id].kind {
            let note = "a function may have one prototype, above its definition and every use";
            return self.errors.report(self.redefinition(name, earlier).with_note(note));
        }
        // A prototype replaces a built-in or an `asm` function, for earlier calls too.
        self.unify_redeclared(name, id, function.ty);
        self.program.functions[id] = function;
        self.program.listed.push(id);
    }

    /// Declares a function that has a body. Gives nothing if the name is taken.
    fn definition(
        &mut self,
        item: &FunctionItem,
        earlier: Meaning,
        new: Function,
    ) -> Option<FunctionId> {
        let id = match earlier {
            Meaning::Nothing => return Some(self.list(new)),
            Meaning::Function(id) if self.program.functions[id].awaits_body() => id,
            taken => {
                self.report_redefinition(item.name, taken);
                return None;
            }
        };
        // The earlier type and purity stay in force.
        self.unify_redeclared(item.name, id, new.ty);
        let old = &mut self.program.functions[id];
        old.header = new.header;
        let mut conflicts = [None, None];
        if old.inlining == Inlining::None {
            old.inlining = new.inlining;
        } else if old.inlining != new.inlining {
            conflicts[0] = item.specifiers.inlining.map(|token| (token.span, "kind of inlining"));
        }
        if old.method_id.is_none() {
            old.method_id = new.method_id;
        } else if old.method_id != new.method_id {
            conflicts[1] = item.specifiers.method_id.map(|token| (token.span, "method id"));
        }
        let prototype = old.first_seen.unwrap_or(item.name.span);
        for (span, what) in conflicts.into_iter().flatten() {
            let message =
                format!("the prototype of `{}` gives another {what}", self.shown(new.name));
            let error = Diagnostic::error(CONFLICTING_DECLARATION, span, message);
            self.errors.report(error.with_related(prototype, "the prototype"));
        }
        Some(id)
    }

    /// Unifies the type of a function with that of a new declaration. Tells whether they agree.
    pub(super) fn unify_redeclared(&mut self, name: Word, id: FunctionId, new: TypeId) -> bool {
        let Function { ty: old, first_seen, .. } = self.program.functions[id];
        if self.program.types.unify(old, new).is_ok() {
            return true;
        }
        let (old, new) = (self.program.types.display(old), self.program.types.display(new));
        let is_implicit = self.findings.implicit.contains(&name.name);
        let verb = if is_implicit { "used" } else { "declared" };
        let message =
            format!("`{}` has the type `{new}`, but was {verb} as `{old}`", self.shown(name.name));
        let mut error = Diagnostic::error(CONFLICTING_DECLARATION, name.span, message);
        if let Some(place) = first_seen {
            error = error.with_related(place, format!("first {verb} here"));
        }
        if is_implicit {
            error =
                error.with_help("define the function above its first use to have calls checked");
        }
        self.errors.report(error);
        false
    }

    fn body(&mut self, source: &ParsedFile, name: Word, block: Block) -> Box<Body> {
        let parameter_count = self.frame.locals.len();
        let mut statements = Vec::new();
        let falls_through = self.statements(source, block, &mut statements);
        if falls_through
            && let Some((result, _)) = self.frame.result
            && !self.frame.has_invalid_statement
            && !self.frame.ends_in_error
            && self.program.types.unify(TypeId::UNIT, result).is_err()
        {
            self.report_missing_return(name, block.closing_brace, &statements);
        }
        Box::new(Body {
            locals: std::mem::take(&mut self.frame.locals),
            parameter_count,
            statements,
            implicit_return: falls_through.then_some(block.closing_brace),
            allow_post_modification: self.modes.allow_post_modification,
            contains_try: self.frame.contains_try,
        })
    }

    pub(super) fn report_missing_bodies(&mut self) {
        for &id in &self.program.listed {
            let function = &self.program.functions[id];
            if function.header.is_some() {
                continue;
            }
            let name = self.shown(function.name);
            if self.findings.is_incomplete || self.findings.invalid.contains(&function.name) {
                self.errors.count_silently();
            } else if self.findings.implicit.contains(&function.name) {
                let message = format!("`{name}` is not defined");
                self.errors.report(Diagnostic::error(UNDEFINED_NAME, function.first_seen, message));
            } else {
                let message = format!("the function `{name}` is declared, but never defined");
                let error = Diagnostic::error(MISSING_BODY, function.first_seen, message);
                self.errors.report(error.with_help("give it a body, or remove the prototype"));
            }
        }
    }
}

impl Function {
    fn awaits_body(&self) -> bool {
        matches!(self.kind, FunctionKind::Ordinary(_)) && self.header.is_none()
    }
}

impl Frame {
    pub(super) fn reset(&mut self) {
        self.locals.clear();
        self.pending.clear();
        self.undefined.clear();
        self.ends_in_error = false;
        (self.result, self.contains_try, self.has_invalid_statement) = (None, false, false);
    }
}
