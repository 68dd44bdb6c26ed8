//! Parameters on which no cell depends. They are dropped, so that their types can be whole cells.
//!
//! ```text
//! hash_of$_ {X:Type} hash:bits256 = HashOf X;           no `X` is ever stored
//! batch#0000ba7c {n:#} actions:^(OutList n) = Batch n;  `n` only counts what a `Vec` counts too
//! ```
//!
//! Every parameter starts as idle. One stops being so if its variable is used other than as an idle
//! argument. A nat also stops if some field gives it a real number, which must then be checked.

use super::Group;
use crate::syntax::{Declaration, Expr, Kind, Operator, Part};
use std::collections::{HashMap, HashSet};

/// The built-in types whose argument may be left to the value.
const COUNTING: [&str; 2] = ["OutList", "SnakeData"];

/// For each declared type and each of its parameters, whether that is idle, and whether it is a type.
pub(super) struct IdleParameters<'a>(HashMap<&'a str, Vec<(bool, bool)>>);

/// How one declaration uses names.
#[derive(Default)]
struct Uses<'a> {
    /// The names that some cell depends on.
    busy: HashSet<&'a str>,
    /// The idle parameters that stay so only with a free variable as their argument: each one's type,
    /// its position, and that argument if it is a name.
    counts: Vec<(&'a str, usize, Option<&'a str>)>,
}

impl<'a> IdleParameters<'a> {
    pub(super) fn find(groups: &[Group<'a, '_>]) -> Self {
        let all_idle = |first| super::kinds(first).into_iter().map(|it| (true, it)).collect();
        let mut idle = Self(groups.iter().map(|it| (it[0].result.text, all_idle(it[0]))).collect());
        loop {
            let declarations = groups.iter().flatten();
            let needed: Vec<_> = declarations.flat_map(|it| idle.needed_by(it)).collect();
            if needed.is_empty() {
                return idle;
            }
            for (name, position) in needed {
                idle.0.entry(name).and_modify(|parameters| parameters[position].0 = false);
            }
        }
    }

    pub(super) fn contains(&self, name: &str, position: usize) -> bool {
        self.0.get(name).and_then(|it| it.get(position)).is_some_and(|&(is_idle, _)| is_idle)
    }

    /// The parameters that still count as idle, but that this declaration shows not to be.
    fn needed_by(&self, declaration: &Declaration<'a>) -> Vec<(&'a str, usize)> {
        let (own, mut uses) = (declaration.result.text, Uses::default());
        self.in_parts(&declaration.parts, &mut uses);
        for (position, argument) in declaration.arguments.iter().enumerate() {
            match self.contains(own, position) {
                true => uses.counts.push((own, position, argument.variable())),
                false => self.in_expr(argument, &mut uses),
            }
        }
        let is_free =
            |name| declaration.is_implicit_type(name).is_some() && !uses.busy.contains(name);
        let needed = uses.counts.iter().filter(|(.., variable)| !variable.is_some_and(is_free));
        needed.map(|&(name, position, _)| (name, position)).collect()
    }

    fn in_parts(&self, parts: &[Part<'a>], uses: &mut Uses<'a>) {
        for part in parts {
            match part {
                Part::Field { format, .. } => self.in_expr(format, uses),
                Part::Constraint { left, right, .. } => {
                    self.in_expr(left, uses);
                    self.in_expr(right, uses);
                }
                Part::Implicit { .. } => {}
            }
        }
    }

    fn in_expr(&self, expr: &Expr<'a>, uses: &mut Uses<'a>) {
        match &expr.kind {
            Kind::Name(name) => _ = uses.busy.insert(name),
            Kind::Number(_) => {}
            Kind::Record(parts) => self.in_parts(parts, uses),
            Kind::Operation(operator, operands) => match (operator, &operands[0].kind) {
                (Operator::Apply, Kind::Name(name)) => {
                    self.in_arguments(name, &operands[1..], uses)
                }
                _ => operands.iter().for_each(|operand| self.in_expr(operand, uses)),
            },
        }
    }

    fn in_arguments(&self, name: &'a str, arguments: &[Expr<'a>], uses: &mut Uses<'a>) {
        let parameters = self.0.get(name);
        for (position, argument) in arguments.iter().enumerate() {
            match parameters.map(|it| it.get(position)) {
                Some(Some((true, true))) => {}
                Some(Some((true, false))) => {
                    uses.counts.push((name, position, argument.variable()))
                }
                None if COUNTING.contains(&name) && argument.variable().is_some() => {}
                _ => self.in_expr(argument, uses),
            }
        }
    }
}
