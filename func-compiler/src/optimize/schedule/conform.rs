//! Turning a whole stack into a given one, where paths meet and where a function returns.
//!
//! The stack to reach is a *target*. Its height must be met exactly, but where it has junk, any entry
//! will do. Two ways are tried, and the cheaper is kept:
//!
//! ```text
//! a x y b  ->  a b      arrange the upper part on top, and drop what lies below:  2 1 BLKDROP2
//! a b c x  ->  c b a    put each entry in its place in turn:                      DROP  s2 XCHG0
//! ```

use super::moves::{Demand, LONG, MEDIUM, SHORT, Shuffle, Strategy};
use crate::{
    asm::value::Value,
    optimize::code::Instr,
    source::Span,
    stack::{Instruction, ListingItem, Peephole},
    tvm::Mnemonic::*,
};

/// Fails if the target has a value that is not on the stack.
pub(super) fn conform(
    stack: &[Value],
    target: &[Value],
    peephole: &mut Peephole,
) -> Option<Shuffle> {
    let arranged =
        [Strategy::Taking, Strategy::Copying].map(|strategy| by_arranging(stack, target, strategy));
    let best = arranged.into_iter().flatten().min_by_key(|shuffle| shuffle.gas);
    if best.as_ref().is_some_and(|best| best.gas <= MEDIUM) {
        return best;
    }
    let mut placed = by_placing(stack, target)?;
    combine(&mut placed, peephole)?;
    Some(best.filter(|best| best.gas <= placed.gas).unwrap_or(placed))
}

fn suits(entry: Value, wanted: Value) -> bool {
    wanted == Value::Junk || entry == wanted
}

fn by_arranging(stack: &[Value], target: &[Value], strategy: Strategy) -> Option<Shuffle> {
    let common =
        stack.iter().zip(target).take_while(|&(&entry, &wanted)| suits(entry, wanted)).count();
    let (lower, upper) = target.split_at(common);
    let demand = |&value: &Value| Demand { value, stays: lower.contains(&value) };
    let mut shuffle = Shuffle::default();
    shuffle.restart(stack);
    (upper.len() < 16).then_some(())?;
    shuffle.arrange(&upper.iter().map(demand).collect::<Vec<_>>(), strategy)?;
    shuffle.remove(shuffle.stack.len().checked_sub(target.len())?, upper.len());
    shuffle
        .stack
        .iter()
        .zip(target)
        .all(|(&entry, &wanted)| suits(entry, wanted))
        .then_some(shuffle)
}

fn by_placing(stack: &[Value], target: &[Value]) -> Option<Shuffle> {
    // Where each entry is to go. Those that have no place are surplus.
    let stays =
        |at: usize| (stack[at] != Value::Junk && target.get(at) == Some(&stack[at])).then_some(at);
    let mut places: Vec<_> = (0..stack.len()).map(stays).collect();
    let mut missing = Vec::new();
    for (place, &wanted) in target.iter().enumerate().rev() {
        if wanted != Value::Junk && stack.get(place) != Some(&wanted) {
            match (0..stack.len()).rev().find(|&at| stack[at] == wanted && places[at].is_none()) {
                Some(at) => places[at] = Some(place),
                None => missing.push(place),
            }
        }
    }
    let mut shuffle = Shuffle::default();
    shuffle.restart(stack);
    loop {
        let height = places.len();
        let has_surplus = height + missing.len() > target.len();
        match places.last() {
            Some(&Some(place))
                if place + 1 < height && (places[place].is_some() || !has_surplus) =>
            {
                shuffle.exchange(place, height - 1);
                places.swap(place, height - 1);
            }
            Some(&top) if has_surplus && top.is_none_or(|place| place + 1 < height) => {
                let over = top.unwrap_or(height - 1);
                shuffle.emit(POP, [height - 1 - over, 0], SHORT);
                shuffle.stack.swap_remove(over);
                places.swap_remove(over);
            }
            _ if height < target.len() || !missing.is_empty() => {
                let place = missing.pop();
                shuffle.push(place.map_or(Value::Junk, |place| target[place]))?;
                places.push(place);
            }
            _ => {
                let misplaced =
                    (0..height).rev().find_map(|at| Some((at, places[at].filter(|&it| it != at)?)));
                let Some((at, place)) = misplaced else { return Some(shuffle) };
                shuffle.exchange(at, place);
                places.swap(at, place);
            }
        }
    }
}

/// Has the default back end's peephole pass combine plain moves, and counts their gas again.
fn combine(shuffle: &mut Shuffle, peephole: &mut Peephole) -> Option<()> {
    let plain = |instr: &Instr| match *instr {
        Instr::Word(XCHG, [i, j, _]) => Some(Instruction::Exchange(i as u16, j as u16)),
        Instr::Word(PUSH, [i, ..]) => Some(Instruction::Push(i as u16)),
        Instr::Word(POP, [i, ..]) => Some(Instruction::Pop(i as u16)),
        _ => None,
    };
    let moves = std::mem::take(&mut shuffle.moves);
    for run in moves.chunk_by(|a, b| plain(a).is_some() && plain(b).is_some()) {
        if run.len() == 1 {
            shuffle.moves.push(run[0]);
            continue;
        }
        let item = |instruction| ListingItem { instruction, span: Span::default() };
        let mut items = run.iter().filter_map(plain).map(item).collect();
        peephole.optimise(&mut items);
        for item in items {
            shuffle.moves.push(Instr::of(item.instruction)?);
        }
    }
    shuffle.gas = shuffle.moves.iter().map(|&instr| gas_of(instr)).sum();
    Some(())
}

fn gas_of(instr: Instr) -> u32 {
    match instr {
        Instr::Word(XCHG, [..=1, ..16, _]) | Instr::Word(PUSH | POP, [..16, ..]) => SHORT,
        Instr::Word(XCHG, [(1..), (16..), _]) => 3 * MEDIUM,
        Instr::Word(ROT | ROTREV | DUP2 | SWAP2 | OVER2 | TUCK | DROP2, _) | Instr::Push(_) => {
            SHORT
        }
        Instr::Word(XC2PU | XCPUXC | XCPU2 | PUXC2 | PUXCPU | PU2XC | PUSH3, _) => LONG,
        _ => MEDIUM,
    }
}

/// A target that needs few moves from this stack, and is no higher than `height` unless it has to be.
/// It has the values to `keep`, and each of the `receivers` where the stack has the value `handed` to it.
pub(super) fn target_near(
    stack: &[Value],
    keep: &[Value],
    (handed, receivers): (&[Value], &[Value]),
    height: usize,
) -> Vec<Value> {
    let mut target = vec![Value::Junk; stack.len()];
    for (&value, &receiver) in keep.iter().zip(keep).chain(handed.iter().zip(receivers)) {
        match (0..stack.len()).find(|&at| stack[at] == value && target[at] == Value::Junk) {
            Some(at) => target[at] = receiver,
            None => target.push(receiver),
        }
    }
    while target.len() > height
        && let Some(hole) = target.iter().rposition(|&entry| entry == Value::Junk)
    {
        target.swap_remove(hole);
    }
    target
}

/// The target, with each of the `receivers` replaced by the value `handed` to it.
pub(super) fn filled(target: &[Value], (handed, receivers): (&[Value], &[Value])) -> Vec<Value> {
    let own =
        |entry: &Value| receivers.iter().position(|it| it == entry).map_or(*entry, |at| handed[at]);
    target.iter().map(own).collect()
}
