//! The table of primitives and their folding, against the VM.
//!
//! The rewrites and the verifier both trust them, so the verifier cannot find a mistake here.

use super::*;
use func_vm::{
    Exit, Machine,
    tycho_types::cell::{Cell, CellBuilder, HashBytes},
    tycho_vm::{OwnedCellSlice, RcStackValue, SafeRc, Stack},
};
use std::collections::BTreeSet;

fn names() -> impl Iterator<Item = Mnemonic> {
    tvm::INSTRUCTIONS.iter().filter(|(.., meaning)| meaning.sorts.is_some()).map(|it| it.0)
}

const SORTS: [Sort; 9] = {
    use Sort::*;
    [Any, Int, Flag, Natural, Slice, Cell, BuiltCell, Builder, Tuple]
};

/// Small numbers, and those around the ends of `i32`, of what is folded, and of TVM's range.
fn numbers() -> Vec<BigInt> {
    let small = [0, 1, -1, 2, -2, 3, 7, -7, 8, 256].map(BigInt::from);
    let powers = [31, 100, 199, 200, 256].map(|exponent| BigInt::from(1) << exponent);
    let around = powers.into_iter().flat_map(|it: BigInt| [&it - 1, 1 - &it, -&it, it]);
    small.into_iter().chain(around).filter(crate::number::fits_tvm).collect()
}

/// Values of every type, with the awkward ones of each.
fn samples(numbers: &[BigInt]) -> Vec<RcStackValue> {
    let mut library = CellBuilder::new();
    library.set_exotic(true);
    library.store_u8(2).and(library.store_u256(&HashBytes::ZERO)).unwrap();
    let library = library.build().unwrap();
    let mut full = CellBuilder::new();
    full.store_ones(1023).unwrap();
    (0..4).for_each(|_| full.store_reference(library.clone()).unwrap());
    let mut address = CellBuilder::new();
    address.store_bit_one().and(address.store_zeros(266)).unwrap();

    let mut samples =
        vec![Stack::make_null(), Stack::make_nan(), RcStackValue::new_dyn_value(library)];
    for builder in [CellBuilder::new(), full, address] {
        let cell = builder.clone().build().unwrap();
        samples.push(RcStackValue::new_dyn_value(OwnedCellSlice::new_allow_exotic(cell.clone())));
        samples.extend([RcStackValue::new_dyn_value(cell), RcStackValue::new_dyn_value(builder)]);
    }
    samples
        .extend([0, 2, 255].map(|len| RcStackValue::new_dyn_value(vec![Stack::make_nan(); len])));
    samples.extend(numbers.iter().cloned().map(RcStackValue::new_dyn_value));
    samples
}

fn has_sort(value: &RcStackValue, sort: Sort) -> bool {
    match sort {
        Sort::Any => true,
        Sort::Int => value.as_int().is_some(),
        Sort::Flag => value.as_int().is_some_and(|it| it.is_zero() || *it == BigInt::from(-1)),
        Sort::Natural => value.as_int().is_some_and(|it| *it >= BigInt::ZERO),
        Sort::Slice => value.as_cell_slice().is_some(),
        Sort::Cell => value.as_cell().is_some(),
        Sort::BuiltCell => value.as_cell().is_some_and(|cell| !cell.is_exotic()),
        Sort::Builder => value.as_cell_builder().is_some(),
        Sort::Tuple => value.as_tuple().is_some(),
    }
}

/// Each row of the table, with low and high immediates if it takes one.
fn primitives() -> Vec<Primitive> {
    // The VM has BLS only with a feature.
    let rows = names().filter(|it| !it.text().starts_with("BLS_")).map(Primitive::named);
    let variants = rows.flat_map(|primitive| {
        let (width, bias) = field(primitive.name);
        let stored = [0, 1, 2, 5, 31, 198, 255].into_iter().filter(move |it| it >> width == 0);
        stored.map(move |it| primitive.with(it - bias))
    });
    let is_understood = |it: &Primitive| {
        let (bits, len) = it.code();
        Primitive::starting(bits << (64 - len), Vocabulary::Wide) == Some((*it, len))
    };
    // What a count stands for is tried on whole programs.
    variants.filter(|it| is_understood(it) && it.operands_per_count().is_none()).collect()
}

/// Every list of `count` items, or a sample of them if there are more than `most`.
fn combinations<T: Clone>(items: &[T], count: usize, most: usize) -> Vec<Vec<T>> {
    let all = items.len().saturating_pow(count as u32);
    let mut random = fastrand::Rng::with_seed(0);
    let mut pick = |number: usize, place: usize| match all <= most {
        true => number / items.len().pow(place as u32) % items.len(),
        false => random.usize(..items.len()),
    };
    let list = |number| (0..count).map(|place| items[pick(number, place)].clone()).collect();
    (0..all.min(most)).map(list).collect()
}

