//! Reading and writing [`Data`]: each kind hands its value to the format that generated code names.

use super::{
    Argument, Constraint, Data, IntegerKind, Item, Key, Kind, Record, Term, Type, Unopened,
    Variant, model::Scope,
};
use crate::{
    BigInt, Slice,
    tlb::{__private as formats, Error, Result},
};
use formats::{Boxed, Format, Reader, Writer};

#[derive(Clone, Copy)]
pub(super) struct Codec<'a> {
    types: &'a [Type],
    /// Whether dictionaries are left unopened.
    is_shallow: bool,
}

/// The format of a kind that is resolved.
pub(super) struct Of<'a>(pub(super) Codec<'a>, pub(super) &'a Kind);

impl<'a> Codec<'a> {
    pub(super) fn new(types: &'a [Type]) -> Self {
        Self { types, is_shallow: false }
    }

    pub(super) fn shallow(self) -> Self {
        Self { is_shallow: true, ..self }
    }

    /// Reads a value of the type `index`. It has the constructor `only`, if that is given.
    pub(super) fn read_record(
        self,
        index: usize,
        only: Option<usize>,
        arguments: &[Argument],
        reader: &mut Reader<'_>,
    ) -> Result<Record> {
        let variants = &self.types[index].variants;
        let suits = |it: &Variant| reader.starts_with(&it.starts) && it.scope(arguments).is_some();
        let only = only.or((variants.len() == 1).then_some(0));
        let Some(position) = only.or_else(|| variants.iter().position(suits)) else {
            return Err(
                reader.unknown_tag(&Vec::from_iter(variants.iter().map(|it| it.constructor)))
            );
        };
        let variant = &variants[position];
        let mut scope = scope_of(variant, arguments)?;
        reader.tag(variant.constructor)?;
        let (name, fields) = (variant.constructor.name(), Vec::with_capacity(variant.fields.len()));
        let mut record = Record { name, variant: position, fields };
        self.read_items(&variant.items, variant, &mut scope, &mut record, reader)?;
        Ok(record)
    }

    fn read_items(
        self,
        items: &[Item],
        variant: &Variant,
        scope: &mut Scope,
        record: &mut Record,
        reader: &mut Reader<'_>,
    ) -> Result<()> {
        // Only a message can bounce.
        let can_bounce = variant.constructor.op().is_some() && variant.parameters.is_empty();
        items.iter().try_for_each(|item| match item {
            Item::Field(index) => {
                let field = &variant.fields[*index];
                let kind = field.dictionary.as_ref().filter(|_| self.is_shallow);
                let kind = scope.resolve(kind.unwrap_or(&field.kind));
                let format = Of(self, &kind);
                let value = match can_bounce {
                    true => reader.field_or(field.name, format, || Data::Unit)?,
                    false => reader.field(field.name, format)?,
                };
                scope.fields.push(value.as_nat());
                record.fields.push((field.name, value));
                Ok(())
            }
            Item::Constraint(constraint) => reader.constraint(check(constraint, scope)),
            Item::Reference(inner) => {
                reader.in_reference(|reader| self.read_items(inner, variant, scope, record, reader))
            }
        })
    }

    pub(super) fn write_record(
        self,
        index: usize,
        arguments: &[Argument],
        record: &Record,
        writer: &mut Writer<'_>,
    ) -> Result<()> {
        let Type { name, variants } = &self.types[index];
        let variant = variants.get(record.variant);
        let variant = variant
            .filter(|it| it.fields.len() == record.fields.len())
            .ok_or_else(|| Error::new(format!("no constructor of `{name}` has these fields")))?;
        let mut scope = scope_of(variant, arguments)?;
        writer.tag(variant.constructor)?;
        self.write_items(&variant.items, variant, &mut scope, record, writer)
    }

    fn write_items(
        self,
        items: &[Item],
        variant: &Variant,
        scope: &mut Scope,
        record: &Record,
        writer: &mut Writer<'_>,
    ) -> Result<()> {
        items.iter().try_for_each(|item| match item {
            Item::Field(index) => {
                let (field, (_, value)) = (&variant.fields[*index], &record.fields[*index]);
                writer.field(field.name, value, Of(self, &scope.resolve(&field.kind)))?;
                scope.fields.push(value.as_nat());
                Ok(())
            }
            Item::Constraint(constraint) => check(constraint, scope),
            Item::Reference(inner) => writer.in_reference(&mut |writer| {
                self.write_items(inner, variant, scope, record, writer)
            }),
        })
    }
}

