//! Unification and instantiation.

use super::{Kind, Object, TypeId, Types, Widths};
use crate::{
    arena::Run,
    limits::{TYPE_COPIES, TYPE_SIZE},
};

/// Why two types do not unify.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Clash {
    Different,
    /// Something that takes one stack slot met a tensor.
    Width,
    /// A type would have to contain itself.
    Recursive,
    TooLarge,
}

/// A call whose argument does not fit.
pub(crate) struct Misfit {
    pub(crate) clash: Clash,
    /// Which component of the argument failed, if both sides have equally many.
    pub(crate) position: Option<usize>,
}

/// What one unification keeps track of.
#[derive(Debug, Default)]
pub(super) struct State {
    /// The first object made during it.
    first_new: u32,
    /// How many more parts it may visit. Types share parts, so unfolding one can take for ever.
    budget: usize,
    met_invalid: bool,
    /// The component of the outermost tensor that failed.
    failed_position: Option<usize>,
    /// The parts copied by all instantiations so far.
    copies: usize,
}

impl Types {
    /// Unifies two types for good. Where both would do, the first is linked to the second.
    pub(in crate::check) fn unify(&mut self, first: TypeId, second: TypeId) -> Result<(), Clash> {
        if first.is(second) {
            return Ok(());
        }
        self.begin();
        self.pair(first, second).map(drop)
    }

    /// Unifies `argument -> _` with the type of a callee, and gives the result.
    pub(in crate::check) fn apply(
        &mut self,
        callee: TypeId,
        argument: TypeId,
    ) -> Result<TypeId, Misfit> {
        self.begin();
        self.call(callee, argument)
            .map_err(|clash| Misfit { clash, position: self.unification.failed_position })
    }

    fn call(&mut self, callee: TypeId, argument: TypeId) -> Result<TypeId, Clash> {
        let callee = self.instance(callee)?;
        let result = if let Kind::Function(parameter, result) = self.object(callee).kind {
            self.pair(argument, parameter)?;
            result
        } else {
            let result = self.hole();
            let function = self.function(argument, result);
            self.pair(function, callee)?;
            result
        };
        Ok(self.resolve(result))
    }

    /// Fills the holes of a type whose inference has failed, so that they cause no more errors.
    pub(in crate::check) fn poison(&mut self, ty: TypeId) {
        let _ = self.unify(ty, TypeId::INVALID);
    }

    #[inline(always)]
    fn begin(&mut self) {
        let state = &mut self.unification;
        state.first_new = self.objects.len() as u32;
        (state.budget, state.met_invalid, state.failed_position) = (TYPE_SIZE, false, None);
    }

    #[inline(always)]
    fn visit(&mut self) -> Result<(), Clash> {
        if self.unification.budget == 0 {
            return Err(Clash::TooLarge);
        }
        self.unification.budget -= 1;
        Ok(())
    }

    /// Unifies two types, and gives the one that survives.
    fn pair(&mut self, first: TypeId, second: TypeId) -> Result<TypeId, Clash> {
        let (first, second) = (self.resolve(first), self.resolve(second));
        if first.is(second) {
            return Ok(first);
        }
        match (self.object(first).kind, self.object(second).kind) {
            (Kind::Invalid, _) => return self.fill_holes(second).map(|()| first),
            (_, Kind::Invalid) => return self.fill_holes(first).map(|()| second),
            (Kind::Generic(..), _) | (_, Kind::Generic(..)) => {
                let (first, second) = (self.instance(first)?, self.instance(second)?);
                return self.pair(first, second);
            }
            (Kind::InstanceHole, Kind::Tensor(_)) if self.refuses_tensors(first) => {
                return Err(Clash::Width);
            }
            (Kind::Tensor(_), Kind::InstanceHole) if self.refuses_tensors(second) => {
                return Err(Clash::Width);
            }
            (Kind::Hole | Kind::InstanceHole, _) => return self.bind(first, second),
            (_, Kind::Hole | Kind::InstanceHole) => return self.bind(second, first),
            (Kind::Tensor(left), Kind::Tensor(right)) if left.len() == right.len() => {
                let sum = self.components(left, right)?;
                if !self.unification.met_invalid {
                    self.narrow(first, sum)?;
                    self.narrow(second, sum)?;
                }
            }
            (Kind::Bracket(left), Kind::Bracket(right)) => {
                self.visit()?;
                self.pair(left, right)?;
            }
            (Kind::Function(left, left_result), Kind::Function(right, right_result)) => {
                self.visit()?;
                self.pair(left, right)?;
                self.pair(left_result, right_result)?;
            }
            (Kind::Variable(left, _), Kind::Variable(right, _)) if left == right => {}
            _ => return Err(Clash::Different),
        }
        // Types that agree only thanks to an invalid part stay apart: linking could make a cycle.
        if self.unification.met_invalid { Ok(second) } else { self.link(first, second) }
    }

    fn refuses_tensors(&self, hole: TypeId) -> bool {
        hole.0 >= self.unification.first_new && !self.generics_take_tensors
    }

