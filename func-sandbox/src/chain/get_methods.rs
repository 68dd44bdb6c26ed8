//! Running get-methods on the chain's accounts.

use super::Chain;
use crate::{
    Address, Cell,
    executor::{Executor, Refusal, StoredAccount},
};
use func_core::{
    Call, Error, Outcome,
    debug::Report,
    exit_code::{NO_CODE, NO_SUCH_METHOD},
};
use func_vm::{Environment, LocalVm, Seed};
use tycho_types::models::StateInit;

impl Chain {
    /// Runs a get-method, as `LocalVm::call` does.
    #[track_caller]
    pub fn get<T>(&self, address: Address, call: Call<T>) -> Result<T, Error> {
        self.get_with_gas(address, call).map(|outcome| outcome.value)
    }

    /// Runs a get-method, and also reports its gas, as `LocalVm::run` does.
    #[track_caller]
    pub fn get_with_gas<T>(&self, address: Address, call: Call<T>) -> Result<Outcome<T>, Error> {
        let account = self.try_stored(address);
        let account = account.map_err(|error| Error::transport(None, error))?;
        self.run_get_method(&self.executor, self.now(), address, &account, call)
    }

    /// Runs a get-method on an account as it was at some time, under the configuration of then.
    #[track_caller]
    pub(crate) fn run_get_method<T>(
        &self,
        executor: &Executor,
        time: u32,
        address: Address,
        account: &StoredAccount,
        call: Call<T>,
    ) -> Result<Outcome<T>, Error> {
        let failure = |code| Error::exit(call.name(), code, None, None, Report::default());
        let Some(StateInit { code: Some(code), data, libraries, .. }) = account.state().cloned()
        else {
            return Err(failure(NO_CODE));
        };
        // A user's empty code would succeed, and leave the method's id to be taken for the result.
        if code == Cell::default() {
            return Err(failure(NO_SUCH_METHOD));
        }
        let vm = LocalVm::new(code, data.unwrap_or_default());
        let finds_own = executor.settings().version.behaviour().finds_private_libraries;
        let own = libraries.values().flatten().filter(|_| finds_own).map(|library| library.root);
        let vm = self.blocks.last.libraries().chain(own).fold(vm, LocalVm::library);
        let mut environment = self.environment_of(address, account);
        (environment.settings, environment.time) = (Some(executor.settings().clone()), time);
        let on_demand = environment.on_demand.clone();
        let vm = vm.within(environment, self.names.programs(address));
        let difference = vm.difference_from_default(&call, &self.executor.default_builds);
        let (name, outcome) = (difference.as_ref().map(|_| call.name().to_owned()), vm.run(call));
        if let Some(reason) = on_demand.and_then(|source| source.failure()) {
            return Err(Error::transport(None, reason));
        }
        if let Some((name, how)) = name.zip(difference) {
            panic!("in `{name}`, {}", Refusal::DiffersFromDefault(how));
        }
        outcome
    }

    /// What a liteserver tells a get-method, but for the time and the configuration.
    fn environment_of(&self, address: Address, account: &StoredAccount) -> Environment {
        let (block, mut it) = (self.next_block(), Environment::default());
        (it.address, it.block_lt, it.lt) = (address.into(), block.lt, block.transaction_lt);
        // The seed of the next transaction must stay unknown, as it does on the real network.
        it.seed = Seed::OfBlock(block.seed.map(|byte| !byte));
        (it.earlier_blocks, it.on_demand) = (block.earlier, block.on_demand);
        if let Some(account) = account.account() {
            it.balance = account.balance.clone();
            it.debt = account.storage_stat.due_payment.unwrap_or_default();
        }
        it
    }
}
