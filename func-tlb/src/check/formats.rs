//! Expressions that stand for types, and the types that are built in.

use super::{
    constructor::{Meaning, Scope, output, unsupported},
    nats::unbound,
    standard,
};
use crate::{
    Argument, Constructor, Fallible, Format, Integer, Nat, Parameter, Standard, Term, Type, codes,
    syntax::{Expr, Kind, Operator, Part},
};
use func_compiler::{CELL_BITS, Diagnostic, Span, counted, most_similar};

/// The built-in names that a misspelt one is compared with.
const SUGGESTED: &str = "Bool Bit Cell Coins Grams Maybe Either Hashmap HashmapE MsgAddress \
    MsgAddressInt MsgAddressExt VarUInteger VarInteger uint8 uint16 uint32 uint64 uint256 \
    StateInit CurrencyCollection MessageRelaxed OutList SnakeData";
/// The types of `func_runtime::standard::block` that a schema can name, and how many types each takes.
const BLOCK_TYPES: [(&str, usize); 9] = [
    ("StateInit", 0),
    ("TickTock", 0),
    ("CurrencyCollection", 0),
    ("CommonMsgInfo", 0),
    ("CommonMsgInfoRelaxed", 0),
    ("OutAction", 0),
    ("LibRef", 0),
    ("Message", 1),
    ("MessageRelaxed", 1),
];

/// The built-in type that takes no arguments and has this name.
fn simple(name: &str) -> Option<Format> {
    let integer = |kind, argument| Format::Integer(kind, Nat::number(argument));
    Some(match name {
        "True" | "Unit" => Format::Unit,
        "Bool" | "Bit" => Format::Bool,
        "#" => integer(Integer::Uint, 32),
        "Coins" | "Grams" => integer(Integer::VarUint, 16),
        "MsgAddress" => Format::Address,
        "MsgAddressInt" => Format::InternalAddress,
        "MsgAddressExt" => Format::ExternalAddress,
        "Cell" | "Any" => Format::Rest,
        "Text" => Format::Standard(Standard::Text, Vec::new()),
        "MessageAny" => {
            Format::Standard(Standard::Block("Message"), vec![Argument::Type(Format::Rest)])
        }
        "ExtraCurrencyCollection" => {
            Format::HashmapE(Nat::number(32), Box::new(integer(Integer::VarUint, 32)))
        }
        _ => {
            let (stem, width) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
            with_number(stem, Nat::number(width.parse().ok()?))
                .filter(|_| matches!(stem, "uint" | "int" | "bits"))?
        }
    })
}

/// The built-in type that takes one number and has this name.
fn with_number(name: &str, nat: Nat) -> Option<Format> {
    let kind = match name {
        "bits" => return Some(Format::Bits(nat)),
        "uint" | "##" => Integer::Uint,
        "int" => Integer::Int,
        "#<" => Integer::LessThan,
        "#<=" => Integer::AtMost,
        "VarUInteger" => Integer::VarUint,
        "VarInteger" => Integer::VarInt,
        _ => return None,
    };
    Some(Format::Integer(kind, nat))
}

/// Why a format with a constant argument has no values.
fn impossible(format: &Format) -> Option<&'static str> {
    use Integer::{Int, LessThan, Uint, VarInt, VarUint};
    match format {
        Format::Integer(LessThan | VarUint | VarInt, nat) if nat.constant() == Some(0) => {
            Some("no number is less than 0")
        }
        Format::Integer(Uint | Int, nat)
        | Format::Bits(nat)
        | Format::Hashmap(nat, _)
        | Format::HashmapE(nat, _)
            if nat.constant() > Some(CELL_BITS as u128) =>
        {
            Some("this is wider than the 1023 bits of a cell")
        }
        Format::SignedKeys(dictionary) => impossible(dictionary),
        _ => None,
    }
}

