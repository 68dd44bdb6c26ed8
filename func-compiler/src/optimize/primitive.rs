//! Primitives: the TVM instructions that the optimiser understands, and what it knows of each.
//!
//! A primitive takes a fixed number of values from the top of the stack, leaves a fixed number, and
//! either goes on to the next instruction or throws. Nothing else is assumed unless [`GROUPS`] says
//! so. Both the rewrites and the verifier rest on this table, which is their definition of TVM.
//! So `tests` checks it against the VM.
//!
//! An instruction with a variant for constants is listed only in its general form: `32 LDU` is
//! `LDUX` of a slice and the constant 32. Choosing the variant is left to the scheduler.

#[cfg(test)]
mod tests;

use super::value::{Pool, Sort, Value};
use crate::{
    collections::Map,
    tvm::{self, Encoding, OperandField, Row},
};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;
use std::sync::LazyLock;

/// Numbers of more bits are near the ends of TVM's range, and so are left to TVM.
const WIDEST_FOLDED: u64 = 200;

/// Names, the sorts of the operands and of the results, and whether it is *harmless*: given operands
/// of those sorts it cannot throw, has no effect, and its results depend on nothing else.
///
/// Words that are joined by `+` count as one primitive. The letters are those of [`sort_of`].
#[rustfmt::skip]
const GROUPS: &[(&str, &str, &str, bool)] = &[
    ("AND OR XOR MIN MAX CMP", "ii", "i", true),
    ("NOT SGN", "i", "i", true),
    ("LESS LEQ GREATER GEQ EQUAL NEQ", "ii", "f", true),
    ("MINMAX", "ii", "ii", true),
    ("ISNULL ISTUPLE", "x", "f", true),
    ("SEMPTY SDEMPTY SREMPTY SDFIRST", "s", "f", true),
    ("SDEQ SDPFX SDPFXREV SDPPFX SDPPFXREV SDSFX SDSFXREV SDPSFX SDPSFXREV", "ss", "f", true),
    ("SDLEXCMP", "ss", "i", true),
    ("SBITS SREFS SDEPTH SDCNTLEAD0 SDCNTLEAD1 SDCNTTRAIL0 SDCNTTRAIL1", "s", "n", true),
    ("SBITREFS", "s", "ii", true),
    ("BBITS BREFS BDEPTH BREMBITS BREMREFS", "b", "n", true),
    ("BBITREFS BREMBITREFS", "b", "ii", true),
    ("HASHCU CDEPTH", "c", "i", true),
    ("CTOS", "C", "s", true),
    ("TLEN", "t", "n", true),

    ("ADD SUB MUL DIV DIVR DIVC MOD MODR MODC LSHIFT RSHIFT RSHIFTR RSHIFTC MODPOW2 MODPOW2R \
      MODPOW2C MULRSHIFT# MULRSHIFTR# MULRSHIFTC# LSHIFT#DIV LSHIFT#DIVR LSHIFT#DIVC FITSX UFITSX \
      GETGASFEE GETGASFEESIMPLE GETORIGINALFWDFEE", "xx", "i", false),
    ("NEGATE ABS POW2 LSHIFT# RSHIFT# RSHIFTR# RSHIFTC# MODPOW2# MODPOW2R# MODPOW2C# FITS UFITS \
      BITSIZE UBITSIZE CHKNAN RAND HASHSU HASHBU SHA256U ONE+HASHEXT_SHA256 ONE+HASHEXT_KECCAK256 \
      QTLEN CLEVEL CLEVELMASK CHASHI CDEPTHI GETEXTRABALANCE", "x", "i", false),
    ("TWO+HASHEXT_SHA256 TWO+HASHEXT_KECCAK256", "xx", "i", false),
    ("DIVMOD DIVMODR DIVMODC", "xx", "ii", false),
    ("MULDIV MULDIVR MULDIVC MULMOD MULRSHIFT MULRSHIFTR MULRSHIFTC LSHIFTDIV LSHIFTDIVR \
      LSHIFTDIVC GETFORWARDFEE GETFORWARDFEESIMPLE", "xxx", "i", false),
    ("MULDIVMOD MULDIVMODR MULDIVMODC LSHIFTDIVMOD LSHIFTDIVMODR LSHIFTDIVMODC", "xxx", "ii", false),
    ("GETSTORAGEFEE", "xxxx", "i", false),
    ("QADD QSUB QMUL QDIV QMOD", "xx", "x", false),
    ("ISNAN", "x", "f", false),
    ("CONDSEL", "xxx", "x", false),

    ("ENDC", "x", "C", false),
    ("BTOS", "x", "s", false),
    ("STREF STSLICE STB STBREF STDICT STGRAMS STVARINT16 STVARUINT32 STVARINT32 STZEROES STONES \
      STILE4 STULE4 STILE8 STULE8 STSTDADDR STOPTSTDADDR", "xx", "b", false),
    ("STIX STUX STSAME", "xxx", "b", false),
    ("ENDXC", "xx", "c", false),

    ("XCTOS", "x", "sf", false),
    ("LDIX", "xx", "is", false),
    ("LDUX", "xx", "ns", false),
    ("LDGRAMS", "x", "ns", false),
    ("LDSLICEX", "xx", "ss", false),
    ("LDREF", "x", "cs", false),
    ("LDDICT", "x", "xs", false),
    ("LDMSGADDR LDSTDADDR", "x", "ss", false),
    ("LDOPTSTDADDR", "x", "xs", false),
    ("LDVARINT16 LDVARUINT32 LDVARINT32 LDZEROES LDONES LDILE4 LDULE4 LDILE8 LDULE8", "x", "is", false),
    ("SKIPDICT", "x", "s", false),
    ("SDCUTFIRST SDCUTLAST SDSKIPLAST SDBEGINSX", "xx", "s", false),
    ("SDBEGINSXQ", "xx", "sf", false),
    ("SDSUBSTR SCUTFIRST SSKIPFIRST SCUTLAST SSKIPLAST", "xxx", "s", false),
    ("SUBSLICE", "xxxxx", "s", false),
    ("SPLIT", "xxx", "ss", false),
    ("PLDREFVAR", "xx", "c", false),
    ("PLDREFIDX XLOAD", "x", "c", false),
    ("REWRITESTDADDR", "x", "ii", false),
    ("REWRITEVARADDR", "x", "is", false),
    ("PARSEMSGADDR", "x", "t", false),
    ("CDATASIZE SDATASIZE", "xx", "iii", false),
    ("CDATASIZEQ+NULLSWAPIFNOT2+NULLSWAPIFNOT SDATASIZEQ+NULLSWAPIFNOT2+NULLSWAPIFNOT", "xx", "xxxf", false),
    ("CHKSIGNU CHKSIGNS P256_CHKSIGNU P256_CHKSIGNS", "xxx", "f", false),

    ("TUPLE", "", "t", false),
    ("UNTUPLE UNPACKFIRST", "x", "", false),
    ("INDEXVAR INDEXVARQ", "xx", "x", false),
    ("LAST INDEXQ CONFIGOPTPARAM STRDUMP", "x", "x", false),
    ("TPUSH SETINDEX", "xx", "t", false),
    ("SETINDEXVAR", "xxx", "t", false),
    ("SETINDEXQ", "xx", "x", false),
    ("SETINDEXVARQ", "xxx", "x", false),
    ("TPOP", "x", "tx", false),

    ("GETPARAM GETPARAMLONG INMSGPARAM GETGLOB PUSHROOT PREVMCBLOCKS PREVKEYBLOCK GLOBALID \
      GETPRECOMPILEDGAS GASCONSUMED PUSHCTR", "", "x", false),
    ("RANDU256", "", "i", false),
    ("ACCEPT COMMIT DUMPSTK", "", "", false),
    ("SETGLOB POPROOT POPCTR SETGASLIMIT SETRAND ADDRAND SETCODE ENDS THROWANY", "x", "", false),
    ("SENDRAWMSG RAWRESERVE SETLIBCODE CHANGELIB SCHKBITS SCHKREFS THROWANYIF THROWANYIFNOT \
      THROWARGANY", "xx", "", false),
    ("RAWRESERVEX SCHKBITREFS THROWARGANYIF THROWARGANYIFNOT", "xxx", "", false),
    ("SENDMSG", "xx", "i", false),
    ("DUMP", "x", "x", false),
    ("CALLXARGS", "x", "", false),

    ("PFXDICTSET PFXDICTREPLACE PFXDICTADD", "xxxx", "xf", false),
    ("PFXDICTDEL", "xxx", "xf", false),
    ("PFXDICTGETQ+NULLSWAPIFNOT2", "xxx", "xxxf", false),
];

