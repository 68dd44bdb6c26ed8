//! `funcc` as a whole process, in each of its modes, on programs that are right, large or wrong.
//!
//! Run it with `cargo bench -p func-cli --bench commands [NAME]`. With `--profile dev` it times the
//! unoptimised compiler, which is what a macro runs.

use divan::Bencher;
use std::{fs, process::Command};
use tempfile::TempDir;

const EXCHANGE: &str = include_str!("../../tests/cases/programs/exchange.fc");

const MODES: [&str; 7] =
    ["--hash", "--boc out", "-SPA", "--json", "--artifact out", "--source-map out", "--tlb"];

/// Ten times the size should take no more than ten times as long.
const SIZES: [usize; 2] = [300, 3000];

/// A function with one mistake each, which `--fix` mends.
const MISTAKES: [(&str, &str); 4] = [
    ("comment", "// A note.\nint f$n(int a) {\n  return a;\n}\n"),
    ("impure", "() f$n(int a) {\n  throw_if(9, a);\n}\n() g$n(int a) impure {\n  f$n(a);\n}\n"),
    ("semicolon", "int f$n(int a) {\n  int b = a + $n\n  return b;\n}\n"),
    ("spaces", "int f$n(int a) {\n  return a+$n;\n}\n"),
];

const MAIN: &str = "() main() { }\n";

/// Names and texts. The first is the one that `funcc` is given.
type Files = Vec<(String, String)>;

fn main() {
    divan::Divan::default().sample_count(10).sample_size(1).config_with_args().main();
}

/// Times `funcc` in a new folder each time. What it prints must contain `expected`.
fn time(bencher: Bencher<'_, '_>, files: &Files, flags: &str, status: i32, expected: &str) {
    let folder = || {
        let folder = TempDir::new().expect("a scratch folder");
        for (name, text) in files {
            fs::write(folder.path().join(name), text).expect("a new file");
        }
        folder
    };
    bencher.with_inputs(folder).bench_local_refs(|folder| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_funcc"));
        command.current_dir(folder.path()).args(flags.split(' ')).arg(&files[0].0);
        let output = command.output().expect("a new process");
        let messages = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status) && messages.contains(expected), "{messages}");
    });
}

/// `count` copies of `piece`, with `$n` counting from 1.
fn repeated(piece: &str, count: usize) -> String {
    (1..=count).map(|n| piece.replace("$n", &n.to_string())).collect()
}

fn one_file(text: impl Into<String>) -> Files {
    vec![("main.fc".into(), text.into())]
}

/// A program that includes `count` files, each with one `piece`.
fn with_includes(piece: &str, count: usize) -> Files {
    let mut files = one_file(repeated("#include \"$n.fc\";\n", count) + MAIN);
    files.extend((1..=count).map(|n| (format!("{n}.fc"), piece.replace("$n", &n.to_string()))));
    files
}

fn mistake(name: &str) -> &'static str {
    MISTAKES.iter().find(|it| it.0 == name).expect("a kind of mistake").1
}

#[divan::bench(args = MODES)]
fn contract(bencher: Bencher<'_, '_>, mode: &str) {
    time(bencher, &one_file(EXCHANGE), mode, 0, "");
}

/// A contract of 3,000 lines, with 300 ops.
#[divan::bench(args = MODES)]
fn large_contract(bencher: Bencher<'_, '_>, mode: &str) {
    let handler = "const op::pay$n = $n;
        () pay$n(slice body) impure inline_ref {
          int amount = body~load_coins();
          throw_unless(73, amount > $n);
          builder message = begin_cell().store_uint(0x18, 6).store_slice(body~load_msg_addr());
          send_raw_message(message.store_coins(amount).store_uint(0, 107).end_cell(), 1);
          int total = get_data().begin_parse().preload_uint(128);
          set_data(begin_cell().store_uint(total + amount, 128).end_cell());
        }\n";
    let text = format!(
        "#include \"stdlib.fc\";\n{}() recv_internal(slice body) impure {{
          int op = body~load_uint(32);\n{}throw(0xffff);\n}}",
        repeated(handler, 300),
        repeated("if (op == op::pay$n) { return pay$n(body); }\n", 300),
    );
    time(bencher, &one_file(text), mode, 0, "");
}

/// The search for a release that gives the hash.
#[divan::bench]
fn wrong_pin(bencher: Bencher<'_, '_>) {
    let flags = format!("--expect-hash {:064}", 0);
    time(bencher, &one_file(EXCHANGE), &flags, 1, "no release gives the pinned hash");
}

/// Ten misspelt names, with this many other contracts in the folder.
#[divan::bench(args = [0, 12])]
fn misspellings_in_a_project(bencher: Bencher<'_, '_>, neighbours: usize) {
    let slips = repeated("int slip$n(int amount) { return amuont; }\n", 10);
    let mut files = one_file(EXCHANGE.to_owned() + &slips);
    files.extend((0..neighbours).map(|n| (format!("{n}.fc"), EXCHANGE.into())));
    time(bencher, &files, "--hash", 1, "did you mean `amount`?");
}

#[divan::bench(args = SIZES)]
fn misspellings(bencher: Bencher<'_, '_>, count: usize) {
    let text = repeated("int f$n(int amount) {\n  return amuont + $n;\n}\n", count) + MAIN;
    time(bencher, &one_file(text), "--hash", 1, "did you mean `amount`?");
}

#[divan::bench(args = SIZES)]
fn syntax_errors(bencher: Bencher<'_, '_>, count: usize) {
    let text = repeated(mistake("semicolon"), count) + MAIN;
    time(bencher, &one_file(text), "--hash", 1, "missing_semicolon");
}

#[divan::bench(args = SIZES)]
fn warnings(bencher: Bencher<'_, '_>, count: usize) {
    let text = repeated(mistake("impure"), count) + MAIN;
    time(bencher, &one_file(text), "--hash", 0, "dropped_call");
}

#[divan::bench(args = SIZES)]
fn includes(bencher: Bencher<'_, '_>, count: usize) {
    let files = with_includes("int f$n(int a) { return a + $n; }\n", count);
    time(bencher, &files, "--hash", 0, "");
}

#[divan::bench(args = MISTAKES.map(|it| it.0))]
fn fix_3000(bencher: Bencher<'_, '_>, kind: &str) {
    let text = repeated(mistake(kind), 3000) + MAIN;
    time(bencher, &one_file(text), "--fix --hash", 0, "fixed 3000 places");
}

#[divan::bench(args = SIZES)]
fn fix_one_in_each_file(bencher: Bencher<'_, '_>, count: usize) {
    let files = with_includes(mistake("spaces"), count);
    time(bencher, &files, "--fix --hash", 0, "the program now compiles");
}
