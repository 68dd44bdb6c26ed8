//! Shows that edition 2's proof refuses planted faults, of behaviour and of gas, and that its prices are
//! the VM's.

use super::planted::{PLANTED, PROGRAM, Sabotage};
use crate::{
    Compiler, Edition,
    asm::{
        decode::{Decoder, FIRST_LOAD_GAS, MeteredStep, MicroStep},
        primitive::Primitive,
        value::{Pool, Value},
    },
    cell::{Slice, boc},
    optimize::{
        code::{Construct, Fragment, FragmentKind, Instr},
        graph::{Operation, OperationKind, Provenance},
    },
    tvm::Mnemonic::*,
};
use func_vm::{Machine, tycho_types::boc::Boc};
use std::cell::RefCell;

thread_local! {
    /// For each round of a build, whether its proof has held.
    static ROUNDS: RefCell<Vec<bool>> = const { RefCell::new(Vec::new()) };
}

pub(in crate::optimize) fn note_round(is_proven: bool) {
    ROUNDS.with_borrow_mut(|rounds| rounds.push(is_proven));
}

/// Has what only edition 2 compiles. It is small enough for its first candidate to be light enough.
const NEWER: &str = r#"
global int a; global int b; global int c; global int d;
() hook(int x) impure method_id(1666) { }
(int, int) look_up(int key) { if (key > 100) { return (0, 0); } return (-1, key + 1); }
() load() impure { slice s = get_data().begin_parse(); (a, b, c, d) = (s~load_uint(8), s~load_uint(9), s~load_uint(10), s~load_uint(11)); }
() save() impure { set_data(begin_cell().store_uint(a, 8).store_uint(b, 9).store_uint(c, 10).store_uint(d, 11).end_cell()); }
() unused1() { } () unused2() { }
() recv_internal(slice body) impure {
  load();
  (int found, int next) = look_up(body~load_uint(8));
  ifnot (found) { return save(); }
  cell table = body~load_dict();
  int key = -1;
  do { (key, slice value, int more) = table.udict_get_next?(8, key); if (more) { b += value~load_uint(8); } } until (~ more);
  try { c += body~load_uint(8); set_data(table); if (c == 3) { return (); } } catch (_, code) { d = code + next; }
  if (a == 9) { set_c3(bless(body~load_ref().begin_parse())); hook(b); }
  save();
}
"#;

/// Plants the fault in every `stride`th suitable place in turn. The first round must then have no proof,
/// and the fault strikes only once, so a later round gives code.
#[track_caller]
fn assert_always_refused(source: &str, sabotage: Sabotage, stride: usize, fewest_places: usize) {
    let mut compiler = Compiler::new();
    // The planted fault belongs to this thread, so the compiler must not start another.
    compiler
        .text("planted.fc", source)
        .stdlib(true)
        .optimize(Edition::Second)
        .caller_stack(usize::MAX);
    ROUNDS.take();
    let sound = compiler.compile().contract.unwrap();
    assert_eq!(ROUNDS.take(), [true]);
    let mut refused = 0;
    for place in (0..).step_by(stride) {
        PLANTED.set(Some((sabotage, place)));
        let (contract, rounds) = (compiler.compile().contract, ROUNDS.take());
        if PLANTED.take().is_some() {
            break;
        }
        // Some code is only measured, or is found too heavy, and is thrown away.
        match rounds.first() {
            Some(true) => {
                assert!(contract.is_some_and(|it| it.hash() == sound.hash()), "place {place}")
            }
            _ => refused += 1,
        }
    }
    assert!(refused >= fewest_places, "the fault has only {refused} places");
}

fn moves(count: usize) -> impl Iterator<Item = Fragment> {
    std::iter::repeat_n(Fragment::plain(Instr::word(NOP), Provenance::default()), count)
}

#[test]
fn a_lost_effect_is_refused() {
    let drop = |list: &mut Vec<Operation>, at: usize| {
        list.get(at).is_some_and(|it| it.outputs.is_empty() && it.primitive().is_some())
            && list.remove(at).outputs.is_empty()
    };
    assert_always_refused(NEWER, Sabotage::Operations(drop), 1, 7);
}

