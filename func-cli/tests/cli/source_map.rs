//! `--source-map`, and the example in `docs/source-map.md`.

use crate::{Folder, HASH, PROGRAM};
use serde_json::{Value, json};
use std::fs;

#[test]
fn the_example_in_the_manual_is_true() {
    let page = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/source-map.md"));
    let page = page.unwrap();
    let block = |start| page.split("```").find_map(|it| it.strip_prefix(start)).unwrap();
    let folder = Folder::with(&[("check.fc", block("func\n"))]);
    assert_eq!(folder.stdout(block("console\n$ funcc ")), "");
    let mut map: Value = folder.read("check.json").parse().unwrap();
    let files = json!([{ "path": "check.fc", "bundled": false, "text": block("func\n") }]);
    assert_eq!(map.as_object_mut().unwrap().remove("files"), Some(files));
    map.as_object_mut().unwrap().remove("hash");
    assert_eq!(map, block("json\n").parse::<Value>().unwrap());
}

#[test]
fn places_name_their_files_and_the_hash_is_that_of_the_plain_code() {
    let map: Value = Folder::with(PROGRAM).stdout("sub/a.fc --source-map -").parse().unwrap();
    assert_eq!(map["hash"], HASH);
    let describe = |function: &Value| {
        let path = map["files"][function["file"].as_u64().unwrap() as usize]["path"].as_str();
        format!("{} {}", function["name"].as_str().unwrap(), path.unwrap().replace('\\', "/"))
    };
    let functions: Vec<_> = map["functions"].as_array().unwrap().iter().map(describe).collect();
    assert_eq!(functions, ["main sub/a.fc", "g sub/l.fc"]);
    assert_eq!(map["cells"][2]["instructions"][0]["role"], "call");
}

#[test]
fn a_rejected_program_gets_no_map() {
    let folder = Folder::with(&[("a.fc", "() main() { nope(); }")]);
    folder.assert_fails("a.fc --source-map a.json", 1, "nope");
    assert_eq!(folder.names(), ["a.fc"]);
}

#[test]
fn a_throw_that_the_optimiser_merges_with_its_if_names_both() {
    let source = "() main(int x) {\n  if (x == 0) {\n    throw(40);\n  }\n}";
    let folder = Folder::with(&[("a.fc", source)]);
    let map: Value = folder.stdout("a.fc --optimize=1 --source-map -").parse().unwrap();
    let instructions = map["cells"][0]["instructions"].as_array().unwrap();
    let throw = instructions.iter().find(|it| it["role"] == "conditional_throw").unwrap();
    let line = |item: &Value| &map["sites"][item["site"].as_u64().unwrap() as usize]["line"];
    assert_eq!([line(throw), line(&throw["guard"])], [3, 2]);
    assert_eq!([&throw["negated"], &throw["guard"]["throws_when"]], [true, true]);
    assert_eq!(map["version"], 1);
}
