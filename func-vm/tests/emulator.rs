//! Replays what TON's emulator did with the instructions that this crate supplies or mends.
//!
//! `scripts/record-instructions.mjs` makes the records.

use func_vm::{
    Config, Environment, GlobalVersion, Machine, Settings,
    tycho_types::{boc::Boc, cell::Cell},
    tycho_vm::{RcStackValue, Stack},
};
use serde_json::Value;
use tycho_types::cell::CellBuilder;

fn cell(base64: &Value) -> Cell {
    Boc::decode_base64(base64.as_str().unwrap()).unwrap()
}

fn stack(base64: &Value) -> Vec<RcStackValue> {
    cell(base64).parse::<Stack>().unwrap().items
}

/// Shows all that a contract can tell about the values.
fn describe(values: &[RcStackValue]) -> String {
    let describe_one = |value: &RcStackValue| {
        let slice = value.as_cell_slice().map(|slice| slice.apply());
        let builder = value.as_cell_builder().map(CellBuilder::as_full_slice);
        if let Some(contents) = slice.or(builder) {
            let refs: Vec<_> = contents.references().map(|cell| cell.repr_hash()).collect();
            format!("{}:x{{{:X}}}{refs:?}", value.raw_ty(), contents.display_data())
        } else if let Some(entries) = value.as_tuple() {
            format!("[{}]", describe(entries))
        } else if value.as_cont().is_some() {
            "continuation".to_owned()
        } else {
            value.display_list().to_string()
        }
    };
    values.iter().map(describe_one).collect::<Vec<_>>().join(" ")
}

/// What the emulator did at this version, if it was asked. An empty answer repeats that of version 12.
fn answer(record: &Value, version: GlobalVersion) -> Option<&Value> {
    if version == GlobalVersion::V12 {
        return Some(record);
    }
    let newer = record["newer"].get(version.number().to_string())?;
    Some(if newer["result"].is_null() { record } else { newer })
}

/// Gives the difference from the answer, if there is one.
fn replay(record: &Value, answer: &Value, environment: &Environment) -> Option<String> {
    let mut machine = Machine::new(cell(&record["code"]));
    machine.set_environment(environment).unwrap();
    machine.stack = stack(&record["stack"]);
    let operands = describe(&machine.stack);
    machine.stack.push(Stack::make_zero());

    let exit = match machine.run(&mut []) {
        Ok(exit) => exit,
        Err(missing) => {
            assert!(!cfg!(feature = "bls") && record["name"].as_str()?.starts_with("BLS_"));
            assert!(missing.to_string().contains("feature `bls`"));
            return None;
        }
    };
    let ours = format!("exit {}, {} gas: {}", exit.code, exit.gas_used, describe(&exit.stack));
    let result = describe(&stack(&answer["result"]));
    let official = format!("exit {}, {} gas: {result}", answer["exit_code"], answer["gas"]);
    (ours != official).then(|| {
        let (name, code) = (&record["name"], cell(&record["code"]));
        let code = code.as_slice().unwrap();
        let code = code.display_data();
        format!("{name} (x{{{code:X}}}) on {operands}\n  official: {official}\n  ours:     {ours}")
    })
}

#[test]
fn exit_codes_gas_and_results_equal_the_emulators() {
    let own = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/emulator.jsonl");
    let text = std::fs::read_to_string(std::env::var("RECORDS").as_deref().unwrap_or(own)).unwrap();
    let lines: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let [header, records @ ..] = &lines[..] else { panic!("the file is empty") };
    let config = Config::from_cell(cell(&header["config"])).unwrap();
    let mut counts = Vec::new();
    for &version in GlobalVersion::ALL {
        // The records were all made with the same register c7, so only the version may change.
        let mut settings = Settings::read(config.clone()).unwrap();
        settings.version = version;
        let mut environment = Environment::default();
        (environment.settings, environment.time) = (Some(settings.into()), 1_800_000_000);

        let answered = records.iter().filter_map(|record| Some((record, answer(record, version)?)));
        let results = Vec::from_iter(answered.map(|(it, answer)| replay(it, answer, &environment)));
        results.iter().flatten().for_each(|difference| println!("{version:?} {difference}"));
        let differing = results.iter().flatten().count();
        println!("{version:?}: {} of {} are equal", results.len() - differing, results.len());
        assert!(results.len() > 100);
        counts.push(differing);
    }
    assert_eq!(counts, [0; 4], "the numbers of records that differ, at each version");
}
