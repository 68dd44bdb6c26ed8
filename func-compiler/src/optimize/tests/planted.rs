//! Plants faults in each stage, and shows that the verifier refuses the result.

use crate::{
    Compiler, Edition,
    asm::{primitive::Primitive, value::Value},
    cell::{Bits, Builder, Cell},
    optimize::{
        code::{Construct, Fragment, FragmentKind, Instr},
        graph::{Graph, Operation, OperationKind, Region},
        schedule::Schedule,
    },
    tvm::Mnemonic::*,
};
use std::cell::RefCell;

/// Spoils what it is given and says so, or finds it unsuitable.
#[derive(Clone, Copy)]
pub(super) enum Sabotage {
    Operations(fn(&mut Vec<Operation>, usize) -> bool),
    Fragments(fn(&mut Vec<Fragment>, usize) -> bool),
    Cells(fn(&mut Bits, &mut Vec<Cell>) -> bool),
}

/// A sabotage, and how many suitable places it is still to pass over.
type Planted = Option<(Sabotage, usize)>;

thread_local! {
    pub(super) static PLANTED: RefCell<Planted> = const { RefCell::new(None) };
}

/// Offers a place to the planted fault, which strikes at most once.
fn offer<T: Clone>(place: &mut T, spoil: impl FnOnce(Sabotage, &mut T) -> bool) {
    PLANTED.with_borrow_mut(|planted| {
        let Some((sabotage, countdown)) = planted else { return };
        let mut spoilt = place.clone();
        match (spoil(*sabotage, &mut spoilt), *countdown) {
            (false, _) => {}
            (true, 0) => (*place, *planted) = (spoilt, None),
            (true, _) => *countdown -= 1,
        }
    })
}

pub(in crate::optimize) fn with_fault_in_graph(mut graph: Graph) -> Graph {
    graph.body.each_region_mut(&mut |region: &mut Region| {
        for at in 0..region.operations.len() {
            offer(
                &mut region.operations,
                |it, list| matches!(it, Sabotage::Operations(spoil) if spoil(list, at)),
            );
        }
    });
    graph
}

pub(in crate::optimize) fn with_fault_in_code(mut schedule: Schedule) -> Schedule {
    fn visit(code: &mut Vec<Fragment>) {
        for at in (0..code.len()).rev() {
            if let FragmentKind::Nested(_, arms) = &mut code[at].kind {
                arms.iter_mut().for_each(visit);
            }
            offer(code, |it, code| matches!(it, Sabotage::Fragments(spoil) if spoil(code, at)));
        }
    }
    visit(&mut schedule.code);
    schedule
}

/// Spoils a cell of code as the packer finishes it.
pub(in crate::optimize) fn with_fault_in_cell(code: Builder) -> Builder {
    if PLANTED.with_borrow(Option::is_none) {
        return code;
    }
    let mut content = (*code.bits(), code.refs().to_vec());
    offer(
        &mut content,
        |it, (bits, refs)| matches!(it, Sabotage::Cells(spoil) if spoil(bits, refs)),
    );
    let mut spoilt = Builder::from_bits(content.0).unwrap();
    content.1.into_iter().for_each(|cell| spoilt.store_ref(cell).unwrap());
    spoilt
}

/// Has branches, loops, early returns, inlined and direct calls, and more than a cell of code.
pub(super) const PROGRAM: &str = r#"
global int total;
int clamp(int x) inline { if (x < 0) { return 0; } if (x > 100) { return 100; } return x; }
int search(slice s, int wanted) inline {
  repeat (3) { if (s~load_uint(8) == wanted) { return s.slice_bits(); } }
  return -1;
}
() pay(slice to, int amount, int query) impure {
  throw_unless(60, amount > 5);
  var message = begin_cell().store_uint(0x18, 6).store_slice(to).store_coins(amount - 5)
    .store_uint(0, 107).store_uint(0xd53276db, 32).store_uint(query, 64);
  int mode = 1;
  while (amount > 1000) { amount /= 7; mode += 2; }
  do { query -= mode; total += query; } until (query < amount);
  message = message.store_uint(slice_hash(to) % 1000, 16).store_int(total - mode, 64);
  send_raw_message(message.store_ref(begin_cell().store_uint(amount, 32).end_cell()).end_cell(), mode);
}
() recv_internal(int value, cell full, slice body) impure {
  slice header = full.begin_parse();
  if (header~load_uint(4) & 1) { return (); }
  slice sender = header~load_msg_addr();
  body~load_uint(3); body~load_uint(5);
  (int op, int query) = (body~load_uint(32), body~load_uint(64));
  total = get_data().begin_parse().preload_uint(64);
  if (op == 0x12345678) { pay(sender, clamp(value - query), query); return (); }
  if (op == 0x23456789) { pay(body~load_msg_addr(), search(body, query) - value, op); return (); }
  if (~ (op > 7)) { total -= value; } else { pay(sender, total / query, value); total = clamp(total); }
  throw_if(61, total == 0);
  set_data(begin_cell().store_uint(total, 64).store_uint(cell_hash(begin_cell().store_slice(body).end_cell()), 256).end_cell());
}
() recv_external(slice body) impure { throw_unless(62, body~load_uint(32) > now()); accept_message(); }
int difference(int a, int b) method_id { return clamp(a) - b; }
"#;

