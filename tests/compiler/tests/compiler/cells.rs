//! Random trees of cells and dictionaries, made by `asm` strings and checked with tycho-types.

use fastrand::Rng;
use func_compiler::{Compiler, MemoryLoader};
use func_compiler_tests::{asm_program, rendered};
use func_runtime::{
    Boc, Cell, CellBuilder,
    tycho_types::{
        boc::ser::BocHeader,
        cell::{CellFamily, HashBytes},
        dict::{SetMode, dict_insert, dict_remove_owned},
        merkle::make_pruned_branch,
    },
};
use std::collections::{BTreeMap, hash_map::RandomState};

/// The cell that a text leaves, read from the contract's own bag of cells.
#[track_caller]
fn evaluate(text: &str, file: &[u8]) -> Cell {
    let source = asm_program(&format!("{text} PUSHREF"));
    let loader = MemoryLoader::new().with("case.fc", source).with("tree.boc", file);
    let compilation = Compiler::new().file("case.fc").compile_with(&loader);
    let contract =
        compilation.contract.as_ref().unwrap_or_else(|| panic!("{}", rendered(&compilation)));
    let code = Boc::decode(contract.boc()).expect("a valid bag of cells");
    assert_eq!(code.repr_hash().to_string(), contract.hash().to_string());
    code.reference(0).and_then(|main| main.reference_cloned(0)).expect("the pushed cell")
}

fn bits(rng: &mut Rng, count: usize) -> Vec<bool> {
    // Long runs give the labels of dictionaries their shortest form.
    let (run, noise) = (rng.bool(), rng.usize(..4));
    (0..count)
        .map(|_| if rng.usize(..count) < noise * count / 3 { rng.bool() } else { run })
        .collect()
}

fn builder(bits: &[bool]) -> CellBuilder {
    let mut builder = CellBuilder::new();
    bits.iter().for_each(|&bit| builder.store_bit(bit).unwrap());
    builder
}

fn literal(bits: &[bool]) -> String {
    format!("b{{{}}}", bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect::<String>())
}

/// A library cell, a pruned copy of `cell`, or a Merkle proof over it.
fn exotic(rng: &mut Rng, cell: &Cell) -> Cell {
    let mut content = CellBuilder::new();
    content.set_exotic(true);
    match rng.u8(..3) {
        // tycho-types hashes a mask with a gap unlike the official tools, so levels rise one by one.
        0 if cell.level() < 3 => {
            return make_pruned_branch(cell.as_ref(), cell.level(), Cell::empty_context()).unwrap();
        }
        1 => {
            content.store_u8(2).unwrap();
            content.store_u256(&HashBytes([rng.u8(..); 32])).unwrap();
        }
        _ => {
            content.store_u8(3).unwrap();
            content.store_u256(cell.hash(0)).unwrap();
            content.store_u16(cell.depth(0)).unwrap();
            content.store_reference(cell.clone()).unwrap();
        }
    }
    content.build().unwrap()
}

/// A tree with shared cells, exotic ones among them.
fn tree(rng: &mut Rng, size: usize) -> Cell {
    let mut cells = vec![Cell::empty_cell()];
    for _ in 0..size {
        let earlier = |rng: &mut Rng| &cells[cells.len() - 1 - rng.usize(..cells.len().min(12))];
        let cell = if rng.usize(..8) == 0 {
            let cell = earlier(rng);
            exotic(rng, cell)
        } else {
            let length = *rng.choice(&[0, 1, 7, 8, 9, 63, 64, 65, 300, 1016, 1023]).unwrap();
            let mut content = builder(&bits(rng, length));
            (0..rng.usize(..=4))
                .for_each(|_| content.store_reference(earlier(rng).clone()).unwrap());
            content.build().unwrap()
        };
        cells.push(cell);
    }
    let mut root = CellBuilder::new();
    cells.iter().rev().take(4).for_each(|cell| root.store_reference(cell.clone()).unwrap());
    root.build().unwrap()
}

fn encode(root: &Cell, checksum: bool) -> Vec<u8> {
    let mut file = Vec::new();
    let header = BocHeader::<RandomState>::with_root(root.as_ref());
    header.with_crc(checksum).encode(&mut file);
    file
}

