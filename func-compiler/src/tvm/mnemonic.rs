//! The instructions that the compiler knows by name, and what each takes, gives and touches.
//!
//! The code generator, the layout analysis, the lints and the optimiser all ask this table. Its line
//!
//! ```text
//! primitive("xx", "").with(Sends) => [SENDRAWMSG];
//! ```
//!
//! says that `SENDRAWMSG` takes two values of any sort, gives none, may throw, and sends a message.
//! The bits of each instruction are in [`opcodes`].

use super::{Opcode, Row, opcodes};
use Effect::*;
use Mnemonic::*;

/// What an instruction is there for, besides its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// It throws on purpose.
    Throws,
    /// It tests its operands, and the code goes another way if they fail.
    Checks,
    ChecksSignature,
    /// It makes the contract pay for gas.
    Accepts,
    Sends,
    /// It commits, or adds an action other than a message.
    ChangesTransaction,
    ReadsStorage,
    WritesStorage,
    ReadsGlobal,
    WritesGlobal,
    /// One of its results is a changed dictionary.
    ChangesDictionary,
    RunsCode,
}

/// How many of the primitives a reader of code knows. Stored formats and addresses follow from what is
/// understood, so a released vocabulary never grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Vocabulary {
    /// What the standard library uses, and its near kin.
    Common,
    /// The curves too, `c3`, and the rarer arithmetic.
    Wide,
}

/// What is known of an instruction.
#[derive(Clone, Copy)]
pub(crate) struct Meaning {
    /// Only of a *primitive*: a letter for the sort of each operand, and of each result.
    ///
    /// `i` is an integer, `f` a flag, `n` a natural number, `s` a slice, `c` a cell, `C` a cell that
    /// `ENDC` has made, `b` a builder, `t` a tuple, and `x` anything.
    pub(crate) sorts: Option<(&'static str, &'static str)>,
    /// Given operands of its sorts it cannot throw, has no effect, and its results depend on nothing else.
    pub(crate) is_harmless: bool,
    pub(crate) effect: Option<Effect>,
    /// The instructions before and after it that count as part of the primitive.
    pub(crate) lead: &'static [Mnemonic],
    pub(crate) sequel: &'static [Mnemonic],
    /// The first vocabulary that has it.
    pub(crate) vocabulary: Vocabulary,
}

const OTHER: Meaning = Meaning {
    sorts: None,
    is_harmless: false,
    effect: None,
    lead: &[],
    sequel: &[],
    vocabulary: Vocabulary::Common,
};

const fn primitive(takes: &'static str, gives: &'static str) -> Meaning {
    Meaning { sorts: Some((takes, gives)), ..OTHER }
}

const fn harmless(takes: &'static str, gives: &'static str) -> Meaning {
    Meaning { is_harmless: true, ..primitive(takes, gives) }
}

const fn wide(takes: &'static str, gives: &'static str) -> Meaning {
    Meaning { vocabulary: Vocabulary::Wide, ..primitive(takes, gives) }
}

impl Meaning {
    const fn with(self, effect: Effect) -> Self {
        Self { effect: Some(effect), ..self }
    }

    const fn after(self, lead: &'static [Mnemonic]) -> Self {
        Self { lead, ..self }
    }

    const fn then(self, sequel: &'static [Mnemonic]) -> Self {
        Self { sequel, ..self }
    }
}

macro_rules! instructions {
    (@text $name:ident) => { stringify!($name) };
    (@text $name:ident $text:literal) => { $text };
    ($($meaning:expr => [$($name:ident $(= $text:literal)?),*];)*) => {
        /// Spelled as in TVM's documentation, with `_IMM` for the `#` of an immediate operand.
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Mnemonic {
            $($($name,)*)*
        }

        /// In the order of the discriminants.
        pub(crate) static INSTRUCTIONS: &[(Mnemonic, &Row, Meaning)] =
            &[$($(($name, opcodes::row(instructions!(@text $name $($text)?)), $meaning),)*)*];
    };
}

