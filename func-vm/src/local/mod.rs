//! Running get-methods in this process.
//!
//! A node runs a get-method by putting its arguments and then its id on the stack, and starting the
//! contract's code, which looks the id up. [`LocalVm::run`] does the same. For `seqno()`:
//!
//! 1. `values` turns the arguments into tycho-vm's values, and the id 85143 goes on top.
//! 2. The storage becomes register c4, and the time, balance, address and configuration become c7.
//! 3. The machine runs. If it fails, `missing` finds out whether that comes from something not given.
//! 4. The call decodes the stack that is left, say `[7]`, into its Rust type.

mod missing;

use crate::{
    Config, ConfigError, DefaultBuilds, Environment, Machine, Purpose, Seed, Settings,
    tracing::{Ending, Programs},
    values,
};
use func_core::{
    Address, Call, Cell, CellBuilder, Code, ContractCode, Error, Missing, Outcome, Value,
};
use std::{collections::HashMap, sync::Arc, time::SystemTime};
use tycho_types::{
    cell::HashBytes,
    models::StateInit,
    num::{Tokens, VarUint248},
};
use tycho_vm::GasParams;

/// A contract with fixed code and data, whose get-methods run in this process.
///
/// It runs the global version of its configuration, or else the main network's. Calls never change
/// the data.
#[derive(Clone, Debug)]
pub struct LocalVm {
    code: Cell,
    data: Cell,
    /// All but the time and the fixed gas, which each call fills in.
    environment: Environment,
    time: Option<u32>,
    config_error: Option<ConfigError>,
    libraries: HashMap<HashBytes, Cell>,
    gas_limit: u64,
    programs: Programs,
}

