//! Definitions of built-in types that a schema repeats, as most do for the sake of other tools.
//!
//! Such a copy is dropped only if it means what the built-in type means. A schema that gives `Coins`
//! 64 bits gets just that.

use crate::syntax::{self, Declaration, Expr, Kind, Parsed, Part};
use func_compiler::Span;

/// The usual ways to define the built-in types. Names of constructors and fields do not matter.
const DEFINITIONS: &str = "
    _ = Unit;  _ = True;  _$0 = Bool;  _$1 = Bool;  _ (## 1) = Bit;
    _$0 {X:Type} = Maybe X;  _$1 {X:Type} X = Maybe X;
    _$0 {X:Type} {Y:Type} X = Either X Y;  _$1 {X:Type} {Y:Type} Y = Either X Y;
    _ {n:#} len:(#< n) (uint (len * 8)) = VarUInteger n;
    _ {n:#} len:(#< n) (int (len * 8)) = VarInteger n;
    _ (VarUInteger 16) = Grams;  _ Coins = Grams;  _ (VarUInteger 16) = Coins;  _ Grams = Coins;
    _$00 = MsgAddressExt;  _$01 len:(## 9) (bits len) = MsgAddressExt;
    _$10 (Maybe Anycast) int8 bits256 = MsgAddressInt;
    _$11 (Maybe Anycast) len:(## 9) int32 (bits len) = MsgAddressInt;
    _ MsgAddressInt = MsgAddress;  _ MsgAddressExt = MsgAddress;
    _$0 {n:#} {X:Type} = HashmapE n X;  _$1 {n:#} {X:Type} ^(Hashmap n X) = HashmapE n X;
    _ {n:#} {X:Type} {l:#} {m:#} (HmLabel ~l n) {n = (~m) + l} (HashmapNode m X) = Hashmap n X;

    _ Bool Bool = TickTock;
    _ (Maybe (## 5)) (Maybe TickTock) (Maybe ^Cell) (Maybe ^Cell) (Maybe ^Cell) = StateInit;
    _ (Maybe (## 5)) (Maybe TickTock) (Maybe ^Cell) (Maybe ^Cell) (HashmapE 256 SimpleLib) = StateInit;
    _ (HashmapE 32 (VarUInteger 32)) = ExtraCurrencyCollection;
    _ Grams ExtraCurrencyCollection = CurrencyCollection;
    _ Grams (HashmapE 32 (VarUInteger 32)) = CurrencyCollection;
    _$0 Bool Bool Bool MsgAddressInt MsgAddressInt CurrencyCollection Grams Grams uint64 uint32 = CommonMsgInfo;
    _$10 MsgAddressExt MsgAddressInt Grams = CommonMsgInfo;
    _$11 MsgAddressInt MsgAddressExt uint64 uint32 = CommonMsgInfo;
    _$0 Bool Bool Bool MsgAddress MsgAddressInt CurrencyCollection Grams Grams uint64 uint32 = CommonMsgInfoRelaxed;
    _$11 MsgAddress MsgAddressExt uint64 uint32 = CommonMsgInfoRelaxed;
    _ {X:Type} CommonMsgInfo (Maybe (Either StateInit ^StateInit)) (Either X ^X) = Message X;
    _ {X:Type} CommonMsgInfoRelaxed (Maybe (Either StateInit ^StateInit)) (Either X ^X) = MessageRelaxed X;
    _ (Message Any) = MessageAny;
    _$0 bits256 = LibRef;  _$1 ^Cell = LibRef;
    _#0ec3c86d uint8 ^(MessageRelaxed Any) = OutAction;  _#ad4de08e ^Cell = OutAction;
    _#36e6b809 uint8 CurrencyCollection = OutAction;  _#26fa1dd4 uint7 LibRef = OutAction;
    _ = OutList 0;  _ {n:#} ^(OutList n) OutAction = OutList (n + 1);
    _ {b:#} (bits b) = SnakeData ~0;  _ {b:#} {n:#} (bits b) ^(SnakeData ~n) = SnakeData ~(n + 1);
    _ {n:#} (SnakeData ~n) = Text;  _ (SnakeData ~n) = Text;  _ SnakeData = Text;
";

/// Two ways to write one thing in a shape. A comparison takes the first for the second.
const SYNONYMS: [(&str, &str); 6] = [
    ("(Coins)", "(Grams)"),
    ("(Apply(VarUInteger)(16))", "(Grams)"),
    ("(Any)", "(Cell)"),
    ("(Apply(##)(5))", "(uint5)"),
    ("(Apply(##)(7))", "(uint7)"),
    ("(Apply(##)(8))", "(uint8)"),
];

/// No built-in type depends on how a schema defines these. Anycast addresses are refused, libraries
/// stay a cell, and an `OutList` holds whatever the schema calls `OutAction`.
const IRRELEVANT: [&str; 3] = ["Anycast", "SimpleLib", "OutAction"];

/// Standard types that are not built in. Most need `~`, and come along when a schema pastes the
/// dictionaries. They are dropped by name, and a declaration that uses one is skipped.
const LEFT_OUT: [&str; 13] = [
    "HmLabel",
    "Unary",
    "HashmapNode",
    "HashmapAug",
    "HashmapAugE",
    "HashmapAugNode",
    "VarHashmap",
    "VarHashmapE",
    "VarHashmapNode",
    "PfxHashmap",
    "PfxHashmapE",
    "PfxHashmapNode",
    "BitstringSet",
];

pub(super) fn is_left_out(name: &str) -> bool {
    LEFT_OUT.contains(&name)
}

/// Removes each type, given by its declarations, that only repeats a standard one.
pub(super) fn drop_pasted(groups: &mut Vec<Vec<&Declaration<'_>>>) {
    let name = |group: &[&Declaration<'_>]| group[0].result.text.to_owned();
    let mut standard = Parsed::default();
    if groups.iter().any(|group| DEFINITIONS.contains(&format!("= {}", name(group)))) {
        syntax::parse(DEFINITIONS, Span::default(), &mut standard);
    }
    let (mut pasted, mut own): (Vec<_>, Vec<_>) =
        groups.iter().partition(|it| looks_standard(it, &standard.declarations));
    // `_ it:Grams = Coins;` is not the standard `Coins` if the schema has other `Grams`.
    let builds_on = |group: &[&Declaration<'_>], other: &str| {
        let mention = format!("({other})");
        !IRRELEVANT.contains(&other) && group.iter().any(|it| shape(it).contains(&mention))
    };
    while let Some(other) = own.pop() {
        let is_changed =
            |group: &mut &Vec<_>| !is_left_out(&name(group)) && builds_on(group, &name(other));
        own.extend(pasted.extract_if(.., is_changed));
    }
    let pasted: Vec<_> = pasted.into_iter().map(|group| name(group)).collect();
    groups.retain(|group| !pasted.contains(&name(group)));
}

fn looks_standard(group: &[&Declaration<'_>], standard: &[Declaration<'_>]) -> bool {
    let name = group[0].result.text;
    if is_left_out(name) {
        // All of these have parameters, so a type without any is the user's own.
        return !group[0].arguments.is_empty();
    }
    let plain_shape = |declaration| {
        SYNONYMS.iter().fold(shape(declaration), |shape, (from, to)| shape.replace(from, to))
    };
    let shapes: Vec<_> =
        standard.iter().filter(|it| it.result.text == name).map(plain_shape).collect();
    !shapes.is_empty() && group.iter().all(|it| !it.is_exotic && shapes.contains(&plain_shape(it)))
}

/// A declaration as text that leaves out the names of its constructor, fields and variables.
fn shape(declaration: &Declaration<'_>) -> String {
    let mut shape = Shape { text: String::new(), declared: Vec::new(), used: Vec::new() };
    // Pasted copies often lose the `$_`, which no tool then takes for a checksum.
    shape.text += &declaration.tag.clone().unwrap_or_default().to_string();
    shape.parts(&declaration.parts);
    shape.text.push('=');
    declaration.arguments.iter().for_each(|argument| shape.expr(argument));
    shape.text
}

struct Shape<'a> {
    text: String,
    /// Each variable, and for a field, the length of the text before it.
    declared: Vec<(&'a str, Option<usize>)>,
    /// The implicit variables in order of first use.
    used: Vec<&'a str>,
}

impl<'a> Shape<'a> {
    fn parts(&mut self, parts: &[Part<'a>]) {
        for part in parts {
            match part {
                Part::Implicit { name, .. } => self.declared.push((name.text, None)),
                Part::Field { name, format, .. } => {
                    self.declared.extend(name.map(|name| (name.text, Some(self.text.len()))));
                    self.expr(format);
                }
                Part::Constraint { left, operator, right } => {
                    self.expr(left);
                    self.text += operator;
                    self.expr(right);
                }
            }
        }
    }

    fn expr(&mut self, expr: &Expr<'a>) {
        self.text.push('(');
        match &expr.kind {
            Kind::Number(number) => self.text += &number.to_string(),
            Kind::Name(name) => match self.declared.iter().rfind(|(it, _)| it == name) {
                Some((_, Some(field))) => self.text += &format!("field {field}"),
                Some((_, None)) => {
                    self.used.push(name);
                    self.text += &format!("{:?}", self.used.iter().position(|it| it == name));
                }
                None => self.text += name,
            },
            Kind::Operation(operator, operands) => {
                self.text += &format!("{operator:?}");
                operands.iter().for_each(|operand| self.expr(operand));
            }
            Kind::Record(parts) => self.parts(parts),
        }
        self.text.push(')');
    }
}