#[test]
fn a_changed_constant_is_refused() {
    let change = |list: &mut Vec<Operation>, at: usize| {
        let is_small = |it: &&mut Value| matches!(it, Value::Small(_));
        list[at].inputs.iter_mut().find(is_small).map(|it| *it = Value::Small(77)).is_some()
    };
    assert_always_refused(NEWER, Sabotage::Operations(change), 3, 6);
}

/// Has an op that is matched as bits, and an address that is stored without being built.
const FIELDS: &str = r#"
() unused1() { } () unused2() { }
() recv_internal(slice body) impure {
  int op = body~load_uint(32);
  if (op == 0x1000) { return set_data(begin_cell().store_uint(op + 1, 32).end_cell()); }
  throw_if(40, op == 0x2000);
  throw_unless(41, op == 0x3000);
  slice to = begin_cell().store_uint(1024, 11).store_uint(cell_hash(get_data()), 256).end_cell().begin_parse();
  send_raw_message(begin_cell().store_uint(0x18, 6).store_slice(to).end_cell(), 1);
}
"#;

#[test]
fn a_wrong_field_is_refused() {
    let change = |list: &mut Vec<Operation>, at: usize| {
        let is_small = |it: &&mut Value| matches!(it, Value::Small(_));
        list[at].inputs.iter_mut().rfind(is_small).map(|it| *it = Value::Small(77)).is_some()
    };
    assert_always_refused(FIELDS, Sabotage::Operations(change), 1, 7);
}

#[test]
fn a_match_of_another_op_is_refused() {
    let reuse = |list: &mut Vec<Operation>, at: usize| {
        let earlier = list[..at].iter().find(|it| it.name() == SDBEGINSXQ).map(|it| it.inputs[1]);
        let prefix = earlier.filter(|_| list[at].name() == SDBEGINSXQ);
        prefix.map(|prefix| list[at].inputs[1] = prefix).is_some()
    };
    assert_always_refused(FIELDS, Sabotage::Operations(reuse), 1, 2);
}

#[test]
fn a_negated_condition_is_refused() {
    let negate = |list: &mut Vec<Operation>, at: usize| {
        let is_branch = list[at].kind == OperationKind::If;
        list[at].regions.reverse();
        is_branch
    };
    assert_always_refused(NEWER, Sabotage::Operations(negate), 1, 3);
}

#[test]
fn a_global_that_is_not_handed_to_new_code_is_refused() {
    let mix_up = |list: &mut Vec<Operation>, at: usize| {
        let is_write = list[at].name() == SETGLOB;
        list[at].kind = OperationKind::Apply(Primitive::named(SETGLOB).with(5));
        is_write
    };
    assert_always_refused(NEWER, Sabotage::Operations(mix_up), 1, 4);
}

#[test]
fn a_handler_that_restores_too_little_is_refused() {
    #[expect(clippy::ptr_arg, reason = "a sabotage takes a list that it may shorten")]
    fn without<const REGISTER: i16>(code: &mut Vec<Fragment>, at: usize) -> bool {
        let FragmentKind::Plain(Instr::Word(SETCONTCTRMANY, [mask, ..])) = &mut code[at].kind
        else {
            return false;
        };
        *mask &= !(1 << REGISTER);
        true
    }
    for forget in [without::<1>, without::<3>, without::<4>, without::<5>, without::<7>] {
        assert_always_refused(
            &NEWER.replace("d = code + next;", "return ();"),
            Sabotage::Fragments(forget),
            1,
            1,
        );
    }
}

#[test]
fn a_lost_instruction_is_refused() {
    // An exchange may be harmless to lose, and so may the saving of a register that is not changed.
    let lose = |code: &mut Vec<Fragment>, at: usize| match code.remove(at).kind {
        FragmentKind::Plain(Instr::Word(name, _)) => {
            !matches!(name, XCHG | XCHG2 | XCHG3 | ROT | ROTREV | SWAP2)
        }
        _ => true,
    };
    assert_always_refused(NEWER, Sabotage::Fragments(lose), 7, 8);
}

#[test]
fn one_more_instruction_in_a_loop_is_refused() {
    // The loop saves the default build nothing, and the code before it saves much.
    let source = "int f(int x) { return x; }
        () recv_internal(int x) impure { x = f(f(f(x))); repeat (x) { x += 1; } throw(x); }";
    let pad = |code: &mut Vec<Fragment>, at: usize| match &mut code[at].kind {
        FragmentKind::Nested(Construct::Loop(_), parts) => {
            parts[0].extend(moves(1));
            true
        }
        _ => false,
    };
    assert_always_refused(source, Sabotage::Fragments(pad), 1, 1);
}

