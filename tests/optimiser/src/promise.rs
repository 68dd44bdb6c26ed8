//! Runs both builds of a [generated contract](crate::contract()), and panics if the promise is broken.

use crate::{
    Choices,
    contract::{FIRST_METHOD, FIRST_OP, MOST_HANDLERS, MOST_METHODS},
};
use func_compiler::{Compiler, Edition};
use func_vm::{
    DefaultBuilds, Machine, Purpose,
    tycho_types::{
        boc::Boc,
        cell::{Cell, CellBuilder, CellFamily, DynCell, Store},
        dict::Dict,
    },
    tycho_vm::{OwnedCellSlice, RcStackValue, SafeRc},
};
use num_bigint::BigInt;
use std::collections::BTreeMap;

const RUNS: usize = 12;
const GAS_LIMIT: u64 = 200_000;
/// `DROP  DROP  7 PUSHINT  2 SETGLOB`: new code, for which each method takes one argument and sets `g0`.
const NEW_CODE: [u8; 5] = [0x30, 0x30, 0x77, 0xf8, 0x62];

/// What the checks have covered.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// The contracts that have been built.
    pub built: usize,
    /// Those of them in which every function is optimised.
    pub optimised: usize,
    /// The runs that have ended without an exception.
    pub successes: usize,
}

/// What code costs in a message: the bits of each different cell, and 100 for the cell.
pub fn weight(code: &Cell) -> usize {
    let (mut cells, mut pending) = (BTreeMap::new(), Vec::<&DynCell>::from([code.as_ref()]));
    while let Some(cell) = pending.pop() {
        if cells.insert(cell.repr_hash(), usize::from(cell.bit_len()) + 100).is_none() {
            pending.extend(cell.references());
        }
    }
    cells.values().sum()
}

/// Builds the source with edition 2, and runs it on inputs that the choices spell.
pub fn check_promise(
    source: &str,
    standard_entry: bool,
    choices: &mut Choices<'_>,
    tally: &mut Tally,
) {
    let mut compiler = Compiler::new();
    compiler.text("generated.fc", source).optimize(Edition::Second).standard_entry(standard_entry);
    let compilation = compiler.compile();
    let Some(contract) = compilation.contract else {
        for error in compilation.diagnostics.iter().filter(|it| it.is_error()) {
            assert!(
                ["miscompilation", "division_by_zero", "integer_overflow"]
                    .contains(&error.code.name()),
                "{}\n{source}",
                error.render(&compilation.sources)
            );
        }
        return;
    };
    let default = contract.default_build().expect("the contract is optimised");
    let [code, default] =
        [&contract, default].map(|it| Boc::decode(it.boc()).expect("the compiler wrote it"));
    assert!(weight(&code) <= weight(&default), "the code is heavier:\n{source}");
    tally.built += 1;
    tally.optimised +=
        usize::from(contract.optimization().is_some_and(|it| it.conservative_functions == 0));

    let mut builds = DefaultBuilds::default();
    builds.insert(code.repr_hash().0, default, true);
    for _ in 0..RUNS {
        let (machine, purpose) = input(code.clone(), choices);
        // The stack after a receiver must be the same too.
        for purpose in [purpose, Purpose::GetMethod] {
            if let Some(difference) = builds.difference(&machine, purpose) {
                panic!("{difference}, on {:?}:\n{source}\n{}", machine.stack, contract.fift());
            }
        }
        tally.successes += usize::from(machine.run(&mut []).is_ok_and(|exit| !exit.threw));
    }
}

fn input(code: Cell, choices: &mut Choices<'_>) -> (Machine<'static>, Purpose) {
    const FITS: &str = "the input fits its cell";
    let int = |number: i64| RcStackValue::new_dyn_value(BigInt::from(number));
    let (mut table, mut data, mut body) =
        (Dict::<u8, u32>::new(), CellBuilder::new(), CellBuilder::new());
    for key in 0..choices.below(6) as u8 {
        table.set(key, u32::from(key) << 12).expect(FITS);
    }
    table.store_into(&mut data, Cell::empty_context()).expect(FITS);
    for _ in 0..if choices.one_in(16) { choices.below(9) } else { 9 } {
        data.store_u16(choices.below(7) as u16).expect(FITS);
    }
    let id = choices.pick(&[0, 0, 0, -1, FIRST_METHOD]);
    if id == 0 {
        let op = if choices.one_in(8) { 9 } else { FIRST_OP + choices.below(MOST_HANDLERS) as u32 };
        body.store_u32(op).expect(FITS);
    }
    for _ in 0..if choices.one_in(8) { choices.below(3) } else { 24 } {
        body.store_u8(choices.below(256) as u8).expect(FITS);
    }
    let body =
        RcStackValue::new_dyn_value(OwnedCellSlice::new_allow_exotic(body.build().expect(FITS)));
    let new_code =
        CellBuilder::from_raw_data(&NEW_CODE, 40).and_then(CellBuilder::build).expect(FITS);
    let number = int(choices.pick(&[1, 0, 2, 3, 6, -4, 1 << 40]));

    let mut machine = Machine::new(code);
    machine.data = data.build().expect(FITS);
    machine.environment =
        SafeRc::new(vec![RcStackValue::new_dyn_value(Vec::<RcStackValue>::new())]);
    (machine.gas.max, machine.gas.limit) = (GAS_LIMIT, GAS_LIMIT);
    if id == FIRST_METHOD {
        machine.stack = vec![body, number, int((id + choices.below(MOST_METHODS) as i32).into())];
        return (machine, Purpose::GetMethod);
    }
    // The credit is varied, so that it sometimes runs out right at `accept_message`.
    if id == -1 {
        (machine.gas.limit, machine.gas.credit) = (0, 400 + 8 * choices.below(256) as u64);
    }
    machine.stack =
        vec![int(1000), number, RcStackValue::new_dyn_value(new_code), body, int(id.into())];
    (machine, Purpose::Transaction)
}
