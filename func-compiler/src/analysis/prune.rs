//! Pruning: removes the branches that facts rule out, and whatever follows code that never ends.
//!
//! Code *completes* if control can reach its end. Each branch or loop gets a [`Verdict`]:
//!
//! ```text
//! if (0) { A } else { B }             ->  B
//! while (-1) { A }  B                 ->  forever { A }
//! while (c) { A  return x; }          ->  if (c) { A  return x; }
//! repeat (3) { A  return x; }  B      ->  A  return x;
//! ```
//!
//! Moved operations keep their live sets. After the last round nothing recomputes those, so code
//! generation sees them out of date. The official output depends on that.

use crate::{
    arena::Run,
    ir::{Block, Control, Hazard, Op, OpKind, Operand, Point, Routine, Sign, Suspicions, Tested},
    release::{Behaviour, Release},
    source::Span,
};

pub(super) struct Pruned {
    pub(super) changed: bool,
    /// Control can reach the end of the body.
    pub(super) completes: bool,
}

pub(super) fn prune(code: &mut Routine, release: Release) -> Pruned {
    let mut pruner = Pruner {
        round: code.round,
        release,
        changed: false,
        operands: &code.operands,
        suspicions: &mut code.suspicions,
        hazards: &mut code.hazards,
    };
    let completes = pruner.block(&mut code.body);
    Pruned { changed: pruner.changed, completes }
}

struct Pruner<'a> {
    round: u8,
    release: Release,
    changed: bool,
    operands: &'a [Operand],
    suspicions: &'a mut Suspicions,
    hazards: &'a mut Vec<Hazard>,
}

/// What becomes of an operation.
enum Verdict {
    Stays {
        completes: bool,
    },
    /// One of an `if`'s blocks takes its place.
    Branch(usize),
    /// A loop that never runs its body.
    NeverRuns,
    /// A loop that runs its body once and leaves the function there.
    RunsOnce,
    /// A `while` that never stops.
    Endless,
    /// A `while` whose body leaves the function.
    Conditional,
}

/// The operation that stands where a spliced block ended.
fn former_end(end: Point, span: Span) -> Op {
    Op { point: end, ..Op::new(OpKind::Nop, Run::default(), Run::default(), span) }
}

