//! The optimiser's form of a function: operations on values, each of which is computed once.
//!
//! ```text
//! int f(int a) {                  function(%0):
//!   if (a < 0) { a = - a; }         %1 = LESS %0, 0
//!   return a + 1;                   %3 = if %1 { %2 = NEGATE %0; yield %2 } else { yield %0 }
//! }                                 %4 = ADD %3, 1
//!                                   leave %4
//! ```
//!
//! Assignments and stack moves are gone, and constants are operands like any other. Operations run
//! in the order of their list, and no pass changes the order of those that can throw.

use crate::{
    asm::{
        decode::LoopKind,
        primitive::Primitive,
        value::{Sort, Value},
    },
    check::TextId,
    source::Span,
    tvm::Mnemonic,
};

/// A function. Its parameters are the first computed values.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Graph {
    pub(super) parameters: usize,
    pub(super) results: usize,
    pub(super) body: Region,
    /// The sort of each computed value.
    pub(super) sorts: Vec<Sort>,
}

impl Graph {
    pub(super) fn parameter_values(&self) -> Vec<Value> {
        (0..self.parameters as u32).map(Value::Computed).collect()
    }

    /// Gives each operation an id of its own. The passes copy and add operations, so this comes last.
    pub(super) fn number_operations(&mut self) {
        let mut ids = (0..).map(OperationId);
        self.body.each_region_mut(&mut |region| {
            region.operations.iter_mut().zip(&mut ids).for_each(|(it, id)| it.id = id)
        });
    }
}

/// Numbers a new value of this sort.
pub(super) fn fresh(sorts: &mut Vec<Sort>, sort: Sort) -> Value {
    sorts.push(sort);
    Value::Computed(sorts.len() as u32 - 1)
}

/// A list of operations, and what happens after the last.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Region {
    pub(super) operations: Vec<Operation>,
    pub(super) ending: RegionEnd,
    /// What the ending hands on.
    pub(super) values: Vec<Value>,
    pub(super) source: Provenance,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum RegionEnd {
    /// Goes on after the operation that owns the region.
    #[default]
    Yield,
    /// Returns from the innermost [`OperationKind::Scope`], or else from the function.
    Leave,
    /// Is not reached, because the last operation throws or otherwise never goes on.
    Never,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Operation {
    pub(super) id: OperationId,
    pub(super) kind: OperationKind,
    pub(super) inputs: Vec<Value>,
    pub(super) outputs: Vec<Value>,
    pub(super) regions: Vec<Region>,
    pub(super) source: Provenance,
    /// Set if this conditional throw was made from an `if`, which `source` then names.
    pub(super) merged_throw: Option<MergedThrow>,
}

/// The throw that was the whole arm of an `if`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct MergedThrow {
    pub(super) source: Provenance,
    /// The truth of the source's condition on which it runs.
    pub(super) when: bool,
}

/// Names an operation within its graph, once [`Graph::number_operations`] has run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct OperationId(u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum OperationKind {
    Apply(Primitive),
    /// A call of the procedure with this index.
    Call(usize),
    /// Likewise, but through `c3`, which may hold other code by then.
    LateCall(usize),
    /// Has a region for a nonzero input and one for zero. The outputs are what they yield.
    If,
    /// An inlined function that returns early. The outputs are what its one region leaves with.
    Scope,
    /// Has a region to attempt, and a handler that starts with [`Self::Caught`]. The handler sees the
    /// values from before the attempt. The outputs are what they yield.
    Try,
    /// Its outputs are the argument and the code of the exception.
    Caught,
    /// Code with branches or loops of its own, which is copied from this constant slice.
    Verbatim(Value),
    /// Its output is its input, a constant that is then on the stack.
    Constant,
    /// The outputs are the *carried* values, which change from trip to trip, both within the loop and
    /// after it. The inputs are their first values, and the last region yields their next ones.
    Loop {
        kind: LoopKind,
        /// Names each carried value, so that the verifier can tell which have been removed.
        names: Vec<u32>,
    },
}

/// The source that code is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Provenance {
    /// The procedure whose text it is.
    pub(super) procedure: u32,
    pub(super) span: Span,
    /// The `asm` string, if `span` is a call of one.
    pub(super) asm: Option<TextId>,
    /// The innermost call that was inlined to bring it here, as an index into its piece's list of those.
    pub(super) inlined: Option<u32>,
    /// The code branches or throws on the opposite of the source's condition.
    pub(super) is_negated: bool,
}

