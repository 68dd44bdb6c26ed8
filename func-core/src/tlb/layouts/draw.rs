//! Drawing a value of a layout, for probing, fuzzing and proptest.
//!
//! Fields are drawn in order, each within its width and what the constraints leave of it. Whether all
//! of them fit in their cell shows only when the value is written. If they do not, another is drawn with
//! more *thrift*: shorter slices, smaller amounts, and fewer optional parts.

use super::{
    Argument, Choices, Data, IntegerKind, Key, Kind, Layout, Record, Term, Type, Variant, bounds,
    choices::nearest,
};
use crate::{
    BigInt, Cell, CellBuilder, Either,
    convert::CELL_BYTES,
    tlb::{Error, Nat, Result},
};
use std::{collections::BTreeMap, ops::RangeInclusive};
use tycho_types::cell::{MAX_BIT_LEN, MAX_REF_COUNT};

/// With so much thrift, all that can be left out is.
const MOST_THRIFT: usize = 10;
/// How many values are tried at each level of thrift.
const TRIES_PER_THRIFT: usize = 4;
const MOST_TRIES: usize = 1000;
/// Below this depth of named types, and after so many values, only what the type demands is drawn.
const USUAL_DEPTH: usize = 6;
const USUAL_VALUES: usize = 200;
/// Past these, the attempt is given up.
const MOST_DEPTH: usize = 256;
const MOST_VALUES: usize = 20_000;

impl Layout {
    /// Some value that respects the widths and constraints, and its cell.
    ///
    /// It is an error if a thousand attempts give none, as for a type whose fields fit in no cell.
    pub fn draw(&self, choices: &mut dyn Choices) -> Result<(Record, Cell)> {
        until_it_fits(|thrift| self.draw_once(choices, thrift))
    }

    pub(super) fn draw_once(
        &self,
        choices: &mut dyn Choices,
        thrift: usize,
    ) -> Result<(Record, Cell)> {
        let mut drawer =
            Drawer { types: &self.types, choices, thrift, field: "", depth: 0, values: 0 };
        let record = drawer.record(self.index, self.variant, &self.arguments);
        let record = record.map_err(|error| error.in_type(self.name()))?;
        self.write(&record).map(|cell| (record, cell))
    }
}

/// Makes attempts with rising thrift, and starts over after the most, since a constraint may want more.
pub(super) fn until_it_fits<T>(mut attempt: impl FnMut(usize) -> Result<T>) -> Result<T> {
    let mut result = attempt(0);
    for count in 1..MOST_TRIES {
        result = result.or_else(|_| attempt(count / TRIES_PER_THRIFT % (MOST_THRIFT + 1)));
        if result.is_ok() {
            break;
        }
    }
    result
}

struct Drawer<'a> {
    types: &'a [Type],
    choices: &'a mut dyn Choices,
    thrift: usize,
    /// The name of the innermost field.
    field: &'static str,
    depth: usize,
    /// How many values are drawn so far.
    values: usize,
}