impl LocalVm {
    /// A contract with this storage. `code` is a generated `&CODE`, or a cell.
    pub fn new(code: impl ContractCode, data: Cell) -> Self {
        let mut programs = Programs::default();
        code.generated().inspect(|code| programs.add(code));
        let code = code.into();
        let state_init = StateInit {
            code: Some(code.clone()),
            data: Some(data.clone()),
            ..StateInit::default()
        };
        // Cells too deep for a state-init have no address of their own.
        let state_init = CellBuilder::build_from(state_init).unwrap_or_default();
        let address = Address::new(0, state_init.repr_hash().0).into();
        let environment = Environment { address, ..Environment::default() };
        Self {
            code,
            data,
            environment,
            time: None,
            config_error: None,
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
    pub fn balance(mut self, nanotons: u128) -> Self {
        self.environment.balance.tokens = Tokens::new(nanotons);
        self
    }

    /// Sets what `my_address()` gives. The default is where the code and data deploy in workchain 0.
    #[must_use]
    pub fn address(mut self, address: Address) -> Self {
        self.environment.address = address.into();
        self
    }

    /// Sets the balance in an extra currency. The default is none of any.
    #[must_use]
    pub fn extra_currency(mut self, id: u32, amount: u128) -> Self {
        let currencies = self.environment.balance.other.as_dict_mut();
        let changed = match amount {
            0 => currencies.remove(id).map(drop),
            _ => currencies.set(id, VarUint248::new(amount)).map(drop),
        };
        changed.expect("a small dictionary can hold any amount");
        self
    }

    /// Sets the rent that the account owes, in nanotons. The default is 0.
    #[must_use]
    pub fn debt(mut self, nanotons: u128) -> Self {
        self.environment.debt = Tokens::new(nanotons);
        self
    }

    /// Sets what `get_seed()` gives at first, and so the numbers of `random()`. The default is 0.
    #[must_use]
    pub fn random_seed(mut self, seed: [u8; 32]) -> Self {
        self.environment.seed = Seed::Own(seed);
        self
    }

    /// Sets what `cur_lt()` and `block_lt()` give. The default is 0.
    #[must_use]
    pub fn logical_time(mut self, lt: u64) -> Self {
        (self.environment.block_lt, self.environment.lt) = (lt, lt);
        self
    }

    /// Sets the blockchain's configuration: a [`Config`], or the root of a dictionary of parameters.
    ///
    /// Without one, `config_param` gives null and the fee instructions exit with 7. If it is
    /// malformed, or its global version is unknown, each call gives [`Error::Config`].
    #[must_use]
    pub fn config(mut self, config: impl TryInto<Config, Error: Into<ConfigError>>) -> Self {
        let settings = config.try_into().map_err(Into::into).and_then(Settings::read);
        self.config_error = settings.as_ref().err().cloned();
        self.environment.settings = settings.ok().map(Arc::new);
        self
    }

    /// Adds a library: library cells with the hash of `root` then resolve to it.
    #[must_use]
    pub fn library(mut self, root: impl ContractCode) -> Self {
        root.generated().inspect(|code| self.programs.add(code));
        let root = root.into();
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

    /// Replaces at once all that the method learns of the world, and all that is registered.
    #[must_use]
    pub fn within(self, environment: Environment, programs: Programs) -> Self {
        Self { time: Some(environment.time), environment, programs, ..self }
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
        let now = self.now();
        let (arguments, id) = (call.arguments()?.to_vec(), call.id());
        let libraries = missing::Libraries::new(self);
        let machine = self.machine(&arguments, id, now, &libraries)?;
        let exit =
            self.programs.covering(|mut counting| machine.clone().run(counting.as_mut_slice()));
        let exit = exit.map_err(|it| Error::unsupported_instruction(call.name(), it.name))?;

        let (exit_code, gas_used) = (exit.code, exit.gas_used);
        let vm = self.clone();
        let report = self.programs.report(exit.is_uneventful, move |tracer| {
            if let Ok(machine) = vm.machine(&arguments, id, now, &missing::Libraries::new(&vm)) {
                _ = machine.run(&mut [tracer]);
            }
            Ending { exit_code, gas_used: Some(gas_used), ..Ending::default() }
        });
        let (is_typed, left_out) = (call.is_typed(), exit.shortfalls.parameters.first().copied());
        if !matches!(exit_code, 0 | 1) || (exit.threw && is_typed) {
            let missing = missing::cause_of(exit_code, machine, &libraries)
                .or(left_out.map(Missing::ConfigParam));
            return Err(Error::exit(call.name(), exit_code, Some(gas_used), missing, report));
        }
        if let Some(number) = left_out {
            return Err(Error::left_out_param(call.name(), number));
        }
        let value = call.decode(values::from_vm(&exit.stack)?)?;
        Ok(Outcome::new(value, gas_used, exit_code, report))
    }

    /// How the call comes out differently on the code's default build, if one is listed.
    pub fn difference_from_default<T>(
        &self,
        call: &Call<T>,
        builds: &DefaultBuilds,
    ) -> Option<String> {
        let libraries = missing::Libraries::new(self);
        let machine =
            self.machine(call.arguments().ok()?, call.id(), self.now(), &libraries).ok()?;
        builds.difference(&machine, Purpose::GetMethod)
    }

    fn now(&self) -> u32 {
        self.time.unwrap_or_else(|| {
            let seconds = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
            seconds.try_into().unwrap_or(u32::MAX)
        })
    }

    fn machine<'a>(
        &self,
        arguments: &[Value],
        id: i32,
        now: u32,
        libraries: &'a missing::Libraries<'_>,
    ) -> Result<Machine<'a>, Error> {
        if let Some(error) = &self.config_error {
            return Err(Error::config(error));
        }
        let mut environment = self.environment.clone();
        let settings = environment.settings.as_deref();
        environment.fixed_gas =
            settings.and_then(|it| it.fixed_gas.get(self.code.repr_hash())).copied();
        environment.time = now;
        let mut machine = Machine::new(self.code.clone());
        machine.data = self.data.clone();
        machine.stack = values::to_vm(arguments)?;
        machine.stack.push(values::int(id.into()));
        machine.set_environment(&environment).map_err(Error::stack)?;
        machine.libraries = libraries;
        (machine.gas.max, machine.gas.limit) = (self.gas_limit, self.gas_limit);
        Ok(machine)
    }
}