impl Mnemonic {
    /// The instruction that a word spells, if it is in the table.
    pub(crate) fn named(word: &str) -> Option<Self> {
        static BY_ROW: [Option<Mnemonic>; opcodes::ROW_COUNT] = {
            let (mut by_row, mut instructions) = ([None; opcodes::ROW_COUNT], INSTRUCTIONS);
            while let [(mnemonic, row, _), rest @ ..] = instructions {
                by_row[opcodes::position(row.name).unwrap()] = Some(*mnemonic);
                instructions = rest;
            }
            by_row
        };
        BY_ROW[opcodes::position(word)?]
    }

    #[inline(always)]
    pub(crate) const fn row(self) -> &'static Row {
        INSTRUCTIONS[self as usize].1
    }

    #[inline(always)]
    pub(crate) const fn meaning(self) -> &'static Meaning {
        &INSTRUCTIONS[self as usize].2
    }

    pub(crate) const fn text(self) -> &'static str {
        self.row().name
    }

    pub(crate) const fn opcode(self) -> Opcode {
        self.row().opcode
    }
}

instructions! {
    harmless("ii", "i") => [AND, OR, XOR, MIN, MAX, CMP];
    harmless("i", "i") => [NOT, SGN];
    harmless("ii", "f") => [LESS, LEQ, GREATER, GEQ, EQUAL, NEQ];
    harmless("ii", "ii") => [MINMAX];
    harmless("x", "f") => [ISNULL, ISTUPLE];
    harmless("s", "f") => [SEMPTY, SDEMPTY, SREMPTY, SDFIRST];
    harmless("ss", "f") => [
        SDEQ, SDPFX, SDPFXREV, SDPPFX, SDPPFXREV, SDSFX, SDSFXREV, SDPSFX, SDPSFXREV
    ];
    harmless("ss", "i") => [SDLEXCMP];
    harmless("s", "n") => [SBITS, SREFS, SDEPTH, SDCNTLEAD0, SDCNTLEAD1, SDCNTTRAIL0, SDCNTTRAIL1];
    harmless("s", "ii") => [SBITREFS];
    harmless("b", "n") => [BBITS, BREFS, BDEPTH, BREMBITS, BREMREFS];
    harmless("b", "ii") => [BBITREFS, BREMBITREFS];
    harmless("c", "i") => [HASHCU, CDEPTH];
    harmless("C", "s") => [CTOS];
    harmless("t", "n") => [TLEN];

    primitive("xx", "i") => [
        ADD, SUB, MUL, DIV, DIVR, DIVC, MOD, MODR, MODC, LSHIFT, RSHIFT, RSHIFTR, RSHIFTC, MODPOW2,
        MODPOW2R, MODPOW2C, MULRSHIFT_IMM = "MULRSHIFT#", MULRSHIFTR_IMM = "MULRSHIFTR#",
        MULRSHIFTC_IMM = "MULRSHIFTC#", LSHIFT_IMM_DIV = "LSHIFT#DIV",
        LSHIFT_IMM_DIVR = "LSHIFT#DIVR", LSHIFT_IMM_DIVC = "LSHIFT#DIVC", FITSX, UFITSX, GETGASFEE,
        GETGASFEESIMPLE, GETORIGINALFWDFEE
    ];
    primitive("x", "i") => [
        NEGATE, ABS, POW2, LSHIFT_IMM = "LSHIFT#", RSHIFT_IMM = "RSHIFT#", RSHIFTR_IMM = "RSHIFTR#",
        RSHIFTC_IMM = "RSHIFTC#", MODPOW2_IMM = "MODPOW2#", MODPOW2R_IMM = "MODPOW2R#",
        MODPOW2C_IMM = "MODPOW2C#", FITS, UFITS, BITSIZE, UBITSIZE, CHKNAN, RAND, HASHSU, HASHBU,
        SHA256U, QTLEN, CLEVEL, CLEVELMASK, CHASHI, CDEPTHI, GETEXTRABALANCE
    ];
    primitive("x", "i").after(&[ONE]) => [
        HASHEXT_SHA256_OF_ONE = "HASHEXT_SHA256", HASHEXT_KECCAK256_OF_ONE = "HASHEXT_KECCAK256"
    ];
    primitive("xx", "i").after(&[TWO]) => [
        HASHEXT_SHA256_OF_TWO = "HASHEXT_SHA256", HASHEXT_KECCAK256_OF_TWO = "HASHEXT_KECCAK256"
    ];
    primitive("xx", "ii") => [DIVMOD, DIVMODR, DIVMODC];
    primitive("xxx", "i") => [
        MULDIV, MULDIVR, MULDIVC, MULMOD, MULRSHIFT, MULRSHIFTR, MULRSHIFTC, LSHIFTDIV, LSHIFTDIVR,
        LSHIFTDIVC, GETFORWARDFEE, GETFORWARDFEESIMPLE
    ];
    primitive("xxx", "ii") => [
        MULDIVMOD, MULDIVMODR, MULDIVMODC, LSHIFTDIVMOD, LSHIFTDIVMODR, LSHIFTDIVMODC
    ];
    primitive("xxxx", "i") => [GETSTORAGEFEE];
    primitive("xx", "x") => [QADD, QSUB, QMUL, QDIV, QMOD];
    primitive("x", "f") => [ISNAN];
    primitive("xxx", "x") => [CONDSEL];

    primitive("x", "C") => [ENDC];
    primitive("x", "s") => [BTOS];
    primitive("xx", "b") => [
        STREF, STSLICE, STB, STBREF, STDICT, STGRAMS, STVARINT16, STVARUINT32, STVARINT32, STZEROES,
        STONES, STILE4, STULE4, STILE8, STULE8, STSTDADDR, STOPTSTDADDR
    ];
    primitive("xxx", "b") => [STIX, STUX, STSAME];
    primitive("xx", "c") => [ENDXC];

    primitive("x", "sf") => [XCTOS];
    primitive("xx", "is") => [LDIX];
    primitive("xx", "ns") => [LDUX];
    primitive("x", "ns") => [LDGRAMS];
    primitive("xx", "ss") => [LDSLICEX];
    primitive("x", "cs") => [LDREF];
    primitive("x", "xs") => [LDDICT];
    primitive("x", "ss") => [LDMSGADDR, LDSTDADDR];
    primitive("x", "xs") => [LDOPTSTDADDR];
    primitive("x", "is") => [
        LDVARINT16, LDVARUINT32, LDVARINT32, LDZEROES, LDONES, LDILE4, LDULE4, LDILE8, LDULE8
    ];
    primitive("x", "s") => [SKIPDICT];
    primitive("xx", "s") => [SDCUTFIRST, SDCUTLAST, SDSKIPLAST];
    primitive("xx", "s").with(Checks) => [SDBEGINSX];
    primitive("xx", "sf").with(Checks) => [SDBEGINSXQ];
    primitive("xxx", "s") => [SDSUBSTR, SCUTFIRST, SSKIPFIRST, SCUTLAST, SSKIPLAST];
    primitive("xxxxx", "s") => [SUBSLICE];
    primitive("xxx", "ss") => [SPLIT];
    primitive("xx", "c") => [PLDREFVAR];
    primitive("x", "c") => [PLDREFIDX, XLOAD];
    primitive("x", "ii") => [REWRITESTDADDR];
    primitive("x", "is") => [REWRITEVARADDR];
    primitive("x", "t") => [PARSEMSGADDR];
    primitive("xx", "iii") => [CDATASIZE, SDATASIZE];
    primitive("xx", "xxxf").then(&[NULLSWAPIFNOT2, NULLSWAPIFNOT]) => [CDATASIZEQ, SDATASIZEQ];
    primitive("xxx", "f").with(ChecksSignature) => [
        CHKSIGNU, CHKSIGNS, P256_CHKSIGNU, P256_CHKSIGNS
    ];

    primitive("", "t") => [TUPLE];
    primitive("x", "") => [UNTUPLE, UNPACKFIRST];
    primitive("xx", "x") => [INDEXVAR, INDEXVARQ];
    primitive("x", "x") => [LAST, INDEXQ, CONFIGOPTPARAM, STRDUMP];
    primitive("xx", "t") => [TPUSH, SETINDEX];
    primitive("xxx", "t") => [SETINDEXVAR];
    primitive("xx", "x") => [SETINDEXQ];
    primitive("xxx", "x") => [SETINDEXVARQ];
    primitive("x", "tx") => [TPOP];

    primitive("", "x") => [
        GETPARAM, GETPARAMLONG, INMSGPARAM, PREVMCBLOCKS, PREVKEYBLOCK, GLOBALID, GETPRECOMPILEDGAS,
        GASCONSUMED, PUSHCTR
    ];
    primitive("", "x").with(ReadsGlobal) => [GETGLOB];
    primitive("", "x").with(ReadsStorage) => [PUSHROOT];
    primitive("", "i") => [RANDU256];
    primitive("", "").with(Accepts) => [ACCEPT];
    primitive("", "").with(ChangesTransaction) => [COMMIT];
    primitive("", "") => [DUMPSTK];
    primitive("x", "").with(WritesGlobal) => [SETGLOB];
    primitive("x", "").with(WritesStorage) => [POPROOT];
    primitive("x", "").with(ChangesTransaction) => [POPCTR, SETCODE];
    primitive("x", "").with(Accepts) => [SETGASLIMIT];
    primitive("x", "") => [SETRAND, ADDRAND, ENDS];
    primitive("x", "").with(Throws) => [THROWANY];
    primitive("xx", "").with(Sends) => [SENDRAWMSG];
    primitive("xx", "").with(ChangesTransaction) => [RAWRESERVE, SETLIBCODE, CHANGELIB];
    primitive("xx", "").with(Checks) => [SCHKBITS, SCHKREFS];
    primitive("xx", "").with(Throws) => [THROWANYIF, THROWANYIFNOT, THROWARGANY];
    primitive("xxx", "").with(ChangesTransaction) => [RAWRESERVEX];
    primitive("xxx", "").with(Checks) => [SCHKBITREFS];
    primitive("xxx", "").with(Throws) => [THROWARGANYIF, THROWARGANYIFNOT];
    primitive("xx", "i").with(Sends) => [SENDMSG];
    primitive("x", "x") => [DUMP];
    primitive("x", "") => [CALLXARGS];

    primitive("xxxx", "xf") => [PFXDICTSET, PFXDICTREPLACE, PFXDICTADD];
    primitive("xxx", "xf") => [PFXDICTDEL];
    primitive("xxx", "xxxf").then(&[NULLSWAPIFNOT2]) => [PFXDICTGETQ];

    // A search leaves fewer values when it fails, so it is understood only with the word that makes
    // up for that.
    primitive("xxx", "xf").then(&[NULLSWAPIFNOT]) => [
        DICTGET, DICTIGET, DICTUGET, DICTGETREF, DICTIGETREF, DICTUGETREF
    ];
    primitive("xxx", "x") => [DICTGETOPTREF, DICTIGETOPTREF, DICTUGETOPTREF];
    primitive("xxxx", "x").with(ChangesDictionary) => [
        DICTSET, DICTISET, DICTUSET, DICTSETREF, DICTISETREF, DICTUSETREF, DICTSETB, DICTISETB,
        DICTUSETB
    ];
    primitive("xxxx", "xf").with(ChangesDictionary) => [
        DICTREPLACE, DICTIREPLACE, DICTUREPLACE, DICTREPLACEREF, DICTIREPLACEREF, DICTUREPLACEREF,
        DICTREPLACEB, DICTIREPLACEB, DICTUREPLACEB, DICTADD, DICTIADD, DICTUADD, DICTADDREF,
        DICTIADDREF, DICTUADDREF, DICTADDB, DICTIADDB, DICTUADDB
    ];
    primitive("xxxx", "xxf").then(&[NULLSWAPIFNOT]).with(ChangesDictionary) => [
        DICTSETGET, DICTISETGET, DICTUSETGET, DICTSETGETREF, DICTISETGETREF, DICTUSETGETREF,
        DICTSETGETB, DICTISETGETB, DICTUSETGETB, DICTREPLACEGET, DICTIREPLACEGET, DICTUREPLACEGET,
        DICTREPLACEGETREF, DICTIREPLACEGETREF, DICTUREPLACEGETREF, DICTREPLACEGETB,
        DICTIREPLACEGETB, DICTUREPLACEGETB
    ];
    primitive("xxxx", "xxf").then(&[NULLSWAPIF]).with(ChangesDictionary) => [
        DICTADDGET, DICTIADDGET, DICTUADDGET, DICTADDGETREF, DICTIADDGETREF, DICTUADDGETREF,
        DICTADDGETB, DICTIADDGETB, DICTUADDGETB
    ];
    primitive("xxxx", "xx").with(ChangesDictionary) => [
        DICTSETGETOPTREF, DICTISETGETOPTREF, DICTUSETGETOPTREF
    ];
    primitive("xxx", "xf").with(ChangesDictionary) => [DICTDEL, DICTIDEL, DICTUDEL];
    primitive("xxx", "xxf").then(&[NULLSWAPIFNOT]).with(ChangesDictionary) => [
        DICTDELGET, DICTIDELGET, DICTUDELGET, DICTDELGETREF, DICTIDELGETREF, DICTUDELGETREF
    ];
    primitive("xxx", "xxf").then(&[NULLSWAPIFNOT2]) => [
        DICTGETNEXT, DICTIGETNEXT, DICTUGETNEXT, DICTGETNEXTEQ, DICTIGETNEXTEQ, DICTUGETNEXTEQ,
        DICTGETPREV, DICTIGETPREV, DICTUGETPREV, DICTGETPREVEQ, DICTIGETPREVEQ, DICTUGETPREVEQ
    ];
    primitive("xx", "xxf").then(&[NULLSWAPIFNOT2]) => [
        DICTMIN, DICTIMIN, DICTUMIN, DICTMINREF, DICTIMINREF, DICTUMINREF, DICTMAX, DICTIMAX,
        DICTUMAX, DICTMAXREF, DICTIMAXREF, DICTUMAXREF
    ];
    primitive("xx", "xxxf").then(&[NULLSWAPIFNOT2]) => [
        DICTREMMIN, DICTIREMMIN, DICTUREMMIN, DICTREMMINREF, DICTIREMMINREF, DICTUREMMINREF,
        DICTREMMAX, DICTIREMMAX, DICTUREMMAX, DICTREMMAXREF, DICTIREMMAXREF, DICTUREMMAXREF
    ];

    wide("x", "x") => [BLESS, QNEGATE, QNOT, QFITS, QUFITS, QPOW2, QINC, QDEC, INDEX2];
    wide("x", "s") => [PLDDICTS];
    wide("x", "ss") => [LDDICTS];
    wide("x", "") => [BCHKBITS_IMM = "BCHKBITS#"];
    wide("x", "f") => [BCHKBITSQ_IMM = "BCHKBITSQ#"];
    wide("xxx", "") => [BCHKBITREFS];
    wide("xx", "x") => [QAND, QOR, QXOR, QLSHIFT, QRSHIFT, QDIVR, QDIVC, QFITSX, QUFITSX, QSUBR];
    wide("xxx", "x") => [QMULDIV, QMULDIVR, QMULDIVC, QMULMOD, CONDSELCHK];
    wide("xx", "xx") => [QDIVMOD];
    wide("x", "si") => [PLDUZ];
    wide("x", "i") => [PLDILE4, PLDULE4, PLDILE8, PLDULE8];
    wide("xx", "i") => [CHASHIX, CDEPTHIX];
    wide("xx", "is") => [LDSAME];
    wide("x", "ii") => [
        RSHIFT_IMM_MOD = "RSHIFT#MOD", RSHIFTR_IMM_MOD = "RSHIFTR#MOD", RSHIFTC_IMM_MOD = "RSHIFTC#MOD"
    ];
    wide("xx", "i") => [
        MULMODPOW2_IMM = "MULMODPOW2#", MULMODPOW2R_IMM = "MULMODPOW2R#",
        MULMODPOW2C_IMM = "MULMODPOW2C#", LSHIFT_IMM_MOD = "LSHIFT#MOD",
        LSHIFT_IMM_MODR = "LSHIFT#MODR", LSHIFT_IMM_MODC = "LSHIFT#MODC"
    ];
    wide("xx", "ii") => [
        RSHIFTMOD, RSHIFTMODR, RSHIFTMODC, MULRSHIFT_IMM_MOD = "MULRSHIFT#MOD",
        MULRSHIFTR_IMM_MOD = "MULRSHIFTR#MOD", MULRSHIFTC_IMM_MOD = "MULRSHIFTC#MOD",
        LSHIFT_IMM_DIVMOD = "LSHIFT#DIVMOD", LSHIFT_IMM_DIVMODR = "LSHIFT#DIVMODR",
        LSHIFT_IMM_DIVMODC = "LSHIFT#DIVMODC", ADDRSHIFT_IMM_MOD = "ADDRSHIFT#MOD",
        ADDRSHIFTR_IMM_MOD = "ADDRSHIFTR#MOD", ADDRSHIFTC_IMM_MOD = "ADDRSHIFTC#MOD"
    ];
    wide("xxx", "i") => [
        MULMODR, MULMODC, MULMODPOW2, MULMODPOW2R, MULMODPOW2C, LSHIFTMOD, LSHIFTMODR, LSHIFTMODC
    ];
    wide("xxx", "ii") => [
        ADDDIVMOD, ADDDIVMODR, ADDDIVMODC, ADDRSHIFTMOD, ADDRSHIFTMODR, ADDRSHIFTMODC,
        MULRSHIFTMOD, MULRSHIFTRMOD, MULRSHIFTCMOD, MULADDRSHIFT_IMM_MOD = "MULADDRSHIFT#MOD",
        MULADDRSHIFTR_IMM_MOD = "MULADDRSHIFTR#MOD", MULADDRSHIFTC_IMM_MOD = "MULADDRSHIFTC#MOD",
        LSHIFT_IMM_ADDDIVMOD = "LSHIFT#ADDDIVMOD", LSHIFT_IMM_ADDDIVMODR = "LSHIFT#ADDDIVMODR",
        LSHIFT_IMM_ADDDIVMODC = "LSHIFT#ADDDIVMODC"
    ];
    wide("xxxx", "ii") => [
        MULADDDIVMOD, MULADDDIVMODR, MULADDDIVMODC, MULADDRSHIFTMOD, MULADDRSHIFTRMOD,
        MULADDRSHIFTCMOD, LSHIFTADDDIVMOD, LSHIFTADDDIVMODR, LSHIFTADDDIVMODC
    ];
    wide("x", "xsf").then(&[NULLROTRIFNOT]) => [LDMSGADDRQ];
    wide("xx", "xsf").then(&[NULLROTRIFNOT]) => [LDIXQ, LDUXQ, LDSLICEXQ];
    wide("x", "xf").then(&[NULLSWAPIFNOT]) => [PARSEMSGADDRQ, RIST255_QMULBASE];
    wide("xx", "xf").then(&[NULLSWAPIFNOT]) => [
        PLDIXQ, PLDUXQ, PLDSLICEXQ, RIST255_QADD, RIST255_QSUB, RIST255_QMUL
    ];
    wide("x", "xxf").then(&[NULLSWAPIFNOT2]) => [REWRITESTDADDRQ, REWRITEVARADDRQ];
    wide("xx", "") => [BCHKBITS, BCHKREFS];
    wide("xx", "f") => [BCHKBITSQ, BCHKREFSQ];
    wide("xxx", "f") => [BCHKBITREFSQ];
    wide("xx", "f").with(Checks) => [SCHKBITSQ, SCHKREFSQ];
    wide("xxx", "f").with(Checks) => [SCHKBITREFSQ];
    wide("x", "xf").then(&[NULLSWAPIFNOT]) => [CONFIGPARAM];
    wide("", "xi") => [CONFIGDICT];
    wide("", "x") => [PREVMCBLOCKS_100];
    wide("xxxx", "x") => [SUBDICTGET, SUBDICTIGET, SUBDICTUGET];
    wide("xxxx", "x") => [SUBDICTRPGET, SUBDICTIRPGET, SUBDICTURPGET];

    wide("xxxx", "xxxf").then(&[NULLSWAPIFNOT2, NULLSWAPIFNOT]).with(ChecksSignature) => [
        ECRECOVER_PADDED_BY_TWO_FIRST = "ECRECOVER"
    ];
    wide("xxxx", "xxxf").then(&[NULLSWAPIFNOT, NULLSWAPIFNOT2]).with(ChecksSignature) => [ECRECOVER];
    wide("xx", "xxxf").then(&[NULLSWAPIFNOT2, NULLSWAPIFNOT]) => [SECP256K1_XONLY_PUBKEY_TWEAK_ADD];
    wide("xxx", "f").with(ChecksSignature) => [BLS_VERIFY];
    wide("", "s") => [BLS_G1_ZERO, BLS_G2_ZERO];
    wide("", "i") => [BLS_PUSHR, RIST255_PUSHL];
    wide("x", "s") => [BLS_G1_NEG, BLS_G2_NEG, BLS_MAP_TO_G1, BLS_MAP_TO_G2];
    wide("x", "f") => [
        BLS_G1_INGROUP, BLS_G1_ISZERO, BLS_G2_INGROUP, BLS_G2_ISZERO, RIST255_QVALIDATE
    ];
    wide("xx", "s") => [BLS_G1_ADD, BLS_G1_SUB, BLS_G1_MUL, BLS_G2_ADD, BLS_G2_SUB, BLS_G2_MUL];
    wide("x", "") => [RIST255_VALIDATE];
    wide("x", "i") => [RIST255_MULBASE];
    wide("xx", "i") => [RIST255_FROMHASH, RIST255_ADD, RIST255_SUB, RIST255_MUL];
    // The count on top says how many more operands these take. The decoder puts it in the immediate.
    wide("x", "s") => [BLS_AGGREGATE, BLS_G1_MULTIEXP, BLS_G2_MULTIEXP];
    wide("x", "f") => [BLS_PAIRING];
    wide("x", "i") => [HASHEXT_SHA256, HASHEXT_KECCAK256];
    wide("x", "t") => [HASHEXT_SHA512, HASHEXT_BLAKE2B, HASHEXT_KECCAK512];

    // The rest are no primitives: variants of them, moves, constants, and control flow.
    OTHER.with(Throws) => [THROW, THROWIF, THROWIFNOT, THROWARG, THROWARGIF, THROWARGIFNOT];
    OTHER.with(Checks) => [IF, SDBEGINS, SDBEGINSQ];
    OTHER.with(ReadsGlobal) => [GETGLOBVAR];
    OTHER.with(WritesGlobal) => [SETGLOBVAR];
    OTHER.with(RunsCode) => [EXECUTE, CALLREF, CALLDICT, INLINECALLDICT, CALLXVARARGS];
    OTHER => [
        ROT, ROTREV = "-ROT", DUP2 = "2DUP", SWAP2 = "2SWAP", OVER2 = "2OVER", TUCK,
        DROP2 = "2DROP", XCHG2, XCPU, PUXC, PUSH2, ROLL, ROLLREV = "-ROLL", BLKSWAP, BLKPUSH,
        BLKDROP, REVERSE, BLKDROP2, XCHG3, XC2PU, XCPUXC, XCPU2, PUXC2, PUXCPU, PU2XC, PUSH3, SWAP,
        PUSH, PUSHINT, PUSHINTX, PUSHPOW2, PUSHPOW2DEC, PUSHNEGPOW2, PUSHNAN, TRUE, FALSE, PUSHNULL,
        NIL, SINGLE, PAIR, TRIPLE, UNSINGLE, UNPAIR, UNTRIPLE, INDEX, INC, DEC, ADDCONST, MULCONST,
        LESSINT, GTINT, EQINT, NEQINT, LDI, LDU, PLDI, PLDU, LDSLICE, PLDSLICE, PLDIX, PLDUX,
        PLDSLICEX, STI, STU, PREPAREDICT, RETALT, AGAINEND, SAVE, SAMEALTSAVE, SETCONT,
        SETCONTVARARGS, COMPOSALT, TRY, NOP, ONE, TWO, NULLSWAPIF, NULLSWAPIFNOT, NULLSWAPIFNOT2,
        NULLROTRIFNOT, PUSHREFCONT, IFRET, IFNOTRET, IFRETALT, IFNOTRETALT, IFNOT, IFREF, IFNOTREF, IFJMP,
        IFNOTJMP, IFJMPREF, IFNOTJMPREF, IFBITJMP, IFNBITJMP, IFBITJMPREF, IFNBITJMPREF, IFELSE,
        IFREFELSE, IFELSEREF, IFREFELSEREF, REPEAT, UNTIL, WHILE, AGAIN, XCHG, POP, PREPAREVAR,
        DICTPUSHCONST, DICTIGETJMPZ, PUSHREF, PUSHREFSLICE, NEWC, DUP, SUBR, STREFR, STSLICER, STBR,
        STUR, STIR, STUXR, STIXR, PLDDICT, SDSKIPFIRST, STBREFR, LDREFRTOS, SETCONTARGS,
        SETCONTCTRMANY
    ];
}
