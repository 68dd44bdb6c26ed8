//! Continuations. Equal ones get equal numbers, so two runs are at the same point if those agree.

use crate::{asm::decode::LoopKind, collections::Map};

/// What runs next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Place {
    /// A block of steps, and an index into it.
    At(usize, usize),
    TestEnd(LoopId),
    BodyEnd(LoopId),
    /// The loop is about to start another trip.
    Again(LoopId),
    /// What c0, c1 and c2 hold when the contract starts.
    Returned,
    CallersAlternative,
    CallersHandler,
    /// An exception has been thrown.
    Thrown,
    /// What a register holds when no code may use it.
    Nowhere,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ContinuationId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct LoopId(u32);

/// One step in one call. A machine keeps the values that the step has saved under this name.
pub(super) type Site = ContinuationId;

/// The registers that hold values, in the order of [`Continuation::values`].
pub(super) const VALUE_REGISTERS: [u8; 4] = [3, 4, 5, 7];

/// Code, with what is restored before it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Continuation {
    pub(super) at: Place,
    /// c0, c1 and c2.
    pub(super) controls: [Option<ContinuationId>; 3],
    pub(super) values: [Option<Site>; 4],
    /// Entries that go below those that are passed, and last their base.
    pub(super) stack: Option<Site>,
    /// How many entries are passed, if not all.
    pub(super) takes: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Loop {
    pub(super) kind: LoopKind,
    pub(super) test: Option<ContinuationId>,
    pub(super) body: ContinuationId,
    pub(super) after: ContinuationId,
}

impl Continuation {
    pub(super) fn at(at: Place) -> Self {
        Self { at, controls: [None; 3], values: [None; 4], stack: None, takes: None }
    }

    /// Code that goes on to `c0` when it returns.
    pub(super) fn returning_to(at: Place, c0: ContinuationId) -> Self {
        Self { controls: [Some(c0), None, None], ..Self::at(at) }
    }
}

#[derive(Default)]
pub(super) struct Controls {
    continuations: Vec<Continuation>,
    continuation_ids: Map<Continuation, ContinuationId>,
    loops: Vec<Loop>,
    loop_ids: Map<Loop, LoopId>,
}

impl Controls {
    pub(super) fn name(&mut self, continuation: Continuation) -> ContinuationId {
        *self.continuation_ids.entry(continuation).or_insert_with(|| {
            self.continuations.push(continuation);
            ContinuationId(self.continuations.len() as u32 - 1)
        })
    }

    pub(super) fn plain(&mut self, at: Place) -> ContinuationId {
        self.name(Continuation::at(at))
    }

    pub(super) fn get(&self, id: ContinuationId) -> Continuation {
        self.continuations[id.0 as usize]
    }

    pub(super) fn name_loop(&mut self, own: Loop) -> LoopId {
        *self.loop_ids.entry(own).or_insert_with(|| {
            self.loops.push(own);
            LoopId(self.loops.len() as u32 - 1)
        })
    }

    pub(super) fn get_loop(&self, id: LoopId) -> Loop {
        self.loops[id.0 as usize]
    }

    /// This place and those that it returns to, innermost first.
    pub(super) fn frames(&self, at: Place, c0: ContinuationId) -> Vec<Place> {
        let (mut frames, mut next) = (vec![at], Some(c0));
        while let Some(id) = next {
            let continuation = self.get(id);
            frames.push(continuation.at);
            next = match continuation.at {
                Place::TestEnd(own) | Place::BodyEnd(own) => Some(self.get_loop(own).after),
                _ => continuation.controls[0],
            };
        }
        frames
    }
}
