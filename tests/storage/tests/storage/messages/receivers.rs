//! Random receivers in the styles of real contracts, each with the bodies that its author meant.
//!
//! A handler hands each value that it loads into the variable `vN` to `note(N, ..)`, which a test
//! can watch on the VM.

use crate::layouts::{address, blob};
use fastrand::Rng;
use func_vm::tycho_types::cell::{Cell, CellBuilder};

const PRELUDE: &str = r#"
forall X -> () note(int id, X value) impure asm "DUMPSTK 2DROP";
forall X -> [X] pack(X value) asm "SINGLE";
forall X -> X unpack([X] value) asm "UNSINGLE";
(slice, int) ~take_op(slice s) inline { int first = s~load_uint(32); return (s, first); }
int has_bounced(int flags) inline { return flags & 1; }
global slice kept;
global int current_op;
"#;

/// A part of a body, and of the code that reads it.
#[derive(Clone, Debug)]
enum Part {
    Uint(u16),
    Int(u16),
    Bits(u16),
    Coins,
    Address,
    Ref,
    Dictionary,
    /// A reference that is opened, and whether it is closed with `end_parse`.
    Opened(Vec<Part>, bool),
    /// A bit, and then one of the two.
    Choice(Vec<Part>, Vec<Part>),
    /// A count of two bits, and so many bytes.
    Repeated,
    /// They are there if at least so many bits are left.
    Tail(Vec<Part>, u16),
}

impl Part {
    fn plain(rng: &mut Rng) -> Self {
        match rng.u8(..8) {
            0 | 1 => Self::Uint([1, 8, 32, 64][rng.usize(..4)]),
            2 => Self::Int([1, 8, 32][rng.usize(..3)]),
            3 => Self::Bits(rng.u16(1..40)),
            4 => Self::Coins,
            5 => Self::Address,
            6 => Self::Ref,
            _ => Self::Dictionary,
        }
    }

    fn several(rng: &mut Rng, counts: std::ops::RangeInclusive<usize>) -> Vec<Self> {
        (0..rng.usize(counts)).map(|_| Self::plain(rng)).collect()
    }

    fn random(rng: &mut Rng) -> Self {
        match rng.u8(..20) {
            0 | 1 => Self::Opened(Self::several(rng, 1..=2), rng.bool()),
            2 | 3 => Self::Choice(Self::several(rng, 1..=1), Vec::new()),
            4 => Self::Choice(Self::several(rng, 0..=2), Self::several(rng, 0..=1)),
            5 => Self::Repeated,
            _ => Self::plain(rng),
        }
    }

    /// Gives `None` if the cell is full.
    fn store(&self, rng: &mut Rng, builder: &mut CellBuilder) -> Option<()> {
        let mut all = |parts: &[Self], rng: &mut Rng| {
            parts.iter().try_for_each(|part| part.store(rng, builder))
        };
        match self {
            Self::Uint(bits) | Self::Int(bits) | Self::Bits(bits) => {
                builder.store_uint(rng.u64(..) >> (64 - bits), *bits).ok()
            }
            Self::Coins => builder.store_uint(1 << 8 | rng.u64(1..256), 12).ok(),
            Self::Address if rng.bool() => builder.store_zeros(2).ok(),
            Self::Address => builder.store_slice(address(rng.u8(..)).as_slice().ok()?).ok(),
            Self::Ref => builder.store_reference(blob(rng)).ok(),
            Self::Dictionary => Self::Choice(vec![Self::Ref], Vec::new()).store(rng, builder),
            Self::Opened(parts, _) => {
                let mut inner = CellBuilder::new();
                parts.iter().try_for_each(|part| part.store(rng, &mut inner))?;
                builder.store_reference(inner.build().ok()?).ok()
            }
            Self::Choice(set, unset) => {
                let bit = rng.bool();
                builder.store_bit(bit).ok()?;
                let parts = if bit { set } else { unset };
                parts.iter().try_for_each(|part| part.store(rng, builder))
            }
            Self::Repeated => {
                let count = rng.u8(..4);
                builder.store_small_uint(count, 2).ok()?;
                (0..count).try_for_each(|_| builder.store_u8(rng.u8(..)).ok())
            }
            Self::Tail(parts, _) if rng.bool() => all(parts, rng),
            Self::Tail(..) => Some(()),
        }
    }
}

