//! How many stack slots a type takes.

use super::{Kind, TypeId, Types, WidthFault, Widths};
use crate::limits::TYPE_SIZE;

/// What a walk through nested tensors finds.
struct Leaves {
    count: usize,
    fault: Option<WidthFault>,
    is_invalid: bool,
    budget: usize,
}

impl Types {
    /// The width that the object itself remembers, if that is a single number.
    pub(in crate::check) fn stored_width(&self, ty: TypeId) -> Option<usize> {
        let Widths { min, max } = self.object(ty).widths;
        (min == max).then_some(min as usize)
    }

    /// The number of leaves of the type's nested tensors, capped at 1023. A hole is one leaf.
    #[inline]
    pub(crate) fn leaves(&self, ty: TypeId) -> usize {
        match self.object(self.find(ty)).kind {
            Kind::Tensor(_) => self.survey(ty).count,
            _ => 1,
        }
    }

    fn survey(&self, ty: TypeId) -> Leaves {
        let mut leaves = Leaves { count: 0, fault: None, is_invalid: false, budget: TYPE_SIZE };
        if !self.count(ty, &mut leaves) {
            leaves.count = Widths::UNBOUNDED as usize;
        }
        leaves
    }

    /// Returns whether the walk came to its end.
    fn count(&self, ty: TypeId, leaves: &mut Leaves) -> bool {
        if leaves.budget == 0 || leaves.count == Widths::UNBOUNDED as usize {
            return false;
        }
        leaves.budget -= 1;
        let object = self.object(self.find(ty));
        match object.kind {
            Kind::Tensor(mut rest) => {
                while rest.start < rest.end && self.count(self.item(rest.start), leaves) {
                    rest.start += 1;
                }
                return rest.start == rest.end;
            }
            Kind::Hole if object.widths.min != 1 || object.widths.max != 1 => {
                leaves.fault = Some(WidthFault::Unknown);
            }
            Kind::Generic(..) => leaves.fault = Some(WidthFault::Generic),
            Kind::Invalid => leaves.is_invalid = true,
            _ => {}
        }
        leaves.count += 1;
        true
    }

    /// The width check, on the types of one function's variables in order of creation. An error
    /// gives the index of the first variable that fails. The caller limits the number of leaves.
    pub(crate) fn check_widths(&mut self, variables: &[TypeId]) -> Result<(), (usize, WidthFault)> {
        let mut index = 0;
        while index < variables.len() {
            if variables[index].0 > TypeId::INVALID.0 {
                self.refresh(variables[index]);
            }
            index += 1;
        }
        index = 0;
        while index < variables.len() {
            if variables[index].0 > TypeId::INVALID.0
                && let Some(fault) = self.width_fault(variables[index])
            {
                return Err((index, fault));
            }
            index += 1;
        }
        Ok(())
    }

    /// Narrows the range of a tensor by those of its components, one level deep.
    fn refresh(&mut self, ty: TypeId) {
        let ty = self.resolve(ty);
        let Kind::Tensor(mut rest) = self.object(ty).kind else { return };
        let mut sum = Widths::ZERO;
        while rest.start < rest.end {
            let component = self.resolve(self.item(rest.start));
            sum = sum.plus(self.object(component).widths);
            rest.start += 1;
        }
        if let Some(narrowed) = self.object(ty).widths.meet(sum) {
            self.object_mut(ty).widths = narrowed;
        }
    }

    fn width_fault(&self, ty: TypeId) -> Option<WidthFault> {
        let Widths { min, max } = self.object(self.find(ty)).widths;
        let leaves = self.survey(ty);
        if leaves.is_invalid || leaves.count == Widths::UNBOUNDED as usize {
            None
        } else if leaves.fault.is_none() && (min != max || (leaves.count == 1 && min != 1)) {
            Some(WidthFault::Stale)
        } else {
            leaves.fault
        }
    }
}
