//! Sees a `Maybe` in a body where the handler reads it by hand.
//!
//! ```text
//! int limit = body~load_int(1) ? body~load_uint(64) : null();
//! ```
//!
//! The two ways leave the slice at different places, but both are just past one `Maybe uint64`.

use super::{Follower, value::Known};
use crate::layout::trace::{Access, Cursor, Encoding, Optional, ReadId, Varying};

/// A branch on a bit, of which only the side for 1 reads, and just the next field.
#[derive(Clone, Copy)]
pub(super) struct ReadByHand {
    flag: ReadId,
    item: ReadId,
    form: Encoding,
}

impl Follower<'_> {
    /// `item` is the only read of either side, and belongs to the first.
    pub(super) fn read_by_hand(&self, condition: Known, item: ReadId) -> Option<ReadByHand> {
        let Known::Loaded(flag) = condition else { return None };
        let (first, second) = (&self.trace.reads[flag], &self.trace.reads[item]);
        let (Access::Load(Encoding::Integer { bits: 1, .. }), Access::Load(inner)) =
            (first.access, second.access)
        else {
            return None;
        };
        let whole = match inner {
            Encoding::Ref => Varying::MaybeRef,
            Encoding::Integer { bits, signed } => {
                Varying::Maybe(Optional::Integer { bits, signed })
            }
            Encoding::Bits(bits) => Varying::Maybe(Optional::Bits(bits)),
            Encoding::Varying(Varying::Coins) => Varying::Maybe(Optional::Coins),
            Encoding::Varying(Varying::Address) => Varying::Maybe(Optional::Address),
            Encoding::Varying(_) => return None,
        };
        let is_next = second.cursor == Cursor { at: first.end()?, ..first.cursor };
        is_next.then_some(ReadByHand { flag, item, form: Encoding::Varying(whole) })
    }

    /// What stands for the values that the sides for 1 and for 0 leave, if they are the slice or
    /// the field. Meeting the slice turns the two reads into one.
    pub(super) fn join_by_hand(
        &mut self,
        maybe: ReadByHand,
        set: Known,
        unset: Known,
    ) -> Option<Known> {
        let ReadByHand { flag, item, form } = maybe;
        let reads = &mut self.trace.reads;
        let (without, start) = (reads[item].cursor, reads[flag].cursor);
        let with = Cursor { at: reads[item].end()?, ..without };
        match (set, unset) {
            (Known::Cursor(set), Known::Cursor(unset)) if (set, unset) == (with, without) => {
                if !std::mem::replace(&mut reads[item].is_part_of_maybe, true) {
                    reads[flag].names = std::mem::take(&mut reads[item].names);
                    reads[flag].access = Access::Load(form);
                }
                Some(Known::Cursor(Cursor { at: start.at.after(form), ..start }))
            }
            (
                Known::Loaded(read) | Known::Cell(_, Some(read)),
                Known::Unknown | Known::Literal | Known::Int(_),
            ) if read == item => Some(Known::MaybeLoaded(flag)),
            _ => None,
        }
    }
}
