//! Takes each function from its checked body to its instructions.

use super::Session;
use crate::{
    analysis,
    check::{FunctionId, FunctionKind, Program},
    diagnostic::{Fallible, codes::generating as codes},
    ir, limits,
    lint::Linter,
    source::Span,
    stack::{self, Declared, Listing, ListingItem, Procedure},
};

/// What is carried from one function to the next.
struct Shared<'a> {
    /// By function id, the index of its procedure.
    procedures: Vec<u32>,
    budget: analysis::Budget,
    asm_room: usize,
    comments: Vec<String>,
    linter: &'a mut Linter,
    routines: Vec<Option<ir::Routine>>,
}

fn declared(program: &Program, id: FunctionId) -> Declared {
    let function = &program.functions[id];
    let span =
        function.header.map(|header| header.name).or(function.first_seen).unwrap_or_default();
    Declared { name: program.names.text(function.name).to_owned(), span }
}

impl Session<'_> {
    /// Every function is generated, used or not. The listing is whole only if there is no error.
    /// With it come the analysed operations of each function, by its id.
    pub(super) fn generate_functions(
        &mut self,
        linter: &mut Linter,
    ) -> (Listing, Vec<Option<ir::Routine>>) {
        let read_cleanly = !self.has_errors();
        let listed = self.program.listed.clone();
        let mut shared = Shared {
            procedures: vec![0; self.program.functions.len()],
            budget: analysis::Budget::default(),
            asm_room: limits::ASM_EXPANSION,
            comments: Vec::new(),
            linter,
            routines: self.program.functions.iter().map(|_| None).collect(),
        };
        for (index, id) in listed.iter().enumerate() {
            shared.procedures[id.0 as usize] = index as u32;
        }

        let mut procedures = Vec::with_capacity(listed.len());
        let mut errors = 0;
        for id in listed {
            let declared = declared(&self.program, id);
            match self.generate_function(id, declared.span, &mut shared) {
                Ok(items) => {
                    let function = &self.program.functions[id];
                    procedures.push(Procedure {
                        declared,
                        method_id: function.method_id,
                        inlining: function.inlining,
                        items,
                    });
                }
                // An error elsewhere may be what kept a type from being inferred.
                Err(error)
                    if !read_cleanly
                        && [codes::UNKNOWN_TYPE_WIDTH, codes::WRONG_VALUE_COUNT]
                            .contains(&error.code) => {}
                Err(error) => {
                    errors += 1;
                    let hopeless =
                        error.code == codes::TOO_COMPLEX || errors >= limits::DIAGNOSTICS;
                    self.diagnostics.push(*error);
                    if hopeless {
                        break;
                    }
                }
            }
        }
        let Program { globals, names, .. } = &self.program;
        let globals = globals
            .iter()
            .map(|global| Declared { name: names.text(global.name).to_owned(), span: global.span });
        let listing = Listing {
            procedures,
            globals: globals.collect(),
            comments: shared.comments,
            ..Listing::default()
        };
        (listing, shared.routines)
    }

    fn generate_function(
        &mut self,
        id: FunctionId,
        span: Span,
        shared: &mut Shared<'_>,
    ) -> Fallible<Vec<ListingItem>> {
        // Analysis changes the program's types and numbers, so it borrows the body apart from it.
        let FunctionKind::Ordinary(slot) = &mut self.program.functions[id].kind else {
            return Ok(Vec::new());
        };
        let Some(body) = slot.take() else { return Ok(Vec::new()) };
        let code = analysis::lower_and_analyse(
            &mut self.program,
            &body,
            span,
            analysis::FUNCTION_ROUNDS,
            self.release,
            &mut shared.budget,
        );
        let contains_try = body.contains_try;
        self.program.functions[id].kind = FunctionKind::Ordinary(Some(body));
        let code = code?;
        if let Some(text) = &mut self.ir_text {
            ir::print(text, &self.program, id, &code);
        }

        let context = stack::Context {
            program: &self.program,
            release: self.release,
            procedures: &shared.procedures,
            asm_room: &mut shared.asm_room,
            comments: self.options.stack_comments.then_some(&mut shared.comments),
        };
        let inlining = self.program.functions[id].inlining;
        let generated = stack::generate(
            context,
            &stack::Subject { code: &code, contains_try, inlining, span },
        )?;
        shared.linter.observe(id, &code, &generated.hazards);
        if self.options.optimize.is_some() {
            self.hazards.extend(code.hazards.iter().chain(&generated.hazards).map(|it| it.span));
        }
        shared.routines[id.0 as usize] = Some(code);
        Ok(generated.items)
    }
}