fn scope_of(variant: &Variant, arguments: &[Argument]) -> Result<Scope> {
    variant.scope(arguments).ok_or_else(|| {
        Error::new(format!("`{}` does not suit the arguments of its type", variant.constructor))
    })
}

fn check(Constraint { left, operator, right, text }: &Constraint, scope: &Scope) -> Result<()> {
    formats::require(scope.value(left), operator, scope.value(right), text)
}

fn with_integer<T>(
    kind: IntegerKind,
    argument: &Term,
    run: impl FnOnce(&dyn Format<BigInt>) -> T,
) -> T {
    let argument = argument.number();
    match kind {
        IntegerKind::Uint => run(&formats::Uint(argument)),
        IntegerKind::Int => run(&formats::Int(argument)),
        IntegerKind::LessThan => run(&formats::LessThan(argument)),
        IntegerKind::AtMost => run(&formats::AtMost(argument)),
        IntegerKind::VarUint => run(&formats::VarUint(argument)),
        IntegerKind::VarInt => run(&formats::VarInt(argument)),
    }
}

fn count(term: &Option<Term>) -> Option<formats::Nat> {
    term.as_ref().map(Term::number)
}

impl Of<'_> {
    /// Passes over a dictionary whose root is a cell of its own, if the reading is shallow.
    fn read_unopened(&self, reader: &mut Reader<'_>) -> Result<Option<Unopened>> {
        let (dictionary, is_in_reference) = match self.1 {
            Kind::Ref(inner) => (&**inner, true),
            kind => (kind, false),
        };
        let Kind::Dictionary { may_be_empty, key_bits, key, value } = dictionary else {
            return Ok(None);
        };
        let root = match (self.0.is_shallow, may_be_empty, is_in_reference) {
            (true, true, false) => formats::Maybe(formats::AnyRef).read(reader)?,
            (true, false, true) => Some(formats::AnyRef.read(reader)?),
            _ => return Ok(None),
        };
        Ok(Some(Unopened {
            root,
            key_bits: key_bits.number(),
            key: key.clone(),
            value: value.clone(),
        }))
    }
}

