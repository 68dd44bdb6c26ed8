//! What a transaction needs from the configuration, read once.
//!
//! tycho reads older layouts of two parameters than TON writes: 12, the workchains, and 43, the size
//! limits. It is given translations of them, while contracts still see the originals.

use func_vm::{Config, ConfigError};
use std::collections::{HashMap, HashSet};
use tycho_executor::ParsedConfig;
use tycho_types::{
    cell::{Cell, CellBuilder, CellSlice, CellSliceParts, HashBytes, Load},
    dict::{Dict, RawDict},
    error::Error as CellError,
    models::{
        BlockchainConfig, BlockchainConfigParams, BurningConfig, GasLimitsPrices, GlobalVersion,
        MsgForwardPrices, SizeLimitsConfig, StoragePrices, WorkchainDescription,
    },
};
use tycho_vm::UnpackedConfig;

#[derive(Debug)]
pub(super) struct Rules {
    pub(super) config: Config,
    pub(super) limits: Limits,
    /// The gas that code with these hashes is charged, whatever it does.
    pub(super) fixed_gas: HashMap<HashBytes, u64>,
    /// Addresses at which nothing can be deployed before `suspended_until`.
    pub(super) suspended: HashSet<(i32, HashBytes)>,
    pub(super) suspended_until: u32,
    /// tycho has one limit on an account's size, so each workchain gets a configuration of its own.
    basechain: ParsedConfig,
    masterchain: ParsedConfig,
    /// These two each lack a limit, for where we check it ourselves or do not want it checked.
    pub(super) any_account_size: ParsedConfig,
    pub(super) any_message_size: ParsedConfig,
    /// Each set of storage prices as it is written, with the time from which it holds.
    storage_prices: Vec<(u32, CellSliceParts)>,
    size_limits: Option<Cell>,
}

/// Parameter 43. TON has a default for each field that the parameter is too old to have.
#[derive(Debug)]
pub(super) struct Limits {
    known_to_tycho: SizeLimitsConfig,
    masterchain_account_cells: u32,
    pub(super) currencies_in_message: u32,
    pub(super) fixed_prefix_bits: u8,
    /// From this many cells on, a basechain account records the hash of its storage dictionary.
    pub(super) cells_for_storage_dictionary: u32,
}

impl Default for Limits {
    fn default() -> Self {
        let tycho = ParsedConfig::DEFAULT_SIZE_LIMITS_CONFIG;
        Self {
            known_to_tycho: SizeLimitsConfig { max_acc_state_bits: u32::MAX, ..tycho },
            masterchain_account_cells: 2048,
            currencies_in_message: 2,
            fixed_prefix_bits: 8,
            cells_for_storage_dictionary: 26,
        }
    }
}

impl Load<'_> for Limits {
    fn load_from(slice: &mut CellSlice<'_>) -> Result<Self, CellError> {
        let version @ (1 | 2) = slice.load_u8()? else { return Err(CellError::InvalidTag) };
        let mut limits = Self::default();
        let tycho = &mut limits.known_to_tycho;
        (tycho.max_msg_bits, tycho.max_msg_cells, tycho.max_library_cells) =
            Load::load_from(slice)?;
        (tycho.max_vm_data_depth, tycho.max_ext_msg_size, tycho.max_ext_msg_depth) =
            Load::load_from(slice)?;
        if version == 2 {
            (tycho.max_acc_state_cells, limits.masterchain_account_cells) = Load::load_from(slice)?;
            (tycho.max_acc_public_libraries, tycho.defer_out_queue_size_limit) =
                Load::load_from(slice)?;
            limits.currencies_in_message = slice.load_u32().unwrap_or(limits.currencies_in_message);
            limits.fixed_prefix_bits = slice.load_u8().unwrap_or(limits.fixed_prefix_bits);
            limits.cells_for_storage_dictionary =
                slice.load_u32().unwrap_or(limits.cells_for_storage_dictionary);
        }
        Ok(limits)
    }
}