/// Plants the fault in every `stride`th suitable place in turn, and expects every build to be refused.
#[track_caller]
fn assert_always_caught(sabotage: Sabotage, stride: usize, fewest_places: usize) {
    let mut compiler = Compiler::new();
    // The planted fault belongs to this thread, so the compiler must not start another.
    compiler
        .text("planted.fc", PROGRAM)
        .stdlib(true)
        .optimize(Edition::First)
        .caller_stack(usize::MAX);
    let mut sound = None;
    let mut builds = Vec::new();
    for place in (0..).step_by(stride) {
        PLANTED.set(Some((sabotage, place)));
        let compilation = compiler.compile();
        if PLANTED.take().is_some() {
            sound = compilation.contract;
            break;
        }
        builds.push(compilation);
    }
    let sound = sound.expect("the build without a fault passes");
    assert!(builds.len() >= fewest_places, "the fault has only {} places", builds.len());
    for (place, build) in builds.iter().enumerate() {
        match &build.contract {
            // The packer measures some code and throws it away.
            Some(contract) => assert!(
                contract.hash() == sound.hash(),
                "build {place} is not refused:\n{}",
                contract.fift()
            ),
            None => {
                assert!(build.diagnostics.iter().any(|it| it.code.name() == "optimizer_failed"))
            }
        }
    }
}

fn can_throw(operation: &Operation) -> bool {
    matches!(operation.name(), LDUX | THROWANYIF | THROWANYIFNOT | SENDRAWMSG | SETGLOB | DIV | SUB)
}

#[test]
fn a_rewrite_that_drops_an_effect_is_caught() {
    let drop = |list: &mut Vec<Operation>, at: usize| {
        list.get(at).is_some_and(|it| it.outputs.is_empty() && can_throw(it))
            && list.remove(at).outputs.is_empty()
    };
    assert_always_caught(Sabotage::Operations(drop), 1, 6);
}

#[test]
fn a_rewrite_that_reorders_exceptions_is_caught() {
    let reorder = |list: &mut Vec<Operation>, at: usize| {
        let is_suitable = at > 0 && can_throw(&list[at - 1]) && can_throw(&list[at]);
        list.swap(at.saturating_sub(1), at);
        is_suitable
    };
    assert_always_caught(Sabotage::Operations(reorder), 1, 3);
}

#[test]
fn a_rewrite_that_changes_a_constant_is_caught() {
    let change = |list: &mut Vec<Operation>, at: usize| {
        let constant = list[at]
            .inputs
            .iter_mut()
            .find_map(|it| if let Value::Small(small) = it { Some(small) } else { None });
        constant.map(|small| *small += 1).is_some()
    };
    assert_always_caught(Sabotage::Operations(change), 4, 8);
}

#[test]
fn a_rewrite_that_negates_a_condition_is_caught() {
    let negate = |list: &mut Vec<Operation>, at: usize| {
        let operation = &mut list[at];
        match operation.primitive().and_then(Primitive::conditional_throw) {
            Some((when, throw)) => {
                operation.kind = OperationKind::Apply(throw.throwing_when(!when))
            }
            None if operation.kind == OperationKind::If => operation.regions.swap(0, 1),
            None => return false,
        }
        true
    };
    assert_always_caught(Sabotage::Operations(negate), 2, 5);
}

#[test]
fn a_schedule_that_loses_an_instruction_is_caught() {
    // An exchange may be harmless to lose, as before an addition.
    let lose = |code: &mut Vec<Fragment>, at: usize| match code.remove(at).kind {
        FragmentKind::Plain(Instr::Word(name, _)) => {
            !matches!(name, XCHG | XCHG2 | XCHG3 | ROT | ROTREV | SWAP2)
        }
        _ => true,
    };
    assert_always_caught(Sabotage::Fragments(lose), 11, 10);
}

#[test]
fn a_schedule_that_copies_the_wrong_entry_is_caught() {
    let miss = |code: &mut Vec<Fragment>, at: usize| match &mut code[at].kind {
        FragmentKind::Plain(Instr::Word(PUSH | PUSH2 | PUSH3, [depth, ..])) => {
            // The next entry is often a copy of the same value.
            *depth = (*depth + 5) % 16;
            true
        }
        _ => false,
    };
    assert_always_caught(Sabotage::Fragments(miss), 2, 5);
}

#[test]
fn a_schedule_that_mistakes_a_branch_is_caught() {
    let mistake = |code: &mut Vec<Fragment>, at: usize| {
        match &mut code[at].kind {
            FragmentKind::Nested(Construct::If(when, _) | Construct::Jump { when, .. }, _) => {
                *when ^= true
            }
            FragmentKind::Nested(_, arms) if arms.len() == 2 => arms.swap(0, 1),
            _ => return false,
        }
        true
    };
    assert_always_caught(Sabotage::Fragments(mistake), 2, 4);
}

#[test]
fn a_layout_that_loses_or_confuses_references_is_caught() {
    assert_always_caught(Sabotage::Cells(|_, refs| refs.pop().is_some()), 1, 3);
    let confuse = |_: &mut Bits, refs: &mut Vec<Cell>| {
        refs.reverse();
        refs.len() > 1 && refs[0].hash() != refs[refs.len() - 1].hash()
    };
    assert_always_caught(Sabotage::Cells(confuse), 1, 1);
}

#[test]
fn a_layout_that_cuts_code_short_is_caught() {
    let cut = |bits: &mut Bits, _: &mut Vec<Cell>| {
        let Some(shorter) = bits.len().checked_sub(8) else { return false };
        *bits = bits.range(0, shorter);
        true
    };
    assert_always_caught(Sabotage::Cells(cut), 3, 4);
}
