//! Random programs with one planted throw, whose backtrace must have the right lines and callers.

use super::{compiled_by, gas::assert_adds_up, places, run_main};
use fastrand::Rng;
use func_compiler::{Compiler, Edition, Release};
use func_runtime::{Cell, Error, LocalVm};

const PROGRAMS: u64 = 2000;
/// The code of the exceptions that are there to be caught, and to leave no frames behind.
const DECOY: i32 = 99;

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
        let lines = vec![
            "global int sum; int one() impure asm \"1 PUSHINT\";".to_owned(),
            format!("() decoy(int n) impure {{ if (n) {{ decoy(n - 1); }} throw({DECOY}); }}"),
        ];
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
            5 if self.has_try => self.lines.push("try { decoy(1); } catch (_, _) { }".into()),
            _ => {}
        }
    }
}

#[test]
fn a_planted_throw_is_traced_to_its_line_and_callers() {
    trace_planted_throws(PROGRAMS, Release::ALL, None);
}

#[test]
fn so_it_is_in_optimised_code() {
    trace_planted_throws(PROGRAMS / 5, &[Release::LATEST], Some(Edition::First));
    trace_planted_throws(PROGRAMS / 5, &[Release::LATEST], Some(Edition::Second));
}

fn trace_planted_throws(programs: u64, releases: &[Release], optimize: Option<Edition>) {
    for seed in 0..programs {
        let release = releases[seed as usize % releases.len()];
        let (source, expected) = Generator::program(seed, release);
        let code = compiled_by(Compiler::new().version(release).optimize(optimize), &source);
        let vm = LocalVm::new(&code, Cell::default());
        let (report, gas_used) = match run_main(&vm, 77) {
            Ok(outcome) => (outcome.report().clone(), outcome.gas_used),
            Err(Error::Exit { report, gas_used: Some(gas_used), .. }) => (report, gas_used),
            Err(other) => panic!("{other}"),
        };
        // Under a `try`, the planted throw is among those that were caught.
        let mut thrown = report.caught().chain(report.backtrace().cloned());
        let planted = thrown.find(|exception| exception.code != DECOY).map(|it| places(&it));
        let expected = Vec::from_iter(expected.iter().map(|(name, line)| (name.as_str(), *line)));
        assert_eq!(planted, Some(expected), "seed {seed}, FunC {release}:\n{source}");
        assert_adds_up(&report.gas_profile(), gas_used);
    }
}