impl Drawer<'_> {
    fn record(
        &mut self,
        index: usize,
        only: Option<usize>,
        arguments: &[Argument],
    ) -> Result<Record> {
        let Type { name, variants } = &self.types[index];
        let suits = |(position, it): (usize, &Variant)| {
            Some((position, it.scope(arguments).filter(|_| only.is_none_or(|it| it == position))?))
        };
        let mut suitable: Vec<_> = variants.iter().enumerate().filter_map(suits).collect();
        suitable.sort_by_key(|(position, _)| variants[*position].height);
        let flattest = suitable.first().map(|(position, _)| variants[*position].height);
        if flattest.is_none_or(|it| it == usize::MAX) {
            return Err(Error::new(format!("no constructor of `{name}` gives a value here")));
        }
        suitable.retain(|it| !self.must_end() || Some(variants[it.0].height) == flattest);
        let (position, mut scope) = suitable.swap_remove(self.choices.index(suitable.len()));
        let (variant, outer_field) = (&variants[position], self.field);

        let mut fields = Vec::new();
        self.depth += 1;
        for (index, field) in variant.fields.iter().enumerate() {
            self.field = field.name;
            let value = self.within(index, |drawer| match scope.resolve(&field.kind) {
                Kind::Integer(kind, argument) => {
                    let mut range = bounds::narrow(drawer.range(kind, &argument), variant, &scope);
                    if variant.fields[index..].iter().any(|it| it.kind.is_sized_by(index)) {
                        let most = range.start() + drawer.size(&[4, 16, MAX_BIT_LEN.into()]);
                        range = range.start().clone()..=most.min(range.end().clone());
                    }
                    drawer.integer(&range)
                }
                Kind::Bool => {
                    let range = bounds::narrow(BigInt::ZERO..=1.into(), variant, &scope);
                    Ok(Data::Bool(nearest(drawer.choices.below(2).into(), &range) != BigInt::ZERO))
                }
                kind => drawer.value(&kind),
            });
            let value = value.map_err(|error| error.in_field(field.name))?;
            scope.fields.push(value.as_nat());
            fields.push((field.name, value));
        }
        (self.depth, self.field) = (self.depth - 1, outer_field);
        Ok(Record { name: variant.constructor.name(), variant: position, fields })
    }

    /// A value of a kind that is resolved.
    fn value(&mut self, kind: &Kind) -> Result<Data> {
        Ok(match kind {
            Kind::Unit => Data::Unit,
            Kind::Bool => Data::Bool(self.choices.below(2) == 1),
            Kind::Integer(kind, argument) => {
                let range = self.range(*kind, argument);
                self.integer(&range)?
            }
            Kind::Bits(bits) => Data::Slice(self.bits(bits.number())?.build()?.into()),
            Kind::Address if !self.wants_more(6) => Data::Address(None),
            Kind::Address | Kind::InternalAddress => {
                let chosen = self.choices.address(self.field);
                Data::Address(Some(chosen.unwrap_or_else(|| self.choices.any_address())))
            }
            Kind::ExternalAddress if !self.wants_more(2) => Data::ExternalAddress(None),
            Kind::ExternalAddress => {
                let bits = self.length(&[8, 256, 511]);
                Data::ExternalAddress(Some(self.bits(bits as Nat)?.build()?.into()))
            }
            Kind::Rest => Data::Slice(self.cell()?.into()),
            Kind::AnyRef => Data::Cell(self.cell()?),
            Kind::Ref(inner) | Kind::LastPayload(inner) => self.value(inner)?,
            Kind::Maybe(_) | Kind::IfLeft(..) if !self.wants_more(3) => Data::Optional(None),
            Kind::If(condition, ..) if condition.number() == 0 => Data::Optional(None),
            Kind::Maybe(inner) | Kind::IfLeft(_, _, inner) | Kind::If(_, _, inner) => {
                Data::Optional(Some(self.value(inner)?.into()))
            }
            Kind::Either(left, right) => {
                let is_right = match left.height(self.types).cmp(&right.height(self.types)) {
                    order if order.is_ne() && self.must_end() => order.is_gt(),
                    _ => self.choices.below(2) == 1,
                };
                let value = self.value(if is_right { right } else { left })?.into();
                Data::Either(if is_right { Either::Right(value) } else { Either::Left(value) })
            }
            Kind::Repeat(count, item) | Kind::OutList(Some(count), item) => {
                let items =
                    (0..count.number()).map(|at| self.within(at as usize, |it| it.value(item)));
                Data::List(items.collect::<Result<_>>()?)
            }
            Kind::OutList(None, action) => Data::List(self.some(true, |it| it.value(action))?),
            Kind::Dictionary { may_be_empty, key, value, .. } => {
                let entries = self.some(*may_be_empty, |it| {
                    Ok((
                        Key::of(it.within(0, |it| it.value(key))?),
                        it.within(1, |it| it.value(value))?,
                    ))
                })?;
                let mut map = BTreeMap::new();
                map.extend(entries);
                Data::Dictionary(map)
            }
            Kind::Text => {
                let len = self.snake_length(&None)?;
                Data::Text(self.choices.any_text(len))
            }
            Kind::SnakeData(links) => {
                let len = self.snake_length(links)?;
                Data::Bytes(self.choices.any_bytes(len))
            }
            Kind::Named(index, arguments) => Data::Record(self.record(*index, None, arguments)?),
            Kind::Parameter(_) => unreachable!("the kind is resolved"),
        })
    }

    fn within<T>(&mut self, index: usize, draw: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.values += 1;
        if self.values > MOST_VALUES || self.depth > MOST_DEPTH {
            return Err(Error::new("the value is too large to draw"));
        }
        self.choices.enter(index);
        let value = draw(self);
        self.choices.leave();
        value
    }

    fn must_end(&self) -> bool {
        self.depth > USUAL_DEPTH || self.values > USUAL_VALUES || self.thrift == MOST_THRIFT
    }

    /// Whether to draw a part that can be left out. Without thrift, the answer is no once in `odds`.
    fn wants_more(&mut self, odds: usize) -> bool {
        !self.must_end()
            && self.choices.index(odds * MOST_THRIFT) >= MOST_THRIFT + self.thrift * (odds - 1)
    }

    /// One of some limits, lowered by the thrift.
    fn size(&mut self, limits: &[usize]) -> usize {
        let limit = self.choices.one_of(limits);
        if self.must_end() { 0 } else { limit >> self.thrift }
    }

    /// A number up to one of some limits, and often that limit itself.
    fn length(&mut self, limits: &[usize]) -> usize {
        let limit = self.size(limits);
        self.choices.index(limit + limit / 4 + 1).min(limit)
    }

    /// A few items. Each has a decision of its own that drops it, so that any one can shrink away.
    fn some<T>(
        &mut self,
        may_be_none: bool,
        draw: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let (places, mut items) = (self.length(&[2, 4, 12]).max(1), Vec::new());
        for place in 0..places {
            let is_needed = !may_be_none && items.is_empty() && place + 1 == places;
            let item = self
                .within(place, |it| (it.wants_more(4) || is_needed).then(|| draw(it)).transpose());
            items.extend(item?);
        }
        Ok(items)
    }

    fn range(&self, kind: IntegerKind, argument: &Term) -> RangeInclusive<BigInt> {
        let argument = argument.number();
        let is_variable = matches!(kind, IntegerKind::VarUint | IntegerKind::VarInt);
        kind.range(if is_variable { (argument >> (self.thrift / 2)).max(1) } else { argument })
    }

    fn integer(&mut self, range: &RangeInclusive<BigInt>) -> Result<Data> {
        if range.is_empty() {
            return Err(Error::new("no number is in its range"));
        }
        let chosen = self.choices.integer(self.field, range).map(|it| nearest(it, range));
        Ok(Data::Integer(chosen.unwrap_or_else(|| self.choices.any_integer(range))))
    }

    fn bits(&mut self, bits: Nat) -> Result<CellBuilder> {
        match u16::try_from(bits) {
            Ok(bits @ ..=MAX_BIT_LEN) => Ok(self.choices.any_bits(bits)),
            _ => Err(Error::new(format!("{bits} bits fit in no cell"))),
        }
    }

    fn cell(&mut self) -> Result<Cell> {
        if let Some(cell) = self.choices.cell(self.field) {
            return Ok(cell);
        }
        let references = self.length(&[0, 0, 1, MAX_REF_COUNT]);
        let bits = self.length(&[0, 1, 32, 256, MAX_BIT_LEN.into()]);
        let mut builder = self.bits(bits as Nat)?;
        for _ in 0..references {
            let bits = self.length(&[0, 64]);
            builder.store_reference(self.bits(bits as Nat)?.build()?)?;
        }
        Ok(builder.build()?)
    }

    /// The bytes of a snake, which has so many `links` if enough of its first cell is free.
    fn snake_length(&mut self, links: &Option<Term>) -> Result<usize> {
        match links.as_ref().map(|it| usize::try_from(it.number())) {
            None => Ok(self.length(&[8, CELL_BYTES, CELL_BYTES + 1, 3 * CELL_BYTES])),
            Some(Ok(links @ ..=MOST_DEPTH)) => {
                Ok(links * CELL_BYTES + self.length(&[8, CELL_BYTES]))
            }
            Some(_) => Err(Error::new("the value is too large to draw")),
        }
    }
}
