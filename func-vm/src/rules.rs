//! What the steps of one run go by, and what they note for its end.

use crate::{Behaviour, Config, Limits, Settings};
use std::{
    cell::{Cell, RefCell},
    collections::BTreeSet,
};
use tycho_vm::{CommittedState, RcStackValue, VmState};

pub(crate) struct Rules<'a> {
    pub(crate) behaviour: Behaviour,
    config: Option<&'a Config>,
    data_depth: u16,
    /// The parameters that the code asked for, and that the configuration leaves out.
    pub(crate) left_out: RefCell<BTreeSet<i32>>,
    pub(crate) ran_debug_instruction: Cell<bool>,
}

impl<'a> Rules<'a> {
    pub(crate) fn new(settings: Option<&'a Settings>) -> Self {
        Self {
            behaviour: settings.map(|it| it.version).unwrap_or_default().behaviour(),
            config: settings.map(|it| &it.config),
            data_depth: settings.map_or(Limits::default().data_depth, |it| it.limits.data_depth),
            left_out: RefCell::default(),
            ran_debug_instruction: Cell::new(false),
        }
    }

    /// Keeps the storage and the actions, unless one is too deep or has pruned cells.
    pub(crate) fn commit(&self, vm: &mut VmState<'_>) -> bool {
        let [Some(c4), Some(c5)] = vm.cr.d.clone() else { return false };
        let fits =
            [&c4, &c5].iter().all(|cell| cell.level() == 0 && cell.repr_depth() <= self.data_depth);
        if fits {
            vm.committed_state = Some(CommittedState { c4, c5 });
        }
        fits
    }

    /// Notes that the code is about to ask for a parameter.
    pub(crate) fn note_parameter(&self, number: &RcStackValue) {
        let number = number.as_int().and_then(|number| number.try_into().ok());
        let is_left_out = |&number: &i32| self.config.is_some_and(|it| it.leaves_out(number));
        self.left_out.borrow_mut().extend(number.filter(is_left_out));
    }

    /// Notes that the code is about to use the storage prices. Without any, TVM takes them for 0.
    pub(crate) fn note_storage_prices(&self) {
        const STORAGE_PRICES: i32 = 18;
        if self.config.is_some_and(|config| config.param(STORAGE_PRICES).is_none()) {
            self.left_out.borrow_mut().insert(STORAGE_PRICES);
        }
    }

    /// Notes a lookup in a dictionary, which may be that of the parameters.
    pub(crate) fn note_lookup(&self, stack: &[RcStackValue]) {
        if let ([.., key, dictionary, _], Some(config)) = (stack, self.config)
            && dictionary.as_cell() == Some(config.root())
        {
            self.note_parameter(key);
        }
    }
}