/// Like [`GROUPS`], for the names that follow each of `DICT`, `DICTI` and `DICTU`. A search leaves
/// fewer values when it fails, so it is understood only with the word that makes up for that.
#[rustfmt::skip]
const DICTIONARY_GROUPS: &[(&str, &str, &str)] = &[
    ("GET+NULLSWAPIFNOT GETREF+NULLSWAPIFNOT", "xxx", "xf"),
    ("GETOPTREF", "xxx", "x"),
    ("SET SETREF SETB", "xxxx", "x"),
    ("REPLACE REPLACEREF REPLACEB ADD ADDREF ADDB", "xxxx", "xf"),
    ("SETGET+NULLSWAPIFNOT SETGETREF+NULLSWAPIFNOT SETGETB+NULLSWAPIFNOT REPLACEGET+NULLSWAPIFNOT \
      REPLACEGETREF+NULLSWAPIFNOT REPLACEGETB+NULLSWAPIFNOT ADDGET+NULLSWAPIF ADDGETREF+NULLSWAPIF \
      ADDGETB+NULLSWAPIF", "xxxx", "xxf"),
    ("SETGETOPTREF", "xxxx", "xx"),
    ("DEL", "xxx", "xf"),
    ("DELGET+NULLSWAPIFNOT DELGETREF+NULLSWAPIFNOT GETNEXT+NULLSWAPIFNOT2 GETNEXTEQ+NULLSWAPIFNOT2 \
      GETPREV+NULLSWAPIFNOT2 GETPREVEQ+NULLSWAPIFNOT2", "xxx", "xxf"),
    ("MIN+NULLSWAPIFNOT2 MINREF+NULLSWAPIFNOT2 MAX+NULLSWAPIFNOT2 MAXREF+NULLSWAPIFNOT2", "xx", "xxf"),
    ("REMMIN+NULLSWAPIFNOT2 REMMINREF+NULLSWAPIFNOT2 REMMAX+NULLSWAPIFNOT2 \
      REMMAXREF+NULLSWAPIFNOT2", "xx", "xxxf"),
];