/// The bytes in a chain of cells, whose root holds the last.
fn unchain(mut cell: Cell) -> Vec<u8> {
    let mut parts = vec![cell.data().to_vec()];
    while let Some(earlier) = cell.reference_cloned(0) {
        parts.push(earlier.data().to_vec());
        cell = earlier;
    }
    parts.into_iter().rev().flatten().collect()
}

#[test]
fn trees_survive_being_read_and_written() {
    const CHAIN: &str = "<b b> swap \
        { dup Blen } { dup Blen 127 min B| <b rot B, rot ref, b> swap } while drop";
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let root = tree(rng, if seed % 10 == 0 { 500 } else { seed as usize });
        let file = encode(&root, rng.bool());
        let read = r#""tree.boc" file>B B>boc"#;
        assert_eq!(evaluate(read, &file), root, "seed {seed}");
        let mode = seed % 4;
        let written = unchain(evaluate(&format!("{read} {mode} boc+>B {CHAIN}"), &file));
        assert_eq!(Boc::decode(&written).unwrap(), root, "seed {seed}");
        assert_eq!(evaluate(read, &written), root, "seed {seed}");
    }
}

#[test]
fn a_damaged_bag_with_a_checksum_is_refused() {
    let rng = &mut Rng::with_seed(1);
    let file = encode(&tree(rng, 8), true);
    let source = asm_program(r#""tree.boc" file>B B>boc PUSHREF"#);
    for _ in 0..200 {
        let mut damaged = file.clone();
        // The flag for the checksum is in the fifth byte.
        let at = rng.usize(5..file.len());
        if rng.bool() {
            damaged.truncate(at)
        } else {
            damaged[at] ^= rng.u8(1..)
        }
        let loader = MemoryLoader::new().with("case.fc", &*source).with("tree.boc", damaged);
        let compilation = Compiler::new().file("case.fc").compile_with(&loader);
        let codes: Vec<_> = compilation.diagnostics.iter().map(|it| it.code.name()).collect();
        assert_eq!(codes, ["asm_failed"], "byte {at}");
    }
}

#[test]
fn dictionaries_have_the_standard_cells_after_any_changes() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let width = [1, 2, 3, 8, 19, 32, 64, 256, 267, 900][seed as usize % 10];
        let keys: Vec<_> = (0..20).map(|_| bits(rng, width)).collect();
        let (mut expected, mut model, mut text) = (None, BTreeMap::new(), "dictnew".to_owned());
        for _ in 0..50 {
            let (key, value) = (rng.choice(&keys).unwrap(), bits(rng, 16));
            let (stored, context) = (builder(key), Cell::empty_context());
            let (bits, width16) = (&mut stored.as_data_slice(), width as u16);
            let (key_text, value_text) = (literal(key), literal(&value));
            let (change, flag) = match rng.u8(..4) {
                0 => {
                    dict_remove_owned(&mut expected, bits, width16, false, context).unwrap();
                    (format!("{key_text} swap {width} sdict-"), model.remove(key).is_some())
                }
                kind => {
                    let (mode, word) = if kind == 1 {
                        (SetMode::Add, "sdict!+")
                    } else {
                        (SetMode::Set, "sdict!")
                    };
                    let flag = kind != 1 || !model.contains_key(key);
                    let content = builder(&value);
                    dict_insert(
                        &mut expected,
                        bits,
                        width16,
                        &content.as_data_slice(),
                        mode,
                        context,
                    )
                    .unwrap();
                    model.extend(flag.then_some((key, value_text.clone())));
                    (format!("{value_text} {key_text} rot {width} {word}"), flag)
                }
            };
            text += &format!("\n{change} {flag} <> abort\"wrong flag\"");
        }
        for key in &keys {
            let check = match model.get(key) {
                Some(value) => format!("drop shash {value} shash B= not"),
                None => String::new(),
            };
            text += &format!("\n{} over {width} sdict@ {check} abort\"wrong value\"", literal(key));
        }
        // Mapping builds the dictionary again in one pass, as is done for a program's functions.
        let expected = CellBuilder::build_from(expected).unwrap();
        for ending in [String::new(), format!("{width} {{ s, true }} dictmap")] {
            let text = format!("{text} {ending} dict>s s>c");
            assert_eq!(evaluate(&text, &[]), expected, "seed {seed}");
        }
    }
}
