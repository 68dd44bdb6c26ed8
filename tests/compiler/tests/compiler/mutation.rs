//! Damaged programs get a clean answer, and fixes that work. `MUTATIONS=N` runs more than the usual number.

use crate::{assert_none, fixes::broken_fixes};
use fastrand::Rng;
use func_compiler::Release;
use func_compiler_tests::{cases, compile, topics};
use std::{env, panic};

const MUTATIONS: u64 = 6000;

/// Pieces that are likely to upset a parser or a limit.
const SPICE: &[&str] = &[
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    ";",
    ",",
    "\"",
    "\"\"\"",
    "`",
    "{-",
    "-}",
    ";;",
    "~",
    ".",
    "_",
    "->",
    "=",
    "?",
    ":",
    "0",
    "-1",
    "256",
    "0x",
    "65536",
    "4294967296",
    "-9223372036854775808",
    "var",
    "forall",
    "asm",
    "return",
    "try",
    "const",
    "global",
    "#include",
    "#pragma",
    "inline",
    "method_id",
    "<{",
    "}>",
    "<b",
    "b>",
    "x{",
    "\n",
    "\r",
    "\0",
    "\u{feff}",
    "é",
    "–",
    "“",
    "；",
    "с",
    "&gt;",
    "```",
    "𝔣",
];

/// Runs of name characters, and each other character alone.
fn pieces(source: &str) -> Vec<&[u8]> {
    let in_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || *byte >= 0x80;
    source.as_bytes().chunk_by(|a, b| in_name(a) && in_name(b)).collect()
}

fn mutant(random: &mut Rng, sources: &[Vec<&[u8]>]) -> Vec<u8> {
    let mut mutant = random.choice(sources).unwrap().clone();
    for _ in 0..random.choice([1, 1, 1, 2, 4]).unwrap() {
        let donor = random.choice(sources).unwrap();
        let (at, other) = (random.usize(..mutant.len()), random.usize(..mutant.len()));
        match random.u8(..10) {
            0 if mutant.len() > 1 => _ = mutant.remove(at),
            1 => mutant.truncate(at + 1),
            2 => mutant.swap(at, other),
            3 => mutant.insert(at, random.choice(SPICE).unwrap().as_bytes()),
            4 => mutant[at] = random.choice(SPICE).unwrap().as_bytes(),
            5 => {
                let stretch =
                    donor.iter().skip(random.usize(..donor.len())).take(random.usize(..30));
                mutant.splice(at..at, stretch.copied());
            }
            // A piece of the same kind often leaves the program valid, which reaches later stages.
            _ => {
                let kind =
                    |piece: &[u8]| (piece[0].is_ascii_digit(), piece[0].is_ascii_alphabetic());
                let places = (0..mutant.len()).filter(|&it| kind(mutant[it]) == kind(mutant[at]));
                let places: Vec<_> = places.collect();
                mutant[at] = mutant[random.choice(places).unwrap()];
            }
        }
    }
    let mut bytes = mutant.concat();
    if random.u8(..20) == 0 {
        let at = random.usize(..bytes.len());
        bytes[at] = random.u8(..);
    }
    bytes
}

/// Returns whether the program was accepted.
fn check(source: &[u8], release: Release) -> bool {
    let compilation = compile(source, release);
    for diagnostic in &compilation.diagnostics {
        let text = diagnostic.render(&compilation.sources);
        assert!(text.contains(diagnostic.code.name()), "{text}");
        let span = diagnostic.span.unwrap_or_else(|| panic!("no location: {text}"));
        let place = compilation.sources.locate(span);
        assert!(place.file.text().get(place.range).is_some(), "{text}");
    }
    assert_none(&broken_fixes(&compilation, release));
    let has_error = compilation.diagnostics.iter().any(|it| it.is_error());
    assert_eq!(compilation.contract.is_none(), has_error);
    compilation.contract.is_some_and(|contract| contract.fift().ends_with("}END>c\n"))
}

#[test]
fn mutants_never_panic_and_their_errors_are_located() {
    let cases: Vec<_> = topics().iter().flat_map(|topic| cases(topic)).collect();
    let sources: Vec<_> = cases.iter().map(|case| pieces(&case.source)).collect();
    let sources: Vec<_> = sources.into_iter().filter(|it| !it.is_empty()).collect();
    let count = env::var("MUTATIONS").map_or(MUTATIONS, |it| it.parse().expect("a number"));
    let (mut faults, mut accepted) = (Vec::new(), 0);
    for seed in 0..count {
        let mut random = Rng::with_seed(seed);
        let source = mutant(&mut random, &sources);
        let release =
            *random.choice(Release::ALL).filter(|_| seed % 3 == 0).unwrap_or(&Release::LATEST);
        match panic::catch_unwind(|| check(&source, release)) {
            Ok(is_accepted) => accepted += u64::from(is_accepted),
            Err(_) => faults.push(format!("FunC {release}: \"{}\"", source.escape_ascii())),
        }
    }
    assert_none(&faults);
    assert!((count / 20..count * 19 / 20).contains(&accepted), "{accepted} of {count} accepted");
}
