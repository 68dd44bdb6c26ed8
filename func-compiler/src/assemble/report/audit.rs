//! Mistakes in a program's names and ids, all found at once from the listing.
//!
//! Each of these makes the official assembler fail at some later line, with a message about Fift. The
//! audit runs only after such a failure, and says what is wrong in terms of FunC.

use crate::{
    collections::{Map, Set},
    diagnostic::{
        Diagnostic, Errors,
        codes::assembling::*,
        wording::{most_similar, shown},
    },
    entry,
    fift::{Homes, Interpreter, Line, Predefined, is_one_token, predefined},
    number::Number,
    release::{Behaviour, Release},
    source::{SourceMap, Span},
    stack::{Declared, Instruction, Listing, Procedure},
    writer::methods::METHOD_IDS,
};

const USABLE_GLOBALS: usize = 31;

pub(super) struct Audit {
    found_mistakes: bool,
    /// The procedures whose bodies cannot be trusted to have started well.
    misnamed: Set<usize>,
    /// A global has taken the name of a word that is needed.
    hides_word: bool,
}

impl Audit {
    pub(super) fn run(fift: &Interpreter<'_>, errors: &mut Errors) -> Self {
        let mut audit = Self { found_mistakes: false, misnamed: Set::default(), hides_word: false };
        audit.check_procedures(fift, errors);
        audit.check_globals(fift, errors);
        Self { found_mistakes: errors.count() > 0, ..audit }
    }

    /// Whether a fault on this line may follow from what was found.
    pub(super) fn may_explain(&self, line: Line, is_asm: bool) -> bool {
        let is_misnamed = line.procedure().is_some_and(|index| self.misnamed.contains(&index));
        if is_asm { is_misnamed || self.hides_word } else { self.found_mistakes }
    }

    fn check_procedures(&mut self, fift: &Interpreter<'_>, errors: &mut Errors) {
        let listing = fift.listing();
        let mut owners = Map::<i32, &Procedure>::default();
        let (mut next_id, mut has_entry_point) = (0, false);
        for (index, procedure) in listing.procedures.iter().enumerate() {
            let id = id_of(procedure, listing, fift.release(), &mut next_id);
            has_entry_point |= matches!(id, Ok(0)) || fixed_id(procedure) == Some(0);
            match id.map(|id| (id, *owners.entry(id).or_insert(procedure))) {
                Ok((_, first)) if std::ptr::eq(first, procedure) => {}
                Ok((id, first)) => errors.report(duplicate(id, first, procedure, fift.release())),
                Err(error) => {
                    self.misnamed.extend((error.code == UNUSABLE_NAME).then_some(index));
                    errors.report(*error);
                }
            }
        }
        let is_defined_in_asm = fift.is_in_outer_program() && fift.has_entry_point();
        if !has_entry_point && !is_defined_in_asm {
            errors.report(no_entry_point(listing, fift.sources()));
        }
    }

    fn check_globals(&mut self, fift: &Interpreter<'_>, errors: &mut Errors) {
        let listing = fift.listing();
        let mut first_uses = vec![None; listing.globals.len()];
        for item in listing.procedures.iter().flat_map(|procedure| &procedure.items) {
            if let Instruction::Global(index, _) = item.instruction {
                first_uses[index as usize].get_or_insert(item.span);
            }
        }
        let shares_list = fift.release().has(Behaviour::OneDictionary);
        let mut needed_words = None;
        for (index, (global, first_use)) in listing.globals.iter().zip(first_uses).enumerate() {
            let is_unusable = match predefined(&global.name, fift.release()) {
                None => !is_one_token(&global.name),
                // The assembler's word hides the global.
                Some((homes, _)) if homes.overlaps(Homes::ASSEMBLER) && !shares_list => {
                    first_use.is_some()
                }
                // The global hides the word.
                Some(_) => {
                    let needed = needed_words.get_or_insert_with(|| words_before_fault(fift));
                    self.hides_word |= needed.contains(&global.name);
                    needed.contains(&global.name)
                }
            };
            match first_use {
                _ if is_unusable => errors.report(unusable_name(global, "global", fift.release())),
                Some(used) if index >= USABLE_GLOBALS => {
                    errors.report(too_many_globals(global, index, used));
                }
                _ => {}
            }
        }
    }
}

fn predefined(name: &str, release: Release) -> Option<(Homes, &'static Predefined)> {
    predefined::find(name.as_bytes()).filter(|(_, word)| word.is_in(release))
}

fn fixed_id(procedure: &Procedure) -> Option<i32> {
    entry::fixed_id(&procedure.declared.name)
}