/// Runs a primitive, and then pushes c4, c5 and c7. Each `world` has other data, parameters and gas.
fn run(primitive: Option<Primitive>, operands: &[RcStackValue], world: u8) -> Exit {
    const PUSH_REGISTERS: u64 = 0xed44_ed45_ed47;
    let (mut code, (bits, len)) = (CellBuilder::new(), primitive.map_or((0, 0), Primitive::code));
    code.store_uint(bits, len as u16).and(code.store_uint(PUSH_REGISTERS, 48)).unwrap();
    let mut machine = Machine::new(code.build().unwrap());
    let parameters = vec![RcStackValue::new_dyn_value(BigInt::from(world)); 18];
    machine.environment = SafeRc::new(vec![RcStackValue::new_dyn_value(parameters); 3]);
    machine.data = CellBuilder::build_from(world).unwrap();
    (machine.gas.limit, machine.gas.credit) = (0, 10_000 + u64::from(world));
    machine.stack = operands.to_vec();
    machine.run(&mut []).unwrap()
}

/// The results, unless something was thrown.
fn results(exit: &Exit) -> Option<&[RcStackValue]> {
    (exit.code == 0 && !exit.threw).then(|| &exit.stack[..exit.stack.len() - 3])
}

fn shown(values: &[RcStackValue]) -> Vec<String> {
    values.iter().map(|value| value.display_list().to_string()).collect()
}

/// Whether a run throws nothing, changes nothing, and gives the same in another world.
fn does_no_harm(primitive: Primitive, operands: &[RcStackValue]) -> bool {
    let [first, second] = [1, 2].map(|world| run(Some(primitive), operands, world));
    let (Some(given), Some(again)) = (results(&first), results(&second)) else { return false };
    let idle = run(None, &[], 1);
    shown(given) == shown(again)
        && shown(&first.stack[given.len()..]) == shown(&idle.stack)
        && (first.accepted, first.gas_limit) == (idle.accepted, idle.gas_limit)
}

#[test]
fn what_is_folded_is_what_the_vm_computes() {
    let (mut pool, numbers) = (Pool::default(), numbers());
    // An operand is a constant, or a value of which only the sort is known.
    let mut operands = vec![(Value::Null, Stack::make_null()), (Value::NaN, Stack::make_nan())];
    operands.push((Value::EmptyBuilder, RcStackValue::new_dyn_value(CellBuilder::new())));
    operands.extend(
        numbers.iter().map(|it| (pool.int(it.clone()), RcStackValue::new_dyn_value(it.clone()))),
    );
    let (constants, mut sorts) = (operands.len(), Vec::new());
    for sample in samples(&[BigInt::ZERO, numbers[numbers.len() - 1].clone()]) {
        for sort in SORTS.into_iter().filter(|&sort| has_sort(&sample, sort)) {
            operands.push((Value::Computed(sorts.len() as u32), sample.clone()));
            sorts.push(sort);
        }
    }
    let lists = [(&operands[..], 1), (&operands[..], 2), (&operands[..constants], 3)];
    let mut folded = BTreeSet::new();
    for (items, count) in lists {
        let primitives =
            Vec::from_iter(primitives().into_iter().filter(|it| it.arity().0 == count));
        for list in combinations(items, count, 6000) {
            let (values, stack): (Vec<_>, Vec<_>) = list.into_iter().unzip();
            let known = Vec::from_iter(values.iter().map(|&it| pool.sort(it, &sorts)));
            for &primitive in &primitives {
                let Some(result) = primitive.evaluate(&values, &known, &mut pool) else { continue };
                let expected = match pool.number(result) {
                    Some(number) => RcStackValue::new_dyn_value(number),
                    None => stack[values.iter().position(|&it| it == result).unwrap()].clone(),
                };
                let computed = results(&run(Some(primitive), &stack, 1)).map(shown);
                assert_eq!(
                    computed,
                    Some(shown(&[expected])),
                    "{primitive:?} of {:?}",
                    shown(&stack)
                );
                folded.insert(primitive.name().text());
            }
        }
    }
    let expected = "ADD AND DIV EQUAL GEQ GREATER ISNULL LEQ LESS LSHIFT# MAX MIN MOD MUL MULDIV \
                    NEGATE NEQ NOT OR RSHIFT# SUB XOR";
    assert_eq!(Vec::from_iter(folded), Vec::from_iter(expected.split_whitespace()));
}

