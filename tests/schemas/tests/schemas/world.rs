//! Schemas as real projects write them. The first line of each file in `schemas/world` says what it needs.

use crate::{cell, error};
use func_build::{Build, Error};
use func_runtime::{StateInit, standard::block::SetCode};
use std::fs;

func_macros::include_tlb!("schemas/world/block-types.tlb");
func_macros::include_tlb!("schemas/world/hex-number.tlb");
func_macros::include_tlb!("schemas/world/nat-parameter.tlb");
func_macros::include_tlb!("schemas/world/omitted-tag.tlb", omitted_tags = "crc32_query");
func_macros::include_tlb!("schemas/world/phantom.tlb");
func_macros::include_tlb!("schemas/world/snake.tlb");
func_macros::include_tlb!("schemas/world/unused-exotic.tlb", allow(tlb_skipped));

#[test]
fn what_is_accepted_has_the_right_cell() {
    let init = StateInit::new(cell("1", &[]), cell("0", &[]));
    let spawn = block_types::Spawn { query_id: 0, init, value: 5.into() };
    let init = func_runtime::state_init(cell("1", &[]), cell("0", &[]));
    let bits = format!("{:032b}{:064b} 0001 00000101 0", 0xa01, 0);
    assert_eq!(spawn.to_cell(), Ok(cell(&bits, &[&init])));

    assert!(hex_number::Close { magic: 0x434c_4f53, id: 1 }.to_cell().is_ok());
    assert!(error(hex_number::Close { magic: 1, id: 1 }.to_cell()).contains("does not hold"));

    let empty = cell("", &[]);
    let actions = vec![SetCode { new_code: empty.clone() }.into()];
    let list = cell(&format!("{:032b}", 0xad4d_e08e_u32), &[&empty, &empty]);
    let batch = cell(&format!("{:032b}{:064b}", 0xba7c, 0), &[&list]);
    assert_eq!(nat_parameter::Batch { query_id: 0, actions }.to_cell(), Ok(batch));

    let receipt = phantom::Receipt { it: phantom::HashOf { hash: [0; 32] } };
    assert_eq!(receipt.to_cell(), Ok(cell(&"0".repeat(256), &[])));
    let rename = snake::Rename { title: "a".into() };
    assert_eq!(rename.to_cell(), Ok(cell(&format!("{:032b}{:08b}", 0xb01, b'a'), &[])));
    assert_eq!(unused_exotic::Ping { id: 0 }.to_cell().unwrap().bit_len(), 96);
    assert_eq!(omitted_tag::TopUp::OP, 0x70adc916);
}

fn refusal(name: &str) -> Error {
    let folder = tempfile::tempdir().unwrap();
    let mut build = Build::new();
    build.tlb(format!("schemas/world/{name}.tlb")).out_dir(folder.path());
    build.deny("short_tag").deny("tlb_skipped").try_compile_types("a").unwrap_err()
}

#[test]
fn what_is_doubtful_is_reported() {
    for (name, code, words) in [
        ("omitted-tag", "omitted_tag", "`omitted_tags`"),
        ("semicolon", "tlb_syntax", "= State;"),
        ("short-tag", "short_tag", "send#0f1e2d3c"),
        ("unused-exotic", "tlb_skipped", "`proof` is skipped"),
    ] {
        let error = refusal(name);
        assert_eq!(error.diagnostics()[0].code.name(), code, "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
}

/// The `OP` that `declaration` gets beside these constants.
fn op(declaration: &str, constants: &str, rule: Option<&str>) -> Result<String, Error> {
    let folder = tempfile::tempdir().unwrap();
    let (schema, source) = (folder.path().join("a.tlb"), folder.path().join("a.fc"));
    fs::write(&schema, declaration).unwrap();
    fs::write(&source, format!("{constants} () recv_internal() {{ }}")).unwrap();
    let mut build = Build::new();
    rule.map(|rule| build.omitted_tags(rule));
    build.file(source).tlb(schema).out_dir(folder.path()).try_compile("a")?;
    let rust = fs::read_to_string(folder.path().join("a.rs")).unwrap();
    Ok(rust.split_once("OP: ::core::primitive::u32 = ").unwrap().1[..10].to_owned())
}

#[test]
fn an_omitted_tag_is_never_guessed() {
    let excesses = "excesses query_id : uint64 = InternalMsgBody;";
    for (constants, rule, expected) in [
        ("const op::excesses = 0xd53276db;", None, "0xd53276db"),
        ("const change = 0x553276db;", None, "0x553276db"),
        ("int op::excesses() asm \"0xd53276db PUSHINT\";", None, "0xd53276db"),
        ("const op::excesses = 0xd53276db; const other = 0x553276db;", None, "0xd53276db"),
        ("const op::excesses = 0xd53276db;", Some("crc32_query"), "0xd53276db"),
        ("", Some("crc32_query"), "0x553276db"),
        ("", Some("crc32_response"), "0xd53276db"),
        ("", Some("crc32"), "0x553276db"),
    ] {
        assert_eq!(op(excesses, constants, rule).unwrap(), expected, "{constants} {rule:?}");
    }
    for (constants, rule) in [
        ("", None),
        ("const a = 0xd53276db; const b = 0x553276db;", None),
        ("const op::excesses = 7; const other = 0x553276db;", None),
        ("const op::excesses = 7;", Some("crc32")),
    ] {
        assert!(error(op(excesses, constants, rule)).contains("has no tag"), "{constants}");
    }
    assert!(error(op(excesses, "", Some("crc"))).contains("`crc32_query`"));
    assert!(error(op("a ^[ x:Bool ] = A;", "", Some("crc32"))).contains("different checksums"));
    let burn = "burn query_id:uint64 amount:(VarUInteger 16) // The jettons.
        response_destination:MsgAddress custom_payload:(Maybe ^Cell) = InternalMsgBody;";
    assert_eq!(op(burn, "", Some("crc32_query")).unwrap(), "0x595f07bc");
}
