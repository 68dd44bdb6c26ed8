//! How time and peak memory grow with a program, from 1,000 to 100,000 lines.
//!
//! Run it with `cargo bench --bench growth [SHAPE]`. Each measurement is a process of its own, so
//! that it has its own peak, which only Linux reports.

use func_compiler::{Compiler, MemoryLoader};
use func_compiler_tests::rendered;
use std::{env, fs, process::Command, time::Instant};

const LINES: [usize; 3] = [1_000, 10_000, 100_000];
const RUNS: usize = 5;

/// A way for a program to be large.
struct Shape {
    name: &'static str,
    /// Off where one function's code would pass TVM's limit on the depth of cells.
    assembles: bool,
    head: &'static str,
    /// Repeated, with `$n` counting from 1 and `$m` from 0.
    piece: &'static str,
    /// Here `$n` is the last count.
    tail: &'static str,
}

const SHAPES: &[Shape] = &[
    Shape {
        name: "functions",
        assembles: true,
        head: "int f0(int a, int b) { return a; }\n",
        piece: "int f$n(int a, int b) {\n  int c = a * $n + b;\n  if (c > 9) { c -= a; }\n  return f$m(b, c);\n}\n",
        tail: "int main(int a) { return f$n(a, a); }\n",
    },
    Shape {
        name: "statements",
        assembles: true,
        head: "int main(int v0) {\n",
        piece: "  int v$n = v$m + 1;\n",
        tail: "  return v$n;\n}\n",
    },
    Shape {
        name: "branches and loops",
        assembles: false,
        head: "int main(int a, int b) {\n",
        piece: "  if (a > $n) { (a, b) = (b, a + b); }\n  while (b < $m) { b += a; }\n",
        tail: "  return a + b;\n}\n",
    },
    Shape {
        name: "constants",
        assembles: true,
        head: "const c0 = 0;\n",
        piece: "const c$n = c$m + $n;\n",
        tail: "int main() { return c$n; }\n",
    },
    Shape {
        name: "stack moves in one run",
        assembles: false,
        head: "int main(int a, int b, int c, int d) {\n",
        piece: "  a~touch();\n  c~touch();\n  b~touch();\n  d~touch();\n  c~touch();\n",
        tail: "  return a + b + c + d;\n}\n",
    },
];

impl Shape {
    fn source(&self, lines: usize) -> String {
        let count = lines / self.piece.lines().count();
        let piece =
            |n: usize| self.piece.replace("$n", &n.to_string()).replace("$m", &(n - 1).to_string());
        let pieces: String = (1..=count).map(piece).collect();
        format!("{}{pieces}{}", self.head, self.tail.replace("$n", &count.to_string()))
    }

    /// The milliseconds that one compilation takes.
    fn compile(&self, lines: usize) -> f64 {
        let mut compiler = Compiler::new();
        compiler.text("growth.fc", self.source(lines));
        let start = Instant::now();
        if self.assembles {
            let compilation = compiler.compile_with(&MemoryLoader::new());
            assert!(compilation.contract.is_some(), "{}", rendered(&compilation));
        } else {
            let compilation = compiler.generate_with(&MemoryLoader::new());
            assert!(compilation.contract.is_some(), "{}", rendered(&compilation));
        }
        start.elapsed().as_secs_f64() * 1e3
    }

    /// The least milliseconds and mebibytes among several processes.
    fn measure(&self, lines: usize) -> (f64, f64) {
        let run = |_| {
            let mut command = Command::new(env::current_exe().expect("a path to this benchmark"));
            let output = command.args(["--one", self.name, &lines.to_string()]).output();
            let output = output.expect("a new process");
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            let text = String::from_utf8_lossy(&output.stdout);
            let mut figures = text.split_whitespace().map(|it| it.parse().expect("a number"));
            (figures.next().expect("a time"), figures.next().expect("a peak"))
        };
        let least = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.min(b.1));
        (0..RUNS).map(run).fold((f64::NAN, f64::NAN), least)
    }
}

fn peak_mebibytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}

fn report(shape: &Shape) {
    let mut smaller = None;
    for lines in LINES {
        let (time, memory) = shape.measure(lines);
        let growth = smaller.replace((time, memory)).map(|(old_time, old_memory)| {
            format!("{:>7.1} {:>8.1}", time / old_time, memory / old_memory)
        });
        let (name, growth) = (shape.name, growth.unwrap_or_default());
        println!("{name:<24} {lines:>7} {time:>9.1} {memory:>9.1} {growth}");
    }
}

fn main() {
    let arguments: Vec<_> = env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--one", name, lines] => {
            let shape = SHAPES.iter().find(|shape| shape.name == *name).expect("a shape");
            let time = shape.compile(lines.parse().expect("a number of lines"));
            println!("{time} {}", peak_mebibytes().unwrap_or(f64::NAN));
        }
        [filter @ .., "--bench"] => {
            println!("shape                      lines        ms  peak MiB  × time × memory");
            let is_wanted = |shape: &&Shape| filter.iter().all(|word| shape.name.contains(word));
            SHAPES.iter().filter(is_wanted).for_each(report);
        }
        // Under `cargo test`, only see that the programs compile.
        _ => SHAPES.iter().for_each(|shape| _ = shape.compile(100)),
    }
}
