//! Every inferred `Storage` holds every cell that its program writes or reads to the end.
//!
//! `STORAGE_SEEDS=0..100000` chooses other seeds than the first 500.

use crate::{
    layouts::{Design, address, blob},
    oracle,
    programs::{FIRST_ID, Program},
};
use fastrand::Rng;
use func_compiler::{Compiler, layout::FieldType};
use func_vm::tycho_types::boc::Boc;
use std::{fmt::Debug, ops::Range};

const CELLS_PER_PROGRAM: usize = 4;

#[derive(Debug, Default)]
struct Tally {
    layouts: usize,
    tails: usize,
    cells_read: usize,
    cells_written: usize,
}

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("STORAGE_SEEDS") else { return 0..500 };
    let bounds = text.split_once("..").and_then(|(a, b)| Some(a.parse().ok()?..b.parse().ok()?));
    bounds.expect("STORAGE_SEEDS is a range, such as 0..100000")
}

/// Panics with the first failure. Gives what `check` has counted, and the number of seeds.
pub(crate) fn check_all_seeds<T: Default + Debug>(
    check: fn(u64, &mut T) -> Result<(), String>,
) -> (T, usize) {
    let (mut tally, count) = (T::default(), seeds().count());
    let mut failures = seeds().filter_map(|seed| Some((seed, check(seed, &mut tally).err()?)));
    if let Some((seed, report)) = failures.next() {
        let others: Vec<_> = failures.map(|(seed, _)| seed).collect();
        panic!("{report}\nseed {seed} fails, and {} more: {others:?}", others.len());
    }
    println!("{count} seeds: {tally:?}");
    (tally, count)
}

/// The error shows the program, its layout, and a cell that the layout does not hold.
fn check(seed: u64, tally: &mut Tally) -> Result<(), String> {
    let mut rng = Rng::with_seed(seed);
    let design = Design::random(&mut rng);
    let Program { source, methods, has_mistake } = Program::random(&mut rng, &design);
    let compilation = Compiler::new().cell_types(true).text("a.fc", source.clone()).compile();
    let Some(contract) = &compilation.contract else {
        let errors = compilation.diagnostics.iter().map(|it| it.render(&compilation.sources));
        panic!("seed {seed} does not compile:\n{}", errors.collect::<String>());
    };
    let Ok(layout) = &contract.interface().storage else { return Ok(()) };
    tally.layouts += 1;
    tally.tails +=
        usize::from(layout.fields.iter().any(|it| matches!(it.ty, FieldType::Tail { .. })));
    let code = Boc::decode(contract.boc()).unwrap();
    for round in 0..CELLS_PER_PROGRAM {
        let data = design.random_cell(&mut rng, round % 2 == 0);
        let (address, cell) = (address(rng.u8(..)), blob(&mut rng));
        for (id, method) in (FIRST_ID..).zip(&methods) {
            for run in (0..3).filter_map(|p| oracle::run(&code, &data, id, (p, &address, &cell))) {
                let reads = run.has_read_all && !has_mistake;
                let writes = run.is_finished && method.saves && !(has_mistake && method.copies);
                tally.cells_read += usize::from(reads);
                tally.cells_written += usize::from(writes);
                for (counts, verb, cell) in
                    [(reads, "reads", &data), (writes, "writes", &run.data_after)]
                {
                    if counts && !oracle::holds(&layout.fields, cell.as_ref()) {
                        let (tlb, cell) = (layout.to_tlb(), cell.display_tree());
                        return Err(format!("{source}\n{design:?}\n{tlb}\nm{id} {verb}\n{cell}"));
                    }
                }
            }
        }
    }
    Ok(())
}

#[test]
fn an_inferred_storage_holds_every_cell_that_is_written_or_fully_read() {
    let (tally, count) = check_all_seeds(check);
    // Refusing everything would pass too.
    if count >= 100 {
        assert!(tally.layouts > count / 3, "{tally:?}");
        assert!(tally.cells_read.min(tally.cells_written) > count, "{tally:?}");
    }
}