#[test]
fn what_is_called_harmless_does_no_harm() {
    let samples = samples(&numbers());
    for primitive in primitives().into_iter().filter(|it| it.name.meaning().is_harmless) {
        let mut runs = 0;
        for operands in combinations(&samples, primitive.arity().0, usize::MAX) {
            if possible_sorts(&operands).iter().any(|sorts| primitive.is_harmless(sorts)) {
                assert!(
                    does_no_harm(primitive, &operands),
                    "{primitive:?} of {:?}",
                    shown(&operands)
                );
                runs += 1;
            }
        }
        assert!(runs >= 3, "{primitive:?} has too few samples");
    }
}

/// Every way to give these values sorts that they have.
fn possible_sorts(values: &[RcStackValue]) -> Vec<Vec<Sort>> {
    values.iter().fold(vec![Vec::new()], |lists, value| {
        let own = SORTS.into_iter().filter(|&sort| has_sort(value, sort));
        own.flat_map(|sort| lists.iter().map(move |list| [list, &[sort][..]].concat())).collect()
    })
}

#[test]
fn harm_of_each_kind_is_noticed() {
    let samples = samples(&[1.into()]);
    let (null, library, one) = (&samples[..1], &samples[2..3], &samples[samples.len() - 1..]);
    let cell = &[RcStackValue::new_dyn_value(Cell::default())][..];
    for (name, immediate, operands) in [
        (NOT, 0, null),
        (CTOS, 0, library),
        (ACCEPT, 0, &[]),
        (SETGLOB, 1, one),
        (POPROOT, 0, cell),
        (SETCODE, 0, cell),
        (GETPARAM, 3, &[]),
        (PUSHROOT, 0, &[]),
    ] {
        assert!(!does_no_harm(Primitive::named(name).with(immediate), operands), "{name:?}");
    }
}

/// Plain operands on which a primitive runs to its end, with each sample in each place in turn.
fn varied_operands(primitive: Primitive, samples: &[RcStackValue]) -> Vec<Vec<RcStackValue>> {
    let last_of = |sort| samples.iter().rfind(|it| has_sort(it, sort)).unwrap().clone();
    let mut plain = vec![Stack::make_null(), Stack::make_zero()];
    plain.extend([Sort::Int, Sort::Slice, Sort::Cell, Sort::Builder, Sort::Tuple].map(last_of));
    let takes = primitive.arity().0;
    let items = if takes <= 2 { samples } else { &plain };
    let lists = combinations(items, takes, plain.len().pow(5)).into_iter();
    let mut varied = Vec::new();
    for list in lists.filter(|list| results(&run(Some(primitive), list, 1)).is_some()).take(4) {
        for (place, sample) in (0..takes).flat_map(|at| samples.iter().map(move |it| (at, it))) {
            varied
                .push([&list[..place], std::slice::from_ref(sample), &list[place + 1..]].concat());
        }
        varied.push(list);
    }
    varied
}

/// What is harmless depends on the sorts that earlier primitives are said to give.
#[test]
fn results_have_the_stated_number_and_sorts() {
    let samples = samples(&[0, 1, -1, 100_000, 256, 8].map(BigInt::from));
    let (mut faults, mut checked) = (BTreeSet::new(), BTreeSet::new());
    for primitive in primitives().into_iter().filter(|it| it.arity().0 <= 5) {
        let gives = primitive.arity().1;
        for operands in varied_operands(primitive, &samples) {
            let exit = run(Some(primitive), &operands, 1);
            let Some(given) = results(&exit) else { continue };
            let fits = |sorts: &Vec<Sort>| {
                (0..gives).all(|index| has_sort(&given[index], primitive.gives(index, sorts)))
            };
            let known = &operands[..operands.len().min(2)];
            if given.len() != gives || !possible_sorts(known).iter().all(fits) {
                faults.insert(format!(
                    "{primitive:?} of {:?} gives {:?}",
                    shown(&operands),
                    shown(given)
                ));
            }
            checked.insert(primitive.name().text());
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    let unchecked =
        primitives().into_iter().map(|it| it.name.text()).filter(|it| !checked.contains(it));
    // These always throw, or need a configuration, a message, a signature, code or nested tuples.
    let expected = "GETGASFEE GETGASFEESIMPLE GETORIGINALFWDFEE GETEXTRABALANCE GETFORWARDFEE \
                    GETFORWARDFEESIMPLE GETSTORAGEFEE CHKSIGNU CHKSIGNS P256_CHKSIGNU P256_CHKSIGNS \
                    INMSGPARAM PREVMCBLOCKS PREVKEYBLOCK GLOBALID THROWANY \
                    THROWARGANY SENDMSG CALLXARGS PREVMCBLOCKS_100 INDEX2";
    assert_eq!(BTreeSet::from_iter(unchecked), BTreeSet::from_iter(expected.split_whitespace()));
}
