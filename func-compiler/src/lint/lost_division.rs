//! Finds the divisions whose exception is lost, because what uses their result is folded.
//!
//! In `debt / parts >= 0` with a `debt` that is not negative, the official compiler knows the answer
//! whatever `parts` is. Nothing then needs the quotient, so the division goes, and with it the
//! exception for a zero divisor.

use crate::{
    ir::{Fault, Form, Hazard, OpKind, Routine},
    source::Span,
};

pub(super) fn hazards(routine: &Routine) -> Vec<Hazard> {
    let mut hazards = Vec::new();
    let divisions = &routine.suspicions.divisions;
    let is_risky = |span| divisions.get(&span) == Some(&true);
    let mut any_is_removed = false;
    if !divisions.is_empty() {
        routine.body.visit(&mut |op| any_is_removed |= op.disabled && is_risky(op.span));
    }
    if !any_is_removed {
        return hazards;
    }
    // By slot, the removed division that its value comes from.
    let mut sources = vec![None; routine.slot_count];
    routine.body.visit(&mut |op| {
        let inputs = routine.operands(op.inputs);
        let mut values: Vec<_> = inputs.iter().map(|input| sources[input.slot.index()]).collect();
        let mut source = values.iter().find_map(|&it| it).filter(|_| op.disabled);
        if let OpKind::Builtin(call) = &op.kind {
            let absorbed =
                inputs.iter().zip(&values).find_map(|(input, it)| it.filter(|_| input.absorbed));
            if let Some(division) = absorbed {
                hazards.push(Hazard::new(Fault::FoldDropsDivision, division).with_other(op.span));
                source = None;
            }
            let is_folded = matches!(call.form, Form::Push(_));
            if op.disabled && !is_folded && is_risky(op.span) {
                source = Some(op.span);
            }
        }
        if !matches!(op.kind, OpKind::Let) {
            values.clear();
        }
        for (index, output) in routine.operands(op.outputs).iter().enumerate() {
            let slot = output.slot.index();
            sources[slot] = values.get(index).copied().unwrap_or(source);
        }
    });
    for &(slot, branch) in &routine.suspicions.decided_conditions {
        let division = sources[slot.index()]
            .filter(|it: &Span| it.start < branch.end || routine.local_slots.len() <= slot.index());
        hazards.extend(
            division.map(|it| Hazard::new(Fault::FoldDropsDivision, it).with_other(branch)),
        );
    }
    hazards
}