#[derive(Debug)]
pub(super) struct Intent {
    pub(super) op: u32,
    parts: Vec<Part>,
}

impl Intent {
    pub(super) fn random_body(&self, rng: &mut Rng) -> Option<Cell> {
        let mut builder = CellBuilder::new();
        builder.store_u32(self.op).ok()?;
        self.parts.iter().try_for_each(|part| part.store(rng, &mut builder))?;
        builder.build().ok()
    }
}

pub(super) struct Receiver {
    pub(super) source: String,
    pub(super) intents: Vec<Intent>,
}

struct Author<'a> {
    rng: &'a mut Rng,
    /// The constants and the helpers.
    declarations: String,
    names: usize,
}

impl Author<'_> {
    fn number(&mut self) -> usize {
        self.names += 1;
        self.names
    }

    fn load(&mut self, call: &str, slice: &str) -> String {
        let id = self.number();
        format!("var v{id} = {slice}~{call}; note({id}, v{id});\n")
    }

    fn read(&mut self, part: &Part, s: &str) -> String {
        match part {
            Part::Uint(bits) => self.load(&format!("load_uint({bits})"), s),
            Part::Int(bits) => self.load(&format!("load_int({bits})"), s),
            Part::Bits(bits) => self.load(&format!("load_bits({bits})"), s),
            Part::Coins => self.load("load_coins()", s),
            Part::Address => self.load("load_msg_addr()", s),
            Part::Ref => self.load("load_ref()", s),
            Part::Dictionary => self.load("load_dict()", s),
            Part::Opened(parts, is_closed) => {
                let inner = format!("s{}", self.number());
                let reads = self.read_all(parts, &inner);
                let end = if *is_closed { format!("{inner}.end_parse();") } else { String::new() };
                format!("slice {inner} = {s}~load_ref().begin_parse();\n{reads}{end}\n")
            }
            Part::Choice(set, unset) => {
                let (set, unset) = (self.read_all(set, s), self.read_all(unset, s));
                match self.rng.u8(..4) {
                    0 => format!("ifnot ({s}~load_int(1)) {{ {unset} }} else {{ {set} }}\n"),
                    _ => format!("if ({s}~load_uint(1)) {{ {set} }} else {{ {unset} }}\n"),
                }
            }
            Part::Repeated => {
                format!("repeat ({s}~load_uint(2)) {{ {} }}\n", self.load("load_uint(8)", s))
            }
            Part::Tail(parts, bits) => {
                let test = match self.rng.u8(..3) {
                    0 => format!("~ {s}.slice_empty?()"),
                    1 => format!("{s}.slice_bits() != 0"),
                    _ => format!("{s}.slice_bits() >= {bits}"),
                };
                format!("if ({test}) {{ {} }}\n", self.read_all(parts, s))
            }
        }
    }

    /// Reads the parts, some of them in a helper or by a detour.
    fn read_all(&mut self, parts: &[Part], s: &str) -> String {
        let mut code = String::new();
        for part in parts {
            let (id, style) = (self.number(), self.rng.u8(..40));
            code += &match style {
                0..6 => {
                    let reads = self.read(part, "s");
                    self.declarations += &format!(
                        "(slice, ()) ~part{id}(slice s) impure {{ {reads} return (s, ()); }}\n"
                    );
                    format!("{s}~part{id}();\n")
                }
                6 => format!("kept = {s}; {} {s} = kept;\n", self.read(part, "kept")),
                7 => format!("{s} = unpack(pack({s}));\n{}", self.read(part, s)),
                8 => format!("note(0, {s}.slice_hash());\n{}", self.read(part, s)),
                9 => format!("if (coins == 13) {{ return_early(); }}\n{}", self.read(part, s)),
                _ => self.read(part, s),
            };
        }
        code
    }

    /// An op in one of its three spellings.
    fn constant(&mut self, op: u32) -> String {
        let name = format!("op::m{}", self.number());
        match self.rng.u8(..3) {
            0 => op.to_string(),
            1 => {
                self.declarations += &format!("const {name} = {op};\n");
                name
            }
            _ => {
                self.declarations += &format!("int {name}() asm \"{op} PUSHINT\";\n");
                name + "()"
            }
        }
    }

    fn handler(&mut self, parts: &[Part]) -> String {
        let mut code = self.read_all(parts, "body");
        code += ["body.end_parse();", "note(0, body.slice_hash());", ""][self.rng.usize(..3)];
        if self.rng.bool() {
            return code;
        }
        let name = format!("handle{}", self.number());
        self.declarations += &format!("() {name}(slice body) impure {{ {code} }}\n");
        format!("{name}(body);")
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }
}

