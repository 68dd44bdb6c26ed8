//! From the instructions that ran to the lines, functions and branches that they stand for.

use super::{
    hits::{Hit, Hits},
    lcov::Item,
};
use crate::tracing::{
    program::{Position, Program},
    source_map::{Guard, Instruction, Role, Site},
};
use rustc_hash::FxHashMap;
use std::{mem, ptr, sync::Arc};

/// An item in a file. A file that gets no record has no name.
pub(super) type Counter = (Option<Arc<str>>, Item);

/// Gives each counter a number, and remembers which ones an instruction stands for.
///
/// It grows only with the source maps, which are part of the executable.
#[derive(Default)]
pub(super) struct Counters {
    /// By number.
    pub(super) all: Vec<Counter>,
    numbers: FxHashMap<Counter, usize>,
    /// By a position's id.
    marks: Vec<Option<Box<Marks>>>,
    /// Each copy of a line: by the line, and the inlined calls around it.
    copies: FxHashMap<(Place, Vec<usize>), LineCopy>,
    /// By copy: the last run that reached it, and which instruction was the first to.
    firsts: Vec<(u64, Owner)>,
    runs: u64,
}

/// A program's address, the index of a file in its map, and a line.
type Place = (usize, usize, usize);

/// An instruction's address, and whether it is its throw that is meant.
///
/// The optimiser's direct calls reach one instruction by many paths, which add up.
type Owner = (usize, bool);

/// What one instruction counts for.
#[derive(Default)]
struct Marks {
    /// The instruction's address.
    address: usize,
    lines: Vec<LineCopy>,
    /// The counters of a false and of a true condition.
    branches: Option<[usize; 2]>,
    throw: Option<Throw>,
}

/// What an instruction with a [`Guard`] also counts for if it throws.
struct Throw {
    when: bool,
    lines: Vec<LineCopy>,
    functions: Vec<usize>,
}

#[derive(Clone, Copy)]
struct LineCopy {
    copy: usize,
    counter: usize,
}

impl Counters {
    pub(super) fn number_of(&mut self, counter: Counter) -> usize {
        *self.numbers.entry(counter).or_insert_with_key(|counter| {
            self.all.push(counter.clone());
            self.all.len() - 1
        })
    }

    /// What a run adds to the counters, by their numbers.
    pub(super) fn counts(&mut self, hits: Hits) -> Vec<(usize, u64)> {
        self.runs += 1;
        let (mut counts, mut all_marks) = (Vec::new(), mem::take(&mut self.marks));
        for &Hit { id, ref position, count, ways } in &hits.instructions {
            if id >= all_marks.len() {
                all_marks.resize_with(id + 1, || None);
            }
            let marks = match &mut all_marks[id] {
                Some(marks) => marks,
                unknown => unknown.insert(self.marks_of(position).into()),
            };
            let address = marks.address;
            self.reach(&marks.lines, (address, false), count, &mut counts);
            if let Some(branches) = marks.branches {
                for way in 0..2 {
                    if ways[way] > 0 {
                        counts.push((branches[way], ways[way]));
                    }
                }
            }
            if let Some(throw) = &marks.throw
                && let throws @ 1.. = ways[usize::from(throw.when)]
            {
                self.reach(&throw.lines, (address, true), throws, &mut counts);
                counts.extend(throw.functions.iter().map(|&counter| (counter, throws)));
            }
        }
        self.marks = all_marks;
        for ((program, index), count) in hits.functions {
            counts.push((self.number_of(function(&program, &program.map.functions[index])), count));
        }
        counts
    }

    /// A line is reached as often as the first of its instructions. Each inlined copy has its own.
    fn reach(
        &mut self,
        lines: &[LineCopy],
        owner: Owner,
        count: u64,
        counts: &mut Vec<(usize, u64)>,
    ) {
        for line in lines {
            let first = &mut self.firsts[line.copy];
            if first.0 != self.runs {
                *first = (self.runs, owner);
            }
            if first.1 == owner {
                counts.push((line.counter, count));
            }
        }
    }

    fn marks_of(&mut self, position: &Position) -> Marks {
        let (program, instruction) = (&*position.cell.program, position.instruction());
        let sites = Vec::from_iter(position.site_indices());
        let mut marks = Marks { address: ptr::from_ref(instruction).addr(), ..Marks::default() };
        if let Role::Choice(_) = instruction.role {
            marks.branches =
                Some([false, true].map(|way| self.number_of(branch(program, instruction, way))));
        }
        marks.lines = self.copies_of(program, &sites);
        if let Some(guard) = guard_of(instruction) {
            let tested = Vec::from_iter(guard_sites(program, guard));
            let entered = entered(program, &tested, &sites).into_iter();
            marks.throw = Some(Throw {
                when: guard.throws_when,
                functions: entered.map(|it| self.number_of(function(program, it))).collect(),
                lines: mem::replace(&mut marks.lines, self.copies_of(program, &tested)),
            });
        }
        marks
    }

    /// The line of each site in a chain, as the copy that the sites after it have put there.
    fn copies_of(&mut self, program: &Program, sites: &[usize]) -> Vec<LineCopy> {
        let copy_at = |(depth, &site): (usize, &usize)| {
            let (site, next) = (&program.map.sites[site], self.firsts.len());
            let place = (ptr::from_ref(program).addr(), site.file, site.frame.line);
            let key = (place, sites[depth + 1..].to_vec());
            if let Some(&known) = self.copies.get(&key) {
                return known;
            }
            let copy = LineCopy { copy: next, counter: self.number_of(line(program, site)) };
            self.copies.insert(key, copy);
            self.firsts.push(Default::default());
            copy
        };
        sites.iter().enumerate().map(copy_at).collect()
    }
}

/// All that a run of the program could reach. Code that the compiler removed is not in the map.
pub(super) fn counters_of(program: &Program) -> Vec<Counter> {
    let map = &program.map;
    let mut counters = Vec::from_iter(map.functions.iter().map(|it| function(program, it)));
    let instructions = || map.cells.iter().flat_map(|cell| &cell.instructions);
    let sites = instructions().flat_map(|it| map.chain(it.inlined).chain([it.site]));
    let guards = instructions().filter_map(guard_of).flat_map(|it| guard_sites(program, it));
    // Most sites are on the line of the one before.
    let mut sites = Vec::from_iter(sites.chain(guards).map(|site| &map.sites[site]));
    sites.dedup_by_key(|site| (site.file, site.frame.line));
    counters.extend(sites.into_iter().map(|site| line(program, site)));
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
    (program.covered_files[site.file].clone(), Item::Line(site.frame.line))
}

fn branch(program: &Program, choice: &Instruction, is_true: bool) -> Counter {
    let site = &program.map.sites[guard_of(choice).map_or(choice.site, |guard| guard.site)];
    let (line, column) = (site.frame.line, site.frame.column);
    (
        program.covered_files[site.file].clone(),
        Item::Branch { line, column, way: usize::from(!is_true) },
    )
}

fn function(program: &Program, Site { frame, file, .. }: &Site) -> Counter {
    // lcov knows a function by its name, and one Rust file can hold several contracts.
    let name = match frame.file.ends_with(".rs") {
        true => format!("{}::{}", program.name, frame.function),
        false => frame.function.to_owned(),
    };
    (program.covered_files[*file].clone(), Item::function(frame.line, &name))
}