impl Format<Data> for Of<'_> {
    fn read(&self, reader: &mut Reader<'_>) -> Result<Data> {
        if let Some(dictionary) = self.read_unopened(reader)? {
            return Ok(Data::Unopened(dictionary));
        }
        let of = |kind| Of(self.0, kind);
        match self.1 {
            Kind::Unit => Ok(Data::Unit),
            Kind::Bool => formats::Bool.read(reader).map(Data::Bool),
            Kind::Integer(kind, argument) => {
                with_integer(*kind, argument, |format| format.read(reader)).map(Data::Integer)
            }
            Kind::Bits(bits) => formats::Bits(bits.number()).read(reader).map(Data::Slice),
            Kind::InternalAddress => {
                formats::MsgAddressInt.read(reader).map(Some).map(Data::Address)
            }
            // `load_msg_addr` takes an external address, though the generated type does not.
            Kind::Address if self.0.is_shallow && reader.slice.get_small_uint(0, 2) == Ok(0b01) => {
                formats::MsgAddressExt.read(reader).map(Data::ExternalAddress)
            }
            Kind::Address => formats::MsgAddress.read(reader).map(Data::Address),
            Kind::ExternalAddress => formats::MsgAddressExt.read(reader).map(Data::ExternalAddress),
            Kind::Rest => formats::Rest.read(reader).map(Data::Slice),
            Kind::AnyRef => formats::AnyRef.read(reader).map(Data::Cell),
            Kind::Ref(inner) => formats::Ref(of(inner)).read(reader),
            Kind::Maybe(inner) => formats::Maybe(Boxed(of(inner))).read(reader).map(Data::Optional),
            Kind::If(condition, text, inner) => {
                let format = formats::If(condition.number() != 0, text, Boxed(of(inner)));
                format.read(reader).map(Data::Optional)
            }
            Kind::IfLeft(bits, references, inner) => {
                formats::IfLeft(*bits, *references, Boxed(of(inner)))
                    .read(reader)
                    .map(Data::Optional)
            }
            Kind::Either(left, right) => {
                formats::Either(Boxed(of(left)), Boxed(of(right))).read(reader).map(Data::Either)
            }
            Kind::Repeat(count, item) => {
                formats::Repeat(count.number(), of(item)).read(reader).map(Data::List)
            }
            Kind::Dictionary { may_be_empty, key_bits, key, value } => {
                let tree = formats::Hashmap(key_bits.number(), Keys(of(key)), of(value));
                if *may_be_empty { formats::HashmapE(tree).read(reader) } else { tree.read(reader) }
                    .map(Data::Dictionary)
            }
            Kind::Text => formats::Text.read(reader).map(Data::Text),
            Kind::SnakeData(links) => {
                formats::SnakeData(count(links)).read(reader).map(Data::Bytes)
            }
            Kind::OutList(actions, action) => {
                formats::OutList(count(actions), of(action)).read(reader).map(Data::List)
            }
            Kind::LastPayload(inner) => formats::LastPayload(of(inner)).read(reader),
            Kind::Named(index, arguments) => {
                self.0.read_record(*index, None, arguments, reader).map(Data::Record)
            }
            Kind::Parameter(_) => unreachable!("the kind is resolved"),
        }
    }

    fn write(&self, data: &Data, writer: &mut Writer<'_>) -> Result<()> {
        let of = |kind| Of(self.0, kind);
        match (self.1, data) {
            (Kind::Unit, Data::Unit) => Ok(()),
            (Kind::Bool, Data::Bool(it)) => formats::Bool.write(it, writer),
            (Kind::Integer(kind, argument), Data::Integer(it)) => {
                with_integer(*kind, argument, |format| format.write(it, writer))
            }
            (Kind::Bits(bits), Data::Slice(it)) => formats::Bits(bits.number()).write(it, writer),
            (Kind::InternalAddress, Data::Address(it @ Some(_)))
            | (Kind::Address, Data::Address(it)) => formats::MsgAddress.write(it, writer),
            (Kind::ExternalAddress, Data::ExternalAddress(it)) => {
                formats::MsgAddressExt.write(it, writer)
            }
            (Kind::Rest, Data::Slice(it)) => formats::Rest.write(it, writer),
            (Kind::AnyRef, Data::Cell(it)) => formats::AnyRef.write(it, writer),
            (Kind::Ref(inner), _) => formats::Ref(of(inner)).write(data, writer),
            (Kind::Maybe(inner), Data::Optional(it)) => {
                formats::Maybe(Boxed(of(inner))).write(it, writer)
            }
            (Kind::If(condition, text, inner), Data::Optional(it)) => {
                formats::If(condition.number() != 0, text, Boxed(of(inner))).write(it, writer)
            }
            (Kind::IfLeft(bits, references, inner), Data::Optional(it)) => {
                formats::IfLeft(*bits, *references, Boxed(of(inner))).write(it, writer)
            }
            (Kind::Either(left, right), Data::Either(it)) => {
                formats::Either(Boxed(of(left)), Boxed(of(right))).write(it, writer)
            }
            (Kind::Repeat(count, item), Data::List(it)) => {
                formats::Repeat(count.number(), of(item)).write(it, writer)
            }
            (Kind::Dictionary { may_be_empty, key_bits, key, value }, Data::Dictionary(it)) => {
                let tree = formats::Hashmap(key_bits.number(), Keys(of(key)), of(value));
                match may_be_empty {
                    true => formats::HashmapE(tree).write(it, writer),
                    false => tree.write(it, writer),
                }
            }
            (Kind::Text, Data::Text(it)) => formats::Text.write(it, writer),
            (Kind::SnakeData(links), Data::Bytes(it)) => {
                formats::SnakeData(count(links)).write(it, writer)
            }
            (Kind::OutList(actions, action), Data::List(it)) => {
                formats::OutList(count(actions), of(action)).write(it, writer)
            }
            (Kind::LastPayload(inner), _) => of(inner).write(data, writer),
            (Kind::Named(index, arguments), Data::Record(it)) => {
                self.0.write_record(*index, arguments, it, writer)
            }
            (kind, _) => Err(Error::new(format!("the value is not of the kind {kind:?}"))),
        }
    }
}

/// A broken payload is shown as the bits that stand in its place.
impl formats::Salvage for Data {
    fn salvage(rest: Slice) -> Self {
        Self::Slice(rest)
    }
}

/// The format of a dictionary's keys.
pub(super) struct Keys<'a>(pub(super) Of<'a>);

impl Format<Key> for Keys<'_> {
    fn read(&self, reader: &mut Reader<'_>) -> Result<Key> {
        self.0.read(reader).map(Key::of)
    }

    fn write(&self, key: &Key, writer: &mut Writer<'_>) -> Result<()> {
        self.0.write(&key.clone().into(), writer)
    }
}
