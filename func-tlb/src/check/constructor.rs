//! One declaration: its parameters, fields and constraints, and the variables that they bring.

use super::Context;
use crate::{
    Constraint, Constructor, Fallible, Field, Format, Integer, Item, MAX_ERRORS, Nat, Parameter,
    Tag, Term, codes,
    syntax::{Declaration, Expr, Kind, Name, Operator, Part, on_one_line},
};
use func_compiler::{Diagnostic, Span};

/// What a name stands for inside a declaration.
#[derive(Clone)]
pub(super) enum Meaning {
    Nat(Nat),
    /// The parameter with this index.
    Type(usize),
    /// A field that cannot be computed with.
    Other,
    /// An implicit field that is no parameter, so that nothing gives it a value.
    Unbound,
    /// A field or a parameter with an error, which its uses are not blamed for.
    Broken,
}

/// A constructor that is being checked.
pub(super) struct Scope<'a, 'b> {
    pub(super) context: &'b mut Context<'a>,
    pub(super) constructor: Constructor,
    pub(super) variables: Vec<(&'a str, Meaning)>,
    /// What a `[ .. ]` in the current field would be called.
    pub(super) record_name: String,
}

pub(super) fn check<'a>(
    declaration: &Declaration<'a>,
    tag: Tag,
    context: &mut Context<'a>,
) -> Constructor {
    if declaration.is_exotic {
        let error = unsupported(declaration.head, "constructors of exotic cells are not supported");
        context.errors.push(error.with_help("keep such a cell as a `^Cell`"));
    }
    let Declaration { name, result, arguments, .. } = declaration;
    let name = Some(name.text).filter(|&name| name != "_");
    let result_span = result.span.to(arguments.last().map_or(result.span, |last| last.span));
    let constructor = Constructor {
        name: name.map(str::to_owned),
        span: declaration.head,
        text: on_one_line(context.sources.text(declaration.span)),
        comment: declaration.comment.clone(),
        tag,
        result: on_one_line(context.sources.text(result_span)),
        ..Constructor::default()
    };
    let record_name = name.unwrap_or(result.text).to_owned();
    let mut scope = Scope { context, constructor, variables: Vec::new(), record_name };
    for (position, argument) in arguments.iter().enumerate() {
        if !scope.context.idle.contains(result.text, position) {
            let parameter = scope.parameter(argument, declaration);
            let parameter = scope.recover(parameter);
            scope.constructor.parameters.extend(parameter);
        }
    }
    scope.finish(&declaration.parts)
}

pub(super) fn unsupported(span: Span, message: &str) -> Diagnostic {
    Diagnostic::error(codes::UNSUPPORTED, span, message)
}

pub(super) fn output(span: Span) -> Box<Diagnostic> {
    let error = unsupported(span, "`~`, a number that comes out of reading, is not supported");
    error.with_help("keep such data as a `Cell` or a `^Cell`").into()
}

