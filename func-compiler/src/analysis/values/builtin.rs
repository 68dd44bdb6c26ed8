//! Applies the rule of a built-in at one visit of a call.

use super::Analysis;
use crate::{
    analysis::{
        facts::{self, Belief},
        rules::{self, MAX_ARITY, Outcome, Refusal},
    },
    arena::Run,
    check::Builtin,
    diagnostic::{Diagnostic, Fallible, codes::generating as codes},
    ir::{BuiltinCall, wrong_count},
    source::Span,
};

impl Analysis<'_> {
    pub(super) fn builtin(
        &mut self,
        call: &mut BuiltinCall,
        inputs: Run,
        outputs: Run,
        span: Span,
    ) -> Fallible<()> {
        let Some(arity) = rules::arity(call.builtin) else { return Ok(()) };
        if inputs.len() != arity {
            return Err(wrong_count(span, arity, inputs.len()).into());
        }
        if matches!(call.builtin, Builtin::At) && outputs.len() != 1 {
            return Err(wrong_count(span, outputs.len(), 1).into());
        }
        let first = inputs.start as usize;
        let mut values = [Belief::UNKNOWN; MAX_ARITY];
        let mut doubted = false;
        let mut i = 0;
        while i < arity {
            values[i] = self.state.get(self.operands[first + i].slot);
            doubted |= values[i].is_doubted();
            i += 1;
        }
        let mut outcome = match self.rules.apply(call.builtin, &values) {
            Ok(outcome) => outcome,
            Err(refusal) => return Err(self.refused(refusal, span).into()),
        };
        call.form = outcome.form;
        call.suspicion = None;
        if let Builtin::Divide(_) | Builtin::Remainder(_) | Builtin::MulDiv(_) = call.builtin {
            let is_risky = !values[arity - 1].has(facts::NONZERO);
            self.suspicions.divisions.insert(span, is_risky);
        }
        if doubted || outcome.flaw.is_some() {
            self.trace_faults(call, &values, &mut outcome, span);
        }
        while i > 0 {
            i -= 1;
            self.operands[first + i].absorbed = outcome.absorbed >> i & 1 != 0;
        }
        if !outputs.is_empty() {
            self.state.set_temporary(self.operands[outputs.end as usize - 1].slot, outcome.result);
        }
        Ok(())
    }

    /// Finds what in an outcome rests on a fault, by applying the rule again to trusted facts only.
    fn trace_faults(
        &mut self,
        call: &mut BuiltinCall,
        values: &[Belief; MAX_ARITY],
        outcome: &mut Outcome,
        span: Span,
    ) {
        if let Some(inherited) = values.iter().find(|value| value.is_doubted()) {
            let trusted = self.rules.apply(call.builtin, &values.map(Belief::trusted)).ok();
            let sure = trusted.map_or(Belief::UNKNOWN, |trusted| trusted.result);
            let unsure = outcome.result.facts.without(sure.facts)
                | facts::CONST.when(sure.number != outcome.result.number);
            outcome.result = outcome.result.doubting(unsure, inherited.suspicion);
            if trusted.is_none_or(|trusted| trusted.form != outcome.form) {
                call.suspicion = Some(inherited.suspicion);
            }
        }
        if let Some(flaw) = outcome.flaw {
            let suspicion = self.suspicions.intern(flaw.fault, span);
            outcome.result = outcome.result.doubting(flaw.facts, suspicion);
            if flaw.code {
                call.suspicion.get_or_insert(suspicion);
            }
        }
    }

    fn refused(&self, refusal: Refusal, span: Span) -> Diagnostic {
        let error = match refusal {
            Refusal::Overflow => Diagnostic::error(codes::INTEGER_OVERFLOW, span, "this constant does not fit an integer")
                .with_note("integers range from -2^256 to 2^256 - 1"),
            Refusal::FalseOverflow => {
                Diagnostic::error(codes::INTEGER_OVERFLOW, span, "FunC cannot compute this constant `muldiv`")
                    .with_note("the result fits, but the official compiler reports an overflow for operands this long")
                    .with_help("write out the result, or wrap an operand in `touch(..)` to compute it at run time")
            }
            Refusal::DivisionByZero => {
                Diagnostic::error(codes::DIVISION_BY_ZERO, span, "division by zero").with_label("the divisor is 0")
            }
            Refusal::ShiftOutOfRange => Diagnostic::error(codes::SHIFT_OUT_OF_RANGE, span, "the shift count is out of range")
                .with_label("the count must be 0 to 256"),
        };
        if self.loops.depth == 0 {
            return error;
        }
        let error = error.with_note("a loop is first checked with its variables' starting values, whatever guards this code");
        match error.help {
            Some(_) => error,
            None => error.with_help(
                "if this cannot happen at run time, hide the operand's value with `touch(..)`",
            ),
        }
    }
}
