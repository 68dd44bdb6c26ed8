//! `docs/funcc.md` is true.

use crate::Folder;
use std::fs;

fn page() -> String {
    fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/funcc.md")).unwrap()
}

#[test]
fn the_examples_print_what_is_shown() {
    let (page, folder, mut commands) = (page(), Folder::with(&[]), 0);
    for block in page.split("```").skip(1).step_by(2) {
        if let Some(source) = block.strip_prefix("func\n;; ") {
            let (name, text) = source.split_once('\n').unwrap();
            folder.write(name, text);
        }
        for example in block.split("$ funcc ").skip(1) {
            let (arguments, shown) = example.split_once('\n').unwrap();
            let outcome = folder.run(arguments);
            let printed = outcome.stderr.lines().chain(outcome.stdout.lines()).map(str::trim_end);
            assert_eq!(printed.collect::<Vec<_>>(), shown.lines().collect::<Vec<_>>());
            assert_eq!(outcome.status, 0);
            commands += 1;
        }
    }
    assert!(commands >= 5);
}

#[test]
fn every_option_in_the_help_is_on_the_page() {
    let (page, help) = (page(), Folder::with(&[]).stdout("--help"));
    let options = help.split([' ', ',', '\n']).filter(|word| word.starts_with('-'));
    for option in options.filter(|option| !["-h", "--help"].contains(option)) {
        assert!(page.contains(&format!("`{option}")), "{option}");
    }
}
