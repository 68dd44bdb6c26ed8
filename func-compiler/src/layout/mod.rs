//! The layouts of a contract's storage and messages, inferred from the code that loads and saves them.
//!
//! FunC has no declaration of storage: a contract takes a cell apart with loads, and builds the
//! next one with stores. This analysis follows both, so that the layout need not be written twice.
//!
//! ```
//! use func_compiler::Compiler;
//!
//! let source = r#"
//!     (int, slice) load_data() {
//!       slice ds = get_data().begin_parse();
//!       return (ds~load_uint(32), ds~load_msg_addr());
//!     }
//!     () recv_internal() impure {
//!       (int count, slice owner) = load_data();
//!       set_data(begin_cell().store_uint(count + 1, 32).store_slice(owner).end_cell());
//!     }"#;
//! let contract = Compiler::new().stdlib(true).text("a.fc", source).compile().contract.unwrap();
//! let layout = contract.interface().storage.as_ref().unwrap();
//! assert_eq!(layout.to_tlb(), "_\n  count:uint32\n  owner:MsgAddress\n= Storage;\n");
//! ```
//!
//! It works in two steps:
//!
//! 1. `follow` walks the program from its entry points. Here it notes a load of 32 bits at the start
//!    of the storage, a load of an address after it, the variables that receive them, and a builder
//!    of two pieces that reaches `set_data`.
//! 2. `resolve` lays all those over each other. They agree, so they give a [`Layout`]. Had the
//!    contract stored 64 bits, or loaded the address only if `count` were not 0, the result would be
//!    a [`NoLayout`] that points there.
//!
//! A wrong layout means a wrong address or lost coins, so a layout is certain only if every use of
//! the storage is understood and agrees with it:
//!
//! | Use | What it takes | Where |
//! |---|---|---|
//! | `asm` | Every instruction or word is known | `instruction`, `asm::effects` |
//! | A cell or slice of the storage | It is followed to each load, or else is an obstacle | `follow` |
//! | A load | It fits the others, and does not depend on the storage's form | `resolve::readers`, `resolve::forms` |
//! | A use of all that is left | Something shows the end, or else the layout has a rest | `resolve::ending` |
//! | A save | All its pieces fit, and it does not complete a shorter form | `resolve::writers`, `resolve::forms` |
//!
//! Where [asked to](crate::Compiler::cell_types), it walks the program again under other `scenario`s:
//! `messages` once for each op, and `tail` with and without the fields that may be absent.

mod follow;
mod history;
mod instruction;
mod messages;
mod model;
mod places;
mod print;
mod resolve;
mod scenario;
mod sizes;
mod tail;
#[cfg(test)]
mod tests;
mod trace;

pub use model::{Field, FieldType, Handler, Inside, Layout, NoLayout, OpCode, OpField, Reason};
pub(crate) use places::Places;
pub(crate) use trace::{CELL_BITS, CELL_REFS, FailingStore, Failure, KnownInt};

use crate::{
    asm::Readings,
    check::{FunctionId, Program},
    collections::Set,
    entry,
    ir::Routine,
    limits,
    number::Number,
    source::{SourceMap, Span},
    syntax::Name,
};
use scenario::Scenario;

/// All that the analysis finds, for the interface and for the lints.
pub(crate) struct Findings {
    pub(crate) storage: Result<Layout, NoLayout>,
    pub(crate) op: Option<OpField>,
    pub(crate) handlers: Vec<Handler>,
    pub(crate) mismatches: Vec<Mismatch>,
    pub(crate) failing_stores: Vec<FailingStore>,
}

/// How much to find out. Each level takes further walks through the program.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Detail {
    /// What the lints need.
    Mistakes,
    /// Also what lies inside the storage's references.
    Storage,
    /// Also the messages, and an optional tail.
    CellTypes,
}