impl<'a> Scope<'a, '_> {
    pub(super) fn finish(mut self, parts: &[Part<'a>]) -> Constructor {
        self.constructor.items = self.items(parts);
        self.constructor
    }

    /// Notes an error, so that checking can go on.
    fn recover<T>(&mut self, result: Fallible<T>) -> Option<T> {
        result.map_err(|error| self.context.errors.push(*error)).ok()
    }

    pub(super) fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.variables.iter().rfind(|(it, _)| *it == name).map(|(_, meaning)| meaning)
    }

    pub(super) fn text(&self, span: Span) -> String {
        on_one_line(self.context.sources.text(span))
    }

    /// Reads an argument after the `=`, and declares its variable.
    fn parameter(
        &mut self,
        argument: &Expr<'a>,
        declaration: &Declaration<'a>,
    ) -> Fallible<Parameter> {
        let mut variable = None;
        let (factor, offset) = linear(argument, &mut variable)?;
        let Some(Name { text, span }) = variable else {
            return Ok(Parameter::Nat { factor, offset });
        };
        let is_type = declaration.is_implicit_type(text).ok_or_else(|| {
            self.variables.push((text, Meaning::Broken));
            let help =
                format!("declare it as `{{{text}:#}}` or `{{{text}:Type}}`, or end with `;`");
            let message = format!("the parameter `{text}` is not an implicit field");
            Diagnostic::error(codes::NAME, span, message).with_help(help)
        })?;
        if self.meaning(text).is_some() {
            return Err(
                unsupported(span, "one variable for two parameters is not supported").into()
            );
        }
        let index = self.constructor.parameters.len();
        if is_type && matches!(argument.kind, Kind::Name(_)) {
            self.variables.push((text, Meaning::Type(index)));
            return Ok(Parameter::Type(text.to_owned()));
        }
        if is_type || factor == 0 {
            return Err(not_linear(argument.span));
        }
        let nat = Nat { term: Term::Parameter(index), max: u32::MAX.into() };
        self.variables.push((text, Meaning::Nat(nat)));
        Ok(Parameter::Nat { factor, offset })
    }

    fn items(&mut self, parts: &[Part<'a>]) -> Vec<Item> {
        let (mut items, mut names) = (Vec::new(), Vec::<Name<'_>>::new());
        for part in parts {
            if self.context.errors.len() >= MAX_ERRORS {
                break;
            }
            if let &(Part::Field { name: Some(name), .. } | Part::Implicit { name, .. }) = part {
                if let Some(twin) = names.iter().find(|it| it.text == name.text) {
                    let message = format!("there are two fields called `{}`", name.text);
                    let error = Diagnostic::error(codes::NAME, name.span, message);
                    self.context.errors.push(error.with_related(twin.span, "the first one"));
                }
                names.push(name);
            }
            match part {
                Part::Implicit { name, .. } if self.meaning(name.text).is_none() => {
                    self.variables.push((name.text, Meaning::Unbound));
                }
                Part::Implicit { .. } => {}
                Part::Constraint { left, operator, right } => {
                    let constraint = self.constraint(left, operator, right);
                    items.extend(self.recover(constraint).map(Item::Constraint));
                }
                Part::Field { format: Expr { kind: Kind::Record(parts), .. }, .. } => {
                    items.extend(self.items(parts));
                }
                Part::Field { name, format, span, comment } => match referenced_record(format) {
                    Some(parts) => items.push(Item::Reference(self.items(parts), *span)),
                    None => items.push(self.field(*name, format, *span, comment)),
                },
            }
        }
        items
    }

    fn field(
        &mut self,
        name: Option<Name<'a>>,
        format: &Expr<'a>,
        span: Span,
        comment: &str,
    ) -> Item {
        let (index, outer_len) = (self.constructor.fields.len(), self.record_name.len());
        self.record_name += &format!("_{}", name.map_or("value", |name| name.text));
        let format = self.format(format);
        let format = self.recover(format);
        self.record_name.truncate(outer_len);
        let meaning = match format.as_ref().map(largest_value) {
            Some(Some(max)) => Meaning::Nat(Nat { term: Term::Field(index), max }),
            Some(None) if !self.context.has_gap => Meaning::Other,
            _ => Meaning::Broken,
        };
        let format = format.unwrap_or(Format::Unit);
        self.variables.extend(name.map(|name| (name.text, meaning)));
        let (name, text) = (name.map(|name| name.text.to_owned()), self.text(span));
        self.constructor.fields.push(Field {
            name,
            span,
            text,
            comment: comment.into(),
            format,
            dictionary: None,
        });
        Item::Field(index)
    }

    fn constraint(
        &mut self,
        left: &Expr<'a>,
        operator: &'static str,
        right: &Expr<'a>,
    ) -> Fallible<Constraint> {
        let text = self.text(left.span.to(right.span));
        let constraint =
            Constraint { left: self.nat(left)?, operator, right: self.nat(right)?, text };
        // After `{n <= 32}`, a `## n` fits a `u32`.
        let (lesser, limit) = match operator {
            "=" | "<=" => (left, constraint.right.max),
            "<" => (left, constraint.right.max.saturating_sub(1)),
            ">=" => (right, constraint.left.max),
            _ => (right, constraint.left.max.saturating_sub(1)),
        };
        if let Kind::Name(name) = lesser.kind
            && let Some((_, Meaning::Nat(nat))) = self.variables.iter_mut().rfind(|it| it.0 == name)
        {
            nat.max = nat.max.min(limit);
        }
        Ok(constraint)
    }
}

/// The parts of a `^[ .. ]`.
fn referenced_record<'a, 'b>(format: &'b Expr<'a>) -> Option<&'b [Part<'a>]> {
    let Kind::Operation(Operator::Reference, operands) = &format.kind else { return None };
    if let Kind::Record(parts) = &operands[0].kind { Some(parts) } else { None }
}

/// The most that a field can be, if it is a nat. A `Bool` counts as one, for `flag?X`.
fn largest_value(format: &Format) -> Option<u128> {
    match format {
        Format::Bool => Some(1),
        Format::Integer(Integer::AtMost, nat) => Some(nat.max),
        Format::Integer(Integer::LessThan, nat) => Some(nat.max.saturating_sub(1)),
        Format::Integer(kind, nat) if !kind.is_signed() => {
            let spare = u128::from(u128::BITS).checked_sub(kind.value_bits(nat.max))?;
            Some(u128::MAX.checked_shr(spare as u32).unwrap_or(0))
        }
        _ => None,
    }
}

fn not_linear(span: Span) -> Box<Diagnostic> {
    let error = unsupported(span, "this form of a parameter is not supported");
    error
        .with_help("write a type variable, a 32-bit number, or a form such as `(2 * n + 1)`")
        .into()
}

/// The factor and the offset of an expression such as `2 * n + 1`, and its one variable.
fn linear<'a>(expr: &Expr<'a>, variable: &mut Option<Name<'a>>) -> Fallible<(u32, u32)> {
    let refuse = || not_linear(expr.span);
    match &expr.kind {
        Kind::Number(number) => Ok((0, u32::try_from(*number).map_err(|_| refuse())?)),
        Kind::Name(text) if variable.is_none() => {
            *variable = Some(Name { text, span: expr.span });
            Ok((1, 0))
        }
        Kind::Operation(operator @ (Operator::Sum | Operator::Product), operands) => {
            let (mut factor, mut offset) = linear(&operands[0], variable)?;
            for operand in &operands[1..] {
                let next = linear(operand, variable)?;
                let [a, b, c, d] = [factor, offset, next.0, next.1].map(u64::from);
                // There is one variable, so `a` or `c` is 0.
                let both = if *operator == Operator::Sum {
                    (a + c, b + d)
                } else {
                    (a * d + c * b, b * d)
                };
                factor = both.0.try_into().map_err(|_| refuse())?;
                offset = both.1.try_into().map_err(|_| refuse())?;
            }
            Ok((factor, offset))
        }
        Kind::Operation(Operator::Output, _) => Err(output(expr.span)),
        _ => Err(refuse()),
    }
}
