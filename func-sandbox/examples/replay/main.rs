//! Replays transactions that TON's emulator recorded, and compares their hashes.
//!
//! `cargo run --release -p func-sandbox --example replay -- FILE`

mod records;

use records::Verdict;
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [file] = &arguments[..] else {
        eprintln!("usage: replay FILE");
        return ExitCode::from(2);
    };
    let text = std::fs::read_to_string(file).map_err(Into::into);
    match text.and_then(|text| records::replay(&text)) {
        Ok(verdicts) => report(&verdicts),
        Err(error) => {
            eprintln!("replay: {}: {error}", file.display());
            ExitCode::from(2)
        }
    }
}

fn report(verdicts: &[Verdict]) -> ExitCode {
    let mut kinds: Vec<&str> = Vec::new();
    for Verdict { kind, name, difference } in verdicts {
        if !kinds.contains(&kind.as_str()) {
            kinds.push(kind);
        }
        if let Some(difference) = difference {
            println!("{name}: {difference}");
        }
    }
    let has_passed = |verdict: &&Verdict| verdict.difference.is_none();
    for kind in kinds {
        let of_kind = verdicts.iter().filter(|verdict| verdict.kind == kind);
        println!("{kind}: {} of {}", of_kind.clone().filter(has_passed).count(), of_kind.count());
    }
    let passed = verdicts.iter().filter(has_passed).count();
    println!("{passed} passed, {} failed", verdicts.len() - passed);
    if passed == verdicts.len() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
