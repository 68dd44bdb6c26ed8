//! The time of each stage, and of a whole compilation, for the programs in `tests/cases/programs`.
//!
//! `cargo bench --bench stages` measures a release build. With `--profile dev` it measures what a
//! macro or a build script runs.

use divan::Bencher;
use func_compiler::{
    Assembly, Compiler, DiskLoader, FiftStyle, SourceMap,
    stages::{self, Checked},
};
use func_compiler_tests::{cases, repository};

fn main() {
    divan::main();
}

fn programs() -> Vec<String> {
    cases("programs").into_iter().map(|case| case.name).collect()
}

fn compiler(name: &str) -> Compiler {
    Compiler::new().file(repository(&format!("tests/cases/programs/{name}.fc"))).clone()
}

fn generated(name: &str, opt_level: u32) -> (Assembly, SourceMap) {
    let compilation = compiler(name).opt_level(opt_level).generate_with(&DiskLoader);
    (compilation.contract.expect("a valid program"), compilation.sources)
}

#[divan::bench(args = programs())]
fn end_to_end(bencher: Bencher, name: &str) {
    let compiler = compiler(name);
    bencher.bench_local(|| compiler.compile().contract.expect("a valid program"));
}

#[divan::bench(args = programs())]
fn stage_1_parse(bencher: Bencher, name: &str) {
    let (_, sources) = generated(name, 2);
    bencher.bench_local(|| stages::parse(&sources));
}

/// Checking finds the includes, so it cannot run apart from reading and parsing.
#[divan::bench(args = programs())]
fn stage_2_read_parse_and_check(bencher: Bencher, name: &str) {
    let compiler = compiler(name);
    bencher.bench_local(|| Checked::new(&compiler));
}

#[divan::bench(args = programs())]
fn stage_3_lower_and_analyse(bencher: Bencher, name: &str) {
    let compiler = compiler(name);
    bencher.with_inputs(|| Checked::new(&compiler)).bench_local_values(Checked::lower);
}

#[divan::bench(args = programs())]
fn stage_4_generate(bencher: Bencher, name: &str) {
    let compiler = compiler(name);
    let lowered = Checked::new(&compiler).lower();
    bencher.bench_local(|| lowered.generate());
}

#[divan::bench(args = programs())]
fn stage_5_peephole(bencher: Bencher, name: &str) {
    let (assembly, _) = generated(name, 0);
    bencher.with_inputs(|| assembly.clone()).bench_local_refs(stages::peephole);
}

#[divan::bench(args = programs())]
fn stage_6_assemble(bencher: Bencher, name: &str) {
    let (assembly, sources) = generated(name, 2);
    bencher.bench_local(|| stages::assemble(&assembly, &sources));
}

/// Only those who ask for the Fift text pay for it.
#[divan::bench(args = programs())]
fn stage_7_print(bencher: Bencher, name: &str) {
    let (assembly, _) = generated(name, 2);
    bencher.bench_local(|| assembly.fift(&FiftStyle::default()));
}
