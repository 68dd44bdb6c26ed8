//! Replays transactions that TON's emulator ran. `scripts/record-transactions.mjs` makes the records.

#[path = "../examples/replay/records.rs"]
mod records;

const RECORDS: &str = include_str!("emulator.jsonl");

fn differences(text: &str) -> Vec<String> {
    let verdicts = records::replay(text).unwrap().into_iter();
    verdicts
        .filter_map(|it| Some(format!("{}, {}: {}", it.kind, it.name, it.difference?)))
        .collect()
}

#[test]
fn every_transaction_has_the_emulators_hash() {
    assert_eq!(differences(RECORDS), [""; 0]);
}

#[test]
fn a_changed_record_fails_and_a_broken_file_is_an_error() {
    let first: Vec<_> = RECORDS.lines().take(2).collect();
    let later = first.join("\n").replace("\"now\":1800000000", "\"now\":1800000001");
    assert_eq!(differences(&later), ["mended, 12/mended/nothing: the hash differs"]);

    let error = |text: &str| records::replay(text).err().unwrap().to_string();
    assert_eq!(error(first[0]), "there are no records");
    assert_eq!(error(first[1]), "line 1: a record comes before any configuration");
}