impl<'a> Scope<'a, '_> {
    pub(super) fn format(&mut self, expr: &Expr<'a>) -> Fallible<Format> {
        let error = |message| Err(Diagnostic::error(codes::TYPE, expr.span, message).into());
        let format = match &expr.kind {
            Kind::Name(name) => self.apply(name, expr.span, &[], expr.span)?,
            Kind::Record(parts) => self.record(parts, expr.span)?,
            Kind::Operation(operator, operands) => match (operator, &operands[..]) {
                (Operator::Apply, [Expr { kind: Kind::Name(name), span }, arguments @ ..]) => {
                    self.apply(name, *span, arguments, expr.span)?
                }
                (Operator::Apply, _) => return error("only the name of a type can take arguments"),
                (Operator::Reference, [inner]) => Format::Ref(self.boxed(inner)?),
                (Operator::Conditional, [condition, inner]) => {
                    Format::If(self.nat(condition)?, self.text(condition.span), self.boxed(inner)?)
                }
                (Operator::Product, [factors @ .., item]) => {
                    let count = self.arithmetic(Operator::Product, factors, expr.span)?;
                    match (self.format(item)?, &item.kind) {
                        (Format::Bool, Kind::Name("Bit")) => Format::Bits(count),
                        (item, _) => Format::Repeat(count, Box::new(item)),
                    }
                }
                (Operator::Output, _) => return Err(output(expr.span)),
                _ => return error("expected a type, found a number"),
            },
            Kind::Number(_) => return error("expected a type, found a number"),
        };
        impossible(&format).map_or(Ok(format), error)
    }

    fn boxed(&mut self, expr: &Expr<'a>) -> Fallible<Box<Format>> {
        self.format(expr).map(Box::new)
    }

    /// The type `name` with its arguments. `whole` covers them all.
    fn apply(
        &mut self,
        name: &str,
        span: Span,
        arguments: &[Expr<'a>],
        whole: Span,
    ) -> Fallible<Format> {
        let takes = |count: usize| -> Fallible<()> {
            if count == arguments.len() {
                return Ok(());
            }
            let message =
                format!("`{name}` takes {}, not {}", counted(count, "argument"), arguments.len());
            let error = Diagnostic::error(codes::TYPE, whole, message);
            Err(Box::new(match arguments {
                [] => error.with_help(format!("put it in parentheses with them: `({name} ..)`")),
                _ => error,
            }))
        };
        let declared = self.context.indices.get(name).copied();
        match self.meaning(name) {
            Some(&Meaning::Type(index)) => return takes(0).map(|()| Format::Parameter(index)),
            Some(Meaning::Unbound) => return Err(unbound(name, span)),
            Some(Meaning::Broken) => return Ok(Format::Unit),
            _ => {}
        }
        let refusal = self.context.skips.refuse(name, span);
        if refusal.is_some() || self.context.broken_types.contains(&name) {
            self.context.uses_of_skipped.extend(refusal);
            self.context.has_gap = true;
            return Ok(Format::Unit);
        }
        if let Some(index) = declared {
            let kinds = self.context.kinds[index].clone();
            takes(kinds.len())?;
            let mut given = Vec::new();
            for (position, (argument, is_type)) in arguments.iter().zip(kinds).enumerate() {
                match (self.context.idle.contains(name, position), is_type) {
                    (true, true) => self.check_idle_type(argument)?,
                    (true, false) => {}
                    (false, true) => given.push(Argument::Type(self.format(argument)?)),
                    (false, false) => given.push(Argument::Nat(self.nat(argument)?)),
                }
            }
            return Ok(Format::Named(index, given));
        }
        if let Some(format) = simple(name) {
            return takes(0).map(|()| format);
        }
        if let Some(&(name, count)) = BLOCK_TYPES.iter().find(|(it, _)| *it == name) {
            takes(count)?;
            let arguments = arguments.iter().map(|it| self.format(it).map(Argument::Type));
            return Ok(Format::Standard(
                Standard::Block(name),
                arguments.collect::<Fallible<_>>()?,
            ));
        }
        match name {
            "Maybe" => {
                takes(1)?;
                Ok(Format::Maybe(self.boxed(&arguments[0])?))
            }
            "Either" => {
                takes(2)?;
                Ok(Format::Either(self.boxed(&arguments[0])?, self.boxed(&arguments[1])?))
            }
            "Hashmap" | "HashmapE" => {
                takes(2)?;
                let dictionary = if name == "Hashmap" { Format::Hashmap } else { Format::HashmapE };
                let value = self.boxed(&arguments[1])?;
                Ok(match self.key_type(&arguments[0]) {
                    Some(Format::Integer(Integer::Int, bits)) => {
                        Format::SignedKeys(Box::new(dictionary(bits, value)))
                    }
                    _ => dictionary(self.nat(&arguments[0])?, value),
                })
            }
            "SnakeData" => {
                takes(arguments.len().min(1))?;
                Ok(Format::Standard(Standard::SnakeData, Vec::from_iter(self.count(arguments)?)))
            }
            "OutList" => {
                takes(arguments.len().min(1))?;
                // A wallet's schema may have actions of its own.
                let action = Argument::Type(self.apply("OutAction", span, &[], whole)?);
                let arguments = [action].into_iter().chain(self.count(arguments)?);
                Ok(Format::Standard(Standard::OutList, arguments.collect()))
            }
            _ if with_number(name, Nat::number(0)).is_some() => {
                takes(1)?;
                with_number(name, self.nat(&arguments[0])?)
                    .ok_or_else(|| self.undefined(name, span))
            }
            _ => Err(self.undefined(name, span)),
        }
    }

    /// The built-in type that stands in the place of a dictionary's width, as in `HashmapE int32 X`.
    fn key_type(&self, width: &Expr<'a>) -> Option<Format> {
        let Kind::Name(name) = width.kind else { return None };
        simple(name).filter(|_| self.meaning(name).is_none())
    }

    /// The argument of `OutList` or `SnakeData`, unless it leaves the length to the value.
    fn count(&self, arguments: &[Expr<'a>]) -> Fallible<Option<Argument>> {
        let Some(argument) = arguments.first() else { return Ok(None) };
        let count = match &argument.kind {
            Kind::Operation(Operator::Output, operands) => &operands[0],
            _ => argument,
        };
        match count.variable().map(|name| self.meaning(name)) {
            // Schemas often do not even declare a variable that only counts.
            Some(None | Some(Meaning::Unbound)) => Ok(None),
            _ => self.nat(count).map(|nat| Some(Argument::Nat(nat))),
        }
    }

    /// An argument that is never stored must be a type, but needs no Rust form.
    fn check_idle_type(&mut self, argument: &Expr<'a>) -> Fallible<()> {
        let context = &*self.context;
        let (records, uses) = (context.records.len(), context.uses_of_skipped.len());
        let (errors, had_gap) = (context.errors.len(), context.has_gap);
        let format = self.format(argument);
        self.context.records.truncate(records);
        self.context.uses_of_skipped.truncate(uses);
        self.context.errors.extract_if(errors.., |it| it.code == codes::UNSUPPORTED).for_each(drop);
        self.context.has_gap = had_gap;
        format.err().filter(|error| error.code != codes::UNSUPPORTED).map_or(Ok(()), Err)
    }

    fn undefined(&self, name: &str, span: Span) -> Box<Diagnostic> {
        if standard::is_left_out(name) {
            let error = unsupported(span, &format!("the standard type `{name}` is not supported"));
            return error
                .with_help("keep such data as a `Cell`, a `^Cell` or a `(Maybe ^Cell)`")
                .into();
        }
        if self.meaning(name).is_some() {
            let message = format!("expected a type, found the field `{name}`");
            return Diagnostic::error(codes::TYPE, span, message).into();
        }
        let error =
            Diagnostic::error(codes::NAME, span, format!("the type `{name}` is not defined"));
        let mut declared: Vec<_> = self.context.indices.keys().copied().collect();
        declared.sort();
        let similar = match name {
            "Address" | "address" => Some("MsgAddress"),
            "Slice" | "slice" => Some("Cell"),
            _ => most_similar(name, declared.into_iter().chain(SUGGESTED.split(' '))),
        };
        Box::new(match similar {
            Some(similar) => error.with_fix(format!("did you mean `{similar}`?"), span, similar),
            None => error,
        })
    }

    /// Makes a type for a `[ .. ]`. Its parameters are the variables around it that it uses.
    fn record(&mut self, parts: &[Part<'a>], span: Span) -> Fallible<Format> {
        let (text, name) = (self.text(span), self.record_name.clone());
        let mut constructor =
            Constructor { span, result: text.clone(), text, ..Default::default() };
        let (mut variables, mut arguments, mut free) = (Vec::new(), Vec::new(), Vec::new());
        free_names(parts, &mut Vec::new(), &mut free);
        for variable in free {
            let index = arguments.len();
            let meaning = match self.meaning(variable).cloned() {
                Some(Meaning::Type(outer)) => {
                    arguments.push(Argument::Type(Format::Parameter(outer)));
                    constructor.parameters.push(Parameter::Type(variable.to_owned()));
                    Meaning::Type(index)
                }
                Some(Meaning::Nat(outer)) => {
                    let max = outer.max;
                    if max > u32::MAX.into() {
                        let message =
                            format!("`{variable}` is too wide to be used inside `[ .. ]`");
                        return Err(unsupported(span, &message).into());
                    }
                    arguments.push(Argument::Nat(outer));
                    constructor.parameters.push(Parameter::Nat { factor: 1, offset: 0 });
                    Meaning::Nat(Nat { term: Term::Parameter(index), max })
                }
                Some(other) => other,
                None => continue,
            };
            variables.push((variable, meaning));
        }
        let inner =
            Scope { context: self.context, constructor, variables, record_name: name.clone() };
        let constructors = vec![inner.finish(parts)];
        let index = self.context.kinds.len() + self.context.records.len();
        self.context.records.push(Type { name, is_declared: false, constructors });
        Ok(Format::Named(index, arguments))
    }
}

/// Adds to `free` each name that the parts use without declaring it first.
fn free_names<'a>(parts: &[Part<'a>], declared: &mut Vec<&'a str>, free: &mut Vec<&'a str>) {
    fn in_expr<'a>(expr: &Expr<'a>, declared: &mut Vec<&'a str>, free: &mut Vec<&'a str>) {
        match &expr.kind {
            Kind::Name(name) if !declared.contains(name) && !free.contains(name) => free.push(name),
            Kind::Operation(_, operands) => {
                operands.iter().for_each(|it| in_expr(it, declared, free))
            }
            Kind::Record(parts) => free_names(parts, &mut declared.clone(), free),
            _ => {}
        }
    }
    for part in parts {
        match part {
            Part::Field { name, format, .. } => {
                in_expr(format, declared, free);
                declared.extend(name.map(|name| name.text));
            }
            Part::Constraint { left, right, .. } => {
                in_expr(left, declared, free);
                in_expr(right, declared, free);
            }
            Part::Implicit { .. } => {}
        }
    }
}
