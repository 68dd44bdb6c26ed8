//! Runs optimised code and its default build on the same input, and compares what they do.
//!
//! Only the code differs between the two runs. Register c7 is the same, so `my_code` gives the
//! optimised code in both, and addresses that a contract derives from it agree.

use crate::{Machine, Purpose, libraries::resolve_library, machine::difference};
use func_core::exit_code::{NO_SUCH_METHOD, OUT_OF_GAS};
use std::{collections::BTreeMap, sync::Arc};
use tycho_types::cell::{Cell, HashBytes};

/// What a get-method of code that is never dearer may cost more.
const GET_METHOD_ALLOWANCE: u64 = 200;

/// The default builds of optimised contracts, by the hash of the optimised code, and whether each limits
/// the gas.
#[derive(Clone, Debug, Default)]
pub struct DefaultBuilds(Arc<BTreeMap<HashBytes, (Cell, bool)>>);

impl DefaultBuilds {
    /// Says that the code with this hash must behave as `default_build` does, and perhaps for no more gas.
    pub fn insert(&mut self, optimized: [u8; 32], default_build: Cell, is_never_dearer: bool) {
        Arc::make_mut(&mut self.0).insert(HashBytes(optimized), (default_build, is_never_dearer));
    }

    /// Says how the machine's code behaves differently from its default build, if it has one.
    ///
    /// A run in which the default build runs out of gas proves nothing, and so shows no difference.
    pub fn difference(&self, machine: &Machine<'_>, purpose: Purpose) -> Option<String> {
        if self.0.is_empty() {
            return None;
        }
        let code = resolve_library(machine.code.clone()?, machine.libraries);
        let (default_build, is_never_dearer) = self.0.get(code.repr_hash())?.clone();
        let mut default = machine.clone();
        default.code = Some(default_build);
        let expected = default.run(&mut []).ok()?;
        if expected.code == OUT_OF_GAS {
            return None;
        }
        let found = machine.clone().run(&mut []).ok()?;
        // An entry point that the contract lacks is looked up like a get-method.
        let is_lookup = purpose == Purpose::GetMethod || expected.code == NO_SUCH_METHOD;
        let allowance = if is_lookup { GET_METHOD_ALLOWANCE } else { 0 };
        difference(&found, &expected, purpose).or_else(|| {
            let (ours, theirs) = (found.gas_used, expected.gas_used);
            (is_never_dearer && ours > theirs + allowance)
                .then(|| format!("it costs {ours} gas, and the default build {theirs}"))
        })
    }
}
