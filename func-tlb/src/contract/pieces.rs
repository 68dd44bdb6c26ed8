//! A constructor as the flat list of what it puts into one cell, for comparing with a contract.
//!
//! A contract sees no types, only loads. So a field whose type has one constructor is replaced by
//! that constructor's tag and fields, with any arguments put in.

use crate::{Argument, Constructor, Format, Integer, Item, Nat, Parameter, Schema, Standard, Term};
use func_compiler::Span;
use std::rc::Rc;

/// How many types are opened for one comparison. Recursive ones would never end.
const MAX_OPENED: usize = 256;
pub(super) const ADDRESS_BITS: u16 = 267;

/// A field or a tag.
#[derive(Clone)]
pub(super) struct Piece<'a> {
    /// How a message calls it, such as "`config.limit`".
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) content: Content<'a>,
}

#[derive(Clone)]
pub(super) enum Content<'a> {
    /// So many bits.
    Fixed(u128, Reading),
    Address {
        is_internal: bool,
    },
    /// `VarUInteger N`
    VarUint(u128),
    Reference(Inside<'a>),
    MaybeReference(Inside<'a>),
    /// `HashmapE`, with the width of its keys if that is a constant.
    Dictionary(Option<u128>),
    Rest,
    /// Anything whose size depends on its value.
    Varying(Forms<'a>),
}

/// The ways in which a value of varying size can lie in a cell.
#[derive(Clone, Default)]
pub(super) struct Forms<'a> {
    /// The pieces of each, with one for every bit of its tag. There is none if they are not known.
    pub(super) all: Vec<Vec<Piece<'a>>>,
    /// For a `Maybe` of one piece, that piece.
    pub(super) optional: Option<Box<Piece<'a>>>,
}

/// The `Cell` behind the references of a `StateInit`.
static ANY: Format = Format::Rest;

/// What a fixed number of bits mean.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Unsigned,
    Signed,
    /// A tag or a `Bool`. A contract may load several as one number.
    Flags,
    Raw,
}

/// The contents of a cell, not yet flattened.
#[derive(Clone)]
pub(super) enum Inside<'a> {
    Format(&'a Format, Arguments<'a>),
    Items(&'a Constructor, &'a [Item], Arguments<'a>),
}

/// The arguments of the type that a format stands in, and those with which they are to be read.
#[derive(Clone, Default)]
pub(super) struct Arguments<'a>(Option<Rc<(&'a Constructor, &'a [Argument], Arguments<'a>)>>);

impl Arguments<'_> {
    fn constant(&self, nat: &Nat) -> Option<u128> {
        let Term::Parameter(index) = nat.term else { return nat.constant() };
        let (constructor, arguments, outer) = &**self.0.as_ref()?;
        match (&constructor.parameters[index], &arguments[index]) {
            (Parameter::Nat { factor: 1, offset: 0 }, Argument::Nat(nat)) => outer.constant(nat),
            _ => None,
        }
    }
}

impl<'a> Content<'a> {
    const FLAG: Self = Self::Fixed(1, Reading::Flags);

    fn unknown() -> Self {
        Self::Varying(Forms::default())
    }

    fn one_of(all: Vec<Vec<Piece<'a>>>) -> Self {
        Self::Varying(Forms { all, optional: None })
    }

    /// The number of bits, if that is fixed and there is no reference.
    pub(super) fn width(&self) -> Option<u128> {
        match self {
            Self::Fixed(bits, _) => Some(*bits),
            Self::Address { is_internal: true } => Some(ADDRESS_BITS.into()),
            _ => None,
        }
    }
}

pub(super) struct Flattener<'a> {
    schema: &'a Schema,
    opened: usize,
    pieces: Vec<Piece<'a>>,
}

