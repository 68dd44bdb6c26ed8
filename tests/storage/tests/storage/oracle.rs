//! What a run on the VM did with its storage, and whether a layout holds a cell.

use func_compiler::layout::{Field, FieldType};
use func_vm::{
    Machine, Observer,
    tycho_types::{
        cell::{Cell, CellSlice, DynCell},
        error::Error,
    },
    tycho_vm::{OwnedCellSlice, RcStackValue, SafeRc, VmState},
};
use num_bigint::BigInt;
use std::collections::HashMap;

/// `HASHCU` and `HASHSU`, with which the programs use a value whole.
const HASHES: [u16; 2] = [0xf900, 0xf901];

pub(crate) struct Run {
    /// The method got to its last statement.
    pub(crate) is_finished: bool,
    /// It went over every bit of its storage, in all cells.
    pub(crate) has_read_all: bool,
    pub(crate) data_after: Cell,
}

/// How much of one cell a run has gone over.
#[derive(Clone, Copy, Default)]
struct Progress {
    bits: u16,
    is_whole: bool,
}

/// Equal cells may lie in several places, so they are told apart by their addresses in memory.
#[derive(Default)]
struct Reading(HashMap<*const (), Progress>);

fn identity(cell: &DynCell) -> *const () {
    std::ptr::from_ref(cell).cast()
}

impl Reading {
    fn of(&mut self, cell: &DynCell) -> &mut Progress {
        self.0.entry(identity(cell)).or_default()
    }

    fn covers(&mut self, cell: &DynCell) -> bool {
        let Progress { bits, is_whole } = *self.of(cell);
        is_whole || (bits == cell.bit_len() && cell.references().all(|it| self.covers(it)))
    }
}

impl Observer for Reading {
    fn before_step(&mut self, vm: &VmState<'_>) {
        let is_hash = vm.code.apply().get_u16(0).is_ok_and(|it| HASHES.contains(&it));
        let Some(top) = vm.stack.items.last() else { return };
        if let Some(slice) = top.as_cell_slice().map(OwnedCellSlice::apply) {
            let passed = slice.offset_bits() + if is_hash { slice.size_bits() } else { 0 };
            let progress = self.of(slice.cell());
            progress.bits = progress.bits.max(passed);
            slice.references().filter(|_| is_hash).for_each(|it| self.of(it).is_whole = true);
        } else if let Some(cell) = top.as_cell().filter(|_| is_hash) {
            self.of(cell.as_ref()).is_whole = true;
        }
    }
}

/// Runs a method. It gives `None` if that throws.
pub(crate) fn run(
    code: &Cell,
    data: &Cell,
    id: usize,
    (p, a, c): (u8, &Cell, &Cell),
) -> Option<Run> {
    let int = |it: usize| -> RcStackValue { SafeRc::new_dyn_value(BigInt::from(it)) };
    let mut machine = Machine::new(code.clone());
    machine.data = data.clone();
    machine.stack = vec![
        int(p.into()),
        SafeRc::new_dyn_value(OwnedCellSlice::new_allow_exotic(a.clone())),
        SafeRc::new_dyn_value(c.clone()),
        int(id),
    ];
    let mut reading = Reading::default();
    let exit = machine.run(&mut [&mut reading]).unwrap();
    (exit.code == 0).then(|| Run {
        is_finished: exit.stack[0].as_int() == Some(&1.into()),
        has_read_all: reading.covers(data.as_ref()),
        data_after: exit.committed.unwrap().c4,
    })
}

/// Whether a cell has exactly these fields.
pub(crate) fn holds(fields: &[Field], cell: &DynCell) -> bool {
    let mut slice = cell.as_slice().unwrap();
    skip_all(fields, &mut slice) && slice.is_empty()
}

fn skip_all(fields: &[Field], slice: &mut CellSlice<'_>) -> bool {
    let mut first_bits = HashMap::new();
    fields.iter().all(|field| {
        first_bits.insert(&field.name, slice.get_bit(0) == Ok(true));
        match &field.ty {
            FieldType::Tail { flag, fields, .. } => {
                let is_there = flag.as_ref().map_or(!slice.is_empty(), |flag| first_bits[flag]);
                !is_there || skip_all(fields, slice)
            }
            other => skip(other, slice) == Ok(true),
        }
    })
}

fn skip(ty: &FieldType, slice: &mut CellSlice<'_>) -> Result<bool, Error> {
    let (bits, references) = match ty {
        FieldType::Uint(bits) | FieldType::Int(bits) | FieldType::Bits(bits) => (*bits, 0),
        FieldType::Coins => (8 * u16::from(slice.load_small_uint(4)?), 0),
        FieldType::Address => match slice.load_small_uint(2)? {
            0b00 => (0, 0),
            0b10 => (265, 0),
            _ => return Ok(false),
        },
        FieldType::Ref => (0, 1),
        FieldType::MaybeRef => (0, slice.load_bit()?.into()),
        FieldType::Maybe(inner) => return Ok(!slice.load_bit()? || skip(inner, slice)?),
        FieldType::Nested(inner) => return Ok(holds(inner, slice.load_reference()?)),
        FieldType::Rest => (slice.size_bits(), slice.size_refs()),
        other => panic!("no program loads {other}"),
    };
    slice.skip_first(bits, references).map(|()| true)
}
