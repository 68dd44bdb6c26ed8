//! The built-in functions, operators included.

/// How a division rounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rounding {
    Floor,
    /// Halves go up.
    Nearest,
    Ceiling,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
    Equal,
    NotEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ThrowWhen {
    Always,
    If,
    Unless,
}

/// What is loaded from a slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Signed,
    Unsigned,
    Bits,
}

/// The rule by which a built-in is compiled. Several names may share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    Add,
    Subtract,
    Negate,
    Multiply,
    Divide(Rounding),
    Remainder(Rounding),
    ShiftLeft,
    ShiftRight(Rounding),
    And,
    Or,
    Xor,
    Not,
    Compare(Comparison),
    /// `<=>`
    Order,
    /// `/%`, `divmod`, `moddiv` and their `~` forms.
    DivMod,
    MulDiv(Rounding),
    MulDivMod,
    True,
    False,
    /// `nil`
    Null,
    /// `Nil`
    EmptyTuple,
    IsNull,
    Throw {
        argument: bool,
        when: ThrowWhen,
    },
    Load(Field),
    Preload(Field),
    Store {
        signed: bool,
    },
    /// `int_at`, `cell_at`, `slice_at` and `tuple_at`.
    TypedAt,
    /// `at`
    At,
    /// `touch`, `touch2` and their `~` forms.
    Touch,
    Dump,
    StrDump,
    /// `run_method0` to `run_method3`.
    RunMethod(u8),
}

impl Builtin {
    /// The result for operands that an analysis has found to be constants, if it fits.
    ///
    /// This is plain arithmetic. What the official compiler folds, with its faults, is in `analysis`.
    pub(crate) fn fold(self, a: Option<i64>, b: Option<i64>) -> Option<i64> {
        let flag = |holds: bool| Some(-i64::from(holds));
        match self {
            Self::True => flag(true),
            Self::False => flag(false),
            Self::Not => Some(!a?),
            Self::Negate => a?.checked_neg(),
            Self::Add => a?.checked_add(b?),
            Self::Subtract => a?.checked_sub(b?),
            Self::Multiply => a?.checked_mul(b?),
            Self::And => Some(a? & b?),
            Self::Or => Some(a? | b?),
            Self::Compare(Comparison::Less) => flag(a? < b?),
            Self::Compare(Comparison::Greater) => flag(a? > b?),
            Self::Compare(Comparison::LessOrEqual) => flag(a? <= b?),
            Self::Compare(Comparison::GreaterOrEqual) => flag(a? >= b?),
            Self::Compare(Comparison::Equal) => flag(a? == b?),
            Self::Compare(Comparison::NotEqual) => flag(a? != b?),
            _ => None,
        }
    }
}
