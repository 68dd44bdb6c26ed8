//! From the instructions that ran to the lines, functions and branches that they stand for.

use super::{Counter, lcov::Item};
use crate::tracing::{
    program::{CodeCell, Position, Program},
    source_map::{Choice, Guard, Instruction, Role, Site},
};
use std::{collections::HashMap, ptr, sync::Arc};
use tycho_vm::RcStackValue;

/// What one run reached, and how often.
#[derive(Default)]
pub(in crate::tracing) struct Hits {
    /// Each instruction's count, and how many others were reached before it.
    instructions: HashMap<Position, (u64, usize)>,
    /// By instruction, and by whether the condition was true.
    branches: HashMap<(Position, bool), u64>,
    functions: HashMap<(Arc<Program>, usize), u64>,
}

impl Hits {
    pub(in crate::tracing) fn enter_functions(&mut self, cell: &CodeCell, offset: u16) {
        for function in cell.functions_at(offset) {
            *self.functions.entry((cell.program.clone(), function)).or_default() += 1;
        }
    }

    /// Counts an instruction that is about to run on this stack.
    pub(in crate::tracing) fn run(&mut self, position: Position, stack: &[RcStackValue]) {
        let rank = self.instructions.len();
        self.instructions.entry(position.clone()).or_insert((0, rank)).0 += 1;
        if let Role::Choice(Choice { depth, is_negated, .. }) = position.instruction().role
            && let Some(condition) = stack.iter().rev().nth(depth).and_then(|it| it.as_int())
        {
            let is_true = (condition.bits() > 0) != is_negated;
            *self.branches.entry((position, is_true)).or_default() += 1;
        }
    }

    pub(super) fn counts(self) -> Vec<(Counter, u64)> {
        let mut counts = Vec::new();
        // A line is reached as often as the first of its instructions. Each inlined copy has its own.
        let mut instructions = Vec::from_iter(self.instructions);
        instructions.sort_unstable_by_key(|&(_, (_, rank))| rank);
        let mut copies = HashMap::new();
        for (position, (count, _)) in instructions {
            let (program, sites) =
                (&*position.cell.program, Vec::from_iter(position.site_indices()));
            let mut reach = |sites: &[usize], count: u64, is_throw: bool| {
                // The optimiser's direct calls reach one instruction by many paths, which add up.
                let own = (ptr::from_ref(position.instruction()), is_throw);
                for (depth, &site) in sites.iter().enumerate() {
                    let counter = line(program, &program.map.sites[site]);
                    let copy =
                        (ptr::from_ref(program), counter.clone(), sites[depth + 1..].to_vec());
                    if *copies.entry(copy).or_insert(own) == own {
                        counts.push((counter, count));
                    }
                }
            };
            let Some(guard) = guard_of(position.instruction()) else {
                reach(&sites, count, false);
                continue;
            };
            let tested = Vec::from_iter(guard_sites(program, guard));
            reach(&tested, count, false);
            if let Some(&throws) = self.branches.get(&(position.clone(), guard.throws_when)) {
                reach(&sites, throws, true);
                let entered = entered(program, &tested, &sites).into_iter();
                counts.extend(entered.map(|it| (function(program, it), throws)));
            }
        }
        counts.extend(self.branches.into_iter().map(|((position, is_true), count)| {
            (branch(&position.cell.program, position.instruction(), is_true), count)
        }));
        counts.extend(self.functions.into_iter().map(|((program, index), count)| {
            (function(&program, &program.map.functions[index]), count)
        }));
        counts
    }
}

/// All that a run of the program could reach. Code that the compiler removed is not in the map.
pub(super) fn counters_of(program: &Program) -> Vec<Counter> {
    let map = &program.map;
    let mut counters = Vec::from_iter(map.functions.iter().map(|it| function(program, it)));
    let instructions = || map.cells.iter().flat_map(|cell| &cell.instructions);
    let sites = instructions().flat_map(|it| map.chain(it.inlined).chain([it.site]));
    let guards = instructions().filter_map(guard_of).flat_map(|it| guard_sites(program, it));
    counters.extend(sites.chain(guards).map(|site| line(program, &map.sites[site])));
    for choice in instructions().filter(|it| matches!(it.role, Role::Choice(_))) {
        counters.extend([true, false].map(|way| branch(program, choice, way)));
    }
    counters
}

fn guard_of(instruction: &Instruction) -> Option<Guard> {
    if let Role::Choice(choice) = instruction.role { choice.guard } else { None }
}

/// The site of a guard, and then those of the inlined calls that put it there.
fn guard_sites(program: &Program, guard: Guard) -> impl Iterator<Item = usize> {
    [guard.site].into_iter().chain(program.map.chain(guard.inlined))
}

/// The inlined functions that are entered between two chains of sites.
fn entered<'a>(program: &'a Program, from: &[usize], to: &[usize]) -> Vec<&'a Site> {
    let map = &program.map;
    let new = (0..to.len()).filter(|depth| !from[1..].ends_with(&to[depth + 1..]));
    let names = new.map(|depth| map.sites[to[depth]].frame.function);
    names.filter_map(|name| map.functions.iter().find(|it| it.frame.function == name)).collect()
}

fn line(program: &Program, site: &Site) -> Counter {
    (program.map.paths[site.file].clone(), Item::Line(site.frame.line))
}

fn branch(program: &Program, choice: &Instruction, is_true: bool) -> Counter {
    let site = &program.map.sites[guard_of(choice).map_or(choice.site, |guard| guard.site)];
    let (line, column) = (site.frame.line, site.frame.column);
    (
        program.map.paths[site.file].clone(),
        Item::Branch { line, column, way: usize::from(!is_true) },
    )
}

fn function(program: &Program, Site { frame, file, .. }: &Site) -> Counter {
    // lcov knows a function by its name, and one Rust file can hold several contracts.
    let name = match frame.file.ends_with(".rs") {
        true => format!("{}::{}", program.name, frame.function),
        false => frame.function.to_owned(),
    };
    (program.map.paths[*file].clone(), Item::function(frame.line, &name))
}
