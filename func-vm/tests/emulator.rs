//! Replays what TON's emulator did with the instructions that this crate supplies or mends.
//!
//! `scripts/record-instructions.mjs` makes the records.

use func_vm::{
    Machine,
    tycho_types::{boc::Boc, cell::Cell, models::BlockchainConfigParams},
    tycho_vm::{RcStackValue, SmcInfo, SmcInfoBase, Stack},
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

/// Gives the difference from the record, if there is one.
fn replay(record: &Value, config: &Cell) -> Option<String> {
    let code = cell(&record["code"]);
    let environment = SmcInfoBase::new()
        .with_now(1_800_000_000)
        .with_config(BlockchainConfigParams::from_raw(config.clone()));
    let environment = environment.require_ton_v4().with_code(code.clone()).require_ton_v6();
    let mut machine = Machine::new(code);
    machine.environment = environment.fill_unpacked_config().unwrap().require_ton_v11().build_c7();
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
    let result = describe(&stack(&record["result"]));
    let official = format!("exit {}, {} gas: {result}", record["exit_code"], record["gas"]);
    (ours != official).then(|| {
        format!("{} on {operands}\n  official: {official}\n  ours:     {ours}", record["name"])
    })
}

#[test]
fn exit_codes_gas_and_results_equal_the_emulators() {
    let own = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/emulator.jsonl");
    let text = std::fs::read_to_string(std::env::var("RECORDS").as_deref().unwrap_or(own)).unwrap();
    let lines: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let [header, records @ ..] = &lines[..] else { panic!("the file is empty") };
    let config = cell(&header["config"]);
    let differences: Vec<_> = records.iter().filter_map(|record| replay(record, &config)).collect();
    assert!(records.len() > 100);
    let (count, all) = (differences.len(), records.len());
    assert!(count == 0, "{}\n{count} of {all} records differ", differences.join("\n"));
}