impl<'a> Flattener<'a> {
    pub(super) fn of_constructor(
        schema: &'a Schema,
        constructor: &'a Constructor,
    ) -> Vec<Piece<'a>> {
        let mut flattener = Self { schema, opened: 0, pieces: Vec::new() };
        flattener.constructor(constructor, "", &Arguments::default());
        flattener.pieces
    }

    /// The pieces of the cell that `reference` leads to.
    pub(super) fn of_cell(
        schema: &'a Schema,
        reference: &Piece<'a>,
        inside: &Inside<'a>,
    ) -> Vec<Piece<'a>> {
        let mut flattener = Self { schema, opened: 0, pieces: Vec::new() };
        match inside {
            Inside::Format(format, it) => {
                flattener.format(format, &reference.name, reference.span, it)
            }
            Inside::Items(constructor, items, it) => flattener.items(constructor, items, "", it),
        }
        flattener.pieces
    }

    fn constructor(&mut self, constructor: &'a Constructor, path: &str, arguments: &Arguments<'a>) {
        if !constructor.tag.0.is_empty() {
            let content = Content::Fixed(constructor.tag.0.len() as u128, Reading::Flags);
            let name = format!("{path}{}", constructor.tag);
            self.pieces.push(Piece { name, span: constructor.span, content });
        }
        self.items(constructor, &constructor.items, path, arguments);
    }

    fn items(
        &mut self,
        constructor: &'a Constructor,
        items: &'a [Item],
        path: &str,
        arguments: &Arguments<'a>,
    ) {
        let dot = if path.is_empty() { "" } else { "." };
        for item in items {
            match item {
                Item::Constraint(_) => {}
                Item::Field(index) => {
                    let field = &constructor.fields[*index];
                    let name = format!("{path}{dot}{}", field.name.as_ref().unwrap_or(&field.text));
                    self.format(&field.format, &name, field.span, arguments);
                }
                Item::Reference(inner, span) => {
                    let content =
                        Content::Reference(Inside::Items(constructor, inner, arguments.clone()));
                    self.pieces.push(Piece {
                        name: format!("{path}{dot}^[ .. ]"),
                        span: *span,
                        content,
                    });
                }
            }
        }
    }

    fn format(&mut self, format: &'a Format, name: &str, span: Span, arguments: &Arguments<'a>) {
        let fixed = |bits: Option<u128>, reading| {
            bits.map_or(Content::unknown(), |it| Content::Fixed(it, reading))
        };
        let piece = |content| Piece { name: name.to_owned(), span, content };
        // Only its first bits are known, which tell how it goes on.
        let starting_with =
            |first| Content::one_of(vec![vec![piece(first), piece(Content::unknown())]]);
        let content = match format {
            Format::Unit => return,
            Format::Bool => Content::FLAG,
            Format::Bits(nat) => fixed(arguments.constant(nat), Reading::Raw),
            Format::Integer(Integer::VarUint, nat) => {
                arguments.constant(nat).map_or(Content::unknown(), Content::VarUint)
            }
            Format::Integer(Integer::VarInt, nat) => {
                let length = arguments.constant(nat).map(|it| Integer::LessThan.value_bits(it));
                starting_with(fixed(length, Reading::Unsigned))
            }
            Format::Integer(kind, nat) => fixed(
                arguments.constant(nat).map(|it| kind.value_bits(it)),
                if kind.is_signed() { Reading::Signed } else { Reading::Unsigned },
            ),
            Format::InternalAddress => Content::Address { is_internal: true },
            Format::Address | Format::ExternalAddress => Content::Address { is_internal: false },
            Format::Standard(Standard::Block(ty), _) if self.block_type(ty, name, span) => return,
            Format::Standard(Standard::Block(_), _) | Format::Hashmap(..) => {
                starting_with(Content::FLAG)
            }
            Format::Rest | Format::Standard(..) => Content::Rest,
            Format::SignedKeys(inner) => return self.format(inner, name, span, arguments),
            Format::Ref(inner) => Content::Reference(Inside::Format(inner, arguments.clone())),
            Format::HashmapE(bits, _) => Content::Dictionary(arguments.constant(bits)),
            Format::Maybe(inner) => maybe(
                piece(Content::FLAG),
                self.apart(|it| it.format(inner, name, span, arguments)),
            ),
            Format::Either(left, right) => Content::one_of(Vec::from([left, right].map(|side| {
                self.apart(|it| {
                    it.pieces.push(piece(Content::FLAG));
                    it.format(side, name, span, arguments);
                })
            }))),
            Format::If(_, _, inner) => Content::one_of(vec![
                Vec::new(),
                self.apart(|it| it.format(inner, name, span, arguments)),
            ]),
            Format::Parameter(index) => {
                match arguments.0.as_deref().map(|it| (&it.1[*index], &it.2)) {
                    Some((Argument::Type(format), outer)) => {
                        return self.format(format, name, span, outer);
                    }
                    _ => Content::unknown(),
                }
            }
            Format::Repeat(count, item) => match arguments.constant(count) {
                Some(count) if self.open(count) => {
                    return (0..count).for_each(|_| self.format(item, name, span, arguments));
                }
                _ => Content::unknown(),
            },
            Format::Named(index, given) if self.open(1) => {
                let inner = |it| Arguments(Some(Rc::new((it, &given[..], arguments.clone()))));
                match &self.schema.types[*index].constructors[..] {
                    [only] => return self.constructor(only, name, &inner(only)),
                    several => {
                        let forms = several.iter().map(|it| {
                            self.apart(|this| {
                                this.pieces.extend(it.tag.0.iter().map(|_| piece(Content::FLAG)));
                                this.items(it, &it.items, name, &inner(it));
                            })
                        });
                        let forms: Vec<_> = forms.collect();
                        let mut widths = forms.iter().map(|form| {
                            form.iter().map(|it| it.content.width()).sum::<Option<u128>>()
                        });
                        match widths.next().flatten() {
                            Some(first) if widths.all(|it| it == Some(first)) => {
                                Content::Fixed(first, Reading::Flags)
                            }
                            _ => Content::one_of(forms),
                        }
                    }
                }
            }
            _ => Content::unknown(),
        };
        self.pieces.push(piece(content));
    }

    /// Adds the fields of one of TON's own types, and says whether it is one with a single constructor.
    fn block_type(&mut self, ty: &str, name: &str, span: Span) -> bool {
        let piece = |field: &str, content| Piece { name: format!("{name}.{field}"), span, content };
        let flags = || vec![piece("tick", Content::FLAG), piece("tock", Content::FLAG)];
        let optional = |field, inner| piece(field, maybe(piece(field, Content::FLAG), inner));
        let cell = |field| {
            piece(field, Content::MaybeReference(Inside::Format(&ANY, Arguments::default())))
        };
        let prefix = "fixed_prefix_length";
        self.pieces.extend(match ty {
            "TickTock" => flags(),
            "CurrencyCollection" => vec![
                piece("grams", Content::VarUint(16)),
                piece("other", Content::Dictionary(Some(32))),
            ],
            "StateInit" => vec![
                optional(prefix, vec![piece(prefix, Content::Fixed(5, Reading::Unsigned))]),
                optional("special", flags()),
                cell("code"),
                cell("data"),
                cell("library"),
            ],
            _ => return false,
        });
        true
    }

    /// Whether so many more types or items may be opened.
    fn open(&mut self, count: u128) -> bool {
        self.opened = self.opened.saturating_add(count.try_into().unwrap_or(usize::MAX));
        self.opened <= MAX_OPENED
    }

    /// The pieces that `flatten` gives, which are not added to the list.
    fn apart(&mut self, flatten: impl FnOnce(&mut Self)) -> Vec<Piece<'a>> {
        let start = self.pieces.len();
        flatten(self);
        self.pieces.split_off(start)
    }
}

/// A `Maybe` of these pieces.
fn maybe<'a>(flag: Piece<'a>, inner: Vec<Piece<'a>>) -> Content<'a> {
    let optional = match &inner[..] {
        [Piece { content: Content::Reference(it), .. }] => {
            return Content::MaybeReference(it.clone());
        }
        [only] => Some(only.clone().into()),
        _ => None,
    };
    let all = vec![vec![flag.clone()], [vec![flag], inner].concat()];
    Content::Varying(Forms { all, optional })
}