/// A writer of the storage that is certain to contradict a reader.
pub(crate) struct Mismatch {
    pub(crate) kind: MismatchKind,
    pub(crate) message: String,
    /// The store, or the `set_data`.
    pub(crate) span: Span,
    /// The reader's place, and what happens there.
    pub(crate) reader: (Span, String),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum MismatchKind {
    /// The reader has this integer where the writer has another.
    Integer {
        bits: u16,
        signed: bool,
        differs_in_width: bool,
    },
    OtherField,
    /// The writer stops before the reader does.
    TooShort,
    /// The writer goes on past the reader's `end_parse`.
    TooLong,
    /// The variable that belongs here is saved by this other store.
    Order {
        other: Span,
    },
}

/// A program, and the work that may still go into walking it under further scenarios.
struct Analysis<'a> {
    program: &'a Program,
    readings: &'a Readings<'a>,
    routines: &'a [Option<Routine>],
    places: Places<'a>,
    steps_left: usize,
}

impl Analysis<'_> {
    /// What a walk observes, unless that takes too long.
    fn trace(&mut self, scenario: Scenario) -> Option<trace::Trace> {
        self.trace_with(scenario, None)
    }

    /// With `saved`, this is the walk that opens references.
    fn trace_with(&mut self, scenario: Scenario, saved: Option<Set<Name>>) -> Option<trace::Trace> {
        if self.steps_left == 0 {
            return None;
        }
        let followed = follow::follow(self.program, self.readings, self.routines, scenario, saved);
        self.steps_left = self.steps_left.saturating_sub(followed.steps);
        followed.complete.then_some(followed.trace)
    }
}

/// `routines` holds the analysed operations of each function, by its id.
pub(crate) fn analyse(
    program: &Program,
    readings: &Readings<'_>,
    routines: &[Option<Routine>],
    sources: &SourceMap,
    detail: Detail,
) -> Findings {
    let is_thorough = detail == Detail::CellTypes;
    let follow::Followed { trace, op, failing_stores, sets_code, complete, .. } =
        follow::follow(program, readings, routines, Scenario::default(), None);
    let places = Places::new(program);
    let mut analysis =
        Analysis { program, readings, routines, places, steps_left: limits::LAYOUT_STEPS };
    let (mut storage, mut mismatches) = if complete {
        resolve::storage(program, &trace, &analysis.places)
    } else {
        let message = "the program is too complex to follow its storage".into();
        (Err(NoLayout { reason: Reason::TooComplex, message, ..NoLayout::default() }), Vec::new())
    };
    if is_thorough && complete && storage.is_err() {
        storage = analysis.storage_with_tail(&trace).map_or(storage, Ok);
    }
    if detail >= Detail::Storage {
        let fields =
            storage.as_mut().map_or_else(|none| &mut none.known, |layout| &mut layout.fields);
        tail::with_tail_in_line(fields, |fields| {
            resolve::look_inside(program, fields, &trace, |saved| {
                let second =
                    follow::follow(program, readings, routines, Scenario::default(), Some(saved));
                second.complete.then_some(second.trace)
            })
        });
    }
    // Data that is saved along with new code is meant for that code.
    if sets_code && trace.saves.iter().any(|save| save.span != trace.saves[0].span) {
        mismatches.clear();
    }

    let handlers = if is_thorough { analysis.handlers(sources) } else { Vec::new() };
    Findings { storage, op, handlers, mismatches, failing_stores }
}

/// A function that is called from outside the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EntryPoint {
    /// `recv_internal`, `main`, or another function with the id 0.
    Internal,
    External,
    /// `run_ticktock`, `split_prepare` or `split_install`.
    System,
    /// Any other function with a `method_id`.
    Method,
}

impl EntryPoint {
    pub(crate) fn of(id: FunctionId, program: &Program) -> Option<Self> {
        let function = &program.functions[id];
        match (entry::fixed_id(program.names.text(function.name)), function.method_id) {
            (Some(0), _) | (_, Some(Number::Small(0))) => Some(Self::Internal),
            (Some(-1), _) | (_, Some(Number::Small(-1))) => Some(Self::External),
            (Some(_), _) => Some(Self::System),
            (_, method_id) => method_id.map(|_| Self::Method),
        }
    }
}