impl Rules {
    pub(super) fn read(config: Config) -> Result<Self, ConfigError> {
        // tycho does not say which parameter it cannot read, so each is tried here first.
        optional(&config, 5, |cell| cell.parse::<BurningConfig>())?;
        required(&config, 8, |cell| cell.parse::<GlobalVersion>())?;
        for (gas, messages) in [(20, 24), (21, 25)] {
            required(&config, gas, |cell| cell.parse::<GasLimitsPrices>())?;
            required(&config, messages, |cell| cell.parse::<MsgForwardPrices>())?;
        }
        let address = required(&config, 0, |cell| cell.parse::<HashBytes>())?;
        let storage_prices = required(&config, 18, storage_prices)?;
        let limits = optional(&config, 43, |cell| cell.parse::<Limits>())?;
        let (suspended, suspended_until) = optional(&config, 44, suspended_addresses)?;
        let fixed_gas = optional(&config, 45, fixed_gas)?;

        let workchains = required(&config, 12, older_workchains)?;
        let parse = |size_limits: SizeLimitsConfig| {
            let mut params = BlockchainConfigParams::from_raw(config.cell());
            params.set_workchains(&workchains)?;
            params.set_size_limits(&size_limits)?;
            if !params.contains_raw(31)? {
                params.set_fundamental_addresses(&[])?;
            }
            ParsedConfig::parse(BlockchainConfig { address, params }, 0)
        };
        let with = |change: &dyn Fn(&mut SizeLimitsConfig)| {
            let mut size_limits = limits.known_to_tycho.clone();
            change(&mut size_limits);
            parse(size_limits).map_err(|error| {
                ConfigError::new(format!("parameter 19 or 31 is malformed: {error}"))
            })
        };
        Ok(Self {
            basechain: with(&|_| {})?,
            masterchain: with(&|it| it.max_acc_state_cells = limits.masterchain_account_cells)?,
            any_account_size: with(&|it| {
                (it.max_acc_state_cells, it.max_acc_public_libraries) = (u32::MAX, u32::MAX)
            })?,
            any_message_size: with(&|it| {
                (it.max_msg_cells, it.max_msg_bits) = (u32::MAX, u32::MAX)
            })?,
            size_limits: config.param(43),
            config,
            limits,
            fixed_gas,
            suspended,
            suspended_until,
            storage_prices,
        })
    }

    pub(super) fn for_tycho(&self, is_masterchain: bool) -> &ParsedConfig {
        if is_masterchain { &self.masterchain } else { &self.basechain }
    }

    /// The parameters that a contract finds ready in register c7.
    pub(super) fn unpacked(&self, time: u32) -> UnpackedConfig {
        let current = self.storage_prices.iter().rfind(|(since, _)| *since <= time);
        UnpackedConfig {
            latest_storage_prices: current.map(|(_, prices)| prices.clone()),
            size_limits_config: self.size_limits.clone(),
            ..self.basechain.unpacked.clone()
        }
    }
}

fn required<T>(
    config: &Config,
    number: i32,
    read: impl Fn(&Cell) -> Result<T, CellError>,
) -> Result<T, ConfigError> {
    let error = |what: &str| ConfigError::new(format!("parameter {number} is {what}"));
    let cell = config.param(number).ok_or_else(|| error("absent"))?;
    read(&cell).map_err(|cause| error(&format!("malformed: {cause}")))
}

fn optional<T: Default>(
    config: &Config,
    number: i32,
    read: impl Fn(&Cell) -> Result<T, CellError>,
) -> Result<T, ConfigError> {
    config.param(number).map_or_else(|| Ok(T::default()), |_| required(config, number, read))
}

/// A newer description of a workchain has another tag, and more fields at its end.
fn older_workchains(cell: &Cell) -> Result<Dict<i32, WorkchainDescription>, CellError> {
    const OLDER_TAG: u8 = 0xa6;
    let mut workchains = Dict::new();
    for entry in cell.parse::<RawDict<32>>()?.iter() {
        let (id, mut description) = entry?;
        description.skip_first(8, 0)?;
        let description = CellBuilder::build_from((OLDER_TAG, description))?;
        workchains.set(
            id.as_data_slice().load_u32()? as i32,
            description.parse::<WorkchainDescription>()?,
        )?;
    }
    Ok(workchains)
}

fn storage_prices(cell: &Cell) -> Result<Vec<(u32, CellSliceParts)>, CellError> {
    let with_time = |prices: Result<CellSliceParts, CellError>| {
        let (range, cell) = prices?;
        Ok((StoragePrices::load_from(&mut range.apply(&cell)?)?.utime_since, (range, cell)))
    };
    RawDict::<32>::from(Some(cell.clone())).values_owned().map(with_time).collect()
}

fn suspended_addresses(cell: &Cell) -> Result<(HashSet<(i32, HashBytes)>, u32), CellError> {
    let (_tag, addresses, until) = cell.parse::<(u8, RawDict<288>, u32)>()?;
    let addresses = addresses.keys().map(|key| Load::load_from(&mut key?.as_data_slice()));
    Ok((addresses.collect::<Result<_, _>>()?, until))
}

fn fixed_gas(cell: &Cell) -> Result<HashMap<HashBytes, u64>, CellError> {
    let (_tag, contracts) = cell.parse::<(u8, Dict<HashBytes, (u8, u64)>)>()?;
    contracts.iter().map(|entry| entry.map(|(hash, (_tag, gas))| (hash, gas))).collect()
}
