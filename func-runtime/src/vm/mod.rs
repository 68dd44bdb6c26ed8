//! Running get-methods in this process, on the machine of the crate func-vm.

mod missing;
mod values;

use crate::{Address, Call, Cell, Error, Outcome, code};
pub use func_vm::{Config, ConfigError};
use func_vm::{
    Machine,
    tycho_vm::{GasParams, SmcInfo, SmcInfoBase, SmcInfoTonV6, UnpackedConfig},
};
use std::{collections::HashMap, time::SystemTime};
use tycho_types::{
    cell::HashBytes,
    models::{BlockchainConfigParams, CurrencyCollection, StdAddr},
};

/// A contract with fixed code and data, whose get-methods run in this process.
///
/// It runs TVM at global version 12. Calls never change the data.
#[derive(Clone, Debug)]
pub struct LocalVm {
    code: Cell,
    data: Cell,
    address: Address,
    time: Option<u32>,
    balance: u128,
    config: Option<Cell>,
    libraries: HashMap<HashBytes, Cell>,
    gas_limit: u64,
}

impl LocalVm {
    /// A contract with this storage. `code` is a generated `&CODE`, or a cell.
    pub fn new(code: impl Into<Cell>, data: Cell) -> Self {
        let code = code.into();
        let state_init = code::try_state_init(code.clone(), data.clone()).unwrap_or_default();
        Self {
            code,
            data,
            address: Address::new(0, state_init.repr_hash().0),
            time: None,
            balance: 0,
            config: None,
            libraries: HashMap::new(),
            gas_limit: GasParams::getter().limit,
        }
    }

    /// Sets what `now()` gives, in Unix seconds. The default is the system's clock.
    #[must_use]
    pub fn time(self, unix_seconds: u32) -> Self {
        Self { time: Some(unix_seconds), ..self }
    }

    /// Sets what `get_balance()` gives, in nanotons. The default is 0.
    #[must_use]
    pub fn balance(self, nanotons: u128) -> Self {
        Self { balance: nanotons, ..self }
    }

    /// Sets what `my_address()` gives. The default is where the code and data deploy in workchain 0.
    #[must_use]
    pub fn address(self, address: Address) -> Self {
        Self { address, ..self }
    }

    /// Sets the blockchain's configuration: the root of the dictionary of parameters.
    ///
    /// Without one, `config_param` gives null and the fee instructions exit with 7. For the main
    /// network's prices, pass `Config::mainnet().cell()`.
    #[must_use]
    pub fn config(self, parameters: Cell) -> Self {
        Self { config: Some(parameters), ..self }
    }

    /// Adds a library: library cells with the hash of `root` then resolve to it.
    #[must_use]
    pub fn library(mut self, root: impl Into<Cell>) -> Self {
        let root = root.into();
        self.libraries.insert(*root.repr_hash(), root);
        self
    }

    /// Sets the gas that one call may spend. The default is 1,000,000.
    #[must_use]
    pub fn gas_limit(self, gas: u64) -> Self {
        Self { gas_limit: gas.min(GasParams::MAX_GAS), ..self }
    }

    /// Runs a get-method.
    ///
    /// In a generated get-method any uncaught exception is an error, even one with the code 0 or 1.
    /// An untyped call takes those two for success, as a node does.
    pub fn call<T>(&self, call: Call<T>) -> Result<T, Error> {
        self.run(call).map(|outcome| outcome.value)
    }

    /// Runs a get-method, and also reports its gas and exit code.
    pub fn run<T>(&self, call: Call<T>) -> Result<Outcome<T>, Error> {
        let libraries = missing::Libraries::new(&self.libraries);
        let mut machine = Machine::new(self.code.clone());
        machine.data = self.data.clone();
        machine.stack = values::to_vm(call.arguments()?)?;
        machine.stack.push(values::int(call.id().into()));
        machine.environment = self.environment().build_c7();
        machine.libraries = &libraries;
        (machine.gas.max, machine.gas.limit) = (self.gas_limit, self.gas_limit);

        let mut watch = missing::Watch::new(&libraries);
        let exit =
            machine.run(&mut [&mut watch]).map_err(|missing| Error::UnsupportedInstruction {
                method: call.name().to_owned(),
                instruction: missing.name,
            })?;
        let (exit_code, gas_used) = (exit.code, exit.gas_used);
        let is_typed = call.width.is_some();
        if !matches!(exit_code, 0 | 1) || (exit.threw && is_typed) {
            return Err(call.exit_error(exit_code, Some(gas_used), watch.cause_of(exit_code)));
        }
        Ok(Outcome { value: call.decode(values::from_vm(&exit.stack)?)?, gas_used, exit_code })
    }

    /// The contents of register c7.
    fn environment(&self) -> impl SmcInfo {
        let now = self.time.unwrap_or_else(|| {
            let seconds = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
            seconds.try_into().unwrap_or(u32::MAX)
        });
        let config = self.config.clone().map(BlockchainConfigParams::from_raw);
        let mut base = SmcInfoBase::new()
            .with_now(now)
            .with_account_balance(CurrencyCollection::new(self.balance))
            .with_account_addr(StdAddr::from(self.address).into());
        base.config.clone_from(&config);
        let mut info = base.require_ton_v4().with_code(self.code.clone()).require_ton_v6();
        info.unpacked_config = config.map(|config| unpack(&config, now).into_tuple());
        info.require_ton_v11()
    }
}

/// tycho-vm insists on storage prices, which a configuration made for a test may lack.
fn unpack(config: &BlockchainConfigParams, now: u32) -> UnpackedConfig {
    SmcInfoTonV6::unpack_config_partial(config, now).unwrap_or_else(|_| {
        let parameter = |id: u32| config.as_dict().get(id).ok().flatten();
        UnpackedConfig {
            latest_storage_prices: None,
            global_id: parameter(19),
            mc_gas_prices: parameter(20),
            gas_prices: parameter(21),
            mc_fwd_prices: parameter(24),
            fwd_prices: parameter(25),
            size_limits_config: parameter(43),
        }
    })
}