impl Pruner<'_> {
    /// Prunes a block, and returns whether it completes. Most blocks do not change, so operations
    /// are moved only from the first rewrite on.
    fn block(&mut self, block: &mut Block) -> bool {
        let ops = block.ops.as_mut_slice();
        let mut index = 0;
        while index < ops.len() {
            index += 1;
            if ops[index - 1].kind.is_straight() {
                continue;
            }
            match self.judge(&mut ops[index - 1]) {
                Verdict::Stays { completes: true } => {}
                Verdict::Stays { completes: false } => {
                    self.changed |= index < ops.len();
                    block.ops.truncate(index);
                    return false;
                }
                verdict => {
                    self.changed = true;
                    let rest = block.ops.split_off(index);
                    return block.ops.pop().is_some_and(|op| self.rewrite(op, verdict, block))
                        && self.append(rest, block);
                }
            }
        }
        true
    }

    /// Prunes `ops` onto the end of `block`, and returns whether they complete.
    fn append(&mut self, ops: Vec<Op>, block: &mut Block) -> bool {
        ops.into_iter().all(|mut op| {
            let verdict = self.judge(&mut op);
            self.rewrite(op, verdict, block)
        })
    }

    /// Applies `decide` to a condition or count. Notes a hazard if the decision rests on a fault.
    fn decide<T: PartialEq>(
        &mut self,
        tested: Tested,
        point: Point,
        span: Span,
        decide: fn(Sign) -> T,
    ) -> T {
        if point.is_unreachable(self.round) {
            return decide(Sign::default());
        }
        let decision = decide(tested.believed);
        if decide(tested.trusted) != decision {
            self.hazards.push(self.suspicions.confirm(tested.suspicion, span));
        }
        decision
    }

    /// Decides what becomes of an operation, and prunes those of its blocks that must be.
    fn judge(&mut self, op: &mut Op) -> Verdict {
        let completes = match &mut op.kind {
            OpKind::Nop => return Verdict::NeverRuns,
            OpKind::Return => false,
            OpKind::If(control) => {
                match self.decide(control.tested, op.point, op.span, Sign::truth) {
                    Some(truth) => return Verdict::Branch(usize::from(!truth)),
                    None => self.block(&mut control.blocks[0]) | self.block(&mut control.blocks[1]),
                }
            }
            OpKind::Try(control) => {
                self.block(&mut control.blocks[0]) | self.block(&mut control.blocks[1])
            }
            OpKind::While(control) => {
                let [condition, body] = &mut control.blocks;
                self.block(condition);
                let truth = |sign: Sign| if sign.zero { Some(false) } else { sign.truth() };
                let truth = self.decide(control.tested, condition.end, op.span, truth);
                if truth == Some(false) {
                    return Verdict::NeverRuns;
                }
                match (truth.is_some(), self.block(body)) {
                    (true, true) => return Verdict::Endless,
                    (true, false) => return Verdict::RunsOnce,
                    (false, false) => return Verdict::Conditional,
                    (false, true) => true,
                }
            }
            OpKind::Repeat(control) => {
                if self.decide(control.tested, op.point, op.span, |count| count.not_positive) {
                    return Verdict::NeverRuns;
                }
                if !self.block(&mut control.blocks[0])
                    && self.decide(control.tested, op.point, op.span, Sign::is_positive)
                {
                    return Verdict::RunsOnce;
                }
                true
            }
            OpKind::Until(control) | OpKind::Forever(control) => {
                if !self.block(&mut control.blocks[0]) {
                    return Verdict::RunsOnce;
                }
                matches!(op.kind, OpKind::Until(_))
                    || self.release.has(Behaviour::ForeverFallsThrough)
            }
            _ => true,
        };
        Verdict::Stays { completes }
    }

    /// Puts what becomes of `op` at the end of `block`, and returns whether that completes.
    fn rewrite(&mut self, mut op: Op, verdict: Verdict, block: &mut Block) -> bool {
        use std::mem::take;
        if matches!(verdict, Verdict::Branch(_) | Verdict::NeverRuns | Verdict::Endless) {
            let conditions = op.inputs.of(self.operands).iter().map(|input| (input.slot, op.span));
            self.suspicions.decided_conditions.extend(conditions);
        }
        match (verdict, op.kind.blocks_mut()) {
            (Verdict::Stays { completes }, _) => {
                block.ops.push(op);
                completes
            }
            (Verdict::Branch(taken), blocks) => self.append(take(&mut blocks[taken].ops), block),
            (Verdict::NeverRuns, [condition, _]) => {
                block.ops.append(&mut condition.ops);
                true
            }
            (Verdict::RunsOnce, [conditions @ .., body]) => {
                for condition in conditions {
                    block.ops.append(&mut condition.ops);
                    block.ops.push(former_end(condition.end, op.span));
                }
                block.ops.append(&mut body.ops);
                block.end = body.end;
                false
            }
            (Verdict::Endless, [condition, body]) => {
                let mut ops = take(&mut condition.ops);
                ops.push(former_end(condition.end, op.span));
                ops.append(&mut body.ops);
                let kind = OpKind::Forever(Control::new([Block { ops, end: body.end }]));
                block.ops.push(Op { kind, inputs: Run::default(), ..op });
                false
            }
            (Verdict::Conditional, [condition, body]) => {
                block.ops.append(&mut condition.ops);
                block.ops.push(former_end(condition.end, op.span));
                let end = Point { live: Some(Run::default()), ..Point::default() };
                let kind = OpKind::If(Control::new([take(body), Block { ops: Vec::new(), end }]));
                block.ops.push(Op { kind, ..op });
                true
            }
            _ => true,
        }
    }
}
