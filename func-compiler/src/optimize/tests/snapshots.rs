//! What each pass makes of a small program.
//!
//! `tests/optimiser/passes` has `PASS.fc`, whose only method is `main`, and the snapshot `PASS.txt`.
//! `BLESS=1` rewrites the snapshots. They explain the passes; it is other tests that freeze the code.

use super::print;
use crate::{
    Compiler, Contract, Edition,
    asm::value::{Pool, Value},
    optimize::{graph::Graph, pack::Space, rewrite::PASSES},
};
use func_compiler_tests::{compare, read, repository};
use func_vm::tycho_types::{boc::Boc, cell::DynCell};
use std::cell::RefCell;

/// What the hooks have seen of one compilation.
#[derive(Default)]
struct Record {
    /// The graph after each pass, with that pass's name.
    graphs: Vec<(&'static str, String)>,
    routes: Vec<String>,
    layouts: Vec<String>,
}

thread_local!(static RECORD: RefCell<Option<Record>> = const { RefCell::new(None) });

fn note(add: impl FnOnce(&mut Record)) {
    RECORD.with_borrow_mut(|record| record.as_mut().map(add));
}

pub(in crate::optimize) fn note_graph(pass: &'static str, graph: &Graph, pool: &Pool) {
    note(|record| record.graphs.push((pass, print::graph(graph, pool))));
}

/// Takes the stack and the gas of each route that is kept after a task.
pub(in crate::optimize) fn note_routes<'a>(routes: impl Iterator<Item = (&'a [Value], u32)>) {
    let line = |(stack, gas): (&[Value], u32)| {
        let stack = Vec::from_iter(stack.iter().map(|&it| print::value(it, None)));
        format!("  {gas:3} gas   {}\n", stack.join(" "))
    };
    note(|record| record.routes.push(routes.map(line).collect()));
}

/// Takes the room and the expected gas of each layout that is kept after a fragment with arms.
pub(in crate::optimize) fn note_layouts(layouts: impl Iterator<Item = (Space, u64)>) {
    let line = |(Space { bits, refs }, gas)| {
        format!("  {gas:3} gas   room for {bits} bits and {refs} references\n")
    };
    note(|record| record.layouts.push(layouts.map(line).collect()));
}

/// Builds with the first edition that has the pass.
fn compiled(pass: &str) -> (Contract, Record) {
    let source = read(&repository(&format!("tests/optimiser/passes/{pass}.fc")));
    let mut compiler = Compiler::new();
    // The record belongs to this thread, so the compiler must not start another.
    compiler.text("pass.fc", source).stdlib(true).caller_stack(usize::MAX);
    let feature = PASSES.iter().find(|it| it.0 == pass).and_then(|it| it.1);
    let edition = if feature.is_none_or(|it| Edition::First.has(it)) {
        Edition::First
    } else {
        Edition::Second
    };
    RECORD.set(Some(Record::default()));
    let compilation = compiler.optimize(edition).standard_entry(true).compile();
    let contract = compilation.contract.unwrap_or_else(|| panic!("{:?}", compilation.diagnostics));
    (contract, RECORD.take().unwrap())
}

#[track_caller]
fn assert_snapshot(pass: &str, sections: &[(&str, &str)]) {
    let sections = sections.iter().map(|(title, text)| format!("--- {title}\n{text}"));
    let path = format!("tests/optimiser/passes/{pass}.txt");
    if let Some(difference) = compare(&path, &Vec::from_iter(sections).join("\n")) {
        panic!("{difference}");
    }
}

fn instructions(contract: &Contract) -> String {
    let fift = contract.fift();
    let code = fift.lines().skip_while(|line| *line != "// main:");
    code.filter_map(|line| Some(format!("{}\n", line.strip_prefix("// ")?))).collect()
}

fn numbered(what: &str, steps: &[String]) -> String {
    (1..).zip(steps).map(|(number, step)| format!("after {what} {number}:\n{step}")).collect()
}

fn cells(cell: &DynCell, depth: usize) -> String {
    let below = cell.references().map(|child| cells(child, depth + 1));
    format!("{}{} bits\n", "  ".repeat(depth), cell.bit_len()) + &String::from_iter(below)
}

#[test]
fn lifting() {
    let source = read(&repository("tests/optimiser/passes/lift.fc"));
    assert_snapshot("lift", &[("before", &source), ("after", &compiled("lift").1.graphs[0].1)]);
}

#[test]
fn each_rewrite() {
    for pass in PASSES.iter().map(|it| it.0).chain(["expand"]) {
        let graphs = compiled(pass).1.graphs;
        let at = graphs.iter().position(|(name, _)| *name == pass).unwrap();
        let (before, after) = (&graphs[at - 1].1, &graphs[at].1);
        assert_ne!(before, after, "`{pass}` does nothing to its example");
        assert_snapshot(pass, &[("before", before), ("after", after)]);
    }
}

#[test]
fn scheduling() {
    let (contract, Record { graphs, routes, .. }) = compiled("schedule");
    let (before, search) = (&graphs.last().unwrap().1, numbered("task", &routes));
    let sections =
        [("before", &**before), ("routes", &search), ("after", &instructions(&contract))];
    assert_snapshot("schedule", &sections);
}

#[test]
fn packing() {
    let (contract, Record { layouts, .. }) = compiled("pack");
    let (before, search) = (instructions(&contract), numbered("branch", &layouts));
    let after = cells(Boc::decode(contract.boc()).unwrap().reference(0).unwrap(), 0);
    assert_snapshot("pack", &[("before", &before), ("layouts", &search), ("after", &after)]);
}