fn sort_of(letter: u8) -> Sort {
    match letter {
        b'i' => Sort::Int,
        b'f' => Sort::Flag,
        b'n' => Sort::Natural,
        b's' => Sort::Slice,
        b'c' => Sort::Cell,
        b'C' => Sort::BuiltCell,
        b'b' => Sort::Builder,
        b't' => Sort::Tuple,
        _ => Sort::Any,
    }
}

struct PrimitiveRow {
    name: String,
    /// The opcodes of all its words, and their length.
    opcode: (u64, usize),
    words: Vec<&'static Row>,
    takes: &'static str,
    gives: &'static str,
    harmless: bool,
}

impl PrimitiveRow {
    /// The width of the immediate, and what is added to it when it is stored.
    fn field(&self) -> (usize, i32) {
        match self.words[0].encoding {
            Encoding::Fields(&[OperandField::Int { width, bias, .. }]) => {
                (width.into(), bias.into())
            }
            Encoding::Fields(_) => (4, 0),
            _ if self.name == "CALLXARGS" => (8, 0),
            _ => (0, 0),
        }
    }
}

#[derive(Default)]
struct PrimitiveTable {
    rows: Vec<PrimitiveRow>,
    by_name: Map<String, u16>,
    /// By the first byte of their opcodes, longest opcode first.
    by_first_byte: Vec<Vec<u16>>,
}

