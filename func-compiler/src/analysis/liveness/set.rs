//! A set of live slots whose operations cost what they touch, however many slots there are.

use crate::ir::{Live, Slot};

pub(super) struct LiveSet {
    members: Vec<Live>,
    /// For a member, its index in `members`. For any other slot, garbage.
    positions: Vec<u32>,
}

impl LiveSet {
    pub(super) fn new(slots: usize) -> Self {
        Self { members: Vec::with_capacity(32), positions: vec![0; slots] }
    }

    #[inline(always)]
    pub(super) fn members(&self) -> &[Live] {
        self.members.as_slice()
    }

    /// Members that were added later have higher positions, until one is removed.
    #[inline(always)]
    fn position(&self, slot: Slot) -> Option<usize> {
        let position = self.positions.as_slice()[slot.index()] as usize;
        let members = self.members();
        if position < members.len() && members[position].slot().0 == slot.0 {
            Some(position)
        } else {
            None
        }
    }

    pub(super) fn contains(&self, slot: Slot) -> bool {
        self.position(slot).is_some()
    }

    pub(super) fn needs(&self, slot: Slot) -> bool {
        matches!(self.position(slot), Some(position) if self.members()[position].is_needed())
    }

    /// Adds a slot, as needed if the read is `real`. Returns its position.
    pub(super) fn read(&mut self, slot: Slot, real: bool) -> usize {
        match self.position(slot) {
            Some(position) => {
                if real {
                    self.members.as_mut_slice()[position] = Live::new(slot, true);
                }
                position
            }
            None => {
                let position = self.members.len();
                self.positions.as_mut_slice()[slot.index()] = position as u32;
                self.members.push(Live::new(slot, real));
                position
            }
        }
    }

    pub(super) fn remove(&mut self, slot: Slot) {
        if let Some(position) = self.position(slot)
            && let Some(last) = self.members.pop()
            && position < self.members.len()
        {
            self.members.as_mut_slice()[position] = last;
            self.positions.as_mut_slice()[last.slot().index()] = position as u32;
        }
    }

    pub(super) fn clear(&mut self) {
        self.members.clear();
    }

    pub(super) fn replace(&mut self, members: &[Live]) {
        self.members.clear();
        self.members.extend_from_slice(members);
        let positions = self.positions.as_mut_slice();
        let mut i = 0;
        while i < members.len() {
            positions[members[i].slot().index()] = i as u32;
            i += 1;
        }
    }

    pub(super) fn unite(&mut self, members: &[Live]) {
        for live in members {
            self.read(live.slot(), live.is_needed());
        }
    }
}
