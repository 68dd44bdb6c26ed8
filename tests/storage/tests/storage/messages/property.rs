//! An inferred message holds every body that its handler's author meant, and the handler reads
//! every value of it back. The seeds are those of the storage's property.

use super::receivers::Receiver;
use crate::{
    layouts::{address, blob},
    oracle,
    property::check_all_seeds,
};
use fastrand::Rng;
use func_compiler::{
    Compiler,
    layout::{Field, FieldType},
};
use func_vm::{
    Machine, Observer,
    tycho_types::{
        boc::Boc,
        cell::{Cell, CellBuilder, HashBytes},
    },
    tycho_vm::{OwnedCellSlice, RcStackValue, SafeRc, VmState},
};
use num_bigint::BigInt;
use std::collections::BTreeMap;

const BODIES_PER_HANDLER: usize = 6;
/// The instruction with which `note` starts.
const DUMPSTK: u16 = 0xfe00;

#[derive(Debug, PartialEq)]
enum Value {
    Null,
    Int(BigInt),
    /// The hash of a cell, or of a slice's content.
    Data(HashBytes),
}

/// Values by the names of their variables.
#[derive(Debug, Default)]
struct Values(BTreeMap<String, Value>);

impl Observer for Values {
    fn before_step(&mut self, vm: &VmState<'_>) {
        let [.., id, value] = &vm.stack.items[..] else { return };
        if vm.code.apply().get_u16(0) != Ok(DUMPSTK) || id.as_int() == Some(&BigInt::ZERO) {
            return;
        }
        let slice = value.as_cell_slice().map(|it| CellBuilder::build_from(it.apply()).unwrap());
        let value = match (value.as_int(), slice.as_ref().or(value.as_cell())) {
            (Some(int), _) => Value::Int(int.clone()),
            (_, Some(cell)) => Value::Data(*cell.repr_hash()),
            _ => Value::Null,
        };
        self.0.insert(format!("v{}", id.as_int().unwrap()), value);
    }
}

/// The exit code, and what the handler has loaded.
fn deliver(code: &Cell, body: &Cell) -> (i32, Values) {
    let int = |it: i32| -> RcStackValue { SafeRc::new_dyn_value(BigInt::from(it)) };
    let header = CellBuilder::from_raw_data(&[0b0110 << 4], 4).unwrap().build().unwrap();
    let body = SafeRc::new_dyn_value(OwnedCellSlice::new_allow_exotic(body.clone()));
    let mut machine = Machine::new(code.clone());
    machine.stack = vec![int(1), SafeRc::new_dyn_value(header), body, int(0)];
    let mut loaded = Values::default();
    (machine.run(&mut [&mut loaded]).unwrap().code, loaded)
}

/// Writes a random value of a field, and notes it. Gives `None` if the cell is full.
fn write(
    name: &str,
    ty: &FieldType,
    rng: &mut Rng,
    builder: &mut CellBuilder,
    values: &mut Values,
) -> Option<()> {
    let mut all = |fields: &[Field], rng: &mut Rng, builder: &mut CellBuilder| {
        fields.iter().try_for_each(|field| write(&field.name, &field.ty, rng, builder, values))
    };
    let mut data = |cell: Cell| {
        builder.store_slice(cell.as_slice().ok()?).ok()?;
        Some(Value::Data(*cell.repr_hash()))
    };
    let value = match ty {
        FieldType::Bits(bits) => {
            data(CellBuilder::from_raw_data(&[rng.u8(..); 128], *bits).ok()?.build().ok()?)?
        }
        FieldType::Address => data(address(rng.u8(..)))?,
        FieldType::Uint(bits) | FieldType::Int(bits) => {
            let word = rng.u64(..);
            builder.store_uint(word >> (64 - bits), *bits).ok()?;
            let is_signed = matches!(ty, FieldType::Int(_));
            Value::Int(if is_signed {
                (word as i64 >> (64 - bits)).into()
            } else {
                (word >> (64 - bits)).into()
            })
        }
        FieldType::Coins => {
            let amount = rng.u64(1 << 8..1 << 16);
            builder.store_uint(2 << 16 | amount, 20).ok()?;
            Value::Int(amount.into())
        }
        FieldType::Ref => {
            let cell = blob(rng);
            builder.store_reference(cell.clone()).ok()?;
            Value::Data(*cell.repr_hash())
        }
        FieldType::MaybeRef | FieldType::Maybe(_) => {
            let is_there = rng.bool();
            builder.store_bit(is_there).ok()?;
            let inner = if let FieldType::Maybe(inner) = ty { inner } else { &FieldType::Ref };
            return if is_there { write(name, inner, rng, builder, values) } else { Some(()) };
        }
        FieldType::Nested(fields) => {
            let mut inner = CellBuilder::new();
            all(fields, rng, &mut inner)?;
            return builder.store_reference(inner.build().ok()?).ok();
        }
        FieldType::Tail { fields, .. } => {
            return if rng.bool() { all(fields, rng, builder) } else { Some(()) };
        }
        FieldType::Rest => return builder.store_ones(rng.u16(..20)).ok(),
        other => panic!("no receiver loads {other}"),
    };
    values.0.insert(name.to_owned(), value);
    Some(())
}