fn id_of(
    procedure: &Procedure,
    listing: &Listing,
    release: Release,
    next_id: &mut i32,
) -> Result<i32, Box<Diagnostic>> {
    let Declared { name, span } = &procedure.declared;
    let word = predefined(name, release).map(|(_, word)| word.int());
    match (fixed_id(procedure), word, procedure.method_id) {
        (Some(id), _, given) if given.is_none_or(|given| given == Number::Small(id)) => Ok(id),
        (Some(id), ..) => {
            let message = format!("`{name}` is an entry point, whose id is always {id}");
            Err(Diagnostic::error(FIXED_METHOD_ID, *span, message)
                .with_help("remove its `method_id`")
                .into())
        }
        // A word that pushes a number gives the function that id.
        (None, Some(Some(id)), given) if given.is_none_or(|it| it == Number::Small(id)) => Ok(id),
        _ if word.is_some() || !is_one_token(name) => {
            Err(unusable_name(&procedure.declared, "function", release).into())
        }
        (.., None) => {
            *next_id += 1;
            Ok(*next_id)
        }
        (.., Some(Number::Small(id))) if METHOD_IDS.contains(&id.into()) => Ok(id),
        (.., Some(id)) => {
            let id = listing.numbers.value(id).map_or("NaN".to_owned(), |id| id.to_string());
            let message = format!("the method id of `{}` is out of range: {id}", shown(name));
            Err(Diagnostic::error(METHOD_ID_OUT_OF_RANGE, *span, message)
                .with_note("an id has 19 bits, so it lies from -262144 to 262143")
                .into())
        }
    }
}

/// The words of the failing procedure up to the fault, but for the names of globals in use.
fn words_before_fault(fift: &Interpreter<'_>) -> Set<String> {
    let (listing, last) = (fift.listing(), fift.line());
    let mut words = Set::default();
    let mut next = Some(last.procedure().map_or(last, Line::Opener));
    while let Some(line) = next {
        let instruction = line.item(listing).map(|item| item.instruction);
        let names_global = matches!(instruction, Some(Instruction::Global(..)));
        let text = line.print(listing);
        words.extend(text.split_ascii_whitespace().skip(names_global.into()).map(str::to_owned));
        next = line.next(listing).filter(|_| line != last);
    }
    words
}

fn unusable_name(declared: &Declared, kind: &str, release: Release) -> Diagnostic {
    let name = shown(&declared.name);
    let (problem, note) = match predefined(&declared.name, release) {
        None => ("the assembler ends a name at a blank", None),
        Some((_, word)) if word.is_instruction() => ("that is a TVM instruction", Some(word)),
        Some((_, word)) => ("that is a word of the Fift assembler", Some(word)),
    };
    let message = format!("a {kind} cannot be named `{name}`: {problem}");
    let error = Diagnostic::error(UNUSABLE_NAME, declared.span, message);
    match note.and_then(|word| word.first).filter(|&first| first != Release::ALL[0]) {
        Some(first) => error.with_note(format!("the name was free before FunC {first}")),
        None => error,
    }
    .with_help(format!("rename the {kind}"))
}

fn duplicate(id: i32, first: &Procedure, second: &Procedure, release: Release) -> Diagnostic {
    let is_word = |it: &&Procedure| {
        fixed_id(it).is_none() && predefined(&it.declared.name, release).is_some()
    };
    if let Some(procedure) = [second, first].into_iter().find(is_word) {
        return unusable_name(&procedure.declared, "function", release);
    }
    let (first_name, name) = (shown(&first.declared.name), shown(&second.declared.name));
    let message = format!("`{name}` has the id {id}, which `{first_name}` has already");
    let error = Diagnostic::error(DUPLICATE_METHOD_ID, second.declared.span, message)
        .with_related(first.declared.span, format!("the first function with the id {id}"));
    let is_numbered = |it: &Procedure| it.method_id.is_none() && fixed_id(it).is_none();
    if fixed_id(first).is_some() && fixed_id(second).is_some() {
        error.with_help("they are two names for one entry point: keep only one")
    } else if is_numbered(first) || is_numbered(second) {
        error
            .with_note("functions without `method_id` are numbered 1, 2, 3 and so on")
            .with_help("choose a larger id, such as one above 65535")
    } else {
        error.with_help("give one of them another id with `method_id(…)`")
    }
}

fn no_entry_point(listing: &Listing, sources: &SourceMap) -> Diagnostic {
    const MESSAGE: &str = "the program has no entry point: it needs `recv_internal` or `main`";
    let mut declared = listing.procedures.iter().filter(|it| fixed_id(it).is_none());
    let misspelt = declared.find_map(|Procedure { declared, .. }| {
        Some((declared.span, most_similar(&declared.name, [entry::RECV_INTERNAL, entry::MAIN])?))
    });
    if let Some((span, meant)) = misspelt {
        let error = Diagnostic::error(NO_ENTRY_POINT, span, MESSAGE);
        return error.with_fix(format!("did you mean `{meant}`?"), span, meant);
    }
    let end = sources.files().iter().rfind(|file| file.included_at().is_none()).map(|file| {
        let end = file.start + file.text().trim_end().len() as u32;
        Span { start: end, end }
    });
    Diagnostic::error(NO_ENTRY_POINT, end, MESSAGE)
        .with_help("add `() recv_internal() { }`, which receives the contract's internal messages")
}

fn too_many_globals(global: &Declared, index: usize, used: Span) -> Diagnostic {
    let (name, number) = (shown(&global.name), index + 1);
    let message =
        format!("`{name}` is global number {number}, and only {USABLE_GLOBALS} can be used");
    Diagnostic::error(TOO_MANY_GLOBALS, global.span, message)
        .with_related(used, "it is used here")
        .with_note("globals are numbered as they are declared, whether or not they are used")
        .with_help("remove unused globals, or keep several values in one global of a tuple type")
}
