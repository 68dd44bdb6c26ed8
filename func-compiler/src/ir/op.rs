//! Operations on slots. A slot stands for one stack entry, and may be assigned many times.

use super::{Form, Hazard, Live, Point, Suspicion, Suspicions, Tested};
use crate::{
    arena::Run,
    check::{Builtin, FunctionId, GlobalId, TextId},
    number::Number,
    source::Span,
    syntax::Name,
};

/// A place for one stack entry. The slots of local variables are numbered first, then those of
/// temporaries. The numbering affects the code: a `catch` block captures slots in that order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Slot(pub(crate) u32);

impl Slot {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The operations of one function, or of the initialiser of one constant.
#[derive(Debug, Default)]
pub(crate) struct Routine {
    pub(crate) body: Block,
    /// Storage for the inputs and outputs of all operations.
    pub(crate) operands: Vec<Operand>,
    /// Storage for the sets of all [`Point`]s.
    pub(crate) live_sets: Vec<Live>,
    pub(crate) slot_count: usize,
    /// For each slot of a local, its name and where it is declared.
    pub(crate) local_slots: Vec<(Option<Name>, Span)>,
    /// The round of the latest value analysis.
    pub(crate) round: u8,
    pub(crate) suspicions: Suspicions,
    pub(crate) hazards: Vec<Hazard>,
}

impl Routine {
    #[inline(always)]
    pub(crate) fn operands(&self, run: Run) -> &[Operand] {
        run.of(self.operands.as_slice())
    }

    /// Whether the latest round found no path to the point. Nothing is live at such a point.
    pub(crate) fn is_unreachable(&self, point: &Point) -> bool {
        point.is_unreachable(self.round)
    }

    /// What is live at a point, if it is stored there; see [`Point::live`].
    #[inline]
    pub(crate) fn live(&self, point: &Point) -> Option<&[Live]> {
        match point.live {
            _ if self.is_unreachable(point) => Some(&[]),
            Some(set) => Some(set.of(&self.live_sets)),
            None => None,
        }
    }
}

/// An input or output of an operation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operand {
    pub(crate) slot: Slot,
    /// The old value is not wanted after this read.
    pub(crate) last_use: bool,
    /// This argument of a built-in never goes on the stack, as the 1 of `x + 1`, which is `INC`.
    pub(crate) absorbed: bool,
    /// The slot is needed at the next point.
    pub(crate) needed_after: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Block {
    pub(crate) ops: Vec<Op>,
    pub(crate) end: Point,
}

impl Block {
    /// A block that holds only disabled operations is not empty. The official compiler chooses
    /// between `IF` and `IFNOT` by this, and so do we.
    pub(crate) fn is_empty(&self) -> bool {
        self.ops.is_empty()
    }

    /// The point before operation `index`, or the end.
    #[inline(always)]
    pub(crate) fn point(&self, index: usize) -> &Point {
        let ops = self.ops.as_slice();
        if index < ops.len() { &ops[index].point } else { &self.end }
    }

    pub(crate) fn start(&self) -> &Point {
        self.point(0)
    }

    pub(crate) fn is_no_return(&self) -> bool {
        self.start().no_return
    }

    /// Calls `visit` for every operation, nested ones included, in order.
    pub(crate) fn visit(&self, visit: &mut impl FnMut(&Op)) {
        for op in &self.ops {
            visit(op);
            if !op.kind.is_straight() {
                op.kind.blocks().iter().for_each(|block| block.visit(visit));
            }
        }
    }
}

#[derive(Debug)]
pub(crate) struct Op {
    pub(crate) kind: OpKind,
    pub(crate) inputs: Run,
    pub(crate) outputs: Run,
    pub(crate) span: Span,
    pub(crate) point: Point,
    /// No code is generated for it, because some round found its results unused. As in the official
    /// compiler, a later round never takes that back.
    pub(crate) disabled: bool,
}

/// The blocks of a control operation, and what is known about its condition or count.
#[derive(Debug)]
pub(crate) struct Control<const BLOCKS: usize> {
    pub(crate) blocks: [Block; BLOCKS],
    pub(crate) tested: Tested,
}

impl<const BLOCKS: usize> Control<BLOCKS> {
    pub(crate) fn new(blocks: [Block; BLOCKS]) -> Box<Self> {
        Box::new(Self { blocks, tested: Tested::default() })
    }

    /// Whether the count is known to be above zero.
    pub(crate) fn is_positive(&self) -> bool {
        self.tested.trusted.is_positive()
    }
}

/// A call of a built-in, with what its rule made of the latest facts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BuiltinCall {
    pub(crate) function: FunctionId,
    pub(crate) builtin: Builtin,
    pub(crate) impure: bool,
    pub(crate) form: Form,
    /// The fault that `form` rests on, if any.
    pub(crate) suspicion: Option<Suspicion>,
}

#[derive(Debug)]
pub(crate) enum OpKind {
    /// Marks where a block ended before pruning moved its operations into the enclosing one. It
    /// generates nothing, but keeps the live set of that place.
    Nop,
    /// Its outputs are the parameters.
    Params,
    Int(Number),
    Slice(TextId),
    ReadGlobal(GlobalId),
    WriteGlobal(GlobalId),
    FunctionValue(FunctionId),
    /// Assigns all inputs to the outputs at once.
    Let,
    Builtin(BuiltinCall),
    /// A call of an ordinary or `asm` function.
    Call {
        function: FunctionId,
        impure: bool,
    },
    /// The last input is the function.
    CallIndirect {
        impure: bool,
    },
    Tuple,
    Untuple,
    Return,
    /// The blocks for a nonzero and a zero condition.
    If(Box<Control<2>>),
    /// The block that computes the condition, and the body.
    While(Box<Control<2>>),
    /// The body ends by computing the condition.
    Until(Box<Control<1>>),
    Repeat(Box<Control<1>>),
    /// A `while` whose condition is known to hold.
    Forever(Box<Control<1>>),
    /// The try block and the catch block. The outputs are the exception's argument and code.
    Try(Box<Control<2>>),
}

impl OpKind {
    /// Whether liveness changes across the operation only for its own operands.
    #[inline(always)]
    pub(crate) fn is_straight(&self) -> bool {
        use OpKind::*;
        !matches!(
            self,
            Nop | Params | Return | If(_) | While(_) | Until(_) | Repeat(_) | Forever(_) | Try(_)
        )
    }

    /// Whether the operation stays even if nobody needs its results.
    #[inline(always)]
    pub(crate) fn is_impure(&self) -> bool {
        match self {
            Self::Builtin(BuiltinCall { impure, .. })
            | Self::Call { impure, .. }
            | Self::CallIndirect { impure } => *impure,
            Self::WriteGlobal(_) => true,
            _ => false,
        }
    }

    pub(crate) fn blocks(&self) -> &[Block] {
        match self {
            Self::If(two) | Self::While(two) | Self::Try(two) => &two.blocks,
            Self::Until(one) | Self::Repeat(one) | Self::Forever(one) => &one.blocks,
            _ => &[],
        }
    }

    pub(crate) fn blocks_mut(&mut self) -> &mut [Block] {
        match self {
            Self::If(two) | Self::While(two) | Self::Try(two) => &mut two.blocks,
            Self::Until(one) | Self::Repeat(one) | Self::Forever(one) => &mut one.blocks,
            _ => &mut [],
        }
    }
}

impl Op {
    pub(crate) fn new(kind: OpKind, inputs: Run, outputs: Run, span: Span) -> Self {
        Self { kind, inputs, outputs, span, point: Point::default(), disabled: false }
    }
}