impl Receiver {
    pub(super) fn random(rng: &mut Rng) -> Self {
        let declarations = "global int coins;\n() return_early() impure { throw(50); }\n";
        let mut author = Author { rng, declarations: format!("{PRELUDE}{declarations}"), names: 0 };
        let mut code =
            "coins = value; int flags = message.begin_parse().preload_uint(4);\n".to_owned();
        code += author.pick(&[
            "",
            "if (body.slice_empty?()) { return (); }\n",
            "if (body.slice_bits() < 32) { return (); }\n",
        ]);
        code += author.pick(&[
            "",
            "if (flags & 1) { return (); }\n",
            "if (has_bounced(flags)) { body~skip_bits(32); }\n",
            "if (flags % 2) { body~skip_bits(32); note(0, body~load_uint(32) == 1); return (); }\n",
        ]);
        code += author.pick(&["", "if (value == 7) { note(0, body~load_int(13)); return (); }\n"]);
        code += author.pick(&[
            "int op = body~load_uint(32);\n",
            "int op = body~take_op();\n",
            "int op = body.preload_uint(32); body~skip_bits(32);\n",
            "int op = body.slice_empty?() ? 0 : body~load_uint(32);\n",
            "current_op = body~load_uint(32); int op = current_op;\n",
        ]);
        let (mut shared, mut intents) = (Vec::new(), Vec::new());
        let count = author.rng.u32(1..=4);
        for index in 1..=count {
            // What is read between two tests belongs to the later handlers only.
            let common = Part::several(author.rng, 0..=1);
            code += &author.read_all(&common, "body");
            shared.extend(common);
            let rng = &mut *author.rng;
            let mut own: Vec<_> = (0..rng.usize(..4)).map(|_| Part::random(rng)).collect();
            if rng.u8(..5) == 0 {
                let tail = [vec![Part::Uint(8)], Part::several(rng, 0..=1)].concat();
                own.push(Part::Tail(tail, rng.u16(1..=8)));
            }
            let op = if rng.bool() { index } else { rng.u32(1..1 << 28) << 4 | index };
            let (constant, handler) = (author.constant(op), author.handler(&own));
            code += &match author.rng.u8(..3) {
                0 if index == count => {
                    format!("throw_unless(9, op == {constant});\n{handler}\nreturn ();\n")
                }
                1 => format!("ifnot ({constant} != op) {{\n{handler}\nthrow(0); }}\n"),
                _ => format!("if (op == {constant}) {{\n{handler}\nreturn (); }}\n"),
            };
            intents.push(Intent { op, parts: [shared.clone(), own].concat() });
        }
        let head = "() recv_internal(int value, cell message, slice body) impure";
        Self {
            source: format!("{}{head} {{\n{code}throw(0xffff);\n}}\n", author.declarations),
            intents,
        }
    }
}
