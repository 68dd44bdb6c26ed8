//! Running get-methods in this process, on the machine of the crate func-vm.
//!
//! A node runs a get-method by putting its arguments and then its id on the stack, and starting the
//! contract's code, which looks the id up. [`LocalVm::run`] does the same. For `seqno()`:
//!
//! 1. `values` turns the arguments into tycho-vm's values, and the id 85143 goes on top.
//! 2. The storage becomes register c4, and the time, balance, address and configuration become c7.
//! 3. The machine runs, while `missing` watches for a failure that comes from something not given.
//! 4. The call decodes the stack that is left, say `[7]`, into its Rust type.

mod missing;
pub(crate) mod values;

use crate::{
    Address, Call, Cell, Code, Error, Outcome, Value, code,
    debug::{
        __private::{Ending, Programs},
        Report,
    },
};
pub use func_vm::{Config, ConfigError};
use func_vm::{
    DefaultBuilds, Machine, Purpose,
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
    programs: Programs,
}

impl LocalVm {
    /// A contract with this storage. `code` is a generated `&CODE`, or a cell.
    pub fn new(code: impl Into<Cell>, data: Cell) -> Self {
        let code = code.into();
        let state_init = code::try_state_init(code.clone(), data.clone()).unwrap_or_default();
        let mut programs = Programs::default();
        programs.add_origin_of(&code);
        Self {
            code,
            data,
            address: Address::new(0, state_init.repr_hash().0),
            time: None,
            balance: 0,
            config: None,
            libraries: HashMap::new(),
            gas_limit: GasParams::getter().limit,
            programs,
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
        self.programs.add_origin_of(&root);
        self.libraries.insert(*root.repr_hash(), root);
        self
    }

    /// Gives source lines to any code with the same hash, such as a cell that came from the network.
    ///
    /// Code or a library that is given as `&CODE` is registered by itself.
    #[must_use]
    pub fn register(mut self, code: &Code) -> Self {
        self.programs.add(code);
        self
    }

    /// For func-sandbox: replaces all that is registered.
    #[doc(hidden)]
    #[must_use]
    pub fn __with_programs(self, programs: Programs) -> Self {
        Self { programs, ..self }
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

    /// Runs a get-method, and also gives its gas, exit code and [report](Outcome::report).
    pub fn run<T>(&self, call: Call<T>) -> Result<Outcome<T>, Error> {
        let now = self.time.unwrap_or_else(|| {
            let seconds = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
            seconds.try_into().unwrap_or(u32::MAX)
        });
        let (arguments, id) = (call.arguments()?.to_vec(), call.id());
        let libraries = missing::Libraries::new(&self.libraries);
        let mut watch = missing::Watch::new(&libraries);
        let method = || call.name().to_owned();
        let exit = self.machine(&arguments, id, now, &libraries)?.run(&mut [&mut watch]).map_err(
            |it| Error::UnsupportedInstruction { method: method(), instruction: it.name },
        )?;

        let (exit_code, gas_used) = (exit.code, exit.gas_used);
        let vm = self.clone();
        let report = Report::__new(self.programs.clone(), move |tracer| {
            if let Ok(machine) =
                vm.machine(&arguments, id, now, &missing::Libraries::new(&vm.libraries))
            {
                _ = machine.run(&mut [tracer]);
            }
            Ending { exit_code, gas_used: Some(gas_used), failed_action: None }
        });
        let is_typed = call.width.is_some();
        if !matches!(exit_code, 0 | 1) || (exit.threw && is_typed) {
            let (gas_used, missing) = (Some(gas_used), watch.cause_of(exit_code));
            return Err(Error::Exit {
                method: method(),
                code: exit_code,
                gas_used,
                missing,
                report,
            });
        }
        let value = call.decode(values::from_vm(&exit.stack)?)?;
        Ok(Outcome { value, gas_used, exit_code, report })
    }

    /// For func-sandbox: how the call comes out differently on the code's default build.
    #[doc(hidden)]
    pub fn __difference<T>(&self, call: &Call<T>, builds: &DefaultBuilds) -> Option<String> {
        let libraries = missing::Libraries::new(&self.libraries);
        let machine =
            self.machine(call.arguments().ok()?, call.id(), self.time?, &libraries).ok()?;
        builds.difference(&machine, Purpose::GetMethod)
    }

    fn machine<'a>(
        &self,
        arguments: &[Value],
        id: i32,
        now: u32,
        libraries: &'a missing::Libraries<'_>,
    ) -> Result<Machine<'a>, Error> {
        let mut machine = Machine::new(self.code.clone());
        machine.data = self.data.clone();
        machine.stack = values::to_vm(arguments)?;
        machine.stack.push(values::int(id.into()));
        machine.environment = self.environment(now).build_c7();
        machine.libraries = libraries;
        (machine.gas.max, machine.gas.limit) = (self.gas_limit, self.gas_limit);
        Ok(machine)
    }

    /// The contents of register c7.
    fn environment(&self, now: u32) -> impl SmcInfo {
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
