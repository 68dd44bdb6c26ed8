//! Code for `try`.
//!
//! An exception clears the stack, so the handler carries copies of the values that it needs. It also
//! restores the registers, as in the default build, but one instruction does that here in place of ten:
//!
//! ```text
//! (copies)  CONT:<{ handler }>  2 -1 SETCONTARGS  SETCONTCTRMANY  CONT:<{ attempt }>  SWAP  TRY
//! ```

use super::{
    Exit, Scheduled, Scheduler,
    branches::Meeting,
    distinct,
    moves::{Demand, Shuffle, Strategy},
};
use crate::{
    asm::value::Value,
    optimize::{
        code::{Construct, Fragment, Instr},
        graph::*,
    },
    tvm::Mnemonic::*,
};

/// `c2 SAVE`, by which a return out of an attempt gives the outer handler back.
pub(super) const KEEP_HANDLER: Instr = Instr::with(SAVE, 2);
/// A bit for each of c1, c3, c4, c5 and c7.
const RESTORED_REGISTERS: i32 = 0b1011_1010;
/// `SETCONTARGS` holds a count below this.
const SHORT_COUNTS: usize = 16;

/// Whether some path leaves from within a `try` that is in the region.
pub(super) fn leaves_a_try(region: &Region) -> bool {
    let is_left = |it: &Operation| it.kind == OperationKind::Try && it.may_leave();
    let mut found = false;
    region.each_region(&mut |inner| found |= inner.operations.iter().any(is_left));
    found
}

impl<'g> Scheduler<'g> {
    pub(super) fn attempt(
        &mut self,
        operation: &'g Operation,
        stack: Vec<Value>,
        keep: &[Value],
        exit: Exit<'_>,
    ) -> Option<Vec<Scheduled>> {
        let [attempt, handler] = operation.regions.as_slice() else { return None };
        let mut needed = Vec::new();
        handler.each_use(&mut |value| needed.push(value));
        needed.extend(keep.iter().filter(|_| handler.ending == RegionEnd::Yield));
        needed.extend(
            exit.keep.iter().filter(|_| handler.ending == RegionEnd::Yield || handler.may_leave()),
        );
        let mut needed =
            distinct(needed.into_iter().filter(|it| !it.is_constant() && stack.contains(it)));
        needed.sort_by_key(|value| stack.iter().position(|it| it == value));

        let mut copies = Shuffle::default();
        copies.restart(&stack);
        let demands = Vec::from_iter(needed.iter().map(|&value| Demand { value, stays: true }));
        copies.arrange(&demands, Strategy::Taking)?;
        let count = needed.len();
        copies.stack.truncate(copies.stack.len() - count);
        needed.extend(&handler.operations.first()?.outputs);
        let meetings = self.meet(operation, [copies.stack.clone(), needed], keep, exit)?;
        // An exception is rare, so only the attempt's gas counts.
        let Meeting { arms, stack } = meetings.into_iter().min_by_key(|it| it.arms[0].gas)?;
        let (gas, [attempt_code, handler_code]) =
            (copies.gas + arms[0].gas, arms.map(|arm| arm.code));

        let plain = |instr| Fragment::plain(instr, operation.source);
        let pushed = |arm| Fragment::nested(Construct::Push, vec![arm], operation.source);
        let mut code = Vec::from_iter(copies.moves.into_iter().map(plain));
        code.push(pushed(handler_code));
        match count {
            0 => {}
            1..SHORT_COUNTS => code.push(plain(Instr::Word(SETCONTARGS, [count as i16, -1, 0]))),
            _ => {
                let counts = [count as i32, -1].map(|it| Instr::Push(Value::Small(it)));
                code.extend(counts.into_iter().chain([Instr::word(SETCONTVARARGS)]).map(plain));
            }
        }
        code.extend([plain(Instr::with(SETCONTCTRMANY, RESTORED_REGISTERS)), pushed(attempt_code)]);
        // `TRY` resets c1, through which the attempt would return.
        if attempt.may_leave() {
            code.extend([Instr::with(PUSHCTR, 1), Instr::word(COMPOSALT)].map(plain));
        }
        code.extend([SWAP, TRY].map(|name| plain(Instr::word(name))));
        Some(vec![Scheduled { code, stack, gas }])
    }
}