#[test]
fn gas_that_is_saved_only_after_accept_is_refused() {
    let source = "int f(int x) impure { return x + 1; } int get() method_id { return 1; } () recv_internal() { }
        () recv_external(int x) impure { accept_message(); throw(f(f(f(f(x))))); }";
    let pad = |code: &mut Vec<Fragment>, at: usize| {
        let accepts = code[at].is(Instr::Apply(Primitive::named(ACCEPT)));
        code.splice(at..at, moves(14));
        accepts
    };
    assert_always_refused(source, Sabotage::Fragments(pad), 1, 1);
}

#[test]
fn swapped_references_are_refused() {
    let confuse = |_: &mut crate::cell::Bits, refs: &mut Vec<crate::cell::Cell>| {
        refs.reverse();
        refs.len() > 1 && refs[0].hash() != refs[refs.len() - 1].hash()
    };
    assert_always_refused(PROGRAM, Sabotage::Cells(confuse), 1, 1);
}

/// The gas of a block in which no branch is taken.
fn metered(blocks: &[Vec<MicroStep>], block: usize) -> u32 {
    let price = |step: &MicroStep| match step {
        MicroStep::Metered(MeteredStep::Gas(gas) | MeteredStep::Return(gas)) => *gas,
        MicroStep::Metered(MeteredStep::Load(_) | MeteredStep::LoadData(_)) => FIRST_LOAD_GAS,
        MicroStep::Apply(primitive) if matches!(primitive.name(), ENDC | HASHSU) => 500,
        _ => 0,
    };
    blocks[block].iter().map(price).sum()
}

#[test]
fn the_metered_prices_are_the_vm_s() {
    let long: String = (0..60).map(|it| format!("x{{{it:04}}} PUSHSLICE DROP ")).collect();
    let programs = [
        "1 PUSHINT 100 PUSHINT 1000 PUSHINT 100000 PUSHINT 200 PUSHPOW2 s1 s2 s3 PUSH3 2 3 BLKDROP2",
        "x{AB} PUSHSLICE x{0123456789ABCDEF0123456789ABCDEF01234567} PUSHSLICE x{01} SDBEGINSQ",
        "<b 5 8 u, b> PUSHREFSLICE 8 PLDU <b 6 8 u, b> PUSHREF <b 7 8 u, b> PUSHREFCONT",
        "NEWC b{101} STSLICECONST x{ABCDEF} STSLICECONST DUP ENDC DROP DUP BTOS HASHSU SWAP HASHBU",
        "0 PUSHINT IF:<{ NOP }> 0 PUSHINT <{ NOP }>c IFJMPREF 0 PUSHINT IFRET 0 PUSHINT 100 THROWIF",
        "0 PUSHINT <{ NOP }>c 3 IFBITJMPREF CONT:<{ }> 1 -1 SETCONTARGS 186 SETCONTCTRMANY c4 PUSH",
        "1 PUSHINT PUSHNULL 8 PUSHINT DICTUGET NULLSWAPIFNOT c3 PUSH c1 PUSH GASCONSUMED 8 RSHIFT#",
        &long,
    ];
    for program in programs {
        let source = format!(
            "cell code() asm \"<{{ {program} }}>c PUSHREF\"; cell main() {{ return code(); }}"
        );
        let contract = Compiler::new().text("a.fc", source).compile().contract.unwrap();
        let root = boc::read(contract.boc()).unwrap().root().unwrap();
        let code = root.refs()[0].refs()[0].clone();
        let mut pool = Pool::default();
        let mut decoder = Decoder::metered(&mut pool);
        let block = decoder.block(Slice::new(code).unwrap()).unwrap();

        let root = Boc::decode(contract.boc()).unwrap();
        let exit =
            Machine::new(root.reference(0).unwrap().reference_cloned(0)).run(&mut []).unwrap();
        assert_eq!(
            (exit.code, exit.gas_used),
            (0, metered(&decoder.blocks, block).into()),
            "{program}"
        );
    }
}