static TABLE: LazyLock<PrimitiveTable> = LazyLock::new(|| {
    let mut table = PrimitiveTable { by_first_byte: vec![Vec::new(); 256], ..Default::default() };
    let mut add = |prefix: &str, names: &str, takes, gives, harmless| {
        for name in names.split_ascii_whitespace().map(|name| [prefix, name].concat()) {
            let words: Vec<_> = name.split('+').map(tvm::row).collect();
            let opcode = words.iter().fold((0, 0), |(bits, len), Row { opcode, .. }| {
                (bits << opcode.len | u64::from(opcode.value), len + usize::from(opcode.len))
            });
            let index = table.rows.len() as u16;
            table.by_first_byte[(opcode.0 >> (opcode.1 - 8)) as usize].push(index);
            table.by_name.insert(name.clone(), index);
            table.rows.push(PrimitiveRow { name, opcode, words, takes, gives, harmless });
        }
    };
    for &(names, takes, gives, harmless) in GROUPS {
        add("", names, takes, gives, harmless);
    }
    for prefix in ["DICT", "DICTI", "DICTU"] {
        for &(names, takes, gives) in DICTIONARY_GROUPS {
            add(prefix, names, takes, gives, false);
        }
    }
    for list in &mut table.by_first_byte {
        list.sort_by_key(|&index| std::cmp::Reverse(table.rows[index as usize].opcode.1));
    }
    table
});

/// A row of the table, with its immediate if it has one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Primitive {
    index: u16,
    pub(super) immediate: i32,
}

impl std::fmt::Debug for Primitive {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.row().field() {
            (0, _) => f.write_str(&self.name().replace('+', " ")),
            _ => write!(f, "{} {}", self.immediate, self.name()),
        }
    }
}

impl Primitive {
    /// The name must be in the table.
    pub(super) fn named(name: &str) -> Self {
        Self { index: TABLE.by_name[name], immediate: 0 }
    }

    pub(super) fn with(self, immediate: i32) -> Self {
        Self { immediate, ..self }
    }

    /// The primitive that these 64 bits of code start with, and its length.
    pub(super) fn starting(code: u64) -> Option<(Self, usize)> {
        TABLE.by_first_byte[(code >> 56) as usize].iter().find_map(|&index| {
            let row = &TABLE.rows[index as usize];
            let (opcode, len) = row.opcode;
            if code >> (64 - len) != opcode {
                return None;
            }
            let (width, bias) = row.field();
            let immediate = (code >> (64 - len - width) & ((1 << width) - 1)) as i32 - bias;
            let is_understood = match row.name.as_str() {
                // The other registers steer the flow of control, or hold the globals.
                "PUSHCTR" | "POPCTR" => immediate == 5,
                "DUMP" => immediate == 0,
                "GETGLOB" | "SETGLOB" => immediate > 0,
                _ => true,
            };
            is_understood.then_some((Self { index, immediate }, len + width))
        })
    }