/// Whether the code opens a reference whose content the type leaves to the sender.
fn leaves_content_open(fields: &[Field]) -> bool {
    Field::with_tail(fields).any(|field| match &field.ty {
        FieldType::Nested(inner) => leaves_content_open(inner),
        _ => field.ty == FieldType::Ref && field.variable.is_none(),
    })
}

#[derive(Debug, Default)]
struct Tally {
    handlers: usize,
    typed: usize,
    bodies_held: usize,
    bodies_read: usize,
}

fn check(seed: u64, tally: &mut Tally) -> Result<(), String> {
    let mut rng = Rng::with_seed(seed);
    let Receiver { source, intents } = Receiver::random(&mut rng);
    let compilation =
        Compiler::new().stdlib(true).cell_types(true).text("a.fc", source.clone()).compile();
    let Some(contract) = &compilation.contract else {
        let errors = compilation.diagnostics.iter().map(|it| it.render(&compilation.sources));
        panic!("seed {seed} does not compile:\n{}", errors.collect::<String>());
    };
    let code = Boc::decode(contract.boc()).unwrap();
    tally.handlers += intents.len();
    for handler in &contract.interface().handlers {
        let (Some(op), Ok(layout)) = (handler.op, &handler.layout) else { continue };
        let fail = |what: String| {
            Err(format!("{source}\n{}\n{what}", handler.to_tlb(&compilation.sources)))
        };
        let Some(intent) = intents.iter().find(|it| (it.op, 32) == (op.value, op.bits)) else {
            return fail("is no handler".into());
        };
        tally.typed += 1;
        for _ in 0..BODIES_PER_HANDLER {
            if let Some(body) = intent.random_body(&mut rng) {
                assert_eq!(
                    deliver(&code, &body).0,
                    0,
                    "seed {seed} refuses its own body:\n{source}"
                );
                let mut fields = body.as_slice().unwrap();
                fields.skip_first(32, 0).unwrap();
                if !oracle::holds(&layout.fields, CellBuilder::build_from(fields).unwrap().as_ref())
                {
                    return fail(format!("does not hold\n{}", body.display_tree()));
                }
                tally.bodies_held += 1;
            }
            let (mut builder, mut written) = (CellBuilder::new(), Values::default());
            builder.store_u32(op.value).unwrap();
            let fits = layout
                .fields
                .iter()
                .all(|it| write(&it.name, &it.ty, &mut rng, &mut builder, &mut written).is_some());
            if fits && !leaves_content_open(&layout.fields) {
                let (exit_code, mut loaded) = deliver(&code, &builder.build().unwrap());
                loaded.0.retain(|_, value| *value != Value::Null);
                // A bit that chooses between equal fields, or between none, has no variable.
                written.0.retain(|name, _| !name.starts_with("field_"));
                // Both sides of a branch may load the same field, each into its own variable.
                let is_read = |(name, value): (&String, &Value)| match loaded.0.get(name) {
                    Some(own) => own == value,
                    None => {
                        loaded.0.iter().any(|it| it.1 == value && !written.0.contains_key(it.0))
                    }
                };
                if exit_code != 0
                    || loaded.0.len() != written.0.len()
                    || !written.0.iter().all(is_read)
                {
                    return fail(format!(
                        "exits with {exit_code}, and reads\n{loaded:?} from\n{written:?}"
                    ));
                }
                tally.bodies_read += 1;
            }
        }
    }
    Ok(())
}

#[test]
fn an_inferred_message_holds_what_is_sent_and_is_read_back() {
    let (tally, count) = check_all_seeds(check);
    // Refusing everything would pass too.
    if count >= 100 {
        assert!(tally.typed > tally.handlers / 2, "{tally:?}");
        assert!(tally.bodies_held.min(tally.bodies_read) > 4 * tally.typed, "{tally:?}");
    }
}