    /// Unifies components pairwise. Of each pair one object survives, and the other is linked to it.
    /// Gives the sum of the survivors' widths.
    fn components(&mut self, left: Run, right: Run) -> Result<Widths, Clash> {
        self.visit()?;
        let mut index = 0;
        while index < left.end - left.start {
            let (at_left, at_right) = (left.start + index, right.start + index);
            match self.pair(self.item(at_left), self.item(at_right)) {
                // The first tensor is about to be linked, so its list is free to hold the survivors.
                Ok(_) if self.unification.met_invalid => {}
                Ok(survivor) => self.lists.as_mut_slice()[at_left as usize] = survivor,
                Err(clash) => {
                    self.unification.failed_position = Some(index as usize);
                    return Err(clash);
                }
            }
            index += 1;
        }
        let (mut sum, mut at) = (Widths::ZERO, left.start);
        while at < left.end {
            sum = sum.plus(self.object(self.item(at)).widths);
            at += 1;
        }
        Ok(sum)
    }

    #[inline(always)]
    fn narrow(&mut self, ty: TypeId, widths: Widths) -> Result<Widths, Clash> {
        let object = self.object_mut(ty);
        let Some(narrowed) = object.widths.meet(widths) else { return Err(Clash::Width) };
        object.widths = narrowed;
        Ok(narrowed)
    }

    fn link(&mut self, from: TypeId, to: TypeId) -> Result<TypeId, Clash> {
        let widths = self.narrow(to, self.object(from).widths)?;
        let object = self.object_mut(from);
        (object.link, object.widths) = (to, widths);
        Ok(to)
    }

    fn bind(&mut self, hole: TypeId, ty: TypeId) -> Result<TypeId, Clash> {
        if ty.0 > TypeId::INVALID.0 {
            self.each_hole(ty, &mut |_, found| {
                if found.is(hole) { Err(Clash::Recursive) } else { Ok(()) }
            })?;
        }
        self.link(hole, ty)
    }

    fn fill_holes(&mut self, ty: TypeId) -> Result<(), Clash> {
        self.unification.met_invalid = true;
        let mut fill = |types: &mut Self, hole| {
            types.object_mut(hole).link = TypeId::INVALID;
            Ok(())
        };
        // A type that is too large to finish has been reported already.
        self.each_hole(ty, &mut fill).or(Ok(()))
    }

    fn each_hole(
        &mut self,
        ty: TypeId,
        action: &mut impl FnMut(&mut Self, TypeId) -> Result<(), Clash>,
    ) -> Result<(), Clash> {
        self.visit()?;
        let ty = self.resolve(ty);
        match self.object(ty).kind {
            Kind::Hole | Kind::InstanceHole => action(self, ty),
            Kind::Tensor(mut rest) => {
                while rest.start < rest.end {
                    self.each_hole(self.item(rest.start), action)?;
                    rest.start += 1;
                }
                Ok(())
            }
            Kind::Bracket(inner) | Kind::Generic(inner, _) => self.each_hole(inner, action),
            Kind::Function(argument, result) => {
                self.each_hole(argument, action)?;
                self.each_hole(result, action)
            }
            Kind::Atom(_) | Kind::Variable(..) | Kind::Invalid => Ok(()),
        }
    }

    /// The resolved type, or a new instance of it if it is generic.
    fn instance(&mut self, ty: TypeId) -> Result<TypeId, Clash> {
        let ty = self.resolve(ty);
        let Kind::Generic(function, variables) = self.object(ty).kind else { return Ok(ty) };
        let first_hole = self.objects.len() as u32;
        for _ in 0..variables.len() {
            self.add(Kind::InstanceHole, Widths::ONE);
        }
        self.unification.copies += variables.len();
        if self.unification.copies > TYPE_COPIES {
            self.objects.truncate(first_hole as usize);
            return Err(Clash::TooLarge);
        }
        let copy = self.substitute(function, variables, first_hole)?;
        Ok(copy.unwrap_or_else(|| self.resolve(function)))
    }

    /// A copy of the type with holes for `variables`, or `None` if it contains none of them.
    fn substitute(
        &mut self,
        ty: TypeId,
        variables: Run,
        first_hole: u32,
    ) -> Result<Option<TypeId>, Clash> {
        self.visit()?;
        let ty = self.resolve(ty);
        let Object { kind, widths, .. } = *self.object(ty);
        let copy = match kind {
            Kind::Variable(..) => {
                let own = variables.of(&self.lists).iter().position(|variable| variable.is(ty));
                return Ok(own.map(|index| TypeId(first_hole + index as u32)));
            }
            Kind::Bracket(inner) => {
                self.substitute(inner, variables, first_hole)?.map(Kind::Bracket)
            }
            Kind::Function(argument, result) => {
                let new_argument = self.substitute(argument, variables, first_hole)?;
                let new_result = self.substitute(result, variables, first_hole)?;
                (new_argument.is_some() || new_result.is_some()).then(|| {
                    Kind::Function(new_argument.unwrap_or(argument), new_result.unwrap_or(result))
                })
            }
            Kind::Tensor(components) => {
                let mut copy: Option<Run> = None;
                for at in components.start..components.end {
                    let Some(new) = self.substitute(self.item(at), variables, first_hole)? else {
                        continue;
                    };
                    let start = copy.get_or_insert_with(|| self.copy_list(components)).start;
                    self.lists[(start + at - components.start) as usize] = new;
                }
                copy.map(Kind::Tensor)
            }
            _ => None,
        };
        self.unification.copies += copy.is_some() as usize;
        Ok(copy.map(|kind| self.add(kind, widths)))
    }

    fn copy_list(&mut self, list: Run) -> Run {
        let start = self.lists.len() as u32;
        self.lists.extend_from_within(list.range());
        self.unification.copies += list.len();
        Run { start, end: self.lists.len() as u32 }
    }
}