impl Operation {
    pub(super) fn primitive(&self) -> Option<Primitive> {
        match self.kind {
            OperationKind::Apply(primitive) => Some(primitive),
            _ => None,
        }
    }

    pub(super) fn callee(&self) -> Option<usize> {
        match self.kind {
            OperationKind::Call(callee) | OperationKind::LateCall(callee) => Some(callee),
            _ => None,
        }
    }

    /// The name of the primitive, or `NOP` for another kind of operation.
    pub(super) fn name(&self) -> Mnemonic {
        self.primitive().map_or(Mnemonic::NOP, Primitive::name)
    }

    pub(super) fn new(kind: OperationKind, inputs: Vec<Value>, source: Provenance) -> Self {
        let (id, outputs, regions, merged_throw) = Default::default();
        Self { id, kind, inputs, outputs, regions, source, merged_throw }
    }

    /// If this is a guard, the index of the arm that never goes on.
    pub(super) fn guarded_arm(&self) -> Option<usize> {
        self.regions
            .iter()
            .position(|arm| self.kind == OperationKind::If && arm.ending != RegionEnd::Yield)
    }

    /// Whether some path through it leaves the scope that it is in.
    pub(super) fn may_leave(&self) -> bool {
        self.kind != OperationKind::Scope && self.regions.iter().any(Region::may_leave)
    }
}

impl Region {
    pub(super) fn may_leave(&self) -> bool {
        self.ending == RegionEnd::Leave || self.operations.iter().any(Operation::may_leave)
    }

    /// The number of its operations, nested ones included.
    pub(super) fn size(&self) -> usize {
        let mut size = 0;
        self.each_region(&mut |inner| size += inner.operations.len());
        size
    }

    /// Whether it does nothing at all.
    pub(super) fn is_blank(&self) -> bool {
        self.operations.is_empty() && self.ending == RegionEnd::Yield && self.values.is_empty()
    }

    /// Calls `visit` for this region and for each one in it, outer ones first.
    pub(super) fn each_region<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        for operation in &self.operations {
            operation.regions.iter().for_each(|region| region.each_region(visit));
        }
    }

    /// Likewise, inner ones first.
    pub(super) fn each_region_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        for operation in &mut self.operations {
            operation.regions.iter_mut().for_each(|region| region.each_region_mut(visit));
        }
        visit(self);
    }

    /// Calls `visit` for each region that leaves the scope which this one is in.
    pub(super) fn each_leave_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        for operation in self.operations.iter_mut().filter(|it| it.kind != OperationKind::Scope) {
            operation.regions.iter_mut().for_each(|region| region.each_leave_mut(visit));
        }
        if self.ending == RegionEnd::Leave {
            visit(self);
        }
    }

    /// Calls `visit` for every use of a value.
    pub(super) fn each_use(&self, visit: &mut impl FnMut(Value)) {
        self.each_region(&mut |region| {
            let inputs = region.operations.iter().flat_map(|operation| &operation.inputs);
            inputs.chain(&region.values).for_each(|&value| visit(value));
        });
    }
}

/// Something for each computed value of a graph.
pub(super) struct ValueMap<T>(Vec<T>);

impl<T: Copy> ValueMap<T> {
    pub(super) fn new(graph: &Graph, initial: T) -> Self {
        Self(vec![initial; graph.sorts.len()])
    }

    /// Gives nothing for a constant.
    #[inline]
    pub(super) fn get(&self, value: Value) -> Option<T> {
        match value {
            Value::Computed(index) => Some(self.0[index as usize]),
            _ => None,
        }
    }

    /// Does nothing for a constant.
    #[inline]
    pub(super) fn set(&mut self, value: Value, item: T) {
        if let Value::Computed(index) = value {
            self.0[index as usize] = item;
        }
    }
}

impl ValueMap<Value> {
    /// What stands for each of the values. A constant stands for itself.
    pub(super) fn translate(&self, values: &[Value]) -> Vec<Value> {
        values.iter().map(|&value| self.get(value).unwrap_or(value)).collect()
    }

    pub(super) fn bind(&mut self, values: &[Value], to: &[Value]) {
        values.iter().zip(to).for_each(|(&value, &to)| self.set(value, to));
    }
}
