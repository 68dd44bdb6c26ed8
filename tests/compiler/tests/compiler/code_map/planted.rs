//! Random programs with one planted throw, whose backtrace is rebuilt from the map while they run.

use super::mapped;
use fastrand::Rng;
use func_compiler::{
    Release,
    code_map::{CodeMap, CodeSite, InstructionRole, Occurrence},
};
use func_vm::{
    Effects, Machine, Observer,
    tycho_types::{
        boc::Boc,
        cell::{Cell, CellBuilder, DynCell},
    },
    tycho_vm::{Stack, VmState},
};
use std::collections::HashMap;

/// The functions and lines of a backtrace, innermost first.
type Backtrace = Vec<(String, usize)>;

/// Each function passes its argument on, and the last throws if that is not zero.
struct Generator {
    rng: Rng,
    lines: Vec<String>,
    expected: Backtrace,
    has_try: bool,
}

impl Generator {
    fn program(seed: u64, release: Release) -> (String, Backtrace) {
        let lines = vec!["global int sum; int one() impure asm \"1 PUSHINT\";".to_owned()];
        let (rng, has_try) = (Rng::with_seed(seed), release >= Release::V0_4_4);
        let mut this = Self { rng, lines, expected: Vec::new(), has_try };
        let depth = this.rng.usize(..5);
        for level in 0..=depth {
            // A twin has the same code, and so the same cells, on other lines.
            let rng = this.rng.clone();
            let names = match level == depth {
                true => vec!["main".to_owned()],
                false => vec![format!("twin{level}"), format!("f{level}")],
            };
            for name in &names {
                this.rng = rng.clone();
                this.function(name, level);
            }
        }
        this.expected.retain(|(name, _)| !name.starts_with("twin"));
        (this.lines.join("\n"), this.expected)
    }

    fn function(&mut self, name: &str, level: usize) {
        let specifier = self.rng.choice(["", "inline", "inline", "inline_ref"]).unwrap();
        let (specifier, first) = if name == "main" { ("", "sum = 0;") } else { (specifier, "") };
        self.lines.push(format!("() {name}(int x) impure {specifier} {{ {first}"));
        let nesting = self.rng.usize(..4);
        self.block(name, level, nesting);
        self.lines.push("}".into());
    }

    /// Statements that all run, one of which leads to the throw.
    fn block(&mut self, name: &str, level: usize, nesting: usize) {
        self.filler(level);
        if nesting > 0 {
            let wrappers = [
                ["if (one()) {", "}"],
                ["ifnot (one()) { sum += 1; } else {", "}"],
                ["if (one()) {", "} else { sum *= 3; }"],
                ["repeat (one()) {", "}"],
                ["do {", "} until (one());"],
                ["int i = one(); while (i) { i -= 1;", "}"],
                ["try {", "} catch (_, _) { sum += 1; }"],
            ];
            let [open, close] = wrappers[self.rng.usize(..6 + usize::from(self.has_try))];
            self.lines.push(open.into());
            self.block(name, level, nesting - 1);
            self.lines.push(close.into());
        } else {
            let throws = ["throw_if(77, x);", "throw_unless(7, x == 0);", "if (x) { throw(x); }"];
            self.lines.push(match level {
                0 => self.rng.choice(throws).unwrap().into(),
                _ => format!("f{}(x);", level - 1),
            });
            self.expected.push((name.into(), self.lines.len()));
        }
        self.filler(level);
    }

    /// Code that does not throw. Some is long enough to spill, and some runs other copies of callees.
    fn filler(&mut self, level: usize) {
        match self.rng.usize(..8) {
            0 => self.lines.push("sum += 1 << 200 | 5;\t".repeat(self.rng.usize(1..6))),
            1 | 2 => self.lines.push("sum += one();".into()),
            3 if level > 0 => self.lines.push(format!("f{}(0);", level - 1)),
            4 if level > 0 => self.lines.push(format!("twin{}(0);", level - 1)),
            _ => {}
        }
    }
}

/// Keeps a stack of the calls that are under way, as a runtime would.
struct Tracer<'a> {
    map: &'a CodeMap,
    /// By the address of a cell in the copy of the code that is run.
    occurrences: HashMap<usize, Occurrence<'a>>,
    /// Each call's frames, and the position that it returns to.
    calls: Vec<(Vec<&'a CodeSite>, (usize, u16))>,
    frames: Vec<&'a CodeSite>,
    thrown: Option<Backtrace>,
}

fn address(cell: &DynCell) -> usize {
    std::ptr::from_ref(cell).addr()
}

impl<'a> Tracer<'a> {
    /// A copy of a cell with an allocation for each occurrence.
    fn unshare(&mut self, cell: &DynCell, at: Occurrence<'a>) -> Cell {
        let mut copy = CellBuilder::new();
        copy.store_raw(cell.data(), cell.bit_len()).unwrap();
        for (index, child) in cell.references().enumerate() {
            copy.store_reference(self.unshare(child, at.reference(index))).unwrap();
        }
        let copy = copy.build().unwrap();
        self.occurrences.insert(address(copy.as_ref()), at);
        copy
    }
}

impl Observer for Tracer<'_> {
    fn start(&mut self, code: &Cell) -> Option<Cell> {
        Some(self.unshare(code.as_ref(), self.map.root()))
    }

    fn before_step(&mut self, vm: &VmState<'_>) {
        let (cell, offset) = (address(vm.code.cell().as_ref()), vm.code.range().offset_bits());
        self.calls.pop_if(|(_, back)| *back == (cell, offset));
        let at = self.occurrences.get(&cell).filter(|_| !vm.code.range().is_data_empty());
        let Some((at, instruction)) = at.and_then(|at| Some((at, at.instruction_at(offset)?)))
        else {
            return;
        };
        assert_eq!(instruction.start, offset);
        self.frames = at.frames_at(offset);
        match instruction.role {
            InstructionRole::Call => {
                self.calls.push((self.frames.clone(), (cell, instruction.end)))
            }
            InstructionRole::Branch { condition_depth, .. } => {
                let mut stack = vm.stack.items.iter().rev();
                assert_eq!(
                    stack.position(|it| it.as_int().is_some()),
                    Some(condition_depth.into())
                );
            }
            _ => {}
        }
    }

    fn after_step(&mut self, _: &mut VmState<'_>, effects: &Effects) {
        if effects.exception.is_some() && self.thrown.is_none() {
            let callers = self.calls.iter().rev().flat_map(|(frames, _)| frames);
            let describe =
                |it: &&CodeSite| (self.map.functions[it.function].name.clone(), it.place.line);
            self.thrown = Some(self.frames.iter().chain(callers).map(describe).collect());
        }
    }
}

#[test]
fn a_planted_throw_is_traced_to_its_line_and_callers() {
    for seed in 0..200 {
        let release = Release::ALL[seed as usize % Release::ALL.len()];
        let (source, expected) = Generator::program(seed, release);
        let contract = mapped(&source, release).unwrap_or_else(|| panic!("{source}"));
        let (map, occurrences) = (contract.code_map().unwrap(), HashMap::new());
        let mut tracer = Tracer { map, occurrences, calls: vec![], frames: vec![], thrown: None };
        let mut machine = Machine::new(Boc::decode(contract.boc()).unwrap());
        machine.stack = vec![Stack::make_one(), Stack::make_zero()];
        machine.run(&mut [&mut tracer]).unwrap();
        assert_eq!(tracer.thrown, Some(expected), "seed {seed}, FunC {release}:\n{source}");
    }
}