    fn row(self) -> &'static PrimitiveRow {
        &TABLE.rows[self.index as usize]
    }

    pub(super) fn name(self) -> &'static str {
        &self.row().name
    }

    /// The instruction's bits, and their number.
    pub(super) fn code(self) -> (u64, usize) {
        let ((opcode, len), (width, bias)) = (self.row().opcode, self.row().field());
        (opcode << width | (self.immediate + bias) as u64, len + width)
    }

    pub(super) fn gas(self) -> u32 {
        (10 * self.row().words.len() + self.code().1) as u32
    }

    /// The numbers of operands and of results.
    pub(super) fn arity(self) -> (usize, usize) {
        let (row, count) = (self.row(), self.immediate as usize);
        match row.name.as_str() {
            "TUPLE" => (count, 1),
            "UNTUPLE" | "UNPACKFIRST" => (1, count),
            "CALLXARGS" => (count / 16 + 1, count % 16),
            _ => (row.takes.len(), row.gives.len()),
        }
    }

    /// The sort of a result, given those of the operands.
    pub(super) fn gives(self, index: usize, operands: &[Sort]) -> Sort {
        match self.name() {
            "AND" | "OR" | "XOR" | "NOT" if operands.iter().all(|it| it.is(Sort::Flag)) => {
                Sort::Flag
            }
            _ => self.row().gives.as_bytes().get(index).map_or(Sort::Any, |&it| sort_of(it)),
        }
    }

    /// Whether it can be removed or moved at will, given operands of these sorts.
    pub(super) fn is_harmless(self, operands: &[Sort]) -> bool {
        let row = self.row();
        row.harmless && operands.iter().zip(row.takes.bytes()).all(|(it, to)| it.is(sort_of(to)))
    }

    pub(super) fn always_throws(self) -> bool {
        matches!(self.name(), "THROWANY" | "THROWARGANY")
    }

    /// For a conditional throw: the condition on which it throws, and the throw without a condition.
    /// Its last operand is the condition, and the one before that the exit code.
    pub(super) fn conditional_throw(self) -> Option<(bool, Self)> {
        let (when, throw) = match self.name() {
            "THROWANYIF" => (true, "THROWANY"),
            "THROWANYIFNOT" => (false, "THROWANY"),
            "THROWARGANYIF" => (true, "THROWARGANY"),
            "THROWARGANYIFNOT" => (false, "THROWARGANY"),
            _ => return None,
        };
        Some((when, Self::named(throw)))
    }

    /// The reverse of [`Self::conditional_throw`].
    pub(super) fn throwing_when(self, when: bool) -> Self {
        Self::named(&[self.name(), if when { "IF" } else { "IFNOT" }].concat())
    }

    /// The one result, if it is known while compiling and nothing can be thrown.
    pub(super) fn evaluate(
        self,
        operands: &[Value],
        sorts: &[Sort],
        pool: &mut Pool,
    ) -> Option<Value> {
        let flag = |truth: bool| BigInt::from(-i32::from(truth));
        match (self.name(), operands, sorts) {
            ("ISNULL", [Value::Null], _) => return Some(Value::Small(-1)),
            ("ISNULL", _, [sort]) if *sort != Sort::Any => return Some(Value::Small(0)),
            ("ADD" | "SUB" | "OR", &[x, Value::Small(0)], [sort, _])
            | ("ADD" | "OR", &[Value::Small(0), x], [_, sort])
            | ("MUL", &[x, Value::Small(1)], [sort, _])
            | ("MUL", &[Value::Small(1), x], [_, sort])
                if sort.is(Sort::Int) =>
            {
                return Some(x);
            }
            _ if !operands.iter().all(|operand| operand.is_constant()) => return None,
            _ => {}
        }
        let is_foldable = |number: &BigInt| number.bits() <= WIDEST_FOLDED;
        let numbers = operands.iter().map(|&operand| pool.number(operand).filter(is_foldable));
        let shift = self.immediate as usize;
        let result = match (self.name(), numbers.collect::<Option<Vec<_>>>()?.as_slice()) {
            ("ADD", [x, y]) => x + y,
            ("SUB", [x, y]) => x - y,
            ("MUL", [x, y]) => x * y,
            ("DIV", [x, y]) if !y.is_zero() => x.div_floor(y),
            ("MOD", [x, y]) if !y.is_zero() => x.mod_floor(y),
            ("MULDIV", [x, y, z]) if !z.is_zero() => (x * y).div_floor(z),
            ("NEGATE", [x]) => -x,
            ("LSHIFT#", [x]) => x << shift,
            ("RSHIFT#", [x]) => x >> shift,
            ("AND", [x, y]) => x & y,
            ("OR", [x, y]) => x | y,
            ("XOR", [x, y]) => x ^ y,
            ("NOT", [x]) => !x,
            ("MIN", [x, y]) => x.min(y).clone(),
            ("MAX", [x, y]) => x.max(y).clone(),
            ("LESS", [x, y]) => flag(x < y),
            ("LEQ", [x, y]) => flag(x <= y),
            ("GREATER", [x, y]) => flag(x > y),
            ("GEQ", [x, y]) => flag(x >= y),
            ("EQUAL", [x, y]) => flag(x == y),
            ("NEQ", [x, y]) => flag(x != y),
            _ => return None,
        };
        is_foldable(&result).then(|| pool.int(result))
    }
}

/// Whether a conditional throw with these operands checks nothing but its condition. An exit code
/// out of range is an error even when nothing is thrown.
pub(super) fn has_valid_exit_code(operands: &[Value]) -> bool {
    matches!(operands, [.., code, _] if code.within(0, 0xffff).is_some())
}
