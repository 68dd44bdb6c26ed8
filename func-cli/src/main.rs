//! `funcc`, the FunC compiler as a command. `funcc --help` lists its options.

fn main() -> std::process::ExitCode {
    func_cli::run(std::env::args_os().skip(1))
}
